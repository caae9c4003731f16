"""The variable that a curve is drawn against."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import casadi as ca

from heatbalance.errors import InputError, within
from heatbalance.schema.messages import at
from heatbalance.studies.curves.entries import AxisEntries
from heatbalance.units import kinds, registry
from heatbalance.units.kinds import Kind
from heatbalance.units.values import conversion, kind_of_unit, parse_value


@dataclass(frozen=True)
class Axis:
    """A variable, and how its SI value becomes the number on the chart.

    `reference` is in SI, and `span` in the chart's numbers. With `per`, the axis is the ratio of
    two variables. Unless a model says otherwise, the kind is the usual one of the unit.
    """

    name: str
    unit: str
    kind: Kind
    span: tuple[float, float]
    reference: float | None = None
    measure: str = "value"
    per: str = ""
    barometer: float | None = None

    @classmethod
    def of(
        cls, given: AxisEntries, span: tuple[float, float] | None, known: Mapping[str, Kind]
    ) -> "Axis":
        """An axis from its entry in a file. `span` is what the curve's own points cover."""
        name, unit, per = given.name, given.unit, given.per
        measure, reference, barometer = given.measure, given.reference, given.barometer
        kind = kinds.FRACTION if per else known.get(name) or kind_of_unit(unit)
        if barometer is None and registry.is_gauge(unit):
            raise InputError(
                f"{unit} is a gauge unit, so the curve needs the barometer. "
                'Add it, as in barometer = "14.7 psia".'
            )
        with within(name):
            factor, offset = conversion(unit, kind, barometer)
        if isinstance(reference, str):
            with at("reference"):
                reference = parse_value(reference, kind, barometer=barometer).si
        elif reference is not None:
            reference = reference * factor + offset
        if measure == "% change" and (not reference or offset):
            raise InputError(
                'measure = "% change" needs an absolute scale and a reference other than zero.'
            )
        return cls(name, unit, kind, _span(given, span), reference, measure, per, barometer)

    def entry(self) -> dict[str, Any]:
        """The entry that makes this axis again."""
        factor, offset = self._to_si
        written: dict[str, Any] = {"name": self.name, "per": self.per, "unit": self.unit}
        if self.reference is not None:
            written["reference"] = (self.reference - offset) / factor
        if self.measure != "value":
            written["measure"] = self.measure
        if self.barometer is not None:
            written["barometer"] = f"{self.barometer!r} Pa"
        return {key: item for key, item in written.items() if item != ""} | {"range": self.span}

    @cached_property
    def _to_si(self) -> tuple[float, float]:
        return conversion(self.unit, self.kind, self.barometer)

    @property
    def names(self) -> tuple[str, ...]:
        """The variables that it reads."""
        return (self.name, self.per) if self.per else (self.name,)

    @property
    def title(self) -> str:
        """The variable, or the ratio of the two."""
        return " / ".join(self.names)

    @property
    def label(self) -> str:
        """The heading of a chart's axis or a table's column."""
        prefix = "" if self.measure == "value" else "change in "
        return f"{prefix}{self.title} [{self.chart_unit}]".removesuffix(" []")

    @property
    def chart_unit(self) -> str:
        """The unit of the numbers on the chart."""
        return "%" if self.measure == "% change" else self.unit

    def show(self, position: float) -> str:
        """A number on the chart, with its unit."""
        sign = "" if self.measure == "value" else "+"
        return f"{position:{sign}.6g} {self.chart_unit}".strip()

    def value(self, values: Mapping[str, Any]) -> Any:
        """The variable in SI, picked from a case's values."""
        return values[self.name] / values[self.per] if self.per else values[self.name]

    def position(self, value: Any) -> Any:
        """The number on the chart for an SI value."""
        factor, offset = self._to_si
        if self.measure == "% change":
            return 100 * (value / self.reference - 1)
        return (value - (self.reference if self.measure == "difference" else offset)) / factor

    def value_at(self, position: float) -> float:
        """The SI value for a number on the chart."""
        zero, step = self.position(0.0), self.kind.small
        return float((position - zero) * step / (self.position(step) - zero))

    @property
    def slack(self) -> float:
        """How far rounding may carry a number past the range."""
        return 1e-9 * max(map(abs, self.span))

    def margin(self, position: Any) -> Any:
        """How far inside the range a number on the chart is; negative if outside."""
        low, high = self.span
        return ca.fmin(position - low, high - position) + self.slack

    def renamed(self, names: Mapping[str, str]) -> "Axis":
        """The same axis, for a model that calls its variables otherwise."""
        return replace(
            self, name=names.get(self.name, self.name), per=names.get(self.per, self.per)
        )


def _span(given: AxisEntries, covered: tuple[float, float] | None) -> tuple[float, float]:
    if given.range is None:
        if covered is None:
            raise InputError(
                "a polynomial needs the range in which it is valid. Add range = [low, high]."
            )
        return covered
    low, high = given.range
    if covered and (low < covered[0] or high > covered[1]):
        raise InputError(
            f"range goes beyond the points, which run from {covered[0]:g} to {covered[1]:g}. "
            "Add points, or allow extrapolation where the curve is applied."
        )
    return low, high
