"""The checks that every component gets, built from its ports and its variables alone.

They are `general`: a component's own check of the same fault has the better words, and hides them.
"""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import NamedTuple

import casadi as ca

from heatbalance.components.base import Component, Part
from heatbalance.components.declarations import Inlet, Port, Variable
from heatbalance.components.flow import Flow, Inflow
from heatbalance.components.traits import Boundary, Firing
from heatbalance.flowsheets.topology import ENTERING, End, Topology
from heatbalance.properties.fluid import GAS, WATER
from heatbalance.properties.water.steam import LIQUID, VAPOUR, Steam
from heatbalance.solver.findings import Code
from heatbalance.solver.system import ANY, Check, Expr, System
from heatbalance.units import kinds
from heatbalance.units.kinds import FRACTION, PRESSURE, TEMPERATURE, TEMPERATURE_DIFFERENCE, Kind

NO_FLOW = 1e-7
"""kg/s. A stream with less may be in any state."""
_ENTROPY_NOISE = 0.5
"""J/(kg K). The regions of the steam tables disagree by up to 0.2 where they meet."""
_HEAT_NOISE = 1.0
"""J/kg."""
_WARMEST_SURROUNDINGS = 323.15
_STATIC_HEAD = 0.02
_MOST_FLASH, _LEAST_STEAM = 0.05, 0.5
_GIVE_QUALITY = "Check that temperature. If it is near saturation, give the quality x instead."
_CHECK_SOURCES = "Check the pressure there, and the values that its enthalpy is found from."


class Saturation(NamedTuple):
    """The checks of a state of water whose temperature is given. Their margins are in kelvin."""

    T: Expr
    p: Expr
    ambiguous: Check
    superheat: Check | None


