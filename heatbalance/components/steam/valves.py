"""How a steam turbine's valves set its flow: by throttling, in sequence, or to a schedule."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import casadi as ca

from heatbalance.components.base import Equations, Part, UnlessFixed
from heatbalance.components.declarations import NOTHING, Variable
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, Say, hardware, setting
from heatbalance.components.steam import blading
from heatbalance.components.steam.scc import USUAL_PITCH_DIAMETER
from heatbalance.errors import InputError
from heatbalance.properties.algebra import clamp, margin_within
from heatbalance.schema.fields import (
    VALUE,
    any_of,
    array_of,
    field,
    list_of,
    quantity,
    whole_number,
)
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import (
    AREA,
    FRACTION,
    LENGTH,
    NUMBER,
    POWER,
    PRESSURE,
    PRESSURE_DIFFERENCE,
    VELOCITY,
)

_MOST_VALVES = 12
_USUAL_VELOCITY_RATIO = 0.45


@field(any_of({"type": "integer", "minimum": 1}, array_of(VALUE, most=_MOST_VALVES)))
def valve_shares(given: Any) -> tuple[float, ...]:
    """Each valve's share of the nozzle area, from their number or from a list."""
    if not isinstance(given, list | tuple):
        count = whole_number(1, _MOST_VALVES)(given)
        return (1 / count,) * count
    shares = list_of(quantity(FRACTION, 0.01, 1), _MOST_VALVES)(given)
    if abs(sum(shares) - 1) > 0.011:
        raise InputError(f"the shares add up to {100 * sum(shares):g} %, but must add up to 100 %.")
    return tuple(share / sum(shares) for share in shares)


class GoverningStage(Part):
    """A row of blades whose nozzles are in groups, with a valve for each. They open in turn.

    Give the pressure at its end. Give its efficiency or the state there to calibrate it.
    """

    efficiency = Variable(
        FRACTION,
        "isentropic efficiency from the bowl to the end of the stage",
        nominal=0.75,
        headline=True,
    )
    efficiency_factor = Variable(
        FRACTION,
        "its work as a share of the work that the velocity triangles give",
        default=1,
        unless=("efficiency", "power", "end.thermal"),
        limits=POSITIVE,
        yields_to=NOTHING,
        wears=0.05,
    )
    nozzle_area = Variable(AREA, "total throat area of its nozzles", limits=POSITIVE, wears=0.1)
    pressure_ratio = Variable(
        NUMBER, "bowl pressure divided by first-stage pressure", limits=(1, 100)
    )
    valves_open = Variable(
        NUMBER, "number of valves open, which is a whole number at each valve point", headline=True
    )
    velocity_ratio = Variable(
        NUMBER,
        "blade speed divided by the isentropic jet speed behind a wide-open valve",
        default=_USUAL_VELOCITY_RATIO,
        unless=("blade_speed",),
        limits=(0.01, 2),
        yields_to=NOTHING,
    )
    blade_speed = Variable(
        VELOCITY, "blade speed at the pitch diameter", nominal=180, limits=(1, 1000)
    )
    pitch_diameter = Variable(
        LENGTH,
        "pitch diameter of the blade row",
        default=USUAL_PITCH_DIAMETER,
        limits=(0.1, 5),
        yields_to=NOTHING,
    )
    arc = Variable(
        FRACTION,
        "the share of the wheel with nozzles",
        default=0.9,
        limits=(0.1, 1),
        yields_to=NOTHING,
    )
    power = Variable(POWER, "power of the steam that passes it", headline=True)

    def __init__(self, start: Flow, end: Flow, opening: Expr, shares: Sequence[float]) -> None:
        self.start, self.end, self.opening, self.shares = start, end, opening, shares

    def equations(self) -> Equations:
        start, end = self.start, self.end
        self.scope.resemble(end.p, start.p, 0.7)
        drop = start.h - start.isentropic(end.p).h
        flux = blading.nozzle_flux(start.p, start.v, end.p)
        opened = self._opened()
        yield "flow law", self.nozzle_area * self.opening * flux, start.m
        yield "pressure ratio", self.pressure_ratio, start.p / end.p
        yield "valves open", self.valves_open, sum(opened)
        jet = ca.sqrt(2 * ca.fmax(drop, 1.0))
        yield "velocity ratio", self.velocity_ratio, self.blade_speed / jet
        yield "work", end.h, start.h - self.efficiency_factor * self._work(drop, jet, opened)
        yield "efficiency", self.efficiency, (start.h - end.h) / drop
        yield "power", self.power, start.m * (start.h - end.h)
        self.require(
            start.p - end.p,
            "the steam cannot expand from {} to {}. Check the first-stage pressure.",
            (start.p, PRESSURE),
            (end.p, PRESSURE),
            fatal=True,
        )
        self.require(
            margin_within(self.efficiency_factor, 0.7, 1.15),
            "it does {} of the work of a usual stage. Check the state at its end, and its speed.",
            (self.efficiency_factor, FRACTION),
            code=Code.IMPLAUSIBLE,
        )
        self.require(
            ca.fmax(
                self.opening - 0.9, ca.fabs(self.velocity_ratio - _USUAL_VELOCITY_RATIO) - 1e-12
            ),
            "the default velocity_ratio is for wide-open valves, but they are at {}. "
            "Give its blade_speed.",
            (ca.SX(self.opening), FRACTION),
            code=Code.IMPLAUSIBLE,
        )

    def _opened(self) -> list[Expr]:
        """The share of its wide-open flow that each valve passes."""
        before = accumulate(self.shares, initial=0.0)
        return [
            clamp((self.opening - earlier) / share, 0, 1)
            for earlier, share in zip(before, self.shares, strict=False)
        ]

    def _work(self, drop: Expr, jet: Expr, opened: Sequence[Expr]) -> Expr:
        """The mean work of the nozzle groups, each of which expands from behind its own valve."""
        ratio = ca.fmin(self.end.p / self.start.p, 0.999)
        flows = [share * part for share, part in zip(self.shares, opened, strict=True)]
        admitted, work = sum(flows) + 1e-12, 0.0
        for flow, part in zip(flows, opened, strict=True):
            left = blading.relative_drop(blading.throttled_ratio(ratio, part))
            own_drop = drop * left / blading.relative_drop(ratio)
            work += flow / admitted * blading.Row().work(own_drop, self.blade_speed)
        arc, speed = self.arc * admitted, self.blade_speed / jet
        return work - drop * blading.partial_arc_loss(speed, arc, self.pitch_diameter)

    def kept(self, parent: Parent) -> Roles:
        yield hardware(self.blade_speed, self.velocity_ratio)
        yield hardware(self.efficiency_factor, self.efficiency, self.power, *self.end.thermal)


