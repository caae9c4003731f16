"""From the number that a logger wrote to the value at the sensor."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, NamedTuple

import numpy as np

from heatbalance.errors import InputError, within
from heatbalance.schema.entries import Entries
from heatbalance.schema.fields import (
    VALUE,
    Flag,
    Name,
    Number,
    Numbers,
    array_of,
    field,
    items,
    number,
    written,
)
from heatbalance.schema.messages import at
from heatbalance.solver.kernel import Array
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.registry import unit
from heatbalance.units.standard_volumes import in_plain_volumes
from heatbalance.units.uncertainty import read_amount
from heatbalance.units.values import conversion, parse_number, split_value

TOTALS = {
    "W": Kind("total of energy", "J", "kWh", "kWh"),
    "kg/s": Kind("total of mass", "kg", "kg", "lbm"),
    "m³/s": Kind("total of volume", "m³", "m³", "ft³"),
}

_ABSOLUTE = re.compile(r"(?:psi|bar|pa|hg) ?\(?a\)?$|abs", re.IGNORECASE)


class Written(NamedTuple):
    """A number with the unit that it was written in."""

    number: float
    unit: str


def _written(given: Any) -> Written:
    if not isinstance(given, str):
        return Written(number(given), "")
    digits, name = split_value(given)
    return Written(parse_number(digits, comma_groups=unit(name).us_customary), name)


@field(array_of(array_of(VALUE, 2, 2), 2))
def _points(given: Any) -> tuple[tuple[Written, Written], ...]:
    pairs = items(given)
    if len(pairs) < 2 or not all(isinstance(p, list | tuple) and len(p) == 2 for p in pairs):
        raise InputError(
            'give two or more pairs of reading and true value, as [["4 mA", "0 bar"], '
            '["20 mA", "25 bar"]]. For one point, use offset or factor.'
        )
    return tuple((_written(shown), _written(true)) for shown, true in pairs)


class CalibrationEntries(Entries):
    """How a logged number becomes the value at the sensor."""

    unit: Name | None = None
    """The unit of the logged numbers, if the log has none."""
    gauge: Flag = False
    """The pressure is counted from the barometer."""
    calibration: Annotated[tuple[tuple[Written, Written], ...], _points] = ()
    """Pairs of reading and true value."""
    polynomial: Numbers = ()
    """The true value from the reading, the constant first."""
    factor: Number = 1.0
    offset: Annotated[Any, written] = None
    """An amount to add."""


class Scale(NamedTuple):
    """`convert` takes logged numbers to SI, which are above the barometer if `gauge`."""

    convert: Callable[[Array], Array]
    gauge: bool
    span: tuple[float, float] | None = None
    """The logged numbers that the calibration covers."""


@dataclass(frozen=True)
class Calibration:
    """Points or a polynomial first, then the factor, then the offset, which is in SI."""

    kind: Kind
    unit: str | None = None
    gauge: bool = False
    points: tuple[tuple[Written, Written], ...] = ()
    polynomial: tuple[float, ...] = ()
    factor: float = 1.0
    offset: float = 0.0

    @classmethod
    def of(cls, given: CalibrationEntries, kind: Kind) -> "Calibration":
        """The calibration of a sensor that reads this kind of quantity."""
        points = given.calibration
        if given.polynomial and (points or given.unit is None):
            raise InputError(
                "a polynomial needs the `unit` of its result, and cannot be used together with "
                "calibration points."
            )
        if given.has("factor") and kind == kinds.TEMPERATURE:
            raise InputError("a factor on a temperature is ambiguous. Give calibration points.")
        if given.gauge and kind != kinds.PRESSURE:
            raise InputError(f"gauge is for a pressure, and this is a {kind.name}. Remove it.")
        with at("offset"):
            offset = read_amount(given.offset, kind) if given.has("offset") else 0.0
        found = cls(kind, given.unit, given.gauge, points, given.polynomial, given.factor, offset)
        if not found.factor or len(found.polynomial) == 1:
            raise InputError(
                "this calibration would give one value whatever is read. To add a constant, use "
                "`offset`."
            )
        if found.unit is not None or points:
            found.scale(points[0][0].unit if found.unit is None else found.unit)
        return found

    def scale(self, logged: str) -> Scale:
        """For numbers that were logged in this unit."""
        if self.points:
            with within("calibration"):
                return self._through_points(logged)
        if not logged and self.unit is None and self.kind == kinds.FRACTION:
            raise InputError('the log has no unit. State unit = "%", or unit = "" for a fraction.')
        if not logged and self.kind.unit:
            raise InputError(f'the log has no unit. State it, as in unit = "{self.kind.si}".')
        slope, zero, gauge = self._line(logged)

        def convert(numbers: Array) -> Array:
            true = np.polyval(self.polynomial[::-1], numbers) if self.polynomial else numbers
            return np.asarray((true * slope + zero) * self.factor + self.offset)

        return Scale(convert, gauge)

    def _line(self, name: str) -> tuple[float, float, bool]:
        """The slope and the zero of a unit, and whether the barometer is still to be added."""
        if self.gauge and _ABSOLUTE.search(name):
            raise InputError(
                f"'{name}' is absolute, but gauge is true. Remove `gauge`, or change the unit."
            )
        name, total = in_plain_volumes(name, self.kind), TOTALS.get(self.kind.unit)
        if total and unit(name).dimension == unit(total.unit).dimension:
            raise InputError(f"'{name}' is not a rate. For a running total, add counter = true.")
        if self.kind.unit == "Pa" and unit(name).gauge:
            return *conversion(name, kinds.PRESSURE, 0.0), self.kind == kinds.PRESSURE
        return *conversion(name, kinds.PRESSURE_DIFFERENCE if self.gauge else self.kind), self.gauge

    def _through_points(self, logged: str) -> Scale:
        if not logged and self.points[0][0].unit:
            raise InputError(f'the log has no unit. State it: unit = "{self.points[0][0].unit}".')
        own, pairs, gauges = unit(logged), [], set()
        for shown, true in self.points:
            theirs = unit(shown.unit)
            if theirs.dimension != own.dimension or bool(shown.unit) != bool(logged):
                raise InputError(
                    f"it is for readings in '{shown.unit}', but the log has '{logged}'."
                )
            slope, zero, gauge = self._line(true.unit)
            gauges.add(gauge)
            if self.kind == kinds.PRESSURE and own.dimension == unit("Pa").dimension:
                gauges |= {self._line(logged)[2], self._line(shown.unit)[2]}
            reading = (shown.number * theirs.factor + theirs.offset - own.offset) / own.factor
            pairs.append((reading, true.number * slope + zero))
        if len(gauges) > 1:
            raise InputError("it and the log mix gauge and absolute units. Write them all alike.")
        xs, ys = np.array(sorted(pairs)).T
        if any(a == b for a, b in pairwise(xs)):
            raise InputError("two points have the same reading. Give their mean.")
        slopes = np.diff(ys) / np.diff(xs)
        if not (all(slopes > 0) or all(slopes < 0)):
            raise InputError("its values both rise and fall. Each pair is [reading, true value].")

        def convert(numbers: Array) -> Array:
            piece = np.clip(np.searchsorted(xs, numbers) - 1, 0, len(slopes) - 1)
            true = ys[piece] + slopes[piece] * (numbers - xs[piece])
            return np.asarray(true * self.factor + self.offset)

        return Scale(convert, gauges.pop(), (float(xs[0]), float(xs[-1])))
