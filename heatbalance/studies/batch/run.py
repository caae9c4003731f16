"""One solve for each row of a table, streamed in blocks, so that its length does not matter.

A block stays in memory from when it is read until it is written with its results, so that no row
can get the results of another.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.cases.sweep import Points
from heatbalance.errors import InputError, listing, within
from heatbalance.solver.kernel import Array
from heatbalance.studies.batch.columns import input_columns, input_names
from heatbalance.studies.batch.fingerprint import Edition, Identity
from heatbalance.studies.batch.inputs import Given, InputReader
from heatbalance.studies.batch.journal import Journal
from heatbalance.studies.batch.outcomes import BAD_INPUT, NO_SOLUTION, SOLVED, Outcomes
from heatbalance.studies.parallel import SweepJob, Workers, spread
from heatbalance.tables.cells import Cells
from heatbalance.tables.layout import folded, name_and_unit
from heatbalance.tables.number_reader import respelt
from heatbalance.tables.reader import Block, read_table
from heatbalance.tables.writer import CSV, PARQUET, XLSX, format_of, heading, write_blocks
from heatbalance.units import registry
from heatbalance.units.values import conversion

CHUNK_ROWS = 250
"""A block is a multiple of this. Each starts afresh, wherever and whenever it is solved."""
_FEWEST_BLOCKS = 32  # for workers to share, and for the progress bar
_MOST_CHUNKS_IN_BLOCK = 16
_MOST_CELLS_IN_BLOCK = 200_000

Watcher = Callable[[Outcomes], None]
_Finished = tuple[Block, Given, Outcomes]


@dataclass(frozen=True)
class BatchRequest:
    """What to solve, and how to read the table."""

    table: Path
    case: str | None = None
    outputs: Sequence[str] = ()
    """Each a name, or a name with its [unit]. By default, the case's headline results."""
    units: str | None = None
    """The system, "si" or "us", for outputs that name no unit. By default, coherent SI."""
    changes: Mapping[str, object] = field(default_factory=dict)
    keep: Sequence[str] = ()
    """Columns that pass through although they are named like variables."""
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    only: Sequence[str] = ()
    """Comparisons such as "throttle.m > 100 kg/s". A row that fails one is skipped."""
    header_row: int | None = None
    barometer: str | None = None
    """The column that gauge pressures count from. By default, that of the ambient pressure."""


class _Output(NamedTuple):
    name: str
    heading: str
    factor: float
    offset: float
    gauge: bool


def _solve(job: SweepJob, blocks: list[Array]) -> list[Points]:
    (values,) = blocks
    if not len(values):
        return [Points(np.empty((0, len(job.outputs))), {}, {})]
    job.switched.restart()
    return [job.switched.solve_many(values)]


