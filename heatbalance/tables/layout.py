"""Finds a table's header, units and first row of data among the first rows of a sheet."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, zip_longest

from heatbalance.errors import InputError, listing
from heatbalance.tables import limits
from heatbalance.tables.cells import Cell, Unsaved, as_text, is_blank, is_gap
from heatbalance.tables.sheets import Record, Sheet
from heatbalance.tables.timestamps import is_date, is_time_of_day
from heatbalance.units.registry import is_unit, same_unit

# A number, perhaps with a unit; but not a tag that starts with digits, like 10LBA10CP001.
_NUMBER = re.compile(r"[-+−(]?[.,]?\d[\d.,'’\s]*(?:[eE][-+]?\d+)?[-)]?(?:[%°]\w?|(?<=\s)\S+)?")
_BRACKETED = re.compile(
    r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\})", re.DOTALL
)
_CHANNEL = re.compile(r"(\d+)\s*<(.*)>")
_NUMBERED_NAME = re.compile(r"\d+\s*(?:<.*>|[(\[].*[)\]]).*")  # as "101 (C)"
_STATISTIC_LAST = re.compile(r"[\s._](?:avg|min|max|pv|valuey?)$", re.IGNORECASE)
_STATISTICS = {"max", "avg", "ave", "smp", "tot", "std"}  # Beside these, "min" is no unit.
_ROWS_SEARCHED = 300
_CELLS_SEARCHED = 200_000
_MAX_HEADER_ROWS = 10
_MAX_NAME_LENGTH = 300


@dataclass(frozen=True)
class Column:
    """A column: its place from 0, its header as written, and the name and unit in that."""

    index: int
    header: str
    name: str
    unit: str

    @property
    def label(self) -> str:
        """For a message."""
        return f"column '{self.name}'" if self.name else f"column {self.index + 1}"


def folded(name: str) -> str:
    """A name without the differences that do not count: letter case and spacing."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).replace("\u200b", "")


def short_names(name: str) -> list[str]:
    """What else a column may be called, `folded`.

    PI and WinCC put a server or an archive before a tag. BenchLink writes "101 <Inlet>".
    """
    if match := _CHANNEL.fullmatch(name):
        return [folded(match[1]), folded(match[2])]
    return [folded(name.rpartition("\\")[2].partition("?")[0])] if "\\" in name else []


def _bare_names(name: str) -> list[str]:
    """The tags that a column may be about, as "TT1_Avg" is about TT1."""
    return [*short_names(name), folded(_STATISTIC_LAST.sub("", name))]


def name_and_unit(header: str, expected: Collection[str] = ()) -> tuple[str, str]:
    """The parts of "p [bar]" or "p (bar)"; or of "p, bar", if `expected` has the name."""
    text = header.strip()
    if len(text) > _MAX_NAME_LENGTH or folded(text) in expected:
        return text, ""
    if (match := _BRACKETED.fullmatch(text)) and match[1]:
        return match[1], _unit_text(match[2] or match[3] or match[4] or "")
    match = re.fullmatch(r"([^\s,]+)(?:\s*,\s*|\s+(?:/\s|in\s)?)(.+)", text)
    if match and folded(match[1]) in expected and is_unit(match[2]):
        return match[1], match[2].strip()
    return text, ""


def _unit_text(cell: Cell) -> str:
    text = as_text(cell).strip()
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].strip()
    return text if text.strip("-–—") and text != "1" else ""


def _is_moment(cell: Cell) -> bool:
    return is_date(cell) or is_time_of_day(cell)


def _is_value(cell: Cell) -> bool:
    if not isinstance(cell, str) or isinstance(cell, Unsaved):
        return cell is not None
    text = cell.strip()
    if len(text) >= 80 or _NUMBERED_NAME.fullmatch(text):
        return False
    return bool(_NUMBER.fullmatch(text) or _is_moment(text))


class Line:
    """One of the first rows, with what its cells look like."""

    def __init__(self, record: Record) -> None:
        self.number, self.cells = record
        self.filled = {i for i, cell in enumerate(self.cells) if not is_blank(cell)}
        self.values = {i for i in self.filled if _is_value(self.cells[i])}
        self.texts = tuple(as_text(cell).strip() for cell in self.cells)

    def matches(self, expected: Collection[str]) -> set[int]:
        """The cells that name one of the expected columns."""
        names = {i: name_and_unit(self.texts[i], expected)[0] for i in self.filled}
        return {
            i
            for i, name in names.items()
            if any(each in expected for each in (folded(name), *_bare_names(name)))
        }

    @property
    def is_caption(self) -> bool:
        """Whether it is like "Number of Values:, 31", which PI DataLink puts above its data."""
        return bool(self.values) and all(i and self.texts[i - 1].endswith(":") for i in self.values)

    def gives_units(self, among: Collection[int]) -> bool:
        """Whether at least half of its words in these columns are units."""
        if any(self.texts[i] != "1" for i in self.values):
            return False
        if any(text.lower() in _STATISTICS for text in self.texts):
            return False
        words = [self.texts[i] for i in self.filled if i in among and not is_gap(self.cells[i])]
        units = [is_unit(text) for text in map(_unit_text, words) if text]
        return any(units) and 2 * sum(units) >= len(units)


