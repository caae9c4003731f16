"""What to vary for a curve, and over which values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

import numpy as np

from heatbalance.errors import InputError, within
from heatbalance.schema.entries import Entries, Spelling
from heatbalance.schema.fields import (
    STRING,
    Flag,
    Name,
    any_of,
    items,
    list_of,
    whole_number,
    written,
)
from heatbalance.schema.messages import at
from heatbalance.units import kinds, registry
from heatbalance.units.kinds import Kind
from heatbalance.units.values import parse_value, split_value

POINTS = 11
MAX_POINTS = 500
MAX_LINES = 50
LEVELS = 3


@dataclass(frozen=True)
class Scale:
    """A condition as a model has it: what a user's numbers are read against."""

    kind: Kind
    reference: float
    barometer: float | None
    bare_is_si: bool

    def read(self, given: Any) -> tuple[float, str | None]:
        """A value in SI, and the unit that it was written in if a chart can use that."""
        unit = split_value(given)[1] if isinstance(given, str) else None
        if unit == "%" and self.kind.unit and self.kind != kinds.TEMPERATURE:
            change = parse_value(given, kinds.NUMBER).si
            if change and not given.strip().startswith(("+", "-", "−")):
                raise InputError(
                    f"a percentage is a change from the case. Write its sign, as in '+{given}'."
                )
            return self.reference * (1 + change), None
        value = parse_value(given, self.kind, barometer=self.barometer, bare_is_si=self.bare_is_si)
        if value.uncertainty is not None:
            raise InputError("a ± has no effect on a range. Remove it.")
        return value.si, unit


_Values: TypeAlias = Annotated[tuple[Any, ...], list_of(written, MAX_POINTS)]


class VariationEntries(Entries):
    """A condition to vary. "NAME=LOW:HIGH" and "NAME=LOW:HIGH:POINTS" are short for this."""

    other_shapes = ({"type": "string", "pattern": "=.*:"},)

    name: Name
    range: _Values = ()
    """The lowest and the highest value."""
    points: Annotated[int, whole_number(2, MAX_POINTS)] | None = None
    """How many points span the range."""
    values: _Values = ()
    """Every value, in place of a range."""
    title: Name = ""
    per: Name = ""
    """A variable that the values are shares of."""
    balance: Name = ""
    """A variable that falls as this one rises."""
    additive: Flag | None = None
    """Its curves give amounts to add, ahead of all factors."""
    by: "VariationEntries | None" = None
    """A second condition, with one line for each of its values."""

    @classmethod
    def spelt_out(cls, given: Any) -> Any:
        return _as_table(given) if isinstance(given, str) else given

    def check(self) -> None:
        if bool(self.range) == bool(self.values) or (self.values and self.points):
            raise InputError(
                "give either range = [low, high] or a list of values. `points` goes with a range."
            )
        if len(self.range or self.values) < 2 or len(self.range) > 2:
            raise InputError("a range needs two ends, and a list of values needs two or more.")
        if self.by and (self.by.by or self.by.name == self.name):
            raise InputError("a family has two variables. Name one other variable under `by`.")
        if self.by and (self.by.points or len(self.by.values)) > MAX_LINES:
            raise InputError(f"a family has at most {MAX_LINES} lines.")


@dataclass(frozen=True)
class Variation:
    """One condition's values as a user wrote them: `count` between two ends, or a list.

    With `per` they are shares of that variable. `balance` is a variable that falls as this one
    rises. With `by` there is one line for each value of a second condition.
    """

    name: str
    values: tuple[Any, ...]
    count: int | None
    title: str = ""
    per: str = ""
    balance: str = ""
    by: "Variation | None" = None
    additive: bool | None = None

    @classmethod
    def read(cls, given: Any, count: int = POINTS) -> "Variation":
        """From "NAME=LOW:HIGH", "NAME=LOW:HIGH:POINTS" or a table."""
        return cls.of(VariationEntries.read(given), count)

    @classmethod
    def of(cls, given: VariationEntries, count: int = POINTS) -> "Variation":
        """From its entries, with `count` points in a range that states no number."""
        with within(given.name):
            values = _with_shared_unit(given.range or given.values)
            by = cls.of(given.by, LEVELS) if given.by else None
        points = (given.points or count) if given.range else None
        return cls(
            given.name, values, points, given.title, given.per, given.balance, by, given.additive
        )

    @property
    def key(self) -> str:
        """As `Axis.title` names it."""
        return f"{self.name} / {self.per}" if self.per else self.name

    def grid(self, scale: Scale) -> tuple[list[float], str | None]:
        """The values in SI, rising, and the unit that they were written in."""
        with within(self.name):
            values, units = zip(*map(scale.read, self.values), strict=True)
            if self.count and values[0] >= values[1]:
                raise InputError("its range must run from low to high.")
            if len(set(values)) < len(values):
                raise InputError("a value is listed twice. Remove one.")
        spread = np.linspace(values[0], values[1], self.count).tolist() if self.count else values
        return sorted(spread), units[0] if len(set(units)) == 1 else None


def _as_list(given: Any) -> list[Any]:
    if isinstance(given, Mapping):
        given = [_named(name, entry) for name, entry in given.items()]
    return items(given, most=200)


Variations: TypeAlias = Annotated[
    tuple[VariationEntries, ...],
    Spelling(_as_list, lambda shape: any_of(shape, STRING, {"type": "object"})),
]
"""A list of them, or {name: (low, high)}."""


def _named(name: str, entry: Any) -> Any:
    if isinstance(entry, str):
        return f"{name}={entry}"
    if isinstance(entry, Mapping):
        return {"name": name, **entry}
    with at(name):
        values = items(entry, MAX_POINTS)
    return {"name": name, "range" if len(values) <= 2 else "values": values}


def _as_table(text: str) -> dict[str, Any]:
    name, _, numbers = text.partition("=")
    parts = [part.strip() for part in numbers.split(":")]
    if len(parts) not in (2, 3) or not all(parts) or not all(map(str.isdecimal, parts[2:])):
        raise InputError(
            f"'{text:.80}' is not NAME=LOW:HIGH or NAME=LOW:HIGH:POINTS, as in "
            "'ambient.T=0 °C:40 °C'."
        )
    table: dict[str, Any] = {"name": name.strip(), "range": parts[:2]}
    return table | ({"points": int(parts[2][:9])} if parts[2:] else {})


def _with_shared_unit(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """In "0:40 °C" the unit serves both ends."""
    unit = split_value(values[-1])[1] if isinstance(values[-1], str) else ""
    if not unit or not registry.is_unit(unit):
        return values
    bare = [value for value in values if isinstance(value, str) and not split_value(value)[1]]
    if unit == "%" and any(0 < abs(parse_value(value, kinds.NUMBER).si) < 1 for value in bare):
        raise InputError("write % after every value, or after none.")
    return tuple(f"{value} {unit}" if value in bare else value for value in values)
