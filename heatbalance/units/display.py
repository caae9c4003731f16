"""Showing values to people, in the system of units that they chose."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from heatbalance.units.kinds import PRESSURE, PRESSURE_DIFFERENCE, Kind
from heatbalance.units.values import difference_of, from_si

Amount = tuple[float, Kind]

_LOW_PRESSURE, _SMALL_DROP = 1.1e5, 1e4
"""In Pa: up to a high barometer, and up to the loss in a duct."""


def readable(kind: Kind, size: float) -> Kind:
    """A kind with the units in which the trade reads a value of this size, given in SI.

    A back pressure, a barometer or a duct's loss is not read in bar or psi.
    """
    if kind.is_shown_as(PRESSURE) and abs(size) < _LOW_PRESSURE:
        return replace(kind, si="mbar", us="inHg")
    if kind.is_shown_as(PRESSURE_DIFFERENCE) and abs(size) < _SMALL_DROP:
        return replace(kind, si="mbar", us="inH2O")
    return replace(kind, us=kind.us_in_reports) if kind.us_in_reports else kind


def readable_for(kind: Kind, values: Iterable[float | None]) -> Kind:
    """As `readable`, for values that share a unit. Those that are None or NaN do not count."""
    sizes = (abs(value) for value in values if value is not None and not math.isnan(value))
    return readable(kind, max(sizes, default=math.inf))


def readable_change(kind: Kind, size: float) -> Kind:
    """As `readable`, for a difference or a tolerance of this size in a quantity of `kind`."""
    if kind == PRESSURE:
        is_small = abs(size) < _LOW_PRESSURE / 100
        return difference_of(readable(kind, 0.0) if is_small else kind)
    return readable(difference_of(kind), size)


def format_number(number: float, digits: int = 6) -> str:
    """A number to `digits` significant figures, grouped in thousands, without an exponent."""
    if not math.isfinite(number):
        return "–"
    if number == 0:
        return "0"
    if not 1e-5 <= abs(number) < 1e13:
        return f"{number:.{digits - 1}e}"
    return f"{number:,.{max(digits - 1 - math.floor(math.log10(abs(number))), 0)}f}"


def without_noise(value: float, kind: Kind) -> float:
    """A value for display: zero if it is only what rounding left over."""
    return 0.0 if abs(value) < 1e-11 * kind.small else value


def format_value(value: float, kind: Kind, system: str = "si", digits: int = 6) -> str:
    """A value with its display unit, for a message."""
    name = kind.shown_in(system)
    number = float(f"{from_si(without_noise(value, kind), name, kind):.{digits}g}")
    text = f"{number:,.0f}" if 1e6 <= abs(number) < 1e13 else f"{number:g}"
    return f"{text} {name}".strip()


class Message(str):
    """A sentence in SI units that can also be shown in US ones."""

    us: str

    def __new__(cls, si: str, us: str | None = None) -> "Message":
        made = super().__new__(cls, si)
        made.us = si if us is None else us
        return made

    def __radd__(self, start: str) -> "Message":
        """Words can be put in front of it, as they are of an error, without losing either form."""
        return Message(f"{start}{self}", f"{start}{self.us}")


def worded(text: str, system: str) -> str:
    """A message in the "si" or "us" system."""
    return text.us if system == "us" and isinstance(text, Message) else str(text)


def value_message(template: str, *amounts: Amount) -> Message:
    """`template`, with an amount to six digits in place of each {}."""
    first, *rest = template.split("{}", len(amounts))
    parts: list[str | Amount] = [first]
    for amount, words in zip(amounts, rest, strict=True):
        parts += [amount, words]
    return message(*parts, digits=6)


def without_figures(text: str) -> str:
    """A message less its numbers, so that the same warning is known again at another point."""
    return re.sub(r"(?<![\w.])[-+−]?\d[\d.,e+-]*", "", text)


def message(*parts: str | Amount, digits: int = 3) -> Message:
    """Words and SI amounts as a sentence, which can be shown in either system of units."""

    def text(part: str | Amount, system: str) -> str:
        if isinstance(part, str):
            return worded(part, system)
        return format_value(*part, system, digits)

    return Message(*("".join(text(part, system) for part in parts) for system in ("si", "us")))
