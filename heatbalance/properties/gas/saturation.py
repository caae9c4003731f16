"""The pressure of water vapour over ice and over liquid, from frost to the critical point."""

from functools import cache
from typing import Any

import casadi as ca

from heatbalance.properties.algebra import clamp
from heatbalance.properties.water import if97
from heatbalance.solver.system import Expr

TRIPLE_POINT = 273.16
_TRIPLE_PRESSURE = 611.657


def _over_ice(T: Expr) -> Expr:
    """IAPWS R14-08(2011), equation 6."""
    theta = T / TRIPLE_POINT
    terms = ((-21.2144006, 0.00333333333), (27.3203819, 1.20666667), (-6.10598130, 1.70333333))
    return _TRIPLE_PRESSURE * ca.exp(sum(a * theta**b for a, b in terms) / theta)


def _over_supercooled_water(T: Expr) -> Expr:
    """Murphy and Koop (2005), equation 10."""
    log_T = ca.log(T)
    bend = ca.tanh(0.0415 * (T - 218.8)) * (53.878 - 1331.22 / T - 9.44523 * log_T + 0.014025 * T)
    return ca.exp(54.842763 - 6763.22 / T - 4.210 * log_T + 0.000367 * T + bend)


@cache
def _line(ice: bool) -> Any:
    T = ca.SX.sym("T")
    below = (_over_ice if ice else _over_supercooled_water)(ca.fmin(T, TRIPLE_POINT))
    above = if97.saturation_pressure(clamp(T, 273, if97.CRITICAL_TEMPERATURE))
    return ca.Function("saturation", [T], [ca.if_else(T < TRIPLE_POINT, below, above)])


def saturation_pressure(T: Expr, ice: bool = False) -> Expr:
    """The vapour pressure of water. Below freezing it is over supercooled water, or over `ice`."""
    return _line(ice)(T)
