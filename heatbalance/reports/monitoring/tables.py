"""The tables of a plant's performance over time."""

import math
from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from heatbalance.evaluation.monitoring.run import Monitored
from heatbalance.reports.monitoring.numbers import (
    PER_HOUR,
    kind_of,
    losses,
    period_columns,
)
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Table,
    Text,
    alike,
    difference,
    in_units,
    number,
    shown,
    signed,
    without_blanks,
)
from heatbalance.reports.pages.charts import array_in_units
from heatbalance.reports.wording import capitalised, in_words, listed_in_words
from heatbalance.solver.kernel import Array
from heatbalance.studies.monitoring.history import UNSEEN, Change, History, Sort
from heatbalance.studies.wording import counted
from heatbalance.tables.writer import heading
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.values import difference_of

_FOUND = {
    Sort.HARDWARE: "hardware changed",
    Sort.INDICATOR: "off its expected value",
    Sort.INSTRUMENT: "instrument drifts",
}
_LATEST = 5


def _latest(values: Array) -> float:
    """The mean of the last few periods."""
    last = values[np.isfinite(values)][-_LATEST:]
    return float(last.mean()) if len(last) else float("nan")


def unit_of(history: History, kind: Kind, units: str) -> str:
    """A cost is in the currency of the fuel's price."""
    if history.price and kind == PER_HOUR:
        return f"{history.price.currency}/h"
    return kind.shown_in(units)


def _cause(found: Monitored, name: str) -> str:
    return "Other hardware" if name == UNSEEN else in_words(found.plant, name)


def _scale(history: History, change: Change) -> tuple[Kind, float]:
    """The kind to show a finding as, and the factor to that from its own figures."""
    if change.sort is Sort.HARDWARE:
        return kinds.FRACTION, 1.0
    kind, periods = difference_of(kind_of(history, change.name)), history.periods
    has_true_zero = kind.unit not in ("K", "")
    if change.sort is Sort.INSTRUMENT and has_true_zero and change.name in periods.names:
        row = periods.starts.index(change.when)
        read = periods.values[row, periods.names.index(change.name)]
        true = abs(read - history.errors[change.name].values[row])
        if true > abs(change.worst):
            return kinds.FRACTION, 1 / true
    return kind, 1.0


def findings_block(found: Monitored, units: str) -> Block:
    """The hardware that has changed and the instruments that have drifted."""
    history, rows = found.history, list[list[Cell]]()
    for each in history.changes:
        kind, scale = _scale(history, each)
        worst, width, latest = (
            in_units(value * scale, kind, units)
            for value in (each.worst, each.uncertainty, each.latest)
        )
        rows.append(
            [
                *(in_words(found.plant, each.name), _FOUND[each.sort], f"{each.since:%Y-%m-%d}"),
                *(kind.shown_in(units), signed(worst, 2), number(width, decimals=2)),
                *(f"{each.when:%Y-%m-%d}", signed(latest, 2)),
                listed_in_words(found.plant, each.rivals, "or", most=4),
            ]
        )
    if not rows:
        return Text(
            "No hardware has changed, and no instrument has drifted, beyond its uncertainty.",
            "good",
        )
    header = ["What", "Finding", "Since", "Unit", "At worst", "±", "On", "Latest", "Or a drift of"]
    note = (
        "A change of hardware is in per cent of its baseline value. The readings of a drifting "
        "instrument are not used for the results."
    )
    return without_blanks(Table("Findings", header, rows, note))


def totals_table(found: Monitored, units: str) -> Table:
    """Output and heat rate in the last periods."""
    history, rows = found.history, list[list[Cell]]()
    for name in history.scheme.totals:
        kind, both = kind_of(history, name), history.compared[name]
        series = (both.expected, *both.actual, *history.corrected[name])
        cells = alike([*map(_latest, series), history.at_reference[name]], kind, units, 5)
        rows.append([in_words(found.plant, name), kind.shown_in(units), *cells])
    return Table(
        f"Performance in the last {counted(min(_LATEST, len(history.periods.starts)), 'period')}",
        ["Result", "Unit", "Expected", "Actual", "±", "Corrected", "±", "Baseline"],
        rows,
        groups=["", "", *["As it ran"] * 3, *["At reference conditions"] * 3],
    )


