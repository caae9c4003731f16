"""What a case fixes, and where each value came from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from heatbalance.cases.case import Case
from heatbalance.components.roles import Role
from heatbalance.errors import InputError
from heatbalance.solver.algebra import Algebra
from heatbalance.solver.kernel import Array
from heatbalance.solver.system import Var
from heatbalance.units.display import value_message
from heatbalance.units.values import Value

GIVEN, HELD, DEFAULT, OUT_OF_SERVICE = "given", "held", "default", "out of service"


@dataclass(frozen=True)
class Input:
    """One fixed value and where it came from."""

    name: str
    slot: int
    origin: str
    case: str
    """The case that gave it, or whose solution it is held from."""
    value: Value | None = None
    """None if it is held."""
    spare: bool = False
    """It is a reconciled value, which is left out if the others determine it."""
    note: str = ""
    """What was done to the value as it was given."""

    @property
    def key(self) -> str:
        """Names the same given value in every case that inherits it."""
        return f"{self.case}:{self.name}"

    @property
    def is_measurement(self) -> bool:
        return bool(self.value and self.value.uncertainty)

    @property
    def label(self) -> str:
        remark = f"held from {self.case}" if self.origin == HELD else self.origin
        return self.name if self.origin == GIVEN else f"{self.name} ({remark})"


class Origin(NamedTuple):
    """The solved case that a derived one is built on, and by which choice of hardware."""

    parent: str
    relation: str


class Displaced(NamedTuple):
    """A value that a derived case would keep, if the value or equation `by` did not replace it."""

    name: str
    role: Role
    by: str

    slot: int
    efficiency: float
    """Its value in the parent, if it is an efficiency or the like. Otherwise NaN."""


class Watched(NamedTuple):
    """A slot that draws a note if it moves. The text has places for its old and new values."""

    slot: int
    text: str
    warns: bool = False


@dataclass
class Specification:
    """The inputs of one case. A derived case has all of them; any other lacks its defaults."""

    case: Case
    inputs: dict[int, Input] = field(default_factory=dict)
    repeats: list[Input] = field(default_factory=list)
    """Further measurements of slots that already have an input."""
    freed: set[int] = field(default_factory=set)
    """Slots that are freed. In a case that is not derived: those whose default does not apply."""
    equations: dict[str, str] = field(default_factory=dict)
    """The case's own equations, and the case that stated each."""
    lapsed: frozenset[int] = frozenset()
    """The rows of inherited equations that only sized the equipment."""
    as_tested: frozenset[int] = frozenset()
    """The hardware that it takes from a test, and not from the Group 1 case that altered it."""
    watched: tuple[Watched, ...] = ()
    out_of_service: tuple[str, ...] = ()
    idled: frozenset[int] = frozenset()
    """Slots of bypassed equipment that have a value but no meaning, such as a heater's TTD."""
    standby: Mapping[int, Input] = field(default_factory=dict)
    """What is given for equipment that has stopped. It applies if a later case starts that."""
    stated_as: "Specification | None" = None
    """What the user stated, before the rule and before anything was taken out of service."""
    origin: Origin | None = None
    roles: Mapping[int, Role] = field(default_factory=dict)
    """What each input is to the plant, if the rule kept it."""
    replaced: Mapping[int, Role] = field(default_factory=dict)
    """The role of each value that the case gives, and that the rule would otherwise have kept."""
    displaced: tuple[Displaced, ...] = ()
    parent_solution: Array | None = None
    is_provisional: bool = False
    """It was derived without its parent's solution, so it serves only to be listed."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def steering(self) -> set[int]:
        """The inputs of a derived case that take the place of a load or a setting."""
        takers = {each.by for each in self.displaced if each.role is not Role.HARDWARE}
        return {slot for slot, role in self.replaced.items() if role is not Role.HARDWARE} | {
            slot for slot, item in self.inputs.items() if item.name in takers
        }

    @property
    def stated(self) -> list[Input]:
        return [*self.inputs.values(), *self.repeats]


def once_for_copies(items: list[Input], of_trains: Collection[str]) -> list[Input]:
    """Leave out a train's value where it repeats a slot, as the pressure of a header would."""
    taken = {item.slot for item in items if item.name not in of_trains}
    first = {item.slot: item for item in reversed(items) if item.slot not in taken}
    return [item for item in items if item.name not in of_trains or first.get(item.slot) is item]


def check_limits(algebra: Algebra, variable: Var, value: float) -> None:
    """Refuse a given value that the variable, under any of its names, cannot take."""
    low, high = limits(algebra, variable)
    rounding = 1e-12 * variable.kind.small  # a result at its limit may be given to another case
    if not low - rounding <= value <= high + rounding:
        side, limit = ("below the lowest", low) if value < low else ("above the highest", high)
        percent = variable.kind.si == "%" and 2 * high < value <= 100 * high
        cure = f'Write "{value:g} %" if that is meant.' if percent else "Check the number and unit."
        said = f"{{}} is {side} value that it can take, {{}}. {cure}"
        raise InputError(value_message(said, (value, variable.kind), (limit, variable.kind)))


def limits(algebra: Algebra, variable: Var) -> tuple[float, float]:
    group = algebra.members[algebra.slot(variable)]
    return max(v.limits[0] for v in group), min(v.limits[1] for v in group)
