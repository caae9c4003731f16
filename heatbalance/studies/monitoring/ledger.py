"""The readings of all periods, set against the model and its baseline."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from heatbalance.errors import InputError, SolveError
from heatbalance.solver.kernel import Array, Indices
from heatbalance.studies.monitoring.periods import Periods
from heatbalance.studies.monitoring.reconciling import IGNORED, Evidence, Reconciled, reconcile
from heatbalance.studies.monitoring.running import Running, Solved
from heatbalance.studies.monitoring.scheme import Scheme
from heatbalance.units.uncertainty import COVERAGE

_NO_STATE = "no state of the plant could be found for its readings."


@dataclass
class Ledger:
    """The readings that are to be explained. `readings` and `spreads` are by instrument."""

    running: Running
    periods: Periods
    readings: Array
    spreads: Array
    healthy: Array
    """The logarithms of the hardware at the baseline."""
    unsolved: list[str]
    offsets: Mapping[str, float] = field(default_factory=dict)
    """What the baseline has taken off each result's readings."""

    @classmethod
    def of(cls, scheme: Scheme, periods: Periods) -> "Ledger":
        running, count = Running(scheme, len(periods.starts)), len(periods.starts)
        columns = {
            name: (periods.values[:, n], periods.deviations[:, n])
            for n, name in enumerate(periods.names)
        }
        for name, value in ((item.name, item.value) for item in scheme.unread):
            assert value
            spread = (value.uncertainty or 0.0) / COVERAGE
            columns[name] = np.full(count, value.si), np.full(count, spread)
        readings, spreads = np.transpose([columns[n] for n in scheme.instruments], (1, 2, 0))
        return cls(running, periods, readings, spreads, running.reference[running.hardware], [])

    def only(self, rows: Indices) -> "Ledger":
        kept = self.periods.only(rows), self.readings[rows], self.spreads[rows]
        return Ledger(self.running, *kept, self.healthy, list(self.unsolved), self.offsets)

    def evidence(self, drifting: list[int]) -> Evidence:
        inputs, count = len(self.running.scheme.inputs), len(self.readings)
        spreads = np.where(np.isnan(self.readings), math.inf, self.spreads)
        spreads[:, drifting] *= IGNORED
        wear = np.tile([each.wears for each in self.running.scheme.hardware], (count, 1))
        return Evidence(
            np.hstack([self.readings[:, :inputs], np.tile(self.healthy, (count, 1))]),
            np.hstack([spreads[:, :inputs], wear]),
            self.readings[:, inputs:],
            spreads[:, inputs:],
        )

    def reconciled(
        self, drifting: list[int], start: Array | None = None
    ) -> tuple["Ledger", Reconciled]:
        """Without the periods that have no solution."""
        evidence = self.evidence(drifting)
        found, settled = reconcile(
            self.running, evidence, evidence.state if start is None else start
        )
        rows, points = np.flatnonzero(settled), found.solved.points
        rest = self.only(rows)
        rest.unsolved += [
            f"{self.periods.starts[row]:%Y-%m-%d %H:%M}: "
            + points.errors.get(row, _NO_STATE).partition(" The equations")[0]
            for row in np.flatnonzero(~settled).tolist()
        ]
        if not len(rows):
            raise SolveError(f"no period can be solved. The first is at {rest.unsolved[0]}")
        said = {n: points.warnings.get(row, ()) for n, row in enumerate(rows.tolist())}
        values, slopes = found.solved.values[rows], found.solved.slopes[rows]
        solved = Solved(values, slopes, points._replace(errors={}, warnings=said))
        return rest, Reconciled(evidence.only(rows), found.states[rows], solved)

    def errors(self, found: Reconciled) -> Array:
        """Each reading less its reconciled value."""
        results = found.solved.values[:, self.running.results]
        return self.readings - np.hstack([found.states[:, self.running.inputs], results])

    def from_baseline(self, start: datetime, end: datetime) -> "Ledger":
        """With the hardware as it was then, and without the errors that the instruments had."""
        rows = np.flatnonzero([start <= moment < end for moment in self.periods.starts])
        if not len(rows):
            raise InputError(f"baseline: there is no steady period from {start} to {end}.")
        then, found = self.only(rows).reconciled([])
        offsets = np.zeros(self.readings.shape[1])
        # A condition is taken as it is read: moving it could take it past a limit.
        inputs, results = self.running.inputs, slice(len(self.running.scheme.inputs), None)
        healthy = np.median(found.states[:, self.running.hardware], axis=0)
        as_read = np.hstack([then.readings[:, inputs], np.tile(healthy, (len(then.readings), 1))])
        misses = (
            then.readings[:, results] - self.running.outputs_at(as_read)[:, self.running.results]
        )
        offsets[results] = [_median(column) for column in misses.T]
        taken = dict(zip(self.running.scheme.results, offsets[results].tolist(), strict=True))
        return replace(self, readings=self.readings - offsets, healthy=healthy, offsets=taken)


def _median(numbers: Array) -> float:
    known = numbers[np.isfinite(numbers)]
    return float(np.median(known)) if len(known) else 0.0
