"""The numbers of every period, which JSON, CSV, xlsx and pandas all take from here."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from heatbalance.evaluation.monitoring.run import Monitored
from heatbalance.solver.kernel import Array
from heatbalance.studies.fitting.outcome import without_nan
from heatbalance.studies.monitoring.history import UNSEEN, History, Trend
from heatbalance.units import kinds
from heatbalance.units.display import readable
from heatbalance.units.kinds import Kind
from heatbalance.units.values import difference_of

JSON_FORMAT = 1
MEGAWATTS = Kind("power", "W", "MW", "MW", 1e5)
PER_HOUR = Kind("cost", "1/s", "1/h", "1/h", 1e-3)


class Column(NamedTuple):
    """In coherent SI."""

    name: str
    kind: Kind
    values: Array


def kind_of(history: History, name: str) -> Kind:
    """With the units that suit a variable's size."""
    reference = history.scheme.reference
    kind = readable(reference.kind(name), reference[name])
    return MEGAWATTS if name == history.scheme.output else kind


def losses(history: History) -> Iterator[tuple[str, Kind, Mapping[str, Trend]]]:
    """Each measure of the shortfall that the model has, with its parts by cause."""
    yield "output lost", MEGAWATTS, history.output_lost
    if history.scheme.heat_rate:
        yield "heat rate added", kinds.HEAT_RATE, history.heat_rate_added
    if history.price:
        yield "fuel cost", PER_HOUR, history.fuel_cost


def total_of(parts: Mapping[str, Trend], count: int) -> Array:
    """The sum of the causes in each period."""
    return sum((each.values for each in parts.values()), np.zeros(count))


def period_columns(history: History) -> Iterator[Column]:
    """A column of values is followed by its 95 % uncertainty, whose name ends in ±."""

    def pair(name: str, kind: Kind, trend: Trend) -> Iterator[Column]:
        yield Column(name, kind, trend.values)
        yield Column(f"{name} ±", difference_of(kind), trend.uncertainties)

    def compared(name: str) -> Iterator[Column]:
        kind, both = kind_of(history, name), history.compared[name]
        yield Column(f"expected {name}", kind, both.expected)
        yield from pair(f"actual {name}", kind, both.actual)

    scheme, periods = history.scheme, history.periods
    others = dict.fromkeys([*history.departures, *scheme.results])
    for name in scheme.totals:
        yield from compared(name)
        yield from pair(f"corrected {name}", kind_of(history, name), history.corrected[name])
    for name, trend in history.health.items():
        yield from pair(f"change of {name}", kinds.FRACTION, trend)
    for measure, kind, parts in losses(history):
        yield Column(measure, kind, total_of(parts, len(periods.starts)))
        for cause, trend in parts.items():
            yield from pair(
                f"{measure} by {'other hardware' if cause == UNSEEN else cause}", kind, trend
            )
    for name in (name for name in others if name not in scheme.totals):
        yield from compared(name)
    for name, values in zip(periods.names, periods.values.T, strict=True):
        yield Column(f"measured {name}", kind_of(history, name), values)
    for name, trend in history.errors.items():
        yield from pair(f"error of {name}", difference_of(kind_of(history, name)), trend)
    yield Column("chi-square", kinds.NUMBER, history.chi_square)
    yield Column("consistent", kinds.NUMBER, history.consistent.astype(float))


def findings_json(found: Monitored) -> list[dict[str, Any]]:
    """Hardware's change is a share of its baseline. Any other is in SI."""
    return [
        {
            "name": each.name,
            "kind": each.sort.value,
            "worst": each.worst,
            "uncertainty": each.uncertainty,
            "when": each.when.isoformat(),
            "since": each.since.isoformat(),
            "latest": each.latest,
            "could_be_drift_of": list(each.rivals),
        }
        for each in found.history.changes
    ]


def monitoring_json(found: Monitored) -> dict[str, Any]:
    """What `heatbalance monitor --json` prints."""
    history, scheme = found.history, found.history.scheme
    columns = {each.name: each.values.tolist() for each in period_columns(history)}
    content = {
        "format": JSON_FORMAT,
        "case": scheme.reference.case,
        "conditions": scheme.conditions,
        "findings": findings_json(found),
        "baseline": {**history.at_reference, **history.baseline},
        "offsets": dict(history.offsets),
        "unseen": history.unseen,
        "currency": history.price and history.price.currency,
        "period": history.periods.seconds,
        "periods": {"start": [each.isoformat() for each in history.periods.starts], **columns},
        "events": [{"time": e.time.isoformat(), "name": e.name} for e in found.section.events],
        "left_out": list(history.unsolved),
        "notes": list(map(str, found.notes)),
        "warnings": list(map(str, found.warnings)),
    }
    return {key: without_nan(entry) for key, entry in content.items()}
