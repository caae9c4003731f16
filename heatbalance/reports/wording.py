"""Variables in words, for a reader who has not seen the model file."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeAlias

from heatbalance.cases.plant import Plant
from heatbalance.errors import listing
from heatbalance.reports.pages.blocks import Named, by_name, phrase

Words: TypeAlias = Callable[[str], Named]
"""Puts a variable's name into words."""

_SYMBOLS = {
    "p": "pressure",
    "T": "temperature",
    "m": "flow",
    "h": "enthalpy",
    "s": "entropy",
    "v": "specific volume",
    "x": "quality",
    "z": "compressibility factor",
    "cp": "specific heat",
}
_OF_THE_PLANT = {"power": "output"}
_INITIALS = re.compile(r"\b(?:[hil]p|[lh]hv|hrsg|msr|bfpt?|ttd|ptc|iso|hei)\b")
"""What engineers write in capitals, and users in lower case when they name things."""
_ADVICE = re.compile(r"(^|; )give it\b.*")


def spelt_out(name: str) -> str:
    """ "HP stage 1" for "hp.stage1"."""
    words = re.sub(r"(?<=[a-z]{2})(?=\d)", " ", re.sub("[_.]", " ", name))
    return _INITIALS.sub(lambda match: match[0].upper(), words)


def type_words(name: str) -> str:
    """ "Feedwater heater" for "FeedwaterHeater"."""
    return capitalised(spelt_out(re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def listed_in_words(plant: Plant, names: Iterable[str], last: str = "and", most: int = 12) -> Named:
    """Variables as a list within a sentence."""
    return named_listing([phrase("", in_words(plant, name)) for name in names], last, most)


def named_listing(items: Sequence[str], last: str = "and", most: int = 12) -> Named:
    """A list within a sentence: in words for a page, and by names for a terminal."""
    return Named(listing(items, last, most), listing(map(by_name, items), last, most))


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def named_together(labels: Collection[str]) -> str:
    """A list of labels, which may have commas of their own."""
    return ("; " if any("," in label for label in labels) else ", ").join(labels)


def quantity_words(plant: Plant, name: str) -> str:
    """What a variable is, without whose it is: "TTD", "pressure" or "pressure ratio"."""
    variable, last = plant.flowsheet.system.names.get(name), name.rpartition(".")[2]
    return (variable.label if variable else "") or _SYMBOLS.get(last) or spelt_out(last)


def in_words(plant: Plant, name: str) -> Named:
    """Such as "Throttle flow", or the description that [test] gives the reading."""
    return Named(capitalised(_words(plant, name)), name)


def _words(plant: Plant, name: str) -> str:
    case, _, variable = name.rpartition(":")
    if case:
        return f"{_words(plant, variable)} (case {case})"
    first, _, rest = name.partition(".")
    corrections, test = plant.sections.get("corrections"), plant.sections.get("test")
    if rest and corrections and first in corrections.applied:
        how = spelt_out(first) if "correct" in first else f"corrected ({first})"
        return f"{_words(plant, rest)}, {how}"
    if not test and (monitor := plant.sections.get("monitor")):
        test = monitor.procedure
    if test and name in test.quantities and test.quantities[name].description:
        return str(test.quantities[name].description)
    if first == "plant":
        return _OF_THE_PLANT.get(rest) or spelt_out(rest)
    owner = name.rpartition(".")[0]
    return f"{spelt_out(owner)} {quantity_words(plant, name)}" if owner else spelt_out(name)


def described(plant: Plant, name: str) -> str:
    """What a variable's declaration says of it, without any advice to whoever writes the model."""
    doc = _ADVICE.sub("", plant.flowsheet.system.names[name].doc.replace("`", ""))
    return capitalised(doc) if re.match(r"([a-z]{2}[a-z'-]*|a)(?![\w.])", doc) else doc
