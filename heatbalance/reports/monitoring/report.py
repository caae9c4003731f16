"""The report of a plant's performance over time."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from heatbalance.errors import listing
from heatbalance.evaluation.monitoring.run import Monitored
from heatbalance.reports.fitting import converted
from heatbalance.reports.monitoring.charts import HALF, WIDE, Calendar
from heatbalance.reports.monitoring.numbers import (
    PER_HOUR,
    kind_of,
    losses,
    period_columns,
    total_of,
)
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Chart,
    InputFile,
    Items,
    Report,
    Section,
    Table,
    Text,
    alike,
    in_units,
    number,
    shown,
    signed,
    without_blanks,
)
from heatbalance.reports.pages.charts import axis_label
from heatbalance.reports.record import check_units, model_files, title_facts
from heatbalance.reports.title_block import title_block
from heatbalance.reports.wording import capitalised, in_words
from heatbalance.reports.writing import SUFFIXES, check_report_path, write_report
from heatbalance.solver.kernel import Array
from heatbalance.studies.fitting.remarks import counted
from heatbalance.studies.monitoring.history import UNSEEN, History, Sort, Trend
from heatbalance.tables.writer import heading, write_table
from heatbalance.units import kinds
from heatbalance.units.display import worded
from heatbalance.units.kinds import Kind
from heatbalance.units.values import difference_of

FORMS = (*SUFFIXES, ".csv")
_FOUND = {
    Sort.HARDWARE: "hardware changed",
    Sort.INDICATOR: "off its expected value",
    Sort.INSTRUMENT: "instrument drifts",
}
_LATEST = 5
_CAUSES_DRAWN = 5
_MOST_CHARTS = 24


def _latest(values: Array) -> float:
    """The mean of the last few periods."""
    last = values[np.isfinite(values)][-_LATEST:]
    return float(last.mean()) if len(last) else float("nan")


def _unit(history: History, kind: Kind, units: str) -> str:
    is_cost = kind == PER_HOUR and history.price
    return f"{history.price.currency}/h" if history.price and is_cost else kind.shown_in(units)


def _cause(found: Monitored, name: str) -> str:
    return "Other hardware" if name == UNSEEN else in_words(found.plant, name)


def _findings(found: Monitored, units: str) -> Block:
    history, rows = found.history, list[list[Cell]]()
    for each in history.changes:
        kind, scale = kinds.FRACTION, 1.0
        if each.sort is not Sort.HARDWARE:
            kind = difference_of(kind_of(history, each.name))
            if (
                kind.unit not in ("K", "")
                and each.name in history.periods.names
                and each.sort is Sort.INSTRUMENT
            ):
                read = history.periods.values[:, history.periods.names.index(each.name)]
                row = history.periods.starts.index(each.when)
                true = abs(read[row] - history.errors[each.name].values[row])
                kind, scale = (kinds.FRACTION, 1 / true) if true > abs(each.worst) else (kind, 1.0)
        worst, width, latest = (
            in_units(value * scale, kind, units)
            for value in (each.worst, each.uncertainty, each.latest)
        )
        what = _FOUND[each.sort]
        sizes = (
            signed(worst, 2),
            number(width, decimals=2),
            f"{each.when:%Y-%m-%d}",
            signed(latest, 2),
        )
        name, unit = in_words(found.plant, each.name), kind.shown_in(units)
        rows.append(
            [name, what, f"{each.since:%Y-%m-%d}", unit, *sizes, listing(each.rivals, "or", 4)]
        )
    if not rows:
        return Text(
            "No hardware has changed, and no instrument has drifted, beyond its uncertainty.",
            "good",
        )
    header = ["What", "Finding", "Since", "Unit", "At worst", "±", "On", "Latest", "Or a drift of"]
    note = (
        "Hardware is in per cent of its baseline. A drifting instrument is left out of the results."
    )
    return without_blanks(Table("Findings", header, rows, note))


def _totals(found: Monitored, units: str) -> Table:
    history, rows = found.history, list[list[Cell]]()
    for name in history.scheme.totals:
        kind, both, corrected = (
            kind_of(history, name),
            history.compared[name],
            history.corrected[name],
        )
        series = (both.expected, *both.actual, *corrected)
        cells = alike([*map(_latest, series), history.at_reference[name]], kind, units, 5)
        rows.append([in_words(found.plant, name), kind.shown_in(units), *cells])
    return Table(
        f"Performance in the last {counted(min(_LATEST, len(history.periods.starts)), 'period')}",
        ["Result", "Unit", "Expected", "Actual", "±", "Corrected", "±", "Baseline"],
        rows,
        groups=["", "", *["As it ran"] * 3, *["At reference conditions"] * 3],
    )


def _causes(found: Monitored, units: str, latest: bool) -> Table:
    history = found.history
    mean = _latest if latest else lambda values: float(np.ma.masked_invalid(values).mean())
    measures = list(losses(history))
    by = history.heat_rate_added if history.scheme.output in history.scheme.conditions else None
    size = by or history.output_lost
    order = sorted(size, key=lambda cause: (cause == UNSEEN, -abs(mean(size[cause].values))))
    header, groups = ["Cause"], [""]
    columns: list[Sequence[Cell]] = [[*(_cause(found, cause) for cause in order), "Total"]]
    for measure, kind, parts in measures:
        values = [mean(parts[cause].values) for cause in order]
        widths = [mean(parts[cause].uncertainties) for cause in order]
        cells = alike([*values, sum(values), *widths], kind, units, 3)
        columns += [cells[: len(order) + 1], [*cells[len(order) + 1 :], None]]
        header += [_unit(history, kind, units), "±"]
        groups += [capitalised(measure)] * 2
    title = "Shortfall in those periods" if latest else "Mean shortfall of all periods"
    return Table(title, header, list(zip(*columns, strict=True)), total=True, groups=groups)


def summary_blocks(found: Monitored, units: str) -> list[Block]:
    """What a terminal shows, and a report's first section."""
    history, starts = found.history, found.history.periods.starts
    length = f"{history.periods.seconds / 60:.4g} min"
    solved_from = listing(history.scheme.conditions, most=100) or "no reading"
    return [
        Text(
            f"Found {counted(len(starts), 'steady period')} of {length}, from "
            f"{starts[0]:%Y-%m-%d} to {starts[-1]:%Y-%m-%d}. Each is solved in case "
            f"{history.scheme.reference.case} from {solved_from}."
        ),
        _findings(found, units),
        _totals(found, units),
        _causes(found, units, latest=True),
        *(Text(f"Note: {worded(note, units)}") for note in found.notes),
        Items("Warnings", [worded(text, units) for text in found.warnings], "warning"),
    ]


