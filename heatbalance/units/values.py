"""From what a user typed to a coherent-SI float, and back for display."""

import math
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from numbers import Real
from typing import Any

from heatbalance.errors import InputError
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.registry import Dimension, is_unit, unit
from heatbalance.units.spellings import for_pint
from heatbalance.units.standard_volumes import in_plain_volumes

_GROUPING = " '’\u00a0\u202f\u2009"
_NUMBER = re.compile(
    rf"\s*([-+−]?(?:\d|[.,]\d)(?:[\d.,]|_(?=\d)|[{_GROUPING}](?=\d{{3}}(?!\d)))*"
    r"(?:[eE][-+−]?\d+)?)\s*(.*?)\s*",
    re.DOTALL,
)
_GROUPED = re.compile(
    rf"[-+]?(?:\d{{1,3}}(?:[{_GROUPING}]\d{{3}})+|\d+)"
    rf"(?:[.,](?:\d{{3}}[{_GROUPING}])*\d*)?(?:[eE][-+]?\d+)?"
)
_PLUS_MINUS = re.compile(r"±|\+/-|\+-")
_DIFFERENCES = (
    (kinds.TEMPERATURE, kinds.TEMPERATURE_DIFFERENCE),
    (kinds.PRESSURE, kinds.PRESSURE_DIFFERENCE),
)


@dataclass(frozen=True)
class Value:
    """A coherent-SI value, with its 95 % uncertainty if it is a measurement."""

    si: float
    uncertainty: float | None = None


@dataclass(frozen=True)
class Tolerance:
    """An uncertainty or a limit. `size` is in SI, or a share of the reading if it is `relative`."""

    size: float
    relative: bool = False

    def of(self, reading: float) -> float:
        """Its amount at this reading."""
        return self.size * abs(reading) if self.relative else self.size


def parse_number(text: str, *, comma_groups: bool = False) -> float:
    """A number with either decimal mark; `comma_groups` settles "2,415" as thousands."""
    digits = text.strip().replace("−", "-")
    if _GROUPED.fullmatch(digits):
        digits = re.sub(f"[{_GROUPING}]", "", digits)
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits) and not comma_groups:
        raise InputError(
            f"'{text}' could be {digits.replace(',', '')} or {digits.replace(',', '.')}. "
            "Write the one that you mean, without the comma."
        )
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+|\.\d{3})", digits):
        digits = digits.replace(".", "")
    try:
        number = float(digits.replace(",", "."))
    except ValueError:
        raise InputError(f"'{text}' is not a number.") from None
    return finite(number)


def finite(number: Any) -> float:
    """One finite number as a float; anything else is refused."""
    try:
        if math.isfinite(number):
            return float(number)
    except (OverflowError, TypeError):
        pass
    raise InputError("the value is not a finite number.")


def _a(kind: Kind) -> str:
    return f"{'an' if kind.name[0] in 'aeio' else 'a'} {kind.name}"


def _example(kind: Kind) -> str:
    return " or ".join(dict.fromkeys([kind.si, kind.us]))


def _advice(kind: Kind) -> str:
    return f"Use {_example(kind)}." if kind.si else "Write it without a unit."


@lru_cache(maxsize=256)
def _is_energy_ratio(text: str) -> bool:
    """Whether a unit without dimension is one of heat rate, unlike % or g/kg."""
    above, stroke, _ = for_pint(text).partition("/")
    heat = (unit("J").dimension, unit("W").dimension)
    return bool(stroke) and is_unit(above) and unit(above).dimension in heat


def conversion(text: str, kind: Kind, barometer: float | None = None) -> tuple[float, float]:
    """The factor and offset that take a number in unit `text` to SI, as a `kind`."""
    text = in_plain_volumes(text, kind)
    if not text.strip() and kind.unit:
        raise InputError(f"{_a(kind)} needs a unit, such as {_example(kind)}.")
    try:
        found = unit(text)
    except InputError as error:
        advice = f"For {_a(kind)}, use a unit such as {_example(kind)}."
        raise InputError(f"{error} {advice if kind.si else _advice(kind)}") from None
    if (
        found.dimension != unit(kind.unit).dimension
        or (found.gauge and kind != kinds.PRESSURE)
        or (kind == kinds.HEAT_RATE and not _is_energy_ratio(text))
    ):
        raise InputError(f"'{text}' is not a unit of {kind.name}. {_advice(kind)}")
    if found.difference and kind in (kinds.TEMPERATURE, kinds.PRESSURE):
        raise InputError(f"'{text}' is a difference, not {_a(kind)}. {_advice(kind)}")
    if found.gauge:
        if barometer is None:
            raise InputError(
                f"'{text}' is a gauge pressure. Give an absolute one, or state the barometer "
                'at the top of the model file: barometer = "1.013 bar".'
            )
        return found.factor, barometer
    return found.factor, found.offset if kind == kinds.TEMPERATURE else 0.0


def to_si(number: float, text: str, kind: Kind, barometer: float | None = None) -> float:
    """A number in the unit `text`, in coherent SI."""
    factor, offset = conversion(text, kind, barometer)
    return number * factor + offset


def from_si(value: float, text: str, kind: Kind) -> float:
    """A coherent-SI value, as a number in the unit `text`."""
    factor, offset = conversion(text, kind)
    return (value - offset) / factor


