"""The temperature profile of a single-pressure HRSG, worked by hand in the Handbook of Energy
Engineering Calculations, pages 180 to 182.

Only pages 180 and 182 were at hand. The steam's state and the 1 % heat loss are inferred from their
numbers, and the gas is the typical exhaust of V. Ganapathy's calculator for the same problem.
"""

from collections.abc import Iterator

from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.validation.figure import FITTED, Figure, Sheet

_EXHAUST = {"CO2": 0.03, "H2O": 0.065, "N2": 0.76, "O2": 0.145}
_MODEL = {
    "format": 1,
    "gas": "NASA-9",
    "steam": "IFC-67",
    "components": {
        "engine": {"type": "FlueGas", "composition": _EXHAUST},
        "superheater": "Superheater",
        "evaporator": "Evaporator",
        "economiser": "Economiser",
        "supply": "Source",
        "away": "Sink",
    },
    "streams": {
        "exhaust": "engine -> superheater.gas_inlet",
        "gas1": "superheater.gas_outlet -> evaporator.gas_inlet",
        "gas2": "evaporator.gas_outlet -> economiser.gas_inlet",
        "flue_gas": "economiser.gas_outlet -> away",
        "feedwater": "supply -> economiser",
        "water": "economiser -> evaporator",
        "saturated": "evaporator -> superheater",
        "steam": "superheater -> away",
        "blowdown": "evaporator.blowdown -> away",
    },
    "cases": {
        "design": {
            "given": {
                "exhaust": {"m": "150000 lbm/h", "T": "900 °F", "p": "14.7 psia"},
                "steam.T": "650 °F",
                "feedwater.T": "240 °F",
                "evaporator": {
                    "saturation_temperature": "460 °F",
                    "pinch": "20 °F",
                    "approach": "10 °F",
                    "blowdown_share": 0.02,
                    "casing_loss": 0.01,
                },
                "superheater.casing_loss": 0.01,
                "economiser.casing_loss": 0.01,
            }
        }
    },
}


def figures() -> Iterator[Figure]:
    balance = Solver.of(Plant(_MODEL)).solve("design")
    sheet = Sheet("Single-pressure HRSG", balance, sort=FITTED)
    note = "The steam temperature and the heat loss are inferred, and the gas analysis is assumed."
    yield sheet.figure("steam.m", "lbm/h", 18_502, percent=1, note=note)
    yield sheet.figure("economiser.duty", "MMBtu/h", 4.182, percent=1, note=note)
    yield sheet.figure("flue_gas.T", "°F", 371.73, 2, note=note)
