"""ASME PTC 6A-2000, section 7: a non-reheat regenerative unit, as a flowsheet from its readings."""

from collections.abc import Iterator

from heatbalance.cases.solving import Solver
from heatbalance.model import open_plant
from heatbalance.testcodes import ptc6
from heatbalance.validation.cases._plants import changed
from heatbalance.validation.cases._ptc6a import FLOW, RATE, READINGS, Worksheet, mended
from heatbalance.validation.figure import ARITHMETIC, INDEPENDENT, PREDICTED, Figure, Sheet

_DEAERATOR = "The deaerator's steam, 1,307.2 Btu/lbm, is an input: no printed temperature backs it."
_THROTTLE = "7.7.2 misprints it as 244,730."
_DCA = "Table 7.1 misprints it as 7.9."
_SHARE = "This is of the design flow; of the test's throttle flow it is 0.082 %."
_HEAT = "7.6.4 misprints 271,530,305 Btu/h as 271,531,305."
_PRESSURE = "7.1 and 7.7.6 misprint the specified 850 psig, or 865 psia, as 850 psia."
_LINE = (
    "Printed as −1.6, from the design's drop of 9.2 psi; 5 % of the test's pressure is 9.45 psi."
)
_SPRAY = "The first formula of 7.7.2 divides by the spray's percentage, where it should multiply."
_AT_LOAD = "The test's 9,587 at the guaranteed load is read from Fig. 7.2, and is an input."


def _test(test: Sheet) -> Iterator[Figure]:
    yield test.figure("ptc6.leakage", "%", 0.086, 0.0005, note=_SHARE, sort=ARITHMETIC)
    yield test.figure("discharge.m", FLOW, 241_430, 50, note=_DEAERATOR)
    yield test.figure("suction.m", FLOW, 242_933, 50)
    yield test.figure("throttle.m", FLOW, 244_230, 50, note=_THROTTLE)
    yield test.figure("h4.ttd", "°F", 2.0, 0.1)
    yield test.figure("h4.dca", "°F", 8.0, 0.05, note=_DCA, sort=ARITHMETIC)
    yield test.figure("plant.heat_input", "MMBtu/h", 271.530305, percent=0.03, note=_HEAT)
    yield test.figure("ptc6.gross_heat_rate", RATE, 9_646, 3)
    yield test.figure("ptc6.corrected_flow", FLOW, 242_644, 50, note=_PRESSURE)
    yield mended(test.figure("ptc6.line_loss_ttd", "°F", -1.7, 0.05, note=_LINE))
    yield test.figure(
        "corrected.plant.heat_rate", RATE, 9_634, 3, note=f"{READINGS} {_SPRAY}", sort=ARITHMETIC
    )
    yield test.figure(
        "corrected.plant.power", "kW", 28_067, 3, note=f"{READINGS} {_SPRAY}", sort=ARITHMETIC
    )


def figures() -> Iterator[Figure]:
    plant = open_plant("example:ptc6-regenerative")
    test = Sheet("PTC 6A section 7", Solver.of(plant).solve("test"), sort=PREDICTED)
    yield from _test(test)
    figure = Worksheet(test.case).figure
    (output,) = (each for each in plant.sections["guarantees"] if each.name == "output")
    margin = output.judge([test.balance.values]).margin / 1e3
    yield figure("Output above guarantee", "kW", 1_363, margin, 3)
    margin = ptc6.compare(9_587, 9_669, better="lower").margin
    yield figure("Heat rate below guarantee", RATE, 82, margin, 0.5, _AT_LOAD)

    if97 = Sheet(
        "PTC 6A section 7 on IF97",
        Solver.of(changed(plant, steam="IF97")).solve("test"),
        INDEPENDENT,
        sort=PREDICTED,
    )
    yield if97.figure("discharge.m", FLOW, 241_449, 5)
    yield if97.figure("plant.heat_rate", RATE, 9_648.1, 0.3)
