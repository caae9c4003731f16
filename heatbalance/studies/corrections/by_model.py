"""Correcting a test by the model itself, to check the curves (ISO 2314, 8.2.2.5).

The model is taken from the test's conditions to the reference in a chain: first what is in service,
then the settings that the reference has a rule for, then the conditions that have no curve, and
then those of each set of curves, its amounts apart from its factors. Each link starts where the
last one ended, so every condition counts once, whatever the curves do. Every link runs at the load
of the test.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from heatbalance.cases.balance import Balance
from heatbalance.cases.idle import Idle
from heatbalance.cases.service import SUFFIX
from heatbalance.errors import HeatBalanceError, InputError, listing
from heatbalance.solver.findings import Code, Finding
from heatbalance.studies.corrections.hardware import Hardware
from heatbalance.studies.corrections.outages import Outages
from heatbalance.studies.corrections.rules import Overrides, Rule
from heatbalance.studies.corrections.straight import (
    is_at_corrected_load,
    note_on_reactor_power,
    run_straight,
)
from heatbalance.studies.corrections.worth import (
    JUDGED,
    MATERIAL,
    NOTICEABLE,
    errors_between,
    largest_share,
)
from heatbalance.studies.curve_generation.basis import Basis
from heatbalance.studies.curves.apply import Corrected, Corrections, Uncorrected
from heatbalance.studies.curves.axis import Axis
from heatbalance.studies.curves.curve import Curve
from heatbalance.units.display import without_figures

_TOO_FAR = 1e-3
"""Between the curves and the model: what a contract turns on."""
_NO_EFFECT = 1e-6
_CAUSES = (
    "A condition may have no curve, or be counted in two curves. The conditions may also "
    "interact, or the curves may describe another machine or another way of running it."
)
_CURE_FOR_OUTAGE = "Use curves for the equipment that was in service, or list it under `skip`."
_OF_LOAD = (
    "The test's load is not the one that the curves are drawn for, which accounts for {:+.2f} %. "
    "Generate them from a case at the test's load, or as a family with `by`."
)
_OF_CONVENTIONS = (
    "The corrected {} by the model is {:+.3f} % from that of the tested turbine when it is run "
    "straight at the reference conditions. PTC 6 keeps the flow and the valves' throttling in "
    "Group 1, and takes the flow to go with √(p/v) in Group 2. The curves follow it too. To "
    "correct without these conventions, use an off-design case of the test."
)
_NOT_STRAIGHT = (
    "The tested turbine was not run straight at the reference conditions, so the worth of the "
    "code's conventions could not be found: {}"
)
_NO_HARDWARE = "The worth of the hardware under test could not be found: {}"


class Gap(Finding):
    """Says how far the curves are from the model."""


class Explained(Gap):
    """A gap that the named errors add up to."""


def is_material_outage(left: Uncorrected) -> bool:
    """Whether it is a difference in what is in service that deserves a warning."""
    return left.name.endswith(SUFFIX) and not left.skipped and largest_share(left.errors) > MATERIAL


def _widest_gap(done: Corrected) -> tuple[str, float]:
    """The result in which the curves are furthest from the model, and by what share."""
    errors = errors_between(done.values, done.by_model) if done.by_model else {}
    gaps = [(name, errors[name]) for name in JUDGED if name in errors]
    return max(gaps, key=lambda gap: abs(gap[1]), default=("", 0.0))


def _gap_in_words(name: str, gap: float) -> str:
    return f"The curves give a {name} that is {100 * gap:+.2f} % from the model's."


class Simulation(NamedTuple):
    """Some of the curves, and the case that stands in for them."""

    curves: Sequence[Curve]
    basis: Basis


class Omission(NamedTuple):
    """A condition that has no curve. `basis` can vary it."""

    name: str
    basis: Basis
    skipped: bool
    """The user has agreed that it stays uncorrected."""
    declared: bool
    """False for a variable of the user's own, which may as well describe the hardware."""
    part_of: str = ""
    """For the flow or temperature at which a UA is stated: that UA. The two are one condition."""

    @property
    def reference(self) -> float:
        return self.basis.reference[self.name]

    def differs(self, test: Mapping[str, float]) -> bool:
        """Whether the test has another value, beyond rounding."""
        small = self.basis.plant.kind(self.name).small
        value = test.get(self.name, self.reference)
        return not math.isclose(value, self.reference, rel_tol=1e-7, abs_tol=1e-7 * small)


