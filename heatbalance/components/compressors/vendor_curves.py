"""A centrifugal compressor's predicted head and efficiency against flow."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from heatbalance.components.base import Equations, Part
from heatbalance.components.characteristic import Characteristic, points
from heatbalance.components.declarations import Variable
from heatbalance.errors import InputError, within
from heatbalance.properties.algebra import clamp
from heatbalance.schema.fields import VALUE, array_of, field, table_of
from heatbalance.solver.findings import Code
from heatbalance.solver.interpolation import interpolate
from heatbalance.solver.system import Expr, Scope
from heatbalance.units.common import GRAVITY
from heatbalance.units.kinds import ENTHALPY, FRACTION, HEAD, LENGTH, SPEED, VOLUME_FLOW
from heatbalance.units.values import exact

_EXAMPLE = '{ "9500 rpm" = [["1.2 m³/s", "105 kJ/kg", "84 %"], ...] }'


class SpeedLine(NamedTuple):
    """Polytropic head and efficiency against suction volume flow, at one speed."""

    speed: float
    head: Characteristic
    efficiency: Characteristic

    @property
    def flows(self) -> tuple[float, float]:
        """The least and the greatest flow that both curves reach."""
        head, efficiency = self.head.xs, self.efficiency.xs
        return max(head[0], efficiency[0]), min(head[-1], efficiency[-1])


@dataclass(frozen=True)
class VendorCurves:
    """The fan laws carry each line to the speed in question, and the nearest two are blended."""

    lines: tuple[SpeedLine, ...]

    def _blend(self, speed: Expr, values: list[Expr]) -> Expr:
        speeds = tuple(line.speed for line in self.lines)
        if len(speeds) == 1:
            return values[0]
        return interpolate(speeds, values, clamp(speed, speeds[0], speeds[-1]))

    def head(self, flow: Expr, speed: Expr) -> Expr:
        """The polytropic head."""
        return self._blend(
            speed, [ln.head(flow * ln.speed / speed) * (speed / ln.speed) ** 2 for ln in self.lines]
        )

    def efficiency(self, flow: Expr, speed: Expr) -> Expr:
        """The polytropic efficiency."""
        return self._blend(speed, [ln.efficiency(flow * ln.speed / speed) for ln in self.lines])

    def flows(self, speed: Expr) -> tuple[Expr, Expr]:
        """The least and the greatest flow on the curve."""
        low, high = (
            self._blend(speed, [ln.flows[end] * speed / ln.speed for ln in self.lines])
            for end in (0, -1)
        )
        return low, high

    def check(self, scope: Scope, flow: Expr, speed: Expr) -> None:
        """Warn of a flow that lies beyond either end."""
        low, high = self.flows(speed)
        for margin, end, what in ((flow - low, low, "surge"), (high - flow, high, "choke")):
            scope.require(
                margin + 1e-9 * end,
                f"{{}} is past the {what} end of the vendor's curve, which is at {{}}. The curve "
                "is extrapolated.",
                (flow, VOLUME_FLOW),
                (end, VOLUME_FLOW),
                code=Code.EXTRAPOLATED,
            )


class AgainstVendor(Part):
    """Anything that sets an operating point beside the vendor's curves, if there are any."""

    predicted_head = Variable(
        HEAD, "head on the vendor's curve at this flow and speed", when="curves"
    )
    predicted_efficiency = Variable(
        FRACTION, "efficiency on the vendor's curve at this flow and speed", when="curves"
    )
    head_deviation = Variable(
        FRACTION, "the share by which the head exceeds the vendor's", when="curves"
    )
    efficiency_deviation = Variable(
        FRACTION, "efficiency minus the vendor's efficiency", when="curves"
    )

    def compare(
        self, curves: VendorCurves, flow: Expr, speed: Expr, head: Expr, efficiency: Expr
    ) -> Equations:
        yield "predicted head", self.predicted_head, curves.head(flow, speed)
        yield "predicted efficiency", self.predicted_efficiency, curves.efficiency(flow, speed)
        yield "head deviation", self.head_deviation, head / self.predicted_head - 1
        yield "deviation", self.efficiency_deviation, efficiency - self.predicted_efficiency


def _as_energy(head: Any) -> Any:
    """Vendors often state head as a height, in metres or feet. Any other is left as it is."""
    try:
        return f"{GRAVITY * exact(head, LENGTH)!r} J/kg"
    except InputError:
        return head


def _rows(given: Any, width: int, what: str) -> list[Any]:
    if (
        not isinstance(given, list | tuple)
        or not 2 <= len(given) <= 500
        or not all(isinstance(row, list | tuple) and len(row) == width for row in given)
    ):
        raise InputError(f"expected 2 to 500 points of {what}.")
    return list(given)


def _pairs(given: Any) -> tuple[list[Any], list[Any]]:
    """The points of the head curve and of the efficiency curve, written together or apart."""
    if not isinstance(given, Mapping):
        rows = _rows(given, 3, f"flow, head and efficiency: {_EXAMPLE}")
        return [row[:2] for row in rows], [row[::2] for row in rows]
    if set(given) != {"head", "efficiency"}:
        raise InputError("expected two curves, as { head = [...], efficiency = [...] }.")
    head, efficiency = (_rows(given[key], 2, f"flow and {key}") for key in ("head", "efficiency"))
    return head, efficiency


def _line(speed: float, given: Any) -> SpeedLine:
    heads, efficiencies = _pairs(given)
    head = points(VOLUME_FLOW, ENTHALPY)([(flow, _as_energy(value)) for flow, value in heads])
    efficiency = points(VOLUME_FLOW, FRACTION)(efficiencies)
    if min(head.xs[-1], efficiency.xs[-1]) <= max(head.xs[0], efficiency.xs[0]):
        raise InputError("the head and efficiency curves have no flows in common.")
    if min(speed, *head.xs, *efficiency.xs, *head.ys, *efficiency.ys) <= 0:
        raise InputError("speed, flow, head and efficiency must all be above zero.")
    if max(efficiency.ys) > 1:
        raise InputError('an efficiency is above 100 %. Write it with its sign, as "84 %".')
    return SpeedLine(speed, head, efficiency)


@field(table_of(array_of(array_of(VALUE, 3, 3), 2, 500)))
def read_vendor_curves(given: Any) -> VendorCurves:
    """A reader for a table of speed lines."""
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"expected a table of speed lines, such as {_EXAMPLE}.")
    lines = {}
    for key, rows in given.items():
        with within(str(key)):
            line = _line(exact(key, SPEED), rows)
            if line.speed in lines:
                raise InputError("this speed is listed twice. Remove one.")
            lines[line.speed] = line
    return VendorCurves(tuple(lines[speed] for speed in sorted(lines)))
