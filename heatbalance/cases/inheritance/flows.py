"""Which flows a derived case keeps, and which follow from those by the mass balances.

The balances are the nodes of a graph, and the flows its edges. The edges of a spanning tree follow
from all the others. So the tree takes the main line first, and what it leaves over is kept.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import networkx as nx
from networkx.utils import UnionFind

from heatbalance.cases.inheritance.offers import NO_SLOT, Offer
from heatbalance.cases.inheritance.parent import Parent
from heatbalance.cases.inheritance.pressures import Zones
from heatbalance.cases.inheritance.ranking import Rank, Ranking
from heatbalance.cases.inheritance.tracing import Paths, Tracer, is_main
from heatbalance.cases.survey import OUTSIDE, Survey
from heatbalance.components.roles import Role, Say
from heatbalance.flowsheets.topology import End
from heatbalance.flowsheets.wiring import Branch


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
        self._tracer = tracer = Tracer(survey, parent)
        self.loads = [offer for offer in offers if offer.role is Role.LOAD]
        self.main_line = {slot: load for load in self.loads for slot in tracer.line(load.owner)}
        self.paths = Paths(survey, tracer, set(self._set_by_pressures(zones)))
        decided, ranking = (
            {*found, *self.paths.metered},
            Ranking(survey, parent, tracer, self.paths),
        )
        self._ranks = ranking.ranks(self._offers, self.main_line, decided)
        self._tree, self._free = nx.Graph(), list[int]()
        self._span(slot for slot in self._ranks if slot not in decided)
        self.kept = {slot: offer for slot in self._free if (offer := self._offer(slot))}
        """What keeps each flow that does not follow from the others."""
        self.shares = list(self._shares())
        self.kept |= self._closed_circuits()

    def follows(self, slot: int) -> bool:
        """Whether the mass balances give this flow from the others."""
        edge = self._tree.get_edge_data(*self._survey.balanced.get(slot, (None, None)))
        return bool(edge) and edge["slot"] == slot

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

    def sharing(self, flows: Collection[int]) -> list[Offer]:
        """The weights that keep these flows in proportion, if they are parallel paths."""
        branches = {
            self.paths.slot(b): b for slot in flows for b in self.paths.group_of.get(slot, ())
        }
        return [self._weight(branches[slot]) for slot in flows if slot in branches]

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

    def is_beside_equipment(self, flow: int) -> bool:
        """Whether it is the flow in a bypass."""
        return flow in self._tracer.slots(self._tracer.bypass)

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
        streams = (
            s for load in self.loads for s in self._tracer.downstream(End(load.owner, "inlet"))
        )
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

    def _closed_circuits(self) -> dict[int, Offer]:
        """Where the parent fixes every flow in and out of a circuit, all of them stay."""
        return {
            slot: self._offers.get(slot) or self._side_flow(slot)
            for circuit in self._parent.stage.posed.closed
            if all(s in self.kept or self.follows(s) for s in circuit.boundary)
            for slot in circuit.boundary
            if slot not in self.kept and slot not in self.main_line
        }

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
        if slot in self.paths.group_of:
            return self._weight(
                next(b for b in self.paths.group_of[slot] if self.paths.slot(b) == slot)
            )
        return self._taken_over(slot) or self._side_flow(slot)

    def _taken_over(self, slot: int) -> Offer | None:
        """A bypass that is the only way left carries all that its fork did."""
        survey = self._survey
        for first, *_ in survey.flowsheet.wiring.forks.bypasses:
            alone = self._tracer.flowing(self._topology.at[first.source]) == [first]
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
        return Offer(
            Role.SETTING, fixed, name, owner, self._tracer.source(slot), flow=slot, say=Say.ANY
        )

    def _weight(self, branch: Branch) -> Offer:
        algebra = self._survey.algebra
        share = algebra.system[branch.share]
        ways = algebra.slot(share), self.paths.slot(branch)
        owner = self._survey.owner(share)
        slot = algebra.slot(branch.weight)
        # Paths that have never run together share equally.
        source = self._parent.carrying(
            self.paths.siblings(self.paths.slot(branch)), self._survey.idle
        )
        offer = Offer(Role.SHARE, slot, share.name, owner, source or self._parent, ways)
        return replace(offer, flow=self.paths.slot(branch), value=None if source else 1.0)

    def _shares(self) -> Iterator[Offer]:
        """Where paths keep their shares, the one that carries the rest has a weight too."""
        for group in self.paths.groups:
            slots = [self.paths.slot(branch) for branch in group]
            shared = [s for s in slots if s in self.kept and self.kept[s].role is Role.SHARE]
            rest = [b for b in group if self.follows(self.paths.slot(b))][:1]
            if shared and rest and any(self._tracer.size(slot) for slot in slots):
                yield self._weight(rest[0])
            else:
                self.kept |= {slot: self._side_flow(slot) for slot in shared}
