"""Air that may carry droplets of water."""

from dataclasses import dataclass

import casadi as ca

from heatbalance.properties.fluid import Composition, State
from heatbalance.properties.gas.humid_air import condensed_enthalpy
from heatbalance.properties.gas.ideal_gas import TRACE, GasState, IdealGas
from heatbalance.properties.gas.saturation import TRIPLE_POINT, saturation_pressure
from heatbalance.properties.gas.species import R
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr, Scope
from heatbalance.units.kinds import FRACTION, TEMPERATURE


def condensed(p: Expr, T: Expr, water: Expr) -> Expr:
    """The moles of liquid in one mole of a mixture whose share of `water` counts both phases."""
    saturated = ca.fmin(saturation_pressure(T) / p, 0.99)
    return ca.fmax(water - saturated, 0) / (1 - saturated)


@dataclass(frozen=True)
class Fog(IdealGas):
    """Its fraction of water counts vapour and droplets, which are always in equilibrium."""

    @property
    def ideal(self) -> bool:
        return False

    @property
    def formulation(self) -> str:
        return f"air with droplets in equilibrium, {self.table.name} data"

    def droplets(self, p: Expr, T: Expr, composition: Composition) -> Expr:
        """The share of the mass that is liquid."""
        moles = condensed(p, T, composition.get("water", 0.0))
        return moles * self.table.species["water"].molar_mass / self.molar_mass(composition)

    def at(self, scope: Scope, p: Expr, T: Expr, composition: Composition) -> GasState:
        dry = super().at(scope, p, T, composition)
        latent = super().at(scope, p, T, {"water": 1.0}).h - condensed_enthalpy(T)
        water = composition.get("water", 0.0)
        liquid, heat = condensed(p, T, water), latent * self.droplets(p, T, composition)
        # Condensing raises the partial pressure of every other gas, and lowers that of the water.
        mixing = ca.log1p(-liquid) - water * ca.log1p(-liquid / ca.fmax(water, TRACE))
        s = dry.s - heat / T + R * mixing / self.molar_mass(composition)
        return GasState(p, T, dry.h - heat, s, dry.v * (1 - liquid), T, cp=dry.cp)

    def describe(self, scope: Scope, state: State, composition: Composition) -> list[Expr]:
        scope.system[state.T].limits = self.table.temperatures
        liquid = self.droplets(state.p, state.T, composition)
        scope.define("droplets", FRACTION, liquid, "share of the mass that is liquid water")
        scope.require(
            ca.fmax(state.T - TRIPLE_POINT, 1e-9 - liquid),
            "its droplets would freeze at {}, and ice is not modelled.",
            (state.T, TEMPERATURE),
            code=Code.IMPLAUSIBLE,
        )
        return []
