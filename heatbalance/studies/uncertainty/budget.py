"""What makes up the uncertainty of one result (ISO 2314, equations A.3 and A.4).

Everything is in SI, and every uncertainty is at 95 %.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any

from heatbalance.units import kinds
from heatbalance.units.kinds import Kind

IN_DEGREES = (kinds.TEMPERATURE.name, kinds.TEMPERATURE_DIFFERENCE.name)
"""The kinds of which a percentage means nothing."""

Coefficients = Mapping[str, Mapping[str, float]]
"""Of correlation: for an input's key, the others that it goes with."""


@dataclass(frozen=True)
class Contribution:
    """One input's part. The effects are on the result; `share` is of the result's variance."""

    case: str
    name: str
    kind: Kind
    value: float
    type_b: float
    type_a: float
    sensitivity: float
    effect_b: float
    effect_a: float
    share: float = 0.0

    @property
    def key(self) -> str:
        """CASE:NAME."""
        return f"{self.case}:{self.name}"

    @property
    def uncertainty(self) -> float:
        """The input's own."""
        return math.hypot(self.type_b, self.type_a)

    @property
    def effect(self) -> float:
        """How far the result moves if the input is higher by its uncertainty."""
        return math.copysign(math.hypot(self.effect_b, self.effect_a), self.sensitivity)

    @property
    def step(self) -> float:
        """A change by which to compare inputs: 1 K, one point of a fraction, or else 1 %."""
        if self.kind.name in IN_DEGREES:
            return 1.0
        return 0.01 if self.kind.name == kinds.FRACTION.name else 0.01 * abs(self.value)


@dataclass(frozen=True)
class Budget:
    """The uncertainty of one result, and where it comes from."""

    case: str
    name: str
    kind: Kind
    value: float
    type_b: float
    type_a: float
    contributions: tuple[Contribution, ...]
    """The measurements that bear on it, the largest first."""
    exact: tuple[Contribution, ...]
    """The given values without a ± that bear on it, the most influential first."""
    notes: tuple[str, ...]
    _coefficients: Coefficients = field(repr=False)

    @property
    def uncertainty(self) -> float:
        """Type A and type B combined."""
        return math.hypot(self.type_b, self.type_a)

    @property
    def relative(self) -> float:
        """The uncertainty over the value; NaN for a temperature, or a value of zero."""
        if self.kind.name in IN_DEGREES or abs(self.value) < 1e-9 * self.kind.small:
            return math.nan
        return self.uncertainty / abs(self.value)

    @property
    def correlation_share(self) -> float:
        """What correlations add to the variance: with the contributions' shares it makes 1."""
        cross = _cross_terms(self.contributions, self._coefficients)
        return sum(cross.values()) / self.uncertainty**2 if self.uncertainty else 0.0

    def allowances(self, target: float) -> dict[str, float]:
        """By key, the widest type B of each input that meets a target if nothing else changes.

        An input is left out if even a perfect instrument would not be enough.
        """
        found, cross = {}, _cross_terms(self.contributions, self._coefficients)
        for each in self.contributions:
            # With its type B multiplied by k, the variance is own·k² + 2·shared·k + rest.
            own, shared = each.effect_b**2, cross[each.key]
            rest = self.uncertainty**2 - own - 2 * shared
            discriminant = shared**2 + own * (target**2 - rest)
            if own and discriminant >= 0 and (k := (math.sqrt(discriminant) - shared) / own) > 0:
                found[each.key] = k * each.type_b
        return found

    def to_json(self) -> dict[str, Any]:
        """Everything, with null for NaN."""

        def entry(each: Contribution, *more: str) -> dict[str, Any]:
            keys = ("case", "name", "value", "sensitivity", *more)
            return {key: getattr(each, key) for key in keys} | {"unit": each.kind.unit}

        measured = ("uncertainty", "type_b", "type_a", "effect", "share")
        return {
            "value": self.value,
            "unit": self.kind.unit,
            "uncertainty": self.uncertainty,
            "relative": None if math.isnan(self.relative) else self.relative,
            "type_b": self.type_b,
            "type_a": self.type_a,
            "correlation_share": self.correlation_share,
            "contributions": [entry(each, *measured) for each in self.contributions],
            "exact": [entry(each) for each in self.exact],
            "notes": list(self.notes),
        }


