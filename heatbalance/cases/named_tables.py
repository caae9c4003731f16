"""The section [tables]: curves and two-way tables that formulas and options use by name."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Self, TypeAlias

from heatbalance.cases.sections import Section
from heatbalance.components.lookup import Adjustable, Line, Lookup, Tabulated
from heatbalance.errors import InputError, listing, refuse_unknown
from heatbalance.files import Folder
from heatbalance.flowsheets.expressions import FUNCTIONS
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.schema.entries import Entries, named
from heatbalance.schema.fields import (
    VALUE,
    Name,
    Numbers,
    SomeNames,
    check_name,
    field,
    list_of,
    number,
    one_of,
    trimmed,
)
from heatbalance.schema.messages import at
from heatbalance.units.kinds import Kind
from heatbalance.units.registry import unit

MAX_POINTS = 2000

Row: TypeAlias = Sequence[float | None]
CurveReader: TypeAlias = Callable[
    [Folder, str, str | None, Mapping[str, Kind]], tuple[Lookup, Mapping[Path, str]]
]


def is_gap(cell: Any) -> bool:
    """Whether a cell of a table is blank, a dash or NaN."""
    return cell in ("", "-", "–", None) or (isinstance(cell, float) and math.isnan(cell))


@field(VALUE)
def _cell(given: Any) -> float | None:
    """A number, or a gap."""
    if isinstance(given, Adjustable):
        return given
    return None if is_gap(given) else number(given)


def _known_unit(name: str) -> str:
    name = "" if name == "-" else name
    unit(name)
    return name


class TableEntries(Entries):
    """A curve or a two-way table: typed in, in a CSV or xlsx file, or in a curve file."""

    units: Annotated[tuple[str, ...], list_of(trimmed.then(_known_unit), 3, 2)] = ()
    """The unit of each argument, and then that of the result. Write "" for a pure number."""
    points: Annotated[tuple[Row, ...], list_of(list_of(_cell, 101, 2), MAX_POINTS, 2)] = ()
    """Each row has the arguments and the result. With `across`, it has x and its results."""
    across: Numbers = ()
    """For a grid: the second argument's value in each column of results."""
    file: Name = ""
    """A CSV, xlsx or curve file, from the model file's folder."""
    sheet: Name = ""
    """The sheet of an xlsx file."""
    columns: SomeNames = ()
    """The file's columns that make a row of points."""
    curve: Name = ""
    """The name of a curve in a curve file."""
    interpolation: Annotated[str, one_of("smooth", "linear")] = "smooth"
    """How it is read between its points."""
    description: Name = ""
    """What it is, and where it comes from."""

    @property
    def is_curve_file(self) -> bool:
        return self.file.lower().endswith(".toml")

    def check(self) -> None:
        if bool(self.points) == bool(self.file):
            raise InputError("give either its points, or the file that has them.")
        if self.is_curve_file:
            form, needed, allowed = "a curve file", [], {"file", "curve"}
        elif self.file:
            form, needed = "a CSV or xlsx file", ["columns"]
            allowed = {"file", "sheet", "columns", "units", "across", "interpolation"}
        else:
            form, needed = "points that are typed in", ["units"]
            allowed = {"points", "units", "across", "interpolation"}
        if extra := sorted(self.model_fields_set - allowed - {"description"}):
            raise InputError(f"{listing(extra)} has no effect with {form}. Remove it.")
        if missing := [key for key in needed if not self.has(key)]:
            raise InputError(f"with {form}, '{missing[0]}' must be given.")
        if self.across and len(self.units) != 3:
            raise InputError("a grid needs three units: down, across, and that of its results.")
        if len(set(self.across)) < len(self.across):
            raise InputError("across lists a value twice. Remove one.")
        if self.file and not self.is_curve_file and len(self.columns) not in self._widths():
            raise InputError(f"columns must list {listing(map(str, self._widths()), 'or')} names.")
        for index, row in enumerate(self.points):
            if len(row) not in self._widths():
                with at("points", index):
                    raise InputError(f"it must have {self._widths()[0]} numbers, not {len(row)}.")

    def _widths(self) -> list[int]:
        if self.across:
            return [1 + len(self.across)]
        return [len(self.units)] if self.units else [2, 3]


Tables: TypeAlias = Annotated[dict[str, TableEntries], named("[tables.exhaust_loss]", 500)]


