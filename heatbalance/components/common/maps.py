"""How the flow and efficiency of a compressor or turbine change away from its design point."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, TypeAlias

import casadi as ca

from heatbalance.components.base import Equations, Part, UnlessFixed
from heatbalance.components.declarations import NOTHING, Variable
from heatbalance.components.flow import Flow
from heatbalance.components.lookup import in_equations
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.errors import InputError
from heatbalance.properties.algebra import clamp
from heatbalance.schema.entries import Entries, built_from, listed
from heatbalance.schema.fields import VALUE, field, list_of
from heatbalance.schema.messages import at
from heatbalance.solver.findings import Code
from heatbalance.solver.interpolation import interpolate
from heatbalance.solver.system import Expr
from heatbalance.units.display import message
from heatbalance.units.kinds import FRACTION, NUMBER, SPEED, TEMPERATURE
from heatbalance.units.values import exact

NOMINAL_SPEED = 50.0
"""1/s. Only ratios of speed count, so this stands in where a model gives none."""
REFERENCE_K, REFERENCE_PV = 1.4, 287.05 * 288.15
"""k and p v of dry air at 15 °C, to which corrected speeds and flows refer."""
_COLUMNS = ("pressure_ratio", "flow", "efficiency")
_MOST = 100
_ISO_DAY, _SAME_DAY, _ATMOSPHERIC = 288.15, 3.0, 1.2e5


@dataclass(frozen=True)
class _SpeedLine:
    speed: float
    ratios: tuple[float, ...]
    flows: tuple[float, ...]
    efficiencies: tuple[float, ...]

    def at(self, position: Expr) -> tuple[Expr, Expr]:
        ratio = self.ratios[0] + position * (self.ratios[-1] - self.ratios[0])
        flow, efficiency = (interpolate(self.ratios, in_equations(y), ratio) for y in self.columns)
        return flow, efficiency

    @property
    def columns(self) -> tuple[tuple[float, ...], ...]:
        return self.flows, self.efficiencies


@dataclass(frozen=True)
class Map:
    """Speed lines, in any units. Between lines, points are joined at the same `position`."""

    lines: tuple[_SpeedLine, ...]
    design_speed: float
    design_ratio: float

    def _between_lines(self, values: list[Expr], speed: Expr) -> Expr:
        return interpolate(tuple(line.speed for line in self.lines), values, speed)

    def position(self, speed: Expr, ratio: Expr) -> Expr:
        """0 at the speed line's lowest pressure ratio, and 1 at its highest."""
        low, high = (
            self._between_lines([line.ratios[end] for line in self.lines], speed) for end in (0, -1)
        )
        return (ratio - low) / (high - low)

    def at(self, speed: Expr, position: Expr) -> list[Expr]:
        """Flow and efficiency."""
        columns = zip(*(line.at(position) for line in self.lines), strict=True)
        return [self._between_lines(list(column), speed) for column in columns]


@field(VALUE)
def _positive(given: Any) -> float:
    if (value := exact(given, NUMBER)) <= 0:
        raise InputError(f"expected a number above zero, not {given!r}.")
    return value


_Positive: TypeAlias = Annotated[float, _positive]
_Column: TypeAlias = Annotated[tuple[float, ...], list_of(_positive, _MOST)]


class SpeedLineEntries(Entries):
    """One line of constant corrected speed, in any consistent units."""

    speed: _Positive
    pressure_ratio: _Column
    flow: _Column
    efficiency: _Column

    def check(self) -> None:
        sizes = {len(self.pressure_ratio), len(self.flow), len(self.efficiency)}
        if len(sizes) > 1 or min(sizes) < 2:
            raise InputError(
                f"{', '.join(_COLUMNS)} must be lists of the same 2 to {_MOST} points."
            )
        if len(set(self.pressure_ratio)) < len(self.pressure_ratio):
            raise InputError("two points have the same pressure ratio. Remove one.")


class DesignPointEntries(Entries):
    """The point of the map that stands for the design case."""

    speed: _Positive
    pressure_ratio: _Positive


class MapEntries(Entries):
    """Speed lines, and the design point among them."""

    design: DesignPointEntries
    lines: Annotated[tuple[SpeedLineEntries, ...], listed(_MOST)]


def _line(given: SpeedLineEntries) -> _SpeedLine:
    points = sorted(zip(given.pressure_ratio, given.flow, given.efficiency, strict=True))
    return _SpeedLine(given.speed, *zip(*points, strict=True))


@built_from(MapEntries)
def read_map(given: MapEntries) -> Map:
    """A reader for a table of `lines` and the `design` point among them."""
    lines = sorted(map(_line, given.lines), key=lambda line: line.speed)
    if len(lines) < 2:
        raise InputError(f"lines must be a list of 2 to {_MOST} speed lines.")
    if any(one.speed == other.speed for one, other in pairwise(lines)):
        raise InputError("two lines have the same speed. Remove one.")
    with at("design"):
        speed, ratio = given.design.speed, given.design.pressure_ratio
        found = Map(tuple(lines), speed, ratio)
        on_a_line = lines[0].speed <= speed <= lines[-1].speed
        if not (on_a_line and ratio > 1 and -1e-9 <= found.position(speed, ratio) <= 1 + 1e-9):
            raise InputError("this point is not on the map. State it in the units of the lines.")
    return found


