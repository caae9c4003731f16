"""Writes CSV, xlsx and Parquet, whole or not at all. Numbers stay numbers and text stays text."""

import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, time
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from heatbalance.errors import InputError
from heatbalance.files import refuse_overwriting, written_whole
from heatbalance.tables import parquet
from heatbalance.tables.cells import Cell, Cells, as_text, guarded, may_need_guards

Rows = Iterable[Sequence[Cell]]
CSV, XLSX, PARQUET = "csv", "xlsx", "parquet"

# The limits of the xlsx format.
MAX_SHEET_ROWS = 1_048_576
_MAX_CELL_CHARACTERS = 32_767
_MAX_SHEET_NAME = 31
_QUOTED = re.compile('[,"\r\n]')
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def heading(name: str, unit: str) -> str:
    """A column's header, as the reader expects it."""
    return f"{name} [{unit}]" if unit else name


def format_of(path: Path | None, rows: int = 0) -> str:
    """What a table that is saved under this name becomes, which must hold its `rows`."""
    ending = path.suffix.lower().lstrip(".") if path else ""
    if ending in ("xls", "xlsm", "xlsb", "ods"):
        raise InputError(f"{path}: a table is saved as .csv, .xlsx or .parquet. Change the ending.")
    if path and ending == XLSX and rows > MAX_SHEET_ROWS:
        raise _too_long(path)
    if ending == PARQUET:
        parquet.arrow()
    return ending if ending in (XLSX, PARQUET) else CSV


def _too_long(path: Path) -> InputError:
    return InputError(f"{path}: a sheet holds at most {MAX_SHEET_ROWS:,} rows. Save it as CSV.")


def write_table(
    path: Path | None, header: Sequence[str], rows: Rows, inputs: Iterable[Path] = ()
) -> None:
    """Write one table as CSV, or as xlsx if the name says so; without a path, print it."""
    lines = chain([header], rows)
    if path and format_of(path) == XLSX:
        write_workbook(path, {"Results": lines}, inputs)
    else:
        _write_text(path, (csv_text([line]) for line in lines), inputs)


def write_blocks(
    path: Path | None,
    header: Sequence[str],
    blocks: Iterable[Sequence[Cells]],
    types: Sequence[Any] = (),
    mark: str = "",
) -> None:
    """Write a long table, of which each block is a list of columns, as the name's ending says.

    `types` are those of a Parquet file's first columns, and `mark` is that of `written_whole`.
    """
    if path and format_of(path) == XLSX:
        rows = (row for block in blocks for row in zip(*block, strict=True))
        write_workbook(path, {"Results": chain([header], rows)}, mark=mark)
    elif path and format_of(path) == PARQUET:
        with written_whole(path, mark) as scratch:
            parquet.write_parquet(scratch, header, blocks, types)
    else:
        _write_text(path, chain([csv_text([header])], map(csv_block, blocks)), mark=mark)


