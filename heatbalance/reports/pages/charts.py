"""Charts of plain numbers, which are already in the units that their labels name."""

import textwrap
from collections.abc import Sequence
from datetime import datetime
from itertools import accumulate, cycle
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from heatbalance.reports.pages.blocks import Chart, decimals_of, number, signed, text_of
from heatbalance.reports.pages.plotting import (
    BLUE,
    COLOURS,
    GREEN,
    INK,
    MARKERS,
    MUTED,
    ORANGE,
    RED,
)
from heatbalance.solver.kernel import Array
from heatbalance.tables.writer import heading
from heatbalance.units.kinds import Kind
from heatbalance.units.values import conversion

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_POINTS_DRAWN = 1000
_LONGEST_NAME = 52
"""Characters on one line, beside a bar."""
_LINE_HEIGHT = 0.16
"""Inches for one line of a name. This clears DejaVu Sans, the tallest of the charts' fonts."""


class Series(NamedTuple):
    """One line of a chart. Without a label it stays out of the legend."""

    label: str
    xs: Sequence[float]
    ys: Sequence[float]
    style: Literal["line", "dashed", "points"] = "line"
    colour: int | None = None
    """Series with the same number look alike, as a fit and its points should."""


def axis_label(name: str, kind: Kind, units: str) -> str:
    """A quantity's name with its display unit."""
    return heading(name, kind.shown_in(units))


def array_in_units(values: Array, kind: Kind, units: str) -> Array:
    """Coherent-SI values in their display unit."""
    factor, offset = conversion(kind.shown_in(units), kind)
    return (values - offset) / factor


def date_axis(axes: "Axes", most_ticks: int) -> None:
    """Label the x axis with dates or times, as briefly as its span allows."""
    from matplotlib import dates

    locator = dates.AutoDateLocator(minticks=3, maxticks=most_ticks)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def legend(axes: "Axes", above: bool = False, **placing: Any) -> None:
    """A legend of the labelled lines, if there are any."""
    if above:
        placing = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 5, "frameon": False}
    lines = [line for line in axes.lines if not str(line.get_label()).startswith("_child")]
    if lines:
        # The texts come afterwards: before 3.10, matplotlib drops one that starts with "_".
        texts = axes.legend(lines, ["-"] * len(lines), **placing).get_texts()
        for text, line in zip(texts, lines, strict=True):
            text.set_text(str(line.get_label()))


def line_chart(
    title: str,
    series: Sequence[Series],
    x_label: str,
    y_label: str,
    note: str = "",
    *,
    reference: tuple[float | None, float | None] = (None, None),
    size: tuple[float, float] = (7.0, 3.6),
) -> Chart:
    """Lines and points. Thin rules cross at `reference`, as (x, y)."""

    def draw(axes: "Axes") -> None:
        for rule, at in zip((axes.axvline, axes.axhline), reference, strict=True):
            if at is not None:
                rule(at, color=MUTED, linewidth=0.7)
        for place, line in enumerate(series):
            look = (place if line.colour is None else line.colour) % len(COLOURS)
            axes.plot(
                line.xs,
                line.ys,
                label=line.label or None,
                color=COLOURS[look],
                linestyle={"dashed": "--", "points": ""}.get(line.style, "-"),
                marker=MARKERS[look] if line.style == "points" else "",
            )
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.minorticks_on()
        axes.grid(which="minor", color="#f3f5f7", linewidth=0.5)
        legend(axes)

    return Chart(title, draw, note, size=size)


def _rows(axes: "Axes", names: Sequence[str], label: str) -> None:
    wrapped = [textwrap.fill(name, _LONGEST_NAME, max_lines=2, placeholder=" …") for name in names]
    axes.set_yticks(range(len(names)), wrapped)
    axes.set(xlabel=label, ylim=(len(names) - 0.4, -0.6))
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", visible=False)


def _size(names: Sequence[str]) -> tuple[float, float]:
    """Of a chart with a row for each name. All rows are as high as the highest needs."""
    lines = 2 if any(len(name) > _LONGEST_NAME for name in names) else 1
    return 7.0, 0.52 + len(names) * lines * _LINE_HEIGHT


def _beside(axes: "Axes", text: str, x: float, row: int, weight: str = "normal") -> None:
    axes.annotate(text, (x, row), (5, 0), textcoords="offset points", va="center", weight=weight)


