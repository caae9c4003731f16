"""Settings that have no fixed value at the reference, because a rule decides them there.

The rule is an equation of the reference case, the shares that parallel paths keep, or the side of
the saturation line that a stream is on. A test need not follow it, and no curve corrects for that.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.components.roles import Role
from heatbalance.studies.corrections.saturation import Edge, edges_of
from heatbalance.studies.curve_generation.basis import Basis, Condition

_EQUATION = "{} follows an equation at the reference, but not in the test"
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


def _paths(plant: Plant) -> Iterator[list[tuple[str, int, int]]]:
    """For each of some parallel paths: the name of its share, and the slots of flow and weight."""
    system, slot = plant.flowsheet.system, plant.algebra.slot
    for group in plant.flowsheet.wiring.shares:
        yield [(system[path.share].name, slot(path.m), slot(path.weight)) for path in group]


def as_run(balance: Balance) -> dict[str, float]:
    """A case's values, with the shares of any parallel paths that are all running.

    What says nothing of bypassed equipment, such as its TTD, is left out.
    """
    idled, slot = balance.stage.spec.idled, balance.plant.slot
    values = {n: x for n, x in balance.values.items() if not (idled and slot(n) in idled)}
    for group in _paths(balance.plant):
        if all(balance.x[flow] > 0 for _, flow, _ in group):
            shares = {name: float(balance.x[slot(name)]) for name, *_ in group}
            values |= {name: share for name, share in shares.items() if math.isfinite(share)}
    return values


def rules_of(basis: Basis, tests: Collection[str], skipped: Collection[int]) -> Iterator[Rule]:
    """The rules that these tests may depart from. `skipped` has the slots that `skip` names."""
    plant, solver = basis.plant, Solver.of(basis.plant)
    spec = solver.stages(basis.case)[-1].spec

    def rule(settings: Sequence[str], freed: Callable[[], Basis], departure: str) -> Rule:
        ruled = replace(basis, outputs=list(dict.fromkeys([*basis.outputs, *settings])))
        agreed = [name for name in settings if plant.slot(name) in skipped]
        return Rule(settings, ruled, cache(freed), departure, agreed)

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
            yield rule(kept, partial(basis.holding, list(map(Condition, kept))), _SHARE)


def _not_in_tests(
    solver: Solver, equations: Mapping[str, str], tests: Collection[str]
) -> list[str]:
    """Those of these equations, each with the case that states it, that a test does not have."""
    of_tests = [solver.stages(test)[-1].spec.equations for test in tests] if equations else []
    return [n for n, case in equations.items() if any(own.get(n) != case for own in of_tests)]
