"""The one reader of tables: text, workbooks and Parquet as people save them, streamed."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from datetime import date, datetime
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from heatbalance.errors import InputError, UnknownNameError, listing, suggestion, within
from heatbalance.tables import limits, times
from heatbalance.tables.cells import Cell, Merge, Row, as_text, is_blank, is_gap, refuse_unsaved
from heatbalance.tables.formats import possible_sheets
from heatbalance.tables.layout import Column, Layout, Line, folded, locate_table, locate_tables
from heatbalance.tables.number_reader import NumberReader
from heatbalance.tables.numbers import DecimalMarks, Shown, note_marks
from heatbalance.tables.sheets import Record, Sheet
from heatbalance.units import registry
from heatbalance.units.kinds import Kind
from heatbalance.units.values import conversion

__all__ = ["Block", "Column", "Row", "Table", "read_table", "read_tables"]

T = TypeVar("T")

_CELLS_SURVEYED = 20_000


class Block(NamedTuple):
    """Rows that follow each other, and the same cells by column."""

    rows: list[Row]
    columns: list[tuple[Cell, ...]]


class Table:
    """A table in a file. Only its first rows are held in memory."""

    def __init__(self, sheet: Sheet, layout: Layout, decimal: str | None) -> None:
        self.path, self.sheet = sheet.path, sheet.name
        self._sheet, self._layout = sheet, layout
        width = max(layout.header.filled) + 1
        # Exporters end rows with a separator; only a row that differs from the rest is suspect.
        lengths = Counter(len(line.cells) for line in layout.body if max(line.filled) < width)
        usual = max(lengths, key=lambda length: (lengths[length], -length), default=0)
        self._length = max(len(layout.header.cells), usual)
        # Notes may stand beside a table without a header, unless that takes an extra separator.
        room = len(layout.header.cells) if sheet.separator else limits.MAX_COLUMNS
        width = max(
            [width, *(max(line.filled) + 1 for line in layout.body if len(line.cells) <= room)]
        )
        self.columns = layout.columns(width)
        self.preamble = tuple(line.texts for line in layout.preamble)
        self._marks = DecimalMarks(lambda: self._survey[1], decimal, sheet.separator)

    @cached_property
    def _survey(self) -> tuple[int, Shown]:
        """What takes a pass over the whole table: its length, and its decimal marks."""
        count, shown = 0, {mark: set[int]() for mark in ".,"}
        for block in self.blocks(_CELLS_SURVEYED // len(self.columns) + 1):
            count += len(block.rows)
            sound = [row.cells for row in block.rows if not row.fault]
            whole = len(sound) == len(block.rows)
            note_marks(shown, block.columns if whole else zip(*sound, strict=True))
        return count, shown

    @property
    def types(self) -> Sequence[Any]:
        """The Arrow types of a Parquet file's columns, with None for text."""
        return self._sheet.types[: len(self.columns)]

    def find(self, name: str) -> Column | None:
        """The column of this name; failing that, of this name in any letter case and spacing."""
        for spelling in (str.strip, folded):
            wanted = spelling(name)
            found = [c for c in self.columns if wanted in (spelling(c.name), spelling(c.header))]
            if len(found) > 1:
                places = listing(str(column.index + 1) for column in found)
                raise InputError(f"{self.path}: columns {places} are each '{name}'. Keep one.")
            if found:
                return found[0]
        return None

    def column(self, name: str) -> Column:
        """The column of this name, which must be there."""
        if found := self.find(name):
            return found
        names = (column.name for column in self.columns if column.name)
        raise UnknownNameError(f"{self.path}: has no column '{name}'. {suggestion(name, names)}")

    @property
    def row_count(self) -> int:
        """The number of rows of data."""
        return self._survey[0]

    def rows(self) -> Iterator[Row]:
        """The rows of data, without blank ones and repeats of the header."""
        layout = self._layout
        heads = [layout.header, *layout.subheaders]
        repeats = {_words(line.cells) for line in [*layout.preamble, *heads]}
        probe = min(layout.value_columns, default=0)
        last_head, coded, width = heads[-1].number, self._coded, len(self.columns)
        with within(str(self.path)), closing(self._sheet.records()) as records:
            for number, cells in self._unmerged(records, last_head):
                if number <= last_head:
                    continue
                if number > limits.MAX_TABLE_ROWS:
                    raise InputError(f"has more than the limit of {number - 1:,} rows. Split it.")
                first = cells[probe] if probe < len(cells) else ""
                if coded or first is None or (isinstance(first, str) and not first[:1].isdigit()):
                    if all(map(is_blank, cells)) or _words(cells) in repeats:
                        continue
                    self._refuse_second_header(number, cells)
                yield Row(number, tuple(cells)) if len(cells) == width else self._row(number, cells)

    def blocks(self, size: int, most: int | None = None) -> Iterator[Block]:
        """The rows of data, or the `most` first ones, `size` at a time."""
        rest = islice(self.rows(), most)
        while rows := list(islice(rest, size)):
            yield Block(rows, list(zip(*[row.cells for row in rows], strict=True)))

    def _unmerged(self, records: Iterator[Record], last_head: int) -> Iterator[Record]:
        """A cell that is merged down several rows of data stands for each of them."""
        starts: dict[int, list[Merge]] = {}
        for merge in self._sheet.merged:
            if merge.bottom > merge.top > last_head:
                starts.setdefault(merge.top, []).append(merge)

        def filled() -> Iterator[Record]:
            running: dict[Merge, Cell] = {}
            for number, cells in records:
                running = {merge: cell for merge, cell in running.items() if merge.bottom >= number}
                if not all(map(is_blank, cells)):
                    for merge in starts.get(number, ()):
                        running[merge] = cells[merge.column] if merge.column < len(cells) else ""
                    for merge, cell in running.items():
                        cells += [""] * (merge.column + 1 - len(cells))
                        cells[merge.column] = cell
                yield number, cells

        return filled() if starts else records

    @cached_property
    def _coded(self) -> bool:
        """Whether names start with digits, so that a header cannot be told at a glance."""
        return any(text[:1].isdigit() for text in self._layout.header.texts)

    @cached_property
    def _names(self) -> set[str]:
        measured = (c for c in self.columns if c.index in self._layout.value_columns)
        return {folded(column.name) for column in measured if column.name}

    def _refuse_second_header(self, number: int, cells: list[Cell]) -> None:
        """Rows under other names or units would be misread without a sign."""
        if any(isinstance(cell, str) and _is_plain_number(cell) for cell in cells):
            return
        line, layout = Line((number, cells)), self._layout
        has_units = any(sub.gives_units(layout.value_columns) for sub in layout.subheaders)
        if not line.values and (
            line.matches(self._names) & layout.value_columns
            or (has_units and line.gives_units(layout.value_columns))
        ):
            raise InputError(
                f"row {number} starts a second table, with other columns or units than the "
                f"header in row {layout.header.number}. Put each table in a file of its own."
            )

    def _row(self, number: int, cells: list[Cell]) -> Row:
        width, count, separator = len(self.columns), len(cells), self._sheet.separator
        fault = None
        if count < width:
            if separator and count <= max(self._layout.value_columns, default=0):
                fault = f"it has {count} of the header's {width} cells. Is it cut short?"
            return Row(number, (*cells, *[""] * (width - count)), fault)
        beyond = [as_text(cell) for cell in cells[width:] if not is_blank(cell)]
        if separator and count > self._length and (beyond or separator == ","):
            rest = f", with '{separator.join(beyond)}' left over" if beyond else ""
            fault = (
                f"it has {count} cells under a header of {width}{rest}. "
                f"Put quotes around a cell that contains '{separator}'."
            )
        elif beyond:
            fault = f"'{' '.join(beyond)}' is beyond the last column. Give it a header."
        return Row(number, tuple(cells[:width]), fault)

    def text(self, row: Row, column: Column) -> str:
        """A cell as text."""
        return as_text(row.cells[column.index]).strip()

    def reader(self, column: Column, parse: Callable[[Cell], T]) -> Callable[[Row], T | None]:
        """A reader of a column's cells, which gives None for a gap and names any fault's place."""

        def read(row: Row) -> T | None:
            if row.fault:
                raise InputError(f"{self.path}: row {row.number}: {row.fault}")
            cell = row.cells[column.index]
            try:
                refuse_unsaved(cell)
                return None if is_gap(cell) else parse(cell)
            except InputError as error:
                raise InputError(f"{self.place(row, column)}: {error}") from None

        return read

    def place(self, row: Row, column: Column) -> str:
        """Where a cell is, for a message."""
        return f"{self.path}: row {row.number}, {column.label}"

    def sample(self, column: Column) -> list[Cell]:
        """The first cells of a column that are not gaps."""
        index = column.index
        cells = (line.cells[index] for line in self._layout.body if index in line.filled)
        return [cell for cell in cells if not is_gap(cell)]

    def labels(self, column: Column) -> list[str]:
        """What stands between a column's header and its data, such as its unit or "MIN"."""
        lines = self._layout.subheaders
        return [line.texts[column.index] for line in lines if column.index in line.filled]

    def holds_numbers(self, column: Column) -> bool:
        """Whether a column has a unit, or its first cells are mostly values and not words."""
        return bool(column.unit) or column.index in self._layout.value_columns

    def is_gauge(self, column: Column) -> bool:
        """Whether a column's unit, or else that of its first cells, is one of gauge pressure."""
        own = (as_text(cell).lstrip("+-−0123456789., ") for cell in self.sample(column))
        units = [column.unit] if column.unit else own
        return any(registry.is_unit(unit) and registry.is_gauge(unit) for unit in units)

    def numbers(
        self,
        column: Column,
        kind: Kind | None = None,
        unit: str | None = None,
        barometer: float | None = None,
    ) -> NumberReader:
        """A reader of a column's numbers: in SI if they are of a `kind`, and None for a gap.

        `unit` serves where the table states none, and must not contradict one that it states.
        """
        with within(f"{self.path}: {column.label}"):
            name = _agreed_unit(column.unit, unit)
            # Without a unit for the column, each cell must bring its own.
            sample = [as_text(cell).strip() for cell in self.sample(column)]
            own_units = not name and not any(_is_plain_number(text) for text in sample)
            if kind and kind.unit and not name and not own_units:
                raise InputError(
                    f"a {kind.name} needs a unit. Put it in the header, as in "
                    f"'{column.name} [{kind.si}]', or put a row of units below the header."
                )
            if kind and not own_units:
                conversion(name, kind, barometer)
        typed = [abs(cell) for cell in self.sample(column) if isinstance(cell, int | float)]
        in_doubt = self._sheet.hides_percentages and name == "%" and 0 < max(typed, default=0) <= 2
        where = str(self.path), column.label, column.index
        return NumberReader(*where, name, kind, barometer, self._marks, in_doubt)

    def times(
        self,
        column: Column,
        clock: Column | None = None,
        order: str | None = None,
        day: date | None = None,
    ) -> Callable[[Row], datetime | None]:
        """A reader of timestamps, or of dates with the time of day in `clock`; None for a gap.

        A column with times of day alone starts on `day`, and runs on past midnight.
        """
        return times.reader(self, column, clock, order, day)


