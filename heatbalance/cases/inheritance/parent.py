"""The solved case that another derives from."""

import math
from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from heatbalance.cases.case import Case
from heatbalance.cases.idle import Idle
from heatbalance.cases.prepared import PreparedCase
from heatbalance.cases.specification import DEFAULT, GIVEN, HELD, Input
from heatbalance.components.roles import Role
from heatbalance.flowsheets.surfaces import without_surface
from heatbalance.solver.algebra import Algebra
from heatbalance.solver.kernel import Array
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import CONDUCTANCE, PRESSURE


@dataclass(eq=False)
class Parent:
    """Components and the rule read its values through this."""

    stage: PreparedCase
    algebra: Algebra
    solution: Callable[[], Array | None]
    """None if it cannot be solved, which still lets a derived case be listed and counted."""
    earlier: "Parent | None"
    swept: frozenset[int] = frozenset()
    """Slots that will differ from point to point, so that no choice may rest on their values."""
    derived: dict[Hashable, Any] = field(default_factory=dict)
    """What the rule has already worked out from it."""

    @property
    def name(self) -> str:
        return self.stage.name

    @cached_property
    def is_solved(self) -> bool:
        return self.solved is not None

    @cached_property
    def solved(self) -> Array | None:
        return self.solution()

    def value(self, slot: int) -> float:
        if slot in self.swept or self._is_blank(slot):
            return math.nan
        if self.solved is not None:
            return float(self.solved[slot])
        item = self.stage.inputs.get(slot)
        return item.value.si if item and item.value else math.nan

    def size(self, slot: int) -> float:
        """A value for ranking flows and losses. It is rounded, so that noise ranks nothing."""
        value = self.value(slot) if self.solved is None else float(self.solved[slot])
        value = 0.0 if slot in self.stage.posed.idle.slots else value
        return float(f"{value:.9g}") if abs(value) > 1e-9 else 0.0

    def __getitem__(self, variable: Expr) -> float:
        return self.value(self.algebra.input_slot(variable))

    def fixes(self, *variables: Expr) -> bool:
        slots = (self.algebra.input_slot(v) for v in variables if v is not None)
        return any(slot in self.stage.inputs or slot in self.stage.spec.standby for slot in slots)

    @cached_property
    def stated(self) -> dict[int, Input]:
        """What the user gave or held there, or in a case that it carries such values on from."""
        roles = self.stage.spec.roles
        return {
            slot: item
            for slot, item in self.stage.inputs.items()
            if item.origin in (GIVEN, HELD) and roles.get(slot, Role.CARRIED) is Role.CARRIED
        }

    def serving(self, part: str) -> "Parent":
        """The latest case, from this one back, in which a part or a stream was in service."""
        is_idle = self.stage.posed.idle.covers(part) or any(
            f"{part}.".startswith(f"{surface}.") for surface in self._unmeasured
        )
        return self.earlier.serving(part) if is_idle and self.earlier else self

    @cached_property
    def _unmeasured(self) -> list[str]:
        """Equipment that had no flow on one side, so that its UA came to nothing."""
        x = self.solved if self.earlier else None
        return [] if x is None else list(without_surface(self.stage.posed.idle.surfaces, x))

    def carrying(self, flows: Collection[int], now: Idle) -> "Parent | None":
        """The latest case, from this one back, in which none of these flows had stopped.

        A flow that was shut off from bypassed equipment counts as stopped, if that runs `now`.
        """
        then = self.stage.posed.idle
        shut = (then.passing - now.passing).intersection(flows)
        if then.slots.isdisjoint(flows) and all(map(self.size, shut)):
            return self
        return self.earlier and self.earlier.carrying(flows, now)

    def lacks(self, slot: int) -> bool:
        """Whether a slot has no value here, not even one that is given for standby equipment."""
        return self._is_blank(slot) and slot not in self.stage.spec.standby

    def _is_blank(self, slot: int) -> bool:
        return slot in self.stage.posed.absent or self._is_idled(slot)

    def _is_idled(self, slot: int) -> bool:
        """Whether bypassed equipment has left it with no value, or one that means nothing."""
        idled, solved = self.stage.spec.idled, self.solved
        is_lost = solved is not None and math.isnan(solved[slot])
        is_surface = self.algebra.kind(slot) == CONDUCTANCE and slot not in self.stage.inputs
        if is_surface and self.stage.posed.idle.covers(self.algebra.name(slot)):
            return True
        return slot in idled or (bool(idled) and is_lost and slot not in self.stage.posed.absent)

    def leaves_out(self, slot: int) -> bool:
        """Whether it lacks a slot, and would do so too if all its equipment were running."""
        has_stopped = slot in self.stage.posed.idle.blank and slot not in self.algebra.optional
        return self.lacks(slot) and not has_stopped and not self._is_idled(slot)

    def tested(self, slot: int, results: Collection[int]) -> "Parent":
        """The test, if this is its Group 1 correction and has altered that slot unasked."""
        origin = self.stage.spec.origin
        if not origin or origin.relation != "group1" or slot in self.stage.inputs:
            return self
        spec = self.stage.spec
        specified = spec.stated_as.inputs.keys() if spec.stated_as else set()
        # A specified pressure is a condition to correct to, and asks for no other hardware.
        measures = {each for each in results if self.algebra.kind(each) != PRESSURE}
        moved = {each.slot for each in spec.displaced} | spec.freed
        if specified & measures or moved & {slot, *measures}:
            return self
        test = self.named(origin.parent)
        return self if test.lacks(slot) else test

    def highest(self, slot: int) -> "Parent":
        """The case with a slot's highest value, from this one back to the last that fixed it."""
        if slot in self.stage.inputs or not self.earlier:
            return self
        before = self.earlier.highest(slot)
        return before if before.value(slot) >= self.value(slot) else self

    def ever_fixes(self, variable: Expr) -> bool:
        case = self.highest(self.algebra.input_slot(variable))
        return case.fixes(variable)

    def named(self, name: str) -> "Parent":
        """This case, or the earlier one of that name."""
        return self.earlier.named(name) if self.earlier and name != self.name else self

    def passing_on(self, slot: int, name: str, case: Case) -> Input:
        """The input by which `case` keeps a slot. One that was given stays that given value."""
        item = self.stage.inputs.get(slot) or self.stage.spec.standby.get(slot)
        if item and item.origin == DEFAULT:
            return replace(item, case=case.name)
        adjusted = item in self.stage.measurements and not case.reconcile
        if item and item.origin == GIVEN and not adjusted:
            return item
        return Input(name, slot, HELD, self.name)
