"""ASME PTC 10's corrections for the machine Reynolds number of a centrifugal compressor.

The code was not at hand. The formulas are those that Petrobras's library ccp gives for it.
"""

from collections.abc import Callable
from typing import NamedTuple

import casadi as ca

from heatbalance.components.flow import Flow
from heatbalance.properties.eos.viscosity import gas_viscosity
from heatbalance.solver.system import Expr
from heatbalance.units.common import INCH

_FOOT = 0.3048
USUAL_ROUGHNESS = 125e-6 * INCH
_COLEBROOK_STEPS = 14


class Passage(NamedTuple):
    """The first impeller's exit, in m."""

    width: float
    roughness: float


class Factors(NamedTuple):
    """The value at the specified conditions over that in the test."""

    efficiency: Expr = 1.0
    head: Expr = 1.0
    flow: Expr = 1.0


def kinematic_viscosity(gas: Flow) -> Expr:
    """The gas's kinematic viscosity, in m²/s."""
    return gas_viscosity(gas.T, 1 / gas.v, gas.composition) * gas.v


def _edition_1997(passage: Passage, test: Expr, specified: Expr, efficiency: Expr) -> Factors:
    def loss(reynolds: Expr) -> Expr:
        exponent = 0.988 / reynolds**0.243
        ra = 0.066 + 0.934 * (4.8e6 * passage.width / _FOOT / reynolds) ** exponent
        smooth = 13.67 / reynolds
        return ra * ca.log(0.000125 + smooth) / ca.log(passage.roughness / INCH + smooth)

    factor = (1 - (1 - efficiency) * loss(specified) / loss(test)) / efficiency
    return Factors(factor, factor)


def _edition_2022(passage: Passage, test: Expr, specified: Expr, efficiency: Expr) -> Factors:
    relative = 2 * passage.roughness / passage.width
    rough = 1.74 - 2 * ca.log10(relative)  # 1/√λ of fully rough flow

    def loss(reynolds: Expr) -> Expr:
        root = rough
        for _ in range(_COLEBROOK_STEPS):  # each gains a factor of about eight
            root = 1.74 - 2 * ca.log10(relative + 18.7 * root / reynolds)
        return 0.3 + 0.7 * (rough / root) ** 2

    factor = (1 - (1 - efficiency) * loss(specified) / loss(test)) / efficiency
    head = (1 + factor) / 2
    return Factors(factor, head, ca.sqrt(head))


CORRECTIONS: dict[str, Callable[[Passage, Expr, Expr, Expr], Factors]] = {
    "PTC 10-1997": _edition_1997,
    "PTC 10-2022": _edition_2022,
}
"""From the passage, the test's and the specified Reynolds number, and the test's efficiency."""


def allowed_range(specified: Expr) -> tuple[Expr, Expr]:
    """The lowest and highest Reynolds number of a test that stands for the `specified` one."""
    log = ca.log10(specified)
    low = 10 ** (-22.733 - 4.247 * log + 21.63 * ca.sqrt(log))
    high = 10 ** (68.205 + 16.13 * log - 64.008 * ca.sqrt(log))
    return (
        ca.fmax(ca.if_else(specified < 5e5, low, 0.1 * specified), 9e4),
        ca.if_else(specified < 8e5, high, 100 * specified),
    )
