"""The cubic equations: p = RT/(v − b) − a/((v + δ₁b)(v + δ₂b))."""

import math
from abc import abstractmethod
from typing import ClassVar

import casadi as ca
import numpy as np

from heatbalance.properties.constants import constants
from heatbalance.properties.eos.base import R, mean, pair_mean
from heatbalance.properties.eos.helmholtz import Helmholtz
from heatbalance.solver.kernel import Array
from heatbalance.solver.system import Expr

# The round value that is usual between water and a gas that hardly dissolves in it.
_WATER_K = 0.5


class Cubic(Helmholtz):
    """Van der Waals's mixing rules, with a binary parameter in `a`."""

    deltas: ClassVar[tuple[float, float]] = (1.0, 0.0)
    omega_a: ClassVar[float] = 1 / (9 * (2 ** (1 / 3) - 1))
    omega_b: ClassVar[float] = (2 ** (1 / 3) - 1) / 3

    @abstractmethod
    def root_alpha(self, reduced: Expr) -> Expr:
        """For each species, the square root of `a` over its value at the critical point."""

    def interaction(self) -> Array:
        """The binary parameters."""
        listed = self.binary(constants("eos_constants")["cubic"]["k"])
        water = np.array([name == "water" for name in self.names])
        return np.where((water[:, None] != water) & (listed == 0), _WATER_K, listed)

    def _roots(self, T: Expr) -> Expr:
        """The vector √aᵢ."""
        Tc, pc = self.column("Tc"), self.column("pc")
        return ca.DM(R * Tc * np.sqrt(self.omega_a / pc)) * self.root_alpha(T / ca.DM(Tc))

    def attractions(self, T: Expr) -> Expr:
        """The matrix aᵢⱼ."""
        roots = self._roots(T)
        return (roots @ roots.T) * (1 - self.interaction())

    def covolumes(self) -> Array:
        """The vector bᵢ."""
        return self.omega_b * R * self.column("Tc") / self.column("pc")

    def residual(self, T: Expr, density: Expr, x: Expr) -> Expr:
        a, b = pair_mean(x * self._roots(T), 1 - self.interaction()), mean(x, self.covolumes())
        first, second = self.deltas
        attraction = ca.log1p(first * b * density) - ca.log1p(second * b * density)
        return -ca.log1p(-b * density) - a / (b * R * T) * attraction / (first - second)

    def densest(self, x: Array) -> float:
        return 0.98 / float(x @ self.covolumes())


class RedlichKwong(Cubic):
    """Redlich and Kwong (1949), without binary parameters."""

    condenses = False

    def root_alpha(self, reduced: Expr) -> Expr:
        return reduced**-0.25

    def interaction(self) -> Array:
        return np.zeros((len(self.names),) * 2)


class Soave(Cubic):
    """Soave (1972), with the binary parameters that were fitted for Peng-Robinson."""

    kappa: ClassVar[tuple[float, float, float]] = (0.480, 1.574, -0.176)

    def root_alpha(self, reduced: Expr) -> Expr:
        kappa = np.polynomial.polynomial.polyval(self.column("omega"), self.kappa)
        return ca.fabs(1 + ca.DM(kappa) * (1 - ca.sqrt(reduced)))


class PengRobinson(Soave):
    """Peng and Robinson (1976), without volume translation."""

    deltas = (1 + math.sqrt(2), 1 - math.sqrt(2))
    omega_a, omega_b = 0.4572355289, 0.0777960739
    kappa = (0.37464, 1.54226, -0.26992)
