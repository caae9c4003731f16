"""Air, gas fuels and combustion gas, as mixtures of ideal gases."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import casadi as ca

from heatbalance.errors import InputError
from heatbalance.properties.algebra import clamp, margin_within
from heatbalance.properties.fluid import GAS, Composition, Fluid, State
from heatbalance.properties.gas.saturation import saturation_pressure
from heatbalance.properties.gas.species import (
    ATMOSPHERE,
    GAS_TABLES,
    SWITCH,
    GasTable,
    R,
    gas_table,
)
from heatbalance.solver.findings import Code
from heatbalance.solver.kernel import Kernel
from heatbalance.solver.system import ANY, Expr, Scope
from heatbalance.units.kinds import TEMPERATURE

LHV = "_lhv"
"""The heating value travels with a fuel's fractions, since a laboratory's may override theirs."""
TRACE = 1e-12
"""Added to an amount that may be zero, where it divides or weights."""

Portion = tuple[Fluid, Expr, Composition]


def fractions(composition: Composition) -> dict[str, Expr]:
    """A composition without the other properties that travel with it."""
    return {name: share for name, share in composition.items() if not name.startswith("_")}


def lift_limits(scope: Scope, composition: Composition) -> None:
    """What travels with a stream's fractions need not lie between 0 and 1."""
    for name in composition.keys() - fractions(composition).keys():
        scope.system[composition[name]].limits = ANY


def by_mass(parts: Sequence[Portion], name: str) -> Expr:
    """The mean of something that travels with these flows, weighted by mass."""
    total = sum((m + TRACE) * composition.get(name, 0.0) for _, m, composition in parts)
    return total / sum(m + TRACE for _, m, _ in parts)


def _properties(table: GasTable, names: tuple[str, ...]) -> Any:
    inputs = ca.SX.sym("inputs", 2 + len(names))
    p, T, x = inputs[0], inputs[1], inputs[2:]
    species = [table.species[name] for name in names]
    # Past the range, go on at constant cp: iterations may stray there, results may not.
    edge = clamp(T, table.temperatures[0] - 1, table.temperatures[1] + 1)
    powers, log = [edge**n for n in range(6)], ca.log(edge)
    terms = ca.horzcat(
        ca.vertcat(edge**-2, 1 / edge, *powers[:5], 0, 0),
        ca.vertcat(-1 / edge, log, *(powers[n] / n for n in range(1, 6)), 1, 0),
        ca.vertcat(-(edge**-2) / 2, -1 / edge, log, *(powers[n] / n for n in range(1, 5)), 0, 1),
    )
    cold, hot = (
        ca.mtimes(x.T, ca.DM([[*branch.cp, branch.h0, branch.s0] for branch in side]))
        for side in zip(*(each.branches for each in species), strict=True)
    )
    cp, h, s = ca.horzsplit(ca.mtimes(ca.if_else(edge <= SWITCH, cold, hot), terms))
    h, s = h + cp * (T - edge), s + cp * (T - edge) / edge
    s -= R * ca.dot(x, ca.log(ca.fmax(x, 1e-30)) + ca.log(p / ATMOSPHERE))
    mass = ca.dot(x, ca.DM([each.molar_mass for each in species]))
    values = ca.vertcat(h, s, R * T / p, cp) / mass
    # With few outputs and many inputs, reverse differentiation builds several times faster.
    slopes = ca.jacobian(values, inputs, {"allow_forward": False})
    return ca.Function("gas", [inputs], [values, ca.densify(slopes)])


def species_code(names: Sequence[str]) -> str:
    """A few letters that tell one set of species from another, for the name of a kernel."""
    return f"{sum(1 << i for i, name in enumerate(gas_table('NASA').species) if name in names):x}"


@cache
def _kernel(table: GasTable, names: tuple[str, ...]) -> Kernel:
    """(p, T, mole fractions) to (h, s, v, cp)."""
    name = f"gas{list(GAS_TABLES).index(table.name)}_{species_code(names)}"
    return Kernel(name, inputs=2 + len(names), outputs=4, build=lambda: _properties(table, names))


