"""Solving a plant's cases, each after those that it derives from."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from math import isnan
from typing import Any

from heatbalance.cases import beyond_exhaust, service
from heatbalance.cases.allowances import allowances
from heatbalance.cases.balance import Balance
from heatbalance.cases.case import Case, chain
from heatbalance.cases.conditioning import altered_hardware, another_solution, unsized
from heatbalance.cases.consistency import with_verdict
from heatbalance.cases.departures import moved
from heatbalance.cases.inheritance.derive import derive
from heatbalance.cases.inheritance.parent import Parent
from heatbalance.cases.plant import Plant
from heatbalance.cases.posing import Poser
from heatbalance.cases.prepared import PreparedCase
from heatbalance.cases.restarting import starting_point
from heatbalance.cases.specification import Input, once_for_copies
from heatbalance.cases.survey import Survey
from heatbalance.errors import HeatBalanceError, refuse_unknown, within
from heatbalance.schema import fields as entries
from heatbalance.solver.findings import Code, Finding
from heatbalance.solver.kernel import Array
from heatbalance.units.values import Value

Solutions = Callable[[str, Mapping[str, object]], Array | None]
"""Gives the solution of an earlier case with some changes."""


def _blaming(
    failures: Mapping[str, HeatBalanceError], stages: Iterator[PreparedCase]
) -> Iterator[PreparedCase]:
    """A case that cannot be derived from one that has failed gives that one's error."""
    latest = ""
    try:
        for stage in stages:
            latest = stage.name
            yield stage
    except HeatBalanceError as error:
        raise failures.get(latest, error) from None


