"""The report of a fit."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from heatbalance.cases.service import is_switch
from heatbalance.errors import listing
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Chart,
    Column,
    InputFile,
    Items,
    Named,
    Report,
    Section,
    Table,
    Text,
    difference,
    from_columns,
    number,
    phrase,
    shown,
    without_blanks,
)
from heatbalance.reports.pages.charts import MAX_POINTS_DRAWN, array_in_units, axis_label
from heatbalance.reports.pages.plotting import BLUE, INK, MUTED, RED
from heatbalance.reports.record import check_units, report_on
from heatbalance.reports.wording import in_words, listed_in_words
from heatbalance.solver.kernel import Array
from heatbalance.studies.fitting.outcome import Fitted
from heatbalance.studies.fitting.weights import OUTLIER
from heatbalance.studies.wording import counted
from heatbalance.units.display import readable, worded
from heatbalance.units.kinds import Kind
from heatbalance.units.values import difference_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LISTED = 10
_MOST_CHARTS = 60
_HALF_PAGE = (3.5, 2.7)


def _kind(fit: Fitted, name: str, values: Array) -> Kind:
    return readable(fit.plant.kind(name), float(np.nanmax(np.abs(values))))


def _kinds(fit: Fitted) -> dict[str, Kind]:
    readings = fit.readings
    return {name: _kind(fit, name, readings.values[:, n]) for n, name in enumerate(readings.names)}


def _values(fit: Fitted, units: str) -> Table:
    rows: list[list[Cell]] = []
    for each in fit.adjusted:
        value, spread = fit.values[each.name], fit.uncertainties[each.name]
        kind = readable(each.kind, value)
        known = difference(spread, kind, units) if math.isfinite(spread) else "unknown"
        start, prior = shown(each.start, kind, units), difference(each.prior, kind, units)
        names = [in_words(fit.plant, each.name), kind.shown_in(units)]
        rows.append([*names, start, prior, shown(value, kind, units), known])
    header = ["Value", "Unit", "Start", "Prior ±", "Fitted", "± (95 %)"]
    return without_blanks(Table("Fitted values", header, rows))


def _errors(fit: Fitted, units: str) -> Table:
    rows: list[list[Cell]] = []
    for (name, kind), errors in zip(_kinds(fit).items(), fit.errors.values(), strict=True):
        sizes = (shown(size, difference_of(kind), units, 3) for size in errors[1:])
        rows.append(
            [
                in_words(fit.plant, name),
                difference_of(kind).shown_in(units),
                errors.readings,
                *sizes,
            ]
        )
    part = (
        "case" if fit.readings.are_cases and len(fit.readings.labels) <= 5 else "fifth of the rows"
    )
    return Table(
        "Root-mean-square errors",
        ["Result", "Unit", "Readings", "Before", "After", "Held out", "Weighted by"],
        rows,
        f"For the held-out error, each {part} in turn is predicted by a fit to all the others. "
        "The errors include any outliers.",
    )


def _outliers(fit: Fitted, units: str, most: int | None) -> Table:
    kinds = _kinds(fit)
    rows: list[list[Cell]] = [
        [
            each.row,
            in_words(fit.plant, each.name),
            kinds[each.name].shown_in(units),
            shown(each.measured, kinds[each.name], units),
            shown(each.predicted, kinds[each.name], units),
            number(each.deviations, decimals=1),
        ]
        for each in fit.outliers[:most]
    ]
    count = counted(len(fit.outliers), "reading")
    note = f"The model misses {count} by more than {OUTLIER:g} standard deviations."
    note += f" These are the {len(rows)} farthest." * (len(rows) < len(fit.outliers))
    header = ["Where", "Result", "Unit", "Measured", "Predicted", "Deviations"]
    return Table("Outliers" if most else "All outliers", header, rows, note, workbook_only=not most)


def summary_blocks(fit: Fitted, units: str) -> list[Block]:
    """What a terminal shows, and a report's first section."""
    readings = fit.readings
    if readings.are_cases:
        source = f"case{'s' * (len(readings.cases) > 1)} {listing(readings.cases)}"
    else:
        rows = f"{counted(fit.rows_used, 'row')}, solved in case {readings.cases[0]} from "
        source = phrase(rows, listed_in_words(fit.plant, readings.inputs, most=100))
    return [
        Text(phrase(f"Fitted {counted(len(fit.adjusted), 'value')} to ", source, ".")),
        _values(fit, units),
        _errors(fit, units),
        _outliers(fit, units, _LISTED),
        *(Text(f"Note: {worded(note, units)}") for note in fit.notes),
        Items("Warnings", [worded(text, units) for text in fit.warnings], "warning"),
    ]


def _correlations(fit: Fitted) -> Table:
    names = [each.name for each in fit.adjusted]
    rows: list[list[Cell]] = [
        [
            Named(f"{n}. {in_words(fit.plant, name)}", f"{n}. {name}"),
            *(number(each, decimals=3) for each in row),
        ]
        for n, (name, row) in enumerate(zip(names, fit.precision.correlation, strict=True), start=1)
    ]
    return Table(
        "Correlations",
        ["Value", *(str(n + 1) for n in range(len(names)))],
        rows if len(rows) > 1 else [],
        "A correlation near 1 or −1 means that the data can hardly tell the two values apart.",
    )


