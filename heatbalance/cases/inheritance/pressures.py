"""Losses tie pressures into zones, and one thing sets each zone: a flow law, or a setting."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise

import networkx as nx
from networkx.utils import UnionFind

from heatbalance.cases.inheritance.offers import NO_SLOT, Offer
from heatbalance.cases.survey import Survey
from heatbalance.components.common.piping import REDUCING
from heatbalance.components.roles import Role, Say

_GIVEN = -1
"""Stands for every pressure that is known, so that a path between two of them is a ring."""
_SCATTER = 0.02
"""Readings can put the loss of a wide-open control valve this far below zero."""


class Zones:
    """Sorts the offers that concern pressures into those that are kept and those that are not."""

    def __init__(self, survey: Survey, offers: Collection[Offer]) -> None:
        self._survey = survey
        self.ties: list[Offer] = []
        """The losses that are kept, and that tie two pressures together."""
        self.spare: list[Offer] = []
        """Losses in a ring, which the others settle."""
        self._yielding = self._beside_resistances([offer for offer in offers if offer.across])
        self.metering: list[Offer] = []
        """Flow laws and resistances that find their pressures set, and so determine a flow."""
        claims = sorted((o for o in offers if o.pressure != NO_SLOT), key=_by_say)
        self._zone = self._tie([o for o in offers if o.across], claims)
        self.anchors: dict[int, Offer] = {}
        """What sets each zone."""
        self.kept = list(self.ties)
        for claim in claims:
            wins = self.anchors.setdefault(self._zone[claim.pressure], claim) is claim
            if not wins and claim.flow != NO_SLOT:
                self.metering.append(claim)
            elif wins or (claim.role is not Role.SETTING and claim.say <= Say.FLOW_LAW):
                self.kept.append(claim)
        self.kept += self.metering

    def anchor_of(self, pressure: int) -> Offer | None:
        return self.anchors.get(self._zone[pressure])

    def _is_slack(self, loss: Offer) -> bool:
        """Whether it is there to take up a difference: a control valve, or a bypass."""
        return loss.control or not loss.owner or loss.owner in self._survey.in_bypass

    def _beside_resistances(self, losses: list[Offer]) -> set[Offer]:
        """Where a path without a resistance runs beside one that has some, one loss must yield.

        It is the loss of a valve or a pipe in the first path. Failing that, it is a resistance.
        """
        losses = [loss for loss in losses if not (self._is_slack(loss) or loss.feed_valve)]
        yielding = set[Offer]()
        while resistances := [o for o in losses if o.flow != NO_SLOT and o not in yielding]:
            plain = nx.Graph()
            plain.add_nodes_from(pressure for loss in losses for pressure in _ends(loss))
            fixed = (o for o in losses if o.flow == NO_SLOT and o not in yielding)
            plain.add_edges_from((*_ends(loss), {"loss": loss}) for loss in fixed)
            level = {p: n for n, group in enumerate(nx.connected_components(plain)) for p in group}
            falls = nx.MultiDiGraph((*map(level.get, _ends(o)), o, {}) for o in resistances)
            try:
                ring = [loss for *_, loss in nx.find_cycle(falls)]
            except nx.NetworkXNoCycle:
                break
            gaps = ((_ends(one)[1], _ends(other)[0]) for one, other in pairwise([*ring, ring[0]]))
            steps = (step for gap in gaps for step in pairwise(nx.shortest_path(plain, *gap)))
            pipework = [
                loss
                for loss in (plain[a][b]["loss"] for a, b in steps)
                if loss.size and self._survey.is_pipework(loss.owner)
            ]
            yielding.add(max(pipework, key=lambda loss: loss.size, default=ring[-1]))
        return yielding

    def _yields(self, loss: Offer) -> bool:
        return self._is_slack(loss) or loss in self._yielding

    def _firmness(self, loss: Offer) -> tuple[bool, ...]:
        """Of the losses in a ring, the last in this order gives way."""
        is_equipment = not self._survey.is_pipework(loss.owner)
        return self._yields(loss), bool(loss.size), is_equipment

    def _order(self, loss: Offer) -> tuple[bool, bool, bool, bool, float]:
        """The last of a ring is not kept. Of two feed valves, the one that is wider open is."""
        opening = loss.size if loss.feed_valve else 0.0
        return self._yields(loss), loss.is_untried, loss.feed_valve, loss.flow != NO_SLOT, opening

    def _tie(self, losses: list[Offer], claims: list[Offer]) -> UnionFind:
        losses.sort(key=self._order)
        zone, by_shares = UnionFind(), UnionFind()
        for pair in self._survey.silent_ties:
            zone.union(*pair)
        fixed = [claim.pressure for claim in claims if claim.say is Say.MACHINE]
        for loss in losses:
            before, after = _ends(loss)
            resists, slack = loss.flow != NO_SLOT, self._is_slack(loss)
            divides = resists and not (loss.control or loss.feed_valve or loss in self._yielding)
            is_uphill = loss.size < -_SCATTER * loss.control
            if slack and (is_uphill or _joins_set_zones(zone, loss, fixed, claims)):
                continue
            if loss.is_untried and _reduces(zone, loss, claims):
                continue
            if zone[before] != zone[after]:
                self.ties.append(loss)
            elif divides and by_shares[before] != by_shares[after]:
                self.metering.append(loss)
            else:
                self.spare.append(loss)
            zone.union(before, after)
            if not resists:
                by_shares.union(before, after)
        return zone

    def graph(self, without: Collection[int]) -> nx.MultiGraph:
        """The pressures, joined by every loss but for those in these slots."""
        graph = nx.MultiGraph()
        graph.add_edges_from((*pair, "") for pair in self._survey.silent_ties)
        for loss in (*self.ties, *self.spare):
            if loss.slot not in without:
                graph.add_edge(*_ends(loss), loss)
        return graph

    def untried_valves(self, pressure: int) -> list[Offer]:
        """Those that lead to a pressure, if only they tie it to what sets its zone."""
        valves = [loss for loss in (*self.ties, *self.spare) if loss.is_untried]
        if not valves or not (anchor := self.anchor_of(pressure)):
            return []
        graph = self.graph({valve.slot for valve in valves})
        graph.add_node(pressure)
        behind = nx.node_connected_component(graph, pressure)
        return [] if anchor.pressure in behind else [v for v in valves if _ends(v)[1] in behind]

    def closing(
        self, given: Collection[int], without: Collection[int], known: Collection[int]
    ) -> Iterator[tuple[Offer, list[Offer] | None]]:
        """The losses that the others settle, with these `given` and these pressures `known`.

        One between known pressures comes with the rivals that could as well give way.
        """
        losses = [loss for loss in (*self.ties, *self.spare) if loss.slot not in without]
        valves = {loss for loss in self.spare if loss.feed_valve}
        losses.sort(key=lambda loss: (loss.slot not in given, loss in valves, self._firmness(loss)))
        ring, tree = UnionFind(), nx.Graph((_GIVEN, pressure) for pressure in known)
        grounded = UnionFind()
        grounded.union(_GIVEN, *known)
        for loss in losses:
            before, after = _ends(loss)
            if grounded[before] != grounded[after]:
                tree.add_edge(before, after, loss=loss)
            elif loss.slot in given:
                pass
            elif ring[before] == ring[after]:
                yield loss, None
            else:
                path = pairwise(nx.shortest_path(tree, before, after))
                others = [tree[a][b]["loss"] for a, b in path if _GIVEN not in (a, b)]
                is_plain = self._survey.is_pipework(loss.owner) and not loss.size
                alike = (o for o in others if self._firmness(o) == self._firmness(loss))
                yield loss, [] if is_plain else [o for o in alike if o.slot not in given]
            grounded.union(before, after)
            ring.union(before, after)


def _ends(loss: Offer) -> tuple[int, int]:
    assert loss.across
    return loss.across


def _by_say(claim: Offer) -> tuple[Say, float, float]:
    """Among equals: the one on the larger flow, and then the higher pressure."""
    flow = 0.0 if claim.flow == NO_SLOT else claim.parent.size(claim.flow)
    return claim.say, -flow, -claim.parent.size(claim.pressure)


def _reduces(zone: UnionFind, valve: Offer, claims: Collection[Offer]) -> bool:
    """Whether the pressure behind a valve is set, and well below that ahead of it."""
    setters = [o for o in claims if o.role is not Role.FOUND and o.say < Say.ANY]
    before, after = (
        next((o.level for o in setters if zone[o.pressure] == zone[end]), math.nan)
        for end in _ends(valve)
    )
    return 0 < after < (1 - REDUCING) * before


def _joins_set_zones(
    zone: UnionFind, loss: Offer, fixed: Iterable[int], claims: Iterable[Offer]
) -> bool:
    """Whether a machine sets the pressure on one side, and a machine or a flow law the other."""
    ends = [zone[pressure] for pressure in _ends(loss)]
    if ends[0] == ends[1] or not any(zone[pressure] in ends for pressure in fixed):
        return False
    says = defaultdict(list)
    for claim in claims:
        says[zone[claim.pressure]].append(claim.say)
    return all(min(says[end], default=Say.ANY) <= Say.FLOW_LAW for end in ends)
