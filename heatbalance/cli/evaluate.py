"""`heatbalance evaluate`."""

from functools import cache
from typing import Annotated

import typer

from heatbalance.cli.options import (
    AsJson,
    ModelName,
    Reports,
    Strict,
    Units,
    UnitSystem,
    print_json,
)
from heatbalance.cli.output import CHECK_FAILED, NO_SOLUTION, deliver

Readings = Annotated[
    list[str],
    typer.Argument(metavar="READINGS...", help="Logs as CSV or xlsx, or example:NAME.csv."),
]


def command(
    model: ModelName,
    readings: Readings,
    units: Units = UnitSystem.si,
    as_json: AsJson = False,
    reports: Reports = None,
    strict: Strict = False,
) -> None:
    """Evaluate a test from its logged readings, as the model's [test] describes it."""
    from heatbalance.evaluation.as_json import outcome_json
    from heatbalance.evaluation.logs import log_path
    from heatbalance.evaluation.outcome import evaluate
    from heatbalance.model import open_plant
    from heatbalance.reports.evaluation.report import outcome_report
    from heatbalance.reports.evaluation.text import outcome_text
    from heatbalance.reports.writing import check_report_path, write_report

    for path in reports or ():
        check_report_path(path, map(log_path, readings))
    outcome = evaluate(open_plant(model), readings)

    def show() -> None:
        if as_json:
            print_json(outcome_json(outcome))
        else:
            print(*outcome_text(outcome, units.value), sep="\n")

    report = cache(lambda: outcome_report(outcome, units.value))
    deliver(show, reports, lambda path: write_report(report(), path))
    if outcome.faults:
        unsolvable = any(run.unsolvable for run in outcome.runs)
        raise typer.Exit(NO_SOLUTION if unsolvable else CHECK_FAILED)
    if strict and outcome.warnings:
        raise typer.Exit(CHECK_FAILED)
