"""Closes each component's balances from its streams and from what it declares.

A component's own equations take no part: only the heat, work and mass that it says it adds.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from heatbalance.cases.balance import Balance
from heatbalance.components.base import Component
from heatbalance.components.traits import Boundary
from heatbalance.errors import listing
from heatbalance.solver.system import Expr
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.verification import libraries
from heatbalance.verification.findings import Difference, Verification
from heatbalance.verification.states import OTHER_DATA, Recomputed, recompute

_CLOSURE = 1e-7
"""The share of what passes through a component by which the solver's rounding may leave it open."""
_LEAST = {kinds.MASS_FLOW: 1e-8, kinds.POWER: 0.1}
"""The same in SI, for a component that nothing passes through."""


def _closing(
    quantity: str, place: str, kind: Kind, terms: Sequence[float], explained: float = 0.0
) -> Difference:
    limit = _CLOSURE * sum(map(abs, terms)) / 2 + _LEAST[kind] + explained
    return Difference(f"{quantity} balance", place, kind, math.fsum(terms), limit)


def _declared(component: Component) -> dict[str, list[Expr]]:
    """For each balance that it has, what enters other than by its streams."""
    found = {"mass": [component.mass_added()], "energy": [component.energy_added()]}
    if members := [component.other(name) for name in component.shaft_members()]:
        leaving = component.shaft_outflow()
        found["shaft"] = [None if leaving is None else -leaving]
        found["shaft"] += [member.shaft_power() for member in members]
    return found


def _numbers(balance: Balance) -> dict[str, dict[str, list[float]]]:
    """`_declared` of every component at this solution. What is not declared is NaN."""
    components = balance.plant.flowsheet.components
    running = (c for name, c in components.items() if name not in balance.idle.stopped)
    asked = {c.name: _declared(c) for c in running if not isinstance(c, Boundary)}
    stated = [t for own in asked.values() for terms in own.values() for t in terms if t is not None]
    numbers = iter(balance.evaluate(stated) if stated else ())
    return {
        name: {
            quantity: [math.nan if term is None else next(numbers) for term in terms]
            for quantity, terms in own.items()
        }
        for name, own in asked.items()
    }


def _balances(balance: Balance, states: Mapping[str, Recomputed]) -> Iterator[Difference]:
    graph = balance.plant.flowsheet.topology.graph
    for name, added in _numbers(balance).items():
        sides = (+1, graph.in_edges(name, keys=True)), (-1, graph.out_edges(name, keys=True))
        crossing = [(sign, states[s]) for sign, edges in sides for *_, s in edges if s in states]
        if crossing:
            masses = [sign * state.m for sign, state in crossing]
            energies = [sign * state.m * state.h for sign, state in crossing]
            # The states are judged by themselves, so their differences are not charged twice.
            explained = abs(sum(sign * s.m * (s.h - s.own_h) for sign, s in crossing))
            yield _closing("mass", name, kinds.MASS_FLOW, masses + added["mass"])
            yield _closing("energy", name, kinds.POWER, energies + added["energy"], explained)
        if "shaft" in added:
            yield _closing("shaft", name, kinds.POWER, added["shaft"])


def _not_covered(states: Mapping[str, Recomputed], balances: Sequence[Difference]) -> Iterator[str]:
    streams = defaultdict(list)
    for name, state in states.items():
        if state.not_covered:
            streams[state.not_covered].append(name)
    for fluid, names in streams.items():
        yield (
            f"Neither library covers {fluid}. The balances use the model's own enthalpy of "
            f"{listing(names, most=4)}."
        )
    for data in {state.other_data for state in states.values()} - {""}:
        yield (
            f"Cantera does not have the {data} gas data, so it used NASA's 7-term polynomials. "
            f"The gases' enthalpies are checked only to {100 * OTHER_DATA:g} %."
        )
    for each in balances:
        if math.isnan(each.difference):
            yield (
                f"The {each.quantity} of {each.place} is not covered: the component does not "
                "declare all its heat and power, or this case does not determine one of them."
            )


def verification(balance: Balance) -> Verification:
    """Recompute every state, and close every component's balances from those."""
    versions, states = libraries.versions(), recompute(balance)
    balances = list(_balances(balance, states))
    return Verification(
        balance.case,
        versions,
        tuple(each for state in states.values() for each in state.differences),
        tuple(each for each in balances if not math.isnan(each.difference)),
        tuple(_not_covered(states, balances)),
    )
