"""Dates and times as loggers, historians and spreadsheets spell them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache

from heatbalance.errors import InputError, listing, refuse_unknown
from heatbalance.tables import zones
from heatbalance.tables.cells import Cell, as_text

ORDERS = ("dmy", "mdy", "ymd")

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, None)
}
_CLOCK = re.compile(
    r"(?:^|(?<=[\sT_,])|(?<=\d{4}[:-]))(?P<h>\d\d?):(?P<m>\d\d)"
    r"(?::(?P<s>\d\d)(?:[.,:](?P<fraction>\d+))?)?\s*(?:(?P<half>[ap])\.?m\.?)?"
    rf"\s*\(?(?P<zone>Z|{zones.NAMES}|[a-z]+/[a-z_/-]+)?"
    r"\s*(?:(?P<sign>[-+])(?P<zh>\d\d?):?(?P<zm>\d\d)?(?:\s*[(\[]?[a-z][a-z_/ ]+\]?)?)?\)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")
_DATE = re.compile(r"(\d+|[a-z]+)[-/., ]+(\d\d?|[a-z]+)[-/., ]+(\d+)\.?")
_SERIAL_EPOCH = datetime(1899, 12, 30)
_SERIALS = (20_000, 80_000)  # 1954 to 2119
_UNIX_SECONDS = (9e8, 4.2e9)  # 1998 to 2103
_COMPACT = re.compile(r"((?:19|20)\d{6})[ _]?(\d\d)(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"^(\w{3} \w{3} \d\d?) (\d\d:.*) (\d{4})$")  # Wed Jun 17 10:00:00 2026


def _cut(text: str) -> tuple[str, re.Match[str] | None]:
    """The date and the time of day in a timestamp."""
    text = _YEAR_LAST.sub(r"\1 \3 \2", " ".join(text.split()))
    if compact := _COMPACT.fullmatch(text):
        text = compact.expand(r"\1 \2:\3:\4")
    clock = _CLOCK.search(text) if len(text) < 80 else None
    return (text[: clock.start()].rstrip(" T_,:-") if clock else text), clock


@lru_cache(maxsize=256)
def _dates(text: str) -> dict[str, date]:
    """What a date means to someone who writes in each order; "" is for one who does not say."""
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", _WEEKDAY.sub("", text.lower()))
    text = re.sub(r"^(\d\d?)([a-z]{3})(\d+)$", r"\1 \2 \3", text)
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    if not (match := _DATE.fullmatch(text)):
        return {}
    found = {}
    for order in ORDERS:
        year, month, day = (match[order.index(part) + 1] for part in "ymd")
        # Nobody writes 2026-21-12, or puts a month's name in the place of the day.
        if len(year) in (2, 4) and len(day) <= 2:
            with suppress(ValueError):
                century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
                found[order] = date(century + int(year), _MONTHS.get(month) or int(month), int(day))
    named = not (match[1] + match[2]).isdigit()
    if found and (named or len(match[1]) == 4):
        return {**dict.fromkeys(("", *ORDERS), next(iter(found.values()))), **found}
    return found


def _likely_orders(text: str) -> dict[str, date]:
    """The readings of a date that someone might mean without saying so."""
    dates = _dates(text)
    if "" in dates:
        return dict.fromkeys(ORDERS, dates[""])
    return {order: day for order, day in dates.items() if order != "ymd" or "-" in text}


def _ambiguous(text: str, readings: dict[str, date]) -> InputError:
    choices = (f"{day.day} {day:%B %Y} ({order})" for order, day in readings.items())
    return InputError(f"'{text}' could be {listing(choices, 'or')}. State the order of the date.")


def order_of(cells: Iterable[Cell]) -> str | None:
    """The one order of day, month and year that fits a column; None if it makes no difference."""
    possible = set(ORDERS)
    days = dict.fromkeys(_cut(cell)[0] for cell in cells if isinstance(cell, str))
    readings = {text: found for text in days if (found := _likely_orders(text))}
    for text, found in readings.items():
        if not possible & set(found):
            raise InputError(
                f"'{text}' has its day and month in another order than earlier rows. "
                "Write all dates in one order."
            )
        possible &= set(found)
    doubtful = {text: found for text, found in readings.items() if "" not in _dates(text)}
    for text, found in doubtful.items():
        if len({found[order] for order in possible}) > 1:
            raise _ambiguous(text, {order: found[order] for order in sorted(possible)})
    return min(possible) if doubtful else None


def _on_day(day: date, clock: re.Match[str] | None) -> datetime:
    midnight = datetime.combine(day, time())
    if not clock:
        return midnight
    hours, minutes, seconds = int(clock["h"]), int(clock["m"]), int(clock["s"] or 0)
    latest = 12 if clock["half"] else 23 if minutes or seconds else 24
    if minutes > 59 or seconds > 59 or hours > latest:
        raise InputError(f"'{clock[0]}' is not a time of day.")
    if clock["half"]:
        hours = hours % 12 + (12 if clock["half"] in "pP" else 0)
    if clock["zone"] and not clock["sign"] and clock["zone"] not in "zZ":
        midnight = midnight.replace(tzinfo=zones.named(clock["zone"]))
    elif clock["zone"] or clock["sign"]:
        offset = timedelta(hours=int(clock["zh"] or 0), minutes=int(clock["zm"] or 0))
        if offset > timedelta(hours=14):
            raise InputError(f"'{clock[0]}' has an offset from UTC of more than 14 hours.")
        midnight = midnight.replace(tzinfo=timezone(-offset if clock["sign"] == "-" else offset))
    fraction = float(f"0.{clock['fraction'] or 0}")
    return midnight + timedelta(hours=hours, minutes=minutes, seconds=seconds + fraction)


def _days(cell: Cell, low: float, high: float) -> timedelta | None:
    """A spreadsheet's count of days, to the second if it is within its own rounding of one."""
    digits = as_text(cell).strip().replace(",", ".")
    if not re.fullmatch(r"\d+(\.\d+)?(e-\d+)?", digits) or not low <= float(digits) < high:
        return None
    seconds = float(digits) * 86_400
    rounding = max(86_400 * 10.0 ** -len(digits.partition(".")[2]), 1e-3)
    return timedelta(seconds=round(seconds, 0 if abs(seconds - round(seconds)) < rounding else 3))


