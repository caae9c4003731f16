"""The report of a plant's performance over time."""

from pathlib import Path
from typing import Any

from heatbalance.evaluation.monitoring.run import Monitored
from heatbalance.reports.monitoring.numbers import (
    kind_of,
)
from heatbalance.reports.monitoring.tables import (
    causes_table,
    compared_table,
    findings_block,
    health_table,
    instruments_table,
    periods_table,
    totals_table,
)
from heatbalance.reports.monitoring.trends import Trends
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    InputFile,
    Items,
    Report,
    Section,
    Table,
    Text,
    phrase,
    shown,
)
from heatbalance.reports.record import check_units, report_on
from heatbalance.reports.wording import in_words, listed_in_words
from heatbalance.reports.writing import SUFFIXES, check_report_path, write_report
from heatbalance.studies.wording import counted
from heatbalance.tables.writer import write_table
from heatbalance.units.display import worded

FORMS = (*SUFFIXES, ".csv")


def summary_blocks(found: Monitored, units: str) -> list[Block]:
    """What a terminal shows, and a report's first section."""
    history, starts = found.history, found.history.periods.starts
    length = f"{history.periods.seconds / 60:.4g} min"
    opening = phrase(
        f"Found {counted(len(starts), 'steady period')} of {length}, from "
        f"{starts[0]:%Y-%m-%d} to {starts[-1]:%Y-%m-%d}. Each is solved in case "
        f"{history.scheme.reference.case} from ",
        listed_in_words(found.plant, history.scheme.conditions, most=100) or "no reading",
        ".",
    )
    return [
        Text(opening),
        findings_block(found, units),
        totals_table(found, units),
        causes_table(found, units, latest=True),
        *(Text(f"Note: {worded(note, units)}") for note in found.notes),
        Items("Warnings", [worded(text, units) for text in found.warnings], "warning"),
    ]


def monitoring_report(found: Monitored, units: str = "si") -> Report:
    """The findings first, then the trends behind them."""
    plant, scheme, charts = found.plant, found.history.scheme, Trends(found, check_units(units))
    each = "one period" if (step := charts.calendar.step) == 1 else f"the mean of {step} periods"
    guide = Text(
        f"Each point is {each}. The band is its 95 % uncertainty, and the line is the baseline."
    )
    conditions: list[list[Cell]] = [
        [in_words(plant, name), kind.shown_in(units), shown(scheme.reference[name], kind, units)]
        for name, kind in ((name, kind_of(found.history, name)) for name in scheme.conditions)
    ]
    unsteady: list[list[Cell]] = [
        [in_words(plant, name), count] for name, count in found.account.unsteady.most_common()
    ]
    left_out = [[why] for why in found.history.unsolved]
    basis: list[Block] = [
        Table("Reference conditions", ["Condition", "Unit", "Value"], conditions),
        Table("Events", ["Time", "Event"], [list(event) for event in found.section.events]),
        Table("What was not steady", ["Reading", "Times that it ruled out a period"], unsteady),
        Table("Periods without a solution", ["Why"], left_out, workbook_only=len(left_out) > 20),
        periods_table(found, units),
    ]
    indicators = compared_table(
        found, "Indicators in the last periods", list(found.history.departures), units
    )
    results = compared_table(found, "Results in the last periods", scheme.results, units)
    sections = [
        Section("Summary", summary_blocks(found, units)),
        Section("Output and heat rate", [guide, *charts.performance()]),
        Section("Shortfall", [causes_table(found, units, latest=False), *charts.causes()]),
        Section("Health of the hardware", [health_table(found, units), *charts.health()]),
        Section(
            "Efficiencies and temperature differences",
            [indicators, *charts.departures(list(found.history.departures))],
        ),
        Section("Instruments", [instruments_table(found, units), *charts.instruments(), results]),
        Section("Conditions and periods", basis),
    ]
    logs = [InputFile.read("Log", file.path) for file in found.files]
    return report_on(plant, "Performance over time", sections, units, files=logs)


def write_monitoring(found: Monitored, path: Path, units: str) -> list[str]:
    """A report in any of its forms. The CSV file is the workbook's sheet of periods."""
    inputs = [*found.plant.paths, *(file.path for file in found.files)]
    if check_report_path(path, inputs, FORMS) != ".csv":
        return write_report(monitoring_report(found, units), path)
    table = periods_table(found, check_units(units))
    rows: Any = table.rows
    write_table(path, table.header, rows, inputs)
    return []
