"""The program that solves one tile of points, audits them and, if asked, differentiates them."""

from collections.abc import Callable, Collection, Sequence
from functools import reduce
from itertools import islice
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from heatbalance.solver.kernel import Array, Indices
from heatbalance.solver.lanes import routines
from heatbalance.solver.lanes.assembler import Assembler, Tape
from heatbalance.solver.lanes.elimination import Elimination
from heatbalance.solver.lanes.machine import LANES, Op
from heatbalance.solver.lanes.moving import Moving
from heatbalance.solver.lanes.routines import ALIVE, FIRST_FREE

_MOST_STEPS, _MOST_CHORDS = 12, 5
_NEAR = 1e-2
"""After a scaled step this short, the same factors serve for the rest."""
_LAST_STEP, _ERROR, _NOISE, _RESIDUAL = 1e-6, 1e-10, 1e-10, 1e-6
_LEAST_PIVOT = 1e-7
"""As a share of its size where the pivots were chosen."""
_TILES = 16


class Solved(NamedTuple):
    """A row for each point."""

    ok: Any
    """It has converged, on sound pivots, and passes every check that a true root must."""
    x: Array
    """The unknowns that were asked for."""
    slopes: Array
    """The derivatives of the kept unknowns, by point, unknown and direction."""
    remarks: dict[int, tuple[Indices, Array]]
    """For a point with warnings: which of the `mild` checks fail, and all that those may show."""


