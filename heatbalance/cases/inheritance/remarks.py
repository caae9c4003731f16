"""What a derived case tells its user about the choices that the rule made."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from heatbalance.cases.inheritance.displacement import Displacement
from heatbalance.cases.inheritance.offers import NO_SLOT, Offer
from heatbalance.cases.inheritance.rule import Derivation
from heatbalance.cases.specification import Watched
from heatbalance.components.roles import Role, Say
from heatbalance.errors import listing
from heatbalance.solver.findings import Code, Finding
from heatbalance.units.display import message

_MOST = 40


def notes(derivation: Derivation, relation: str) -> Iterator[str]:
    """Each choice that the user might not expect."""
    parent, kept = derivation.baseline.parent, list(derivation.kept.values())
    flows, zones = derivation.baseline.flows, derivation.baseline.zones
    if relation == "off_design":
        yield from _load_kept(derivation)
    if found := [
        f"{offer.name} (for {reason})"
        for offer, reason in derivation.displaced.values()
        if offer.role is Role.HARDWARE and offer.slot not in derivation.request.own
        if not _is_same_loss(derivation, offer, reason)
    ]:
        yield f"Not held, because a given value replaces it: {listing(found, most=_MOST)}."
    equations = derivation.baseline.survey.algebra.equations
    if found := [equations[row].name for row in sorted(derivation.lapsed)]:
        yield f"Left out, because the equipment now decides those values itself: {listing(found)}."
    if found := [offer.owner for offer in kept if offer.role is Role.LEAD and offer.owner]:
        yield f"These can only change together, by the same enthalpy: {listing(found)}."
    yield from _other_supplies_kept(derivation)
    yield from (message(f"{offer.owner}: ", offer.remark) for offer in kept if offer.remark)
    for case, names in _by_case(offer for offer in kept if offer.as_given).items():
        yield (
            f"Kept as it is given in {case}, so it does not change in this case: "
            f"{listing(names, most=_MOST)}."
        )
    side_flows = (
        offer
        for offer in kept
        if offer.slot == offer.flow and offer.say is Say.ANY and offer.size
        if offer.slot not in parent.stage.inputs or flows.may_follow_load(offer.flow)
    )
    for case, names in _by_case(side_flows).items():
        yield f"Nothing else sets these flows, so they stay as in {case}: {listing(names)}."
    resisting = (o for o in zones.spare if o.flow != NO_SLOT and not o.feed_valve)
    if found := [offer.name for offer in resisting if offer.slot not in derivation.kept]:
        yield f"Not held, because a parallel path sets the pressure drop: {listing(found)}."
    if found := [f"{o.name} (of {o.parent.name})" for o in derivation.as_tested]:
        yield f"Group 1 alters these only by convention, so they stay as tested: {listing(found)}."


def _by_case(offers: Iterable[Offer]) -> dict[str, list[str]]:
    """Their names, by the case that each takes its value from."""
    found = defaultdict(list)
    for offer in offers:
        item = offer.parent.stage.inputs.get(offer.slot)
        found[item.case if item else offer.parent.name].append(offer.name)
    return found


def _is_same_loss(derivation: Derivation, offer: Offer, reason: str) -> bool:
    """Whether the given value is only another way to state this one."""
    survey = derivation.baseline.survey
    rivals = (rival for variable in survey.members(offer.slot) for rival in variable.unless)
    return any(derivation.request.own.get(survey.algebra.input_slot(v)) == reason for v in rivals)


def _other_supplies_kept(derivation: Derivation) -> Iterator[str]:
    """If the flow of one fuel replaces the load, say that the other does not make up for it."""
    survey, kept = derivation.baseline.survey, derivation.kept
    topology, flows = survey.flowsheet.topology, survey.stream_flows
    loads = {by: o for o, by in derivation.displaced.values() if o.role is Role.LOAD}
    for name, stream in topology.streams.items() if loads else ():
        load = loads.get(given := derivation.request.own.get(flows[name], ""))
        beside = (kept.get(flows[other.name]) for other in topology.at[stream.target])
        others = [offer.name for offer in beside if offer and offer.size]
        if load and load.slot != load.flow and others:
            yield (
                f"{given} replaces the load, {load.name}, while {listing(others)} stays. To keep "
                f"the load, give it and free {listing(others, 'or')}."
            )


def _load_kept(derivation: Derivation) -> Iterator[str]:
    """If the parent's load was given as a power, say that it is the flow that stays."""
    survey, parent = derivation.baseline.survey, derivation.baseline.parent
    measures = survey.measures.keys() | survey.results.keys()
    powers = [
        item.name
        for slot, item in parent.stated.items()
        if slot in measures and survey.algebra.kind(slot).unit == "W"
    ]
    for offer in derivation.kept.values():
        is_flow = offer.role is Role.LOAD and offer.slot == offer.flow
        if is_flow and powers and offer.slot not in parent.stage.inputs:
            yield f"It keeps {offer.name} of {parent.name}, not {powers[0]}."


def watched(derivation: Derivation) -> Iterator[Watched]:
    """The values that the user may take to stay, and that the case leaves to be found."""
    baseline, request = derivation.baseline, derivation.request
    survey, parent, asked = baseline.survey, baseline.parent, {v: k for k, v in request.own.items()}
    for offer, by in derivation.displaced.values():
        is_set = offer.role in (Role.SETTING, Role.SHARE) and by in asked
        is_plain = offer.slot in survey.heat_of and not survey.is_boundary(offer.owner)
        if is_set and asked[by] not in offer.stands_for and not is_plain:
            slot = offer.stands_for[0] if offer.role is Role.SHARE else offer.slot
            yield Watched(slot, f"{by} replaces {offer.name}, which goes from {{}} to {{}}.")
    for offer in derivation.unchanged.values():
        if offer.caution and offer.slot not in derivation.kept:
            text = f"{offer.owner}: {offer.name} goes from {{}} to {{}}. {offer.caution}"
            yield Watched(offer.slot, text, warns=True)

    nearest = Displacement(baseline, derivation.kept, request.own)
    offers = (*derivation.kept.values(), *(offer for offer, _ in derivation.displaced.values()))
    known = {offer.slot for offer in offers} | request.own.keys() | request.freed
    told = {slot for offer in offers for slot in offer.stands_for}
    for slot in sorted(parent.stated.keys() - known - survey.idle.slots):
        name = parent.stated[slot].name
        change = f"{name} goes from {{}} to {{}}. Give {name} if that is what should stay."
        if slot not in told and baseline.flows.is_small_branch(slot):
            yield Watched(slot, f"Other flows decide it now, so {change}")
        elif survey.is_piped_temperature(slot) and (held := nearest.setting_behind(slot)):
            yield Watched(slot, f"It keeps {held.name} of {parent.name}, so {change}")


def warnings(derivation: Derivation) -> Iterator[str]:
    """Each component that has no law for another operating point."""
    for name, component in derivation.baseline.survey.flowsheet.components.items():
        if not component.predicts:
            text = (
                f"{name}: it accounts for readings, and cannot predict. It keeps the values of "
                f"case {derivation.baseline.parent.name}, whatever else changes."
            )
            yield Finding.of(text, Code.CANNOT_PREDICT, name)
