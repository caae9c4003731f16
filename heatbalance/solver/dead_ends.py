"""Points at which a long search found no true root. It is not repeated for points near them."""

from collections import deque

import numpy as np

from heatbalance.errors import HeatBalanceError
from heatbalance.solver.kernel import Array

Outcome = Array | HeatBalanceError
"""The root with the fewest faults, or the reason why there is none."""

_REMEMBERED, _ENOUGH = 256, 2
_AROUND, _SHORT_OF = 0.5, 0.1
"""As shares of the way from the nearest solved point to a dead end."""


class DeadEnds:
    """A place is a point's values, each against its own size."""

    def __init__(self) -> None:
        self._ends: deque[tuple[Array, Outcome]] = deque(maxlen=_REMEMBERED)

    def add(self, place: Array, outcome: Outcome) -> None:
        self._ends.append((place, outcome))

    def like(self, place: Array, solved: Array) -> Outcome | None:
        """The nearest outcome, if the place lies among several and far from the `solved` one."""
        if len(self._ends) < _ENOUGH:
            return None
        ends = np.array([end for end, _ in self._ends])
        gaps, ways = place - ends, ends - solved
        distances, lengths = (gaps**2).sum(axis=1), (ways**2).sum(axis=1)
        is_beyond = (gaps * ways).sum(axis=1) > -_SHORT_OF * lengths
        among = np.flatnonzero(is_beyond & (distances < _AROUND**2 * lengths))
        return self._ends[among[distances[among].argmin()]][1] if len(among) >= _ENOUGH else None
