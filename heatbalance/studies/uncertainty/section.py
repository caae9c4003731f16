"""The [uncertainty] section of a model file: instruments, for a test that is done or planned.

It puts a ± on values of the cases, so that everything else sees ordinary measurements.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Annotated, Any, Self, TypeAlias

from heatbalance.cases.case import chain
from heatbalance.cases.plant import Plant
from heatbalance.cases.reconciliation.correlations import matches
from heatbalance.cases.sections import Section
from heatbalance.cases.solving import Solver
from heatbalance.errors import InputError, refuse_unknown, within
from heatbalance.schema.entries import Entries, dotted, empty, named
from heatbalance.schema.fields import MAX_USER_ENTRIES, Names, table
from heatbalance.schema.messages import at
from heatbalance.studies.uncertainty.instruments import Instrument, InstrumentEntries
from heatbalance.units.values import Value, parse_value

_ByName: TypeAlias = Annotated[
    dict[str, InstrumentEntries], dotted('gas.m = "0.5 %"', MAX_USER_ENTRIES, ("type_b", "type_a"))
]


class UncertaintyEntries(Entries):
    """The instruments of a test that is done or planned."""

    outputs: Names = ()
    """The results that get a budget."""
    measured: Annotated[dict[str, _ByName], named("[uncertainty.measured.test]")] = empty()
    """By case, the uncertainties of values that it gives. A * in a name stands for any letters."""
    planned: Annotated[dict[str, _ByName], named("[uncertainty.planned.test]")] = empty()
    """By case, the uncertainties of readings that its earlier case predicts."""

    @classmethod
    def spelt_out(cls, given: Any) -> Any:
        for key, entry in table(given, "[uncertainty.measured.test]").items():
            if isinstance(entry, Mapping) and not get_close_matches(key, cls.model_fields):
                raise InputError(
                    f"the instruments of case {key} go under [uncertainty.measured.{key}]."
                )
        return given


@dataclass(frozen=True)
class Instruments(Section):
    """`outputs` are the results that get a budget. Later sections may yet add them."""

    key = "uncertainty"
    Entries = UncertaintyEntries

    outputs: tuple[str, ...]

    @classmethod
    def solves(cls, entries: UncertaintyEntries) -> bool:
        return bool(entries.planned)

    @classmethod
    def read(cls, plant: Plant, entries: UncertaintyEntries) -> Self:
        """Give the cases their measurements."""
        for key, read in (("measured", _measured), ("planned", _planned)):
            with at(key):
                refuse_unknown(getattr(entries, key), plant.cases, "case")
            for name, listed in getattr(entries, key).items():
                with at(key, name):
                    case = plant.cases[name]
                    instruments = {each: Instrument.of(listed[each]) for each in listed}
                    readings = read(plant, name, instruments)
                    plant.cases[name] = replace(case, given={**case.given, **readings})
        return cls(entries.outputs)


def _measured(plant: Plant, case: str, instruments: Mapping[str, Instrument]) -> dict[str, Value]:
    """Names come first. Then each pattern in turn supplies the parts that are still missing."""
    given, barometer = plant.cases[case].given, plant.flowsheet.settings.barometer
    stated: dict[str, Instrument] = {}

    def adds_to(name: str, instrument: Instrument) -> bool:
        so_far = stated.get(name, Instrument())
        with within(name):
            if parse_value(given[name], plant.kind(name), barometer=barometer).uncertainty is None:
                whole = replace(so_far, type_b=so_far.type_b or instrument.type_b)
            elif instrument.type_b and instrument is instruments.get(name):
                raise InputError("the value has a ± in the case too. Remove one of the two.")
            else:
                whole = so_far
        if so_far.type_a is None:
            whole = replace(whole, type_a=instrument.type_a, count=instrument.count)
        if whole != so_far:
            stated[name] = whole
        return whole != so_far

    for key, instrument in sorted(instruments.items(), key=lambda pair: "*" in pair[0]):
        with at(key):
            if "*" not in key:
                _require_given(plant, case, key)
            fitting = [name for name in given if matches(name, key)] if "*" in key else [key]
            if not sum(adds_to(name, instrument) for name in fitting):
                raise InputError("it matches no value that this case gives without a ±.")
    found = {}
    for name, instrument in stated.items():
        with within(name):
            found[name] = instrument.reading(given[name], plant.kind(name), barometer)
    return found


def _require_given(plant: Plant, case: str, name: str) -> None:
    plant.flowsheet.variable(name)
    if name in plant.cases[case].given:
        return
    if giving := [each.name for each in chain(plant.cases, case) if name in each.given]:
        raise InputError(
            f"case {giving[-1]} gives it. List it under [uncertainty.measured.{giving[-1]}]."
        )
    raise InputError(
        "this case gives no value under this name. Give one, or for a reading that is yet to be "
        f"taken, list it under [uncertainty.planned.{case}]."
    )


def _planned(plant: Plant, case: str, instruments: Mapping[str, Instrument]) -> dict[str, Value]:
    """Each reading as the case's parent predicts it."""
    parent, found = plant.cases[case].parent, {}
    if parent is None:
        raise InputError('a planned test needs a case that predicts its readings. Add like = "…".')
    for name in instruments:
        plant.flowsheet.variable(name)
        if name in plant.cases[case].given:
            raise InputError(f"{name} has a value. List it under [uncertainty.measured.{case}].")
    predicted = Solver.of(_predicting(plant, parent)).solve(parent)
    for name, instrument in instruments.items():
        with within(name):
            found[name] = instrument.reading(Value(predicted[name]), plant.kind(name), None)
    return found


def _predicting(plant: Plant, case: str) -> Plant:
    """A plant that can be solved now, with the instruments of one case's chain alone."""
    cases, own = [each.name for each in chain(plant.cases, case)], plant.document[Instruments.key]
    earlier = {
        key: {name: entries for name, entries in own.get(key, {}).items() if name in cases}
        for key in ("measured", "planned")
    }
    return plant.before(Instruments.key, in_its_place=earlier)
