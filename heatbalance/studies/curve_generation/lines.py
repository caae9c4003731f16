"""One line of a curve: the points to solve, and what to keep of them if some fail."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from heatbalance.cases.sweep import Point
from heatbalance.errors import listing
from heatbalance.studies.curves.axis import Axis
from heatbalance.units.display import Message, format_value

Results = Mapping[str, float]


def with_reference(values: Sequence[float], reference: float) -> list[float]:
    """The values with the reference among them, if it lies within their range."""
    step = min(b - a for a, b in pairwise(values))
    nearest = min(values, key=lambda value: abs(value - reference))
    if abs(nearest - reference) < 1e-9 * step:
        return [reference if value == nearest else value for value in values]
    # A point a hair's breadth from another would only magnify the solver's noise.
    if abs(nearest - reference) > 1e-3 * step and values[0] < reference < values[-1]:
        return sorted([*values, reference])
    return list(values)


@dataclass(frozen=True)
class Plan:
    """The `table` of x in SI, at one `level` of a family's second variable."""

    x: Axis
    reference: float
    table: Sequence[float]
    by: Axis | None = None
    level: float | None = None
    drawn: bool = True
    """False for a line halfway between two of a family, which only measures its error."""

    @cached_property
    def values(self) -> list[float]:
        """The table, the points halfway and the reference: from that up, and then down."""
        found = {self.reference, *self.table, *((a + b) / 2 for a, b in pairwise(self.table))}
        return sorted(found, key=lambda x: (x < self.reference, abs(x - self.reference)))

    @property
    def sides(self) -> list[list[float]]:
        """The `values` from the reference up, and those below it."""
        return [[x for x in self.values if (x < self.reference) == low] for low in (False, True)]

    def points(self) -> list[list[Mapping[str, float]]]:
        """The conditions to move for each value of each of the `sides`."""
        second = {self.by.title: self.level} if self.by and self.level is not None else {}
        return [[{self.x.title: value} | second for value in side] for side in self.sides]

    def place(self, value: float) -> str:
        """A point, for a message."""
        axes = [(self.x, value), *([(self.by, self.level)] if self.by else [])]
        own = (f"{axis.title} = {axis.show(axis.position(at))}" for axis, at in axes)
        us = (f"{axis.title} = {format_value(at or 0, axis.kind, 'us')}" for axis, at in axes)
        return Message(listing(own), listing(us))


class SolvedLine:
    """The unbroken stretch of solved points nearest the reference: no curve spans a failure.

    `solved` has all outputs in SI at each x, in rising order, and `origin` those at the reference.
    """

    def __init__(
        self, plan: Plan, sides: Sequence[Sequence[Point | str]], outputs: Sequence[str]
    ) -> None:
        self.plan, self._points = plan, dict[float, Point | str]()
        for values, points in zip(plan.sides, sides, strict=True):
            self._points.update(zip(values, points, strict=False))
        results = {
            x: dict(zip(outputs, point.values, strict=True))
            for x, point in self._points.items()
            if isinstance(point, Point)
        }
        self.origin: Results = results.get(plan.reference, {})
        table = [x for x in sorted(results) if x in plan.table]
        self.table: list[float] = table if len(table) > 1 else []
        kept = (x for x in sorted(results) if self.table and self.table[0] <= x <= self.table[-1])
        self.solved: Mapping[float, Results] = {x: results[x] for x in kept}

    def failures(self) -> Iterator[str]:
        """One sentence for each side of the reference, at the first failure there."""
        for side in reversed(self.plan.sides):
            for number, x in enumerate(side, 1):
                if isinstance(reason := self._points.get(x), str):
                    more = ", so the points beyond it were not tried" if side[number:] else ""
                    yield f"No solution at {self.plan.place(x)}{more}: {reason}"

    def warnings(self) -> Iterator[tuple[str, str]]:
        """The place and the text of each warning, from the reference outwards."""
        for x, point in self._points.items():
            if isinstance(point, Point) and x in self.solved:
                yield from ((self.plan.place(x), warning) for warning in point.warnings)
