"""The rule: a derived case keeps its parent's hardware and settings, but for what it states.

1. Keep the `Baseline`: the hardware, and the settings that there is room for.
2. Fix the case's own values. Each displaces what it stands for, or the nearest setting.
3. If that leaves something undetermined, what was displaced comes back. In doubt, ask.

Every other value of the parent is a state. It stays only if the case cannot do without it.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse

from heatbalance.cases.inheritance.baseline import Baseline
from heatbalance.cases.inheritance.displacement import Displacement
from heatbalance.cases.inheritance.offers import Offer, leads
from heatbalance.components.roles import Role
from heatbalance.errors import InputError, listing
from heatbalance.solver.structure import Structure
from heatbalance.units.kinds import MASS_FLOW

_FAR = 1 << 30


@dataclass(frozen=True)
class Request:
    """What a derived case states, by slot."""

    own: Mapping[int, str]
    """What it gives or holds by name, with the names that it uses."""
    measured: frozenset[int]
    """Those of them that are to be reconciled, and so check the hardware."""
    freed: frozenset[int]
    idle: frozenset[int]
    """What is fixed to take equipment out of service."""
    idled: frozenset[int]
    """What that frees."""
    inherited_rows: frozenset[int]
    """The user's equations that the parent has too."""
    new_rows: frozenset[int]

    @property
    def shape(self) -> tuple[object, ...]:
        """All of it, as a key."""
        return tuple(self.own.items()), *list(vars(self).values())[1:]


