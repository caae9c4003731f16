"""Which cells of a table are the readings of which tag, with their times and their flags.

A wide table has a column for each tag. A long one has a row for each reading, which names its tag.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from heatbalance.errors import InputError, listing
from heatbalance.evaluation.logs import quality
from heatbalance.evaluation.logs.clocks import Clocks, Times
from heatbalance.evaluation.logs.columns import NUMBERS, TIMES, Described, Holds, describe, plain
from heatbalance.evaluation.logs.quality import Flag
from heatbalance.evaluation.logs.readings import NoReadingsError
from heatbalance.evaluation.procedure.log_options import LogOptions
from heatbalance.tables.cells import as_text
from heatbalance.tables.layout import folded, short_names
from heatbalance.tables.reader import Column, Table

# The headings of a long table, each in order of preference.
_TAG = (
    *("tag", "tagname", "tagid", "point", "pointname", "pointid", "channel", "name", "signal"),
    *("varname", "datasource", "tagpath", "path", "variable", "itemid", "item", "attribute"),
)
_VALUE = (
    *("value", "reading", "val", "varvalue", "iptrendvalue", "vvalue", "realvalue"),
    *("avg", "average", "mean"),
)
_UNIT = ("unit", "units", "uom", "engunits", "eu", "ipengunits", "unitsofmeasure")
LONG_HEADINGS = (*_TAG, *_VALUE, "data source", "ip_trend_value")


@dataclass(frozen=True)
class Source:
    """Where readings stand: in one column, or as a minimum and a maximum in two."""

    values: tuple[Column, ...]
    times: Times
    flags: tuple[Flag, ...]


@dataclass
class LogLayout:
    """A wide table has `sources` by tag. A long one has one, under "", and a column of `tags`."""

    sources: dict[str, Source] = field(default_factory=dict)
    tags: Column | None = None
    units: Column | None = None
    remarks: list[str] = field(default_factory=list)
    names: set[str] = field(default_factory=set)
    """Of its columns, apart from those of times."""


def layout_of(
    table: Table, tags: Collection[str], options: LogOptions, near: datetime
) -> LogLayout:
    """Where a table has these tags. Without any of them, it has no sources."""
    return _Planner(table, tags, options, near).plan()


class _Planner:
    def __init__(
        self, table: Table, tags: Collection[str], options: LogOptions, near: datetime
    ) -> None:
        self.table, self.tags, self.options = table, tags, options
        self.columns = describe(table, {folded(tag) for tag in tags}, near)
        self.headings = {plain(each.column.name): each for each in reversed(self.columns)}
        self.layout = LogLayout(names={c.column.name for c in self.columns if c.holds not in TIMES})
        self.accounted_for: list[Described] = []

    def plan(self) -> LogLayout:
        groups = {} if self.options.tag else {tag: self._columns_of(tag) for tag in self.tags}
        groups = {tag: group for tag, group in groups.items() if group}
        whole_table = not groups
        if whole_table:
            groups = self._long() or self._named_by_sheet()
        if not groups:
            return self.layout
        if not any(each.sample for each in self.columns):
            raise NoReadingsError(f"{self.table.path}: has a header, but no readings under it.")
        wanted = {each.column.index for group in groups.values() for each in group}
        clocks = Clocks(self.table, self.columns, wanted, self.options, shared=whole_table)
        for tag, group in groups.items():
            values = self._values(tag, group)
            flags = self._flags_for_all() if whole_table else self._flags_of(values[0], clocks)
            columns = tuple(each.column for each in values)
            self.layout.sources[tag] = Source(columns, clocks.of(values[0]), tuple(flags))
        self.accounted_for += clocks.accounted_for
        if not whole_table:
            self.accounted_for += self._of_other_tags(wanted)
        self._remark_on_the_rest()
        return self.layout

    def _stated(self, name: str, usual: Sequence[str]) -> Described | None:
        if name:
            return self.columns[self.table.column(name).index]
        return next((self.headings[word] for word in usual if word in self.headings), None)

    def _lone_values(self) -> list[Described]:
        value = self._stated(self.options.value, _VALUE)
        extremes = (each for each in self.columns if each.holds in (Holds.MINIMA, Holds.MAXIMA))
        return [replace(value, holds=Holds.VALUES)] if value else list(extremes)

    def _long(self) -> dict[str, list[Described]]:
        tags, values = self._stated(self.options.tag, _TAG), self._lone_values()
        if self.options.tag and not values:
            raise InputError(
                f"{self.table.path}: no column of values was found. State which column holds the "
                "values."
            )
        if not (tags and values):
            return {}
        units = self._stated(self.options.unit, _UNIT)
        self.layout.tags, self.layout.units = tags.column, units.column if units else None
        self.layout.names = set()
        return {"": values}

    def _named_by_sheet(self) -> dict[str, list[Described]]:
        """A sheet for each tag, with columns such as Time and Value."""
        named = [tag for tag in self.tags if folded(tag) == folded(self.table.sheet)]
        return dict.fromkeys(named, values) if (values := self._lone_values()) else {}

    def _columns_of(self, tag: str) -> list[Described]:
        """By its exact name; else in any letter case and spacing; else by a short name."""
        tests: list[Callable[[str], bool]] = [
            lambda name: name.strip() == tag.strip(),
            lambda name: folded(name) == folded(tag),
            lambda name: folded(tag) in short_names(name),
        ]
        numbers = [each for each in self.columns if each.holds in NUMBERS]
        groups = (
            [c for c in numbers if test(c.subject) or test(c.column.header)] for test in tests
        )
        return next(filter(None, groups), [])

    def _values(self, tag: str, group: Sequence[Described]) -> list[Described]:
        """A tag's own values; or else its minima and maxima."""
        own = [each for each in group if each.holds is Holds.VALUES]
        chosen = [each for each in own if not each.word] or own or list(group)
        if len({each.holds for each in chosen}) < len(chosen):
            places = listing(str(each.column.index + 1) for each in chosen)
            raise InputError(f"{self.table.path}: columns {places} are each '{tag}'. Keep one.")
        if len(chosen) == 2:
            self._remark(
                "it has a minimum and a maximum in place of a reading. Their mean is used."
            )
            chosen.sort(key=lambda each: each.holds is Holds.MAXIMA)
            unit = chosen[0].column.unit or chosen[1].column.unit
            if chosen[1].column.unit not in ("", unit):
                raise InputError(
                    f"{self.table.path}: the minimum and the maximum of '{tag}' have different "
                    "units. Export them in one unit."
                )
            chosen = [replace(each, column=replace(each.column, unit=unit)) for each in chosen]
        elif not own:
            extremes = chosen[0].holds.name.lower()
            self._remark(f"{tag or 'each tag'} has only its {extremes}, which are used.")
        self.accounted_for += [self.columns[each.column.index] for each in chosen]
        return chosen

    def _flags(self) -> list[Described]:
        return [each for each in self.columns if each.holds is Holds.FLAGS]

    def _understood(self, found: Sequence[Described], *, of_the_tag: bool) -> Iterator[Flag]:
        stated = self.options.good_quality
        for each in found:
            flag = quality.flag_of(each.column, each.word, self.headings, stated)
            sample = [as_text(cell).strip() for cell in each.sample]
            if self.options.quality or quality.is_understood(
                flag, each.word, sample, of_the_tag=of_the_tag
            ):
                self.accounted_for.append(each)
                yield flag

    def _stated_flags(self) -> list[Described]:
        """Every column with a name under `quality`, since each tag may have one of that name."""
        names = {folded(name) for name in self.options.quality}
        found = [
            c for c in self.columns if names & {folded(c.column.name), folded(c.column.header)}
        ]
        for name in self.options.quality if not found else ():
            self.table.column(name)
        return found

    def _flags_for_all(self) -> Iterator[Flag]:
        found = self._stated_flags() or self._flags()
        return self._understood(found, of_the_tag="quality" not in self.headings)

    def _flags_of(self, reading: Described, clocks: Clocks) -> Iterator[Flag]:
        """Those that name the tag; or else the nameless ones that stand next after it."""
        flags = self._stated_flags() or self._flags()
        own = [c for c in self._flags() if plain(c.subject) in _spellings(reading)]
        own = [each for each in own if each in flags]
        yield from (understood := list(self._understood(own, of_the_tag=True)))
        if not understood:
            stated = self.options.quality
            bare = [c for c in flags if not c.subject or (stated and not self._has_owner(c))]
            yield from self._understood(self._beside(reading, bare, clocks), of_the_tag=False)

    def _has_owner(self, flag: Described) -> bool:
        readings = (each for each in self.columns if each.holds in NUMBERS)
        return any(plain(flag.subject) in _spellings(each) for each in readings)

    def _stand_first(self, flags: Sequence[Described]) -> bool:
        """Whether each of these flags stands before its readings, and not after them."""
        numbers = (c for c in self.columns if c.holds in NUMBERS and c not in flags)
        places = [each.column.index for each in numbers if not _is_counter(each)]
        first, last = (flags[0].column.index, flags[-1].column.index) if flags else (0, 0)
        return bool(flags and places) and first < places[0] and last < places[-1]

    def _beside(
        self, reading: Described, flags: Sequence[Described], clocks: Clocks
    ) -> list[Described]:
        """The next flags to its right; or to its left, where the flags stand first."""
        place, leading = reading.column.index, self._stand_first(flags)
        outward = self.columns[:place][::-1] if leading else self.columns[place + 1 :]
        own_times, found = clocks.of(reading).parts, list[Described]()
        for each in outward:
            if each in flags:
                found.append(each)
            elif found or (each in clocks.accounted_for and each not in own_times):
                break
        return found

    def _of_other_tags(self, wanted: Collection[int]) -> list[Described]:
        """The flags and extremes of tags that the test does not read."""
        ours = {name for index in wanted for name in _spellings(self.columns[index])}
        found, last = [], None
        leading = self._stand_first([each for each in self._flags() if not each.subject])
        for each in reversed(self.columns) if leading else self.columns:
            last = each if each.holds in NUMBERS else last
            named = each.subject and (each.holds in NUMBERS or self._has_owner(each))
            owner = each.subject if named else "" if each.subject or not last else last.subject
            if owner and plain(owner) not in ours and each.holds in (Holds.FLAGS, *NUMBERS):
                found.append(each)
        return found

    def _remark(self, text: str) -> None:
        if text not in self.layout.remarks:
            self.layout.remarks.append(text)

    def _remark_on_the_rest(self) -> None:
        """No column of times, flags or extremes is passed over in silence."""
        kinds = {
            "times": (*TIMES, Holds.OTHER_TIME, Holds.SECONDS),
            "flags": (Holds.FLAGS,),
            "a minimum or a maximum": (Holds.MINIMA, Holds.MAXIMA),
        }
        rest = [each for each in self.columns if each not in self.accounted_for and each.sample]
        for what, holds in kinds.items():
            if titles := list(dict.fromkeys(each.title for each in rest if each.holds in holds)):
                many = len(titles) > 1
                cure = " To use flags, set quality and good_quality in [test.log]."
                self._remark(
                    f"column{'s' * many} {listing(titles, most=6)} "
                    f"{'hold' if many else 'holds'} {what}, and {'were' if many else 'was'} not "
                    f"used.{cure * (what == 'flags')}"
                )


def _spellings(reading: Described) -> set[str]:
    """What a column of flags may call these readings."""
    return {plain(name) for name in (reading.subject, *short_names(reading.subject))} - {""}


def _is_counter(each: Described) -> bool:
    """Whether a column only numbers the rows."""
    return plain(each.column.name) in ("scan", "record", "no", "row", "index", "sample", "#")
