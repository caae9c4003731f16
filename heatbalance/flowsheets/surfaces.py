"""Heat exchangers whose size a solution does not show, because nothing flowed through them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from heatbalance.components.declarations import Inlet
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.flowsheets.outage import can_be_bypassed
from heatbalance.solver.kernel import Array
from heatbalance.units.kinds import CONDUCTANCE

NO_FLOW = 1e-9
_NO_SURFACE = 1e-3
"""W/K."""


def surfaces_of(site: Flowsheet) -> dict[str, list[int]]:
    """The slots of the UAs of each component, or of each piece of one that can be bypassed."""
    pieces = {name for name, part in site.parts.items() if can_be_bypassed(part)}
    found = defaultdict(list)
    for variable in site.system.variables:
        if variable.kind == CONDUCTANCE:
            part = variable.name.rpartition(".")[0]
            owner = part if part in pieces else part.partition(".")[0]
            found[owner].append(site.algebra.slot(variable))
    return found


def without_surface(surfaces: Mapping[str, list[int]], x: Array) -> Iterator[str]:
    """Those whose every UA is nil."""
    for name, slots in surfaces.items():
        if np.all(np.abs(x[slots]) < _NO_SURFACE):
            yield name


def has_all_flows(site: Flowsheet, name: str, x: Array) -> bool:
    """Whether something flows into each inlet of the component that a part belongs to."""
    ends = (end for end, _ in site.topology.ends(Inlet) if end.component == name.partition(".")[0])
    return all(x[site.algebra.slot(site.wiring.at_port[end].m)] > NO_FLOW for end in ends)
