"""Moist air as the cooling-tower trade counts it: per kilogram of dry air, from 0 °C.

The relations are those of the ASHRAE Handbook. The air holds about 0.45 % more water than an ideal
mixture would, which alters a Merkel number by 0.8 %.
"""

from typing import NamedTuple

import casadi as ca

from heatbalance.properties.gas.saturation import saturation_pressure
from heatbalance.solver.system import Expr

WATER_CP = 4186.8
"""J/(kg K): the trade's 1 Btu/(lb °F)."""
_ICE_POINT = 273.15
_AIR_CP, _VAPOUR_CP, _LATENT_HEAT = 1006.0, 1860.0, 2501e3
_AIR_GAS_CONSTANT, _MOLAR_MASS_RATIO = 287.042, 0.621945


class MoistAir(NamedTuple):
    """Air at pressure `p` and dry bulb `T`, with the humidity ratio `w`."""

    p: Expr
    T: Expr
    w: Expr

    @property
    def h(self) -> Expr:
        t = self.T - _ICE_POINT
        return _AIR_CP * t + self.w * (_LATENT_HEAT + _VAPOUR_CP * t)

    @property
    def v(self) -> Expr:
        return _AIR_GAS_CONSTANT * self.T * (1 + self.w / _MOLAR_MASS_RATIO) / self.p

    @property
    def density(self) -> Expr:
        """Of the air and its water together."""
        return (1 + self.w) / self.v


def saturated(p: Expr, T: Expr) -> MoistAir:
    """Air saturated over liquid water, with Buck's enhancement factor (ITU-R P.453, equation 9)."""
    enhancement = 1 + 1e-4 * (7.2 + p / 100 * (0.0320 + 5.9e-6 * (T - _ICE_POINT) ** 2))
    vapour = enhancement * saturation_pressure(T)
    # An iteration may stray past the boiling point.
    return MoistAir(p, T, _MOLAR_MASS_RATIO * vapour / ca.fmax(p - vapour, 0.05 * p))


def from_wet_bulb(p: Expr, dry_bulb: Expr, wet_bulb: Expr) -> MoistAir:
    """The air that water at the wet bulb would saturate without any heat from outside."""
    wet, water = saturated(p, wet_bulb), WATER_CP * (wet_bulb - _ICE_POINT)
    dry = MoistAir(p, dry_bulb, 0.0).h
    vapour = MoistAir(p, dry_bulb, 1.0).h - dry
    return MoistAir(p, dry_bulb, (wet.h - wet.w * water - dry) / (vapour - water))
