"""`heatbalance uncertainty`."""

import sys
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from heatbalance.cli.options import (
    AsJson,
    Cases,
    Jobs,
    ModelName,
    Scheduler,
    Settings,
    Strict,
    Texts,
    Units,
    UnitSystem,
    option,
    print_json,
    read_settings,
)
from heatbalance.cli.output import CHECK_FAILED, deliver, tell
from heatbalance.errors import InputError

if TYPE_CHECKING:
    from heatbalance.studies.uncertainty.study import UncertaintyStudy

_REPORTS = (".html", ".xlsx", ".svg", ".pdf")


def command(
    model: ModelName,
    case: Cases = None,
    output: Annotated[
        Texts,
        option("--output", "NAME", "A result. By default, the main results. May be repeated."),
    ] = None,
    settings: Settings = None,
    instrument: Annotated[
        Texts,
        option(
            "--instrument",
            "NAME=±",
            "Try another type B uncertainty on a given value. May be repeated.",
        ),
    ] = None,
    target: Annotated[
        str | None,
        option(
            "--target",
            "±",
            "Show how accurate each instrument must be to meet this uncertainty. Give it in the "
            "result's unit, or as a percentage of the result.",
        ),
    ] = None,
    samples: Annotated[
        int | None, option("--monte-carlo", "N", "Check the budgets with N random samples.")
    ] = None,
    seed: Annotated[
        int | None, option("--seed", "N", "The seed of the random samples. By default, 0.")
    ] = None,
    units: Units = UnitSystem.si,
    everything: Annotated[
        bool,
        typer.Option("--all", help="List every input, with the sensitivity to those without a ±."),
    ] = False,
    as_json: AsJson = False,
    reports: Annotated[
        list[Path] | None,
        option("--report", "FILE", "Also write .html, .xlsx, .svg or .pdf. May be repeated."),
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    strict: Strict = False,
) -> None:
    """Show how much each instrument adds to the uncertainty of a result."""
    from heatbalance.cases.changes import changes_by_case
    from heatbalance.cases.resizing import notes_on_changes
    from heatbalance.model import open_plant
    from heatbalance.studies.parallel import Workers
    from heatbalance.studies.uncertainty.study import UncertaintyStudy

    workers, plant = Workers(jobs, scheduler), open_plant(model)
    if samples is None and (seed is not None or workers != Workers()):
        raise InputError("--seed, --jobs and --scheduler are for --monte-carlo. Add that option.")
    for path in reports or ():
        from heatbalance.reports.record import model_files
        from heatbalance.reports.writing import check_report_path

        check_report_path(path, (file.path for file in model_files(plant)), _REPORTS)
    changes = changes_by_case(plant, case, read_settings(plant, settings))
    for note in notes_on_changes(plant, changes):
        tell(f"Note: {note}")
    study = UncertaintyStudy(
        plant, changes, output, _spreads(instrument or ()), target, chosen=bool(case)
    )
    if samples is not None:
        study.sample(samples, seed or 0, workers, partial(_with_bar, total=samples))
    show = partial(_show, study, units.value, everything, as_json)
    deliver(show, reports, partial(_write, study, units.value))
    if not study.passed:
        raise typer.Exit(CHECK_FAILED)
    if strict and any(balance.warnings for balance in study.balances):
        raise typer.Exit(CHECK_FAILED)


def _write(study: "UncertaintyStudy", units: str, path: Path) -> list[str]:
    from heatbalance.reports.uncertainty import study_report
    from heatbalance.reports.writing import write_report

    return write_report(study_report(study, units), path, _REPORTS)


def _spreads(instruments: Iterable[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for instrument in instruments:
        name, sign, spread = (part.strip() for part in instrument.partition("="))
        if not sign or name in found:
            raise InputError(f'--instrument {name}: write each once, as in "gas.m=0.5 %".')
        found[name] = spread.strip("\"'")
    return found


def _with_bar(outcomes: Iterator[Any], total: int) -> Iterator[Any]:
    from rich.console import Console
    from rich.progress import track

    console, quiet = Console(stderr=True), not sys.stderr.isatty()
    return iter(track(outcomes, "Sampling", total, console=console, transient=True, disable=quiet))


def _show(study: "UncertaintyStudy", units: str, everything: bool, as_json: bool) -> None:
    from heatbalance.reports.uncertainty import study_text

    if as_json:
        print_json(study.to_json())
    else:
        print(*study_text(study, units, everything), sep="\n")
