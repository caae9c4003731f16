"""Settings that have no fixed value at the reference, because a rule decides them there.

The rule is an equation of the reference case, a component's equation that stands aside for a given
value, the shares that parallel paths keep, or the side of the saturation line that a stream is on.
A test need not follow it, and no curve corrects for that.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import NamedTuple

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.components.roles import Role
from heatbalance.studies.corrections.saturation import Edge, edges_of
from heatbalance.studies.corrections.straight import own_changes
from heatbalance.studies.curve_generation.basis import Basis, Condition

_EQUATION = "{} follows an equation at the reference, but not in the test"
_GIVEN = "{} is given in the test, but at the reference its component calculates it"
_SHARE = "{}, that path's share of the flow in parallel paths, differs from the reference"
_BEYOND = "{{}} is beyond the saturation line in the test, where {} does not show it"


class Rule(NamedTuple):
    """Some settings, and the plant with and without the rule that decides them."""

    settings: Sequence[str]
    ruled: Basis
    """The settings are among its outputs."""
    freed: Callable[[], Basis]
    """The settings are among its conditions. It is derived only if a test needs it."""
    departure: str
    """Says that a test does not follow the rule, with {} for a setting."""
    skipped: Collection[str]
    edge: Edge | None = None
    """If there is one, only a test beyond it departs from the rule."""
    is_constant: bool = False
    """Whether it gives the settings the same values at any conditions."""


def _paths(plant: Plant) -> Iterator[list[tuple[str, int, int]]]:
    """For each of some parallel paths: the name of its share, and the slots of flow and weight."""
    system, slot = plant.flowsheet.system, plant.algebra.slot
    for group in plant.flowsheet.wiring.shares:
        yield [(system[path.share].name, slot(path.m), slot(path.weight)) for path in group]


def under_every_name(balance: Balance) -> dict[str, float]:
    """A case's values, also under the names that no table lists, such as `pump.outlet.p`."""
    system, slot = balance.plant.flowsheet.system, balance.plant.algebra.slot
    listed = {slot(system.names[name]): value for name, value in balance.values.items()}
    others = (
        (n, slot(v))
        for n, v in system.names.items()
        if n not in balance.idle.hidden and "._" not in n
    )
    return {name: listed[place] for name, place in others if place in listed}


def as_run(balance: Balance) -> dict[str, float]:
    """A case's values, with the shares of any parallel paths that are all running.

    What says nothing of bypassed equipment, such as its TTD, is left out.
    """
    idled, slot = balance.stage.spec.idled, balance.plant.slot
    known = under_every_name(balance)
    values = {n: x for n, x in known.items() if not (idled and slot(n) in idled)}
    for group in _paths(balance.plant):
        if all(balance.x[flow] > 0 for _, flow, _ in group):
            shares = {name: float(balance.x[slot(name)]) for name, *_ in group}
            values |= {name: share for name, share in shares.items() if math.isfinite(share)}
    return values


def rules_of(basis: Basis, tests: Collection[str], skipped: Collection[int]) -> Iterator[Rule]:
    """The rules that these tests may depart from. `skipped` has the slots that `skip` names."""
    plant, solver = basis.plant, Solver.of(basis.plant)
    spec = solver.stages(basis.case)[-1].spec

    rule = partial(_rule, basis, skipped)
    for edge in edges_of(basis):
        enthalpy = f"{edge.stream}.h"
        by_enthalpy = partial(basis.restated, edge.name, enthalpy)
        yield rule([enthalpy], by_enthalpy, _BEYOND.format(edge.name))._replace(edge=edge)
    for name in _not_in_tests(solver, spec.equations, tests):
        other = f"{basis.case[:80]} without"
        without = solver.with_case(other, {"like": basis.case, "free": [name]})
        if settings := basis.settings_added_by(without.stages(other)[-1].spec):
            yield rule(settings, partial(basis.without_equation, name, settings), _EQUATION)
    for group in _paths(plant):
        # The first path carries the rest.
        kept = [name for name, _, weight in group if spec.roles.get(weight) is Role.SHARE][1:]
        if kept:
            freed = partial(basis.holding, list(map(Condition, kept)))
            yield rule(kept, freed, _SHARE)._replace(is_constant=True)


def _rule(
    basis: Basis,
    skipped: Collection[int],
    settings: Sequence[str],
    freed: Callable[[], Basis],
    departure: str,
) -> Rule:
    ruled = replace(basis, outputs=list(dict.fromkeys([*basis.outputs, *settings])))
    agreed = [name for name in settings if basis.plant.slot(name) in skipped]
    return Rule(settings, ruled, cache(freed), departure, agreed)


@dataclass(frozen=True)
class Overrides:
    """The values that a test gives, and for which an equation of `basis` would stand aside."""

    basis: Basis
    skipped: Collection[int]
    _rules: dict[tuple[str, ...], Rule] = field(default_factory=dict)

    def rules(self, test: Balance) -> Iterator[Rule]:
        """One rule for all such settings of this test, if it has any."""
        reference = Solver.of(self.basis.plant).solve(self.basis.case)
        optional = {slot for _, slot in test.plant.algebra.stand_aside}
        given = {slot: item.name for slot, item in test.stage.inputs.items() if slot in optional}
        known = under_every_name(reference) if given else {}
        given = {s: n for s, n in given.items() if n in known and not reference.input(n)}
        if not given:
            return
        case = f"{test.case[:80]} as built"
        solver = Solver.of(test.plant).with_case(case, {"off_design": test.case})
        roles = solver.stages(case, own_changes(test))[-1].spec.roles
        if names := tuple(name for slot, name in given.items() if roles.get(slot) is Role.CARRIED):
            if names not in self._rules:
                freed = partial(self.basis.holding, list(map(Condition, names)))
                self._rules[names] = _rule(self.basis, self.skipped, names, freed, _GIVEN)
            yield self._rules[names]


def _not_in_tests(
    solver: Solver, equations: Mapping[str, str], tests: Collection[str]
) -> list[str]:
    """Those of these equations, each with the case that states it, that a test does not have."""
    of_tests = [solver.stages(test)[-1].spec.equations for test in tests] if equations else []
    return [n for n, case in equations.items() if any(own.get(n) != case for own in of_tests)]
