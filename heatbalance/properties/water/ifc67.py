"""The 1967 IFC Formulation for Industrial Use, behind the 1967 ASME steam tables."""

from functools import cache
from typing import Any

import casadi as ca

from heatbalance.properties.constants import constants
from heatbalance.properties.water import if97
from heatbalance.properties.water.formulation import LIQUID_LIMIT, VAPOUR_LIMIT, Formulation
from heatbalance.properties.water.polynomial import Powers, horner
from heatbalance.solver.system import Expr

T_C, P_C, V_C = 647.3, 22.12e6, 0.00317


def subregion1(p: Expr, T: Expr) -> Expr:
    """Gibbs energy of the liquid."""
    A, a = constants("ifc67")["A"], [0.0, *constants("ifc67")["a"]]
    theta, beta = T / T_C, p / P_C
    t = Powers(theta)
    y = 1 - a[1] * t[2] - a[2] * t[-6]
    z = y + ca.sqrt(a[3] * y * y - 2 * a[4] * theta + 2 * a[5] * beta)
    linear = horner(A[12:15], theta) + A[15] * Powers(a[6] - theta)[10] + A[16] / (a[7] + t[19])
    zeta = (
        A[0] * theta * (1 - ca.log(theta))
        + horner(A[1:11], theta)
        + A[11] * (17 / 29 * z - 17 / 12 * y) * z ** (12 / 17)
        + linear * beta
        - beta * horner(A[17:20], beta) / (a[8] + t[11])
        - A[20] * t[18] * (a[9] + t[2]) * (Powers(a[10] + beta)[-3] + a[11] * beta)
        + (A[21] * (a[12] - theta) + A[22] * t[-20] * beta) * beta**3
    )
    return P_C * V_C * zeta


def subregion2(p: Expr, T: Expr) -> Expr:
    """Gibbs energy of the vapour."""
    table, theta, beta = constants("ifc67"), T / T_C, p / P_C
    x, b = Powers(ca.exp(table["b"] * (1 - theta))), Powers(beta)

    def series(rows: str, mu: int) -> Expr:
        return sum(factor * x[power] for row, power, factor in table[rows] if row == mu)

    zeta = (
        table["I1"] * theta * ca.log(beta)
        + table["B_log"] * theta * (1 - ca.log(theta))
        + horner(table["B0"], theta)
        - sum(b[mu] * series("B", mu) for mu in range(1, 6))
        - sum(
            b[mu - 2] * series("B", mu) / (1 + b[mu - 2] * series("b_denominator", mu))
            for mu in range(6, 9)
        )
        + beta * Powers(beta / horner(table["L"], theta))[10] * horner(table["B9"], x[1])
    )
    return P_C * V_C * zeta


def subregions3and4(rho: Expr, T: Expr) -> Expr:
    """Helmholtz energy; subregion 4 adds its terms for liquid below the critical temperature."""
    table, theta, chi = constants("ifc67"), T / T_C, 1 / (rho * V_C)
    t, c, excess = Powers(theta), Powers(chi), theta - 1
    volume_terms = [
        C[0] * chi + c[-1] * horner(C[1:-1], c[-1]) + C[-1] * ca.log(chi)
        for C in (table[f"C{mu}"] for mu in range(4))
    ]
    psi = (
        table["C00"]
        + horner(volume_terms, excess)
        + (table["C4"][0] + table["C4"][1] * c[-5]) * t[-23] * excess
        + table["C5"][0] * theta * ca.log(theta)
        + c[6] * t[-2] * horner(table["C6"], t[-1])
        + excess * horner(table["C7"], excess)
    )
    y = Powers(ca.fmax(-excess, 0) / (1 - LIQUID_LIMIT / T_C))
    liquid_terms = (
        y[3] * horner(table["D3"], c[-1])
        + y[4] * horner(table["D4"], c[-1])
        + y[32] * horner(table["D5"], chi)
    )
    return P_C * V_C * (psi + (chi < 1) * liquid_terms)


def _k_function(T: Expr) -> Expr:
    """The logarithm of the reduced saturation pressure."""
    k, theta = constants("ifc67")["k"], T / T_C
    w = 1 - theta
    return w * horner(k[:5], w) / (theta * horner([1, k[5], k[6]], w)) - w / (k[7] * w * w + k[8])


@cache
def _inverse_k_function() -> Any:
    p, T = ca.SX.sym("p"), ca.SX.sym("T")
    error = _k_function(T) - ca.log(p / P_C)
    step = ca.Function("step", [p, T], [T - error / ca.gradient(error, T)])
    # The K-function has no closed inverse. IF97's line, scaled to the same critical point, is
    # within 0.1 K of it, so three Newton steps reach rounding error.
    scaled = p * (if97.CRITICAL_PRESSURE / P_C)
    estimate = if97.saturation_temperature(scaled) * (T_C / if97.CRITICAL_TEMPERATURE)
    for _ in range(3):
        estimate = step(p, estimate)
    return ca.Function("saturation", [p], [estimate])


def boundary_temperature(p: Expr) -> Expr:
    """The L-function, solved for temperature."""
    l0, l1, l2 = constants("ifc67")["L"]
    return T_C * (ca.sqrt(l1 * l1 - 4 * l2 * (l0 - p / P_C)) - l1) / (2 * l2)


IFC67 = Formulation(
    name="IFC-67",
    liquid=subregion1,
    vapour=subregion2,
    dense=subregions3and4,
    hot=None,
    saturation_temperature=lambda p: _inverse_k_function()(p),
    boundary_temperature=boundary_temperature,
    dense_pressure=16.535124e6,
    critical_pressure=P_C,
    critical_density=1 / V_C,
    lowest_temperature=273.16,
    highest_temperature=VAPOUR_LIMIT,
)