class Bias(NamedTuple):
    """An error that grows with the distance from the reference. `message` has {} for its size."""

    message: str
    slopes: Sequence[tuple[Axis, float]]
    """The share of a result for each SI unit of each condition."""
    is_in_gap: bool = False
    """Whether it parts the curves from the model. Otherwise both have it."""
    is_flow_law: bool = False
    """Whether it comes from the code's law for the flow through the valves."""

    def error(self, test: Mapping[str, Any], specified: Mapping[str, float]) -> Any:
        """As a share of a result, from numbers or from symbols."""
        return sum(
            slope * (axis.value(test) - specified.get(axis.title, axis.reference or 0.0))
            for axis, slope in self.slopes
        )


class _Chain:
    """The conditions on their way from the test to the reference."""

    def __init__(self, conditions: Mapping[str, float], load: Mapping[str, float]) -> None:
        """`load` has the values of the test. If it is empty, each basis keeps its own load."""
        self.conditions, self.load, self.warnings = dict(conditions), load, list[str]()

    def state(self, basis: Basis) -> dict[str, float]:
        """The load and the conditions, as they now stand."""
        shares = ((key.partition(" / "), x) for key, x in self.conditions.items())
        amounts = {name: x * self.load[per] for (name, _, per), x in shares if per in self.load}
        return amounts | basis.load_of(self.load) | self.conditions

    def results(self, basis: Basis, moved: Mapping[str, float]) -> dict[str, float]:
        point = basis.solve(basis.known(self.state(basis) | dict(moved)))
        self.warnings += point.warnings
        return dict(zip(basis.outputs, point.values, strict=True))

    def move(
        self, basis: Basis, to: Mapping[str, float], curves: Mapping[str, Curve]
    ) -> Iterator[tuple[Curve, float]]:
        """For each result, a curve that says how it is corrected, and by how much."""
        before, after = self.results(basis, {}), self.results(basis, to)
        self.conditions |= to
        return _effects(before, after, curves)


def _effects(
    before: Mapping[str, float], after: Mapping[str, float], curves: Mapping[str, Curve]
) -> Iterator[tuple[Curve, float]]:
    for output, curve in curves.items():
        if output in before:
            yield curve, curve.between(before[output], after[output])


