"""The fields that entries are made of. Each reads what a user wrote, and has a JSON Schema.

A field is a function of what was written, so it serves as it is for a component's `Option`. In a
model of `entries.Entries` it annotates a type: `degree: Annotated[int, whole_number(1, 6)]`.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, Generic, TypeAlias, TypeVar

from pydantic_core import CoreSchema, core_schema

from heatbalance.errors import InputError, listing
from heatbalance.schema.messages import at
from heatbalance.units.display import value_message
from heatbalance.units.kinds import Kind
from heatbalance.units.values import exact

T = TypeVar("T")
U = TypeVar("U")
Schema: TypeAlias = dict[str, Any]

MAX_COMPONENTS = 5000
MAX_STREAMS = 15_000
MAX_CASES = 1000
MAX_CHAIN = 50
MAX_USER_ENTRIES = 5000
MAX_ITEMS = 1000
_MAX_NESTING = 8

STRING: Schema = {"type": "string"}
VALUE: Schema = {"type": ["string", "number"]}


@dataclass(frozen=True, eq=False)
class Field(Generic[T]):
    """`read` checks and converts what was written, and raises `InputError`.

    `shape` tells an editor what may be written: a JSON Schema, or a model of entries.
    """

    read: Callable[[Any], T]
    shape: Schema | type

    def __call__(self, given: Any) -> T:
        return self.read(given)

    def then(self, convert: Callable[[T], U]) -> "Field[U]":
        """This field with a further check or conversion."""
        return Field(lambda given: convert(self.read(given)), self.shape)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        if isinstance(self.shape, dict):
            return core_schema.no_info_plain_validator_function(self.read)
        return core_schema.no_info_wrap_validator_function(
            lambda given, _: self.read(given), handler.generate_schema(self.shape)
        )

    def __get_pydantic_json_schema__(self, core: CoreSchema, handler: Any) -> Any:
        return dict(self.shape) if isinstance(self.shape, dict) else handler(core)


def field(shape: Schema) -> Callable[[Callable[[Any], T]], Field[T]]:
    """Makes a field of a function that reads something of this shape."""
    return lambda read: Field(read, shape)


def array_of(item: Schema, least: int = 1, most: int = MAX_ITEMS) -> Schema:
    """The shape of a list."""
    return {"type": "array", "items": item, "minItems": least, "maxItems": most}


def table_of(entry: Schema) -> Schema:
    """The shape of a table whose keys are the user's."""
    return {"type": "object", "additionalProperties": entry}


def any_of(*shapes: Schema) -> Schema:
    """The shape of what may be written in several ways."""
    return {"anyOf": list(shapes)}


@field(STRING)
def text(given: Any) -> str:
    """Text, as it stands."""
    if not isinstance(given, str):
        raise InputError(f"it must be text in quotes, not {given!r:.60}.")
    return given


def text_like(example: str) -> Field[str]:
    """Text whose form is best shown by an example."""

    def read(given: Any) -> str:
        if not isinstance(given, str):
            raise InputError(f'expected text in quotes, such as "{example}", not {given!r:.80}.')
        return given

    return Field(read, STRING | {"examples": [example]})


trimmed = text.then(str.strip)


@field({"type": "boolean"})
def flag(given: Any) -> bool:
    """True or false."""
    if not isinstance(given, bool):
        raise InputError(f"expected true or false, without quotes, not {given!r:.60}.")
    return given


@field({"type": "number"})
def number(given: Any) -> float:
    """A bare, finite number."""
    size: Any = given  # math.isfinite would overflow on a huge integer.
    if isinstance(given, bool) or not isinstance(given, Real) or not abs(size) < 1e300:
        raise InputError(f"it must be a plain number, not {given!r:.60}.")
    return float(given)


def whole_number(lowest: int, highest: int) -> Field[int]:
    """A count."""

    def read(given: Any) -> int:
        if isinstance(given, bool) or not isinstance(given, int) or not lowest <= given <= highest:
            raise InputError(
                f"expected a whole number from {lowest} to {highest}, not {given!r:.60}."
            )
        return given

    return Field(read, {"type": "integer", "minimum": lowest, "maximum": highest})


def quoted(choices: Iterable[str]) -> str:
    """The choices as a message offers them."""
    return listing((f'"{word}"' for word in choices), "or", most=40)


def one_of(*choices: str) -> Field[str]:
    """One of a few words, in any letter case."""
    known = {choice.lower(): choice for choice in choices}

    def read(given: Any) -> str:
        if isinstance(given, str) and given.strip().lower() in known:
            return known[given.strip().lower()]
        found = f'"{given:.60}"' if isinstance(given, str) else f"{given!r:.60}"
        raise InputError(f"it must be {quoted(choices)}, not {found}.")

    return Field(read, {"enum": list(choices)})


def quantity(kind: Kind, lowest: float = -math.inf, highest: float = math.inf) -> Field[float]:
    """A value with its unit and without a ±, in SI."""

    def read(given: Any) -> float:
        if not lowest <= (value := exact(given, kind)) <= highest:
            said = "{} is not possible. Check the number and unit."
            raise InputError(value_message(said, (value, kind)))
        return value

    return Field(read, STRING | {"examples": [f"1 {kind.si}"]} if kind.unit else VALUE)


