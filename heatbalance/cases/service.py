"""Switches: `pump.in_service = 0` among a case's changes, or as the column of a table."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from heatbalance.cases.plant import Plant
from heatbalance.errors import InputError, refuse_unknown, within
from heatbalance.solver.kernel import Array
from heatbalance.units.values import Value

SUFFIX = ".in_service"
_WORDS = dict.fromkeys(("1", "true", "yes", "on", "in", "running"), True)
_WORDS |= dict.fromkeys(("0", "false", "no", "off", "out", "stopped"), False)


def switch_names(plant: Plant) -> list[str]:
    """The name of the switch of every copy of a train, and of every component."""
    return [name + SUFFIX for name in (*plant.flowsheet.copies, *plant.flowsheet.components)]


def is_switch(plant: Plant, name: str) -> bool:
    """Whether NAME, or CASE:NAME, is a switch. A model may have a variable of such a name."""
    name = name.rpartition(":")[2]
    return name.endswith(SUFFIX) and name not in plant.flowsheet.system.names


def _read(cell: object) -> bool | None:
    return _WORDS.get(re.sub(r"(?<=\d)[.,]0+$", "", str(cell).strip().casefold()))


def position(given: object) -> bool:
    """Whether a switch says in service."""
    given = given.si if isinstance(given, Value) else given
    if (found := _read(given)) is None:
        raise InputError("expected 1 for in service, or 0 for out of service.")
    return found


def positions(cells: Iterable[object]) -> Array:
    """A column of them as 1 and 0, with NaN for any other cell."""
    return np.array([np.nan if found is None else found for found in map(_read, cells)], float)


def split(
    plant: Plant, changes: Iterable[tuple[str, object]]
) -> tuple[dict[str, bool], list[tuple[str, object]]]:
    """Whether each piece of equipment with a switch is in service; and the other changes."""
    switches, others = dict[str, bool](), []
    for name, given in changes:
        if not is_switch(plant, name):
            others.append((name, given))
            continue
        with within(name):
            names = plant.trains.in_each_copy(name.removesuffix(SUFFIX))
            refuse_unknown(names, [*plant.flowsheet.copies, *plant.flowsheet.parts], "component")
            switches |= dict.fromkeys(names, position(given))
    return switches, others


def switched(out_of_service: Iterable[str], switches: Mapping[str, bool]) -> tuple[str, ...]:
    """What is out of service after these switches."""
    names = dict.fromkeys([*out_of_service, *switches])
    return tuple(name for name in names if not switches.get(name))
