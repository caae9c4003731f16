"""The conditions that a table's curves leave uncorrected.

No list of curves covers every plant. The model knows which other conditions matter, so a test that
differs in one of them is warned of, in every solution and every row of a table.
"""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import casadi as ca
import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.components.common.composition import Analysed
from heatbalance.components.roles import Role
from heatbalance.errors import HeatBalanceError
from heatbalance.solver.algebra import indices
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr, Scope
from heatbalance.studies.corrections.by_model import ModelCheck, Omission
from heatbalance.studies.corrections.rules import under_every_name
from heatbalance.studies.corrections.worth import MATERIAL, errors_between, largest_share
from heatbalance.studies.curve_generation.basis import Basis, Condition
from heatbalance.units.kinds import CONDUCTANCE, FRACTION, POWER, Kind

_OTHER_LOAD = 0.05
_STEP = 1e-6
"""Of a condition's usual size. Over such a step a result follows its derivative."""


def constant_conditions(basis: Basis) -> dict[str, bool]:
    """What stays fixed along every curve, apart from the load and the hardware under test.

    Each name says whether it is a component's or a stream's, and not a variable of the user's own.
    """
    plant, solved = basis.plant, Solver.of(basis.plant).solve(basis.case)
    spec, flowsheet = solved.stage.spec, plant.flowsheet
    names = [n for c in basis.conditions for n in (c.name, c.per, c.balance) if n]
    names += [*basis.convention.load, *(d.by for d in spec.displaced if d.role is Role.LOAD)]
    varied = {plant.slot(name) for name in names if name in flowsheet.system.names}
    roles = {**spec.roles, **spec.replaced}
    known = under_every_name(solved)
    fixed = {
        item.name: roles.get(slot, Role.SETTING)
        for slot, item in solved.stage.inputs.items()
        if slot not in varied and item.name in known
    }
    surroundings = set(basis.convention.surroundings)
    hardware = [
        name
        for name, role in fixed.items()
        if role is Role.HARDWARE and surroundings & {name, name.partition(".")[0]}
    ]
    effects = _slopes(basis, list(map(Condition, hardware)))
    found = [name for name, role in fixed.items() if role in (Role.SETTING, Role.CARRIED)]
    found += [name for name, slope in effects if slope * _size(solved, name) > 1e-9]
    owners = flowsheet.components.keys() | flowsheet.flows.keys()
    return {name: name.partition(".")[0] in owners for name in found}


def with_balance(solved: Balance, conditions: Sequence[Condition]) -> list[Condition]:
    """The same conditions, but a fraction of a mixture moves in place of its largest fraction.

    The largest is then no condition of its own, because it follows from the others.
    """
    balances: dict[str, str] = {}
    for component in solved.plant.flowsheet.components.values():
        if isinstance(component, Analysed):
            given = [n for n in component.fraction_names if n in solved.values and solved.input(n)]
            if given and len(given) == len(component.fraction_names):
                balances |= dict.fromkeys(given, max(given, key=solved.__getitem__))
    return [
        replace(condition, balance=condition.balance or balances.get(condition.name, ""))
        for condition in conditions
        if balances.get(condition.name) != condition.name
    ]


def with_reference_points(omissions: Sequence[Omission]) -> list[Omission]:
    """The same, but the design flow or temperature at which a UA is stated is part of that UA."""
    surfaces = {
        each.name.partition(".")[0]: each
        for each in reversed(omissions)
        if each.basis.plant.kind(each.name).unit == CONDUCTANCE.unit
    }

    def joined(each: Omission) -> Omission:
        ua = surfaces.get(each.name.partition(".")[0])
        is_point = each.name.rpartition(".")[2].startswith("design_")
        if not (ua and is_point) or ua is each or ua.basis is not each.basis or each.skipped:
            return each
        return each._replace(part_of=ua.name, skipped=ua.skipped)

    return list(map(joined, omissions))


def shown_share(share: Expr) -> tuple[Expr, Kind]:
    """A share for a warning, rounded to 0.01 %."""
    return ca.floor(1e4 * share + 0.5) / 1e4, FRACTION


def _size(solved: Balance, name: str) -> float:
    return max(abs(solved[name]), solved.kind(name).small)


def _slopes(basis: Basis, conditions: Sequence[Condition]) -> Iterator[tuple[str, float]]:
    """At the reference: the largest share of a result for each SI unit of each condition."""
    if not conditions:
        return
    plant, solved = basis.plant, Solver.of(basis.plant).solve(basis.case)
    names = list(dict.fromkeys(n for c in conditions for n in (c.name, c.balance) if n))
    slots = indices(plant.algebra.input_slot(plant.flowsheet.variable(n)) for n in names)
    moves = np.array([[(n == c.name) - (n == c.balance) for c in conditions] for n in names], float)
    with plant.flowsheet.lock:
        response = solved.stage.posed.problem.response(solved.x, slots, moves)
    base = {name: solved[name] for name in basis.outputs}
    for condition, column in zip(conditions, response.T, strict=True):
        step = _STEP * _size(solved, condition.name)
        moved = {name: base[name] + step * float(column[plant.slot(name)]) for name in base}
        yield condition.name, largest_share(errors_between(moved, base)) / step


def warn_of_omissions(
    plant: Plant, scope: Scope, check: ModelCheck, test: Mapping[str, float]
) -> None:
    """State a warning for each omitted condition that differs enough to matter.

    Its size is exact for the `test` in the model file, and in proportion for other values.
    """
    omissions = [each for each in check.omissions if not (each.skipped or each.part_of)]
    effects: dict[str, float] = {}
    for _, basis in check.simulations:
        names = {each.name for each in omissions if each.basis is basis}
        effects.update(_slopes(basis, [c for c in basis.conditions if c.key in names]))
    with contextlib.suppress(HeatBalanceError, KeyError):
        for left in check.uncorrected(test, test):
            effects[left.name] = largest_share(left.errors) / abs(left.tested - left.reference)
    for omission in (each for each in omissions if effects.get(each.name)):
        variable = plant.flowsheet.variable(omission.name)
        error = effects[omission.name] * ca.fabs(variable.symbol - omission.reference)
        scope.require(
            MATERIAL - error,
            f"no curve corrects {omission.name} from {{}} to {{}}, which is worth roughly {{}} of "
            "output or heat rate. Add a curve for it, or list it under `skip`.",
            (variable.symbol, variable.kind),
            (ca.SX(omission.reference), variable.kind),
            shown_share(error),
            code=Code.UNCORRECTED,
        )
        plant.flowsheet.system.checks[-1].about = variable.symbol


def warn_of_load(scope: Scope, corrected: Expr, drawn_at: Mapping[str, float]) -> None:
    """State a warning for each set of curves whose output is far from the corrected one."""
    for name, power in drawn_at.items():
        scope.require(
            _OTHER_LOAD - ca.fabs(corrected / power - 1),
            f"the corrected output is {{}}, but curves {name} are drawn for {{}}. Curves change "
            "with load. Generate them from a case at the test's load, or as a family with `by`.",
            (corrected, POWER),
            (ca.SX(power), POWER),
            code=Code.UNCORRECTED,
        )