class Derivation:
    """Applies the rule. `structure` gives that of the case with some slots fixed and rows out."""

    def __init__(
        self,
        baseline: Baseline,
        request: Request,
        structure: Callable[[Collection[int], Collection[int]], Structure],
    ) -> None:
        self.baseline, self.request = baseline, request
        self._survey, self._parent, self._structure_of = baseline.survey, baseline.parent, structure
        self.kept: dict[int, Offer] = dict(baseline.kept)
        self.displaced: dict[int, tuple[Offer, str]] = {}
        """What the baseline keeps and this case does not, each with the reason's name."""
        self.lapsed: set[int] = set()
        """The rows of the parent's equations that only sized the equipment."""
        self._own: set[int] = set()
        self._left_out = request.new_rows

        self._fit_to_parent()
        self.unchanged = dict(self.kept)
        """What it would keep if it stated nothing."""
        self._left_out = frozenset()
        self._state_own()

    @cached_property
    def as_tested(self) -> list[Offer]:
        """What it keeps from a test, since the parent is a Group 1 case that has altered it."""
        return [offer for offer in self.kept.values() if offer.is_as_tested(self._parent)]

    def _structure(self) -> Structure:
        return self._structure_of(self.kept.keys() | self._own, self._left_out | self.lapsed)

    def _fit_to_parent(self) -> None:
        """Make room for the user's equations and components, which declare nothing."""
        survey, parent = self._survey, self._parent
        near = survey.distances(component.name for component in survey.silent)

        def distance(offer: Offer) -> int:
            owners = (survey.owner(variable) for variable in survey.members(offer.slot))
            return min(near.get(owner, _FAR) if owner else -1 for owner in owners)

        for slot, offer in self.baseline.flows.kept.items():
            is_assumed = offer.role is Role.SETTING and offer.slot not in parent.stated
            if survey.silent and is_assumed and survey.touches_silent(slot):
                self.kept.pop(offer.slot, None)
        self._make_room_for(list(filterfalse(self._only_sizes, self.request.inherited_rows)))
        self._let_lapse()
        if survey.silent or survey.users_variables:
            loose = [o for o in self.kept.values() if self._is_dispensable(o)]
            self._drop_surplus(sorted(loose, key=distance))
        given = [Offer(Role.CARRIED, s, i.name, "", parent) for s, i in parent.stated.items()]
        self._fill(
            sorted(given, key=lambda offer: (self._has_a_cause(offer.slot), distance(offer)))
        )
        self._fill(
            offer for offer in self.baseline.kept.values() if offer.slot not in self.displaced
        )

    def _let_lapse(self) -> None:
        """An equation that replaces nothing, and has no room, has only sized the equipment."""
        survey, used = self._survey, {reason for _, reason in self.displaced.values()}
        for row in sorted(self.request.inherited_rows):
            is_law = row in survey.model_rows and not self._is_split(row)
            if not is_law and survey.algebra.equations[row].name not in used:
                self.lapsed |= {row}.intersection(self._structure().surplus.rows)

    def _has_a_cause(self, slot: int) -> bool:
        """Whether something that is declared would find it, once all else is known."""
        baseline = self.baseline
        return (
            slot in baseline.results
            or baseline.zones.anchor_of(slot) is not None
            or baseline.flows.follows(slot)
        )

    def _is_dispensable(self, offer: Offer) -> bool:
        if offer.slot in self._survey.users_variables:
            return True
        is_set = offer.role in (Role.SETTING, Role.LOAD)
        return bool(self._survey.silent) and is_set and offer.slot not in self._parent.stage.inputs

    def _drop_surplus(self, offers: list[Offer]) -> None:
        while offers and (surplus := self._structure().in_surplus):
            if not (offer := next((o for o in offers if o.slot in surplus), None)):
                return
            offers.remove(offer)
            del self.kept[offer.slot]

    def _make_room_for(self, rows: Collection[int]) -> None:
        """An equation that is one too many displaces what its subject would."""
        if not (rows := set(rows) and set(rows) & set(self._structure().surplus.rows)):
            return
        algebra = self._survey.algebra
        subjects = {slot: row for row in rows for slot in self._subjects(row)}
        found = {
            slot: by
            for slot, by in Displacement(self.baseline, self.kept, subjects).by.items()
            if not (self._is_split(subjects[by]) and self.baseline.outranks_a_split(slot))
        }
        found |= {slot: slot for slot in subjects if slot in self.kept}
        reasons = {slot: algebra.equations[subjects[by]].name for slot, by in found.items()}
        self._come_back([self._displace(reasons)])

    def _only_sizes(self, row: int) -> bool:
        """Whether a case's equation only likens hardware, as in `a.efficiency = b.efficiency`."""
        survey, slots = self._survey, self._survey.algebra.contents[row]
        is_alike = len(slots) > 1 and len(set(map(survey.algebra.kind, slots))) == 1
        is_built = is_alike and self.baseline.hardware.issuperset(slots)
        return is_built and row not in survey.model_rows

    def _is_split(self, row: int) -> bool:
        """Whether an equation only relates flows to each other, and so says nothing of the load."""
        survey = self._survey
        slots = set(survey.algebra.contents[row]) - survey.users_variables
        return len(slots) > 1 and all(survey.algebra.kind(slot) == MASS_FLOW for slot in slots)

    def _subjects(self, row: int) -> list[int]:
        """The variable that stands alone on one side; else those that the parent left to it."""
        algebra, users = self._survey.algebra, self._survey.users_variables
        equation = algebra.equations[row]
        sides = filter(None, map(algebra.system.find, (equation.left, equation.right)))
        alone = [slot for slot in map(algebra.input_slot, sides) if slot not in users | self._own]
        fixed = self._parent.stage.inputs
        return alone[:1] or [s for s in algebra.contents[row] if s not in users and s not in fixed]

    def _state_own(self) -> None:
        request, baseline = self.request, self.baseline
        own, freed = request.own, request.freed | request.idled
        before = dict(self.kept)
        asked = Displacement(baseline, before, own, freed)
        lifted = {
            slot: own[by]
            for slot, by in asked.by.items()
            if slot in before
            and not (by in request.measured and before[slot].role is Role.HARDWARE)
        }
        lifted |= self._users_variables_for(asked.by)
        # To free a state is to free the setting that it follows, if the case can do without that.
        loosened = Displacement(baseline, before, request.freed - before.keys()).by
        counts = Counter(loosened.values())
        settings = [
            slot
            for slot, by in loosened.items()
            if counts[by] == 1 and slot in before and before[slot].role is not Role.HARDWARE
        ]

        self._own = {*own, *request.idle}
        spare = {loss.slot: loss for loss in baseline.zones.spare}
        self.kept = {
            slot: offer
            for slot, offer in (spare | before).items()
            if slot not in self._own and slot not in freed and slot not in asked.settled
            if slot in before or slot not in asked.by
        }
        out = self._displace(lifted)
        if not request.freed:
            out = self._keep_alike(out)
        loose = self._displace(dict.fromkeys(settings, "free"))
        self._make_room_for(request.new_rows)
        # What shares its reason with another comes back first; and hardware after settings.
        claims, tiers = Counter(lifted.values()), defaultdict(list)
        for offer in out:
            tiers[claims[lifted[offer.slot]] == 1, offer.role is Role.HARDWARE].append(offer)
        self._come_back([*(tiers[key] for key in sorted(tiers)), loose])
        self._fill(self._on_same_line(request.freed & before.keys()))

    def _keep_alike(self, offers: list[Offer]) -> list[Offer]:
        """Twins that give way to one value change together. Returns the other offers."""
        by_reason, others = defaultdict(list), []
        for offer in offers:
            by_reason[self.displaced[offer.slot][1]].append(offer)
        for rivals in by_reason.values():
            if alike := leads(self._survey, rivals):
                self.kept |= {lead.slot: lead for lead in alike}
            else:
                others += rivals
        return others

    def _users_variables_for(self, lifted: Mapping[int, int]) -> dict[int, str]:
        """An equation such as `throttle.m = load * …` passes on a claim to its own variable."""
        if not self.displaced:
            return {}
        claims = Displacement(self.baseline, self.baseline.kept, self.request.own).by
        claims |= {slot: slot for slot in self.request.own}
        algebra, found = self._survey.algebra, {}
        for row in self.request.inherited_rows:
            name = algebra.equations[row].name
            by = [
                claims[s] for s, (_, why) in self.displaced.items() if why == name and s in claims
            ]
            users = self._survey.users_variables.intersection(algebra.contents[row], self.kept)
            if by and len(users) == 1:
                found[users.pop()] = self.request.own[by[0]]
        return found

    def _on_same_line(self, freed: Collection[int]) -> Iterator[Offer]:
        """If a freed value leaves a gap: what the parent gave for it, further along its line."""
        settings = {slot for slot in freed if self.unchanged[slot].role is Role.SETTING}
        kinds = {self._survey.algebra.kind(slot) for slot in settings}
        for slot in self._parent.stated.keys() - self.request.freed - self.unchanged.keys():
            if self._survey.algebra.kind(slot) in kinds and settings.intersection(
                Displacement(self.baseline, self.unchanged, [slot]).by
            ):
                yield Offer(Role.CARRIED, slot, self._parent.stated[slot].name, "", self._parent)

    def _displace(self, reasons: Mapping[int, str]) -> list[Offer]:
        offers = [self.kept.pop(slot) for slot in reasons if slot in self.kept]
        self.displaced |= {offer.slot: (offer, reasons[offer.slot]) for offer in offers}
        return offers

    def _come_back(self, tiers: Iterable[list[Offer]]) -> None:
        """Keep what was displaced after all, if there is room. It must be clear which."""
        for tier in filter(None, tiers):
            undetermined = set(self._structure().open.slots)
            offers = [offer for offer in tier if offer.slot in undetermined]
            kept = dict(self.kept)
            self._fill(offers)
            if any(offer.slot not in self.kept for offer in offers):
                self.kept = kept
                self._keep_in_proportion(offers)
            for slot in self.kept.keys() & self.displaced.keys():
                del self.displaced[slot]

    def _keep_in_proportion(self, rivals: list[Offer]) -> None:
        """Parallel paths and twins share a change. Between any others, only the user can choose."""
        shares = self.baseline.flows.sharing([offer.flow for offer in rivals])
        shares = shares or leads(self._survey, rivals)
        if len(shares) < len(rivals):
            reasons = dict.fromkeys(self.displaced[offer.slot][1] for offer in rivals)
            raise InputError(
                f"it fixes one value too few, or does not say which value is to change: "
                f"{listing(reasons, 'or')} can take the place of "
                f"{listing(sorted(offer.name for offer in rivals), 'or')}. Give those that are "
                "to stay, or add an equation that shares the change among them."
            )
        self.kept |= {share.slot: share for share in shares}

    def _fill(self, offers: Iterable[Offer]) -> None:
        """Keep each of these in turn, if it is still undetermined."""
        undetermined: set[int] | None = None
        for offer in offers:
            if offer.slot not in self.kept and offer.slot not in self._own:
                if undetermined is None:
                    undetermined = set(self._structure().open.slots)
                if not undetermined:
                    return
                if offer.slot in undetermined:
                    self.kept[offer.slot], undetermined = offer, None
