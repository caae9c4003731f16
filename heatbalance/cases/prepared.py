"""One case of a chain, ready to be solved."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from heatbalance.cases.posing import Posed
from heatbalance.cases.reconciliation.constraints import Errors
from heatbalance.cases.reconciliation.correlations import Correlations
from heatbalance.cases.reconciliation.least_squares import Reconciled, reconcile
from heatbalance.cases.resolver import Earlier
from heatbalance.cases.specification import HELD, Input, Specification
from heatbalance.components.roles import Role
from heatbalance.errors import InputError, SolveError, listing
from heatbalance.solver.checking import Checker
from heatbalance.solver.kernel import Array
from heatbalance.solver.system import Check
from heatbalance.units.display import message
from heatbalance.units.uncertainty import COVERAGE

_FEW = 3
_CURES = {
    Role.HARDWARE: "To hold that, free a setting such as a flow.",
    Role.SETTING: "If that setting cannot bring the given value about, as a shut spray cannot, "
    "leave the value out, or free some hardware such as a UA and give the setting too.",
}


@dataclass(eq=False)
class PreparedCase:
    """A specification with its defaults, and its problem."""

    spec: Specification
    posed: Posed
    correlations: Correlations
    allowances: Mapping[Check, float]

    @property
    def name(self) -> str:
        return self.spec.case.name

    @property
    def earlier(self) -> Earlier:
        """What a later case needs to know of this one."""
        return Earlier(self.spec, self.posed.defaults, self.posed.absent, self.posed.idle.slots)

    @cached_property
    def inputs(self) -> dict[int, Input]:
        """Everything that is fixed or measured, by slot."""
        spare = {slot for slot in self.posed.released if self.spec.inputs[slot].origin == HELD}
        found = self.spec.inputs | self.posed.defaults
        return {slot: item for slot, item in found.items() if slot not in spare}

    @cached_property
    def checker(self) -> Checker:
        """The audit of its solutions."""
        return self.posed.problem.checker.allowing(self.allowances)

    @cached_property
    def measurements(self) -> list[Input]:
        """The inputs that reconciliation adjusts."""
        candidates = [*self.inputs.values(), *self.spec.repeats]
        return [item for item in candidates if item.is_measurement and self.spec.case.reconcile]

    @cached_property
    def held_from(self) -> set[str]:
        """The cases whose solutions it needs."""
        inputs = [*self.inputs.values(), *self.ring_inputs]
        return {item.case for item in inputs if item.origin == HELD}

    @staticmethod
    def missing(item: Input) -> InputError:
        """The error for a held value that the earlier case does not have."""
        return InputError(
            f"{item.name} cannot be held, since it has no value in case {item.case}. "
            "Give that case what determines it, or give it a value here, or free it."
        )

    def values(self, solved: dict[str, Array]) -> Array:
        """The values of the problem's fixed slots, given the solutions of earlier cases."""
        values = self.posed.resting_values()
        for slot, place in self.posed.place.items():
            if item := self.inputs.get(slot):
                values[place] = item.value.si if item.value else solved[item.case][slot]
                if item.origin == HELD and np.isnan(values[place]):
                    raise self.missing(item)
        return values

    @cached_property
    def ring_inputs(self) -> list[Input]:
        """The losses that are left out of the problem, since others settle them."""
        return [
            self.spec.inputs.get(slot) or self.posed.inputs[slot] for slot, *_ in self.posed.rings
        ]

    @contextmanager
    def naming_displaced(self) -> Iterator[None]:
        """A failure may be due to a value that took the place of something that cannot reach it."""
        try:
            yield
        except SolveError as error:
            for role, cure in _CURES.items():
                lost = [each for each in self.spec.displaced if each.role is role]
                if 0 < len(lost) <= _FEW:
                    swaps = listing(f"{each.name} (for {each.by})" for each in lost)
                    hint = f" This case does not hold {swaps}. {cure}"
                    raise SolveError(message(error.text, hint)) from None
            raise

    def ring_values(self, solved: Mapping[str, Array]) -> dict[int, float]:
        return {i.slot: i.value.si if i.value else solved[i.case][i.slot] for i in self.ring_inputs}

    def solve(
        self, solved: dict[str, Array], near: Array | None
    ) -> tuple[list[Array], Reconciled | None]:
        """Every slot's value in each solution, the likeliest first; `near` is one to start from."""
        values = self.values(solved)
        self.posed.check_circuits(values)
        if not self.spec.case.reconcile:
            roots = self.posed.roots.likely(values, near, self.checker)
            self.posed.check_rings(roots[0], self.ring_values(solved))
            return roots, None
        if not self.measurements:
            raise InputError('reconcile needs measurements, written as "13.9 kg/s ± 0.5 %".')
        spread = np.array([m.value.uncertainty for m in self.measurements if m.value]) / COVERAGE
        tied = sorted(self.correlations.correlated(self.measurements))
        coefficients = self.correlations.matrix([self.measurements[place] for place in tied])
        if tied and np.linalg.eigvalsh(coefficients)[0] < 1e-9:
            raise InputError("fully correlated measurements cannot be reconciled. Use 0.99 for 1.")
        exact = {slot for slot, item in self.inputs.items() if not item.is_measurement}
        errors = Errors(spread, tied, coefficients)
        x, reconciled = reconcile(self.posed, values, self.measurements, exact, errors, near)
        return [x], reconciled
