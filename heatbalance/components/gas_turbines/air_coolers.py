"""Coolers for a gas turbine's inlet air and cooling air."""

import casadi as ca

from heatbalance.components.base import Equations, Holds, Part, UnlessFixed
from heatbalance.components.common.gas_flow import composed, ideal_gas
from heatbalance.components.common.piping import LosesPressure, Resists
from heatbalance.components.declarations import Hold, Inlet, Outlet, Variable
from heatbalance.components.flow import Flow
from heatbalance.components.gas_turbines.ambient import WEATHER
from heatbalance.components.roles import Kept, Parent, Roles, hardware, setting
from heatbalance.components.traits import GasCooler, InLine
from heatbalance.errors import InputError
from heatbalance.properties.algebra import margin_within
from heatbalance.properties.fluid import GAS
from heatbalance.properties.gas import humid_air
from heatbalance.properties.gas.saturation import saturation_pressure
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import FRACTION, HEAT_FLOW, MASS_FLOW, NUMBER, POWER, TEMPERATURE

_FREEZING = 273.15


def warn_of_ice(cooler: Part, water: Expr, T: Expr) -> None:
    """Warn if there is a flow of `water`, and it is below freezing at `T`."""
    cooler.require(
        ca.fmax(T - _FREEZING, 1e-6 - water),
        "its water would freeze at {}, and ice is not modelled. "
        "Take it out of service for this case.",
        (T, TEMPERATURE),
        code=Code.IMPLAUSIBLE,
    )


def _kept_cooling(parent: Parent, outlet: Flow, duty: Expr) -> Kept:
    """A cooler is controlled to its outlet temperature, unless it was given its duty."""
    if parent.fixes(duty):
        return setting(duty, *outlet.thermal, as_given=True)
    return setting(outlet.T, duty, *outlet.thermal)


class _Conditioner(Resists, InLine):
    """Changes the water in a gas, and leaves the rest of it alone."""

    inlet = Inlet(GAS)
    outlet = Outlet(GAS, own_composition=True)
    relative_humidity = Variable(
        FRACTION, "relative humidity at the outlet, over liquid water", limits=(0, 1)
    )

    def equations(self) -> Equations:
        before, after, gas = self.inlet, self.outlet, ideal_gas(self.inlet.fluid)
        if gas.burns:
            raise InputError("it takes air or combustion gas, not a fuel.")
        if not gas.ideal:
            raise InputError("it cannot take the droplets of a Fogger. Put it ahead of the Fogger.")
        water = after.composition["water"]
        for name, fraction in after.composition.items():
            self.scope.resemble(fraction, before.composition[name])
        self.scope.resemble(after.T, before.T)
        wet_in, wet_out = (humid_air.humidity_ratio(gas, f.composition) for f in (before, after))
        yield "dry gas", after.m * (1 + wet_in), before.m * (1 + wet_out)
        yield from composed(after, humid_air.moistened(before.composition, water))
        yield "humidity", self.relative_humidity * saturation_pressure(after.T), water * after.p
        yield from self.resistance_equations(before, after.p)


class EvaporativeCooler(_Conditioner):
    """Cools air towards its wet bulb by evaporating water: wetted media, or a fine spray."""

    symbol = "evaporative cooler"
    effectiveness = Variable(
        FRACTION,
        "cooling, as a share of the wet-bulb depression",
        nominal=0.85,
        limits=(0, 1),
        wears=0.2,
    )
    wet_bulb = Variable(TEMPERATURE, "wet bulb of the entering air", limits=WEATHER)
    evaporation = Variable(MASS_FLOW, "water that the air takes up", limits=POSITIVE)
    water_temperature = Variable(
        TEMPERATURE, "temperature of the make-up water; by default the wet bulb"
    )

    def _water(self) -> Expr:
        return self.evaporation * humid_air.condensed_enthalpy(self.water_temperature)

    def equations(self) -> Equations:
        before, after, gas = self.inlet, self.outlet, ideal_gas(self.inlet.fluid)
        self.scope.resemble(self.wet_bulb, before.T, 0.99)
        self.scope.resemble(self.evaporation, before.m, 0.003)
        warn_of_ice(self, self.evaporation, self.wet_bulb)
        self.require(
            margin_within(self.effectiveness, 0, 1) + 1e-6,
            "evaporation can only cool the air, and no lower than its wet bulb of {}. "
            "For more water than the air can hold, use a Fogger.",
            (self.wet_bulb, TEMPERATURE),
            code=Code.SECOND_LAW,
        )
        yield from super().equations()
        yield (
            "wet bulb",
            *humid_air.adiabatic_saturation(
                self.scope, gas, before.p, before.h, before.composition, self.wet_bulb, ice=False
            ),
        )
        yield "effectiveness", after.T, before.T - self.effectiveness * (before.T - self.wet_bulb)
        yield UnlessFixed("water temperature", self.water_temperature, self.wet_bulb)
        yield "mass balance", after.m, before.m + self.evaporation
        yield "energy balance", after.energy, before.energy + self._water()

    def _results(self) -> list[Expr]:
        return [self.evaporation, self.relative_humidity, *self.outlet.thermal]

    def kept(self, parent: Parent) -> Roles:
        yield self.kept_loss(parent)
        yield setting(self.effectiveness, *self._results())

    def out_of_service(self) -> Holds:
        yield Hold(self.effectiveness, frees=self._results(), value=0)

    def mass_added(self) -> Expr:
        return self.evaporation

    def energy_added(self) -> Expr:
        return self._water()


