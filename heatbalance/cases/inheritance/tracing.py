"""Following the parent's largest flows, which tell a main line from a side line."""

from collections.abc import Collection, Iterable, Iterator
from operator import itemgetter

from heatbalance.cases.inheritance.parent import Parent
from heatbalance.cases.survey import Survey
from heatbalance.components.traits import Boundary
from heatbalance.flowsheets.forks import onward
from heatbalance.flowsheets.topology import End, Stream
from heatbalance.flowsheets.wiring import Branch

_MINOR = 0.05
"""A path that carries less than this share of the largest beside it is a side flow."""


def is_main(flow: float, largest: float) -> bool:
    """Whether a flow counts as a main one, and not as a side flow, beside another."""
    return flow >= largest / 2


class Tracer:
    """Walks the streams that run in the derived case, by their sizes in its parent."""

    def __init__(self, survey: Survey, parent: Parent) -> None:
        self._survey, self._parent, self._topology = survey, parent, survey.flowsheet.topology
        self._still = survey.idle.outage.still
        self.bypass = {s for path in survey.flowsheet.wiring.forks.bypasses for s in path}
        """The streams of all bypasses."""

    def source(self, slot: int) -> Parent:
        """The case whose flow this keeps: the last that ran it, and all that now runs beside it."""
        parent, idle = self._parent, self._survey.idle
        beside = self._survey.beside.get(slot, {slot})
        return parent.carrying(beside, idle) or parent.carrying([slot], idle) or parent

    def size(self, slot: int) -> float:
        return self.source(slot).size(slot)

    def slots(self, streams: Iterable[Stream]) -> list[int]:
        return [self._survey.stream_flows[stream.name] for stream in streams]

    def flowing(self, streams: Iterable[Stream]) -> list[Stream]:
        return [stream for stream in streams if stream.name not in self._still]

    def is_supply(self, stream: Stream) -> bool:
        return isinstance(self._topology.components[stream.source.component], Boundary)

    def is_export(self, stream: Stream) -> bool:
        return isinstance(self._topology.components[stream.target.component], Boundary)

    def line(self, component: str) -> list[int]:
        """The flows before and after a component. At each junction it takes the largest."""
        start = End(component, "inlet")
        return self.slots([*self.upstream(start), *self.downstream(start)])

    def upstream(self, end: End) -> set[Stream]:
        line = set[Stream]()
        while (arriving := self.flowing(self._topology.at.get(end, ()))) and line.isdisjoint(
            arriving
        ):
            line.add(stream := max(arriving, key=lambda s: (s not in self.bypass, self._size(s))))
            end = End(stream.source.component, self._topology.port(stream.source).of or "")
        return line

    def downstream(self, end: End) -> set[Stream]:
        line = set[Stream]()
        while (leaving := self.flowing(onward(self._topology, end))) and line.isdisjoint(leaving):
            ranks = ((s not in self.bypass, self.goes_on(s), self._size(s)) for s in leaving)
            line.add(stream := max(zip(ranks, leaving, strict=True), key=itemgetter(0))[1])
            end = stream.target
        return line

    def goes_on(self, stream: Stream) -> bool:
        """Whether it comes to the main inlet of more equipment, and is not merely exported."""
        target = self._topology.components[stream.target.component]
        if self._survey.is_pipework(target.name):
            return any(map(self.goes_on, onward(self._topology, stream.target)))
        is_inlet = stream.target.port == "inlet" or not hasattr(target, "inlet")
        return is_inlet and not isinstance(target, Boundary)

    def _size(self, stream: Stream) -> float:
        return self.size(self._survey.stream_flows[stream.name])


class Paths:
    """The parallel paths that share a flow in the derived case."""

    def __init__(self, survey: Survey, tracer: Tracer, metered: Collection[int]) -> None:
        """Pressures determine the `metered` flows."""
        self._survey, self._tracer, self.metered = survey, tracer, metered
        wiring = survey.flowsheet.wiring
        groups = [*wiring.shares, *filter(self._is_wide_open, wiring.bypass_shares)]
        self.minor = {slot for group in groups for slot in self._minor_paths(group)}
        apart = survey.idle.slots | self.minor
        running = ([b for b in group if self.slot(b) not in apart] for group in groups)
        self.groups = [group for group in running if len(group) > 1]
        self.group_of = {self.slot(branch): group for group in self.groups for branch in group}

    def slot(self, branch: Branch) -> int:
        return self._survey.algebra.slot(branch.m)

    def siblings(self, flow: int) -> list[int]:
        """The flows of all the parallel paths of which this is one."""
        return [self.slot(branch) for branch in self.group_of.get(flow, ())]

    def is_divided(self, flow: int) -> bool:
        """Whether it is one of some parallel paths that share by their resistances."""
        return any(slot in self.metered for slot in self.siblings(flow))

    def _minor_paths(self, group: list[Branch]) -> Iterator[int]:
        """Those that carry so little that they are side flows, unless resistances divide them."""
        sizes = {slot: self._tracer.size(slot) for slot in map(self.slot, group)}
        small = (slot for slot, size in sizes.items() if 0 < size < _MINOR * max(sizes.values()))
        return (slot for slot in small if slot not in self.metered)

    def _is_wide_open(self, fork: list[Branch]) -> bool:
        """Whether a bypass carries a main flow, which makes it one of two parallel paths."""
        passed, bypassed = (self._tracer.size(self.slot(b)) for b in fork)
        return passed > 0 and is_main(bypassed, passed)
