"""A surface condenser by HEI's method and by resistances.

Neither standard was at hand, and no worked example was found. The condenser is made up.
"""

from collections.abc import Iterator
from typing import Any

from heatbalance.cases.solving import Solver
from heatbalance.validation.cases._plants import built
from heatbalance.validation.figure import INDEPENDENT, PREDICTED, Figure, Sheet

_TUBES = {"per_pass": 10_000, "passes": 2, "length": "12 m", "diameter": "1 in", "wall": "22 BWG"}
# Duty in MW, water in °C, and the pressure in kPa.
_PREDICTIONS = ((400, 20, 5.0711), (400, 30, 8.5270), (240, 10, 2.1355))


def _point(duty: float, flow: float, T: float) -> dict[str, str]:
    return {"condenser.duty": f"{duty} MW", "water.m": f"{flow} kg/s", "water.T": f"{T} °C"}


def _solver(law: str, tubes: dict[str, Any], **cases: Any) -> Solver:
    condenser = {"type": "Condenser", "law": law, "tubes": _TUBES | tubes}
    components = {"turbine": "Source", "intake": "Source", "away": "Sink", "condenser": condenser}
    streams = {
        "exhaust": "turbine -> condenser",
        "condensate": "condenser -> away",
        "water": "intake -> condenser.cooling_inlet",
        "warm": "condenser.cooling_outlet -> away",
    }
    return Solver.of(built(components, streams, **cases))


def figures() -> Iterator[Figure]:
    common = {"exhaust.h": "2350 kJ/kg", "water.p": "2 bar"}
    tested = common | _point(380, 9200, 15) | {"condenser.p": "3.7 kPa"}
    design = {"given": common | {"condenser.tubes.cleanliness": "85 %"}}
    hei = _solver("HEI", {"material": "titanium"}, design=design, test={"given": tested})
    for duty, T, expected in _PREDICTIONS:
        solved = hei.solve("design", _point(duty, 9500, T))
        sheet = Sheet(f"HEI, {duty} MW at {T} °C", solved, INDEPENDENT, sort=PREDICTED)
        yield sheet.figure("condenser.p", "kPa", expected, 1e-4)
    sheet = Sheet("HEI, a test", hei.solve("test"), INDEPENDENT, sort=PREDICTED)
    yield sheet.figure("condenser.tubes.cleanliness", "%", 94.79, 0.01)

    fouled = _point(400, 9500, 20) | {"condenser.tubes.fouling": "0.04964 m² K/kW"}
    resistances = _solver(
        "resistances",
        {"conductivity": "21.6 W/(m K)"},
        test={"given": tested | {"condenser.tubes.fouling": "0.03 m² K/kW"}},
        corrected={"off_design": "test", "given": fouled},
    )
    sheet = Sheet("Resistances, a test", resistances.solve("test"), INDEPENDENT, sort=PREDICTED)
    yield sheet.figure("condenser.tubes.shell_resistance", "m² K/kW", 0.12944, 5e-5)
    solved = resistances.solve("corrected")
    sheet = Sheet("Resistances, corrected to design", solved, INDEPENDENT, sort=PREDICTED)
    yield sheet.figure("condenser.p", "kPa", 5.0746, 5e-4).correcting(3.7)