def periods_table(found: Monitored, units: str) -> Table:
    """Every number of every period."""
    history, columns = found.history, list(period_columns(found.history))
    header = [heading(each.name, _unit(history, each.kind, units)) for each in columns]
    numbers = np.column_stack([converted(each.values, each.kind, units) for each in columns])
    length = timedelta(seconds=history.periods.seconds)
    rows: list[list[Cell]] = [
        [start, start + length, *(value if value == value else None for value in row)]
        for start, row in zip(history.periods.starts, numbers.tolist(), strict=True)
    ]
    return Table("Periods", ["start", "end", *header], rows, workbook_only=True)


def _health(found: Monitored, units: str) -> Table:
    history, rows = found.history, list[list[Cell]]()
    for name, trend in history.health.items():
        change, width = (100 * _latest(each) for each in trend)
        kind = kind_of(history, name)
        baseline = shown(history.baseline[name], kind, units, 4)
        name = in_words(found.plant, name)
        rows.append(
            [name, kind.shown_in(units), baseline, signed(change, 2), number(width, decimals=2)]
        )
    return Table(
        "Hardware in the last periods", ["Value", "Unit", "Baseline", "Change [%]", "±"], rows
    )


def _compared(found: Monitored, title: str, names: Sequence[str], units: str) -> Table:
    history, rows = found.history, list[list[Cell]]()
    for name in names:
        kind, both = kind_of(history, name), history.compared[name]
        cells = alike([_latest(both.expected), _latest(both.actual.values)], kind, units, 5)
        width = shown(_latest(both.actual.uncertainties), difference_of(kind), units, 2)
        rows.append([in_words(found.plant, name), kind.shown_in(units), *cells, width])
    return Table(title, ["Result", "Unit", "Expected", "Actual", "±"], rows)


