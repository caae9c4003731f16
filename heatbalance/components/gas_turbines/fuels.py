"""Supplies of gas and liquid fuel."""

import casadi as ca

from heatbalance.components.base import Equations
from heatbalance.components.common.base_conditions import (
    STANDARD_FLOW,
    BaseConditions,
    read_base_conditions,
)
from heatbalance.components.common.composition import Analysed, Analysis, analysis
from heatbalance.components.common.gas_flow import composed, ideal_gas
from heatbalance.components.common.heating_value import check_heating_value, heating_value_factor
from heatbalance.components.common.supply import Supply
from heatbalance.components.declarations import (
    NOTHING,
    STATES,
    Option,
    Outlet,
    Variable,
)
from heatbalance.components.roles import Parent, Roles, Say, alias, setting
from heatbalance.components.traits import Boundary, Firing, FuelSupply, SteamSupply
from heatbalance.properties.algebra import margin_within
from heatbalance.properties.fluid import GAS, Composition, Fluid
from heatbalance.properties.gas import combustion
from heatbalance.properties.gas.fuel_gas import FuelGas, sensible_heat
from heatbalance.properties.gas.ideal_gas import LHV, IdealGas
from heatbalance.properties.gas.liquid_fuel import (
    CP,
    ELEMENTS,
    SLOPE,
    USUAL_DENSITY,
    VOLUME,
    FuelOil,
)
from heatbalance.properties.gas.species import DATUM, FUEL, OTHER_FUELS, gas_table
from heatbalance.schema.fields import quantity
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units import kinds
from heatbalance.units.kinds import ENTHALPY, FRACTION, NUMBER, Kind

WOBBE_INDEX = Kind("Wobbe index", "J/m³", "MJ/m³", "Btu/ft³", 1e6)
HEAT_PER_VOLUME = Kind("heating value per volume", "J/m³", "MJ/m³", "Btu/ft³", 1e6)
DENSITY_SLOPE = Kind("density per degree", "kg/(m³ K)", "kg/(m³ K)", "lbm/(ft³ °R)", 0.1)
_GASES = (*FUEL, *OTHER_FUELS)
_IMPURITIES = ("water", "ash")
_HEATING_VALUES = (0.0, 150e6)


class _Fuel(Analysed, Supply, FuelSupply):
    outlet = Outlet(of=None)
    T = Variable(
        kinds.TEMPERATURE,
        "supply temperature",
        default=DATUM,
        unless=["sensible_heat", "outlet.thermal"],
        yields_to=STATES,
    )
    p = Variable(
        kinds.PRESSURE,
        "supply pressure; give it for a gas that is heated, throttled or compressed",
        default=50e5,
        yields_to=(kinds.PRESSURE,),
    )
    lhv = Variable(
        ENTHALPY, "lower heating value at 15 °C", nominal=45e6, limits=_HEATING_VALUES, label="LHV"
    )
    hhv = Variable(ENTHALPY, "higher heating value at 15 °C", limits=_HEATING_VALUES, label="HHV")
    sensible_heat = Variable(ENTHALPY, "enthalpy above 15 °C; for a gas, that of the ideal gas")
    heat_input = Variable(
        kinds.HEAT_FLOW, "fuel flow × (LHV + sensible heat), as in ISO 2314, equation 5"
    )

    def supply_equations(self, composition: Composition) -> Equations:
        fuel, table = self.outlet, gas_table(self.site.settings.gas)
        latent = combustion.latent_heat_of_products(table, (fuel.fluid, 1.0, fuel.composition))
        yield "pressure", fuel.p, self.p
        yield "temperature", fuel.T, self.T
        yield from composed(fuel, {**composition, LHV: self.lhv})
        yield "higher heating value", self.hhv, self.lhv + latent
        yield "sensible heat", self.sensible_heat, sensible_heat(fuel.state)
        yield "heat input", self.heat_input, fuel.m * (self.lhv + self.sensible_heat)

    def plant_heat_input(self) -> Expr:
        """Nothing, if it is only warmed on its way to a boiler whose duty is counted already."""
        supplies = (c for c in self.site.components.values() if isinstance(c, SteamSupply))
        is_counted = any(supply.plant_heat_input() is not None for supply in supplies)
        return None if is_counted and self.site.passes_through(self) else self.heat_input

    def measures_of_load(self) -> list[Expr]:
        return [self.heat_input]

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        yield setting(self.T, self.sensible_heat, *self.outlet.thermal)
        yield setting(self.p, say=Say.SUPPLY)


