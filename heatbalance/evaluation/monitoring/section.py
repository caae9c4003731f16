"""The [monitor] section of a model file: the historian's tags, and what to make of them."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from typing import Annotated, Any, NamedTuple, Self

from heatbalance.cases.plant import Plant
from heatbalance.cases.sections import Section
from heatbalance.errors import InputError, refuse_unknown
from heatbalance.evaluation.limits import AGREED
from heatbalance.evaluation.procedure.clock import Clock
from heatbalance.evaluation.procedure.log_options import LogEntries
from heatbalance.evaluation.procedure.quantities import Duration, Readings, ScreeningEntries
from heatbalance.evaluation.procedure.schedule import (
    ExclusionEntries,
    Moment,
    RunEntries,
    ZoneEntries,
    read_exclusions,
)
from heatbalance.evaluation.procedure.section import (
    STANDARD_GRAVITY,
    Gravity,
    Procedure,
    ProcedureEntries,
)
from heatbalance.schema.entries import Entries, listed
from heatbalance.schema.fields import STRING, Name, Names, field, quantity
from heatbalance.schema.messages import at
from heatbalance.studies.batch.row_filter import RowFilter
from heatbalance.studies.monitoring.history import Price
from heatbalance.units.kinds import Kind
from heatbalance.units.uncertainty import DURATION
from heatbalance.units.values import conversion, parse_number

_ENERGY = Kind("energy", "J", "GJ", "MMBtu")
_ALL_TIME = datetime(1970, 1, 2), datetime(2200, 1, 1)
_OF_THE_TEST = ("log", "barometer", "gravity", *ScreeningEntries.model_fields)
_CLOCK = tuple(ZoneEntries.model_fields)


@field(STRING)
def _price(given: Any) -> Price:
    form = r"\s*([^\d\s.,/-]{0,12})\s*(\d[\d.,]*)\s*([^\d\s/]{0,12})\s*/\s*(\S.{0,30})"
    if not (found := isinstance(given, str) and re.fullmatch(form, given)):
        raise InputError('give the price of a unit of heat, as in "8 €/GJ" or "3.5 $/MMBtu".')
    joules = conversion(found[4].strip(), _ENERGY)[0]
    return Price(parse_number(found[2]) / joules, found[1] or found[3] or "money")


class EventEntries(Entries):
    """Something that was done to the plant, to be marked on the trends."""

    time: Moment
    """A date, with or without a time of day."""
    name: Name
    """Such as "Compressor wash"."""


class BaselineEntries(Entries):
    """A time when the plant was as it should be."""

    start: Moment
    """A date, with or without a time of day."""
    end: Moment
    """The first moment that is no longer part of it."""


class MonitorEntries(ScreeningEntries, ZoneEntries):
    """How `heatbalance monitor` tracks this plant through its logs."""

    case: Name
    """The off-design case that predicts the plant. Its values are the reference conditions."""
    readings: Readings | None = None
    """Each measured variable, with its tag in the logs. By default, those of [test]."""
    conditions: Names = ()
    """Further readings that the case is solved from, such as the one that sets the load."""
    health: Names = ()
    """The hardware to track. By default, all that fouls or wears. A * stands for any letters."""
    only: Names = ()
    """Comparisons such as "generator.power > 150 MW". A period that fails one is left out."""
    period: Duration | None = None
    """The length of a period. By default 30 minutes, or three readings if that is longer."""
    settling: Annotated[float, quantity(DURATION, 0)] = 900.0
    """How long the plant must have been steady before a period starts."""
    baseline: BaselineEntries | None = None
    """The time to compare with. By default, the model's own hardware is the baseline."""
    events: Annotated[tuple[EventEntries, ...], listed()] = ()
    """Washes, cleanings and repairs."""
    fuel_price: Annotated[Price | None, _price] = None
    """The price of the heat that the heat rate counts, such as "8 €/GJ"."""
    output: Name = ""
    """The result that is the plant's output."""
    heat_rate: Name = ""
    """The result that is its heat rate."""
    log: Annotated[tuple[LogEntries, ...], listed()] = ()
    """How to read the logs, where they do not show it themselves."""
    exclude: Annotated[tuple[ExclusionEntries, ...], listed()] = ()
    """Readings to leave out."""
    barometer: Name = ""
    """The reading that gauge pressures are counted from."""
    gravity: Gravity = STANDARD_GRAVITY
    """The local acceleration of gravity, for water legs."""


class Event(NamedTuple):
    """On the logs' clock."""

    time: datetime
    name: str


@dataclass(frozen=True)
class Monitor(Section):
    """To the reader of logs, all time is one run of a test, which `procedure` describes."""

    key = "monitor"
    Entries = MonitorEntries

    entries: MonitorEntries
    procedure: Procedure
    filters: tuple[RowFilter, ...]
    baseline: tuple[datetime, datetime] | None
    events: tuple[Event, ...]

    @classmethod
    def read(cls, plant: Plant, entries: MonitorEntries) -> Self:
        """No log is opened, and nothing is solved."""
        with at("case"):
            refuse_unknown([entries.case], plant.cases, "case")
        stated = _as_a_test(plant, entries)
        procedure = Procedure.read(plant, stated)
        clock = stated.clock(next(filter(None, (rule.date_order for rule in stated.log)), None))
        baseline, events = None, []
        if entries.baseline:
            with at("baseline"):
                baseline = (
                    _moment(clock, entries.baseline.start),
                    _moment(clock, entries.baseline.end),
                )
                if baseline[1] <= baseline[0]:
                    raise InputError("it must end after it starts.")
        for index, event in enumerate(entries.events):
            with at("events", index):
                events.append(Event(_moment(clock, event.time), event.name))
        runs = (replace(procedure.runs[0], start=_ALL_TIME[0], end=_ALL_TIME[1]),)
        exclusions = read_exclusions(entries.exclude, clock, procedure.quantities, runs)
        known = [name for name in procedure.quantities if name in plant.flowsheet.system.names]
        barometer = plant.flowsheet.settings.barometer
        with at("only"):
            filters = tuple(RowFilter.read(text, plant, known, barometer) for text in entries.only)
        procedure = replace(procedure, runs=runs, exclusions=exclusions, clock=clock, claims=())
        return cls(entries, procedure, filters, baseline, tuple(sorted(events)))


def _as_a_test(plant: Plant, entries: MonitorEntries) -> ProcedureEntries:
    """Without readings of its own it takes the test's, and how those are logged and screened."""
    keys = ("readings", *_OF_THE_TEST, *_CLOCK)
    found = {key: getattr(entries, key) for key in keys if key in entries.model_fields_set}
    if entries.readings is None:
        if Procedure.key not in plant.document:
            raise InputError('name the tags under [monitor.readings], as in ambient.T = "TT101".')
        test = ProcedureEntries.read(plant.document[Procedure.key])
        shared = (key for key in keys if key not in _CLOCK or not entries.has(*_CLOCK))
        found = {key: getattr(test, key) for key in shared if key in test.model_fields_set} | found
    run = RunEntries.model_construct(start=datetime(2001, 1, 1, 12), end=datetime(2001, 1, 2, 12))
    stated = {"case": entries.case, "runs": {"of all time": run}, "limits": AGREED, **found}
    return ProcedureEntries.model_construct(**stated)


def _moment(clock: Clock, given: Any) -> datetime:
    """A date alone stands for the start of that day."""
    if isinstance(given, date) and not isinstance(given, datetime):
        given = datetime.combine(given, time())
    return clock.read(f"{given} 00:00" if isinstance(given, str) and ":" not in given else given)
