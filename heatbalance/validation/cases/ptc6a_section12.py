"""ASME PTC 6A-2000, section 12: a variable-speed mechanical-drive turbine, as a flowsheet."""

from collections.abc import Iterator

from heatbalance.cases.solving import Solver
from heatbalance.model import open_plant
from heatbalance.studies.guarantees.guarantee import judge_all
from heatbalance.units.kinds import STEAM_RATE
from heatbalance.units.values import from_si
from heatbalance.validation.cases._plants import changed
from heatbalance.validation.cases._ptc6a import EXACT, FLOW, READINGS, mended
from heatbalance.validation.figure import ARITHMETIC, INDEPENDENT, PREDICTED, Figure, Sheet

STEAM = "lbm/hp-hr"

_COMMA = "12.4 misprints it as 5,966."
_METRIC = "Printed as 2.0230, with the factor from hp to kW applied the wrong way."


def figures() -> Iterator[Figure]:
    plant = open_plant("example:mechanical-drive")
    test = Sheet("PTC 6A section 12", Solver.of(plant).solve("test"), sort=ARITHMETIC)
    yield test.figure("throttle.m", FLOW, 289_210, EXACT)
    yield test.figure("throttle.v", "ft³/lbm", 0.46864, 1e-5, sort=PREDICTED)
    yield test.figure("ptc6.steam_rate", STEAM, 5.966, 0.0005, note=_COMMA)
    yield test.figure("ptc6.corrected_flow", FLOW, 281_775, 10, sort=PREDICTED)
    yield test.figure("corrected.ptc6.steam_rate", STEAM, 5.893, 0.001, note=READINGS)
    yield test.figure("corrected.output", "hp", 47_815, 5, note=READINGS)
    found = judge_all(plant)["steam_rate"]
    specified = from_si(found.guaranteed, "kg/kWh", STEAM_RATE)
    name = "Specified steam rate"
    yield mended(test.figure(name, "kg/kWh", 3.6375, 5e-5, computed=specified, note=_METRIC))
    # The standard rounds the steam rate to 5.893 first, which is ±0.008 %.
    margin = 100 * found.relative_margin
    yield test.figure("Better than specified", "%", 1.45, 0.013, computed=margin, note=READINGS)

    balance = Solver.of(changed(plant, steam="IF97")).solve("test")
    if97 = Sheet("PTC 6A section 12 on IF97", balance, INDEPENDENT, sort=PREDICTED)
    yield if97.figure("ptc6.corrected_flow", FLOW, 281_771, 1)
