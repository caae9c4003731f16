"""Residuals, checks and the exact sparse Jacobian of a whole system."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from heatbalance.solver.kernel import Array, Buffered, Indices, Kernel, Mask
from heatbalance.solver.system import Call, Equation, Expr, System

_MANY_ROWS, _WIDE_ROW = 3000, 32


def _pairs(pattern: Any, owner: Indices | None = None) -> tuple[Indices, Indices]:
    """The row (or its owner) and the column of each entry."""
    rows, columns = (np.array(part, dtype=np.intp) for part in pattern.get_triplet())
    return rows if owner is None else owner[rows], columns


def _jacobian(rows: Expr, symbols: Expr) -> Expr:
    """A plant's totals are differentiated apart, or each of their terms would cost a whole pass."""
    if rows.size1() < _MANY_ROWS:
        return ca.jacobian(rows, symbols)
    wide = np.diff(ca.jacobian_sparsity(rows, symbols).T.colind()) > _WIDE_ROW
    groups = [np.flatnonzero(chosen).tolist() for chosen in (wide, ~wide)]
    stacked = ca.vertcat(*(ca.jacobian(rows[group], symbols) for group in groups if group))
    return stacked[np.argsort(groups[0] + groups[1]).tolist(), :]


class Symbols(NamedTuple):
    """The whole system as vectors of expressions in x, y and k."""

    x: Expr
    y: Expr
    k: Expr
    u: Expr
    residuals: Expr
    slopes: Expr
    margins: Expr


class Placed(NamedTuple):
    """A call of a kernel, and its places in u, y and k."""

    kernel: Kernel
    inputs: range
    outputs: range
    slopes: range


def _placed(calls: Sequence[Call]) -> Iterator[Placed]:
    starts = (0, 0, 0)
    for kernel in (call.kernel for call in calls):
        sizes = kernel.inputs, kernel.outputs, kernel.inputs * kernel.outputs
        spans = [range(start, start + size) for start, size in zip(starts, sizes, strict=True)]
        yield Placed(kernel, *spans)
        starts = spans[0].stop, spans[1].stop, spans[2].stop


class _Mapped:
    """Every call of one kernel. A call whose inputs have not changed is not repeated."""

    def __init__(self, kernel: Kernel, inputs: Array, outputs: Array, slopes: Array) -> None:
        self.kernel, self.function = kernel, kernel.function
        self.inputs = inputs.reshape(-1, kernel.inputs)
        self.outputs = outputs.reshape(-1, kernel.outputs)
        self.slopes = slopes.reshape(len(self.inputs), -1)
        self._last = np.full_like(self.inputs, np.nan)
        self._runners: dict[int, tuple[Buffered, Array, Array, Array]] = {}
        self._ones = np.ones(kernel.inputs)

    def _runner(self, count: int) -> tuple[Buffered, Array, Array, Array]:
        if count not in self._runners:
            mapped = Buffered(self.function.map(count))
            views = (array.reshape(count, -1) for array in (*mapped.inputs, *mapped.outputs))
            self._runners[count] = (mapped, next(views), next(views), next(views))
        return self._runners[count]

    def update(self, wanted: Mask) -> None:
        # The product is NaN, and the comparison false, for a call that has no inputs yet.
        change = np.abs(self.inputs - self._last) @ self._ones
        (stale,) = ((change != 0) & wanted & np.isfinite(self.inputs @ self._ones)).nonzero()
        if len(stale):
            mapped, inputs, outputs, slopes = self._runner(len(stale))
            self._last[stale] = self.inputs.take(stale, axis=0, out=inputs)
            mapped.run()
            self.outputs[stale], self.slopes[stale] = outputs, slopes

    def forget_undefined(self) -> None:
        undefined = ~np.isfinite(self.inputs @ self._ones)
        self.outputs[undefined] = self._last[undefined] = np.nan


