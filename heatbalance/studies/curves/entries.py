"""A correction curve as it is written, in a curve file or under [corrections]."""

from types import MappingProxyType
from typing import Annotated, Any, TypeAlias

from heatbalance.errors import InputError
from heatbalance.schema.entries import Entries, Spelling, TableOr, dotted, empty, listed
from heatbalance.schema.fields import (
    VALUE,
    Name,
    Number,
    Numbers,
    field,
    items,
    list_of,
    number,
    numbers,
    one_of,
    quantity,
    quoted,
)
from heatbalance.units import kinds

OPERATIONS = ("divide", "multiply", "subtract", "add")
MEASURES = ("value", "difference", "% change")
SHAPES = ("points", "polynomial")


@field(VALUE)
def _reference(given: Any) -> str | float:
    return given if isinstance(given, str) else number(given)


class AxisEntries(Entries):
    """The variable that a curve is drawn against."""

    name: Name
    unit: Name = ""
    """The unit of the chart's numbers."""
    reference: Annotated[str | float, _reference] | None = None
    """The value that the curve corrects to."""
    range: Annotated[tuple[float, ...], numbers(2)] | None = None
    """Where the curve holds, as [low, high]."""
    measure: Annotated[str, one_of(*MEASURES)] = "value"
    """Whether the chart shows the value, or its change from the reference."""
    per: Name = ""
    """A variable that this one is a share of."""
    barometer: Annotated[float, quantity(kinds.PRESSURE)] | None = None
    """The barometric pressure, if the unit is a gauge pressure."""

    def check(self) -> None:
        if self.measure != "value" and self.reference is None:
            raise InputError(
                f'measure = "{self.measure}" shows a change from the reference. Add `reference`.'
            )
        if self.range and self.range[0] >= self.range[1]:
            low, high = self.range
            raise InputError(f"range must run from low to high, not from {low:g} to {high:g}.")


class Columns(Entries):
    """Points that are in two columns of a CSV or xlsx table."""

    file: Name
    sheet: Name = ""
    x: Name
    """The heading of the column of x."""
    y: Name
    """The heading of the column of y."""


Pairs: TypeAlias = Annotated[tuple[tuple[float, ...], ...], list_of(numbers(2))]


class ShapeEntries(Entries):
    """One line on a chart."""

    points: TableOr[Columns, Pairs] | None = None
    """Pairs [x, y], or the table that has them."""
    polynomial: Numbers | None = None
    """Its coefficients, the constant first."""
    about: Number | None = None
    """The x that the polynomial's powers are counted from."""


class LineEntries(ShapeEntries):
    """One line of a family."""

    at: Number
    """The value of the second variable."""


class GeneratedEntries(Entries):
    """How a model generated a curve. The check by the model runs the plant in the same way."""

    case: Name
    """The case that it was generated from."""
    ready: Name = ""
    """The ready set that it belongs to."""
    reference: Annotated[dict[str, Number], dotted("ambient.T = 288.15")] = empty()
    """The reference conditions that differed from the case's, in SI."""
    balance: Name = ""
    """The variable that fell as the condition rose."""


class CurveEntries(ShapeEntries):
    """A correction to one result for one condition."""

    if_missing = MappingProxyType(
        {
            "apply": f"say what is done to the test result: apply = {quoted(OPERATIONS)}. "
            'For a curve that shows relative performance, use "divide".'
        }
    )

    name: Name | None = None
    output: Name
    """The result that it corrects."""
    x: AxisEntries
    apply: Annotated[str, one_of(*OPERATIONS)]
    """What is done to the test result."""
    unit: Name = ""
    """The unit of an amount, or "% change" for a factor in per cent."""
    scale: Name = ""
    """The scale on which a factor applies to a temperature."""
    by: AxisEntries | None = None
    """The second variable of a family."""
    lines: Annotated[tuple[LineEntries, ...], listed(100)] = ()
    """The lines of a family."""
    use: Annotated[str, one_of(*SHAPES)] | None = None
    """Which one to use, if the curve has both points and a polynomial."""
    interpolation: Annotated[str, one_of("linear", "cubic")] = "linear"
    source: Name = ""
    """Where the curve comes from."""
    caution: Name = ""
    """A warning to give whenever the curve changes a result."""
    generated: GeneratedEntries | None = None

    def check(self) -> None:
        if not self.has("by", "lines"):
            return
        if not (self.by and self.lines) or self.has(*SHAPES):
            raise InputError(
                "a family needs both `by` and `lines`. Give the points or the polynomial in each "
                "line, not in the curve itself."
            )
        if len(self.lines) < 2:
            raise InputError("a family needs two or more lines.")


def _in_double_brackets(given: Any) -> list[Any]:
    if isinstance(given, dict):
        raise InputError("start each curve with [[curve]], in double brackets.")
    return items(given)


Curves: TypeAlias = Annotated[tuple[CurveEntries, ...], Spelling(_in_double_brackets)]