def waterfall(
    title: str,
    start: tuple[str, float],
    steps: Sequence[tuple[str, float]],
    end: str,
    label: str,
    note: str = "",
) -> Chart:
    """From a (name, value), by each (name, change), to their sum, which is called `end`."""
    levels = list(accumulate([start[1], *(change for _, change in steps)]))
    decimals = decimals_of(number(max(map(abs, levels))))

    def draw(axes: "Axes") -> None:
        span = max(levels) - min(levels) or abs(levels[0]) / 100 or 1
        # The axis does not start at zero, so the two totals are marks and not bars.
        for row, level in ((0, levels[0]), (len(levels), levels[-1])):
            axes.plot(level, row, "D", color=INK, markersize=5)
            _beside(axes, text_of(number(level, decimals=decimals)), level, row, "bold")
        for row, (_, change) in enumerate(steps, start=1):
            axes.barh(row, change, 0.6, levels[row - 1], color=BLUE if change > 0 else ORANGE)
            _beside(axes, signed(change, decimals).text, max(levels[row - 1 : row + 1]), row)
        for row, level in enumerate(levels):
            axes.plot([level, level], [row, row + 1], color=MUTED, linewidth=0.7)
        axes.set_xlim(min(levels) - 0.06 * span, max(levels) + 0.2 * span)
        _rows(axes, [start[0], *(name for name, _ in steps), end], label)

    return Chart(title, draw, note, size=_size([start[0], *(name for name, _ in steps), end]))


def bar_chart(
    title: str,
    bars: Sequence[tuple[str, float]],
    label: str,
    note: str = "",
    *,
    total: tuple[str, float] | None = None,
) -> Chart:
    """A bar for each (name, value), and a dark one for any `total`."""
    rows = [*bars, total] if total else list(bars)

    def draw(axes: "Axes") -> None:
        for row, (_, value) in enumerate(rows):
            summed = row == len(bars)
            axes.barh(row, value, 0.6, color=INK if summed else BLUE)
            weight = "bold" if summed else "normal"
            _beside(axes, text_of(number(value, 3)), max(value, 0), row, weight)
        axes.margins(x=0.14)
        _rows(axes, [name for name, _ in rows], label)

    return Chart(title, draw, note, size=_size([name for name, _ in rows]))


class Trace(NamedTuple):
    """The readings of one quantity in one run, and the band that they must stay within."""

    label: str
    times: Sequence[datetime]
    values: Sequence[float]
    mean: float
    limits: tuple[float, float] | None = None
    left_out: Sequence[tuple[datetime, float]] = ()


def _extremes(values: Sequence[float]) -> Sequence[int]:
    """The readings to draw: of a long log, the lowest and highest of each stretch."""
    step = -(-2 * len(values) // MAX_POINTS_DRAWN)
    if step <= 2:
        return range(len(values))
    stretches = (range(i, min(i + step, len(values))) for i in range(0, len(values), step))
    return sorted({pick(s, key=values.__getitem__) for s in stretches for pick in (min, max)})


def _draw_trace(axes: Any, trace: Trace, colour: str) -> None:
    drawn = [
        (trace.times[i].replace(tzinfo=None), trace.values[i]) for i in _extremes(trace.values)
    ]
    low, high = trace.limits or (-float("inf"), float("inf"))
    if drawn:
        ends = [min(drawn)[0], max(drawn)[0]]
        axes.plot(*zip(*drawn, strict=True), color=colour, linewidth=0.8, label=trace.label or None)
        axes.plot(ends, [trace.mean] * 2, color=INK, linewidth=0.7)
        if trace.limits:
            axes.fill_between(ends, low, high, color=GREEN, alpha=0.08, linewidth=0)
            axes.hlines([low, high], *ends, color=RED, linewidth=0.8, linestyle="--")
    if outside := [point for point in drawn if not low <= point[1] <= high]:
        axes.plot(*zip(*outside, strict=True), "o", color=RED, markersize=2.5)
    # A reading that was left out may be far off: it stands at the edge and sets no scale.
    bottom, top = axes.get_ylim()
    for when, value in trace.left_out[:MAX_POINTS_DRAWN]:
        at = min(max(value, bottom), top)
        axes.plot(when.replace(tzinfo=None), at, "x", color=MUTED, scaley=False, clip_on=False)


def readings_chart(title: str, traces: Sequence[Trace], label: str, note: str = "") -> Chart:
    """Readings against the clock, with their mean and limits; a cross marks one left out."""

    def draw(axes: "Axes") -> None:
        for trace, colour in zip(traces, cycle(c for c in COLOURS if c != RED)):
            _draw_trace(axes, trace, colour)
        date_axis(axes, most_ticks=6)
        axes.set_ylabel(label)
        if len(traces) > 1:
            legend(axes, above=True)

    return Chart(title, draw, note, size=(3.5, 2.2))
