"""ASME PTC 6A-2000, section 13: a nuclear unit's tests before and after new LP turbines."""

from collections.abc import Iterator
from copy import deepcopy

from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.model import open_plant
from heatbalance.studies.corrections.section import correction
from heatbalance.studies.guarantees.guarantee import judge_all
from heatbalance.validation.cases._plants import changed
from heatbalance.validation.cases._ptc6a import EXACT, FLOW, mended
from heatbalance.validation.figure import ARITHMETIC, MENDED, Figure, Sheet

_SUSPECT = "CD5's first two constants are used as printed, but lie off the line of the other four."
_SUBCOOLING = "Table 13.1 misprints the subcooling as 1.38 °F: 112.29 less 111.41 is 0.88."
# CD1 to CD7, in the order of the example's curves.
DIVISORS = (
    (1.0013, ""),
    (0.9996, ""),
    (0.9909, ""),
    (0.9998, ""),
    (0.9999, _SUSPECT),
    (0.9996, "Its constant at 29.8 °F is misprinted as 0 for 1.00000."),
    (1.00015, "Printed as 1.0001, from the misprinted subcooling."),
)
_PRODUCT = "13.4.6.2 writes the divisors as a sum; they multiply. Printed as 0.9912, from its CD7."
_GENERATOR = "13.4.6.2 leaves the output unsquared in the second term, and swaps two power factors."
_GAIN = "Printed as 13.6, the difference of two rounded results."
_MENDED = "With 1.0030 and 1.0021 as CD5's first two constants, the gain misses the expected 12 MW."


def _baseline(test: Sheet) -> Iterator[Figure]:
    yield test.figure("main_steam.m", FLOW, 12_217_040, EXACT, note="Table 13.1 has 12,216,960.")
    yield test.figure("reheater1.ttd", "°F", 18.99, 0.02)
    yield test.figure("reheater2.ttd", "°F", 37.65, 0.02)
    yield test.figure("subcooling", "°F", 2.26, 0.02, note="2.72 inHg is 1.3359 psia, not 1.3356.")
    yield test.figure("plant.heat_input", "MW", 2_766.4, 0.25)
    divisor = 1 / correction(test.balance, "before").factor("plant.power")
    yield test.figure("Condenser pressure divisor", "", 0.9948, 5e-5, computed=divisor)
    yield test.figure("before.output", "MW", 938.0, 0.1)


def _verification(test: Sheet) -> Iterator[Figure]:
    yield mended(
        test.figure("main_steam.m", FLOW, 12_275_666, EXACT, note="Table 13.1 has 12,275,640.")
    )
    yield test.figure("reheater1.ttd", "°F", 20.79, 0.02)
    yield mended(
        test.figure("reheater2.ttd", "°F", 38.66, 0.02, note="Table 13.1 misprints it as 38.70.")
    )
    yield mended(test.figure("subcooling", "°F", 0.88, 0.02, note=_SUBCOOLING))
    yield test.figure("plant.heat_input", "MW", 2_782.9, 0.25)
    done = correction(test.balance, "after")
    for step, (printed, note) in zip(done.steps, DIVISORS, strict=True):
        yield test.figure(
            step.curve.name, "", printed, 5e-5, computed=step.value, note=note
        ).correcting(1)
    divisor = 1 / done.factor("plant.power")
    yield mended(
        test.figure("Combined divisor", "", 0.99129, 5e-5, computed=divisor, note=_PRODUCT)
    )
    yield test.figure("generator_loss_change", "MW", 0.0015, 5e-5, note=_GENERATOR)
    yield test.figure("after.output", "MW", 951.6, 0.1)


def _gain(plant: Plant) -> float:
    return judge_all(plant)["gain"].tested / 1e6


def _with_mended_cd5(plant: Plant) -> Plant:
    corrections = deepcopy(plant.document["corrections"])
    lines = corrections["after"]["curve"][4]["lines"]
    lines[0]["polynomial"][0], lines[1]["polynomial"][0] = 1.0030, 1.0021
    return changed(plant, corrections=corrections)


def figures() -> Iterator[Figure]:
    plant = open_plant("example:ptc6-retrofit")
    yield from _baseline(
        Sheet("PTC 6A section 13, baseline", Solver.of(plant).solve("baseline"), sort=ARITHMETIC)
    )
    test = Sheet(
        "PTC 6A section 13, verification", Solver.of(plant).solve("verification"), sort=ARITHMETIC
    )
    yield from _verification(test)
    yield mended(test.figure("Gain", "MW", 13.54, 0.1, computed=_gain(plant), note=_GAIN))
    gain = _gain(_with_mended_cd5(plant))
    yield Figure(
        test.case, "Gain with CD5 mended", "MW", 11.6, gain, 0.1, MENDED, _MENDED, sort=ARITHMETIC
    )
