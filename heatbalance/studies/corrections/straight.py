"""The tested turbine, run straight at the reference conditions.

PTC 6 corrects by conventions. Group 1 keeps the flow and leaves the valves' throttling as tested,
and Group 2 takes the flow to go with √(p/v). The curves and the check by the model both follow
them, so only the tested machine itself can show what they are worth.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from heatbalance.cases.balance import Balance
from heatbalance.cases.solving import Solver
from heatbalance.cases.specification import GIVEN
from heatbalance.components.traits import SteamExpander
from heatbalance.studies.corrections.worth import NOTICEABLE
from heatbalance.studies.curve_generation.basis import Basis, Condition
from heatbalance.units.values import Value

_MOST_PASSES = 6


def run_straight(
    test: Balance, bases: Sequence[Basis], specified: Mapping[str, float]
) -> Mapping[str, float]:
    """The results at the `specified` conditions. All other conditions stay as tested."""
    conditions = {c.key: c for basis in bases for c in basis.conditions if c.key in specified}
    conditions |= {name: Condition(name) for name in specified if name not in conditions}
    load, slot = _load(test, bases), test.plant.slot
    given = {name: test[name] for name in _constants(test, bases)}
    given |= {name: _before_group1(test)[name] for name in load}
    for condition in conditions.values():
        value = specified[condition.key] * (test[condition.per] if condition.per else 1)
        given = {name: x for name, x in given.items() if slot(name) != slot(condition.name)}
        given[condition.name] = value
    once = {slot(name): name for name in given}.values()
    case = f"{test.case[:80]} at the reference"
    entry: dict[str, Any] = {"off_design": test.case}
    entry["given"] = {name: Value(given[name]) for name in once}
    following = {name for basis in bases for name in basis.convention.following}
    entry["free"] = sorted(following)
    solver, changes = Solver.of(test.plant).with_case(case, entry), own_changes(test)
    for _ in range(_MOST_PASSES):
        solved = solver.solve(case, changes)
        shares = {c.name: specified[key] * solved[c.per] for key, c in conditions.items() if c.per}
        if all(math.isclose(x, solved[name], rel_tol=1e-4) for name, x in shares.items()):
            break
        changes |= shares
    return solved.values


def _before_group1(balance: Balance) -> Balance:
    """The test itself, if this is a Group 1 case of it."""
    while (origin := balance.stage.spec.origin) and origin.relation == "group1":
        balance = balance.earlier[origin.parent]
    return balance


def _other_reactor_power(solved: Balance, bases: Sequence[Basis]) -> Iterator[tuple[str, float]]:
    """The reactor power that the curves keep, and the share by which Group 1 has moved it."""
    for name in dict.fromkeys(filter(None, (basis.convention.kept_heat for basis in bases))):
        if abs(share := solved[name] / _before_group1(solved)[name] - 1) > NOTICEABLE:
            yield name, share


def note_on_reactor_power(solved: Balance, bases: Sequence[Basis]) -> Iterator[str]:
    """Says so if a Group 1 case has left the test's reactor power, and the curves keep its own."""
    for name, share in _other_reactor_power(solved, bases):
        yield (
            f"Case {solved.case} keeps the test's flow, so its {name} is {100 * share:+.2f} % from "
            "the test's. The corrected output is for that power, and not for the tested one."
        )


def is_at_corrected_load(solved: Balance, bases: Sequence[Basis]) -> bool:
    """Whether that run has the load of the corrected result, so that outputs can be compared.

    It has not if only some curves keep the reactor power, if a Group 1 case has changed that, or
    if valves that cannot move would have to keep the load.
    """
    conventions = [basis.convention for basis in bases]
    if len({how.kept_heat for how in conventions}) > 1 or any(_other_reactor_power(solved, bases)):
        return False
    return any(how.valves for how in conventions) or not any(how.slides for how in conventions)


def _load(test: Balance, bases: Sequence[Basis]) -> Collection[str]:
    """What Group 2 keeps, which is the reactor power or the valves. Otherwise the flow."""
    conventions = [basis.convention for basis in bases]
    if heat := [how.kept_heat for how in conventions if how.kept_heat and not how.slides]:
        return heat[:1]
    if valves := [how for how in conventions if how.valves or how.slides]:
        return [name for name in valves[0].opening if name in test.values]
    return next(how.load[:1] for how in conventions if how.load)


def _constants(test: Balance, bases: Sequence[Basis]) -> Iterator[str]:
    """What stays the same along the curves, apart from the load and the turbine's hardware."""
    components, slot = test.plant.flowsheet.components, test.plant.slot
    loads = {slot(name) for basis in bases for name in (*basis.load, *basis.convention.load)}
    for name in (name for basis in bases for name in basis.convention.constant):
        owner = components.get(name.partition(".")[0])
        is_hardware = isinstance(owner, SteamExpander) and name.endswith("efficiency")
        if name in test.values and slot(name) not in loads and not is_hardware:
            yield name


def own_changes(test: Balance) -> dict[str, object]:
    """What was given for this solution alone, in its case or in an earlier one."""
    changes: dict[str, object] = {}
    for balance in (*test.earlier.values(), test):
        in_file = {(item.name, item.value) for item in test.plant.given[balance.case]}
        spec = balance.stage.spec
        for item in (spec.stated_as or spec).stated:
            is_own = item.origin == GIVEN and item.case == balance.case
            if is_own and item.value and (item.name, item.value) not in in_file:
                changes[item.key] = item.value.si
    return changes