@dataclass(frozen=True)
class ModelCheck:
    """What the model has to say about one table's curves. `failure` is why it can say nothing."""

    simulations: Sequence[Simulation] = ()
    omissions: Sequence[Omission] = ()
    biases: Sequence[Bias] = ()
    outages: Outages | None = None
    rules: Sequence[Rule] = ()
    hardware: Hardware | None = None
    overrides: Overrides | None = None
    failure: str = ""
    notes: Sequence[str] = ()
    """On the curves that it cannot check, or cannot check as they were generated."""

    def _start(self, test: Mapping[str, float], load: Mapping[str, float]) -> _Chain:
        tested = {
            axis.title: axis.value(test)
            for curves, basis in self.simulations
            for curve in curves
            for axis in curve.axes
            if axis is curve.x or not load or axis.title not in basis.load
        }
        counted = (o for o in self.omissions if o.declared and not o.skipped and o.differs(test))
        tested |= {omission.name: test[omission.name] for omission in counted}
        edges = (rule.edge for rule in self.rules if rule.edge and rule.edge.name in tested)
        return _Chain(
            tested | {e.name: e.nearest(test) for e in edges if e.hides_state(test)}, load
        )

    def uncorrected(
        self, test: Mapping[str, float], load: Mapping[str, float]
    ) -> Iterator[Uncorrected]:
        """Each condition without a curve that differs, with its effect at the test's conditions."""
        chain = self._start(test, load)
        differing = {each.name: each for each in self.omissions if each.differs(test)}
        for omission in (each for each in differing.values() if each.part_of not in differing):
            own = [
                each for each in differing.values() if omission.name in (each.name, each.part_of)
            ]
            tested = {each.name: chain.conditions.get(each.name, test[each.name]) for each in own}
            left = chain.results(omission.basis, tested)
            right = chain.results(omission.basis, {each.name: each.reference for each in own})
            ends = test[omission.name], omission.reference
            yield Uncorrected(omission.name, *ends, errors_between(left, right), omission.skipped)

    def added_to(
        self, done: Corrected, corrections: Corrections, test: Mapping[str, float], solved: Balance
    ) -> Corrected:
        """`done` with its results by the model, or with a warning that says why there are none."""
        failure, done = self.failure, _noted(done, *self.notes)
        if self.simulations:
            try:
                more = self.overrides.rules(solved) if self.overrides else ()
                check = replace(self, rules=[*self.rules, *more])
                done = check._judged(done, corrections, test, solved)
            except HeatBalanceError as error:
                failure = str(error)
            else:
                return check._with_conventions(done, corrections, test, solved)
        if not failure:
            return done
        warning = Finding.of(f"The curves could not be checked: {failure}", Code.UNCORRECTED)
        return replace(done, model_warnings=(warning,))

    def _judged(
        self, done: Corrected, corrections: Corrections, test: Mapping[str, float], solved: Balance
    ) -> Corrected:
        """With a warning if the curves are too far from the model, and what the load adds."""
        out_of_service = solved.stage.spec.out_of_service
        at_load = partial(self._checked, done, corrections, test, out_of_service)
        idle = Idle(self.simulations[0].basis.plant.flowsheet, list(out_of_service))
        load = {name: value for name, value in test.items() if not idle.covers(name)}
        try:
            done = at_load(load)
        except HeatBalanceError as error:
            done = _noted(at_load({}), _NO_HARDWARE.format("that needs a run at the test's load."))
            said = (
                "The curves are checked at their own load only, because the plant of the "
                f"reference case cannot run at the test's: {error}"
            )
            return _warned(done, Finding.of(said, Code.UNCORRECTED))
        moved, done = done.uncorrected, self._with_hardware(done, self._start(test, load), solved)
        name, gap = _widest_gap(done)
        if abs(gap) <= _TOO_FAR:
            return done
        of_load = 0.0
        try:
            of_load = errors_between(at_load({}).by_model, done.by_model)[name]
        except HeatBalanceError as error:
            done = _noted(done, f"What the test's load does to the curves was not found: {error}")
        biases = (bias for bias in self.biases if bias.is_in_gap)
        named = sum(abs(bias.error(test, corrections.reference)) for bias in biases)
        own = {omission.name for omission in self.omissions if not omission.declared}
        counted = (each for each in moved if not (each.skipped or each.name in own))
        sizes = self._by_condition(counted).values()
        named += sum(size for size in sizes if size > MATERIAL)  # A smaller one draws no warning.
        said = f"{_gap_in_words(name, gap)} "
        said += _OF_LOAD.format(100 * of_load) if abs(of_load) > MATERIAL else _CAUSES
        is_explained = abs(gap) - named <= _TOO_FAR and abs(of_load) <= MATERIAL
        return _warned(done, (Explained if is_explained else Gap).of(said, Code.UNCORRECTED))

    def _with_hardware(self, done: Corrected, chain: _Chain, solved: Balance) -> Corrected:
        if not (hardware := self.hardware):
            return done
        try:
            return hardware.added_to(done, chain.state(hardware.basis), solved)
        except HeatBalanceError as error:
            return _noted(done, _NO_HARDWARE.format(error))

    def _specified_for_straight(
        self, done: Corrected, corrections: Corrections, test: Mapping[str, float]
    ) -> dict[str, float]:
        """All that the check moves to the reference. `InputError` if no one case can state that."""
        curves = [curve for own, _ in self.simulations for curve in own]
        if len(curves) < len(corrections.curves):
            raise InputError("the model cannot check every curve.")
        moved = self._start(test, test).conditions
        specified = {each.name: each.reference for each in self.omissions if each.name in moved}
        left = {each.name: each for each in done.uncorrected if not each.skipped}
        if any(name.endswith(SUFFIX) for name in left):
            raise InputError("the test differs from the reference in what is in service.")
        for rule in self.rules:
            departing = [name for name in rule.settings if name in left]
            if rule.is_constant:
                specified |= {name: left[name].reference for name in departing}
            elif departing := [n for n in departing if largest_share(left[n].errors) > _NO_EFFECT]:
                raise InputError(f"{rule.departure.format(departing[0])}.")
        return specified | dict(_specified(curves, corrections))

    def _with_conventions(
        self, done: Corrected, corrections: Corrections, test: Mapping[str, float], solved: Balance
    ) -> Corrected:
        """`done` with what the conventions of a steam turbine's curves are worth, if that shows."""
        bases = [basis for _, basis in self.simulations]
        if not any(basis.convention.load for basis in bases):
            return done  # These curves follow no convention.
        done = _noted(done, *note_on_reactor_power(solved, bases))
        try:
            specified = self._specified_for_straight(done, corrections, test)
            straight = run_straight(solved, bases, specified)
        except HeatBalanceError as error:
            return _noted(done, _NOT_STRAIGHT.format(error))
        errors = errors_between(done.by_model, straight)
        has_load = is_at_corrected_load(solved, bases)
        judged = [n for n in JUDGED if n in errors and (has_load or not n.endswith("power"))]
        if not judged:
            return _noted(done, _NOT_STRAIGHT.format("the curves correct no heat rate to compare."))
        name = max(judged, key=lambda each: abs(errors[each]))
        if abs(errors[name]) <= NOTICEABLE:
            return done
        said = _OF_CONVENTIONS.format(name, 100 * errors[name])
        # The flow law has a warning of its own, but that estimate knows nothing of Group 1.
        estimates = [b.error(test, corrections.reference) for b in self.biases if b.is_flow_law]
        if estimates and abs(sum(estimates)) <= MATERIAL < abs(errors[name]):
            return _warned(done, Finding.of(said, Code.UNCORRECTED))
        return _noted(done, said)

    def _by_condition(self, left: Iterable[Uncorrected]) -> dict[str, float]:
        """The worth of each condition. The same one in several copies of a train counts as one."""
        groups: dict[frozenset[str], list[Uncorrected]] = {}
        for each in left:
            twins = self.simulations[0].basis.plant.trains.twins(each.name)
            groups.setdefault(frozenset([each.name, *twins]), []).append(each)
        return {
            listing(sorted(each.name for each in own)): largest_share(
                {name: sum(each.errors.get(name, 0.0) for each in own) for name in own[0].errors}
            )
            for own in groups.values()
        }

    def _checked(
        self,
        done: Corrected,
        corrections: Corrections,
        test: Mapping[str, float],
        out_of_service: Collection[str],
        load: Mapping[str, float],
    ) -> Corrected:
        chain, left = self._start(test, load), list(self.uncorrected(test, load))
        ways = _ways(corrections.curves)
        effects: list[tuple[Curve, float]] = []
        if self.outages and (switches := self.outages.switches(out_of_service)):
            state = chain.state(self.outages.basis)
            tested, right = self.outages.compare(out_of_service, state, test)
            was_on = float(not self.outages.at_reference.issuperset(out_of_service))
            errors, skipped = errors_between(tested, right), self.outages.is_skipped(out_of_service)
            left.insert(0, Uncorrected(listing(switches), 1 - was_on, was_on, errors, skipped))
            if not skipped:
                effects += _effects(tested, right, ways)
        for rule in self.rules:
            for each, tested, right in _departures(rule, chain, test):
                left.append(each)
                effects += () if each.skipped else _effects(tested, right, ways)
        effects += self._effects_of_conditions(chain, done, corrections)
        results = dict(done.measured)
        for curve, effect in effects:
            results[curve.output] = curve.correct(results[curve.output], effect)
        warnings = tuple(chain.warnings)
        return replace(done, by_model=results, model_warnings=warnings, uncorrected=tuple(left))

    def beside(
        self, done: Corrected, said: Collection[str], out_of_service: Collection[str] = ()
    ) -> Corrected:
        """`done` with only the warnings that add to what the solution has `said`.

        The check solves the plant many times, and each solution may repeat one with other figures.
        """
        sized = self._sized(done, said, out_of_service)
        topics = {without_figures(each): each for each in sized.model_warnings}
        known = set(map(without_figures, said))
        new = [warning for topic, warning in topics.items() if topic not in known]
        causes = [warning for warning in new if not isinstance(warning, Explained)]
        is_named = any(getattr(w, "code", "") is Code.UNCORRECTED for w in (*said, *causes))
        warnings = tuple(causes if is_named else new)
        notes = () if any(isinstance(w, Gap) for w in warnings) else self._note_on_gap(done)
        return replace(done, model_warnings=warnings, notes=(*done.notes, *notes))

    def _note_on_gap(self, done: Corrected) -> Iterator[str]:
        """The whole error of the curves, which many small ones may add up to."""
        name, gap = _widest_gap(done)
        if abs(gap) > NOTICEABLE:
            sizes = self._by_condition(each for each in done.uncorrected if not each.skipped)
            ranked = sorted(sizes.items(), key=lambda each: -each[1])
            named = [f"{key} ({100 * x:.2f} %)" for key, x in ranked[:3] if x > NOTICEABLE / 2]
            causes = f" No curve corrects {'; '.join(named)}." if named else ""
            yield _gap_in_words(name, gap) + causes

    def _sized(
        self, done: Corrected, said: Collection[str], out_of_service: Collection[str]
    ) -> Corrected:
        """`done` with the exact worth of each difference that no warning has `said` with a size.

        The flowsheet's warnings rest on estimates, and an estimate misses a kink.
        """
        omitted = {omission.name for omission in self.omissions if not omission.skipped}
        omitted -= {name for name in omitted if any(f"corrects {name} " in w for w in said)}
        unsaid = self._by_condition(each for each in done.uncorrected if each.name in omitted)
        texts = [
            f"{self.outages.in_words(out_of_service)}. That {_worth(largest_share(each.errors))}, "
            f"and no curve corrects it. {_CURE_FOR_OUTAGE}"
            for each in done.uncorrected
            if self.outages and is_material_outage(each)
        ]
        texts += [
            f"No curve corrects {names}, whose difference from the reference {_worth(size)}. "
            "Add a curve for it, or list it under `skip`."
            for names, size in unsaid.items()
            if size > MATERIAL
        ]
        for text in texts:
            done = _warned(done, Finding.of(text, Code.UNCORRECTED))
        return done

    def outage_warnings(self, idle: Idle) -> Iterator[str]:
        """A warning if what is in service differs enough to matter at the reference conditions.

        It gives no size, because that depends on the load and the conditions of the test.
        """
        outages, out_of_service = self.outages, idle.outage.names
        if not outages or outages.is_skipped(out_of_service):
            return
        # A stopped flow or a bypassed heater's TTD draws no warning of its own, so it counts here.
        stopped = {o.name for o in self.omissions if idle.covers(o.name)}
        try:
            moved = outages.conditions(out_of_service)
            results = outages.compare(
                out_of_service, {k: v for k, v in moved.items() if k not in stopped}, outages.test
            )
            size = largest_share(errors_between(*results))
        except HeatBalanceError:
            size = math.inf
        if size > MATERIAL:
            difference = outages.in_words(out_of_service)
            yield f"{difference}, and no curve corrects that. {_CURE_FOR_OUTAGE}"

    def _effects_of_conditions(
        self, chain: _Chain, done: Corrected, corrections: Corrections
    ) -> list[tuple[Curve, float]]:
        """A curve that no simulation stands in for counts as it is."""
        ways = _ways(corrections.curves)
        effects: list[tuple[Curve, float]] = []
        for omission in self.omissions:
            if omission.name in chain.conditions:
                effects += chain.move(omission.basis, {omission.name: omission.reference}, ways)
        links = [(each, curves) for each in self.simulations for curves in _links(each.curves)]
        link_of = {id(curve): n for n, (_, curves) in enumerate(links) for curve in curves}
        moved = set[int]()
        for step in done.steps:
            if (link := link_of.get(id(step.curve))) is None:
                effects.append((step.curve, step.value))
            elif link not in moved:
                moved.add(link)
                simulation, curves = links[link]
                specified = dict(_specified(curves, corrections))
                own = _ways(simulation.curves) | _ways(curves)
                effects += chain.move(simulation.basis, specified, own)
        return effects


