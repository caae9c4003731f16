"""One correction curve: a table, a polynomial or a family, and what to do with its value."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from heatbalance.errors import InputError, within
from heatbalance.schema.messages import at
from heatbalance.solver.interpolation import interpolate
from heatbalance.studies.curves.axis import Axis
from heatbalance.studies.curves.entries import OPERATIONS, SHAPES, CurveEntries, ShapeEntries
from heatbalance.studies.curves.shapes import Points, Polynomial, Shape
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.values import conversion, difference_of, kind_of_unit

_SIGNS = dict(zip(OPERATIONS, "÷×−+", strict=True))


class Generated(NamedTuple):
    """How a model generated a set of curves."""

    case: str
    ready: str
    reference: tuple[tuple[str, float], ...]
    """The reference conditions that differed from the case's, in SI."""


@dataclass(frozen=True)
class Curve:
    """A correction to one result for one condition. Make one with `Curve.read`.

    `apply` says what is done to the test result. A family has one shape for each of `levels`,
    the values of its second variable `by`, and is linear between them. A `caution` becomes a
    warning whenever the curve changes a result.
    """

    name: str
    output: str
    apply: str
    x: Axis
    shapes: tuple[Shape, ...]
    unit: str = ""
    scale: str = ""
    by: Axis | None = None
    levels: tuple[float, ...] = ()
    source: str = ""
    caution: str = ""
    generated: Generated | None = None
    balance: str = ""
    """In a generated curve, the variable that falls as x rises."""

    @classmethod
    def read(cls, given: Any, known: Mapping[str, Kind] | None = None) -> "Curve":
        """A curve from its entry in a file; `known` has the kinds of a model's variables."""
        return cls.of(CurveEntries.read(given), known)

    @classmethod
    def of(cls, given: CurveEntries, known: Mapping[str, Kind] | None = None) -> "Curve":
        """The same, from entries that are already checked."""
        lines = _read_lines(given)
        with at("x"):
            x = Axis.of(given.x, _shared_span(list(lines.values())), known or {})
        by, levels = None, tuple(level for level in lines if level is not None)
        if given.by:
            with at("by"):
                by = Axis.of(given.by, (levels[0], levels[-1]), known or {})
        curve = cls(
            name=x.title if given.name is None else given.name,
            output=given.output,
            apply=given.apply,
            x=x,
            shapes=tuple(lines.values()),
            unit=given.unit,
            scale=given.scale,
            by=by,
            levels=levels,
            source=given.source,
            caution=given.caution,
        )
        if how := given.generated:
            generated = Generated(how.case, how.ready, tuple(how.reference.items()))
            curve = replace(curve, generated=generated, balance=how.balance)
        curve.check_units((known or {}).get(curve.output))
        curve._check_factors()
        return curve

    def entry(self) -> dict[str, Any]:
        """What `read` takes to make this curve again."""
        texts = ("name", "output", "apply", "unit", "scale", "source", "caution")
        written: dict[str, Any] = {key: getattr(self, key) for key in texts if getattr(self, key)}
        if how := self.generated:
            stated = how._asdict() | {"reference": dict(how.reference), "balance": self.balance}
            written["generated"] = {key: item for key, item in stated.items() if item}
        written["x"] = self.x.entry()
        if any(isinstance(shape, Points) and shape.smooth for shape in self.shapes):
            written["interpolation"] = "cubic"
        if self.by is None:
            return written | shape_entry(self.shapes[0])
        lines = zip(self.levels, self.shapes, strict=True)
        return written | {
            "by": self.by.entry(),
            "lines": [{"at": level} | shape_entry(shape) for level, shape in lines],
        }

    def renamed(self, names: Mapping[str, str]) -> "Curve":
        """The same curve, for a model that calls its variables otherwise."""
        return replace(
            self,
            output=names.get(self.output, self.output),
            x=self.x.renamed(names),
            by=self.by and self.by.renamed(names),
            balance=names.get(self.balance, self.balance),
        )

    @property
    def axes(self) -> tuple[Axis, ...]:
        """`x`, and `by` for a family."""
        return (self.x, self.by) if self.by else (self.x,)

    @property
    def is_factor(self) -> bool:
        """Whether its value multiplies or divides, rather than adds or subtracts."""
        return self.apply in ("divide", "multiply")

    @property
    def instruction(self) -> str:
        """How to use it, as a line for a chart or a table."""
        value = "(1 + y/100)" if self.unit == "% change" else "y"
        scale = f", in {self.scale}" if self.scale else ""
        return f"corrected {self.output} = test {self.output} {_SIGNS[self.apply]} {value}{scale}"

    def at(self, values: Mapping[str, Any]) -> Any:
        """The factor, or the amount in SI, at a case's SI values. The range is not checked."""
        return self.value(*(axis.position(axis.value(values)) for axis in self.axes))

    def value(self, x: Any, by: Any = None) -> Any:
        """The factor, or the amount in SI, at numbers on the chart."""
        return self.in_si(self.y(x, by))

    def y(self, x: Any, by: Any = None) -> Any:
        """The number that is read off the chart."""
        ys = [shape(x) for shape in self.shapes]
        return interpolate(self.levels, ys, by) if self.by else ys[0]

    def in_si(self, y: Any) -> Any:
        """The factor, or the amount in SI, that a y on the chart stands for."""
        return 1 + y / 100 if self.unit == "% change" else y * self._amount_to_si

    def correct(self, result: Any, value: Any) -> Any:
        """An SI result after this curve's factor or amount."""
        if not self.is_factor:
            return result + value if self.apply == "add" else result - value
        factor = value if self.apply == "multiply" else 1 / value
        return self._zero + (result - self._zero) * factor

    def between(self, result: float, corrected: float) -> float:
        """The factor or amount that `correct` would need to turn one SI result into the other."""
        if not self.is_factor:
            return corrected - result if self.apply == "add" else result - corrected
        ratio = (corrected - self._zero) / (result - self._zero)
        return ratio if self.apply == "multiply" else 1 / ratio

    @cached_property
    def _amount_to_si(self) -> float:
        return 1.0 if self.is_factor else conversion(self.unit, kind_of_unit(self.unit))[0]

    @cached_property
    def _zero(self) -> float:
        return conversion(self.scale, kinds.TEMPERATURE)[1] if self.scale else 0.0

    def check_units(self, output_kind: Kind | None) -> None:
        """Refuse units that do not suit the operation, or a result of this kind."""
        if self.is_factor and self.unit not in ("", "% change"):
            raise InputError(
                f'a curve with apply = "{self.apply}" gives a factor, so its unit cannot be '
                f'"{self.unit}". Remove the unit, or write unit = "% change" if a value of +0.4 '
                "means a factor of 1.004."
            )
        if not self.is_factor:
            if self.unit == "% change":
                raise InputError('a "% change" is a factor: it must divide or multiply.')
            with within(f"unit of the amount to {self.apply}"):
                conversion(self.unit, difference_of(output_kind or kind_of_unit(self.unit)))
        needs_scale = self.is_factor and output_kind == kinds.TEMPERATURE
        if needs_scale and not self.scale:
            raise InputError(
                'a factor on a temperature needs its scale. Add scale = "°C", "°F" or "K".'
            )
        if self.scale:
            if not self.is_factor or (output_kind and not needs_scale):
                raise InputError("scale is only for a factor on a temperature. Remove it.")
            with within("scale"):
                conversion(self.scale, kinds.TEMPERATURE)

    def _check_factors(self) -> None:
        """Catch percentages and factors taken for each other, and a polynomial in reverse."""
        if not self.is_factor:
            return
        low, high = self.x.span
        ys = [shape(low + (high - low) * i / 20) for shape in self.shapes for i in range(21)]
        if self.unit == "% change":
            if self.x.reference is not None and all(0.8 < y < 1.2 for y in ys):
                raise InputError(
                    "every value is near 1, so they look like factors and not like percentages. "
                    'If they are factors, remove unit = "% change".'
                )
        elif min(ys) <= 0 or min(ys) > 20:
            raise InputError(
                f"its values run from {min(ys):.6g} to {max(ys):.6g}, but a factor is positive "
                'and near 1. If they are changes in per cent, add unit = "% change". '
                "A polynomial lists its constant first."
            )
        if self.x.reference is not None and self.by is None:
            position = self.x.position(self.x.reference)
            if self.x.margin(position) >= 0 and abs((there := self.value(position)) - 1) > 0.01:
                raise InputError(
                    f"its factor is {there:.6g} at its own reference, where it should be 1. Check "
                    "the reference and the units. A polynomial lists its constant first."
                )


