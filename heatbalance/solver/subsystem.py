"""A square part of the system, scaled, with its linear solver."""

from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from heatbalance.solver.algebra import Algebra, indices
from heatbalance.solver.kernel import Array, Buffered, Indices, Mask
from heatbalance.solver.structure import Block

COLUMNS = 100
"""This many derivatives of every slot are held in memory at once."""
_LARGEST_DENSE = 40


def _solution(matrix: Any, right: Any, transposed: bool) -> Any:
    return ca.Linsol("linear", "csparse", matrix.sparsity()).solve(matrix, right, transposed)


class Subsystem:
    """Unknowns are measured against their magnitudes, and each row by its largest slope.

    So a scaled residual is roughly the relative change in one unknown that would cancel it,
    whatever units or factors its equation is written with.
    """

    def __init__(self, algebra: Algebra, block: Block) -> None:
        self.algebra, self.evaluator = algebra, algebra.evaluator
        self.rows, self.slots = indices(block.rows), indices(block.slots)
        self.size = len(self.slots)
        starts = self.evaluator.row_starts
        counts = starts[self.rows + 1] - starts[self.rows]
        self._all_rows = np.repeat(np.arange(self.size), counts)
        offsets = np.repeat(starts[self.rows] - np.cumsum(counts) + counts, counts)
        self._all = np.arange(len(offsets)) + offsets
        place = np.full(algebra.size, -1)
        place[self.slots] = np.arange(self.size)
        columns = place[self.evaluator.columns[self._all]]
        (inside,) = (columns >= 0).nonzero()
        inside = inside[np.lexsort((columns[inside], self._all_rows[inside]))]
        self._entries, self._row, self._column = (
            array[inside] for array in (self._all, self._all_rows, columns)
        )
        self._starts = np.searchsorted(self._row, np.arange(self.size))
        self._small = algebra.small[self.slots]
        self.scale, self.row_scale = np.ones(self.size), np.ones(self.size)
        self._matrix, self._right = np.zeros(len(inside)), np.zeros(self.size)

    def linearise(self, x: Array) -> bool:
        """Take the Jacobian as last evaluated, at `x`. False if it is not finite."""
        self.scale = np.maximum(np.abs(x.take(self.slots)), self._small)
        slopes = self.evaluator.slopes.take(self._entries) * self.scale.take(self._column)
        self.row_scale = np.maximum.reduceat(np.abs(slopes), self._starts) + 1e-300
        np.divide(slopes, self.row_scale.take(self._row), out=self._matrix)
        return bool(self.row_scale.sum() < np.inf)

    def residuals(self) -> Array:
        return self.evaluator.residuals.take(self.rows)

    def dense(self) -> Array:
        """The scaled Jacobian."""
        matrix = np.zeros((self.size, self.size))
        matrix[self._row, self._column] = self._matrix
        return matrix

    def sparse(self, rows: Mask) -> Any:
        """The scaled Jacobian for SciPy, with zeros in all but these rows."""
        from scipy.sparse import csc_array  # slow to import, and seldom needed

        entries = np.where(rows[self._row], self._matrix, 0)
        return csc_array((entries, (self._row, self._column)), shape=(self.size, self.size))

    @cached_property
    def _ordered(self) -> tuple[Any, Any, list[int]]:
        """A symbol for the Jacobian's entries, the matrix in the order of elimination, and that."""
        transposed = ca.Sparsity(
            self.size, self.size, [*self._starts.tolist(), len(self._row)], self._column.tolist()
        )
        matrix = ca.MX.sym("matrix", transposed)
        # CasADi factorises in the order given, and one of minimum degree halves the work.
        # Pivoting among the transpose's rows would fill in a large plant's factors.
        order = list((transposed + transposed.T).amd())
        return matrix, matrix.T[order, order], order

    @cached_property
    def _sparse(self) -> Buffered:
        (matrix, ordered, order), right = self._ordered, ca.MX.sym("right", self.size)
        solution = _solution(ordered, right[order], False)[np.argsort(order).tolist()]
        function = ca.Function("linear", [matrix, right], [solution])
        return Buffered(function, self._matrix, self._right)

    def solve(self, right: Array) -> Array | None:
        """The scaled change that alters the residuals by `right`; None if there is none."""
        np.divide(right, self.row_scale, out=self._right)
        try:
            if self.size <= _LARGEST_DENSE:
                return np.asarray(np.linalg.solve(self.dense(), self._right), dtype=float)
            self._sparse.run()
        except (np.linalg.LinAlgError, RuntimeError):
            return None
        return None if self._sparse.failed else self._sparse.outputs[0].copy()

    def is_singular(self, limit: float) -> bool:
        """Whether some small change in the residuals would need a huge one in the unknowns."""
        probe = self.solve(self.row_scale * np.cos(1.7 * np.arange(self.size) ** 2))
        return probe is None or not np.abs(probe).max() < 1 / limit

    def transposed_product(self, weights: Array) -> Array:
        """The slopes, against every slot, of a weighted sum of the residuals."""
        terms = np.nan_to_num(self.evaluator.slopes[self._all]) * weights[self._all_rows]
        slots = self.evaluator.columns[self._all]
        return np.bincount(slots, terms, minlength=self.algebra.size).astype(float)

    def _solved(self, right: Array, backwards: bool = False) -> Array:
        (matrix, ordered, order), symbol = self._ordered, ca.MX.sym("right", *right.shape)
        function = ca.Function("linear", [matrix, symbol], [_solution(ordered, symbol, backwards)])
        solver, found = Buffered(function, self._matrix, right[order].T.ravel()), right.copy()
        solver.run()
        if solver.failed:
            raise RuntimeError("the Jacobian is singular")
        found[order] = solver.outputs[0].reshape(-1, self.size).T
        return found

    def _against(self, slots: Indices) -> tuple[Indices, Indices, Array]:
        """The entries of the scaled residuals' slopes against other slots: row, place, value."""
        place = np.full(self.algebra.size, -1)
        place[slots] = np.arange(len(slots))
        places = place[self.evaluator.columns[self._all]]
        rows, entries = self._all_rows[places >= 0], self._all[places >= 0]
        slopes = np.nan_to_num(self.evaluator.slopes[entries]) / self.row_scale[rows]
        return rows, places[places >= 0], slopes

    def response(self, slots: Indices, changes: Array) -> Array:
        """How the unknowns move when other slots change; one column for each set of changes."""
        rows, places, slopes = self._against(slots)
        right = np.zeros((self.size, changes.shape[1]))
        np.subtract.at(right, rows, np.nan_to_num(slopes[:, None] * changes[places]))
        return self._solved(right) * self.scale[:, None]

    def pulls(self, unknown: int) -> Array:
        """How far an unknown moves for a unit of each scaled residual."""
        right = np.zeros((self.size, 1))
        right[unknown] = self.scale[unknown]
        return self._solved(right, backwards=True)[:, 0]

    def slopes(self, unknowns: Indices, slots: Indices) -> Array:
        """The derivatives of some unknowns with respect to other slots. Each takes one solve."""
        rows, places, slopes = self._against(slots)
        found = np.zeros((len(slots), len(unknowns)))
        for first in range(0, len(unknowns), COLUMNS):
            some = unknowns[first : first + COLUMNS]
            right = np.zeros((self.size, len(some)))
            right[some, np.arange(len(some))] = self.scale[some]
            terms = slopes[:, None] * self._solved(right, backwards=True)[rows]
            np.subtract.at(found[:, first : first + COLUMNS], places, terms)
        return found.T
