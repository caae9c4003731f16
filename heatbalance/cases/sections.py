"""What a section of the model file is, such as [guarantees] or [test]."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, Self


@dataclass(frozen=True)
class Deferred:
    """A function or a class of a higher folder, which is imported when it is first needed."""

    module: str
    name: str

    def load(self) -> Any:
        """The function or class itself."""
        return getattr(import_module(f"heatbalance.{self.module}"), self.name)

    def __call__(self, *arguments: Any) -> Any:
        return self.load()(*arguments)


class Section(ABC):
    """A table of the model file that a higher folder reads. `Plant.section` finds it by type."""

    key: ClassVar[str]
    """Its name in the file."""
    Entries: ClassVar[Any]
    """The type that its entries are checked against, before anything is built."""
    is_of_test: ClassVar[bool] = False
    """A model with it holds a test's readings."""
    files: Mapping[Path, str] = MappingProxyType({})
    """The other files that it has read, with their hashes."""

    @classmethod
    @abstractmethod
    def read(cls, plant: Any, entries: Any) -> Self:
        """The second pass over its checked `Entries`. It may add to the `Plant`'s flowsheet."""

    @classmethod
    def solves(cls, entries: Any) -> bool:
        """Whether `read` has to solve cases of `Plant.before` itself."""
        return False

    def as_json(self, balances: Any) -> Any:
        """What it adds to the JSON of these solved cases; None if it never adds anything."""
        return None

    def outage_warnings(self, case: str, idle: Any) -> list[str]:
        """What to warn of whenever a case is solved with this `Idle` part of the plant."""
        return []

    def late_warnings(self, balance: Any) -> list[str]:
        """Warnings about a solved case that take further solving, and so wait until asked for."""
        return []

    def late_notes(self, balance: Any) -> list[str]:
        """Notes that are found in the same way as the `late_warnings`."""
        return []

    def superseded(self, balance: Any) -> list[str]:
        """Those warnings of a solved case that one of the `late_warnings` says more fully."""
        return []

    def notes_on_rows(self, case: str) -> list[str]:
        """What to tell a user who solves this case for each row of a table."""
        return []

    def notes(self, changed: Collection[str]) -> list[str]:
        """What to tell a user who changed values of these cases for one run."""
        return []