def _unix_time(cell: Cell) -> datetime | None:
    """Seconds since 1970 in UTC; or milliseconds, microseconds or nanoseconds, by their size."""
    digits = as_text(cell).strip().replace(",", ".")
    if not re.fullmatch(r"\d{9,19}(\.\d+)?", digits):
        return None
    readings = (float(digits) / 1000**power for power in range(4))
    seconds = next((each for each in readings if _UNIX_SECONDS[0] < each < _UNIX_SECONDS[1]), None)
    return datetime.fromtimestamp(round(seconds, 3), UTC) if seconds else None


def parse_timestamp(text: Cell, order: str | None = None) -> datetime:
    """A date with or without its time. `order` is "dmy", "mdy" or "ymd", where that is in doubt."""
    refuse_unknown([order] if order else [], ORDERS, "date order")
    if isinstance(text, date):
        return text if isinstance(text, datetime) else datetime.combine(text, time())
    if (days := _days(text, *_SERIALS)) is not None:
        return _SERIAL_EPOCH + days
    if moment := _unix_time(text):
        return moment
    written = as_text(text).strip()
    day, clock = _cut(written)
    readings = _likely_orders(day)
    if order and _dates(day):
        if order not in _dates(day):
            raise InputError(f"'{written}' is not a date in the order {order}.")
        readings = {order: _dates(day)[order]}
    if len(set(readings.values())) > 1:
        raise _ambiguous(day, readings)
    try:
        if readings:
            return _on_day(next(iter(readings.values())), clock)
        if re.match(r"\d{4}-?\d\d-?\d\dT", written):
            return datetime.fromisoformat(written)
    except InputError:
        raise
    except (ValueError, OverflowError):
        pass
    raise InputError(f"'{written[:80]}' is not a date and time, such as 2026-12-21 14:30:00.")


def at_time_of_day(day: date, cell: Cell) -> datetime:
    """The moment on `day` that a cell with a time of day names."""
    if isinstance(cell, datetime):  # A spreadsheet may hide the date of a cell shown as a time.
        return datetime.combine(day, cell.timetz())
    if (fraction := _days(cell, 0, 1)) is not None:
        return datetime.combine(day, time()) + fraction
    if not is_time_of_day(cell):
        raise InputError(f"'{as_text(cell).strip()[:80]}' is not a time of day, such as 14:30:00.")
    return _on_day(day, _cut(as_text(cell))[1])


def is_time_of_day(cell: Cell) -> bool:
    """Whether a cell holds a time and no date."""
    day, clock = _cut(as_text(cell))
    return bool(clock) and not day


def has_time_of_day(cell: Cell) -> bool:
    """Whether a cell holds a time other than midnight, with or without a date."""
    clock = _cut(as_text(cell))[1]
    return bool(clock and re.search("[1-9]", clock[0]))


def is_date(cell: Cell) -> bool:
    """Whether a cell holds a date, in whatever order, with or without a time."""
    if not isinstance(cell, str):
        return isinstance(cell, date) or (isinstance(cell, int) and is_date(str(cell)))
    day, clock = _cut(cell)
    spelt = len(day) < 40 and (clock or not day.isdigit())
    return bool(re.match(r"\d{8}T\d", day) or (spelt and _dates(day)))


def mentions_date(text: str) -> bool:
    """Whether a title has a date in it."""
    return bool(re.search(r"\d[-/. ]+(?:\d\d?|[A-Za-z]{3,9})[-/., ]+\d\d|\d, \d{4}", text))


def is_counted(cell: Cell) -> bool:
    """Whether a cell holds a number that could be a date: 46377.5, 1797863400 or 20261221."""
    digits = as_text(cell).strip()
    is_compact = digits.isdigit() and len(digits) == 8 and bool(_dates(digits))
    return is_compact or _days(cell, *_SERIALS) is not None or _unix_time(cell) is not None
