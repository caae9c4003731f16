"""A flowsheet with its cases: everything that a model file says."""

import contextlib
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar, cast

from heatbalance.cases.case import Case, chain, read_case
from heatbalance.cases.curve_points import CurvePoint, with_variables
from heatbalance.cases.document import FORMAT as FORMAT
from heatbalance.cases.document import ModelEntries
from heatbalance.cases.named_tables import CurveReader, NamedTables
from heatbalance.cases.reconciliation.correlations import Correlations
from heatbalance.cases.resolver import Resolver
from heatbalance.cases.sections import Deferred, Section
from heatbalance.cases.specification import Input, once_for_copies
from heatbalance.components.base import Component
from heatbalance.errors import InputError, listing, refuse_unknown, within
from heatbalance.files import Folder
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.flowsheets.formulas import Formulas
from heatbalance.flowsheets.trains import Trains
from heatbalance.schema.entries import read
from heatbalance.schema.fields import check_version
from heatbalance.schema.messages import at
from heatbalance.solver.system import Var
from heatbalance.units import kinds

T = TypeVar("T")
S = TypeVar("S", bound=Section)


@dataclass(frozen=True)
class ModelSource:
    """Where a model came from, and what is needed to read it."""

    name: str = ""
    """As the user named it; messages start with this."""
    path: Path | None = None
    sha256: str = ""
    own_types: tuple[type[Component], ...] = ()
    sections: Mapping[str, Deferred] = field(default_factory=dict)
    """The `Section` of each key that a higher folder reads, in the order of reading."""
    curve_sets: Mapping[str, Callable[[Any], None]] = field(default_factory=dict)
    """The test codes' ready sets of correction curves, by name."""
    limits: Mapping[str, Deferred] = field(default_factory=dict)
    """The test codes' limits on readings, by name."""
    curve_reader: CurveReader | None = None
    """Makes a table for formulas of a curve in a curve file."""
    directory: Path = Path()
    """Where a model without a file has the files that it names."""
    contents: dict[tuple[str, ...], tuple[Any, str]] | None = None
    """What has been read from those files. The first `Plant` starts it."""
    adjustable: tuple[CurvePoint, ...] = ()
    """The points of its curves that are to be variables."""
    fence: Path | None = None
    """If set, the model may name only files under this folder."""

    @property
    def folder(self) -> Folder:
        """Where the files are that the model names."""
        contents = {} if self.contents is None else self.contents
        return Folder(self.path.parent if self.path else self.directory, contents, (), self.fence)


def _copied(entry: Any) -> Any:
    if isinstance(entry, Mapping):
        return {key: _copied(each) for key, each in entry.items()}
    return list(map(_copied, entry)) if isinstance(entry, list) else entry


