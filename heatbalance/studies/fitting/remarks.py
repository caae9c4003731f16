"""What a user must know before trusting a fit."""

import math
from collections.abc import Iterator

from heatbalance.errors import listing
from heatbalance.studies.fitting.outcome import Fitted
from heatbalance.studies.fitting.precision import STRETCHES
from heatbalance.studies.wording import counted, repeated
from heatbalance.units.display import message

_MANY_OUTLIERS = 0.05


def warnings_of(fit: Fitted) -> Iterator[str]:
    """What casts doubt on the values."""
    if not fit.estimate.converged:
        yield (
            f"The fit has not settled after {fit.sweeps} sweeps, so these are not the best values. "
            "Adjust fewer values, give each one a ±, or give them better start values."
        )
    yield from _of_values(fit)
    yield from _of_readings(fit)
    labels = fit.readings.labels
    yield from repeated(fit.estimate.last.prediction.warnings, labels, "row")


def _of_values(fit: Fitted) -> Iterator[str]:
    for group in fit.inseparable:
        yield (
            f"The data cannot tell {listing(group)} apart, because a change in one can be offset "
            "by the others. Adjust fewer of them, give one a ±, or match a reading that "
            "separates them."
        )
    grouped = {name for group in fit.inseparable for name in group}
    if idle := [n for n, u in fit.uncertainties.items() if u == math.inf and n not in grouped]:
        yield (
            f"The data do not determine {listing(idle)}. A value that has no effect on the "
            "matched results keeps its start value."
        )
    if any(map(math.isnan, fit.uncertainties.values())):
        yield (
            "There are no readings to spare, so their scatter is not known and the uncertainty "
            "of the values cannot be calculated. Give each matched reading a ±."
        )
    for each, value in zip(fit.adjusted, fit.values.values(), strict=True):
        at_limit = any(abs(value - limit) < 1e-9 * each.size for limit in each.limits)
        if at_limit and each.name not in idle:
            yield message(
                f"{each.name} has stopped at its limit of ",
                (value, each.kind),
                ". It may be making up for something that the model lacks.",
            )
        if each.prior and abs(value - each.start) > 1.5 * each.prior:
            times = abs(value - each.start) / each.prior
            yield (
                f"{each.name} has moved by {times:.1f} times its ±. The data contradict its start "
                "value or its ±, so check both."
            )


def _of_readings(fit: Fitted) -> Iterator[str]:
    for name, factor in zip(fit.readings.names, fit.estimate.weights.factors, strict=True):
        if factor > 1:
            yield (
                f"{name} misses the model by {factor:.2f} times what its ± allows, so it was "
                "weighted by that scatter instead."
            )
    readings = sum(errors.readings for errors in fit.errors.values())
    if len(fit.outliers) > max(_MANY_OUTLIERS * readings, 1):
        yield (
            f"{len(fit.outliers):,} of {readings:,} readings are outliers. That many suggests "
            "an operating mode that the model does not describe."
        )
    if unsolved := fit.unsolved:
        yield f"Left out {counted(len(unsolved), 'row')} with a gap or no solution. {unsolved[0]}"


def notes_of(fit: Fitted) -> Iterator[str]:
    """What was done that a reader might not expect."""
    if fit.readings.skipped:
        yield f"Skipped {counted(fit.readings.skipped, 'row')} that failed a test under `only`."
    if fit.precision.persistent:
        yield (
            "Each row's error resembles the next one's, so the rows are not independent. "
            f"The uncertainties are therefore based on the scatter between {STRETCHES} equal parts "
            "of the table."
        )
    for each in fit.adjusted:
        if len({item.value and item.value.si for item in each.inputs}) > 1:
            keys = listing(item.key for item in each.inputs)
            yield f"{keys} had different values in the model, and now share one value."
