"""Reads a draft, draws it and solves one case. The drawing is told first if it is new."""

from contextlib import suppress
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, cast

from heatbalance.app.sketch import Sketch
from heatbalance.app.viewing import problems
from heatbalance.app.viewing.drawing import Drawing
from heatbalance.app.viewing.reading import ModelText, Read, Reader
from heatbalance.app.viewing.variables import CaseValues, amount, stated_rows
from heatbalance.app.workers import Message, Tell
from heatbalance.cases.balance import Balance
from heatbalance.cases.document import ModelEntries
from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.components.declarations import Port
from heatbalance.errors import HeatBalanceError, InputError
from heatbalance.files import parse_toml
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.model import model_source
from heatbalance.reports.diagram.section import DiagramEntries, Placement
from heatbalance.reports.diagram.texts import Values
from heatbalance.reports.pages.blocks import in_units
from heatbalance.reports.wording import in_words
from heatbalance.schema.messages import at
from heatbalance.schema.splicing import table_at
from heatbalance.studies.uncertainty import uncertainties
from heatbalance.units.display import format_number, readable, worded
from heatbalance.units.values import difference_of

_READER, _PART_READER = Reader(), Reader()
_DRAWINGS: dict[str, Drawing] = {}
"""The last one, by all that it depends on."""


@dataclass(frozen=True)
class ViewRequest:
    model: ModelText
    case: str
    units: str


def _sound_part(entries: dict[str, Any], error: HeatBalanceError) -> dict[str, Any]:
    """The sections before a faulty one; or else the flowsheet alone."""
    sections, kept = list(model_source().sections), set(ModelEntries.model_fields)
    if error.place and error.place[0] in sections:
        kept.update(sections[: sections.index(str(error.place[0]))])
    else:
        kept -= {"cases", "correlations"}
    return {key: each for key, each in entries.items() if key in kept}


class _View:
    def __init__(self, request: ViewRequest, document: dict[str, Any]) -> None:
        self._model, self._units, self._document = request.model, request.units, document
        cases = list(table_at(document, "cases"))
        self._case = request.case if request.case in cases else next(iter(cases), "")
        self._errors: list[HeatBalanceError] = []
        self._read: Read | None = None
        self._partial: Read | None = None
        self._plant: Plant | None = None
        self._open()
        self._flowsheet: Flowsheet = self._plant.flowsheet if self._plant else Sketch(document)
        self._owners = {*self._flowsheet.components, *self._flowsheet.flows}

    def _open(self) -> None:
        """If the whole cannot be read, a part may still tell its variables and count its values."""
        entries = {key: each for key, each in self._document.items() if key != Placement.key}
        try:
            self._read = _READER.read(self._model, entries)
            self._plant = self._read.plant
        except HeatBalanceError as error:
            self._errors.append(error)
            with suppress(HeatBalanceError):
                self._partial = _PART_READER.read(self._model, _sound_part(entries, error))
                self._plant = self._partial.plant

    def _placement(self) -> Placement:
        """What [diagram] says. While that is faulty, the positions that can be read still count."""
        entries = DiagramEntries.read({})
        try:
            with at(Placement.key):
                entries = DiagramEntries.read(self._document.get(Placement.key, {}))
                owner = self._plant or cast(Plant, SimpleNamespace(flowsheet=self._flowsheet))
                return Placement.read(owner, entries)
        except InputError as error:
            self._errors.append(error)
            return Placement(entries.positions)

    def tell(self, tell: Tell) -> None:
        placement = self._placement()
        shape = {key: each for key, each in self._document.items() if key != "cases"}
        if is_new := (key := repr((shape, bool(self._plant)))) not in _DRAWINGS:
            _DRAWINGS.clear()
            _DRAWINGS[key] = Drawing(self._flowsheet, placement)
        drawing = _DRAWINGS[key]
        if is_new and self._read:
            tell({"drawing": drawing.painted(Values(None, self._units))})
        balance, found = self._solve(self._read) if self._read else (None, self._unread())
        tell({"drawing": drawing.painted(Values(balance, self._units)), "solution": found})

    def _solution(self, status: str, rows: list[Any], more: list[Any], **rest: Any) -> Message:
        text, units = self._model.text, self._units
        errors = [problems.error_problem(e, text, self._owners, units) for e in self._errors]
        loose = [str(end) for end, _ in self._flowsheet.topology.ends(Port, connected=False)]
        for error, problem in zip(self._errors, errors, strict=True):
            problem["loose"] = not error.place and any(end in str(error) for end in loose)
        found = {"case": self._case, "status": status, "variables": rows, "problems": errors + more}
        return {"results": [], "notes": [], "idle": None} | found | rest

    def _unposed(self) -> Message:
        stated = self._flowsheet, self._plant, self._document, self._case, self._units
        return self._solution("unread", stated_rows(*stated), [])

    def _unread(self) -> Message:
        """A section that solves a case fails with that case. The case's count then says more."""
        unposed = self._unposed()
        if not (self._partial and self._partial.plant.cases):
            return unposed
        self._errors = []
        found = self._solve(self._partial)[1]
        return found if found["status"] == "miscounted" else unposed

    def _solve(self, read: Read) -> tuple[Balance | None, Message]:
        solver, balance, failure = Solver.of(read.plant), None, None
        try:
            case = read.plant.case_named(self._case or None)
            changes = read.changes_for(case)
            try:
                balance = solver.solve(case, changes)
                stages = [each.stage for each in (*balance.earlier.values(), balance)]
            except HeatBalanceError as error:
                failure, stages = error, solver.stages(case, changes)
        except HeatBalanceError as error:
            self._errors.append(error)
            return None, self._unposed()
        values = CaseValues(read.plant, stages, balance, self._document, self._units)
        idle = list(values.stage.spec.out_of_service)
        if balance:
            warnings = [
                problems.warning_problem(w, self._owners, self._units) for w in balance.all_warnings
            ]
            notes = [worded(note, self._units) for note in balance.all_notes]
            more = {"results": self._results(balance), "notes": notes, "idle": idle}
            return balance, self._solution("solved", values.rows(), warnings, **more)
        assert failure
        is_own = failure.place[:2] == ("cases", case)
        if is_own and not values.stage.posed.structure.is_square:
            miscounts = problems.miscount_problems(values, self._model.text)
            return None, self._solution("miscounted", values.rows(), miscounts, idle=idle)
        self._errors.append(failure)
        return None, self._solution("failed" if is_own else "waiting", values.rows(), [], idle=idle)

    def _results(self, balance: Balance) -> list[Message]:
        spreads, found = uncertainties(balance), []
        for name in (name for name in balance.results if name in balance.values):
            kind, value = balance.kind(name), balance[name]
            row = {"name": name, "words": str(in_words(balance.plant, name))}
            row |= amount(value, kind, self._units)
            if spread := spreads.get(name):
                change = difference_of(readable(kind, value))
                row["spread"] = format_number(in_units(spread, change, self._units), 2)
            found.append(row)
        return found


def show(request: ViewRequest, tell: Tell) -> None:
    """Tell the page all that it shows of one case."""
    try:
        document = parse_toml(request.model.text)
    except InputError as error:
        problem = problems.syntax_problem(error, request.model.text)
        empty: Message = {"variables": [], "results": [], "notes": [], "idle": None}
        tell(
            {"solution": empty | {"case": request.case, "status": "garbled", "problems": [problem]}}
        )
    else:
        _View(request, document).tell(tell)
