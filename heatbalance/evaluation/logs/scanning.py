"""The readings within the runs that one table holds."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache

from heatbalance.errors import InputError, within
from heatbalance.evaluation.logs import quality
from heatbalance.evaluation.logs.layout import LogLayout, Source
from heatbalance.evaluation.logs.readings import BLANK, Channel, LogFile, Reading
from heatbalance.evaluation.logs.timing import Timer, WallClocks, check_order, has_digits, passes
from heatbalance.evaluation.procedure.log_options import LogOptions
from heatbalance.evaluation.procedure.section import Procedure
from heatbalance.evaluation.procedure.sensors import Sensor
from heatbalance.tables.cells import Unsaved
from heatbalance.tables.layout import folded, short_names
from heatbalance.tables.reader import Row, Table
from heatbalance.units.registry import is_unit, same_unit

_OVERLOAD = 9e37  # SCPI instruments give 9.9e37 for an overload or an open circuit.


def sensors_of(procedure: Procedure) -> dict[str, Sensor]:
    """By tag."""
    return {s.tag: s for each in procedure.quantities.values() for s in each.sensors}


def join(channels: dict[str, Channel], tag: str, unit: str) -> Channel:
    """The channel of a tag, which must have the same unit wherever it is logged."""
    channel = channels.setdefault(tag, Channel(unit))
    if not same_unit(channel.unit, unit):
        raise InputError(
            f"is in '{unit}' here, but in '{channel.unit}' before. Export it in one unit."
        )
    return channel


class Scan:
    """Goes through a table's rows. Its readings are said to come from `origin`."""

    def __init__(
        self,
        table: Table,
        layout: LogLayout,
        procedure: Procedure,
        options: LogOptions,
        file: LogFile,
        origin: str,
        wall_clocks: WallClocks,
    ) -> None:
        self.table, self._layout, self._procedure, self._file = table, layout, procedure, file
        self._origin, self._wall_clocks = origin, wall_clocks
        self._sensors = sensors_of(procedure)
        self._timers = {
            times: Timer(table, times, procedure, options, file)
            for times in dict.fromkeys(source.times for source in layout.sources.values())
        }
        self._by_times = {
            times: [tag for tag, source in layout.sources.items() if source.times is times]
            for times in self._timers
        }
        self._adder, self._tag_named = cache(self._new_adder), cache(self._find_tag)
        self._spellings: dict[str, str] = {}
        self.channels: dict[str, Channel] = {}
        self.names = set(layout.names)
        """The tags that it has, wanted or not."""

    def read(self) -> None:
        """Fill `channels`."""
        for tag in self._layout.sources if not self._layout.tags else ():
            self._adder(tag, "")
        clock, in_runs = self._procedure.clock, set[int]()
        # In an hour that the clocks repeat, a time means nothing until the whole hour is read.
        trails: dict[tuple[str, ...], list[tuple[datetime, Row | None]]] = defaultdict(list)
        for row in self.table.rows():
            self._file.rows += 1
            for tags, timer in self._groups(row):
                texts = (self.table.text(row, c) for t in tags for c in self._source(t).values)
                if not (written := timer.written(row, any(map(has_digits, texts)))):
                    continue
                repeated = clock.is_repeated(written)
                if clock.region and not written.tzinfo:
                    trail = trails[tags]
                    if not repeated and len(trail) > 3 and not any(r for _, r in trail[-4:]):
                        del trail[-1]
                    trail.append((written, row if repeated else None))
                if not repeated and self._take(row, tags, timer, written):
                    in_runs.add(row.number)
        for tags, trail in trails.items():
            in_runs.update(self._take_repeated(tags, trail))
        self._file.rows_in_runs += len(in_runs)
        self._check()

    def _source(self, tag: str) -> Source:
        return self._layout.sources["" if self._layout.tags else tag]

    def _groups(self, row: Row) -> Iterator[tuple[tuple[str, ...], Timer]]:
        """The tags that a row has readings of, grouped by their times."""
        if not self._layout.tags:
            for times, tags in self._by_times.items():
                yield tuple(tags), self._timers[times]
        elif tag := self._tag_named(self.table.text(row, self._layout.tags)):
            yield (tag,), self._timers[self._source(tag).times]

    def _find_tag(self, name: str) -> str | None:
        self.names.add(name)
        exact = [tag for tag in self._sensors if tag == name]
        whole = exact or [tag for tag in self._sensors if folded(tag) == folded(name)]
        found = whole or [tag for tag in self._sensors if folded(tag) in short_names(name)]
        if not found:
            return None
        self.names.add(tag := found[0])
        if folded(other := self._spellings.setdefault(tag, name)) != folded(name):
            raise InputError(
                f"{self.table.path}: both '{other}' and '{name}' could be tag {tag}. "
                "Write the whole name in the model."
            )
        return tag

    @property
    def has_tags(self) -> bool:
        """Whether it has any of the test's, within the runs or not."""
        return bool(self.channels or self._spellings)

    def _run_at(self, moment: datetime) -> str | None:
        return next((r.name for r in self._procedure.runs if r.start <= moment <= r.end), None)

    def _take(self, row: Row, tags: Sequence[str], timer: Timer, written: datetime) -> bool:
        """Add a row's readings, if they are within a run."""
        moment = timer.on_test_clock(row, written)
        if (run := self._run_at(moment)) is None:
            return False
        if written.tzinfo and not self._procedure.clock.zone:
            self._wall_clocks.note(run, written, self._file)
        units = self._layout.units
        for tag in tags:
            self._adder(tag, self.table.text(row, units).strip("-–") if units else "")(row, moment)
        return True

    def _take_repeated(
        self, tags: Sequence[str], trail: Sequence[tuple[datetime, Row | None]]
    ) -> Iterator[int]:
        timer = self._timers[self._source(tags[0]).times]
        folds = passes([moment for moment, _ in trail], [row is not None for _, row in trail])
        for (written, row), fold in zip(trail, folds, strict=True):
            if row and fold is None:
                both = (timer.on_test_clock(row, written.replace(fold=each)) for each in (0, 1))
                if any(self._run_at(moment) is not None for moment in both):
                    raise InputError(
                        f"{self.table.path}: row {row.number}: {written} comes twice as the clocks "
                        "go back, and the order of the rows does not show which is meant. Export "
                        "the times with their zone, or in UTC."
                    )
            elif row and self._take(row, tags, timer, written.replace(fold=fold or 0)):
                yield row.number

    def _new_adder(self, tag: str, own_unit: str) -> Callable[[Row, datetime], None]:
        """A function that adds a row's cell to the readings of a tag."""
        table, source, calibration = self.table, self._source(tag), self._sensors[tag].calibration
        columns = [replace(each, name=tag, unit=own_unit or each.unit) for each in source.values]
        readers = [table.numbers(column, None, calibration.unit) for column in columns]
        stated, logged = calibration.unit, columns[0].unit
        unit = logged if stated is None or (not stated and is_unit(logged)) else stated
        with within(f"{table.path}: column '{tag}'"):
            calibration.scale(unit)
            channel = join(self.channels, tag, unit)
        exclusions = [each for each in self._procedure.exclusions if tag in each.tags]

        def add(row: Row, moment: datetime) -> None:
            agreed = (f"agreed: {each.reason}" for each in exclusions if each.covers(tag, moment))
            doubts = filter(None, (flag.doubt(table, row) for flag in source.flags))
            reason, numbers = next(agreed, "") or next(doubts, ""), []
            for column, read in zip(columns, readers, strict=True):
                text = table.text(row, column)
                try:
                    number = read(row)
                except InputError:
                    is_formula = isinstance(row.cells[column.index], Unsaved)
                    if not reason and (row.fault or has_digits(text) or is_formula):
                        raise
                    number = None
                if number is None or (_OVERLOAD < abs(number) < 1e38):
                    reason = reason or (f"the log says '{text[:40]}'" if text else BLANK)
                else:
                    numbers.append(number)
            if not reason and numbers[0] > numbers[-1]:
                raise InputError(
                    f"{table.place(row, columns[0])}: its minimum is above its maximum. "
                    "Check that both columns belong to this tag."
                )
            mean = sum(numbers) / len(numbers) if len(numbers) == len(columns) else None
            channel.readings.append(Reading(moment, mean, self._origin, row.number, reason))

        return add

    def _check(self) -> None:
        remarks = list(self._layout.remarks)
        for tag, channel in self.channels.items():
            channel.readings.sort(key=lambda each: each.row)
            remarks.append(check_order(tag, channel.readings, self.table.path))
        reasons = {each.reason for channel in self.channels.values() for each in channel.readings}
        if "" not in reasons and (doubts := sorted(r for r in reasons if quality.DOUBTED in r)):
            remarks.append(
                f"no reading is used, because {doubts[0]}. If that means good, list it in "
                "[test.log] under good_quality."
            )
        self._file.remarks += filter(None, remarks)
