"""The expansion line of the steam turbines, on an h-s chart and as a table."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.components.traits import LineMark, PressureRaiser, SteamExpander
from heatbalance.flowsheets.topology import End
from heatbalance.properties.water.steam import Steam
from heatbalance.properties.water.table import Properties
from heatbalance.reports.balance import steam_lines
from heatbalance.reports.balance.streams import Cases, plant_of
from heatbalance.reports.pages.blocks import (
    Cell,
    Chart,
    Named,
    Table,
    in_units,
    number,
    text_of,
    trimmed,
)
from heatbalance.reports.pages.callouts import Callout, place, settle
from heatbalance.reports.pages.charts import axis_label, legend
from heatbalance.reports.pages.plotting import COLOURS, DASHES, INK, MARKERS, MUTED
from heatbalance.reports.wording import named_together, spelt_out
from heatbalance.units.display import readable
from heatbalance.units.kinds import ENTHALPY, ENTROPY, PRESSURE, TEMPERATURE
from heatbalance.units.values import to_si

_GRID, _WARM = "#b4bcc8", "#dcc3ae"
_AT_EXHAUST = ("exhaust", "ELEP", "UEEP")
_MOISTURES = (4, 8, 12, 16, 20, 24)


class LineState(NamedTuple):
    """A state on the line, in coherent SI. One without a name is only a bend."""

    name: str
    p: float
    h: float
    s: float
    dryness: float


class Expansion(NamedTuple):
    """One turbine's line from its inlet to the ELEP, and the UEEP if that lies elsewhere."""

    turbine: str
    points: list[LineState]
    ueep: LineState | None
    after: str | None
    """The turbine that its steam comes from."""
    exhaust: str = ""
    """The stream that it ends in, if the turbine has several."""

    @property
    def ends(self) -> list[LineState]:
        return [*self.points, self.ueep] if self.ueep else self.points


def _states(balance: Balance, marks: Sequence[LineMark]) -> list[LineState]:
    values = balance.evaluate([x for _, s in marks for x in (s.p, s.h, s.s, s.dryness)])
    rows = np.reshape(values, (-1, 4)).tolist()
    return [LineState(mark.name, *row) for mark, row in zip(marks, rows, strict=True)]


def expansions(balance: Balance) -> list[Expansion]:
    """The line of each steam turbine, and a branch for each parallel exhaust."""
    flowsheet, found = balance.plant.flowsheet, []
    for turbine in flowsheet.components.values():
        if not isinstance(turbine, SteamExpander):
            continue
        marks, further = turbine.expansion_line(), turbine.parallel_lines()
        lines = {"outlet": (marks, turbine.outlet.state)} | {
            port: ([LineMark("", start), LineMark(marks[-1].name, end)], outlet)
            for port, (start, end, outlet) in further.items()
        }
        ahead = (source for _, source in flowsheet.upstream(turbine))
        source = next((s for s in ahead if isinstance(s, (SteamExpander, PressureRaiser))), None)
        after = source.name if isinstance(source, SteamExpander) else None
        for port, (own, outlet) in lines.items():
            *points, ueep = states = _states(balance, [*own, LineMark("UEEP", outlet)])
            stream = flowsheet.topology.main_stream(End(turbine.name, port)) if further else None
            if np.isfinite([state[1:] for state in states]).all():
                found.append(
                    Expansion(
                        turbine.name,
                        points,
                        ueep if points[-1].name == "ELEP" else None,
                        after if port == "outlet" else None,
                        stream.name if stream else "",
                    )
                )
    return found


def _xy(states: Sequence[LineState | Properties], units: str) -> tuple[list[float], list[float]]:
    return (
        [in_units(state.s, ENTROPY, units) for state in states],
        [in_units(state.h, ENTHALPY, units) for state in states],
    )


