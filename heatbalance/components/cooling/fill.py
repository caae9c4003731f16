"""How cold a tower makes its water: by Merkel's theory, or by the maker's curves."""

from collections.abc import Mapping
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import casadi as ca

from heatbalance.components.base import Equations, Part
from heatbalance.components.characteristic import Characteristic, points
from heatbalance.components.declarations import NOTHING, Variable
from heatbalance.components.lookup import in_equations
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.errors import InputError
from heatbalance.properties.algebra import margin_within
from heatbalance.properties.gas.psychrometrics import WATER_CP, saturated
from heatbalance.schema import fields
from heatbalance.schema.messages import at
from heatbalance.solver.findings import Code
from heatbalance.solver.spline import natural_spline
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import NUMBER, TEMPERATURE, TEMPERATURE_DIFFERENCE, WATER_FLOW, Kind
from heatbalance.units.values import exact

Curves: TypeAlias = Mapping[float, Mapping[float, Characteristic]]
"""Cold water against wet bulb, by water flow and then by range."""

_CHEBYSHEV = (0.1, 0.4, 0.6, 0.9)


class Duty(NamedTuple):
    """What a tower is asked to do."""

    p: Expr
    wet_bulb: Expr
    cold_water: Expr
    range: Expr


def driving_force(duty: Duty, water_to_air: Expr) -> Expr:
    """The mean of h_sat − h_air in counterflow, by Chebyshev's four points as CTI takes it.

    The Merkel number is c_w × range over this. Where the lines cross, it is the negative gap.
    """
    entering = saturated(duty.p, duty.wet_bulb).h
    gaps = [
        saturated(duty.p, duty.cold_water + share * duty.range).h
        - (entering + water_to_air * WATER_CP * share * duty.range)
        for share in _CHEBYSHEV
    ]
    least = reduce(ca.fmin, gaps)
    return len(gaps) * ca.if_else(least > 1e-6, 1 / sum(1 / ca.fmax(g, 1e-6) for g in gaps), least)


class Fill(Part):
    """Merkel's characteristic, KaV/L = coefficient × (L/G)^−exponent."""

    coefficient = Variable(
        NUMBER,
        "coefficient of the characteristic, calculated in the design case",
        nominal=2,
        limits=POSITIVE,
    )
    exponent = Variable(
        NUMBER,
        "exponent of the characteristic, usually 0.6 to 0.8",
        default=0.6,
        yields_to=NOTHING,
        limits=(0, 1.5),
    )

    def __init__(self, duty: Duty, water_to_air: Expr) -> None:
        self._duty, self._water_to_air = duty, water_to_air

    def equations(self) -> Equations:
        duty, ratio = self._duty, self._water_to_air
        available = self.coefficient * ca.fmax(ratio, 1e-6) ** -self.exponent
        yield "Merkel", WATER_CP * duty.range, available * driving_force(duty, ratio)

    def kept(self, parent: Parent) -> Roles:
        yield hardware(self.coefficient)


class MakersCurves(Part):
    """The maker's performance curves, read with natural cubic splines as CTI's ToolKit does."""

    predicted_flow = Variable(
        WATER_FLOW, "water flow at which the curves give this tower's cold water temperature"
    )

    def __init__(self, curves: Curves, duty: Duty, adjusted_flow: Expr) -> None:
        self._curves, self._duty, self._adjusted_flow = curves, duty, adjusted_flow

    def equations(self) -> Equations:
        curves, duty = self._curves, self._duty
        colds = [self._cold_water(by_range) for by_range in curves.values()]
        read = natural_spline(colds, list(curves), duty.cold_water)
        self._within("water flow", self.predicted_flow, WATER_FLOW, [list(curves)])
        self._within("range", duty.range, TEMPERATURE_DIFFERENCE, [[*c] for c in curves.values()])
        lines = [list(line.xs) for by_range in curves.values() for line in by_range.values()]
        self._within("wet bulb", duty.wet_bulb, TEMPERATURE, lines)
        yield "curves", self.predicted_flow, read
        yield "capability", self.predicted_flow, self._adjusted_flow

    def _cold_water(self, by_range: Mapping[float, Characteristic]) -> Expr:
        duty = self._duty
        colds = [
            natural_spline(line.xs, in_equations(line.ys), duty.wet_bulb)
            for line in by_range.values()
        ]
        return natural_spline(list(by_range), colds, duty.range)

    def _within(self, name: str, value: Expr, kind: Kind, axes: list[list[float]]) -> None:
        low, high = max(axis[0] for axis in axes), min(axis[-1] for axis in axes)
        self.require(
            margin_within(value, low, high) + 1e-6 * abs(high),
            f"they are extrapolated to a {name} of {{}}; their points run from {{}} to {{}}.",
            *((each, kind) for each in (value, low, high)),
            code=Code.EXTRAPOLATED,
        )


def _keyed(given: Any, kind: Kind, example: str, read: Any) -> dict[float, Any]:
    found = {}
    for key, entry in fields.table(given, example, most=20).items():
        with at(key):
            found[exact(key, kind)] = read(entry)
    if len(found) < max(len(given), 2):
        raise InputError(f"give curves for two or more different values of the {kind.name}.")
    return dict(sorted(found.items()))


@fields.field(fields.table_of(fields.table_of(fields.array_of(fields.array_of(fields.STRING)))))
def performance_curves(given: Any) -> Curves:
    """A reader for { "3225 L/s" = { "17 K" = [["5 °C", "18 °C"], ...], ... }, ... }."""

    def by_range(entry: Any) -> dict[float, Characteristic]:
        line = points(TEMPERATURE, TEMPERATURE)
        return _keyed(entry, TEMPERATURE_DIFFERENCE, '"17 K" = [["5 °C", "18 °C"], …]', line)

    curves: Curves = _keyed(given, WATER_FLOW, '"3225 L/s" = { "17 K" = … }', by_range)
    lines = [next(iter(each.values())) for each in curves.values()]
    middle = (lines[0].xs[0] + lines[0].xs[-1]) / 2
    colds = [float(line(middle)) for line in lines]
    if colds != sorted(set(colds)):
        raise InputError(
            "a higher water flow must give warmer cold water, but in these curves it does not. "
            "Check which flow each curve is for."
        )
    return curves