def _words(cells: Iterable[Cell]) -> str:
    return "\t".join(as_text(cell).strip() for cell in cells).rstrip()


def _is_plain_number(text: str) -> bool:
    return bool(re.fullmatch(r"\s*[-+]?\d[\d.,]*\s*", text))


def _agreed_unit(in_table: str, stated: str | None) -> str:
    if in_table and stated and not registry.same_unit(in_table, stated):
        if registry.is_unit(in_table):
            raise InputError(
                f"the table says '{in_table}', but the model says '{stated}'. Make the units agree."
            )
        return stated
    return in_table or stated or ""


def read_table(
    path: Path | str,
    expect: Iterable[str] = (),
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
) -> Table:
    """Open a table. Names to `expect` help to find its sheet and its header."""
    with within(str(path)):
        sheets = possible_sheets(Path(path), sheet, encoding)
        return Table(*locate_table(sheets, frozenset(map(folded, expect)), header_row), decimal)


def read_tables(
    path: Path,
    expect: Iterable[str],
    sheet: str | None,
    decimal: str | None,
    encoding: str | None,
    header_row: int | None,
) -> list[Table]:
    """As `read_table`, but a table for each visible sheet of a workbook that has one."""
    with within(str(path)):
        sheets = possible_sheets(path, sheet, encoding)
        found = locate_tables(sheets, frozenset(map(folded, expect)), header_row)
        return [Table(*each, decimal) for each in found.items()]
