"""Newton's method on one block.

Each method is a generator. It writes a trial into `x`, yields to have the system evaluated there,
and returns whether it converged. So independent blocks can share their evaluations.
"""

import math
from collections.abc import Generator, Iterable

import numpy as np

from heatbalance.solver.algebra import Algebra
from heatbalance.solver.evaluator import Evaluator
from heatbalance.solver.kernel import Array, Mask
from heatbalance.solver.structure import Block
from heatbalance.solver.subsystem import Subsystem

Iteration = Generator[None, None, bool]

TOLERANCE = 1e-7
"""Of the last scaled step. That step is still taken, which leaves an error near its square."""
_ROUNDING = 1e-11


def settled(step: float, previous: float) -> bool:
    """A small step proves convergence only if steps are shrinking: a steep slope gives one too."""
    return step <= _ROUNDING or (step <= TOLERANCE and step <= 0.1 * previous)


def run(
    evaluator: Evaluator, x: Array, iterations: Iterable[Iteration], calls: Mask | None = None
) -> list[bool]:
    """Drive iterations side by side, and return whether each converged."""
    active = dict(enumerate(iterations))
    results = [False] * len(active)
    with np.errstate(all="ignore"):
        while active:
            evaluator.evaluate(x, evaluator.all_calls if calls is None else calls)
            for number, iteration in list(active.items()):
                try:
                    next(iteration)
                except StopIteration as end:
                    results[number] = end.value
                    del active[number]
    return results


def scalar(algebra: Algebra, block: Block, x: Array, entry: int) -> Iteration:
    """One equation in one unknown. Once a root is bracketed, it cannot be lost."""
    evaluator, (row,), (slot,) = algebra.evaluator, block.rows, block.slots
    lower, upper, longest, small = (
        float(a[slot]) for a in (algebra.lower, algebra.upper, algebra.max_step, algebra.small)
    )
    sides: dict[bool, float] = {}
    last, previous = math.nan, 0.0
    for count in range(120):
        here = float(x[slot])
        residual, slope = float(evaluator.residuals[row]), float(evaluator.slopes[entry])
        scale = max(abs(here), small)
        if not math.isfinite(residual + slope) or slope == 0:
            if count > 12 and math.isnan(last):
                return False
            target = (here + last) / 2 if last == last else here + scale * (-2.0) ** count / 8
            previous = 0.0
        else:
            step = -residual / slope
            target, size = here + min(max(step, -longest), longest), abs(step) / scale
            if settled(size, previous) and lower <= target <= upper:
                x[slot] = target
                return True
            sides[residual > 0] = last = here
            if len(sides) == 2:
                low, high = sorted(sides.values())
                if not low < target < high or (count > 8 and size > previous / 2):
                    target = (low + high) / 2
            previous = size
        x[slot] = min(max(target, here - 0.9 * (here - lower)), here + 0.9 * (upper - here))
        yield
    return False


def reach(part: Subsystem, change: Array) -> float:
    """The share of a change that may be made in one step."""
    return 1 / max(float(np.max(np.abs(change) / part.algebra.max_step[part.slots])), 1.0)


def bounded(part: Subsystem, start: Array, step: Array) -> Array:
    """Where a step ends, if it stops short of the bounds."""
    lower, upper = part.algebra.lower[part.slots], part.algebra.upper[part.slots]
    return np.clip(start + step, start - 0.9 * (start - lower), start + 0.9 * (upper - start))


def damped(
    part: Subsystem, x: Array, offset: Array | float = 0.0, patience: int = 60, near: bool = False
) -> Iteration:
    """Make the residuals equal `offset`, shortening any step that does not come closer.

    A start that is `near` a solution must converge without much shortening, or not at all.
    """
    slots, previous = part.slots, math.inf if near else 0.0
    for _ in range(patience):
        residuals = part.residuals() - offset
        step = part.solve(-residuals) if part.linearise(x) else None
        if step is None or not np.isfinite(size := float(np.abs(step).max())):
            return False
        start, change = x[slots], step * part.scale
        if settled(size, previous) and np.abs(residuals / part.row_scale).max() < 10 * TOLERANCE:
            x[slots] = start + change
            return True
        merit, length = np.linalg.norm(residuals / part.row_scale), np.linalg.norm(step)
        share = reach(part, change)
        for _ in range(2 if near else 12):
            x[slots] = bounded(part, start, share * change)
            yield
            residuals = part.residuals() - offset
            closer = 1 - share / 20
            if np.linalg.norm(residuals / part.row_scale) < closer * merit or size < TOLERANCE:
                break
            # Deuflhard's test: the step that the old Jacobian would take next is shorter.
            again = part.solve(residuals) if np.isfinite(residuals.sum()) else None
            if again is not None and np.linalg.norm(again) < closer * length:
                break
            share /= 2
        else:
            x[slots] = start
            return False
        previous = max(size, 10 * TOLERANCE) if size < 1e-9 else size
    return False
