"""The [test] section of a model file: the procedure that the parties agreed on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Any, Self, TypeAlias

from heatbalance.cases.plant import Plant
from heatbalance.cases.sections import Section
from heatbalance.errors import InputError, listing, refuse_unknown
from heatbalance.evaluation.limits import AGREED, BAROMETER, CodeLimits
from heatbalance.evaluation.procedure.claims import Claim, read_claims
from heatbalance.evaluation.procedure.clock import Clock
from heatbalance.evaluation.procedure.log_options import LogEntries
from heatbalance.evaluation.procedure.quantities import (
    Duration,
    Quantity,
    Readings,
    Screening,
    ScreeningEntries,
    read_quantities,
)
from heatbalance.evaluation.procedure.schedule import (
    Exclusion,
    Run,
    ScheduleEntries,
    read_exclusions,
    read_runs,
)
from heatbalance.schema.entries import Spelling, chosen_from, dotted, empty, listed
from heatbalance.schema.fields import (
    STRING,
    VALUE,
    Name,
    Schema,
    SomeNames,
    Written,
    any_of,
    array_of,
    field,
    list_of,
    one_of,
    quantity,
    table,
    trimmed,
)
from heatbalance.schema.messages import at
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.uncertainty import Tolerance, read_tolerance

TITLE_PAGE = ("title", "number", "location", "unit", "authors", "date")
REMARKS = ("object", "agreements", "deviations", "discussion", "parties")

_ACCELERATION = Kind("acceleration", "m/s²", "m/s²", "ft/s²")
STANDARD_GRAVITY = 9.80665


def _on_earth(gravity: float) -> float:
    if not 9.7 < gravity < 9.9:
        raise InputError("gravity must be between 9.7 and 9.9 m/s². Check the number and unit.")
    return gravity


Gravity: TypeAlias = Annotated[float, quantity(_ACCELERATION).then(_on_earth)]


@field(any_of(VALUE, array_of(STRING)))
def _paragraphs(given: Any) -> tuple[str, ...]:
    texts = list_of(trimmed)(str(given) if isinstance(given, date | int) else given)
    return tuple(part for text in texts for part in text.split("\n\n"))


def _parts_of_report(given: Any) -> Any:
    refuse_unknown(table(given, 'title = "Acceptance test"'), (*TITLE_PAGE, *REMARKS))
    return given


def _by_part(shape: Schema) -> Schema:
    parts = dict.fromkeys((*TITLE_PAGE, *REMARKS), shape["additionalProperties"])
    return shape | {"properties": parts, "additionalProperties": False}


class ProcedureEntries(ScreeningEntries, ScheduleEntries):
    """The procedure of a test that is evaluated from its logs."""

    readings: Readings
    """Each measured variable, with its tag in the log."""
    results: SomeNames = ()
    """The results to report, as NAME or CASE:NAME."""
    log: Annotated[tuple[LogEntries, ...], listed()] = ()
    """How to read the logs, where they do not show it themselves."""
    report: Annotated[
        dict[str, Annotated[tuple[str, ...], _paragraphs]], Spelling(_parts_of_report, _by_part)
    ] = empty()
    """The title page and the remarks of the report."""
    limits: Annotated[str, chosen_from("limits")] = ""
    """The test code whose limits apply, or "agreed" for only those that are stated."""
    min_duration: Duration | None = None
    """The shortest valid run."""
    repeatability: Annotated[dict[str, Written], dotted('plant.heat_rate = "0.25 %"')] = empty()
    """How closely the results of repeated runs must agree."""
    max_uncertainty: Annotated[dict[str, Written], dotted('plant.power = "1 %"')] = empty()
    """The greatest uncertainty of these results, in each run."""
    barometer: Name = ""
    """The reading that gauge pressures are counted from."""
    gravity: Gravity = STANDARD_GRAVITY
    """The local acceleration of gravity, for water legs."""


@dataclass(frozen=True)
class Procedure(Section):
    """All that a model file says about its test."""

    key = "test"
    is_of_test = True
    Entries = ProcedureEntries

    quantities: Mapping[str, Quantity]
    runs: tuple[Run, ...]
    exclusions: tuple[Exclusion, ...]
    clock: Clock
    logs: tuple[LogEntries, ...]
    code: CodeLimits
    """It gives the readings their roles. Its limits count only if the test is `by_code`."""
    by_code: bool
    min_duration: float | None
    results: tuple[str, ...]
    """As NAME or CASE:NAME; empty for the headline results."""
    repeatability: Mapping[str, Tolerance]
    max_uncertainty: Mapping[str, Tolerance]
    claims: tuple[Claim, ...]
    barometer: str
    gravity: float
    report: Mapping[str, tuple[str, ...]]
    """The paragraphs under each of `TITLE_PAGE` and `REMARKS` that is given."""

    @classmethod
    def read(cls, plant: Plant, entries: ProcedureEntries) -> Self:
        """No log is opened, and nothing is added to the flowsheet."""
        orders = (rule.date_order for rule in entries.log if not rule.file)
        clock = entries.clock(next(filter(None, orders), None))
        with at("limits"):
            code, by_code = _code(plant, entries.limits)
        with at("readings"):
            screening = Screening().changed(entries)
            quantities = read_quantities(plant, entries.readings, screening, code.roles)
        runs = read_runs(plant, entries, clock, quantities)
        with at("results"):
            for name in entries.results:
                _kind_of_result(plant, runs, name)
        if entries.barometer:
            with at("barometer"):
                quantities[entries.barometer] = _as_barometer(quantities, entries.barometer)
        return cls(
            quantities=quantities,
            runs=runs,
            exclusions=read_exclusions(entries.exclude, clock, quantities, runs),
            clock=clock,
            logs=entries.log,
            code=code,
            by_code=by_code,
            min_duration=entries.min_duration,
            results=entries.results,
            repeatability=_by_result(plant, runs, entries, "repeatability"),
            max_uncertainty=_by_result(plant, runs, entries, "max_uncertainty"),
            claims=read_claims(plant, runs),
            barometer=entries.barometer,
            gravity=entries.gravity,
            report=entries.report,
        )


def _code(plant: Plant, name: str) -> tuple[CodeLimits, bool]:
    """The code that is named, or else the plant's usual one, and whether its limits count."""
    codes: dict[str, CodeLimits] = {key: each.load() for key, each in plant.source.limits.items()}
    if name and one_of(*codes, AGREED)(name) in codes:
        return codes[name], True
    usual = [code for code in codes.values() if code.applies_to(plant.flowsheet)]
    return next(iter(usual or codes.values())), bool(usual) and not name


def _as_barometer(quantities: Mapping[str, Quantity], name: str) -> Quantity:
    refuse_unknown([name], quantities, "reading")
    if quantities[name].kind != kinds.PRESSURE:
        raise InputError(f"{name} is not an absolute pressure.")
    return replace(quantities[name], role=quantities[name].role or BAROMETER)


def _kind_of_result(plant: Plant, runs: tuple[Run, ...], key: str) -> Kind:
    cases = list(dict.fromkeys(case for run in runs for case in run.cases))
    if (case := key.rpartition(":")[0]) and case not in cases:
        raise InputError(f"no run has a case {case}. They have {listing(cases)}.")
    return plant.kind(key)


def _by_result(
    plant: Plant, runs: tuple[Run, ...], entries: ProcedureEntries, key: str
) -> dict[str, Tolerance]:
    found = {}
    for name, text in getattr(entries, key).items():
        with at(key, name):
            found[name] = read_tolerance(text, _kind_of_result(plant, runs, name))
    return found
