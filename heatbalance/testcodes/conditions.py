"""The conditions that several test codes draw curves for."""

from collections.abc import Iterator

from heatbalance.components.base import Component
from heatbalance.components.traits import (
    Atmosphere,
    Boundary,
    ElectricGenerator,
    Firing,
    FuelSupply,
    GasCooler,
    GasDuct,
    GasExpander,
    HeatRecovery,
    InLine,
    PowerGrid,
    ShaftLoad,
)
from heatbalance.errors import InputError, listing
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.flowsheets.topology import End, Stream
from heatbalance.properties.fluid import WATER
from heatbalance.studies.curve_generation.standard_set import StandardSet

_FUEL_GASES = {"ethane": 0.05, "propane": 0.03, "nitrogen": 0.05, "carbon_dioxide": 0.03}
"""What a natural gas mostly varies in, and by how much."""
_LIGHT_FIRING = 1e-3
"""Fuel over exhaust gas: some 40 K of firing."""
_STEAM_ENTHALPY = 2e6
"""J/kg. Steam, even wet steam from a turbine, has more than this, and feedwater has less."""


def weather(ready: StandardSet, air: Atmosphere) -> None:
    ambient = air.name
    ready.around("Barometric pressure", f"{ambient}.p", 5e3)
    temperature = ready.around("Ambient temperature", f"{ambient}.T", 20)
    humidity = ready.around("Relative humidity", f"{ambient}.relative_humidity", 1)
    # Warm air holds several times the water of cold air, so humidity is a family (ISO 2314, 8.2.1).
    ready.family(humidity, temperature)


def shaft(ready: StandardSet, additive: bool = False) -> None:
    generators = [each for each in ready.all(ElectricGenerator) if ready.has(each, "power_factor")]
    for generator in generators:
        # The grid decides it, and tests often run near unity.
        ready.around("Power factor", f"{generator.name}.power_factor", 0.1, 1, additive=additive)
    ready.missing(generators, "power factor: no generator has loss_curves")
    turning = [load for load in ready.all(ShaftLoad) if load.speed is not None]
    grids = ready.all(PowerGrid)
    for grid in grids:
        ready.around("Grid frequency", name := f"{grid.name}.frequency", 0.02 * ready.solved[name])
    for load in turning:
        if not (grids and isinstance(load, ElectricGenerator)):
            ready.around("Speed", speed := f"{load.name}.speed", 0.02 * ready.solved[speed])
    ready.missing(turning, "speed: no shaft of the model has a speed")


def losses(ready: StandardSet) -> None:
    site = ready.solved.plant.flowsheet
    stacks = [duct for duct in ready.all(GasDuct) if isinstance(duct, Boundary)]
    ducts = {duct: site.supply(duct)[0] for duct in ready.all(GasDuct) if duct not in stacks}
    intakes = [duct for duct, source in ducts.items() if isinstance(source, Atmosphere)]
    outlets = [duct for duct, source in ducts.items() if isinstance(source, GasExpander)] + stacks
    for title, passages in (("Inlet", intakes), ("Outlet", outlets)):
        for passage in passages:
            ready.around(f"{title} pressure loss", f"{passage.name}.pressure_drop", 1e3)
        ready.missing(passages, f"{title.lower()} pressure loss: the model has no duct there")


def injection(ready: StandardSet) -> None:
    wet = injected_water(ready)
    ready.missing(wet, "injection: no combustor takes water or steam")


def injected_water(ready: StandardSet, additive: bool = False) -> list[Firing]:
    """A curve for the water or steam of each combustor that takes any. Returns those."""
    wet = [combustor for combustor in ready.all(Firing) if ready.has(combustor, "water_fuel_ratio")]
    for combustor in wet:
        if ready.solved.input(ratio := f"{combustor.name}.water_fuel_ratio"):
            ready.around("Injection", ratio, 0.5, additive=additive)
            continue
        fuel = sum(ready.solved[f"{stream.name}.m"] for stream in ready.streams(combustor, "fuel"))
        for stream in ready.streams(combustor, "water"):
            ready.around("Injection", f"{stream.name}.m", 0.5 * fuel, additive=additive)
    return wet


