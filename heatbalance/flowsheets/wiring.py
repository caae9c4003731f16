"""The variables of the streams, and the equations of splitting and mixing at ports."""

from dataclasses import replace
from functools import reduce
from operator import attrgetter
from typing import NamedTuple

import casadi as ca

from heatbalance.components.declarations import (
    PRESSURES,
    Inlet,
    Outlet,
    Outlets,
    Port,
    Variable,
    VesselInlet,
)
from heatbalance.components.flow import Flow, Inflow, mass_flow, new_flow
from heatbalance.components.roles import Kept, hardware
from heatbalance.components.traits import ExhaustCondenser
from heatbalance.flowsheets.forks import find_forks
from heatbalance.flowsheets.topology import LEAVING, End, Stream, Topology
from heatbalance.properties.fluid import GAS
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Equation, Expr, Scope, System
from heatbalance.units.kinds import FRACTION, MASS_FLOW, PRESSURE

# For start values: a side stream is about this share of the main one.
_SIDE_SHARE = 0.05
# Levels are not modelled, so a drain may fall into a vessel this much above its own pressure.
_STATIC_HEAD = 0.02
# Pa. One hotwell drains into the next by a difference in level of up to half a metre.
_HOTWELL_HEAD = 5e3


class Branch(NamedTuple):
    """The variables of one of several parallel paths."""

    m: Expr
    share: Expr
    weight: Expr


