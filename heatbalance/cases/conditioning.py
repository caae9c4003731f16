"""Doubts about a solution that passes the audit."""

from collections.abc import Iterator

import numpy as np

from heatbalance.cases.prepared import PreparedCase
from heatbalance.cases.specification import GIVEN
from heatbalance.errors import SolveError
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.flowsheets.surfaces import has_all_flows, without_surface
from heatbalance.solver.algebra import indices
from heatbalance.solver.findings import Code, Finding
from heatbalance.solver.kernel import Array
from heatbalance.units.display import format_value, value_message
from heatbalance.units.kinds import FRACTION, MASS_FLOW, PRESSURE, TEMPERATURE

_STEEP = 25
"""Per cent of a pressure for each per cent of a result."""
_FAR = 0.2
_TELLING = {PRESSURE: 2.0, TEMPERATURE: 5.0, MASS_FLOW: 0.3}
"""How well a relative difference in each kind tells a user which solution is which."""


def hardly_determined(stage: PreparedCase, x: Array) -> Iterator[str]:
    """A pressure that is found from a result which barely depends on it may have another root."""
    problem = stage.posed.problem
    hints, algebra = problem.hints, problem.algebra
    results = [
        item
        for slot, item in stage.inputs.items()
        if item.origin == GIVEN and slot in stage.posed.place and slot not in hints.ordinary
        if algebra.kind(slot).unit != "K"
    ]
    pressures = indices(sorted(hints.pressures - problem.structure.fixed))
    if not (results and len(pressures)):
        return
    slots = indices(item.slot for item in results)
    try:
        slopes = problem.response(x, slots, np.diag(x[slots]))[pressures] / x[pressures, None]
    except SolveError:
        return
    row, column = np.unravel_index(np.nan_to_num(np.abs(slopes)).argmax(), slopes.shape)
    if (steepest := abs(slopes[row, column])) > _STEEP:
        given, found = results[column].name, algebra.name(pressures[row])
        yield (
            f"{given} hardly determines {found}: 0.1 % more of it moves that by "
            f"{steepest / 10:.2g} %, and a quite different value may fit as well. Give {found} "
            "if it is known."
        )


def unsized(site: Flowsheet, stage: PreparedCase, x: Array) -> Iterator[Finding]:
    """A warning for each surface that is kept at nothing, and has both its flows now."""
    for name in without_surface(stage.posed.idle.surfaces, x) if stage.spec.origin else ():
        if not stage.posed.idle.covers(name) and has_all_flows(site, name, x):
            text = (
                f"{name}: it passes no heat, because it had no flow in the case that sized it. "
                "Give its UA, or a result that measures that."
            )
            yield Finding.of(text, Code.IMPLAUSIBLE, name.partition(".")[0])


def another_solution(stage: PreparedCase, x: Array, rival: Array) -> Finding:
    """The warning that a second root is as sound as the one that is reported."""
    problem = stage.posed.problem
    algebra, core = problem.algebra, {slot for block in problem.core for slot in block.slots}
    slots = indices(sorted(core & (problem.hints.states | problem.hints.parameters)))
    gaps = np.abs(x - rival)[slots] / algebra.scale(np.fmax(abs(x), abs(rival)), slots)
    slot = int(slots[(gaps * [_TELLING.get(algebra.kind(s), 0.1) for s in slots]).argmax()])
    name, kind = algebra.name(slot), algebra.kind(slot)
    text = value_message(
        f"Another solution fits the same given values. In it, {name} is {{}} and not {{}}. To "
        f"choose between them, give {name} in place of the result that it is found from.",
        (rival[slot], kind),
        (x[slot], kind),
    )
    return Finding.of(text, Code.AMBIGUOUS, name.partition(".")[0])


def altered_hardware(stage: PreparedCase, x: Array) -> Iterator[Finding]:
    """A warning for each efficiency that a given value has replaced, and moved far."""
    for each in stage.spec.displaced:
        if abs(x[each.slot] - each.efficiency) > _FAR:
            before, after = (format_value(v, FRACTION) for v in (each.efficiency, x[each.slot]))
            text = (
                f"{each.by} replaces {each.name}, which goes from {before} to {after}. If that is "
                f"not meant, list {each.name} under hold, and free the value that is to change."
            )
            yield Finding.of(text, Code.IMPLAUSIBLE, each.name.partition(".")[0])