def _label_line(axes: Any, line: Any, text: str, colour: str, at_end: bool) -> None:
    """Write along a line, close to where it leaves the chart, unless other text is there."""
    points = axes.transData.transform(line.get_xydata())
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    steps = np.arange(0, min(along[-1], 50_000), 2.0)
    dense = np.column_stack([np.interp(steps, along, each) for each in points.T])
    frame = axes.get_window_extent().padded(-7)
    inside = dense[((dense > frame.min) & (dense < frame.max)).all(axis=1)]
    reach = 2 + 3 * len(text) // 2
    if len(inside) < 3 * reach:
        return
    here, ahead = inside[-reach - 1 :][:2] if at_end else inside[reach:][:2]
    angle = (math.degrees(math.atan2(*(ahead - here)[::-1])) + 90) % 180 - 90
    taken = [other.get_window_extent() for other in axes.texts]
    label = axes.text(
        *axes.transData.inverted().transform(here),
        text,
        rotation=angle,
        rotation_mode="anchor",
        ha="center",
        va="center",
        size=6.5,
        color=colour,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.6},
        in_layout=False,
    )
    if label.get_window_extent().count_overlaps(taken):
        label.remove()


def _round_pressures(units: str, low: float, high: float) -> Iterator[tuple[float, str]]:
    unit = PRESSURE.shown_in(units)
    for value in (factor * 10.0**power for power in range(-2, 5) for factor in (1, 2, 5)):
        if low < (p := to_si(value, unit, PRESSURE)) < high:
            yield p, f"{value:,g} {unit}"


def _background(axes: Any, steam: Steam, highest: float, units: str) -> None:
    """Isobars, isotherms, the saturation line and lines of constant moisture."""

    def draw(states: Sequence[Properties], **look: Any) -> Any:
        return axes.plot(*_xy(states, units), **{"linewidth": 0.5, "zorder": 1, **look})[0]

    settle(axes)
    highest = min(3 * highest, 60e6)
    line = draw(steam_lines.quality_line(steam, 1.0), color=INK, linewidth=0.9)
    _label_line(axes, line, "saturation", INK, at_end=True)
    for p, text in _round_pressures(units, 900, highest):
        _label_line(axes, draw(steam_lines.isobar(steam, p), color=_GRID), text, MUTED, True)
    for moisture in _MOISTURES:
        line = draw(steam_lines.quality_line(steam, 1 - moisture / 100), color=MUTED, dashes=(5, 3))
        _label_line(axes, line, f"{moisture} % moisture", MUTED, at_end=True)
    unit = TEMPERATURE.shown_in(units)
    for degrees in range(200, 1300, 100) if units == "us" else range(100, 750, 50):
        states = steam_lines.isotherm(steam, to_si(degrees, unit, TEMPERATURE), highest)
        _label_line(axes, draw(states, color=_WARM), f"{degrees:,} {unit}", "#a5754b", False)


def _draw_case(axes: Any, label: str, lines: Sequence[Expansion], look: int, units: str) -> None:
    colour, ends = COLOURS[look], {line.turbine: line.ends[-1] for line in reversed(lines)}
    marks: dict[str, Any] = {
        "color": colour,
        "marker": MARKERS[look],
        "fillstyle": "none" if look else "full",
    }
    marks |= {"markersize": 5 if look else 3.5, "markeredgewidth": 0.8, "zorder": 3}
    for line in lines:
        named = [place for place, point in enumerate(line.points) if point.name]
        own = label if line is lines[0] else None
        axes.plot(*_xy(line.points, units), **marks, ls=DASHES[look], markevery=named, label=own)
        if line.ueep:
            axes.plot(*_xy(line.ends[-2:], units), **marks, linestyle=":", linewidth=1)
        if line.after in ends:
            between = [ends[line.after], line.points[0]]
            axes.plot(*_xy(between, units), color=colour, linestyle=":", linewidth=0.8)


def _apart(one: LineState, other: LineState) -> bool:
    return abs(one.h - other.h) > 1 or abs(one.s - other.s) > 1e-3