def causes_table(found: Monitored, units: str, latest: bool) -> Table:
    """The shortfall by cause: in the `latest` periods, or else in all of them."""
    history = found.history
    mean = _latest if latest else lambda values: float(np.ma.masked_invalid(values).mean())
    measures = list(losses(history))
    output_is_set = history.scheme.output in history.scheme.conditions
    size = (output_is_set and history.heat_rate_added) or history.output_lost
    order = sorted(size, key=lambda cause: (cause == UNSEEN, -abs(mean(size[cause].values))))
    header, groups = ["Cause"], [""]
    columns: list[Sequence[Cell]] = [[*(_cause(found, cause) for cause in order), "Total"]]
    for measure, kind, parts in measures:
        values = [mean(parts[cause].values) for cause in order]
        widths = [mean(parts[cause].uncertainties) for cause in order]
        cells = alike([*values, sum(values), *widths], kind, units, 3)
        columns += [cells[: len(order) + 1], [*cells[len(order) + 1 :], None]]
        header += [unit_of(history, kind, units), "±"]
        groups += [capitalised(measure)] * 2
    title = "Shortfall in those periods" if latest else "Mean shortfall of all periods"
    return Table(title, header, list(zip(*columns, strict=True)), total=True, groups=groups)


def periods_table(found: Monitored, units: str) -> Table:
    """Every number of every period."""
    history, columns = found.history, list(period_columns(found.history))
    header = [heading(each.name, unit_of(history, each.kind, units)) for each in columns]
    numbers = np.column_stack([array_in_units(each.values, each.kind, units) for each in columns])
    length = timedelta(seconds=history.periods.seconds)
    rows: list[list[Cell]] = [
        [start, start + length, *(None if math.isnan(value) else value for value in row)]
        for start, row in zip(history.periods.starts, numbers.tolist(), strict=True)
    ]
    return Table("Periods", ["start", "end", *header], rows, workbook_only=True)


def health_table(found: Monitored, units: str) -> Table:
    """How far each piece of hardware is from its baseline."""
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


def compared_table(found: Monitored, title: str, names: Sequence[str], units: str) -> Table:
    """These results as expected and as found."""
    history, rows = found.history, list[list[Cell]]()
    for name in names:
        kind, both = kind_of(history, name), history.compared[name]
        cells = alike([_latest(both.expected), _latest(both.actual.values)], kind, units, 5)
        width = difference(_latest(both.actual.uncertainties), kind, units)
        rows.append([in_words(found.plant, name), kind.shown_in(units), *cells, width])
    return Table(title, ["Result", "Unit", "Expected", "Actual", "±"], rows)


def instruments_table(found: Monitored, units: str) -> Table:
    """How far each reading is from its reconciled value."""
    history, rows = found.history, list[list[Cell]]()
    drifting = {each.name for each in history.changes if each.sort is Sort.INSTRUMENT}
    for name, trend in history.errors.items():
        kind = difference_of(kind_of(history, name))
        quantity = found.section.procedure.quantities.get(name)
        tags = ", ".join(sensor.tag for sensor in quantity.sensors) if quantity else "not logged"
        use = "condition" if name in history.scheme.inputs else "result"
        use = "drifts" if name in drifting else use
        cells = alike([_latest(each) for each in trend], kind, units, 2)
        rows.append([in_words(found.plant, name), tags, use, kind.shown_in(units), *cells])
    header = ["Reading", "Tags", "Use", "Unit", "Reading minus reconciled", "±"]
    return Table("Instruments in the last periods", header, rows)
