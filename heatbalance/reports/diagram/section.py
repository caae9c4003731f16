"""The [diagram] section of a model file: changes to the automatic layout."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Any, NamedTuple, Self

from heatbalance.cases.plant import Plant
from heatbalance.cases.sections import Section
from heatbalance.errors import InputError, listing, refuse_unknown
from heatbalance.reports.diagram.geometry import Cell
from heatbalance.reports.diagram.scheme import units_of
from heatbalance.schema.entries import Entries, empty, named
from heatbalance.schema.fields import Names, any_of, array_of, field, table
from heatbalance.schema.messages import at

CLEARANCE = 4
"""The least distance between two symbols that lets a line leave each."""
_FURTHEST = 5000


class Position(NamedTuple):
    at: Cell
    leftward: bool | None
    """Whether its flow runs to the left; None leaves that to the layout."""


_COORDINATE = {"type": "integer", "minimum": -_FURTHEST, "maximum": _FURTHEST}


@field(array_of(any_of(_COORDINATE, {"enum": ["left", "right"]}), 2, 3))
def _position(entry: Any) -> Position:
    if not isinstance(entry, list | tuple) or len(entry) not in (2, 3):
        raise InputError(f'expected [x, y] or [x, y, "left"], as in [40, 25], not {entry!r:.80}.')
    x, y, *facing = entry
    for number in (x, y):
        if type(number) not in (int, float) or not abs(number) <= _FURTHEST or number % 1:
            raise InputError(
                f"x and y must be whole numbers from -{_FURTHEST} to {_FURTHEST}, not "
                f"{number!r:.80}. Read them from the marks on the diagram's frame."
            )
    refuse_unknown(facing, ("left", "right"), "direction")
    return Position((int(x), int(y)), facing == ["left"] if facing else None)


class DiagramEntries(Entries):
    """Changes to the automatic layout of the diagram."""

    positions: Annotated[dict[str, Annotated[Position, _position]], named("boiler = [10, 30]")] = (
        empty()
    )
    """Where components stand, as [x, y] or [x, y, "left"]."""
    lettered: Names = ()
    """Streams to show as a letter at each end."""
    lines: Names = ()
    """Streams to draw as lines, however long."""

    @classmethod
    def spelt_out(cls, given: Any) -> Any:
        return table(given, "positions.boiler = [10, 30]")

    def check(self) -> None:
        if both := set(self.lettered) & set(self.lines):
            raise InputError(f"both lettered and lines name {listing(sorted(both))}. Choose one.")


@dataclass(frozen=True)
class Placement(Section):
    key = "diagram"
    Entries = DiagramEntries

    positions: Mapping[str, Position] = dataclasses.field(default_factory=dict)
    lettered: frozenset[str] = frozenset()
    lines: frozenset[str] = frozenset()

    @classmethod
    def read(cls, plant: Plant, entries: DiagramEntries) -> Self:
        for key in ("lettered", "lines"):
            with at(key):
                refuse_unknown(getattr(entries, key), plant.flowsheet.flows, "stream")
        with at("positions"):
            _check_positions(plant, entries.positions)
        return cls(entries.positions, frozenset(entries.lettered), frozenset(entries.lines))


def _check_positions(plant: Plant, positions: Mapping[str, Position]) -> None:
    units = units_of(plant.flowsheet)
    refuse_unknown(positions, plant.flowsheet.components, "component")
    for name, position in positions.items():
        with at(name):
            if name not in units:
                raise InputError("it has no stream and no shaft, so it is not drawn. Remove it.")
        units[name].at = position.at
    bodies = {name: units[name].body for name in positions}
    for one, other in combinations(bodies, 2):
        # The automatic layout comes one step closer at a corner, and its places must be valid too.
        if bodies[one].grown(CLEARANCE - 2).meets(bodies[other]):
            a, b = bodies[one], bodies[other]
            across = CLEARANCE - max(a.left - b.right, b.left - a.right)
            down = CLEARANCE - max(a.top - b.bottom, b.top - a.bottom)
            raise InputError(
                f"{one} and {other} are too close. Move them apart by {across} more in x, "
                f"or {down} more in y."
            )
