"""The shapes of an expansion line on the h-s chart, which place extractions of unknown state."""

from collections.abc import Callable

import casadi as ca

from heatbalance.components.base import Equations, Part, UnlessFixed
from heatbalance.components.declarations import Variable
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.components.steam import scc
from heatbalance.properties.algebra import clamp
from heatbalance.properties.fluid import State
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import ENTHALPY, ENTROPY, FRACTION, NUMBER

# PTC 6A, Fig. 8.4: a radius of 50 in, at 10 Btu/lbm and 0.02 Btu/(lbm °R) to the centimetre.
_RADIUS, _ENTHALPY_SCALE, _ENTROPY_SCALE = 127.0, 23_260.0, 83.736


def _drawing_curve(above_end_point: Expr) -> Expr:
    """The line is nearly upright, so that its arc is a parabola to within 3 % of its bow."""
    return _ENTROPY_SCALE * (above_end_point / _ENTHALPY_SCALE) ** 2 / (2 * _RADIUS)


Bow = Callable[[Expr], Expr]
LINES: dict[str, Bow] = {"straight": lambda _: 0.0, "PTC 6": _drawing_curve, "SCC": scc.line_bow}
"""For each shape: the entropy that it adds to a straight line, at a height above its end."""


def on_line(bow: Bow, end: Expr, a: State, b: State, c: State, offset: Expr) -> tuple[Expr, Expr]:
    """The sides of the equation that puts `b` an entropy `offset` from the line through a and c.

    `end` is the enthalpy at the end of the whole line. Beyond a and c the line is straight, so
    that an isobar crosses it only once.
    """
    h = clamp(b.h, c.h, a.h)
    at_a, at_b, at_c = (bow(each - end) for each in (a.h, h, c.h))
    bend = (at_b - at_a) * (a.h - c.h) - (at_c - at_a) * (a.h - h)
    return (b.s - offset - a.s) * (a.h - c.h) - bend, (c.s - a.s) * (a.h - b.h)


class LineShift(Part):
    """The entropy that Group 1 adds to a line, if the steam is throttled more than in the test."""

    test_throttling = Variable(NUMBER)

    def __init__(self, before: Flow, bowl: Flow, shift: Expr, inherited: Expr) -> None:
        """The `shift` includes that which is `inherited` from the turbine ahead."""
        self.before, self.bowl, self.shift, self.inherited = before, bowl, shift, inherited

    def equations(self) -> Equations:
        bowl, throttling = self.bowl, ca.log(self.before.p / self.bowl.p)
        yield UnlessFixed("test throttling", self.test_throttling, throttling)
        added = bowl.p * bowl.v / bowl.T * (throttling - self.test_throttling)
        yield "shift", self.shift, self.inherited + added

    def kept_in_group1(self, parent: Parent) -> Roles:
        yield hardware(self.test_throttling)


class LinePoint(Part):
    """A point that Group 1 slides along the test's expansion line (PTC 6A, 8.5.1.1.2).

    It moves from its own test state with the slope of the turbine's test efficiency, so that it
    keeps its distance from the mean line, and returns exactly if its pressure does.
    """

    test_h = Variable(ENTHALPY)
    test_s = Variable(ENTROPY)
    test_efficiency = Variable(FRACTION)
    offset = Variable(ENTHALPY)

    def __init__(self, point: Flow, efficiency: Expr, shift: Expr | None) -> None:
        """Throttling adds a `shift` to the line's entropy. An inlet has none, and slides only in
        place of a reheater's set temperature."""
        self.point, self.efficiency, self.reheated = point, efficiency, shift is None
        self.shift = 0.0 if shift is None else shift

    def equations(self) -> Equations:
        point = self.point
        yield UnlessFixed("test enthalpy", self.test_h, point.h)
        yield UnlessFixed("test entropy", self.test_s, point.s)
        yield UnlessFixed("test efficiency", self.test_efficiency, self.efficiency)
        # The rest of that entropy would have arisen in expanding over the same pressures.
        shift = self.test_efficiency * self.shift
        ideal = point.at(point.p, s=self.test_s + shift)
        start = self.test_h + point.T * shift
        on_line = start + self.test_efficiency * (ideal.h - start)
        yield "expansion line", self.offset, point.h - on_line

    def kept_in_group1(self, parent: Parent) -> Roles:
        yield from map(hardware, (self.test_h, self.test_s, self.test_efficiency))
        states = self.point.thermal
        yield hardware(self.offset, *states, takes_over=states if self.reheated else ())
