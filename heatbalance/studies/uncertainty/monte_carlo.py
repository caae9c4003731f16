"""A check on the budgets: solve the whole chain again for random errors in the measurements."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.errors import InputError, SolveError
from heatbalance.solver.kernel import Array
from heatbalance.studies.limits import MAX_SWEEP_POINTS
from heatbalance.studies.parallel import SweepJob, Workers, spread
from heatbalance.studies.restating import changes_of
from heatbalance.studies.uncertainty.budget import Budget
from heatbalance.studies.uncertainty.propagation import budgets, measurements
from heatbalance.units.kinds import Kind
from heatbalance.units.uncertainty import COVERAGE

SAMPLES, FEWEST_SAMPLES = 2000, 50
_DRAW, _CHUNK = 100, 5000
"""So many samples share a stream of random numbers, and so many are solved at once."""
_CHANCE = 3.3
"""In standard errors, how far sampling alone moves a figure once in a thousand times."""
_TOLERANCE = 0.05
"""As a share of the uncertainty, a departure from first order that is too small to matter."""


@dataclass(frozen=True)
class Sampled:
    """How one result scatters, in SI, beside its `value` and `linear` uncertainty.

    `uncertainty` is 1.96 standard deviations, and 95 % of the samples lie from `low` to `high`.
    """

    name: str
    kind: Kind
    value: float
    linear: float
    mean: float
    uncertainty: float
    low: float
    high: float
    samples: int
    failed: int
    """Further samples that gave no value, and so are missing from these figures."""
    reason: str
    """Why the first of those failed."""

    @property
    def sampling_error(self) -> float:
        """Of `uncertainty`, at 95 %."""
        return COVERAGE * self.uncertainty / math.sqrt(2 * (self.samples - 1))

    @property
    def agrees(self) -> bool:
        """Whether no sample failed, and the mean and the scatter are as the budget has them."""
        slack = _TOLERANCE * self.linear + 1e-8 * max(abs(self.value), self.kind.small)
        of_mean = self.uncertainty / COVERAGE / math.sqrt(self.samples)
        of_width = self.sampling_error / COVERAGE
        return (
            not self.failed
            and abs(self.mean - self.value) <= slack + _CHANCE * of_mean
            and abs(self.uncertainty - self.linear) <= slack + _CHANCE * of_width
        )

    def to_json(self) -> dict[str, Any]:
        """The figures of the samples."""
        figures = ("mean", "uncertainty", "sampling_error", "low", "high")
        return {key: getattr(self, key) for key in (*figures, "samples", "failed", "agrees")}


@dataclass(frozen=True, eq=False)
class _Job(SweepJob):
    """A sample is `centre` plus `root` times independent standard normal numbers."""

    centre: Array
    root: Array
    seed: int


def _solve(job: _Job, numbers: list[int]) -> list[list[float] | str]:
    """The outputs of each sample, or why it has none."""
    streams = (np.random.default_rng([job.seed, first]) for first in numbers[::_DRAW])
    errors = np.vstack([each.normal(size=(_DRAW, len(job.root))) for each in streams])
    job.sweep.restart()
    points = job.sweep.solve_many(job.centre + errors[: len(numbers)] @ job.root)
    return [points.errors.get(row, found) for row, found in enumerate(points.values.tolist())]


def _job(balance: Balance, outputs: list[str], samples: int, seed: int) -> _Job:
    if not (measured := measurements(balance)):
        raise InputError(
            "no value has a ±, so Monte Carlo has nothing to vary. "
            'Give each measurement its uncertainty, as in "13.9 kg/s ± 0.5 %".'
        )
    values = [item.value for item in measured if item.value]
    # The symmetric square root exists even where a coefficient is 1, and is unique.
    sizes, directions = np.linalg.eigh(balance.plant.correlations.matrix(measured))
    root = (directions * np.sqrt(np.where(sizes > 1e-12, sizes, 0))) @ directions.T
    root *= np.array([value.uncertainty for value in values]) / COVERAGE
    changes = changes_of(balance)
    inputs, centre = [item.key for item in measured], np.array([value.si for value in values])
    return _Job(balance.plant, balance.case, inputs, outputs, changes, samples, centre, root, seed)


def monte_carlo(
    balance: Balance,
    names: Sequence[str] | None = None,
    samples: int = SAMPLES,
    seed: int = 0,
    workers: Workers | None = None,
    progress: Callable[[Iterator[Any]], Iterator[Any]] = iter,
) -> dict[str, Sampled]:
    """Sample normal errors. The same seed gives the same figures with any workers."""
    if type(samples) is not int or not FEWEST_SAMPLES <= samples <= MAX_SWEEP_POINTS:
        raise InputError(
            f"Monte Carlo takes from {FEWEST_SAMPLES} to {MAX_SWEEP_POINTS:,} samples."
        )
    if type(seed) is not int or seed < 0:
        raise InputError("the seed must be a whole number, zero or more.")
    linear = budgets(balance, [names] if isinstance(names, str) else names)
    results, reason = np.full((samples, len(linear)), np.nan), ""
    with balance.plant.working_on(balance.case):
        job = _job(balance, list(linear), samples, seed)
    with closing(spread(_solve, job, range(samples), workers or Workers(), _CHUNK)) as outcomes:
        for row, outcome in enumerate(progress(outcomes)):
            if isinstance(outcome, list):
                results[row] = outcome
            else:
                reason = reason or outcome
    reason = reason or "the result was undefined."
    columns = zip(linear.values(), results.T, strict=True)
    return {budget.name: _sampled(budget, column, reason) for budget, column in columns}


def _sampled(budget: Budget, column: Array, reason: str) -> Sampled:
    found = column[np.isfinite(column)]
    failed = len(column) - len(found)
    if len(found) < FEWEST_SAMPLES / 5:
        raise SolveError(f"{failed:,} of {len(column):,} samples failed. The first: {reason}")
    low, high = np.percentile(found, [2.5, 97.5]).tolist()
    scatter = float(found.mean()), COVERAGE * float(found.std(ddof=1)), low, high
    about = budget.name, budget.kind, budget.value, budget.uncertainty
    return Sampled(*about, *scatter, len(found), failed, reason * bool(failed))
