"""The Benedict-Webb-Rubin family: the original, Starling's, and Lee-Kesler-Plöcker."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import casadi as ca
import numpy as np

from heatbalance.errors import InputError, listing
from heatbalance.properties.constants import constants
from heatbalance.properties.eos.base import R, Species, known_species, mean, pair_mean
from heatbalance.properties.eos.helmholtz import Helmholtz
from heatbalance.solver.kernel import Array
from heatbalance.solver.system import Expr

# Each constant's unit, as powers of pressure, density and temperature.
_DIMENSIONS = {
    "B0": (0, -1, 0),
    "A0": (1, -2, 0),
    "C0": (1, -2, 2),
    "D0": (1, -2, 3),
    "E0": (1, -2, 4),
    "b": (0, -2, 0),
    "a": (1, -3, 0),
    "d": (1, -3, 1),
    "c": (1, -3, 2),
    "alpha": (0, -3, 0),
    "gamma": (0, -2, 0),
}
_PSI, _LBMOL_PER_FT3, _RANKINE = 6894.757293168, 16018.46337396, 5 / 9

Constants = dict[str, float]


def _in_si(given: Mapping[str, float], *units: float) -> Constants:
    """Constants that were stated in these units of pressure, density and temperature."""
    return {
        name: given.get(name, 0.0) * math.prod(map(pow, units, powers))
        for name, powers in _DIMENSIONS.items()
    }


def _tabulated(table: Mapping[str, Any], part: str, *units: float) -> dict[str, Constants]:
    return {
        name: _in_si(dict(zip(table["columns"], row, strict=True)), *units)
        for name, row in table[part].items()
    }


def _generalised(species: Species) -> Constants:
    """By Han and Starling. A negative ω would make constants negative, so counts as 0."""
    omega = max(species.omega, 0.0)
    reduced = {
        name: A + B * omega * (math.exp(-3.8 * omega) if name == "E0" else 1)
        for name, (A, B) in constants("eos_constants")["bwrs"]["generalised"].items()
    }
    return _in_si(reduced, species.rhoc * R * species.Tc, species.rhoc, species.Tc)


class Starling(Helmholtz):
    """BWRS, with Starling's fitted constants, or generalised ones for a species that has none."""

    def pure_constants(self) -> dict[str, Constants]:
        """The eleven constants of every species that the equation covers."""
        table = constants("eos_constants")["bwrs"]
        fitted = _tabulated(table, "fitted", _PSI, _LBMOL_PER_FT3, _RANKINE)
        return {name: _generalised(one) for name, one in known_species().items()} | fitted

    def interaction(self) -> Array:
        """The binary parameters."""
        return self.binary(constants("eos_constants")["bwrs"]["k"])

    def residual(self, T: Expr, density: Expr, x: Expr) -> Expr:
        table, unlike = self.pure_constants(), 1 - self.interaction()
        pure = {key: np.array([table[name][key] for name in self.names]) for key in _DIMENSIONS}
        B0, gamma = mean(x, pure["B0"]), mean(x, np.sqrt(pure["gamma"])) ** 2
        a, b, c, d, alpha = (
            mean(x, np.cbrt(pure[key])) ** 3 for key in ("a", "b", "c", "d", "alpha")
        )
        A0, C0, D0, E0 = (
            pair_mean(x, np.sqrt(np.outer(pure[key], pure[key])) * unlike**power)
            for key, power in (("A0", 1), ("C0", 3), ("D0", 4), ("E0", 5))
        )
        crowding = gamma * density**2
        energy = (
            (B0 * R * T - A0 - C0 / T**2 + D0 / T**3 - E0 / T**4) * density
            + (b * R * T - a - d / T) * density**2 / 2
            + alpha * (a + d / T) * density**5 / 5
            + c / (gamma * T**2) * (1 - (1 + crowding / 2) * ca.exp(-crowding))
        )
        return energy / (R * T)


class BenedictWebbRubin(Starling):
    """The original eight constants, without binary parameters."""

    condenses = False

    def __init__(self, names: Sequence[str]) -> None:
        if missing := [name for name in names if name not in self.pure_constants()]:
            raise InputError(
                f"BWR has no constants for {listing(missing)}. Choose another equation of state."
            )
        super().__init__(names)

    def pure_constants(self) -> dict[str, Constants]:
        table = constants("eos_constants")["bwr"]
        return _tabulated(table, "bar", 1e5, 1e3, 1) | _tabulated(table, "atm", 101325, 1e3, 1)

    def interaction(self) -> Array:
        return np.zeros((len(self.names),) * 2)


def _lee_kesler(fluid: Mapping[str, Any], Tr: Expr, r: Expr) -> Expr:
    """One of Lee and Kesler's two fluids, at r = ρ R Tc / pc."""
    b, c, d, beta, gamma = (fluid[key] for key in ("b", "c", "d", "beta", "gamma"))
    B = b[0] - b[1] / Tr - b[2] / Tr**2 - b[3] / Tr**3
    C = c[0] - c[1] / Tr + c[2] / Tr**3
    D = d[0] + d[1] / Tr
    decay = beta + 1 - (beta + 1 + gamma * r**2) * ca.exp(-gamma * r**2)
    return B * r + C * r**2 / 2 + D * r**5 / 5 + c[3] / (2 * gamma * Tr**3) * decay


def lee_kesler(Tr: Expr, r: Expr, omega: Expr) -> Expr:
    """The residual Helmholtz energy over RT, with the two fluids blended at one density."""
    table = constants("eos_constants")["lkp"]
    simple, reference = (_lee_kesler(table[key], Tr, r) for key in ("simple", "reference"))
    return simple + omega / table["reference"]["omega"] * (reference - simple)


def pair_constants(k: Array, Tc: Array, pc: Array, omega: Array) -> tuple[Array, Array]:
    """Plöcker's vᵢⱼ and vᵢⱼ^¼ Tᵢⱼ, with the binary parameters `k`."""
    size = np.cbrt((0.2905 - 0.085 * omega) * R * Tc / pc)
    v_ij = (np.add.outer(size, size) / 2) ** 3
    return v_ij, v_ij**0.25 * k * np.sqrt(np.outer(Tc, Tc))


def pseudo_critical(volume: Expr, weighted: Expr, omega: Expr) -> tuple[Expr, Expr]:
    """A mixture's Tc and pc, from its means of the two `pair_constants` and of ω."""
    Tc = weighted / volume**0.25
    return Tc, (0.2905 - 0.085 * omega) * R * Tc / volume


class LeeKeslerPloecker(Helmholtz):
    """The two fluids are blended at one density, which makes them a single Helmholtz function."""

    def residual(self, T: Expr, density: Expr, x: Expr) -> Expr:
        k = self.binary(constants("eos_constants")["lkp"]["k"], unlisted=1.0)
        pairs = pair_constants(k, *map(self.column, ("Tc", "pc", "omega")))
        volume, weighted = (pair_mean(x, matrix) for matrix in pairs)
        omega = mean(x, self.column("omega"))
        Tc, pc = pseudo_critical(volume, weighted, omega)
        return lee_kesler(T / Tc, density * R * Tc / pc, omega)
