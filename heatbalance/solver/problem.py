"""A system with a chosen set of fixed slots: solving it, checking it and differentiating it."""

import contextlib
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from heatbalance.errors import InputError, SolveError, listing
from heatbalance.solver import newton
from heatbalance.solver.algebra import indices
from heatbalance.solver.anchoring import anchored
from heatbalance.solver.checking import Checker
from heatbalance.solver.diagnosis import SINGULAR, dependence
from heatbalance.solver.kernel import Array, Indices
from heatbalance.solver.start import Guesses, Hints
from heatbalance.solver.structure import Block, Structure, joined
from heatbalance.solver.subsystem import Subsystem
from heatbalance.solver.system import Check

_OTHER_SIZES = (0.1, 10.0, 0.01, 100.0, 0.001)
_SHORTEST_STRIDE = 2e-3
_FEW = 30


class _Stuck(Exception):
    def __init__(self, block: Block, x: Array) -> None:
        self.block, self.x = block, x


class Problem:
    """The `core` blocks must be solved. Any other that cannot be is left undefined (NaN)."""

    def __init__(
        self,
        structure: Structure,
        hints: Hints,
        given: Mapping[int, str],
        off: Collection[Check],
    ) -> None:
        """Messages name the `given` slots in these words. Checks that are `off` are not made."""
        self.structure, self.algebra, self.hints = structure, structure.algebra, hints
        self.evaluator, self._given = self.algebra.evaluator, given
        self.fixed = indices(sorted(structure.fixed))
        self.core = structure.leading_to(self.algebra.essential.tolist())
        self._is_core = set(self.core)
        self._parts: dict[Block, Subsystem] = {}
        self._defined: tuple[bytes, Subsystem | None] = b"", None
        checks = self.algebra.system.checks
        numbers = (n for n, check in enumerate(checks) if check not in off and self._applies(check))
        self.checker = Checker(self.evaluator, checks, indices(numbers))

    def _applies(self, check: Check) -> bool:
        if check.when_fixed is not None:
            return self.algebra.input_slot(check.when_fixed) in self.structure.fixed
        if check.when_free:
            return self.structure.fixed.isdisjoint(map(self.algebra.input_slot, check.when_free))
        if check.when_found_from is None:
            return True
        unknown, given = (self.algebra.input_slot(symbol) for symbol in check.when_found_from)
        block = self.structure.block_of.get(unknown)
        return (
            given in self.structure.fixed
            and block is not None
            and len(block.rows) == 1
            and given in self.structure.contents[block.rows[0]]
        )

    def _part(self, block: Block) -> Subsystem:
        if block not in self._parts:
            self._parts[block] = Subsystem(self.algebra, block)
        return self._parts[block]

    def blank(self, values: Array) -> Array:
        """A vector with these values in the fixed slots, and no others."""
        x = self.algebra.blank()
        x[self.fixed] = values
        return x

    def solve(self, values: Array, near: Array | None = None) -> Array:
        """Every slot, from the `values` of the fixed ones and any solution to continue from.

        If that fails it starts afresh.
        """
        starts = [blank := self.blank(values)]
        if near is not None and self.core:
            x = np.where(np.isnan(near), blank, near)
            if not self._continue(self._whole_core, x, values):
                x = near.copy()
            x[self.fixed] = values
            starts.insert(0, x)
        for x in starts:
            try:
                self._by_blocks(Guesses(self.hints, x))
            except _Stuck as error:
                stuck = error
            else:
                return x
        raise self._explain(stuck.block, stuck.x, near)

    def solve_anchored(self, values: Array, attempt: int) -> Array:
        """The root that is nearest to the guesses of this attempt."""
        guesses = Guesses(self.hints, self.blank(values), attempt)
        try:
            self._by_blocks(guesses, is_anchored=True)
        except _Stuck:
            raise SolveError("no solution was found.") from None
        return guesses.x

    def roughly(self, known: Array) -> tuple[Array, bool]:
        """A quick try from what is `known`: a value for every slot, and whether they solve it."""
        guesses = Guesses(self.hints, known.copy())
        try:
            if guesses.is_cold:
                self._by_blocks(guesses, persists=False)
        except _Stuck:
            return guesses.sketch(), False
        return guesses.sketch(), True

    def continued(self, values: Array, near: Array) -> Array | None:
        """The solution that a few of Newton's steps reach from one nearby; None if they do not."""
        x = near.copy()
        x[self.fixed] = values
        iterations = [newton.damped(self._whole_core, x, patience=12)] if self.core else []
        with contextlib.suppress(_Stuck):
            if all(newton.run(self.evaluator, x, iterations)):
                self._by_blocks(Guesses(self.hints, x))
                return x
        return None

    @cached_property
    def _whole_core(self) -> Subsystem:
        return Subsystem(self.algebra, joined(self.core))

    def _continue(self, part: Subsystem, x: Array, values: Array | None = None) -> bool:
        """Move the fixed slots to `values`, and the residuals to zero, in strides that converge."""
        calls = self.evaluator.calls_for(part.rows)
        self.evaluator.evaluate(x, calls)
        offset, first = part.residuals(), x[self.fixed]
        if not (np.isfinite(offset).all() and np.isfinite(first).all()):
            return False
        last = first if values is None else values
        done, stride, strides = 0.0, 1.0, 0
        while done < 1 and stride > _SHORTEST_STRIDE and strides < 80:
            reach, trial, strides = min(done + stride, 1.0), x.copy(), strides + 1
            trial[self.fixed] = last - (1 - reach) * (last - first)
            iteration = newton.damped(part, trial, (1 - reach) * offset, patience=12, near=True)
            if newton.run(self.evaluator, trial, [iteration], calls)[0]:
                x[:], done, stride = trial, reach, 2 * (reach - done)
            else:
                stride = (reach - done) / 3
        return done == 1

    def _iteration(self, block: Block, x: Array) -> newton.Iteration:
        if len(block.rows) > 1:
            return newton.damped(self._part(block), x)
        (row,), (slot,) = block.rows, block.slots
        entry = int(self.evaluator.row_starts[row]) + self.structure.contents[row].index(slot)
        return newton.scalar(self.algebra, block, x, entry)

    @cached_property
    def _levels(self) -> list[list[Block]]:
        return self.structure.levels(self.structure.blocks)

    def _anchored(self, block: Block, guesses: Guesses) -> newton.Iteration:
        spreads = np.array([guesses.spread(slot) for slot in block.slots])
        return anchored(self._part(block), guesses.x, spreads)

    def _by_blocks(
        self, guesses: Guesses, is_anchored: bool = False, persists: bool = True
    ) -> None:
        x, undefined = guesses.x, set[Block]()
        for level in self._levels:
            undefined.update(b for b in level if undefined and self.structure.needs[b] & undefined)
            blocks = [block for block in level if block not in undefined]
            guesses.start(blocks)
            start = x.copy()
            slow = {b for b in blocks if is_anchored and len(b.rows) > 1 and b in self._is_core}
            ways = [
                self._anchored(b, guesses) if b in slow else self._iteration(b, x) for b in blocks
            ]
            for block, solved in zip(blocks, newton.run(self.evaluator, x, ways), strict=True):
                is_last_try = block in slow or not persists
                if not solved and (is_last_try or not self._persist(block, guesses, start)):
                    if block in self._is_core:
                        raise _Stuck(block, x)
                    undefined.add(block)
            guesses.learn(s for block in blocks if block not in undefined for s in block.slots)
        x[joined(undefined).slots] = np.nan
        self._verify(x, [block for block in self.structure.blocks if block not in undefined])

    def _persist(self, block: Block, guesses: Guesses, start: Array) -> bool:
        """Try a block that Newton's method did not solve by slower and surer means."""
        x, slots = guesses.x, block.slots
        if len(slots) == 1:
            is_wanted = block in self._is_core or guesses.is_cold
            return is_wanted and self._from_other_sizes(block, x, start)
        x[slots] = start[slots]
        if self._continue(self._part(block), x):
            return True
        x[slots] = start[slots]
        return newton.run(self.evaluator, x, [self._anchored(block, guesses)])[0]

    def _from_other_sizes(self, block: Block, x: Array, start: Array) -> bool:
        """A single unknown may have started beyond a pole, or where its equation has no value."""
        (slot,), algebra = block.slots, self.algebra
        stopped = x[slot]
        for factor in _OTHER_SIZES:
            x[slot] = factor * start[slot]
            if algebra.lower[slot] < x[slot] < algebra.upper[slot] and all(
                newton.run(self.evaluator, x, [self._iteration(block, x)])
            ):
                return True
        x[slot] = stopped
        return False

    def _verify(self, x: Array, blocks: Sequence[Block]) -> None:
        """Converged means finite, scaled residuals under tolerance, at a point that is unique."""
        if not blocks:
            return
        self.evaluator.evaluate(x)
        whole = Subsystem(self.algebra, joined(blocks))
        with np.errstate(all="ignore"):
            whole.linearise(x)
            wrong = set(whole.rows[~(np.abs(whole.residuals()) / whole.row_scale < 1e-6)].tolist())
        for block in blocks:
            if wrong.isdisjoint(block.rows) and (
                len(block.rows) == 1
                or not (self._part(block).linearise(x) and self._part(block).is_singular(SINGULAR))
            ):
                continue
            if block in self._is_core:
                raise _Stuck(block, x)
            x[self.structure.following(block.slots).slots] = np.nan

    def _explain(self, block: Block, x: Array, near: Array | None) -> Exception:
        failing = sorted(self.checker.failing(x), key=lambda check: not check.fatal)
        if refused := [
            check for check in failing if check.bad_input and self._is_known(check, block)
        ]:
            return InputError(self.checker.finding(refused[0], x))
        unreached = self.structure.checks_reading(set(np.flatnonzero(np.isnan(x)).tolist()))
        telling = [check for check in failing if not check.bad_input and check not in unreached]
        clues = [self.checker.finding(check, x) for check in telling[:3]]
        with np.errstate(all="ignore"):
            part = self._part(block)
            part.linearise(x)
            errors = np.nan_to_num(np.abs(part.residuals()) / part.row_scale, nan=np.inf)
            with contextlib.suppress(np.linalg.LinAlgError):
                suspect = errors.max() < 1e-6 or self._always_singular(block, x)
                found = suspect and dependence(self.structure, block, x)
                if found and not self._regular(block, near):
                    return InputError(self._dependence_text(found[0].slots, found[1]))
        worst = [self.algebra.equations[block.rows[i]].name for i in np.argsort(-errors)[:3]]
        behind = {
            s for b in self.structure.leading_to(block.slots)[::-1][:30] for s in self.uses(b)
        }
        slots = dict.fromkeys([*self.uses(block), *behind])
        nearest = [self._given[slot] for slot in slots if self._is_input(slot)]
        return SolveError(
            f"no solution was found. The equations furthest from being met: {'; '.join(worst)}. "
            + (f"At the last attempt: {' '.join(clues)} " if clues else "")
            + f"Check that the given values can all be true, especially "
            f"{listing(nearest, most=8) or 'those near this equipment'}."
        )

    def _is_known(self, check: Check, stuck: Block) -> bool:
        """Whether a check reads nothing that a failed iteration of many unknowns left behind."""
        return len(stuck.rows) < _FEW or check not in self.structure.checks_reading(
            set(stuck.slots)
        )

    def uses(self, block: Block) -> list[int]:
        """The slots in a block's equations."""
        return [slot for row in block.rows for slot in self.structure.contents[row]]

    def _is_input(self, slot: int) -> bool:
        return slot in self.structure.fixed and slot in self._given

    def _regular(self, block: Block, near: Array | None) -> bool:
        """Whether the same choice of values is independent at a known solution."""
        if near is None or not np.isfinite(near[self.uses(block)]).all():
            return False
        return not dependence(self.structure, block, near)

    def _always_singular(self, block: Block, x: Array) -> bool:
        """Whether the Jacobian has no inverse here, nor at a point some way off."""
        if len(block.rows) == 1:
            return False
        moved = x.copy()
        moved[block.slots] *= 1 + 0.01 * np.cos(np.arange(len(block.slots)))
        return all(dependence(self.structure, block, point) for point in (moved, x))

    def _dependence_text(self, slots: list[int], loose: list[int]) -> str:
        listed = sorted(filter(self.algebra.is_listed, loose), key=self._unusual_input)
        unknowns = [self.algebra.name(slot) for slot in listed]
        unknowns = unknowns or [self.algebra.name(loose[0]).rpartition(".")[0]]
        given = [self._given[slot] for slot in slots if self._is_input(slot)]
        lost = f"so nothing determines {listing(unknowns, most=5)}"
        if not given:
            return (
                f"its values are the right number, but are not independent, {lost}. "
                "Give one of these, in place of the value that you added last."
            )
        return (
            f"{listing(given, most=8)} depend on each other or have no effect, {lost}. "
            "Free one value of the first list, and give one of the second."
        )

    def _unusual_input(self, slot: int) -> tuple[bool, int]:
        return not any(variable.essential for variable in self.algebra.members[slot]), slot

    @contextlib.contextmanager
    def _linearised(self, x: Array) -> Iterator[Subsystem | None]:
        """All that has a value at a solution; None if that is nothing."""
        if (pattern := np.isfinite(x).tobytes()) != self._defined[0]:
            defined = [block for block in self.structure.blocks if math.isfinite(x[block.slots[0]])]
            self._defined = pattern, Subsystem(self.algebra, joined(defined)) if defined else None
        if whole := self._defined[1]:
            self.evaluator.evaluate(x)
            whole.linearise(x)
        try:
            yield whole
        except RuntimeError:
            raise SolveError("the solution has no derivatives at this point.") from None

    def response(self, x: Array, slots: Indices, changes: Array) -> Array:
        """Exact derivatives of every slot, for columns of `changes` in these fixed slots."""
        result = np.zeros((self.algebra.size, changes.shape[1]))
        result[slots] = changes
        with self._linearised(x) as whole:
            if whole and result.size:
                result[whole.slots] = whole.response(slots, changes)
        result[np.isnan(x)] = np.nan
        return result

    def slopes(self, x: Array, wanted: Indices, slots: Indices) -> Array:
        """Exact derivatives of a few slots against any number of fixed ones."""
        result = np.equal.outer(wanted, slots).astype(float)
        with self._linearised(x) as whole:
            if whole:
                place = np.full(self.algebra.size, -1)
                place[whole.slots] = np.arange(whole.size)
                rows = np.flatnonzero(place[wanted] >= 0)
                result[rows] = whole.slopes(place[wanted[rows]], slots)
        result[np.isnan(x[wanted])] = np.nan
        return result
