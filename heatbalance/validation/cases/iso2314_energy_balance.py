"""ISO 2314:2009, Annex B: air flow and turbine inlet temperature by energy balance."""

from collections.abc import Iterator
from pathlib import Path

from heatbalance.cases.solving import Solver
from heatbalance.model import open_plant
from heatbalance.validation.cases._plants import changed
from heatbalance.validation.figure import ARITHMETIC, PREDICTED, SECOND_HAND, Figure, Sheet

_EXHAUST = {
    "carbon_dioxide": 3.6845,
    "water": 9.0885,
    "nitrogen": 73.8517,
    "argon": 0.8657,
    "oxygen": 12.5096,
}
_ROUNDED = "the fuel temperature is printed to 0.01 K, which leaves 0.011 kJ/kg open"
_DATUM = "the annex counts gas from 0 °C but fuel from 15 °C, which costs 0.14 % of air flow"


def _results(
    sheet: Sheet, flows: float, kelvin: float, points: float, note: str = ""
) -> list[Figure]:
    return [
        sheet.figure("air.m", "kg/s", 617.135, percent=flows, note=note),
        sheet.figure("exhaust.m", "kg/s", 630.379, percent=flows),
        sheet.figure("engine.iso_inlet_temperature", "°C", 1230.00, kelvin),
        sheet.figure("engine.exhaust_energy", "kW", 415_335.81, percent=flows),
        sheet.figure("engine.excess_air", "%", 171.88, 271.88 * flows / 100),
        *(sheet.figure(f"exhaust.{name}", "%", x, points) for name, x in _EXHAUST.items()),
    ]


def _oil_fired() -> Iterator[Figure]:
    """This part of the annex was not at hand. The tolerances are those of the gas-fired test."""
    plant = open_plant(Path(__file__).with_name("iso2314_annex_b2.toml"))
    title = "ISO 2314 B.2, its own data and convention"
    annex = Sheet(title, Solver.of(plant).solve("test"), SECOND_HAND, sort=PREDICTED)
    yield annex.figure("air.m", "kg/s", 617.17, percent=0.005)
    yield annex.figure("exhaust.m", "kg/s", 631.44, percent=0.005)
    yield annex.figure("engine.exhaust_energy", "kW", 395_533.63, percent=0.005)
    yield annex.figure("engine.iso_inlet_temperature", "°C", 1200.00, 0.05)


def figures() -> Iterator[Figure]:
    yield from _gas_fired()
    yield from _oil_fired()


def _gas_fired() -> Iterator[Figure]:
    plant = open_plant("example:iso2314-gas")
    annex = Sheet(
        "ISO 2314 B.1, its own data and convention", Solver.of(plant).solve("test"), sort=PREDICTED
    )
    yield from _results(annex, flows=0.005, kelvin=0.05, points=0.001)
    yield annex.figure("ambient.humidity_ratio", "", 0.0120592, percent=0.005)
    yield annex.figure("fuel.lhv", "kJ/kg", 49_151.2, 0.05)
    yield annex.figure("fuel.sensible_heat", "kJ/kg", 10.00, 0.011, note=_ROUNDED)
    yield annex.figure("plant.heat_input", "kW", 651_091.21, percent=0.005, sort=ARITHMETIC)
    yield annex.figure("engine.heat_loss", "kW", 1302.18, percent=0.005, sort=ARITHMETIC)
    yield annex.figure("engine.power", "kW", 249_272.4, 0.05, sort=ARITHMETIC)
    yield annex.figure("engine.equivalent_air_flow", "kg/s", 603.08, percent=0.005, sort=ARITHMETIC)

    plant = changed(plant, gas="NASA")
    nasa = Solver.of(plant).solve("test", {"fuel.lhv": "49151.2 kJ/kg"})
    yield from _results(Sheet("ISO 2314 B.1, NASA data", nasa, sort=PREDICTED), 0.03, 1.5, 0.003)

    components = {**plant.document["components"], "engine": "GasTurbineBalance"}
    defaults = Solver.of(changed(plant, components=components)).solve("test")
    sheet = Sheet("ISO 2314 B.1, NASA data and one datum", defaults, sort=PREDICTED)
    yield from _results(sheet, 0.2, 1.5, 0.02, _DATUM)
    yield sheet.figure("fuel.lhv", "kJ/kg", 49_151.2, percent=0.05)
