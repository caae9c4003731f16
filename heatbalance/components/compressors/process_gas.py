"""The supply of a real gas."""

from collections.abc import Mapping
from typing import Any

from heatbalance.components.base import Equations
from heatbalance.components.common.composition import Analysed, Analysis, analysis
from heatbalance.components.common.supply import Supply
from heatbalance.components.declarations import Option, Outlet, Outlets
from heatbalance.components.roles import Parent, Roles, Say, setting
from heatbalance.properties.eos.base import known_species
from heatbalance.properties.eos.real_gas import (
    EQUATIONS_OF_STATE,
    GERG,
    RealGas,
    equation_of_state,
    in_order,
)
from heatbalance.properties.fluid import GAS, Fluid
from heatbalance.schema.fields import STRING, VALUE, Field, field, table_of

eos_name = Field(equation_of_state, STRING | {"examples": list(EQUATIONS_OF_STATE)})


@field(table_of(VALUE))
def gas_analysis(given: Any) -> Analysis:
    """A reader for a real gas. Its species are looked up only when one is read."""
    return analysis(known_species())(given)


class ProcessGas(Analysed, Supply):
    """Supplies a real gas: natural gas, carbon dioxide or any mixture of AGA8's 21 species.

    Each species of the `composition` is also a variable, such as `supply.methane`, which a case can
    change. List at 0 % a species that only a later case contains.
    """

    outlet = Outlet(GAS, of=None)
    eos = Option(GERG, f"the equation of state: {', '.join(EQUATIONS_OF_STATE)}", eos_name)
    composition: Option[Analysis | None] = Option(
        None, "mole fractions, by name or formula", gas_analysis
    )

    def fluid_leaving(self, port: Outlet | Outlets, entering: Mapping[str, Fluid]) -> Fluid:
        listed = self.composition.fractions if self.composition else self.normalised("composition")
        return RealGas(self.eos, in_order(listed))

    def equations(self) -> Equations:
        for name, fraction in self.fractions_of(self.outlet.fluid.species).items():
            yield name, self.outlet.composition[name], fraction

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        gas = self.outlet
        yield setting(gas.T, *gas.thermal)
        yield setting(gas.p, say=Say.SUPPLY)
