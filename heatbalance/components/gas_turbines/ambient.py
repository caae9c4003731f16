"""The atmosphere, and the ducts that lead from it and back to it."""

from abc import ABC
from dataclasses import replace

import casadi as ca

from heatbalance.components.base import Equations
from heatbalance.components.common.composition import Analysed, Analysis, analysis
from heatbalance.components.common.gas_flow import composed, ideal_gas, site_gas
from heatbalance.components.common.piping import Resists
from heatbalance.components.common.supply import Supply
from heatbalance.components.declarations import (
    Inlet,
    Option,
    Outlet,
    Variable,
    one_of,
)
from heatbalance.components.roles import Parent, Roles, Say, setting
from heatbalance.components.traits import Atmosphere, Boundary, GasDuct, InLine
from heatbalance.errors import InputError
from heatbalance.properties.fluid import GAS, Fluid
from heatbalance.properties.gas import humid_air
from heatbalance.properties.gas.saturation import saturation_pressure
from heatbalance.properties.gas.species import AIR
from heatbalance.schema.fields import quantity
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import (
    AREA,
    FRACTION,
    HEAT_FLOW,
    LENGTH,
    NUMBER,
    PRESSURE,
    PRESSURE_DIFFERENCE,
    TEMPERATURE,
)

_INCOMPRESSIBLE = 0.05
"""Of the total pressure: Mach 0.27, where ½ ρ v² is 2 % low."""
WEATHER = (150.0, 373.0)
"""K. The bounds of a wet bulb or a dew point."""


class Ambient(Analysed, Supply, Atmosphere):
    """Supplies humid air.

    Give `T`; `p` or `altitude`; and one of `relative_humidity`, `wet_bulb`, `dew_point` and
    `humidity_ratio`. The others are results. Dry air has no dew point. Off design it keeps its
    pressure and relative humidity, unless the case states them anew in any of these ways.
    """

    outlet = Outlet(GAS, of=None)
    dry_air = Option(
        Analysis(humid_air.DRY_AIR),
        "mole fractions of nitrogen, oxygen, argon and carbon_dioxide; by default as in ISO 2314",
        analysis(humid_air.DRY_AIR),
    )
    below_freezing = Option(
        "ice",
        'what humidity refers to below 0 °C: "ice", or supercooled "water" as in weather reports',
        one_of("ice", "water"),
    )
    p = Variable(PRESSURE, "barometric pressure", nominal=1e5)
    T = Variable(TEMPERATURE, "dry-bulb temperature", nominal=288.15)
    altitude = Variable(
        LENGTH, "altitude at which the standard atmosphere has this pressure", limits=(-2e3, 11e3)
    )
    relative_humidity = Variable(
        FRACTION,
        "vapour pressure as a share of the saturation pressure",
        nominal=0.6,
        limits=(0, 1),
        overshoot=0.02,
    )
    wet_bulb = Variable(
        TEMPERATURE, "wet bulb: the temperature of adiabatic saturation", limits=WEATHER
    )
    dew_point = Variable(TEMPERATURE, "dew point, or frost point over ice", limits=WEATHER)
    humidity_ratio = Variable(NUMBER, "mass of water per mass of dry air", limits=(0, 1))

    def fluid_leaving(self, port: object, entering: object) -> Fluid:
        return site_gas(self.site, AIR)

    def equations(self) -> Equations:
        air, gas, ice = self.outlet, ideal_gas(self.outlet.fluid), self.below_freezing == "ice"
        water = air.composition["water"]
        vapour = water * air.p
        self._start_and_check(vapour)
        if barometer := self.site.settings.barometer:
            self.require(
                0.01 - ca.fabs(self.p / barometer - 1),
                "its pressure is {}, but gauge pressures in the model file count from the model's "
                "barometer of {}. Give this case's pressures as absolute ones.",
                (self.p, PRESSURE),
                (ca.SX(barometer), PRESSURE),
                code=Code.IMPLAUSIBLE,
            )
        yield "pressure", air.p, self.p
        yield "temperature", air.T, self.T
        yield "standard atmosphere", self.p, humid_air.standard_pressure(self.altitude)
        yield from composed(air, humid_air.moistened(self.normalised("dry_air"), water))
        yield "relative humidity", self.relative_humidity * saturation_pressure(air.T, ice), vapour
        yield "dew point", ca.log(saturation_pressure(self.dew_point, ice)), ca.log(vapour)
        yield "humidity ratio", self.humidity_ratio, humid_air.humidity_ratio(gas, air.composition)
        yield (
            "wet bulb",
            *humid_air.adiabatic_saturation(
                self.scope, gas, air.p, air.h, air.composition, self.wet_bulb, ice
            ),
        )

    def _start_and_check(self, vapour: Expr) -> None:
        system, water = self.scope.system, self.outlet.composition["water"]
        self.scope.resemble(water, self.relative_humidity, 0.01)
        for lower in (self.wet_bulb, self.dew_point):
            system[lower].bounds = (100.0, 640.0)
            self.scope.resemble(lower, self.T, 0.99)
        self.refuse(
            water + 1e-12,
            "a wet bulb of {} is lower than perfectly dry air has at {}. Check both temperatures.",
            (self.wet_bulb, TEMPERATURE),
            (self.T, TEMPERATURE),
        )
        self.refuse(
            ca.fmin((1 + 1e-6) * saturation_pressure(self.T), 0.95 * self.p) - vapour,
            "air at {} and {} cannot hold this much water (relative humidity {}). "
            "Check the humidity; a wet bulb or dew point cannot be above the dry bulb.",
            (self.T, TEMPERATURE),
            (self.p, PRESSURE),
            (self.relative_humidity, FRACTION),
        )

    def kept(self, parent: Parent) -> Roles:
        humidities = [self.wet_bulb, self.dew_point, self.humidity_ratio]
        yield setting(self.p, self.altitude, say=Say.ATMOSPHERE)
        yield setting(self.T, *self.outlet.thermal)
        yield setting(self.relative_humidity, *humidities, self.outlet.composition["water"])


