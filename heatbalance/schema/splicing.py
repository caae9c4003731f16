"""Changes one entry of a TOML text, and leaves every other character as it is.

Each change is parsed again, and stands only if the text then says exactly what was meant.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import tomlkit

from heatbalance.errors import InputError
from heatbalance.files import parse_toml
from heatbalance.schema.spans import Entry, Form, Place, entries_of

_LONGEST_LIST = 80


def lookup(document: Any, place: Place) -> Any:
    """The entry at a place, or None."""
    for key in place:
        if isinstance(document, list) and isinstance(key, int) and 0 <= key < len(document):
            document = document[key]
        else:
            document = document.get(key) if isinstance(document, dict) else None
    return document


def key_text(keys: Iterable[str | int]) -> str:
    """A dotted key."""
    return ".".join(tomlkit.key(key).as_string() for key in keys if isinstance(key, str))


def _written(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{key_text([key])} = {_written(each)}" for key, each in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if not isinstance(value, list | tuple):
        return str(tomlkit.item(value).as_string())
    items = list(map(_written, value))
    if len(line := f"[{', '.join(items)}]") <= _LONGEST_LIST:
        return line
    return "[\n" + "".join(f"    {item},\n" for item in items) + "]"


def _with(document: Any, place: Place, value: Any) -> Any:
    """A copy with another value at a place; without the entry, for None."""
    if not place:
        return value
    inner = _with(lookup(document, place[:1]), place[1:], value)
    if isinstance(key := place[0], int):
        items = document if isinstance(document, list) else []
        return [*items[:key], *([] if inner is None else [inner]), *items[key + 1 :]]
    table = {**(document if isinstance(document, dict) else {}), key: inner}
    return {name: each for name, each in table.items() if each is not None}


def _essence(entry: Any) -> Any:
    """Without empty tables, which come and go with their keys, and with NaN equal to itself."""
    if isinstance(entry, dict):
        pairs = ((key, _essence(each)) for key, each in entry.items())
        return {key: each for key, each in pairs if each not in ({}, [])}
    return list(map(_essence, entry)) if isinstance(entry, list | tuple) else repr(entry)


def _checked(ways: Iterable[str], wanted: Any, place: Place) -> str:
    for text in ways:
        with suppress(InputError):
            if _essence(parse_toml(text)) == _essence(wanted):
                return text
    raise InputError(
        f"{key_text(place)} is written in a way that cannot be changed automatically. "
        "Change it by hand in the model's text."
    )


def _line_end(text: str, position: int) -> int:
    return text.find("\n", position) + 1 or len(text)


def _after_line(text: str, position: int, lines: str) -> str:
    end = _line_end(text, position)
    return text[:end] + "\n" * (text[end - 1 : end] not in ("", "\n")) + lines + text[end:]


def _nearest(entries: Iterable[Entry], place: Place) -> Entry | None:
    """The last of those that have most keys in common with a place."""

    def shared(entry: Entry) -> int:
        return sum(entry.is_under(place[: n + 1]) for n in range(len(place)))

    return max(reversed(list(entries)), key=shared, default=None)


def _section(text: str, header: Entry | None) -> list[Entry]:
    """A header, or the top of the file, and its lines."""
    found = [header] if header else []
    for entry in entries_of(text):
        if header is None or entry.start > header.start:
            if entry.form is Form.HEADER:
                break
            found += [entry] * (entry.form is Form.LINE)
    return found


def _pairs(rest: Place, items: Mapping[Any, Any]) -> list[str]:
    return [f"{key_text([*rest, key])} = {_written(value)}" for key, value in items.items()]


def _under_new_header(text: str, header: Place, lines: list[str]) -> str:
    name = f"[[{key_text(header)}]]" if isinstance(header[-1], int) else f"[{key_text(header)}]"
    block = "".join(f"{line}\n" for line in (name, *lines))
    headers = [entry for entry in entries_of(text) if entry.form is Form.HEADER]
    if inner := next((entry for entry in headers if entry.is_under(header)), None):
        return f"{text[: inner.start]}{block}\n{text[inner.start :]}"
    last = _section(text, _nearest(headers, header))
    return _after_line(text, last[-1].end if last else len(text), f"\n{block}")


def _insertions(text: str, table: Place, items: Mapping[Any, Any], depth: int) -> Iterator[str]:
    """The ways to add these items to a table, the neatest first."""
    entries = entries_of(text)
    above = (entry for entry in entries if table[: len(entry.place)] == entry.place)
    holder = max(above, key=lambda entry: len(entry.place), default=None)
    known = len(holder.place) if holder else 0
    pairs = _pairs(table[known:], items)
    if holder and holder.form is not Form.HEADER:
        inside = text[holder.value + 1 : holder.end - 1].rstrip()
        joined = f"{inside}{',' * bool(inside)} {', '.join(pairs)} "
        yield text[: holder.value + 1] + joined + text[holder.end - 1 :]
        return
    if known < (depth := min(depth, len(table))):
        yield _under_new_header(text, table[:depth], _pairs(table[depth:], items))
    lines = "".join(f"{pair}\n" for pair in pairs)
    neighbour = _nearest(_section(text, holder), (*table, *list(items)[:1]))
    yield _after_line(text, neighbour.end, lines) if neighbour else lines + text
    if table:
        yield _under_new_header(text, table, _pairs((), items))


def _depth(place: Place) -> int:
    """How many keys the header of a new entry has, as the manual writes them."""
    if place[0] == "cases":
        return 3 if place[2:3] == ("given",) else 2
    return 1 if place[0] in ("components", "streams", "diagram", "results", "variables") else 2


def _replacements(text: str, document: Any, place: Place, value: Any) -> Iterator[str]:
    entries = entries_of(text)
    if entry := next((e for e in entries if e.place == place and e.form is not Form.HEADER), None):
        yield text[: entry.value] + _written(value) + text[entry.end :]
    elif isinstance(place[-1], int) and lookup(document, place) is not None:
        yield put(text, place[:-1], _with(lookup(document, place[:-1]), place[-1:], value))
    elif lookup(document, place) is not None:
        yield put(remove(text, place), place, value)
    elif isinstance(value, dict) and (len(place) <= _depth(place) or isinstance(place[-1], int)):
        yield from _insertions(text, place, value, len(place))
    for length in range(len(place) - 1, 0, -1):
        # A value that is in the way, or a list that grows, is written anew.
        above = lookup(document, place[:length])
        is_list = isinstance(place[length], int)
        if not isinstance(above, list if is_list else dict | None) or (
            is_list and place[length] == len(above)
        ):
            yield put(text, place[:length], _with(above, place[length:], value))
    yield from _insertions(text, place[:-1], {place[-1]: value}, _depth(place))


def put(text: str, place: Place, value: Any) -> str:
    """The text with this value at a place. None removes the entry."""
    if value is None:
        return remove(text, place)
    document = parse_toml(text)
    old = lookup(document, place)
    if not (isinstance(old, dict) and isinstance(value, dict)):
        if old == value and type(old) is type(value):
            return text
        ways = _replacements(text, document, place, value)
        return _checked(ways, _with(document, place, value), place)
    if new := {key: each for key, each in value.items() if key not in old}:
        ways = _insertions(text, place, new, _depth(place))
        text = _checked(ways, _with(document, place, old | new), place)
    for key in old:
        if old[key] != value.get(key):
            text = put(text, (*place, key), value.get(key))
    return text


def _cut(text: str, entry: Entry) -> str:
    before, after = text[: entry.start], text[entry.end :]
    if entry.form is Form.INLINE:
        if comma := re.match(r"\s*,[ \t]*", after):
            after = after[comma.end() :]
            if after.startswith("\n") and before.rstrip(" \t").endswith("\n"):
                return before.rstrip(" \t") + after[1:]
            return before + after
        return before.rstrip(" \t").removesuffix(",") + after
    before, after = before[: before.rfind("\n") + 1], text[_line_end(text, entry.end) :]
    if entry.form is Form.HEADER and before.endswith("\n\n") and after[:1] in ("", "\n"):
        before = before[:-1]
    return before + after


def remove(text: str, place: Place) -> str:
    """The text without an entry, nor the braces that held it alone."""
    document, entries = parse_toml(text), entries_of(text)
    if lookup(document, place) is None:
        return text
    wanted = _with(document, place, None)
    holders = (e for e in entries if e.place == place[:-1] and e.form is not Form.HEADER and e.keys)
    if len(place) > 3 and not lookup(wanted, place[:-1]) and any(holders):
        return remove(text, place[:-1])
    doomed: list[Entry] = []
    for entry in entries:
        if entry.is_under(place) and not (doomed and entry.start < doomed[-1].end):
            doomed.append(entry)
    for entry in reversed(doomed):
        text = _cut(text, entry)
    return _checked([text], wanted, place)


def dotted_place(document: Any, table: Place, name: str) -> Place:
    """Where a table has a dotted name, whichever of its dots are quoted; or where it would be."""
    steps = name.split(".")
    for count in range(1, len(steps) + 1):
        here = (*table, ".".join(steps[:count]))
        if lookup(document, here) is not None:
            found = dotted_place(document, here, ".".join(steps[count:])) if steps[count:] else here
            if lookup(document, found) is not None:
                return found
    return (*table, *steps)


def listed(entry: Any) -> list[Any]:
    """A list, or the one name that stands for it."""
    return list(entry) if isinstance(entry, list) else [] if entry is None else [entry]


def table_at(document: Any, *place: str) -> dict[str, Any]:
    """A table; an empty one if the entry is missing or is something else."""
    found = lookup(document, place)
    return found if isinstance(found, dict) else {}
