"""Where the solver starts from, if equipment runs that had stopped in the case before."""

from collections.abc import Iterable

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.cases.prepared import PreparedCase
from heatbalance.cases.specification import OUT_OF_SERVICE
from heatbalance.solver.kernel import Array


def starting_point(stage: PreparedCase, earlier: Iterable[Balance]) -> Array | None:
    """The latest solution in which everything that runs now was running.

    If there is none, it is the latest solution, with a restarted train's values taken from another
    copy of that train, and without those of equipment that was bypassed.
    """
    resting, latest = stage.posed.idle.slots, list(earlier)[::-1]
    bypassed = set(stage.posed.idle.outage.bypassed)
    for balance in latest:
        if balance.idle.slots <= resting and bypassed.issuperset(balance.idle.outage.bypassed):
            return balance.x
    if not latest:
        return None
    plant, idle, x = latest[0].plant, latest[0].idle.slots, latest[0].x.copy()
    algebra, names = plant.algebra, plant.flowsheet.system.names
    for slot in idle - resting:
        twins = (twin for v in algebra.members[slot] for twin in plant.trains.twins(v.name))
        slots = (algebra.slot(names[twin]) for twin in twins if twin in names)
        x[slot] = next((x[other] for other in slots if other not in idle), np.nan)
    x[list(_no_longer_bypassed(stage, latest[0]))] = np.nan
    return x


def _no_longer_bypassed(stage: PreparedCase, before: Balance) -> set[int]:
    """The flows and states that a bypass had set. They may lie across a change of phase."""
    spec, site = before.stage.spec, before.plant.flowsheet
    shut = {slot for slot, item in spec.inputs.items() if item.origin == OUT_OF_SERVICE}
    slots = (spec.idled | shut) - stage.spec.idled
    flows = (flow for flow in site.flows.values() if site.algebra.slot(flow.T) in slots)
    states = (v for flow in flows for v in (flow.state.coordinate, *flow.thermal))
    return {*slots, *map(site.algebra.slot, states)}
