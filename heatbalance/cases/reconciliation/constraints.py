"""What the plant's equations demand of its measurements: one constraint for each spare one."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from heatbalance.solver.kernel import Array


class Errors:
    """The measurements' standard deviations, and the coefficients among those that are `tied`."""

    def __init__(self, deviations: Array, tied: Sequence[int], coefficients: Array) -> None:
        self.deviations, self._tied = deviations, list(tied)
        self._root = np.linalg.cholesky(coefficients) if self._tied else coefficients

    def covariance_times(self, columns: Array) -> Array:
        return self.root_times(self.root_times(columns, transposed=True))

    def root_times(self, columns: Array, transposed: bool = False) -> Array:
        """The root is the matrix that makes these errors from independent ones of unit size."""
        found = columns * self.deviations[:, None] if transposed else columns.copy()
        found[self._tied] = (self._root.T if transposed else self._root) @ found[self._tied]
        return found if transposed else found * self.deviations[:, None]

    def squares(self, errors: Array, aside: Sequence[int] = ()) -> float:
        """The weighted sum of squares of the errors, leaving out those that are `aside`."""
        scaled = errors / self.deviations
        rows = [row for row, place in enumerate(self._tied) if place not in aside]
        root, tied = self._root[rows], scaled[self._tied][rows]
        alone = np.delete(scaled, [*self._tied, *aside])
        return float(alone @ alone + (tied @ np.linalg.solve(root @ root.T, tied) if rows else 0))


class Constraints:
    """Rows that a consistent change in the measurements leaves at zero.

    They are combined and scaled so that their errors are independent, each with a variance of 1.
    """

    def __init__(self, rows: Array, errors: Errors) -> None:
        self.errors = errors
        sized = errors.root_times(rows.T, transposed=True)
        lengths = np.linalg.norm(sized, axis=0)
        triangle: Any = np.linalg.qr(sized / lengths, "r") if len(rows) else np.empty((0, 0))
        self.rows: Array = np.linalg.solve(triangle.T, rows / lengths[:, None])
        self.shares = errors.covariance_times(self.rows.T)
        """For each row, the likeliest errors of measurement that would move it by one unit."""

    def without(self, aside: Sequence[int]) -> "Constraints":
        """Those that are left if some measurements may have any error."""
        if not aside:
            return self
        touched = self.rows[:, list(aside)] * self.errors.deviations[list(aside)]
        directions, sizes, _ = np.linalg.svd(touched)
        return Constraints(directions[:, (sizes > 1e-9).sum() :].T @ self.rows, self.errors)

    def likeliest(self, misfit: Array) -> Array:
        """The errors that explain a misfit; or a column of them for each column of it."""
        return self.shares @ (self.rows @ misfit)

    @property
    def narrowed(self) -> Array:
        """The standard deviations of the reconciled values."""
        variances = self.errors.deviations**2 - np.sum(self.shares**2, axis=1)
        variances[variances < 1e-13 * self.errors.deviations**2] = 0.0
        return np.asarray(np.sqrt(variances))