@dataclass(frozen=True, eq=False)
class GasState(State):
    """A state of air, fuel gas or combustion gas."""

    cp: Expr = None
    """Of the ideal gas."""


@dataclass(frozen=True)
class IdealGas(Fluid):
    """A mixture of some of a table's species. Its water stays a vapour."""

    table: GasTable
    names: tuple[str, ...]

    @property
    def family(self) -> str:
        return GAS

    @property
    def formulation(self) -> str:
        return f"ideal gas, {self.table.name} data (enthalpy datum: 15 °C, water as vapour)"

    @property
    def ideal(self) -> bool:
        return True

    @property
    def burns(self) -> bool:
        return any(self.table.species[name].lhv > 1 for name in self.names)

    @property
    def species(self) -> tuple[str, ...]:
        return (*self.names, LHV) if self.burns else self.names

    def molar_mass(self, composition: Composition) -> Expr:
        species = self.table.species
        return sum(x * species[name].molar_mass for name, x in fractions(composition).items())

    def moles(self, m: Expr, composition: Composition) -> dict[str, Expr]:
        """The flow of each species in a mass flow `m`."""
        total = m / self.molar_mass(composition)
        return {name: total * x for name, x in fractions(composition).items()}

    def at(self, scope: Scope, p: Expr, T: Expr, composition: Composition) -> GasState:
        """The state at a pressure and temperature that are no kernel's outputs."""
        shares = (composition.get(name, 0.0) for name in self.names)
        h, s, v, cp = scope.call(_kernel(self.table, self.names), p, T, *shares)
        return GasState(p, T, h, s, v, T, cp=cp)

    def state(
        self, scope: Scope, p: Expr, composition: Composition, usually: str | None = None
    ) -> State:
        T = scope.variable("_T", TEMPERATURE, bounds=(60, 8000), max_step=500)
        self.check_range(scope, T)
        return self.at(scope, p, T, composition)

    def check_range(self, scope: Scope, T: Expr) -> None:
        """Refuse a solution in which this temperature lies beyond the data."""
        low, high = self.table.temperatures
        scope.require(
            margin_within(T, low, high) + 1e-6,
            f"{{}} is outside the range of the {self.table.name} gas data, {low:g} to {high:g} K. "
            "Check the values that lead to this temperature.",
            (T, TEMPERATURE),
            fatal=True,
        )

    def describe(self, scope: Scope, state: State, composition: Composition) -> list[Expr]:
        lift_limits(scope, composition)
        scope.system[state.T].limits = self.table.temperatures
        # The allowance lets saturated air leave a cooler through a duct. Dividing by T leaves the
        # margin undefined, rather than negative, while T is not known.
        scope.require(
            (1.001 * saturation_pressure(state.T) - composition["water"] * state.p) / state.T,
            "at {} the gas is below its water dew point. The balance keeps the water as vapour, "
            "so it misses the heat of condensation. Use a Chiller to drain the water.",
            (state.T, TEMPERATURE),
            code=Code.LAW_STRETCHED,
        )
        return []

    def mixed_with(self, other: Fluid) -> Fluid:
        if not isinstance(other, IdealGas):
            raise InputError(
                f"an ideal gas cannot mix with {other.family} on {other.formulation}. "
                "Water and fuels join it through a Combustor's water and fuel ports."
            )
        kind = type(self) if type(other) is type(self) else IdealGas
        for fluid in (self, other):
            if {*self.names, *other.names} == set(fluid.names):
                return kind(self.table, fluid.names)
        both = (name for name in self.table.species if name in self.names + other.names)
        return kind(self.table, tuple(both))

    def mixture(self, parts: Sequence[Portion]) -> Composition:
        flows = [self.moles(m + TRACE, composition) for _, m, composition in parts]
        moles = {name: sum(flow.get(name, 0.0) for flow in flows) for name in self.names}
        total = sum(moles.values())
        mixed = {name: amount / total for name, amount in moles.items()}
        return mixed | {LHV: by_mass(parts, LHV)} if self.burns else mixed
