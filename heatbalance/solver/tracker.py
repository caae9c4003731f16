"""Solving one problem for many sets of values, each from the points solved before it."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from heatbalance.errors import HeatBalanceError
from heatbalance.solver import newton
from heatbalance.solver.algebra import indices
from heatbalance.solver.checking import Checker
from heatbalance.solver.dead_ends import DeadEnds
from heatbalance.solver.kernel import Array
from heatbalance.solver.roots import Roots
from heatbalance.solver.structure import joined
from heatbalance.solver.subsystem import Subsystem

_REMEMBERED = 64
_PREDICTOR_POINTS = 5


class Tracker:
    """Solves only for the `wanted` slots and what the checks read."""

    def __init__(
        self, roots: Roots, checker: Checker, solved: Array, wanted: Iterable[int]
    ) -> None:
        self.problem = problem = roots.problem
        self._roots, self._checker, self._base = roots, checker, solved
        self._expected = checker.faults_to_expect(solved)
        structure, evaluator = problem.structure, problem.evaluator
        read = [
            s
            for s in structure.check_slots(problem.checker.numbers).tolist()
            if solved[s] == solved[s]
        ]
        blocks = structure.leading_to([*problem.algebra.essential.tolist(), *wanted, *read])
        self._part = Subsystem(problem.algebra, joined(blocks)) if blocks else None
        self._calls = evaluator.calls_for(indices(joined(blocks).rows), problem.checker.numbers)
        self._weights = 1 / problem.algebra.scale(solved, problem.fixed)
        self._places = np.tile(solved[problem.fixed] * self._weights, (_REMEMBERED, 1))
        self._points = np.tile(solved, (_REMEMBERED, 1))
        self._count = 1
        self._line: list[float] = [0.0]
        """Distances along the straight line, if any, on which the latest points lie."""
        self._direction = np.zeros(len(problem.fixed))
        self._dead_ends = DeadEnds()
        self.in_the_data: set[int] = set()
        """Faults for which a full search found no better root. Noisy readings cause these."""

    def _extend_line(self, place: Array) -> tuple[list[float], Array]:
        move = place - self._places[(self._count - 1) % _REMEMBERED]
        length = math.sqrt(move @ move)
        if length and move @ self._direction > length * (1 - 1e-12):
            return [*self._line[-_PREDICTOR_POINTS:], self._line[-1] + length], self._direction
        return ([0.0, length], move / length) if length else ([0.0], move)

    def _predicted(self, line: list[float]) -> Array:
        """Lagrange's polynomial through the latest points."""
        *known, here = line
        weights = [math.prod((here - b) / (a - b) for b in known if b != a) for a in known]
        rows = [(self._count - len(known) + i) % _REMEMBERED for i in range(len(known))]
        return np.dot(weights, self._points.take(rows, axis=0))  # type: ignore[no-any-return]

    def _nearest(self, place: Array) -> Array:
        gaps = self._places - place
        return np.array(self._points[np.einsum("ij,ij->i", gaps, gaps).argmin()])

    def _converges(self, x: Array, values: Array) -> bool:
        """Undamped Newton steps, each much shorter than the last."""
        part, evaluator, previous = self._part, self.problem.evaluator, math.inf
        x[self.problem.fixed] = values
        if part is None:
            return False
        for _ in range(8):
            evaluator.evaluate(x, self._calls)
            step = part.solve(part.residuals()) if part.linearise(x) else None
            if step is None or not (size := np.abs(step).max()) < min(0.6 * previous, 0.5):
                return False
            x[part.slots] -= step * part.scale
            if newton.settled(size, previous):
                return True
            previous = size
        return False

    def _converges_damped(self, x: Array, values: Array) -> bool:
        """For a long jump. It spares a solve by blocks, which also finds all that is not wanted."""
        if self._part is None:
            return False
        x[self.problem.fixed] = values
        iteration = newton.damped(self._part, x, patience=12, near=True)
        return newton.run(self.problem.evaluator, x, [iteration], self._calls)[0]

    def _search(self, values: Array, others: Array) -> Array:
        """The long search for a root, unless it has already failed all round this point."""
        place, checker = values * self._weights, self._checker
        solved = np.vstack([self._places, others * self._weights])
        like = self._dead_ends.like(place, solved[((solved - place) ** 2).sum(axis=1).argmin()])
        if isinstance(like, HeatBalanceError):
            raise type(like)(f"as at the nearest points that failed, {like.text}")
        if like is not None:
            x = self.problem.continued(values, like)
            if x is not None and checker.faults(x) <= checker.faults(like):
                return x
        try:
            x = self._roots.find(values, self._base, checker)
        except HeatBalanceError as error:
            self._dead_ends.add(place, error.with_traceback(None))
            raise
        if checker.faults(x) - self._expected:
            self._dead_ends.add(place, x)
        return x

    def solve(self, values: Array, others: Callable[[], Array]) -> tuple[Array, list[str], bool]:
        """The slots and the warnings for these values, and whether others may continue from it.

        `others` gives the values of points near it that were solved by other means.
        """
        place = values * self._weights
        line, direction = self._extend_line(place)
        with np.errstate(all="ignore"):
            quick = len(line) > 2 and self._converges(x := self._predicted(line), values)
            quick = quick or self._converges(x := self._nearest(place), values)
            quick = quick or self._converges_damped(x := self._nearest(place), values)
            faults = (
                self._checker.faults(x, evaluated=True) - self._expected if quick else frozenset()
            )
            if not quick or faults - self.in_the_data:
                first, x = x, self._search(values, others())
                if quick and self._roots.is_same(first, x):
                    self.in_the_data |= {f for f in faults if not self._checker.checks[f].fatal}
                faults = self._checker.faults(x) - self._expected
        if faults:
            return x, self._checker.warnings(x, evaluated=True), False
        warnings = self._checker.warnings(x, evaluated=True)
        self._places[self._count % _REMEMBERED], self._points[self._count % _REMEMBERED] = place, x
        self._count, self._line, self._direction = self._count + 1, line, direction
        return x, warnings, True
