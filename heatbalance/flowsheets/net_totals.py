"""The plant as its owner counts it: fuel in, and electricity out after its own use."""

from collections.abc import Callable

import casadi as ca

from heatbalance.components.traits import FuelSupply
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.solver.system import Expr
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind

NET_TOTALS: dict[str, tuple[Kind, str]] = {
    "plant.auxiliary_power": (
        kinds.POWER,
        "power taken by motors, fans, transformers and other auxiliaries",
    ),
    "plant.net_power": (kinds.POWER, "the generators' output minus the auxiliary power"),
    "plant.fuel_input": (kinds.HEAT_FLOW, "heat supplied to the plant{}"),
    "plant.net_heat_rate": (kinds.HEAT_RATE, "fuel input divided by net power{}"),
    "plant.net_efficiency": (kinds.FRACTION, "net power divided by fuel input{}"),
}


def net_total(flowsheet: Flowsheet, name: str, total: Callable[[str], Expr]) -> Expr:
    """One of `NET_TOTALS`, or None. `total` gives another, which may be the user's own, or None.

    They start from the components, since a user's own `plant.power` is often net already.
    """

    def ratio(above: str, below: str) -> Expr:
        one, other = total(above), total(below)
        return None if one is None or other is None else one / other

    gross = flowsheet.total("plant_power")
    if name == "plant.auxiliary_power":
        return None if gross is None else _auxiliary_power(flowsheet)
    if name == "plant.net_power":
        auxiliaries = total("plant.auxiliary_power")
        return None if gross is None or auxiliaries is None else gross - auxiliaries
    if name == "plant.fuel_input":
        if any(each.brings_unknown_heat() for each in flowsheet.components.values()):
            return None
        heat, beyond = map(flowsheet.total, ("plant_heat_input", "fuel_beyond_heat_input"))
        return heat if heat is None or beyond is None else heat + beyond
    if name == "plant.net_heat_rate":
        return ratio("plant.fuel_input", "plant.net_power")
    rate = total("plant.net_heat_rate")
    return None if rate is None else 1 / rate


def _auxiliary_power(flowsheet: Flowsheet) -> Expr:
    """What each component says it takes. Any other machine that is on no shaft has a motor."""
    components = flowsheet.components
    driven = {name for each in components.values() for name in each.shaft_members()}
    total = ca.SX(0)
    for name, component in components.items():
        if (power := component.auxiliary_power()) is not None:
            total += power
        elif name not in driven and (power := component.shaft_power()) is not None:
            total += ca.fmax(-power, 0)
    return total


def basis_in_words(flowsheet: Flowsheet) -> str:
    """The end of a total's description. A plant that burns nothing has no heating value."""
    stated = flowsheet.settings.heating_value
    burns = any(isinstance(each, FuelSupply) for each in flowsheet.components.values())
    burns = burns or flowsheet.total("fuel_beyond_heat_input") is not None
    return f", on the fuel's {stated or 'LHV'}" if stated or burns else ""


def asked_for(flowsheet: Flowsheet) -> bool:
    """Whether results show the net totals. Otherwise they are there for whoever names them."""
    stated = flowsheet.settings.heating_value is not None
    return stated or any(each.shows_net_totals for each in flowsheet.components.values())
