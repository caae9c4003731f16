"""Edits of cases: giving and freeing values, and adding cases."""

import re

from heatbalance.app.editing import mentions
from heatbalance.app.editing.edited import Edited
from heatbalance.cases.case import read_case
from heatbalance.errors import InputError, listing
from heatbalance.files import parse_toml
from heatbalance.schema.splicing import (
    dotted_place,
    key_text,
    listed,
    lookup,
    put,
    remove,
    table_at,
)

_WITHOUT_UNIT = re.compile(r"([-+−]?[\d.,' ]*\d\.?(?:[eE][-+]?\d+)?)(\s*(?:±|\+/?-)[\d.,\s]+%?)?")


def _list(text: str, case: str, key: str, name: str, wanted: bool) -> str:
    """With or without a name under `free` or `hold`."""
    names = listed(lookup(parse_toml(text), place := ("cases", case, key)))
    if (name in names) == wanted:
        return text
    return put(text, place, [each for each in names if each != name] + [name] * wanted or None)


def give(text: str, case: str, name: str, value: str, unit: str = "") -> Edited:
    """Fix a variable. A number that is typed without a unit is in `unit`."""
    value = value.strip()
    if unit and (bare := _WITHOUT_UNIT.fullmatch(value)):
        value = f"{bare[1]} {unit}{bare[2] or ''}"
    place = dotted_place(parse_toml(text), ("cases", case, "given"), name)
    text = put(text, place, value)
    return Edited(_list(_list(text, case, "free", name, False), case, "hold", name, False))


def reset(text: str, case: str, name: str) -> Edited:
    """Take back all that a case says of a variable, so that it is inherited or has its default."""
    changed = remove(text, dotted_place(parse_toml(text), ("cases", case, "given"), name))
    changed = _list(_list(changed, case, "free", name, False), case, "hold", name, False)
    return Edited(changed if case in parse_toml(changed).get("cases", ()) else _kept(changed, case))


def _kept(text: str, case: str) -> str:
    return put(text, ("cases", case), {})


def free(text: str, case: str, name: str, inherited: bool) -> Edited:
    """Let a variable be solved for. One that would be `inherited` or default has to be listed."""
    return Edited(_list(reset(text, case, name).text, case, "free", name, inherited))


def idle(text: str, case: str, names: list[str]) -> Edited:
    """Say what a case has out of service. An empty list overrules that of an earlier case."""
    cases = table_at(parse_toml(text), "cases")
    others = (lookup(cases, (other, "out_of_service")) for other in cases if other != case)
    return Edited(
        put(text, ("cases", case, "out_of_service"), names or ([] if any(others) else None))
    )


def _check_new(text: str, name: str) -> None:
    read_case(name, {})
    if name in table_at(parse_toml(text), "cases"):
        raise InputError(f"a case {name} already exists. Choose another name.")


def add_case(text: str, name: str, entry: dict[str, str]) -> Edited:
    """A case with no values of its own. `entry` says which case it starts from, and how."""
    _check_new(text, name := name.strip())
    read_case(name, entry)
    place = ("cases", name) if entry else ("cases", name, "given")
    return Edited(put(text, place, entry), case=name)


def rename_case(text: str, name: str, to: str) -> Edited:
    """Give a case another name, wherever the model uses it."""
    _check_new(text, to := to.strip())
    return Edited(mentions.case_renamed(text, name, to), case=to)


def delete_case(text: str, name: str) -> Edited:
    """Remove a case that nothing else rests on."""
    text = remove(text, ("cases", name))
    if users := [key_text(word.place[:2]) for word, _ in mentions.case_mentions(text, name)]:
        raise InputError(
            f"case {name} is used by {listing(dict.fromkeys(users))}. Change that first."
        )
    return Edited(text)
