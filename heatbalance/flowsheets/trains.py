"""Equipment that is written once and used several times: a train, or a string of heaters.

Each copy is written out before the flowsheet is built. The `pump` of copy `a` becomes `a_pump`.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any, ClassVar, TypeAlias, TypeVar

from heatbalance.components.base import Component
from heatbalance.components.declarations import Option
from heatbalance.errors import HeatBalanceError, InputError, refuse_unknown
from heatbalance.flowsheets.catalogue import type_and_options
from heatbalance.flowsheets.formulas import FormulaEntries
from heatbalance.schema.entries import empty, headed, named
from heatbalance.schema.fields import (
    MAX_COMPONENTS,
    MAX_STREAMS,
    MAX_USER_ENTRIES,
    Names,
    check_name,
    text_like,
)
from heatbalance.schema.messages import at, move

_MOST = {"components": MAX_COMPONENTS, "streams": MAX_STREAMS} | dict.fromkeys(
    FormulaEntries.model_fields, MAX_USER_ENTRIES
)
_NAMED = ("components", "streams", "variables", "results")
"""The tables whose keys stand at the start of variables' names."""
_UNIT_OR_NAME = re.compile(r"\[[^\]]*\]|(?<![\w.])[^\W\d][\w.]*+(?!\s*\()")


class EquipmentEntries(FormulaEntries):
    """What a plant and a train both consist of."""

    components: Annotated[dict[str, Any], named('pump = "Pump"', MAX_COMPONENTS)] = empty()
    """Each component's type, or a table of its type and its options."""
    streams: Annotated[
        dict[str, Annotated[str, text_like("boiler -> turbine")]],
        named('feed = "pump -> boiler"', MAX_STREAMS),
    ] = empty()
    """Each stream, as "from -> to" or "from.port -> to.port"."""


class TrainEntries(EquipmentEntries):
    """Equipment that the plant has several times. A name that is not its own is the plant's."""

    if_missing: ClassVar = {"copies": 'name its copies, as in copies = ["a", "b"].'}

    copies: Names
    """The name of each copy. The pump of copy a is called a_pump."""

    def check(self) -> None:
        if not self.copies:
            raise InputError(self.if_missing["copies"])
        if not self.components:
            raise InputError("it has no components. List them under [trains.NAME.components].")
        with at("copies"):
            for copy in self.copies:
                check_name(copy)
        for table in _NAMED:
            for name in getattr(self, table):
                with at(table, name):
                    check_name(name, dotted=table in FormulaEntries.model_fields)
                    if name.partition(".")[0] == "plant":
                        raise InputError("this name is kept for the plant. Choose another.")

    @property
    def own_names(self) -> list[str]:
        """The first parts of the names of its variables."""
        names = (name for table in _NAMED for name in getattr(self, table))
        return list(dict.fromkeys(name.partition(".")[0] for name in names))


TrainTables: TypeAlias = Annotated[dict[str, TrainEntries], headed("[trains.unit]", "train", 1000)]
T = TypeVar("T")
E = TypeVar("E", bound=EquipmentEntries)


class _Copy:
    """Rewrites a train's entries in the names of one copy."""

    def __init__(self, name: str, train: TrainEntries, types: Iterable[type[Component]]) -> None:
        self._name, self._train, self._types = name, train, types
        self._own = set(train.own_names)
        self.rewrite: Mapping[str, Callable[[Any], Any]] = {
            "components": self._component,
            "streams": self._formula,
            "variables": lambda entry: entry,
            "results": lambda e: e.model_copy(update={"formula": self._formula(e.formula)}),
            "equations": self._formula,
        }

    def _formula(self, text: str) -> str:
        def renamed(match: re.Match[str]) -> str:
            is_own = match[0].partition(".")[0] in self._own
            return f"{self._name}_{match[0]}" if is_own else match[0]

        return _UNIT_OR_NAME.sub(renamed, text)

    def _component(self, entry: Any) -> dict[str, Any]:
        kind, options = type_and_options(entry, self._types)
        for key, option in kind.declared(Option).items():
            # One that has fixed choices names no component, even if a choice is spelt like one.
            if key in options and "'enum'" not in str(option.field.shape):
                options[key] = self._references(options[key])
        return {"type": kind, **options}

    def _references(self, option: Any) -> Any:
        if isinstance(option, list | tuple):
            return type(option)(map(self._references, option))
        is_own = isinstance(option, str) and option in self._train.components
        return f"{self._name}_{option}" if is_own else option


