"""Cases as a model file states them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, TypeAlias

from heatbalance.errors import InputError, listing, refuse_unknown
from heatbalance.flowsheets.formulas import UserEquations
from heatbalance.flowsheets.trains import Trains
from heatbalance.schema.entries import Entries, Spelling, dotted, empty, read
from heatbalance.schema.fields import (
    MAX_CASES,
    MAX_CHAIN,
    Flag,
    Names,
    Text,
    Written,
    table,
    text_like,
)
from heatbalance.schema.messages import at

_RELATIONS = ("like", "off_design", "group1")

_OtherCase: TypeAlias = Annotated[str, text_like("design")] | None


class CaseEntries(Entries):
    """One set of given values."""

    like: _OtherCase = None
    """The case whose given values this one starts from."""
    off_design: _OtherCase = None
    """The case whose hardware this one keeps."""
    group1: _OtherCase = None
    """The test that this case corrects to the specified cycle (ASME PTC 6, Group 1)."""
    title: Text = ""
    given: Annotated[dict[str, Written], dotted('throttle.m = "400 kg/s"')] = empty()
    """The values that this case fixes, each with its unit."""
    free: Names = ()
    """Values that are to be calculated, though they are inherited or have a default."""
    hold: Names = ()
    """Values that stay as the earlier case solved them."""
    equations: UserEquations = empty()
    """Equations of this case, and of the cases that start from it."""
    out_of_service: Names | None = None
    """The components, and the copies of trains, that are out of service."""
    reconcile: Flag = False
    """Adjust surplus measurements to agree, by least squares."""

    @property
    def parents(self) -> dict[str, str]:
        """The case that it starts from, by each relation that is stated."""
        return {key: getattr(self, key) for key in _RELATIONS if self.has(key)}

    def check(self) -> None:
        parents = self.parents
        if len(set(parents.values())) > 1 or parents.keys() >= {"off_design", "group1"}:
            raise InputError(f"a case starts from one other case. Keep one of {listing(parents)}.")
        if self.hold and not any(parents.values()):
            raise InputError('hold needs a case to take the values from. Add like = "…".')


def _well_named(given: Any) -> dict[str, Any]:
    for name, entry in (cases := table(given, "[cases.design]", MAX_CASES)).items():
        with at(name):
            if not re.fullmatch(r"\w[\w .-]{0,99}", name):
                raise InputError(
                    "name a case with letters, digits, spaces, hyphens and underscores."
                )
            for key, value in table(entry, 'given = { throttle.m = "400 kg/s" }').items():
                if key not in CaseEntries.model_fields and isinstance(value, Mapping):
                    raise InputError(
                        f"unknown entry '{key}'. Values go under [cases.{name}.given]."
                    )
    return cases


Cases: TypeAlias = Annotated[dict[str, CaseEntries], Spelling(_well_named)]


@dataclass(frozen=True)
class Case:
    """What a case says for itself, before anything is inherited."""

    name: str
    title: str
    parent: str | None
    relation: str | None
    """How it derives from its parent: "like", "off_design" or "group1"."""
    given: Mapping[str, Any]
    free: tuple[str, ...]
    hold: tuple[str, ...]
    equations: Mapping[str, Any]
    out_of_service: tuple[str, ...] | None
    reconcile: bool
    written: Mapping[str, str] = field(default_factory=dict)
    """For each value that is given for a whole train, the name that it is written under."""

    @classmethod
    def of(cls, name: str, entries: CaseEntries) -> "Case":
        """The case that these entries state."""
        relation, parent = [(None, None), *entries.parents.items()][-1]
        own = {key: entry for key, entry in entries if key not in _RELATIONS}
        return cls(name=name, parent=parent, relation=relation, **own)

    def for_copies(self, trains: Trains) -> "Case":
        """This case with each TRAIN.NAME spelt out for every copy."""
        lists: dict[str, Any] = {}
        for key in ("free", "hold", "out_of_service"):
            with at("cases", self.name, key):
                each = (c for name in getattr(self, key) or () for c in trains.in_each_copy(name))
                lists[key] = getattr(self, key) and tuple(dict.fromkeys(each))
        with at("cases", self.name, "given"):
            given, written = trains.spelt_out(self.given)
        return replace(self, given=given, written=written, **lists)


def read_case(name: str, entry: Any) -> Case:
    """One table under [cases]."""
    with at("cases"):
        return Case.of(name, read(Cases, {name: entry})[name])


def chain(cases: Mapping[str, Case], name: str) -> list[Case]:
    """A case with all that it derives from, the earliest first."""
    refuse_unknown([name], cases, "case")
    names_so_far = [name]
    while (parent := cases[names_so_far[-1]].parent) is not None:
        with at("cases", names_so_far[-1]):
            refuse_unknown([parent], cases, "case")
        if parent in names_so_far:
            circle = " -> ".join([*names_so_far[names_so_far.index(parent) :], parent])
            raise InputError(
                f"cases refer to each other in a circle: {circle}. Make one of them stand alone."
            )
        if len(names_so_far) >= MAX_CHAIN:
            raise InputError(f"case {name} derives from more than {MAX_CHAIN} cases in a row.")
        names_so_far.append(parent)
    return [cases[key] for key in reversed(names_so_far)]
