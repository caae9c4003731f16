"""Errors that come from the way in which curves were drawn. The model knows their size.

- If another condition moved along a saved curve, and it has a curve of its own, its effect is
  counted twice.
- PTC 6 takes the flow through still valves to go with √(p/v), but the model's turbine may not.
- One set keeps the reactor power, but it changes along the curves of another set.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

import casadi as ca

from heatbalance.cases.plant import Plant
from heatbalance.errors import HeatBalanceError, listing
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Scope
from heatbalance.studies.corrections.by_model import Bias, Simulation
from heatbalance.studies.corrections.omissions import shown_share
from heatbalance.studies.corrections.worth import MATERIAL, errors_between, largest_share
from heatbalance.studies.curve_generation.basis import Basis, Condition
from heatbalance.studies.curves.axis import Axis
from heatbalance.studies.curves.curve import Curve

_POWER = "plant.power"
_OTHER_FLOW_LAW = (
    "the curves take the throttle flow to go with √(p/v), as PTC 6 does. In this model the flow "
    "through the same valve opening also depends on the pressure behind the first stage, which is "
    "worth roughly {} of output. If the real first stage is choked, give the turbine "
    'flow_law = "w/sqrt(p/v)". Otherwise make the Group 2 correction with an off-design case.'
)


@contextmanager
def _noting_failure(notes: list[str], sought: str) -> Iterator[None]:
    """Add to `notes` why something could not be found, and go on without it."""
    try:
        yield
    except HeatBalanceError as error:
        notes.append(f"{sought} could not be found: {error}")


def double_counts(
    saved: Simulation,
    held: Basis,
    corrected: Collection[str],
    test: Mapping[str, float],
    notes: list[str],
) -> Iterator[Bias]:
    """`saved` runs the plant as the curves were drawn, and `held` keeps all conditions constant."""
    others = [c for c in held.conditions if c.key in corrected and c not in saved.basis.conditions]
    if not others:
        return
    names = [*saved.basis.outputs, *(name for c in others for name in (c.name, c.per) if name)]
    drawn = replace(saved.basis, outputs=list(dict.fromkeys(names)))
    for axis, value in _probes(saved.curves, drawn, test):
        with _noting_failure(notes, f"Whether other curves also count the effect of {axis.title}"):
            before, after = drawn.results({}), drawn.results({axis.title: value})
            if moved := [c.key for c in others if _moves(c, before, after)]:
                share = largest_share(errors_between(held.results({axis.title: value}), after))
                yield Bias(
                    f"the effect of {listing(moved)} is counted twice, which is worth roughly "
                    "{} of output or heat rate. It has its own curve, and it also changes along "
                    f"the saved curve for {axis.title}. Generate one set that varies both "
                    "conditions, or list the sets under `curves` instead of their files.",
                    [(axis, share / (value - drawn.reference[axis.title]))],
                    is_in_gap=True,
                )


def other_flow_law(
    simulations: Sequence[Simulation], test: Mapping[str, float], notes: list[str]
) -> Iterator[Bias]:
    """What the turbine's own flow law would change, if any curves keep the valves' opening."""
    if any(basis.convention.valves for _, basis in simulations):
        with _noting_failure(notes, "What the code's law for the flow through the valves is worth"):
            if slopes := [slope for each in simulations for slope in _flow_law_slopes(each, test)]:
                yield Bias(_OTHER_FLOW_LAW, slopes, is_flow_law=True)


def _flow_law_slopes(
    simulation: Simulation, test: Mapping[str, float]
) -> Iterator[tuple[Axis, float]]:
    curves, drawn = simulation
    if not drawn.convention.unchoked_flow or _POWER not in drawn.outputs:
        return
    # Both get the same amount of each side flow, so that only the flow law parts them.
    shares = [condition.name for condition in drawn.conditions if condition.per]
    own, drawn = drawn.by_own_flow_law(), replace(drawn, outputs=[_POWER, *shares])
    at_reference = own.results({})[_POWER] / drawn.results({})[_POWER]
    for axis, value in _probes(curves, drawn, test):
        by_code = drawn.results({axis.title: value})
        moved = {axis.name: value} | {name: by_code[name] for name in shares}
        ratio = own.results(moved)[_POWER] / by_code[_POWER]
        yield axis, (ratio / at_reference - 1) / (value - drawn.reference[axis.title])


def other_reactor_power(
    simulations: Sequence[Simulation], test: Mapping[str, float], notes: list[str]
) -> Iterator[Bias]:
    """How far the other sets move the heat input, if one set keeps that constant."""
    for heat in {basis.convention.kept_heat for _, basis in simulations} - {""}:
        with _noting_failure(notes, "How far the curves move the reactor power"):
            others = (each for each in simulations if each.basis.convention.kept_heat != heat)
            if slopes := [slope for each in others for slope in _slopes_of(heat, each, test)]:
                yield Bias(
                    f"the corrected output is for a reactor power that differs from the test's by "
                    f"roughly {{}}, because only some of the curves keep {heat} constant. For the "
                    "output at the tested reactor power, add "
                    'results.output = "plant.power * tested.plant.heat_input / plant.heat_input".',
                    slopes,
                )


def _slopes_of(
    name: str, simulation: Simulation, test: Mapping[str, float]
) -> Iterator[tuple[Axis, float]]:
    """The share by which a variable changes along each curve, for each SI unit of its condition."""
    drawn = replace(simulation.basis, outputs=[name])
    for axis, value in _probes(simulation.curves, drawn, test):
        share = drawn.results({axis.title: value})[name] / drawn.results({})[name] - 1
        yield axis, share / (value - drawn.reference[axis.title])


def _probes(
    curves: Sequence[Curve], basis: Basis, test: Mapping[str, float]
) -> Iterator[tuple[Axis, float]]:
    """Where to measure each curve: at the test's value, or else halfway to its farther end."""
    for axis in {curve.x.title: curve.x for curve in curves}.values():
        reference, (low, high) = basis.reference[axis.title], map(axis.value_at, axis.span)
        value = axis.value(test) if set(axis.names) <= test.keys() else reference
        if abs(value - reference) < 1e-3 * (high - low):
            value = (reference + (low if reference - low > high - reference else high)) / 2
        yield axis, value


def _moves(condition: Condition, before: Mapping[str, float], after: Mapping[str, float]) -> bool:
    return not math.isclose(condition.value(before), condition.value(after), rel_tol=1e-6)


def warn_of_biases(
    plant: Plant, scope: Scope, biases: Iterable[Bias], specified: Mapping[str, float]
) -> None:
    """Each size is that of the test in the model file, and in proportion for other values."""
    for bias in biases:
        names = (name for axis, _ in bias.slopes for name in axis.names)
        symbols = {name: plant.flowsheet.variable(name).symbol for name in names}
        size = ca.fabs(ca.SX(bias.error(symbols, specified)))
        scope.require(MATERIAL - size, bias.message, shown_share(size), code=Code.UNCORRECTED)
