"""An uncertainty that is written apart from its value."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from types import MappingProxyType
from typing import Annotated, Any

from heatbalance.cases.balance import Balance
from heatbalance.cases.case import chain, read_case
from heatbalance.cases.plant import Plant
from heatbalance.cases.specification import GIVEN, Input
from heatbalance.errors import InputError, listing, within
from heatbalance.schema.entries import Entries, TableOr
from heatbalance.schema.fields import VALUE, any_of, array_of, field, whole_number
from heatbalance.units.kinds import Kind
from heatbalance.units.uncertainty import measured, parts, read_apart, type_a_of_mean
from heatbalance.units.values import Value, conversion, parse_value, split_value

_SCATTER = 'write type_a = { deviation = "0.1 K", readings = 30 }.'


@field(VALUE)
def _spread(given: Any) -> str:
    if isinstance(given, bool) or not isinstance(given, str | Real):
        raise InputError(f'expected an uncertainty such as "0.5 %", not {given!r:.80}.')
    return str(given)


@field(any_of(VALUE, array_of(VALUE, least=0)))
def _spreads(given: Any) -> tuple[str, ...]:
    return tuple(map(_spread, given if isinstance(given, list | tuple) else [given]))


class ScatterEntries(Entries):
    """The scatter of single readings, of which the value is the mean."""

    if_missing = MappingProxyType({"deviation": _SCATTER, "readings": _SCATTER})

    deviation: Annotated[str, _spread]
    """Their standard deviation."""
    readings: Annotated[int, whole_number(1, 10**12)]
    """How many there are."""


class InstrumentEntries(Entries):
    """An uncertainty at 95 %, such as "0.5 %"; a list of such; or its two types."""

    short_for = "type_b"

    type_b: Annotated[tuple[str, ...], _spreads] = ()
    """What does not come from scatter, such as a calibration. Several add as squares."""
    type_a: TableOr[ScatterEntries, Annotated[str, _spread]] | None = None
    """What comes from the scatter of the readings."""

    def check(self) -> None:
        if not self.type_b and self.type_a is None:
            raise InputError('state an uncertainty, such as "0.5 %".')


def width(spread: str, given: Any, kind: Kind, barometer: float | None = None) -> float:
    """In SI, what `spread` would mean if it stood after the value `given` and a ±."""
    value, beside = parse_value(given, kind, barometer=barometer), kind.si
    if value.uncertainty is None and isinstance(given, str | Real):
        beside = split_value(given)[1] if isinstance(given, str) else ""
    zero = conversion(beside, kind, barometer)[1]
    return read_apart(spread, kind, beside).of(value.si - zero)


@dataclass(frozen=True)
class Instrument:
    """The parts of an uncertainty, as they were written. `type_a` is for `count` readings."""

    type_b: tuple[str, ...] = ()
    type_a: str | None = None
    count: int | None = None
    """If set, `type_a` is the standard deviation of single readings."""

    @classmethod
    def of(cls, entries: InstrumentEntries) -> "Instrument":
        """The instrument that these entries state."""
        if isinstance(scatter := entries.type_a, ScatterEntries):
            return cls(entries.type_b, scatter.deviation, scatter.readings)
        return cls(entries.type_b, scatter)

    def reading(self, given: Any, kind: Kind, barometer: float | None) -> Value:
        """The value `given` with these parts. It keeps a part of its own that is not stated."""
        value = parse_value(given, kind, barometer=barometer)
        type_b, type_a = parts(value)
        if self.type_b:
            type_b = math.hypot(*(width(each, given, kind, barometer) for each in self.type_b))
        if self.type_a is not None:
            type_a = width(self.type_a, given, kind, barometer)
        if self.count is not None:
            type_a = type_a_of_mean(type_a, self.count)
        return measured(value.si, type_b, type_a)


def other_instruments(
    balances: Sequence[Balance], spreads: Mapping[str, str]
) -> dict[str, dict[str, Value]]:
    """By case, the changes that give these values, NAME or CASE:NAME, another type B part."""
    plant = balances[0].plant
    given = {k: i for b in balances for k, i in b.sources.items() if i.origin == GIVEN}
    changes = {}
    for key, spread in spreads.items():
        with within(key):
            item = _meant(plant, key, given.values())
            kind, barometer = plant.kind(item.name), plant.flowsheet.settings.barometer
            type_b = width(spread, _as_written(plant, item), kind, barometer)
        if item.value:
            changes[item.key] = measured(item.value.si, type_b, parts(item.value)[1])
    chains = {b.case: {case.name for case in chain(plant.cases, b.case)} for b in balances}
    return {
        case: {key: value for key, value in changes.items() if given[key].case in names}
        for case, names in chains.items()
    }


def _meant(plant: Plant, key: str, given: Iterable[Input]) -> Input:
    case, _, name = key.rpartition(":")
    slot = plant.algebra.input_slot(plant.flowsheet.variable(name))
    same = [item for item in given if item.slot == slot and case in ("", item.case)]
    same = [item for item in same if item.name == name] or same
    same = [item for item in same if item.is_measurement] or same
    if not same:
        raise InputError(
            "the results rest on no given value of this name. Name a value that a case gives."
        )
    if len(same) > 1:
        raise InputError(f"say which is meant: {listing((item.key for item in same), 'or')}.")
    return same[0]


def _as_written(plant: Plant, item: Input) -> Any:
    """The file's own text if it still holds, since a percentage may be of a gauge reading."""
    text = read_case(item.case, plant.document["cases"][item.case]).given.get(item.name)
    if text is None or not item.value:
        return item.value
    same = plant.resolver.read(item.case, item.name, text).value
    return text if same and same.si == item.value.si else item.value
