"""Gathers each tag's readings within the runs, from any number of logs."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import combinations
from pathlib import Path

from heatbalance.errors import InputError, listing, refuse_unknown, suggestion, within
from heatbalance.evaluation.logs.layout import LONG_HEADINGS, LogLayout, layout_of
from heatbalance.evaluation.logs.readings import Log, LogFile, NoReadingsError, Reading
from heatbalance.evaluation.logs.scanning import Scan, join, sensors_of
from heatbalance.evaluation.logs.timing import WallClocks
from heatbalance.evaluation.procedure.log_options import LogOptions, options_for
from heatbalance.evaluation.procedure.section import Procedure
from heatbalance.examples import FOLDER
from heatbalance.tables.layout import folded
from heatbalance.tables.reader import Table, read_tables

# The table reader asks for these to be stated; here is how.
_HOW_TO_STATE = {
    "State the order": 'date_order = "dmy" or "mdy"',
    "State the decimal": 'decimal = "." or ","',
    "State the day": "day = 2026-06-17",
    "State which sheet": 'sheet = "NAME", or a list of names',
    "state its encoding": 'encoding = "NAME"',
    "State which column holds the values": 'value = "NAME OF THE COLUMN"',
    "State the header's row": 'header_row = 12; or tag, time and value = "NAME OF THE COLUMN"',
    "State which column counts": 'time = "NAME OF THE COLUMN"',
    "no column holds times": 'time = "NAME OF THE COLUMN"',
}


def log_path(name: str | os.PathLike[str]) -> Path:
    """The file, or the log that `example:NAME.csv` names."""
    if not (text := os.fspath(name)).startswith("example:"):
        return Path(text)
    wanted = text.removeprefix("example:").removesuffix(".csv") + ".csv"
    refuse_unknown([wanted], sorted(path.name for path in FOLDER.glob("*.csv")), "example log")
    return FOLDER / wanted


def read_logs(procedure: Procedure, paths: Iterable[Path]) -> Log:
    """Read each file once. Every tag must be in one of them, and every run must have readings."""
    files = list({path.resolve(): path for path in paths}.values())
    if not files:
        raise InputError("name at least one file of readings.")
    for rule in procedure.logs:
        if not any(map(rule.matches, files)):
            raise InputError(
                f"[test.log] has options for '{rule.file}', which matches none of "
                f"{listing(path.name for path in files)}."
            )
    gatherer = _Gatherer(procedure)
    with _saying_how():
        for path in files:
            gatherer.read(path)
    return gatherer.finish()


@contextmanager
def _saying_how() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        for words, entry in _HOW_TO_STATE.items():
            if words in str(error):
                error.args = (f"{error} In the model's [test.log]: {entry}.",)
        raise


class _Gatherer:
    def __init__(self, procedure: Procedure) -> None:
        self.procedure, self.log, self.wall_clocks = procedure, Log(), WallClocks()
        self.sensors = sensors_of(procedure)
        self.names_seen: set[str] = set()

    def read(self, path: Path) -> None:
        options = options_for(self.procedure.logs, path)
        self.log.files.append(file := LogFile(path))
        found = [
            each for name in options.sheet or [None] for each in self._laid_out(file, name, options)
        ]
        scans = []
        for table, layout in found:
            origin = f"{path.name}, sheet {table.sheet}" if len(found) > 1 else path.name
            scan = Scan(table, layout, self.procedure, options, file, origin, self.wall_clocks)
            scan.read()
            self.names_seen |= scan.names
            scans += [scan] * scan.has_tags
        if not scans:
            raise InputError(
                f"{path}: has none of the tags, such as {listing(self.sensors, most=3)}. "
                f"It has {listing(sorted(filter(None, self.names_seen)), most=8) or 'no names'}. "
                "State the header's row or its columns, if the wrong row was taken as the header."
            )
        if not options.sheet:
            _keep_sheets_apart(scans, file)
        for scan in scans:
            for tag, channel in scan.channels.items():
                with within(f"{path}: column '{tag}'"):
                    join(self.log.channels, tag, channel.unit).readings += channel.readings
        file.untimed, file.remarks = sorted(set(file.untimed)), list(dict.fromkeys(file.remarks))

    def _laid_out(
        self, file: LogFile, sheet: str | None, options: LogOptions
    ) -> list[tuple[Table, LogLayout]]:
        """The tables of a file that may have readings. A sheet of notes may name tags too."""

        def tables(expect: Iterable[str]) -> dict[str, Table]:
            reading = options.decimal or None, options.encoding or None, options.header_row
            return {table.sheet: table for table in read_tables(file.path, expect, sheet, *reading)}

        stated = [name for name in (options.tag, options.value) if name]
        found, failures = [], {}
        for name, table in tables(stated if options.tag else self.sensors).items():
            try:
                layout = self._layout(table, options)
                if not layout.sources:  # The header of a long table names no tag.
                    with suppress(InputError):
                        table = tables([*stated, *LONG_HEADINGS]).get(name, table)
                    layout = long if (long := self._layout(table, options)).sources else layout
            except NoReadingsError as error:
                failures[name] = error
                continue
            self.names_seen |= layout.names
            found += [(table, layout)] * bool(layout.sources)
        if failures and not found:
            raise next(iter(failures.values()))
        file.remarks += [
            f"sheet '{name}' has no timed readings, and was not used." for name in failures
        ]
        return found

    def _layout(self, table: Table, options: LogOptions) -> LogLayout:
        return layout_of(table, self.sensors, options, self.procedure.runs[0].start)

    def finish(self) -> Log:
        """The log, with each tag's readings in order of time, once each."""
        channels, files = self.log.channels, self.log.files
        times = {reading.time for each in channels.values() for reading in each.readings}
        for run in self.procedure.runs:
            if not any(map(run.holds, times)):
                spans = (f"{f.path.name} runs from {f.first} to {f.last}" for f in files)
                timed = (span for span, f in zip(spans, files, strict=True) if f.first <= f.last)
                raise InputError(
                    f"run {run.name}, from {run.start} to {run.end}, has no readings: "
                    f"{listing(timed) or 'no row has a time'}."
                )
        dropped = {t for e in self.procedure.exclusions if e.start == datetime.min for t in e.tags}
        seen = {folded(name) for name in self.names_seen}
        for tag in [tag for tag in self.sensors if tag not in channels]:
            if tag not in dropped and folded(tag) not in seen:
                names = sorted(name for name in self.names_seen - self.sensors.keys() if name)
                raise InputError(
                    f"tag {tag} is not in {listing((str(f.path) for f in files), 'or')}. "
                    + (suggestion(tag, names) if names else "Is a file missing?")
                )
        for tag, channel in channels.items():
            channel.readings = list(_once_each(tag, channel.readings))
        return self.log


