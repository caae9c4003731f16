"""A wet cooling tower, and an air-cooled condenser.

The tower's figures are from the tests and the "Appendix C" example of the Cooling Technology
Institute's own ToolKit. No worked example of an air-cooled condenser was found.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from heatbalance.cases.solving import Solver
from heatbalance.validation.cases._plants import built
from heatbalance.validation.figure import INDEPENDENT, PREDICTED, Figure, Sheet

_WET_BULBS = (5, 10, 15, 20, 25, 30)
# Cold water in °C at those wet bulbs, by flow in L/s and by range in K.
CURVES = {
    3225: {
        17: (18.0, 20.38, 23.05, 25.8, 28.93, 32.6),
        18.8: (18.55, 20.8, 23.4, 26.1, 29.15, 32.75),
        21: (19.1, 21.22, 23.75, 26.4, 29.37, 32.9),
    },
    3583: {
        17: (19.45, 21.73, 24.15, 26.8, 29.7, 33.2),
        18.8: (20.0, 22.15, 24.5, 27.1, 29.92, 33.35),
        21: (20.55, 22.57, 24.85, 27.4, 30.14, 33.5),
    },
    3942: {
        17: (20.84, 22.95, 25.22, 27.75, 30.5, 33.8),
        18.8: (21.42, 23.4, 25.6, 28.07, 30.75, 33.97),
        21: (22.0, 23.85, 25.98, 28.4, 31.0, 34.14),
    },
}
_DESIGN = {
    "ambient": {"T": "30.2 °C", "wet_bulb": "26 °C", "p": "101.325 kPa"},
    "hot.T": "49.36 °C",
    "tower": {"water_flow": "3583 L/s", "water_to_air": 1.3, "fans.power": "107 kW"},
    "cold.T": "30.56 °C",
}
_TEST = {
    "ambient": {"T": "25.52 °C", "wet_bulb": "24.53 °C", "p": "98.8 kPa"},
    "hot.T": "46.5 °C",
    "tower": {"water_flow": "3623 L/s", "fans.power": "113 kW"},
    "cold.T": "29.04 °C",
}
# Hot water, cold water, wet bulb, barometer in Pa, and the Merkel number at an L/G of 1.3.
_MERKEL = (
    ("40 °C", "30 °C", "25 °C", 100_753, 1.55764),
    ("40 °C", "30 °C", "25 °C", 96_097, 1.44103),
    ("100 °F", "80 °F", "70 °F", 101_173, 2.12004),
)
_AIR = "CTI's moist air is a real gas. Here it is ideal, with an enhancement factor."
_NO_CURVES = "This does not use the maker's curves, so it need not agree."
_DRY_BULB = "The curves state no dry bulb. It is taken as far above the wet bulb as at design."
# Steam in kg/s, air in °C, barometer in kPa, fan speed, and the pressure in kPa.
_AIR_COOLED = (
    (135, 35, 101.325, 1, 20.093),
    (135, 20, 95, 1, 10.166),
    (80, 5, 101.325, 0.5, 4.1752),
)


def _solver(components: Mapping[str, Any], streams: Mapping[str, str], **cases: Any) -> Solver:
    ends = {"supply": "Source", "away": "Sink", "ambient": "Ambient"}
    return Solver.of(built({**ends, **components}, streams, **cases))


def _tower(**options: Any) -> Solver:
    return _solver(
        {"tower": {"type": "CoolingTower", **options}},
        {"hot": "supply -> tower", "cold": "tower -> away", "air": "ambient -> tower.air"},
        design={"given": _DESIGN},
        test={"off_design": "design", "given": _TEST},
        other={"off_design": "design"},
    )


def makers_curves() -> dict[str, dict[str, list[list[str]]]]:
    """CTI's example, as the option `cold_water_curves` takes it."""

    def line(colds: tuple[float, ...]) -> list[list[str]]:
        return [[f"{wet} °C", f"{cold} °C"] for wet, cold in zip(_WET_BULBS, colds, strict=True)]

    return {
        f"{flow} L/s": {f"{cooled} K": line(colds) for cooled, colds in lines.items()}
        for flow, lines in CURVES.items()
    }


def _capability() -> Iterator[Figure]:
    tested = _tower(cold_water_curves=makers_curves()).solve("test")
    test = Sheet("CTI's example, by the maker's curves", tested, sort=PREDICTED)
    yield test.figure("tower.capability", "%", 104.239, 0.01)
    yield test.figure("tower.curves.predicted_flow", "L/s", 3393.11, 0.02)
    yield test.figure("tower.plume_temperature", "°C", 40.087, 0.03, note=_AIR)


def _merkel() -> Iterator[Figure]:
    tower = _tower()
    test = Sheet("CTI's example, by Merkel", tower.solve("test"), sort=PREDICTED)
    yield test.figure("tower.capability", "%", 104.239, None, note=_NO_CURVES)
    for hot, cold, wet, p, expected in _MERKEL:
        given = {"hot.T": hot, "cold.T": cold, "ambient.wet_bulb": wet, "ambient.p": p}
        case = f"Merkel number from {hot} to {cold}, at a wet bulb of {wet} and {p:,} Pa"
        sheet = Sheet(case, tower.solve("design", given), sort=PREDICTED)
        yield sheet.figure("tower.merkel_number", "", expected, percent=0.2, note=_AIR)
    for wet_bulb, flow in ((10, 3583), (20, 3583), (25, 3583), (20, 3225), (20, 3942)):
        given = {
            "ambient.wet_bulb": f"{wet_bulb} °C",
            "ambient.T": f"{wet_bulb + 4.2} °C",
            "tower.water_flow": f"{flow} L/s",
            "tower.range": "18.8 K",
            "tower.fans.power": "107 kW",
        }
        case = f"Merkel's model beside the maker's curves, at {wet_bulb} °C and {flow} L/s"
        sheet = Sheet(case, tower.solve("other", given), sort=PREDICTED)
        expected = CURVES[flow][18.8][_WET_BULBS.index(wet_bulb)]
        yield sheet.figure("cold.T", "°C", expected, 0.2, note=_DRY_BULB)


def _air_cooled() -> Iterator[Figure]:
    design = {
        "exhaust": {"m": "135 kg/s", "h": "2400 kJ/kg"},
        "ambient": {"T": "20 °C", "p": "101.325 kPa", "relative_humidity": 0},
        "condenser": {"itd": "25 K", "ntu": 1.2, "fans.power": "3 MW"},
    }
    streams = {"exhaust": "supply -> condenser", "condensate": "condenser -> away"}
    condenser = _solver(
        {"condenser": "AirCooledCondenser"},
        streams | {"air": "ambient -> condenser.air"},
        design={"given": design},
        other={"off_design": "design", "given": {"exhaust.h": "2400 kJ/kg"}},
    )
    for flow, air, barometer, speed, expected in _AIR_COOLED:
        given = {"exhaust.m": flow, "ambient.T": f"{air} °C", "ambient.p": 1e3 * barometer}
        solved = condenser.solve("other", given | {"condenser.fans.speed": speed})
        case = f"Air-cooled condenser, {flow} kg/s at {air} °C and {barometer} kPa"
        sheet = Sheet(case, solved, INDEPENDENT, sort=PREDICTED)
        yield sheet.figure("condenser.p", "kPa", expected, percent=0.05)


def figures() -> Iterator[Figure]:
    yield from _capability()
    yield from _merkel()
    yield from _air_cooled()
