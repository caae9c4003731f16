"""A manufacturer's curve, as a table of points."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import casadi as ca

from heatbalance.components.lookup import Line, Lookup, Tabulated, in_equations, rescaled
from heatbalance.errors import InputError, within
from heatbalance.properties.algebra import margin_within
from heatbalance.schema.fields import STRING, VALUE, Field, any_of, array_of, table_of
from heatbalance.solver.findings import Code
from heatbalance.solver.interpolation import interpolate, interpolate_smoothly
from heatbalance.solver.system import Expr, Scope
from heatbalance.units.kinds import Kind
from heatbalance.units.values import conversion, exact, to_si


@dataclass(frozen=True)
class Characteristic:
    """y against x, in coherent SI."""

    xs: tuple[float, ...]
    ys: tuple[float, ...]
    x_kind: Kind
    smooth: bool = False

    def __call__(self, x: Expr) -> Expr:
        between = interpolate_smoothly if self.smooth else interpolate
        return between(self.xs, in_equations(self.ys), x)

    def read_at(self, scope: Scope, name: str, x: Expr) -> Expr:
        """The curve's value, with a warning for a solution that lies beyond its points."""
        low, high = self.xs[0], self.xs[-1]
        scope.require(
            margin_within(x, low, high) + 1e-9 * (high - low),
            f"{name} is extrapolated to {{}}. Its points run from {{}} to {{}}, so add points if "
            "you can.",
            *((ca.SX(value), self.x_kind) for value in (x, low, high)),
            code=Code.EXTRAPOLATED,
        )
        return self(x)


_NAMED_TABLE = {
    "type": "object",
    "properties": {"table": STRING},
    "required": ["table"],
    "additionalProperties": False,
}
_POINTS = any_of(array_of(array_of(VALUE, 2, 2), 2, 500), _NAMED_TABLE)


def _of_line(table: Tabulated, line: Line, x_kind: Kind, y_kind: Kind) -> Characteristic:
    xs = tuple(to_si(x, table.units[0], x_kind) for x in line.xs)
    ys = tuple(rescaled(y, *conversion(table.units[-1], y_kind)) for y in line.ys)
    return Characteristic(xs, ys, x_kind, table.smooth)


def points(x_kind: Kind, y_kind: Kind) -> Field[Characteristic]:
    """A reader for an option such as [["900 ft/s", "20 Btu/lbm"], ["950 ft/s", "22 Btu/lbm"]]."""

    def read(given: Any) -> Characteristic:
        if isinstance(given, Lookup):
            if not isinstance(given, Tabulated) or given.levels:
                raise InputError(f"expected a table of {y_kind.name} against {x_kind.name} alone.")
            return _of_line(given, given.lines[0], x_kind, y_kind)
        if (
            not isinstance(given, list | tuple)
            or not 2 <= len(given) <= 500
            or not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in given)
        ):
            raise InputError(f"expected a list of 2 to 500 pairs [{x_kind.name}, {y_kind.name}].")
        rows = []
        for number, (x, y) in enumerate(given, start=1):
            with within(f"point {number}"):
                rows.append((exact(x, x_kind), exact(y, y_kind)))
        xs, ys = zip(*sorted(rows), strict=True)
        if len(set(xs)) < len(xs):
            raise InputError(f"two points have the same {x_kind.name}. Remove one.")
        return Characteristic(xs, ys, x_kind)

    return Field(read, _POINTS)


def family(by: Kind, x_kind: Kind, y_kind: Kind) -> Field[Mapping[float | None, Characteristic]]:
    """A reader for one curve, or for a table of curves keyed by a further quantity."""

    def read(given: Any) -> Mapping[float | None, Characteristic]:
        if isinstance(given, Tabulated) and given.levels:
            return {
                to_si(level, given.units[1], by): _of_line(given, line, x_kind, y_kind)
                for level, line in zip(given.levels, given.lines, strict=True)
            }
        if not isinstance(given, Mapping):
            return {None: points(x_kind, y_kind)(given)}
        curves = {}
        for key, curve in given.items():
            with within(str(key)):
                curves[exact(key, by)] = points(x_kind, y_kind)(curve)
        if len(curves) < max(len(given), 2):
            raise InputError(
                f"a table of curves needs two or more, each for a different {by.name}."
            )
        return dict(sorted(curves.items()))

    return Field(read, any_of(_POINTS, table_of(_POINTS)))