def _keep_sheets_apart(scans: Sequence[Scan], file: LogFile) -> None:
    """Sheets may share out the tags or the hours. Two accounts of the same are not mixed."""
    ranked = sorted(scans, key=lambda scan: -len(scan.channels))
    sizes = {scan: len(scan.channels) for scan in scans}
    for better, other in combinations(ranked, 2):
        for tag in [tag for tag in other.channels if tag in better.channels]:
            if not _are_rivals(better.channels[tag].readings, other.channels[tag].readings):
                continue
            names = f"'{better.table.sheet}' and '{other.table.sheet}'"
            if sizes[better] == sizes[other]:
                raise InputError(
                    f"{file.path}: sheets {names} both have {tag} for the same time, with "
                    "different readings. State which sheet to read."
                )
            del other.channels[tag]
            file.remarks.append(f"sheets {names} both have {tag}. Only the first is used for it.")


def _are_rivals(one: Sequence[Reading], other: Sequence[Reading]) -> bool:
    """Whether two records differ in a time that both cover."""
    both = [{(r.time, r.number) for r in each if r.number is not None} for each in (one, other)]
    if not all(both):
        return False
    start, end = max(min(each)[0] for each in both), min(max(each)[0] for each in both)
    return any(start <= moment <= end for moment, _ in both[0] ^ both[1])


def _once_each(tag: str, readings: Sequence[Reading]) -> Iterator[Reading]:
    """Exports may overlap, but two values at one instant cannot be told apart."""
    kept: Reading | None = None
    for reading in sorted(readings, key=lambda r: (r.time, bool(r.reason))):
        if kept is None or reading.time != kept.time:
            yield (kept := reading)
        elif not reading.reason and reading.number != kept.number:
            raise InputError(
                f"{tag} has two values at {reading.time}: {kept.number} in row {kept.row} of "
                f"{kept.file}, and {reading.number} in row {reading.row} of {reading.file}. "
                "Export the times with their seconds. If the clocks changed, state the zone under "
                '[test]: time_zone = "Europe/Berlin".'
            )