class Trains:
    """The section [trains]."""

    def __init__(self, trains: Mapping[str, TrainEntries]) -> None:
        self._trains = trains
        self._places: dict[tuple[str | int, ...], tuple[str, ...]] = {}
        self.members = {
            copy: tuple(f"{copy}_{name}" for name in train.components)
            for train in trains.values()
            for copy in train.copies
        }
        """The components of each copy."""

    def written_out(self, plant: E, own_types: Iterable[type[Component]]) -> E:
        """The plant's entries, with those of every copy ahead of them."""
        tables: dict[str, dict[str, Any]] = {table: {} for table in _MOST}
        for key, train in self._trains.items():
            for name in train.copies:
                copy = _Copy(name, train, own_types)
                for table, found in tables.items():
                    for local, entry in getattr(train, table).items():
                        with at(*(place := ("trains", key, table, local))):
                            if (new := f"{name}_{local}") in found or new in getattr(plant, table):
                                raise InputError(
                                    f"in copy {name} it would be called {new}, but that name is "
                                    "taken. Rename one of the two."
                                )
                            if len(found) >= _MOST[table]:
                                raise InputError(
                                    f"a model can have at most {_MOST[table]} {table}."
                                )
                            found[new] = copy.rewrite[table](entry)
                            self._places[table, new] = place
        whole = plant.model_copy(update={t: f | getattr(plant, t) for t, f in tables.items()})
        self._check_names(whole)
        return whole

    def _check_names(self, plant: EquipmentEntries) -> None:
        names = (name for table in _NAMED for name in getattr(plant, table))
        taken = {"plant", *(name.partition(".")[0] for name in names)}
        for key, train in self._trains.items():
            for name in (key, *train.copies):
                if name in taken:
                    with at("trains", key):
                        raise InputError(f"the name {name} is taken. Choose another.")
                taken.add(name)

    @contextmanager
    def as_written(self) -> Iterator[None]:
        """Let an error in an entry of a copy point to the entry of its train."""
        try:
            yield
        except HeatBalanceError as error:
            if place := self._places.get(error.place[:2]):
                move(error, (*place, *error.place[2:]))
            raise

    def spelt_out(self, given: Mapping[str, T]) -> tuple[dict[str, T], dict[str, str]]:
        """The values by their variables' names, and the TRAIN.NAME behind each that has one.

        A value for one copy takes the place of its train's.
        """
        values, written = dict[str, T](), dict[str, str]()
        for key, value in given.items():
            with at(key):
                names = self.in_each_copy(key)
            for name in names:
                if name == key or name not in given:
                    values[name] = value
                    written |= {} if name == key else {name: key}
        return values, written

    def twins(self, name: str) -> Iterator[str]:
        """If a name starts with that of a copy: the same name in each other copy."""
        for train in self._trains.values():
            for copy in (copy for copy in train.copies if name.startswith(f"{copy}_")):
                rest = name.removeprefix(copy)
                yield from (other + rest for other in train.copies if other != copy)

    def in_each_copy(self, name: str) -> list[str]:
        """What TRAIN or TRAIN.NAME stands for. Any other name stands for itself."""
        key, _, rest = name.partition(".")
        if key not in self._trains:
            return [name]
        train, first = self._trains[key], rest.partition(".")[0]
        if rest and "*" not in first:
            refuse_unknown([first], train.own_names, "part")
        return [f"{copy}_{rest}" if rest else copy for copy in train.copies]
