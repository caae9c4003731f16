"""Which columns of times belong to which columns of readings."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import islice

from heatbalance.errors import InputError
from heatbalance.evaluation.logs.columns import NUMBERS, TIMES, Described, Holds, plain
from heatbalance.evaluation.logs.readings import NoReadingsError
from heatbalance.evaluation.procedure.log_options import LogOptions
from heatbalance.tables.reader import Table

_ROWS_COMPARED = 20
_DAY = timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Times:
    """A column of timestamps; or one of dates and one of the time of day; or that alone."""

    first: Described
    clock: Described | None = None
    seconds: Described | None = None
    dated_by: "Times | None" = None
    """For times of day alone, the table's other times, which have dates."""

    @property
    def parts(self) -> list[Described]:
        return [each for each in (self.first, self.clock, self.seconds) if each]

    @property
    def place(self) -> int:
        return min(each.column.index for each in self.parts)

    @property
    def is_complete(self) -> bool:
        """Whether it spells out both date and time."""
        return self.first.holds is Holds.STAMPS or bool(self.clock)

    @property
    def rank(self) -> int:
        return -1 if self.is_complete else _PREFERRED.index(self.first.holds)


_PREFERRED = (Holds.COUNTED_TIME, Holds.CLOCK, Holds.DATES, Holds.NO_TIMES)


def _all_times(columns: Sequence[Described]) -> list[Times]:
    """Each date is joined with the time of day beside it, or else with the only one."""
    clocks = [each for each in columns if each.holds is Holds.CLOCK]
    dates = [each for each in columns if each.holds is Holds.DATES]
    lone = len(clocks) == len(dates) == 1 and all(c.holds is not Holds.STAMPS for c in columns)
    found = [Times(each) for each in columns if each.holds in TIMES and each not in clocks]
    for clock in clocks:
        gaps = [(clock.column.index - day.column.index, day) for day in dates]
        beside = [day for gap, day in gaps if gap == 1] or [day for gap, day in gaps if gap == -1]
        if day := next(iter(beside or (dates if lone else ())), None):
            dates.remove(day)
            found = [Times(day, clock) if each.first is day else each for each in found]
        else:
            found.append(Times(clock))
    for place, each in enumerate(found):
        following = columns[max(part.column.index for part in each.parts) + 1 :][:1]
        if following and following[0].holds is Holds.SECONDS:
            found[place] = replace(each, seconds=following[0])
    found.sort(key=lambda each: each.place)
    dated = next((t for t in found if t.is_complete or t.first.holds is Holds.COUNTED_TIME), None)
    if dated or any(each.first.holds is Holds.CLOCK for each in found):
        found = [each for each in found if each.clock or each.first.holds is not Holds.DATES]
    return [replace(t, dated_by=dated) if t.first.holds is Holds.CLOCK else t for t in found]


