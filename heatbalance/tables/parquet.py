"""Parquet files, through pyarrow, which is an optional extra."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from heatbalance.errors import InputError
from heatbalance.tables.cells import Cell, Cells, as_text
from heatbalance.tables.sheets import Record, Sheet

MAGIC = b"PAR1"
_CELLS_AT_ONCE = 200_000
_CELLS_IN_GROUP = 2_000_000


def arrow() -> Any:
    """The package pyarrow, with its `parquet`."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError('Parquet needs pyarrow: pip install "heatbalance[parquet]".') from None
    return pyarrow


@dataclass(frozen=True)
class ParquetSheet(Sheet):
    """The names of its columns count as row 1."""

    header_row = 1

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        pa = arrow()
        try:
            with self.path.open("rb") as file:
                yield pa.parquet.ParquetFile(file, buffer_size=1 << 16, pre_buffer=False)
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"is not a readable Parquet file ({error}). Save it again.") from None

    @property
    def types(self) -> Sequence[Any]:
        kinds = arrow().types
        tests = [kinds.is_floating, kinds.is_integer, kinds.is_boolean]
        tests += kinds.is_timestamp, kinds.is_date, kinds.is_time
        with self._opened() as file:
            return [t if any(test(t) for test in tests) else None for t in file.schema_arrow.types]

    def records(self) -> Generator[Record, None, None]:
        with self._opened() as file:
            names, number = file.schema_arrow.names, 1
            yield number, names
            size = max(_CELLS_AT_ONCE // max(len(names), 1), 1)
            for batch in file.iter_batches(size, use_threads=False):
                rows = zip(*map(_cells, batch.columns), strict=True)
                yield from enumerate(map(list, rows), number + 1)
                number += batch.num_rows


def _cells(column: Any) -> list[Cell]:
    pa = arrow()
    if pa.types.is_floating(column.type):
        return [value if value == value else None for value in column.to_pylist()]
    return list(map(_cell, column.to_pylist()))


def _cell(value: Any) -> Cell:
    if value is None or isinstance(value, str | int | date | time):
        return value
    return float(value) if isinstance(value, Decimal) else str(value)


def write_parquet(
    path: Path, header: Sequence[str], blocks: Iterable[Sequence[Cells]], types: Sequence[Any]
) -> None:
    """An array gives a column of numbers. Any other has its Arrow type in `types`, or is text."""
    pa = arrow()
    names = _distinct(header)

    def column(index: int, cells: Cells) -> Any:
        if isinstance(cells, np.ndarray):
            return pa.array(cells, pa.float64(), mask=np.isnan(cells))
        if index < len(types) and types[index] is not None:
            return pa.array(cells, types[index])
        return pa.array([as_text(cell) or None for cell in cells], pa.string())

    tables = (pa.table([column(*each) for each in enumerate(b)], names=names) for b in blocks)
    group = [next(tables)]
    with path.open("wb") as file, pa.parquet.ParquetWriter(file, group[0].schema) as writer:
        for table in tables:
            if sum(each.num_rows for each in group) * len(names) >= _CELLS_IN_GROUP:
                writer.write_table(pa.concat_tables(group))
                group = []
            group.append(table)
        writer.write_table(pa.concat_tables(group))


def _distinct(header: Sequence[str]) -> list[str]:
    """Readers of Parquet need a name of its own for each column."""
    names: dict[str, None] = {}
    for number, text in enumerate(header, 1):
        names[text if text and text not in names else f"{text} (column {number})".lstrip()] = None
    return list(names)
