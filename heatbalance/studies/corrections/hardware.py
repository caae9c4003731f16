"""What stays in a corrected result because it counts as hardware under test.

It is found by exhaustion. The reference plant is run at the test's load and conditions, and all
that then parts it from the test, less the conditions that are named as uncorrected, is the total.
Each value that this plant fixes and that differs in the test is then moved to find its part.
What those parts do not add up to is reported too, so nothing can drop out unseen.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from heatbalance.cases.balance import Balance
from heatbalance.cases.case import chain
from heatbalance.cases.specification import OUT_OF_SERVICE
from heatbalance.components.roles import Role
from heatbalance.errors import HeatBalanceError, UnknownNameError, listing
from heatbalance.studies.corrections.worth import (
    MATERIAL,
    NOTICEABLE,
    errors_between,
    judged,
    largest_share,
)
from heatbalance.studies.curve_generation.basis import Basis
from heatbalance.studies.curves.apply import Corrected, Uncorrected, UnderTest

_MOST_NAMED = 5
_REST = "the rest"


class _Comparison:
    """The reference plant at a test's load and conditions, and that test."""

    def __init__(self, basis: Basis, state: Mapping[str, float], test: Balance) -> None:
        self.basis, self.test = basis, test
        self.reference = basis.balance(basis.known(state))
        self.results = {name: self.reference[name] for name in basis.outputs}

    def differing(self, settled: Iterable[str]) -> dict[str, float]:
        """The test's value of all that the reference fixes otherwise, but for what is `settled`."""
        stage, test = self.reference.stage, self.test
        done = self.slots(settled)
        found = {}
        for slot, item in stage.inputs.items():
            if slot in done or slot not in stage.posed.place or item.origin == OUT_OF_SERVICE:
                continue
            try:
                value = test[item.name]
            except UnknownNameError:
                continue  # The test has no such value. If that matters, it shows in the rest.
            is_idle = test.idle.covers(item.name) or test.plant.slot(item.name) in test.idle.slots
            if is_idle or stage.spec.roles.get(slot) is Role.SHARE:
                continue
            small = 1e-7 * test.kind(item.name).small
            if not math.isclose(value, self.reference.x[slot], rel_tol=1e-6, abs_tol=small):
                found[item.name] = value
        return found

    def slots(self, names: Iterable[str]) -> set[int]:
        plant = self.basis.plant
        return {plant.slot(name) for name in names if name in plant.flowsheet.system.names}

    def is_hardware(self, name: str) -> bool:
        spec, slot = self.reference.stage.spec, self.basis.plant.slot(name)
        roles = [each.role for each in spec.displaced if each.by == name]
        return Role.HARDWARE in (spec.roles.get(slot), spec.replaced.get(slot), *roles)

    def worth(self, moved: Mapping[str, float]) -> dict[str, float]:
        """The share by which these values change each result. Empty if there is no solution."""
        posed, slot = self.reference.stage.posed, self.basis.plant.slot
        values = self.reference.x[posed.problem.fixed]
        for name, value in moved.items():
            values[posed.place[slot(name)]] = value
        try:
            x = posed.problem.solve(values, self.reference.x)
        except HeatBalanceError:
            return {}
        return errors_between({name: float(x[slot(name)]) for name in self.results}, self.results)


