"""A centrifugal pump's head and efficiency against its flow, at any speed."""

from typing import Any

import casadi as ca

from heatbalance.components.base import Equations, Part, UnlessFixed
from heatbalance.components.characteristic import Characteristic, points
from heatbalance.components.declarations import NOTHING, Variable
from heatbalance.components.flow import Flow
from heatbalance.components.lookup import in_equations
from heatbalance.components.roles import Parent, Roles, Say, alias, found, hardware, setting
from heatbalance.errors import InputError
from heatbalance.properties.algebra import margin_within
from heatbalance.schema.fields import any_of, field, one_of
from heatbalance.solver.findings import Code
from heatbalance.solver.interpolation import interpolate_smoothly
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.common import GRAVITY
from heatbalance.units.kinds import FRACTION, LENGTH, NUMBER, WATER_FLOW

TYPICAL = "typical"
_HEADS = points(WATER_FLOW, LENGTH)


@field(any_of({"const": TYPICAL}, {"type": ["array", "object"]}))
def head_curve(given: Any) -> Characteristic | str:
    """A reader for points, or for the word that asks for a typical curve."""
    if isinstance(given, str):
        return one_of(TYPICAL)(given)
    curve = _HEADS(given)
    if curve.ys[-1] >= curve.ys[0]:
        raise InputError("the head must be lower at the last point than at the first.")
    return curve


class PumpCurves(Part):
    """By the affinity laws, flow goes with the speed and head with its square.

    A curve that is not given is a parabola through the design point.
    """

    flow = Variable(
        WATER_FLOW, "volume flow discharged, at the density of the suction", limits=POSITIVE
    )
    head = Variable(LENGTH, "the pressure rise, as a height of the water pumped", limits=POSITIVE)
    speed = Variable(
        FRACTION,
        "speed as a share of the speed that the curves are for",
        default=1,
        yields_to=NOTHING,
        limits=(0.01, 2),
    )
    head_factor = Variable(
        NUMBER, "its head divided by the head on its curve", default=1, when="heads", wears=0.1
    )
    efficiency_factor = Variable(
        NUMBER,
        "its efficiency divided by the efficiency on its curve",
        default=1,
        when="efficiencies",
        wears=0.1,
    )
    design_flow = Variable(WATER_FLOW, "design flow at full speed", limits=POSITIVE)
    design_head = Variable(LENGTH, "head at design_flow", limits=POSITIVE, when="typical_head")
    shutoff_head = Variable(
        FRACTION,
        "head at zero flow, as a share of design_head",
        default=1.25,
        yields_to=NOTHING,
        limits=(1.01, 4),
        when="typical_head",
    )
    best_efficiency = Variable(
        FRACTION,
        "efficiency at design_flow",
        nominal=0.8,
        limits=(0.01, 1),
        when="typical_efficiency",
    )

    def __init__(
        self,
        heads: Characteristic | None,
        efficiencies: Characteristic | None,
        variable_speed: bool,
        ends: tuple[Flow, Flow],
        efficiency: Expr,
    ) -> None:
        (self.inlet, self.outlet), self.efficiency = ends, efficiency
        self.heads, self.efficiencies, self.variable_speed = heads, efficiencies, variable_speed
        self.typical_head, self.typical_efficiency = not heads, not efficiencies

    @property
    def efficiency_level(self) -> Expr:
        """What a measured efficiency tells of the pump."""
        return self.efficiency_factor if self.efficiencies else self.best_efficiency

    def equations(self) -> Equations:
        inlet, outlet = self.inlet, self.outlet
        at_full_speed = self.flow / self.speed
        share = at_full_speed / self.design_flow
        if self.heads:
            head = self.head_factor * self._read("head_curve", self.heads, at_full_speed)
        else:
            falling = (self.shutoff_head - 1) * share * ca.fabs(share)
            head = self.design_head * (self.shutoff_head - falling)
        if self.efficiencies:
            read = self._read("efficiency_curve", self.efficiencies, at_full_speed)
            on_curve = self.efficiency_factor * read
        else:
            on_curve = self.best_efficiency * share * (2 - share)
        if self.typical_head or self.typical_efficiency:
            self.require(
                ca.fmax(margin_within(share, 0.3, 1.4), 1e-9 - ca.fabs(share)),
                "it runs at {} of its design flow for this speed. A typical curve holds only from "
                "30 to 140 %, so give the maker's curves.",
                (share, FRACTION),
                code=Code.LAW_STRETCHED,
            )
        self._prepare_speed()
        yield "flow", self.flow, outlet.m * inlet.v
        yield "head", outlet.p, inlet.p + GRAVITY * self.head / inlet.v
        yield "head curve", self.head, self.speed**2 * head
        yield "efficiency curve", self.efficiency, ca.fmax(on_curve, 0.01)
        yield UnlessFixed("design flow", self.design_flow, at_full_speed)

    def kept(self, parent: Parent) -> Roles:
        outlet, level = self.outlet, self.head_factor if self.heads else self.design_head
        yield hardware(self.design_flow)
        yield alias(outlet.m, self.flow)
        yield alias(outlet.p, self.head)
        if self.variable_speed:
            yield hardware(level, self.speed)
            yield found(self.speed)
            return
        # It sets the flow, unless nothing else sets the pressure that it works against.
        yield hardware(level, outlet.p, pressure=outlet.p, flow=outlet.m, say=Say.ANY)
        yield setting(self.speed, outlet.m)

    def _prepare_speed(self) -> None:
        system = self.scope.system
        system[self.speed].bounds = (0.005, 5)
        if self.variable_speed:
            self.require(
                1.1 - self.speed,
                "it would have to run at {} of its speed. It is too small for this flow and head.",
                (self.speed, FRACTION),
                code=Code.LIMIT_REACHED,
            )
            if self.heads:  # The speed, not the head's factor, meets the duty.
                system[self.speed].default = None
                system[self.head_factor].yields_to = NOTHING
                system[self.head_factor].unless.append(self.speed)
        if self.heads:
            self.require(
                0.15 - ca.fabs(self.head_factor - 1),
                "its head is {} of its curve's. Check the curve, or set variable_speed = true.",
                (self.head_factor, FRACTION),
                code=Code.IMPLAUSIBLE,
            )

    def _read(self, name: str, curve: Characteristic, flow: Expr) -> Expr:
        curve.read_at(self.scope, name, flow)
        return interpolate_smoothly(curve.xs, in_equations(curve.ys), flow)
