"""Which of many fixed values that determine each other do so strongly.

In a whole plant nearly every value has some effect on every other, so the structure alone blames
hundreds. With one of them released, the slopes show which few it really depends on.
"""

import numpy as np

from heatbalance.errors import SolveError
from heatbalance.solver.algebra import Algebra, indices
from heatbalance.solver.kernel import Array
from heatbalance.solver.problem import Problem
from heatbalance.solver.start import Hints
from heatbalance.solver.structure import Structure, joined
from heatbalance.solver.subsystem import Subsystem
from heatbalance.units import kinds

_ATTEMPTS = 3
_CHANGES = {
    kinds.TEMPERATURE: 2.0,
    kinds.TEMPERATURE_DIFFERENCE: 1.0,
    kinds.ENTHALPY: 5e3,
    kinds.PRESSURE_DIFFERENCE: 1e3,
}
"""A change that would surprise nobody, in SI. For other kinds it is a share of the value."""
_FOULING = ("W/K", "1/m^4")
"""The units of a surface and of a flow resistance."""
_USUAL, _WORN, _TRACE = 0.01, 0.2, 1e-3


def strengths(
    structure: Structure, hints: Hints, suspects: list[int], known: Array
) -> dict[int, float]:
    """Each suspect's part in one conflict, the largest being 1. It is empty if it cannot be told.

    The equations' parts are there too: that of row r under ~r. `known` has the fixed values,
    and any others that an earlier solution gives.
    """
    found: dict[int, float] = {}
    for _ in range(_ATTEMPTS):
        slot = max(suspects, key=lambda each: found.get(each, 0))
        released = structure.without([slot])
        if slot not in released.block_of:
            break
        try:
            x, is_solved = Problem(released, hints, {}, ()).roughly(known)
            found = _parts(released, slot, [s for s in suspects if s != slot], x)
        except (SolveError, RuntimeError):
            break
        if is_solved or found[slot] == 1:
            break
    return found


def _parts(structure: Structure, released: int, others: list[int], x: Array) -> dict[int, float]:
    algebra = structure.algebra
    part = Subsystem(algebra, joined(structure.leading_to([released])))
    with np.errstate(all="ignore"):
        algebra.evaluator.evaluate(x)
        part.linearise(x)
        place = part.slots.tolist().index(released)
        (slopes,) = part.slopes(indices([place]), indices(others))
        pulls = _USUAL * np.abs(part.pulls(place))
    slots = [released, *others]
    parts = np.nan_to_num(np.abs([1, *slopes]) * [_change(algebra, s, x[s]) for s in slots])
    keys, sizes = [*slots, *(~part.rows).tolist()], np.concatenate([parts, pulls]) / parts.max()
    return dict(zip(keys, sizes.tolist(), strict=True))


def _change(algebra: Algebra, slot: int, value: float) -> float:
    kind, variables = algebra.kind(slot), algebra.members[slot]
    if kind == kinds.FRACTION:
        is_loss = any(kinds.PRESSURE in variable.yields_to for variable in variables)
        return max(_USUAL * abs(value), _USUAL if is_loss else _TRACE)
    share = _WORN if kind.unit in _FOULING else _USUAL
    return _CHANGES.get(kind) or share * max(abs(value), kind.small)
