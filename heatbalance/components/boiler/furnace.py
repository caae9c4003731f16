"""What the furnaces for all fuels share: the fuel that a boiler's heat takes."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import casadi as ca

from heatbalance.components.base import Component, Equations, Part
from heatbalance.components.boiler.combustion import (
    OXYGEN_IN_AIR,
    REFERENCE,
    Combustion,
    latent_heat,
)
from heatbalance.components.boiler.gas_path import AirHeater, FlueGas
from heatbalance.components.boiler.losses import Credits, Losses
from heatbalance.components.common.composition import Analysed
from heatbalance.components.common.gas_flow import ideal_gas
from heatbalance.components.declarations import NOTHING, Inlet, Option, Variable, none_unless
from heatbalance.components.roles import Parent, Roles, alias, found, hardware, setting
from heatbalance.components.traits import SteamReheater, SteamSupply
from heatbalance.errors import InputError, listing
from heatbalance.properties.fluid import GAS, TRICKLE, Composition
from heatbalance.properties.gas.humid_air import humidity_ratio
from heatbalance.schema.fields import flag, names
from heatbalance.schema.messages import at
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import (
    ENTHALPY,
    FRACTION,
    HEAT_FLOW,
    MASS_FLOW,
    POWER,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
)

_HEATING_VALUES = (1e6, 150e6)
_EFFICIENCIES = (0.2, 1.1)


class Furnace(Analysed, ABC):
    """Burns fuel to give boilers and reheaters their duty."""

    symbol = "furnace"
    shows_net_totals = True
    pieces: ClassVar[Mapping[str, type[Part]]] = {
        "flue_gas": FlueGas,
        "air_heater": AirHeater,
        "losses": Losses,
        "credits": Credits,
    }
    air = Inlet(GAS, "combustion air from an Ambient; the furnace sets its flow")
    heats: Option[tuple[str, ...]] = Option(
        (), "the boilers and reheaters that it heats; by default all", names
    )
    has_air_heater = Option(True, "false if the gas goes from the economiser to the stack", flag)

    fuel_flow = Variable(MASS_FLOW, "fuel flow, as fired", limits=POSITIVE, headline=True)
    hhv = Variable(
        ENTHALPY, "higher heating value at 25 °C", nominal=3e7, limits=_HEATING_VALUES, label="HHV"
    )
    lhv = Variable(ENTHALPY, "lower heating value at 25 °C", limits=_HEATING_VALUES, label="LHV")
    fuel_temperature = Variable(
        TEMPERATURE,
        "temperature of the fuel as supplied",
        default=REFERENCE,
        yields_to=NOTHING,
        limits=(220, 700),
    )
    air_temperature = Variable(
        TEMPERATURE, "air temperature after the fans and any steam coils", nominal=300
    )
    air_preheat = none_unless(
        TEMPERATURE_DIFFERENCE,
        "temperature rise of the air in the fans and steam coils",
        "air_temperature",
        limits=(-20, 200),
    )
    output = Variable(HEAT_FLOW, "heat taken up by the water and steam", limits=POSITIVE)
    surface_heat_loss = Variable(
        HEAT_FLOW, "heat lost by radiation and convection", limits=POSITIVE
    )
    credited_power = none_unless(
        POWER, "power of the mills, pumps and fans that counts as a credit", limits=POSITIVE
    )
    efficiency_hhv = Variable(
        FRACTION,
        "PTC 4's fuel efficiency: the output divided by the fuel's heat on the HHV",
        nominal=0.88,
        limits=_EFFICIENCIES,
        label="Efficiency, HHV",
        headline=True,
    )
    efficiency_lhv = Variable(
        FRACTION,
        "the output divided by the fuel's heat on the LHV",
        limits=_EFFICIENCIES,
        label="Efficiency, LHV",
    )

    fuel: Composition
    """Its ultimate analysis."""

    @abstractmethod
    def fuel_equations(self) -> Equations:
        """Sets `fuel`, and states whatever else belongs to this kind of fuel."""

    @abstractmethod
    def fuel_enthalpy(self) -> Expr:
        """The sensible heat of one kilogram."""

    def unburned_carbon(self) -> Expr:
        """For each kilogram of fuel."""
        return 0.0

    def residue_heat(self, economiser: Expr, outlet: Expr) -> Expr:
        """For each kilogram of fuel, from the gas's temperatures at those two places."""
        return 0.0

    def equations(self) -> Equations:
        yield from self.fuel_equations()
        self.flue_gas = gas = self.include("flue_gas", FlueGas())
        humidity = humidity_ratio(ideal_gas(self.air.fluid), self.air.composition)
        burnt = Combustion(self.fuel, self.unburned_carbon(), humidity, gas.excess_air)
        leaving, leakage = gas.T, 0.0
        if self.has_air_heater:
            self.air_heater = heater = self.include("air_heater", AirHeater())
            leaving, leakage = heater.undiluted_temperature, heater.leakage
            yield from heater.heater_equations(burnt, gas.T, self.air_temperature)
        air = burnt.dry_air + burnt.air_moisture + leakage * burnt.wet_gas
        yield from gas.gas_equations(burnt, self.fuel_flow, self.output)
        yield "air flow", self.air.m, self.fuel_flow * air
        yield "air temperature", self.air_temperature, self.air.T + self.air_preheat
        yield "lower heating value", self.lhv, self.hhv - latent_heat(self.fuel)
        yield "output", self.output, sum(each.plant_heat_input() for each in self.heated())
        yield from self._efficiency(burnt, leaving)
        self._check()
        self._note_unheated()

    def _efficiency(self, burnt: Combustion, leaving: Expr) -> Equations:
        gas, fired = self.flue_gas, self.fuel_flow * self.hhv
        self.losses = losses = self.include("losses", Losses())
        credits = self.include("credits", Credits())
        residue = self.residue_heat(gas.T, leaving)
        work = self.credited_power / (self.fuel_flow + TRICKLE)
        # A stated efficiency leaves the rest to the unmeasured loss.
        self.scope.system[losses.unmeasured].unless += [self.efficiency_hhv, self.efficiency_lhv]
        self.scope.resemble(self.fuel_flow, self.output, 4e-8)
        yield from losses.loss_equations(burnt, leaving, gas.carbon_monoxide, residue, self.hhv)
        yield from credits.credit_equations(
            burnt, self.air_temperature, self.fuel_enthalpy(), work, self.hhv
        )
        yield "surface loss", self.surface_heat_loss, losses.surface * fired
        yield "efficiency", self.efficiency_hhv, 1 - losses.total + credits.total
        yield (
            "efficiency on the LHV",
            self.efficiency_lhv,
            self.efficiency_hhv * self.hhv / self.lhv,
        )
        yield "fuel flow", self.fuel_flow, self.output / (self.efficiency_hhv * self.hhv)

    def _check(self) -> None:
        air = self.air.composition
        oxygen = air["oxygen"] / (1 - air["water"])
        self.refuse(
            0.002 - ca.fabs(oxygen - OXYGEN_IN_AIR),
            "its air has {} of oxygen. The loss method is for fresh air, so take it from an "
            "Ambient.",
            (oxygen, FRACTION),
        )
        self.require(
            self.losses.unmeasured + 1e-9,
            "its unmeasured loss is {}, so its efficiency is higher than its other losses allow. "
            "Check whether the efficiency is on the HHV or the LHV.",
            (self.losses.unmeasured, FRACTION),
            code=Code.SECOND_LAW,
        )

    def _note_unheated(self) -> None:
        components = self.site.components.values()
        heated = [each for f in components if isinstance(f, Furnace) for each in f._named()]
        if missed := [each.name for each in components if _takes_heat(each) and each not in heated]:
            self.note(
                f"no furnace heats {listing(missed)}, so plant.fuel_input includes no boiler "
                "losses for that duty."
            )

    def _named(self) -> list[Component]:
        if self.heats:
            return [self.other(name) for name in self.heats]
        return [each for each in self.site.components.values() if _takes_heat(each)]

    def heated(self) -> list[Component]:
        """The boilers and reheaters whose duty it supplies."""
        furnaces = [each for each in self.site.components.values() if isinstance(each, Furnace)]
        with at("heats"):
            own = self._named()
            if wrong := [each.name for each in own if not _takes_heat(each)]:
                raise InputError(f"it can heat only boilers and reheaters, not {listing(wrong)}.")
            if not own:
                raise InputError("there is nothing to heat. Add a Boiler.")
            others = [each for f in furnaces if f is not self for each in f._named()]
            if twice := [each.name for each in own if each in others]:
                raise InputError(
                    f"two furnaces heat {listing(twice)}. Tell each what it heats, "
                    'as in heats = ["boiler", "reheater"].'
                )
        return own

    def fuel_beyond_heat_input(self) -> Expr:
        higher = self.site.settings.heating_value == "HHV"
        return self.fuel_flow * (self.hhv if higher else self.lhv) - self.output

    def kept(self, parent: Parent) -> Roles:
        yield found(flow=self.air.m)
        yield hardware(self.surface_heat_loss, self.losses.surface)
        yield setting(self.fuel_temperature)
        yield from self.kept_fuel()
        for boiler in [each for each in self.heated() if isinstance(each, SteamSupply)][:1]:
            yield alias(boiler.plant_heat_input(), self.fuel_flow, self.output)

    def kept_fuel(self) -> Roles:
        """What settles the heating value off design."""
        yield setting(self.hhv, self.lhv)

    def mass_added(self) -> Expr:
        return -self.air.m

    def energy_added(self) -> Expr:
        # The boilers count the heat that reaches the steam. The rest goes up the stack.
        return -self.air.energy


def _takes_heat(component: Component) -> bool:
    steam = isinstance(component, SteamSupply | SteamReheater)
    return steam and component.plant_heat_input() is not None
