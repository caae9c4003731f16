"""A slow, sure way to solve a block: its unknowns are tied to their start values, then let go.

Where a given result hardly depends on an unknown, Newton's method takes a huge step in that unknown
to mend an error that belongs to another. So each step here minimises the squared residuals plus
the unknowns' squared distances from their anchors. The anchors' pull is weakened in stages, which
leads through plausible states to the root that is nearest to them.
"""

from collections.abc import Generator

import numpy as np

from heatbalance.solver import newton
from heatbalance.solver.kernel import Array
from heatbalance.solver.subsystem import Subsystem

_PULLS = [0.03 / 5**stage for stage in range(8)]
"""The scaled residual that weighs as much as one spread's distance from an anchor."""
_WEAK = 2e-3
"""From this pull on, Newton's method may be able to finish."""
_HOPELESS = 300
"""A residual of so many pulls is not the anchors' doing, so a weaker pull will not remove it."""
_STEPS, _TRIALS = 15, 10


def anchored(part: Subsystem, x: Array, spreads: Array) -> newton.Iteration:
    """Each unknown is anchored where it starts. Its spread is how far off that may well be."""
    anchors = x[part.slots]
    for pull in _PULLS:
        residual = yield from _settle(_Misfit(part, x, anchors, pull / spreads), pull)
        if pull < _WEAK:
            settled = x[part.slots]
            if (yield from newton.damped(part, x, patience=12, near=True)):
                return True
            x[part.slots] = settled
            yield
        if residual > _HOPELESS * pull:
            break
    return (yield from newton.damped(part, x))


class _Misfit:
    """What is to be made least, as linearised at the start of one step."""

    def __init__(self, part: Subsystem, x: Array, anchors: Array, weights: Array) -> None:
        self.part, self.x, self._anchors, self._weights = part, x, anchors, weights
        self._limits = np.array([part.algebra.members[slot][0].limits for slot in part.slots]).T

    def linearise(self) -> None:
        """An equation that has no value here is left out, until others have led to where it has."""
        self.part.linearise(self.x)
        self._defined = np.isfinite(self.part.residuals() + self.part.row_scale)
        self._jacobian = self.part.sparse(self._defined)

    def residuals(self) -> Array:
        return np.where(self._defined, self.part.residuals() / self.part.row_scale, 0)

    def _distances(self) -> Array:
        return self._weights * (self.x[self.part.slots] - self._anchors)

    def size(self) -> float:
        return float(np.hypot(np.linalg.norm(self.residuals()), np.linalg.norm(self._distances())))

    def step(self, damping: float) -> Generator[None, None, float]:
        """Take a Levenberg-Marquardt step, and a second if that strays from a curved valley."""
        from scipy.sparse import diags_array, linalg  # slow to import, and seldom needed

        part, x, before = self.part, self.x, self.size()
        weights, start = self._weights * part.scale, x[part.slots]
        normal = self._jacobian.T @ self._jacobian + diags_array(weights**2 + damping**2)
        try:
            factors = linalg.splu(normal.tocsc())
        except RuntimeError:
            return np.inf
        for _ in range(2):
            slope = self._jacobian.T @ self.residuals() + weights * self._distances()
            change = -factors.solve(slope) * part.scale
            reached = newton.bounded(part, x[part.slots], change * newton.reach(part, change))
            x[part.slots] = np.clip(reached, *self._limits)
            yield
            if not self.size() >= before:
                break
        return float(np.abs((x[part.slots] - start) / part.scale).max())


def _settle(misfit: _Misfit, pull: float) -> Generator[None, None, float]:
    """Go to where the equations balance the anchors' pull, and return the residual there."""
    x, slots, damping = misfit.x, misfit.part.slots, pull / 1000
    for _ in range(_STEPS):
        misfit.linearise()
        start, before = x[slots], misfit.size()
        for _ in range(_TRIALS):
            length = yield from misfit.step(damping)
            if (after := misfit.size()) < before:
                break
            x[slots], damping = start, max(5 * damping, pull / 3)
            yield
        else:
            break
        damping = max(damping / 4, pull / 1000)
        if after > 0.95 * before and length < 0.05:
            break
    else:
        return 0.0  # it is still moving, so it is not stuck
    return float(np.linalg.norm(misfit.residuals()))
