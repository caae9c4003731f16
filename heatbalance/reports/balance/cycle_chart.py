"""The water and gas cycles on T-s charts."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.components.base import Component
from heatbalance.components.traits import (
    Boundary,
    ExhaustCondenser,
    Firing,
    GasCompressor,
    GasDuct,
    GasExpander,
    SteamExpander,
    SteamSupply,
)
from heatbalance.flowsheets.topology import LEAVING, End
from heatbalance.properties.fluid import GAS, WATER, State
from heatbalance.reports.balance import steam_lines
from heatbalance.reports.balance.streams import Cases, plant_of
from heatbalance.reports.pages.blocks import Chart, in_units
from heatbalance.reports.pages.callouts import Callout, place
from heatbalance.reports.pages.charts import axis_label, legend
from heatbalance.reports.pages.plotting import COLOURS, DASHES, MUTED
from heatbalance.reports.wording import named_together, spelt_out
from heatbalance.units.kinds import ENTROPY, TEMPERATURE

_LEAST_SHARE = 0.02
"""Of the largest flow through a turbine. A smaller one, such as a leak-off, is not drawn."""
_MAJOR = ("outlet", "gas_outlet", "hot_outlet", "cold_outlet", "drum_water")


class Leg(NamedTuple):
    """A change of state, as points in coherent SI."""

    s: Sequence[float]
    T: Sequence[float]
    major: bool = True
    """It is of the main flow, and not of the steam that a heater condenses."""


def _passages(balance: Balance, family: str, least: float) -> Iterator[tuple[str, str, bool]]:
    """The stream before and the stream after each component, and if they are the main flow."""
    flowsheet = balance.plant.flowsheet
    topology = flowsheet.topology
    for end, port in topology.ends(LEAVING):
        leaving = topology.at[end]
        entering = topology.at.get(End(end.component, port.of or ""))
        if (
            not entering
            or port.throttled
            or end.port == "cooling_outlet"
            or isinstance(flowsheet.components[end.component], SteamExpander)
            or flowsheet.flows[leaving[0].name].fluid.family != family
            or sum(balance[f"{stream.name}.m"] for stream in leaving) < least
        ):
            continue
        for stream in entering:
            if balance[f"{stream.name}.m"] >= least:
                yield stream.name, leaving[0].name, end.port in _MAJOR


def _values(balance: Balance, states: Sequence[State], *keys: str) -> list[list[float]]:
    found = balance.evaluate([getattr(state, key) for state in states for key in keys])
    return np.reshape(found, (-1, len(keys))).tolist()  # type: ignore[no-any-return]


def _turbines(balance: Balance, wanted: Any) -> list[Any]:
    components = balance.plant.flowsheet.components.values()
    return [c for c in components if isinstance(c, wanted) and c.name not in balance.idle.stopped]


def _least(balance: Balance, turbines: Sequence[Any]) -> float:
    return _LEAST_SHARE * max(balance.evaluate([turbine.inlet.m for turbine in turbines]))


def water_legs(balance: Balance) -> list[Leg]:
    """Empty without a steam turbine."""
    if not (turbines := _turbines(balance, SteamExpander)):
        return []
    flowsheet, pairs = balance.plant.flowsheet, []
    for turbine in turbines:
        line = [*(mark.state for mark in turbine.expansion_line()), turbine.outlet.state]
        pairs += [(*pair, True, True) for pair in pairwise(line)]
        feeding = flowsheet.topology.at[End(turbine.name, "inlet")]
        pairs += [
            (flowsheet.flows[s.name].state, line[0], True, False)
            for s in feeding
            if not balance.idle.covers(s.name)
        ]
    for before, after, major in _passages(balance, WATER, _least(balance, turbines)):
        pairs.append((flowsheet.flows[before].state, flowsheet.flows[after].state, major, False))
    rows = _values(balance, [s for pair in pairs for s in pair[:2]], "p", "coordinate", "s", "T")
    legs = []
    for (*_, major, expands), start, end in zip(pairs, rows[::2], rows[1::2], strict=True):
        if expands or not 0.5 < start[0] / end[0] < 2:
            aside = not expands and end[0] < start[0]  # a drive turbine, or a let-down valve
            legs.append(Leg([start[2], end[2]], [start[3], end[3]], major and not aside))
        elif np.isfinite([*start, *end]).all():
            places = steam_lines.Place(*start[:2]), steam_lines.Place(*end[:2])
            states = steam_lines.path(flowsheet.settings.steam, *places)
            legs.append(Leg([state.s for state in states], [state.T for state in states], major))
    return legs


def gas_legs(balance: Balance) -> list[Leg]:
    """Empty without a gas turbine. Along a leg, ln T is linear in s."""
    # Of an engine that is seen only from outside, the states within are not known.
    if not (turbines := [t for t in _turbines(balance, GasExpander) if not isinstance(t, Firing)]):
        return []
    flows, legs = balance.plant.flowsheet.flows, []
    for before, after, major in _passages(balance, GAS, 15 * _least(balance, turbines)):
        if flows[before].fluid.family == GAS:
            s = np.linspace(balance[f"{before}.s"], balance[f"{after}.s"], 16)
            T = np.geomspace(balance[f"{before}.T"], balance[f"{after}.T"], 16)
            legs.append(Leg(s.tolist(), T.tolist(), major))
    return legs


def _xy(s: Sequence[float], T: Sequence[float], units: str) -> tuple[list[float], list[float]]:
    return [in_units(x, ENTROPY, units) for x in s], [in_units(y, TEMPERATURE, units) for y in T]


def _is_landmark(component: Component, balance: Balance) -> bool:
    if isinstance(component, SteamSupply):
        return End(component.name, "inlet") in balance.plant.flowsheet.topology.at
    is_stack = isinstance(component, GasDuct) and isinstance(component, Boundary)
    machines = SteamExpander | GasExpander | GasCompressor | ExhaustCondenser
    return is_stack or isinstance(component, machines)


def _callouts(balance: Balance, family: str, units: str) -> list[Callout]:
    """The largest stream into and out of each turbine, condenser, boiler and combustor."""
    flowsheet, found = balance.plant.flowsheet, dict[tuple[float, float], str]()
    landmarks = [each for each in flowsheet.components.values() if _is_landmark(each, balance)]
    for end in (End(each.name, port) for each in landmarks for port in ("inlet", "outlet")):
        names = [stream.name for stream in flowsheet.topology.at.get(end, ())]
        name = max(names, key=lambda stream: balance[f"{stream}.m"], default=None)
        if name and flowsheet.flows[name].fluid.family == family:
            (s,), (T,) = _xy([balance[f"{name}.s"]], [balance[f"{name}.T"]], units)
            found.setdefault((s, T), name)
    return [Callout(spelt_out(name), *point) for point, name in found.items()]


def _chart(cases: Cases, legs: dict[str, list[Leg]], family: str, units: str) -> Chart:
    def draw(axes: Any) -> None:
        for look, (label, own) in enumerate(legs.items()):
            for leg in own:
                # The same condensing lines again, for each further case, would only blur them.
                if leg.major or not look:
                    axes.plot(
                        *_xy(leg.s, leg.T, units),
                        color=COLOURS[look],
                        linestyle=DASHES[look],
                        linewidth=1.3 if leg.major else 0.5,
                        label=label if leg is own[0] else None,
                    )
        drawn, callouts = list(axes.lines), _callouts(cases[next(iter(legs))], family, units)
        for callout in callouts:
            axes.plot(callout.x, callout.y, "o", color=COLOURS[0])
        if family == WATER:
            steam = plant_of(cases).flowsheet.settings.steam
            dome = [*steam_lines.quality_line(steam, 0), *steam_lines.quality_line(steam, 1)[::-1]]
            outline = _xy([state.s for state in dome], [state.T for state in dome], units)
            axes.fill(*outline, facecolor="#f1f4f8", edgecolor=MUTED, linewidth=0.7, zorder=0.4)
        axes.margins(0.02 if family == WATER else 0.1, 0.08)
        axes.set_xlabel(axis_label("Entropy s", ENTROPY, units))
        axes.set_ylabel(axis_label("Temperature T", TEMPERATURE, units))
        legend(axes, above=True)
        place(axes, callouts, drawn)

    if family == WATER:
        title, note = "Steam cycle", "Wet steam is shaded."
        thin = any(not leg.major for leg in next(iter(legs.values())))
        note += " Thin lines are side flows, such as heating steam." * thin
    else:
        title, note = "Gas cycle", "Combustion and cooling air change the gas's composition."
    note += " The ends of each line are calculated states. The path between them is only sketched."
    return Chart(f"{title}: {named_together(legs)}", draw, note, size=(7.0, 3.7))


def cycle_charts(cases: Cases, units: str) -> list[Chart]:
    """A chart of these few cases for the gas turbines, and one for the steam turbines."""
    charts = []
    for family, legs_of in ((GAS, gas_legs), (WATER, water_legs)):
        if legs := {label: found for label, b in cases.items() if (found := legs_of(b))}:
            charts.append(_chart(cases, legs, family, units))
    return charts
