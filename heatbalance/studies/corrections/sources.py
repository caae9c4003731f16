"""The curves that one table under [corrections] names, in the model's own terms."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, TypeAlias

from heatbalance.cases.case import chain
from heatbalance.cases.plant import Plant
from heatbalance.cases.service import SUFFIX
from heatbalance.cases.solving import Solver
from heatbalance.errors import (
    HeatBalanceError,
    InputError,
    SolveError,
    listing,
    refuse_unknown,
    within,
)
from heatbalance.flowsheets.formulas import ResultEntries
from heatbalance.schema.entries import Entries, dotted, empty, named
from heatbalance.schema.fields import MAX_USER_ENTRIES, Flag, Name, SomeNames, Written
from heatbalance.schema.messages import at
from heatbalance.studies.corrections.by_model import Simulation
from heatbalance.studies.corrections.rules import under_every_name
from heatbalance.studies.curve_generation.basis import Condition
from heatbalance.studies.curve_generation.request import CurveRequests
from heatbalance.studies.curves.curve import Curve
from heatbalance.studies.curves.entries import Curves
from heatbalance.studies.curves.files import Reader
from heatbalance.studies.curves.furtado import furtado_curves
from heatbalance.studies.wording import counted

if TYPE_CHECKING:
    from heatbalance.studies.curve_generation.generate import Study

POWERS = ("plant.power", "plant.net_power")
"""The results that say at which load a set is drawn."""
_Conditions: TypeAlias = Annotated[dict[str, Written], dotted('ambient.T = "25 °C"')]


class CorrectionEntries(Entries):
    """Curves to apply to a case."""

    case: SomeNames
    """The case, or cases, whose results are corrected."""
    curves: SomeNames = ()
    """Curve files, sets under [curves], and groups of the library such as "furtado:4"."""
    curve: Curves = ()
    """Curves that are written here."""
    names: Annotated[dict[str, Name], dotted('exhaust.T = "flue.T"')] = empty()
    """What the model calls each variable that the curves call otherwise."""
    skip: SomeNames = ()
    """The curves, conditions or results to leave out, and outages that stay uncorrected."""
    values: _Conditions = empty()
    """The test's conditions that are not variables of the model."""
    reference: _Conditions = empty()
    """The conditions to correct to, where they are not the curves' own."""
    extrapolate: Flag = False
    """Go beyond a curve's range, with a warning."""
    model: Name = ""
    """The case at the reference conditions, which a maker's curves are checked against."""
    results: Annotated[
        dict[str, ResultEntries], named('output = "a.m / corrected.b"', MAX_USER_ENTRIES)
    ] = empty()
    """Results that follow from the corrected ones."""

    @property
    def generates(self) -> bool:
        """Whether it names a set under [curves]."""
        return not all(_in_library(source) or _is_file(source) for source in self.curves)


def _in_library(source: str) -> bool:
    return source.partition(":")[0].lower() == "furtado"


def _is_file(source: str) -> bool:
    return source.lower().endswith(".toml")