@dataclass(frozen=True)
class Layout:
    """Where a table stands in a sheet."""

    preamble: Sequence[Line]
    header: Line
    below: Sequence[Line]
    """The rows after the header: perhaps descriptions and units, then the first of the data."""
    expected: Collection[str]

    @cached_property
    def value_columns(self) -> set[int]:
        """The columns that mostly hold numbers or times."""
        return _value_columns(self.below)

    @cached_property
    def _units(self) -> Line | None:
        named = self.header.matches(self.expected)
        timed = self._time_columns
        for line in self.below[:_MAX_HEADER_ROWS]:
            if len(line.filled) > 1 and not "".join(line.texts).strip("-–—[]()"):
                return line
            if line.gives_units((self.value_columns | named or self.header.filled) - timed):
                return line
            if (line.values and not line.is_caption) or all(map(is_gap, line.cells)):
                break
        return None

    @cached_property
    def _time_columns(self) -> set[int]:
        return {i for line in self.below[-3:] for i in line.values if _is_moment(line.cells[i])}

    @cached_property
    def subheaders(self) -> Sequence[Line]:
        """Units and descriptions. Words alone count as such only where data would have a time."""
        count = self.below.index(self._units) + 1 if self._units else 0
        rest = self.below[count:_MAX_HEADER_ROWS] if self._time_columns else ()
        for place, line in enumerate(rest, count + 1):
            if line.values and not line.is_caption:
                break
            if not all(is_gap(line.cells[i]) for i in line.filled & self.value_columns):
                count = place
        return self.below[:count]

    @property
    def body(self) -> Sequence[Line]:
        """The first rows of data."""
        return self.below[len(self.subheaders) :]

    def columns(self, width: int) -> tuple[Column, ...]:
        """The first `width` columns, with the units of the header or else of the units row."""
        units = self._units.texts if self._units else ()
        pairs = list(zip_longest(self.header.texts, units, [""] * width, fillvalue=""))[:width]
        return tuple(self._column(i, text, _unit_text(u)) for i, (text, u, _) in enumerate(pairs))

    def _column(self, index: int, header: str, below: str) -> Column:
        name, unit = name_and_unit(header, self.expected)
        if not below or not (is_unit(below) or index in self.value_columns - self._time_columns):
            return Column(index, header, name, unit)
        if unit and not is_unit(unit):  # "Flow (average)"
            name = header
        elif unit and not same_unit(unit, below):
            if folded(name) in self.expected or "[" in header:
                raise InputError(
                    f"column '{header}' has '{below}' below it, so it has two units. Remove one."
                )
            name = header  # "Pump (A)"
        return Column(index, header, name, below)

    @property
    def merit(self) -> tuple[int, float, float]:
        """How well this reads as the table wanted: names found, rows that fit, cells that parse."""
        width = len(self.header.cells)
        fitting = [line for line in self.below if line.values and max(line.filled) < width]
        cells = sum(len(line.filled) for line in fitting)
        return (
            len(self.header.matches(self.expected)),
            round(len(fitting) / max(len(self.below), 1), 1),
            sum(len(line.values) for line in fitting) / max(cells, 1),
        )


def _value_columns(lines: Sequence[Line]) -> set[int]:
    values = Counter(i for line in lines for i in line.values)
    words = Counter(
        i
        for line in lines
        if line.values
        for i in line.filled - line.values
        if not is_gap(line.cells[i])
    )
    return {i for i, count in values.items() if count > words[i]}


def locate_table(
    sheets: Sequence[Sheet], expected: Collection[str], header_row: int | None
) -> tuple[Sheet, Layout]:
    """The sheet that holds the table, and where. `expected` names are `folded`."""
    found = locate_tables(sheets, expected, header_row)
    merits = {s: (layout.merit[0], bool(layout.value_columns)) for s, layout in found.items()}
    best = [sheet for sheet in found if merits[sheet] == max(merits.values())]
    if len(best) > 1 and merits[best[0]][0]:
        names = listing(f"'{sheet.name}'" for sheet in best)
        raise InputError(
            f"sheets {names} each have the columns that are needed. State which sheet to read."
        )
    return best[0], found[best[0]]


