"""Complete combustion, and the heating values that follow from a fuel's analysis."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import casadi as ca

from heatbalance.properties.fluid import Composition
from heatbalance.properties.gas.ideal_gas import IdealGas, Portion, fractions
from heatbalance.properties.gas.species import ATMOSPHERE, BURNT, DATUM, PRODUCTS, GasTable, R
from heatbalance.solver.system import Expr

# ISO 6976:1995: the latent heat of water at 15 °C in J/mol, and dry air in kg/mol.
LATENT_HEAT = 44433.0
_LATENT_HEAT_SLOPE = -41.8  # J/(mol K): the specific heat of the vapour less that of the liquid
_AIR_MOLAR_MASS = 0.0289626


class Burnt(NamedTuple):
    """The result of complete combustion, in mol/s. Oxygen is negative if there was too little."""

    moles: Mapping[str, Expr]
    oxygen_supplied: Expr

    @property
    def composition(self) -> dict[str, Expr]:
        total = sum(self.moles.values())
        return {name: amount / total for name, amount in self.moles.items()}

    @property
    def oxygen_needed(self) -> Expr:
        return self.oxygen_supplied - self.moles["oxygen"]


def burn(table: GasTable, air: Iterable[Portion], fuels: Iterable[Portion], water: Expr) -> Burnt:
    """Burn gas or liquid `fuels` in `air`, with a mass flow of injected `water`."""
    moles: dict[str, Expr] = dict.fromkeys(PRODUCTS, 0.0)
    moles["water"] = water / table.species["water"].molar_mass
    oxidants, supplied = list(air), 0.0
    for number, (fluid, m, composition) in enumerate([*oxidants, *fuels]):
        if isinstance(fluid, IdealGas):
            amounts = fluid.moles(m, composition)
            reactants = [(n, table.species[name].products) for name, n in amounts.items()]
            if number < len(oxidants):
                supplied += amounts["oxygen"]
        else:
            shares = fractions(composition).items()
            reactants = [(m * w / table.atomic_weights[atom], BURNT[atom]) for atom, w in shares]
        for amount, products in reactants:
            for name, count in products.items():
                moles[name] += count * amount
    return Burnt(moles, supplied)


def lower_heating_value(gas: IdealGas, composition: Composition) -> Expr:
    """The lower heating value of one kilogram at 15 °C, from the composition."""
    return sum(n * gas.table.species[name].lhv for name, n in gas.moles(1.0, composition).items())


def shift_of_reference(gas: IdealGas, composition: Composition, T: float) -> tuple[Expr, Expr]:
    """How much greater the LHV and the HHV are, per kilogram, for burning at `T` than at 15 °C."""
    species, lower, water = gas.table.species, 0.0, 0.0
    for name, n in gas.moles(1.0, composition).items():
        products = species[name].products
        made = sum(
            count * species[each].branches[0].enthalpy(T) for each, count in products.items()
        )
        lower += n * (species[name].branches[0].enthalpy(T) - made)
        water += n * products.get("water", 0.0)
    return lower, lower + water * _LATENT_HEAT_SLOPE * (T - DATUM)


def with_its_water(table: GasTable, shares: Composition) -> dict[str, Expr]:
    """An oil's elements, with those of its `water`. Its `ash` takes no part in the burning."""
    elements = {name: share for name, share in shares.items() if name in BURNT}
    if "water" in shares:
        hydrogen = 2 * table.atomic_weights["H"] / table.species["water"].molar_mass
        elements["H"] += hydrogen * shares["water"]
        elements["O"] += (1 - hydrogen) * shares["water"]
    return elements


def work_of_burning(table: GasTable, elements: Composition) -> tuple[Expr, Expr]:
    """A liquid's LHV and HHV at constant pressure, less those at constant volume.

    That is R T for each mole of gas that burning takes away.
    """
    moles = {atom: share / table.atomic_weights[atom] for atom, share in elements.items()}
    made = sum(n * sum(BURNT[atom].values()) for atom, n in moles.items())
    return -R * DATUM * made, -R * DATUM * (made - moles["H"] / 2)


def estimated_hhv(elements: Composition) -> Expr:
    """Of a liquid fuel, from its mass fractions, to about 2 % (Channiwala and Parikh, 2002)."""
    megajoules = {"C": 34.91, "H": 117.83, "N": -1.51, "O": -10.34, "S": 10.05}
    return 1e6 * sum(value * elements[atom] for atom, value in megajoules.items())


def latent_heat_of_products(table: GasTable, fuel: Portion) -> Expr:
    """What the higher heating value adds to the lower, times the fuel's mass."""
    return LATENT_HEAT * burn(table, [], [fuel], 0.0).moles["water"]


def relative_density(molar_mass: Expr) -> Expr:
    """The density of an ideal gas relative to dry air."""
    return molar_mass / _AIR_MOLAR_MASS


def wobbe_index(hhv: Expr, molar_mass: Expr) -> Expr:
    """The gross index of the ideal gas, metered at 15 °C and 101.325 kPa (ISO 6976)."""
    density = molar_mass * ATMOSPHERE / (R * DATUM)
    return hhv * density / ca.sqrt(relative_density(molar_mass))
