"""The means of every steady period, worked out as those of a test's runs are."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np

from heatbalance.cases.plant import Plant
from heatbalance.errors import InputError, listing
from heatbalance.evaluation import steadiness
from heatbalance.evaluation.averaging import Average
from heatbalance.evaluation.logs import Channel, Log
from heatbalance.evaluation.monitoring import steady
from heatbalance.evaluation.monitoring.section import Monitor
from heatbalance.evaluation.procedure.schedule import Run
from heatbalance.evaluation.runs import Evaluator
from heatbalance.studies.monitoring.periods import Periods
from heatbalance.studies.monitoring.scheme import Scheme
from heatbalance.units import kinds
from heatbalance.units.uncertainty import COVERAGE

MOST_PERIODS = 20_000
ASSUMED = "1 K for a temperature, and 1 % for anything else"
_ASSUMED_KELVIN, _ASSUMED_SHARE = 1.0, 0.01


@dataclass
class Account:
    """What became of the log."""

    interval: float = 0.0
    """The usual time between readings."""
    unsteady: Counter[str] = field(default_factory=Counter)
    skipped: int = 0
    """Steady periods that failed a test of `only`."""
    incomplete: int = 0
    """Those that lack a condition, or every result."""
    faults: dict[str, list[str]] = field(default_factory=dict)
    """By quantity, why it has no value in each period that it has none."""
    assumed: list[str] = field(default_factory=list)
    """The readings that state no uncertainty."""


def periods_of(plant: Plant, monitor: Monitor, scheme: Scheme, log: Log) -> tuple[Periods, Account]:
    """The periods that can be analysed."""
    account = Account()
    starts, seconds = _steady(plant, monitor, scheme, log, account)
    evaluator, names = Evaluator(plant, monitor.procedure), [*scheme.conditions, *scheme.results]
    times = {tag: [each.time for each in channel.readings] for tag, channel in log.channels.items()}
    needed = {*scheme.conditions, *(each.name for each in monitor.filters), evaluator.barometer}
    needed.discard("")
    kept, rows = [], []
    for start in starts:
        end = start + timedelta(seconds=seconds)
        run = replace(monitor.procedure.runs[0], start=start, end=end, open_ended=True)
        averages = evaluator.averages(run, _within(log, times, run))
        known = {name: each.value for name, each in averages.items() if each.is_known}
        if any(f.rejects(np.array(known.get(f.name, math.nan)), None) for f in monitor.filters):
            account.skipped += 1
            continue
        usable = _usable(averages, {*names, *needed}, run, account)
        if needed - usable or usable.isdisjoint(scheme.results):
            account.incomplete += 1
            continue
        kept.append(start)
        rows.append([_reading(averages[n]) if n in usable else (math.nan,) * 3 for n in names])
    if not rows:
        raise InputError(_why_none(account, len(starts)))
    values, type_a, type_b = np.transpose(rows, (2, 0, 1))
    for column, name in enumerate(names):
        size = float(np.nan_to_num(np.abs(values[:, column])).max())
        if size and not np.nan_to_num(type_b[:, column]).any():
            in_kelvin = plant.kind(name).unit == kinds.TEMPERATURE.unit
            type_b[:, column] = _ASSUMED_KELVIN if in_kelvin else _ASSUMED_SHARE * size
            account.assumed.append(name)
        # A share of a reading of zero is no uncertainty at all.
        type_b[:, column] = np.maximum(type_b[:, column], 1e-6 * (size or plant.kind(name).small))
    return Periods(names, kept, seconds, values, np.hypot(type_a, type_b) / COVERAGE), account


def _steady(
    plant: Plant, monitor: Monitor, scheme: Scheme, log: Log, account: Account
) -> tuple[list[datetime], float]:
    """The conditions and every power must be steady, and whatever has a limit of its own."""
    procedure, entries = monitor.procedure, monitor.entries
    # Over a whole year, a reading far from the median is no outlier.
    unscreened = {
        name: replace(each, screening=replace(each.screening, outliers=None))
        for name, each in procedure.quantities.items()
    }
    whole = Evaluator(plant, replace(procedure, quantities=unscreened))
    averages = whole.averages(procedure.runs[0], log)
    gates = [
        gate
        for name, each in procedure.quantities.items()
        if name in scheme.conditions or each.max_variation or _is_power(name, each.kind, scheme)
        for gate in steady.gates_of(averages[name], each.screening.outliers)
    ]
    series = (each for name in scheme.results for each in averages[name].working)
    fullest = max(series, key=lambda each: len(each.times), default=None)
    times = steady.seconds_of(fullest.times if fullest else ())
    account.interval = float(np.median(np.diff(times))) if len(times) > 1 else 0.0
    seconds = entries.period or max(steady.USUAL_PERIOD, steady.FEWEST_READINGS * account.interval)
    gap = _longest_gap(seconds, account)
    starts, account.unsteady = steady.steady_periods(gates, times, seconds, entries.settling, gap)
    if len(starts) > MOST_PERIODS:
        raise InputError(
            f"the logs have {len(starts):,} steady periods, and the limit is {MOST_PERIODS:,}. "
            'Make them longer, as in period = "2 h".'
        )
    return starts, seconds


def _longest_gap(period: float, account: Account) -> float:
    """As in a test, but one step of the log is never too long."""
    return max(period / 3, 1.5 * account.interval)


def _is_power(name: str, kind: kinds.Kind, scheme: Scheme) -> bool:
    return kind == kinds.POWER and name in scheme.results


def _within(log: Log, times: Mapping[str, list[datetime]], run: Run) -> Log:
    channels = {}
    for tag, channel in log.channels.items():
        first, last = bisect_left(times[tag], run.start), bisect_right(times[tag], run.end)
        channels[tag] = Channel(channel.unit, channel.readings[first:last])
    return Log(log.files, channels)


def _usable(
    averages: Mapping[str, Average], names: Collection[str], run: Run, account: Account
) -> set[str]:
    """Those that would not make a test's run invalid."""
    found = set()
    for name in names:
        quantity = averages[name].quantity
        gap = quantity.screening.max_gap or _longest_gap(run.seconds, account)
        lenient = replace(quantity, screening=replace(quantity.screening, max_gap=gap))
        faults = steadiness.record_faults(replace(averages[name], quantity=lenient), run)
        if fault := next(faults, None):
            account.faults.setdefault(name, []).append(f"On {run.start:%Y-%m-%d}: " + fault)
        else:
            found.add(name)
    return found


def _reading(average: Average) -> tuple[float, float, float]:
    """Its value, type A and type B.

    Type A has no Student factor. With a few readings that would be large, and all the readings move
    together as the load wanders, which is no error of any.
    """
    count = len(average.working[0].values)
    scatter = sum(
        weight * float(np.std(each.values, ddof=1)) if len(each.values) > 1 else 0.0
        for weight, each in zip(average.weights, average.working, strict=True)
    )
    return average.value, COVERAGE * scatter / math.sqrt(count), average.type_b()


def _why_none(account: Account, steady_ones: int) -> str:
    if not steady_ones:
        names = listing((name for name, _ in account.unsteady.most_common(3)), "or")
        return "the logs have no steady period." + bool(names) * (
            f" Most often {names} moves too much. Give it a wider max_variation, or set a shorter "
            "`period`."
        )
    if not account.incomplete:
        return f"none of the {steady_ones:,} steady periods passes the tests under `only`."
    fault = max(account.faults.values(), key=len)[0]
    return f"none of the {steady_ones:,} steady periods has the readings that it needs. {fault}"