class Chiller(_Conditioner):
    """Cools air on a coil, and drains what condenses. Give its outlet temperature or its duty.

    Its `power` comes off `plant.net_power`, and not off `plant.power`.
    """

    symbol = "cooler"
    duty = Variable(HEAT_FLOW, "heat removed, latent heat included", limits=POSITIVE, headline=True)
    condensate = Variable(MASS_FLOW, "water drained, at the outlet temperature")
    cop = Variable(
        NUMBER,
        "coefficient of performance: duty divided by power",
        limits=POSITIVE,
        optional=True,
        label="COP",
    )
    power = Variable(POWER, "power taken by the refrigerator, if `cop` is given", headline=True)

    def equations(self) -> Equations:
        before, after = self.inlet, self.outlet
        self.scope.resemble(self.condensate, before.m, 0.001)
        warn_of_ice(self, self.condensate, after.T)
        self.require(
            before.T - after.T + 1e-6,
            "it warms the air from {} to {}. Take it out of service on so cold a day.",
            (before.T, TEMPERATURE),
            (after.T, TEMPERATURE),
            code=Code.IMPLAUSIBLE,
        )
        yield from super().equations()
        water = ca.fmin(before.composition["water"], saturation_pressure(after.T) / after.p)
        yield "condensation", after.composition["water"], water
        yield "mass balance", after.m, before.m - self.condensate
        yield "energy balance", after.energy, before.energy + self.energy_added()
        yield "power", self.power * self.cop, self.duty

    def kept(self, parent: Parent) -> Roles:
        yield self.kept_loss(parent)
        yield _kept_cooling(parent, self.outlet, self.duty)
        yield hardware(self.cop, self.power)

    def out_of_service(self) -> Holds:
        yield Hold(self.duty, frees=[self.power, *self.outlet.thermal], value=0)

    def auxiliary_power(self) -> Expr:
        return self.power

    def mass_added(self) -> Expr:
        return -self.condensate

    def energy_added(self) -> Expr:
        return -self.duty - self.condensate * humid_air.condensed_enthalpy(self.outlet.T)


class AirCooler(LosesPressure, GasCooler):
    """Takes heat out of the model from a gas, such as turbine cooling air.

    Give its outlet temperature or its duty; it keeps the same off design.
    """

    inlet = Inlet(GAS)
    outlet = Outlet(GAS)
    duty = Variable(HEAT_FLOW, "heat removed", energy=-1, limits=POSITIVE, headline=True)

    def equations(self) -> Equations:
        before, after = self.inlet, self.outlet
        self.scope.resemble(after.T, before.T, 0.8)
        self.require(
            before.h - after.h + 1e-3,
            "it heats the gas, to {}. Check its outlet temperature, or take it out of service.",
            (after.T, TEMPERATURE),
            code=Code.IMPLAUSIBLE,
        )
        yield "mass balance", after.m, before.m
        yield "energy balance", self.duty, before.m * (before.h - after.h)
        yield from self.pressure_equations(before.p, after.p)

    def kept(self, parent: Parent) -> Roles:
        yield self.kept_loss(parent)
        yield _kept_cooling(parent, self.outlet, self.duty)

    def out_of_service(self) -> Holds:
        yield Hold(self.duty, frees=self.outlet.thermal, value=0)
