"""ASME PTC 6A-2000, section 8: the test cycle of a 500 MW reheat unit, and Group 1."""

from collections.abc import Iterator
from dataclasses import replace

from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.model import open_plant
from heatbalance.validation.cases._ptc6a import FLOW, HEAT, RATE, size_of_correction
from heatbalance.validation.cases._temperatures import NOTE, from_temperatures
from heatbalance.validation.figure import FITTED, INDEPENDENT, PREDICTED, ROUND_TRIP, Figure, Sheet

# Extractions 7 down to 1.
TEST_EXTRACTIONS = (302_386, 116_445, 104_551, 116_258, 107_470, 106_542, 212_873)
GROUP1_EXTRACTIONS = (314_182, 117_752, 102_330, 114_391, 106_000, 107_419, 204_087)
GROUP1_PERCENT = (0.5, 1.2, 2, 0.3, 0.3, 0.5, 0.5)
IF97_TEST_EXTRACTIONS = (302_689, 116_397, 104_541, 116_360, 107_623, 106_371, 212_903)
FLOW_COEFFICIENTS = {
    "ip.stage1": 5_873.6, "ip.stage2": 11_332.3, "lp.stage1": 18_393.4, "lp.stage2": 29_510.3,
    "lp.stage3": 52_491.2, "lp.stage4": 98_228.1, "lp.stage5": 199_349.7,
}  # fmt: skip
TEMPERATURES = {
    "throttle": 1005, "cold_reheat": 631.0, "hot_reheat": 992, "extraction6": 790.1,
    "crossover": 661.0, "extraction4": 560.0, "extraction3": 438.9, "extraction2": 315.0,
    "h7.entry": 624.1, "h6.entry": 788.0, "h5.entry": 649.9, "h4.entry": 559.1,
    "h3.entry": 436.5, "h2.entry": 312.4, "condensate": 102.6, "water1": 192.6, "water2": 232.7,
    "water3": 271.9, "water4": 312.8, "discharge": 363.3, "water6": 402.9, "feedwater": 479.7,
    "drain7": 412.9, "drain6": 370.4, "drain4": 280.8, "drain3": 241.6, "drain2": 200.4,
    "drain1": 110.4,
}  # fmt: skip
SATURATED = {"suction": ("h5.p", "145.5 psia")}

_SEAL_STEAM = "The standard counts 482 lbm/h of seal steam in mass but not in energy: 0.2 Btu/lbm."
_IDEAL_ENDS = "The printed isentropic end points are 0.3 to 0.6 Btu/lbm off its own steam tables."
_UNCONVERGED = "The standard stops iterating while the crossover pressure still moves by 1.2 psi."
_DRIVE_STEAM = "8.5.1.2.1(c) misprints it as 146,153."
_REHEAT_FLOW = "Tables 8.6 and 8.7 misprint it as 3,069,966 and 3,036,966."
_MIXED = "The enthalpy of the packing steam is worked back from the printed mixture."
_CYCLE = (
    "Most of the specified cycle's TTDs, DCAs and water pressures, and one point of the "
    "exhaust-loss curve, are inferred from the standard's own Group 1 calculation."
)


def _extractions(sheet: Sheet, flows: tuple[int, ...], percent: float) -> Iterator[Figure]:
    for number, flow in zip(range(7, 0, -1), flows, strict=True):
        yield sheet.figure(f"extraction{number}.m", FLOW, flow, percent=percent)


def _test(test: Sheet) -> Iterator[Figure]:
    yield from _extractions(test, TEST_EXTRACTIONS, 0.01)
    yield test.figure("feedwater.m", FLOW, 3_355_391, 10)
    yield test.figure("throttle.m", FLOW, 3_460_986, 10)
    yield test.figure("hot_reheat.m", FLOW, 3_118_879, 10)
    yield test.figure("condenser.inlet.m", FLOW, 2_253_134, 20)
    yield test.figure("lp.ueep", HEAT, 1_029.9, 0.3, note=_SEAL_STEAM)
    yield test.figure("lp.elep", HEAT, 1_012.5, 0.3, note=_SEAL_STEAM)
    yield test.figure("hp.efficiency", "%", 86.1, 0.5, note=_IDEAL_ENDS)
    yield test.figure("ip.efficiency", "%", 92.4, 0.3, note=_IDEAL_ENDS)
    note = f"{_IDEAL_ENDS} {_MIXED}"
    yield test.figure("ip.blading_efficiency", "%", 92.0, 0.3, note=note, sort=ROUND_TRIP)
    yield test.figure("lp.used_efficiency", "%", 84.5, 0.2, note=_IDEAL_ENDS)
    yield test.figure("lp.efficiency", "%", 89.0, 0.2, note=_IDEAL_ENDS)
    for stage, coefficient in FLOW_COEFFICIENTS.items():
        yield test.figure(f"{stage}.flow_coefficient", "lbm/(h psi)", coefficient, percent=0.01)
    yield test.figure("plant.heat_rate", RATE, 7_916, 1)


