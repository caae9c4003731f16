"""Which columns of a table are inputs of a case."""

import difflib
import re
from collections.abc import Iterable, Sequence

from heatbalance.cases.case import chain
from heatbalance.cases.plant import Plant
from heatbalance.cases.service import switch_names
from heatbalance.errors import InputError, listing, suggestion, within
from heatbalance.tables.layout import folded
from heatbalance.tables.reader import Column, Table


def input_names(plant: Plant, case: str) -> list[str]:
    """Every name that a column may have to be an input."""
    names = [n for n in plant.flowsheet.system.names if not n.rpartition(".")[2].startswith("_")]
    names = list(dict.fromkeys([*names, *switch_names(plant)]))
    return [*names, *(f"{each.name}:{n}" for each in chain(plant.cases, case) for n in names)]


def input_columns(table: Table, names: Sequence[str], keep: Iterable[str]) -> dict[Column, str]:
    """The columns that are inputs, each with its variable's name."""
    kept = {table.column(name) for name in keep}
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(folded(name), []).append(name)
    inputs: dict[Column, str] = {}
    for column in (column for column in table.columns if column not in kept):
        found = spellings.get(folded(column.name), [])
        found = [column.name] if column.name in found else found
        with within(f"{table.path}: column '{column.header}'"):
            if len(found) > 1:
                raise InputError(f"this could be {listing(found, 'or')}. Match the letter case.")
            if found and found[0] in inputs.values():
                raise InputError(f"an earlier column gives {found[0]} already. Remove one.")
            if found:
                inputs[column] = found[0]
            elif table.holds_numbers(column) and (near := _meant(column.name, names)):
                raise InputError(
                    f"the model has no such variable. {suggestion(column.name, near)} "
                    f'To pass the column through instead, add --keep "{column.name}".'
                )
    if not inputs:
        headers = listing(f"'{column.header}'" for column in table.columns if column not in kept)
        raise InputError(
            f"{table.path}: no column is named after a variable of the model, as in "
            f"'throttle.m [kg/s]'. Its columns are {headers or 'all kept'}."
        )
    return inputs


def _meant(header: str, names: Sequence[str]) -> list[str]:
    """The variables of which a header may be a misspelling. Such a column must not be ignored."""
    text = header.casefold()
    word = re.split(r"[\s,\[({]", text)[0].rpartition(":")[2]
    plain = {name.casefold(): name for name in names if ":" not in name}
    owner, dot, _ = word.partition(".")
    if word in plain and (dot or ":" in text):
        return [plain[word]]
    if siblings := [plain[name] for name in plain if dot and name.startswith(f"{owner}.")]:
        return siblings
    cutoff = 0.8 if dot else 0.88
    near = difflib.get_close_matches(re.sub(r"\s+", ".", text), plain, cutoff=cutoff)
    return [plain[name] for name in near]
