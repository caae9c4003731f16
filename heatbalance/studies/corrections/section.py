"""The [corrections] section of a model file: curves applied to a case.

The corrected results are stated as equations of the flowsheet. So they are ordinary results of
their case, with exact derivatives, in every sweep, table and uncertainty budget.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, Self
from weakref import WeakKeyDictionary

import casadi as ca

from heatbalance.cases.balance import Balance
from heatbalance.cases.idle import Idle
from heatbalance.cases.plant import Plant
from heatbalance.cases.sections import Section
from heatbalance.errors import InputError, listing, refuse_unknown, within
from heatbalance.schema.entries import headed
from heatbalance.schema.fields import check_name
from heatbalance.schema.messages import at
from heatbalance.solver.findings import Code, Finding
from heatbalance.solver.system import Scope
from heatbalance.studies.corrections import rates
from heatbalance.studies.corrections.biases import warn_of_biases
from heatbalance.studies.corrections.by_model import ModelCheck, is_material_outage
from heatbalance.studies.corrections.formulas import state_result
from heatbalance.studies.corrections.omissions import shown_share, warn_of_load, warn_of_omissions
from heatbalance.studies.corrections.reference import model_check
from heatbalance.studies.corrections.rules import as_run
from heatbalance.studies.corrections.saturation import warn_of_edges
from heatbalance.studies.corrections.sources import POWERS, CorrectionEntries, CurveSources
from heatbalance.studies.corrections.stopped import Stoppable, stoppable_conditions
from heatbalance.studies.curves.apply import CURE, Corrected, Corrections, Limit, refuse_repeats
from heatbalance.studies.curves.axis import Axis
from heatbalance.units import kinds
from heatbalance.units.values import parse_value

_ROWS_UNCHECKED = (
    "The rows are corrected by the curves of {}, but are not checked by the model. So a row gets "
    "no warning if the curves and the model disagree. To check a row, solve case {} with that "
    "row's values."
)
_CORRECTED: WeakKeyDictionary[Balance, dict[int, Corrected]] = WeakKeyDictionary()
"""By table. The check by the model is slow, and the warnings, notes and report all read it."""


@dataclass(frozen=True)
class _Applied:
    """One table under [corrections]. `constants` are conditions that are not variables."""

    cases: tuple[str, ...]
    corrections: Corrections
    constants: Mapping[str, float]
    check: ModelCheck
    has_rates: bool
    """Whether the plant's heat rates are the usual ratios, which follow from corrected terms."""
    stoppable: Sequence[Stoppable]

    def correct(self, balance: Balance) -> Corrected:
        known = _CORRECTED.setdefault(balance, {})
        if id(self) not in known:
            known[id(self)] = self._correct(balance)
        return known[id(self)]

    def _correct(self, balance: Balance) -> Corrected:
        test = dict(self.constants)
        for condition in self.stoppable:
            if not any(balance.x[balance.plant.slot(flow)] for flow in condition.flows):
                test[condition.name] = condition.reference
        test |= {name: balance[name] for name in self.corrections.inputs if name not in test}
        done = self.corrections.apply(test)
        values, outage = as_run(balance) | test, balance.stage.spec.out_of_service
        with balance.plant.flowsheet.lock:
            done = self.check.added_to(done, self.corrections, values, balance)
        done = self.check.beside(done, balance.warnings, outage)
        return rates.added_to(done) if self.has_rates else done

    def beyond_range(self, idle: Idle) -> Iterator[str]:
        """The curves that do not reach down to a flow which an outage stops.

        The flowsheet's own checks on a stopped flow are silent, so this one stands in for them.
        """
        stopped = {f"{stream}.m" for stream in idle.outage.still}
        for curve in {curve.x.title: curve for curve in self.corrections.curves}.values():
            if curve.x.name in stopped and curve.x.margin(zero := curve.x.position(0.0)) < 0:
                sentence = Limit(curve.name, "", curve.x, zero, -1).sentence(f"{zero:.6g}")
                if not self.corrections.extrapolate:
                    raise InputError(f"{sentence} The flow has stopped in an outage. {CURE}")
                yield f"{sentence} It is extrapolated."