def _group1(group1: Sheet, test: Sheet) -> Iterator[Figure]:
    for figure in _corrected(group1):
        yield figure.correcting(test.value(figure.name, figure.unit))
    yield replace(size_of_correction(group1, test, "plant.heat_rate", RATE, -50, 4), repeat=True)
    yield size_of_correction(group1, test, "lp.ueep", HEAT, -0.6, 0.2)


def _corrected(group1: Sheet) -> Iterator[Figure]:
    yield group1.figure("plant.power", "kW", 518_264, 250, note=_CYCLE)
    yield group1.figure("plant.heat_rate", RATE, 7_866, 4, note=_CYCLE)
    for n, flow, percent in zip(range(7, 0, -1), GROUP1_EXTRACTIONS, GROUP1_PERCENT, strict=True):
        note = _UNCONVERGED if n in (5, 6) else ""
        yield group1.figure(f"extraction{n}.m", FLOW, flow, percent=percent, note=note)
    yield group1.figure("drive_steam.m", FLOW, 147_056, percent=0.3, note=_DRIVE_STEAM)
    yield group1.figure("hot_reheat.m", FLOW, 3_063_966, percent=0.05, note=_REHEAT_FLOW)
    yield group1.figure("condenser.inlet.m", FLOW, 2_218_505, percent=0.07)
    yield group1.figure("hot_reheat.p", "psia", 521.7, 0.3)
    yield group1.figure("hot_reheat.h", HEAT, 1_512.6, 0.3)
    yield group1.figure("hot_reheat.T", "°F", 986.9, 1.5)
    for number, pressure in ((6, 265.0), (5, 149.5), (4, 89.3)):
        yield group1.figure(f"extraction{number}.p", "psia", pressure, percent=0.15)
    for number, pressure in ((3, 48.2), (2, 24.7), (1, 11.1)):
        yield group1.figure(f"extraction{number}.p", "psia", pressure, 0.06)


def _on_if97(plant: Plant) -> Iterator[Figure]:
    """Here the newer tables really do give a heat rate 0.16 % higher than the printed one."""
    title = "PTC 6A section 8 from temperatures on IF97"
    test = Sheet(f"{title}, test", Solver.of(plant).solve("test"), INDEPENDENT, sort=PREDICTED)
    yield from _extractions(test, IF97_TEST_EXTRACTIONS, 0.05)
    yield test.figure("lp.ueep", HEAT, 1_033.01, 0.05)
    yield test.figure("lp.elep", HEAT, 1_015.53, 0.05)
    yield test.figure("plant.heat_rate", RATE, 7_929.3, 2, note=NOTE)
    group1 = Sheet(
        f"{title}, Group 1", Solver.of(plant).solve("group1"), INDEPENDENT, sort=PREDICTED
    )
    yield group1.figure("plant.power", "kW", 518_237, 25)
    yield group1.figure("plant.heat_rate", RATE, 7_880.3, 2)


def _on_ifc67(plant: Plant) -> Iterator[Figure]:
    title = "PTC 6A section 8 from temperatures on IFC-67"
    test = Sheet(f"{title}, test", Solver.of(plant).solve("test"), sort=ROUND_TRIP)
    # A temperature rounded to 0.1 °F moves an extraction by up to a quarter of a per cent.
    yield from _extractions(test, TEST_EXTRACTIONS, 0.25)
    yield test.figure("lp.elep", HEAT, 1_012.5, 0.3, note=_SEAL_STEAM)
    yield test.figure("plant.heat_rate", RATE, 7_916, 1, note=NOTE)
    group1 = Sheet(f"{title}, Group 1", Solver.of(plant).solve("group1"), sort=FITTED)
    yield group1.figure("plant.power", "kW", 518_264, 250, note=_CYCLE)
    yield group1.figure("plant.heat_rate", RATE, 7_866, 4, note=_CYCLE)


def figures() -> Iterator[Figure]:
    plant = open_plant("example:ptc6-reheat")
    test = Sheet("PTC 6A section 8, test", Solver.of(plant).solve("test"), sort=PREDICTED)
    yield from _test(test)
    yield from _group1(
        Sheet("PTC 6A section 8, Group 1", Solver.of(plant).solve("group1"), sort=FITTED), test
    )
    yield from _on_if97(from_temperatures(plant, TEMPERATURES, "IF97", SATURATED))
    yield from _on_ifc67(from_temperatures(plant, TEMPERATURES, "IFC-67", SATURATED))
