"""Default limits of a steam turbine's test, full or alternative. All are recalled."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from heatbalance.cases.balance import Balance
from heatbalance.components.base import Component
from heatbalance.components.traits import (
    Atmosphere,
    Boundary,
    ElectricGenerator,
    ExhaustCondenser,
    FeedHeater,
    SteamExpander,
    SteamReheater,
    SteamSupply,
)
from heatbalance.evaluation.limits import BAROMETER, CodeLimits, Role, percent
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.flowsheets.topology import End
from heatbalance.units.uncertainty import Tolerance

_LITTLE_SUPERHEAT, _NEAR_CRITICAL = 30.0, 22e6
_NEAR = " near saturation"
_STEAM_TEMPERATURES = ("throttle temperature", "reheat temperature")
ROLES = {
    BAROMETER: Role("Pa", None),
    "throttle pressure": Role(
        "Pa", None, percent(0.25), least_variation=34.5e3, departure=percent(3)
    ),
    **dict.fromkeys(_STEAM_TEMPERATURES, Role("K", None, Tolerance(4), departure=Tolerance(16))),
    **{
        name + _NEAR: Role("K", None, Tolerance(2), row=name, departure=Tolerance(8))
        for name in _STEAM_TEMPERATURES
    },
    "throttle dryness": Role("", None, Tolerance(0.001), departure=Tolerance(0.005)),
    "reheater pressure drop": Role("Pa", None, departure=percent(50)),
    "extraction pressure": Role("Pa", None, departure=percent(5)),
    "extraction flow": Role("kg/s", None, departure=percent(5)),
    "final feedwater temperature": Role("K", None, departure=Tolerance(6)),
    "exhaust pressure": Role(
        "Pa", None, percent(1), least_variation=140, departure=percent(2.5), least_departure=340
    ),
    "electrical power": Role("W", None, percent(0.25), departure=percent(5)),
    "speed": Role("1/s", None, percent(0.25), departure=percent(5)),
    "power factor": Role("", None, percent(1)),
}


def variables_with_roles(site: Flowsheet) -> dict[str, str]:
    """The role of each variable that is limited."""
    found = (pair for part in site.components.values() for pair in _roles(site, part))
    return {name: role for name, role in found if name in site.system.names}


def _roles(site: Flowsheet, part: Component) -> Iterator[tuple[str, str]]:
    name, at = part.name, site.topology.at
    if isinstance(part, SteamExpander):
        supplier, line = site.supply(part)
        for stream in (flow.scope.prefix for flow in line):
            if site.leads(part, SteamExpander):
                yield from [
                    (f"{stream}.p", "throttle pressure"),
                    (f"{stream}.T", "throttle temperature"),
                ]
            elif isinstance(supplier, SteamReheater):
                yield f"{stream}.T", "reheat temperature"
        for port in (p for p in site.topology.ports[name] if p.startswith("extraction")):
            yield from ((f"{s.name}.p", "extraction pressure") for s in at.get(End(name, port), ()))
    elif isinstance(part, SteamSupply) and not isinstance(part, Boundary):
        yield f"{name}.moisture", "throttle dryness"
        if isinstance((supply := site.supply(part))[0], FeedHeater):
            yield from (
                (f"{flow.scope.prefix}.T", "final feedwater temperature") for flow in supply[1]
            )
    elif isinstance(part, SteamReheater):
        yield f"{name}.pressure_drop", "reheater pressure drop"
    elif isinstance(part, ExhaustCondenser):
        yield f"{name}.p", "exhaust pressure"
    elif isinstance(part, ElectricGenerator):
        yield from ((power, "electrical power") for power in (f"{name}.power", "plant.power"))
        yield from [(f"{name}.speed", "speed"), (f"{name}.power_factor", "power factor")]
    elif isinstance(part, Atmosphere):
        yield f"{name}.p", BAROMETER


def _roles_at(solved: Balance, roles: Mapping[str, str]) -> dict[str, str]:
    """Steam with little superheat has closer limits, and wet steam has none on its temperature."""
    found, tables = dict(roles), solved.plant.flowsheet.settings.steam
    for name, role in roles.items():
        if role in _STEAM_TEMPERATURES and name in solved.values:
            p = min(solved[f"{name.removesuffix('.T')}.p"], _NEAR_CRITICAL)
            superheat = solved[name] - float(tables.saturation_temperature(p))
            if superheat < 1e-3:
                del found[name]
            elif superheat <= _LITTLE_SUPERHEAT:
                found[name] = role + _NEAR
        elif role == "throttle dryness" and not solved.values.get(name, 0) > 0:
            del found[name]
    return found


def _inside(site: Flowsheet) -> set[str]:
    """The turbine cycle: all but the boiler and its reheaters."""
    outside = (Boundary, SteamSupply, SteamReheater)
    return {name for name, part in site.components.items() if not isinstance(part, outside)}


FULL = CodeLimits(
    code="ASME PTC 6",
    roles=ROLES,
    variables_with_roles=variables_with_roles,
    roles_at=_roles_at,
    recommended_run=2 * 3600,
    expected_uncertainty={"plant.heat_rate": percent(1 / 4)},
    inside=_inside,
)
ALTERNATIVE = replace(
    FULL,
    code="ASME PTC 6, alternative test",
    expected_uncertainty={"plant.heat_rate": percent(1 / 3)},
    method=(
        "The primary flow is that of the final feedwater. The corrections of Group 1, like those "
        "of Group 2, are read from curves."
    ),
)
