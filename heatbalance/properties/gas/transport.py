"""The viscosity and thermal conductivity of air and combustion gas."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import casadi as ca

from heatbalance.properties.algebra import clamp
from heatbalance.properties.constants import constants
from heatbalance.properties.fluid import Composition
from heatbalance.properties.gas.species import PRODUCTS, gas_table
from heatbalance.solver.kernel import Kernel
from heatbalance.solver.system import Expr, Scope


def _pure(coefficients: Sequence[float], T: Expr) -> Expr:
    c1, c2, c3, c4 = coefficients
    return c1 * ca.exp(c2 * ca.log(T)) / (1 + c3 / T + c4 / T**2)


def _transport() -> Any:
    """Each species weighs as x √M, after Herning and Zipperer (1936)."""
    inputs, data = ca.SX.sym("inputs", 1 + len(PRODUCTS)), constants("gas_transport")
    T = clamp(inputs[0], 200, 2500)
    roots = ca.DM([gas_table("NASA").species[name].molar_mass ** 0.5 for name in PRODUCTS])
    weights = roots * (ca.fmax(inputs[1:], -1e-3) + 1e-12)
    values = ca.vertcat(
        *(
            ca.dot(weights, ca.vertcat(*(_pure(data[name][key], T) for name in PRODUCTS)))
            for key in ("viscosity", "conductivity")
        )
    ) / ca.sum1(weights)
    slopes = ca.jacobian(values, inputs, {"allow_forward": False})
    return ca.Function("transport", [inputs], ca.cse([values, ca.densify(slopes)]))


@cache
def _kernel() -> Kernel:
    return Kernel("transport", inputs=1 + len(PRODUCTS), outputs=2, build=_transport)


def transport(scope: Scope, T: Expr, composition: Composition) -> tuple[Expr, Expr]:
    """Viscosity and conductivity in SI, at low pressure."""
    shares = (composition.get(name, 0.0) for name in PRODUCTS)
    viscosity, conductivity = scope.call(_kernel(), T, *shares)
    return viscosity, conductivity
