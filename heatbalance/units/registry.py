"""What a unit means. Pint is loaded only for a rare unit, or to hand out a quantity."""

import math
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

from heatbalance.errors import InputError
from heatbalance.files import garbling
from heatbalance.units.checked import is_checked
from heatbalance.units.common import COMMON_UNITS, TEMPERATURE_ZEROS
from heatbalance.units.common import Dimension as Dimension
from heatbalance.units.spellings import AmbiguousUnitError, for_pint, tidy

if TYPE_CHECKING:
    import pint

_BASES = ("[mass]", "[length]", "[time]", "[temperature]", "[substance]", "[current]")
_GAUGE = re.compile(
    r"(psi|m?bar|[km]?pa|kgf?/cm\^?2)[ -]?g|(.+?) ?(?:\(g\)|\(?\bgau?ge\)?)", re.IGNORECASE
)
_DIFFERENCE = re.compile(r"delta_\w+|[Δ∆].+|psid|(?:in|mm)\W*wg", re.IGNORECASE)
_US_CUSTOMARY = re.compile(
    r"psi|lb|pound|Btu|\bft|foot|\bin(?:ch|H)|deg[FR]|\bhp|\bgal|gallon|barrel"
)
_TOKEN = re.compile(r"\^[-+]?\d+(?:\.\d+)?|\w+|\S")
_MISSING_FROM_PINT = {
    "lbmol": "453.59237 * mole",
    "inch_H2O_68F": "inch * 998.207 * kg / m ** 3 * standard_gravity",
    # The rest only before pint 0.25.
    "meter_H2O": "meter * 1000 * kg / m ** 3 * standard_gravity = mH2O",
    "inH2O": "inch * 1000 * kg / m ** 3 * standard_gravity",
    "inch_H2O_4C": "inch * 999.972 * kg / m ** 3 * standard_gravity",
}
_MAX_UNIT_LENGTH = 80
_MAX_POWER = 12


@cache
def registry() -> "pint.UnitRegistry[Any]":
    """Pint's own definitions, out of reach of whatever a user's program redefines."""
    import pint

    units: pint.UnitRegistry[Any] = pint.UnitRegistry()
    add_missing_units(units)
    return units


def add_missing_units(units: Any) -> None:
    """Define in a pint registry the units that the spellings need and it lacks."""
    for name, meaning in _MISSING_FROM_PINT.items():
        if not units.parse_unit_name(name):
            units.define(f"{name} = {meaning}")


@dataclass(frozen=True)
class Unit:
    """A unit as a straight line to coherent SI."""

    factor: float
    offset: float
    dimension: Dimension
    gauge: bool = False
    us_customary: bool = False
    difference: bool = False


def _rare_unit(word: str) -> tuple[float, Dimension]:
    """A unit of the checked list, under any of pint's names for it."""
    readings = registry().parse_unit_name(word) if word.isidentifier() else ()
    if not readings or not is_checked(word, *readings[0][:2]):
        raise ValueError(word)
    one = registry().Quantity(1.0, word).to_base_units()
    powers: dict[str, Any] = dict(one.dimensionality)
    return float(one.magnitude), tuple(powers.get(base, 0) for base in _BASES)


def _product(tokens: list[str]) -> tuple[float, Dimension]:
    """Take a product of powers of units off the front of `tokens`, up to a closing bracket."""
    factor, dimension, empty = 1.0, (0.0,) * len(_BASES), True
    while empty or (tokens and tokens[0] != ")"):
        power = 1.0
        if not empty and tokens[0] in "*/":
            power = -1.0 if tokens.pop(0) == "/" else 1.0
        word = tokens.pop(0)
        if word == "(":
            part = _product(tokens)
            tokens.pop(0)
        elif word == "1" and empty and tokens[:1] in ([], ["/"]):
            part = COMMON_UNITS["dimensionless"]
        else:
            part = COMMON_UNITS.get(word) or _rare_unit(word)
        if tokens and tokens[0].startswith("^"):
            power *= float(tokens.pop(0)[1:])
        if not 0 < abs(power) <= _MAX_POWER:
            raise ValueError(power)
        factor = factor * part[0] ** power if power > 0 else factor / part[0] ** -power
        dimension = tuple(a + power * b for a, b in zip(dimension, part[1], strict=True))
        empty = False
    return factor, dimension


@lru_cache(maxsize=1024)
def unit(text: str) -> Unit:
    """Look up a unit by any accepted spelling."""
    try:
        if len(text) > _MAX_UNIT_LENGTH:
            raise ValueError(text)
        spelling = tidy(text)
        if gauge := _GAUGE.fullmatch(spelling):
            spelling = gauge[1] or gauge[2]
        expression = for_pint(spelling) if spelling else "1"
        tokens = _TOKEN.findall(expression)
        factor, dimension = _product(tokens)
        if tokens or not 0 < factor < math.inf:
            raise ValueError(text)
    except InputError:
        raise
    except (ValueError, IndexError, ArithmeticError):
        shown = text[:_MAX_UNIT_LENGTH]
        raise InputError(f"'{shown}' is not a known unit. {garbling(shown)}".strip()) from None
    # A degree has its scale's zero only if it stands alone, in brackets or not.
    offset = TEMPERATURE_ZEROS.get(expression.strip("() "), 0.0)
    if not offset and dimension == COMMON_UNITS["K"][1] and re.search(r"\bdeg[CF]", expression):
        raise InputError(f"'{text}' is not a known unit.")
    customary = bool(_US_CUSTOMARY.search(expression))
    difference = bool(_DIFFERENCE.fullmatch(spelling))
    return Unit(factor, offset, dimension, bool(gauge), customary, difference)


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    """Whether `text` spells a unit, even one that is refused for having two meanings."""
    try:
        unit(text)
    except InputError as error:
        return isinstance(error, AmbiguousUnitError)
    return True


def same_unit(one: str, other: str) -> bool:
    """Whether two spellings mean the same."""
    if one == other or not (is_unit(one) and is_unit(other)):
        return one == other
    a, b = unit(one), unit(other)
    alike = (a.offset, a.dimension, a.gauge) == (b.offset, b.dimension, b.gauge)
    return alike and math.isclose(a.factor, b.factor, rel_tol=1e-12)


def is_gauge(text: str) -> bool:
    """Whether `text` is a unit of pressure that counts from the barometer."""
    return bool(_GAUGE.fullmatch(tidy(text))) and unit(text).gauge


def is_us_customary(text: str) -> bool:
    """Whether `text` is a unit beside which a comma groups thousands."""
    try:
        return unit(text).us_customary
    except InputError:  # A standard volume has a meaning only with its variable.
        return "scf" in text.lower()
