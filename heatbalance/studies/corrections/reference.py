"""The cases that stand in for a table's curves, and the conditions that the curves leave out."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from heatbalance.cases.case import chain
from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.errors import HeatBalanceError, InputError, listing, refuse_unknown
from heatbalance.studies.corrections.biases import (
    double_counts,
    other_flow_law,
    other_reactor_power,
)
from heatbalance.studies.corrections.by_model import Bias, ModelCheck, Omission, Simulation
from heatbalance.studies.corrections.hardware import Hardware
from heatbalance.studies.corrections.omissions import (
    constant_conditions,
    with_balance,
    with_reference_points,
)
from heatbalance.studies.corrections.outages import Outages
from heatbalance.studies.corrections.rules import Overrides, rules_of
from heatbalance.studies.corrections.sources import CurveSources, variables_of
from heatbalance.studies.curve_generation.basis import Basis, Condition, Convention, holds_hardware
from heatbalance.studies.curve_generation.standard_set import StandardSet
from heatbalance.studies.curve_generation.variation import Variation
from heatbalance.studies.curves.axis import Axis
from heatbalance.studies.curves.curve import Curve, Generated
from heatbalance.units.values import Value

_SAME = 0.005
"""Of a curve's range."""


def _candidates(plant: Plant, tests: Collection[str]) -> Iterator[str]:
    """The cases that the tests derive from, the nearest first; and then the others."""
    ancestors = [case.name for test in tests for case in reversed(chain(plant.cases, test))]
    for name in dict.fromkeys([*ancestors, *plant.cases]):
        if not any(case.name in tests for case in chain(plant.cases, name)):
            yield name


def _is_at_reference(x: Axis, value: float) -> bool:
    if x.reference is None:
        return False
    return bool(abs(x.position(value) - x.position(x.reference)) <= _SAME * (x.span[1] - x.span[0]))


def _case_at_reference(plant: Plant, curves: Sequence[Curve], tests: Collection[str]) -> str:
    """A case in which none of these curves would make a correction; empty if there is none."""
    if any(curve.x.reference is None for curve in curves):
        return ""
    for name in _candidates(plant, tests):
        with suppress(HeatBalanceError):
            solved = Solver.of(plant).solve(name)
            known = {n: solved[n] for curve in curves for n in curve.x.names}
            if all(_is_at_reference(curve.x, curve.x.value(known)) for curve in curves):
                return name
    return ""


def _basis(
    plant: Plant, case: str, curves: Sequence[Curve], how: Convention, changes: Mapping[str, Value]
) -> Basis:
    conditions = {c.by.title: Condition(c.by.name, c.by.per) for c in curves if c.by}
    conditions |= {curve.x.title: Condition.of_curve(curve) for curve in curves}
    outputs = list(dict.fromkeys(curve.output for curve in curves))
    return Basis.derive(plant, case, conditions.values(), outputs, how, changes)


def _as_the_case_runs(plant: Plant, case: str, curves: Sequence[Curve]) -> Simulation:
    is_built = holds_hardware(Solver.of(plant).solve(case)) or not plant.flowsheet.components
    how = Convention("like" if is_built else "off_design")
    return Simulation(curves, _basis(plant, case, curves, how, {}))


def _as_the_codes_run(plant: Plant, case: str, curves: Sequence[Curve]) -> Iterator[Simulation]:
    """A curve on a test code's list is taken to follow that code, such as at one valve opening."""
    for name in plant.source.curve_sets:
        try:
            solved = Solver.of(plant).solve(case)
            ready = StandardSet(solved, {}, "si", asked=variables_of(curves)).filled(name)
        except InputError:
            continue  # It is for another kind of plant.
        if own := [curve for curve in curves if ready.varies(curve.x.name)]:
            curves = [curve for curve in curves if not ready.varies(curve.x.name)]
            yield Simulation(own, _basis(plant, case, own, ready.convention, {}))
    if curves:
        yield _as_the_case_runs(plant, case, curves)


def _simulations(plant: Plant, case: str, curves: Sequence[Curve], named: bool) -> list[Simulation]:
    """A case that the user has `named` says itself how the plant is run, if it can."""
    if named:
        with suppress(InputError):
            return [_as_the_case_runs(plant, case, curves)]
    return list(_as_the_codes_run(plant, case, curves))


def _as_generated(plant: Plant, how: Generated, curves: Sequence[Curve], named: str) -> Basis:
    """The plant, run as it was when these curves were saved. A `named` case replaces theirs."""
    case = named or how.case
    changes = {name: Value(value) for name, value in how.reference if case == how.case}
    convention = Convention()
    if how.ready:
        refuse_unknown([how.ready], plant.source.curve_sets, "ready set")
        # A second variable without a reference is the load that the set is a family over.
        loads = [curve.by.name for curve in curves if curve.by and curve.by.reference is None]
        by = Variation(loads[0], (), None) if len(loads) == len(curves) else None
        ready = StandardSet(Solver.of(plant).solve(case), changes, "si", by, variables_of(curves))
        convention = ready.filled(how.ready).convention
    basis = _basis(plant, case, curves, convention, changes)
    if not named and not all(_is_at_reference(c.x, basis.reference[c.x.title]) for c in curves):
        raise InputError(f"case {case} is no longer at the reference conditions of the curves.")
    return basis.as_built()


