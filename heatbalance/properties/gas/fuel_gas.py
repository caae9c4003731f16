"""Fuel gas, which is under enough pressure to be no ideal gas."""

from dataclasses import dataclass

import casadi as ca

from heatbalance.properties.fluid import Composition, State
from heatbalance.properties.gas.departure import Departure, departure_kernel
from heatbalance.properties.gas.ideal_gas import GasState, IdealGas
from heatbalance.properties.gas.species import R
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr, Scope
from heatbalance.units.kinds import PRESSURE, TEMPERATURE

_HIGHEST_PRESSURE = 150e5


@dataclass(frozen=True, eq=False)
class FuelState(GasState):
    """A state of fuel gas, with what the ideal gas has at the same temperature."""

    ideal_h: Expr = None
    departure: Departure | None = None


def sensible_heat(state: State) -> Expr:
    """A fuel's enthalpy above 15 °C as ISO 2314 counts it, with no term for its pressure."""
    return state.ideal_h if isinstance(state, FuelState) else state.h


def check_gaseous(scope: Scope, state: State, excuse: Expr = -1.0) -> None:
    """Warn of a fuel's state that its equation does not describe, unless `excuse` is positive."""
    if isinstance(state, FuelState) and state.departure:
        where = (state.p, PRESSURE), (state.T, TEMPERATURE)
        scope.require(
            ca.fmax(state.departure.superheat, excuse),
            "at {} and {} the fuel is liquid, or close to it, but is treated as a gas. "
            "Give its true pressure and temperature.",
            *where,
            code=Code.LAW_STRETCHED,
        )
        scope.require(
            ca.fmax(_HIGHEST_PRESSURE - state.p, excuse),
            "at {} and {} the fuel's enthalpy may be wrong by the equivalent of several degrees. "
            "For a compressor at this pressure, use a ProcessGas.",
            *where,
            code=Code.LAW_STRETCHED,
        )


@dataclass(frozen=True)
class FuelGas(IdealGas):
    """The table's ideal gas, and the real gas's departure from it."""

    @property
    def ideal(self) -> bool:
        return False

    @property
    def formulation(self) -> str:
        datum = "enthalpy datum: ideal gas at 15 °C"
        return f"fuel gas, {self.table.name} data and Lee-Kesler-Plöcker ({datum})"

    def at(self, scope: Scope, p: Expr, T: Expr, composition: Composition) -> FuelState:
        ideal = super().at(scope, p, T, composition)
        shares = (composition.get(name, 0.0) for name in self.names)
        real = Departure(*scope.call(departure_kernel(self.names), p, T, *shares))
        gas_constant = R / self.molar_mass(composition)
        h, s = ideal.h + gas_constant * real.h, ideal.s + gas_constant * real.s
        return FuelState(p, T, h, s, ideal.v * real.z, T, None, ideal.cp, ideal.h, real)

    def check_change(self, scope: Scope, before: State, after: State) -> None:
        # Fuel that is only burnt does not depend on its pressure, which is often left unstated.
        change = ca.fmax(ca.fabs(after.T - before.T) / 0.01, ca.fabs(after.p / before.p - 1) / 1e-4)
        for state in (before, after):
            check_gaseous(scope, state, excuse=1 - change)
