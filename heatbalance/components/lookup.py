"""A value that is read off a user's curve or two-way table, in the units that it was typed in."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import casadi as ca

from heatbalance.properties.algebra import margin_within
from heatbalance.solver.interpolation import interpolate, interpolate_smoothly
from heatbalance.solver.system import Expr, Var


class Adjustable(float):
    """A point of a curve that a fit may move: a number to any check, and a variable in equations.

    It stands for `variable` × `factor` + `offset`.
    """

    variable: Var
    factor: float
    offset: float

    @classmethod
    def of(cls, variable: Var, factor: float = 1.0, offset: float = 0.0) -> "Adjustable":
        """As a number, it has the variable's default."""
        made = cls((variable.default or 0.0) * factor + offset)
        made.variable, made.factor, made.offset = variable, factor, offset
        return made


def rescaled(y: float, factor: float, offset: float) -> float:
    """A point in another unit."""
    if isinstance(y, Adjustable):
        return Adjustable.of(y.variable, y.factor * factor, y.offset * factor + offset)
    return y * factor + offset


def in_equations(ys: Sequence[float]) -> list[Expr]:
    """A curve's points, with its variable in place of each that is adjustable."""
    return [y.variable.symbol * y.factor + y.offset if isinstance(y, Adjustable) else y for y in ys]


class Reach(NamedTuple):
    """How far one argument may go. The limit holds only where `counts` is not negative."""

    argument: int
    low: float
    high: float
    counts: Expr = 1.0

    def margin(self, number: Expr) -> Expr:
        """Negative if a number lies beyond it."""
        inside = margin_within(number, self.low, self.high) + 1e-9 * (self.high - self.low)
        return ca.fmax(inside, -self.counts)


class Lookup(ABC):
    """A function of one or two numbers, with the unit of each and then that of its result."""

    units: tuple[str, ...]

    @abstractmethod
    def __call__(self, *numbers: Expr) -> Expr:
        """The number that is read off."""

    @abstractmethod
    def reach(self, *numbers: Expr) -> Iterator[Reach]:
        """The ranges outside which that number is extrapolated."""


class Line(NamedTuple):
    """Points, in rising order of x."""

    xs: Sequence[float]
    ys: Sequence[float]


@dataclass(frozen=True)
class Tabulated(Lookup):
    """One line, or a line for each of `levels`, the values of a second argument."""

    units: tuple[str, ...]
    lines: tuple[Line, ...]
    levels: tuple[float, ...] = ()
    smooth: bool = True

    def __call__(self, *numbers: Expr) -> Expr:
        between = interpolate_smoothly if self.smooth else interpolate
        ys = [between(line.xs, in_equations(line.ys), numbers[0]) for line in self.lines]
        return between(self.levels, ys, numbers[1]) if self.levels else ys[0]

    def reach(self, *numbers: Expr) -> Iterator[Reach]:
        spans = [(line.xs[0], line.xs[-1]) for line in self.lines]
        yield Reach(0, min(low for low, _ in spans), max(high for _, high in spans))
        if self.levels:
            yield Reach(1, self.levels[0], self.levels[-1])
            yield from reach_of_lines(spans, self.levels, numbers[1])


def reach_of_lines(
    spans: Sequence[tuple[float, float]], levels: Sequence[float], level: Expr
) -> Iterator[Reach]:
    """A line that is shorter than the others counts as far as its neighbours' levels."""
    widest = min(low for low, _ in spans), max(high for _, high in spans)
    slack, neighbours = 1e-9 * (levels[-1] - levels[0]), [-1e100, *levels, 1e100]
    for span, below, above in zip(spans, neighbours, neighbours[2:], strict=False):
        if span != widest:
            yield Reach(0, *span, margin_within(level, below, above) - slack)