@dataclass
class CurveCorrections(Section):
    """Every table under [corrections], and the `files` that they read, with their hashes."""

    key = "corrections"
    Entries = Annotated[
        dict[str, CorrectionEntries], headed("[corrections.corrected]", "correction", 100)
    ]

    applied: dict[str, _Applied] = field(default_factory=dict)
    files: dict[Path, str] = field(default_factory=dict)
    rests_on: dict[str, set[str]] = field(default_factory=dict)
    set_notes: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    """The notes on the sets that each table generates, by the table's name and then the set's."""

    @classmethod
    def solves(cls, entries: Mapping[str, CorrectionEntries]) -> bool:
        return any(entry.generates for entry in entries.values())

    @classmethod
    def read(cls, plant: Plant, entries: Mapping[str, CorrectionEntries]) -> Self:
        """Add each table's corrected results to the flowsheet."""
        section, bare = cls(), cache(partial(plant.before, cls.key))
        for name, entry in entries.items():
            with at(name):
                if name in ("plant", *plant.flowsheet.components, *plant.flowsheet.flows):
                    raise InputError("a component or a stream has this name. Choose another.")
                section._add(plant, name, entry, CurveSources(plant, bare, entry))
        return section

    def _add(
        self, plant: Plant, name: str, entry: CorrectionEntries, sources: CurveSources
    ) -> None:
        self.applied[name] = applied = _read(plant, entry, sources)
        self.files |= sources.reader.files
        self.rests_on |= sources.rests_on
        self.set_notes[name] = sources.notes
        if not (applied.check.simulations or applied.check.failure):
            plant.flowsheet.notes.append(
                f"{name}: no case is at the curves' reference conditions, so nothing checks that "
                "they cover every condition. Add such a case, and name it under `model`."
            )
        with ExitStack() as stack:
            for case in applied.cases:
                stack.enter_context(plant.flowsheet.only_in(case))
            _state(plant, scope := plant.flowsheet.scope(name), applied, sources.cut_short)
            if applied.check.omissions:
                warn_of_omissions(plant, scope, applied.check, sources.test)
            read = applied.corrections.inputs
            edges = [rule.edge for rule in applied.check.rules if rule.edge and not rule.skipped]
            warn_of_edges(plant, scope, [edge for edge in edges if edge.name in read])
            warn_of_biases(plant, scope, applied.check.biases, applied.corrections.reference)
            powers = (plant.flowsheet.system.names.get(f"{name}.{each}") for each in POWERS)
            if power := next(filter(None, powers), None):
                warn_of_load(scope, power.symbol, sources.drawn_at)
            for key, result in entry.results.items():
                with at("results", key):
                    check_name(key)
                    unit = (result.unit or "").strip() or None
                    stated = result.model_copy(update={"unit": unit})
                    state_result(plant, name, key, stated)

    def notes(self, changed: Collection[str]) -> list[str]:
        """A note for each generated set that rests on a case which was changed for one run."""
        return [
            f"curves {name} are generated from the model file's values, and do not follow --set."
            for name, cases in self.rests_on.items()
            if cases.intersection(changed)
        ]

    def notes_on_sets(self, cases: Collection[str]) -> dict[str, list[str]]:
        """Those of each generated set that corrects any of these cases."""
        tables = (name for name, each in self.applied.items() if set(each.cases) & set(cases))
        return {key: notes for name in tables for key, notes in self.set_notes[name].items()}

    def outage_warnings(self, case: str, idle: Idle) -> list[str]:
        warnings: list[str] = []
        for name, applied in self.applied.items():
            if case in applied.cases:
                with within(name):
                    found = [*applied.beyond_range(idle), *applied.check.outage_warnings(idle)]
                warnings += (Finding.of(f"{name}: {w}", Code.UNCORRECTED, name) for w in found)
        return warnings

    def late_warnings(self, balance: Balance) -> list[str]:
        """What the check by the model finds."""
        return [w for name, _, done in self.corrected([balance]) for w in _of_model(name, done)]

    def late_notes(self, balance: Balance) -> list[str]:
        return [f"{name}: {n}" for name, _, done in self.corrected([balance]) for n in done.notes]

    def superseded(self, balance: Balance) -> list[str]:
        """The warning of an outage, once the check by the model has given its size."""
        return [
            f"{name}: {warning}"
            for name, applied in self.applied.items()
            if balance.case in applied.cases
            for warning in applied.check.outage_warnings(balance.idle)
            if any(map(is_material_outage, applied.correct(balance).uncorrected))
        ]

    def notes_on_rows(self, case: str) -> list[str]:
        tables = (name for name, each in self.applied.items() if case in each.cases)
        checked = [name for name in tables if self.applied[name].check.simulations]
        return [_ROWS_UNCHECKED.format(listing(checked), case)] if checked else []

    def corrected(self, balances: Sequence[Balance]) -> list[tuple[str, Balance, Corrected]]:
        """Each table's name, with each of its cases among these and that case's correction."""
        return [
            (name, balance, applied.correct(balance))
            for name, applied in self.applied.items()
            for balance in balances
            if balance.case in applied.cases
        ]

    def as_json(self, balances: Sequence[Balance]) -> dict[str, dict[str, Any]]:
        """Each correction in SI, by the table's name and then by case."""
        found: dict[str, dict[str, Any]] = {}
        for name, balance, done in self.corrected(balances):
            found.setdefault(name, {})[balance.case] = _as_json(done)
        return found


def _of_model(name: str, done: Corrected) -> Iterator[Finding]:
    for warning in done.model_warnings:
        code = getattr(warning, "code", Code.UNCORRECTED)
        yield Finding.of(f"{name}, by the model: {warning}", code, name)