class Audit:
    """Adds the checks to the system."""

    def __init__(
        self, system: System, topology: Topology, at_port: Mapping[End, Flow | Inflow]
    ) -> None:
        self._system, self._topology, self._at_port = system, topology, at_port
        self.saturation: list[Saturation] = []
        for component in topology.components.values():
            self._second_law(component)
            self._pressures(component)
            self._phases(component)
            for part in component.with_parts():
                self._heat_flows(component, part)
                self._limits(part)
        for end, flow in at_port.items():
            if isinstance(flow, Flow) and topology.at[end][0].source == end:
                self._saturation(end, flow)

    def _require(
        self, owner: str, margin: Expr, code: Code, message: str, *shown: tuple[Expr, Kind]
    ) -> Check:
        check = Check(margin, f"{owner}: {message}", shown=shown, code=code, general=True)
        self._system.checks.append(check)
        return check

    def _ports(self, component: Component) -> Iterator[tuple[str, Port, Flow]]:
        for name, port in self._topology.ports[component.name].items():
            found = self._at_port.get(End(component.name, name))
            for flow in found.streams if isinstance(found, Inflow) else filter(None, [found]):
                yield name, port, flow

    def _second_law(self, component: Component) -> None:
        """Heat brings least entropy at its hottest port, and takes most away at its coldest."""
        ports, energy = list(self._ports(component)), component.energy_added()
        fluids = {flow.fluid.family for *_, flow in ports}
        if isinstance(component, Boundary | Firing) or energy is None or not ports:
            return
        added = ca.SX(component.mass_added())
        if not fluids <= {WATER, GAS} or not (added.is_zero() or fluids == {WATER}):
            return
        signs = [-1 if isinstance(port, ENTERING) else 1 for _, port, _ in ports]
        flows = [flow for *_, flow in ports]
        stored = next((flow for name, _, flow in ports if name == "outlet"), flows[0])
        work = sum(sign * value for sign, value in _energies(component, kinds.POWER))
        heat = energy - work - added * stored.h
        hottest, coldest = (reduce(f, (flow.T for flow in flows)) for f in (ca.fmax, ca.fmin))
        gained = sum(sign * flow.m * flow.s for sign, flow in zip(signs, flows, strict=True))
        made = gained - added * stored.s - ca.fmax(heat, 0) / hottest - ca.fmin(heat, 0) / coldest
        margin = made + _ENTROPY_NOISE * (sum(ca.fabs(flow.m) for flow in flows) + NO_FLOW)
        if any(sign > 0 for sign, _ in _energies(component, kinds.POWER)):
            # No work at all is the usual way to leave a small pump's work out.
            margin = ca.fmax(margin, 1e-3 - ca.fabs(work))
        self._require(
            component.name,
            margin,
            Code.SECOND_LAW,
            "it would destroy entropy, which breaks the second law of thermodynamics. At {}, the "
            "error is worth {} of work. Check the values at its ports.",
            (coldest, TEMPERATURE),
            (-made * coldest, kinds.POWER),
        )

    def _heat_flows(self, component: Component, part: Part) -> None:
        """Heat that is declared to leave cannot enter, unless the fluid is cold enough."""
        flows = [flow for *_, flow in self._ports(component)]
        for sign, loss in _energies(part, kinds.HEAT_FLOW) if flows else ():
            if sign < 0:
                hottest = reduce(ca.fmax, (flow.T for flow in flows))
                noise = _HEAT_NOISE * sum(ca.fabs(flow.m) for flow in flows) + 1e-3
                name = self._system[loss].name.rpartition(".")[2]
                self._require(
                    part.scope.prefix,
                    ca.fmax(loss + noise, _WARMEST_SURROUNDINGS - hottest),
                    Code.PASSIVE_GAIN,
                    f"it gains {{}} from nowhere: its {name} is negative. Check the temperatures "
                    "or enthalpies at its two ends.",
                    (-loss, kinds.HEAT_FLOW),
                )

    def _pressures(self, component: Component) -> None:
        """Without work, no stream leaves at a higher pressure than it entered."""
        if component.shaft_power() is not None or component.energy_added() is None:
            return
        if any(_energies(component, kinds.POWER)) or component.plant_power() is not None:
            return
        if isinstance(component, Boundary):
            return
        ports = list(self._ports(component))
        inlets = {name: flow for name, port, flow in ports if isinstance(port, Inlet)}
        for _, port, after in ports:
            if before := inlets.get(getattr(port, "of", None) or ""):
                self._require(
                    component.name,
                    ca.fmax(before.p * (1 + _STATIC_HEAD) - after.p, NO_FLOW - after.m),
                    Code.PASSIVE_GAIN,
                    "pressure rises through it, from {} to {}. Check the pressures on both sides.",
                    (before.p, PRESSURE),
                    (after.p, PRESSURE),
                )

    def _phases(self, component: Component) -> None:
        for name, port, flow in self._ports(component):
            if flow.fluid.family == WATER and port.phase:
                self._phase(component, name, port, flow)

    def _phase(self, component: Component, name: str, port: Port, flow: Flow) -> None:
        quality, is_liquid = flow.state.dryness, port.phase == LIQUID
        margin = _MOST_FLASH - quality if is_liquid else quality - _LEAST_STEAM
        margin = ca.fmax(margin, NO_FLOW - flow.m)
        wanted, found = ("water", "steam") if is_liquid else ("steam", "water")
        share = ca.fmin(ca.fmax(quality if is_liquid else 1 - quality, 0), 1)
        fault = f"its {name} should carry {wanted}, but is {{}} {found}, at {{}} and {{}}. "
        shown = (share, FRACTION), (flow.p, PRESSURE), (flow.T, TEMPERATURE)
        # Where both apply, the first hides the second.
        for given, cure in ((flow.T, _GIVE_QUALITY), (None, _CHECK_SOURCES)):
            check = self._require(component.name, margin, Code.WRONG_PHASE, fault + cure, *shown)
            check.when_fixed = given
            # Bypassed equipment only passes on what it gets, such as a drain that flashes.
            check.about = None if isinstance(port, ENTERING) else flow.h

    def _limits(self, part: Part) -> None:
        """What could not be given cannot be a result either."""
        for name, declared in part.declared(Variable).items():
            if (value := getattr(part, name)) is None or self._system[value].limits == ANY:
                continue
            variable = self._system[value]
            (low, high), kind = variable.limits, variable.kind
            if variable.proxy is None and not declared.any_result:
                inside = ca.fmin(value - max(low, -1e300), min(high, 1e300) - value)
                ends = (("below", low), ("above", high))
                span = {f"{word} {{}}": end for word, end in ends if abs(end) < 1e9}
                check = self._require(
                    part.scope.prefix,
                    inside + 1e-6 * kind.small,
                    Code.OUT_OF_LIMITS,
                    f"its {name} comes to {{}}, but cannot be {' or '.join(span)}. "
                    "Check the values that it is found from.",
                    *((each, kind) for each in (value, *span.values())),
                )
                check.about = value

    def _saturation(self, end: End, flow: Flow) -> None:
        """Near saturation, a pressure and a temperature do not tell how wet the steam is."""
        if not isinstance(tables := flow.fluid, Steam):
            return
        topology, owner = self._topology, flow.scope.prefix
        ports = [topology.port(end), *(topology.port(s.target) for s in topology.at[end])]
        phases = {port.phase or port.usually for port in ports} - {None}
        superheat = flow.T - tables.saturation_temperature(flow.p)
        clear = ca.fmax(flow.p - tables.table.critical_pressure, 0)
        shown = (flow.T, TEMPERATURE), (ca.fabs(superheat), TEMPERATURE_DIFFERENCE)
        # Where only water belongs, a temperature below saturation is simply that of water.
        is_water = 1e3 * (superheat < 0) if phases == {LIQUID} else 0
        ambiguous = self._require(
            owner,
            ca.fabs(superheat) + clear + is_water,
            Code.NEAR_SATURATION,
            "{} is only {} from saturation, which is too near to tell steam from water, or to "
            "say how wet it is. Give its quality x or its enthalpy h in place of the temperature.",
            *shown,
        )
        low = None
        if VAPOUR in phases:
            low = self._require(
                owner,
                ca.if_else(superheat > 0, superheat, 1e3) + clear,
                Code.LOW_SUPERHEAT,
                "steam at {} has only {} of superheat. ASME PTC 6A asks for 27 °F (15 K) before "
                "an enthalpy is taken from pressure and temperature, since it may carry water.",
                *shown,
            )
        self.saturation.append(Saturation(flow.T, flow.p, ambiguous, low))


def _energies(part: Part, kind: Kind) -> Iterator[tuple[int, Expr]]:
    """The work or the heat that a part declares to enter its fluid (+1) or to leave it (−1)."""
    for name, declared in part.declared(Variable).items():
        if declared.energy and declared.kind == kind and getattr(part, name) is not None:
            yield declared.energy, getattr(part, name)
