"""Every place where a model names a component, a stream or a case."""

import re
from collections.abc import Collection, Iterator
from fnmatch import fnmatchcase
from typing import NamedTuple

from heatbalance.app.editing.homes import homes
from heatbalance.app.editing.shapes import is_choice, starts_a_name
from heatbalance.errors import InputError
from heatbalance.files import parse_toml
from heatbalance.schema.spans import Form, Place, entries_of
from heatbalance.schema.splicing import key_text, listed, lookup, put, remove, table_at

_NAMING_TABLES = (("components",), ("streams",), ("diagram", "positions"))
_TABLES_BY_CASE = (("cases",), ("uncertainty", "measured"), ("uncertainty", "planned"))
_CASE_KEYS = ("like", "off_design", "group1", "case", "cases", "corrected")
_PROSE_KEYS = (
    "title", "description", "reason", "accepted", "invalid", "source", "label", "point",
    "tag", "tags", "file", "files", "sheet", "columns", "table", "unit", "units", "type", "copies",
)  # fmt: skip
_PROSE_TABLES = (("report",), ("test", "report"), ("test", "log"))


class _Word(NamedTuple):
    """A key or a string, with its span in the text."""

    place: Place
    start: int
    end: int
    text: str
    is_key: bool

    @property
    def key(self) -> str:
        return [key for key in self.place if isinstance(key, str)][-1]

    @property
    def train(self) -> str:
        """The train that it is written in, if any."""
        return str(self.place[1]) if self.place[0] == "trains" and len(self.place) > 2 else ""

    @property
    def table(self) -> Place:
        """Its table, within that train."""
        return self.place[2 * bool(self.train) : -1]


def _words(text: str) -> Iterator[_Word]:
    """All but prose, such as titles and the tags of a log."""
    document = parse_toml(text)
    for entry in entries_of(text):
        if any(map(entry.is_under, _PROSE_TABLES)):
            continue
        yield from (_Word(*key, str(key.place[-1]), True) for key in entry.keys)
        if entry.form is not Form.HEADER and isinstance(said := lookup(document, entry.place), str):
            word = _Word(entry.place, entry.value, entry.end, said, False)
            if word.key not in _PROSE_KEYS or _is_stream(word):
                yield word


def _is_stream(word: _Word) -> bool:
    return word.table == ("streams",) and not word.is_key


def _pattern(word: _Word, name: str, corrections: list[str]) -> re.Pattern[str] | None:
    """What would find a component's or a stream's name in this word, if it can stand there."""
    alone = re.compile(rf"(?<![\w.]){re.escape(name)}(?!\w)")
    if _is_stream(word):
        return alone
    if word.text != name:
        start = "|".join([r"(?<![\w.])", *(rf"(?<=\b{re.escape(c)}\.)" for c in corrections)])
        return re.compile(rf"(?:{start}){re.escape(name)}(?=\.[\w*])")
    if not word.is_key:
        return None if word.key in _CASE_KEYS or _is_choice(word) else alone
    above = word.place[:-1]
    is_corrected = bool(above) and above[-1] in corrections and starts_a_name(above)
    is_name = word.table in _NAMING_TABLES or is_corrected or starts_a_name(word.place)
    return alone if is_name else None


def _is_choice(word: _Word) -> bool:
    return is_choice(word.place[2:] if word.train else word.place, word.text)


def _pattern_from_outside(word: _Word, name: str, train: str) -> re.Pattern[str] | None:
    """The same for TRAIN.NAME."""
    if word.is_key and word.place[-2:-1] == (train,) and starts_a_name(word.place[:-1]):
        return re.compile(rf"^{re.escape(name)}(?!\w)")
    return re.compile(rf"(?<=\b{re.escape(train)}\.){re.escape(name)}(?!\w)")