class Evaluator:
    """Fills `residuals` and `slopes`, the Jacobian's entries row by row, for a vector of values.

    The equations contain kernels' outputs as symbols y, so that dr/dx = ∂r/∂x + ∂r/∂y · K · du/dx,
    where u are the kernels' inputs and K their own Jacobians.
    """

    def __init__(
        self, system: System, equations: Sequence[Equation], slots: Sequence[int], size: int
    ) -> None:
        groups: dict[Kernel, list[Call]] = {}
        for call in system.calls:
            groups.setdefault(call.kernel, []).append(call)
        calls = [call for group in groups.values() for call in group]
        self._x = x = ca.SX.sym("x", size)
        self._y = y = ca.vertcat(ca.SX(0, 1), *(call.outputs for call in calls))
        self._symbols = ca.vertcat(ca.SX(0, 1), *(v.symbol for v in system.variables))
        self._in_slots = x[list(slots)] if slots else x

        u = self.in_slots([call.inputs for call in calls])
        r = self.in_slots([e.left for e in equations]) - self.in_slots([e.right for e in equations])
        margins = self.in_slots([check.margin for check in system.checks])
        shapes = [ca.Sparsity.dense(call.kernel.outputs, call.kernel.inputs) for call in calls]
        k = ca.SX.sym("k", ca.diagcat(*shapes) if shapes else ca.Sparsity(0, 0))
        dy = ca.mtimes(k, ca.jacobian(u, x))
        self._output_slots = _pairs(dy.sparsity())
        direct, through = ca.horzsplit(_jacobian(r, ca.vertcat(x, y)), [0, size, size + y.size1()])
        jacobian = (direct + ca.mtimes(through, dy)).T

        self.pattern = jacobian.sparsity().T
        self.row_starts: Indices = np.array(jacobian.sparsity().colind(), dtype=np.intp)
        self.columns: Indices = np.array(jacobian.sparsity().row(), dtype=np.intp)
        self._call_of = np.repeat(np.arange(len(calls)), [call.kernel.outputs for call in calls])
        self._row_outputs = _pairs(through.sparsity())
        # What a check reads: its margin, and the values that its message shows.
        shown = [(n, value) for n, check in enumerate(system.checks) for value, _ in check.shown]
        owner = np.array([*range(len(system.checks)), *(n for n, _ in shown)], dtype=np.intp)
        read = ca.vertcat(margins, self.in_slots([value for _, value in shown]))
        outputs = ca.jacobian_sparsity(read, y)
        indirect = ca.mtimes(ca.DM(outputs, 1), ca.DM(dy.sparsity(), 1)).sparsity()
        self._check_outputs = _pairs(outputs, owner)
        self.check_slots = _pairs(ca.jacobian_sparsity(read, x) + indirect, owner)
        self.all_calls: Mask = np.ones(len(calls), dtype=bool)

        self.x, self.outputs, kernel_slopes = np.zeros(size), np.zeros(y.size1()), np.zeros(k.nnz())
        self.kernel_slopes, self._all_calls = kernel_slopes, calls
        self._whole = x, y, k, u, r, jacobian, margins
        self._inputs = Buffered(ca.Function("inputs", [x], [u]), self.x)
        self._outer = Buffered(
            ca.Function("residuals", [x, y, k], [r, jacobian]), self.x, self.outputs, kernel_slopes
        )
        self._checks = Buffered(ca.Function("checks", [x, y], [margins]), self.x, self.outputs)
        self.residuals, self.slopes = self._outer.outputs
        self._mapped: list[tuple[_Mapped, slice]] = []
        start = np.zeros(4, dtype=int)
        for kernel, group in groups.items():
            sizes = (kernel.inputs, kernel.outputs, kernel.inputs * kernel.outputs, 1)
            end = start + len(group) * np.array(sizes)
            a, b, c, own = (slice(*span) for span in zip(start, end, strict=True))
            mapped = _Mapped(kernel, self._inputs.outputs[0][a], self.outputs[b], kernel_slopes[c])
            self._mapped.append((mapped, own))
            start = end

    @cached_property
    def symbols(self) -> Symbols:
        return Symbols(*(each.nz[:] if each.nnz() else ca.SX(0, 1) for each in self._whole))

    @cached_property
    def calls(self) -> list[Placed]:
        return list(_placed(self._all_calls))

    def calls_reading(self, slots: Mask) -> Mask:
        """The kernel calls whose inputs contain any of the slots that are marked."""
        reading, (outputs, read) = ~self.all_calls, self._output_slots
        reading[self._call_of[outputs[slots[read]]]] = True
        return reading

    def in_slots(self, expressions: Sequence[Expr]) -> Any:
        """Expressions as one dense vector, in terms of slots."""
        vector = ca.densify(ca.vertcat(ca.SX(0, 1), *expressions))
        return ca.substitute(vector, self._symbols, self._in_slots)

    def function_of(self, expressions: Sequence[Expr]) -> Buffered:
        """Any expressions, made ready for `values_of`."""
        function = ca.Function("values", [self._x, self._y], [self.in_slots(expressions)])
        return Buffered(function, self.x, self.outputs)

    def values_of(self, function: Buffered, x: Array) -> list[float]:
        """Those expressions at `x`, with the kernels' outputs as last evaluated."""
        self.x[:] = x
        function.run()
        return [float(value) for value in function.outputs[0]]

    def coefficients(self, expressions: Sequence[Expr]) -> list[dict[int, float] | None]:
        """Each expression's factors by slot, or None if it is not linear."""
        slopes = ca.jacobian(self.in_slots(expressions), ca.vertcat(self._x, self._y)).T
        starts, slots = slopes.sparsity().colind(), slopes.sparsity().row()
        entries = slopes.nonzeros()
        return [
            {slots[i]: float(entries[i]) for i in range(a, b) if not entries[i].is_zero()}
            if all(entries[i].is_constant() and slots[i] < len(self.x) for i in range(a, b))
            else None
            for a, b in pairwise(starts)
        ]

    def calls_for(self, rows: Indices, checks: Indices | None = None) -> Mask:
        """The kernel calls that these equations and checks use."""
        wanted = ~self.all_calls
        for (used_by, outputs), chosen in (
            (self._row_outputs, rows),
            (self._check_outputs, checks),
        ):
            if chosen is not None:
                wanted[self._call_of[outputs[np.isin(used_by, chosen)]]] = True
        return wanted

    def evaluate(self, x: Array, calls: Mask | None = None) -> None:
        """Evaluate at `x`. With `calls`, only the rows that need no other call are valid."""
        self.x[:] = x
        self._inputs.run()
        for mapped, own in self._mapped:
            if calls is None:
                mapped.forget_undefined()
            mapped.update((self.all_calls if calls is None else calls)[own])
        self._outer.run()

    def margins(self, x: Array) -> Array:
        """Every check's margin at `x`, with the kernels' outputs as last evaluated."""
        self.x[:] = x
        self._checks.run()
        return self._checks.outputs[0]
