"""Pumps, and the small turbines that drive them."""

from typing import ClassVar

import casadi as ca

from heatbalance.components.base import Equations
from heatbalance.components.characteristic import Characteristic, points
from heatbalance.components.common.piping import loss_fraction
from heatbalance.components.common.shafts import OnShaft
from heatbalance.components.declarations import (
    NOTHING,
    Inlet,
    Option,
    Outlet,
    Outlets,
    Variable,
    VesselInlet,
)
from heatbalance.components.roles import Parent, Roles, Say, alias, hardware, setting
from heatbalance.components.steam.leakage import LeakOff
from heatbalance.components.steam.pump_curves import PumpCurves, head_curve
from heatbalance.components.traits import Driven, PressureRaiser
from heatbalance.errors import InputError
from heatbalance.properties.fluid import WATER
from heatbalance.properties.water.steam import LIQUID, VAPOUR, WET
from heatbalance.schema.fields import flag
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import (
    ENTHALPY,
    FRACTION,
    POWER,
    PRESSURE,
    PRESSURE_DIFFERENCE,
    WATER_FLOW,
)

_LEAST_FLOW = 1e-3  # kg/s, over which the heat of seals and leaks is spread in an idle pump
_SLIGHT_RISE = 1e3
"""J/kg. With less, as in a cooling-water pump, a thermometer at the outlet reads the supply's
temperature, and says nothing of the efficiency."""


class Pump(PressureRaiser, Driven):
    """Raises the pressure of water. Give its efficiency, its enthalpy rise or its outlet state.

    Seal water that does not return mixes into the suction. A motor drives the pump unless a
    `DriveTurbine` or another shaft lists it; only `plant.net_power` is net of the motor.
    """

    pieces: ClassVar = {"leakN": LeakOff, "curves": PumpCurves}
    inlet = Inlet(WATER, usually=LIQUID)
    seal = VesselInlet(WATER, "seal injection", usually=LIQUID)
    outlet = Outlet(WATER, usually=LIQUID)
    tap = Outlet(
        WATER, "water taken off between its stages", optional=True, throttled=True, usually=LIQUID
    )
    leak = Outlets(WATER, "seal returns and leaks", throttled=True, usually=LIQUID)

    head_curve = Option[Characteristic | str | None](
        None, 'points [flow, head] at full speed, or "typical"', head_curve
    )
    efficiency_curve = Option[Characteristic | None](
        None, "points [flow, efficiency] at full speed", points(WATER_FLOW, FRACTION)
    )
    variable_speed = Option(False, "its speed follows from the flow and the pressures", flag)

    efficiency = Variable(
        FRACTION, "isentropic efficiency", nominal=0.8, limits=(0.01, 1), headline=True, wears=0.1
    )
    enthalpy_rise = Variable(ENTHALPY, "work on each unit of mass discharged", limits=POSITIVE)
    pressure_rise = Variable(
        PRESSURE_DIFFERENCE, "outlet pressure minus inlet pressure", limits=POSITIVE
    )
    power = Variable(POWER, "shaft power taken", energy=+1, headline=True)
    motor_efficiency = Variable(
        FRACTION,
        "efficiency of the motor",
        default=1,
        yields_to=NOTHING,
        unless=["motor_power"],
        limits=(0.01, 1),
    )
    motor_power = Variable(POWER, "electric power taken; zero if a shaft drives it")
    tap_share = Variable(
        FRACTION,
        "the share of the rise that lies before the tap",
        default=0.5,
        unless=["tap.p", "tap.thermal"],
        yields_to=NOTHING,
        limits=(0, 1),
        when="tap",
    )

    def equations(self) -> Equations:
        inlet, outlet, seal, tap = self.inlet, self.outlet, self.seal, self.tap
        self.curves = self._include_curves()
        for number, leak in enumerate(self.leak, start=1):
            self.include(f"leak{number}", LeakOff(leak, inlet, seal.h if seal else inlet.h))
        leaked, tapped = sum(leak.m for leak in self.leak), tap.m if tap else 0
        gain = seal.energy - seal.m * inlet.h - sum(f.m * (f.h - inlet.h) for f in self.leak)
        suction = inlet.h + gain / ca.fmax(outlet.m + tapped, _LEAST_FLOW)
        ideal = inlet.isentropic(outlet.p).h - inlet.h
        pumped = outlet.m + (tapped * self.tap_share if tap else 0)
        self.scope.resemble(outlet.p, inlet.p, 20)
        yield "mass balance", outlet.m, inlet.m + seal.m - leaked - tapped
        yield "pressure rise", self.pressure_rise, outlet.p - inlet.p
        yield "enthalpy rise", outlet.h, suction + self.enthalpy_rise
        yield "efficiency", self.efficiency * self.enthalpy_rise, ideal
        yield "power", self.power, pumped * self.enthalpy_rise
        if self.is_on_a_shaft:
            yield "motor", self.motor_power, 0
            self.require(
                self.motor_efficiency - 1,
                "a shaft drives it, so motor_efficiency has no effect. Remove that value.",
                code=Code.IMPLAUSIBLE,
            )
        else:
            yield "motor", self.motor_power, self.power / self.motor_efficiency
        if tap:
            yield "tap pressure", tap.p, inlet.p + self.tap_share * self.pressure_rise
            yield "tap enthalpy", tap.h, suction + self.tap_share * self.enthalpy_rise
        self.require(
            self.pressure_rise + 1e-3,
            "the pressure falls through it, from {} to {}. Check the pressures on both sides.",
            (inlet.p, PRESSURE),
            (outlet.p, PRESSURE),
            code=Code.OUT_OF_LIMITS,
        )
        self.require(
            # A rise of exactly zero is the usual way to leave a small pump's work out.
            ca.fmax(self.enthalpy_rise - ideal + 1e-3, -ca.fabs(self.enthalpy_rise)),
            "an enthalpy rise of {} is less than the {} that a perfect pump needs. Check its "
            "outlet temperature, or give its efficiency instead.",
            (self.enthalpy_rise, ENTHALPY),
            (ideal, ENTHALPY),
            code=Code.SECOND_LAW,
        )
        self.require(
            1e-3 - inlet.state.dryness,
            "there is steam in its suction. Check the pressure and temperature at its inlet.",
            code=Code.WRONG_PHASE,
        )

    @property
    def is_on_a_shaft(self) -> bool:
        return any(self.name in other.shaft_members() for other in self.site.components.values())

    def _include_curves(self) -> PumpCurves | None:
        if self.head_curve:
            heads = None if isinstance(self.head_curve, str) else self.head_curve
            options = heads, self.efficiency_curve, self.variable_speed
            curves = PumpCurves(*options, (self.inlet, self.outlet), self.efficiency)
            return self.include("curves", curves)
        if self.efficiency_curve or self.variable_speed:
            raise InputError('give it a head_curve too: the maker\'s points, or "typical".')
        return None

    def auxiliary_power(self) -> Expr:
        return self.motor_power

    def shaft_power(self) -> Expr:
        return -self.power

    def kept(self, parent: Parent) -> Roles:
        outlet, rise = self.outlet, self.enthalpy_rise
        ways = [self.efficiency, rise, self.power, self.motor_power, *outlet.thermal]
        if 0 < parent[rise] < _SLIGHT_RISE and not self.seal:
            ways = [way for way in ways if way is not outlet.T]
            yield alias(self.inlet.T, outlet.T)
        # A rise of exactly zero is the usual way to leave a small pump's work out.
        idle = abs(parent[rise]) < 1e-6 and not parent.fixes(self.efficiency)
        usual = rise if idle else self.efficiency
        yield hardware(self.curves.efficiency_level if self.curves else usual, *ways)
        yield hardware(self.motor_efficiency)
        if self.curves and not self.variable_speed:
            yield alias(outlet.p, self.pressure_rise)
        elif parent.fixes(self.pressure_rise):
            yield hardware(self.pressure_rise, across=(self.inlet.p, outlet.p), as_given=True)
        else:
            yield alias(outlet.p, self.pressure_rise)
            yield setting(outlet.p, say=Say.ANY if self.curves else Say.PUMP)
        if tap := self.tap:
            yield hardware(self.tap_share, tap.p, *tap.thermal, pressure=tap.p, say=Say.GOVERNOR)


