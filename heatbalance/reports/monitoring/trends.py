"""The charts of a plant's performance over time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from heatbalance.evaluation.monitoring.run import Monitored
from heatbalance.reports.monitoring.charts import HALF, WIDE, Calendar
from heatbalance.reports.monitoring.numbers import (
    kind_of,
    losses,
    total_of,
)
from heatbalance.reports.monitoring.tables import unit_of
from heatbalance.reports.pages.blocks import (
    Chart,
)
from heatbalance.reports.pages.charts import array_in_units, axis_label
from heatbalance.reports.wording import capitalised, in_words
from heatbalance.studies.monitoring.history import UNSEEN, Sort, Trend
from heatbalance.tables.writer import heading
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.values import difference_of

_CAUSES_DRAWN = 5
_MOST_CHARTS = 24


class Trends:
    """Each method gives the charts of one section."""

    def __init__(self, found: Monitored, units: str) -> None:
        self._found, self._history, self._units = found, found.history, units
        self.calendar = Calendar(found.history.periods.starts, found.section.events)

    def _trend(
        self, title: str, label: str, kind: Kind, trend: Trend, against: Any = 0.0, size: Any = HALF
    ) -> Chart:
        units = self._units
        values, against = (
            array_in_units(trend.values, kind, units),
            array_in_units(against, kind, units),
        )
        widths = array_in_units(trend.uncertainties, difference_of(kind), units)
        return self.calendar.trend(
            title, axis_label(label, kind, units), values, widths, against, size
        )

    def _words(self, name: str) -> str:
        return in_words(self._found.plant, name)

    def departures(self, names: Sequence[str]) -> Iterator[Chart]:
        for name in names[:_MOST_CHARTS]:
            both, kind = self._history.compared[name], difference_of(kind_of(self._history, name))
            trend = Trend(both.actual.values - both.expected, both.actual.uncertainties)
            trend = self._history.departures.get(name, trend)
            yield self._trend(self._words(name), "Actual minus expected", kind, trend)

    def performance(self) -> Iterator[Chart]:
        for name, trend in self._history.corrected.items():
            title = f"{self._words(name)} at reference conditions"
            kind, baseline = kind_of(self._history, name), self._history.at_reference[name]
            yield self._trend(title, "Corrected", kind, trend, baseline, WIDE)
        yield from self.departures(self._history.scheme.totals)

    def causes(self) -> Iterator[Chart]:
        for measure, kind, parts in (each for each in losses(self._history) if each[2]):
            sizes = {
                n: np.nan_to_num(np.abs(t.values)).mean() for n, t in parts.items() if n != UNSEEN
            }
            largest = sorted(sizes, key=sizes.__getitem__, reverse=True)[:_CAUSES_DRAWN]
            lines = {self._words(name): parts[name].values for name in largest}
            if rest := {name: trend for name, trend in parts.items() if name not in largest}:
                lines["All the rest"] = total_of(rest, len(self._history.periods.starts))
            label = heading(capitalised(measure), unit_of(self._history, kind, self._units))
            lines = {
                name: array_in_units(values, kind, self._units) for name, values in lines.items()
            }
            yield self.calendar.parts(f"{capitalised(measure)}, by cause", label, lines)

    def health(self) -> Iterator[Chart]:
        changed = {each.name for each in self._history.changes}
        for name in sorted(self._history.health, key=lambda n: n not in changed)[:_MOST_CHARTS]:
            yield self._trend(
                self._words(name), "Change", kinds.FRACTION, self._history.health[name]
            )

    def instruments(self) -> Iterator[Chart]:
        for name in (each.name for each in self._history.changes if each.sort is Sort.INSTRUMENT):
            kind, trend = difference_of(kind_of(self._history, name)), self._history.errors[name]
            yield self._trend(self._words(name), "Reading minus true value", kind, trend, size=WIDE)