def chilling(ready: StandardSet) -> None:
    """A curve for whichever each chiller keeps: the temperature of its air, or its duty."""
    for chiller in (each for each in ready.all(InLine) if ready.has(each, "cop")):
        if ready.is_setting(duty := f"{chiller.name}.duty"):
            ready.around("Chiller duty", duty, 0.3 * ready.solved[duty] or 1e6)
        else:
            air = ready.streams(chiller, "outlet")[0]
            ready.around("Chilled air temperature", f"{air.name}.T", 5)


def fuel(ready: StandardSet) -> None:
    gases = [fuel for fuel in ready.all(FuelSupply) if ready.has(fuel, "methane")]
    for oil in (fuel for fuel in ready.all(FuelSupply) if fuel not in gases):
        ready.around("Heating value", lhv := f"{oil.name}.lhv", 0.03 * ready.solved[lhv])
    for gas in gases:
        natural = ready.solved[methane := f"{gas.name}.methane"] > 0.5
        ready.missing(natural, f"the composition of {gas.name}, which is not mostly methane")
        for species, reach in _FUEL_GASES.items() if natural else ():
            title = f"{species.replace('_', ' ').capitalize()} in place of methane"
            ready.around(title, f"{gas.name}.{species}", reach, balance=methane)


def fuel_temperature(ready: StandardSet) -> None:
    for supply in ready.all(FuelSupply):
        if ready.is_setting(name := f"{ready.streams(supply, 'outlet')[0].name}.T"):
            ready.around("Fuel temperature", name, 15)


def heat_extraction(ready: StandardSet) -> None:
    for cooler in (coolers := ready.all(GasCooler)):
        duty = f"{cooler.name}.duty"
        ready.around("Heat extraction", duty, 0.3 * ready.solved[duty] or 1e6)
    ready.missing(coolers, "heat extraction: the model has no AirCooler")


def duct_firing(ready: StandardSet) -> None:
    """An amount for the fuel of each burner that no engine's control sets."""
    site = ready.solved.plant.flowsheet
    for burner in ready.all(Firing):
        if not any(isinstance(c, HeatRecovery) for c in _next_to(site, burner)):
            continue
        gas = sum(ready.solved[f"{stream.name}.m"] for stream in ready.streams(burner, "inlet"))
        for stream in ready.streams(burner, "fuel") if not isinstance(burner, GasExpander) else ():
            name = f"{stream.name}.m"
            reach = 0.5 * ready.solved[name] or _LIGHT_FIRING * gas
            ready.around(f"Duct firing: {burner.name}", name, reach, additive=True)


def _next_to(site: Flowsheet, burner: Firing) -> Iterator[Component]:
    """What a burner's gas meets first, past any ducts."""
    passed = [burner.name]
    for name in passed:
        for stream in site.topology.at.get(End(name, "outlet"), ()):
            if not isinstance(target := site.components[stream.target.component], InLine):
                yield target
            elif target.name not in passed:
                passed.append(target.name)


def blowdown(ready: StandardSet) -> None:
    for drum in ready.all(Component):
        if ready.has(drum, "blowdown_share"):
            ready.from_zero(
                f"Blowdown: {drum.name}", f"{drum.name}.blowdown_share", 0.02, additive=True
            )


def water_crossing(ready: StandardSet, entering: bool) -> Iterator[Stream]:
    """The streams of water or steam that enter the model, or those that leave it."""
    site = ready.solved.plant.flowsheet
    for boundary in ready.all(Boundary):
        for stream in ready.streams(boundary, "outlet" if entering else "inlet"):
            if site.flows[stream.name].fluid.family == WATER:
                yield stream


def is_blowdown(stream: Stream) -> bool:
    return stream.source.port == "blowdown"


def is_steam(ready: StandardSet, stream: Stream) -> bool:
    return ready.solved[f"{stream.name}.h"] > _STEAM_ENTHALPY


def net_outputs(ready: StandardSet) -> None:
    """Net power and heat input are multiplied. The corrected heat rate is their ratio."""
    names = ("plant.net_power", "plant.fuel_input")
    if missing := [n for n in names if n not in ready.solved.plant.flowsheet.system.names]:
        raise InputError(
            f"this set of curves corrects {listing(missing)}, which the model does not have. "
            "Define that under [results], or list what to vary instead."
        )
    ready.outputs = dict.fromkeys(names, "multiply")
