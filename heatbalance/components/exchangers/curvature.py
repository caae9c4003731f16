"""What the bend of a temperature-duty diagram does to an exchanger of one phase.

The log mean takes both lines as straight, but the specific heat of water rises steeply towards
saturation. The points inside are placed by the water's temperature, so that none is an unknown.
"""

from collections.abc import Sequence
from itertools import pairwise

import casadi as ca

from heatbalance.components.exchangers.counterflow import log_mean
from heatbalance.components.flow import Flow
from heatbalance.components.traits import ProfilePoint
from heatbalance.properties.algebra import clamp
from heatbalance.properties.gas.ideal_gas import GasState
from heatbalance.properties.water.steam import Steam
from heatbalance.solver.system import Expr, Scope

_ZONES = 6
_NO_CHANGE = 1.0
"""J/kg. With less heat than this the lines are straight."""
_TOUCHING = 1e-3


def bent_profile(
    scope: Scope, tables: Steam, water: tuple[Flow, Flow], gas: tuple[Flow, Flow]
) -> list[ProfilePoint]:
    """The diagram from the cold end, by shares of the duty. Each pair is an inlet and an outlet."""
    (cold, warm), gain = water, water[1].h - water[0].h
    points = [ProfilePoint(0.0, gas[1].T, cold.T)]
    for step in (number / _ZONES for number in range(1, _ZONES)):
        state = tables.between(scope, cold.state, warm.state, step)
        share = ((state.h - cold.h) * gain + step * _NO_CHANGE**2) / (gain**2 + _NO_CHANGE**2)
        share = clamp(share, 0, 1)
        points.append(ProfilePoint(share, _gas_temperature(*gas, share), state.T))
    return [*points, ProfilePoint(1.0, gas[0].T, warm.T)]


def _gas_temperature(hot: Flow, cool: Flow, share: Expr) -> Expr:
    """A parabola, which is bent by the specific heats at the ends if the gas knows them."""
    straight = cool.T + share * (hot.T - cool.T)
    if not (isinstance(hot.state, GasState) and isinstance(cool.state, GasState)):
        return straight
    bend = (hot.state.cp - cool.state.cp) / (hot.state.cp + cool.state.cp)
    return straight + (hot.T - cool.T) * share * (1 - share) * bend


def mean_over_log_mean(points: Sequence[ProfilePoint]) -> Expr:
    """The true mean temperature difference, as a share of the log mean of the two ends."""
    gaps = [(point.duty, ca.hypot(point.hot - point.cold, _TOUCHING)) for point in points]

    def resistance(chosen: Sequence[tuple[Expr, Expr]]) -> Expr:
        return sum((b - a) / log_mean(one, other) for (a, one), (b, other) in pairwise(chosen))

    # The error falls with the square of the zones' size, which Richardson's rule takes out.
    fine, coarse, whole = (resistance(gaps[::step]) for step in (1, 2, len(gaps) - 1))
    return whole / fine * (coarse / fine) ** (1 / 3)