class GasFuel(_Fuel):
    """Supplies a fuel gas: a real gas, unless it is only metered and burnt.

    Each species is a variable, such as `fuel.methane`, whose default is in `composition`:
    methane, ethane, propane, isobutane, n_butane, isopentane, n_pentane, hexane, heptane, octane,
    hydrogen, carbon_monoxide, hydrogen_sulfide, nitrogen, oxygen, argon, carbon_dioxide, water and
    helium. These are there only if the analysis lists them: ethylene, propylene, butene, isobutene,
    cis_butene, trans_butene, butadiene, acetylene and ammonia. `total` is the sum of all. A given
    heating value overrides the computed one.
    """

    outlet = Outlet(GAS, of=None)
    composition = Option[Analysis | None](None, "mole fractions; required", analysis(_GASES))
    blend = Option[Analysis | None](
        None, 'a second gas to mix in, such as { hydrogen = "100 %" }', analysis(_GASES)
    )
    base_conditions = Option[BaseConditions | None](
        None, 'for values per volume, as { p = "14.73 psia", T = "60 °F" }', read_base_conditions
    )
    combustion_temperature = Option(
        DATUM,
        "reference temperature of the heating values per volume; by default 15 °C",
        quantity(kinds.TEMPERATURE, 273.0, 300.0),
    )
    blend_fraction = Variable(
        FRACTION,
        "the second gas's share by volume",
        default=0,
        yields_to=NOTHING,
        unless=["wobbe_index"],
        limits=(0, 1),
        when="blend",
    )
    lhv_factor = heating_value_factor("lhv", "hhv", "lhv_per_volume", "hhv_per_volume")
    wobbe_index = Variable(
        WOBBE_INDEX, "gross Wobbe index of the ideal gas at 15 °C and 1.01325 bar"
    )
    molar_mass = Variable(kinds.MOLAR_MASS, "molar mass")
    relative_density = Variable(NUMBER, "density of the ideal gas relative to dry air")
    standard_flow = Variable(
        STANDARD_FLOW,
        "volume flow of the real gas at base conditions",
        limits=POSITIVE,
        when="base_conditions",
    )
    lhv_per_volume = Variable(
        HEAT_PER_VOLUME,
        "lower heating value per volume at base conditions",
        limits=POSITIVE,
        when="base_conditions",
        label="LHV per volume",
    )
    hhv_per_volume = Variable(
        HEAT_PER_VOLUME,
        "higher heating value per volume at base conditions",
        limits=POSITIVE,
        when="base_conditions",
        label="HHV per volume",
    )

    def fluid_leaving(self, port: object, entering: object) -> Fluid:
        listed = [name for gas in (self.composition, self.blend) if gas for name in gas.fractions]
        others = (name for name in OTHER_FUELS if name in listed)
        kind = FuelGas if self._is_real() else IdealGas
        return kind(gas_table(self.site.settings.gas), (*FUEL, *others))

    def _is_real(self) -> bool:
        """Whether it, or a fuel that it mixes with, is heated, throttled or compressed.

        A real gas has less enthalpy than an ideal one, so mixing the two would cool the mixture.
        """
        fuels = [each for each in self.site.components.values() if isinstance(each, GasFuel)]
        reached = {fuel: set(self.site.reached_from(fuel, until=Firing)) for fuel in fuels}
        joined: list[GasFuel] = [self]
        for fuel in joined:
            shared = {each for each in reached[fuel] if not isinstance(each, Firing | Boundary)}
            joined += [other for other in fuels if other not in joined and reached[other] & shared]
        return any(each.needs_real_fuel for fuel in joined for each in reached[fuel])

    def equations(self) -> Equations:
        gas, supplied = ideal_gas(self.outlet.fluid), self.outlet.composition
        shares = self.fractions_of(gas.names)
        if self.blend:
            other, share = self.normalised("blend"), self.blend_fraction
            shares = {name: x + share * (other.get(name, 0.0) - x) for name, x in shares.items()}
            self.note(
                "its species are those of the first gas alone. For a curve or a formula on the "
                f"second, use {self.name}.blend_fraction."
            )
            message = (
                "no blend of its two gases gives these values, since it would need {} of the "
                "second. Check the Wobbe index and both analyses."
            )
            self.require(margin_within(share, 0, 1) + 1e-9, message, (share, FRACTION), fatal=True)
        computed = combustion.lower_heating_value(gas, supplied)
        check_heating_value(self, self.lhv_factor, self.lhv, computed)
        yield from self.supply_equations(shares)
        yield "lower heating value", self.lhv, self.lhv_factor * computed
        yield "molar mass", self.molar_mass, gas.molar_mass(supplied)
        yield "density", self.relative_density, combustion.relative_density(self.molar_mass)
        yield "Wobbe index", self.wobbe_index, combustion.wobbe_index(self.hhv, self.molar_mass)
        if self.base_conditions:
            yield from self._per_volume(self.base_conditions)

    def _per_volume(self, base: BaseConditions) -> Equations:
        fuel, gas = self.outlet, ideal_gas(self.outlet.fluid)
        base.mark(self.scope, self.standard_flow, self.lhv_per_volume, self.hhv_per_volume)
        volume = FuelGas(gas.table, gas.names).at(self.scope, base.p, base.T, fuel.composition).v
        lower, higher = combustion.shift_of_reference(
            gas, fuel.composition, self.combustion_temperature
        )
        yield "standard flow", self.standard_flow, fuel.m * volume
        yield "LHV per volume", self.lhv_per_volume * volume, self.lhv + lower
        yield "HHV per volume", self.hhv_per_volume * volume, self.hhv + higher

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        # So that the heating value follows any new composition.
        yield setting(self.lhv_factor, self.lhv, self.hhv, self.lhv_per_volume, self.hhv_per_volume)
        if self.base_conditions:
            yield alias(self.outlet.m, self.standard_flow)


