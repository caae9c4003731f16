"""[test.log]: what a log does not say about itself."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any

from heatbalance.errors import InputError
from heatbalance.schema.entries import Entries
from heatbalance.schema.fields import (
    Name,
    SomeNames,
    Written,
    list_of,
    one_of,
    quantity,
    trimmed,
    whole_number,
)
from heatbalance.schema.messages import at
from heatbalance.tables import limits, timestamps
from heatbalance.units.uncertainty import DURATION


def _shift(seconds: float) -> timedelta:
    if abs(seconds) > 366 * 86_400:
        raise InputError("the shift is more than a year. Check the number and unit.")
    return timedelta(seconds=seconds)


class LogEntries(Entries):
    """How to read a log, where it does not show that itself."""

    file: Name = ""
    """The name of the files that this is for, perhaps with *. By default it is for all."""
    sheet: SomeNames = ()
    """The sheets to read. By default, all that have a tag."""
    header_row: Annotated[int, whole_number(1, limits.MAX_TABLE_ROWS)] | None = None
    """The row with the columns' names."""
    time: Annotated[tuple[str, ...], list_of(trimmed, most=2)] = ()
    """The column of times; or that of the date and that of the time of day."""
    tag: Name = ""
    """The column that names the tag, where each row is one reading."""
    value: Name = ""
    """The column of the readings, where each row is one reading."""
    unit: Name = ""
    """The column of their units, where each row is one reading."""
    quality: SomeNames = ()
    """The columns that say whether a reading is good."""
    good_quality: SomeNames = ()
    """Further codes that mean good."""
    date_order: Annotated[str, one_of(*timestamps.ORDERS)] | None = None
    """The order of day, month and year."""
    day: Written = None
    """The date, if the log has only times of day."""
    shift: Annotated[Any, quantity(DURATION).then(_shift)] = timedelta()
    """What to add to the log's times."""
    decimal: Name = ""
    """The decimal mark."""
    encoding: Name = ""
    """The code page, such as cp1251."""

    def check(self) -> None:
        self.options  # noqa: B018

    @property
    def options(self) -> dict[str, Any]:
        """The fields of `LogOptions` that it sets."""
        found = {key: getattr(self, key) for key in self.model_fields_set - {"file"}}
        if self.sheet:
            found["sheet"] = tuple(dict.fromkeys(self.sheet))
        if self.good_quality:
            found["good_quality"] = tuple(code.lower() for code in self.good_quality)
        if self.day is not None:
            with at("day"):
                found["day"] = timestamps.parse_timestamp(self.day, self.date_order).date()
        return found

    def matches(self, path: Path) -> bool:
        """Whether it is for this file."""
        name, pattern = path.name.casefold(), self.file.casefold()
        return pattern in ("", name) or fnmatchcase(name, pattern)


@dataclass(frozen=True)
class LogOptions:
    """How to read one file."""

    sheet: tuple[str, ...] = ()
    header_row: int | None = None
    time: tuple[str, ...] = ()
    tag: str = ""
    value: str = ""
    unit: str = ""
    quality: tuple[str, ...] = ()
    good_quality: tuple[str, ...] = ()
    date_order: str | None = None
    day: date | None = None
    shift: timedelta = timedelta()
    decimal: str = ""
    encoding: str = ""


def options_for(rules: Sequence[LogEntries], path: Path) -> LogOptions:
    """The options for all files, and over them those for this one."""
    found = LogOptions()
    for rule in sorted(rules, key=lambda rule: bool(rule.file)):
        found = replace(found, **rule.options) if rule.matches(path) else found
    return found
