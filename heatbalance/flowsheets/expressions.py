"""Users' formulas, read by a small parser that checks units. Nothing in them is ever run."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import reduce

import casadi as ca

from heatbalance.components.base import Settings
from heatbalance.errors import InputError, refuse_unknown
from heatbalance.solver.system import Expr
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.registry import Dimension, unit
from heatbalance.units.values import kind_of_dimension, to_si

MAX_LENGTH = 10_000
MAX_DEPTH = 50

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"(?:\s*\[(?P<unit>[^\]]*)\])?"
    r"|(?P<name>[^\W\d]\w*(?:\.\w+)*)|(?P<sign>\*\*|\S))"
)
_SIGNS = {"**": "^", "×": "*", "·": "*", "−": "-"}
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 4}
_NEGATION = 3
FUNCTIONS = ("sqrt", "exp", "ln", "abs", "min", "max", "saturation_temperature")
_DIFFERENCE_ADVICE = "In a formula °C and °F mark a temperature. Write a difference in [K] or [°R]."


@dataclass(frozen=True)
class Term:
    """A value in SI with its dimension.

    `level` counts the absolute temperatures or pressures in it: T has 1, and T1 − T2 has 0.
    """

    value: Expr
    dimension: Dimension
    level: float = 0.0
    has_offset: bool = False
    """It contains a number in °C or °F."""

    @classmethod
    def of(cls, value: Expr, kind: Kind) -> "Term":
        level = float(kind.name in (kinds.TEMPERATURE.name, kinds.PRESSURE.name))
        return cls(value, unit(kind.unit).dimension, level)

    @classmethod
    def written(cls, number: Expr, name: str, barometer: float | None) -> "Term":
        """A number in the unit of this name."""
        found = unit(name)
        if found.gauge:
            return cls.of(to_si(number, name, kinds.PRESSURE, barometer), kinds.PRESSURE)
        value = number * found.factor + found.offset
        return cls(value, found.dimension, float(bool(found.offset)), bool(found.offset))

    @property
    def kind(self) -> Kind:
        absolute = math.isclose(self.level, 1)
        if self.has_offset and not absolute:
            raise InputError(_DIFFERENCE_ADVICE)
        kind = kind_of_dimension(self.dimension)
        differences = {
            kinds.TEMPERATURE: kinds.TEMPERATURE_DIFFERENCE,
            kinds.PRESSURE: kinds.PRESSURE_DIFFERENCE,
        }
        return kind if absolute else differences.get(kind, kind)

    @property
    def constant(self) -> float | None:
        """Its value, if it is a plain number."""
        value = ca.SX(self.value)
        return float(value) if value.is_constant() and not any(self.dimension) else None


def require_alike(left: Term, right: Term) -> None:
    """Refuse to add or equate different things. A bare 0 is anything."""
    if left.dimension != right.dimension and 0 not in (left.constant, right.constant):
        one, other = (kind_of_dimension(term.dimension).name for term in (left, right))
        raise InputError(
            f"the formula mixes a {one} with a {other}. Check it, and remember that a number "
            "takes its unit in square brackets, as in 5 [bar]."
        )


def _sum(left: Term, right: Term, sign: int) -> Term:
    require_alike(left, right)
    dimension = right.dimension if left.constant == 0 else left.dimension
    level, has_offset = left.level + sign * right.level, left.has_offset or right.has_offset
    return Term(left.value + sign * right.value, dimension, level, has_offset)


def _plain(term: Term) -> Term:
    """A term that is about to be multiplied, where a temperature's zero would matter."""
    if term.has_offset and abs(term.level) > 1e-9:
        raise InputError(f"{_DIFFERENCE_ADVICE} Write a temperature in a product in [K] too.")
    return Term(term.value, term.dimension)


def _product(left: Term, right: Term, power: int) -> Term:
    value = left.value * right.value if power > 0 else left.value / right.value
    if right.constant:
        return replace(left, value=value, level=left.level * right.constant**power)
    if left.constant and power > 0:
        return replace(right, value=value, level=right.level * left.constant)
    pairs = zip(_plain(left).dimension, _plain(right).dimension, strict=True)
    return Term(value, tuple(round(a + power * b, 9) + 0.0 for a, b in pairs))


def _power(base: Term, exponent: Term) -> Term:
    if any(exponent.dimension) or (any(base.dimension) and exponent.constant is None):
        raise InputError("an exponent has no unit, and must be a fixed number if the base has one.")
    dimension = tuple(round(a * (exponent.constant or 0), 9) + 0.0 for a in _plain(base).dimension)
    return Term(base.value**exponent.value, dimension)


def _extreme(choose: Callable[[Expr, Expr], Expr], terms: list[Term]) -> Term:
    """The least or the greatest of like terms."""
    first, *others = terms
    for other in others:
        require_alike(first, other)
    has_offset = any(term.has_offset for term in terms)
    if has_offset and len({round(term.level, 9) for term in terms}) > 1:
        raise InputError(_DIFFERENCE_ADVICE)
    value = reduce(choose, (term.value for term in terms))
    dimension = next((term.dimension for term in terms if any(term.dimension)), first.dimension)
    return Term(value, dimension, max(term.level for term in terms), has_offset)


