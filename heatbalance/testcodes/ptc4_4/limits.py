"""Default limits of an HRSG's test: the furthest from a run's average. All are recalled."""

from collections.abc import Iterator

import networkx as nx

from heatbalance.components.traits import (
    Atmosphere,
    Boundary,
    ExhaustCondenser,
    FuelSupply,
    GasExpander,
    HeatRecovery,
    SteamExpander,
)
from heatbalance.evaluation.limits import BAROMETER, CodeLimits, Role, percent
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.flowsheets.topology import Stream
from heatbalance.properties.fluid import WATER
from heatbalance.properties.water.steam import LIQUID
from heatbalance.testcodes.ptc22.limits import engine_parts
from heatbalance.units.uncertainty import Tolerance

_TWO_PERCENT, _TEN_FAHRENHEIT = percent(2), Tolerance(10 / 1.8)
ROLES = {
    BAROMETER: Role("Pa", None, percent(1)),
    "gas flow": Role("kg/s", None, _TWO_PERCENT),
    "gas temperature": Role("K", None, _TEN_FAHRENHEIT),
    "stack temperature": Role("K", None, _TEN_FAHRENHEIT),
    "duct burner fuel flow": Role("kg/s", None, _TWO_PERCENT),
    "feedwater flow": Role("kg/s", None, _TWO_PERCENT, row="water or steam flow"),
    "feedwater temperature": Role("K", None, _TEN_FAHRENHEIT),
    "steam flow": Role("kg/s", None, _TWO_PERCENT, row="water or steam flow"),
    "steam pressure": Role("Pa", None, _TWO_PERCENT),
    "steam temperature": Role("K", None, _TEN_FAHRENHEIT),
}
_OUTSIDE = (Boundary, GasExpander, SteamExpander, ExhaustCondenser)


def _inside(site: Flowsheet) -> set[str]:
    """The sections, and all that is joined to them short of an engine, a turbine or a condenser."""
    outside = {name for name, part in site.components.items() if isinstance(part, _OUTSIDE)}
    graph = nx.Graph(
        site.topology.graph.subgraph(site.components.keys() - outside - engine_parts(site))
    )
    sections = (name for name in graph if isinstance(site.components[name], HeatRecovery))
    return {name for section in sections for name in nx.node_connected_component(graph, section)}


def _roles(site: Flowsheet, stream: Stream, enters: bool) -> Iterator[tuple[str, str]]:
    if site.flows[stream.name].fluid.family == WATER:
        is_drain = site.topology.port(stream.source).usually == LIQUID and not enters
        what = "feedwater" if enters else "steam"
        yield from () if is_drain else [("m", f"{what} flow"), ("T", f"{what} temperature")]
        yield from () if is_drain or enters else [("p", "steam pressure")]
    elif isinstance(site.components[stream.source.component], FuelSupply):
        yield "m", "duct burner fuel flow"
    elif enters:
        yield from [("m", "gas flow"), ("T", "gas temperature")]
    else:
        yield "T", "stack temperature"


def variables_with_roles(site: Flowsheet) -> dict[str, str]:
    """Those of the streams that cross the test boundary, and the barometer."""
    inside = _inside(site)
    found = {f"{n}.p": BAROMETER for n, c in site.components.items() if isinstance(c, Atmosphere)}
    for name, stream in site.topology.streams.items():
        if (enters := stream.target.component in inside) != (stream.source.component in inside):
            found |= {f"{name}.{key}": role for key, role in _roles(site, stream, enters)}
    return found


LIMITS = CodeLimits(
    code="ASME PTC 4.4",
    roles=ROLES,
    variables_with_roles=variables_with_roles,
    recommended_run=2 * 3600,
    inside=_inside,
    method="The steam's flow and temperature are corrected to the specified gas and feedwater.",
)