def _mentions(text: str, name: str, train: str) -> Iterator[tuple[_Word, re.Pattern[str]]]:
    """The words that name a component or a stream, of the plant or of a train."""
    document = parse_toml(text)
    corrections = list(table_at(document, "corrections"))
    owners = {home.train for home in homes(document).values() if home.name == name}
    for word in (word for word in _words(text) if name in word.text):
        if word.train == train or not (train or word.train in owners):
            found = _pattern(word, name, corrections)
        else:
            found = _pattern_from_outside(word, name, train) if train else None
        if found and found.search(word.text):
            yield word, found


def _substituted(text: str, found: list[tuple[_Word, re.Pattern[str]]], new: str) -> str:
    for word, pattern in sorted(found, key=lambda each: -each[0].start):
        if word.is_key:
            written = key_text([pattern.sub(new, word.text)])
        else:
            written = pattern.sub(new, text[word.start : word.end])
        text = text[: word.start] + written + text[word.end :]
    return text


def _patterns(text: str) -> Iterator[tuple[_Word, str, str]]:
    """Each pattern such as "bleed*.p", with what stands before its first dot and after."""
    for word in _words(text):
        head, dot, rest = word.text.partition(".")
        if "*" in head and re.fullmatch(r"[\w*.]+", word.text) and not _is_formula(word):
            yield word, head, dot + rest


def _is_formula(word: _Word) -> bool:
    return not word.is_key and (word.table[:1] == ("results",) or "equations" in word.place)


def _owners(text: str) -> list[str]:
    return list(homes(parse_toml(text)))


def renamed(text: str, old: str, new: str, train: str = "") -> str:
    """With another name for a component or a stream. Patterns go on matching what they did."""
    text = _substituted(text, list(_mentions(text, old, train)), new)
    if train:
        return text
    for word, head, rest in reversed(list(_patterns(text))):
        if fnmatchcase(old, head) == fnmatchcase(new, head):
            continue
        if fnmatchcase(new, head) or word.is_key:
            raise InputError(
                f"the pattern '{word.text}' under {key_text(word.place[:-1])} matches one of "
                f"{old} and {new}, but not the other. Change the pattern first."
            )
        place = word.place[:-1] if isinstance(word.place[-1], int) else word.place
        items = [*listed(lookup(parse_toml(text), place)), new + (rest or ".*")]
        if not any(fnmatchcase(owner, head) for owner in _owners(text)):
            items.remove(word.text)
        text = put(text, place, items)
    return text


def without(text: str, names: Collection[str], train: str = "") -> str:
    """Without these components or streams and their values. Formulas are left to their author."""
    before = _owners(text)
    for name in names:
        while word := next(
            filter(_goes_with_it, (w for w, _ in _mentions(text, name, train))), None
        ):
            text = remove(text, word.place)
    after = _owners(text)
    for word, head, _ in reversed(list(_patterns(text))):
        matched = [owner for owner in before if fnmatchcase(owner, head)]
        if matched and not word.is_key and set(matched).isdisjoint(after):
            text = remove(text, word.place)
    return text


def _goes_with_it(word: _Word) -> bool:
    is_name = re.fullmatch(r"[\w.*: -]+", word.text) and not _is_formula(word)
    in_list = isinstance(word.place[-1], int) or word.place[0] == "cases"
    return word.is_key or bool(is_name and in_list)


def case_mentions(text: str, name: str) -> list[tuple[_Word, re.Pattern[str]]]:
    """The words that name a case, alone or as CASE:NAME."""
    whole = re.compile(re.escape(name))
    leading = re.compile(rf"(?:^|(?<=[\"'])){re.escape(name)}(?=:)")
    found = []
    for word in _words(text):
        in_its_place = word.place[:-1] in _TABLES_BY_CASE if word.is_key else word.key in _CASE_KEYS
        if word.text == name and in_its_place:
            found.append((word, whole))
        elif word.text.startswith(f"{name}:"):
            found.append((word, leading))
    return found


def case_renamed(text: str, old: str, new: str) -> str:
    """With another name for a case."""
    return _substituted(text, case_mentions(text, old), new)
