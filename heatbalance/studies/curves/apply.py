"""Correcting a test's results by curves (ISO 2314, 8.2.2; ASME PTC 6, 5.8)."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import casadi as ca

from heatbalance.errors import InputError, listing, refuse_unknown, within
from heatbalance.studies.curves.axis import Axis
from heatbalance.studies.curves.curve import Curve
from heatbalance.studies.curves.shapes import Points
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.values import kind_of_unit, parse_value, split_value

CURE = "Widen the curve, or set extrapolate to true to accept the risk."


@dataclass(frozen=True)
class Limit:
    """A range of a curve. `margin` is negative if `position`, on the chart, is outside it."""

    curve: str
    label: str
    axis: Axis
    position: Any
    margin: Any

    def sentence(self, number: str) -> str:
        """What to say if it is broken at this `number`."""
        low, high = (self.axis.show(end) for end in self.axis.span)
        where = f"{number} {self.axis.chart_unit}".strip()
        change = "" if self.axis.measure == "value" else "change in "
        return (
            f"The {self.label}{change}{self.axis.title} of {where} is outside curve "
            f"'{self.curve}', which runs from {low} to {high}."
        )


@dataclass(frozen=True)
class Step:
    """One curve's part in a correction. `x` is on the chart; the rest is in SI.

    `value` is the factor or amount, to be used as `curve.apply` says.
    """

    curve: Curve
    x: float
    value: float
    before: float
    after: float

    @property
    def changes_result(self) -> bool:
        return not math.isclose(self.before, self.after, rel_tol=1e-6)


@dataclass(frozen=True)
class Uncorrected:
    """A condition that differs from the reference, and that no curve corrects. In SI.

    `errors` has the share by which it leaves each corrected result too high.
    """

    name: str
    tested: float
    reference: float
    errors: Mapping[str, float]
    skipped: bool


@dataclass(frozen=True)
class UnderTest:
    """Hardware that differs from the reference, and whose effect stays in the corrected results.

    `errors` has the share by which it raises each of them, and is empty if that is not known.
    """

    name: str
    errors: Mapping[str, float]


@dataclass(frozen=True)
class Corrected:
    """Results before and after correction, in SI, with each step between.

    `by_model` has the same results corrected by a model, for all conditions, with curves or not.
    """

    measured: Mapping[str, float]
    values: Mapping[str, float]
    steps: tuple[Step, ...]
    warnings: tuple[str, ...] = ()
    by_model: Mapping[str, float] = field(default_factory=dict)
    model_warnings: tuple[str, ...] = ()
    uncorrected: tuple[Uncorrected, ...] = ()
    notes: tuple[str, ...] = ()
    """On differences that stay in the result, and on checks that could not be made."""
    under_test: tuple[UnderTest, ...] = ()
    """The largest first. The last is "the rest", which no single component accounts for."""
    under_test_in_all: Mapping[str, float] = field(default_factory=dict)
    """The share by which all of those together raise each result."""

    def factor(self, output: str) -> float:
        """The corrected result over the measured one."""
        refuse_unknown([output], self.values, "corrected result")
        return self.values[output] / self.measured[output]


class Corrections:
    """Curves that are applied together, in the order given.

    `reference` has specified conditions that differ from the curves' own (ISO 2314, equations
    20 and 21). Reading a curve outside its range is an error unless `extrapolate` is true.
    Conditions are SI floats, text with a unit, or quantities.
    """

    def __init__(
        self,
        curves: Iterable[Curve],
        *,
        reference: Mapping[str, Any] | None = None,
        extrapolate: bool = False,
    ) -> None:
        self.curves = tuple(curves)
        self.extrapolate = extrapolate
        self._axes = {axis.title: axis for curve in self.curves for axis in curve.axes}
        self.outputs = tuple(dict.fromkeys(curve.output for curve in self.curves))
        conditions = (name for axis in self._axes.values() for name in axis.names)
        self.inputs = tuple(dict.fromkeys([*self.outputs, *conditions]))
        refuse_repeats(self.curves)
        with within("reference"):
            self.reference = self._read_reference(reference or {})

    def apply(self, values: Mapping[str, Any]) -> Corrected:
        """Correct a test, given its results and its conditions."""
        test = self._in_si(values)
        broken = (limit for limit in self.limits(test) if limit.margin < 0)
        beyond = tuple(dict.fromkeys(b.sentence(f"{b.position:.6g}") for b in broken))
        if beyond and not self.extrapolate:
            raise InputError(f"{' '.join(beyond[:3])} {CURE}")
        steps = tuple(self.steps(test))
        cautions = (
            f"Curve '{step.curve.name}': {step.curve.caution}"
            for step in steps
            if step.curve.caution and step.changes_result
        )
        repeats = (
            self.repeat(step.curve).format(f"{100 * abs(step.after / step.before - 1):.2g} %")
            for step in steps
            if self.repeat(step.curve) and step.before and step.changes_result
        )
        return Corrected(
            measured={output: test[output] for output in self.outputs},
            values={step.curve.output: step.after for step in steps},
            steps=steps,
            warnings=(*beyond, *dict.fromkeys(cautions), *(r[0].upper() + r[1:] for r in repeats)),
        )

    def repeat(self, curve: Curve) -> str:
        """A warning, with {} for the size, if an earlier curve corrects for the same condition.

        A maker may mean that: a family can refine a single curve. So it is not refused.
        """
        same = (c for c in self.curves if (c.output, c.x.name) == (curve.output, curve.x.name))
        if next(same) is curve:
            return ""
        return (
            f"two curves correct {curve.output} for {curve.x.name}, and the second changes it by "
            "{}. Unless they are meant to be used together, that is counted twice. Remove one."
        )

    def expressions(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The corrected results from SI floats or CasADi symbols. Ranges are not checked."""
        return {step.curve.output: step.after for step in self.steps(values)}

    def limits(self, values: Mapping[str, Any]) -> Iterator[Limit]:
        """Each range that the test or the specified conditions must lie in."""
        for curve in self.curves:
            test = _positions(curve, values)
            yield from _limits(curve, test, "")
            if specified := self._specified(curve, test):
                yield from _limits(curve, specified, "specified ")

    def steps(self, values: Mapping[str, Any]) -> Iterator[Step]:
        """Each curve in turn, on SI floats or CasADi symbols. Ranges are not checked."""
        results = {output: values[output] for output in self.outputs}
        for curve in self.curves:
            test = _positions(curve, values)
            value = curve.value(*test)
            if specified := self._specified(curve, test):
                base = curve.value(*specified)
                value = value / base if curve.is_factor else value - base
            if curve.is_factor and isinstance(value, float) and not value > 0:
                raise InputError(
                    f"curve '{curve.name}' gives a factor of {value:.6g} here, but a factor must "
                    "be positive. Check the condition's value and the curve's range."
                )
            before = results[curve.output]
            results[curve.output] = curve.correct(before, value)
            yield Step(curve, test[0], value, before, results[curve.output])

    def _specified(self, curve: Curve, test: list[Any]) -> list[Any] | None:
        """Where the specified conditions lie on a curve, if they are not its own reference.

        A family's second variable without a reference, such as load, stays as in the test.
        """
        if not any(axis.title in self.reference for axis in curve.axes):
            return None
        specified = [self.reference.get(axis.title, axis.reference) for axis in curve.axes]
        if specified[0] is None:
            raise InputError(
                f"curve '{curve.name}' has no reference value for {curve.x.title}. "
                "Add one to the curve, or give it under `reference`."
            )
        return [
            position if value is None else axis.position(value)
            for axis, value, position in zip(curve.axes, specified, test, strict=True)
        ]

    def _read_reference(self, given: Mapping[str, Any]) -> dict[str, float]:
        refuse_unknown(given, self._axes, "condition")
        return {title: read_condition(self._axes[title], value) for title, value in given.items()}

    def _in_si(self, values: Mapping[str, Any]) -> dict[str, float]:
        if missing := [name for name in self.inputs if name not in values]:
            raise InputError(f"the curves need {listing(missing)}, which the test does not have.")
        plain = {axis.name: axis for axis in self._axes.values() if not axis.per}
        test = {}
        for name in self.inputs:
            with within(name):
                given = values[name]
                kind = plain[name].kind if name in plain else _kind_of(given)
                barometer = plain[name].barometer if name in plain else None
                test[name] = parse_value(given, kind, barometer=barometer, bare_is_si=True).si
                for curve in self.curves if kind.unit and name not in plain else ():
                    if curve.output == name:
                        curve.check_units(kind)
        for axis in self._axes.values():
            if axis.per and not test[axis.per]:
                raise InputError(f"{axis.per} is zero, so {axis.title} has no value.")
        return test


