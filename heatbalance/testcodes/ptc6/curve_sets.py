"""The steam-turbine curves of ASME PTC 6: Group 1 (the cycle) and Group 2 (the turbine).

Along every curve the stages keep their flow coefficients and efficiencies, the heaters their
TTD and DCA, and the throttle, reheat and exhaust conditions their values unless they are varied.
"""

from collections.abc import Collection, Iterator

import networkx as nx

from heatbalance.cases.beyond_exhaust import cooling_side
from heatbalance.cases.case import chain
from heatbalance.cases.survey import OUTSIDE, Survey
from heatbalance.components.base import Component
from heatbalance.components.common.piping import Sink
from heatbalance.components.traits import (
    Boundary,
    ExhaustCondenser,
    FeedHeater,
    InLine,
    PowerGrid,
    ShaftLoad,
    SteamExpander,
    SteamReheater,
    SteamSupply,
)
from heatbalance.errors import InputError, listing
from heatbalance.flowsheets.topology import End, Stream
from heatbalance.studies.curve_generation.standard_set import StandardSet
from heatbalance.testcodes.conditions import is_blowdown, is_steam

_NEAR_CRITICAL = 22e6
_LEAST_TTD, _USEFUL_SUPERHEAT = 0.5, 10.0
_BEST_DRIVE = 0.95
"""The highest efficiency of a pump turbine that the range of its steam may imply."""
_NOT_OF_THE_CYCLE = (ShaftLoad, PowerGrid)
_OF_THE_LOOP = (SteamSupply, SteamReheater, SteamExpander, ExhaustCondenser, FeedHeater)
_OF_LINES = ("line_", "scavenging")
_ALSO_HELD = (
    "The turbine's stages, the heaters' TTDs and DCAs, and the sprays and steam conditions that "
    "are not varied stay as in the case."
)