def _cross_terms(terms: Sequence[Contribution], coefficients: Coefficients) -> dict[str, float]:
    """Each input's covariance with all the others, as it shows in the result."""
    effects = {each.key: each.effect_b for each in terms}
    return {
        key: effect * sum(r * effects.get(k, 0.0) for k, r in coefficients.get(key, {}).items())
        for key, effect in effects.items()
    }


def combined(
    case: str,
    name: str,
    kind: Kind,
    value: float,
    terms: Sequence[Contribution],
    coefficients: Coefficients,
    notes: Iterable[str] = (),
) -> Budget:
    """Sum and rank the terms. Those whose effect is only rounding error are dropped."""
    noise = noise_in(value, kind)
    measured = sorted((t for t in terms if abs(t.effect) > noise), key=lambda t: -abs(t.effect))
    exact = [t for t in terms if not t.uncertainty and abs(t.sensitivity) * t.step > noise]
    cross = sum(_cross_terms(measured, coefficients).values())
    own = sum(each.effect_b**2 for each in measured)
    type_b = math.sqrt(own + cross) if own + cross > 1e-14 * own else 0.0
    type_a = math.hypot(*(each.effect_a for each in measured))
    variance = (type_b**2 + type_a**2) or math.inf
    shared = (replace(each, share=each.effect**2 / variance) for each in measured)
    exact.sort(key=lambda each: -abs(each.sensitivity) * each.step)
    return Budget(
        case, name, kind, value, type_b, type_a, (*shared,), (*exact,), (*notes,), coefficients
    )


def noise_in(value: float, kind: Kind) -> float:
    """A change in a value that is too small to be told from the solver's rounding."""
    return 1e-12 * max(abs(value), kind.small)


def _instruments(run: Budget) -> dict[str, tuple[str, bool]]:
    """By key, what tells an input from others in any run: its name, if that is enough."""
    terms = (*run.contributions, *run.exact)
    named = {each.key: (each.name, bool(each.uncertainty)) for each in terms}
    counts = Counter(named.values())
    return {key: found if counts[found] == 1 else (key, found[1]) for key, found in named.items()}


def mean_budget(runs: Sequence[Budget], weights: Sequence[float] | None = None) -> Budget:
    """Of the mean of one result over several runs, or of any weighted sum.

    Inputs of one name are one instrument, so type B is common to the runs. Type A is not.
    """
    first, weights = runs[0], [1 / len(runs)] * len(runs) if weights is None else weights
    keys: dict[tuple[str, bool], str] = {}
    by_instrument: dict[tuple[str, bool], list[tuple[float, Contribution]]] = {}
    coefficients: dict[str, dict[str, float]] = {}
    for weight, run in zip(weights, runs, strict=True):
        instruments = _instruments(run)
        for each in (*run.contributions, *run.exact):
            by_instrument.setdefault(instruments[each.key], []).append((weight, each))
        common = {key: keys.setdefault(found, key) for key, found in instruments.items()}
        for key in common.keys() & run._coefficients.keys():
            others = {common[k]: r for k, r in run._coefficients[key].items() if k in common}
            coefficients.setdefault(common[key], {}).update(others)
    terms = [
        replace(
            found[0][1],
            value=fmean(each.value for _, each in found),
            type_b=fmean(each.type_b for _, each in found),
            type_a=math.hypot(*(each.type_a for _, each in found)) / len(found),
            sensitivity=sum(weight * each.sensitivity for weight, each in found),
            effect_b=sum(weight * each.effect_b for weight, each in found),
            effect_a=math.hypot(*(weight * each.effect_a for weight, each in found)),
        )
        for found in by_instrument.values()
    ]
    value = sum(weight * run.value for weight, run in zip(weights, runs, strict=True))
    notes = dict.fromkeys(note for run in runs for note in run.notes)
    return combined(first.case, first.name, first.kind, value, terms, coefficients, notes)
