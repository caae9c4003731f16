"""A coal boiler's losses by ASME PTC 4.

The code's own examples were not at hand. The inputs and results are a coal unit's, from the tests
of a public Java program that follows the code (dhi.optimizer, BoilerEfficiencyCalculation).
"""

from collections.abc import Iterator

from heatbalance.cases.solving import Solver
from heatbalance.validation.cases._plants import built
from heatbalance.validation.figure import PREDICTED, SECOND_HAND, Figure, Sheet

_COAL = {"C": 46.08, "H": 2.81, "O": 8.09, "N": 0.96, "S": 0.32, "ash": 27.74, "moisture": 14.00}
_GIVEN = {
    "ambient": {"T": "25.95 °C", "p": "1.013 bar", "relative_humidity": "60 %"},
    # The steam does not bear on the losses. The fuel flow sets its own.
    "feed": {"p": "190 bar", "T": "250 °C"},
    "steam": {"T": "540 °C"},
    "furnace": {
        "hhv": "17648.59 kJ/kg",
        "fuel_flow": "360208.29 kg/h",
        "volatile_matter": "23.72 %",
        "fuel_temperature": "25.95 °C",
        "air_temperature": "32.64 °C",
        "flue_gas": {"T": "350.76 °C", "oxygen": "3.42 %", "carbon_monoxide": "0.01 %"},
        "air_heater": {"outlet_temperature": "144.10 °C", "outlet_oxygen": "3.84 %"},
        "residue": {
            "bottom_carbon": "2 %",
            "economiser_carbon": "1 %",
            "fly_carbon": "1 %",
            "pit_opening": "5.57 m²",
        },
        "losses": {"surface": "0.2 %", "unmeasured": "0.1 %"},
    },
}
# Each is printed to 0.01, from inputs that are rounded too.
_SHARES = {
    "losses.dry_gas": 5.06,
    "losses.hydrogen": 3.80,
    "losses.fuel_moisture": 2.12,
    "losses.air_moisture": 0.11,
    "losses.unburned_carbon": 0.61,
    "losses.carbon_monoxide": 0.04,
    "losses.residue": 0.45,
    "credits.dry_air": 0.30,
}
_ROUNDED = "The source gives its CO to one digit, which alone leaves ±0.02 point."
_CP = (
    "The source takes the air's and the gas's specific heats as equal. "
    "Their true ratio lowers this by 0.11 K."
)


def figures() -> Iterator[Figure]:
    coal = {name: f"{share} %" for name, share in _COAL.items()}
    components = {
        "supply": "Source",
        "boiler": "Boiler",
        "away": "Sink",
        "ambient": "Ambient",
        "furnace": {"type": "CoalFurnace", "composition": coal},
    }
    streams = {"feed": "supply -> boiler", "steam": "boiler -> away"}
    streams["air"] = "ambient -> furnace.air"
    plant = built(components, streams, test={"given": _GIVEN})
    sheet = Sheet(
        "Coal boiler by losses", Solver.of(plant).solve("test"), SECOND_HAND, sort=PREDICTED
    )
    yield sheet.figure("furnace.efficiency_hhv", "%", 87.807, 0.025, note=_ROUNDED)
    yield sheet.figure("furnace.flue_gas.excess_air", "%", 19.13, 0.03)
    yield sheet.figure("furnace.air_heater.leakage", "%", 2.20, 0.05)
    yield sheet.figure("furnace.air_heater.undiluted_temperature", "°C", 146.56, 0.2, note=_CP)
    for name, share in _SHARES.items():
        yield sheet.figure(f"furnace.{name}", "%", share, 0.01)
