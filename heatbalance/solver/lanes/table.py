"""Many points of one problem, on their way to a solution."""

import numpy as np

from heatbalance.solver.kernel import Array, Indices

_SAMPLE = 4000


class Table:
    """A row for each point."""

    def __init__(self, values: Array, changes: Array, places: Array, wanted: int) -> None:
        self.values, self.changes = values, changes
        """The values of the varying slots, and their changes in each direction."""
        self.places = places
        """A few coordinates of similar size, which say which points are near each other."""
        self.waiting = np.ones(len(values), dtype=bool)
        self.in_lanes = np.zeros(len(values), dtype=bool)
        """Which of them the lanes have solved."""
        self.x = np.full((len(values), wanted), np.nan)
        self.slopes = np.full((len(values), wanted, changes.shape[2]), np.nan)
        self.warnings: dict[int, list[str]] = {}

    def nearest_in_lanes(self, row: int) -> Indices:
        """One row, or none, from a sample of those that the lanes have solved."""
        rows = np.flatnonzero(self.in_lanes)
        rows = rows[:: len(rows) // _SAMPLE + 1]
        distances = ((self.places[rows] - self.places[row]) ** 2).sum(axis=1)
        return rows[[distances.argmin()]] if len(rows) else rows

    def is_one_point(self, rows: Indices) -> bool:
        """Whether these rows are all the same."""
        given = (self.values, self.changes)
        return all(
            (each[rows[-1]] == each[rows[0]]).all() and (each[rows] == each[rows[0]]).all()
            for each in given
        )

    def repeat(self, rows: Indices) -> None:
        """Give all these rows the results of the first."""
        self.x[rows], self.slopes[rows], self.waiting[rows] = (
            self.x[rows[0]],
            self.slopes[rows[0]],
            False,
        )
        if first := self.warnings.get(int(rows[0])):
            self.warnings |= dict.fromkeys(rows.tolist(), first)
