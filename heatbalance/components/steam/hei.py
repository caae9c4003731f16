"""The Heat Exchange Institute's coefficient for a surface condenser: U = U₁ F_w F_m F_c."""

import casadi as ca

from heatbalance.errors import InputError
from heatbalance.properties.constants import constants
from heatbalance.solver.interpolation import interpolate
from heatbalance.solver.system import Expr
from heatbalance.units.common import INCH

_FOOT = 0.3048
_BTU_COEFFICIENT = 5.678263  # W/(m² K) in one Btu/(h ft² °F)
VELOCITIES = (3 * _FOOT, 12 * _FOOT)
"""m/s. The range of the table of U₁."""
WARMEST_WATER = (120 + 459.67) / 1.8
"""K. The table of F_w runs from freezing up to here."""


def uncorrected_coefficient(velocity: Expr, diameter: float) -> Expr:
    """HEI's coefficient U₁. Below its table, it varies with the square root of the velocity."""
    table = constants("hei_condensers")["uncorrected"]
    sizes = [INCH * size for pair in table["diameters"] for size in pair]
    if not 0.99 * sizes[0] <= diameter <= 1.01 * sizes[-1]:
        raise InputError(
            "HEI's table is for tubes of 5/8 to 2 in (15.9 to 50.8 mm). Check the diameter."
        )
    speeds = [_FOOT * row[0] for row in table["rows"]]
    column = [
        interpolate(sizes, [u for u in row[1:] for _ in range(2)], diameter)
        for row in table["rows"]
    ]
    slow = ca.sqrt(ca.fmin(ca.fmax(velocity, 1e-6) / speeds[0], 1))
    return _BTU_COEFFICIENT * slow * interpolate(speeds, column, ca.fmax(velocity, speeds[0]))


def water_factor(T: Expr) -> Expr:
    """F_w, from the inlet water's temperature. It is 1 at 70 °F."""
    table = constants("hei_condensers")["water"]
    degrees = range(table["first"], table["first"] + len(table["factors"]))
    return interpolate(degrees, table["factors"], 1.8 * T - 459.67)


def rough_water_factor(T: Expr) -> Expr:
    """A parabola within 0.025 of F_w up to 100 °F, which costs a hundredth as much to work out."""
    warmer = ca.fmin(1.8 * T - 459.67 - 70, 45)
    return 0.99 + warmer * (0.0062 - 7.5e-5 * warmer)


def material_factor(material: str, wall: float) -> float:
    """HEI's factor F_m for the tubes' material and wall.

    Its reciprocal is interpolated, since that is a resistance, and nearly linear in the wall.
    """
    table = constants("hei_condensers")["material"]
    walls = [INCH * each for each in table["walls"]]
    if not 0.95 * walls[0] <= wall <= 1.05 * walls[-1]:
        raise InputError(
            "HEI's table is for walls of 25 to 12 BWG (0.5 to 2.8 mm). Check the wall."
        )
    return 1 / float(interpolate(walls, [1 / f for f in table["factors"][material]], wall))
