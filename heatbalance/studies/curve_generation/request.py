"""A set of curves to generate, as a model file, the command line or Python asks for it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from heatbalance.cases.plant import Plant
from heatbalance.cases.sections import Section
from heatbalance.errors import InputError, refuse_unknown
from heatbalance.schema.entries import Entries, chosen_from, dotted, empty, headed
from heatbalance.schema.fields import (
    STRING,
    Name,
    Written,
    any_of,
    array_of,
    field,
    flattened,
    list_of,
    one_of,
    trimmed,
    whole_number,
)
from heatbalance.schema.messages import at
from heatbalance.studies.curve_generation.fit import MAX_DEGREE
from heatbalance.studies.curve_generation.variation import (
    LEVELS,
    Variation,
    VariationEntries,
    Variations,
)
from heatbalance.studies.curves.entries import OPERATIONS


@field(any_of(STRING, array_of(STRING), {"type": "object"}))
def _outputs(given: Any) -> dict[str, str]:
    """From ["plant.power", "exhaust.T=add"] or { exhaust.T = "add" }."""
    if isinstance(given, Mapping):
        ways = flattened(given)
    else:
        parts = (name.partition("=") for name in list_of(trimmed)(given))
        ways = {name.strip(): way for name, _, way in parts}
    for name, way in ways.items():
        with at(name):
            ways[name] = one_of(*OPERATIONS)(way) if way else ""
    return ways


class RequestEntries(Entries):
    """A set of correction curves to generate."""

    case: Name = ""
    """The case to generate the curves from."""
    ready: Annotated[str, chosen_from("curve_sets")] = ""
    """A test code's set of curves."""
    vary: Variations = ()
    """The conditions to vary, each with its range."""
    by: VariationEntries | None = None
    """A second variable, such as the load, that makes each curve a family."""
    outputs: Annotated[dict[str, str], _outputs] = empty()
    """The results to correct, as NAME or NAME=add."""
    reference: Annotated[dict[str, Written], dotted('ambient.T = "15 °C"')] = empty()
    """The conditions that the curves correct to, where they are not the case's."""
    degree: Annotated[int, whole_number(1, MAX_DEGREE)] | None = None
    """The degree of the fitted polynomials."""
    units: Annotated[str, one_of("si", "us")] = "si"
    title: Name = ""

    def check(self) -> None:
        if not (self.ready or self.vary):
            raise InputError("say what to vary, or name a ready set.")
        if self.by and self.by.by:
            raise InputError("a family has only two variables. Remove the `by` inside `by`.")


@dataclass(frozen=True)
class CurveRequest:
    """`outputs` says how each result is corrected, or "" for its usual way.

    `reference` has the conditions that the curves are drawn about, where they are not the case's.
    """

    case: str | None
    ready: str
    variations: tuple[Variation, ...]
    outputs: Mapping[str, str]
    reference: Mapping[str, Any]
    degree: int | None
    units: str
    title: str
    bare_is_si: bool
    by: Variation | None = None

    @classmethod
    def read(cls, given: Any, *, bare_is_si: bool = False) -> "CurveRequest":
        """From a table under [curves]."""
        return cls.of(RequestEntries.read(given), bare_is_si=bare_is_si)

    @classmethod
    def of(cls, given: RequestEntries, *, bare_is_si: bool = False) -> "CurveRequest":
        """The same, from entries that are already checked."""
        with at("vary"):
            variations = tuple(map(Variation.of, given.vary))
        with at("by"):
            by = Variation.of(given.by, LEVELS) if given.by else None
        return cls(
            case=given.case or None,
            ready=given.ready,
            variations=variations,
            outputs=given.outputs,
            reference=given.reference,
            degree=given.degree,
            units=given.units,
            title=given.title,
            bare_is_si=bare_is_si,
            by=by,
        )

    def check_ready(self, known: Collection[str]) -> None:
        """Refuse the name of a ready set that no test code has."""
        if self.ready:
            with at("ready"):
                one_of(*known)(self.ready)

    @property
    def variables(self) -> list[str]:
        """The model's variables that it names."""
        return [*self.conditions, *self.outputs]

    @property
    def conditions(self) -> list[str]:
        """The variables that its own ranges name."""
        varied = [each for v in self.variations for each in (v, v.by) if each]
        varied += filter(None, [self.by])
        return [name for v in varied for name in (v.name, v.per, v.balance) if name]


class CurveRequests(dict[str, CurveRequest], Section):
    """The [curves] section: each set by its name. Nothing is solved until a set is asked for."""

    key = "curves"
    Entries = Annotated[dict[str, RequestEntries], headed("[curves.site]", "set of curves", 100)]

    @classmethod
    def read(cls, plant: Plant, entries: Mapping[str, RequestEntries]) -> Self:
        sets = cls()
        for name, entry in entries.items():
            with at(name):
                sets[name] = request = CurveRequest.of(entry)
                request.check_ready(plant.source.curve_sets)
                if request.case is None:
                    raise InputError('name the case to generate the curves from: case = "…".')
                refuse_unknown([request.case], plant.cases, "case")
                for variable in request.variables:
                    plant.kind(variable)
        return sets
