"""From solved points to a curve: factors or amounts, the table and the polynomial."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from heatbalance.errors import InputError
from heatbalance.studies.curve_generation.curve_set import GeneratedCurve, GeneratedLine
from heatbalance.studies.curve_generation.fit import fit_polynomial, worst_error
from heatbalance.studies.curve_generation.lines import SolvedLine
from heatbalance.studies.curves.axis import Axis
from heatbalance.studies.curves.curve import Curve, Generated
from heatbalance.studies.curves.shapes import Points
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.values import difference_of, from_si

FIT_TOLERANCE = 1e-5
"""As a share of the result: a hundredth of the 0.1 % that a contract can turn on."""


@dataclass(frozen=True)
class Output:
    """A result to correct, with its SI value at the reference."""

    name: str
    apply: str
    kind: Kind
    base: float
    unit: str

    @classmethod
    def of(cls, name: str, way: str, kind: Kind, base: float, units: str) -> "Output":
        """Unless `way` says otherwise, a temperature's correction is an amount, as in ISO 2314."""
        if not math.isfinite(base):
            raise InputError(f"{name} has no value at the reference.")
        is_zero = abs(base) < 1e-9 * kind.small
        temperature = kind in (kinds.TEMPERATURE, kinds.TEMPERATURE_DIFFERENCE)
        way = way or ("subtract" if temperature or is_zero else "divide")
        if way in ("subtract", "add"):
            return cls(name, way, kind, base, difference_of(kind).shown_in(units))
        if is_zero:
            raise InputError(
                f"{name} is zero at the reference, so it has no factor. Ask for '{name}=subtract'."
            )
        return cls(name, way, kind, base, "")

    def as_amount(self, units: str) -> "Output":
        """The same result, corrected by an amount that is added."""
        return self.of(self.name, "add", self.kind, self.base, units) if self.is_factor else self

    @property
    def is_factor(self) -> bool:
        return self.apply in ("divide", "multiply")

    def y(self, value: float, reference: float) -> float:
        """The number on the chart that takes `value` back to `reference`."""
        if not self.is_factor:
            amount = value - reference if self.apply == "subtract" else reference - value
            return from_si(amount, self.unit, difference_of(self.kind))
        if value * reference <= 0:
            raise InputError(
                f"{self.name} reaches zero within the range, so it has no factor there. "
                f"Narrow the range, or ask for '{self.name}=subtract'."
            )
        return value / reference if self.apply == "divide" else reference / value

    @property
    def tolerance(self) -> float:
        """How far a polynomial may miss, on the chart."""
        size = max(abs(self.base), self.kind.small)
        return FIT_TOLERANCE * (1 if self.is_factor else abs(self.y(size, 0)))


@dataclass(frozen=True)
class Sheet:
    """The solved lines against one condition, from which each output's curve is drawn."""

    name: str
    source: str
    solved: Sequence[SolvedLine]
    generated: Generated
    balance: str

    def draw(self, output: Output, degree: int | None) -> GeneratedCurve:
        """One output's curve. Each line of a family is relative to its own reference point."""
        x, by = self.solved[0].plan.x, self.solved[0].plan.by
        usable = [line for line in self.solved if line.table]
        lines = tuple(_line(line, output, degree) for line in usable if line.plan.drawn)
        span = (min(line.xs[0] for line in lines), max(line.xs[-1] for line in lines))
        levels = tuple(_position(by, line.level) for line in lines) if by else ()
        curve = Curve(
            name=self.name,
            output=output.name,
            apply=output.apply,
            x=replace(x, span=span),
            shapes=tuple(Points(line.xs, line.ys, smooth=True) for line in lines),
            unit=output.unit,
            scale="K" if output.is_factor and output.kind == kinds.TEMPERATURE else "",
            by=by and replace(by, span=(levels[0], levels[-1])),
            levels=levels,
            source=self.source,
            generated=self.generated,
            balance=self.balance,
        )
        errors = [
            float(np.max(np.abs(curve.y(np.array(check.xs), by.position(check.level)) - check.ys)))
            for check in (_line(line, output, 1) for line in usable if not line.plan.drawn)
            if by
        ]
        return GeneratedCurve(curve, output.base, output.kind, lines, max(errors, default=None))


def misfits(group: Sequence[GeneratedCurve], outputs: Sequence[Output]) -> Iterator[str]:
    """A sentence for each way of reading one condition's curves that errs by over 0.01 %."""
    ways = (
        ("polynomial", "Use the points, or a narrower range."),
        ("table", "Ask for more points."),
        ("interpolation between the lines", "Ask for more lines."),
    )
    errors = [
        (
            max(line.worst_error for line in generated.lines),
            max(line.table_error for line in generated.lines),
            generated.family_error or 0.0,
        )
        for generated in group
    ]
    for (way, cure), found in zip(ways, zip(*errors, strict=True), strict=True):
        error, output = max(zip(found, outputs, strict=True), key=lambda e: e[0] / e[1].tolerance)
        if error > 10 * output.tolerance:
            size = f"{error:.2g} {output.unit}".strip()
            name = group[0].curve.name
            yield f"{name}: the {way} of {output.name} has an error of up to {size}. {cure}"


def _position(axis: Axis, value: float | None) -> float:
    """On the chart, without the noise of a change of unit."""
    return round(float(f"{axis.position(value):.12g}"), 12) + 0.0


def _line(line: SolvedLine, output: Output, degree: int | None) -> GeneratedLine:
    x, by, level = line.plan.x, line.plan.by, line.plan.level
    origin = line.origin[output.name]
    chart = {
        value: (_position(x, value), output.y(results[output.name], origin))
        for value, results in line.solved.items()
    }
    every_x, every_y = zip(*chart.values(), strict=True)
    xs, ys = zip(*(chart[value] for value in line.table), strict=True)
    through = (_position(x, x.reference), float(output.is_factor))
    fit = fit_polynomial(every_x, every_y, through, output.tolerance, degree)
    # An error peaks between the solved points, where a spline through all of them stands in.
    dense = np.union1d(every_x, np.linspace(xs[0], xs[-1], 400))
    truth = Points(every_x, every_y, smooth=True)(dense)
    return GeneratedLine(
        label=f"{by.title} = {by.show(_position(by, level))}" if by else "",
        level=level,
        inputs=tuple(line.table),
        outputs=tuple(line.solved[value][output.name] for value in line.table),
        xs=xs,
        ys=ys,
        fit=fit,
        worst_error=worst_error(fit, dense, truth),
        table_error=worst_error(Points(xs, ys, smooth=True), dense, truth),
    )
