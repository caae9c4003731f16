"""The [report] section of a model file: whose work its reports are."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Self

from heatbalance.cases.plant import Plant
from heatbalance.cases.sections import Section
from heatbalance.errors import InputError
from heatbalance.schema.entries import Entries
from heatbalance.schema.fields import STRING, Name, any_of, array_of, field, list_of, trimmed


@field(any_of(STRING, array_of(STRING)))
def _people(given: Any) -> str:
    return ", ".join(list_of(trimmed)(given))


@field({"type": ["string", "integer"]})
def _revision(given: Any) -> str:
    if isinstance(given, float):
        raise InputError(f'write it in quotes, as "{given}", or 1.10 would be read as 1.1.')
    return str(given) if type(given) is int or isinstance(given, date) else trimmed(given)


class TitleEntries(Entries):
    """What stands in the title block of every report."""

    project: Name = ""
    """The project or contract that the work is for."""
    author: Annotated[str, _people] = ""
    """Who did the work: one name, or a list of them."""
    revision: Annotated[str, _revision] = ""
    """Such as "B" or 2."""


@dataclass(frozen=True)
class TitleBlock(Section):
    key = "report"
    Entries = TitleEntries

    project: str = ""
    author: str = ""
    revision: str = ""

    @classmethod
    def read(cls, plant: Plant, entries: TitleEntries) -> Self:
        return cls(entries.project, entries.author, entries.revision)


def title_block(plant: Plant, author: str = "") -> dict[str, str]:
    """Each heading with its text, which is empty if not given. `author` overrules the file's."""
    given = plant.section(TitleBlock) or TitleBlock()
    return {"Project": given.project, "Author": author or given.author, "Revision": given.revision}
