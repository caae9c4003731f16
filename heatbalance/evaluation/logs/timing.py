"""Reads a log's times, and puts them on the test's clock."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import groupby, pairwise

from heatbalance.errors import InputError, listing, within
from heatbalance.evaluation.logs.clocks import Times
from heatbalance.evaluation.logs.columns import SECONDS_IN, Holds
from heatbalance.evaluation.logs.readings import LogFile, Reading
from heatbalance.evaluation.procedure.log_options import LogOptions
from heatbalance.evaluation.procedure.section import Procedure
from heatbalance.tables import timestamps, zones
from heatbalance.tables.cells import refuse_unsaved
from heatbalance.tables.reader import Row, Table

_SAME_ZONE = "its times are in {}, and the times of the runs are taken to be in the same zone."
_STATE_ZONE = 'If the clocks changed, state the zone under [test]: time_zone = "Europe/Berlin".'


def has_digits(text: str) -> bool:
    return any(map(str.isdigit, text))


def _number(text: str) -> float:
    if not re.fullmatch(r"\d{0,4}([.,]\d+)?", text):
        raise InputError(f"'{text[:40]}' is not a number of seconds or milliseconds.")
    return float(text.replace(",", ".") or 0)


class Timer:
    """Reads one set of a table's times."""

    def __init__(
        self, table: Table, times: Times, procedure: Procedure, options: LogOptions, file: LogFile
    ) -> None:
        self._table, self._times, self._file = table, times, file
        self._procedure, self._options = procedure, options
        self._read = self._reader(times)
        self._seconds = times.seconds.column if times.seconds else None
        self._zone = None if options.shift else zones.named_in(times.first.column.header)

    def _reader(self, times: Times) -> Callable[[Row], datetime | None]:
        day, clock = self._options.day, times.clock.column if times.clock else None
        if times.first.holds is Holds.CLOCK and not times.clock:
            day = self._day_beside(times.dated_by) if times.dated_by else day or self._test_day()
        return self._table.times(times.first.column, clock, self._options.date_order, day)

    def _moments(self, read: Callable[[Row], datetime | None]) -> list[datetime]:
        found = []
        for row in self._table.rows():
            with suppress(InputError):  # It is reported when that row is read.
                if moment := read(row):
                    found.append(moment.replace(tzinfo=None))
        return found

    def _day_beside(self, other: Times) -> date | None:
        """The day on which times of day start: that which is nearest to the other times' start."""
        if not (starts := self._moments(self._reader(other))[:1]):
            return None
        own = timestamps.at_time_of_day(starts[0], self._times.first.sample[0])
        days = round((starts[0] - own.replace(tzinfo=None)) / timedelta(days=1))
        return starts[0].date() + timedelta(days=days)

    def _test_day(self) -> date | None:
        """The day of the runs, if they and the log keep to one, and the log names no other."""
        runs, table = self._procedure.runs, self._table
        day = runs[0].start.date()
        if runs[-1].end.date() != day or any(
            timestamps.mentions_date(text) for line in table.preamble for text in line
        ):
            return None
        moments = self._moments(table.times(self._times.first.column, day=day))
        if any(moment.date() != day for moment in moments):
            return None
        self._remark(
            f"it has no dates, and is taken to be of the day of the runs. If that is right, "
            f"write day = {day} in [test.log]."
        )
        return day

    def _remark(self, text: str) -> None:
        if text not in self._file.remarks:
            self._file.remarks.append(text)

    def written(self, row: Row, has_values: bool) -> datetime | None:
        """A row's time as the log has it; None if it has none."""
        column = self._times.first.column
        try:
            moment = self._read(row := row._replace(fault=None))
            if moment and self._seconds and self._times.seconds:
                scale = SECONDS_IN[self._times.seconds.word]
                moment += timedelta(seconds=_number(self._table.text(row, self._seconds)) * scale)
        except InputError:
            with within(self._table.place(row, column)):
                refuse_unsaved(row.cells[column.index])
            # A footer or a line cut short has no time; any other that cannot be read matters.
            if has_values and has_digits(self._table.text(row, column)):
                raise
            moment = None
        if moment is None:
            self._file.untimed += [row.number] * has_values
        elif self._zone and not moment.tzinfo:
            if self._procedure.clock.zone:
                return moment.replace(tzinfo=self._zone)
            self._remark(_SAME_ZONE.format(self._zone))
        return moment

    def on_test_clock(self, row: Row, written: datetime) -> datetime:
        """The same moment on the test's clock."""
        try:
            moment = self._procedure.clock.logged(written) + self._options.shift
        except InputError:
            with within(self._table.place(row, self._times.first.column)):
                raise
        self._file.first, self._file.last = (
            min(self._file.first, moment),
            max(self._file.last, moment),
        )
        return moment


