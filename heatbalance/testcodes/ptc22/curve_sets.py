"""The curves of a gas turbine: amounts for the generator, and factors for all else."""

from heatbalance.components.traits import Atmosphere, GasExpander, HeatRecovery, SteamExpander
from heatbalance.errors import InputError
from heatbalance.studies.curve_generation.standard_set import StandardSet
from heatbalance.testcodes import conditions


def ptc22(ready: StandardSet) -> None:
    """Net power, heat input and exhaust flow are multiplied, and the temperature added to."""
    turbines = ready.some(ready.all(GasExpander), "gas turbine")
    if ready.runs(HeatRecovery, SteamExpander):
        raise InputError(
            "this set of curves is for a gas turbine alone. For the whole plant use ptc46, or "
            "model the engine with a Stack whose pressure drop is its exhaust loss."
        )
    conditions.net_outputs(ready)
    for turbine in dict.fromkeys(turbine.train()[-1] for turbine in turbines):
        exhaust = ready.streams(turbine, "outlet")
        flow = f"{turbine.name}.outlet.m" if exhaust[1:] else f"{exhaust[0].name}.m"
        ready.outputs |= {flow: "multiply", f"{exhaust[0].name}.T": "add"}
    conditions.weather(ready, ready.one(ready.all(Atmosphere), "Ambient"))
    conditions.shaft(ready, additive=True)
    conditions.losses(ready)
    conditions.injection(ready)
    conditions.fuel_temperature(ready)
    conditions.fuel(ready)
    conditions.heat_extraction(ready)
    ready.holds = "Along each curve the control law and the load setting stay as in the case."
    ready.missing(None, "fired hours: that is a matter of agreement, not of a heat balance")