class Plant:
    """A model's document, read and checked. `solving.Solver` solves its cases.

    Some sections can be built only from solved cases, such as corrections by generated curves.
    Without `solving`, the plant stops short of the first of those, and `whole` finishes it.
    """

    def __init__(
        self, document: Mapping[str, Any], source: ModelSource | None = None, solving: bool = True
    ) -> None:
        self.document, self.source = document, source or ModelSource()
        self.source = replace(self.source, contents=self.source.folder.contents)
        self.sections: dict[str, Any] = {}
        self.given: dict[str, list[Input]] = {}
        self._made: dict[object, object] = {}
        self._is_whole, self._solving = True, solving
        with within(self.source.name):
            document, points = with_variables(document, self.source.adjustable)
            entries, sections = self._checked(document)
            self.trains = Trains(entries.trains)
            with self.trains.as_written():
                self._build(self.trains.written_out(entries, self.source.own_types), points)
            self._add_sections(sections)
            self._finish(entries)

    def __reduce__(self) -> tuple[Any, ...]:
        return Plant, (self.document, self.source, self._is_whole)

    def _checked(
        self, document: Mapping[str, Any]
    ) -> tuple[ModelEntries, dict[type[Section], Any]]:
        """The first pass: all that can be checked before anything is built."""
        check_version(document, "format", FORMAT, "model")
        known = self.source.sections
        refuse_unknown(document, [*ModelEntries.model_fields, *known])
        entries = ModelEntries.read({k: v for k, v in document.items() if k not in known})
        sections = {}
        for section in (known[key].load() for key in known if key in document):
            with at(section.key):
                sections[section] = read(section.Entries, document[section.key])
        return entries, sections

    def _build(self, entries: ModelEntries, curve_points: list[Var]) -> None:
        self.title = entries.title
        self.component_entries = entries.components
        """As the model writes them, with those of every copy of a train."""
        self.cases = {
            name: Case.of(name, entry).for_copies(self.trains)
            for name, entry in entries.cases.items()
        }
        for name in self.cases:
            chain(self.cases, name)
        tables = self.sections[NamedTables.key] = NamedTables.read(self, entries.tables)
        self.flowsheet = Flowsheet(
            tables.in_options(entries.components),
            entries.streams,
            entries.settings,
            self.source.own_types,
            users_names=[*entries.variables, *entries.results],
            copies=self.trains.members,
            curve_points=curve_points,
        )
        tables.read_curve_files(self.source.curve_reader, self.flowsheet)
        self.formulas = Formulas(self.flowsheet, entries, tables.lookups)
        for case in self.cases.values():
            for name, formula in case.equations.items():
                with at("cases", case.name), self.flowsheet.only_in(case.name, name):
                    self.formulas.equation(name, formula)

    def puts_off_solving(self) -> bool:
        """Whether a section must leave out what takes solving. If so, `whole` reads it again."""
        if not self._solving and self._is_whole:
            # The caller may change its entries, or its directory, before they are read again.
            self.document, self._is_whole = _copied(self.document), False
            self.source = replace(self.source, directory=self.source.directory.resolve())
        return not self._solving

    def _add_sections(self, sections: Mapping[type[Section], Any]) -> None:
        for section, entries in sections.items():
            if section.solves(entries) and self.puts_off_solving():
                return
            with at(section.key):
                self.sections[section.key] = section.read(self, entries)

    def _finish(self, entries: ModelEntries) -> None:
        if not self.flowsheet.system.variables:
            raise InputError("there is nothing to solve. Add [components] and [streams].")
        self.flowsheet.notes += [
            f"{name} means your own definition, not the built-in value of that name."
            for name in self.flowsheet.system.hidden
        ]
        self.correlations = Correlations(entries.correlations, self.flowsheet, self.cases)
        self.algebra = self.flowsheet.algebra
        self.resolver = Resolver(self.flowsheet, self.algebra)
        for case in self.cases.values():
            self._read_given(case)

    def _read_given(self, case: Case) -> None:
        items = []
        for name, value in case.given.items():
            with at("cases", case.name, "given", case.written.get(name, name)):
                items.append(self.resolver.read(case.name, name, value))
        self.given[case.name] = once_for_copies(items, case.written)

    def whole(self) -> "Plant":
        """This plant with every section, even if that takes solving."""
        return self if self._is_whole else self.once(_with_every_section)

    def before(self, key: str, in_its_place: Any = None) -> "Plant":
        """The plant without a section and those after it, to solve while that one is read."""
        order = list(self.source.sections)
        later = order[order.index(key) :]
        document = {name: entry for name, entry in self.document.items() if name not in later}
        if in_its_place is not None:
            document[key] = in_its_place
        return Plant(document, replace(self.source, name=""))

    def section(self, kind: type[S]) -> S | None:
        """One of the model's sections, if it has it.

        Code that runs in every solve uses `sections` instead, to avoid importing unused sections.
        """
        return self.sections.get(kind.key)

    @property
    def paths(self) -> tuple[Path, ...]:
        """The model file and those that it names, which no study may overwrite."""
        named = (path for section in self.sections.values() for path in section.files)
        return tuple(path for path in (self.source.path, *named) if path)

    def with_case(self, name: str, entry: Mapping[str, Any]) -> "Plant":
        """This plant with one more case, written as in a file. Nothing is built again."""
        if name in self.cases or "equations" in entry:
            cases = {**self.document.get("cases", {}), name: entry}
            return Plant({**self.document, "cases": cases}, self.source)
        other = object.__new__(Plant)
        other.__dict__ = dict(vars(self))
        other.document = {**self.document, "cases": {**self.document.get("cases", {}), name: entry}}
        other.given, other._made = dict(self.given), {}
        with within(self.source.name):
            other.cases = {**self.cases, name: read_case(name, entry).for_copies(self.trains)}
            chain(other.cases, name)
            other._read_given(other.cases[name])
        return other

    @property
    def is_test(self) -> bool:
        """Whether it has a section that treats its values as those of a test."""
        return any(section.is_of_test for section in self.sections.values())

    def with_given(self, given: Mapping[str, list[Input]]) -> "Plant":
        """This plant with these cases' given values replaced. Nothing is built again."""
        other = object.__new__(Plant)
        other.__dict__ = vars(self) | {"given": self.given | dict(given), "_made": {}}
        return other

    def kind(self, name: str) -> kinds.Kind:
        """The kind of a variable, named as NAME or CASE:NAME."""
        return self.flowsheet.variable(name.rpartition(":")[2]).kind

    def slot(self, name: str) -> int:
        return self.algebra.slot(self.flowsheet.variable(name))

    def results(self, absent: Collection[int]) -> list[str]:
        """The headline results, which belong to no component or stream, except any `absent`."""
        flowsheet = self.flowsheet
        owners = flowsheet.components.keys() | flowsheet.flows.keys()
        return [
            name
            for name, variable in flowsheet.system.names.items()
            if name.partition(".")[0] not in owners
            and name not in flowsheet.system.unlisted
            and self.algebra.slot(variable) not in absent
        ]

    def once(self, make: Callable[["Plant"], T]) -> T:
        """What `make` works out from this plant, kept for as long as the plant is."""
        with self.flowsheet.lock:
            if make not in self._made:
                self._made[make] = make(self)
            return cast(T, self._made[make])

    def case_named(self, name: str | None) -> str:
        """The case of that name; without one, the model's only case."""
        if name is None and len(self.cases) == 1:
            return next(iter(self.cases))
        with within(self.source.name):
            if not self.cases:
                raise InputError("there is no case. Add values under [cases.design.given].")
            if name is None:
                raise InputError(f"name a case: {listing(self.cases, 'or')}.")
            refuse_unknown([name], self.cases, "case")
        return name

    @contextlib.contextmanager
    def working_on(self, case: str) -> Iterator[None]:
        """Keep other threads out, and name the file and the case in any error."""
        with self.flowsheet.lock, within(self.source.name), at("cases", case):
            yield


def _with_every_section(plant: Plant) -> Plant:
    return Plant(plant.document, plant.source)