def locate_tables(
    sheets: Sequence[Sheet], expected: Collection[str], header_row: int | None
) -> dict[Sheet, Layout]:
    """The table on each worksheet that has one; or that of a text, at its likeliest separator."""
    first = {sheet: _first_records(sheet, header_row or 1) for sheet in sheets}
    if not any(first.values()):
        raise InputError(f"has nothing from row {header_row} on." if header_row else "is empty.")
    layouts = {
        sheet: _layout(records, expected, header_row or sheet.header_row)
        for sheet, records in first.items()
    }
    found = {sheet: layout for sheet, layout in layouts.items() if layout}
    if not found and header_row:
        raise InputError(f"row {header_row} is empty, so it cannot be the header.")
    if not found:
        raise InputError("has no header. Put a row with the columns' names above the data.")
    if all(sheet.name for sheet in found):
        return found
    best = _best_cut(found)
    return {best: found[best]}


def _first_records(sheet: Sheet, start: int) -> list[Record]:
    first: list[Record] = []
    budget = _CELLS_SEARCHED
    with closing(sheet.records()) as records:
        filled = (row for row in records if row[0] >= start and not all(map(is_blank, row[1])))
        for number, cells in islice(filled, _ROWS_SEARCHED):
            if len(cells) > limits.MAX_COLUMNS:
                raise InputError(
                    f"row {number} has more than the limit of {limits.MAX_COLUMNS:,} columns."
                )
            first.append((number, cells))
            if (budget := budget - len(cells)) < 0:
                break
    return first


def _best_cut(found: dict[Sheet, Layout]) -> Sheet:
    # A separator counts only if it cuts the header: "400,5" under a single name is one number.
    cutting = [sheet for sheet in found if len(found[sheet].header.cells) > 1]
    # One that cuts no row below it is more likely a stray character in a cell.
    likely = [sheet for sheet in cutting if any(len(row.cells) > 1 for row in found[sheet].below)]
    return max(likely or cutting, key=lambda sheet: found[sheet].merit, default=list(found)[-1])


def _layout(
    records: Sequence[Record], expected: Collection[str], header_row: int | None
) -> Layout | None:
    """The layout of a sheet, from its first rows that are not blank; None if it has no header."""
    lines = [Line(record) for record in records]
    if header_row:
        header = next((line for line in lines if line.number == header_row), None)
    else:
        header = _header_by_name(lines, expected) or _header_by_shape(lines)
    if header is None:
        return None
    place = lines.index(header)
    return Layout(lines[:place], header, lines[place + 1 :], expected)


def _header_by_name(lines: Sequence[Line], expected: Collection[str]) -> Line | None:
    """The row with the most expected names, and no values beside them."""
    found = [(line, line.matches(expected)) for line in lines] if expected else []
    ranks = {
        line: (len(names), len(line.filled))
        for line, names in found
        if names and (line.values <= names or len(names) > 1)
    }
    return max(ranks, key=ranks.__getitem__, default=None)


def _header_by_shape(lines: Sequence[Line]) -> Line | None:
    """Of the rows of words that span the data below them, the one with the most names."""
    data = [line for line in lines if line.values]
    columns = _value_columns(data[len(data) // 2 :])
    width = max((len(line.filled) for line in data[len(data) // 2 :]), default=1)
    spanning = [
        line
        for line in lines
        if len(line.filled) >= min(width, max(2, width / 2))
        and not line.texts[min(line.filled)].endswith(":")
    ]
    ranks: dict[Line, tuple[int, int]] = {}
    block = previous = 0
    for line in spanning:
        if line.values and ranks and 2 * len(line.values & columns) >= len(columns):
            break
        block += line.number > previous + 1
        previous = line.number
        if not line.values and not (ranks and line.gives_units(columns)):
            ranks[line] = (len({line.texts[i] for i in line.filled}), block)
        elif not ranks and line.values < line.filled and _heads_numbers(line, columns):
            return line
    return max(ranks, key=ranks.__getitem__, default=None)


def _heads_numbers(line: Line, columns: set[int]) -> bool:
    """Whether a row is a header like "load, 60, 80, 100", with a word over a column of numbers."""
    words = {i for i in line.filled - line.values if not is_gap(line.cells[i])}
    moments = any(_is_moment(line.cells[i]) for i in line.values)
    return len(columns) > 2 and columns <= line.filled and bool(words & columns) and not moments
