"""When the runs took place, and which readings the parties agreed to leave out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from itertools import pairwise
from typing import Annotated, Any, TypeAlias

from heatbalance.cases.case import chain
from heatbalance.cases.plant import Plant
from heatbalance.errors import InputError, refuse_unknown
from heatbalance.evaluation.procedure.clock import Clock, offset_named
from heatbalance.evaluation.procedure.quantities import Quantity
from heatbalance.schema.entries import Entries, dotted, empty, listed, named
from heatbalance.schema.fields import (
    STRING,
    Field,
    Name,
    SomeNames,
    Written,
    any_of,
    array_of,
    field,
    list_of,
    trimmed,
)
from heatbalance.schema.messages import at
from heatbalance.tables import zones
from heatbalance.units.values import Value, parse_value

_MOST_RUNS = 200


@field(STRING)
def _time(given: Any) -> Any:
    if not isinstance(given, str | date | time):
        raise InputError(f"expected a time, such as 2026-06-17 10:00:00, not {given!r:.60}.")
    return given


Moment: TypeAlias = Annotated[Any, _time]


def _reason(key: str) -> Field[str]:
    def read(given: Any) -> str:
        if not (isinstance(given, str) and given.strip()):
            raise InputError(f'say why, for the report: {key} = "…".')
        return given.strip()

    return Field(read, STRING)


@field(any_of(STRING, array_of(STRING, least=0)))
def _any_names(given: Any) -> tuple[str, ...]:
    return list_of(trimmed)(given) if given else ()


class WindowEntries(Entries):
    """A stretch of time."""

    start: Moment = None
    """A date and a time of day."""
    end: Moment = None
    """A time of day, with or without its date."""

    def window(self, clock: Clock) -> tuple[datetime, datetime]:
        """Its start and its end, on the test's clock."""
        if self.start is None or self.end is None:
            raise InputError("give both start and end.")
        with at("start"):
            start = clock.read(self.start)
        with at("end"):
            end = clock.read(self.end, start)
        if end < start:
            raise InputError(f"it ends at {end}, before its start at {start}.")
        return start, end


class RunEntries(WindowEntries):
    """One run of the test."""

    case: Name | None = None
    """The case that takes its readings, if not the test's."""
    corrected: Name | None = None
    """The case that corrects it, if not the test's."""
    point: Name | None = None
    """Runs at the same point repeat each other, and are averaged."""
    guarantees: Annotated[tuple[str, ...], _any_names] | None = None
    """The guarantees that it counts for; by default all."""
    given: Annotated[dict[str, Written], dotted('fuel.lhv = "47 MJ/kg"')] = empty()
    """Values that are not in the log."""
    accepted: Annotated[str, _reason("accepted")] = ""
    """Why the parties accept it though it fails a check."""
    invalid: Annotated[str, _reason("invalid")] = ""
    """Why the parties reject it."""


class ExclusionEntries(WindowEntries):
    """Readings that the parties agreed to leave out."""

    reason: Annotated[str, _reason("reason")]
    tags: SomeNames = ()
    """The tags or quantities; by default all."""

    def check(self) -> None:
        if not self.has("tags", "start", "end"):
            raise InputError("say what is left out: tags, or start and end, or both.")


class ZoneEntries(Entries):
    """The time zone of the logs and of the model file."""

    utc_offset: Name = ""
    """The zone of the times that have none, such as "+02:00"."""
    time_zone: Name = ""
    """The same for a clock that keeps summer time, such as "Europe/Berlin"."""

    def check(self) -> None:
        if self.utc_offset and self.time_zone:
            raise InputError("give utc_offset or time_zone, not both.")

    def clock(self, order: str | None) -> Clock:
        """The test's clock, for a model file whose dates are in this `order`."""
        with at("utc_offset"):
            offset = offset_named(self.utc_offset) if self.utc_offset else None
        with at("time_zone"):
            return Clock(offset, zones.region(self.time_zone) if self.time_zone else None, order)


class ScheduleEntries(ZoneEntries):
    """The runs of a test, and their cases."""

    case: Name | None = None
    """The case that takes the readings."""
    corrected: Name = ""
    """The case that corrects it."""
    runs: Annotated[dict[str, RunEntries], named("[test.runs.1]", _MOST_RUNS)]
    """Each run, by its name."""
    exclude: Annotated[tuple[ExclusionEntries, ...], listed()] = ()
    """Readings to leave out."""


