"""Whether a gas would condense: Michelsen's tangent-plane test on the Peng-Robinson equation.

The property equations treat a mixture as one fluid that never splits, so this test stands beside
all of them. Peng-Robinson is used because it has no false roots and predicts dew points well.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from heatbalance.properties.eos.base import R, mean
from heatbalance.properties.eos.cubic import PengRobinson
from heatbalance.solver.kernel import Kernel
from heatbalance.solver.system import Expr

DEW_MARGIN = 5.0
"""K. A state this near its dew point may be wet, given the test's own error."""

_SUBSTITUTIONS = 60
_CRITICAL_VOLUME = 3.9514  # in units of the covolume
_ABSENT = 1e-30


class PhaseFlags(NamedTuple):
    """The kernel's outputs, each 1 or 0. At most one is set."""

    two_phase: Expr
    liquid: Expr
    near_dew_point: Expr


class _PhaseEquation(PengRobinson):
    """With Peng and Robinson's later fit for water (1980).

    The general one gives too low a vapour pressure, and so finds water where there is none.
    """

    def root_alpha(self, reduced: Expr) -> Expr:
        roots = super().root_alpha(reduced)
        if "water" in self.names:
            water = self.names.index("water")
            roots[water] = 1.0085677 + 0.82154 * (1 - ca.sqrt(reduced[water]))
        return roots


def _outer_roots(c2: Expr, c1: Expr, c0: Expr) -> tuple[Expr, Expr]:
    """The least and the greatest real root of z³ + c₂z² + c₁z + c₀."""
    q, r = (c2**2 - 3 * c1) / 9, (2 * c2**3 - 9 * c2 * c1 + 27 * c0) / 54
    angle = ca.acos(r / q**1.5) / 3
    three = [-2 * ca.sqrt(q) * ca.cos(angle + turn) for turn in (0, 2 * math.pi / 3)]
    cardano = -ca.sign(r) * (ca.fabs(r) + ca.sqrt(r**2 - q**3)) ** (1 / 3)
    least, greatest = (ca.if_else(r**2 < q**3, z, cardano + q / cardano) - c2 / 3 for z in three)
    return least, greatest


def _phase_function(eos: PengRobinson) -> Any:
    """(x, Aᵢⱼ, Bᵢ) to the logarithms of the fugacity coefficients, and whether it is a liquid."""
    n = len(eos.names)
    x, A_ij, B_i = ca.SX.sym("x", n), ca.SX.sym("A", n, n), ca.SX.sym("B", n)
    A_i = A_ij @ x
    A, B = mean(x, A_i), mean(x, B_i)
    first, second = eos.deltas

    def attraction(z: Expr) -> Expr:
        return A / (B * (first - second)) * ca.log((z + first * B) / (z + second * B))

    def gibbs(z: Expr) -> Expr:
        return z - ca.log(z - B) - attraction(z)

    least, greatest = _outer_roots(B - 1, A - 2 * B - 3 * B**2, B**3 + B**2 - A * B)
    z = ca.if_else(ca.logic_and(least > B, gibbs(least) < gibbs(greatest)), least, greatest)
    log_phi = B_i / B * (z - 1) - ca.log(z - B) - attraction(z) * (2 * A_i / A - B_i / B)
    liquid = ca.logic_and(eos.omega_a / eos.omega_b < A / B, z < _CRITICAL_VOLUME * B)
    return ca.Function("phase", [x, A_ij, B_i], [log_phi, liquid], {"cse": True})


def _stability_function(eos: PengRobinson) -> Any:
    """(p, T, x) to whether a second phase would form, and whether the mixture is a liquid."""
    n, phase = len(eos.names), _phase_function(eos)
    p, T, x = ca.SX.sym("p"), ca.SX.sym("T"), ca.SX.sym("x", n)
    A, B = eos.attractions(T) * p / (R * T) ** 2, ca.DM(eos.covolumes()) * p / (R * T)
    log_phi, liquid = phase(x, A, B)
    pc, Tc, omega = (ca.DM(eos.column(name)) for name in ("pc", "Tc", "omega"))
    wilson = pc / p * ca.exp(5.373 * (1 + omega) * (1 - Tc / T))
    # Trial phases: a condensate, a vapour, and free water.
    water = np.array([name == "water" for name in eos.names], dtype=float)
    trials = [x / wilson * (1 - water) + _ABSENT, x * wilson]
    trials += [ca.SX(water + _ABSENT)] if water.any() else []
    tangent = ca.vertcat(ca.log(x) + log_phi, ca.vec(A), B)
    prepare = ca.Function("prepare", [p, T, x], [tangent, liquid, *trials])

    trial, given = ca.SX.sym("trial", n), ca.SX.sym("given", tangent.numel())
    plane, A, B = ca.vertsplit(given, [0, n, n + n * n, given.numel()])
    above = phase(trial / ca.sum1(trial), ca.reshape(A, n, n), B)[0] - plane
    substitute = ca.Function("substitute", [trial, given], [ca.fmax(ca.exp(-above), 1e-300)])
    distance = ca.Function(
        "distance", [trial, given], [1 + ca.dot(trial, ca.log(trial) + above - 1)]
    )

    inputs = ca.MX.sym("p"), ca.MX.sym("T"), ca.MX.sym("x", n)
    tangent, liquid, *trials = prepare(*inputs)
    settle = substitute.fold(_SUBSTITUTIONS)
    distances = [distance(settle(start, tangent), tangent) for start in trials]
    return ca.Function("stability", inputs, [ca.mmin(ca.vertcat(*distances)) < -1e-8, liquid])


def _build(names: tuple[str, ...]) -> Any:
    eos = _PhaseEquation(names)
    stability, point = _stability_function(eos), ca.MX.sym("point", 2 + len(names))
    p, T, amounts = point[0], point[1], ca.fmax(point[2:], _ABSENT)
    x = amounts / ca.sum1(amounts)
    splits, liquid = stability(p, T, x)
    splits_if_cooler, liquid_if_cooler = stability(p, T - DEW_MARGIN, x)
    # Above its critical pressure a fluid becomes liquid without condensing.
    condenses = ca.logic_or(splits_if_cooler, liquid_if_cooler * (p < mean(x, eos.column("pc"))))
    flags = PhaseFlags(splits, liquid * (1 - splits), condenses * (1 - splits) * (1 - liquid))
    return ca.Function("phases", [point], [ca.vertcat(*flags), ca.DM.zeros(3, point.numel())])


@cache
def phase_kernel(names: tuple[str, ...]) -> Kernel:
    """(p, T, fractions) to the fields of `PhaseFlags`."""
    return Kernel("phases", 2 + len(names), 3, lambda: _build(names), compilable=False)