def _rows(fit: Fitted, units: str) -> Table:
    readings = fit.readings
    columns: list[Column] = [("", "Where", readings.labels)]

    def add(title: Named, values: Array, kind: Kind) -> None:
        cells = [number(each) for each in array_in_units(values, kind, units).tolist()]
        forms = (axis_label(form, kind, units) for form in (title, title.name))
        columns.append(("", Named(*forms), cells))

    for name, values in _inputs(fit).items():
        add(in_words(fit.plant, name), values, _kind(fit, name, values))
    for n, (name, kind) in enumerate(_kinds(fit).items()):
        words = in_words(fit.plant, name)
        add(words, readings.values[:, n], kind)
        add(Named(phrase("Predicted ", words), f"predicted {name}"), fit.predicted[:, n], kind)
    return replace(from_columns("Rows", columns), workbook_only=not readings.are_cases)


def _inputs(fit: Fitted) -> dict[str, Array]:
    """Those that are quantities."""
    given = fit.readings.inputs.items()
    return {n: v for n, v in given if not is_switch(fit.plant, n) and np.isfinite(v).any()}


def _scatter(
    title: str, points: tuple[Array, Array], far: Any, labels: tuple[str, str], diagonal: bool
) -> Chart:
    def draw(axes: "Axes") -> None:
        xs, ys = points
        known = np.isfinite(xs) & np.isfinite(ys)
        usual, out = np.flatnonzero(known & ~far), np.flatnonzero(known & far)
        few, size = usual[:: -(-len(usual) // MAX_POINTS_DRAWN) or 1], 4 if len(usual) < 100 else 2
        axes.plot(xs[few], ys[few], "o", color=BLUE, markersize=size, alpha=0.6, markeredgewidth=0)
        if diagonal and len(usual):
            axes.axline((xs[usual[0]],) * 2, slope=1, color=MUTED, linewidth=0.7)
        else:
            axes.axhline(0, color=MUTED, linewidth=0.7)
        if not diagonal and len(usual) >= 100:
            parts = np.array_split(usual[np.argsort(xs[usual])], 12)
            medians = [(np.median(xs[part]), np.median(ys[part])) for part in parts]
            axes.plot(*zip(*medians, strict=True), color=INK, linewidth=1.2)
        # An outlier may be far off: it stands at the edge and sets no scale.
        out = out[:: -(-5 * len(out) // MAX_POINTS_DRAWN) or 1]
        edge = np.clip(xs[out], *axes.get_xlim()), np.clip(ys[out], *axes.get_ylim())
        axes.plot(*edge, "x", color=RED, markersize=3, scalex=False, scaley=False, clip_on=False)
        axes.locator_params(axis="x", nbins=4)
        axes.set(xlabel=labels[0], ylabel=labels[1])

    return Chart(title, draw, size=_HALF_PAGE)


def _charts(fit: Fitted, column: int, units: str, most: int) -> Iterator[Chart]:
    name, kind = list(_kinds(fit).items())[column]
    words, far = in_words(fit.plant, name), np.abs(fit.deviations[:, column]) > OUTLIER
    measured = array_in_units(fit.readings.values[:, column], kind, units)
    predicted = array_in_units(fit.predicted[:, column], kind, units)
    labels = axis_label("Measured", kind, units), axis_label("Predicted", kind, units)
    yield _scatter(f"{words}: predicted against measured", (measured, predicted), far, labels, True)
    against = [("the order of the rows", "Row", np.arange(1.0, len(far) + 1))]
    for each, values in _inputs(fit).items():
        if np.nanmax(values) > np.nanmin(values):
            of, said = _kind(fit, each, values), in_words(fit.plant, each)
            inside = phrase("", said)
            against.append((inside, axis_label(said, of, units), array_in_units(values, of, units)))
    residual = axis_label("Measured minus predicted", difference_of(kind), units)
    for what, label, xs in against[:most]:
        points = xs, measured - predicted
        yield _scatter(f"Residual against {what}", points, far, (label, residual), False)


def fit_report(fit: Fitted, units: str = "si") -> Report:
    """The values, how well they fit, and the charts that show what the model still lacks."""
    plant, names = fit.plant, fit.readings.names
    guide = Text(
        "A black line joins the medians of the residuals. Where it slopes or bends, the model "
        "lacks an effect of that input. A red cross is an outlier, drawn at the edge if it "
        f"is off the chart. At most {MAX_POINTS_DRAWN:,} rows are drawn."
    )
    most = max(_MOST_CHARTS // len(names), 2)
    left_out = [[why] for why in fit.unsolved]
    details = [
        _correlations(fit),
        _rows(fit, check_units(units)),
        _outliers(fit, units, None),
        Table("Rows left out", ["Why"], left_out, workbook_only=len(left_out) > 3 * _LISTED),
    ]
    charts = (
        Section(in_words(plant, name), [*[guide] * (n == 0), *_charts(fit, n, units, most)])
        for n, name in enumerate(names)
    )
    table = [InputFile.read("Measurements", fit.table)] if fit.table else []
    sections = [Section("Result", summary_blocks(fit, units)), *charts, Section("Details", details)]
    return report_on(plant, "Fit to measurements", sections, units, files=table)
