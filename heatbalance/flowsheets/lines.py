"""Following a stream up and down the flowsheet."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

import networkx as nx

from heatbalance.components.base import Component
from heatbalance.components.flow import Flow, Inflow
from heatbalance.components.traits import (
    Boundary,
    FeedHeater,
    InLine,
    PressureRaiser,
    SteamExpander,
    SteamSupply,
    Vessel,
)
from heatbalance.flowsheets.topology import End, Stream, Topology
from heatbalance.solver.system import Expr, System, Var

Step = tuple[Flow, Component | None]
"""A flow, and the pipework that lies between it and the next. Without any, they are mixed."""
_ENDS_OF_STEAM_PATH = (PressureRaiser, Vessel, SteamSupply, Boundary)


class Lines:
    """A line is a run of streams with nothing but pipework and junctions between them."""

    def __init__(
        self,
        system: System,
        topology: Topology,
        flows: Mapping[str, Flow],
        at_port: Mapping[End, Flow | Inflow],
    ) -> None:
        self._system, self._topology = system, topology
        self._before: defaultdict[Var, list[Step]] = defaultdict(list)
        self._after: defaultdict[Var, list[Step]] = defaultdict(list)
        self.flows = list(flows.values())
        """Those of the streams, and of the ports where several mix."""
        for end, mixed in at_port.items():
            streams = topology.at[end]
            if isinstance(mixed, Flow) and len(streams) > 1 and streams[0].target == end:
                self.flows.append(mixed)
                self._before[self._key(mixed)] += ((flows[s.name], None) for s in streams)
        for component in topology.components.values():
            if isinstance(component, InLine):
                self._before[self._key(component.outlet)].append((component.inlet, component))
                self._after[self._key(component.inlet)].append((component.outlet, component))

    def _key(self, flow: Flow) -> Var:
        return self._system[flow.T]

    def before(self, flow: Flow) -> list[Step]:
        """One step up its line: none at the start, and several where streams mix."""
        return self._before.get(self._key(flow), [])

    def after(self, flow: Flow) -> list[Step]:
        """One step down each branch of its line, which ends where it mixes."""
        return self._after.get(self._key(flow), [])

    def end(self, flow: Flow, *, upstream: bool) -> Flow:
        """As far as the line's pipework runs one way without a choice."""
        seen = {flow}
        while len(steps := self.before(flow) if upstream else self.after(flow)) == 1:
            if (flow := steps[0][0]) in seen:
                break
            seen.add(flow)
        return flow

    def starts(self, flow: Flow) -> list[Flow]:
        """Where the lines begin that lead to it."""
        reached = {self._key(flow): flow}
        waiting = [flow]
        for each in waiting:
            for earlier, _ in self.before(each):
                if self._key(earlier) not in reached:
                    reached[self._key(earlier)] = earlier
                    waiting.append(earlier)
        return [each for each in waiting if not self.before(each)]

    def joins(self, flow: Flow) -> bool:
        """Whether its line ends where it mixes with another."""
        last = self._key(self.end(flow, upstream=False))
        steps = (step for steps in self._before.values() for step in steps)
        return any(pipework is None and self._key(other) is last for other, pipework in steps)

    def to_turbine(self, component: Component, *, upstream: bool) -> list[Stream]:
        """The streams from a component to the next steam turbine, past sprays and junctions.

        It is empty unless there is exactly one such turbine.
        """
        ways = {component.name: list[Stream]()}
        reached, found = [component.name], []
        for name in reached:
            for stream in self._main_streams(name):
                near, far = stream.source.component, stream.target.component
                near, far = (far, near) if upstream else (near, far)
                if near != name or far in ways or stream.target.port != "inlet":
                    continue
                ways[far], other = [*ways[name], stream], self._topology.components[far]
                if isinstance(other, SteamExpander):
                    found.append(ways[far])
                elif not isinstance(other, (*_ENDS_OF_STEAM_PATH, FeedHeater)):
                    reached.append(far)
        return found[0] if len(found) == 1 else []

    def passage(self, component: Component, *, upstream: bool) -> Iterator[Component]:
        """All that its fluid passes, one way, as far as a pump, a vessel or a supply."""
        ends = [End(component.name, "inlet" if upstream else "outlet")]
        seen = {component.name}
        for end in ends:
            for name, following in self._beyond(end, upstream):
                found = self._topology.components[name]
                if name not in seen:
                    seen.add(name)
                    yield found
                if not isinstance(found, _ENDS_OF_STEAM_PATH) and following not in ends:
                    ends.append(following)

    def _beyond(self, end: End, upstream: bool) -> Iterator[tuple[str, End]]:
        """The components next to a port, each with the port by which its fluid goes on.

        That is its main port, or else the other end of the same side of an exchanger.
        """
        topology = self._topology
        for stream in topology.at.get(end, ()):
            name, key = stream.source if upstream else stream.target
            ports = topology.ports[name]
            if topology.port(stream.source).throttled:
                continue
            if upstream:
                inlet = "inlet" if "inlet" in ports else getattr(ports[key], "of", None)
                yield name, End(name, inlet or "")
            elif key == "inlet":
                yield name, End(name, "outlet")
            elif "inlet" not in ports:
                exits = (k for k, port in ports.items() if getattr(port, "of", None) == key)
                yield from ((name, End(name, k)) for k in exits)

    def supplies(self, component: Component) -> set[str]:
        """The boundaries from which anything flows to it."""
        graph, components = self._topology.graph, self._topology.components
        return {
            n for n in nx.ancestors(graph, component.name) if isinstance(components[n], Boundary)
        }

    def _main_streams(self, name: str) -> Iterator[Stream]:
        """Those at its main inlet and outlet, leak-offs apart."""
        for port in ("inlet", "outlet"):
            for stream in self._topology.at.get(End(name, port), ()):
                if not self._topology.port(stream.source).throttled:
                    yield stream

    def equivalents(self, rival: Expr, passes: Callable[[Component, bool], bool]) -> list[Expr]:
        """A stream's temperature or pressure, and the same further down the line.

        `passes` says whether some pipework lets that be told, given whether it is a pressure.
        """
        variable = self._system[rival]
        for flow in self._flows_with.get(variable, ()):
            thermal = any(self._system[symbol] is variable for symbol in flow.thermal)
            line = [flow]
            for reached in line:
                steps = self.after(reached)
                line += [
                    f for f, pipe in steps if pipe and passes(pipe, not thermal) and f not in line
                ]
            return [s for each in line for s in (each.thermal if thermal else [each.p])]
        return [rival]

    @cached_property
    def _flows_with(self) -> dict[Var, list[Flow]]:
        piped = (flow for flow in self.flows if self.after(flow))
        return {self._system[s]: [flow] for flow in piped for s in (flow.p, *flow.thermal)}