@dataclass(frozen=True)
class Hardware:
    """Compares a test with the plant of `basis`. No note names the components under `skip`."""

    basis: Basis
    skip: Collection[str] = ()

    def added_to(self, done: Corrected, state: Mapping[str, float], test: Balance) -> Corrected:
        """`done` with all else that differs. `state` has the test's load and conditions."""
        both = _Comparison(self.basis, state, test)
        conditions = (n for c in self.basis.conditions for n in (c.name, c.balance))
        differing = both.differing([*conditions, *(each.name for each in done.uncorrected)])
        cases = chain(test.plant.cases, test.case)
        specified = both.slots(n for case in cases if case.relation == "group1" for n in case.given)

        of_cycle: list[Uncorrected] = []
        unheld: list[Uncorrected] = []
        by_owner: dict[str, dict[str, float]] = {}
        for name, value in differing.items():
            is_specified = self.basis.plant.slot(name) in specified
            if both.is_hardware(name) and not is_specified:
                by_owner.setdefault(name.partition(".")[0], {})[name] = value
            else:
                errors, skipped = both.worth({name: value}), is_specified or name in self.skip
                left = Uncorrected(name, value, both.reference[name], errors, skipped)
                (of_cycle if is_specified else unheld).append(left)

        uncorrected = (*done.uncorrected, *of_cycle, *unheld)
        # The conditions in `state` are in both plants, so they are not part of the gap.
        apart = [each.errors for each in uncorrected if each.name not in self.basis.known(state)]
        total = _less(errors_between(done.measured, both.results), apart)
        parts = [
            UnderTest(next(iter(own)) if len(own) == 1 else owner, both.worth(own))
            for owner, own in by_owner.items()
        ]
        parts.sort(key=lambda part: -largest_share(part.errors))
        parts.append(UnderTest(_REST, _less(total, [part.errors for part in parts])))
        notes = (*_note_on_cycle(of_cycle), *_note_on_unheld(unheld), *self._note(total, parts))
        return replace(
            done,
            uncorrected=uncorrected,
            under_test=tuple(parts),
            under_test_in_all=total,
            notes=(*done.notes, *notes),
        )

    def _note(self, total: Mapping[str, float], parts: Sequence[UnderTest]) -> Iterator[str]:
        own = [p for p in parts if {p.name, p.name.partition(".")[0]}.isdisjoint(self.skip)]
        unagreed = _less(total, [part.errors for part in parts if part not in own])
        sizes = map(largest_share, (unagreed, *(part.errors for part in own)))
        if max(sizes) <= MATERIAL:
            return
        *known, rest = own
        named = [
            f"{part.name} ({_percent(part.errors)})"
            for part in known[:_MOST_NAMED]
            if largest_share(part.errors) > NOTICEABLE
        ]
        said = (
            "The differences from the reference that count as hardware under test stay in the "
            f"corrected result. In all, they change {_changes(total)}."
        )
        if named:
            said += f" The largest, as shares of output or heat rate: {listing(named)}."
        if unknown := [part.name for part in known if not part.errors]:
            said += f" The model has no solution for the effect of {listing(unknown)} alone."
        if largest_share(rest.errors) > MATERIAL:
            said += f" No single component accounts for {_percent(rest.errors)}."
        yield f"{said} To correct for any of these, add a curve for it."


def _less(total: Mapping[str, float], parts: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """What is left of each share of a result, once these parts are taken out."""
    return {
        name: (1 + share) / math.prod(1 + part.get(name, 0.0) for part in parts) - 1
        for name, share in total.items()
    }


def _percent(errors: Mapping[str, float]) -> str:
    return f"{100 * largest_share(errors):.2f} %"


def _changes(errors: Mapping[str, float]) -> str:
    return listing(f"{name} by {100 * errors[name]:+.3f} %" for name in judged(errors))


def _in_all(left: Sequence[Uncorrected]) -> dict[str, float]:
    results = dict.fromkeys(name for each in left for name in each.errors)
    return {name: sum(each.errors.get(name, 0.0) for each in left) for name in results}


def _largest(left: Sequence[Uncorrected]) -> str:
    ranked = sorted(left, key=lambda each: -largest_share(each.errors))
    return listing((each.name for each in ranked), most=_MOST_NAMED)


def _note_on_cycle(left: Sequence[Uncorrected]) -> Iterator[str]:
    if largest_share(total := _in_all(left)) > NOTICEABLE:
        yield (
            f"The Group 1 case gives other values for {_largest(left)} than the curves' reference "
            "has. They count as the specified cycle, so they stay in the corrected result. In "
            f"all, they change {_changes(total)}."
        )


def _note_on_unheld(left: Sequence[Uncorrected]) -> Iterator[str]:
    left = [each for each in left if not each.skipped]
    if left and (largest_share(_in_all(left)) > NOTICEABLE or not all(e.errors for e in left)):
        size = _changes(_in_all(left)) if all(each.errors for each in left) else ""
        yield (
            f"Neither the curves nor the check by the model correct {_largest(left)}, because the "
            "check cannot vary that together with the other conditions. The difference from the "
            f"reference changes {size or 'the results by an unknown amount'}."
        )
