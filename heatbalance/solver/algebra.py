"""A system as vectors: one slot for each distinct variable, and one row for each equation."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from networkx.utils import UnionFind

from heatbalance.solver.evaluator import Evaluator
from heatbalance.solver.kernel import Array, Indices
from heatbalance.solver.system import Equation, Expr, System, Var
from heatbalance.units.kinds import Kind


def indices(items: Iterable[int]) -> Indices:
    """An index array."""
    return np.fromiter(items, dtype=np.intp)


class Algebra:
    """Built once for a flowsheet, and shared by all its cases.

    Variables that an equation simply sets equal share a slot, and that equation disappears.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.equations: list[Equation] = []
        same = UnionFind(range(len(system.variables)))
        for equation in system.equations:
            if pair := system.set_equal(equation):
                same.union(*(variable.index for variable in pair))
            else:
                self.equations.append(equation)
        groups: dict[int, list[Var]] = {}
        for variable in system.variables:
            groups.setdefault(same[variable.index], []).append(variable)
        self.members = list(groups.values())
        number = {root: slot for slot, root in enumerate(groups)}
        self._slots = [number[same[variable.index]] for variable in system.variables]

        self.size = len(self.members)
        self.small = np.array([min(v.kind.small for v in group) for group in self.members])
        self.lower = np.array([max(v.bounds[0] for v in group) for group in self.members])
        self.upper = np.array([min(v.bounds[1] for v in group) for group in self.members])
        self.max_step = np.array([min(v.max_step for v in group) for group in self.members])
        self.essential = indices(
            slot for slot, group in enumerate(self.members) if any(v.essential for v in group)
        )
        self.optional = {self.slot(variable) for variable in system.variables if variable.optional}
        self._proxies = {
            self.slot(v): self.slot(v.proxy) for v in system.variables if v.proxy is not None
        }
        self.stand_aside = [
            (row, self.slot(symbol))
            for row, equation in enumerate(self.equations)
            for symbol in equation.aside_for
        ]
        """Each row that is left out where a slot is fixed, with that slot."""
        self.evaluator = Evaluator(system, self.equations, self._slots, self.size)
        columns, starts = self.evaluator.columns.tolist(), self.evaluator.row_starts.tolist()
        self.contents = [columns[a:b] for a, b in pairwise(starts)]
        """The slots in each row."""

    def slot(self, variable: Var | Expr) -> int:
        """The place of a variable, or of its symbol, in the vector of values."""
        found = variable if isinstance(variable, Var) else self.system[variable]
        return self._slots[found.index]

    def input_slot(self, variable: Var | Expr) -> int:
        """The slot that is fixed when a case gives this variable."""
        slot = self.slot(variable)
        return self._proxies.get(slot, slot)

    def name(self, slot: int) -> str:
        """The name that a message uses for a slot."""
        names = [variable.name for variable in self.members[slot]]
        return next((name for name in names if name not in self.system.unlisted), names[0])

    def kind(self, slot: int) -> Kind:
        return self.members[slot][0].kind

    def is_listed(self, slot: int) -> bool:
        return self.name(slot) not in self.system.unlisted

    def scale(self, x: Array, slots: Indices) -> Array:
        """The magnitudes against which changes in these slots are measured."""
        return np.asarray(np.maximum(np.abs(x[slots]), self.small[slots]))

    def values(self, expressions: Sequence[Expr], x: Array) -> list[float]:
        """Any expressions at one point. Slow: for messages and reports."""
        if not expressions:
            return []
        self.evaluator.evaluate(x)
        return self.evaluator.values_of(self.evaluator.function_of(expressions), x)

    def blank(self) -> Array:
        """A vector with no value yet."""
        return np.full(self.size, math.nan)
