"""PTC 6 ends at the turbine's exhaust, so its corrections say nothing about the condenser.

A Group 2 case gives the specified exhaust pressure, but keeps the cooling water of the test day.
The state of the tubes is then only what it would take to join the two.
"""

from collections.abc import Collection, Iterator

from heatbalance.cases.inheritance.parent import Parent
from heatbalance.cases.specification import Displaced, Specification
from heatbalance.components.base import Component
from heatbalance.components.traits import ExhaustCondenser
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.solver.system import Check

_STATE_OF_TUBES = ("cleanliness", "ua", "fouling")
_ANY_MARGIN = -1e300


def unmeasured(flowsheet: Flowsheet, spec: Specification, parent: Parent | None) -> list[Displaced]:
    """The states of condenser tubes that a case displaces, if it follows a Group 1 case."""
    while parent and parent.stage.spec.case.relation != "group1":
        parent = parent.earlier
    return [
        each
        for each in (spec.displaced if parent else ())
        if isinstance(flowsheet.components.get(each.name.partition(".")[0]), ExhaustCondenser)
        if each.name.rpartition(".")[2] in _STATE_OF_TUBES
    ]


def notes(values: Collection[Displaced]) -> Iterator[str]:
    for each in values:
        yield (
            f"The condenser is outside the boundary of a PTC 6 correction. Here {each.name} is "
            f"only the value that would give {each.by}, if any would. It is no measurement, and "
            "the cooling side is not checked."
        )


def cooling_side(flowsheet: Flowsheet, condenser: Component) -> list[str]:
    """The names that start the warnings about a condenser's tubes, and its water or air."""
    prefixes = (piece.scope.prefix for piece in condenser.with_parts())
    has_tubes = f"{condenser.name}.cleanliness" in flowsheet.system.names
    return [prefix for prefix in prefixes if has_tubes or prefix != condenser.name]


def waived(flowsheet: Flowsheet, values: Collection[Displaced]) -> Iterator[tuple[Check, float]]:
    """Each warning about those condensers' cooling, with an allowance that it always meets."""
    for each in values:
        outside = cooling_side(flowsheet, flowsheet.components[each.name.partition(".")[0]])
        for check in flowsheet.system.checks:
            if not check.fatal and check.message.partition(": ")[0] in outside:
                yield check, _ANY_MARGIN
