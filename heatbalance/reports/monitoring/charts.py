"""Trends against the calendar, with their bands and the user's events."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from itertools import cycle
from typing import Any

import numpy as np

from heatbalance.evaluation.monitoring.section import Event
from heatbalance.reports.pages.blocks import Chart
from heatbalance.reports.pages.charts import date_axis, legend
from heatbalance.reports.pages.plotting import BLUE, COLOURS, INK, MUTED
from heatbalance.solver.kernel import Array

_MOST_POINTS = 400
WIDE, HALF = (7.0, 2.8), (3.5, 2.3)


class Calendar:
    """Draws a point for each period; of a long history, for the mean of each few."""

    def __init__(self, starts: Sequence[datetime], events: Sequence[Event]) -> None:
        self.step = -(-len(starts) // _MOST_POINTS)
        self._firsts = np.arange(0, len(starts), self.step)
        self._times = [starts[n] for n in self._firsts.tolist()]
        self._events = [each for each in events if starts[0] <= each.time <= starts[-1]]

    def _drawn(self, values: Array) -> Array:
        counts = np.add.reduceat(np.isfinite(values) * 1.0, self._firsts)
        sums = np.add.reduceat(np.nan_to_num(values), self._firsts)
        return np.asarray(sums / np.where(counts > 0, counts, np.nan))

    def _chart(
        self, title: str, label: str, fill: Callable[[Any], None], size: tuple[float, float]
    ) -> Chart:
        def draw(axes: Any) -> None:
            fill(axes)
            for event in self._events:
                axes.axvline(event.time, color=INK, linewidth=0.7, linestyle=":")
                place, look = (event.time, 0.98), {"rotation": 90, "ha": "right", "va": "top"}
                axes.text(*place, event.name, transform=axes.get_xaxis_transform(), size=6, **look)
            date_axis(axes, most_ticks=7)
            axes.set_ylabel(label)

        return Chart(title, draw, size=size)

    def trend(
        self,
        title: str,
        label: str,
        values: Array,
        widths: Array,
        against: Array | float = 0.0,
        size: tuple[float, float] = HALF,
    ) -> Chart:
        """Points in their band, and a grey line for what they are compared `against`."""

        def fill(axes: Any) -> None:
            middle, width = self._drawn(values), self._drawn(widths)
            band = {"color": BLUE, "alpha": 0.15, "linewidth": 0}
            axes.fill_between(self._times, middle - width, middle + width, **band)
            usual = self._drawn(np.broadcast_to(against, values.shape))
            axes.plot(self._times, usual, color=MUTED, linewidth=0.9)
            axes.plot(self._times, middle, "o", color=BLUE, markersize=2, markeredgewidth=0)

        return self._chart(title, label, fill, size)

    def parts(self, title: str, label: str, parts: Mapping[str, Array]) -> Chart:
        """A line for each part, and a black one for their sum."""

        def fill(axes: Any) -> None:
            axes.axhline(0, color=MUTED, linewidth=0.7)
            total = self._drawn(np.sum(list(parts.values()), axis=0))
            axes.plot(self._times, total, color=INK, linewidth=1.4, label="Total")
            for (name, values), colour in zip(parts.items(), cycle(COLOURS)):
                axes.plot(self._times, self._drawn(values), color=colour, linewidth=0.9, label=name)
            legend(axes, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)

        return self._chart(title, label, fill, (7.0, 3.4))
