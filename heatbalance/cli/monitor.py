"""`heatbalance monitor`."""

from pathlib import Path
from typing import Annotated

import typer

from heatbalance.cli.options import AsJson, ModelName, Strict, Units, UnitSystem, option, print_json
from heatbalance.cli.output import CHECK_FAILED, deliver

Logs = Annotated[
    list[str],
    typer.Argument(metavar="LOGS...", help="A historian's exports, or example:NAME.csv."),
]


def command(
    model: ModelName,
    logs: Logs,
    units: Units = UnitSystem.si,
    as_json: AsJson = False,
    reports: Annotated[
        list[Path] | None,
        option("--report", "FILE", "Also write an .html, .xlsx, .csv or .svg. May be repeated."),
    ] = None,
    save: Annotated[
        Path | None, option("--save", "FILE", "Write every period's numbers as .csv or .xlsx.")
    ] = None,
    strict: Strict = False,
) -> None:
    """Track performance and the health of the hardware through logs, as [monitor] describes."""
    from heatbalance.evaluation.logs import log_path
    from heatbalance.evaluation.monitoring.run import monitor
    from heatbalance.model import open_plant
    from heatbalance.reports.monitoring.numbers import monitoring_json
    from heatbalance.reports.monitoring.report import FORMS, summary_blocks, write_monitoring
    from heatbalance.reports.pages.text import blocks_text
    from heatbalance.reports.writing import check_report_path

    plant, paths = open_plant(model), [*filter(None, [save]), *(reports or ())]
    for path in paths:
        forms = (".csv", ".xlsx") if path is save else FORMS
        check_report_path(path, [*plant.paths, *map(log_path, logs)], forms)
    found = monitor(plant, logs)

    def show() -> None:
        if as_json:
            print_json(monitoring_json(found))
        else:
            print(*blocks_text(summary_blocks(found, units.value)), sep="\n")

    deliver(show, paths, lambda path: write_monitoring(found, path, units.value))
    if strict and found.warnings:
        raise typer.Exit(CHECK_FAILED)