def _saved_sets(
    sources: CurveSources, curves: Sequence[Curve]
) -> tuple[list[Simulation], list[str]]:
    """Those of these curves that a model generated, and a note on any that this one cannot run."""
    saved, notes = [], []
    generated_now = [curve for each in sources.generated for curve in each.curves]
    for how in dict.fromkeys(curve.generated for curve in curves if curve.generated):
        # The conditions of skipped curves were constant along the others, too.
        whole = [c for c in _without(sources.listed, generated_now) if c.generated == how]
        try:
            basis = _as_generated(sources.bare(), how, whole, sources.entry.model)
        except HeatBalanceError as error:
            notes.append(
                f"The saved curves of case {how.case} are treated as a maker's, because the model "
                f"cannot be run as it was for them: {error}"
            )
        else:
            saved.append(Simulation([curve for curve in curves if curve.generated == how], basis))
    return saved, notes


def _without(curves: Iterable[Curve], others: Iterable[Curve]) -> list[Curve]:
    left_out = set(map(id, others))
    return [curve for curve in curves if id(curve) not in left_out]


def model_check(sources: CurveSources, constants: Collection[str]) -> ModelCheck:
    """Each generated set with its own case, and the other curves with the reference case."""
    named, tests = sources.entry.model, sources.entry.case
    applied = set(map(id, sources.curves))
    simulations = [
        Simulation([curve for curve in curves if id(curve) in applied], basis.as_built())
        for curves, basis in sources.generated
    ]
    others = _without(sources.curves, (c for each in simulations for c in each.curves))
    others = [c for c in others if all(axis.name not in constants for axis in c.axes)]
    if named and not others:
        raise InputError(
            "model has no effect, because generated curves are checked against their own case. "
            "Remove it."
        )
    seeks = bool(others) and not (named or simulations) and any(_candidates(sources.plant, tests))
    needs_solving = named or seeks or any(curve.generated for curve in others)
    if needs_solving and sources.plant.puts_off_solving():
        return ModelCheck()
    saved, notes = _saved_sets(sources, others)
    if others := _without(others, (curve for each in saved for curve in each.curves)):
        try:
            case = _case_at_reference(sources.bare(), others, tests) if seeks else named
            simulations += _simulations(sources.bare(), case, others, bool(named)) if case else []
        except HeatBalanceError as error:
            if named:
                return ModelCheck(failure=str(error))
            notes.append(f"The model could not be run at the curves' reference conditions: {error}")
    if not (saved or simulations):
        return ModelCheck(notes=notes)
    simulated = (curve for each in (*saved, *simulations) for curve in each.curves)
    if unchecked := dict.fromkeys(c.x.title for c in _without(sources.curves, simulated)):
        notes.append(
            f"The check by the model takes the curves for {listing(unchecked)} as they are, "
            "because the model has no such variable, or no case to check them against."
        )
    return _checked(sources, saved, simulations, notes)


def _checked(
    sources: CurveSources,
    saved: Sequence[Simulation],
    others: Sequence[Simulation],
    notes: list[str],
) -> ModelCheck:
    """Make every condition an input of every simulation. Find those with no curve, or with two."""
    plant, entry, simulations = sources.bare(), sources.entry, [*saved, *others]

    def slots(names: Iterable[str]) -> set[int]:
        return {plant.slot(name) for name in names if name in plant.flowsheet.system.names}

    corrected = [Condition.of_curve(curve) for curve in sources.curves]
    derived = (case for name in entry.case for case in chain(plant.cases, name))
    specified = (name for case in derived if case.relation == "group1" for name in case.given)
    settled = slots([*(name for c in corrected for name in (c.name, c.balance)), *specified])
    # A curve for a pump turbine's steam also corrects for its efficiency, which that replaces.
    names = {condition.name for condition in corrected}
    settled |= slots(name for _, basis in simulations for name in basis.replaced_by(names))
    dropped = [c.x.name for c in sources.listed if not sources.applies_to_condition(c)]
    conditions = dict.fromkeys(dropped, True)
    for _, basis in simulations:
        conditions |= constant_conditions(basis)
    left = {slot: name for name in conditions for slot in slots([name]) - settled}

    first = simulations[0].basis
    at_reference = Solver.of(first.plant).solve(first.case)
    every = with_balance(at_reference, [*corrected, *map(Condition, left.values())])
    held = [Simulation(curves, basis.holding(every).at_any_load()) for curves, basis in simulations]
    skipped, omissions = slots([*entry.skip, *dropped]), []
    for slot, name in left.items():
        if found := next((basis for _, basis in held if name in basis.reference), None):
            omissions.append(Omission(name, found, slot in skipped, conditions[name]))
    omissions = with_reference_points(omissions)

    keys, biases = {condition.key for condition in corrected}, list[Bias]()
    for drawn, (_, basis) in zip(saved, held, strict=False):
        biases += double_counts(drawn, basis, keys, sources.test, notes)
    biases += other_flow_law(held, sources.test, notes)
    if not any("tested.plant.heat_input" in each.formula for each in entry.results.values()):
        biases += other_reactor_power(held, sources.test, notes)
    widest = max((basis for _, basis in held), key=lambda basis: len(basis.outputs))
    rules = list(rules_of(widest, entry.case, skipped))
    outages = Outages(widest, entry.skip, sources.test)
    hardware, overrides = Hardware(widest, entry.skip), Overrides(widest, skipped)
    return ModelCheck(held, omissions, biases, outages, rules, hardware, overrides, notes=notes)
