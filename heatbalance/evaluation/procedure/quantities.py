"""One entry of [test.readings]: a quantity, the sensors that read it, and its limits."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, TypeAlias, TypeVar

from heatbalance.cases.plant import Plant
from heatbalance.errors import InputError, UnknownNameError, refuse_unknown, within
from heatbalance.evaluation.limits import Role
from heatbalance.evaluation.procedure.sensors import Sensor, SensorEntries, read_sensor
from heatbalance.schema.entries import Entries, Spelling, dotted, listed
from heatbalance.schema.fields import (
    STRING,
    VALUE,
    Field,
    Flag,
    Name,
    Written,
    any_of,
    field,
    list_of,
    number,
    one_of,
    trimmed,
    written,
)
from heatbalance.schema.messages import at
from heatbalance.tables.layout import folded
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.uncertainty import Tolerance, read_duration, read_tolerance
from heatbalance.units.values import kind_of_unit, parse_value

T = TypeVar("T")

NO_ROLE = "none"

_MOST_QUANTITIES = 5000
NOMINAL_BAROMETER = 101_325.0


@field(any_of({"type": "number", "minimum": 3}, {"const": False}))
def _deviations(given: Any) -> float | None:
    if given is False:
        return None
    if (count := number(given)) < 3:
        raise InputError("good readings lie up to 3 standard deviations out. Give 3 or more.")
    return count


@field(VALUE)
def _share(given: Any) -> float:
    share = parse_value(given, kinds.FRACTION).si
    if not 0 <= share <= 1:
        raise InputError('give a share of the readings, such as "10 %".')
    return share


Duration: TypeAlias = Annotated[float, Field(read_duration, STRING)]


class ScreeningEntries(Entries):
    """Which readings are left out automatically, for the whole test or for one quantity."""

    outliers: Annotated[float | None, _deviations] = None
    """Leave out a reading this many standard deviations from the median."""
    max_gap: Duration | None = None
    """The longest time without a reading."""
    max_left_out: Annotated[float, _share] | None = None
    """The greatest share of the readings that may be missing."""


def _filled(tag: str) -> str:
    if not tag:
        raise InputError("a tag cannot be empty.")
    return tag


_Tag: TypeAlias = Annotated[str, trimmed.then(_filled)]


class TagEntries(SensorEntries):
    """One of a quantity's sensors."""

    short_for = "tag"

    tag: _Tag
    """Its column in the log."""


