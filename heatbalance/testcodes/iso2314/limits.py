"""The limits of ISO 2314, Tables 3 and 9, and the variables of a model that each applies to."""

from collections.abc import Iterator

from heatbalance.components.base import Component
from heatbalance.components.traits import (
    Atmosphere,
    ElectricGenerator,
    Firing,
    FuelSupply,
    GasDuct,
    GasExpander,
    InLine,
    ShaftLoad,
)
from heatbalance.evaluation.limits import BAROMETER, CodeLimits, Role, percent
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.flowsheets.topology import End, Stream
from heatbalance.properties.fluid import GAS
from heatbalance.units.uncertainty import Tolerance

_TRANSFORMERS = {"current_transformer": percent(0.2), "voltage_transformer": percent(0.2)}
_POWER = "power output"
EXHAUST_LOSS = "exhaust pressure loss"
ROLES = {
    BAROMETER: Role("Pa", percent(0.05), percent(0.5)),
    "ambient temperature": Role("K", Tolerance(0.2), Tolerance(2)),
    "relative humidity": Role("", Tolerance(0.02)),
    "electrical power": Role("W", percent(0.2), percent(1), parts=_TRANSFORMERS, row=_POWER),
    "shaft power": Role("W", percent(1), percent(2), row=_POWER),
    "torque": Role("N m", percent(1), percent(2), row=_POWER),
    "power factor": Role("", None, percent(2)),
    "speed": Role("1/s", percent(0.25), percent(1)),
    "gas fuel pressure": Role("Pa", percent(0.25), percent(1)),
    "gas fuel temperature": Role("K", Tolerance(0.2), Tolerance(3)),
    "gas fuel heating value": Role("J/kg", percent(0.5), combined=True),
    "gas fuel flow": Role("kg/s", percent(0.5), combined=True),
    "oil fuel temperature": Role("K", Tolerance(0.2), Tolerance(3)),
    "oil fuel heating value": Role("J/kg", percent(1), combined=True),
    "oil fuel flow": Role("kg/s", percent(0.5), combined=True),
    "exhaust temperature": Role("K", Tolerance(3), Tolerance(2)),
    "exhaust pressure": Role("Pa", Tolerance(50), percent(1)),
    "inlet pressure loss": Role("Pa", Tolerance(50)),
    EXHAUST_LOSS: Role(
        "Pa", Tolerance(50), percent(1), row="exhaust pressure", above_barometer=True
    ),
    # States in which a run does not count (7.8).
    "load limiter": Role("", None, must_be_off=True),
    "anti-icing": Role("", None, must_be_off=True),
}


def has_gas_turbine(site: Flowsheet) -> bool:
    """Whether ISO 2314 applies to the plant."""
    return any(isinstance(c, GasExpander) for c in site.components.values())


def variables_with_roles(site: Flowsheet) -> dict[str, str]:
    """The role of each variable that the standard names."""
    found = (pair for component in site.components.values() for pair in _roles(site, component))
    return {name: role for name, role in found if name in site.system.names}


def _roles(site: Flowsheet, part: Component) -> Iterator[tuple[str, str]]:
    name = part.name
    match part:
        case Atmosphere():
            yield f"{name}.p", BAROMETER
            yield f"{name}.T", "ambient temperature"
            yield f"{name}.relative_humidity", "relative humidity"
        case ElectricGenerator():
            yield f"{name}.power", "electrical power"
            yield "plant.power", "electrical power"
            yield f"{name}.power_factor", "power factor"
            yield f"{name}.speed", "speed"
        case _ if isinstance(part, ShaftLoad) or _is_whole_shaft(part):
            yield f"{name}.power", "shaft power"
            yield f"{name}.torque", "torque"
            yield f"{name}.speed", "speed"
        case FuelSupply():
            is_gas = part.outlet.fluid.family == GAS
            fuel = "gas fuel" if is_gas else "oil fuel"
            yield f"{name}.lhv", f"{fuel} heating value"
            for stream in _run_from(site, part):
                yield f"{stream.name}.m", f"{fuel} flow"
                yield f"{stream.name}.T", f"{fuel} temperature"
                if is_gas:
                    yield f"{stream.name}.p", "gas fuel pressure"
        case GasExpander():
            if isinstance(part, Firing):
                yield f"{name}.power", "shaft power"
            if isinstance(part, Firing) or part.train() == [part]:
                for stream in _run_from(site, part):
                    yield f"{stream.name}.T", "exhaust temperature"
                    yield f"{stream.name}.p", "exhaust pressure"
                    if isinstance(passage := site.components[stream.target.component], GasDuct):
                        yield f"{passage.name}.pressure_drop", EXHAUST_LOSS
        case GasDuct() if isinstance(site.supply(part)[0], Atmosphere):
            yield f"{name}.pressure_drop", "inlet pressure loss"


def _is_whole_shaft(part: Component) -> bool:
    """Whether it accounts for a shaft and, unlike a gearbox, passes no power on."""
    return bool(list(part.shaft_members())) and part.shaft_power() is None


def _run_from(site: Flowsheet, part: Component) -> list[Stream]:
    """The streams that leave a component's outlet, and on through any ducts and meters."""
    streams = list(site.topology.at.get(End(part.name, "outlet"), []))
    for stream in streams:
        if isinstance(site.components[stream.target.component], InLine):
            onward = site.topology.at.get(End(stream.target.component, "outlet"), [])
            streams += [each for each in onward if each not in streams]
    return streams


LIMITS = CodeLimits(
    code="ISO 2314",
    roles=ROLES,
    uncertainty_table="Table 3",
    variation_table="Table 9",
    duration_clause="7.5",
    shortest_run=5 * 60,
    recommended_run=30 * 60,
    applies_to=has_gas_turbine,
    variables_with_roles=variables_with_roles,
)
