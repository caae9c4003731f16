"""The part of a problem that moves when some of its fixed values do, as tapes."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from heatbalance.solver.algebra import indices
from heatbalance.solver.checking import Checker
from heatbalance.solver.kernel import Array, Indices
from heatbalance.solver.lanes.assembler import Tape, Unsupported
from heatbalance.solver.problem import Problem
from heatbalance.solver.structure import joined


class Moving:
    """Everything else keeps its value at the solution `base`, and is folded into the tapes.

    A tape reads the `slots`, then the outputs of the `calls`, and then their slopes.
    """

    def __init__(
        self, problem: Problem, checker: Checker, base: Array, varying: Indices, wanted: Indices
    ) -> None:
        self.problem, self.checker, self.varying = problem, checker, varying
        evaluator = problem.evaluator
        self.blocks = self._blocks(base, wanted)
        whole = joined(self.blocks)
        self.rows, self.unknown = indices(whole.rows), indices(whole.slots)
        self.slots = np.concatenate([self.unknown, varying])
        if not np.isfinite(base[self.slots]).all():
            raise Unsupported("a value that the first solution lacks")
        moves = np.zeros(problem.algebra.size, dtype=bool)
        moves[self.slots] = True

        reading, read = evaluator.check_slots
        self.checks = np.flatnonzero(
            np.isin(checker.numbers, reading[moves[read]])
            & ~(checker.general & np.isin(checker.numbers, reading[np.isnan(base[read])]))
        )
        """The places, among the checker's checks, of those whose verdict can change."""
        used = evaluator.calls_for(self.rows, checker.numbers[self.checks])
        used &= evaluator.calls_reading(moves)
        self.calls = [evaluator.calls[number] for number in np.flatnonzero(used)]
        starts = evaluator.row_starts
        places = [place for row in whole.rows for place in range(starts[row], starts[row + 1])]
        self.entries = indices(place for place in places if moves[evaluator.columns[place]])
        """The places among the evaluator's slopes of those that it needs."""
        self.entry_rows = np.searchsorted(starts, self.entries, side="right") - 1
        self.entry_slots = evaluator.columns[self.entries]

        evaluator.evaluate(base)
        self._symbols = evaluator.symbols
        spans = [(call.outputs, call.slopes) for call in self.calls]
        outputs, slopes = ([i for span in spans for i in span[side]] for side in (0, 1))
        x, y, k = self._symbols.x, self._symbols.y, self._symbols.k
        self._read = ca.vertcat(x[self.slots.tolist()], y[outputs, 0], k[slopes, 0])
        self._whole = ca.vertcat(x, y, k)
        self._folded = ca.SX(np.concatenate([base, evaluator.outputs, evaluator.kernel_slopes]))
        offsets = len(base), len(base) + len(evaluator.outputs)
        free = [*self.slots, *(offsets[0] + i for i in outputs), *(offsets[1] + i for i in slopes)]
        self._folded[[int(place) for place in free]] = self._read

    def _blocks(self, base: Array, wanted: Iterable[int]) -> list[Any]:
        """Those that follow the varying slots, and lead to the wanted ones or to a check."""
        structure, essential = self.problem.structure, self.problem.algebra.essential
        read = structure.check_slots(self.checker.numbers)
        targets = [*essential.tolist(), *wanted, *read[np.isfinite(base[read])].tolist()]
        following = set(structure.following(self.varying.tolist()).slots)
        return [block for block in structure.leading_to(targets) if block.slots[0] in following]

    def _tape(self, *parts: Any) -> Tape:
        values = ca.substitute(ca.vertcat(ca.SX(0, 1), *parts), self._whole, self._folded)
        return Tape(self._read, values)

    @staticmethod
    def _some(vector: Any, places: Sequence[int] | Indices) -> Any:
        return vector[[int(place) for place in places], 0]

    @cached_property
    def inputs(self) -> Tape:
        """The inputs of the calls."""
        return self._tape(self._some(self._symbols.u, [i for c in self.calls for i in c.inputs]))

    @cached_property
    def residuals(self) -> Tape:
        return self._tape(self._some(self._symbols.residuals, self.rows))

    @cached_property
    def linearised(self) -> Tape:
        """The residuals, and then the entries of the Jacobian."""
        residuals, slopes = self._symbols.residuals, self._symbols.slopes
        return self._tape(self._some(residuals, self.rows), self._some(slopes, self.entries))

    @cached_property
    def failures(self) -> Tape:
        """For each of its checks, 1 if it fails."""
        margins = self._some(self._symbols.margins, self.checker.numbers[self.checks])
        return self._tape(margins < ca.SX(self.checker.allowances[self.checks].reshape(-1, 1)))

    def shown(self, checks: Iterable[int]) -> Tape:
        """The values in the messages of the checks at these places."""
        values = [value for place in checks for value, _ in self.checker.checks[place].shown]
        return self._tape(self.problem.evaluator.in_slots(values))