class Clocks:
    """A table's times. A column of them serves the readings after it, or else those before it."""

    def __init__(
        self,
        table: Table,
        columns: Sequence[Described],
        wanted: Collection[int],
        options: LogOptions,
        *,
        shared: bool = False,
    ) -> None:
        """`wanted` are the places of the tags that are read. `shared` times serve every column."""
        self._table, self._columns, self._options = table, columns, options
        found = _all_times(columns)
        if not options.time and (main := next((t for t in found if t.is_complete), None)):
            found = [each for each in found if each.is_complete or self._keeps_time(each, main)]
        if options.time:
            found = [self._stated(found)]
        if not any(each.first.sample for each in found):
            raise NoReadingsError(
                f"{table.path}: no column holds times, such as 2026-12-21 14:30:00."
            )
        groups = [found] if shared else self._grouped(found)
        self._times = [self._chosen(group) for group in groups]
        self._trailing = False
        readings = [each.column.index for each in columns if self._is_reading(each)]
        first, last = self._times[0], self._times[-1]
        if len(self._times) > 1 and max(readings, default=0) < last.place:
            before = [place for place in readings if place < first.place]
            alike = plain(first.first.column.header) == plain(last.first.column.header)
            self._trailing = bool(before) and (alike or any(place in wanted for place in before))
            if not self._trailing and not self._is_named(last):
                self._times[0] = self._chosen([first, self._times.pop()])

    def _stated(self, found: Sequence[Times]) -> Times:
        named = [self._columns[self._table.column(name).index] for name in self._options.time]
        if len(named) == 2:
            return Times(named[0], named[1])
        return next((each for each in found if named[0] in each.parts), Times(named[0]))

    def _keeps_time(self, times: Times, main: Times) -> bool:
        """Whether numbers or times of day are a clock, and not hours run or a shift's start."""
        first = times.first
        unheaded = not first.column.header and not main.first.word
        if (first.word and not first.subject) or unheaded or self._is_named(times):
            return True
        own, others = self._first_times(times), self._first_times(main)
        moments = [each.replace(tzinfo=None) for each in own if each]
        if len(set(moments)) < 2 or not (start := next(filter(None, others), None)):
            return False
        gap = moments[0] - start.replace(tzinfo=None)
        if first.holds is Holds.CLOCK:
            return min(gap % _DAY, -gap % _DAY) <= timedelta(hours=3)
        return abs(gap) <= _DAY

    def _is_reading(self, each: Described) -> bool:
        return each.holds in (*NUMBERS, Holds.WORDS)

    def _is_named(self, times: Times) -> bool:
        """Whether its heading says whose times they are."""
        subject = plain(times.first.subject)
        return bool(subject) and any(
            self._is_reading(each) and plain(each.subject) == subject for each in self._columns
        )

    def _grouped(self, found: Sequence[Times]) -> list[list[Times]]:
        """Times with no readings between them are rivals."""
        groups = [[found[0]]]
        for each in found[1:]:
            last = groups[-1][-1]
            between = [c.holds for c in self._columns[last.place : each.place]]
            alike = last.first.column.header == each.first.column.header
            if (
                any(holds in NUMBERS for holds in between)
                or (alike and Holds.WORDS in between)
                or (self._is_named(last) and self._is_named(each))
            ):
                groups.append([])
            groups[-1].append(each)
        return groups

    def _chosen(self, rivals: Sequence[Times]) -> Times:
        """Two clocks for the same readings, such as UTC and local time, are not chosen between."""
        best, *others = sorted(rivals, key=lambda each: each.rank)
        for other in others:
            if other.rank == best.rank and self._first_times(other) != self._first_times(best):
                raise self._undecided(best, other)
        return best

    def _undecided(self, one: Times, other: Times) -> InputError:
        return InputError(
            f"{self._table.path}: both {one.first.title} and {other.first.title} hold times. "
            "State which column counts."
        )

    def _first_times(self, times: Times) -> list[datetime | None]:
        clock = times.clock.column if times.clock else None
        read = self._table.times(times.first.column, clock, self._options.date_order, date.min)
        found = []
        for row in islice(self._table.rows(), _ROWS_COMPARED):
            with suppress(InputError):
                found.append(read(row))
        return found

    def of(self, reading: Described) -> Times:
        """The times of a column of readings."""
        if len(self._times) == 1:
            return self._times[0]
        subject, place = plain(reading.subject), reading.column.index
        if own := [
            each for each in self._times if subject and plain(each.first.subject) == subject
        ]:
            return self._chosen(own)
        before = [each for each in reversed(self._times) if each.place < place]
        after = [each for each in self._times if each.place > place]
        nearest = (after if self._trailing else before)[:1]
        if not nearest or self._is_named(nearest[0]):
            raise InputError(
                f"{self._table.path}: there are several columns of times, and it is not clear "
                f"which belongs to {reading.title}. State which column counts."
            )
        return nearest[0]

    @property
    def accounted_for(self) -> list[Described]:
        """The columns that are the times of some readings."""
        return [part for each in self._times for part in each.parts]