class DriveTurbine(OnShaft):
    """A turbine that takes whatever steam the machines on its `shaft` need."""

    symbol = "drive turbine"
    inlet = Inlet(WATER, usually=VAPOUR)
    outlet = Outlet(WATER, usually=WET)
    efficiency = Variable(
        FRACTION,
        "isentropic efficiency, from behind the valves",
        nominal=0.8,
        limits=(0.01, 1),
        headline=True,
    )
    valve_loss = loss_fraction(
        "pressure lost in the inlet line and valves, as a share of inlet pressure"
    )
    power = Variable(POWER, "power given up by the steam", energy=-1, headline=True)

    def equations(self) -> Equations:
        inlet, outlet = self.inlet, self.outlet
        admitted = inlet.at(inlet.p * (1 - self.valve_loss), h=inlet.h)
        ideal = inlet.at(outlet.p, s=admitted.s, near=outlet.state)
        yield from self.speed_equations()
        yield "mass balance", outlet.m, inlet.m
        yield "efficiency", outlet.h, inlet.h - self.efficiency * (inlet.h - ideal.h)
        yield "power", self.power, inlet.m * (inlet.h - outlet.h)
        yield "shaft balance", self.power, self.mechanical_loss - self.net_shaft_power()
        self.require(
            outlet.h - ideal.h + 1e-3,
            "its efficiency is {}, which is above 100 %. Check its steam flow, its exhaust state "
            "and the power that it supplies.",
            (self.efficiency, FRACTION),
            code=Code.SECOND_LAW,
        )

    def energy_added(self) -> Expr:
        return -self.power

    def shaft_outflow(self) -> Expr:
        return self.mechanical_loss - self.power

    def kept(self, parent: Parent) -> Roles:
        inlet, results = self.inlet, [self.power, *self.outlet.thermal]
        yield hardware(self.efficiency, inlet.m, *results, flow=inlet.m)
        yield setting(self.speed)
        yield setting(self.outlet.p, say=Say.ANY)
