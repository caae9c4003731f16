"""The thermal conductivity of water, as an expression that a film's equations can contain."""

import casadi as ca

from heatbalance.properties.constants import constants
from heatbalance.properties.water.polynomial import horner
from heatbalance.solver.system import Expr


def water_conductivity(T: Expr, density: Expr) -> Expr:
    """The thermal conductivity by IAPWS 2011.

    The critical enhancement is left out, which is 1 % in the liquid at 300 °C.
    """
    data = constants("water_conductivity")
    t, d = T / data["temperature"], density / data["density"]
    dilute = ca.sqrt(t) / horner(data["dilute"], 1 / t)
    dense = horner([horner(row, d - 1) for row in data["dense"]], 1 / t - 1)
    return data["conductivity"] * dilute * ca.exp(d * dense)
