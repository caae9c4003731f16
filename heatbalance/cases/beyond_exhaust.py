"""PTC 6 ends at the turbine's exhaust, so its corrections say nothing about the condenser.

A Group 2 case gives the specified exhaust pressure, but keeps the cooling water of the test day.
The state of the tubes is then only what it would take to join the two.
"""

from collections.abc import Collection, Iterator

import casadi as ca

from heatbalance.cases.inheritance.parent import Parent
from heatbalance.cases.specification import Displaced, Specification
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
            f"only the value that would give {each.by}, so it is no measurement and is not checked."
        )


def waived(flowsheet: Flowsheet, values: Collection[Displaced]) -> Iterator[tuple[Check, float]]:
    """Each warning that quotes the state of those tubes, with an allowance that it always meets."""
    system = flowsheet.system
    for each in values:
        names = (f"{each.name.rpartition('.')[0]}.{name}" for name in _STATE_OF_TUBES)
        symbols = [system.names[name].symbol for name in names if name in system.names]
        for check in (check for check in system.checks if check.shown and not check.fatal):
            if any(ca.is_equal(ca.SX(check.shown[0][0]), symbol) for symbol in symbols):
                yield check, _ANY_MARGIN
