"""Which port each stream leaves and enters, and what fluid it carries."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple

import networkx as nx

from heatbalance.components.base import Component
from heatbalance.components.declarations import Inlet, Outlet, Outlets, Port, VesselInlet
from heatbalance.errors import InputError, listing, refuse_unknown, within
from heatbalance.properties.fluid import Fluid
from heatbalance.schema.fields import check_name
from heatbalance.schema.messages import at

ENTERING, LEAVING = (Inlet, VesselInlet), (Outlet, Outlets)


class End(NamedTuple):
    """One port of one component."""

    component: str
    port: str

    def __str__(self) -> str:
        return f"{self.component}.{self.port}"


@dataclass(frozen=True)
class Stream:
    name: str
    source: End
    target: End


def _read_ends(name: str, entry: str, components: Mapping[str, Component]) -> list[End]:
    check_name(name)
    if name in components or name == "plant":
        raise InputError("a component, or the plant itself, has this name. Rename the stream.")
    sides = re.split(r"->|→", entry)
    if len(sides) != 2 or not all(side.strip() for side in sides):
        raise InputError(
            f'"{entry}" is not a stream. Write "from -> to" or "from.port -> to.port".'
        )
    ends = []
    for side, main in zip(sides, ("outlet", "inlet"), strict=True):
        component, _, port = side.strip().partition(".")
        refuse_unknown([component], components, "component")
        ends.append(End(component, port or main))
    return ends


class Topology:
    """The flowsheet as a graph: a node for each component, and an edge for each stream."""

    def __init__(self, components: Mapping[str, Component], entries: Mapping[str, str]) -> None:
        self.components = components
        self.graph = nx.MultiDiGraph()
        self.graph.add_nodes_from(components)
        for place, (name, entry) in enumerate(entries.items()):
            with at("streams", name):
                source, target = _read_ends(name, entry, components)
            ports = {"source_port": source.port, "target_port": target.port}
            self.graph.add_edge(source.component, target.component, name, place=place, **ports)
        nx.freeze(self.graph)
        named: defaultdict[str, list[str]] = defaultdict(list)
        for end in self.at:
            named[end.component].append(end.port)
        self.ports = {name: component.ports(named[name]) for name, component in components.items()}
        for stream in self.streams.values():
            with at("streams", stream.name):
                self._check_end(stream.source, LEAVING, "outlet")
                self._check_end(stream.target, ENTERING, "inlet")
        self._refuse_loose_ports()

    def _refuse_loose_ports(self) -> None:
        if loose := [str(end) for end, port in self.ends(Port, False) if not port.optional]:
            raise InputError(
                f"no stream is connected to {listing(loose)}. Add one under [streams]; "
                "a Source or a Sink can stand for what lies outside the model."
            )

    @cached_property
    def streams(self) -> Mapping[str, Stream]:
        """The graph's edges by name, in the model's order."""
        edges = sorted(self.graph.edges(keys=True, data=True), key=lambda edge: edge[3]["place"])
        return {
            name: Stream(name, End(source, edge["source_port"]), End(target, edge["target_port"]))
            for source, target, name, edge in edges
        }

    @cached_property
    def at(self) -> Mapping[End, list[Stream]]:
        """The graph's edges by the port that they meet."""
        found: dict[End, list[Stream]] = {}
        for stream in self.streams.values():
            for end in (stream.source, stream.target):
                found.setdefault(end, []).append(stream)
        return found

    def public_graph(self) -> nx.MultiDiGraph:
        """A frozen copy, which names each component's `type` and each stream's two ports."""
        graph = self.graph.copy()
        nx.set_node_attributes(
            graph, {n: type(c).__name__ for n, c in self.components.items()}, "type"
        )
        for *_, edge in graph.edges(data=True):
            del edge["place"]
        return nx.freeze(graph)

    def _check_end(self, end: End, direction: tuple[type[Port], ...], word: str) -> None:
        ports = self.ports[end.component]
        if isinstance(ports.get(end.port), direction):
            return
        choices = [name for name, port in ports.items() if isinstance(port, direction)]
        numbered = self.components[end.component].declared(Outlets)
        more = numbered.get(end.port.rstrip("0123456789")) if word == "outlet" else None
        choices += [f"{n}1" for n, port in numbered.items() if not port.count and word == "outlet"]
        with within(end.component):
            if more:
                cure = f"Set its option {more.count}" if more.count else "Leave no number out"
                raise InputError(f"it has no {end.port}. {cure}, and count from 1.")
            refuse_unknown([end.port], dict.fromkeys(choices), word)

    def ends(self, kind: Any, connected: bool = True) -> Iterator[tuple[End, Any]]:
        """The ports of a kind that have streams, or those that have none."""
        for component, ports in self.ports.items():
            for name, port in ports.items():
                end = End(component, name)
                if isinstance(port, kind) and (end in self.at) == connected:
                    yield end, port

    def port(self, end: End) -> Any:
        """The declaration of a port."""
        return self.ports[end.component][end.port]

    def main_stream(self, end: End, bypasses: Container[Stream] = ()) -> Stream | None:
        """Of the streams that enter a port, the one that continues the plant's main line."""
        streams = self.at.get(end, ())
        return min(streams, key=lambda s: (s in bypasses, self._sidedness(s)), default=None)

    def _sidedness(self, stream: Stream) -> tuple[bool, bool, bool, str]:
        """A leak-off, a side outlet, or a pump or pipe on one (a pumped drain) ranks last."""
        feeding = self.at.get(End(stream.source.component, "inlet"), ())
        from_side = bool(feeding) and all(s.source.port != "outlet" for s in feeding)
        side = stream.source.port != "outlet"
        return self.port(stream.source).throttled, side, from_side, stream.name

    def fluids(self) -> dict[End, Fluid]:
        """The fluid at each port, carried downstream until nothing changes."""
        found: dict[End, Fluid] = {}
        waiting = dict.fromkeys(self.components)
        for _ in range(100 * len(self.components)):
            if not waiting:
                break
            name = next(iter(waiting))
            del waiting[name]
            ends = {End(name, key): port for key, port in self.ports[name].items()}
            ends = {end: port for end, port in ends.items() if end in self.at}
            entering = {}
            for end, port in ends.items():
                if isinstance(port, ENTERING) and (fluid := self._arriving(end, port, found)):
                    entering[end.port] = found[end] = fluid
            for end, port in ends.items():
                if isinstance(port, LEAVING):
                    with at("components", name):
                        fluid = self.components[name].fluid_leaving(port, entering)
                    if fluid is not None and found.get(end) != fluid:
                        found[end] = fluid
                        waiting.update((s.target.component, None) for s in self.at[end])
        if unknown := [s.name for s in self.streams.values() if s.source not in found]:
            raise InputError(
                f"nothing says what flows in {listing(unknown)}. Connect a supply, such as a "
                "Source or an Ambient."
            )
        return found

    def _arriving(self, end: End, port: Port, found: Mapping[End, Fluid]) -> Fluid | None:
        fluids = {s.name: found[s.source] for s in self.at[end] if s.source in found}
        for name, fluid in fluids.items():
            if port.family not in (None, fluid.family):
                raise InputError(
                    f"stream {name} carries {fluid.family}, but {end} takes {port.family}. "
                    "Check the port, and the type of the component."
                )
        if isinstance(port, VesselInlet) and port.family is None:
            return next(iter(fluids.values()), None)
        with within(str(end)):
            return reduce(lambda a, b: a.mixed_with(b), fluids.values()) if fluids else None