class Duct(Resists, GasDuct, InLine):
    """A filter, silencer or diffuser: loses pressure, and no heat.

    The pressures of streams are total ones. With an `outlet_area`, a static reading can be given.
    """

    inlet = Inlet(GAS)
    outlet = Outlet(GAS)
    outlet_area = Option[float | None](
        None, "area of the section where the static pressure is measured", quantity(AREA, 1e-4, 1e3)
    )
    dynamic_pressure = Variable(
        PRESSURE_DIFFERENCE, "dynamic pressure ½ ρ v² at `outlet_area`", when="outlet_area"
    )
    static_pressure = Variable(
        PRESSURE, "absolute static pressure at `outlet_area`", when="outlet_area"
    )
    static_pressure_drop = Variable(
        PRESSURE_DIFFERENCE, "inlet pressure minus the static pressure", when="outlet_area"
    )

    def equations(self) -> Equations:
        before, after = self.inlet, self.outlet
        yield "mass balance", after.m, before.m
        if before.fluid.ideal:
            yield "energy balance", after.T, before.T
        else:
            yield "energy balance", after.h, before.h
        yield from self.resistance_equations(before, after.p)
        if area := self.outlet_area:
            self.require(
                _INCOMPRESSIBLE - self.dynamic_pressure / after.p,
                "its dynamic pressure of {} is too high for ½ ρ v² to hold. Check its area.",
                (self.dynamic_pressure, PRESSURE_DIFFERENCE),
                code=Code.LAW_STRETCHED,
            )
            # ISO 2314, 6.4.2.2: from the mean velocity, and the density at the static pressure.
            volume = after.v * after.p / self.static_pressure
            self.scope.resemble(self.static_pressure, after.p)
            readings = [self.static_pressure, self.static_pressure_drop]
            self.scope.system[self.pressure_loss].unless.extend(readings)
            yield "dynamic pressure", self.dynamic_pressure, (after.m / area) ** 2 * volume / 2
            yield "total pressure", after.p, self.static_pressure + self.dynamic_pressure
            yield "static drop", self.static_pressure_drop, before.p - self.static_pressure

    def kept(self, parent: Parent) -> Roles:
        loss = self.kept_loss(parent)
        readings = [self.static_pressure, self.static_pressure_drop]
        yield replace(loss, stands_for=[*loss.stands_for, *readings])


class OpensToAir(Boundary, ABC):
    """Where gas leaves for the atmosphere."""

    inlet = Inlet(GAS)
    ambient = Option("", "the Ambient that it opens to, if the model has several", str)

    def atmosphere(self) -> Atmosphere:
        found = [self.other(self.ambient)] if self.ambient else self.site.components.values()
        choices = [component for component in found if isinstance(component, Atmosphere)]
        if not choices and not self.ambient:
            raise InputError(
                "it needs an Ambient. Or use a Sink, and give the gas's pressure there."
            )
        if len(choices) != 1:
            raise InputError('name the Ambient component that it opens to: ambient = "NAME".')
        return choices[0]

    def mass_added(self) -> Expr:
        return -self.inlet.m

    def energy_added(self) -> Expr:
        return -self.inlet.energy


class Stack(Resists, GasDuct, OpensToAir):
    """Returns gas to the atmosphere. Its pressure drop is the exhaust loss."""

    symbol = "stack"
    loss = Variable(HEAT_FLOW, "sensible heat of the gas above the ambient temperature")

    def equations(self) -> Equations:
        gas, outside = self.inlet, self.atmosphere()
        cooled = ideal_gas(gas.fluid).at(self.scope, outside.p, outside.T, gas.composition)
        yield from self.resistance_equations(gas, outside.p)
        yield "loss", self.loss, gas.m * (gas.h - cooled.h)

    def kept(self, parent: Parent) -> Roles:
        yield self.kept_loss(parent)