class _Charts:
    def __init__(self, found: Monitored, units: str) -> None:
        self._found, self._history, self._units = found, found.history, units
        self.calendar = Calendar(found.history.periods.starts, found.section.events)

    def _trend(
        self, title: str, label: str, kind: Kind, trend: Trend, against: Any = 0.0, size: Any = HALF
    ) -> Chart:
        units = self._units
        values, against = converted(trend.values, kind, units), converted(against, kind, units)
        widths = converted(trend.uncertainties, difference_of(kind), units)
        return self.calendar.trend(
            title, axis_label(label, kind, units), values, widths, against, size
        )

    def _words(self, name: str) -> str:
        return in_words(self._found.plant, name)

    def departures(self, names: Sequence[str]) -> Iterator[Chart]:
        for name in names[:_MOST_CHARTS]:
            both, kind = self._history.compared[name], difference_of(kind_of(self._history, name))
            trend = Trend(both.actual.values - both.expected, both.actual.uncertainties)
            trend = self._history.departures.get(name, trend)
            yield self._trend(self._words(name), "Actual less expected", kind, trend)

    def performance(self) -> Iterator[Chart]:
        for name, trend in self._history.corrected.items():
            title, kind = (
                f"{self._words(name)} at reference conditions",
                kind_of(self._history, name),
            )
            yield self._trend(
                title, "Corrected", kind, trend, self._history.at_reference[name], WIDE
            )
        yield from self.departures(self._history.scheme.totals)

    def causes(self) -> Iterator[Chart]:
        for measure, kind, parts in (each for each in losses(self._history) if each[2]):
            sizes = {
                n: np.nan_to_num(np.abs(t.values)).mean() for n, t in parts.items() if n != UNSEEN
            }
            largest = sorted(sizes, key=sizes.__getitem__, reverse=True)[:_CAUSES_DRAWN]
            lines = {self._words(name): parts[name].values for name in largest}
            if rest := {name: trend for name, trend in parts.items() if name not in largest}:
                lines["All the rest"] = total_of(rest, len(self._history.periods.starts))
            label = heading(capitalised(measure), _unit(self._history, kind, self._units))
            lines = {name: converted(values, kind, self._units) for name, values in lines.items()}
            yield self.calendar.parts(f"{capitalised(measure)}, by cause", label, lines)

    def health(self) -> Iterator[Chart]:
        changed = {each.name for each in self._history.changes}
        for name in sorted(self._history.health, key=lambda n: n not in changed)[:_MOST_CHARTS]:
            yield self._trend(
                self._words(name), "Change", kinds.FRACTION, self._history.health[name]
            )

    def instruments(self) -> Iterator[Chart]:
        for name in (each.name for each in self._history.changes if each.sort is Sort.INSTRUMENT):
            kind, trend = difference_of(kind_of(self._history, name)), self._history.errors[name]
            yield self._trend(self._words(name), "Reading less true value", kind, trend, size=WIDE)


def _instruments(found: Monitored, units: str) -> Table:
    history, rows = found.history, list[list[Cell]]()
    drifting = {each.name for each in history.changes if each.sort is Sort.INSTRUMENT}
    for name, trend in history.errors.items():
        kind, quantity = (
            difference_of(kind_of(history, name)),
            found.section.procedure.quantities.get(name),
        )
        tags = ", ".join(sensor.tag for sensor in quantity.sensors) if quantity else "not logged"
        use = (
            "drifts"
            if name in drifting
            else "condition"
            if name in history.scheme.inputs
            else "result"
        )
        cells = alike([_latest(each) for each in trend], kind, units, 2)
        rows.append([in_words(found.plant, name), tags, use, kind.shown_in(units), *cells])
    header = ["Reading", "Tags", "Use", "Unit", "Reading less reconciled", "±"]
    return Table("Instruments in the last periods", header, rows)


def monitoring_report(found: Monitored, units: str = "si") -> Report:
    """The findings first, then the trends behind them."""
    plant, scheme, charts = found.plant, found.history.scheme, _Charts(found, check_units(units))
    each = "one period" if (step := charts.calendar.step) == 1 else f"the mean of {step} periods"
    guide = Text(
        f"Each point is {each}. The band is its 95 % uncertainty, and grey is the baseline."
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
        Table("What was not steady", ["Reading", "Stretches ruled out"], unsteady),
        Table("Periods without a solution", ["Why"], left_out, workbook_only=len(left_out) > 20),
        periods_table(found, units),
    ]
    indicators = _compared(
        found, "Indicators in the last periods", list(found.history.departures), units
    )
    results = _compared(found, "Results in the last periods", scheme.results, units)
    sections = [
        Section("Summary", summary_blocks(found, units)),
        Section("Output and heat rate", [guide, *charts.performance()]),
        Section("Shortfall", [_causes(found, units, latest=False), *charts.causes()]),
        Section("Health of the hardware", [_health(found, units), *charts.health()]),
        Section(
            "Efficiencies and temperature differences",
            [indicators, *charts.departures(list(found.history.departures))],
        ),
        Section("Instruments", [_instruments(found, units), *charts.instruments(), results]),
        Section("Conditions and periods", basis),
    ]
    return Report(
        plant.title or "Performance over time",
        sections,
        kind="Performance over time",
        facts=title_facts(plant),
        title_block=title_block(plant),
        inputs=[*model_files(plant), *(InputFile.read("Log", file.path) for file in found.files)],
        formulations=plant.flowsheet.formulations,
        units=units,
    )


def write_monitoring(found: Monitored, path: Path, units: str) -> list[str]:
    """A report in any of its forms. The CSV file is the workbook's sheet of periods."""
    inputs = [*found.plant.paths, *(file.path for file in found.files)]
    if check_report_path(path, inputs, FORMS) != ".csv":
        return write_report(monitoring_report(found, units), path)
    table = periods_table(found, check_units(units))
    rows: Any = table.rows
    write_table(path, table.header, rows, inputs)
    return []
