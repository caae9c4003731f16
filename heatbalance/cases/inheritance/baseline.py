"""What a derived case keeps if it changes nothing."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import filterfalse

from heatbalance.cases.inheritance.flows import Network
from heatbalance.cases.inheritance.offers import NO_SLOT, Offer, gather, leads
from heatbalance.cases.inheritance.parent import Parent
from heatbalance.cases.inheritance.pressures import Zones
from heatbalance.cases.inheritance.tracing import is_main
from heatbalance.cases.survey import Survey
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Role, Say
from heatbalance.flowsheets.lines import Step


class Baseline:
    """All the hardware, and those settings that the pressures and the flows have room for."""

    def __init__(
        self, survey: Survey, parent: Parent, relation: str, absent: Collection[int]
    ) -> None:
        self.survey, self.parent = survey, parent
        offers = gather(survey, parent, relation, absent)
        self.aliases: defaultdict[int, list[int]] = defaultdict(list)
        """For each result, the variables in which a case that gives it asks for a change."""
        for offer in (offer for offer in offers if offer.role is Role.ALIAS):
            for result in offer.stands_for:
                self.aliases[result].append(offer.slot)
        offers = self._taken_over([offer for offer in offers if offer.role is not Role.ALIAS])

        self.zones = Zones(survey, offers)
        others = [offer for offer in offers if offer.pressure == NO_SLOT and not offer.across]
        set_flows = [o for o in others if o.flow != NO_SLOT and o.role in (Role.SETTING, Role.LOAD)]
        rest = list(filterfalse(set(set_flows).__contains__, others))
        found = {offer.flow for offer in rest}
        self.flows = Network(survey, parent, set_flows, found, self.zones)
        self.results = {slot for o in offers if o.role is Role.FOUND for slot in o.stands_for}
        """What a component says that it finds by itself."""

        chosen = {*rest, *self.zones.kept}
        kept = [*self.flows.kept.values(), *self.flows.shares, *(o for o in offers if o in chosen)]
        self.declared = [offer for offer in kept if offer.slot != NO_SLOT]
        self.kept = {offer.slot: offer for offer in reversed(self.declared)}
        self.by_owner: defaultdict[str, list[Offer]] = defaultdict(list)
        for offer in self.declared:
            self.by_owner[offer.owner].append(offer)

    @cached_property
    def hardware(self) -> set[int]:
        """The hardware, and the results that measure it."""
        built = (offer for offer in self.declared if offer.role is Role.HARDWARE)
        return {slot for offer in built for slot in (offer.slot, *offer.stands_for)}

    def outranks_a_split(self, slot: int) -> bool:
        """Whether it is the load, or a share of a flow that resistances divide."""
        offer = self.kept.get(slot)
        is_divided = offer and offer.role is Role.SHARE and self.flows.paths.is_divided(offer.flow)
        return bool(is_divided or (offer and offer.role is Role.LOAD))

    def _taken_over(self, offers: list[Offer]) -> list[Offer]:
        """A firing temperature, say, takes the place of the fuel flow, and stands for it."""
        takers = [offer for offer in offers if offer.takes_over]
        # One that takes over from another such comes after it.
        first = {offer.slot for offer in takers}
        takers.sort(key=lambda offer: not (first - {offer.slot}).isdisjoint(offer.takes_over))
        index = Index([offer for offer in offers if not offer.takes_over])
        gone, added = set[Offer](), list[Offer]()
        for taker in takers:
            if not (rivals := self._to_take_over(taker, index)) or rivals[0] in gone:
                continue
            gone.update(rivals)
            added += leads(self.survey, rivals)
            taken = rivals[0]
            stands_for = (*taker.stands_for, *(s for o in rivals for s in (o.slot, *o.stands_for)))
            owner = taken.owner if taker.role is Role.LOAD else taker.owner
            successor = replace(taker, stands_for=stands_for, owner=owner, takes_over=())
            if taken.pressure != NO_SLOT or taken.across:
                say = min(taken.say, Say.AS_TESTED)
                successor = replace(successor, say=say, across=taken.across, flow=taken.flow)
                if successor.pressure == NO_SLOT:
                    successor = replace(successor, pressure=taken.pressure)
            elif taken.flow != NO_SLOT:
                added.append(Offer(Role.FOUND, NO_SLOT, "", owner, taken.parent, flow=taken.flow))
            index.add(successor, first=True)
            added.append(successor)
        return [o for o in (*offers, *added) if o not in gone and not o.takes_over]

    def _to_take_over(self, taker: Offer, index: "Index") -> list[Offer]:
        """A setting of the same kind up a stream's line; else what is kept for that variable."""
        slot, survey = taker.takes_over[0], self.survey
        state = "T" if slot in survey.heat_of else "p"
        line = list(survey.heat_of.get(slot) or survey.pressure_of.get(slot, []))
        # An uncooled turbine's firing temperature is a stream's, and yet is a load of its own.
        if not line or any(o.role is Role.LOAD and o.slot == slot for o in index[slot]):
            return index[slot][:1]
        for flow in line:
            for offer in index[survey.algebra.slot(getattr(flow, state))]:
                if offer.role is Role.SETTING and offer.say <= Say.BOILER:
                    return [offer] if state == "p" else self.with_twins(offer, flow, index)
            steps = survey.flowsheet.lines.before(flow)
            line += [earlier for earlier in self.main_sources(steps) if earlier not in line]
        return []

    def with_twins(self, offer: Offer, flow: Flow, index: "Index") -> list[Offer]:
        """What sets a flow's state, and what sets those of its running twins."""
        states = self.survey.twins.get(self.survey.algebra.input_slot(flow.T), ())
        others = [other for state in states for other in index[state][:1]]
        return [offer, *others] if leads(self.survey, [offer, *others]) else [offer]

    def main_sources(self, steps: list[Step]) -> Iterator[Flow]:
        """Of the flows that mix, those that are at least half as large as the largest."""
        slot, stopped = self.survey.algebra.slot, self.survey.idle.slots
        steps = [step for step in steps if slot(step[0].m) not in stopped]
        sizes = [self.parent.size(slot(flow.m)) for flow, _ in steps]
        return (
            step[0] for step, size in zip(steps, sizes, strict=True) if is_main(size, max(sizes))
        )


class Index:
    """Offers by their own slots and by those that they stand for, in the order declared."""

    def __init__(self, offers: Collection[Offer]) -> None:
        self._offers: defaultdict[int, list[Offer]] = defaultdict(list)
        for offer in offers:
            self.add(offer)

    def add(self, offer: Offer, first: bool = False) -> None:
        for slot in (offer.slot, *offer.stands_for) if offer.slot != NO_SLOT else ():
            offers = self._offers[slot]
            offers.insert(0 if first or slot == offer.slot else len(offers), offer)

    def __getitem__(self, slot: int) -> list[Offer]:
        return self._offers.get(slot, [])