class _Cycle:
    """The places in a steam cycle that PTC 6 names."""

    def __init__(self, ready: StandardSet) -> None:
        self.ready, self.site = ready, ready.solved.plant.flowsheet
        supplies = [s for s in ready.all(SteamSupply) if not isinstance(s, Boundary)]
        self.boiler_sections = ready.some(supplies, "Boiler or a SteamGenerator")
        self.boilers = [
            boiler
            for boiler in supplies
            if set(supplies).isdisjoint(self.site.lines.passage(boiler, upstream=False))
        ]
        """The last section of each."""
        self.turbine = self._first_turbine()
        self.throttle = self.stream(self.turbine.name, "inlet")
        if self.boilers[1:] and ready.streams(self.turbine, "inlet")[1:]:
            self.throttle = f"{self.turbine.name}.inlet"
        self.reheaters = {
            r: self.site.at_turbine(r, r.outlet, upstream=False).scope.prefix
            for r in ready.all(SteamReheater)
            if not any(isinstance(c, SteamReheater) for c in self._line(r, upstream=False))
        }
        """The last section of each reheater, with its hot reheat stream."""
        self.sprays = list(self._sprays())
        self.heaters = [heater for heater in ready.all(FeedHeater) if ready.has(heater, "ttd")]
        self.condensers = ready.all(ExhaustCondenser)
        self.exhaust_pressures = list(dict.fromkeys(map(self._exhaust_pressure, self.condensers)))
        whole = f"{self.turbine.name}.main_steam_flow"
        self.main_steam = whole if whole in self.site.system.names else f"{self.throttle}.m"
        """The throttle flow, plus any main steam that heats the reheaters."""
        self.steam_states = [self._steam_state(boiler) for boiler in self.boilers]
        self.reactor_powers = [
            f"{boiler.name}.thermal_power"
            for boiler in self.boilers
            if ready.has(boiler, "thermal_power")
        ]
        self._keep_conditions()
        self._name_surroundings()

    def _line(self, component: Component, upstream: bool) -> list[Component]:
        """What lies between a component and the next turbine."""
        streams = self.site.lines.to_turbine(component, upstream=upstream)[:-1]
        ends = (stream.source if upstream else stream.target for stream in streams)
        return [self.site.components[end.component] for end in ends]

    def _sprays(self) -> Iterator[tuple[str, Stream]]:
        """The water that joins the main steam or the reheat steam, each with its curve's title."""
        ready = self.ready
        boilers = self.boiler_sections
        main = [*boilers, *(c for boiler in boilers for c in self._line(boiler, upstream=False))]
        reheat = [
            component
            for reheater in self.reheaters
            for component in (*self._line(reheater, True), reheater, *self._line(reheater, False))
        ]
        for title, components in (("Main steam spray", main), ("Reheat spray", reheat)):
            for component in dict.fromkeys(components):
                joining = ready.streams(component, "inlet") if component not in boilers else []
                water = (s for s in joining if not is_steam(ready, s))
                mixed = [s for s in water if ready.is_setting(f"{s.name}.m")]
                yield from ((title, s) for s in (*ready.streams(component, "spray"), *mixed))

    def _name_surroundings(self) -> None:
        """The turbine and its generator are under test. The rest of the cycle is a condition.

        A moisture separator reheater comes with the turbine (PTC 6A, section 9), but the lines
        that supply and vent its heating steam do not.
        """
        tested = set[Component](self.ready.all(SteamExpander))
        for turbine in self.ready.all(SteamExpander):
            between = self._line(turbine, upstream=True)
            if not any(isinstance(component, SteamReheater) for component in between):
                tested.update(between)
        others = (c for c in self.ready.all(Component) if c not in tested)
        self.ready.surroundings += [c.name for c in others if not isinstance(c, _NOT_OF_THE_CYCLE)]
        of_lines = (n for n in self.site.system.names if n.rpartition(".")[2].startswith(_OF_LINES))
        self.ready.surroundings += of_lines

    def _first_turbine(self) -> SteamExpander:
        """The turbine that the boilers feed, directly or else through a header."""
        turbines = self.ready.all(SteamExpander)
        direct = [t for t in turbines if self.site.supply(t)[0] in self.boilers]
        leading = [t for t in turbines if self.site.leads(t, SteamExpander)]
        return self.ready.one(direct or leading, "SteamTurbine that a boiler feeds")

    def _steam_state(self, boiler: Component) -> str:
        """The moisture or the temperature at the throttle. Several boilers each have their own."""
        ready, solved, moisture = self.ready, self.ready.solved, f"{boiler.name}.moisture"
        outlet = self.stream(boiler.name, "outlet")
        place = outlet if self.boilers[1:] else self.throttle
        state = f"{place}.{'x' if solved.values.get(f'{place}.x', 1) < 1 else 'T'}"
        if ready.has(boiler, "moisture") and (solved[moisture] > 0 or solved.input(moisture)):
            is_piped = solved.plant.slot(f"{place}.h") != solved.plant.slot(f"{outlet}.h")
            return ready.read_at(state, moisture) if is_piped else moisture
        return state

    def _exhaust_pressure(self, condenser: ExhaustCondenser) -> str:
        """At the turbine's end of any duct."""
        ducts = self.site.lines.to_turbine(condenser, upstream=True)
        shell = f"{condenser.name}.p"
        return self.ready.read_at(f"{ducts[-1].name}.p", shell) if ducts else shell

    def stream(self, component: str, port: str) -> str:
        """The stream at a port that carries the most, and not a loss that branches off there."""
        streams, solved = self.site.topology.at.get(End(component, port), []), self.ready.solved
        names = (stream.name for stream in streams)
        return max(names, key=lambda name: solved.values.get(f"{name}.m", 0), default="")

    def _keep_conditions(self) -> None:
        ready = self.ready
        ready.constant += [f"{self.throttle}.p", *self.steam_states]
        for reheater, hot in self.reheaters.items():
            ready.constant += [f"{hot}.T", self.reheat_loss(reheater)]
        ready.constant += [f"{stream.name}.m" for _, stream in self.sprays]
        ready.constant += self.exhaust_pressures
        # The cycle ends at the exhaust pressure, whatever the tubes would need to give that.
        ready.outside += [name for c in self.condensers for name in cooling_side(self.site, c)]
        # A gland or ejector condenser keeps its steam flow, so its TTD is only a result.
        ready.constant += ready.measuring_hardware(f"{heater.name}.ttd" for heater in self.heaters)
        for heater in self.heaters:
            if ready.solved.values.get(f"{heater.name}.drain_subcooling", 0) > 1e-6:
                ready.constant.append(f"{heater.name}.dca")

    def keep_load(self, load: str) -> None:
        """Give this variable along every curve. A family over load must be drawn by it."""
        ready, plant = self.ready, self.ready.solved.plant
        valves, flow = self.turbine.inlet_valves(), f"{self.throttle}.m"
        position, capacity = ready.names(valves.position), ready.names(valves.capacity)
        ready.constant.append(load)
        ready.load += [load, flow, self.main_steam, *position]
        ready.opening, ready.slides = position, not valves.govern
        by = ready.by.name if ready.by else ""
        machines = self.site.components.values()
        loads = ready.names(v for machine in machines for v in machine.measures_of_load())
        if by and by != load and plant.slot(by) in map(plant.slot, [flow, *loads, "plant.power"]):
            raise InputError(f"this set states the load as {load}. Draw its family by that.")
        valves_stay = load in (flow, self.main_steam) and by != load
        if valves_stay and getattr(self.turbine, "flow_law", "") == "ellipse":
            ready.unchoked_flow = load
        if valves_stay or not valves.govern:
            # The flow is given too, so what the first stage can swallow takes up any difference.
            ready.constant += [*position, *ready.names(valves.efficiencies if valves_stay else ())]
            ready.free += capacity
        elif ready.solved.stage.spec.case.relation == "group1":
            # An off-design case would go back to the test's, and so not start from this case.
            ready.constant += capacity
            ready.load += capacity

    @property
    def also_held(self) -> str:
        """What every set keeps besides the load, in words."""
        later = (
            turbine for turbine in self.ready.all(SteamExpander) if turbine is not self.turbine
        )
        if governed := [turbine.name for turbine in later if turbine.inlet_valves().govern]:
            moving = f"The valves of {listing(governed)} move, to keep the pressure ahead of them."
            return f"{moving} {_ALSO_HELD}"
        return _ALSO_HELD

    def arrival(self, stream: Stream) -> Stream:
        """The last stream of a line, past any pipes and valves."""
        seen = set()
        while isinstance((target := self.site.components[stream.target.component]), InLine):
            if target.name in seen:
                break
            seen.add(target.name)
            stream = self.ready.streams(target, "outlet")[0]
        return stream

    def is_lost(self, stream: Stream) -> bool:
        """Whether any of its water leaves the cycle, through whatever tanks, coolers and valves.

        The search ends where the water is back in the cycle, and at the next given flow.
        """
        ahead = [stream]
        for each in ahead:
            if isinstance(self.site.components[each.target.component], Sink):
                return True
            ahead += [after for after in self._onward(each) if after not in ahead]
        return False

    def _onward(self, stream: Stream) -> list[Stream]:
        solved, target = self.ready.solved, self.site.components[stream.target.component]
        if isinstance(target, _OF_THE_LOOP) or target.shaft_members():
            return []
        streams, slot = self.site.topology.streams.values(), solved.plant.slot
        leaving = {f"{s.name}.m": s for s in streams if s.source.component == target.name}
        if same := [s for m, s in leaving.items() if slot(m) == slot(f"{stream.name}.m")]:
            return same
        others = (s for s in streams if s.target.component == target.name and s is not stream)
        if any(solved.values.get(f"{s.name}.m", 0) > solved[self.main_steam] / 2 for s in others):
            return []
        return [s for m, s in leaving.items() if not self.ready.is_setting(m)]

    def reheat_loss(self, reheater: SteamReheater) -> str:
        """PTC 6 takes it from one turbine to the next."""
        is_piped = getattr(reheater, "is_piped", False)
        return f"{reheater.name}.{'system_loss' if is_piped else 'pressure_loss'}"

    def top_heaters(self) -> list[Component]:
        """The last heater of each string that feeds the boiler, even if it has a bypass."""
        heaters = dict.fromkeys(h for boiler in self.boilers for h in self._heaters_before(boiler))
        lower = {earlier for heater in heaters for earlier in self._heaters_before(heater)}
        kept = (heater for heater in heaters if f"{heater.name}.ttd" in self.ready.constant)
        return [heater for heater in kept if heater not in lower]

    def _heaters_before(self, last: Component) -> Iterator[Component]:
        """The heaters whose water reaches this component, the nearest first."""
        ahead = [(last, "inlet")]
        for component, port in ahead:
            if component in self.heaters and component is not last:
                yield component
            # A drain that joins the feedwater, or a turbine, would lead round the cycle again.
            if not isinstance(component, ExhaustCondenser | SteamExpander):
                ends = (stream.source for stream in self.ready.streams(component, port))
                found = dict.fromkeys(
                    (
                        self.site.components[end.component],
                        self.site.topology.port(end).of or "inlet",
                    )
                    for end in ends
                    if not end.port.startswith("drain")
                )
                ahead += [source for source in found if source not in ahead]

    def lowest_ttd(self, heater: Component) -> float | None:
        """Only superheated steam can heat the water above the shell's saturation temperature."""
        if not isinstance(heater, FeedHeater):
            return None
        (superheat,) = self.ready.solved.evaluate([heater.steam.T - heater.saturation_temperature])
        return _LEAST_TTD if superheat < _USEFUL_SUPERHEAT else None

    def own_streams(self) -> set[str]:
        """The streams of the cycle's own water, as against its cooling water."""
        survey, parts = Survey(self.site), self.site.components
        # One Source or Sink may serve both, but that does not make them one circuit.
        crossing = {
            survey.stream_flows[name]
            for name, stream in self.site.topology.streams.items()
            if any(isinstance(parts[e.component], Boundary) for e in (stream.source, stream.target))
        }
        graph = nx.Graph(ends for slot, ends in survey.balanced.items() if slot not in crossing)
        graph.remove_nodes_from([OUTSIDE])
        ends = {name: set(survey.balanced[slot]) for name, slot in survey.stream_flows.items()}
        main_steam = ends[self.stream(self.turbine.name, "inlet")]
        circuit = set().union(*(c for c in nx.connected_components(graph) if c & main_steam))
        return {name for name, rows in ends.items() if rows & circuit}


