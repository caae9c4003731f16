"""The gas-turbine curves of ISO 2314, Table 10."""

from heatbalance.components.traits import Atmosphere, GasExpander
from heatbalance.studies.curve_generation.standard_set import StandardSet
from heatbalance.testcodes import conditions


def iso2314(ready: StandardSet) -> None:
    """Power and efficiency are multiplied, heat rate divided, and outlet temperature reduced."""
    turbines = ready.some(ready.all(GasExpander), "gas turbine")
    last = dict.fromkeys(turbine.train()[-1] for turbine in turbines)
    ready.outputs = {
        "plant.power": "multiply",  # equation 12
        "plant.efficiency": "multiply",  # 13
        "plant.heat_rate": "divide",  # 14
        **{f"{ready.streams(turbine, 'outlet')[0].name}.T": "subtract" for turbine in last},  # 15
    }
    conditions.weather(ready, ready.one(ready.all(Atmosphere), "Ambient"))
    conditions.shaft(ready)
    conditions.losses(ready)
    conditions.injection(ready)
    conditions.fuel(ready)
    conditions.heat_extraction(ready)
    ready.holds = "Along each curve the control law and the load setting stay as in the case."
    ready.missing(None, "degradation: that is a matter of agreement, not of a heat balance")