def _write_text(
    path: Path | None, pieces: Iterable[str], inputs: Iterable[Path] = (), mark: str = ""
) -> None:
    if path is None:
        _print(pieces)
        return
    refuse_overwriting(path, inputs)
    # Without the byte-order mark, Excel shows "°C" as "Â°C".
    with (
        written_whole(path, mark) as scratch,
        scratch.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        for piece in pieces:
            file.write(piece)


def _print(pieces: Iterable[str]) -> None:
    sys.stdout.flush()
    binary = getattr(sys.stdout, "buffer", None)
    for piece in pieces:
        if binary:
            binary.write(piece.encode(errors="replace"))
        else:
            sys.stdout.write(piece)
        sys.stdout.flush()


class CsvFields(list[str]):
    """A column that is spelt already as a CSV file holds it."""


def csv_fields(cells: Cells) -> CsvFields:
    """A column as a CSV file holds it. Only one that has an awkward cell is taken cell by cell."""
    if isinstance(cells, CsvFields):
        return cells
    if isinstance(cells, np.ndarray):
        fields = CsvFields(map(repr, cells.tolist()))
        for place in np.flatnonzero(np.isnan(cells)).tolist():
            fields[place] = ""
        return fields
    texts = [cell if type(cell) is str else as_text(cell) for cell in cells]
    if _QUOTED.search("".join(texts)) or may_need_guards("\n".join(["", *texts])):
        return CsvFields(text and _csv_field(cell) for cell, text in zip(cells, texts, strict=True))
    return CsvFields(texts)


def csv_block(columns: Sequence[Cells]) -> str:
    """Columns as the lines of a CSV file."""
    return "\n".join([*map(",".join, zip(*map(csv_fields, columns), strict=True)), ""])


def csv_text(rows: Rows) -> str:
    """Rows as the lines of a CSV file."""
    return "".join(",".join(map(_csv_field, row)) + "\n" for row in rows)


def _csv_field(cell: Cell) -> str:
    if not isinstance(cell, str):
        return as_text(cell)
    text = guarded(cell.replace("\r\n", "\n").replace("\r", "\n"))
    return '"' + text.replace('"', '""') + '"' if _QUOTED.search(text) else text


def write_workbook(
    path: Path, sheets: Mapping[str, Rows], inputs: Iterable[Path] = (), mark: str = ""
) -> None:
    """Write an xlsx file. The first row of each sheet is its header."""
    from openpyxl import Workbook

    refuse_overwriting(path, inputs)
    with written_whole(path, mark) as scratch, scratch.open("wb") as file:
        book = Workbook(write_only=True)
        try:
            for name, rows in sheets.items():
                _fill(book.create_sheet(_sheet_name(name, book.sheetnames)), rows, path)
        except BaseException:
            for sheet in book.worksheets:
                with suppress(Exception):
                    sheet.close()
            raise
        book.save(file)


def _sheet_name(wanted: str, taken: Iterable[str]) -> str:
    legal = _NOT_XML.sub(" ", re.sub(r"[\[\]:*?/\\\t\r\n]", " ", wanted))
    legal = legal[:_MAX_SHEET_NAME].strip(" '") or "Sheet"
    used = {"history", *(name.lower() for name in taken)}  # Excel keeps "History" for itself.
    name, copy = legal, 1
    while name.lower() in used:
        copy += 1
        name = f"{legal[: _MAX_SHEET_NAME - 6]} ({copy})"
    return name


def _fill(sheet: Any, rows: Rows, path: Path) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def stored(value: Cell, font: Any) -> Any:
        if isinstance(value, float) and not math.isfinite(value):
            value = as_text(value)
        elif isinstance(value, datetime | time) and value.tzinfo:
            value = as_text(value)  # The format has no time zones.
        if not isinstance(value, str):
            return value
        if not value:
            return None
        cell = WriteOnlyCell(sheet, _workbook_text(value, path))
        cell.data_type = "s"  # Or else "=1+1" would be a formula and "#N/A" an error.
        if font:
            cell.font = font
        return cell

    rest = iter(rows)
    first = list(islice(rest, 50))
    for index, width in enumerate(_widths(first), 1):
        sheet.column_dimensions[get_column_letter(index)].width = width
    sheet.freeze_panes = "A2"
    for number, row in enumerate(chain(first, rest), 1):
        if number > MAX_SHEET_ROWS:
            raise _too_long(path)
        font = Font(name="Calibri", size=11, bold=True) if number == 1 else None
        sheet.append([stored(value, font) for value in row])


def _workbook_text(text: str, path: Path) -> str:
    escaped = _NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    if len(escaped) > _MAX_CELL_CHARACTERS:
        raise InputError(
            f"{path}: the text '{text[:30]}…' is longer than the {_MAX_CELL_CHARACTERS:,} "
            "characters that a cell holds. Save it as CSV."
        )
    return escaped


def _widths(rows: Sequence[Sequence[Cell]]) -> list[int]:
    widths = [8] * max(map(len, rows), default=0)
    for row in rows:
        for index, cell in enumerate(row):
            length = 11 if isinstance(cell, float) else len(as_text(cell))
            widths[index] = max(widths[index], min(length + 2, 60))
    return widths
