"""Equipment of one type whose flows join in one line, such as two steam generators.

A state behind the junction does not say which of them is to change. So each one's enthalpy is a
common level plus a lead of its own. A derived case that keeps the leads moves them all together.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from heatbalance.components.flow import Flow
from heatbalance.components.traits import Boundary
from heatbalance.flowsheets.lines import Lines
from heatbalance.flowsheets.wiring import Wiring
from heatbalance.solver.system import Expr, Scope
from heatbalance.units.kinds import ENTHALPY


class Twin(NamedTuple):
    """The flow that leaves one of them, and how far its enthalpy is above the common level."""

    flow: Flow
    lead: Expr


class Twins(NamedTuple):
    """One group. Its level is zero, unless a case fixes `release` and so lets it move."""

    members: list[Twin]
    level: Expr
    release: Expr


def tie_twins(wiring: Wiring, lines: Lines) -> list[Twins]:
    """State the leads of every such group."""
    return [_tie(junction, flows) for junction, flows in _groups(wiring, lines)]


def _groups(wiring: Wiring, lines: Lines) -> Iterator[tuple[Flow, list[Flow]]]:
    """Each group, with the junction at which all of its flows have joined."""
    topology, taken = wiring.topology, set[str]()
    starts = {flow: lines.starts(flow) for flow in lines.flows if len(lines.before(flow)) > 1}
    for junction in sorted(starts, key=lambda flow: -len(starts[flow])):
        alike = defaultdict[tuple[type, str], list[Flow]](list)
        for flow in starts[junction]:
            source = topology.streams[flow.scope.prefix].source
            component = topology.components[source.component]
            if flow.scope.prefix not in taken and not isinstance(component, Boundary):
                alike[type(component), source.port].append(flow)
        for flows in (flows for flows in alike.values() if len(flows) > 1):
            taken.update(flow.scope.prefix for flow in flows)
            yield junction, flows


def _tie(junction: Flow, flows: list[Flow]) -> Twins:
    system, members = junction.scope.system, []
    common = Scope(system, f"{junction.scope.prefix}._{flows[0].scope.prefix}", listed=False)
    level, release = (common.variable(name, ENTHALPY) for name in ("_level", "_release"))
    common.equation("level", level, 0.0, aside_for=[release])
    common.equation("release", release, 0.0, aside_for=[release])
    for flow in flows:
        own = Scope(system, flow.scope.prefix, listed=False)
        doc = "its enthalpy, above a level that it shares with the like flows that it joins"
        members.append(Twin(flow, own.define("lead", ENTHALPY, flow.h - level, doc)))
    return Twins(members, level, release)
