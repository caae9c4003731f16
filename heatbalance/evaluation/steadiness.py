"""Whether a run was steady, long enough and fully recorded (ISO 2314, 7.5, 7.6 and 7.8)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import numpy as np

from heatbalance.errors import InputError
from heatbalance.evaluation import limits
from heatbalance.evaluation.averaging import Average, mean_of
from heatbalance.evaluation.checks import Check
from heatbalance.evaluation.procedure.schedule import Run
from heatbalance.evaluation.procedure.section import Procedure
from heatbalance.evaluation.screening import FELL, Series, outlying
from heatbalance.units.display import Message, message
from heatbalance.units.kinds import FRACTION
from heatbalance.units.uncertainty import DURATION
from heatbalance.units.values import difference_of

_INLET_SPREAD = 5.0
"""K. Beyond it, 6.4.3.2 asks for the cause."""
_WILD = 8.0
"""Standard deviations. Such a reading is pointed out even where the parties keep outliers."""
_FEWEST_TO_SEEM_STUCK = 20


def stability(average: Average, role: str, code: limits.CodeLimits) -> Check | None:
    """How far the observations stray, against the parties' limit or the code's."""
    quantity, base, least = average.quantity, abs(average.value), 0.0
    limit, source = quantity.max_variation or quantity.max_deviation, limits.AGREED
    is_deviation = bool(quantity.max_deviation)
    if limit is None and role:
        asked, source = code.roles[role], code.variation_source
        limit, least = asked.variation or asked.deviation, asked.least_variation
        is_deviation = bool(asked.deviation)
        if code.roles[role].above_barometer:
            if average.site.barometer is None:
                raise InputError(
                    f"{quantity.name}: {code.variation_table} limits the absolute "
                    f"{code.row(role)}. Read or state the barometer, or give max_variation."
                )
            base += average.site.barometer
    if limit is None:
        return None
    found = average.deviation if is_deviation else average.variation
    check = Check.against(limit, source, quantity.name, role, quantity.kind, found, base, least)
    return replace(check, is_deviation=is_deviation)


def state_faults(average: Average, role: str) -> Iterator[str]:
    """A state that must be off, and was on at any reading."""
    for series in average.series:
        if on := [time for time, value in zip(series.times, series.values, strict=True) if value]:
            yield (
                f"{series.sensor.tag} shows the {role} in operation at {len(on)} of "
                f"{len(series.times)} readings, first at {on[0]:%H:%M:%S} (ISO 2314, 7.8)."
            )


def duration_faults(procedure: Procedure, run: Run) -> Iterator[Message]:
    least, source = procedure.min_duration, limits.AGREED
    if least is None and procedure.by_code:
        least, source = procedure.code.shortest_run, procedure.code.duration_source
    if least and run.seconds < least:
        lasted, needed = (run.seconds, DURATION), (least, DURATION)
        yield message("It lasted ", lasted, "; the minimum is ", needed, f" ({source}).")


def duration_warnings(procedure: Procedure, run: Run) -> Iterator[Message]:
    repeats = sum(other.point == run.point for other in procedure.runs)
    code = procedure.code
    short = code.shortest_run <= run.seconds < code.recommended_run and repeats < 3
    if not procedure.by_code or procedure.min_duration is not None:
        return
    lasted, usual = (run.seconds, DURATION), (code.recommended_run, DURATION)
    if code.is_after and run.seconds < code.recommended_run:
        yield message("It lasted ", lasted, "; a usual run lasts ", usual, f" ({code.source()}).")
    elif short:
        advice = f"recommends {code.recommended_run / 60:g} min, or three runs"
        yield message("It lasted ", lasted, f"; {code.duration_source} {advice}.")


def _longest_gap(times: Sequence[datetime], run: Run) -> tuple[float, datetime]:
    moments = pairwise([run.start, *times, run.end])
    return max(((after - before).total_seconds(), before) for before, after in moments)


def _holes(average: Average, run: Run, name: str, series: Sequence[Series]) -> Iterator[Message]:
    """What is missing from the record that these sensors make between them."""
    rules = average.quantity.screening
    gap, since = _longest_gap(sorted(moment for each in series for moment in each.times), run)
    if gap > (allowed := rules.max_gap or run.seconds / 3):
        yield message(
            *(f"{name} has no reading for ", (gap, DURATION), f" after {since:%H:%M:%S}"),
            *("; max_gap allows ", (allowed, DURATION), "."),
        )
    if (share := min(each.share_missing for each in series)) > rules.max_left_out:
        yield message(
            *(f"{name} has lost ", (share, FRACTION), " of its readings"),
            *("; max_left_out allows ", (rules.max_left_out, FRACTION), "."),
        )


def record_faults(average: Average, run: Run) -> Iterator[Message]:
    """Failures of equipment without redundancy (7.8 b), and sensors that disagree."""
    quantity = average.quantity
    if not average.is_known:
        dead = ", ".join(each.sensor.tag for each in average.series if not each.times)
        yield message(f"{quantity.name} has no value: there is no usable reading of {dead}.")
        return
    # The readings on either side of a fall may be the false ones, and only the parties can tell.
    for tag, reading, _ in average.left_out:
        if reading.reason == FELL:
            yield message(
                f"Counter {tag} of {quantity.name} fell at {reading.time:%H:%M:%S}. "
                "Leave out its false readings, or the first after a reset, with [[test.exclude]]."
            )
    if quantity.summed:
        for each in average.series:
            yield from _holes(average, run, f"{each.sensor.tag} of {quantity.name}", [each])
    else:
        yield from _holes(average, run, quantity.name, average.working)
    if limit := quantity.max_spread:
        name, kind = quantity.name, quantity.kind
        check = Check.against(limit, limits.AGREED, name, "", kind, average.spread, average.value)
        if check.exceeded:
            yield check.fault(f"The sensors of {quantity.name} differ by ")


def record_warnings(average: Average, run: Run, role: str) -> Iterator[Message]:
    """What the parties should look at, although the run stands."""
    quantity, difference = average.quantity, difference_of(average.quantity.kind)
    if not average.is_known:
        return
    for each in average.series:
        name = f"{each.sensor.tag} of {quantity.name}"
        if not each.times:
            yield message(f"{name} has no usable reading, so only the other sensors are used.")
            continue
        if len(average.working) > 1 and not quantity.summed:
            yield from _holes(average, run, name, [each])
        if each.uncalibrated:
            yield message(f"{name} has {each.uncalibrated} readings beyond its calibration.")
        if quantity.by_roots and (negative := int(np.sum(each.values < 0))):
            yield message(f"{name} has {negative} negative readings, which count as reverse flow.")
        steady = len(each.times) >= _FEWEST_TO_SEEM_STUCK and not np.ptp(each.logged)
        if steady and each.logged[0] and not each.sensor.counter:
            yield message(f"{name} never changes. Is it stuck, or rounded too coarsely?")
        if (wild := outlying(each.values, _WILD)).any() and not quantity.screening.outliers:
            shift = mean_of(each.values, False) - mean_of(each.values[~wild], False)
            yield message(
                f"{name} has {wild.sum()} of {len(wild)} readings far from the rest, the first at ",
                f"{each.times[int(wild.argmax())]:%H:%M:%S}. They are kept, and move its mean by ",
                *((shift, difference), "."),
            )
    if average.count == 1:
        yield message(f"{quantity.name} has one reading, so its scatter is not known.")
    if role == "ambient temperature" and not quantity.max_spread and average.spread > _INLET_SPREAD:
        spread = (average.spread, difference)
        yield message(
            f"The sensors of {quantity.name} differ by ",
            spread,
            ". Find the cause (ISO 2314, 6.4.3.2).",
        )
