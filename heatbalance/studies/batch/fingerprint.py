"""What a journal must have in common with a run for its rows to count."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heatbalance.errors import InputError
from heatbalance.units.values import Value

_RELEASE_OF_FORMAT_1 = "0.1.0"
_PIECE = 1 << 20


class Edition:
    """A table's file as it is now. Rows that a logger appends later do not change it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._size = path.stat().st_size
            self.digest = self._digest()
        except OSError:
            self._size, self.digest = 0, hashlib.sha256()  # The reader says why.

    def _digest(self) -> "hashlib._Hash":
        digest, left = hashlib.sha256(), self._size
        with self.path.open("rb") as file:
            while piece := file.read(min(left, _PIECE)):
                digest.update(piece)
                left -= len(piece)
        return digest

    def refuse_changes(self) -> None:
        """Raise if the file has been saved again, so that its rows may be a mixture."""
        try:
            same = self._digest().digest() == self.digest.digest()
        except OSError:
            same = False
        if not same:
            raise InputError(
                f"{self.path} was changed during the run, so the results do not belong to it. "
                "Run the command again on a copy of the table."
            )


@dataclass(frozen=True)
class Identity:
    """All that decides a run's results, apart from the table."""

    document: Mapping[str, Any]
    file_hashes: list[str]
    case: str
    inputs: list[str]
    headings: tuple[str, ...]
    changes: Mapping[str, object]
    reading: tuple[str | None, str | None, str | None]
    """The sheet, the decimal mark and the encoding."""
    filters: list[tuple[str, str, bool, float]]
    header_row: int | None
    barometer: str | None

    def fingerprints(self, table: Edition) -> dict[int, str]:
        """By the journal's format. That of format 2 is the same in every release."""
        texts = {2: json.dumps(vars(self), default=_plain)}
        if self.header_row is None and self.barometer is None:
            texts[1] = self._as_in_format_1()
        found = {}
        for version, text in texts.items():
            digest = table.digest.copy()
            digest.update(text.encode())
            found[version] = digest.hexdigest()
        return found

    def _as_in_format_1(self) -> str:
        spelling = "RowFilter(text={!r}, name={!r}, above={!r}, limit={!r})"
        filters = [_Spelt(spelling.format(*each)) for each in self.filters]
        run = _RELEASE_OF_FORMAT_1, self.case, self.inputs, self.headings, self.changes
        return repr((self.document, (*run, (*self.reading, filters))))


class _Spelt(str):
    __repr__ = str.__str__


def _plain(value: object) -> object:
    return [value.si, value.uncertainty] if isinstance(value, Value) else str(value)
