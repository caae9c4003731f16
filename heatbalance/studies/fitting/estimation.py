"""Levenberg and Marquardt's method within limits, with weights that follow the residuals.

Solving the rows is what costs time. So after each sweep, the weights and the step are worked out
together on the linearised model, which costs next to nothing.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import lsq_linear

from heatbalance.errors import SolveError
from heatbalance.solver.kernel import Array
from heatbalance.studies.fitting.adjusted import Adjusted
from heatbalance.studies.fitting.prediction import Prediction
from heatbalance.studies.fitting.weights import Weigher, Weights
from heatbalance.units.uncertainty import COVERAGE

MOST_SWEEPS = 60
RIDGE = 1e-11
"""Keeps values still in any direction that the readings say nothing about."""
_SETTLED, _SETTLED_IF_FEW, _FEW = 1e-3, 1e-8, 30
"""The squared length of a step that no longer matters, in standard deviations. A few readings are
cheap to solve, and may well be matched exactly."""
_ROWS_LOST = 0.02
"""A step is too long if more than this share of the rows then have no solution."""


@dataclass(frozen=True)
class Linearised:
    """The least-squares problem at some values."""

    adjusted: Sequence[Adjusted]
    values: Array
    prediction: Prediction
    residuals: Array
    """Readings less predictions."""
    slopes: Array
    persistence: float = 1.0
    """How many rows count as one beside a prior, since they share their errors."""

    @classmethod
    def at(
        cls, adjusted: Sequence[Adjusted], values: Array, found: Prediction, readings: Array
    ) -> "Linearised":
        """Slopes that are mere rounding are taken as zero."""
        residuals = readings - found.values
        slopes = np.where(np.isfinite(residuals)[:, :, None], found.slopes, 0.0)
        effects = np.abs(slopes).max(axis=0) * [each.size for each in adjusted]
        matters = effects > 1e-7 * np.nanmax(np.abs(readings), axis=0)[:, None]
        return cls(adjusted, values, found, residuals, slopes * matters)

    @property
    def prior_roots(self) -> Array:
        roots = [COVERAGE / each.prior if each.prior else 0.0 for each in self.adjusted]
        return np.asarray(np.array(roots) * math.sqrt(self.persistence))

    @property
    def prior_residuals(self) -> Array:
        return np.asarray(self.prior_roots * ([a.start for a in self.adjusted] - self.values))

    def system(self, roots: Array) -> tuple[Array, Array]:
        """The weighted slopes and residuals: a row for each reading, and then for each prior."""
        slopes = (self.slopes * roots[:, :, None]).reshape(-1, len(self.values))
        residuals = (np.nan_to_num(self.residuals) * roots).ravel()
        matrix = np.vstack([slopes, np.diag(self.prior_roots)])
        return matrix, np.concatenate([residuals, self.prior_residuals])

    def cost(self, roots: Array) -> float:
        misfits = np.nan_to_num(self.residuals) * roots
        return float(np.sum(misfits**2) + np.sum(self.prior_residuals**2))

    def step(self, roots: Array, damping: float = 0.0) -> Array:
        """The change of the values that fits best, within their limits."""
        matrix, residuals = self.system(roots)
        scales, count = column_scales(matrix), len(self.values)
        ridge = np.column_stack([math.sqrt(damping + RIDGE) * np.eye(count), np.zeros(count)])
        whole = np.vstack([np.column_stack([matrix / scales, residuals]), ridge])
        triangle = np.asarray(np.linalg.qr(whole, mode="r"))[:count]
        low, high = np.transpose([each.limits for each in self.adjusted]) - self.values
        bounds = low * scales, high * scales
        found = lsq_linear(triangle[:, :-1], triangle[:, -1], bounds, method="bvls", tol=1e-14).x
        return np.asarray(found / scales)

    def moved(self, step: Array) -> Array:
        low, high = np.transpose([each.limits for each in self.adjusted])
        return np.asarray(np.clip(self.values + step, low, high))

    def leverages(self, roots: Array) -> Array:
        """For each reading, the share of it that goes to find the values."""
        matrix, _ = self.system(roots)
        own = matrix[: roots.size]
        return np.asarray(np.sum(own @ inverse(matrix) * own, axis=1).reshape(roots.shape))

    def weights(self, weigher: Weigher, rejecting: bool) -> Weights:
        """The weights that go with the residuals which their own step would leave."""
        columns = self.residuals.shape[1]
        weights = weigher(self.residuals, np.zeros(columns), rejecting=False)
        for last_phase in dict.fromkeys((False, rejecting)):
            for _ in range(20):
                before = weights.roots
                left = self.residuals - self.slopes @ self.step(before)
                weights = weigher(left, self.leverages(before).sum(axis=0), last_phase)
                if np.abs((weights.roots - before) * weights.deviations).max() < 1e-3:
                    break
        return weights


def column_scales(matrix: Array) -> Array:
    """What to divide the columns by, for each to have a length of one."""
    lengths = np.linalg.norm(matrix, axis=0)
    return np.where(lengths > 0, lengths, 1.0)


def inverse(matrix: Array) -> Array:
    """Of a system's normal matrix, without the directions that it says nothing about."""
    scales = column_scales(matrix)
    unit = matrix / scales
    strengths, axes = np.linalg.eigh(unit.T @ unit)
    seen = strengths > RIDGE
    return np.asarray(axes[:, seen] / strengths[seen] @ axes[:, seen].T / np.outer(scales, scales))