class WallClocks:
    """The zones of readings that were taken at face value, as the test names no zone."""

    def __init__(self) -> None:
        self._seen: dict[str, dict[timedelta | None, str]] = {}

    def note(self, run: str, written: datetime, file: LogFile) -> None:
        """Refuse a run in which two zones meet."""
        seen, name = self._seen.setdefault(run, {}), str(written.tzname())
        if seen.setdefault(written.utcoffset(), name) and len(seen) > 1:
            raise InputError(
                f"{file.path}: run {run} has times in both {listing(seen.values())}, as at "
                f"{written:%Y-%m-%d %H:%M}. Give its start with its zone, as in "
                f"{written.replace(microsecond=0).isoformat()}."
            )
        if (remark := _SAME_ZONE.format(name)) not in file.remarks:
            file.remarks.append(remark)


def passes(moments: Sequence[datetime], repeated: Sequence[bool]) -> list[int | None]:
    """For one tag's times in the log's order: whether each is of the first or the second pass.

    `repeated` marks those in an hour that the clocks go through twice. None means that the order
    of the rows does not show it.
    """
    if _runs_backward(moments):
        return passes(moments[::-1], repeated[::-1])[::-1]
    found: list[int | None] = []
    for inside, group in groupby(repeated):
        start, count = len(found), len(list(group))
        steps = [i for i in range(1, count) if moments[start + i] <= moments[start + i - 1]]
        enters, leaves = start > 0, start + count < len(moments)
        if inside and len(steps) == 1:
            found += [0] * steps[0] + [1] * (count - steps[0])
        elif inside and (steps or enters == leaves):
            found += [None] * count
        else:
            found += [int(inside and leaves)] * count
    return found


def _runs_backward(moments: Sequence[datetime]) -> bool:
    steps = list(pairwise(moments))
    return sum(after < before for before, after in steps) > sum(a > b for b, a in steps)


def check_order(tag: str, readings: Sequence[Reading], path: object) -> str:
    """Refuse a clock that steps back and goes over the same time again. Returns any remark.

    Exports that overlap repeat their times exactly, and a late entry is a single row. Rows in no
    order at all were sorted by something else, and say nothing of the clock.
    """
    once = list({each.time: each for each in readings if not each.reason}.values())
    once = once[::-1] if _runs_backward([each.time for each in once]) else once
    steps = [place for place in range(1, len(once)) if once[place].time < once[place - 1].time]
    if len(steps) >= max(3, len(once) / 4):
        return "its rows are not in order of time. Each row is used at the time that it states."
    stray = []
    for place in steps:
        earliest, latest = min(each.time for each in once[:place]), once[place - 1].time
        again = [each for each in once[place:] if earliest < each.time < latest]
        if len(again) > 1:
            raise InputError(
                f"{path}: the clock of {tag} steps back from {latest} to {once[place].time} in row "
                f"{once[place].row}, so that stretch of time appears twice. {_STATE_ZONE} "
                "Otherwise, correct the times or sort the rows."
            )
        stray += again
    return f"row {stray[0].row} is out of order. It is used at its own time." if stray else ""
