"""Judging a solution by its checks."""

from collections.abc import Mapping, Sequence

import numpy as np

from heatbalance.errors import InputError, SolveError
from heatbalance.solver.evaluator import Evaluator
from heatbalance.solver.findings import Code, Finding
from heatbalance.solver.kernel import Array, Buffered, Indices
from heatbalance.solver.system import Check
from heatbalance.units.display import message

_MOST = 40


class Checker:
    """The checks that apply to one problem. Each must have at least its `allowance` of margin."""

    def __init__(
        self,
        evaluator: Evaluator,
        checks: Sequence[Check],
        numbers: Indices,
        allowances: Mapping[Check, float] | None = None,
    ) -> None:
        self._evaluator, self._all, self.numbers = evaluator, checks, numbers
        self.checks = [checks[number] for number in numbers]
        self.allowances = np.array([(allowances or {}).get(check, 0.0) for check in self.checks])
        self.grave = np.array([c.fatal or c.code.is_impossible for c in self.checks], dtype=bool)
        """Which of them a true solution cannot fail."""
        self.general = np.array([check.general for check in self.checks], dtype=bool)
        self._shown: dict[Check, Buffered] = {}

    def allowing(self, allowances: Mapping[Check, float]) -> "Checker":
        """The same checks with these allowances."""
        other = Checker(self._evaluator, self._all, self.numbers, allowances)
        other._shown = self._shown
        return other

    def failed(self, x: Array, evaluated: bool = False) -> Indices:
        """The places of the checks that a solution fails."""
        if not evaluated:
            self._evaluator.evaluate(x)
        failed = self._evaluator.margins(x).take(self.numbers) < self.allowances
        if failed.any():  # a general check says nothing of what has no value
            rows, slots = self._evaluator.check_slots
            failed &= ~(self.general & np.isin(self.numbers, rows[np.isnan(x[slots])]))
        return np.flatnonzero(failed)

    def faults(self, x: Array, evaluated: bool = False) -> frozenset[int]:
        """The places of the checks which say that no plant could be in this state."""
        failed = self.failed(x, evaluated)
        return frozenset(failed[self.grave[failed]].tolist())

    def faults_to_expect(self, near: Array | None) -> frozenset[int]:
        """The faults of the solution `near`. They come from its data, not from a false root."""
        if near is None:
            return frozenset()
        return frozenset(place for place in self.faults(near) if not self.checks[place].fatal)

    def failing(self, x: Array, evaluated: bool = False) -> list[Check]:
        """The checks that a solution fails."""
        return [self.checks[place] for place in self.failed(x, evaluated)]

    def finding(self, check: Check, x: Array) -> Finding:
        """A check's message at `x`, with the kernels' outputs as last evaluated."""
        if not check.shown:
            return check.finding([])
        if check not in self._shown:
            self._shown[check] = self._evaluator.function_of([value for value, _ in check.shown])
        return check.finding(self._evaluator.values_of(self._shown[check], x))

    def worded(self, findings: Mapping[int, Finding]) -> list[str]:
        """The findings of the checks at some places. A component's own hides a general one."""
        told, found = set[str](), list[str]()
        for place in sorted(findings, key=lambda place: (self.general[place], place)):
            check = self.checks[place]
            if not (check.general and check.component in told):
                found.append(findings[place])
            if self.grave[place] or check.general:
                told.add(check.component)
        found = list(dict.fromkeys(found))
        if len(found) > _MOST + 1:
            found[_MOST:] = [
                Finding.of(f"There are {len(found) - _MOST} more warnings.", Code.OTHER)
            ]
        return found

    def warnings(self, x: Array, evaluated: bool = False) -> list[str]:
        """What makes no physical sense in a solution. Raises if any of it is fatal."""
        places = self.failed(x, evaluated).tolist()
        failing = [self.checks[place] for place in places]
        if refused := [check for check in failing if check.fatal and check.bad_input]:
            raise InputError(self.finding(refused[0], x))
        if impossible := [check for check in failing if check.fatal]:
            first, *others = dict.fromkeys(self.finding(check, x) for check in impossible[:_MOST])
            raise SolveError(message(first, *(" " + each for each in others[:2])))
        return self.worded({place: self.finding(self.checks[place], x) for place in places})
