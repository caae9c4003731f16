"""Finding the true root: one that a plant could be in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from heatbalance.errors import HeatBalanceError, SolveError
from heatbalance.solver.algebra import indices
from heatbalance.solver.checking import Checker
from heatbalance.solver.kernel import Array
from heatbalance.solver.problem import Problem
from heatbalance.solver.start import Guesses
from heatbalance.units import kinds

_ATTEMPTS = 9
_ENOUGH = 4
"""When so many attempts have led to the best root, there is likely no better one."""
_STEEP = 2.0
"""Per cent of an unknown pressure for each per cent of the given values."""
_FROM_A_DATUM = (kinds.TEMPERATURE, kinds.ENTHALPY, kinds.ENTROPY)


@dataclass(eq=False)
class _Root:
    x: Array
    faults: int
    """The checks that it fails, and that no true root can fail."""
    warnings: int
    """All the checks that it fails."""
    times_found: int = 1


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
        found, failures = list[_Root](), list[HeatBalanceError]()
        expected = checker.faults_to_expect(near)
        for attempt in self._attempts(values, near):
            try:
                x = attempt()
            except HeatBalanceError as error:
                failures.append(error)
                continue
            if root := next((root for root in found if self.is_same(x, root.x)), None):
                root.times_found += 1
            else:
                root = _Root(x, len(checker.faults(x) - expected), len(checker.failed(x, True)))
                if not root.faults and (near is not None or not (found or self._in_doubt(root))):
                    return [x]
                found.append(root)
            if root.times_found == _ENOUGH and not self._is_refused(root, checker):
                break
        if not found:
            raise failures[0]
        fewest = min((root.faults, root.warnings) for root in found)
        best = [root.x for root in found if (root.faults, root.warnings) == fewest]
        return sorted(best, key=Guesses(self.problem.hints, self.problem.blank(values)).strangeness)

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

    @staticmethod
    def _is_refused(root: _Root, checker: Checker) -> bool:
        return any(check.fatal for check in checker.failing(root.x))

    def _in_doubt(self, root: _Root) -> bool:
        """Whether the case works back from results, and has warnings or is near a turning point."""
        problem = self.problem
        used = {slot for block in problem.core for slot in problem.uses(block)}
        if root.warnings and (used & problem.structure.fixed) - problem.hints.ordinary:
            return True
        pressures = indices(sorted(problem.hints.pressures - problem.structure.fixed))
        if not len(pressures):
            return False
        members, given = problem.algebra.members, problem.fixed
        shares = [0.05 if members[slot][0].kind in _FROM_A_DATUM else 1.0 for slot in given]
        probes = np.cos(np.outer(np.arange(len(given)) ** 2, (1.0, 1.7, 2.3)))
        try:
            moves = problem.response(root.x, given, probes * (shares * root.x[given])[:, None])
        except SolveError:
            return True
        return bool((np.abs(moves[pressures]) > _STEEP * root.x[pressures, None]).any())