class Program:
    """Its pivots are those that suit the solution `at`."""

    def __init__(
        self, moving: Moving, at: Array, expected: Collection[int], kept: Indices, directions: int
    ) -> None:
        """It differentiates the `kept` unknowns. The `expected` faults count as warnings."""
        self._moving, self._kept, self._directions = moving, kept, directions
        self._code = code = Assembler(FIRST_FREE)
        self._rows = 0
        grave = moving.checker.grave
        self.mild: list[int] = [p for p in moving.checks.tolist() if not grave[p] or p in expected]

        self._x = code.registers(len(moving.slots))
        self._y = [code.registers(len(call.outputs)) for call in moving.calls]
        self._k = [code.registers(len(call.slopes)) for call in moving.calls]
        self._read = [*self._x, *(r for group in (*self._y, *self._k) for r in group)]
        self._u = code.registers(sum(len(call.inputs) for call in moving.calls))
        self._r, self._step = (code.registers(len(moving.rows)) for _ in range(2))
        self._entries = code.registers(len(moving.entries))
        self._more, self._count, self._size, self._done = code.registers(4)
        self._plan(at)

        self._start = self._load(self._x)
        self._iterate()
        self._audit()
        self._solution = self._store(self._x[: len(moving.unknown)])
        self._differentiate()
        self._finished, self._work = code.finished(), routines.aligned(code.size)
        self._data = routines.aligned(_TILES, self._rows)

    def _plan(self, at: Array) -> None:
        moving = self._moving
        algebra, evaluator = moving.problem.algebra, moving.problem.evaluator
        evaluator.evaluate(at)
        self._scale = dict(zip(moving.slots.tolist(), algebra.scale(at, moving.slots), strict=True))
        pairs = list(zip(moving.entry_rows.tolist(), moving.entry_slots.tolist(), strict=True))
        self._at = dict(zip(pairs, self._entries, strict=True))
        unknown, slopes = set(moving.unknown.tolist()), evaluator.slopes[moving.entries].tolist()
        sized = {
            e: v * self._scale[e[1]] for e, v in zip(pairs, slopes, strict=True) if e[1] in unknown
        }
        self._row_scale = dict.fromkeys(moving.rows.tolist(), 1e-300)
        for (row, _), value in sized.items():
            self._row_scale[row] = max(self._row_scale[row], abs(value))
        scaled = {entry: value / self._row_scale[entry[0]] for entry, value in sized.items()}
        self._elimination = Elimination(moving.blocks, scaled, self._at)

    def _load(self, registers: Sequence[int]) -> slice:
        for register in registers:
            self._code.emit(Op.LOAD, register, self._rows)
            self._rows += 1
        return slice(self._rows - len(registers), self._rows)

    def _store(self, registers: Sequence[int]) -> slice:
        for register in registers:
            self._code.emit(Op.STORE, a=self._rows, b=register)
            self._rows += 1
        return slice(self._rows - len(registers), self._rows)

    def _assign(
        self, targets: Sequence[int], formula: Callable[..., Any], *arguments: int | Sequence[int]
    ) -> None:
        """Emit a formula of registers, or of vectors of them."""
        groups = [[each] if isinstance(each, int) else list(each) for each in arguments]
        symbols = [ca.SX.sym("argument", len(group)) for group in groups]
        tape = Tape(ca.vertcat(*symbols), ca.vertcat(*formula(*symbols)))
        self._code.compute(tape, [register for group in groups for register in group], targets)

    def _evaluate(self, slopes: bool) -> None:
        code, moving, inputs = self._code, self._moving, iter(self._u)
        code.compute(moving.inputs, self._read, self._u)
        for call, y, k in zip(moving.calls, self._y, self._k, strict=True):
            own = list(islice(inputs, len(call.inputs)))
            routines.call(code, call.kernel, own, y + k if slopes else y)
        if slopes:
            code.compute(moving.linearised, self._read, self._r + self._entries)
        else:
            code.compute(moving.residuals, self._read, self._r)

    def _solve(self) -> None:
        right = dict(zip(self._moving.rows.tolist(), self._r, strict=True))
        found = dict(zip(self._moving.unknown.tolist(), self._step, strict=True))
        self._elimination.solve(self._code, right, found)

    def _iterate(self) -> None:
        """Newton's steps while any point is far off, and then steps with the same Jacobian."""
        code, x = self._code, self._x[: len(self._moving.unknown)]
        (residual,) = code.registers(1)
        row_scales = ca.DM(list(self._row_scale.values()))
        for register, number in ((ALIVE, 1), (self._count, 0), (self._done, 0)):
            code.emit(Op.NUMBER, register, number=number)
        state = [ALIVE, self._count, self._size]
        with code.while_any(self._more):
            self._evaluate(slopes=True)
            pivots = self._elimination.factorise(code)
            self._solve()
            self._assign([*x, self._more, *state], self._newton_step, x, self._step, *state[:2])
        code.emit(Op.NUMBER, self._count)
        with code.while_any(self._more):
            self._evaluate(slopes=False)
            self._assign([residual], lambda r: [ca.sumsqr(r * (1 / row_scales))], self._r)
            self._solve()
            targets = [*x, self._more, *state, self._done]
            self._assign(targets, self._chord_step, x, self._step, *state, self._done)
        usual = ca.DM(
            [
                size * self._row_scale[r] / self._scale[s]
                for (r, s), size in self._elimination.sizes.items()
            ]
        )

        def is_solved(done: Any, residual: Any, reciprocals: Any) -> list[Any]:
            is_regular = ca.sumsqr(reciprocals * usual) < _LEAST_PIVOT**-2
            return [done * (residual < _RESIDUAL**2) * is_regular]

        self._assign([ALIVE], is_solved, self._done, residual, list(pivots.values()))

    def _length(self, x: Any, step: Any) -> Any:
        small = ca.DM(self._moving.problem.algebra.small[self._moving.unknown])
        return ca.sqrt(ca.sumsqr(step / ca.fmax(ca.fabs(x), small)))

    def _newton_step(self, x: Any, step: Any, alive: Any, count: Any) -> list[Any]:
        """It is shortened if it would take a state or a pressure too far at once."""
        algebra, unknown = self._moving.problem.algebra, self._moving.unknown
        longest, lowest = algebra.max_step[unknown], algebra.lower[unknown]
        excesses = [ca.fabs(step[i]) * (1 / longest[i]) for i in np.flatnonzero(longest < np.inf)]
        excesses += [1.5 * step[i] / (x[i] - lowest[i]) for i in np.flatnonzero(lowest >= 0)]
        size = self._length(x, step)
        alive = alive * (size < 1e6)
        more = alive * (size > _NEAR) * (count < _MOST_STEPS)
        return [x - step * (1 / reduce(ca.fmax, excesses, 1)), more, alive, count + 1, size]

    def _chord_step(
        self, x: Any, step: Any, alive: Any, count: Any, last: Any, done: Any
    ) -> list[Any]:
        size = self._length(x, step)
        is_settled = ca.logic_or(size < _NOISE, (size < _LAST_STEP) * (size * size < _ERROR * last))
        alive = alive * ca.logic_or(done, ca.logic_or(is_settled, size < 0.5 * last))
        finished = alive * ca.logic_or(done, is_settled)
        more = alive * (1 - finished) * (count < _MOST_CHORDS)
        return [x - step * (1 - done), more, alive, count + 1, size, finished]

    def _audit(self) -> None:
        code, moving = self._code, self._moving
        failures = dict(
            zip(moving.checks.tolist(), code.registers(len(moving.checks)), strict=True)
        )
        code.compute(moving.failures, self._read, list(failures.values()))
        mild = [failures.pop(place) for place in self.mild]
        flags = code.registers(2)

        def verdict(alive: Any, grave: Any, others: Any) -> list[Any]:
            is_sound = alive * (ca.sum1(grave) == 0)
            return [is_sound, is_sound * ca.sum1(others)]

        self._assign(flags, verdict, ALIVE, list(failures.values()), mild)
        self._flags = self._store(flags)
        with code.if_any(flags[1]):
            tape = moving.shown(self.mild)
            code.compute(tape, self._read, shown := code.registers(len(tape.outputs)))
            self._failed, self._shown = self._store(mild), self._store(shown)

    def _differentiate(self) -> None:
        """The Jacobian at the solution itself, solved for each direction of the varying slots."""
        code, moving, self._seeds, self._slopes = (
            self._code,
            self._moving,
            list[slice](),
            list[slice](),
        )
        if not self._directions:
            return
        self._evaluate(slopes=True)
        self._elimination.factorise(code)
        change = dict(
            zip(moving.varying.tolist(), code.registers(len(moving.varying)), strict=True)
        )
        right = dict(zip(moving.rows.tolist(), self._r, strict=True))
        for _ in range(self._directions):
            self._seeds.append(self._load(list(change.values())))
            for register in self._r:
                code.emit(Op.NUMBER, register)
            for (row, slot), entry in self._at.items():
                if slot in change:
                    code.emit(Op.SUB_PRODUCT, right[row], entry, change[slot], right[row])
            self._solve()
            self._slopes.append(self._store([self._step[place] for place in self._kept]))

    def run(
        self, starts: Callable[[slice], Array], values: Array, changes: Array, places: Indices
    ) -> Solved:
        """Solve points from their `starts`, which gives a column for each in a range of them.

        `values` is by point and varying slot, and `changes` by direction too. `places` are
        those of the unknowns to return.
        """
        count, unknown = len(values), len(self._moving.unknown)
        slopes = np.empty((count, len(self._kept), self._directions))
        found = Solved(np.empty(count, dtype=bool), np.empty((count, len(places))), slopes, {})
        for first in range(0, count, _TILES * LANES):
            span = slice(first, min(first + _TILES * LANES, count))
            size = span.stop - first
            data = self._data[: -(-size // LANES)]
            _put(data[:, :unknown], starts(span))
            _put(data[:, unknown : self._start.stop], values[span].T)
            for direction, rows in enumerate(self._seeds):
                _put(data[:, rows], changes[span, :, direction].T)
            routines.run(self._finished, self._work, data)
            ok, warned = _taken(data[:, self._flags], size).T
            found.ok[span] = ok == 1
            found.x[span] = _taken(data[:, self._solution.start + places], size)
            for direction, rows in enumerate(self._slopes):
                slopes[span, :, direction] = _taken(data[:, rows], size)
            for point in np.flatnonzero(warned > 0).tolist():
                own = data[point // LANES, :, point % LANES]
                found.remarks[first + point] = (
                    own[self._failed].nonzero()[0],
                    own[self._shown].copy(),
                )
        return found


def _put(tiles: Array, columns: Array) -> None:
    """The last point fills any lanes that are left over."""
    if spare := -columns.shape[1] % LANES:
        columns = np.pad(columns, ((0, 0), (0, spare)), mode="edge") if len(columns) else columns
    if len(columns):
        tiles[:] = columns.reshape(len(columns), -1, LANES).transpose(1, 0, 2)


def _taken(tiles: Array, count: int) -> Array:
    return tiles.transpose(0, 2, 1).reshape(len(tiles) * LANES, -1)[:count]
