"""From the logged numbers to the averages."""

from collections.abc import Iterator
from datetime import datetime

from heatbalance.evaluation.averaging import Average, mean_of
from heatbalance.evaluation.outcome import EvaluatedTest
from heatbalance.evaluation.procedure.quantities import Quantity
from heatbalance.evaluation.procedure.sensors import INSTRUMENT, Sensor
from heatbalance.evaluation.screening import Series
from heatbalance.reports.evaluation.cells import run_label
from heatbalance.reports.evaluation.wording import meaning
from heatbalance.reports.pages.blocks import (
    Cell,
    Number,
    Table,
    alike,
    difference,
    shown,
    text_of,
    trimmed,
    without_blanks,
)
from heatbalance.tables.writer import heading
from heatbalance.units import kinds
from heatbalance.units.display import readable_change, readable_for
from heatbalance.units.kinds import Kind
from heatbalance.units.uncertainty import Tolerance


def _averages(outcome: EvaluatedTest) -> Iterator[tuple[str, Kind, list[Average | None]]]:
    """Each quantity with the kind to show it as, and its average in each run that has one."""
    for name, quantity in outcome.procedure.quantities.items():
        own = [run.averages[name] if run.averages[name].is_known else None for run in outcome.runs]
        yield name, readable_for(quantity.kind, (each.value for each in own if each)), own


def average_table(outcome: EvaluatedTest, units: str) -> Table:
    """What each run's balance was given."""
    rows = []
    for name, kind, own in _averages(outcome):
        cells: list[Cell] = []
        values = alike([each.value if each else None for each in own], kind, units, 5)
        for value, each in zip(values, own, strict=True):
            cells += [value, difference(each.type_a if each else None, kind, units)]
        widest = max((each.type_b() for each in own if each), default=0.0)
        names = [meaning(outcome, name), kind.shown_in(units)]
        rows.append([*names, *cells, difference(widest or None, kind, units)])
    labels = [label for run in outcome.runs for label in [run_label(run)] * 2]
    return Table(
        "Averages",
        ["Quantity", "Unit", *["Average", "± A"] * len(outcome.runs), "± B"],
        rows,
        "The averages are calibrated. Pressures are absolute, and are those at the taps. ± A comes "
        "from the scatter within a run. ± B comes from the instruments, and is the largest of any "
        "run. Both are at 95 %.",
        groups=["", "", *labels, ""],
        keys=2,
        words_in_workbook=True,
    )


def _logged(average: Average, series: Series) -> float:
    """The mean of the raw numbers; or all that a counter gained."""
    if series.sensor.counter:
        return float(series.logged.sum())
    by_roots = average.quantity.by_roots and not series.sensor.calibration.points
    return mean_of(series.logged, by_roots)


def _by_tag(average: Average | None) -> dict[str, tuple[str, float, float]]:
    """Each working sensor's unit, its logged average and its corrected one."""
    if average is None:
        return {}
    pairs = zip(average.working, average.means.tolist(), strict=True)
    return {each.sensor.tag: (each.unit, _logged(average, each), mean) for each, mean in pairs}


def sensor_table(outcome: EvaluatedTest, units: str) -> Table:
    """Each sensor's average as it was logged, and as it counts."""
    rows = []
    for _, kind, own in _averages(outcome):
        runs = [_by_tag(average) for average in own]
        for tag, (unit, *_) in {tag: found for run in runs for tag, found in run.items()}.items():
            logged = [run[tag][1] if tag in run else None for run in runs]
            counted = [run[tag][2] if tag in run else None for run in runs]
            rows.append(
                [
                    *(tag, unit, *alike(logged, kinds.NUMBER, units, 5)),
                    *(kind.shown_in(units), *alike(counted, kind, units, 5)),
                ]
            )
    columns = ["Unit", *map(run_label, outcome.runs)]
    counters = any(s.counter for q in outcome.procedure.quantities.values() for s in q.sensors)
    return Table(
        "Averages of each sensor",
        ["Tag", *columns, *columns],
        rows,
        "A counter's logged figure is its increase over the run." * counters,
        groups=["", *["As logged"] * len(columns), *["Corrected"] * len(columns)],
    )


def _amount(size: float, kind: Kind, units: str) -> str:
    return f"{text_of(trimmed(shown(size, kind, units, 5)))} {kind.shown_in(units)}".strip()


