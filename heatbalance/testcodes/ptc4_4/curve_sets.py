"""The curves of an HRSG on its own, whose gas comes from outside the model."""

from heatbalance.components.traits import (
    Atmosphere,
    Boundary,
    FuelSupply,
    GasExpander,
    HeatRecovery,
    SteamExpander,
)
from heatbalance.errors import InputError
from heatbalance.properties.fluid import GAS
from heatbalance.studies.curve_generation.standard_set import StandardSet
from heatbalance.testcodes import conditions


def ptc4_4(ready: StandardSet) -> None:
    """Each steam flow that leaves is multiplied, and its temperature added to."""
    solved = ready.solved
    if ready.runs(GasExpander, SteamExpander) or not ready.runs(HeatRecovery):
        raise InputError(
            "this set of curves is for an HRSG alone, between a FlueGas and Sinks. "
            "For the whole plant use ptc46."
        )
    _gas(ready)
    conditions.duct_firing(ready)
    conditions.blowdown(ready)
    leaving = conditions.water_crossing(ready, entering=False)
    for stream in (s for s in leaving if conditions.is_steam(ready, s) and solved[f"{s.name}.m"]):
        name = stream.name
        ready.outputs |= {f"{name}.m": "multiply", f"{name}.T": "add"}
        if ready.is_setting(p := f"{name}.p") and not ready.varies(p):
            ready.around(f"Steam pressure: {name}", p, 0.1 * solved[p])
    for stream in conditions.water_crossing(ready, entering=True):
        name, flow = stream.name, solved[f"{stream.name}.m"]
        if flow and ready.is_setting(f"{name}.T") and not ready.varies(f"{name}.T"):
            ready.around(f"Inlet temperature: {name}", f"{name}.T", 15)
        if flow and ready.is_setting(f"{name}.m"):
            ready.around(f"Inlet flow: {name}", f"{name}.m", 0.1 * flow)
    if not ready.outputs:
        raise InputError(
            "this set of curves corrects the steam that leaves the model, but no steam leaves it. "
            "Lead the HRSG's steam to a Sink."
        )
    ready.holds = "Along each curve the surfaces, and the steam pressures, stay as in the case."


def _gas(ready: StandardSet) -> None:
    others = (b for b in ready.all(Boundary) if not isinstance(b, Atmosphere | FuelSupply))
    flows = ready.solved.plant.flowsheet.flows
    supplies = [
        b
        for b in others
        if any(flows[s.name].fluid.family == GAS for s in ready.streams(b, "outlet"))
    ]
    supply = ready.one(supplies, "FlueGas")
    streams = ready.streams(supply, "outlet")
    temperature = ready.around("Gas temperature", f"{streams[0].name}.T", 30)
    for name in (f"{stream.name}.m" for stream in streams if ready.solved[f"{stream.name}.m"]):
        # More gas raises the steam flow by a share that depends on how hot it is.
        ready.family(ready.around("Gas flow", name, 0.1 * ready.solved[name]), temperature)
    for species in ("water", "carbon_dioxide"):
        if ready.has(supply, species) and ready.has(supply, "nitrogen"):
            title = f"{species.replace('_', ' ').capitalize()} in place of nitrogen"
            ready.around(title, f"{supply.name}.{species}", 0.02, balance=f"{supply.name}.nitrogen")
