"""The rows of a worksheet. A formula gives the value that was saved with it.

openpyxl streams xlsx. Calamine reads xls, xlsb, ods and Strict Open XML, a whole sheet at once.
"""

import re
import warnings
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from heatbalance.errors import HeatBalanceError, InputError
from heatbalance.tables import limits, workbook_xml
from heatbalance.tables.cells import Cell, Merge
from heatbalance.tables.sheets import Record, Sheet
from heatbalance.tables.workbook_xml import Extras

ZIPPED, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ESCAPED_CONTROL = re.compile("_x(00[01][0-9A-F])_")


@dataclass(frozen=True)
class _Worksheet(Sheet):
    def _cells(self) -> Iterable[list[Cell]]:
        raise NotImplementedError

    @cached_property
    def _extras(self) -> Extras:
        raise NotImplementedError

    @property
    def merged(self) -> Sequence[Merge]:
        with _reading():
            return self._extras.merged

    def records(self) -> Generator[Record, None, None]:
        with _reading():
            others = self._extras.cells
            for number, cells in enumerate(self._cells(), 1):
                if number > limits.MAX_TABLE_ROWS:
                    raise ValueError("row number")
                for index, cell in others.get(number, {}).items():
                    cells += [""] * (index + 1 - len(cells))
                    cells[index] = cell
                yield number, cells


@dataclass(frozen=True)
class _XlsxSheet(_Worksheet):
    @cached_property
    def _extras(self) -> Extras:
        with ZipFile(self.path) as archive:
            return workbook_xml.xlsx_extras(archive, self.name, strict=False)

    def _cells(self) -> Iterator[list[Cell]]:
        with _xlsx(self.path) as book:
            sheet = book[self.name]
            sheet.reset_dimensions()  # Exporters often state them wrongly.
            for row in sheet.iter_rows():
                yield [
                    _value(cell.value, workbook_xml.shows_percent(cell.number_format or ""))
                    for cell in row
                ]


@dataclass(frozen=True)
class _CalamineSheet(_Worksheet):
    dialect: str = "binary"

    @property
    def hides_percentages(self) -> bool:
        return self.dialect == "binary"

    @cached_property
    def _sheet(self) -> Any:
        with _calamine(self.path) as book:
            return book.get_sheet_by_name(self.name)

    @cached_property
    def _extras(self) -> Extras:
        if self.dialect == "binary":
            ranges = self._sheet.merged_cell_ranges or ()
            return Extras(merged=[Merge(a[1], a[0] + 1, b[0] + 1) for a, b in ranges])
        with ZipFile(self.path) as archive:
            if self.dialect == "ods":
                return workbook_xml.ods_extras(archive, self.name)
            return workbook_xml.xlsx_extras(archive, self.name, strict=True)

    def _cells(self) -> Iterator[list[Cell]]:
        rows, percent = self._sheet.to_python(skip_empty_area=False), self._extras.percentages
        rows += [[]] * (max(self._extras.cells, default=0) - len(rows))
        for number, row in enumerate(rows, 1):
            yield [_value(_whole(cell), (number, i) in percent) for i, cell in enumerate(row)]


def _whole(value: Any) -> Any:
    """A channel or a code, such as 101 or 192, must not become 101.0."""
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return int(value) if whole else value


def _value(value: Cell | timedelta, percent: bool) -> Cell:
    if value is None:
        return ""
    if isinstance(value, str):
        return _ESCAPED_CONTROL.sub(lambda match: chr(int(match[1], 16)), value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    # A cell that shows 86 % holds 0.86, which under a header in % would be read as 0.86 %.
    return f"{value * 100:.15g}%" if percent and isinstance(value, int | float) else value


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except HeatBalanceError:
        raise
    except Exception as error:  # The zip and XML libraries raise many unrelated types.
        raise InputError(
            f"is not a readable workbook ({error}). If it has a password, remove that. "
            "Save it again as xlsx or CSV."
        ) from None


@contextmanager
def _xlsx(path: Path) -> Iterator[Any]:
    from openpyxl import load_workbook

    with path.open("rb") as file:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter
            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        yield book


@contextmanager
def _calamine(path: Path) -> Iterator[Any]:
    from python_calamine import CalamineWorkbook

    # From the open file, so that its content and not its ending says what it is.
    with path.open("rb") as file:
        yield CalamineWorkbook.from_filelike(file)


def _dialect(path: Path, head: bytes) -> str:
    """Which kind of workbook a file is. One that would not fit in memory is refused."""
    if head.startswith(COMPOUND):
        _refuse_larger(path.stat().st_size, limits.MAX_UNSTREAMED_BYTES)
        return "binary"
    with ZipFile(path) as archive:
        streamed = [part for part in archive.infolist() if "worksheets/" in part.filename]
        for part in archive.infolist():
            limit = limits.MAX_TABLE_BYTES if part in streamed else limits.MAX_UNSTREAMED_BYTES
            _refuse_larger(part.file_size, limit)
        others = {"content.xml": "ods", "xl/workbook.bin": "binary"}
        dialect = next((others[name] for name in archive.namelist() if name in others), "")
        dialect = dialect or ("strict" if workbook_xml.is_strict(archive) else "xlsx")
    for part in streamed if dialect != "xlsx" else ():
        _refuse_larger(part.file_size, limits.MAX_UNSTREAMED_BYTES)
    return dialect


def _refuse_larger(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"unpacks to more than the limit of {limit / 1e6:,.0f} MB. Save it as CSV."
        )


def worksheets(path: Path, head: bytes) -> dict[Sheet, bool]:
    """The sheets of a workbook that starts with the bytes `head`, and whether each is visible."""
    with _reading():
        if (dialect := _dialect(path, head)) == "xlsx":
            with _xlsx(path) as book:
                pages = book.worksheets
                return {_XlsxSheet(path, p.title): p.sheet_state == "visible" for p in pages}
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        with _calamine(path) as book:
            return {
                _CalamineSheet(path, page.name, dialect): page.visible == SheetVisibleEnum.Visible
                for page in book.sheets_metadata
                if page.typ == SheetTypeEnum.WorkSheet
            }