def _treatment(quantity: Quantity, series: Series, units: str) -> str:
    """What is done to a sensor's numbers, in order, so that the other party can repeat it."""
    sensor, scale, leg = series.sensor, series.sensor.calibration, series.sensor.leg
    pairs = (" → ".join(f"{e.number:.10g} {e.unit}".strip() for e in p) for p in scale.points)
    terms = ", ".join(f"{each:.10g}" for each in scale.polynomial)
    offset = _amount(abs(scale.offset), readable_change(scale.kind, scale.offset), units)
    steps = {
        f"calibration {', '.join(pairs)}": scale.points,
        f"polynomial in {scale.unit or 'the reading'}, constant first: {terms}": scale.polynomial,
        f"× {scale.factor:.10g}": scale.factor != 1,
        f"{'+' if scale.offset > 0 else '−'} {offset}": scale.offset,
        "increase divided by time": sensor.counter,
        "+ barometer": series.gauge,
    }
    words = [step for step, applies in steps.items() if applies]
    if leg:
        height = _amount(leg.height.si, kinds.LENGTH, units)
        warmth = _amount(leg.temperature, kinds.TEMPERATURE, units)
        doubt = leg.height.uncertainty
        height += f" ± {_amount(doubt, kinds.LENGTH, units)}" if doubt else ""
        words.append(f"− water leg of {height} at {warmth}")
    if ends := quantity.range:
        words.append("kept from {} to {}".format(*(_amount(e, quantity.kind, units) for e in ends)))
    if deviations := quantity.screening.outliers:
        words.append(f"kept within {deviations:g} standard deviations")
    words += ["averaged by square roots"] * quantity.by_roots + ["summed"] * quantity.summed
    return "; ".join(words + [f"weight {sensor.weight:g}"] * (sensor.weight != 1)) or "none"


def _stated(quantity: Quantity, sensor: Sensor, units: str) -> str:
    """A sensor's uncertainty, part by part."""

    def words(name: str, part: Tolerance) -> str:
        kind = readable_change(quantity.kind, part.size)
        size = f"{100 * part.size:g} %" if part.relative else _amount(part.size, kind, units)
        return size if name == INSTRUMENT else f"{name.replace('_', ' ')} {size}"

    parts = [words(*each) for each in sensor.uncertainty.items()]
    if parts and len(quantity.sensors) > 1:
        parts += ["independent"] * quantity.independent + [
            "plus the spread across the grid"
        ] * quantity.spatial
    return ", ".join(parts)


def treatment_table(outcome: EvaluatedTest, units: str) -> Table:
    """Which tags read which quantity, and how they are corrected."""
    rows = []
    for name, quantity in outcome.procedure.quantities.items():
        tags: dict[tuple[str, str], list[str]] = {}
        for runs in zip(*(run.averages[name].series for run in outcome.runs), strict=True):
            series = max(runs, key=lambda each: len(each.times))
            how = (_treatment(quantity, series, units), _stated(quantity, series.sensor, units))
            tags.setdefault(how, []).append(series.sensor.tag)
        rows += [[meaning(outcome, name), ", ".join(own), *how] for how, own in tags.items()]
    legs = any(s.leg for q in outcome.procedure.quantities.values() for s in q.sensors)
    note = (
        "A water leg is the height of the tap above its sensor. "
        f"Gravity is {outcome.procedure.gravity:g} m/s²."
    )
    header = ["Quantity", "Tags", "Treatment", "Uncertainty"]
    return without_blanks(Table("Sensors and their corrections", header, rows, note * legs))


def cross_check_table(outcome: EvaluatedTest, units: str) -> Table:
    """Readings that the balance did not use, beside what it found."""
    rows = []
    for name, kind, own in _averages(outcome):
        for run, average in zip(outcome.runs, own, strict=True):
            balance = run.balances.get(run.run.case)
            if average and average.quantity.monitored and balance and name in balance.values:
                pair = alike([average.value, balance[name]], kind, units, 5)
                gap = difference(average.value - balance[name], kind, units, 3)
                rows.append(
                    [meaning(outcome, name), run.run.name, kind.shown_in(units), *pair, gap]
                )
    header = ["Quantity", "Run", "Unit", "Read", "By the balance", "Read minus balance"]
    return Table("Readings that check the balance", header, rows)


def observation_tables(outcome: EvaluatedTest, units: str) -> Iterator[Table]:
    """For a workbook: every reading that counts, corrected."""
    shown_as = {name: kind for name, kind, _ in _averages(outcome)}
    for run in outcome.runs:
        columns: dict[str, dict[datetime, Number | None]] = {}
        for name, average in run.averages.items():
            for each in average.working:
                cells = (shown(value, shown_as[name], units) for value in each.values.tolist())
                title = heading(each.sensor.tag, shown_as[name].shown_in(units))
                columns[title] = dict(zip(each.times, cells, strict=True))
        times = sorted({time for column in columns.values() for time in column})
        rows = [[time, *(column.get(time) for column in columns.values())] for time in times]
        title = f"Corrected readings, {run_label(run)}"
        yield Table(title, ["Time", *columns], rows, workbook_only=True)