class NamedTables(Section):
    """Every table of a model, by name."""

    key = "tables"
    Entries = Tables

    @classmethod
    def read(cls, plant: Any, entries: Mapping[str, TableEntries]) -> Self:
        """Unlike other sections, it is read before the flowsheet, whose options may use it."""
        return cls(entries, plant.source.folder)

    def __init__(self, entries: Mapping[str, TableEntries], folder: Folder) -> None:
        self._entries, self._folder = entries, folder
        self.files: dict[Path, str] = {}
        self.lookups: dict[str, Lookup] = {}
        for name, entry in self._entries.items():
            with at(self.key, name):
                check_name(name)
                if name in FUNCTIONS:
                    raise InputError("a function has this name. Choose another.")
                if not entry.is_curve_file:
                    self.lookups[name] = self._tabulated(entry)

    def in_options(self, components: Mapping[str, Any]) -> dict[str, Any]:
        """The components' entries, with each option { table = "NAME" } replaced by that table."""
        found = dict(components)
        for name, entry in components.items():
            if isinstance(entry, Mapping):
                with at("components", name):
                    found[name] = {key: self._substituted(value) for key, value in entry.items()}
        return found

    def _substituted(self, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return value
        if list(value) != ["table"]:
            return {key: self._substituted(inner) for key, inner in value.items()}
        refuse_unknown([value["table"]], self._entries, "table")
        if value["table"] not in self.lookups:
            raise InputError("a curve file can be used in a formula, but not as an option.")
        return self.lookups[value["table"]]

    def read_curve_files(self, reader: CurveReader | None, flowsheet: Flowsheet) -> None:
        """Add the tables that stand in curve files, which name the flowsheet's variables."""
        for name, entry in self._entries.items():
            if entry.is_curve_file and reader:
                with at(self.key, name):
                    names = flowsheet.system.names
                    known = {key: variable.kind for key, variable in names.items()}
                    where = self._folder, entry.file, entry.curve or None
                    self.lookups[name], files = reader(*where, known)
                    self.files |= files

    def _tabulated(self, entry: TableEntries) -> Tabulated:
        units, rows = entry.units, entry.points
        if entry.file:
            what = repr((entry.sheet, entry.columns, entry.units, entry.across))
            (units, rows), files = self._folder.read(
                entry.file, what, lambda p: _from_file(p, entry)
            )
            self.files |= files
        lines: defaultdict[float, dict[float, float]] = defaultdict(dict)
        for x, level, y in _triples(rows, entry.across):
            if lines[level].setdefault(x, y) != y:
                place = f"{x:g} and {level:g}" if len(units) == 3 else f"{x:g}"
                raise InputError(f"it has two different results at {place}. Remove one.")
        levels = sorted(lines.keys() | set(entry.across))
        if len(units) == 3 and len(levels) < 2:
            raise InputError("a two-way table needs two or more values of its second argument.")
        if short := [level for level in levels or [0.0] if len(lines[level]) < 2]:
            which = f"its line at {short[0]:g}" if len(units) == 3 else "it"
            raise InputError(f"{which} needs two or more points.")
        if sum(map(len, lines.values())) > MAX_POINTS:
            raise InputError(f"it has more than the limit of {MAX_POINTS:,} points.")
        return Tabulated(
            units,
            tuple(Line(*zip(*sorted(lines[level].items()), strict=True)) for level in levels),
            tuple(levels) if len(units) == 3 else (),
            entry.interpolation == "smooth",
        )


def _triples(rows: Sequence[Row], across: Sequence[float]) -> Iterator[tuple[float, float, float]]:
    """Each point's first argument, its second (zero on a curve) and its result."""
    for index, (x, *rest) in enumerate(rows):
        levels: Row = across or rest[:-1] or [0.0]
        for level, y in zip(levels, rest[-len(levels) :], strict=True):
            if y is not None:
                if x is None or level is None:
                    with at("points", index):
                        raise InputError("it has a result, but lacks an argument.")
                yield x, level, y


def _from_file(path: Path, entry: TableEntries) -> tuple[tuple[str, ...], tuple[Row, ...]]:
    """The units and the rows of a table's columns. A heading's unit must be the stated one."""
    from heatbalance.tables.reader import read_table

    table = read_table(path, expect=entry.columns, sheet=entry.sheet or None)
    columns = [table.column(name) for name in entry.columns]
    units = entry.units or tuple(_known_unit(column.unit) for column in columns)
    stated = [units[0], *[units[2]] * len(entry.across)] if entry.across else units
    for column, name in zip(columns, stated, strict=True):
        if not name and column.unit not in ("", "-"):
            raise InputError(
                f"{path}: {column.name} is in {column.unit}, but the table's units list it as a "
                "pure number. Put its unit in that list."
            )
        if not entry.units and not column.unit and column.header.strip() == column.name:
            raise InputError(
                f"{path}: column '{column.name}' has no unit. Write it in the heading, as in "
                f"'{column.name} [kg/s]' or '{column.name} [-]', or list the units in the model."
            )
    readers = [table.numbers(c, unit=u or None) for c, u in zip(columns, stated, strict=True)]
    arguments = 1 if entry.across else len(columns) - 1
    rows: list[Row] = []
    for row in table.rows():
        cells = [reader(row) for reader in readers]
        written = [not is_gap(table.text(row, column)) for column in columns]
        if not any(written[arguments:]):
            continue
        for index, column in enumerate(columns):
            if cells[index] is None and (index < arguments or written[index]):
                raise InputError(f"{table.place(row, column)} has no number.")
        rows.append(cells)
        if len(rows) > MAX_POINTS:
            raise InputError(f"{path} has more than the limit of {MAX_POINTS:,} points.")
    return units, tuple(rows)
