"""The finished rows of a batch, kept in a CSV file beside its result until that is written.

Line 1 has the format and a fingerprint of the run, and line 2 the headings. Each row of the table
then has a line: its number, a checksum of its cells, its status, its outputs and its message.
Format 1 has no checksum. It is read as it is, and rewritten when the first row is added.
"""

import csv
import math
import zlib
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from itertools import islice
from pathlib import Path
from types import TracebackType
from typing import BinaryIO, NamedTuple, Self

import numpy as np

from heatbalance.errors import InputError
from heatbalance.files import refuse_folder, refuse_overwriting, writing, written_whole
from heatbalance.studies.batch.outcomes import Outcomes
from heatbalance.tables.cells import Row, as_text, unguarded
from heatbalance.tables.writer import CsvFields, csv_block, csv_text

FORMAT = 2
_TITLE = "Unfinished heatbalance batch"


class _Entry(NamedTuple):
    row: int
    checksum: str
    status: str
    values: list[float]
    message: str
    end: int
    """The place in the file after its line."""


def _checksum(row: Row) -> str:
    try:
        text = "\x1f".join(row.cells)  # type: ignore[arg-type]
    except TypeError:
        text = "\x1f".join(map(as_text, row.cells))
    return f"{zlib.crc32(text.encode(errors='replace')):08x}"


class Journal:
    """Opening it takes up an interrupted run; leaving it without an error deletes it.

    `fingerprints` are this run's, by format. Rows count in whole multiples of `chunk_rows`.
    """

    def __init__(
        self,
        result: Path,
        fingerprints: Mapping[int, str],
        headings: Sequence[str],
        chunk_rows: int,
        inputs: Iterable[Path],
    ) -> None:
        refuse_folder(result)
        self.result, self.path = result, result.with_name(f"{result.name}.partial.csv")
        self._lock_path = result.with_name(f"{result.name}.partial.lock")
        for source in inputs:
            for output in (result, self.path, self._lock_path):
                refuse_overwriting(output, [source])
        self._heads = {
            version: csv_text(
                [
                    [_TITLE, f"format {version}", fingerprint],
                    ["row", *["checksum"] * (version > 1), "status", *headings, "message"],
                ]
            ).encode("utf-8-sig")
            for version, fingerprint in fingerprints.items()
        }
        self._width, self._chunk_rows = len(headings), chunk_rows
        self.mark = f"{zlib.crc32(result.name.encode(errors='replace')):08x}"
        """For the scratch files of whoever holds the lock."""
        self.count = 0
        """The rows that are finished."""

    def __enter__(self) -> Self:
        with writing(self.path), ExitStack() as stack:
            self._lock(stack)
            self._take_up()
            self._kept = stack.enter_context(closing(self._entries()))
            self._file: BinaryIO | None = None
            self._held = stack.pop_all()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        with writing(self.path), self._held:
            self._kept.close()
            if self._file:
                self._file.close()
            if kind is None or not self.count:
                self.path.unlink(missing_ok=True)

    def _lock(self, stack: ExitStack) -> None:
        """The system's own lock, which ends with the process, however that ends."""
        from filelock import FileLock, Timeout

        self.result.parent.stat()  # The lock would make a missing folder.
        with suppress(Timeout):
            stack.enter_context(FileLock(self._lock_path, timeout=0))
            if self._lock_path.exists():  # A lock on a file that was just removed is no lock.
                stack.callback(self._remove_lock_file)
                return
        raise InputError(f"another run is writing {self.result}. Wait until it has finished.")

    def _remove_lock_file(self) -> None:
        with suppress(OSError):  # Windows removes it on release instead.
            self._lock_path.unlink()

    def _take_up(self) -> None:
        self._format, self._end, self.count = FORMAT, 0, 0
        if not self.path.exists():
            return
        with self.path.open("rb") as file:
            start = file.read(max(map(len, self._heads.values())))
        known = [version for version, head in self._heads.items() if start.startswith(head)]
        if not known and not any(head.startswith(start) for head in self._heads.values()):
            raise InputError(
                f"{self.path} holds rows from another model, table or set of options, or from a "
                "later release. Repeat that command to finish them, or delete the file to start "
                "again."
            )
        if known:
            self._format = known[0]
            for count, entry in enumerate(self._entries(), 1):
                if count % self._chunk_rows == 0:
                    self.count, self._end = count, entry.end

    def _entries(self) -> Generator[_Entry, None, None]:
        """The rows in the file, up to any that a crash has cut short."""
        with writing(self.path), self.path.open("rb") as file:
            end = file.seek(len(self._heads[self._format]))
            for line in file:
                try:
                    text = line.decode()
                    cells = next(csv.reader([text])) if '"' in text else text[:-1].split(",")
                    if self._format == 1:
                        cells.insert(1, "")
                    row, checksum, status, *outputs, message = cells
                    values = [float(cell) if cell else math.nan for cell in outputs]
                    end += len(line)
                    entry = _Entry(int(row), checksum, status, values, unguarded(message), end)
                except (ValueError, csv.Error):
                    return
                if len(values) != self._width or not line.endswith(b"\n") or b"\0" in line:
                    return
                yield entry

    def take(self, rows: Sequence[Row]) -> Outcomes:
        """The next finished rows, which must be these."""
        entries = list(islice(self._kept, len(rows)))
        for place, row in enumerate(rows):
            entry = entries[place] if place < len(entries) else None
            if not entry or entry.row != row.number or entry.checksum not in ("", _checksum(row)):
                raise InputError(
                    f"{self.path} has the result of another row in the place of row {row.number}. "
                    "Delete that file to start again."
                )
        values = np.array([entry.values for entry in entries]).reshape(len(rows), self._width)
        return Outcomes([e.status for e in entries], values, [e.message for e in entries])

    def add(self, rows: Sequence[Row], outcomes: Outcomes, start: int = 0) -> None:
        """Record the next rows, which are these from `start` on."""
        identities = CsvFields(f"{row.number},{_checksum(row)}" for row in rows)
        columns = [identities, CsvFields(outcomes.statuses), *outcomes.spelt, outcomes.messages]
        lines = csv_block(columns).encode(errors="replace")
        with writing(self.path):
            self._file = self._file or self._opened_at_end()
            self._file.write(lines.split(b"\n", start)[-1])
            self._file.flush()
        self.count += len(rows) - start

    def _opened_at_end(self) -> BinaryIO:
        self._kept.close()
        if not self.count:
            self.path.write_bytes(self._heads[FORMAT])
        elif self._format == FORMAT:
            with self.path.open("rb+") as file:
                file.truncate(self._end)
        else:
            self._migrate()
        return self.path.open("ab")

    def _migrate(self) -> None:
        """From format 1. Its rows keep an empty checksum: the fingerprint vouches for the table."""
        with (
            written_whole(self.path, f"{self.mark}.journal") as scratch,
            scratch.open("wb") as new,
            self.path.open("rb") as old,
        ):
            new.write(self._heads[FORMAT])
            old.seek(len(self._heads[1]))
            new.writelines(line.replace(b",", b",,", 1) for line in islice(old, self.count))
        self._format = FORMAT