class PressureSchedule(Part):
    """Hybrid control. As load falls the valves close to `sliding_opening`, and the pressure slides.

    At `lowest_pressure` the valves go on closing.
    """

    sliding_opening = Variable(
        FRACTION, "the valve opening while the pressure slides", nominal=0.8, limits=(0.05, 1)
    )
    highest_pressure = Variable(
        PRESSURE, "the highest inlet pressure of the schedule; by default that of this case"
    )
    lowest_pressure = Variable(
        PRESSURE,
        "the inlet pressure at which sliding ends",
        default=1e5,
        limits=POSITIVE,
        yields_to=NOTHING,
    )
    offset = Variable(PRESSURE_DIFFERENCE, "the inlet pressure minus the scheduled one")

    def __init__(self, p: Expr, opening: Expr) -> None:
        self.p, self.opening = p, opening

    def equations(self) -> Equations:
        yield UnlessFixed("highest pressure", self.highest_pressure, self.p)
        sliding = self.p * self.opening / self.sliding_opening
        scheduled = clamp(sliding, self.lowest_pressure, self.highest_pressure)
        yield "schedule", self.offset, self.p - scheduled
        self.require(
            0.06 * scheduled - ca.fabs(self.offset),
            "the inlet pressure is {}, where the schedule asks for {}. A case that derives from "
            "this one keeps the difference.",
            (self.p, PRESSURE),
            (scheduled, PRESSURE),
            code=Code.IMPLAUSIBLE,
        )

    def kept(self, parent: Parent) -> Roles:
        yield from self.kept_in_group1(parent)
        yield setting(self.offset, self.p, pressure=self.p, say=Say.FLOW_LAW)

    def kept_in_group1(self, parent: Parent) -> Roles:
        yield from map(hardware, (self.sliding_opening, self.highest_pressure))