class Batch:
    """A table matched to a case. What is wrong with them as a whole is refused here, at once."""

    def __init__(self, plant: Plant, request: BatchRequest) -> None:
        self._plant, self._request = plant, request
        case = plant.case_named(request.case)
        names = input_names(plant, case)
        self._edition = Edition(request.table)
        self.table = table = read_table(
            request.table,
            names,
            sheet=request.sheet,
            decimal=request.decimal,
            encoding=request.encoding,
            header_row=request.header_row,
        )
        self.inputs = input_columns(table, names, request.keep)
        self._reader = InputReader(plant, case, table, self.inputs, request.barometer, request.only)
        outputs = [name_and_unit(text) for text in dict.fromkeys(request.outputs)]
        outputs = outputs or [(name, "") for name in Solver.of(plant).results(case)]
        if not outputs:
            raise InputError(
                "this model has no headline results, such as plant.power. Name the results that "
                "you want with --output."
            )
        self._outputs = [self._output(*pair) for pair in outputs]
        if not table.row_count:
            raise InputError(f"{table.path}: has a header, but no rows below it.")
        inputs, wanted = list(self.inputs.values()), [name for name, _ in outputs]
        self._job = SweepJob(plant, case, inputs, wanted, request.changes, table.row_count)
        self._check()

    def _output(self, name: str, unit: str) -> _Output:
        system = self._request.units
        with within("--output"):
            kind = self._plant.flowsheet.variable(name).kind
            unit = unit or (kind.shown_in(system) if system else kind.unit)
            with within(name):
                scale = conversion(unit, kind, self._reader.datum)
        return _Output(name, heading(name, unit), *scale, registry.is_gauge(unit))

    def _check(self) -> None:
        job = self._job

        def key(name: str) -> str:
            return name if ":" in name else f"{job.case}:{name}"

        if twice := [name for name in job.changes if key(name) in map(key, job.inputs)]:
            raise InputError(f"{listing(twice)} is both set and in the table. Remove one.")
        try:
            job.switched  # noqa: B018
        except InputError as error:
            raise InputError(
                f"{error}\nThe table gives {listing(job.inputs)}. "
                "If a column is only there for comparison, pass it through with --keep NAME."
            ) from None

    @property
    def barometer(self) -> str | None:
        """The header of the column that gauge pressures count from, if there are any."""
        gauges = [*map(self.table.is_gauge, self.inputs), *(each.gauge for each in self._outputs)]
        return self._reader.barometer.header if self._reader.barometer and any(gauges) else None

    @property
    def header(self) -> list[str]:
        """The table's own columns, then the outputs, "warnings" and "error"."""
        columns = self.table.columns
        header = [
            c.header if name_and_unit(c.header)[1] == c.unit else heading(c.name, c.unit)
            for c in columns
        ]
        taken = {folded(column.name) for column in columns}
        for text in [*(each.heading for each in self._outputs), "warnings", "error"]:
            while folded(name_and_unit(text)[0]) in taken:
                text = f"new {text}"
            header.append(text)
        return header

    @property
    def _block_rows(self) -> int:
        """It depends on the table alone, so that the results do not depend on the workers."""
        for_memory = _MOST_CELLS_IN_BLOCK // (len(self.table.columns) + len(self._outputs))
        chunks = min(self.table.row_count // _FEWEST_BLOCKS, for_memory) // CHUNK_ROWS
        return CHUNK_ROWS * max(1, min(chunks, _MOST_CHUNKS_IN_BLOCK))

    def _blocks(self) -> Iterator[Block]:
        try:
            yield from self.table.blocks(self._block_rows, self.table.row_count)
        except InputError:
            self._edition.refuse_changes()
            raise
        self._edition.refuse_changes()

    def _solved(
        self, blocks: Iterable[Block], workers: Workers
    ) -> Generator[_Finished, None, None]:
        waiting: deque[tuple[Block, Given]] = deque()

        def tasks() -> Iterator[Array]:
            for block in blocks:
                waiting.append((block, given := self._reader.read(block)))
                yield given.values[given.solvable]

        with closing(spread(_solve, self._job, tasks(), workers, 1)) as results:
            for points in results:
                block, given = waiting.popleft()
                yield block, given, self._outcomes(block, given, points)

    def _outcomes(self, block: Block, given: Given, points: Points) -> Outcomes:
        count, places = len(block.rows), given.solvable
        values = np.full((count, len(self._outputs)), np.nan)
        values[places] = points.values
        for column, output in zip(values.T, self._outputs, strict=True):
            own = output.gauge and given.barometers is not None
            column -= given.barometers if own else output.offset
            column /= output.factor
        notes = {place: list(texts) for place, texts in given.notes.items()}
        for point, texts in points.warnings.items():
            notes.setdefault(places[point], []).extend(texts)
        failures = dict(given.unsolved)
        for point, error in points.errors.items():
            status = BAD_INPUT if point in points.refused else NO_SOLUTION
            failures[places[point]] = status, f"row {block.rows[places[point]].number}: {error}"
        undefined = np.isnan(values)
        undefined[list(failures)] = False
        for place, index in np.argwhere(undefined).tolist():
            notes.setdefault(place, []).append(f"{self._outputs[index].name} is undefined here.")
        statuses, messages = [SOLVED] * count, [""] * count
        remarks = {place: (SOLVED, " ".join(texts)) for place, texts in notes.items()}
        for place, (status, message) in (remarks | failures).items():
            statuses[place], messages[place] = status, " ".join(message.split())
        return Outcomes(statuses, values, messages)

    def _columns(self, block: Block, given: Given, outcomes: Outcomes, form: str) -> list[Cells]:
        """What to write. Inputs become plain numbers, so that one decimal mark serves the file."""
        columns: list[Cells] = list(block.columns)
        for index, numbers in given.written.items():
            cells = block.columns[index]
            typed = form == PARQUET and self.table.columns[index].unit
            columns[index] = numbers if typed else respelt(cells, numbers, every=form == XLSX)
        pairs = list(zip(outcomes.statuses, outcomes.messages, strict=True))
        return [
            *columns,
            *(outcomes.spelt if form == CSV else outcomes.values.T),
            [message if status == SOLVED else "" for status, message in pairs],
            ["" if status == SOLVED else message for status, message in pairs],
        ]

    def _write(
        self, finished: Generator[_Finished, None, None], watch: Watcher, journal: Journal | None
    ) -> None:
        path, mark = (journal.result, journal.mark) if journal else (None, "")
        form = format_of(path)

        def blocks() -> Iterator[list[Cells]]:
            for block, given, outcomes in finished:
                watch(outcomes)
                yield self._columns(block, given, outcomes, form)

        with closing(finished):
            write_blocks(path, self.header, blocks(), self.table.types, mark)

    def print(self, workers: Workers, watch: Watcher) -> None:
        """Write CSV to standard output, each block as soon as it is solved."""
        self._write(self._solved(self._blocks(), workers), watch, None)

    def journal(self, path: Path) -> Journal:
        """Where a run that is to be saved as `path` keeps its finished rows."""
        format_of(path, rows=self.table.row_count + 1)
        request, job, sources = self._request, self._job, self._plant.paths
        identity = Identity(
            job.plant.document,
            sorted({digest for _, digest in job.plant.source.folder.contents.values()}),
            job.case,
            job.inputs,
            headings := tuple(each.heading for each in self._outputs),
            job.changes,
            (request.sheet, request.decimal, request.encoding),
            [(f.text, f.name, f.above, f.limit) for f in self._reader.filters],
            request.header_row,
            request.barometer,
        )
        fingerprints = identity.fingerprints(self._edition)
        return Journal(path, fingerprints, headings, CHUNK_ROWS, [self.table.path, *sources])

    def save(self, journal: Journal, workers: Workers, watch: Watcher) -> None:
        """Write the whole table, and solve the rows that an open journal lacks."""
        self._write(self._resumed(journal, workers), watch, journal)

    def _resumed(self, journal: Journal, workers: Workers) -> Generator[_Finished, None, None]:
        blocks, kept = self._blocks(), journal.count
        # The last chunk is solved again, since another release may give other results.
        for block in islice(blocks, max(kept - CHUNK_ROWS, 0) // self._block_rows):
            kept -= len(block.rows)
            yield block, self._reader.read(block), journal.take(block.rows)
        with closing(self._solved(blocks, workers)) as finished:
            for block, given, outcomes in finished:
                known = min(kept, len(block.rows))
                kept -= known
                if known:
                    _refuse_differences(journal, block, outcomes.values[:known])
                if known < len(block.rows):
                    journal.add(block.rows, outcomes, known)
                yield block, given, outcomes


def _refuse_differences(journal: Journal, block: Block, now: Array) -> None:
    then = journal.take(block.rows[: len(now)]).values
    same = np.isclose(then, now, 1e-8, 1e-12, equal_nan=True).all(axis=1)
    if not same.all():
        raise InputError(
            f"row {block.rows[same.argmin()].number} no longer gives the result in {journal.path}. "
            "Finish the run with the release and the files that it started with, or delete that "
            "file to start again."
        )
