"""A three-zone feedwater heater off design.

ASME PTC 12.1 and its worked example were not at hand. The heater is made up, and the expected
values are from a separate program of the same method, so they check the arithmetic alone.
"""

from collections.abc import Iterator

from heatbalance.cases.solving import Solver
from heatbalance.validation.cases._plants import built
from heatbalance.validation.figure import INDEPENDENT, PREDICTED, Figure, Sheet

_TUBES = {"per_pass": 1200, "diameter": "19.05 mm", "wall": "2.11 mm", "conductivity": "45 W/(m K)"}
_DESIGN = {
    "feed": {"m": "250 kg/s", "p": "19 MPa", "T": "190 °C"},
    "steam": {"p": "2.6 MPa", "T": "460 °C"},
    "drains": {"m": "20 kg/s", "p": "4 MPa", "h": "1000 kJ/kg"},
    "heater": {
        "ttd": "-1 K",
        "dca": "5.5 K",
        "pressure_drop": "80 kPa",
        "drain_cooler": {"u": "2200 W/(m² K)", "pressure_drop": "30 kPa"},
        "condensing": {"u": "3681.9 W/(m² K)"},
        "desuperheater": {
            "u": "650 W/(m² K)",
            "pressure_drop": "20 kPa",
            "steam_temperature": "260.638 °C",
        },
    },
}
# Feedwater in kg/s and °C, steam in MPa, drains in kg/s and kJ/kg, and the share plugged;
# then TTD, DCA and the steam flow.
_POINTS = (
    ((200, 181, 2.1, 14, 945, 0), (-2.865, 3.558, 11.594)),
    ((150, 170, 1.6, 8.5, 885, 0), (-4.581, 1.787, 8.345)),
    ((250, 170, 2.6, 20, 1000, 0), (-0.480, 11.067, 22.119)),
    ((250, 190, 2.6, 20, 1000, 0.1), (0.036, 6.277, 14.467)),
)


def figures() -> Iterator[Figure]:
    components: dict[str, object] = dict.fromkeys(("pump", "turbine", "above"), "Source")
    components |= {
        "away": "Sink",
        "heater": {"type": "FeedwaterHeater", "zones": 3, "tubes": _TUBES},
    }
    streams = {
        "feed": "pump -> heater",
        "steam": "turbine -> heater.steam",
        "drains": "above -> heater.shell",
        "heated": "heater -> away",
        "drain": "heater.drain -> away",
    }
    other = {"off_design": "design", "given": {"steam.T": "460 °C"}}
    plant = built(components, streams, design={"given": _DESIGN}, other=other)
    for (m, T, p, drains, h, plugged), (ttd, dca, steam) in _POINTS:
        given = {"feed.m": m, "feed.T": f"{T} °C", "steam.p": 1e6 * p, "drains.m": drains}
        given |= {"drains.h": 1e3 * h, "heater.tubes.plugged": plugged}
        case = f"Three-zone heater, {m} kg/s at {T} °C, {100 * plugged:g} % plugged"
        sheet = Sheet(case, Solver.of(plant).solve("other", given), INDEPENDENT, sort=PREDICTED)
        yield sheet.figure("heater.ttd", "K", ttd, 0.002)
        yield sheet.figure("heater.dca", "K", dca, 0.002)
        yield sheet.figure("steam.m", "kg/s", steam, 0.002)
