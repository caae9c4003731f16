"""What gives way to the values that a derived case states itself."""

import math
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise

import networkx as nx

from heatbalance.cases.inheritance.baseline import Baseline, Index
from heatbalance.cases.inheritance.offers import Offer
from heatbalance.cases.inheritance.tracing import is_main
from heatbalance.components.base import Component
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Role, Say
from heatbalance.components.traits import InLine
from heatbalance.flowsheets.lines import Step
from heatbalance.units.kinds import ENTHALPY, PRESSURE

_NEAR = 4
"""So many streams may lie between a fork and the component that a path leads to."""


def _are_built(offers: list[Offer]) -> bool:
    return all(offer.role is Role.HARDWARE for offer in offers)


class Displacement:
    """For each slot that is `asked` for: what it stands for, or else the nearest setting.

    A temperature looks up its line, a pressure to what sets its zone, a flow to the flows that it
    is made of, and a power to the load.
    """

    def __init__(
        self,
        baseline: Baseline,
        kept: Collection[int],
        asked: Collection[int],
        freed: Collection[int] = (),
    ) -> None:
        self._base, self._survey = baseline, baseline.survey
        self._kept, self._asked, self._freed = kept, asked, freed
        self._index = Index([offer for offer in baseline.declared if offer.slot in kept])
        self.by: dict[int, int] = {}
        """Each slot that may give way, with the slot that it gives way to."""
        self.settled: set[int] = set()
        """Losses in a ring, which the others settle."""
        self._pressures: dict[int, int] = {}

        in_turn = sorted(asked, key=baseline.aliases.__contains__)
        unplaced = [slot for slot in in_turn if not self._place(slot)]
        self._claimed = {*asked, *self.by}
        for slot in unplaced:
            self._lift(self._nearest(slot), slot)
        self._share_out()
        self._set_pressures()

    def setting_behind(self, slot: int) -> Offer | None:
        """The kept state or flow that a state would displace, if the case asked for it too."""
        settings = (offer for offer in self._nearest(slot) if offer.role is Role.SETTING)
        return next(
            (o for o in settings if o.slot == o.flow or o.slot in self._survey.heat_of), None
        )

    def _lift(self, offers: Iterable[Offer], by: int) -> None:
        for offer in offers:
            if offer.slot not in self._asked and offer.slot not in self._freed:
                self.by.setdefault(offer.slot, by)

    def _declared(self, slot: int) -> list[Offer]:
        """The first offer of each component that stands for this slot."""
        first = {offer.owner: offer for offer in reversed(self._index[slot])}
        return list(first.values())

    def _is_pressure(self, slot: int) -> bool:
        return self._survey.algebra.kind(slot) == PRESSURE

    def _place(self, slot: int) -> bool:
        """Let a slot take its own place, or one that is declared for it. False if there is none."""
        aliases = self._base.aliases.get(slot, []) if slot not in self._kept else []
        meant = next(filter(self._is_pressure, [slot, *aliases]), None)
        if meant is not None:
            self._pressures[meant] = slot
        if slot in self._kept:
            return True
        offers = self._declared(slot if meant is None else meant)
        if meant is not None:
            # What sets a zone is dealt with by zones. A set pressure moves before a zero loss does.
            anchor = self._base.zones.anchor_of(meant)
            is_set = anchor is not None and anchor.role is Role.SETTING
            self._lift((o for o in offers if o.across and (o.size or not is_set)), slot)
            self._lift(self._base.zones.untried_valves(meant), slot)
            return True
        if all(o.role is Role.SHARE for o in offers) and self._base.flows.is_made(slot):
            return False
        if aliases and all(o.slot in self._asked or o.slot in self.by for o in offers):
            return False
        self._lift(offers, slot)
        return bool(offers)

    def _nearest(self, slot: int) -> list[Offer]:
        survey = self._survey
        if slot in survey.balanced:
            loads = self._nearest_loads(slot) if self._base.flows.is_made(slot) else []
            return loads or self._flows_behind(slot)
        if slot in survey.measures:
            kept = (o for o in self._base.declared if o.role is Role.LOAD and o.slot in self._kept)
            return [load for load in kept if survey.measures[slot] in survey.reach(load.owner)]
        if slot in survey.results:
            offers = [o for term in survey.results[slot] for o in self._for_term(term)]
            loads = [offer for offer in offers if offer.role is Role.LOAD]
            return loads if loads or self._measures_load(slot) else offers
        if aliases := self._base.aliases.get(slot):
            if all(meant in survey.heat_of for meant in aliases):
                return [o for m in aliases for o in self._declared(m) or self._nearest(m)]
            asks_flow = slot in survey.heat_of or len(aliases) > 1
            offers = [o for meant in aliases for o in self._for_term(meant)]
            return [o for o in offers if not (asks_flow and o.role is Role.LOAD)]
        return [o for flow in survey.heat_of.get(slot, [])[:1] for o in self._up_the_line(flow, [])]

    def _nearest_loads(self, slot: int) -> list[Offer]:
        """Those that work on equipment which this flow passes, or is nearest to."""
        survey = self._survey
        loads = [o for o in self._base.declared if o.role is Role.LOAD and o.slot in self._kept]
        near = survey.distances(map(survey.owner, survey.members(slot)))
        away = [
            (min(near.get(name, math.inf) for name in survey.reach(o.owner)), near.get(o.owner, 0))
            for o in loads
        ]
        return [load for load, distance in zip(loads, away, strict=True) if distance == min(away)]

    def _measures_load(self, slot: int) -> bool:
        terms = self._survey.results.get(slot, ())
        return slot in self._survey.measures or any(map(self._measures_load, terms))

    def _for_term(self, slot: int) -> list[Offer]:
        offers = self._declared(slot) or self._nearest(slot)
        return [offer for offer in offers if offer.role is not Role.HARDWARE]

    def _flows_behind(self, slot: int) -> list[Offer]:
        """The load, if it is part of this flow; else the flow that the parent left to be found."""
        offers = [offer for offer in self._base.flows.behind(slot) if offer.slot in self._kept]
        shares = [offer for offer in offers if offer.role is Role.SHARE]
        loads = [offer for offer in offers if offer.role is Role.LOAD]
        found = [offer for offer in offers if offer.slot not in self._base.parent.stage.inputs]
        if loads and not self._claimed.isdisjoint(load.slot for load in loads):
            loads = [o for o in offers if self._base.flows.is_beside_equipment(o.flow)] or loads
        return shares or loads or found or offers

    def _share_out(self) -> None:
        """If a case gives the flow or the duty of every parallel path, it gives their total too."""
        flows = self._base.flows
        asked = {self._flow_meant(slot): slot for slot in self._asked}
        for flow, slot in asked.items():
            paths = flows.paths.siblings(flow)
            if paths and all(path in asked for path in paths):
                self._lift(self._declared(flow), slot)
                self._lift((o for o in flows.behind(flow) if o.role is Role.LOAD), slot)

    def _flow_meant(self, slot: int) -> int:
        """The parallel path whose flow a duty, or a flow further on, tells. Else the slot."""
        survey, siblings = self._survey, self._base.flows.paths.siblings
        if siblings(slot) or not (slot in survey.measures or slot in survey.balanced):
            return slot
        component = survey.flowsheet.components.get(survey.owner(survey.members(slot)[0]))
        line = survey.flowsheet.upstream(component)[:_NEAR] if component else []
        path = next(filter(siblings, (survey.algebra.slot(flow.m) for flow, _ in line)), slot)
        size = self._base.parent.size
        return path if slot in survey.measures or is_main(size(slot), size(path)) else slot

    def _up_the_line(self, flow: Flow, pipes: list[Offer]) -> Iterator[Offer]:
        """What makes this flow's state; or, if the case says that too, the loss on the way."""
        steps = self._survey.flowsheet.lines.before(flow)
        main = list(self._base.main_sources(steps))
        offers = list(self._up_main_sources(steps, main, pipes))
        # A recirculation or an open bypass is there to set the temperature. Hardware is not.
        sides = (self._survey.algebra.slot(side.m) for side, _ in steps if side not in main)
        tempering = [offer for side in sides for offer in self._keeping(side)]
        yield from tempering if len(tempering) == 1 and _are_built(offers) else offers

    def _keeping(self, flow: int) -> list[Offer]:
        """What keeps a side flow that runs, if the case says nothing of it."""
        offer = self._base.flows.kept.get(flow)
        is_kept = offer and offer.slot in self._kept and offer.size and offer.role is Role.SETTING
        return [offer] if offer and is_kept and self._claimed.isdisjoint((flow, offer.slot)) else []

    def _up_main_sources(
        self, steps: list[Step], main: list[Flow], pipes: list[Offer]
    ) -> Iterator[Offer]:
        for earlier, pipework in (step for step in steps if step[0] in main):
            passed = [*pipes, *self._heat_losses(pipework)]
            states = [self._survey.algebra.input_slot(variable) for variable in earlier.thermal]
            offers = self._declared(states[0]) or self._nearest_alias(states[0])
            if any(pipe.slot in self._freed for pipe in passed):
                continue
            if not self._claimed.isdisjoint([*states[:1], *(offer.slot for offer in offers)]) or (
                pipework and passed and not self._claimed.isdisjoint(states)
            ):
                unclaimed = [pipe for pipe in passed if pipe.slot not in self._claimed]
                yield from [pipe for pipe in unclaimed if pipe.size] or unclaimed[:1]
            elif (coils := self._never_measured(passed)) and _are_built(offers):
                yield coils[0]
            elif offers:
                yield from self._with_twins(offers, earlier)
            elif len(pipes) < len(self._survey.flowsheet.components):
                yield from self._up_the_line(earlier, passed)

    def _never_measured(self, losses: list[Offer]) -> list[Offer]:
        """The heat losses of pipes that had no flow."""
        site, slot_of = self._survey.flowsheet, self._survey.algebra.slot
        pipes = ((loss, site.components[loss.owner]) for loss in losses if not loss.size)
        return [
            loss
            for loss, pipe in pipes
            if isinstance(pipe, InLine) and loss.parent.is_solved
            if not loss.parent.size(slot_of(pipe.inlet.m))
        ]

    def _with_twins(self, offers: list[Offer], flow: Flow) -> list[Offer]:
        """However small a twin's flow is, it changes with the others, unless the case gives it."""
        group = self._base.with_twins(offers[0], flow, self._index)
        is_unsaid = self._claimed.isdisjoint(offer.slot for offer in group)
        return [*offers, *group[1:]] if is_unsaid else offers

    def _nearest_alias(self, slot: int) -> list[Offer]:
        return self._nearest(slot) if slot in self._base.aliases else []

    def _heat_losses(self, pipework: Component | None) -> list[Offer]:
        return [
            offer
            for offer in (self._base.by_owner.get(pipework.name, []) if pipework else [])
            if self._survey.algebra.kind(offer.slot) == ENTHALPY
        ]

    def _set_pressures(self) -> None:
        """A pressure moves what sets its zone. Between two known ones, a loss gives way."""
        zones = self._base.zones
        untied = {slot for slot, by in self.by.items() if by in self._pressures.values()}
        untied |= {*self._freed, *(loss.slot for loss in zones.ties if loss.slot not in self._kept)}
        known, unmoved = dict(self._pressures), set[int]()
        graph = zones.graph(untied)
        graph.add_nodes_from(known)
        for pressure, by in self._pressures.items():
            anchor = zones.anchor_of(pressure)
            if anchor is None or anchor.slot in self._freed or anchor.pressure not in graph:
                continue
            if nx.has_path(graph, pressure, anchor.pressure) and not self._move(anchor, by, graph):
                unmoved.add(anchor.pressure)
                known.setdefault(anchor.pressure, by)
        untied |= {slot for slot, by in self.by.items() if by in self._pressures.values()}
        for loss, rivals in zones.closing({*self._asked, *self.by}, untied, known):
            if rivals is None:
                self.settled.add(loss.slot)
                continue
            assert loss.across
            zone = nx.node_connected_component(graph, loss.across[0])
            between_given = len(zone & self._pressures.keys()) > 1
            if not rivals and (between_given or (loss.size and not loss.control)):
                reasons = (by for pressure, by in known.items() if pressure in zone)
                self._lift([loss], min(reasons, key=self._kept.__contains__))

    def _move(self, anchor: Offer, by: int, graph: nx.MultiGraph) -> bool:
        """Let a zone's pressure move to a given value. False if a loss must take it up."""
        if anchor.pressure in self._kept and anchor.pressure in self._asked:
            return True
        offers = self._declared(anchor.pressure) if anchor.say > Say.ATMOSPHERE else []
        offers = [offer for offer in offers if not offer.across]
        if not offers:
            return anchor.say > Say.ATMOSPHERE
        pressure = next(p for p, slot in self._pressures.items() if slot == by)
        path = pairwise(nx.shortest_path(graph, pressure, anchor.pressure))
        losses = [loss for a, b in path for loss in graph[a][b] if loss]
        if any(offer.role is Role.HARDWARE for offer in offers):
            offers = [loss for loss in losses if loss.control][:1] or offers
        elif anchor.say is Say.AS_TESTED:
            offers = [loss for loss in losses if loss.feed_valve][:1] or offers
        if any(offer.slot in self._freed for offer in offers):
            return True
        movers = self._pressures.values()
        free = [
            o for o in offers if o.slot not in self._asked and self.by.get(o.slot, by) in movers
        ]
        self._lift(free, by)
        return bool(free)
