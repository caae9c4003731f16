"""What a job declares about itself. The page makes its form and its buttons from that."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from heatbalance.app.workers import Tell
from heatbalance.app.workspace import TABLES, Workspace
from heatbalance.cases.plant import Plant
from heatbalance.errors import InputError
from heatbalance.evaluation.logs import log_path
from heatbalance.reports.pages.blocks import Report

T = TypeVar("T")
_TELL_EVERY = 0.1


def table_path(fence: Path, name: str) -> Path:
    """A log or a table under the app's folder, or one of the examples'."""
    return log_path(name) if name.startswith("example:") else Workspace(fence).path(name, TABLES)


@dataclass
class Work:
    """What a job is given: the plant, what was filled in, and a way to tell its progress."""

    plant: Plant
    text: str
    entries: Mapping[str, Any]
    units: str
    tables: list[Path]
    tell: Tell

    def begin(self, step: str) -> None:
        self.tell({"step": step})

    def logs(self) -> list[Path]:
        """The tables, for a job that needs at least one."""
        if not self.tables:
            raise InputError("choose or upload a log first.")
        return self.tables

    def counted(self, step: str, items: Iterable[T], total: int) -> Iterator[T]:
        """The items, telling how many are done."""
        self.tell({"step": step, "done": 0, "total": total})
        last = time.monotonic()
        for done, item in enumerate(items, 1):
            if time.monotonic() > last + _TELL_EVERY:
                self.tell({"step": step, "done": done, "total": total})
                last = time.monotonic()
            yield item


@dataclass
class Outcome:
    report: Report
    writers: Mapping[str, Callable[[Path], object]] = field(default_factory=dict)
    """By suffix, for files that are not a form of the report."""
    faults: Iterable[str] = ()
    """What must be said above the report, which does not say it."""
    shown: Report | None = None
    """What the page shows, if that is less than the report."""
    text: str | None = None
    """The model's text with the values that were found, for the user to take or leave."""


@dataclass(frozen=True)
class Job:
    key: str
    tab: str
    title: str
    about: str
    button: str
    fields: Mapping[str, Any]
    """The JSON Schema of each thing to fill in. `offers` says which names it can take."""
    formats: Mapping[str, str]
    """The words for each file that it can write, by suffix."""
    run: Callable[[Work], Outcome]
    sections: tuple[str, ...] = ()
    """The sections of the model that it reads, whose forms stand on its page."""
    tags_in: str = ""
    """The section that says what each tag of its logs measures, if it reads logs."""

    def as_json(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "run"}


def text_field(title: str, description: str = "", **more: Any) -> dict[str, Any]:
    return {"type": "string", "title": title, "description": description, **more}


def names_field(title: str, offers: str, description: str = "") -> dict[str, Any]:
    names = {"type": "array", "items": {"type": "string"}, "offers": offers}
    return names | {"title": title, "description": description}
