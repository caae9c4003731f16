"""The CGAM cogeneration plant of Bejan, Tsatsaronis and Moran, Thermal Design and Optimization
(1996): a recuperated 30 MW gas turbine whose exhaust raises 14 kg/s of saturated steam.

The book was not at hand. Its base case is taken from a public IDAES model that quotes it, and the
results of EBSILON for the same inputs from the tests of TESPy.
"""

from collections.abc import Iterator

from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.validation.figure import PREDICTED, SECOND_HAND, Figure, Sheet

_AIR = {"N2": 0.7748, "O2": 0.2059, "CO2": 0.0003, "H2O": 0.019}
_HALF_OF_5_PERCENT = 1 - 0.95**0.5
_MODEL = {
    "format": 1,
    "gas": "NASA-9",
    "components": {
        "ambient": {"type": "FlueGas", "composition": _AIR},
        "compressor": "Compressor",
        "preheater": "HeatExchanger",
        "fuel": {"type": "GasFuel", "composition": {"methane": 1}},
        "combustor": "Combustor",
        "turbine": "Turbine",
        "generator": {"type": "Generator", "shaft": ["compressor", "turbine"]},
        "evaporator": "Evaporator",
        "economiser": "Economiser",
        "supply": "Source",
        "away": "Sink",
    },
    "streams": {
        "air": "ambient -> compressor",
        "discharge": "compressor -> preheater.cold_inlet",
        "preheated": "preheater.cold_outlet -> combustor",
        "gas": "fuel -> combustor.fuel",
        "hot_gas": "combustor -> turbine",
        "exhaust": "turbine -> preheater.hot_inlet",
        "boiler_gas": "preheater.hot_outlet -> evaporator.gas_inlet",
        "pinch_gas": "evaporator.gas_outlet -> economiser.gas_inlet",
        "flue_gas": "economiser.gas_outlet -> away",
        "feedwater": "supply -> economiser",
        "water": "economiser -> evaporator",
        "steam": "evaporator -> away",
    },
    "cases": {
        "base": {
            "given": {
                "air": {"p": "1.013 bar", "T": "25 °C"},
                "compressor": {"pressure_ratio": 10, "efficiency": 0.86},
                "preheater": {"cold.pressure_loss": 0.05, "hot.pressure_loss": 0.03},
                "preheated.T": "850 K",
                "gas": {"p": "12 bar", "T": "25 °C"},
                "combustor": {"efficiency": 0.98, "pressure_loss": 0.05},
                "hot_gas.T": "1520 K",
                "turbine.efficiency": 0.86,
                "generator.power": "30 MW",
                "evaporator": {"approach": "15 K", "gas.pressure_loss": _HALF_OF_5_PERCENT},
                "economiser.gas.pressure_loss": _HALF_OF_5_PERCENT,
                "flue_gas.p": "1.013 bar",
                "feedwater": {"m": "14 kg/s", "p": "20 bar", "T": "25 °C"},
            }
        }
    },
}
# Unit, the book's figure, EBSILON's.
_FLOWS = {
    "air.m": ("kg/s", 91.2757, 90.9561),
    "gas.m": ("kg/s", 1.6419, 1.64432),
    "compressor.power": ("kW", 29_662, 29_659.7),
    "hot_gas.oxygen": ("%", 13.72, 13.691),
}
_TEMPERATURES = {
    "discharge.T": (603.738, 611.00),
    "exhaust.T": (1006.162, 1010.99),
    "boiler_gas.T": (779.784, 794.25),
    "flue_gas.T": (426.897, 430.04),
}
_NOTE = "EBSILON, TESPy and IDAES all find these 3 to 16 K above the book's figures."
_DATA = "EBSILON's enthalpy rises are up to 0.08 % off NASA-9's, which is 0.8 K in 1,000."


def figures() -> Iterator[Figure]:
    balance = Solver.of(Plant(_MODEL)).solve("base")
    book = Sheet("CGAM, against the book", balance, SECOND_HAND, sort=PREDICTED)
    ebsilon = Sheet("CGAM, against EBSILON", balance, SECOND_HAND, sort=PREDICTED)
    for name, (unit, printed, computed) in _FLOWS.items():
        yield book.figure(name, unit, printed, percent=0.5)
        yield ebsilon.figure(name, unit, computed, percent=0.2, note=_DATA)
    for name, (printed, computed) in _TEMPERATURES.items():
        yield book.figure(name, "K", printed, None, note=_NOTE)
        yield ebsilon.figure(name, "K", computed, 1, note=_DATA)
    yield ebsilon.figure("pinch_gas.T", "K", 532.40, 1, note=_DATA)