class QuantityEntries(ScreeningEntries, SensorEntries):
    """A quantity that the test measures. A tag, or a list of tags, is short for this."""

    other_shapes = (STRING, {"type": "array"})

    tag: _Tag | None = None
    """Its column in the log."""
    tags: Annotated[tuple[TagEntries, ...], listed()] = ()
    """Its sensors, if it has several."""
    description: Name = ""
    monitor: Flag = False
    """It is only watched, and the balance does not use it."""
    combine: Annotated[str, one_of("mean", "sum")] = "mean"
    """How its sensors are combined."""
    average: Annotated[str, one_of("root", "linear")] | None = None
    """How a differential pressure is averaged over time."""
    independent: Flag = False
    """The errors of its sensors are independent."""
    spatial: Flag = False
    """Its sensors are a grid, whose spread adds to the uncertainty."""
    role: Name | None = None
    """The row of the test code's limits that applies, or "none"."""
    max_variation: Written = None
    """The greatest departure from the run's average."""
    max_deviation: Written = None
    """In its place, the greatest standard deviation of the observations."""
    specified: Written = None
    """The value that it is meant to have. By default the reference of its correction curve."""
    max_departure: Written = None
    """How far the run's average may be from that."""
    max_uncertainty: Written = None
    """The greatest uncertainty of an instrument."""
    max_spread: Written = None
    """The greatest difference between its sensors."""
    range: Annotated[tuple[Any, ...], list_of(written)] = ()
    """The lowest and the highest credible value."""

    @classmethod
    def spelt_out(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            return given
        return {"tag" if isinstance(given, str) else "tags": given}

    def check(self) -> None:
        if self.tag and self.tags:
            raise InputError("give tag or tags, not both.")
        if self.has("max_variation") and self.has("max_deviation"):
            raise InputError("give max_variation or max_deviation, not both.")


def _no_column(name: str) -> InputError | None:
    """The fault of a table without a tag, whose entries then look like names with dots."""
    owner, _, last = name.rpartition(".")
    if owner and last in QuantityEntries.model_fields:
        return InputError(f'{owner}: name its column in the log, as in tag = "TT101".')
    return None


def _tagged(readings: dict[str, Any]) -> dict[str, Any]:
    if not readings:
        raise InputError('name at least one reading, as in ambient.T = "TT101".')
    for name, entry in readings.items():
        first = entry[0] if entry and isinstance(entry, list) else entry
        if not isinstance(first, str | Mapping) and (fault := _no_column(name)):
            raise fault
    return readings


Readings: TypeAlias = Annotated[
    dict[str, QuantityEntries],
    Spelling(_tagged),
    dotted('ambient.T = "TT101"', _MOST_QUANTITIES, ("tag", "tags")),
]


@dataclass(frozen=True)
class Screening:
    """Which readings are left out automatically, and how many may be missing."""

    outliers: float | None = None
    """Standard deviations from the median, beyond which a reading is left out."""
    max_gap: float | None = None
    """Seconds; None for a third of the run."""
    max_left_out: float = 0.1

    def changed(self, given: ScreeningEntries) -> "Screening":
        """With any of these entries that are written."""
        keys = given.model_fields_set & ScreeningEntries.model_fields.keys()
        return replace(self, **{key: getattr(given, key) for key in keys})


@dataclass(frozen=True)
class Quantity:
    """What a test measures. If it is only `monitored`, the balance does not use it."""

    name: str
    kind: Kind
    sensors: tuple[Sensor, ...]
    description: str
    monitored: bool
    summed: bool
    by_roots: bool
    independent: bool
    spatial: bool
    role: str
    """Empty if it is to follow from the model."""
    max_variation: Tolerance | None
    max_deviation: Tolerance | None
    specified: float | None
    max_departure: Tolerance | None
    max_uncertainty: Tolerance | None
    max_spread: Tolerance | None
    range: tuple[float, float] | None
    screening: Screening


def read_quantities(
    plant: Plant,
    readings: Mapping[str, QuantityEntries],
    screening: Screening,
    roles: Mapping[str, Role],
) -> dict[str, Quantity]:
    """Every entry of [test.readings], by name."""
    found: dict[str, Quantity] = {}
    owners: dict[str, str] = {}
    for name, entry in readings.items():
        if name not in plant.flowsheet.system.names and (fault := _no_column(name)):
            raise fault
        with at(name):
            found[name] = _read(plant, name, entry, screening, roles)
            for sensor in found[name].sensors:
                if other := owners.get(folded(sensor.tag)):
                    raise InputError(f"tag {sensor.tag} already reads {other}. Use each tag once.")
                owners[folded(sensor.tag)] = name
    return found


def _read(
    plant: Plant, name: str, given: QuantityEntries, screening: Screening, roles: Mapping[str, Role]
) -> Quantity:
    kind = _kind(plant, name, given)

    def optional(key: str, read: Callable[[Any, Kind], T]) -> T | None:
        with at(key):
            return read(getattr(given, key), kind) if given.has(key) else None

    differential = kind.name == kinds.PRESSURE_DIFFERENCE.name
    if given.average == "root" and not differential:
        raise InputError('average = "root" is for a differential pressure. Remove it.')
    found = Quantity(
        name=name,
        kind=kind,
        sensors=tuple(_sensors(given, kind)),
        description=given.description,
        monitored=given.monitor,
        summed=given.combine == "sum",
        by_roots=differential and given.average != "linear",
        independent=given.independent,
        spatial=given.spatial,
        role=optional("role", partial(_role, roles)) or "",
        max_variation=optional("max_variation", read_tolerance),
        max_deviation=optional("max_deviation", read_tolerance),
        specified=optional("specified", partial(_specified, plant)),
        max_departure=optional("max_departure", read_tolerance),
        max_uncertainty=optional("max_uncertainty", read_tolerance),
        max_spread=optional("max_spread", read_tolerance),
        range=optional("range", _range),
        screening=screening.changed(given),
    )
    if (found.spatial or found.max_spread) and (found.summed or len(found.sensors) < 2):
        raise InputError("spatial and max_spread are for the mean of two or more sensors.")
    if found.summed and (kind == kinds.TEMPERATURE or any(s.weight != 1 for s in found.sensors)):
        raise InputError('combine = "sum" cannot be used with weights, or for temperatures.')
    return found


def _kind(plant: Plant, name: str, given: QuantityEntries) -> Kind:
    try:
        return plant.flowsheet.variable(name).kind
    except UnknownNameError as error:
        if not given.monitor:
            raise InputError(
                f"{error} If the balance does not use it, set monitor = true."
            ) from None
    if given.unit is None:
        raise InputError("the model has no such variable, so state its unit.")
    return kind_of_unit(given.unit)


def _sensors(given: QuantityEntries, kind: Kind) -> Iterator[Sensor]:
    """What a sensor says for itself counts before what its quantity says for all."""
    if given.tag:
        yield read_sensor(given.tag, given, kind)
    for each in given.tags:
        own = {key: getattr(each, key) for key in each.model_fields_set}
        with within(each.tag):
            yield read_sensor(each.tag, given.model_copy(update=own), kind)


def _role(roles: Mapping[str, Role], given: str, kind: Kind) -> str:
    role = given.lower().replace("_", " ")
    refuse_unknown([role], [*roles, NO_ROLE], "role")
    if role != NO_ROLE and roles[role].unit != kind.unit:
        raise InputError(f"a {kind.name} cannot be the {role}. Choose another role.")
    return role


def _specified(plant: Plant, given: Any, kind: Kind) -> float:
    return parse_value(given, kind, barometer=plant.flowsheet.settings.barometer).si


def _range(given: tuple[Any, ...], kind: Kind) -> tuple[float, float]:
    ends = [parse_value(end, kind, barometer=NOMINAL_BAROMETER).si for end in given]
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise InputError('give the lowest and the highest credible value: ["0 °C", "50 °C"].')
    return ends[0], ends[1]
