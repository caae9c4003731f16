"""Solving one problem for a whole table of values.

The lanes take every point that they can. One that does not converge cleanly there, or that fails a
check, is left for the careful solver, so that speed never buys a different answer.
"""

import contextlib
from collections.abc import Callable, Set
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from heatbalance.solver.algebra import indices
from heatbalance.solver.checking import Checker
from heatbalance.solver.kernel import Array, Indices
from heatbalance.solver.lanes.assembler import Unsupported
from heatbalance.solver.lanes.machine import LANES
from heatbalance.solver.lanes.moving import Moving
from heatbalance.solver.lanes.newton import Program, Solved
from heatbalance.solver.lanes.prediction import (
    Polynomial,
    nearest,
    neighbours_together,
    seeds_wanted,
)
from heatbalance.solver.lanes.table import Table
from heatbalance.solver.problem import Problem

_MOST_KNOWN, _ROUNDS = 256, 4
_WORTH_ANOTHER, _WORTH_NEW_PIVOTS, _MOST_PIVOTINGS = 32, 48, 6


class Careful(NamedTuple):
    """The solver of single points."""

    solve: Callable[[int], Array | None]
    """It takes a row, and returns its slots if it is sound."""
    faults_in_the_data: Callable[[], Set[int]]


class Lanes:
    """Raises `Unsupported` for a problem that they cannot take."""

    def __init__(
        self, problem: Problem, checker: Checker, base: Array, varying: Indices, wanted: Indices
    ) -> None:
        self._moving = moving = Moving(problem, checker, base, varying, wanted)
        self._checker, self._base, self._wanted = checker, base, wanted
        self._expected = checker.faults_to_expect(base)
        standing = set(checker.failed(base).tolist()) - set(moving.checks.tolist())
        self._standing = {p: checker.finding(checker.checks[p], base) for p in standing}
        """The warnings that no point can change."""
        if not len(moving.unknown) or any(checker.checks[place].fatal for place in standing):
            raise Unsupported("nothing to solve")
        self._columns, self._kept = _common(wanted, moving.unknown)
        self._all = np.arange(len(moving.unknown))
        self._programs: dict[tuple[int, bool], Program] = {}

    def solve(self, table: Table, careful: Careful) -> None:
        """Solve what can be, and leave the rest waiting."""
        directions = table.changes.shape[2]
        for lenient in (False, True):
            if lenient and table.waiting.sum() < _WORTH_ANOTHER:
                return
            if (directions, lenient) not in self._programs:
                self._programs[directions, lenient] = self._program(self._base, directions, lenient)
            self._attempt(table, self._programs[directions, lenient], self._base, careful)
        # Points in another regime, as with a valve shut, may need other pivots.
        for _ in range(_MOST_PIVOTINGS):
            if len(left := np.flatnonzero(table.waiting)) < _WORTH_NEW_PIVOTS:
                break
            if (x := careful.solve(int(left[len(left) // 2]))) is not None:
                with contextlib.suppress(Unsupported):
                    self._attempt(table, self._program(x, directions, lenient=True), x, careful)

    def _program(self, at: Array, directions: int, lenient: bool) -> Program:
        """A lenient one reports the faults that are not fatal, and does not reject the point."""
        others = (place for place, check in enumerate(self._checker.checks) if not check.fatal)
        expected = set(others) if lenient else self._expected
        return Program(self._moving, at, expected, self._kept, directions)

    def _attempt(self, table: Table, program: Program, base: Array, careful: Careful) -> None:
        """A few points from the base, the rest from those, and any left from their neighbours."""
        if not len(rows := np.flatnonzero(table.waiting)):
            return
        run = partial(self._run, table, program, careful)
        count = -(-seeds_wanted(table.places.shape[1], len(rows)) // LANES) * LANES
        seeds = rows[np.unique(np.linspace(0, len(rows) - 1, count).astype(int))]
        start = base[self._moving.unknown, None]
        seeds, x = run(seeds, lambda at: start.repeat(len(at), axis=1))
        if not len(seeds):
            return
        polynomial = Polynomial(table.places[seeds], x)
        rows = np.flatnonzero(table.waiting)
        run(rows[neighbours_together(table.places[rows])], polynomial, keep=False)
        for _ in range(_ROUNDS):
            among, known = table.places[seeds], x
            rows = np.flatnonzero(table.waiting)
            for some in np.array_split(rows, len(rows) // 4096 + 1) if len(rows) else ():
                new, found = run(some, partial(_nearest_of, among, known))
                seeds, x = (
                    np.concatenate([seeds, new[:_MOST_KNOWN]]),
                    np.vstack([x, found[:_MOST_KNOWN]]),
                )
            if len(x) == len(known):
                break

    def _run(
        self,
        table: Table,
        program: Program,
        careful: Careful,
        rows: Indices,
        start: Callable[[Array], Array],
        keep: bool = True,
    ) -> tuple[Indices, Array]:
        """Enter the results in the table. Returns the rows solved; with `keep`, their unknowns."""
        places, asked = table.places[rows], self._all if keep else self._kept
        values, changes = table.values[rows], table.changes[rows]
        found = program.run(lambda span: start(places[span]), values, changes, asked)
        self._confirm(program, careful, rows, found)
        done, x = rows[found.ok], found.x[found.ok]
        table.waiting[done], table.in_lanes[done] = False, True
        columns, varied = _common(self._wanted, self._moving.varying)
        table.x[done], table.slopes[done] = self._base[self._wanted], 0.0
        table.x[done[:, None], self._columns] = x[:, self._kept] if keep else x
        table.x[done[:, None], columns] = values[found.ok][:, varied]
        table.slopes[done[:, None], self._columns] = found.slopes[found.ok]
        table.slopes[done[:, None], columns] = changes[found.ok][:, varied]
        if self._standing:
            table.warnings |= dict.fromkeys(done.tolist(), self._checker.worded(self._standing))
        self._word(table, program, rows, found)
        return done, x

    def _confirm(self, program: Program, careful: Careful, rows: Indices, found: Solved) -> None:
        """A point with a fault stands only once the careful solver has traced that to the data."""
        for point, (failed, _) in list(found.remarks.items()):
            places = (program.mild[number] for number in failed.tolist())
            faults = {place for place in places if self._checker.grave[place]} - self._expected
            if faults and not faults <= careful.faults_in_the_data():
                careful.solve(int(rows[point]))
                found.ok[point] = False
                del found.remarks[point]

    def _word(self, table: Table, program: Program, rows: Indices, found: Solved) -> None:
        checks = [self._checker.checks[place] for place in program.mild]
        ends = [0, *accumulate(len(check.shown) for check in checks)] if found.remarks else []
        for point, (failed, shown) in found.remarks.items():
            own = {
                program.mild[i]: checks[i].finding(shown[ends[i] : ends[i + 1]].tolist())
                for i in failed.tolist()
            }
            table.warnings[int(rows[point])] = self._checker.worded(self._standing | own)


def _nearest_of(among: Array, known: Array, places: Array) -> Array:
    return known[nearest(places, among)].T


def _common(wanted: Indices, slots: Indices) -> tuple[Indices, Indices]:
    """For the slots that are in both arrays, their places in the first and in the second."""
    place = {slot: number for number, slot in enumerate(slots.tolist())}
    pairs = [(column, place[slot]) for column, slot in enumerate(wanted.tolist()) if slot in place]
    return indices(column for column, _ in pairs), indices(number for _, number in pairs)