def split_value(text: str) -> tuple[str, str]:
    """The number and the unit of "10 bar"."""
    match = _NUMBER.fullmatch(text) if len(text) < 200 else None
    if not match:
        raise InputError(f"'{text[:200]}' is not a number followed by its unit.")
    return match[1], match[2]


def parse_amount(text: str, kind: Kind, beside: str = "") -> float:
    """A difference in a quantity of `kind`, in the unit `beside` if it names none."""
    digits, name = split_value(in_plain_volumes(text, kind))
    name = name or (beside := in_plain_volumes(beside, kind))
    if kind.unit == "Pa" and is_unit(name) and unit(name).gauge:
        factor = unit(name).factor
    else:
        factor = conversion(name, kind if name == beside else difference_of(kind))[0]
    return finite(parse_number(digits, comma_groups=unit(name).us_customary) * factor)


def parse_spread(text: str, kind: Kind, beside: str) -> Tolerance:
    """What follows a ±: "0.2 K", "0.1 %" or "0.1 % of 250 bar".

    `beside` is the unit of the value. "2 %" is two points if that is %, and else a share of it.
    """
    beside = in_plain_volumes(beside, kind)
    before, *after = _PLUS_MINUS.split(text, maxsplit=1)
    share, of, span = (after[0] if after and not before.strip() else text).partition(" of ")
    digits, name = split_value(share)
    if name == "%" and of:
        found = Tolerance(parse_number(digits) / 100 * parse_amount(span, kind))
    elif name == "%" and unit(beside) != unit("%"):
        if kind == kinds.TEMPERATURE and unit(beside).offset:
            raise InputError(f"a percentage of {beside} is ambiguous. Give the ± in degrees.")
        found = Tolerance(parse_number(digits) / 100, relative=True)
    else:
        found = Tolerance(parse_amount(share + of + span, kind, beside))
    if found.size < 0:
        raise InputError("an uncertainty cannot be negative.")
    return found


def _parse_text(text: str, kind: Kind, barometer: float | None) -> Value:
    text = re.sub(r"^\s*\(([^()]*)\)", r"\1", text) if _PLUS_MINUS.search(text) else text
    value, *spread = _PLUS_MINUS.split(in_plain_volumes(text, kind), maxsplit=1)
    digits, name = split_value(value)
    if spread and not name:
        # One unit serves both in "538 ± 1 °C" and "60 ± 2 %", but not in "0.98 ± 0.1 %".
        other = split_value(spread[0].partition(" of ")[0])[1]
        shared = other != "%" or (kind == kinds.FRACTION and abs(parse_number(digits)) > 1.5)
        name = other if shared else ""
    factor, offset = conversion(name, kind, barometer)
    reading = parse_number(digits, comma_groups=unit(name).us_customary) * factor
    width = finite(parse_spread(spread[0], kind, name).of(reading)) if spread else None
    return Value(finite(reading + offset), width)


def parse_value(
    given: object, kind: Kind, *, barometer: float | None = None, bare_is_si: bool = False
) -> Value:
    """Read "13.9 kg/s ± 0.5 %", a pint quantity or a bare number as a value of `kind`."""
    if isinstance(given, Value):
        return given
    if isinstance(given, str):
        return _parse_text(given, kind, barometer)
    if isinstance(given, Real) and not isinstance(given, bool):
        if kind.unit and not bare_is_si:
            raise InputError(f'{_a(kind)} needs a unit, as in "{given} {kind.si}".')
        return Value(finite(given))
    if hasattr(given, "magnitude") and hasattr(given, "units"):
        from heatbalance.units.quantities import number_and_unit

        number, name = number_and_unit(given, kind)
        return Value(finite(to_si(finite(number), name, kind)))
    example = f'"1 {kind.si}"' if kind.si else "1"
    raise InputError(f"expected {_a(kind)}, such as {example}, but found {given!r}.")


def quantity(value: float, kind: Kind) -> Any:
    """A coherent-SI value as a pint quantity."""
    from heatbalance.units.quantities import result

    return result(value, kind)


def difference_of(kind: Kind) -> Kind:
    """The kind of a difference, or an uncertainty, of `kind`. It keeps a unit that was chosen."""
    for level, change in _DIFFERENCES:
        if kind == level:
            return change if kind.is_shown_as(level) else replace(change, si=kind.si, us=kind.us)
    return kind


def kind_of_dimension(dimension: Dimension) -> Kind:
    """The usual kind with this dimension, or a new one shown in SI base units."""
    for kind in kinds.KINDS:
        if unit(kind.unit).dimension == dimension:
            return kind
    powers = zip(("kg", "m", "s", "K", "mol", "A"), dimension, strict=True)
    name = " ".join(base if n == 1 else f"{base}^{n:g}" for base, n in powers if n)
    return Kind(f"quantity in {name}", name, name, name, 1e-6)


def kind_of_unit(text: str) -> Kind:
    """The kind that a user means by naming a unit."""
    found = unit(text)
    if found.difference:
        return difference_of(kind_of_dimension(found.dimension))
    if not any(found.dimension) and text.strip():
        return kinds.HEAT_RATE if _is_energy_ratio(text) else kinds.FRACTION
    return kind_of_dimension(found.dimension)


def exact(given: Any, kind: Kind) -> float:
    """A value in an option, where an uncertainty would have no effect."""
    value = parse_value(given, kind)
    if value.uncertainty is not None:
        raise InputError("a ± has no effect here. Uncertainties belong on a case's given values.")
    return value.si
