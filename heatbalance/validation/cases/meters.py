"""Orifice plates. Neither standard's own tables were at hand, so no figure here is published.

The expected values are from independent/meters.py. It uses the library fluids for ISO 5167. Its
AGA 3 constants were compared with a public implementation of the report.
"""

import math
from collections.abc import Iterator, Mapping

from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.validation.cases._plants import built
from heatbalance.validation.figure import INDEPENDENT, PREDICTED, Figure, Sheet

NEEDS = "pyaga8"
_STANDARDS = ("AGA 3", "ISO 5167")
# Beta, pipe diameter in metres and Reynolds number; then each standard's coefficient.
_COEFFICIENTS = (
    (0.5, 0.2, 1e6, 0.60347, 0.60315),
    (0.6, 0.1, 1e5, 0.61105, 0.61084),
    (0.7, 0.3, 1e7, 0.59987, 0.59947),
)
_VISCOSITY = 1.1e-5


def _flange_tap_orifice(standard: str) -> Plant:
    given = {"gas.p": "4 MPa", "gas.T": "20 °C", "meter.viscosity": f"{_VISCOSITY} Pa s"}
    components = {
        "supply": {"type": "ProcessGas", "composition": {"methane": 1}},
        "meter": {"type": "Orifice", "standard": standard},
        "sink": "Sink",
    }
    streams = {"gas": "supply -> meter", "onward": "meter -> sink"}
    return built(components, streams, test={"given": given})


def _size(beta: float, diameter: float) -> Mapping[str, float]:
    return {"meter.bore": beta * diameter, "meter.pipe_diameter": diameter}


def figures() -> Iterator[Figure]:
    plants = {standard: _flange_tap_orifice(standard) for standard in _STANDARDS}
    for beta, diameter, reynolds, *coefficients in _COEFFICIENTS:
        given = {**_size(beta, diameter), "gas.m": reynolds * math.pi * _VISCOSITY * diameter / 4}
        for standard, expected in zip(_STANDARDS, coefficients, strict=True):
            title = f"{standard} orifice, β {beta}, D {1e3 * diameter:g} mm, Re {reynolds:,.0f}"
            sheet = Sheet(
                title, Solver.of(plants[standard]).solve("test", given), INDEPENDENT, sort=PREDICTED
            )
            yield sheet.figure("meter.discharge_coefficient", "", expected, 5e-6)
    line = {"meter.differential": 25e3, "meter.density": 30.0, "meter.isentropic_exponent": 1.3}
    balance = Solver.of(plants["ISO 5167"]).solve("test", {**_size(0.5, 0.2), **line})
    sheet = Sheet("ISO 5167 orifice, flow from 25 kPa", balance, INDEPENDENT, sort=PREDICTED)
    yield sheet.figure("gas.m", "kg/s", 5.97435, 5e-6)
