"""Default limits of a gas turbine's test: the greatest standard deviations. All are recalled."""

import networkx as nx

from heatbalance.components.traits import Boundary, GasExpander, PowerGrid
from heatbalance.evaluation.limits import BAROMETER, CodeLimits, Role, percent
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.properties.fluid import WATER
from heatbalance.testcodes.iso2314 import limits as iso2314
from heatbalance.units.uncertainty import Tolerance


def _within(unit: str, size: float, row: str = "") -> Role:
    return Role(unit, None, deviation=percent(size), row=row)


ROLES = {
    BAROMETER: _within("Pa", 0.16),
    "ambient temperature": Role("K", None, deviation=Tolerance(0.7)),
    "electrical power": _within("W", 0.65, "power output"),
    "shaft power": _within("W", 0.65, "power output"),
    "speed": _within("1/s", 0.33),
    "gas fuel flow": _within("kg/s", 0.65, "fuel flow"),
    "oil fuel flow": _within("kg/s", 0.65, "fuel flow"),
}


def variables_with_roles(site: Flowsheet) -> dict[str, str]:
    """The variables are those that ISO 2314 names, the net power and the grid's frequency."""
    found = iso2314.variables_with_roles(site)
    if "plant.net_power" in site.system.names:
        found["plant.net_power"] = "electrical power"
    grids = (name for name, part in site.components.items() if isinstance(part, PowerGrid))
    found |= {f"{name}.frequency": "speed" for name in grids}
    return {name: role for name, role in found.items() if role in ROLES}


def engine_parts(site: Flowsheet) -> set[str]:
    """The turbines, and all that their air and fuel pass on the way to them."""
    streams = (
        s for name, s in site.topology.streams.items() if site.flows[name].fluid.family != WATER
    )
    gas_path = nx.DiGraph((s.source.component, s.target.component) for s in streams)
    turbines = {name for name, part in site.components.items() if isinstance(part, GasExpander)}
    ahead = {name for turbine in turbines for name in nx.ancestors(gas_path, turbine)}
    return {name for name in turbines | ahead if not isinstance(site.components[name], Boundary)}


LIMITS = CodeLimits(
    code="ASME PTC 22",
    roles=ROLES,
    variables_with_roles=variables_with_roles,
    recommended_run=30 * 60,
    inside=engine_parts,
    method=(
        "Amounts are added to the net power and to the heat input, and each sum is multiplied by "
        "its factors. The corrected heat rate is the ratio of the two."
    ),
)