class MapPoint(Part):
    """Where a machine runs, relative to its design point. A case can fix any of these."""

    design_speed = Variable(SPEED, "corrected speed at the design point; held off design")
    relative_speed = Variable(
        FRACTION, "corrected speed as a share of that at the design point", nominal=1
    )
    flow_factor = Variable(
        FRACTION, "corrected flow as a share of that at the design point", nominal=1
    )
    efficiency_factor = Variable(
        FRACTION, "efficiency as a share of that at the design point", nominal=1
    )

    def __init__(self, corrected_speed: Expr) -> None:
        self._corrected_speed = corrected_speed
        self.air: Flow | None = None
        """What a compressor draws in."""

    def point_equations(self, flow: Expr, efficiency: Expr) -> Equations:
        yield UnlessFixed("design speed", self.design_speed, self._corrected_speed)
        yield "speed", self.relative_speed, self._corrected_speed / self.design_speed
        yield UnlessFixed("flow", self.flow_factor, flow)
        yield UnlessFixed("efficiency", self.efficiency_factor, efficiency)

    def kept(self, parent: Parent) -> Roles:
        air, remark = None if parent.fixes(self.design_speed) else self.air, ""
        if air and parent[air.p] < _ATMOSPHERIC and abs(parent[air.T] - _ISO_DAY) > _SAME_DAY:
            remark = message(
                "its characteristic is centred on air at ",
                (parent[air.T], TEMPERATURE),
                ", as in the earlier case. If that is a test and not the design point, give "
                "map.design_speed there. The output can otherwise be wrong by 1 % or more.",
            )
        yield hardware(self.design_speed, remark=remark)


def _coefficient(default: float, doc: str) -> Variable:
    return Variable(NUMBER, doc, default=default, yields_to=NOTHING)


class GenericAxial(MapPoint):
    """A large axial compressor near constant speed, with vertical speed lines.

    Fitted to the group 4 ambient curves of Furtado and Gallego (2018), from 0 to 40 °C, and
    continued along its tangents. The efficiency is the polytropic one. With d the relative speed
    less one, each factor is 1 + slope × d + curvature × d².
    """

    flow_slope = _coefficient(1, "coefficient of d in the flow factor")
    flow_curvature = _coefficient(-8, "coefficient of d² in the flow factor")
    efficiency_slope = _coefficient(-0.4, "coefficient of d in the efficiency factor")
    efficiency_curvature = _coefficient(-6, "coefficient of d² in the efficiency factor")

    def equations(self) -> Equations:
        change = self.relative_speed - 1
        d = clamp(change, -0.046, 0.028)
        square = d * (2 * change - d)  # d² where fitted, and its tangent beyond
        self.require(
            ca.fmin(change + 0.075, 0.05 - change),  # from 15 °C: about −11 to 50 °C
            "the generic characteristic is extrapolated to {} of the corrected speed at design. "
            "Give the compressor a map.",
            (self.relative_speed, FRACTION),
            code=Code.EXTRAPOLATED,
        )
        yield from self.point_equations(
            1 + self.flow_slope * change + self.flow_curvature * square,
            1 + self.efficiency_slope * change + self.efficiency_curvature * square,
        )


class ScaledMap(MapPoint):
    """A user's map, scaled to pass through the design point. The efficiency is the isentropic one.

    Speed, flow, efficiency and the pressure ratio less one are each scaled by a factor.
    """

    design_pressure_ratio = Variable(NUMBER, "pressure ratio at the design point; held off design")
    position = Variable(
        FRACTION,
        "position on the speed line, from its lowest pressure ratio (0) to its highest (1)",
        nominal=0.5,
    )

    def __init__(self, chart: Map, corrected_speed: Expr, ratio: Expr, top: str) -> None:
        super().__init__(corrected_speed)
        self._chart, self._ratio, self._top = chart, ratio, top

    def equations(self) -> Equations:
        chart, position = self._chart, self.position
        speed = self.relative_speed * chart.design_speed
        rise = (self._ratio - 1) / (self.design_pressure_ratio - 1) * (chart.design_ratio - 1)
        design = chart.at(
            chart.design_speed, chart.position(chart.design_speed, chart.design_ratio)
        )
        relative = [a / b for a, b in zip(chart.at(speed, position), design, strict=True)]
        self.require(
            ca.fmin(speed / chart.lines[0].speed - 1, 1 - speed / chart.lines[-1].speed) + 1e-9,
            "it is extrapolated beyond its speed lines, to {} of the corrected speed at design. "
            "Add a line for this speed.",
            (self.relative_speed, FRACTION),
            code=Code.EXTRAPOLATED,
        )
        for margin, end in ((position, "lowest point"), (1 - position, self._top)):
            message = (
                f"a pressure ratio of {{}} is beyond the {end} of the speed line, so the map is "
                "extrapolated."
            )
            self.require(margin + 1e-9, message, (self._ratio, NUMBER), code=Code.EXTRAPOLATED)
        yield UnlessFixed("design pressure ratio", self.design_pressure_ratio, self._ratio)
        yield "position", position, chart.position(speed, 1 + rise)
        yield from self.point_equations(*relative)

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        yield hardware(self.design_pressure_ratio)
