"""Every property of water as an explicit function of pressure and one coordinate, θ.

θ < 0 is liquid, counted down from saturation; 0 < θ < w is wet, with quality θ/w; θ > w is
vapour, counted up from saturation. The width w(p) is 1 at low pressure and closes at the critical
point, above which θ is counted from a continuation of the saturation line. So T, h, s and v are
continuous everywhere, h rises with θ, and no backward equation is needed.
"""

from functools import cache
from typing import Any, NamedTuple

import casadi as ca

from heatbalance.properties.algebra import clamp
from heatbalance.properties.water.formulation import (
    LIQUID_LIMIT,
    VAPOUR_LIMIT,
    Formulation,
    Potential,
)
from heatbalance.solver.kernel import Kernel, Tangents, with_jacobian
from heatbalance.solver.system import Expr

# Kelvin per unit of θ, chosen so that dh/dθ is about the latent heat in every phase.
LIQUID_SPAN, VAPOUR_SPAN = 500.0, 1000.0
# Temperature rises by this much (K) across the wet region, so that an iteration towards a
# given temperature can tell which way to leave it.
WET_RISE = 1e-8
# Neighbouring equations disagree by up to 0.25 kJ/kg where they meet. They are blended over
# this many kelvin, on the side of the dense or the hot equation, so that h has no step.
BLEND = 0.1
_DENSITY_STEPS = 60
_SOFTEST = 1e-3  # Pa per kg/m³: at the critical point itself the slope is zero


class Phase(NamedTuple):
    h: Expr
    s: Expr
    v: Expr


def saturation_line(table: Formulation, p: Expr) -> Expr:
    """Saturation temperature, continued above the critical point with about the same slope."""
    critical = table.critical_pressure
    return table.saturation_temperature(ca.fmin(p, critical)) + 80 * ca.log(
        ca.fmax(p / critical, 1)
    )


def wet_width(table: Formulation, p: Expr) -> Expr:
    """The value of θ for saturated vapour."""
    return clamp((table.critical_pressure - p) / 5e6, 0, 1)


def _between(first: Phase, second: Phase, share: Expr) -> Phase:
    return Phase(*(a + share * (b - a) for a, b in zip(first, second, strict=True)))


def _ramp(kelvin: Expr) -> Expr:
    return clamp(kelvin / BLEND, 0, 1)


class _Regions:
    """A formulation's regions, which give h, s and v. Each is differentiated only once."""

    def __init__(self, table: Formulation) -> None:
        self.table, self.tangents = table, Tangents()
        self._liquid, self._vapour = self._gibbs(table.liquid), self._gibbs(table.vapour)
        self._hot = self._gibbs(table.hot) if table.hot else None
        p, (rho, T) = ca.SX.sym("p"), ca.vertsplit(point := ca.SX.sym("point", 2))
        f = table.dense(rho, T)
        slopes = ca.gradient(f, point)
        pressure, s = rho * rho * slopes[0], -slopes[1]
        self._dense = with_jacobian("dense", point, [f + T * s + pressure / rho, s, pressure])
        self._line = with_jacobian("line", p, [saturation_line(table, p)])

    @staticmethod
    def _gibbs(potential: Potential) -> Any:
        p, T = ca.vertsplit(point := ca.SX.sym("point", 2))
        g = potential(p, T)
        slopes = ca.gradient(g, point)
        return with_jacobian("gibbs", point, [g - T * slopes[1], -slopes[1], slopes[0]])

    def boiling(self, p: Expr) -> Expr:
        return self.tangents.of(self._line, p)[0]

    def _continued(self, region: Any, p: Expr, T: Expr, edge: Expr, cp: float) -> Phase:
        """Past the range, go on at constant cp: iterations may stray there, results may not."""
        h, s, v = self.tangents.of(region, p, edge)
        return Phase(h + cp * (T - edge), s + cp * (T - edge) / edge, v)

    def liquid(self, p: Expr, T: Expr) -> Phase:
        return self._continued(self._liquid, p, T, ca.fmax(T, 265), 4200)

    def vapour(self, p: Expr, T: Expr) -> Phase:
        return Phase(*self.tangents.of(self._vapour, p, T))

    def hot(self, p: Expr, T: Expr) -> Phase:
        edge = ca.fmin(T, VAPOUR_LIMIT + BLEND)
        vapour = self._continued(self._vapour, p, T, edge, 2400)
        if not self._hot:
            return vapour
        hot = self._continued(self._hot, p, T, ca.fmin(T, 2300), 2900)
        return _between(vapour, hot, _ramp(T - VAPOUR_LIMIT))

    def density(self) -> Any:
        """The dense equation's stable root: Newton's method from the outer end of its branch."""
        rho, p, T, liquid = (ca.SX.sym(name) for name in ("rho", "p", "T", "liquid"))
        values, slopes = self._dense(ca.vertcat(rho, T))
        step = clamp((p - values[2]) / ca.fmax(slopes[2, 0], _SOFTEST), -50, 50)
        closer = ca.Function("closer", [rho, p, T], [rho + step])
        critical = self._dense(ca.vertcat(self.table.critical_density, T))[0][2]
        heavy = ca.if_else(p < self.table.critical_pressure, liquid, p > critical)
        first = ca.if_else(heavy, ca.fmin(600 + p / 5e5, 765), 100)
        start = ca.Function("start", [p, T, liquid], [first, p, T])
        given = start.mx_in()
        return ca.Function("density", given, [closer.fold(_DENSITY_STEPS)(*start(*given))])

    def dense(self, p: Expr, T: Expr, root: Expr, liquid: Expr) -> Phase:
        # One more step from the root changes nothing, but carries the root's exact derivatives.
        h, s, pressure = self.tangents.of(self._dense, root, T)
        slopes = self.tangents.last_slopes
        step = (p - pressure) / ca.fmax(slopes[2, 0], _SOFTEST)
        phase = Phase(h + slopes[0, 0] * step, s + slopes[1, 0] * step, 1 / (root + step))
        boundary = self.table.boundary_temperature(p)
        supercritical = p >= self.table.critical_pressure
        cold = ca.logic_or(liquid, supercritical) * _ramp(LIQUID_LIMIT + BLEND - T)
        warm = ca.logic_not(liquid) * _ramp(T - boundary + BLEND)
        phase = _between(phase, self.liquid(p, ca.fmin(T, LIQUID_LIMIT + BLEND)), cold)
        return _between(phase, self.vapour(p, ca.fmax(T, boundary - BLEND)), warm)


