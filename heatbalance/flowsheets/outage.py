"""What stops, and what is bypassed, when some equipment is taken out of service."""

from collections.abc import Iterable, Iterator, Sequence

from heatbalance.components.base import Component, Part
from heatbalance.components.declarations import Inlet, Outlets, Port, VesselInlet
from heatbalance.components.flow import Flow
from heatbalance.components.traits import (
    FeedHeater,
    Firing,
    GasExpander,
    HeatRecovery,
    InLine,
    SteamExpander,
    SteamReheater,
    SteamSupply,
    Vessel,
)
from heatbalance.errors import InputError, listing, refuse_unknown
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.flowsheets.topology import ENTERING, LEAVING, End, Stream

_MAIN_STEAM = (SteamExpander, SteamReheater, SteamSupply)


def can_be_bypassed(part: Part) -> bool:
    """Whether it says how its flow passes it when it is out of service."""
    return type(part).out_of_service is not Part.out_of_service


def _shuts(part: Part, flow: Flow) -> bool:
    """Whether a part holds this flow at zero while it is out of service."""
    return any(hold.variable is flow.m and hold.value == 0 for hold in part.out_of_service())


class Outage:
    """Nothing flows into or out of stopped equipment, and all that needs such a flow stops too.

    A part that can be bypassed is, for as long as there is a flow to pass through it.
    """

    def __init__(self, flowsheet: Flowsheet, names: Iterable[str]) -> None:
        self._components, self._topology = flowsheet.components, flowsheet.topology
        self._lines = flowsheet.lines
        self.names = names = list(names)
        parts = flowsheet.parts if names else {}
        refuse_unknown(names, [*flowsheet.copies, *parts], "component")
        asked = [name for name in names if name in parts and can_be_bypassed(parts[name])]
        self.stopped: set[str] = set()
        for name in (name for name in names if name not in asked):
            if name in parts and name not in self._components:
                whole = name.partition(".")[0]
                raise InputError(f"{name} cannot be taken out of service alone. Name {whole}.")
            self.stopped.update(flowsheet.copies.get(name, [name]))
        self._valved_off = {s.name for name in asked for s in self._shut_feeds(parts[name], name)}
        self._pieces = dict(self._supplied_pieces(flowsheet)) if names else {}
        self.followers: list[str] = []
        """What stops although it was not named, the nearest first."""
        if is_any := bool(self.stopped or self._valved_off):
            self._spread()
        self.starved = [name for name in self._components if is_any and self._is_starved(name)]
        """What is bypassed because one of its flows has stopped."""
        for name in self.starved:
            self._refuse_dead_end(name)
        unsupplied = (end for end in self._pieces if end.component not in self.stopped)
        self.starved += (self._pieces[end] for end in unsupplied if self.is_shut(end))
        running = (name for name in asked if name.partition(".")[0] not in self.stopped)
        self.bypassed = list(dict.fromkeys([*running, *self.starved]))
        self.still = {name for name, s in self._topology.streams.items() if self.is_still(s)}
        """The streams that carry no flow."""
        if self.still and len(self.still) == len(self._topology.streams):
            raise InputError(
                f"{listing(name for name in names if name not in asked)}: it cannot be taken out "
                f"of service, since that stops {listing(self.followers, most=4) or 'the plant'}, "
                "and nothing is left running. Draw a bypass, or a standby beside it."
            )

    def is_still(self, stream: Stream) -> bool:
        ends = stream.source.component, stream.target.component
        return stream.name in self._valved_off or not self.stopped.isdisjoint(ends)

    def _supplied_pieces(self, flowsheet: Flowsheet) -> Iterator[tuple[End, str]]:
        """Each inlet that serves only a piece which can be bypassed, as a reheater's bundle can."""
        for name, part in flowsheet.parts.items():
            if name not in self._components and can_be_bypassed(part):
                for key, port in self._topology.ports[whole := name.partition(".")[0]].items():
                    flow = getattr(self._components[whole], key, None)
                    if isinstance(port, Inlet) and flow and _shuts(part, flow):
                        yield End(whole, key), name

    def _shut_feeds(self, part: Part, name: str) -> Iterator[Stream]:
        """Where several lines feed a port that shuts, each one's non-return valve shuts."""
        for key, port in self._topology.ports.get(name, {}).items():
            streams = self._topology.at.get(End(name, key), ())
            are_tied = not any(self._topology.port(stream.source).throttled for stream in streams)
            is_junction = isinstance(port, Inlet) and len(streams) > 1 and are_tied
            if is_junction and _shuts(part, getattr(part, key)):
                self._refuse_tied_sources(name, streams)
                yield from streams

    def _refuse_tied_sources(self, name: str, streams: Sequence[Stream]) -> None:
        """Lines that are drawn bare have one pressure, whether they flow or not."""
        bare = [s for s in streams if not isinstance(self._components[s.source.component], InLine)]
        if len({stream.source for stream in bare}) > 1:
            raise InputError(
                f"{name} cannot be taken out of service while {listing(s.name for s in bare)} "
                "join at it directly, since their pressures must then be free to differ. Draw a "
                "Pipe or a Valve in each of those lines."
            )

    def _refuse_dead_end(self, name: str) -> None:
        """A bypassed vessel still takes what is led into it, and must be able to pass that on."""
        ports, shut = self._ports(self._components[name])
        outlets = [k for k in shut if isinstance(ports[k], LEAVING) and not ports[k].optional]
        inlets = (End(name, k) for k, port in ports.items() if isinstance(port, VesselInlet))
        arriving = [
            s.name for end in inlets for s in self._topology.at[end] if not self.is_still(s)
        ]
        if outlets and arriving:
            raise InputError(
                f"{listing(self.names)}: it cannot be taken out of service, since that shuts "
                f"{name}.{min(outlets)}, and leaves no way out for {listing(arriving)}. Draw "
                f"another stream from {name}.{min(outlets)}, such as an emergency drain."
            )

    def is_shut(self, end: End) -> bool:
        """Whether a port has streams, and none of them flows."""
        return end in self._topology.at and all(map(self.is_still, self._topology.at[end]))

    def _spread(self) -> None:
        while more := list(dict.fromkeys(self._next_to_stop())):
            self.followers += more
            self.stopped.update(more)

    def _next_to_stop(self) -> Iterator[str]:
        for name, component in self._components.items():
            members = list(component.shaft_members())
            running = [member for member in members if member not in self.stopped]
            if name in self.stopped:
                yield from running
            elif (members and not running) or (
                self._lacks_a_flow(component) and not self._is_passed(component)
            ):
                yield name

    def _is_starved(self, name: str) -> bool:
        return name not in self.stopped and self._lacks_a_flow(self._components[name])

    def _ports(self, component: Component) -> tuple[dict[str, Port], set[str]]:
        """Those that have streams, and the names of those that are shut."""
        ports = self._topology.ports[component.name]
        ports = {
            key: port
            for key, port in ports.items()
            if End(component.name, key) in self._topology.at
            if not self._is_unsupplied(End(component.name, getattr(port, "of", None) or key))
        }
        ends = (End(component.name, key) for key in ports)
        return ports, {
            end.port for end in ends if self.is_shut(end) or self._feeds_only_heaters(end)
        }

    def _is_unsupplied(self, end: End) -> bool:
        """Whether it is the shut inlet of a piece, which is then bypassed while the rest runs."""
        return end in self._pieces and self.is_shut(end)

    def _feeds_only_heaters(self, end: End) -> bool:
        """Heaters take only the steam that they condense, so they cannot replace a main line."""
        if end.port != "outlet" or not isinstance(self._components[end.component], _MAIN_STEAM):
            return False
        streams = list(self._topology.at[end])
        targets = []
        for stream in streams:
            if self.is_still(stream):
                continue
            if isinstance(self._components[stream.target.component], InLine):
                onward = self._topology.at[End(stream.target.component, "outlet")]
                streams += (each for each in onward if each not in streams)
            else:
                targets.append(stream.target)
        heats = (isinstance(self._components[t.component], FeedHeater) for t in targets)
        is_cut = any(map(self.is_still, streams))
        return is_cut and all(heats) and all(target.port == "steam" for target in targets)

    def _lacks_a_flow(self, component: Component) -> bool:
        ports, shut = self._ports(component)
        if not shut or len(shut) == len(ports):
            return bool(shut)
        if isinstance(component, Vessel) and any(
            isinstance(ports[key], VesselInlet) for key in ports.keys() - shut
        ):
            shut.discard("inlet")  # A bypass may lead its steam to the shell.
        needed = (not (ports[key].optional or isinstance(ports[key], Outlets)) for key in shut)
        return any(needed) or not all(_passages(ports, shut))

    def _is_passed(self, component: Component) -> bool:
        """Whether it can be bypassed, and a flow still passes through it."""
        ports, shut = self._ports(component)
        follows_engine = isinstance(component, HeatRecovery) or self._fires_an_engine(component)
        bypassable = can_be_bypassed(component) and not follows_engine
        return bypassable and shut.isdisjoint(("inlet", "outlet")) and any(_passages(ports, shut))

    def _fires_an_engine(self, component: Component) -> bool:
        lines = self._lines
        before, after = (
            any(isinstance(each, GasExpander) for each in lines.passage(component, upstream=way))
            for way in (True, False)
        )
        return isinstance(component, Firing) and after and not before


def _passages(ports: dict[str, Port], shut: set[str]) -> Iterator[bool]:
    """For each inlet whose flow leaves again, whether it is open at both ends."""
    for key, inlet in ports.items():
        exits = {k for k, port in ports.items() if isinstance(port, LEAVING) and port.of == key}
        if isinstance(inlet, ENTERING) and exits:
            yield key not in shut and not exits <= shut
