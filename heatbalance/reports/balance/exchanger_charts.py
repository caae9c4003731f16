"""Temperature against heat transferred (T-Q), for each HRSG and each heat exchanger."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.components.tracing import gas_paths
from heatbalance.components.traits import HeatRecovery, HeatTransfer
from heatbalance.reports.balance.streams import Cases, plant_of
from heatbalance.reports.pages.blocks import Chart, in_units
from heatbalance.reports.pages.callouts import Callout, place
from heatbalance.reports.pages.charts import axis_label, legend
from heatbalance.reports.pages.plotting import BLUE, MUTED, RED
from heatbalance.units.kinds import HEAT_FLOW, TEMPERATURE, TEMPERATURE_DIFFERENCE, Kind

_DUTY = Kind("heat flow", "W", "MW", HEAT_FLOW.us)


class Profile(NamedTuple):
    """One exchanger from its hot end, in coherent SI. Duty counts from the first one's."""

    exchanger: HeatTransfer
    duty: Sequence[float]
    hot: Sequence[float]
    cold: Sequence[float]


def profiles(balance: Balance, exchangers: Sequence[HeatTransfer]) -> list[Profile]:
    """The exchangers one after another, without any that passes no heat."""
    points = [exchanger.profile()[::-1] for exchanger in exchangers]
    values = iter(balance.evaluate([value for own in points for point in own for value in point]))
    found, passed = [], 0.0
    for exchanger, own in zip(exchangers, points, strict=True):
        duty, hot, cold = np.array([[next(values) for _ in point] for point in own]).T
        if duty[0] > 1e-3:
            passed += duty[0]
            found.append(Profile(exchanger, (passed - duty).tolist(), hot.tolist(), cold.tolist()))
    return found


def _degrees(balance: Balance, name: str, units: str) -> str:
    value = in_units(balance[name], TEMPERATURE_DIFFERENCE, units)
    return f"{value:z.1f} {TEMPERATURE_DIFFERENCE.shown_in(units)}".replace("-", "−")


def _callouts(balance: Balance, found: Sequence[Profile], units: str) -> Iterator[Callout]:
    for exchanger, duty, hot, cold in found:
        name, at = exchanger.name, int(np.argmin(np.subtract(hot, cold)))
        lines = [
            f"{word} {_degrees(balance, f'{name}.{word}', units)}"
            for word in ("pinch", "approach")
            if f"{name}.{word}" in balance.values
        ]
        if not lines:
            continue
        if isinstance(exchanger, HeatRecovery):
            lines, at = [name, *lines], -1
        x, y = in_units(duty[at], _DUTY, units), in_units(hot[at], TEMPERATURE, units)
        yield Callout("\n".join(lines), x, y)


def _name_sections(axes: Any, found: Sequence[Profile], units: str) -> None:
    """Above the chart, pushed apart where sections are narrower than their names are high."""
    total = found[-1].duty[-1]
    middles = np.array([(each.duty[0] + each.duty[-1]) / 2 / total for each in found])
    places, gap = middles.copy(), min(0.023, 1 / len(found))
    for _ in range(200):
        squeeze = np.maximum(gap - np.diff(places), 0) / 2
        places = np.clip(places - np.append(squeeze, 0) + np.insert(squeeze, 0, 0), 0, 1)
    for count, (each, middle, at) in enumerate(zip(found, middles, places, strict=True)):
        if count % 2:
            ends = (in_units(each.duty[end], _DUTY, units) for end in (0, -1))
            axes.axvspan(*ends, color="#f1f4f8", linewidth=0, zorder=0.2)
        name = each.exchanger.name
        name = name if len(name) <= 24 else f"{name[:23]}…"
        upright = {"rotation": 90, "ha": "center", "va": "bottom", "size": 7}
        axes.text(at, 1.045, name, transform=axes.transAxes, **upright)
        leader = {"color": MUTED, "linewidth": 0.5, "clip_on": False}
        axes.plot([middle, at], [1, 1.035], transform=axes.transAxes, **leader)


def _chart(title: str, balance: Balance, found: Sequence[Profile], units: str) -> Chart:
    alone = not isinstance(found[0].exchanger, HeatRecovery)
    names = ("Hot side", "Cold side") if alone else ("Gas", "Water and steam")

    def draw(axes: Any) -> None:
        for each in found:
            duty = [in_units(value, _DUTY, units) for value in each.duty]
            for side, name, colour in zip((each.hot, each.cold), names, (RED, BLUE), strict=True):
                degrees = [in_units(T, TEMPERATURE, units) for T in side]
                axes.plot(duty, degrees, color=colour, label=name if each is found[0] else None)
        drawn = list(axes.lines)
        axes.set(
            xlim=(0, in_units(found[-1].duty[-1], _DUTY, units)),
            xlabel=axis_label("Heat taken up, from the hot end", _DUTY, units),
            ylabel=axis_label("Temperature", TEMPERATURE, units),
        )
        legend(axes, loc="upper right")
        if not alone:
            axes.grid(axis="x", visible=False)
            _name_sections(axes, found, units)
        place(axes, list(_callouts(balance, found, units)), drawn, leaders=True)

    note = "The ends of each section are calculated states, joined by straight lines." * (not alone)
    return Chart(title, draw, note, size=(3.5, 2.6) if alone else (7.0, 4.15))


def exchanger_charts(cases: Cases, units: str) -> list[Chart]:
    """For each HRSG, and then each heat exchanger, a chart of every case."""
    flowsheet = plant_of(cases).flowsheet
    paths = gas_paths(flowsheet)
    groups: dict[str, Sequence[HeatTransfer]] = {
        "HRSG" + f" from {path[0].name}" * (len(paths) > 1): path for path in paths
    }
    groups |= {
        n: [c]
        for n, c in flowsheet.components.items()
        if isinstance(c, HeatTransfer) and not isinstance(c, HeatRecovery)
    }
    return [
        _chart(f"{name}: {label}", balance, found, units)
        for name, exchangers in groups.items()
        for label, balance in cases.items()
        if (found := profiles(balance, exchangers))
    ]