@dataclass(frozen=True)
class Estimate:
    """Where the search began and ended."""

    first: Linearised
    last: Linearised
    weights: Weights
    converged: bool


def estimate(
    adjusted: Sequence[Adjusted],
    predict: Callable[[Array], Prediction],
    readings: Array,
    weigher: Weigher,
    onward: Linearised | None = None,
) -> Estimate:
    """The values that fit best. Outliers are rejected only once the rest is nearly fitted.

    The search goes `onward` from that point, if there is one.
    """

    def at(values: Array) -> Linearised:
        found = Linearised.at(adjusted, values, predict(values), readings)
        return replace(found, persistence=onward.persistence) if onward else found

    first = here = onward or at(np.array([each.start for each in adjusted]))
    if np.isnan(here.residuals).all():
        why = next(iter(here.prediction.errors.values()), "A matched result has no value.")
        raise SolveError(f"no row can be solved with the start values. For the first row: {why}")
    damping, rejecting, weights = 0.0, False, here.weights(weigher, False)
    settled = _SETTLED_IF_FEW if readings.size <= _FEW else _SETTLED
    for _ in range(MOST_SWEEPS):
        gain = _gain(here, weights)
        if gain < 1 and not rejecting:
            rejecting, weights = True, here.weights(weigher, True)
            gain = _gain(here, weights)
        if gain < settled or damping > 1e3:
            return Estimate(first, here, weights, gain < 1)
        trial = at(here.moved(here.step(weights.roots, damping)))
        if _is_better(trial, here, weights):
            here, damping = trial, damping / 10 if damping > 1e-8 else 0.0
            rejecting = rejecting or _gain(here, weights) < 0.01 * here.cost(weights.roots)
            weights = here.weights(weigher, rejecting)
        elif rejecting and gain < 0.1:
            return Estimate(first, here, weights, True)
        else:
            damping = _damping_that_halves(here, weights, damping)
    return Estimate(first, here, weights, _gain(here, weights) < 0.1)


def _gain(here: Linearised, weights: Weights) -> float:
    """By how much the whole step would lower the sum of squares."""
    matrix, residuals = here.system(weights.roots)
    change = matrix @ here.step(weights.roots)
    return float(change @ (2 * residuals - change))


def _damping_that_halves(here: Linearised, weights: Weights, damping: float) -> float:
    scales = column_scales(here.system(weights.roots)[0])
    length = np.linalg.norm(here.step(weights.roots, damping) * scales)
    while (
        damping <= 1e3 and np.linalg.norm(here.step(weights.roots, damping) * scales) > length / 2
    ):
        damping = max(3 * damping, 1e-10)
    return max(damping, 1e-10) if length else math.inf


def _is_better(trial: Linearised, here: Linearised, weights: Weights) -> bool:
    """Compared on the readings that both have, so that losing a bad row is no gain."""
    had, has = np.isfinite(here.residuals), np.isfinite(trial.residuals)
    if np.sum(had & ~has & (weights.shares > 0.5)) > _ROWS_LOST * had.sum():
        return False
    roots = weights.roots * has
    return trial.cost(roots) < here.cost(roots)
