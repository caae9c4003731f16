"""How much of the difference between two cases is due to each value that was changed.

All values move together, along the straight line from the earlier case to the later. The part of
each is the integral of its exact derivative along that line, so no order has to be chosen, and
every point on the way is a sensible plant.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.cases.solving import Solver
from heatbalance.cases.specification import HELD, OUT_OF_SERVICE, Input
from heatbalance.components.roles import Role
from heatbalance.errors import InputError, SolveError
from heatbalance.solver.algebra import indices
from heatbalance.solver.kernel import Array

_TOLERANCE = 1e-6
"""Of a result: by how much the integrals over a stretch may miss its change there."""
_MOST_STRETCHES = 12


@dataclass(frozen=True)
class Attribution:
    """One result, in coherent SI. `before`, the `parts` and the `rest` add up to `after`."""

    result: str
    before: float
    after: float
    parts: dict[str, float]
    """By the name of the changed value."""

    @property
    def rest(self) -> float:
        """What no value explains: other equations, or equipment out of service."""
        return self.after - self.before - sum(self.parts.values())


def base_of(balance: Balance) -> Balance | None:
    """The latest of the cases that it holds values from."""
    held = [earlier for name, earlier in balance.earlier.items() if name in balance.stage.held_from]
    return held[-1] if held else None


def by_causes(base: Balance, balance: Balance) -> Balance | None:
    """The same state with its hardware and settings as the inputs, if it gives readings instead.

    Readings are effects: with the output held at a reading, the weather would seem to do nothing.
    Raises `SolveError` if the state cannot be stated in that way.
    """
    spec = balance.stage.spec
    measures_efficiency = any(
        each.role is Role.HARDWARE
        and not math.isnan(each.efficiency)
        and each.by.partition(".")[0] != each.name.partition(".")[0]
        for each in spec.displaced
    )
    if spec.case.relation != "off_design" or not (spec.case.free or measures_efficiency):
        return None
    name, slot = f"{balance.case[:80]} by causes", balance.plant.slot
    try:
        solver = Solver.of(balance.plant).with_case(name, {"off_design": balance.case})
        stage = solver.stages(name)[-1]
        freed = (n for n in spec.case.free if n in balance.values)
        finds_hardware = any(stage.spec.roles.get(slot(n)) is Role.HARDWARE for n in freed)
        gives_results = any(item.slot not in stage.inputs for item in _changed(base, balance))
        if not (gives_results and (finds_hardware or measures_efficiency)):
            return None
        restated = solver.solve(name)
    except InputError as error:
        raise SolveError(str(error)) from error
    given = [item.slot for item in _changed(base, balance)]
    if not np.allclose(restated.x[given], balance.x[given], rtol=1e-6, atol=1e-9):
        raise SolveError(f"the hardware of case {balance.case} does not give its readings.")
    return restated


def _changed(base: Balance, balance: Balance, held_too: bool = False) -> list[Input]:
    stage = balance.stage
    return [
        item
        for slot, item in stage.inputs.items()
        if slot in stage.posed.place
        and slot not in base.stage.posed.absent
        and item.origin != OUT_OF_SERVICE
        and (held_too or item.origin != HELD)
        and abs(balance.x[slot] - base.x[slot]) > 1e-10 * abs(base.x[slot])
    ]


class _Stretch(NamedTuple):
    """A piece of the way, by its ends from 0 to 1."""

    start: float
    end: float
    parts: Array
    """A row for each result, and a column for each changed value."""
    miss: Array
    """Each result's change over it, less the sum of its parts."""


class _Way:
    """The later case, with its changed values moved from the earlier case's (0) to its own (1)."""

    def __init__(self, base: Balance, balance: Balance, results: Sequence[str]) -> None:
        stage = balance.stage
        # What a case holds from another than `base` may differ from that too.
        parent = base_of(balance)
        self.changed = _changed(base, balance, bool(parent and parent.case != base.case))
        self.problem, self.solved = stage.posed.problem, {1.0: balance.x}
        self.slots = indices(item.slot for item in self.changed)
        self.places = [stage.posed.place[slot] for slot in self.slots]
        self.steps = balance.x[self.slots] - base.x[self.slots]
        self.rows = [balance.plant.slot(name) for name in results]

    def at(self, share: float) -> Array:
        if share not in self.solved:
            values = self.solved[1.0][self.problem.fixed]
            values[self.places] -= (1 - share) * self.steps
            near = self.solved[min(self.solved, key=lambda known: abs(known - share))]
            self.solved[share] = self.problem.solve(values, near)
        return self.solved[share]

    def stretch(self, start: float, end: float) -> _Stretch:
        """By Gauss's quadrature, which needs no derivative at an end, where a flow may be zero."""
        half, changes = (end - start) / 2, np.diag(self.steps)
        parts = np.zeros((len(self.rows), len(self.changed)))
        for node, weight in zip(*np.polynomial.legendre.leggauss(3), strict=True):
            x = self.at(end - (1 + node) * half)
            parts += half * weight * self.problem.response(x, self.slots, changes)[self.rows]
        miss = (self.at(end) - self.at(start))[self.rows] - parts.sum(axis=1)
        return _Stretch(start, end, parts, miss)

    def parts(self) -> Array:
        """Stretches are halved where they miss, as at the kink where a control limit takes over."""
        sizes = np.abs(self.at(1.0)[self.rows]) + np.finfo(float).tiny
        stretches = [self.stretch(0.0, 1.0)]
        while len(stretches) < _MOST_STRETCHES and len(self.changed) > 1:
            misses = [np.max(np.abs(each.miss) / sizes) for each in stretches]
            if max(misses) < _TOLERANCE:
                break
            start, end, *_ = stretches.pop(int(np.argmax(misses)))
            middle = (start + end) / 2
            stretches += [self.stretch(middle, end), self.stretch(start, middle)]
        total = np.zeros_like(stretches[0].parts)
        for each in stretches:
            # What a stretch still misses is shared out by the size of its parts.
            weights = np.abs(each.parts) + np.finfo(float).tiny
            total += each.parts + each.miss[:, None] * (weights / weights.sum(1, keepdims=True))
        return total


def attribute(base: Balance, balance: Balance, results: Sequence[str]) -> list[Attribution]:
    """Raises `SolveError` if the way between the two has no solution."""
    way = _Way(base, balance, results)
    with balance.plant.working_on(balance.case):
        parts = way.parts() if way.changed else np.zeros((len(results), 0))
        if not np.isfinite(parts).all():
            raise SolveError(f"a result has no value between case {base.case} and this case.")
    names = [item.name for item in way.changed]
    return [
        Attribution(result, base[result], balance[result], dict(zip(names, own, strict=True)))
        for result, own in zip(results, parts.tolist(), strict=True)
    ]