@cache
def _regions(table: Formulation) -> tuple[Any, list[Any]]:
    """A function that numbers the region of a point, and the function of each region."""
    regions = _Regions(table)
    inputs, roots = ca.SX.sym("inputs", 2), ca.SX.sym("roots", 2)
    p, theta = inputs[0], inputs[1]
    boiling, width = regions.boiling(p), wet_width(table, p)
    liquid, wet = theta <= 0, ca.logic_and(theta > 0, theta < width)
    # Each pair is T and the extended dryness.
    below = boiling + LIQUID_SPAN * theta, theta
    inside = boiling + WET_RISE * theta, theta / width
    above = boiling + WET_RISE * width + VAPOUR_SPAN * (theta - width), 1 + theta - width
    T, dryness = (ca.if_else(liquid, b, a) for b, a in zip(below, above, strict=True))

    def branch(name: str, place: tuple[Expr, Expr], phase: Phase, *held: Expr) -> Any:
        return regions.tangents.function(name, inputs, [*place, *phase], *held)

    near_critical = ca.logic_and(p > table.dense_pressure, table.boundary_temperature(p) > T)
    vapour_index = ca.if_else(near_critical, 4, ca.if_else(T > VAPOUR_LIMIT, 3, 2))
    index = ca.if_else(
        liquid,
        ca.if_else(T > LIQUID_LIMIT, 4, 0),
        ca.if_else(wet, ca.if_else(p > table.dense_pressure, 5, 1), vapour_index),
    )
    choose = ca.Function("choose", [inputs], regions.tangents.resolved([index]))
    locate = ca.Function("locate", [inputs], regions.tangents.resolved([p, T, boiling, liquid]))

    point = ca.MX.sym("point", 2)
    pressure, temperature, saturation, side = locate(point)
    density = regions.density()
    both = ca.vertcat(density(pressure, saturation, 1), density(pressure, saturation, 0))
    ends = regions.liquid(p, boiling), regions.vapour(p, boiling)
    branches = [
        branch("liquid", below, regions.liquid(p, below[0])),
        branch("wet", inside, _between(*ends, inside[1])),
        branch("vapour", above, regions.vapour(p, above[0])),
        branch("hot", above, regions.hot(p, above[0])),
    ]
    dense = branch("dense", (T, dryness), regions.dense(p, T, roots[0], liquid), roots[0])
    branches.append(
        ca.Function("near", [point], dense(point, density(pressure, temperature, side)))
    )
    ends = (
        regions.dense(p, boiling, roots[0], ca.SX(1)),
        regions.dense(p, boiling, roots[1], ca.SX(0)),
    )
    dense_wet = branch("dense_wet", inside, _between(*ends, inside[1]), roots)
    return choose, [*branches, ca.Function("near_wet", [point], dense_wet(point, both))]


def _build(table: Formulation) -> Any:
    (choose, branches), point = _regions(table), ca.MX.sym("point", 2)
    switch = ca.Function.conditional("region", branches[:-1], branches[-1])
    return ca.Function("steam", [point], switch(choose(point), point))


def steam_kernel(table: Formulation) -> Kernel:
    """(p, θ) to (T, dryness, h, s, v). Dryness is quality, continued below 0 and above 1."""
    name = "".join(letter for letter in table.name if letter.isalnum())
    return Kernel(name, 2, 5, lambda: _build(table), regions=lambda: _regions(table))
