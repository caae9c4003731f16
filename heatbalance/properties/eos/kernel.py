"""Any equation of state as a kernel of pressure, temperature and composition.

Where the equation has both a gas and a liquid root, the one of lower Gibbs energy is taken.
"""

import math
from typing import NamedTuple

import numpy as np

from heatbalance.properties.eos.base import EquationOfState, Isotherm, Molar, R
from heatbalance.properties.eos.callback import numeric_kernel
from heatbalance.solver.kernel import Array, Kernel
from heatbalance.solver.system import Expr

_MAX_STEPS = 100
_TOLERANCE = 1e-10  # the step after this one is taken too, and is exact to rounding
_BOILING_RANGE = 0.02
"""K. The liquid turns into the gas over this range, so that every enthalpy has a state."""

Evaluated = tuple[Array, Array]
"""The fields of `Specific`, and their Jacobian."""


class Specific(NamedTuple):
    """The kernel's outputs: properties of a kilogram, in SI."""

    h: Expr
    s: Expr
    v: Expr
    z: Expr
    cp: Expr
    sound_speed: Expr
    molar_mass: Expr
    dense: Expr
    """1 above the critical density and 0 below it. While it boils, the share that is liquid."""


def _gas_root(isotherm: Isotherm, p: float, start: float, longest: float) -> float | None:
    """Climb the isotherm from a low density; None if it turns over before it reaches `p`.

    Short steps keep clear of the false loops that an equation has inside the two-phase region.
    """
    density, low, high = start, 0.0, math.inf
    for _ in range(_MAX_STEPS):
        pressure, slope = isotherm(density)
        if not slope > 0:
            return None
        low, high = (density, high) if pressure < p else (low, density)
        step = min((p - pressure) / slope, longest)
        if abs(step) < _TOLERANCE * density:
            return density + step
        density = density + step if low < density + step < high else (low + high) / 2
    return None


def _liquid_root(isotherm: Isotherm, p: float, start: float) -> float | None:
    """Descend the isotherm from a high density; None if it turns over before it reaches `p`."""
    density = start
    for _ in range(_MAX_STEPS):
        pressure, slope = isotherm(density)
        if not slope > 0:
            break
        step = max((p - pressure) / slope, -0.1 * density)
        if abs(step) < _TOLERANCE * density:
            return density + step
        density += step
    return None


def _roots(eos: EquationOfState, p: float, T: float, x: Array) -> list[float]:
    """The molar densities at which the fluid can exist, with the gas ahead of the liquid."""
    isotherm, densest = eos.isotherm(T, x), eos.densest(x)
    longest = densest / 25
    gas = _gas_root(isotherm, p, min(p / (R * T), longest), longest)
    may_condense = eos.condenses and T / eos.critical_temperature(x) < 1.1
    if gas is not None and not may_condense:
        return [gas]
    liquid = _liquid_root(isotherm, p, densest)
    if gas is not None and liquid is not None and liquid > (1 + 1e-6) * gas:
        return [gas, liquid]
    return [root for root in (gas, liquid) if root is not None][:1]


def _stable(gas: Evaluated, liquid: Evaluated, T: float) -> Evaluated:
    """The phase of lower Gibbs energy, or a blend of both within the boiling range."""
    change, slopes = (of_gas - of_liquid for of_gas, of_liquid in zip(gas, liquid, strict=True))
    boiling, by_point = Specific(*change), Specific(*slopes)
    above_boiling = T - boiling.h / boiling.s
    gas_share = 0.5 + above_boiling / _BOILING_RANGE
    if not 0 < gas_share < 1:
        return gas if gas_share >= 1 else liquid
    rise = (boiling.h / boiling.s * by_point.s - by_point.h) / boiling.s
    rise[1] += 1  # the slope of T itself
    blended_slopes = liquid[1] + gas_share * slopes + np.outer(change, rise / _BOILING_RANGE)
    return liquid[0] + gas_share * change, blended_slopes


def evaluate(eos: EquationOfState, point: Array) -> Evaluated:
    """The fields of `Specific` and their Jacobian at (p, T, fractions), which need not sum to 1."""
    p, T, amounts = float(point[0]), float(point[1]), np.maximum(point[2:], 0.0)
    total = amounts.sum()
    roots = _roots(eos, p, T, amounts / total) if p > 0 and T > 0 and 0 < total < math.inf else []
    phases = [_phase(eos, T, density, amounts) for density in roots]
    if not phases:
        size = len(Specific._fields)
        return np.full(size, np.nan), np.full((size, len(point)), np.nan)
    return phases[0] if len(phases) == 1 else _stable(phases[0], phases[1], T)


def _phase(eos: EquationOfState, T: float, density: float, amounts: Array) -> Evaluated:
    """The properties at one root."""
    total = amounts.sum()
    x = amounts / total
    values, by_density = eos.properties(T, density, x)
    # From slopes at constant density to slopes at constant pressure.
    by_density[:, 2:] = (by_density[:, 2:] - (by_density[:, 2:] @ x)[:, None]) / total
    density_slopes = -by_density[0] / by_density[0, 1]
    density_slopes[:2] = 1 / by_density[0, 1], density_slopes[0]
    direct = np.column_stack([np.zeros(len(values)), by_density[:, 0], by_density[:, 2:]])
    molar, slope = Molar(*values), Molar(*(direct + np.outer(by_density[:, 1], density_slopes)))

    M, relative_M = molar.molar_mass, slope.molar_mass / molar.molar_mass
    v, speed = 1 / (density * M), math.sqrt(max(molar.sound_speed_squared, 1.0))
    dense = float(density > eos.critical_density(x))
    result = Specific(molar.h / M, molar.s / M, v, molar.z, molar.cp / M, speed, M, dense)
    slopes = Specific(
        h=slope.h / M - result.h * relative_M,
        s=slope.s / M - result.s * relative_M,
        v=-v * (density_slopes / density + relative_M),
        z=slope.z,
        cp=slope.cp / M - result.cp * relative_M,
        sound_speed=slope.sound_speed_squared / (2 * speed),
        molar_mass=slope.molar_mass,
        dense=np.zeros(len(density_slopes)),
    )
    return np.array(result), np.array(slopes)


def eos_kernel(eos: EquationOfState) -> Kernel:
    """(p, T, fractions) to the fields of `Specific`."""
    inputs, outputs = 2 + len(eos.names), len(Specific._fields)
    return numeric_kernel(type(eos).__name__, inputs, outputs, lambda point: evaluate(eos, point))