def group2(ready: StandardSet) -> None:
    """At constant valve opening: the throttle flow follows the steam conditions."""
    cycle = _Cycle(ready)
    ready.valves = cycle.throttle
    cycle.keep_load(f"{cycle.throttle}.m")
    heat = "reactor power" if cycle.reactor_powers else "heat input"
    ready.holds = (
        "Along each curve the main steam valves keep their opening, so the throttle flow goes "
        f"with √(p/v) and the {heat} follows. {cycle.also_held}"
    )
    if given := list(filter(ready.solved.input, cycle.reactor_powers)):
        ready.notes.append(
            f"Case {ready.solved.case} gives {listing(given)}, but this set keeps the valve "
            "opening instead. To keep the reactor power, use the set ptc6-group2-reactor."
        )
    _steam_conditions(cycle)


def group2_at_reactor_power(ready: StandardSet) -> None:
    """At constant thermal power: the valves move."""
    cycle = _Cycle(ready)
    ready.some([b for b in cycle.boilers if ready.has(b, "thermal_power")], "SteamGenerator")
    power = "plant.heat_input" if cycle.boilers[1:] else cycle.reactor_powers[0]
    cycle.keep_load(power)
    ready.kept_heat = power
    ready.holds = (
        f"Along each curve {power} stays constant, and the main steam valves move. "
        f"{cycle.also_held}"
    )
    _steam_conditions(cycle)


