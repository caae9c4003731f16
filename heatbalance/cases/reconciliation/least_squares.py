"""The most probable consistent state, from more measurements than a case needs.

Some measurements, the basis, make the case square. Gauss-Newton steps on those minimise the
weighted squares of all the adjustments, so that every equation holds exactly at every step.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from heatbalance.cases.posing import Posed
from heatbalance.cases.reconciliation.constraints import Constraints, Errors
from heatbalance.cases.reconciliation.gross_errors import Contradiction, Faults
from heatbalance.cases.specification import Input
from heatbalance.errors import HeatBalanceError, SolveError, listing
from heatbalance.solver.algebra import indices
from heatbalance.solver.kernel import Array, Indices

_STEP_TOLERANCE = 1e-7
_GROSS = 10
"""A fault with a higher score may have pulled the state too far for its slopes to be trusted."""


@dataclass(frozen=True, eq=False)
class Reconciled:
    """The measurements of a reconciled case, and the problem linearised at its solution."""

    measurements: Sequence[Input]
    constraints: Constraints
    adjustments: Array
    """The reconciled values minus the measured ones."""
    basis: Indices
    own: Indices
    """The place of a measurement of each slot of the basis."""
    scores: Array
    """The adjustments in their own standard deviations; NaN where nothing checks a measurement."""
    faults: Faults

    @property
    def redundancy(self) -> int:
        return len(self.measurements) - len(self.basis)

    @property
    def chi_square(self) -> float:
        if not self.redundancy:
            return 0.0
        return self.constraints.errors.squares(self.adjustments)

    def change_of_basis(self, misfits: Array) -> Array:
        """How the basis moves, for each column of changes in measured minus modelled values."""
        return np.asarray((misfits - self.constraints.likeliest(misfits))[self.own])


class _LeastSquares:
    def __init__(
        self, posed: Posed, measurements: Sequence[Input], exact: set[int], errors: Errors
    ) -> None:
        self._problem, self._roots, self._errors = posed.problem, posed.roots, errors
        self._slots = indices(item.slot for item in measurements)
        self._measured = np.array([item.value.si for item in measurements if item.value])
        adjustable = {item.slot for item in measurements} - exact
        self.basis = indices(sorted(adjustable & posed.place.keys()))
        self._places = [posed.place[slot] for slot in self.basis]
        place = {item.slot: number for number, item in enumerate(measurements)}
        self.own = indices(place[slot] for slot in self.basis.tolist())
        self._spare = np.delete(np.arange(len(measurements)), self.own)

    def start(self, values: Array, near: Array | None) -> Array:
        """The basis as it was read or, if a gross error makes that impossible, as it is `near`."""
        try:
            if near is None:
                return self._roots.find(values, near, self._problem.checker)
            return self._problem.solve(values, near)
        except HeatBalanceError:
            if near is not None and np.isfinite(near[self.basis]).all():
                values = values.copy()
                values[self._places] = near[self.basis]
                with contextlib.suppress(HeatBalanceError):
                    return self._problem.solve(values, near)
            raise

    def misfit(self, x: Array) -> Array:
        return np.asarray(self._measured - x[self._slots])

    def constraints(self, x: Array) -> Constraints:
        """Each spare measurement must move as the basis moves it."""
        slopes = self._problem.slopes(x, self._slots[self._spare], self.basis)
        if not np.isfinite(slopes).all():
            raise SolveError("a measured quantity has no value.")
        rows = np.zeros((len(self._spare), len(self._slots)))
        rows[:, self.own], rows[np.arange(len(rows)), self._spare] = -slopes, 1.0
        return Constraints(rows, self._errors)

    def fit(self, x: Array, aside: Sequence[int] = ()) -> tuple[Array, Constraints]:
        """The best state from `x` on. Measurements `aside` have no weight."""
        for _ in range(60):
            constraints, misfit = self.constraints(x), self.misfit(x)
            size = self._errors.squares(misfit, aside) ** 0.5
            step = misfit - constraints.without(aside).likeliest(misfit)
            if aside:  # these take whatever errors the constraints leave to them
                scales = self._errors.deviations[list(aside)]
                touched = constraints.rows[:, list(aside)] * scales
                rest = np.linalg.lstsq(touched, constraints.rows @ step, rcond=1e-9)[0]
                step[list(aside)] -= rest * scales
            if self._errors.squares(step, aside) ** 0.5 < _STEP_TOLERANCE * (1 + size):
                return x, constraints
            x = self._downhill(x, step[self.own], aside, size)
        raise SolveError("the adjustments do not converge.")

    def _downhill(self, x: Array, step: Array, aside: Sequence[int], size: float) -> Array:
        for share in 0.5 ** np.arange(8):
            trial = x[self._problem.fixed]
            trial[self._places] += share * step
            with contextlib.suppress(HeatBalanceError):
                moved = self._problem.solve(trial, x)
                if self._errors.squares(self.misfit(moved), aside) ** 0.5 < size + 1e-8:
                    return moved
        raise SolveError("no step makes the adjustments smaller.")

    def diagnosis(self, x: Array, constraints: Constraints, start: Array) -> tuple[Array, Faults]:
        """The scores at `x`, and the faults. After a gross one, it fits again without that."""
        contradiction = Contradiction(self.misfit(x), constraints)
        scores, faults = contradiction.scores, contradiction.faults()
        tried: list[set[int]] = []
        with contextlib.suppress(SolveError):
            while (np.abs(scores) > _GROSS).any() and len(tried) < 4:
                # The largest fault alone at first, since the others may be its artefacts.
                aside = faults.likeliest[: len(tried) + 1]
                if set(aside) in tried:
                    break
                tried.append(set(aside))
                x, constraints = self.fit(start, aside)
                faults = Contradiction(self.misfit(x), constraints).faults()
        return -scores, faults


def reconcile(
    posed: Posed,
    values: Array,
    measurements: Sequence[Input],
    exact: set[int],
    errors: Errors,
    near: Array | None,
) -> tuple[Array, Reconciled]:
    """Solve, adjusting the measured ones among the fixed `values`."""
    squares = _LeastSquares(posed, measurements, exact, errors)
    start = squares.start(values, near)
    if lost := np.flatnonzero(np.isnan(squares.misfit(start))).tolist():
        raise SolveError(
            f"the other values leave {listing(measurements[i].name for i in lost)} undefined, so "
            "nothing can be reconciled. Look for a gross error, such as a wrong unit."
        )
    try:
        x, constraints = squares.fit(start)
    except SolveError as error:
        _, faults = squares.diagnosis(start, squares.constraints(start), start)
        raise _irreconcilable(str(error), faults, measurements) from None
    scores, faults = squares.diagnosis(x, constraints, start)
    if (np.abs(scores) > _GROSS).any():
        try:
            posed.problem.checker.warnings(x)
        except HeatBalanceError as error:
            raise _irreconcilable(str(error), faults, measurements) from None
    adjustments = -squares.misfit(x)
    return x, Reconciled(
        measurements, constraints, adjustments, squares.basis, squares.own, scores, faults
    )


def _irreconcilable(reason: str, faults: Faults, measurements: Sequence[Input]) -> SolveError:
    groups = [listing((measurements[i].name for i in each), "or", 4) for each in faults.groups[:3]]
    return SolveError(
        f"the measurements could not be reconciled: {reason} Look for a gross error, such as a "
        f"wrong unit{', in ' * bool(groups)}{'; and in '.join(groups)}."
    )