def shape_entry(shape: Shape) -> dict[str, Any]:
    """A line as it stands in a file."""
    if isinstance(shape, Polynomial):
        return {"polynomial": shape.coefficients} | ({"about": shape.about} if shape.about else {})
    return {"points": list(zip(shape.xs, shape.ys, strict=True))}


def _read_lines(given: CurveEntries) -> dict[float | None, Shape]:
    """Each line by the value of the second variable, in rising order; a lone line by None."""
    if not given.lines:
        return {None: _read_shape(given, given)}
    lines: dict[float, Shape] = {}
    for index, line in enumerate(given.lines):
        with at("lines", index):
            if line.at in lines:
                raise InputError(f"two lines are at {line.at:g}. Remove one.")
            lines[line.at] = _read_shape(line, given)
    return {level: lines[level] for level in sorted(lines)}


def _read_shape(line: ShapeEntries, curve: CurveEntries) -> Shape:
    offered = [key for key in SHAPES if line.has(key)]
    if not offered:
        raise InputError("give points = [[x, y], ...] or polynomial = [a0, a1, ...].")
    if len(offered) > 1 and curve.use is None:
        raise InputError(
            'it has both points and a polynomial. Add use = "points" or use = "polynomial".'
        )
    if curve.use not in (None, *offered):
        raise InputError(f'use must be "{offered[0]}", not "{curve.use}".')
    if line.polynomial and curve.use != "points":
        return Polynomial(
            line.polynomial, (curve.about if line.about is None else line.about) or 0.0
        )
    if line.has("about") and not line.polynomial:
        raise InputError("about is only for a polynomial. Remove it.")
    if not isinstance(line.points, tuple):
        raise InputError(
            "only a curve file or a model file can read points from a table. "
            "Give them here as points = [[x, y], ...]."
        )
    pairs, smooth = sorted(line.points), curve.interpolation == "cubic"
    for before, after in pairwise(pairs):
        if before[0] == after[0]:
            raise InputError(f"two points have x = {after[0]:g}. Remove one.")
    return Points(tuple(x for x, _ in pairs), tuple(y for _, y in pairs), smooth)


def _shared_span(shapes: list[Shape]) -> tuple[float, float] | None:
    """The widest range that the tables reach. Each line's own ends are checked in use."""
    tables = [shape.xs for shape in shapes if isinstance(shape, Points)]
    if len(tables) < len(shapes):
        return None
    return min(xs[0] for xs in tables), max(xs[-1] for xs in tables)
