"""Finding the true root: one that a plant could be in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from heatbalance.errors import HeatBalanceError
from heatbalance.solver.checking import Checker
from heatbalance.solver.kernel import Array
from heatbalance.solver.problem import Problem
from heatbalance.solver.rivals import rivals, steep_pairs
from heatbalance.solver.start import Guesses
from heatbalance.solver.structure import joined

_ATTEMPTS = 9
_ENOUGH = 4
"""When so many attempts have led to the best root, there is likely no better one."""


@dataclass(eq=False)
class _Root:
    x: Array
    faults: int
    """The checks that it fails, and that no true root can fail."""
    warnings: int
    """All the checks that it fails."""
    times_found: int = 0


class _Found:
    """The distinct roots of one search."""

    def __init__(self, search: "Roots", checker: Checker, near: Array | None) -> None:
        self.roots: list[_Root] = []
        self._search, self._checker = search, checker
        self._expected = checker.faults_to_expect(near)

    def entered(self, x: Array) -> _Root:
        for root in self.roots:
            if self._search.is_same(x, root.x):
                return root
        faults = len(self._checker.faults(x) - self._expected)
        self.roots.append(_Root(x, faults, len(self._checker.failed(x, evaluated=True))))
        return self.roots[-1]

    def best(self) -> list[Array]:
        fewest = min((root.faults, root.warnings) for root in self.roots)
        return [root.x for root in self.roots if (root.faults, root.warnings) == fewest]


class Roots:
    """Tries one way after another, until it has a root that is sound and has no likely rival."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def find(self, values: Array, near: Array | None, checker: Checker) -> Array:
        """The likeliest root."""
        return self.likely(values, near, checker)[0]

    def likely(self, values: Array, near: Array | None, checker: Checker) -> list[Array]:
        """The roots with the fewest faults and warnings, the most ordinary first.

        If there is no root at all, the first failure is raised.
        """
        found, failures = _Found(self, checker, near), list[HeatBalanceError]()
        is_steep = False
        for attempt in self._attempts(values, near):
            try:
                root = found.entered(attempt())
            except HeatBalanceError as error:
                failures.append(error)
                continue
            root.times_found += 1
            if near is None and root.times_found == 1:
                is_steep |= self._enter_rivals(root, found)
            if not is_steep and any(self._will_do(each, near) for each in found.roots):
                break
            if root.times_found == _ENOUGH and not self._is_refused(root, checker):
                break
        if not found.roots:
            raise failures[0]
        if len(best := found.best()) > 1:
            best.sort(key=Guesses(self.problem.hints, self.problem.blank(values)).strangeness)
        return best

    def _enter_rivals(self, root: _Root, found: _Found) -> bool:
        """Whether some given result hardly determines its cause, so that there may be more."""
        pairs = steep_pairs(self.problem, root.x, is_suspect=bool(root.warnings))
        for x in rivals(self.problem, root.x, pairs):
            found.entered(x)
        return any(result not in self.problem.hints.ordinary for _, result in pairs)

    def is_same(self, one: Array, other: Array) -> bool:
        algebra, slots = self.problem.algebra, self.problem.algebra.essential
        return bool((abs(one[slots] - other[slots]) < 1e-6 * algebra.scale(one, slots)).all())

    def _attempts(self, values: Array, near: Array | None) -> Iterator[Callable[[], Array]]:
        yield partial(self.problem.solve, values, near)
        if near is not None:
            yield partial(self.problem.solve, values)
            return
        for attempt in range(_ATTEMPTS):
            yield partial(self.problem.solve_anchored, values, attempt)

    def _will_do(self, root: _Root, near: Array | None) -> bool:
        """In a case that works back from results, any warning may be the sign of a false root."""
        if root.faults or near is not None or not root.warnings:
            return not root.faults
        given = self.problem.structure.fixed - self.problem.hints.ordinary
        return given.isdisjoint(self.problem.uses(joined(self.problem.core)))

    @staticmethod
    def _is_refused(root: _Root, checker: Checker) -> bool:
        return any(check.fatal for check in checker.failing(root.x))