class CurveSources:
    """Reads, generates or looks up each curve. `bare` gives the plant that can be solved now."""

    def __init__(self, plant: Plant, bare: Callable[[], Plant], entry: CorrectionEntries) -> None:
        self.plant, self.bare, self.entry = plant, bare, entry
        refuse_unknown(filter(None, [entry.model, *entry.case]), plant.cases, "case")
        with at("names"):
            known = {name: v.kind for name, v in plant.flowsheet.system.names.items()}
            self.reader = Reader(known | {key: plant.kind(n) for key, n in entry.names.items()})
        self._used: set[str] = set()
        self.generated: list[Simulation] = []
        self.drawn_at: dict[str, float] = {}
        """The output at which each ready set is drawn."""
        self.rests_on: dict[str, set[str]] = {}
        """The cases that each generated set is computed from."""
        self.notes: dict[str, list[str]] = {}
        """What each generated set keeps constant, and its notes."""
        self.cut_short: dict[str, str] = {}
        """By a curve's name, what to tell someone who needs more of it than could be solved."""
        sources = self._sources()
        with at("names"):
            refuse_unknown(entry.names, sorted(self._used), "name in the curves")
        corrected = [c for _, found in sources for c in self._conditions(found)]
        self.listed: list[Curve] = []
        """Those that are skipped, too."""
        for name, found in sources:
            self.listed += found if isinstance(found, tuple) else self._run(name, found, corrected)
        self.curves = [curve for curve in self.listed if self.applies(*_handles(curve))]
        known_names = {name for curve in self.listed for name in _handles(curve)}
        with at("skip"):
            equipment = {*plant.flowsheet.copies, *plant.flowsheet.parts}
            others = (n for n in entry.skip if n.removesuffix(SUFFIX) not in {*known, *equipment})
            refuse_unknown(others, sorted(known_names), "name")
        if not self.curves:
            raise InputError('there are no curves. Name some, as in curves = ["maker.toml"].')

    @cached_property
    def test(self) -> Mapping[str, float]:
        """The values of the first case to correct. Empty if the model file cannot solve it."""
        return self._values(self.entry.case[0])

    def _values(self, case: str) -> Mapping[str, float]:
        try:
            return under_every_name(Solver.of(self.bare()).solve(case))
        except HeatBalanceError:
            return {}

    def applies(self, *handles: str) -> bool:
        """Whether `skip` has none of these names."""
        return not set(self.entry.skip).intersection(handles)

    def applies_to_condition(self, curve: Curve) -> bool:
        """Whether a curve's condition is corrected, although `skip` may have one of its results."""
        return self.applies(*_titles(curve.name), curve.x.name)

    def _conditions(self, found: "tuple[Curve, ...] | Study") -> list[Condition]:
        """What the curves of one source correct for."""
        if isinstance(found, tuple):
            return [Condition.of_curve(c) for c in found if self.applies(*_handles(c))]
        return [
            Condition.of(v) for v in found.variations if self.applies(v.name, *_titles(v.title))
        ]

    def _sources(self) -> "list[tuple[str, tuple[Curve, ...] | Study]]":
        """In order. The sets come to read each condition where the rest of the table names it."""
        entry = self.entry
        read = {s: self._read(s) for s in entry.curves if _in_library(s) or _is_file(s)}
        written = self._renamed(self.reader.listed(entry.curve, self.plant.source.folder))
        sets = self.plant.section(CurveRequests) or CurveRequests()
        asked = variables_of(curve for curves in (*read.values(), written) for curve in curves)
        asked += (*entry.reference, *entry.skip)
        asked += (name for s in entry.curves if s in sets for name in sets[s].conditions)
        found = [(s, read[s] if s in read else self._study(s, asked)) for s in entry.curves]
        return [*found, ("", written)]

    def _read(self, source: str) -> tuple[Curve, ...]:
        if _in_library(source):
            group = source.partition(":")[2]
            with within(source):
                found = furtado_curves(int(group) if group.strip().isdecimal() else 0)
                return self._renamed(tuple(Curve.read(c.entry(), self.reader.known) for c in found))
        return self._renamed(self.reader.file(self.plant.source.folder, source))

    def _study(self, source: str, asked: Sequence[str]) -> "Study":
        if source not in (sets := self.plant.section(CurveRequests) or CurveRequests()):
            raise InputError(
                f"'{source}' is neither a curve file (.toml), nor a set under [curves], "
                'nor a group of the library, such as "furtado:4".'
            )
        from heatbalance.studies.curve_generation.generate import Study

        with within(f"curves {source}"):
            tests = [self._values(case) for case in self.entry.case if sets[source].ready]
            return Study(self.bare(), sets[source], asked, tests)

    def _run(self, name: str, study: "Study", corrected: Sequence[Condition]) -> tuple[Curve, ...]:
        """Generate a set, along which all that the table's other curves correct stays constant."""
        with within(f"curves {name}"):
            study.basis = study.basis.holding(corrected)
            found = study.run()
        self.notes[name] = list(filter(None, [found.holds, *found.failures, *found.warnings]))
        if count := len(found.failures) + len(found.warnings):
            note = (
                f"curves {name} have {counted(count, 'note')}. A report lists them with the "
                f"correction, and so does `heatbalance curves MODEL --case {name}`."
            )
            if note not in (notes := self.plant.flowsheet.notes):
                notes.append(note)
        if lost := [v.key for v in study.variations if all(c.x.title != v.key for c in found)]:
            raise SolveError(
                f"curves {name}: there is no curve for {listing(lost)}. {found.failures[0]}"
            )
        for curve in found:
            if any(f" at {curve.x.title} = " in failure for failure in found.failures):
                self.cut_short[curve.name] = (
                    "That curve is cut short where the model has no solution. "
                    f"`heatbalance curves MODEL --case {name}` gives the points and the reasons."
                )
        self.generated.append(Simulation(tuple(found), study.basis))
        self.rests_on[name] = {case.name for case in chain(self.plant.cases, study.case)}
        power = next((each for each in POWERS if each in study.outputs), None)
        if study.ready and power and not study.request.by:
            self.drawn_at[name] = study.basis.results({})[power]
        return tuple(found)

    def _renamed(self, curves: tuple[Curve, ...]) -> tuple[Curve, ...]:
        for curve in curves:
            self._used |= {curve.output, *(name for axis in curve.axes for name in axis.names)}
        return tuple(curve.renamed(self.entry.names) for curve in curves)


def variables_of(curves: Iterable[Curve]) -> list[str]:
    """Those on the axes of these curves."""
    return [name for curve in curves for axis in curve.axes for name in axis.names]


def _handles(curve: Curve) -> tuple[str, ...]:
    """What `skip` may call a curve."""
    return *_titles(curve.name), curve.output, curve.x.name


def _titles(title: str) -> tuple[str, str]:
    """A title such as "Exhaust pressure: condenser_a", with and without its equipment."""
    return title, title.partition(": ")[0]
