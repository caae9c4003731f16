"""The air and gas of one kilogram of fuel, and their enthalpies, as ASME PTC 4 works them out."""

from dataclasses import dataclass, replace

from heatbalance.properties.constants import constants
from heatbalance.properties.fluid import Composition
from heatbalance.properties.water.polynomial import horner
from heatbalance.solver.system import Expr

REFERENCE = 298.15
"""K. Every loss and credit counts from here, with the fuel's water liquid."""
WATER_PER_HYDROGEN = 8.937
OXYGEN_IN_AIR = 0.2095
ULTIMATE = ("C", "H", "N", "O", "S", "moisture", "ash")
"""An ultimate analysis as fired. H and O leave out those of the moisture."""

_AIR_MOLAR_MASS, _AIR_CP, _LATENT_HEAT = 28.9625, 1005.0, 2441.7e3
_BTU_PER_POUND = 2326.0


def enthalpy(substance: str, T: Expr) -> Expr:
    """The enthalpy of a substance above 25 °C, from the curve fits of ASME PTC 4."""
    if substance == "dry_air":
        return _AIR_CP * (T - REFERENCE)
    fits = constants("boiler_enthalpies")
    if substance in fits["kelvin"]:
        return _BTU_PER_POUND * horner(fits["kelvin"][substance], T)
    return _BTU_PER_POUND * horner(fits["fahrenheit"][substance], 1.8 * T - 459.67)


def latent_heat(fuel: Composition) -> Expr:
    """What the higher heating value adds to the lower, at 25 °C."""
    return _LATENT_HEAT * (WATER_PER_HYDROGEN * fuel["H"] + fuel["moisture"])


@dataclass(frozen=True, eq=False)
class Combustion:
    """Masses are in kg, and amounts in kmol, for each kilogram of `fuel`."""

    fuel: Composition
    unburned_carbon: Expr
    humidity_ratio: Expr
    excess_air: Expr

    @property
    def burned_carbon(self) -> Expr:
        return self.fuel["C"] - self.unburned_carbon

    @property
    def theoretical_air(self) -> Expr:
        fuel = self.fuel
        return 11.51 * self.burned_carbon + 34.29 * fuel["H"] + 4.31 * fuel["S"] - 4.32 * fuel["O"]

    @property
    def dry_air(self) -> Expr:
        return self.theoretical_air * (1 + self.excess_air)

    @property
    def air_moisture(self) -> Expr:
        return self.humidity_ratio * self.dry_air

    @property
    def water(self) -> Expr:
        return self.fuel["moisture"] + WATER_PER_HYDROGEN * self.fuel["H"] + self.air_moisture

    @property
    def wet_gas(self) -> Expr:
        return self.dry_air + self.air_moisture + 1 - self.fuel["ash"] - self.unburned_carbon

    @property
    def dry_gas(self) -> Expr:
        return self.wet_gas - self.water

    @property
    def dry_moles(self) -> Expr:
        fuel = self.fuel
        products = self.burned_carbon / 12.011 + fuel["S"] / 32.065 + fuel["N"] / 28.0134
        return products + (self.dry_air - OXYGEN_IN_AIR * self.theoretical_air) / _AIR_MOLAR_MASS

    @property
    def wet_moles(self) -> Expr:
        return self.dry_moles + self.water / 18.0153

    @property
    def oxygen_moles(self) -> Expr:
        return OXYGEN_IN_AIR * self.excess_air * self.theoretical_air / _AIR_MOLAR_MASS

    def diluted(self, leakage: Expr) -> "Combustion":
        """The same combustion with humid air leaking in, as a share of the wet gas."""
        leaked = leakage * self.wet_gas / (1 + self.humidity_ratio)
        return replace(self, excess_air=self.excess_air + leaked / self.theoretical_air)

    def gas_heat(self, T: Expr) -> Expr:
        """The sensible heat of the wet gas."""
        return self.dry_gas * enthalpy("dry_gas", T) + self.water * enthalpy("vapour", T)

    def air_enthalpy(self, T: Expr) -> Expr:
        """Of one kilogram of the humid air."""
        w = self.humidity_ratio
        return (enthalpy("dry_air", T) + w * enthalpy("vapour", T)) / (1 + w)
