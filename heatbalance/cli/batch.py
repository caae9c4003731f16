"""`heatbalance batch`."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from heatbalance.cli.options import (
    Barometer,
    DecimalMark,
    Encoding,
    HeaderRow,
    Jobs,
    ModelName,
    Only,
    Scheduler,
    Settings,
    Sheet,
    Strict,
    UnitSystem,
    read_settings,
    units_option,
)
from heatbalance.cli.output import CHECK_FAILED, tell
from heatbalance.errors import InputError, SolveError, listing

if TYPE_CHECKING:
    from heatbalance.studies.batch.outcomes import Outcomes
    from heatbalance.studies.batch.run import Batch
    from heatbalance.studies.parallel import Workers

_FAILURES_SHOWN = 5


class _Tally:
    """Counts the rows by what became of them."""

    def __init__(self) -> None:
        self.statuses: Counter[str] = Counter()
        self.warned = 0
        self.failures: list[str] = []

    @contextmanager
    def watching(self, rows: int, bar: bool) -> Iterator[Callable[["Outcomes"], None]]:
        from rich import progress
        from rich.console import Console

        from heatbalance.studies.batch.outcomes import SKIPPED, SOLVED

        def watch(outcomes: "Outcomes") -> None:
            self.statuses.update(outcomes.statuses)
            pairs = zip(outcomes.statuses, outcomes.messages, strict=True)
            for status, message in compress(pairs, outcomes.messages):
                self.warned += status == SOLVED
                if status not in (SOLVED, SKIPPED) and len(self.failures) < _FAILURES_SHOWN:
                    self.failures.append(message)
            display.update(task, completed=self.statuses.total())

        columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
        with progress.Progress(
            *columns,
            console=Console(stderr=True),
            refresh_per_second=2,
            redirect_stdout=False,
            disable=not bar,
        ) as display:
            task = display.add_task("Solving", total=rows)
            yield watch

    def conclude(self, table: Path) -> None:
        from heatbalance.studies.batch.outcomes import NO_SOLUTION, SKIPPED, SOLVED

        rows, solved = self.statuses.total(), self.statuses[SOLVED]
        warned = f", {self.warned:,} with warnings" if self.warned else ""
        skipped = f", and skipped {self.statuses[SKIPPED]:,}" if self.statuses[SKIPPED] else ""
        tell(f"Solved {solved:,} of {rows:,} rows{warned}{skipped}.")
        if self.statuses[SKIPPED] == rows:
            raise InputError(f"{table}: no row meets --only. Check its sign and its unit.")
        if failed := rows - solved - self.statuses[SKIPPED]:
            lines = [f"{table}: {failed:,} failed. The last column gives the reason for each."]
            lines += [*self.failures, *["…"] * (failed > len(self.failures))]
            raise (SolveError if self.statuses[NO_SOLUTION] else InputError)("\n  ".join(lines))


def _save(batch: "Batch", path: Path, workers: "Workers", tally: _Tally) -> None:
    with batch.journal(path) as journal:
        if journal.count:
            tell(f"Resuming after {journal.count:,} rows, from {journal.path}.")
        try:
            with tally.watching(batch.table.row_count, bar=True) as watch:
                batch.save(journal, workers, watch)
        except BaseException:
            if journal.count:
                tell(f"{journal.path} keeps the finished rows. Repeat the command to resume.")
            raise
    tell(f"Wrote {path}")


def command(
    model: ModelName,
    table: Annotated[
        Path,
        typer.Argument(metavar="TABLE", help='A table with headers like "throttle.m [kg/s]".'),
    ],
    more_outputs: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="NAME")] = None,
    case: Annotated[str | None, typer.Option(metavar="NAME", help="The case to solve.")] = None,
    output: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME...",
            help='The results to add, as NAME or "NAME [unit]". By default, the headline results. '
            "Without a unit or --units, they are in plain SI.",
        ),
    ] = None,
    save: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write .csv, .xlsx or .parquet instead of printing. An interrupted run can then "
            "resume.",
        ),
    ] = None,
    units: Annotated[
        UnitSystem | None, units_option("Use the units of `solve`, instead of W, Pa and K.")
    ] = None,
    settings: Settings = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Only copy this column, although it is named like a variable. Use it for a "
            "measured output.",
        ),
    ] = None,
    only: Only = None,
    barometer: Barometer = None,
    header_row: HeaderRow = None,
    sheet: Sheet = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    strict: Strict = False,
) -> None:
    """Solve a case once for each row of a table, and print the table with the results as CSV."""
    from heatbalance.cases.resizing import notes_on_rows
    from heatbalance.model import open_plant
    from heatbalance.studies.batch.run import Batch, BatchRequest
    from heatbalance.studies.parallel import Workers

    if more_outputs and not output:
        raise InputError(f"batch reads one table, but '{more_outputs[0]}' follows {table}.")
    workers, plant = Workers(jobs, scheduler), open_plant(model)
    outputs = [*(output or ()), *(more_outputs or ())]
    changes = read_settings(plant, settings)
    request = BatchRequest(
        table=table,
        case=case,
        outputs=outputs,
        units=units,
        changes=changes,
        keep=keep or (),
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        only=only or (),
        header_row=header_row,
        barometer=barometer,
    )
    batch, tally = Batch(plant, request), _Tally()
    tell(f"Inputs: {listing(batch.inputs.values(), most=100)}.")
    if others := [c.header for c in batch.table.columns if c not in batch.inputs and c.header]:
        tell(f"Passed through: {listing(others, most=100)}.")
    for note in notes_on_rows(plant, plant.case_named(case), [*batch.inputs.values(), *changes]):
        tell(f"Note: {note}")
    if batch.barometer:
        tell(f"Gauge pressures in the table count from each row's {batch.barometer}.")
    if save:
        _save(batch, save, workers, tally)
    else:
        # Rows that scroll up a terminal would tear the bar.
        with tally.watching(batch.table.row_count, bar=not sys.stdout.isatty()) as watch:
            batch.print(workers, watch)
    tally.conclude(table)
    if strict and tally.warned:
        raise typer.Exit(CHECK_FAILED)
