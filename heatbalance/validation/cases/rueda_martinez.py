"""Rueda Martínez et al. (2011), "Evaluation of the gas turbine inlet temperature with relation to
the excess air": Table 1, where one model gives either of the two from the other, and a whole cycle.

The cycle's states are the paper's second table. Its text cites a Table 2, but the caption under it
is that of Figure 5.

The paper names no property data. That its compressor efficiency is polytropic, and that its fuel
enters at ambient temperature, are inferred from its numbers.
"""

from collections.abc import Iterator
from dataclasses import replace

from heatbalance.cases.solving import Solver
from heatbalance.validation.cases._plants import built
from heatbalance.validation.figure import PREDICTED, ROUND_TRIP, Figure, Sheet

# Turbine inlet temperature in °C: excess air in %, dry and at 45 % relative humidity.
_TABLE_1 = {
    800: (629.51, 600.29),
    900: (453.08, 430.78),
    1000: (342.48, 324.51),
    1100: (266.72, 251.72),
    1200: (211.63, 198.79),
    1300: (169.79, 158.59),
    1400: (136.96, 127.06),
    1500: (110.53, 101.68),
}
_FUEL = {"CH4": 0.9687, "C2H6": 0.0285, "C3H8": 0.0024, "n_butane": 0.0003, "isobutane": 0.0001}
_COMPONENTS = {
    "ambient": {"type": "Ambient", "dry_air": {"nitrogen": 0.79, "oxygen": 0.21}},
    "compressor": "Compressor",
    "fuel": {"type": "GasFuel", "composition": _FUEL},
    "combustor": "Combustor",
    "turbine": "Sink",
}
_STREAMS = {
    "air": "ambient -> compressor",
    "discharge": "compressor -> combustor",
    "gas": "fuel -> combustor.fuel",
    "hot_gas": "combustor -> turbine",
}
_SITE = {
    "air": {"m": "1 kg/s", "p": "0.872 bar", "T": "32.2 °C"},
    "compressor": {"pressure_ratio": 15.2, "polytropic_efficiency": 0.86},
    "gas": {"T": "32.2 °C"},
}

_AIR_RATIO = "The table calls it excess air, but it is the air ratio in per cent."
_EFFICIENCY = "The table divides by h3 − h2. Its own fuel flow would give 34.52 %."


def _whole_cycle() -> Iterator[Figure]:
    """From the table's pressures and two of its temperatures, and the appendix's efficiencies.

    The paper's own numbers disagree by 1 %, and it names no property data: hence the tolerances.
    """
    given = {
        # The site's air, at 45 %, 32.2 °C and 0.872 bar, in the state of the compressor's inlet.
        "ambient.relative_humidity": "33.8 %",
        "air": {"p": "0.86406 bar", "T": "37.2 °C"},
        "compressor": {"pressure_ratio": 15.2, "polytropic_efficiency": 0.86},
        "gas.T": "32.2 °C",
        "hot_gas": {"p": "12.7397 bar", "T": "1245 °C"},
        "turbine.polytropic_efficiency": 0.85,
        "exhaust.p": "0.90078 bar",
        "generator.power": "114400 kW",
    }
    machines = {"type": "Generator", "shaft": ["compressor", "turbine"]}
    components = {**_COMPONENTS, "turbine": "Turbine", "away": "Sink", "generator": machines}
    plant = built(components, {**_STREAMS, "exhaust": "turbine -> away"}, table={"given": given})
    balance = Solver.of(plant).solve("table")
    cycle = Sheet("Rueda Martínez Table 2, the whole cycle", balance, sort=PREDICTED)
    yield cycle.figure("discharge.T", "°C", 472.3, 4)
    yield cycle.figure("exhaust.T", "°C", 619.4, 4)
    for machine, flow, printed in (("compressor", "air", 451.7), ("turbine", "hot_gas", 779.9)):
        work = balance[f"{machine}.power"] / balance[f"{flow}.m"] / 1e3
        yield cycle.figure(f"work of the {machine}", "kJ/kg", printed, percent=2, computed=work)
    yield cycle.figure("air.m", "kg/s", 332.8, percent=2.5)
    yield cycle.figure("gas.m", "kg/s", 6.646, percent=2.5)
    yield cycle.figure("plant.efficiency", "%", 34.90, 1.2, note=_EFFICIENCY)
    ratio = 100 + cycle.value("combustor.excess_air", "%")
    yield cycle.figure("air ratio", "%", 292.5, None, computed=ratio, note=_AIR_RATIO)


def figures() -> Iterator[Figure]:
    yield from _table_1()
    yield from _whole_cycle()


def _table_1() -> Iterator[Figure]:
    solver = Solver.of(built(_COMPONENTS, _STREAMS, table={"given": _SITE}))
    for column, (air, humidity) in enumerate((("dry", 0.0), ("wet", 0.45))):
        case = f"Rueda Martínez Table 1, {air} air"
        weather = {"ambient.relative_humidity": humidity}
        for celsius, row in _TABLE_1.items():
            excess = row[column]
            balance = solver.solve("table", weather | {"hot_gas.T": celsius + 273.15})
            sheet = Sheet(case, balance, sort=PREDICTED)
            figure = sheet.figure("combustor.excess_air", "%", excess, 0.012 * (100 + excess))
            yield replace(figure, name=f"excess air for {celsius} °C")
            balance = solver.solve("table", weather | {"combustor.excess_air": excess / 100})
            sheet = Sheet(case, balance, sort=ROUND_TRIP)
            figure = sheet.figure("hot_gas.T", "°C", celsius, 8)
            yield replace(figure, name=f"inlet temperature for {excess} % excess air", repeat=True)
