"""Tells from a file's first bytes what kind of table it holds."""

import re
from pathlib import Path

from heatbalance.errors import InputError, refuse_unknown
from heatbalance.files import marked_encoding, unreadable
from heatbalance.tables import limits, parquet, workbooks
from heatbalance.tables.sheets import Sheet, TextSheet, stated_separator

_SEPARATORS = "\t;|,"  # The rarer in text, the likelier to be meant.
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table)", re.IGNORECASE)


def possible_sheets(path: Path, sheet: str | None, encoding: str | None) -> list[Sheet]:
    """The ways in which a file may hold a table: its worksheets, or its text at each separator."""
    head = _first_bytes(path)
    if head.startswith((workbooks.ZIPPED, workbooks.COMPOUND)):
        pages = workbooks.worksheets(path, head)
        if sheet is None:
            return [page for page, visible in pages.items() if visible]
        named = [page for page in pages if page.name.lower() == sheet.lower()]
        refuse_unknown([] if named else [sheet], [page.name for page in pages], "sheet")
        return named[:1]
    if sheet is not None:
        raise InputError(f"is not a workbook, so it has no sheet '{sheet}'.")
    if re.match(parquet.MAGIC + rb"[^\w,;\t ]", head):
        return [parquet.ParquetSheet(path)]
    encoding = marked_encoding(head) or encoding or "utf-8"
    try:
        text = head.decode(encoding, "replace").lstrip("\ufeff")
    except (LookupError, UnicodeError):
        raise InputError(f"'{encoding}' is not a known encoding. Try cp1251 or gbk.") from None
    if len(re.findall("[\x01-\x08\x0e-\x19]", text)) > len(text) / 50:
        raise InputError("is neither text nor a workbook nor Parquet. Is it the right file?")
    if _MARKUP.match(text):
        raise InputError("is XML or a web page. Open it in a spreadsheet, and save it as xlsx.")
    stated = stated_separator(re.split("[\r\n]", text)[0])
    marks = [stated] if stated else [*_SEPARATORS, None]
    return [TextSheet(path, encoding=encoding, mark=mark) for mark in marks]


def _first_bytes(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise InputError("is not a file. A table is read twice, so save it to a file first.")
        if size > limits.MAX_TABLE_BYTES:
            limit = limits.MAX_TABLE_BYTES / 1e9
            raise InputError(f"is larger than the limit of {limit:g} GB. Split it.")
        with path.open("rb") as file:
            return file.read(4096)
    except OSError as error:
        raise unreadable(error) from None