def _as_json(done: Corrected) -> dict[str, Any]:
    """All in SI, but for each step's `x`, which is in its `x_unit`."""
    steps = [
        {
            "curve": step.curve.name,
            "output": step.curve.output,
            "vary": step.curve.x.title,
            "x": step.x,
            "x_unit": step.curve.x.chart_unit,
            "apply": step.curve.apply,
            "correction": step.value,
        }
        for step in done.steps
    ]
    return {
        "tested": done.measured,
        "by_curves": done.values,
        "by_model": done.by_model,
        "difference": {name: done.values[name] - value for name, value in done.by_model.items()},
        "steps": steps,
        "warnings": done.warnings,
        "model_warnings": done.model_warnings,
        "notes": done.notes,
        "uncorrected": [asdict(each) for each in done.uncorrected],
        "under_test": [asdict(each) for each in done.under_test],
        "under_test_in_all": done.under_test_in_all,
    }


def correction(balance: Balance, name: str) -> Corrected:
    """One table under [corrections], applied to a solved case, with all its warnings."""
    applied = (balance.plant.section(CurveCorrections) or CurveCorrections()).applied
    own = [key for key, each in applied.items() if balance.case in each.cases]
    with balance.plant.working_on(balance.case):
        refuse_unknown([name], own, "correction")
    done = applied[name].correct(balance)
    own_warnings = (w for w in balance.early_warnings if w.startswith(f"{name}: "))
    return replace(done, warnings=(*own_warnings, *_of_model(name, done)))


def _read(plant: Plant, entry: CorrectionEntries, sources: CurveSources) -> _Applied:
    cases = tuple(dict.fromkeys(entry.case))
    curves, variables = sources.curves, plant.flowsheet.system.names
    axes = {axis.title: axis for curve in curves for axis in curve.axes}
    with at("values"):
        constants = _conditions(plant, entry.values, axes)
        if taken := [name for name in constants if name in variables or axes[name].per]:
            raise InputError(f"{listing(taken)} is a variable of the model. Give it in the case.")
    with at("reference"):
        reference = _conditions(plant, entry.reference, axes)
    corrections = Corrections(curves, reference=reference, extrapolate=entry.extrapolate)
    bare = sources.bare()
    refuse_repeats(curves, lambda n: bare.slot(n) if n in bare.flowsheet.system.names else n)
    if missing := [n for n in corrections.inputs if n not in variables and n not in constants]:
        raise InputError(
            f"the curves use {listing(missing)}, which the model does not have. Give the model's "
            "name for it under `names`, give its value under `values`, or list it under `skip`."
        )
    usual = (
        n in variables and not plant.formulas.formula_of(n) for n in rates.of(corrections.outputs)
    )
    stoppable = list(stoppable_conditions(bare, corrections))
    check = model_check(sources, constants)
    return _Applied(cases, corrections, constants, check, all(usual), stoppable)


def _conditions(
    plant: Plant, given: Mapping[str, Any], axes: Mapping[str, Axis]
) -> dict[str, float]:
    found = {}
    for name, text in given.items():
        refuse_unknown([name], axes, "condition")
        with at(name):
            barometer = axes[name].barometer or plant.flowsheet.settings.barometer
            value = parse_value(text, axes[name].kind, barometer=barometer)
            if value.uncertainty is not None:
                raise InputError("a ± has no effect here. Measurements belong in a case.")
        found[name] = value.si
    return found


def _state(plant: Plant, scope: Scope, applied: _Applied, cut_short: Mapping[str, str]) -> None:
    corrections, system = applied.corrections, plant.flowsheet.system
    symbols = {name: variable.symbol for name, variable in system.names.items()}
    test = symbols | dict(applied.constants)
    read_at = {condition.name: condition.symbol(symbols) for condition in applied.stoppable}
    corrected = corrections.expressions(test | read_at)
    for output, value in (rates.with_rates(corrected) if applied.has_rates else corrected).items():
        scope.define(output, plant.kind(output), value, "corrected by curves")
    strict = not corrections.extrapolate
    for limit in corrections.limits(test | read_at):
        message = f"{limit.sentence('{}')} {CURE if strict else 'It is extrapolated.'}"
        message = f"{message[0].lower()}{message[1:]} {cut_short.get(limit.curve, '')}".rstrip()
        shown = (ca.SX(limit.position), kinds.NUMBER)
        scope.require(ca.SX(limit.margin), message, shown, fatal=strict, code=Code.EXTRAPOLATED)
        system.checks[-1].bad_input = strict
    for step in corrections.steps(test | read_at):
        curve = step.curve
        if curve.is_factor and not strict:
            message = (
                f"curve '{curve.name}' is extrapolated so far that its factor is {{}}. "
                "Widen the curve."
            )
            scope.require(ca.SX(step.value), message, (ca.SX(step.value), kinds.NUMBER), fatal=True)
        margin = 1e-6 * ca.fabs(step.before) - ca.fabs(step.after - step.before)
        if repeat := corrections.repeat(curve):
            size = shown_share(ca.fabs(step.after / step.before - 1))
            scope.require(margin, repeat, size, code=Code.UNCORRECTED)
        if curve.caution:
            scope.require(margin, f"curve '{curve.name}': {curve.caution}", code=Code.UNCORRECTED)
