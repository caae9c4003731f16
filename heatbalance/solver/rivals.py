"""Other roots that lie beyond a turning point from a known one.

A result may rise and then fall with its cause, as output does with an extraction pressure. A case
that gives the result and asks for the cause then has two roots. To find the other, the cause is
moved step by step with the result left free, until the result comes back to its given value.
"""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from heatbalance.errors import SolveError
from heatbalance.solver import newton
from heatbalance.solver.algebra import indices
from heatbalance.solver.kernel import Array
from heatbalance.solver.problem import Problem
from heatbalance.solver.structure import Block, joined
from heatbalance.solver.subsystem import COLUMNS, Subsystem
from heatbalance.units import kinds

_STRIDES = {kinds.PRESSURE: 0.6, kinds.TEMPERATURE: 0.1, kinds.ENTHALPY: 0.15}
"""The kinds of cause, each with a large change in its logarithm."""
_WALK = (0.01, 0.04, 0.12, 0.25, 0.45, 0.7, 1.0, 1.4, 1.9, 2.5, 3.2, 4.0)
"""In strides from the root."""
_FROM_A_DATUM = (kinds.TEMPERATURE, kinds.ENTHALPY, kinds.ENTROPY)
_MOST_CAUSES = 3


def _change(problem: Problem, slot: int) -> float:
    """A cause is in doubt if it moves by a stride when a given value changes by this share."""
    if slot in problem.hints.parameters:
        return 0.02
    share = 0.2 if slot in problem.hints.ordinary else 0.3
    return share / 10 if problem.algebra.kind(slot) in _FROM_A_DATUM else share


def steep_pairs(problem: Problem, root: Array, is_suspect: bool) -> list[tuple[int, int]]:
    """The causes that the given values hardly determine, each with the one that moves it most.

    Every test finds some enthalpy steeply, so that of steam counts only if the root `is_suspect`.
    """
    core, hints, algebra = joined(problem.core), problem.hints, problem.algebra
    states = (s for s in core.slots if s in hints.states and algebra.kind(s) in _STRIDES)
    causes = indices(
        s for s in states if algebra.kind(s) != kinds.ENTHALPY or (is_suspect and root[s] > 1e6)
    )
    used = problem.structure.fixed.intersection(problem.uses(core))
    given = indices(sorted(used, key=lambda slot: (slot in hints.ordinary, slot))[:COLUMNS])
    if not len(causes) or not len(given):
        return []
    shares = [_change(problem, slot) for slot in given.tolist()]
    try:
        moves = problem.response(root, given, np.diag(root[given] * shares))[causes]
    except SolveError:
        return []
    strides = root[causes] * [_STRIDES[algebra.kind(slot)] for slot in causes]
    steepness, pairs = np.nan_to_num(np.abs(moves / strides[:, None])), list[tuple[int, int]]()
    while steepness.max() > 1 and len(pairs) < _MOST_CAUSES:
        row, column = np.unravel_index(steepness.argmax(), steepness.shape)
        pairs.append((int(causes[row]), int(given[column])))
        # Whatever moves with this cause lies on the same curve, so only the rest is left.
        moves = moves - np.outer(moves[:, column], moves[row] / moves[row, column])
        steepness = np.nan_to_num(np.abs(moves / strides[:, None]))
    return pairs


def rivals(problem: Problem, root: Array, pairs: list[tuple[int, int]]) -> Iterator[Array]:
    """The roots that are met as each cause moves up and down from this root."""
    core = joined(problem.core)
    swapped = ([result if s == cause else s for s in core.slots] for cause, result in pairs)
    parts = [Subsystem(problem.algebra, Block(core.rows, slots)) for slots in swapped]
    for ((cause, result), part), direction in product(zip(pairs, parts, strict=True), (1, -1)):
        stride, before, gap = direction * _STRIDES[problem.algebra.kind(cause)], root, 0.0
        for strides in _WALK:
            x = before.copy()
            x[cause] = root[cause] * math.exp(strides * stride)
            if not newton.run(part.evaluator, x, [newton.damped(part, x, patience=10)])[0]:
                break
            last, gap = gap, x[result] - root[result]
            if last * gap < 0:
                crossing = x + (before - x) * gap / (gap - last)
                if (found := problem.continued(root[problem.fixed], crossing)) is not None:
                    yield found
            before = x