def _steam_conditions(cycle: _Cycle) -> None:
    ready = cycle.ready
    pressure = f"{cycle.throttle}.p"
    ready.around("Throttle pressure", pressure, 0.05 * ready.solved[pressure])
    for state in cycle.steam_states:
        if state.endswith(".moisture"):
            ready.around("Throttle moisture", state, 0.005)
        elif state.endswith(".x"):
            ready.around("Throttle moisture: as quality", state, 0.005)
        else:
            ready.around("Throttle temperature", state, _reach_of_temperature(cycle, state))
    for reheater, hot in cycle.reheaters.items():
        ready.around("Reheat temperature", f"{hot}.T", 25)
        ready.around("Reheater pressure drop", cycle.reheat_loss(reheater), 0.04)
    for name in cycle.exhaust_pressures:
        p = ready.solved[name]
        ready.around("Exhaust pressure", name, 0.4 * p, 0.75 * p)
    ready.missing(cycle.reheaters, "reheat temperature or pressure drop: the model has no Reheater")
    ready.missing(cycle.condensers, "exhaust pressure: the model has no Condenser")
    later = [turbine for turbine in ready.all(SteamExpander) if turbine is not cycle.turbine]
    if cycle.reheaters and any(getattr(turbine, "flow_law", "") == "w/p" for turbine in later):
        ready.notes.append(
            'With flow_law = "w/p", stage pressures do not follow the reheat temperature. '
            "Another law gives a truer curve for it."
        )


def _reach_of_temperature(cycle: _Cycle, temperature: str) -> float:
    """25 K, or less where that would come near saturation, from the case or the reference."""
    p, T = max(cycle.ready.centres(f"{cycle.throttle}.p")), min(cycle.ready.centres(temperature))
    boiling = float(cycle.turbine.steam_tables.saturation_temperature(min(p, _NEAR_CRITICAL)))
    return max(min(25.0, 0.7 * (T - boiling)), 0.1)