class Wiring:
    """Gives each stream a `Flow`, and each component the flows at its ports."""

    def __init__(self, system: System, topology: Topology) -> None:
        self.system, self.topology = system, topology
        self._fluids = topology.fluids()
        self.forks = find_forks(topology)
        self.flows: dict[str, Flow] = {}
        self.at_port: dict[End, Flow | Inflow] = {}
        for end, port in topology.ends(LEAVING):
            self.at_port[end] = self._leave(end, port)
        self.flows = {name: self.flows[name] for name in topology.streams}
        for end, _ in topology.ends(VesselInlet):
            self.at_port[end] = Inflow([self.flows[s.name] for s in topology.at[end]])
        self.bare_bypasses: dict[str, Kept] = {}
        """The loss of each bypass that has no valve or pipe to take it."""
        self.lowest_pressures: list[Expr] = []
        """Those of the junctions where leak-offs are throttled to the lowest among them."""
        self.ties: dict[str, Equation] = {}
        """What ties each stream to the pressure of those that it joins."""
        for end, port in topology.ends(Inlet):
            self.at_port[end] = self._enter(end, port)
        for end, port in topology.ends(LEAVING):
            self._follow(end, port)
        self.shares = [self._share(streams) for streams in self.forks.parallel]
        self.bypass_shares = [self._share(streams) for streams in self.forks.pairs]
        self._hand_over()

    def _also_name(self, prefix: str, variables: dict[str, Expr], listed: bool) -> None:
        for name, symbol in variables.items():
            self.system.name(f"{prefix}.{name}", symbol, listed)

    def _leave(self, end: End, port: Port) -> Flow:
        streams = self.topology.at[end]
        scopes = [Scope(self.system, stream.name) for stream in streams]
        masses = [mass_flow(scope) for scope in scopes]
        usually = port.usually or self.topology.port(streams[0].target).usually
        flow = new_flow(scopes[0], self._fluids[end], usually, m=masses[0])
        for scope, m in zip(scopes, masses, strict=True):
            self.flows[scope.prefix] = replace(flow, m=m)
            scope.require(
                m + 1e-7, "the flow runs backwards: {}.", (m, MASS_FLOW), code=Code.REVERSE_FLOW
            )
        for scope in scopes[1:]:
            self._also_name(scope.prefix, flow.variables, listed=True)
        self._also_name(str(end), flow.variables, listed=False)
        if len(streams) == 1:
            self._also_name(str(end), {"m": flow.m}, listed=False)
            return flow
        scope = Scope(self.system, str(end))
        total = mass_flow(scope)
        scope.equation("mass balance", total, sum(masses), conserves=True)
        for stream, m in zip(streams, masses, strict=True):
            main = stream.target.port == "inlet"
            scope.resemble(m, total, 1.0 if main else _SIDE_SHARE)
        return replace(flow, m=total)

    def _enter(self, end: End, port: Port) -> Flow:
        streams = self.topology.at[end]
        inflow = Inflow([self.flows[stream.name] for stream in streams])
        if len(streams) == 1:
            (flow,) = inflow.streams
            self._also_name(str(end), {"m": flow.m, **flow.variables}, listed=False)
            return flow
        scope, fluid = Scope(self.system, str(end)), self._fluids[end]
        mixed = new_flow(scope, fluid, port.usually)
        scope.equation("mass balance", mixed.m, inflow.m, conserves=True)
        scope.equation("energy balance", mixed.h, inflow.h)
        parts = [(flow.fluid, flow.m, flow.composition) for flow in inflow.streams]
        for species, fraction in fluid.mixture(parts).items():
            scope.equation(f"{species} balance", mixed.composition[species], fraction)
        firm = [s for s in streams if not self.topology.port(s.source).throttled]
        for stream in streams:
            flow = self.flows[stream.name]
            scope.resemble(flow.m, mixed.m, 1.0 if stream in firm else _SIDE_SHARE)
            flow.fluid.check_change(scope, flow.state, mixed.state)
            if stream in firm:
                scope.equation(f"pressure of {stream.name}", self._arriving(stream, mixed), mixed.p)
                self.ties[stream.name] = self.system.equations[-1]
                scope.resemble(mixed.state.coordinate, flow.state.coordinate)
                for species in set(flow.composition) & set(mixed.composition):
                    scope.resemble(mixed.composition[species], flow.composition[species])
            else:
                self._require_head(stream.name, end, mixed.p)
        if not firm:
            lowest = reduce(ca.fmin, (flow.p for flow in inflow.streams))
            scope.equation("pressure", mixed.p, lowest)
            self.lowest_pressures.append(mixed.p)
        return mixed

    def _arriving(self, stream: Stream, mixed: Flow) -> Expr:
        """A stream's pressure where it joins others. A bare bypass is throttled to theirs."""
        flow, components = self.flows[stream.name], self.topology.components
        if not any(
            path[-1] == stream
            and not any(components[s.source.component].declared(Variable) for s in path[1:])
            for path in self.forks.bypasses
        ):
            return flow.p
        scope = Scope(self.system, stream.name, listed=False)
        loss = scope.variable(
            "pressure_loss", FRACTION, "across the bypass", guess=0, default=0, yields_to=PRESSURES
        )
        scope.resemble(flow.p, mixed.p)
        self._require_head(stream.name, stream.target, mixed.p)
        self.bare_bypasses[stream.name] = hardware(loss, across=(flow.p, mixed.p))
        return flow.p * (1 - loss)

    def _share(self, streams: list[Stream]) -> list[Branch]:
        """Parallel paths carry flows in proportion to weights, which a derived case can keep."""
        flows = [self.flows[stream.name].m for stream in streams]
        scopes = [Scope(self.system, stream.name, listed=False) for stream in streams]
        level, branches = scopes[0].variable("_level", MASS_FLOW), []
        for scope, m in zip(scopes, flows, strict=True):
            doc = "its share of the flow in parallel paths"
            share = scope.variable("share", FRACTION, doc, guess=1 / len(flows), limits=(0, 1))
            weight = scope.variable("_weight", FRACTION, guess=1 / len(flows))
            scope.equation("share", m, share * sum(flows))
            scope.equation("weight", m, weight * level)
            branches.append(Branch(m, share, weight))
        scopes[0].equation("level", level, sum(flows), aside_for=[b.weight for b in branches])
        return branches

    def _follow(self, end: End, port: Outlet | Outlets) -> None:
        """An outlet has the composition of the inlet that it comes from."""
        leaving = self.at_port[end]
        entering = self.at_port.get(End(end.component, port.of or ""))
        scope = Scope(self.system, str(end))
        if isinstance(entering, Inflow):
            entering = entering.streams[0] if len(entering.streams) == 1 else None
        if isinstance(leaving, Flow) and entering:
            main = end.port == "outlet" or not (isinstance(port, Outlets) or port.optional)
            scope.resemble(leaving.m, entering.m, 1.0 if main else _SIDE_SHARE)
            leaving.fluid.check_change(scope, entering.state, leaving.state)
            if leaving.fluid == entering.fluid and not port.own_composition:
                for species, fraction in leaving.composition.items():
                    scope.equation(species, fraction, entering.composition[species])

    def _hand_over(self) -> None:
        for name, component in self.topology.components.items():
            for key, port in component.declared(Port).items():
                value: object = self.at_port.get(End(name, key))
                if isinstance(port, Outlets):
                    ports = self.topology.ports[name]
                    value = [self.at_port[End(name, k)] for k in ports if ports[k] is port]
                elif isinstance(port, VesselInlet):
                    value = value or Inflow([])
                setattr(component, key, value)

    def _require_head(self, stream: str, end: End, pressure: Expr) -> None:
        flow, source = self.flows[stream], self.topology.streams[stream].source.component
        cure = "compressor" if flow.fluid.family == GAS else "pump"
        level = _HOTWELL_HEAD * isinstance(self.topology.components[source], ExhaustCondenser)
        Scope(self.system, stream).require(
            ca.fmax(flow.p * (1 + _STATIC_HEAD) + level - pressure, 1e-7 - flow.m),
            f"at {{}} it cannot flow into {end.component}, which is at {{}}. It needs a {cure}.",
            (flow.p, PRESSURE),
            (pressure, PRESSURE),
            code=Code.NO_HEAD,
        )

    def check_vessels(self) -> None:
        """Once the components have their variables: what is throttled in must be above them."""
        for end, port in self.topology.ends(VesselInlet):
            if port.into:
                pressure = attrgetter(port.into)(self.topology.components[end.component])
                for stream in self.topology.at[end]:
                    self._require_head(stream.name, end, pressure)
