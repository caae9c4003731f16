"""Which flows a derived case keeps, and which follow from those by the mass balances.

The balances are the nodes of a graph, and the flows its edges. The edges of a spanning tree follow
from all the others. So the tree takes the main line first, and what it leaves over is kept.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from enum import IntEnum, auto
from operator import itemgetter

import networkx as nx
from networkx.utils import UnionFind

from heatbalance.cases.inheritance.offers import NO_SLOT, Offer
from heatbalance.cases.inheritance.parent import Parent
from heatbalance.cases.inheritance.pressures import Zones
from heatbalance.cases.survey import OUTSIDE, Survey
from heatbalance.components.declarations import Outlet, Outlets
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Role, Say
from heatbalance.components.traits import Boundary
from heatbalance.flowsheets.forks import onward
from heatbalance.flowsheets.topology import End, Stream
from heatbalance.flowsheets.wiring import Branch

_MINOR = 0.05


class Rank(IntEnum):
    """The earlier a flow stands here, the sooner it follows from the others."""

    INTERNAL = auto()
    MAIN_LINE = auto()
    ONLY_WAY = auto()
    PARALLEL = auto()
    SUPPLY = auto()
    LOAD = auto()
    BALANCING = auto()
    SIDE = auto()
    EXPORT = auto()
    PARALLEL_SIDE = auto()
    SETTING = auto()


def is_main(flow: float, largest: float) -> bool:
    """Whether a flow counts as a main one, and not as a side flow, beside another."""
    return flow >= largest / 2


def _one_for_each_flow(offers: list[Offer]) -> dict[int, Offer]:
    """The first, which also stands for whatever the others with its slot stand for."""
    first: dict[int, Offer] = {}
    for offer in offers:
        known = first.setdefault(offer.flow, offer)
        if known is not offer and known.slot == offer.slot:
            stands_for = tuple(dict.fromkeys((*known.stands_for, *offer.stands_for)))
            first[offer.flow] = replace(known, stands_for=stands_for)
    return first


class Network:
    """Sorts the offers that set flows, and adds one for each side flow and each parallel path."""

    def __init__(
        self,
        survey: Survey,
        parent: Parent,
        offers: Iterable[Offer],
        found: Collection[int],
        zones: Zones,
    ) -> None:
        """The components' own equations determine the `found` flows."""
        self._survey, self._parent, self._topology = survey, parent, survey.flowsheet.topology
        self._streams = {slot: name for name, slot in reversed(survey.stream_flows.items())}
        offers = sorted(offers, key=lambda offer: (offer.role is not Role.LOAD, offer.say))
        self._offers = _one_for_each_flow(offers)
        self._bypass = {s for path in survey.flowsheet.wiring.forks.bypasses for s in path}
        self._still = survey.idle.outage.still
        self.loads = [offer for offer in offers if offer.role is Role.LOAD]
        self.main_line = {slot: load for load in self.loads for slot in self._line(load.owner)}
        self._metered = metered = set(self._set_by_pressures(zones))
        wiring = survey.flowsheet.wiring
        groups = [*wiring.shares, *filter(self._is_wide_open, wiring.bypass_shares)]
        self._minor = {slot for group in groups for slot in self._minor_paths(group)}
        apart = survey.idle.slots | self._minor
        running = (
            [branch for branch in group if self._slot(branch) not in apart] for group in groups
        )
        self._parallel = [group for group in running if len(group) > 1]
        self._groups = {self._slot(branch): group for group in self._parallel for branch in group}
        self._tree, self._free = nx.Graph(), list[int]()
        decided = {*found, *metered}
        self._span(slot for slot in self._ranked(decided) if slot not in decided)
        self.kept = {slot: offer for slot in self._free if (offer := self._offer(slot))}
        """What keeps each flow that does not follow from the others."""
        self.shares = list(self._shares())
        self.kept |= self._closed_circuits()

    def _minor_paths(self, group: list[Branch]) -> Iterator[int]:
        """Those that carry so little that they are side flows, unless resistances divide them."""
        sizes = {slot: self._source(slot).size(slot) for slot in map(self._slot, group)}
        small = (slot for slot, size in sizes.items() if 0 < size < _MINOR * max(sizes.values()))
        return (slot for slot in small if slot not in self._metered)

    def _is_wide_open(self, fork: list[Branch]) -> bool:
        """Whether a bypass carries a main flow, which makes it one of two parallel paths."""
        passed, bypassed = (self._source(self._slot(b)).size(self._slot(b)) for b in fork)
        return passed > 0 and is_main(bypassed, passed)

    def is_beside_equipment(self, flow: int) -> bool:
        """Whether it is the flow in a bypass."""
        return flow in self._slots(self._bypass)

    def may_follow_load(self, flow: int) -> bool:
        """Whether a side flow is a bypass, or is as large as a main one and stays in the plant."""
        size, is_inside = self._parent.size, OUTSIDE not in self._survey.balanced.get(flow, ())
        is_large = any(is_main(size(flow), size(load.flow)) for load in self.loads)
        return self.is_beside_equipment(flow) or (is_inside and is_large)

    def is_small_branch(self, flow: int) -> bool:
        """Whether it is a side flow that follows from the others, and is no supply."""
        return self._ranks.get(flow) in (Rank.SIDE, Rank.EXPORT) and self.follows(flow)

    def _set_by_pressures(self, zones: Zones) -> Iterator[int]:
        """Of the flow laws at one pressure, each sets a flow, but for that on the main line."""
        streams = (s for load in self.loads for s in self._downstream(End(load.owner, "inlet")))
        on_line = {stream.source.component for stream in streams}
        spare = {anchor for anchor in zones.anchors.values() if anchor.flow != NO_SLOT}
        for law in zones.metering:
            anchor = None if law.across else zones.anchor_of(law.pressure)
            if anchor and anchor in spare and law.owner in on_line and anchor.owner not in on_line:
                spare.remove(anchor)
                yield anchor.flow
            else:
                yield law.flow

    def _span(self, slots: Iterable[int]) -> None:
        joined = UnionFind()
        for slot in slots:
            one, other = self._survey.balanced[slot]
            if joined[one] == joined[other]:
                self._free.append(slot)
            else:
                joined.union(one, other)
                self._tree.add_edge(one, other, slot=slot)

    def _ranked(self, found: Collection[int]) -> list[int]:
        survey, fixed = self._survey, self._parent.stage.inputs
        supplies = self._flowing(filter(self._is_supply, self._topology.streams.values()))
        supplied = [
            survey.algebra.slot(survey.flowsheet.wiring.at_port[s.source].m) for s in supplies
        ]
        through = (self._slots(self._downstream(s.target)) for s in supplies if self._goes_on(s))
        lines = (self.main_line, *through, *self._circuits(found))
        main = self._with_parallel_paths({slot for line in lines for slot in line})
        # Where resistances divide a supply, it is the whole that stays.
        divided = [s for s in supplies if self.is_divided(survey.stream_flows[s.name])]
        wholes = {slot for slot, s in zip(supplied, supplies, strict=True) if s in divided}
        exports = self._slots(filter(self._is_export, self._topology.streams.values()))
        only_ways = self._only_ways(set(exports).difference(self._carrying_on(found)))
        passed = main | only_ways
        self._ranks = ranks = dict.fromkeys(survey.algebra.essential.tolist(), Rank.INTERNAL)
        for rank, slots in (
            (Rank.SIDE, survey.stream_flows.values()),
            (Rank.EXPORT, exports),
            (Rank.ONLY_WAY, only_ways),
            (Rank.BALANCING, self._balancing(supplied)),
            (Rank.MAIN_LINE, main),
            (Rank.SUPPLY, wholes | (set(supplied) & set(survey.stream_flows.values()))),
            (Rank.PARALLEL_SIDE, self._groups),
            (Rank.PARALLEL, filter(lambda s: s in passed or self.is_divided(s), self._groups)),
        ):
            ranks |= dict.fromkeys(slots, rank)
        for slot, offer in self._offers.items():
            is_stored = offer.slot in survey.defaults and slot not in self._streams
            usual = min(ranks.get(slot, Rank.EXPORT), Rank.EXPORT) if is_stored else Rank.SETTING
            ranks[slot] = Rank.LOAD if offer.role is Role.LOAD else usual

        largest = {
            max(map(self._slot, group), key=lambda slot: self._source(slot).size(slot))
            for group in self._parallel
        }

        def order(slot: int) -> tuple[Rank, int, bool, bool, float]:
            """Of two supplies, the one that the parent found makes up the rest. Else the larger."""
            say = self._offers[slot].say if ranks[slot] is Rank.SETTING else Say.ANY
            is_given = ranks[slot] is Rank.SUPPLY and slot in fixed
            is_lesser = ranks[slot] in (Rank.PARALLEL, Rank.PARALLEL_SIDE) and slot not in largest
            return ranks[slot], -say, is_given, is_lesser, -self._source(slot).size(slot)

        return sorted(ranks.keys() & survey.balanced.keys(), key=order)

    def _circuits(self, found: Collection[int]) -> Iterator[list[int]]:
        """The line before and after each flow that equipment decides, as an evaporator does."""
        made = set(found) - self._metered
        for stream in self._flowing(self._topology.streams.values()):
            if stream.source.port == "outlet" and self._survey.stream_flows[stream.name] in made:
                before = self._upstream(End(stream.source.component, "inlet"))
                yield self._slots([*before, *self._downstream(stream.target)])

    def _only_ways(self, exports: Collection[int]) -> set[int]:
        """The flows that branch off nowhere, as a drain does not. Nobody can choose their size."""
        topology = self._topology

        def branches(stream: Stream) -> bool:
            port, beside = topology.port(stream.source), self._flowing(topology.at[stream.source])
            is_extra = port.optional or isinstance(port, Outlets)
            slots = self._slots(beside)
            is_choice = len(slots) > 1 and set(slots) != set(self.siblings(slots[0]))
            return is_extra or is_choice or self._is_supply(stream)

        chosen = self._slots(filter(branches, topology.streams.values()))
        return set(self._survey.stream_flows.values()).difference(chosen, exports)

    def _carrying_on(self, found: Collection[int]) -> Iterator[int]:
        """The flows by which one that is `found` leaves again, as a heater's steam does."""
        at_port, slot_of = self._survey.flowsheet.wiring.at_port, self._survey.algebra.slot
        for end, port in self._topology.ends(Outlet):
            entering = at_port.get(End(end.component, port.of or ""))
            if isinstance(entering, Flow) and not port.optional and slot_of(entering.m) in found:
                yield slot_of(at_port[end].m)

    def is_divided(self, flow: int) -> bool:
        """Whether it is one of some parallel paths that share by their resistances."""
        return any(slot in self._metered for slot in self.siblings(flow))

    def _source(self, slot: int) -> Parent:
        """The case whose flow this keeps: the last that ran it, and all that now runs beside it."""
        parent, idle = self._parent, self._survey.idle
        beside = self._survey.beside.get(slot, {slot})
        return parent.carrying(beside, idle) or parent.carrying([slot], idle) or parent

    def _with_parallel_paths(self, line: set[int]) -> set[int]:
        """A line, with every path that runs beside a part of it."""
        waiting = list(self._survey.flowsheet.wiring.forks.parallel)
        while beside := [group for group in waiting if not line.isdisjoint(self._slots(group))]:
            waiting = [group for group in waiting if group not in beside]
            for stream in (stream for group in beside for stream in group):
                if (line | self._minor).isdisjoint(self._slots([stream])):
                    line.update(self._slots([stream, *self._downstream(stream.target)]))
        return line

    def _slots(self, streams: Iterable[Stream]) -> list[int]:
        return [self._survey.stream_flows[stream.name] for stream in streams]

    def _is_supply(self, stream: Stream) -> bool:
        return isinstance(self._topology.components[stream.source.component], Boundary)

    def _is_export(self, stream: Stream) -> bool:
        return isinstance(self._topology.components[stream.target.component], Boundary)

    def _balancing(self, supplied: Collection[int]) -> Iterator[int]:
        """A circuit without make-up has one loss that balances it: the one that was found."""
        for circuit in self._survey.circuits:
            if circuit.boundary.keys().isdisjoint(supplied):
                yield from circuit.boundary.keys() - self._parent.stage.inputs

    def _closed_circuits(self) -> dict[int, Offer]:
        """Where the parent fixes every flow in and out of a circuit, all of them stay."""
        return {
            slot: self._offers.get(slot) or self._side_flow(slot)
            for circuit in self._parent.stage.posed.closed
            if all(s in self.kept or self.follows(s) for s in circuit.boundary)
            for slot in circuit.boundary
            if slot not in self.kept and slot not in self.main_line
        }

    def follows(self, slot: int) -> bool:
        """Whether the mass balances give this flow from the others."""
        edge = self._tree.get_edge_data(*self._survey.balanced.get(slot, (None, None)))
        return bool(edge) and edge["slot"] == slot

    def _offer(self, slot: int) -> Offer | None:
        if offer := self._offers.get(slot):
            load = self.main_line.get(slot)
            if not load or load.flow in self._free:
                return replace(offer, as_given=offer.as_given and offer.slot != slot)
            # A steam demand sets the load. If there are several, none is to give way unasked.
            if any(o.as_given and o.slot == s != slot for s, o in self._offers.items()):
                return offer
            stands_for = (*offer.stands_for, load.slot, *load.stands_for)
            return replace(offer, role=Role.LOAD, owner=load.owner, stands_for=stands_for)
        if slot in self._groups:
            return self._weight(next(b for b in self._groups[slot] if self._slot(b) == slot))
        return self._taken_over(slot) or self._side_flow(slot)

    def _taken_over(self, slot: int) -> Offer | None:
        """A bypass that is the only way left carries all that its fork did."""
        survey = self._survey
        for first, *_ in survey.flowsheet.wiring.forks.bypasses:
            alone = self._flowing(self._topology.at[first.source]) == [first]
            if alone and survey.stream_flows[first.name] == slot:
                total = survey.algebra.system[survey.flowsheet.wiring.at_port[first.source].m]
                offer = replace(self._side_flow(slot), name=total.name, stands_for=(slot,))
                return replace(offer, slot=survey.algebra.slot(total))
        return None

    def _side_flow(self, slot: int) -> Offer:
        stream = self._topology.streams.get(self._streams.get(slot, ""))
        name = f"{stream.name}.m" if stream else self._survey.algebra.name(slot)
        owner = stream.source.component if stream else ""
        fixed = self._survey.algebra.input_slot(self._survey.members(slot)[0])
        return Offer(Role.SETTING, fixed, name, owner, self._source(slot), flow=slot, say=Say.ANY)

    def _slot(self, branch: Branch) -> int:
        return self._survey.algebra.slot(branch.m)

    def _weight(self, branch: Branch) -> Offer:
        algebra = self._survey.algebra
        share = algebra.system[branch.share]
        ways = algebra.slot(share), self._slot(branch)
        owner = self._survey.owner(share)
        slot = algebra.slot(branch.weight)
        # Paths that have never run together share equally.
        source = self._parent.carrying(self.siblings(self._slot(branch)), self._survey.idle)
        offer = Offer(Role.SHARE, slot, share.name, owner, source or self._parent, ways)
        return replace(offer, flow=self._slot(branch), value=None if source else 1.0)

    def _shares(self) -> Iterator[Offer]:
        """Where paths keep their shares, the one that carries the rest has a weight too."""
        for group in self._parallel:
            slots = [self._slot(branch) for branch in group]
            shared = [s for s in slots if s in self.kept and self.kept[s].role is Role.SHARE]
            rest = [b for b in group if self.follows(self._slot(b))][:1]
            if shared and rest and any(self._source(slot).size(slot) for slot in slots):
                yield self._weight(rest[0])
            else:
                self.kept |= {slot: self._side_flow(slot) for slot in shared}

    def sharing(self, flows: Collection[int]) -> list[Offer]:
        """The weights that keep these flows in proportion, if they are parallel paths."""
        branches = {self._slot(b): b for slot in flows for b in self._groups.get(slot, ())}
        return [self._weight(branches[slot]) for slot in flows if slot in branches]

    def siblings(self, flow: int) -> list[int]:
        """The flows of all the parallel paths of which this is one."""
        return [self._slot(branch) for branch in self._groups.get(flow, ())]

    def behind(self, flow: int) -> list[Offer]:
        """The kept flows that add up to one which follows from them."""
        if not self.follows(flow):
            return []
        ends = self._survey.balanced[flow]
        side = nx.node_connected_component(nx.restricted_view(self._tree, [], [ends]), ends[0])
        return [
            offer
            for slot, offer in self.kept.items()
            if len({end in side for end in self._survey.balanced[slot]}) == 2
        ]

    def is_made(self, flow: int) -> bool:
        """Whether it is a main flow that equipment decides, as an evaporator does."""
        balanced, size = self._survey.balanced, self._parent.size
        if flow not in balanced or flow in self.kept or not size(flow):
            return False
        larger = [
            set(ends) for other, ends in balanced.items() if not is_main(size(flow), size(other))
        ]
        # What else a supply such as the ambient serves does not make this a side flow.
        supplies = {end for ends in larger if OUTSIDE in ends for end in ends}
        is_largest = all(ends.isdisjoint(set(balanced[flow]) - supplies) for ends in larger)
        behind = (offer.flow for offer in self.behind(flow) if offer.role is not Role.SHARE)
        return is_largest and not any(is_main(size(other), size(flow)) for other in behind)

    def _line(self, component: str) -> list[int]:
        """The flows before and after a component. At each junction it takes the largest."""
        start = End(component, "inlet")
        return self._slots([*self._upstream(start), *self._downstream(start)])

    def _upstream(self, end: End) -> set[Stream]:
        line = set[Stream]()
        while (arriving := self._flowing(self._topology.at.get(end, ()))) and line.isdisjoint(
            arriving
        ):
            line.add(stream := max(arriving, key=lambda s: (s not in self._bypass, self._size(s))))
            end = End(stream.source.component, self._topology.port(stream.source).of or "")
        return line

    def _downstream(self, end: End) -> set[Stream]:
        line = set[Stream]()
        while (leaving := self._flowing(onward(self._topology, end))) and line.isdisjoint(leaving):
            ranks = ((s not in self._bypass, self._goes_on(s), self._size(s)) for s in leaving)
            line.add(stream := max(zip(ranks, leaving, strict=True), key=itemgetter(0))[1])
            end = stream.target
        return line

    def _size(self, stream: Stream) -> float:
        slot = self._survey.stream_flows[stream.name]
        return self._source(slot).size(slot)

    def _flowing(self, streams: Iterable[Stream]) -> list[Stream]:
        return [stream for stream in streams if stream.name not in self._still]

    def _goes_on(self, stream: Stream) -> bool:
        """Whether it comes to the main inlet of more equipment, and is not merely exported."""
        target = self._topology.components[stream.target.component]
        if self._survey.is_pipework(target.name):
            return any(map(self._goes_on, onward(self._topology, stream.target)))
        is_inlet = stream.target.port == "inlet" or not hasattr(target, "inlet")
        return is_inlet and not isinstance(target, Boundary)