def refuse_repeats(curves: Iterable[Curve], identity: Callable[[str], object] = str) -> None:
    """Refuse two curves of one result against one condition. `identity` knows its other names."""
    seen: dict[object, str] = {}
    for curve in curves:
        key = (identity(curve.output), *(identity(axis.name) for axis in curve.axes))
        if key in seen:
            names = " and for ".join(dict.fromkeys([seen[key], curve.x.title]))
            raise InputError(
                f"two curves correct {curve.output} for {names}. That is one condition, so they "
                "would count it twice. Remove one."
            )
        seen[key] = curve.x.title


def read_condition(axis: Axis, given: Any) -> float:
    """A value of an axis's variable, in SI."""
    return parse_value(given, axis.kind, barometer=axis.barometer, bare_is_si=True).si


def _kind_of(given: Any) -> Kind:
    """As far as a value's own unit tells."""
    if isinstance(given, str):
        return kind_of_unit(split_value(given)[1])
    if hasattr(given, "units") and not given.unitless:
        return kind_of_unit(format(given.units, "D"))
    return kinds.NUMBER


def _positions(curve: Curve, values: Mapping[str, Any]) -> list[Any]:
    return [axis.position(axis.value(values)) for axis in curve.axes]


def _limits(curve: Curve, positions: list[Any], label: str) -> Iterator[Limit]:
    for axis, position in zip(curve.axes, positions, strict=True):
        yield Limit(curve.name, label, axis, position, axis.margin(position))
    # A line of a family that is shorter than the rest limits x wherever that line is in use.
    levels = (-math.inf, *curve.levels, math.inf)
    for below, shape, above in zip(levels, curve.shapes, levels[2:], strict=False):
        if curve.by and isinstance(shape, Points) and (shape.xs[0], shape.xs[-1]) != curve.x.span:
            x, by = replace(curve.x, span=(shape.xs[0], shape.xs[-1])), positions[1]
            unused = ca.fmax(below - by, by - above) + curve.by.slack
            yield Limit(curve.name, label, x, positions[0], ca.fmax(x.margin(positions[0]), unused))
