"""The furnaces for coal, oil and gas."""

from abc import ABC
from typing import ClassVar

import casadi as ca

from heatbalance.components.base import Equations
from heatbalance.components.boiler.combustion import REFERENCE, ULTIMATE, enthalpy
from heatbalance.components.boiler.furnace import Furnace
from heatbalance.components.boiler.losses import Residue
from heatbalance.components.common.composition import Analysis, analysis
from heatbalance.components.common.gas_flow import site_gas
from heatbalance.components.common.heating_value import check_heating_value, heating_value_factor
from heatbalance.components.declarations import NOTHING, Option, Variable
from heatbalance.components.roles import Roles, setting
from heatbalance.properties.fluid import TRICKLE, Composition
from heatbalance.properties.gas.combustion import estimated_hhv
from heatbalance.properties.gas.species import ATMOSPHERE, FUEL, GasTable
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import ENTHALPY, FRACTION, SPECIFIC_HEAT

_ASH_HEAT = -2.11e6  # J/kg: the term for ash in Channiwala and Parikh's heating value
_DRY_GASES = tuple(name for name in FUEL if name != "water")


class _ByMass(Furnace, ABC):
    composition = Option[Analysis | None](
        None,
        "mass fractions of C, H, N, O, S, moisture and ash, as fired; required",
        analysis(ULTIMATE),
    )

    def fuel_equations(self) -> Equations:
        self.fuel = self.fractions_of(ULTIMATE, "mass fraction")
        estimate = estimated_hhv(self.fuel) + _ASH_HEAT * self.fuel["ash"]
        self.require(
            0.05 - ca.fabs(self.hhv / estimate - 1),
            "its HHV is {}, but its analysis suggests about {}. Check that both are as fired, "
            "and that the higher and lower heating values are not exchanged.",
            (self.hhv, ENTHALPY),
            (estimate, ENTHALPY),
            code=Code.IMPLAUSIBLE,
        )
        return iter(())


class CoalFurnace(_ByMass):
    """The fire side of a coal boiler, by the losses of ASME PTC 4. Give its `hhv` or `lhv`.

    Each part of the analysis is a variable, such as `furnace.moisture`, whose default is in
    `composition`. H and O leave out those of the moisture. There is no sorbent.
    """

    pieces: ClassVar = {**Furnace.pieces, "residue": Residue}
    volatile_matter = Variable(
        FRACTION,
        "volatile matter as fired, which affects only the coal's sensible heat",
        default=0.25,
        yields_to=NOTHING,
        limits=(0, 1),
    )

    def fuel_equations(self) -> Equations:
        self.residue = self.include("residue", Residue())
        return super().fuel_equations()

    def fuel_enthalpy(self) -> Expr:
        ash, moisture = self.fuel["ash"], self.fuel["moisture"]
        combustible = 1 - ash - moisture
        secondary = ca.fmin(0.1 * combustible, self.volatile_matter)
        shares = {
            "fixed_carbon": combustible - self.volatile_matter,
            "primary_volatiles": self.volatile_matter - secondary,
            "secondary_volatiles": secondary,
            "ash": ash,
            "water": moisture,
        }
        return sum(x * enthalpy(name, self.fuel_temperature) for name, x in shares.items())

    def unburned_carbon(self) -> Expr:
        return self.residue.carbon * self.residue.mass(self.fuel["ash"])

    def residue_heat(self, economiser: Expr, outlet: Expr) -> Expr:
        residue = self.residue
        sensible = residue.mass(self.fuel["ash"]) * residue.enthalpy(economiser, outlet)
        return sensible + residue.pit_radiation / (self.fuel_flow + TRICKLE)


class OilFurnace(_ByMass):
    """The fire side of an oil boiler, by the losses of ASME PTC 4. Give its `hhv` or `lhv`.

    Each element is a variable, such as `furnace.C`, whose default is in `composition`.
    """

    fuel_cp = Variable(
        SPECIFIC_HEAT,
        "the oil's specific heat; the default is gas oil's in ISO 2314, Table 4",
        default=1880,
        yields_to=NOTHING,
        limits=(100, 1e4),
    )

    def fuel_enthalpy(self) -> Expr:
        return self.fuel_cp * (self.fuel_temperature - REFERENCE)


class GasFurnace(Furnace):
    """The fire side of a gas boiler, by the losses of ASME PTC 4.

    Each species is a variable, such as `furnace.methane`, whose default is in `composition`. They
    are those of a `GasFuel`, but for water. A given `lhv` or `hhv` overrides the computed one.
    """

    composition = Option[Analysis | None](None, "mole fractions; required", analysis(_DRY_GASES))
    lhv_factor = heating_value_factor("lhv", "hhv")

    def fuel_equations(self) -> Equations:
        self._gas = gas = site_gas(self.site, FUEL)
        self._shares = self.fractions_of(_DRY_GASES)
        moles = gas.moles(1.0, self._shares)
        self.fuel = _ultimate_analysis(gas.table, moles)
        computed = sum(n * _molar_lhv(gas.table, name) for name, n in moles.items())
        check_heating_value(self, self.lhv_factor, self.lhv, computed)
        yield "heating value", self.lhv, self.lhv_factor * computed

    def kept_fuel(self) -> Roles:
        # So that the heating value follows any new composition.
        yield setting(self.lhv_factor, self.lhv, self.hhv)

    def fuel_enthalpy(self) -> Expr:
        ends = (self.fuel_temperature, REFERENCE)
        supplied, datum = (self._gas.at(self.scope, ATMOSPHERE, T, self._shares) for T in ends)
        return supplied.h - datum.h


def _molar_lhv(table: GasTable, name: str) -> float:
    """The LHV of one mole at 25 °C. The gas tables have it at 15 °C."""

    def warmed(species: str) -> float:
        return table.species[species].branches[0].enthalpy(REFERENCE)

    fuel = table.species[name]
    return fuel.lhv + warmed(name) - sum(n * warmed(each) for each, n in fuel.products.items())


def _ultimate_analysis(table: GasTable, moles: Composition) -> Composition:
    """The mass fractions of the elements in a gas. Argon and helium count as nitrogen."""

    def burnt_to(product: str) -> Expr:
        return sum(n * table.species[name].products.get(product, 0) for name, n in moles.items())

    weights, inert = table.atomic_weights, ("nitrogen", "argon", "helium")
    shares = {
        "C": weights["C"] * burnt_to("carbon_dioxide"),
        "H": weights["H"] * 2 * burnt_to("water"),
        "S": weights["S"] * burnt_to("sulfur_dioxide"),
        "N": sum(table.species[name].molar_mass * burnt_to(name) for name in inert),
    }
    return shares | {"O": 1 - sum(shares.values()), "moisture": 0.0, "ash": 0.0}
