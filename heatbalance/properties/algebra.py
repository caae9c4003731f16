"""Small pieces of algebra that many equations share. Each takes floats or CasADi expressions."""

import casadi as ca

from heatbalance.solver.system import Expr


def clamp(x: Expr, low: Expr, high: Expr) -> Expr:
    """`x`, or the limit that it is beyond."""
    return ca.fmin(ca.fmax(x, low), high)


def margin_within(x: Expr, low: Expr, high: Expr) -> Expr:
    """The distance from `x` to the nearer limit, which is negative outside them."""
    return ca.fmin(x - low, high - x)


def signed_root(x: Expr, rounding: float = 1e-12) -> Expr:
    """√x, continued to negative `x` as an odd function, so that an iteration can come back.

    Within `rounding` of zero it is nearly straight, which keeps its slope finite.
    """
    return x / ca.sqrt(ca.hypot(x, rounding))
