"""One case in the chain of a sweep: where its values come from, and how its points are solved."""

import contextlib
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from heatbalance.cases.prepared import PreparedCase
from heatbalance.cases.specification import Input
from heatbalance.errors import HeatBalanceError, InputError
from heatbalance.solver.algebra import indices
from heatbalance.solver.kernel import Array, Mask
from heatbalance.solver.lanes.table import Table
from heatbalance.solver.tracker import Tracker

if TYPE_CHECKING:
    from heatbalance.solver.lanes.many import Lanes

_TRIES = 5
"""If there is no solution to start from, this many rows are tried in search of one."""


@dataclass
class Columns:
    """Some slots of many points, and their slopes in some directions, by point and slot."""

    slots: Mapping[object, int]
    """The column of each slot; or, for a sweep's own inputs, of each key."""
    values: Array
    slopes: Array
    warnings: dict[int, list[str]] = field(default_factory=dict)
    errors: dict[int, HeatBalanceError] = field(default_factory=dict)


class Link:
    """Its varying values come from the sweep's `keys`, and from the `moving` cases before it."""

    def __init__(
        self,
        stage: PreparedCase,
        keys: Collection[str],
        moving: Collection[str],
        wanted: Collection[int],
        solved: Mapping[str, Array],
        near: Array | None,
        is_own: bool,
    ) -> None:
        """`near` is a solution to start from: its own, or else that of an earlier case."""
        self.stage, self._solved, self._near, self._is_own = stage, solved, near, is_own
        self._wanted = indices(sorted({*wanted, *(item.slot for item in stage.ring_inputs)}))
        self._keys, self._moving = keys, moving
        place = stage.posed.place
        fixed = [item for slot, item in stage.inputs.items() if slot in place]
        self._varying = list(filter(self._varies, fixed))
        self._places = indices(place[item.slot] for item in self._varying)
        self._values = stage.posed.resting_values()
        for item in fixed:
            self._values[place[item.slot]] = (
                math.nan if self._varies(item) else self._constant(item)
            )
        self._tracker: Tracker | None = None
        self._lanes: Lanes | None = None
        self._has_lanes = True

    def _varies(self, item: Input) -> bool:
        return item.key in self._keys if item.value else item.case in self._moving

    def _constant(self, item: Input) -> float:
        return item.value.si if item.value else float(self._solved[item.case][item.slot])

    def restart(self) -> None:
        self._tracker = None

    def _gathered(
        self, items: Sequence[Input], sources: Mapping[str, Columns]
    ) -> tuple[Array, Array]:
        """The values and slopes of these inputs, at each point."""
        count, _, directions = sources[""].slopes.shape
        values, slopes = np.empty((count, len(items))), np.zeros((count, len(items), directions))
        for number, item in enumerate(items):
            if not self._varies(item):
                values[:, number] = self._constant(item)
                continue
            source = sources["" if item.value else item.case]
            column = source.slots[item.key if item.value else item.slot]
            values[:, number], slopes[:, number] = (
                source.values[:, column],
                source.slopes[:, column],
            )
        return values, slopes

    def solve(
        self, sources: Mapping[str, Columns], places: Array, rows: Mask, fast: bool
    ) -> Columns:
        """The wanted slots where `rows` is true. The sweep's own source has no name."""
        table = Table(*self._gathered(self._varying, sources), places, len(self._wanted))
        slots: dict[object, int] = {slot: n for n, slot in enumerate(self._wanted.tolist())}
        found = Columns(slots, table.x, table.slopes, table.warnings)
        carefully = partial(self._carefully, table, found)
        table.waiting &= rows
        if len(alike := np.flatnonzero(rows)) > 1 and table.is_one_point(alike):
            carefully(int(alike[0]))
            table.repeat(alike)
            found.errors |= (
                dict.fromkeys(alike.tolist(), *found.errors.values()) if found.errors else {}
            )
        elif fast and len(alike):
            unsure = table.waiting & ~self._is_plain(table.values)
            table.waiting &= ~unsure
            self._in_lanes(table, carefully)
            table.waiting |= unsure
        for row in np.flatnonzero(table.waiting).tolist():
            carefully(row)
        self._check_rings(found, self._gathered(self.stage.ring_inputs, sources)[0], rows)
        return found

    def _is_plain(self, varying: Array) -> Mask:
        """Where every value is there, and the fixed flows round each closed circuit balance."""
        plain, posed = np.isfinite(varying).all(axis=1), self.stage.posed
        columns = dict(zip(self._places.tolist(), varying.T, strict=True))
        for circuit in posed.closed:
            at = ((factor, posed.place[slot]) for slot, factor in circuit.boundary.items())
            flows = [factor * columns.get(place, self._values[place]) for factor, place in at]
            plain &= abs(sum(flows)) <= 1e-9 * sum(map(abs, flows))
        return np.asarray(plain)

    def _in_lanes(self, table: Table, carefully: Callable[[int], Array | None]) -> None:
        from heatbalance.solver.lanes.assembler import Unsupported
        from heatbalance.solver.lanes.many import Careful, Lanes

        if not self._has_lanes:
            return
        try:
            if (lanes := self._lanes) is None:
                if (base := self._base(table)) is None:
                    return
                problem = self.stage.posed.problem
                varying = problem.fixed[self._places]
                lanes = Lanes(problem, self.stage.checker, base, varying, self._wanted)
                self._lanes = lanes if base is self._near else None
            lanes.solve(table, Careful(carefully, self._faults_in_the_data))
        except Unsupported:
            self._has_lanes = False

    def _faults_in_the_data(self) -> set[int]:
        return self._tracker.in_the_data if self._tracker else set()

    def _base(self, table: Table) -> Array | None:
        """A whole solution of its own problem: the case's, or else that of an early row."""
        if self._near is not None and self._is_base(self._near):
            return self._near
        roots, checker, values = self.stage.posed.roots, self.stage.checker, self._values.copy()
        for row in np.flatnonzero(table.waiting)[:_TRIES]:
            values[self._places] = table.values[row]
            with contextlib.suppress(HeatBalanceError):
                x = roots.find(values, self._near, checker)
                if not checker.faults(x) - checker.faults_to_expect(self._near):
                    return x
        return None

    def _is_base(self, x: Array) -> bool:
        """Whether this is a solution of its own problem, with the values that do not vary."""
        fixed, steady = x[self.stage.posed.problem.fixed], ~np.isnan(self._values)
        return self._is_own and bool(
            np.isfinite(fixed).all() and (fixed == self._values)[steady].all()
        )

    def _carefully(self, table: Table, found: Columns, row: int) -> Array | None:
        """Solve one point, and return its slots if others may continue from it."""
        table.waiting[row], problem = False, self.stage.posed.problem
        values = self._values.copy()
        values[self._places] = table.values[row]
        try:
            x, warnings, is_sound = self._point(values, partial(self._solved_near, table, row))
            if table.changes.shape[2]:
                slopes = problem.response(x, problem.fixed[self._places], table.changes[row])
                table.slopes[row] = slopes[self._wanted]
        except HeatBalanceError as error:
            found.errors[row] = error
            return None
        table.x[row] = x[self._wanted]
        if warnings:
            table.warnings[row] = warnings
        return x if is_sound else None

    def _solved_near(self, table: Table, row: int) -> Array:
        """The fixed values of the nearest point that the lanes have solved, if there is one."""
        nearest = table.nearest_in_lanes(row)
        values = np.tile(self._values, (len(nearest), 1))
        values[:, self._places] = table.values[nearest]
        return values

    def _point(self, values: Array, others: Callable[[], Array]) -> tuple[Array, list[str], bool]:
        stage, posed = self.stage, self.stage.posed
        for place in np.flatnonzero(np.isnan(values))[:1]:
            raise stage.missing(stage.inputs[int(posed.problem.fixed[place])])
        posed.check_circuits(values)
        near = self._near
        if not self._tracker and near is not None and np.isfinite(near[posed.problem.fixed]).all():
            self._tracker = Tracker(posed.roots, stage.checker, near, self._wanted.tolist())
        if self._tracker:
            return self._tracker.solve(values, others)
        x = posed.roots.find(values, near, stage.checker)
        warnings = stage.checker.warnings(x)
        if is_sound := not stage.checker.faults(x):
            self._tracker = Tracker(posed.roots, stage.checker, x, self._wanted.tolist())
        return x, warnings, is_sound

    def _check_rings(self, found: Columns, given: Array, rows: Mask) -> None:
        slots = [item.slot for item in self.stage.ring_inputs]
        solved = found.values[:, [found.slots[slot] for slot in slots]]
        doubtful = rows & (np.abs(solved - given) > 1e-9 * np.abs(given)).any(axis=1)
        for row in np.flatnonzero(doubtful).tolist():
            x, values = (dict(zip(slots, each[row], strict=True)) for each in (solved, given))
            try:
                self.stage.posed.check_rings(x, values)
            except InputError as error:
                found.errors[row] = error
