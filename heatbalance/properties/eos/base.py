"""What every equation of state offers, and the species that they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import ClassVar, NamedTuple

import casadi as ca
import numpy as np

from heatbalance.properties.constants import constants
from heatbalance.solver.kernel import Array
from heatbalance.solver.system import Expr

R = 8.314462618
"""The molar gas constant, J/(mol K)."""

Isotherm = Callable[[float], tuple[float, float]]
"""Molar density to pressure and its slope."""


@dataclass(frozen=True)
class Species:
    """One pure gas; data/eos_species.toml explains the fields."""

    molar_mass: float
    Tc: float
    pc: float
    rhoc: float
    omega: float
    cp0: float
    sinh: Sequence[Sequence[float]]
    cosh: Sequence[Sequence[float]]


@cache
def known_species() -> dict[str, Species]:
    """The 21 species of AGA8, in its order."""
    return {name: Species(**entry) for name, entry in constants("eos_species").items()}


class Molar(NamedTuple):
    """The properties of one mole at a temperature and density, in SI."""

    p: Expr
    h: Expr
    s: Expr
    z: Expr
    cp: Expr
    sound_speed_squared: Expr
    molar_mass: Expr


class EquationOfState(ABC):
    """Properties from temperature, molar density and the mole fractions `x` of `names`."""

    condenses: ClassVar[bool] = True
    """False if its vapour pressure is too far out to choose a phase by. It then stays a gas."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)
        self.species = [known_species()[name] for name in names]
        self._critical_volumes = 1 / self.column("rhoc")
        self._critical_temperatures = self.column("Tc")

    @abstractmethod
    def isotherm(self, T: float, x: Array) -> Isotherm:
        """Pressure against density. It holds until the next call of any method."""

    @abstractmethod
    def properties(self, T: float, density: float, x: Array) -> tuple[Array, Array]:
        """The fields of `Molar`, and their Jacobian by temperature, density and each of `x`."""

    def densest(self, x: Array) -> float:
        """A density above that of the liquid, where the equation still behaves."""
        return 3.4 * self.critical_density(x)

    def critical_density(self, x: Array) -> float:
        """That of the mixture, roughly."""
        return 1 / float(x @ self._critical_volumes)

    def critical_temperature(self, x: Array) -> float:
        """That of the mixture, roughly: each species weighs as its critical volume (Li's rule)."""
        volumes = x * self._critical_volumes
        return float(volumes @ self._critical_temperatures / volumes.sum())

    def column(self, field: str) -> Array:
        """One constant of each species."""
        return np.array([getattr(one, field) for one in self.species])

    def binary(self, table: Mapping[str, Mapping[str, float]], unlisted: float = 0.0) -> Array:
        """The symmetric matrix of a table that lists each pair once."""
        rows = [[table.get(a, {}).get(b, np.nan) for b in self.names] for a in self.names]
        return np.array(np.nan_to_num(np.fmax(rows, np.transpose(rows)), nan=unlisted))


def mean(x: Expr, values: Expr) -> Expr:
    """Σ xᵢ Qᵢ"""
    return ca.dot(x, values)


def pair_mean(x: Expr, values: Expr) -> Expr:
    """Σ Σ xᵢ xⱼ Qᵢⱼ"""
    return ca.bilin(values, x, x)
