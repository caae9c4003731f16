"""A compressor's test points, charted against the vendor's curves."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.components.compressors.vendor_curves import VendorCurves
from heatbalance.reports.pages.blocks import (
    Cell,
    Chart,
    Column,
    Table,
    from_columns,
    in_units,
    shown,
    signed,
)
from heatbalance.reports.pages.callouts import Callout, place
from heatbalance.reports.pages.charts import Series, axis_label, line_chart
from heatbalance.reports.wording import in_words
from heatbalance.studies.uncertainty import uncertainties
from heatbalance.testcodes.compressor.section import CompressorTest, Points
from heatbalance.units.display import readable
from heatbalance.units.kinds import FRACTION, HEAD, SPEED, VOLUME_FLOW, Kind

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Spreads = Mapping[Balance, Mapping[str, float]]


class _Quantity(NamedTuple):
    column: str
    kind: Kind


_HEAD, _EFFICIENCY = _Quantity("Head", readable(HEAD, math.inf)), _Quantity("Efficiency", FRACTION)


def _vendor_lines(
    curves: VendorCurves, speeds: set[float], quantity: _Quantity, units: str
) -> Iterator[Series]:
    """The vendor's own lines, and dashed ones for any other of these speeds."""
    own = {line.speed for line in curves.lines}
    read = curves.head if quantity is _HEAD else curves.efficiency
    for speed in sorted(own | {s for s in speeds if not np.isclose(s, list(own)).any()}):
        low, high = map(float, curves.flows(speed))
        corners = [
            x * speed / ln.speed for ln in curves.lines for x in ln.head.xs + ln.efficiency.xs
        ]
        flows = sorted({low, high, *(flow for flow in corners if low < flow < high)})
        label = f"Vendor, {in_units(speed, SPEED, units):,.0f} rpm"
        yield Series(
            label if speed in own else f"{label} by the fan laws",
            [in_units(flow, VOLUME_FLOW, units) for flow in flows],
            [in_units(float(read(flow, speed)), quantity.kind, units) for flow in flows],
            "line" if speed in own else "dashed",
        )


def _chart(test: CompressorTest, quantity: _Quantity, spreads: _Spreads, units: str) -> Chart:
    series, bars, speeds = list[Series](), list[list[float]](), set[float]()
    names: list[Callout] = []

    def marks(points: Points, balance: Balance) -> list[float]:
        """Flow and the quantity, then the uncertainty of each."""
        pairs = [(points.variables["Flow"], VOLUME_FLOW)]
        pairs += [(points.variables[quantity.column], quantity.kind)]
        tables = balance.values, spreads[balance]
        return [in_units(t.get(name, 0.0), kind, units) for t in tables for name, kind in pairs]

    for points in test.points:
        solved = [b for b in spreads if points.variables[quantity.column] in b.values]
        rows = [marks(points, balance) for balance in solved]
        series.append(Series(points.title, [r[0] for r in rows], [r[1] for r in rows], "points"))
        bars += rows
        if points.converted:
            speeds.update(balance[points.variables["Speed"]] for balance in solved)
        else:
            names += [Callout(b.case, r[0], r[1]) for b, r in zip(solved, rows, strict=True)]
    if curves := test.compressor.vendor_curves:
        series += _vendor_lines(curves, speeds, quantity, units)

    name = f"Polytropic {quantity.column.lower()}"
    uncertain = [row for row in bars if any(row[2:])]
    plain = line_chart(
        f"{name} against flow",
        series,
        f"Suction volume flow [{VOLUME_FLOW.shown_in(units)}]",
        f"{name} [{quantity.kind.shown_in(units)}]",
    )

    def draw(axes: "Axes") -> None:
        from matplotlib.lines import Line2D

        plain.draw(axes)
        for x, y, across, up in uncertain:
            axes.errorbar(x, y, up, across, fmt="none", ecolor="black", elinewidth=0.6, zorder=3)
        crosses = [
            Line2D([x - across, x + across, x, x, x], [y, y, y, y - up, y + up])
            for x, y, across, up in bars
        ]
        lines = [line for line in axes.lines if line.get_linestyle() != "None"]
        place(axes, names, [*crosses, *lines])

    method = test.compressor.polytropic_method
    note = f"The gas follows {test.eos}, and the head is by the {method} method."
    return Chart(plain.title, draw, note + " Bars are 95 % uncertainties." * bool(uncertain))


def _points_table(points: Points, balances: Sequence[Balance], units: str) -> Table:
    columns: list[Column] = [("", "Case", [balance.case for balance in balances])]
    for label, name in points.variables.items():
        kind = readable(balances[0].kind(name), math.inf)
        cells = [shown(balance.values.get(name), kind, units, 5) for balance in balances]
        if name.endswith("_deviation"):
            cells = [cell and signed(cell.value, 2) for cell in cells]
        columns.append(("", axis_label(label, kind, units), cells))
    return from_columns(points.title, columns)


def _comparison_tables(test: CompressorTest, balances: Sequence[Balance]) -> list[Table]:
    if not (test.comparison and (balance := test.comparison.balance(balances))):
        return []
    outcomes, title = test.comparison.outcomes(balance), f"Equations of state, case {balance.case}"

    def change(name: str, value: float) -> Cell:
        return signed(100 * (value / balance[name] - 1), 2) if balance[name] else None

    rows = [[o.eos, *(change(*item) for item in o.values.items())] for o in outcomes if o.values]
    header = ["Equation", *(in_words(balance.plant, name) for name in test.comparison.outputs)]
    failures = [[o.eos, o.error] for o in outcomes if o.error]
    return [
        Table(f"{title}: change from {test.eos}, in % of the result", header, rows),
        Table(f"{title}: without a result", ["Equation", "Why"], failures),
    ]


def compressor_tables(test: CompressorTest, balances: Sequence[Balance], units: str) -> list[Table]:
    """The test points, as measured and as converted, and any comparison of equations of state."""
    points = [_points_table(each, balances, units) for each in test.points]
    return [*points, *_comparison_tables(test, balances)]


def compressor_charts(test: CompressorTest, balances: Sequence[Balance], units: str) -> list[Chart]:
    """Head and efficiency against flow."""
    spreads = {balance: uncertainties(balance) for balance in balances}
    return [_chart(test, quantity, spreads, units) for quantity in (_HEAD, _EFFICIENCY)]