class Solver:
    """Remembers what it has posed and solved for one plant. A failed solve changes nothing."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._poser = Poser(Survey(plant.flowsheet))
        self._parents: dict[str, Parent] = {}
        self._solved: dict[str, Balance] = {}

    @classmethod
    def of(cls, plant: Plant) -> "Solver":
        """The one solver that all who work on this plant share."""
        return plant.once(cls)

    def with_case(self, name: str, entry: Mapping[str, Any]) -> "Solver":
        """The solver of this plant with one more case. Nothing is built or solved again."""
        other = Solver.of(self.plant.with_case(name, entry))
        if other.plant.flowsheet is self.plant.flowsheet:
            other._poser, other._solved = self._poser, dict(self._solved)
            other._parents = dict(self._parents)
        return other

    def results(self, case: str | None) -> list[str]:
        """The names of a case's headline results: all that belong to no component or stream."""
        return self.plant.results(self.stages(case)[-1].posed.absent)

    def _changed(
        self, case: str, changes: Iterable[tuple[str, object]], inherited: list[Input]
    ) -> list[Input]:
        """A case's own given values after these changes. A changed measurement keeps its ±."""
        own, changed = list(self.plant.given[case]), set[int]()
        values, of_trains = self.plant.trains.spelt_out(dict(changes))
        read = partial(self.plant.resolver.read, case, bare_is_si=True)
        for new in once_for_copies([read(*each) for each in values.items()], of_trains):
            name = new.name
            same = [i for i, old in enumerate(own) if old.slot == new.slot and i not in changed]
            place = next((i for i in same if own[i].name == name), same[0] if same else len(own))
            before = own[place : place + 1] or [item for item in inherited if item.name == name]
            if before and new.value and new.value.uncertainty is None and (old := before[0].value):
                new = replace(new, value=replace(old, si=new.value.si))
            own[place : place + 1] = [new]
            changed.add(place)
        return own

    def _by_case(
        self, cases: list[Case], changes: Mapping[str, object] | None
    ) -> dict[str, list[tuple[str, object]]]:
        """A change is NAME, or CASE:NAME in an earlier case."""
        by_case: dict[str, list[tuple[str, object]]] = {case.name: [] for case in cases}
        with self.plant.working_on(cases[-1].name):
            given = entries.flattened(entries.table(changes or {}, "name: value"))
            for key, value in given.items():
                owner, _, name = key.rpartition(":")
                refuse_unknown([owner or cases[-1].name], by_case, "earlier case")
                by_case[owner or cases[-1].name].append((name, value))
        return by_case

    def _prepare(
        self, case: Case, changes: list[tuple[str, object]], parent: Parent | None
    ) -> PreparedCase:
        resolver, before = self.plant.resolver, parent and parent.stage
        with self.plant.working_on(case.name):
            switches, changes = service.split(self.plant, changes)
            own = self._changed(
                case.name, changes, before.spec.stated if before and case.reconcile else []
            )
            spec = resolver.statement(case, own, before.earlier if before else None)
            spec.out_of_service = service.switched(spec.out_of_service, switches)
            with within("out_of_service"):
                survey = self._poser.survey.without(spec.out_of_service)
            if spec.origin and parent:
                spec = derive(spec, parent, survey, resolver)
            else:
                spec = resolver.out_of_service(spec, survey.idle)
            for section in self.plant.sections.values():
                spec.warnings += tuple(section.outage_warnings(case.name, survey.idle))
            needs = allowances(
                self.plant.flowsheet, spec.inputs, self.plant.is_test and not spec.origin
            )
            tubes = beyond_exhaust.unmeasured(self.plant.flowsheet, spec, parent)
            needs.update(beyond_exhaust.waived(self.plant.flowsheet, tubes))
            spec.notes += tuple(beyond_exhaust.notes(tubes))
            return PreparedCase(spec, self._poser.pose(spec), self.plant.correlations, needs)

    def _chain(
        self, case: str | None, changes: Mapping[str, object] | None, solutions: Solutions
    ) -> Iterator[PreparedCase]:
        """Each case up to `case`. A derived one is built on the solution of the one before."""
        cases = chain(self.plant.cases, self.plant.case_named(case))
        parent, so_far = None, dict[str, object]()
        for each, own in zip(cases, self._by_case(cases, changes).values(), strict=True):
            so_far = so_far | {f"{each.name}:{name}": value for name, value in own}
            if so_far or each.name not in self._parents:
                stage = self._prepare(each, own, parent)
                unknown = {s for s, i in stage.spec.inputs.items() if i.value and isnan(i.value.si)}
                solution = partial(solutions, each.name, so_far)
                parent = Parent(stage, self.plant.algebra, solution, parent, frozenset(unknown))
                if not so_far:
                    parent.solution = partial(self._reference, each.name, {})
                    self._parents[each.name] = parent
            else:
                parent = self._parents[each.name]
            yield parent.stage

    def _reference(self, case: str, changes: Mapping[str, object]) -> Array | None:
        """A case's solution, without the changes that have no value yet; None if it has none."""
        known = {k: v for k, v in changes.items() if not (isinstance(v, Value) and isnan(v.si))}
        try:
            return self.solve(case, known).x
        except HeatBalanceError:
            return None

    def stages(
        self, case: str | None, changes: Mapping[str, object] | None = None
    ) -> list[PreparedCase]:
        """The chain of cases up to `case`. A change is NAME, or CASE:NAME in an earlier case."""
        with self.plant.flowsheet.lock:
            return list(self._chain(case, changes, self._reference))

    def check(
        self, case: str | None, changes: Mapping[str, object] | None = None
    ) -> list[PreparedCase]:
        """The chain of cases, refused if any that must be solved has too many or too few values."""
        stages = self.stages(case, changes)
        needed = {stages[-1].name}
        for stage in reversed(stages):
            needed |= stage.held_from if stage.name in needed else set()
        for stage in stages:
            if stage.name in needed:
                with self.plant.working_on(stage.name):
                    stage.posed.problem  # noqa: B018
        return stages

    def solve(
        self, case: str | None = None, changes: Mapping[str, object] | None = None
    ) -> Balance:
        """Solve a case, after those that it holds values from."""
        case = self.plant.case_named(case)
        if not changes and case in self._solved:
            return self._solved[case]
        touched = {key.rpartition(":")[0] or case for key in changes or {}}
        earlier: dict[str, Balance] = {}
        failures: dict[str, HeatBalanceError] = {}

        def solution(name: str, _: object) -> Array | None:
            return earlier[name].x if name in earlier else None

        unchanged = True
        with self.plant.flowsheet.lock:
            for stage in _blaming(failures, self._chain(case, changes, solution)):
                unchanged = unchanged and stage.name not in touched
                try:
                    for name in (name for name in failures if name in stage.held_from):
                        raise failures[name]
                    if not (unchanged and (balance := self._solved.get(stage.name))):
                        balance = self._solve(stage, dict(earlier))
                except HeatBalanceError as error:
                    failures[stage.name] = error
                    continue
                earlier[stage.name] = balance
                if unchanged:
                    self._solved[stage.name] = balance
        if case in failures:
            raise failures[case]
        return earlier[case]

    def _solve(self, stage: PreparedCase, earlier: dict[str, Balance]) -> Balance:
        solved = {name: balance.x for name, balance in earlier.items()}
        with self.plant.working_on(stage.name), stage.naming_displaced():
            near = starting_point(stage, earlier.values())
            (x, *rivals), reconciled = stage.solve(solved, near)
            warnings = [*stage.spec.warnings, *stage.checker.warnings(x)]
            warnings += [another_solution(stage, x, rival) for rival in rivals[:1]]
            warnings += altered_hardware(stage, x)
            if (before := stage.spec.parent_solution) is not None:
                cautions = moved(stage, x, before, warns=True)
                warnings += (Finding.of(text, Code.IMPLAUSIBLE) for text in cautions)
            warnings += unsized(self.plant.flowsheet, stage, x)
        x.flags.writeable = False
        return with_verdict(Balance(self.plant, stage, x, tuple(warnings), earlier, reconciled))
