"""Which instruments are at fault, in a linear model of redundant measurements.

Divided by their standard deviations, the contradictions among the measurements form a vector with
one element for each degree of redundancy. Its squared length is chi-square. A fault in one
instrument moves it in one direction, that instrument's signature.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from heatbalance.cases.reconciliation.constraints import Constraints
from heatbalance.solver.kernel import Array
from heatbalance.units.uncertainty import COVERAGE

_RISK = 0.05
_UNCHECKED = 1e-5
"""A signature this short is rounding error: no other measurement bears on the instrument."""
_RIVAL_ODDS = 20
"""An instrument is named beside the likeliest one unless it is this many times less likely."""


class Faults(NamedTuple):
    """Each of `groups` has the measurements of which any one would explain a fault."""

    groups: list[list[int]]
    sizes: Array
    """By how much each suspect would have to read high; NaN for any other measurement."""

    @property
    def likeliest(self) -> list[int]:
        """The first of each group."""
        return [group[0] for group in self.groups]


def chi_square_limit(redundancy: int) -> float:
    """The chi-square that sound instruments stay under 95 % of the time."""
    from scipy.special import chdtri

    return float(chdtri(redundancy, _RISK)) if redundancy else 0.0


def chi_square_probability(chi_square: float, redundancy: int) -> float:
    """The probability that sound instruments reach this chi-square."""
    from scipy.special import chdtrc

    return float(chdtrc(redundancy, chi_square)) if redundancy else 1.0


class Contradiction:
    """The disagreement among the measurements. `misfit` is measured minus modelled."""

    def __init__(self, misfit: Array, constraints: Constraints) -> None:
        self._deviations = deviations = constraints.errors.deviations
        self._signatures: Array = constraints.rows * deviations
        self._vector: Array = self._signatures @ (misfit / deviations)

    @property
    def scores(self) -> Array:
        """Each one's square is what chi-square would fall by without that measurement."""
        return _scores(self._signatures, self._vector)[0]

    def faults(self) -> Faults:
        """Each suspect's size is fitted together with the likeliest of the other groups."""
        groups = self._suspects()
        sizes = np.full(len(self._deviations), np.nan)
        for group in groups:
            others = [each[0] for each in groups if each is not group]
            for i in set(group) - set(others):
                sizes[i] = np.linalg.lstsq(
                    self._signatures[:, [i, *others]], self._vector, rcond=None
                )[0][0]
        return Faults(groups, sizes * self._deviations)

    def _suspects(self) -> list[list[int]]:
        """Set the likeliest instrument aside, again and again, until the rest agree."""
        groups, signatures, vector = [], self._signatures, self._vector
        for redundancy in range(len(vector), 0, -1):
            scores, lengths = _scores(signatures, vector)
            disagree = vector @ vector > chi_square_limit(redundancy)
            least = COVERAGE if disagree else _highest_sound_score(signatures, lengths)
            if not (np.abs(scores) > least).any():
                break
            # Twice the logarithm of the odds, if a fault twice as large is a quarter as common.
            odds = np.where(np.abs(scores) > COVERAGE, scores**2 + 2 * np.log(lengths), -np.inf)
            ranked = np.argsort(-odds.round(6), kind="stable").tolist()
            groups.append([i for i in ranked if odds[i] >= odds.max() - 2 * math.log(_RIVAL_ODDS)])
            direction = signatures[:, ranked[0]] / lengths[ranked[0]]
            signatures = signatures - np.outer(direction, direction @ signatures)
            vector = vector - direction * (direction @ vector)
        return groups


def _scores(signatures: Array, vector: Array) -> tuple[Array, Array]:
    """The contradiction along each signature, and the signatures' lengths."""
    lengths = np.linalg.norm(signatures, axis=0)
    lengths[lengths < _UNCHECKED] = np.nan
    return vector @ signatures / lengths, lengths


def _highest_sound_score(signatures: Array, lengths: Array) -> float:
    """What the scores of sound instruments all stay under 95 % of the time, by Šidák's rule."""
    directions = (signatures / lengths)[:, np.isfinite(lengths)]
    repeated = np.triu(np.abs(directions.T @ directions) > 1 - 1e-9, 1).any(axis=0)
    risk = 1 - (1 - _RISK) ** (1 / max(int((~repeated).sum()), 1))
    return NormalDist().inv_cdf(1 - risk / 2)
