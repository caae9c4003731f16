"""The viscosity of water and steam, as an expression that a meter's equations can contain."""

import casadi as ca

from heatbalance.properties.constants import constants
from heatbalance.properties.water.polynomial import horner, polynomial
from heatbalance.solver.system import Expr


def water_viscosity(T: Expr, density: Expr) -> Expr:
    """The viscosity by IAPWS 2008 in its industrial form, without the critical enhancement."""
    data = constants("water_viscosity")
    t, d = T / data["temperature"], density / data["density"]
    dilute = 100 * ca.sqrt(t) / horner(data["dilute"], 1 / t)
    return data["viscosity"] * dilute * ca.exp(d * polynomial(data["dense"], 1 / t - 1, d - 1))