def _links(curves: Sequence[Curve]) -> Iterator[list[Curve]]:
    """The curves of the conditions that only add amounts, and then those of the others.

    An export costs a worn machine the same kW as a new one, but hot weather the same share.
    """
    scaling = {curve.x.title for curve in curves if curve.is_factor}
    yield [curve for curve in curves if curve.x.title not in scaling]
    yield [curve for curve in curves if curve.x.title in scaling]


def _ways(curves: Sequence[Curve]) -> dict[str, Curve]:
    """For each result, the curve that says how to correct it: a factor, if it has any."""
    last_wins = [*reversed(curves), *(curve for curve in reversed(curves) if curve.is_factor)]
    return {curve.output: curve for curve in last_wins}


def _specified(curves: Sequence[Curve], corrections: Corrections) -> Iterator[tuple[str, float]]:
    for curve in curves:
        value = corrections.reference.get(curve.x.title, curve.x.reference)
        if value is None:
            raise InputError(f"curve '{curve.name}' does not state its reference.")
        yield curve.x.title, value


def _worth(size: float) -> str:
    return f"is worth {100 * size:.2f} % of output or heat rate"


def _noted(done: Corrected, *notes: str) -> Corrected:
    return replace(done, notes=(*done.notes, *notes))


def _warned(done: Corrected, warning: Finding) -> Corrected:
    return replace(done, model_warnings=(*done.model_warnings, warning))


