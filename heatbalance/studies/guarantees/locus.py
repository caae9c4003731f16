"""Comparison with a guarantee, directly or along the locus of valve points (PTC 6, 3.13.2)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import TypeAlias

from heatbalance.errors import InputError, refuse_unknown, require_positive, within
from heatbalance.studies.curves.shapes import Points

ValvePoint: TypeAlias = tuple[float, float]
"""A load, and the heat rate or steam rate there."""

SAME_VALVE_POINT = 0.02
"""Runs this close in load are averaged: a curve through each would magnify their scatter."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Locus:
    """The smooth curve of heat rate or steam rate through valve points, in order of load.

    A spline joins the consumptions (rate × load), which lie nearly on a straight Willans line.
    """

    points: tuple[ValvePoint, ...]

    @property
    def low(self) -> float:
        return self.points[0][0]

    @property
    def high(self) -> float:
        return self.points[-1][0]

    def covers(self, load: float) -> bool:
        """Whether a load lies between the first valve point and the last."""
        return self.low * (1 - _ROUNDING) <= load <= self.high * (1 + _ROUNDING)

    @cached_property
    def _consumption(self) -> Points:
        loads = tuple(load for load, _ in self.points)
        return Points(loads, tuple(load * rate for load, rate in self.points), smooth=True)

    def __call__(self, load: float) -> float:
        if not self.covers(load):
            raise InputError(f"a load of {load:.6g} is beyond the locus of the valve points.")
        if len(self.points) == 1:
            return self.points[0][1]
        return float(self._consumption(load) / load)


@dataclass(frozen=True)
class Comparison:
    """A corrected result beside its guarantee.

    `weights` says how `tested` moves with each run's result, for combining their uncertainties.
    """

    tested: float
    guaranteed: float
    better: str
    method: str = "The corrected result is compared directly."
    load: float | None = None
    weights: tuple[float, ...] = (1.0,)
    test_locus: Locus | None = None
    specified_locus: Locus | None = None

    @property
    def difference(self) -> float:
        """Tested less guaranteed."""
        return self.tested - self.guaranteed

    @property
    def margin(self) -> float:
        """By how much the test is better than the guarantee."""
        return self.difference if self.better == "higher" else -self.difference

    @property
    def relative_margin(self) -> float:
        """The margin as a fraction of the guarantee."""
        return self.margin / abs(self.guaranteed) if self.guaranteed else math.nan

    @property
    def met(self) -> bool:
        """Whether the margin is not negative. No tolerance or uncertainty is credited."""
        return self.margin >= -1e-12 * abs(self.guaranteed)


def compare(tested: float, guaranteed: float, better: str) -> Comparison:
    """One result against its guarantee; `better` is "lower" or "higher". PTC 6A, 10.4.5.

    >>> f"{compare(39_159, 39_000, better='higher').relative_margin:.1%}"
    '0.4%'
    """
    refuse_unknown([better], ("lower", "higher"), "choice of better")
    if not math.isfinite(tested - guaranteed):
        raise InputError(f"{tested} cannot be compared with {guaranteed}.")
    return Comparison(tested, guaranteed, better)


def compare_on_locus(
    test_points: Iterable[ValvePoint],
    load: float | None = None,
    guaranteed: float | None = None,
    specified: Iterable[ValvePoint] = (),
) -> Comparison:
    """The test's heat rate or steam rate at the guaranteed load. PTC 6, 3.13.2; PTC 6A, 3.2.

    `test_points` are the runs' corrected loads and rates, and `specified` the manufacturer's valve
    points, in any one pair of units. Without `load`, a single valve point is compared at its own.
    Without `guaranteed`, that is read from the specified locus. Where the test points do not reach
    the load, their locus runs parallel to the specified one, as in PTC 6A, 9.5.3 (the specified
    locus's second point is inferred from the result printed there):

    >>> maker = [(899_910, 9610), (914_168, 9605)]
    >>> found = compare_on_locus([(914_168, 9591)], load=899_910, specified=maker)
    >>> round(found.tested), round(found.margin), f"{found.relative_margin:.2%}"
    (9596, 14, '0.15%')
    """
    with within("test points"):
        runs = _checked(test_points)
    if not runs:
        raise InputError("there are no test points to compare.")
    with within("specified locus"):
        maker = _specified_locus(_checked(specified))
    groups = _valve_points([run_load for run_load, _ in runs])
    test = _mean_locus(runs, groups)
    if load is None:
        if len(groups) > 1:
            raise InputError("the runs are at several loads. Say which load is guaranteed.")
        load = test.low
    require_positive(load=load, guaranteed=guaranteed)
    if guaranteed is None:
        if maker is None or not maker.covers(load):
            raise InputError(
                "the guaranteed rate is not given, and no specified locus covers the load."
            )
        guaranteed = maker(load)
    nearest = min(max(load, test.low), test.high)
    shift = 0.0
    method = f"Read at the guaranteed load from the locus through {len(groups)} valve points."
    if len(groups) == 1:
        method = "Compared at the load of the one valve point tested."
    if not test.covers(load):
        if maker is None or not (maker.covers(load) and maker.covers(nearest)):
            raise InputError(
                f"the guaranteed load is {abs(load / nearest - 1):.2%} "
                f"{'above' if load > nearest else 'below'} the nearest valve point tested. Test a "
                "valve point on its other side, or give a specified locus that covers both loads."
            )
        shift = maker(load) - maker(nearest)
        method = "Extended from the nearest valve point tested, parallel to the specified locus."
    weights = tuple(
        _mean_locus([(at, float(i == j)) for j, (at, _) in enumerate(runs)], groups)(nearest)
        for i in range(len(runs))
    )
    return Comparison(
        test(nearest) + shift, guaranteed, "lower", method, load, weights, test, maker
    )


def _checked(points: Iterable[ValvePoint]) -> list[ValvePoint]:
    found = [(float(load), float(rate)) for load, rate in points]
    for load, rate in found:
        require_positive(load=load, rate=rate)
    return found


def _specified_locus(points: list[ValvePoint]) -> Locus | None:
    if len({load for load, _ in points}) < len(points):
        raise InputError("two points have the same load. Remove one.")
    return Locus(tuple(sorted(points))) if points else None


def _valve_points(loads: Sequence[float]) -> list[list[int]]:
    """The runs' indices, grouped by valve point in order of load."""
    groups: list[list[int]] = []
    for index in sorted(range(len(loads)), key=loads.__getitem__):
        if groups and loads[index] <= fmean(loads[i] for i in groups[-1]) * (1 + SAME_VALVE_POINT):
            groups[-1].append(index)
        else:
            groups.append([index])
    return groups


def _mean_locus(runs: Sequence[ValvePoint], groups: list[list[int]]) -> Locus:
    return Locus(
        tuple(
            (fmean(runs[i][0] for i in group), fmean(runs[i][1] for i in group)) for group in groups
        )
    )
