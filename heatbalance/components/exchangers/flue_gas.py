"""A supply of combustion gas, for a boiler that is modelled without its engine."""

from heatbalance.components.base import Equations
from heatbalance.components.common.composition import Analysed, Analysis, analysis
from heatbalance.components.common.gas_flow import composed, site_gas
from heatbalance.components.common.supply import Supply
from heatbalance.components.declarations import Option, Outlet
from heatbalance.components.roles import Parent, Roles, Say, setting
from heatbalance.properties.fluid import GAS, Fluid
from heatbalance.properties.gas.species import PRODUCTS


class FlueGas(Analysed, Supply):
    """Supplies exhaust gas of a known analysis, such as that on a gas turbine's data sheet.

    Off design it keeps its stream's flow and temperature, whether given or found. Each species is
    a variable, such as `engine.water`, whose default is in `composition`: nitrogen, oxygen, argon,
    carbon_dioxide, water, sulfur_dioxide and helium. Its heat is no part of `plant.heat_input`, so
    the plant shows no heat rate or efficiency unless you define that under `[results]`.
    """

    outlet = Outlet(GAS, of=None)
    composition = Option[Analysis | None](
        None, "mole fractions of the wet gas; required", analysis(PRODUCTS)
    )

    def fluid_leaving(self, port: object, entering: object) -> Fluid:
        return site_gas(self.site, PRODUCTS)

    def equations(self) -> Equations:
        self.scope.typical(self.outlet.T, 800.0)
        yield from composed(self.outlet, self.fractions_of(PRODUCTS))

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        gas = self.outlet
        yield setting(gas.m)
        yield setting(gas.T, *gas.thermal)
        yield setting(gas.p, say=Say.ANY)

    def brings_unknown_heat(self) -> bool:
        return True