class Parser:
    """Reads one formula. `lookup` gives the term that a name stands for.

    `tables` are further functions that it may call, by name.
    """

    def __init__(
        self,
        text: str,
        lookup: Callable[[str], Term],
        settings: Settings,
        tables: Mapping[str, Callable[[list[Term]], Term]] | None = None,
    ) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(
                f"a formula may have at most {MAX_LENGTH:,} characters. Split it into results."
            )
        self._tokens = list(_TOKEN.finditer(text))[::-1]
        self._lookup, self._settings, self._tables = lookup, settings, tables or {}

    def expression(self) -> Term:
        term = self._read(0, 0)
        self._expect("")
        return term

    def equation(self) -> tuple[Term, Term]:
        left = self._read(0, 0)
        self._expect("=")
        right = self.expression()
        difference = _sum(left, right, -1)
        if difference.has_offset and abs(difference.level) > 1e-9:
            raise InputError(_DIFFERENCE_ADVICE)
        return left, right

    def _peek(self) -> str:
        word = self._tokens[-1][0].strip() if self._tokens else ""
        return _SIGNS.get(word, word)

    def _refuse(self, wanted: str) -> InputError:
        if not self._tokens:
            return InputError(f"the formula ends where {wanted} should follow.")
        token = self._tokens[-1]
        advice = " A unit goes in square brackets, as in 5 [bar]." if token["name"] else ""
        advice = " Write numbers without commas." if self._peek() == "," else advice
        rest = token.string[token.start() :].strip()[:40]
        return InputError(f"expected {wanted} at '{rest}'.{advice}")

    def _expect(self, sign: str) -> None:
        if self._peek() != sign:
            raise self._refuse(f"'{sign}'" if sign else "an operator or the end")
        del self._tokens[-1:]

    def _read(self, binding: int, depth: int) -> Term:
        if depth > MAX_DEPTH:
            raise InputError(
                f"a formula may nest at most {MAX_DEPTH} levels deep. Split it into results."
            )
        term = self._operand(depth + 1)
        while _BINDING.get(sign := self._peek(), 0) > binding:
            self._tokens.pop()
            other = self._read(_NEGATION if sign == "^" else _BINDING[sign], depth + 1)
            if sign in "+-":
                term = _sum(term, other, 1 if sign == "+" else -1)
            elif sign in "*/":
                term = _product(term, other, 1 if sign == "*" else -1)
            else:
                term = _power(term, other)
        return term

    def _operand(self, depth: int) -> Term:
        sign = self._peek()
        if not self._tokens or (self._tokens[-1]["sign"] and sign not in ("(", "+", "-")):
            raise self._refuse("a number, a name or '('")
        token = self._tokens.pop()
        if sign == "(":
            term = self._read(0, depth)
            self._expect(")")
            return term
        if sign in ("+", "-"):
            factor = 1 if sign == "+" else -1
            # −10 [°C] is below freezing, but the sign of −2 [m]^2 applies to the square.
            name = self._tokens[-1]["unit"] if self._tokens else None
            if name and (unit(name).offset or unit(name).gauge):
                return self._number(self._tokens.pop(), factor)
            return _product(self._read(_NEGATION, depth), Term.of(ca.SX(factor), kinds.NUMBER), 1)
        if token["number"]:
            return self._number(token, 1)
        if self._peek() != "(":
            return self._lookup(token["name"])
        refuse_unknown([token["name"]], [*FUNCTIONS, *self._tables], "function")
        arguments: list[Term] = []
        while not arguments or self._peek() == ",":
            comma = self._tokens.pop()
            if arguments and re.fullmatch(
                r"\d,\d", comma.string[comma.end() - 2 : comma.end() + 1]
            ):
                raise InputError("write numbers without commas, and a space after each argument.")
            arguments.append(self._read(0, depth))
        self._expect(")")
        return self._call(token["name"], arguments)

    def _number(self, token: re.Match[str], sign: int) -> Term:
        number, name = sign * float(token["number"]), token["unit"] or ""
        if not math.isfinite(number):
            raise InputError(f"{token['number'][:20]} is not a finite number.")
        return Term.written(ca.SX(number), name, self._settings.barometer)

    def _call(self, name: str, arguments: list[Term]) -> Term:
        if name in self._tables:
            return self._tables[name](arguments)
        first = arguments[0]
        if (len(arguments) > 1) != (name in ("min", "max")):
            raise InputError(f"{name} takes {'one argument' if arguments[1:] else 'two or more'}.")
        if name in ("min", "max"):
            return _extreme(ca.fmin if name == "min" else ca.fmax, arguments)
        if name == "sqrt":
            return _power(first, Term.of(ca.SX(0.5), kinds.NUMBER))
        if name == "abs":
            return replace(first, value=ca.fabs(first.value))
        if name == "saturation_temperature":
            require_alike(first, Term.of(ca.SX(1), kinds.PRESSURE))
            boiling = self._settings.steam.saturation_temperature(first.value)
            return Term.of(boiling, kinds.TEMPERATURE)
        if any(first.dimension):
            raise InputError(
                f"{name} takes a pure number. Divide its argument by a reference value."
            )
        return Term((ca.exp if name == "exp" else ca.log)(first.value), first.dimension)
