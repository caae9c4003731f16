"""IAPWS-IF97. Equation numbers are those of IAPWS R7-97(2012)."""

import casadi as ca

from heatbalance.properties.constants import constants
from heatbalance.properties.water.formulation import Formulation
from heatbalance.properties.water.polynomial import polynomial
from heatbalance.solver.system import Expr

R = 461.526
CRITICAL_TEMPERATURE = 647.096
CRITICAL_PRESSURE = 22.064e6
CRITICAL_DENSITY = 322.0


def region1(p: Expr, T: Expr) -> Expr:
    """Gibbs energy of the liquid, equation 7."""
    pi, tau = p / 16.53e6, 1386.0 / T
    return R * T * polynomial(constants("if97")["region1"], 7.1 - pi, tau - 1.222)


def region2(p: Expr, T: Expr) -> Expr:
    """Gibbs energy of the vapour, equations 15 to 17."""
    table, pi, tau = constants("if97"), p / 1e6, 540.0 / T
    ideal = ca.log(pi) + polynomial(table["region2_ideal"], pi, tau)
    return R * T * (ideal + polynomial(table["region2_residual"], pi, tau - 0.5))


def region3(rho: Expr, T: Expr) -> Expr:
    """Helmholtz energy around the critical point, equation 28."""
    table, delta, tau = constants("if97"), rho / CRITICAL_DENSITY, CRITICAL_TEMPERATURE / T
    logarithm = table["region3_logarithm"] * ca.log(delta)
    return R * T * (logarithm + polynomial(table["region3"], delta, tau))


def region5(p: Expr, T: Expr) -> Expr:
    """Gibbs energy above 800 °C, equations 32 to 34."""
    table, pi, tau = constants("if97"), p / 1e6, 1000.0 / T
    ideal = ca.log(pi) + polynomial(table["region5_ideal"], pi, tau)
    return R * T * (ideal + polynomial(table["region5_residual"], pi, tau))


def saturation_pressure(T: Expr) -> Expr:
    """Equation 30."""
    n1, n2, n3, n4, n5, n6, n7, n8, n9, n10 = constants("if97")["saturation"]
    theta = T + n9 / (T - n10)
    a = (theta + n1) * theta + n2
    b = (n3 * theta + n4) * theta + n5
    c = (n6 * theta + n7) * theta + n8
    return 1e6 * (2 * c / (ca.sqrt(b * b - 4 * a * c) - b)) ** 4


def saturation_temperature(p: Expr) -> Expr:
    """Equation 31: the exact inverse of equation 30, not an approximation to it."""
    n1, n2, n3, n4, n5, n6, n7, n8, n9, n10 = constants("if97")["saturation"]
    beta = ca.sqrt(ca.sqrt(p / 1e6))
    e = (beta + n3) * beta + n6
    f = (n1 * beta + n4) * beta + n7
    g = (n2 * beta + n5) * beta + n8
    d = -2 * g / (f + ca.sqrt(f * f - 4 * e * g))
    return (n10 + d - ca.sqrt((n10 + d) ** 2 - 4 * (n9 + n10 * d))) / 2


def boundary_temperature(p: Expr) -> Expr:
    """Between regions 2 and 3, equation 6."""
    n3, n4, n5 = constants("if97")["boundary"]
    return n4 + ca.sqrt((p / 1e6 - n5) / n3)


IF97 = Formulation(
    name="IAPWS-IF97",
    liquid=region1,
    vapour=region2,
    dense=region3,
    hot=region5,
    saturation_temperature=saturation_temperature,
    boundary_temperature=boundary_temperature,
    dense_pressure=16.5291642526e6,
    critical_pressure=CRITICAL_PRESSURE,
    critical_density=CRITICAL_DENSITY,
    lowest_temperature=273.15,
    highest_temperature=2273.15,
)
