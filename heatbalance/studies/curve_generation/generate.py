"""Generating correction curves: one condition at a time, about a reference (ISO 2314, 8.2.1)."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.cases.resizing import how_to_run
from heatbalance.cases.solving import Solver
from heatbalance.cases.sweep import Point
from heatbalance.components.traits import SteamReheater
from heatbalance.errors import InputError, SolveError, listing, within
from heatbalance.solver.findings import Code, Finding
from heatbalance.studies.curve_generation.basis import (
    Basis,
    Condition,
    Conditions,
    Convention,
    holds_hardware,
    kind_of_condition,
    read_changes,
)
from heatbalance.studies.curve_generation.curve_set import CurveSet, GeneratedCurve
from heatbalance.studies.curve_generation.factors import Output, Sheet, misfits
from heatbalance.studies.curve_generation.lines import Plan, SolvedLine, with_reference
from heatbalance.studies.curve_generation.request import CurveRequest
from heatbalance.studies.curve_generation.standard_set import StandardSet
from heatbalance.studies.curve_generation.variation import Scale, Variation
from heatbalance.studies.curves.axis import Axis
from heatbalance.studies.curves.curve import Generated
from heatbalance.studies.limits import refuse_large_sweep
from heatbalance.studies.parallel import Workers, spread
from heatbalance.units import registry
from heatbalance.units.display import Message, format_value, message, without_figures, worded

_USUAL_OUTPUTS = ("plant.power", "plant.heat_rate")


class Study:
    """A request made ready on a plant. `basis` can solve any combination of its conditions."""

    def __init__(
        self,
        plant: Plant,
        request: CurveRequest,
        asked: Collection[str] = (),
        tests: Sequence[Mapping[str, float]] = (),
    ) -> None:
        """`asked` has the variables that are named wherever the curves are to be applied.

        A ready set's ranges also cover the values of the `tests`.
        """
        self.plant, self.request = plant, request
        request.check_ready(plant.source.curve_sets)
        self.case = plant.case_named(request.case)
        solved = Solver.of(plant).solve(self.case)
        self._changes = read_changes(plant, request.reference, request.bare_is_si)
        self.ready: StandardSet | None = None
        variations, outputs = request.variations, request.outputs
        if request.ready:
            with plant.working_on(self.case):
                named = [*asked, *request.conditions, *self._changes]
                empty = StandardSet(solved, self._changes, request.units, request.by, named, tests)
                self.ready = empty.filled(request.ready)
                variations = self.ready.merged(variations)
            outputs = outputs or self.ready.outputs
        self.variations = self._in_order(variations)
        usual = {name: "" for name in _USUAL_OUTPUTS if name in solved.values}
        self.outputs = dict(outputs or usual)
        if not self.outputs:
            raise InputError("this model has no plant.power. Name the outputs to correct.")
        self.basis = self._basis(self.ready.convention if self.ready else Convention())
        self.notes = list(self.ready.notes if self.ready else _cautions(solved))
        if sizing := [f"the {equation}" for equation in self.basis.sizing_equations]:
            self.notes.append(
                f"In case {self.case}, the equipment is sized by {listing(sizing, most=40)}. That "
                "does not apply along the curves, because the equipment is built and decides "
                "those values itself."
            )

    def _in_order(self, variations: Sequence[Variation]) -> tuple[Variation, ...]:
        """Amounts ahead of factors, and each as a family if the request has a second variable."""
        if by := self.request.by:
            slot = self.plant.slot
            variations = [
                v if v.by or slot(v.name) == slot(by.name) else replace(v, by=by)
                for v in variations
            ]
        return tuple(sorted(variations, key=lambda variation: not variation.additive))

    def _basis(self, convention: Convention) -> Basis:
        keys = [variation.key for variation in self.variations]
        if twice := {key for key in keys if keys.count(key) > 1}:
            raise InputError(f"{listing(sorted(twice))} is varied twice. Keep one range.")
        second = [v.by for v in self.variations if v.by and v.by.key not in keys]
        conditions = map(Condition.of, [*self.variations, *second])
        try:
            return Basis.derive(
                self.plant, self.case, conditions, list(self.outputs), convention, self._changes
            )
        except InputError as error:
            if not convention.valves:
                raise
            raise InputError(
                f"{error}\nThe set {self.request.ready} keeps the valves' opening and lets the "
                "throttle flow change. Free any given flow that sets it, such as a steam demand."
            ) from None

    def run(
        self,
        workers: Workers | None = None,
        progress: Callable[[Iterator[Any], int], Iterator[Any]] = lambda lines, count: lines,
    ) -> CurveSet:
        """Solve every point, and draw the curves. `progress` may watch the lines being solved."""
        plans = [list(self._plans(variation)) for variation in self.variations]
        refuse_large_sweep(sum(len(plan.values) for own in plans for plan in own))
        with within("at the reference"):
            base = self.basis.solve({})
        outputs = [
            Output.of(name, way, self.plant.kind(name), value, self.request.units)
            for (name, way), value in zip(self.outputs.items(), base.values, strict=True)
        ]
        work = (plan.points() for own in plans for plan in own)
        solved = spread(_solve_lines, self.basis, work, workers or Workers(), 1)
        points = iter(list(progress(solved, sum(map(len, plans)))))
        curves: list[GeneratedCurve] = []
        units = self.request.units
        failures: list[str] = []
        warnings = [*self.notes, *(_finding(warning, units) for warning in base.warnings)]
        reference = tuple((name, value.si) for name, value in self._changes.items())
        generated = Generated(self.case, self.request.ready, reference)
        for variation, own in zip(self.variations, plans, strict=True):
            lines = [SolvedLine(plan, next(points), list(self.outputs)) for plan in own]
            drawn = [line for line in lines if line.plan.drawn]
            failures += [sentence for line in drawn for sentence in line.failures()]
            if sum(bool(line.table) for line in drawn) < (2 if variation.by else 1):
                failures.append(f"Too few points solved for a curve against {variation.key}.")
                continue
            name = variation.title or variation.key
            sheet = Sheet(name, self._source, lines, generated, variation.balance)
            own_outputs = [o.as_amount(units) for o in outputs] if variation.additive else outputs
            group = [sheet.draw(output, self.request.degree) for output in own_outputs]
            curves += group
            warnings += [*_new_warnings(drawn, base, units), *misfits(group, own_outputs)]
        if not curves:
            raise SolveError(" ".join(failures[:3]))
        title = self.request.title or self._source[0].upper() + self._source[1:]
        paths = self.plant.paths
        return CurveSet(
            title,
            self.case,
            tuple(curves),
            tuple(failures),
            tuple(warnings),
            paths,
            self.ready.holds if self.ready else "",
            self.request.title or f"{self.plant.title or 'Correction curves'}, case {self.case}",
            reference,
        )

    @property
    def _source(self) -> str:
        parts = [self.plant.title, f"case {self.case}"]
        for name, value in self._changes.items():
            kind = kind_of_condition(self.plant, name)
            parts.append(f"{name} = {format_value(value.si, kind, self.request.units)}")
        return ", ".join(filter(None, parts))

    def _plans(self, variation: Variation) -> Iterator[Plan]:
        x, table = self._axis(variation)
        reference = self.basis.reference[variation.key]
        if variation.by is None:
            yield Plan(x, reference, table)
            return
        by, levels = self._axis(variation.by)
        # Without a curve of its own, the second variable is not corrected for: it is like load.
        if all(other.key != by.title for other in self.variations):
            by = replace(by, reference=None)
        yield from (Plan(x, reference, table, by, level) for level in levels)
        for below, above in pairwise(levels):
            yield Plan(x, reference, table, by, (below + above) / 2, drawn=False)

    def _axis(self, variation: Variation) -> tuple[Axis, list[float]]:
        kind = kind_of_condition(self.plant, variation.key)
        reference = self.basis.reference[variation.key]
        barometer = self.plant.flowsheet.settings.barometer
        values, unit = variation.grid(Scale(kind, reference, barometer, self.request.bare_is_si))
        unit = kind.shown_in(self.request.units) if unit is None else unit
        unit = next(
            (usual for usual in (kind.si, kind.us) if registry.same_unit(usual, unit)), unit
        )
        gauge = barometer if registry.is_gauge(unit) else None
        axis = Axis(
            variation.name, unit, kind, (0, 0), reference, per=variation.per, barometer=gauge
        )
        return axis, with_reference(values, reference)


def _cautions(solved: Balance) -> Iterator[str]:
    """What moves along a curve about this case that a reader would take to be constant."""
    components = solved.plant.flowsheet.components.values()
    if components and not holds_hardware(solved):
        yield (
            f"Case {solved.case} is not an off-design case, so each point keeps its given values "
            "instead of its hardware. That resizes the plant. "
            + how_to_run(solved.plant, solved.case)
        )
    reheats = any(isinstance(component, SteamReheater) for component in components)
    if reheats and solved.stage.spec.case.relation == "group1":
        yield (
            f"Case {solved.case} keeps the test's expansion line, so the reheat temperature and "
            "pressure drop move along each curve. To keep them constant, add a ready set: "
            "ptc6-group1 or ptc6-group2."
        )


def model_curves(
    plant: Plant,
    case: str | None,
    vary: Any,
    outputs: Any,
    options: Mapping[str, Any],
    workers: Workers,
) -> CurveSet:
    """The curves that Python asks for. Without `vary` or options, `case` names a [curves] table."""
    asked = {"vary": vary, "outputs": outputs, **options}
    asked = {key: entry for key, entry in asked.items() if entry is not None}
    if asked.keys() <= {"outputs", "degree", "units"} and "curves" in plant.sections:
        return Study(plant, listed_request(plant, case, asked)).run(workers)
    request = CurveRequest.read({"case": plant.case_named(case), **asked}, bare_is_si=True)
    return Study(plant, request).run(workers)


def listed_request(plant: Plant, name: str | None, changed: Mapping[str, Any]) -> CurveRequest:
    """A set under the model's [curves], by its name or its case, with some entries changed."""
    listed = plant.document["curves"]
    if name not in listed:
        found = [key for key, entry in listed.items() if name in (None, entry["case"])]
        if len(found) != 1:
            raise InputError(
                f"say what to vary, or name one of the model's sets of curves: "
                f"{listing(listed, 'or')}."
            )
        name = found[0]
    reference = {**plant.sections["curves"][name].reference, **changed.get("reference", {})}
    return CurveRequest.read({**listed[name], **changed, "reference": reference})


def _solve_lines(
    basis: Basis, lines: list[list[list[Conditions]]]
) -> list[list[list[Point | str]]]:
    return [basis.solve_line(sides) for sides in lines]


def _new_warnings(lines: Sequence[SolvedLine], base: Point, units: str) -> list[str]:
    """Each warning that the reference does not have, once, at the point nearest to it."""
    first = {without_figures(warning): "" for warning in base.warnings}
    for place, warning in (found for line in lines for found in line.warnings()):
        first.setdefault(
            without_figures(warning), _finding(warning, units, message("From ", place, ": "))
        )
    return list(filter(None, first.values()))


def _finding(warning: str, units: str, start: str = "") -> Finding:
    """A point's warning in these units. Its type sets it apart from the notes on the curves."""
    code, component = getattr(warning, "code", Code.OTHER), getattr(warning, "component", "")
    own = str(start) + worded(warning, units)
    us = own if units == "us" else worded(start, "us") + worded(warning, "us")
    return Finding.of(Message(own, us), code, component)
