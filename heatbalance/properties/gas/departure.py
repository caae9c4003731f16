"""How a fuel gas under pressure departs from the ideal gas, by Lee-Kesler-Plöcker.

It is one expression of pressure, temperature and composition, with no search in it, so that it
compiles and differentiates as the ideal gas does.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from heatbalance.properties.algebra import clamp
from heatbalance.properties.constants import constants
from heatbalance.properties.eos.bwr import lee_kesler, pair_constants, pseudo_critical
from heatbalance.properties.gas.ideal_gas import species_code
from heatbalance.solver.kernel import Array, Kernel, Tangents
from heatbalance.solver.system import Expr

_NEWTON_STEPS = 6
_DENSEST = 5.0
"""The greatest pr/Tr. Beyond it, where no fuel is, the departure stays as it is there."""


class Departure(NamedTuple):
    """The real gas less the ideal gas at the same pressure and temperature."""

    h: Expr
    """Over R, in K."""
    s: Expr
    """Over R."""
    z: Expr
    superheat: Expr
    """K above the coldest state that is surely a gas. A colder one has the same departure."""


def stand_in(name: str) -> str:
    """The species of AGA8 that is most like this one."""
    return str(constants("fuel_gas")["resembles"].get(name, name))


def _plocker(names: Sequence[str]) -> tuple[Array, Array, Array]:
    """The matrices of Plöcker's mixing rules, and each species' ω."""
    own = constants("fuel_gas")
    species = constants("eos_species") | own["species"]
    pairs = constants("eos_constants")["lkp"]["k"] | own["k"]

    def k(a: str, b: str) -> float:
        return float(pairs.get(a, {}).get(b) or pairs.get(b, {}).get(a, 1.0))

    Tc, pc, omega = (np.array([species[n][key] for n in names]) for key in ("Tc", "pc", "omega"))
    binary = np.array([[k(stand_in(a), stand_in(b)) for b in names] for a in names])
    return *pair_constants(binary, Tc, pc, omega), omega


def _sums(names: Sequence[str]) -> Any:
    """Mole fractions to the three sums of the mixing rules. The slope of xᵀAx is 2Ax."""
    x, (*pairs, omega) = ca.SX.sym("x", len(names)), _plocker(names)
    rows = [x.T @ ca.DM(matrix) for matrix in pairs]
    values = ca.vertcat(*(row @ x for row in rows), ca.dot(x, omega))
    slopes = ca.vertcat(*(2 * row for row in rows), ca.SX(omega).T)
    return ca.Function("sums", [x], [values, slopes])


def _coldest_gas(pr: Expr, omega: Expr) -> Expr:
    """Reduced: Wilson's vapour-pressure line, continued past the critical point and clear of it."""
    line = 1 / (1 - ca.log(ca.fmin(pr, 2.5)) / (5.373 * (1 + omega)))
    return line * (1 + 0.03 * ca.fmin(pr, 1))


@cache
def _reduced() -> Any:
    """(Tr, pr, ω) to the departures h/(R Tc) and s/R, and Z."""
    Tr, pr, omega, r = (ca.SX.sym(name) for name in ("Tr", "pr", "omega", "r"))
    a = lee_kesler(Tr, r, omega)
    z, u = 1 + r * ca.gradient(a, r), -Tr * ca.gradient(a, Tr)
    excess = r * z - pr / Tr
    stepped = r - excess / ca.gradient(excess, r)
    step = ca.Function("step", [r, Tr, pr, omega], [stepped])
    density = pr / Tr
    for _ in range(_NEWTON_STEPS):
        density = step(density, Tr, pr, omega)
    # The density's slopes follow from the equation that it solves, not from the steps to it.
    inputs, values = ca.vertcat(Tr, pr, omega), ca.vertcat(Tr * (u + z - 1), u - a + ca.log(z), z)
    moves = -ca.jacobian(excess, inputs) / ca.gradient(excess, r)
    slopes = ca.jacobian(values, inputs) + ca.jacobian(values, r) @ moves
    found = ca.substitute([values, ca.densify(slopes)], [r], [density])
    return ca.Function("reduced", [inputs], ca.cse(found))


def _departure(names: tuple[str, ...]) -> Any:
    inputs = ca.SX.sym("inputs", 2 + len(names))
    p, T, tangents = inputs[0], inputs[1], Tangents()
    sums = tangents.of(_sums(names), inputs[2:])
    # An iteration may stray to any fractions, or to none.
    volume, weighted = (ca.fmax(value, 1e-6) for value in sums[:2])
    omega = clamp(sums[2], -0.1, 0.5)
    Tc, pc = pseudo_critical(volume, weighted, omega)
    pr = ca.fmin(p / pc, _DENSEST * ca.fmax(T / Tc, 1))
    coldest = _coldest_gas(pr, omega)
    h, s, z = tangents.of(_reduced(), ca.fmax(T / Tc, coldest), pr, omega)
    return tangents.function("departure", inputs, Departure(h * Tc, s, z, T - coldest * Tc))


@cache
def departure_kernel(names: tuple[str, ...]) -> Kernel:
    """(p, T, mole fractions) to a `Departure`."""
    name = f"departure_{species_code(names)}"
    return Kernel(name, inputs=2 + len(names), outputs=4, build=lambda: _departure(names))