def _callouts(lines: Sequence[Expansion], units: str) -> list[Callout]:
    found: list[tuple[str, LineState]] = []
    for line in lines:
        for point in line.ends:
            if point.name not in ("", "bowl") and all(_apart(point, p) for _, p in found):
                found.append((line.turbine, point))

    def text(turbine: str, point: LineState) -> str:
        at_exhaust = point.name in _AT_EXHAUST
        kind = readable(PRESSURE, point.p) if at_exhaust else PRESSURE
        p = text_of(trimmed(number(in_units(point.p, kind, units), 4)))
        return f"{spelt_out(turbine)} {point.name}, {p} {kind.shown_in(units)}"

    xs, ys = _xy([point for _, point in found], units)
    return [Callout(text(*each), x, y) for each, x, y in zip(found, xs, ys, strict=True)]


def _chart(steam: Steam, lines: dict[str, list[Expansion]], units: str) -> Chart:
    points = [point for case in lines.values() for line in case for point in line.ends]

    def draw(axes: Any) -> None:
        for look, (label, own) in enumerate(lines.items()):
            _draw_case(axes, label, own, look, units)
        s, h = [point.s for point in points], [point.h for point in points]
        across, up = max(0.25 * (max(s) - min(s)), 300), max(0.1 * (max(h) - min(h)), 80e3)
        axes.set(
            xlim=[in_units(edge, ENTROPY, units) for edge in (min(s) - across, max(s) + across)],
            ylim=[in_units(edge, ENTHALPY, units) for edge in (min(h) - up, max(h) + up)],
            xlabel=axis_label("Entropy s", ENTROPY, units),
            ylabel=axis_label("Enthalpy h", ENTHALPY, units),
        )
        axes.grid(visible=False)
        axes.minorticks_on()
        drawn = [line for line in axes.lines if line.get_linestyle() != ":"]
        legend(axes, above=True)
        _background(axes, steam, max(point.p for point in points), units)
        place(axes, _callouts(next(iter(lines.values())), units), drawn)

    note = (
        "The marks are calculated states, joined by straight lines. A dotted line is a change "
        "outside the blading, such as reheat."
    )
    note += f" The pressures beside the marks are those of {next(iter(lines))}." * (len(lines) > 1)
    if any(point.name == "UEEP" for point in points):
        note += " The ELEP is the end of the expansion line; the UEEP includes the exhaust loss."
    return Chart(f"Expansion line: {named_together(lines)}", draw, note, size=(7.0, 5.7))


def expansion_charts(cases: Cases, units: str) -> list[Chart]:
    """One chart of these few cases; none without a steam turbine."""
    lines = {label: found for label, b in cases.items() if (found := expansions(b))}
    return [_chart(plant_of(cases).flowsheet.settings.steam, lines, units)] if lines else []


def expansion_table(cases: Cases, units: str) -> Table:
    """The named points of every line. A bowl is left out where it has the inlet's state."""
    points: dict[tuple[str, str], dict[str, LineState]] = {}
    bowls = set()
    for label, balance in cases.items():
        for line in expansions(balance):
            if line.points[1].name == "bowl" and _apart(*line.points[:2]):
                bowls.add(line.turbine)
            for point in line.ends:
                which = f" ({line.exhaust})" if line.exhaust and point.name in _AT_EXHAUST else ""
                points.setdefault((line.turbine, point.name + which), {})[label] = point

    def cells(point: LineState | None) -> list[Cell]:
        if point is None:
            return [None] * 4
        return [
            number(in_units(point.p, PRESSURE, units), decimals=3 if units == "us" else 4),
            number(in_units(point.h, ENTHALPY, units), decimals=2),
            number(in_units(point.s, ENTROPY, units), decimals=4),
            number(100 * (1 - point.dryness), decimals=2) if point.dryness < 1 - 1e-6 else None,
        ]

    rows = [
        [
            Named(f"{spelt_out(turbine)} {name}", f"{turbine} {name}"),
            *(cell for label in cases for cell in cells(by_case.get(label))),
        ]
        for (turbine, name), by_case in points.items()
        if name and (name != "bowl" or turbine in bowls)
    ]
    header = [
        axis_label(*each, units) for each in (("p", PRESSURE), ("h", ENTHALPY), ("s", ENTROPY))
    ]
    header = ["Point", *[*header, "Moisture [%]"] * len(cases)]
    groups = ["", *(label for label in cases for _ in range(4))] * (len(cases) > 1)
    return Table("Points of the expansion line", header, rows, groups=groups)
