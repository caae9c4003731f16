"""The curves of a whole plant: P = (P_test + ΣΔ) Πα, and Q = (Q_test + Σω) Πβ.

The test boundary is the model's own, and only what crosses it is corrected.
"""

import networkx as nx

from heatbalance.components.traits import Atmosphere, ExhaustCondenser, Firing
from heatbalance.studies.curve_generation.standard_set import StandardSet
from heatbalance.testcodes import conditions
from heatbalance.units.kinds import FRACTION, MASS_FLOW, TEMPERATURE

_SIDE_FLOW = 0.02
"""Of the plant's largest steam flow: the reach of a flow that is zero at the reference."""
_LARGEST_SIDE_FLOW = 0.25
"""Of the same. A test may isolate a smaller flow, but the plant may not run without a larger."""


def ptc46(ready: StandardSet) -> None:
    """Amounts for what is exported, taken in, fired or rejected; factors for air and fuel."""
    conditions.net_outputs(ready)
    _air(ready)
    conditions.chilling(ready)
    conditions.fuel_temperature(ready)
    conditions.fuel(ready)
    conditions.shaft(ready, additive=True)
    conditions.duct_firing(ready)
    conditions.blowdown(ready)
    conditions.injected_water(ready, additive=True)
    _water_and_steam(ready)
    for condenser in ready.all(ExhaustCondenser):
        if ready.is_setting(p := f"{condenser.name}.p"):
            below, above = 0.4 * ready.solved[p], 0.75 * ready.solved[p]
            ready.around("Condenser pressure", p, below, above, additive=True)
    for name in ready.keep_stand_ins():
        if reach := _reach(ready, name):
            ready.around(f"Given at the reference: {name}", name, reach, additive=True)
    ready.holds = (
        "Along each curve the control laws, the load settings and what is in service stay as in "
        "the case. Amounts are added first, and the sums are then multiplied by the factors."
    )
    ready.missing(None, "degradation or auxiliary loads: those are matters of agreement")


def _reach(ready: StandardSet, name: str) -> float:
    """To each side of a given value: a tenth of it, but a useful width if it is near zero."""
    kind = ready.solved.kind(name)
    if kind.unit == TEMPERATURE.unit:
        return 8
    least = {FRACTION: 0.005, MASS_FLOW: _SIDE_FLOW * _largest_steam_flow(ready)}
    return max(0.1 * abs(ready.solved[name]), least.get(kind, 0))


def _largest_steam_flow(ready: StandardSet) -> float:
    solved, streams = ready.solved, ready.solved.plant.flowsheet.topology.streams
    steam = (name for name in streams if solved.values.get(f"{name}.x", 0) > 0.5)
    return max((solved[f"{name}.m"] for name in steam), default=1)


def _air(ready: StandardSet) -> None:
    """The air that is burnt has factors. Air that only cools, if it is another, has amounts."""
    graph, airs = ready.solved.plant.flowsheet.topology.graph, ready.all(Atmosphere)
    burners = {burner.name for burner in ready.all(Firing)}
    burnt = [air for air in airs if burners & nx.descendants(graph, air.name)]
    for air in burnt or airs[:1]:
        conditions.weather(ready, air)
    for air in (air for air in airs if air not in (burnt or airs[:1])):
        ready.around(f"Cooling air temperature: {air.name}", f"{air.name}.T", 20, additive=True)
        humidity = f"{air.name}.relative_humidity"
        ready.around(f"Cooling air humidity: {air.name}", humidity, 1, additive=True)
    ready.missing(airs, "the weather: the model has no Ambient")


def _water_and_steam(ready: StandardSet) -> None:
    solved, streams = ready.solved, ready.solved.plant.flowsheet.topology.streams
    largest = _largest_steam_flow(ready)
    controlled = set[int]()
    for entering in (True, False):
        for stream in conditions.water_crossing(ready, entering):
            name, flow = stream.name, solved[f"{stream.name}.m"]
            if _lacks_curve(ready, m := f"{name}.m"):
                add = ready.from_zero if flow < _LARGEST_SIDE_FLOW * largest else ready.around
                add(f"Flow: {name}", m, 0.3 * flow or _SIDE_FLOW * largest, additive=True)
            if entering and flow and _lacks_curve(ready, T := f"{name}.T"):
                ready.around(f"Temperature: {name}", T, 12, additive=True)
            if conditions.is_steam(ready, stream) and flow:
                setting = _pressure_setting(ready, name, upstream=not entering)
                if setting is not None and setting not in controlled:
                    controlled.add(setting)
                    p = ready.read_at(f"{name}.p", solved.plant.algebra.members[setting][0].name)
                    ready.around(f"Pressure: {name}", p, 0.1 * solved[p], additive=True)
    # A flash tank or a mixer may part a given blowdown from the streams that cross the boundary.
    for name, stream in streams.items():
        if conditions.is_blowdown(stream) and _lacks_curve(ready, m := f"{name}.m"):
            ready.from_zero(f"Blowdown: {name}", m, _SIDE_FLOW * largest, additive=True)


def _lacks_curve(ready: StandardSet, name: str) -> bool:
    return ready.is_setting(name) and not ready.varies(name)


def _pressure_setting(ready: StandardSet, stream: str, upstream: bool) -> int | None:
    """The slot of the set pressure that a stream's follows, through any pipes and valves."""
    plant = ready.solved.plant
    lines, line = plant.flowsheet.lines, [plant.flowsheet.flows[stream]]
    for flow in line:
        if ready.is_setting(name := plant.flowsheet.system[flow.p].name):
            return plant.slot(name)
        steps = lines.before(flow) if upstream else lines.after(flow)
        line += [other for other, _ in steps if other not in line]
    return None