def group1(ready: StandardSet) -> None:
    """At constant throttle flow, of which the other flows are shares, as in PTC 6A, section 8A."""
    cycle = _Cycle(ready)
    flow = ready.read_at(cycle.main_steam, throttle := f"{cycle.throttle}.m")
    cycle.keep_load(flow)
    held = "throttle flow" if flow == throttle else "sum of the throttle and reheater steam flows"
    ready.holds = f"Along each curve the {held} stays constant. {cycle.also_held}"
    for top in (tops := cycle.top_heaters()):
        which = f": {top.name}" * (len(tops) > 1)
        ready.around(f"Top heater TTD{which}", f"{top.name}.ttd", 5, floor=cycle.lowest_ttd(top))
        if ready.has(top, "line_loss"):
            ready.around(f"Top heater line loss{which}", f"{top.name}.line_loss", 0.04)
    ready.missing(tops, "the top heater: no FeedwaterHeater feeds the boiler")
    for title, stream in cycle.sprays:
        ready.from_zero(title, f"{stream.name}.m", 0.05, per=flow)
    ready.missing(cycle.sprays, "sprays: none is connected")
    _auxiliary_flows(cycle, flow)
    for condenser in cycle.condensers:
        if (subcooling := f"{condenser.name}.subcooling") in cycle.site.system.names:
            ready.around("Condensate subcooling", subcooling, 5)


def _auxiliary_flows(cycle: _Cycle, flow: str) -> None:
    """Flows that the operator sets, and that bypass the turbine, or leave or enter the cycle."""
    ready, topology = cycle.ready, cycle.site.topology
    own, slot = cycle.own_streams(), ready.solved.plant.slot
    replaced = _losses_are_replaced(cycle, own)
    lines: dict[int, tuple[str, str]] = {}
    ranks: dict[int, tuple[bool, ...]] = {}
    given = {
        key for case in chain(ready.solved.plant.cases, ready.solved.case) for key in case.given
    }
    for name, stream in topology.streams.items():
        if name not in own or not ready.is_setting(f"{name}.m") or ready.varies(f"{name}.m"):
            continue
        last = cycle.arrival(stream)
        if not (title := _side_flow(cycle, stream, last, replaced)):
            continue
        # The streams of one line have one flow. Its curve takes the name that the user knows.
        key = f"{name}.m"
        asked = {each.partition(" / ")[0] for each in ready.asked}
        rank = not asked.isdisjoint([key, f"{title}: {name}"]), key in given, stream is last
        if rank > ranks.get(slot(key), ()):
            lines[slot(key)], ranks[slot(key)] = (title, name), rank
    found = {title for title, _ in lines.values()}
    for title, name in lines.values():
        ready.from_zero(f"{title}: {name}", f"{name}.m", 0.02, per=flow)
    drives = (c for c in ready.all(Component) if c.shaft_members() and ready.streams(c, "inlet"))
    for drive in drives:
        steam = f"{cycle.stream(drive.name, 'inlet')}.m"
        # No turbine could drive its pump on much less steam, and a small one takes under 1 %.
        less = min(0.01, 0.3 * min(ready.centres(steam, flow)))
        efficiency = ready.solved.values.get(f"{drive.name}.efficiency", 0) / _BEST_DRIVE
        least = efficiency * ready.centres(steam, flow)[0]
        ready.around("Pump turbine steam", steam, less, 0.01, per=flow, floor=least)
    ready.missing(
        "Auxiliary extraction" in found,
        "auxiliary extraction: no given flow of steam is led to a condenser or a heater's shell",
    )
    ready.missing("Make-up" in found, "make-up: none is given, and none replaces a given loss")


def _losses_are_replaced(cycle: _Cycle, own: Collection[str]) -> bool:
    """Whether make-up or stored water follows a loss. If not, another loss would have to shrink."""
    ready = cycle.ready
    supplies = [
        f"{stream.name}.m"
        for boundary in ready.all(Boundary)
        for stream in ready.streams(boundary, "outlet")
        if stream.name in own
    ]
    stores = (f"{c.name}.from_storage" for c in ready.all(Component))
    supplies += [name for name in stores if ready.solved.values.get(name)]
    return not all(map(ready.is_setting, supplies))


def _side_flow(cycle: _Cycle, stream: Stream, last: Stream, replaced: bool) -> str:
    """What PTC 6 calls the given flow of a line that ends in `last`; empty if it has no curve."""
    ready, parts = cycle.ready, cycle.site.components
    target, port = parts[last.target.component], last.target.port
    is_water = not is_steam(ready, stream)
    enters = isinstance(parts[stream.source.component], Boundary)
    if port == "makeup" or (enters and is_water) or (replaced and cycle.is_lost(stream)):
        return "Make-up"
    if is_blowdown(stream):
        return "Blowdown"
    returns = port != "inlet" if isinstance(target, ExhaustCondenser) else port == "shell"
    is_leak = cycle.site.topology.port(stream.source).throttled
    return "Auxiliary extraction" if returns and not (is_water or is_leak) else ""
