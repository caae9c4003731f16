"""The mean temperature difference of a counterflow exchanger, in forms that have no poles."""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise

import casadi as ca

from heatbalance.solver.system import Expr

_TOUCHING = 1e-9
"""K. Stands for any smaller or crossed difference, where an iteration strays there."""


def _end_over_mean(x: Expr) -> Expr:
    """x / (1 − exp(−x)): one end's difference over the log mean, if the ends' log ratio is x."""
    size = ca.fmax(ca.fabs(x), 1e-4)
    far = ca.fmax(x, 0) + size * ca.exp(-size) / -ca.expm1(-size)
    return ca.if_else(ca.fabs(x) < 1e-4, 1 + x / 2 + x**2 / 12, far)


def counterflow_duty(ua: Expr, inlet_difference: Expr, hot_slope: Expr, cold_slope: Expr) -> Expr:
    """UA × LMTD, from the inlets alone. A slope is 1/(m cp), and so zero for boiling water.

    This is the effectiveness-NTU relation, without the need to know which stream is the weaker.
    """
    return inlet_difference / (cold_slope + _end_over_mean(ua * (hot_slope - cold_slope)) / ua)


def log_mean(one: Expr, other: Expr) -> Expr:
    """The logarithmic mean of two temperature differences."""
    one, other = ca.fmax(one, _TOUCHING), ca.fmax(other, _TOUCHING)
    return one / _end_over_mean(ca.log(one / other))


def zoned_excess(shares: Sequence[Expr], differences: Sequence[Expr], needed: Expr) -> Expr:
    """The mean difference of zones in series, less that `needed`: the duty over UA.

    `shares` of the duty rise from 0 to 1, and `differences` are those at each. A large surface
    brings the lines closer than a logarithm can resolve, and then this is zero where they touch.
    """
    zones = zip(pairwise(shares), pairwise(differences), strict=True)
    mean = 1 / sum((end - start) / log_mean(*ends) for (start, end), ends in zones)
    return least_margin([mean - needed, reduce(ca.fmin, differences)])


def least_margin(margins: Sequence[Expr]) -> Expr:
    """A smooth minimum, which is zero exactly where the least of these is zero.

    A plain minimum would be flat wherever an iteration finds it at an end that is fixed.
    """
    least = reduce(ca.fmin, margins)
    in_parallel = 1 / sum(1 / ca.fmax(margin, _TOUCHING) for margin in margins)
    return ca.if_else(least > _TOUCHING, in_parallel, least)


def ascending(values: Sequence[Expr]) -> list[Expr]:
    """Expressions for these values in order of size."""
    ordered = list(values)
    for last in range(1, len(ordered)):
        for i in range(last, 0, -1):
            pair = ordered[i - 1], ordered[i]
            ordered[i - 1], ordered[i] = ca.fmin(*pair), ca.fmax(*pair)
    return ordered
