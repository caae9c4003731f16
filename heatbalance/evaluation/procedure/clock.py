"""The test's clock, on which the runs and all logs are compared."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

from heatbalance.errors import InputError
from heatbalance.tables import timestamps, zones


def offset_named(text: str) -> tzinfo:
    """The zone of "+02:00"."""
    match = re.fullmatch(r"(?:UTC|GMT|Z)?\s*(?:([-+−])(0?\d|1[0-4])(?::?([0-5]\d))?)?", text)
    if not match:
        raise InputError(f'\'{text:.60}\' is not an offset such as "+02:00" or "-05:00".')
    offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
    return timezone(offset if match[1] == "+" else -offset)


class Clock:
    """Puts all times on one clock, without a zone, which never steps.

    That is the stated `offset`, or else the one that holds at the first time in the model file.
    Times that have no zone are in the `region`, with its summer time, or at the `offset`.
    """

    def __init__(
        self, offset: tzinfo | None = None, region: ZoneInfo | None = None, order: str | None = None
    ) -> None:
        self.zone, self.region, self._order = offset, region, order
        self._stated, self._set = bool(offset or region), bool(offset)

    def is_repeated(self, moment: datetime) -> bool:
        """Whether a time without a zone lies in the hour that the region goes through twice."""
        if moment.tzinfo or not self.region:
            return False
        first, second = (self.region.utcoffset(moment.replace(fold=fold)) for fold in (0, 1))
        return first is not None and second is not None and first > second

    def local(self, moment: datetime) -> datetime:
        """A moment on the test's clock."""
        if self.region and not moment.tzinfo:
            moment = moment.replace(tzinfo=self.region)
        elif moment.tzinfo and (usual := self.region or self.zone):
            moment = zones.settled(moment, usual)
        if not self._set:
            offset = moment.utcoffset()
            self.zone, self._set = None if offset is None else timezone(offset), True
        if not self._stated and (moment.tzinfo is None) != (self.zone is None):
            raise InputError(
                f"{moment} has {'a' if moment.tzinfo else 'no'} time zone, unlike other times of "
                'the test. State the zone of those without one under [test]: utc_offset = "+02:00" '
                'or time_zone = "Europe/Berlin".'
            )
        return moment.astimezone(self.zone).replace(tzinfo=None) if moment.tzinfo else moment

    def logged(self, moment: datetime) -> datetime:
        """A log's time. If the runs have no zone, any but UTC is taken to be the plant's own."""
        if not self.zone and moment.utcoffset():
            return moment.replace(tzinfo=None)
        return self.local(moment)

    def read(self, given: Any, after: datetime | None = None) -> datetime:
        """A time in the model file. A time of day alone is the first one `after` another."""
        if after and timestamps.is_time_of_day(given):
            days = (after.date() + timedelta(days=count) for count in (-1, 0, 1, 2))
            moments = (timestamps.at_time_of_day(day, given) for day in days)
            both = (each.replace(fold=fold) for each in moments for fold in (0, 1))
            local = (self.local(each) if each.tzinfo or self.region else each for each in both)
            return min(each for each in local if each >= after).replace(fold=0)
        moment = timestamps.parse_timestamp(given, self._order)
        if ":" not in str(given) and not timestamps.has_time_of_day(moment):
            raise InputError("give the time of day too, as in 2026-06-17 10:00:00.")
        if self.is_repeated(moment):
            first, second = (moment.replace(tzinfo=self.region, fold=fold) for fold in (0, 1))
            raise InputError(
                f"{moment} comes twice, as the clocks go back. Write {first.isoformat()} for the "
                f"first time, or {second.isoformat()} for the second."
            )
        return self.local(moment)