def _departures(
    rule: Rule, chain: _Chain, test: Mapping[str, float]
) -> Iterator[tuple[Uncorrected, dict[str, float], dict[str, float]]]:
    """Each setting that is not where the rule would put it, with the results before and after."""
    if edge := rule.edge:
        reference = rule.ruled.reference[edge.name]
        if not edge.hides_state(test):
            return
        if edge.name not in chain.conditions and not math.isclose(test[edge.name], reference):
            return  # The condition is skipped, and the state beyond it with it.
    if not (settings := {name: test[name] for name in rule.settings if name in test}):
        return
    ruled = chain.results(rule.ruled, {})
    for name in list(settings):
        if math.isclose(test[name], ruled[name], rel_tol=1e-6):
            continue
        before = chain.results(rule.freed(), settings)
        settings[name] = ruled[name]
        after = chain.results(rule.freed(), settings)
        errors, skipped = errors_between(before, after), name in rule.skipped
        if (size := largest_share(errors)) > MATERIAL and not skipped:
            said = (
                f"{rule.departure.format(name)}. That is worth roughly {100 * size:.2f} % of "
                "output or heat rate, and no curve corrects it. Use curves of a case that is run "
                "in the same way, or list it under `skip`."
            )
            chain.warnings.append(Finding.of(said, Code.UNCORRECTED))
        yield Uncorrected(name, test[name], ruled[name], errors, skipped), before, after