def items(given: Any, most: int = MAX_ITEMS, least: int = 1) -> list[Any]:
    """`given` as a list. A lone text stands for a list of one."""
    if isinstance(given, Mapping) or not isinstance(given, Iterable):
        raise InputError(f"it must be a list in square brackets, not {given!r:.60}.")
    found = [given] if isinstance(given, str) else list(given)
    if not least <= len(found) <= most:
        raise InputError(f"it must list from {least} to {most} items, not {len(found)}.")
    return found


def list_of(item: Field[T], most: int = MAX_ITEMS, least: int = 1) -> Field[tuple[T, ...]]:
    """A list of plain values. For a list of tables, see `entries.listed`."""
    assert isinstance(item.shape, dict)

    def read(given: Any) -> Iterator[T]:
        for index, each in enumerate(items(given, most, least)):
            with at(index):
                yield item(each)

    shape = array_of(item.shape, least, most)
    lone = least <= 1 and item.shape.get("type") in ("string", VALUE["type"])
    return Field(lambda given: tuple(read(given)), any_of(shape, item.shape) if lone else shape)


def numbers(count: int) -> Field[tuple[float, ...]]:
    """A list of so many numbers."""

    def read(given: Any) -> tuple[float, ...]:
        if len(found := list_of(number)(given)) != count:
            raise InputError(f"it must be {count} numbers, not {len(found)}.")
        return found

    return Field(read, array_of({"type": "number"}, count, count))


@field(any_of({"type": "array", "items": STRING, "uniqueItems": True}, STRING))
def names(given: Any) -> tuple[str, ...]:
    """One name or a list of different ones, which may be empty."""
    found = [given] if isinstance(given, str) else given
    if not isinstance(found, list | tuple) or not all(isinstance(item, str) for item in found):
        raise InputError(f'expected a list of names such as ["a", "b"], not {given!r:.80}.')
    if len(set(found)) < len(found):
        raise InputError(f"a name is listed twice in {list(found)}. Remove one.")
    return tuple(found)


@field(VALUE)
def written(given: Any) -> Any:
    """A value that is read later, once the flowsheet has said what kind of quantity it is."""
    return given


def as_field(read: Callable[[Any], Any] | Kind) -> Field[Any]:
    """The field that a plain type, a kind of quantity or any other reader stands for."""
    if isinstance(read, Field):
        return read
    if isinstance(read, Kind):
        return quantity(read)
    plain: dict[object, Field[Any]] = {str: text, bool: flag, float: number}
    plain[int] = whole_number(-(10**9), 10**9)
    return plain.get(read) or Field(read, {})


Text: TypeAlias = Annotated[str, text]
Name: TypeAlias = Annotated[str, trimmed]
Names: TypeAlias = Annotated[tuple[str, ...], names]
SomeNames: TypeAlias = Annotated[tuple[str, ...], list_of(trimmed)]
Flag: TypeAlias = Annotated[bool, flag]
Number: TypeAlias = Annotated[float, number]
Numbers: TypeAlias = Annotated[tuple[float, ...], list_of(number)]
Written: TypeAlias = Annotated[Any, written]


def table(given: Any, example: str, most: int | None = None) -> dict[str, Any]:
    """`given` as a table of named entries; `example` shows one, for the message."""
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        raise InputError(f"expected a table of entries such as {example}, not {given!r:.80}.")
    if most is not None and len(given) > most:
        raise InputError(f"there are {len(given):,} entries, but the limit is {most:,}.")
    return dict(given)


def check_name(name: str, dotted: bool = False) -> None:
    """Refuse a name that could not stand in an equation."""
    if len(name) > 100 or not re.fullmatch(r"[^\W\d_]\w*" + r"(\.[^\W\d_]\w*)*" * dotted, name):
        raise InputError(
            f"'{name[:100]}' cannot be a name. A name starts with a letter, and has up to 100 "
            "letters, digits and underscores."
        )


def flattened(
    given: Mapping[str, Any], is_entry: Callable[[Any], bool] = lambda _: False
) -> dict[str, Any]:
    """Nested tables as one, with dotted names. `is_entry` tells a table that is itself a value."""

    def walk(node: Mapping[str, Any], path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
        for key, value in node.items():
            here = (*path, str(key))
            if isinstance(value, Mapping) and not is_entry(value) and len(here) < _MAX_NESTING:
                yield from walk(value, here)
            else:
                yield ".".join(here), value

    found: dict[str, Any] = {}
    for name, value in walk(given, ()):
        if name in found:
            raise InputError(f"{name} is given twice. Remove one.")
        found[name] = value
    return found


def check_version(document: Mapping[str, Any], key: str, newest: int, what: str) -> None:
    """Refuse a file of another format, before its entries are found fault with."""
    version = document.get(key)
    if type(version) is int and version > newest:
        raise InputError(f"{key} {version} is newer than this release reads. Upgrade heatbalance.")
    if type(version) is not int or version != newest:
        raise InputError(f"a {what} file starts with the line: {key} = {newest}")
