"""What the nozzles and blades of a steam turbine pass, and the work that they take from it.

Each function takes and gives coherent SI, as floats or CasADi expressions.
"""

import math
from typing import NamedTuple

import casadi as ca

from heatbalance.properties.algebra import signed_root
from heatbalance.solver.interpolation import interpolate_smoothly
from heatbalance.solver.system import Expr

_K = 1.3
"""The isentropic exponent of superheated steam."""
CRITICAL_RATIO = (2 / (_K + 1)) ** (_K / (_K - 1))
_CHOKED_FLUX = math.sqrt(_K * (2 / (_K + 1)) ** ((_K + 1) / (_K - 1)))


def _unchoked(ratio: Expr) -> Expr:
    """Bendemann's ellipse: a nozzle's flow over its choked flow, at outlet over inlet pressure."""
    return signed_root(1 - (ca.fmax(ratio - CRITICAL_RATIO, 0) / (1 - CRITICAL_RATIO)) ** 2)


def nozzle_flux(p: Expr, v: Expr, p_out: Expr) -> Expr:
    """The mass flow through a unit of throat area.

    >>> round(nozzle_flux(100e5, 0.035, 20e5))
    11279
    """
    return _CHOKED_FLUX * ca.sqrt(p / v) * _unchoked(p_out / p)


def throttled_ratio(open_ratio: Expr, share: Expr) -> Expr:
    """The pressure ratio of a nozzle whose valve passes only this share of its wide-open flow.

    Throttling keeps p·v, so this is Bendemann's ellipse solved for the inlet pressure.

    >>> [round(throttled_ratio(0.7, share), 4) for share in (0, 0.5, 1)]
    [1.0, 0.9061, 0.7]
    """
    flow = share * _unchoked(open_ratio) / open_ratio
    choked = ca.fmax(flow * CRITICAL_RATIO, 1)
    flow, rest = flow / choked, 1 - CRITICAL_RATIO
    root = ca.sqrt(1 + (1 - 2 * CRITICAL_RATIO) * flow**2)
    return (CRITICAL_RATIO + rest * root) / (1 + (rest * flow) ** 2) / choked


def relative_drop(ratio: Expr) -> Expr:
    """What an isentropic drop to this pressure ratio is in proportion to, at a given p·v."""
    return 1 - ratio ** ((_K - 1) / _K)


class Row(NamedTuple):
    """A row of nozzles and blades. The defaults are those of a usual one-row governing stage.

    Angles are from the plane of the wheel. Nozzles and blades keep the stated share of the
    velocity that they would have without friction.
    """

    reaction: float = 0.08
    nozzle_coefficient: float = 0.97
    blade_coefficient: float = 0.925
    nozzle_angle: float = math.radians(15.1)
    blade_angle: float = math.radians(20.4)

    def work(self, drop: Expr, blade_speed: Expr) -> Expr:
        """Euler's work from an isentropic drop, by the velocity triangles. The exit speed is lost.

        >>> round(Row().work(85e3, 181.427) / 85e3, 5)
        0.85385
        """
        u, energy = blade_speed, 2 * ca.fmax(drop, 0) + 1.0  # 1 m²/s² keeps the root's slope finite
        jet = self.nozzle_coefficient * ca.sqrt((1 - self.reaction) * energy)
        whirl = jet * math.cos(self.nozzle_angle)
        entering_squared = jet**2 + u**2 - 2 * whirl * u
        leaving = self.blade_coefficient * ca.sqrt(self.reaction * energy + entering_squared)
        return u * (whirl + leaving * math.cos(self.blade_angle) - u)


def partial_arc_loss(velocity_ratio: Expr, arc: Expr, diameter: Expr, sectors: int = 2) -> Expr:
    """The share of the drop that is lost where steam is admitted to only a share of the wheel.

    The idle blades churn the steam, and the blades at each end of a sector are only partly filled.
    """
    windage = 0.15 * (1 - arc) * velocity_ratio**3
    sector_ends = 0.012 * sectors * velocity_ratio / diameter
    return (windage + sector_ends) / arc


# Traupel's curve, as TESPy tabulates it. That its abscissa is the velocity ratio is recalled.
TRAUPEL = (
    (0.1905, 0.381, 0.5714, 0.7619, 0.9524, 1.0, 1.1429, 1.3333, 1.5238, 1.7143, 1.9048),
    (0.3975, 0.6772, 0.8581, 0.9593, 0.9985, 1.0, 0.9875, 0.9357, 0.8464, 0.7219, 0.5643),
)


def off_design_efficiency(relative_velocity_ratio: Expr) -> Expr:
    """A stage group's efficiency over its best, at its velocity ratio over that of its best."""
    return interpolate_smoothly(*TRAUPEL, relative_velocity_ratio)
