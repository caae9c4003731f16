"""Turns what a derived case states into its whole specification, by the `rule`."""

import math
from dataclasses import replace

from heatbalance.cases.inheritance import remarks
from heatbalance.cases.inheritance.baseline import Baseline
from heatbalance.cases.inheritance.displacement import Displacement
from heatbalance.cases.inheritance.offers import NO_SLOT, Offer
from heatbalance.cases.inheritance.parent import Parent
from heatbalance.cases.inheritance.rule import Derivation, Request
from heatbalance.cases.posing import Frame
from heatbalance.cases.resolver import Resolver, unmatched, without_stopped
from heatbalance.cases.specification import DEFAULT, HELD, Displaced, Input, Specification
from heatbalance.cases.survey import Survey
from heatbalance.components.roles import Role
from heatbalance.errors import within
from heatbalance.units.kinds import FRACTION
from heatbalance.units.values import Value


def derive(
    spec: Specification, latest: Parent, survey: Survey, resolver: Resolver
) -> Specification:
    """The specification with all that it keeps. `latest` is the case just before it."""
    assert spec.origin
    parent = latest.named(spec.origin.parent)
    frame, idling = Frame(survey, spec), resolver.idling(spec, survey.idle)
    own = {slot: item for slot, item in spec.inputs.items() if slot not in idling.freed}
    stopped = {slot: own.pop(slot) for slot in survey.idle.slots & own.keys()}
    request = Request(
        {slot: item.name for slot, item in own.items()},
        frozenset(
            s for s, i in own.items() if i.spare or (spec.case.reconcile and i.is_measurement)
        ),
        frozenset(spec.freed - own.keys()),
        frozenset(idling.inputs),
        frozenset(idling.freed),
        *_users_rows(frame, spec, parent),
    )
    key = (spec.case.name, spec.origin, frozenset(spec.out_of_service), *request.shape)
    if key not in parent.derived:
        baseline = Baseline(survey, parent, spec.origin.relation, frame.absent)
        derivation = Derivation(baseline, request, frame.structure)
        parent.derived[key] = derivation, tuple(remarks.watched(derivation))
    derivation, watched = parent.derived[key]
    _check_frees(spec, latest, derivation.baseline, resolver)
    # What has never run may lack a value. No other stands in for it: the case must give it.
    offers = {slot: o for slot, o in derivation.kept.items() if _has_value(o, survey)}
    kept = {slot: _input(offer, spec, survey) for slot, offer in offers.items()}
    whole = replace(
        spec,
        inputs=kept | own | stopped | idling.inputs,
        stated_as=spec,
        as_tested=frozenset(offer.slot for offer in derivation.as_tested if offer.slot in offers),
        watched=watched,
        lapsed=frozenset(derivation.lapsed),
        idled=frozenset(idling.freed - idling.inputs.keys()),
        roles={slot: offer.role for slot, offer in offers.items()},
        replaced={slot: offer.role for slot, offer in derivation.unchanged.items() if slot in own},
        displaced=tuple(_displaced(o, by, survey) for o, by in derivation.displaced.values()),
        parent_solution=parent.solved,
        is_provisional=not parent.is_solved,
        notes=tuple(remarks.notes(derivation, spec.origin.relation)),
        warnings=tuple(remarks.warnings(derivation)),
    )
    return without_stopped(whole, survey.idle)


def _users_rows(
    frame: Frame, spec: Specification, parent: Parent
) -> tuple[frozenset[int], frozenset[int]]:
    """The rows of the user's equations that the parent has too, and of those that it has not."""
    inherited = parent.stage.spec.equations.items()
    new = frame.rows_of(item for item in spec.equations.items() if item not in inherited)
    return frozenset(frame.users_rows - new), frozenset(new)


def _displaced(offer: Offer, by: str, survey: Survey) -> Displaced:
    is_share = survey.algebra.kind(offer.slot) == FRACTION and offer.role is Role.HARDWARE
    is_efficiency = is_share and offer.pressure == NO_SLOT and not offer.across
    before = offer.parent.value(offer.slot) if is_efficiency else math.nan
    return Displaced(offer.name, offer.role, by, offer.slot, before)


def _has_value(offer: Offer, survey: Survey) -> bool:
    is_known = offer.value is not None or offer.slot in survey.defaults
    return is_known or not offer.parent.lacks(offer.slot)


def _input(offer: Offer, spec: Specification, survey: Survey) -> Input:
    value = offer.value
    if value is None and offer.parent.lacks(offer.slot):
        value = survey.defaults[offer.slot].default
    if value is not None:
        return Input(offer.name, offer.slot, DEFAULT, spec.case.name, Value(value))
    item = offer.parent.passing_on(offer.slot, offer.name, spec.case)
    if offer.role is Role.LOAD and item.origin == DEFAULT:
        return Input(offer.name, offer.slot, HELD, offer.parent.name)
    return item


def _check_frees(
    spec: Specification, latest: Parent, baseline: Baseline, resolver: Resolver
) -> None:
    """Refuse to free a result that no case has fixed, and that follows no setting."""
    fixed = {*baseline.kept, *baseline.survey.defaults, *baseline.survey.idle.slots}
    earlier: Parent | None = latest
    while earlier and spec.case.free:
        fixed |= earlier.stage.inputs.keys()
        earlier = earlier.earlier
    for pattern in spec.case.free:
        if pattern not in latest.stage.spec.equations:
            slots = resolver.matching(pattern)
            if fixed.isdisjoint(slots) and not Displacement(baseline, baseline.kept, slots).by:
                with within("free"):
                    raise unmatched(pattern)
