"""What a flow meter needs to know about the fluid in its line."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import casadi as ca

from heatbalance.components.common.gas_flow import ideal_gas
from heatbalance.components.flow import Flow
from heatbalance.errors import InputError, listing
from heatbalance.properties.eos.base import known_species
from heatbalance.properties.eos.kernel import Specific
from heatbalance.properties.eos.real_gas import DETAIL, RealGas, properties_of
from heatbalance.properties.eos.viscosity import gas_viscosity
from heatbalance.properties.fluid import GAS, WATER
from heatbalance.properties.gas.departure import stand_in
from heatbalance.properties.gas.fuel_gas import FuelGas, check_gaseous
from heatbalance.properties.gas.ideal_gas import IdealGas
from heatbalance.properties.gas.species import OTHER_FUELS, R
from heatbalance.properties.water.viscosity import water_viscosity
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr, Scope
from heatbalance.units.kinds import FRACTION

_COMPRESSION = 1.0001
"""The pressure ratio over which the isentropic exponent of steam is taken.

It is upwards, since saturated steam passes a meter too fast to condense.
"""


class Line(NamedTuple):
    """Properties upstream of a meter; None for one that the case must give."""

    density: Expr
    viscosity: Expr = None
    isentropic_exponent: Expr = None
    compressible: Expr = 0.0
    """1 for a gas or vapour, 0 for a liquid."""
    density_at: Callable[[float, float], Expr] | None = None
    """Of a gas, at any other pressure and temperature."""


def line_properties(scope: Scope, flow: Flow, eos: str | None) -> Line:
    """The fluid's properties ahead of the meter, on any equation of state that the user chose."""
    if flow.fluid.family == GAS:
        return _gas(scope, flow, eos)
    if eos:
        raise InputError(f"eos is for gases, and this line carries {flow.fluid.family}. Remove it.")
    return _water(scope, flow) if flow.fluid.family == WATER else Line(1 / flow.v)


def _gas(scope: Scope, flow: Flow, eos: str | None) -> Line:
    fractions = {name: x for name, x in flow.composition.items() if name in known_species()}
    if others := [name for name in OTHER_FUELS if name in flow.composition]:
        if eos:
            raise InputError(f"eos: {eos} does not know {listing(others)}. Remove it.")
        return _beyond_aga8(scope, flow, fractions, others)
    if isinstance(flow.fluid, RealGas) and eos in (None, flow.fluid.eos):
        gas, found = flow.fluid, properties_of(flow.state)
    else:
        gas = RealGas(eos or DETAIL, tuple(fractions))
        found = gas.at(scope, flow.p, flow.T, fractions)
        gas.check_range(scope, flow.p, flow.T, found.v, fractions)
    # Other streams look for their own dew point; that of a fuel's hydrocarbons is left to do.
    if isinstance(flow.fluid, IdealGas) and flow.fluid.burns:
        gas.check_phase(scope, flow.p, flow.T, found, fractions)

    def density(p: Expr, T: Expr, state: Specific) -> Expr:
        if isinstance(flow.fluid, RealGas):
            return 1 / state.v
        # ISO 2314 clause 6.4.4.1.2: the ideal gas's density, over the compressibility factor.
        return p * ideal_gas(flow.fluid).molar_mass(flow.composition) / (state.z * R * T)

    in_line = density(flow.p, flow.T, found)
    return Line(
        in_line,
        gas_viscosity(flow.T, in_line, fractions),
        found.sound_speed**2 / (flow.p * found.v),
        1.0,
        lambda p, T: density(p, T, gas.at(scope, p, T, fractions)),
    )


def _beyond_aga8(scope: Scope, flow: Flow, known: dict[str, Expr], others: list[str]) -> Line:
    """A fuel with olefins or ammonia, on its own equation of state."""
    alike, ideal = dict(known), ideal_gas(flow.fluid)
    gas = FuelGas(ideal.table, ideal.names)
    flow = replace(flow, fluid=gas, state=gas.at(scope, flow.p, flow.T, flow.composition))
    for name in others:
        alike[stand_in(name)] += flow.composition[name]
    check_gaseous(scope, flow.state)
    return Line(
        1 / flow.v,
        gas_viscosity(flow.T, 1 / flow.v, alike),
        _isentropic_exponent(flow),
        1.0,
        lambda p, T: 1 / gas.at(scope, p, T, flow.composition).v,
    )


def _isentropic_exponent(flow: Flow) -> Expr:
    compressed = flow.isentropic(_COMPRESSION * flow.p)
    return ca.log(_COMPRESSION) / ca.log(flow.v / compressed.v)


def _water(scope: Scope, flow: Flow) -> Line:
    dryness = flow.state.dryness
    scope.require(
        ca.fmax(1e-6 - dryness, dryness - 1 + 1e-6),
        "the steam is wet, with quality {}. The meter's equations are for one phase, so they do "
        "not give the true flow.",
        (dryness, FRACTION),
        code=Code.OUTSIDE_STANDARD,
    )
    exponent = _isentropic_exponent(flow)
    # By density, not by dryness, which means nothing above the critical pressure.
    return Line(1 / flow.v, water_viscosity(flow.T, 1 / flow.v), exponent, flow.v > 1 / 500)
