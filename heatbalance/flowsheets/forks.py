"""Paths that divide and join again: parallel strings, and bypasses."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

from networkx.utils import UnionFind

from heatbalance.components.declarations import Outlet, VesselInlet
from heatbalance.components.traits import (
    Boundary,
    Desuperheater,
    InLine,
    PressureRaiser,
    SteamExpander,
    SteamSupply,
    Vessel,
)
from heatbalance.flowsheets.topology import LEAVING, End, Stream, Topology

Path = tuple[Stream, ...]
_ENDS_OF_A_LOOP = (SteamExpander, Vessel, Boundary)


@dataclass
class Forks:
    """Paths of one sort side by side are `parallel`. Bare pipework beside equipment is a bypass."""

    parallel: list[list[Stream]] = field(default_factory=list)
    """The first streams of each group of paths."""
    bypasses: list[Path] = field(default_factory=list)
    pairs: list[list[Stream]] = field(default_factory=list)
    """The first streams of a single path and of its bypass, unless it leads through a turbine."""


def find_forks(topology: Topology) -> Forks:
    """Every fork of a flowsheet."""
    forks = Forks()
    for end, _ in topology.ends(LEAVING):
        streams = topology.at[end]
        if len(streams) > 1:
            streams = [s for s in streams if not _recirculates(topology, s)] or streams
        if len(streams) < 2:
            continue
        courses = {stream: _course(topology, stream) for stream in streams}
        alike, bypasses = list[tuple[Stream, Stream]](), dict[Stream, Path]()
        pairs: list[list[Stream]] = []
        for one, other in combinations(streams, 2):
            joins = [join for join in courses[one] if join in courses[other]]
            joins.sort(key=lambda at: len(courses[one][at]) + len(courses[other][at]))
            paths = [courses[stream][joins[0]] for stream in (one, other)] if joins else []
            if any(_goes_round(topology, path) for path in paths):
                joins, paths = [], []
            bare = [path for path in paths if _is_pipework(topology, path)]
            bare = bare or _lets_down(topology, paths)
            goes_on = bool(joins and list(onward(topology, joins[0])))
            if goes_on and len(bare) == 1:
                bypasses.setdefault(bare[0][0], bare[0])
                (passed,) = (path for path in paths if path is not bare[0])
                if not any(_passes(topology, passed, SteamExpander)):
                    pairs.append([passed[0], bare[0][0]])
            elif goes_on or (joins and not bare) or _end_alike(topology, one, other):
                alike.append((one, other))
        groups = UnionFind()
        for pair in filter(bypasses.keys().isdisjoint, alike):
            groups.union(*pair)
        forks.bypasses += bypasses.values()
        forks.pairs += pairs if len(pairs) == 1 and not groups.parents else []
        forks.parallel += ([s for s in streams if s in group] for group in groups.to_sets())
    return forks


def _recirculates(topology: Topology, first: Stream) -> bool:
    """Whether a stream comes back to where it starts, without passing a turbine or a vessel."""
    reached = [first]
    for stream in reached:
        if not isinstance(topology.components[stream.target.component], _ENDS_OF_A_LOOP):
            reached += [s for s in onward(topology, stream.target) if s not in reached[1:]]
    return first in reached[1:]


def _end_alike(topology: Topology, *streams: Stream) -> bool:
    """Whether their pipework leads to the same port of two components of one type."""
    ends = []
    for stream in streams:
        for _ in topology.components:
            following = list(onward(topology, stream.target))
            if len(following) != 1 or not _is_pipework(topology, (stream, *following)):
                break
            (stream,) = following
        ends.append(stream.target)
    one, other = (topology.components[end.component] for end in ends)
    are_twins = one is not other and type(one) is type(other) and ends[0].port == ends[1].port
    return (
        are_twins
        and isinstance(topology.port(ends[0]), VesselInlet)
        and not isinstance(one, Boundary)
    )


def _is_pipework(topology: Topology, path: Path) -> bool:
    return all(_passes(topology, path, InLine))


def _passes(topology: Topology, path: Path, trait: type | tuple[type, ...]) -> list[bool]:
    return [isinstance(topology.components[s.source.component], trait) for s in path[1:]]


def _goes_round(topology: Topology, path: Path) -> bool:
    """Whether steam on this path is condensed, pumped and raised again, in a boiler or an HRSG."""
    for traits in ((Vessel, PressureRaiser, SteamSupply), (SteamExpander, Vessel, PressureRaiser)):
        stages = iter(topology.components[stream.source.component] for stream in path[1:])
        if all(any(isinstance(each, trait) for each in stages) for trait in traits):
            return True
    return False


def _lets_down(topology: Topology, paths: list[Path]) -> list[Path]:
    """A path that only throttles and sprays steam, if it runs beside a turbine."""
    if not any(any(_passes(topology, path, SteamExpander)) for path in paths):
        return []
    return [path for path in paths if all(_passes(topology, path, (InLine, Desuperheater)))]


def onward(topology: Topology, end: End) -> Iterator[Stream]:
    """The streams that carry on the flow which enters a port, extractions and leaks apart."""
    for name, port in topology.ports[end.component].items():
        if isinstance(port, Outlet) and port.of == end.port and not port.throttled:
            yield from topology.at.get(End(end.component, name), ())


def _course(topology: Topology, first: Stream) -> dict[End, Path]:
    """The shortest path to each port where this stream's flow joins another."""
    joins: dict[End, Path] = {}
    paths, seen = deque[Path]([(first,)]), {first}
    while paths:
        path = paths.popleft()
        end = path[-1].target
        following = list(onward(topology, end))
        if isinstance(topology.components[end.component], Boundary):
            continue
        if len(topology.at[end]) > 1:
            joins.setdefault(end, path)
        new = [
            stream for stream in following if stream not in seen and stream.source != first.source
        ]
        seen.update(new)
        paths += ((*path, stream) for stream in new)
    return joins