class LiquidFuel(_Fuel):
    """Supplies a fuel oil. Give its `lhv`, its `hhv`, or either of them at constant volume.

    Each element is a variable, such as `fuel.C`, whose default is in `composition`. So are `water`
    and `ash`, if it lists them. The heating values are those of the oil as it is burnt, with both.
    """

    composition = Option[Analysis | None](
        None,
        "mass fractions of C, H, N, O, S, water and ash; required",
        analysis((*ELEMENTS, *_IMPURITIES)),
    )
    cp = Variable(
        kinds.SPECIFIC_HEAT,
        "specific heat; the default is gas oil's in ISO 2314, Table 4",
        default=1880,
        yields_to=NOTHING,
        limits=(100, 1e4),
    )
    density = Variable(
        kinds.DENSITY,
        "density at 15 °C, which is used only for volume flows",
        default=USUAL_DENSITY,
        yields_to=NOTHING,
        limits=(300, 1500),
    )
    density_slope = Variable(
        DENSITY_SLOPE,
        "how far the density falls for each degree; about 0.7 kg/(m³ K) for gas oil",
        default=0,
        yields_to=NOTHING,
        limits=(0, 3),
    )
    lhv_at_constant_volume = Variable(
        ENTHALPY,
        "lower heating value at constant volume and 15 °C",
        limits=_HEATING_VALUES,
        label="LHV at constant volume",
    )
    hhv_at_constant_volume = Variable(
        ENTHALPY,
        "higher heating value at constant volume and 15 °C, as a bomb calorimeter gives it",
        limits=_HEATING_VALUES,
        label="HHV at constant volume",
    )

    def fluid_leaving(self, port: object, entering: object) -> Fluid:
        return FuelOil()

    def equations(self) -> Equations:
        table = gas_table(self.site.settings.gas)
        given = self.composition.fractions if self.composition else {}
        listed = (name for name in _IMPURITIES if name in given)
        shares = self.fractions_of((*ELEMENTS, *listed), "mass fraction")
        elements = combustion.with_its_water(table, shares)
        lower, higher = combustion.work_of_burning(table, elements)
        estimate = combustion.estimated_hhv(shares)
        self.require(
            0.04 - ca.fabs(self.hhv / estimate - 1),
            "its LHV is {}, but its elements suggest about {}. Check that they belong together, "
            "and that the higher and lower heating values are not exchanged.",
            (self.lhv, ENTHALPY),
            (estimate - self.hhv + self.lhv, ENTHALPY),
            code=Code.IMPLAUSIBLE,
        )
        properties = {CP: self.cp, VOLUME: 1 / self.density, SLOPE: self.density_slope}
        yield from self.supply_equations(elements | properties)
        yield "LHV at constant volume", self.lhv, self.lhv_at_constant_volume + lower
        yield "HHV at constant volume", self.hhv, self.hhv_at_constant_volume + higher

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        yield setting(self.lhv, self.hhv, self.lhv_at_constant_volume, self.hhv_at_constant_volume)