@dataclass(frozen=True)
class Run:
    """One run as the model file plans it. Runs at the same `point` repeat each other."""

    name: str
    start: datetime
    end: datetime
    case: str
    corrected: str
    point: str
    given: Mapping[str, Value]
    guarantees: tuple[str, ...] | None = None
    accepted: str = ""
    invalid: str = ""
    open_ended: bool = False
    """The next run starts as this one ends, and has any reading at that instant."""

    @property
    def cases(self) -> tuple[str, ...]:
        """The case that takes its readings, and any that corrects it."""
        return tuple(filter(None, [self.case, self.corrected]))

    @property
    def seconds(self) -> float:
        return (self.end - self.start).total_seconds()

    def holds(self, moment: datetime) -> bool:
        """Whether a reading at this moment belongs to it."""
        return self.start <= moment <= self.end and not (self.open_ended and moment == self.end)


def read_runs(
    plant: Plant, test: ScheduleEntries, clock: Clock, quantities: Mapping[str, Quantity]
) -> tuple[Run, ...]:
    """The tables under [test.runs], in order of time."""
    runs = []
    for name, entry in test.runs.items():
        with at("runs", name):
            runs.append(_run(plant, name, entry, test, clock))
            if both := [
                n for n in runs[-1].given if n in quantities and not quantities[n].monitored
            ]:
                raise InputError(f"{both[0]} is both given and read from the log. Keep one.")
    if not runs:
        raise InputError("there is no run. Add [test.runs.1], with its start and end.")
    runs.sort(key=lambda run: run.start)
    for one, other in pairwise(runs):
        if other.start < one.end:
            raise InputError(f"runs {one.name} and {other.name} overlap. Check their times.")
    first: dict[str, Run] = {}
    for run in runs:
        if (twin := first.setdefault(run.point, run)).cases != run.cases:
            raise InputError(
                f"runs {twin.name} and {run.name} have different cases, so they cannot be "
                "averaged. Give each a `point` of its own."
            )
    starts = {run.start for run in runs}
    return tuple(replace(run, open_ended=run.end in starts) for run in runs)


def _run(plant: Plant, name: str, given: RunEntries, test: ScheduleEntries, clock: Clock) -> Run:
    start, end = given.window(clock)
    if start == end:
        raise InputError("its start and its end are the same time. Check them.")
    only = next(iter(plant.cases)) if len(plant.cases) == 1 else "test"
    usual = only if test.case is None else test.case
    case = usual if given.case is None else given.case
    corrected = test.corrected if given.corrected is None else given.corrected
    refuse_unknown([case, corrected or case], plant.cases, "case")
    if corrected and case not in [each.name for each in chain(plant.cases, corrected)[:-1]]:
        raise InputError(
            f"case {corrected} does not derive from case {case}, so it cannot correct it."
        )
    values = {}
    for key, text in given.given.items():
        with at("given", key):
            kind, barometer = plant.flowsheet.variable(key).kind, plant.flowsheet.settings.barometer
            values[key] = parse_value(text, kind, barometer=barometer)
    point = ("" if case == usual else case) if given.point is None else given.point
    stated = given.guarantees, given.accepted, given.invalid
    return Run(name, start, end, case, corrected, point, values, *stated)


@dataclass(frozen=True)
class Exclusion:
    """Readings that the parties agreed to leave out (ISO 2314, 7.6)."""

    reason: str
    tags: frozenset[str]
    start: datetime = datetime.min
    end: datetime = datetime.max

    def covers(self, tag: str, moment: datetime) -> bool:
        return tag in self.tags and self.start <= moment <= self.end


def read_exclusions(
    given: Sequence[ExclusionEntries],
    clock: Clock,
    quantities: Mapping[str, Quantity],
    runs: Sequence[Run],
) -> tuple[Exclusion, ...]:
    """The tables [[test.exclude]]."""
    groups = {name: [s.tag for s in quantity.sensors] for name, quantity in quantities.items()}
    groups |= {tag: [tag] for tags in list(groups.values()) for tag in tags}
    found = []
    for index, entry in enumerate(given):
        with at("exclude", index):
            names = entry.tags or tuple(groups)
            refuse_unknown(names, groups, "tag")
            tags = frozenset(tag for name in names for tag in groups[name])
            window = entry.window(clock) if entry.has("start", "end") else ()
            found.append(each := Exclusion(entry.reason, tags, *window))
            if not any(each.start <= run.end and run.start <= each.end for run in runs):
                raise InputError("it lies outside every run. Check its times, or remove it.")
    return tuple(found)
