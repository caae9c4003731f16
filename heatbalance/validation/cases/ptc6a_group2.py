"""ASME PTC 6A-2000, 8.5.2 and 9.5.2: the solved Group 1 cases, taken on through Group 2.

They are solved on the 1967 tables, since the specified state is a temperature and the test's is a
printed enthalpy from those tables. The tolerances are those of the Group 1 results.
"""

from collections.abc import Iterator, Sequence

from heatbalance.cases.solving import Solver
from heatbalance.model import open_plant
from heatbalance.studies.curve_generation.generate import Study
from heatbalance.studies.curve_generation.request import CurveRequest
from heatbalance.studies.curves import Corrections
from heatbalance.testcodes import ptc6
from heatbalance.units.values import from_si
from heatbalance.validation.cases._plants import changed
from heatbalance.validation.cases._ptc6a import FLOW, RATE, READINGS, mended
from heatbalance.validation.cases.ptc6a_section8a import THROTTLE_STATES, VOLUMES
from heatbalance.validation.figure import ARITHMETIC, FITTED, PREDICTED, Figure, Sheet

# Tables 8.8 and 9.4: the per cent changes in heat rate, and in load.
SECTION8 = ((0.02, -0.08, 0.10, -0.28, 0.17), (-0.54, -0.15, -0.60, 0.40, -0.17))
SECTION9 = ((-0.05, -0.40, 0.08), (0.11, 0.58, -0.08))

_FACTOR = "Printed as 3,489,712, from a rounded factor."
_SLOPES = "Two of them disagree with Table 8A.4's from the same curves, which would give 7,856."
_VOLUME = "Printed as 11,016,823, from a specified volume of 0.5458 for 0.5581."
_AT_LOAD = "The test's heat rate at the specified load is read from a figure, and is an input."
_FOURTEEN = "9.5.3 calls the difference 15 Btu/kWh; it is 14."
_EIGHT_A = "Tables 8.8 and 8A.4 read the same curves, but differ. With 8A.4's it would be 7,856."
_SYNTHETIC = "This depends on the exhaust-loss curve's synthetic points."
_OTHER_BASIS = (
    "The printed changes in load and heat rate do not cancel, so its heat is not constant."
)
_DOUBTS = {
    ("plant.heat_rate", "Reheat temperature"): "Table 8A.4's slope would give +0.18.",
    ("plant.heat_rate", "Reheater pressure drop"): "Table 8A.4's slope would give −0.16.",
    ("plant.power", "Throttle temperature"): "Table 8A.4 has −0.04 for the same deviation.",
    ("plant.heat_rate", "Exhaust pressure"): _SYNTHETIC,
    ("plant.power", "Exhaust pressure"): _SYNTHETIC,
}


def _group1(section: int, example: str) -> Sheet:
    plant = changed(open_plant(f"example:{example}"), steam="IFC-67")
    return Sheet(
        f"PTC 6A section {section}, Group 2", Solver.of(plant).solve("group1"), sort=FITTED
    )


def _corrected(sheet: Sheet, changes: Sequence[Sequence[float]]) -> list[float]:
    results = sheet.value("plant.heat_rate", RATE), sheet.value("plant.power", "kW")
    return [
        ptc6.corrected_by_divisors(result, [ptc6.combined_divisor(each)])
        for result, each in zip(results, changes, strict=True)
    ]


def by_generated_curves(sheet: Sheet) -> Iterator[Figure]:
    """Table 8.8 beside curves from the model. The manufacturer's came from another model."""
    plant, case = sheet.balance.plant, f"{sheet.case} by curves generated from the model"
    done = Corrections(Study(plant, plant.sections["curves"]["group2"]).run()).apply(
        sheet.balance.values
    )
    results = (("plant.heat_rate", RATE, 7_872), ("plant.power", "kW", 523_816))
    for (output, unit, corrected), changes in zip(results, SECTION8, strict=True):
        steps = [step for step in done.steps if step.curve.output == output]
        for step, printed in zip(steps, changes, strict=True):
            name, change = f"{output} for {step.curve.name.lower()}", 100 * (step.value - 1)
            note = _DOUBTS.get((output, step.curve.name), "")
            yield Figure(case, name, "%", printed, change, None, note=note, sort=FITTED)
        value = from_si(done.values[output], unit, plant.kind(output))
        note = _EIGHT_A if output == "plant.heat_rate" else ""
        yield Figure(
            case, f"corrected {output}", unit, corrected, value, None, note=note, sort=FITTED
        )


def table_9_4(sheet: Sheet) -> Iterator[Figure]:
    """Beside the model's curves at constant reactor power. The table does not say what it holds."""
    plant = sheet.balance.plant
    specified = {"throttle": {"p": "900 psia", "T": "575 °F"}, "condenser.p": "1 inHg"}
    vary = ["throttle.p=890:910 psia:3", "throttle.T=575:595 °F:3", "condenser.p=1:1.2 inHg:3"]
    request = {
        "case": "group1",
        "ready": "ptc6-group2-reactor",
        "vary": vary,
        "reference": specified,
    }
    done = Corrections(Study(plant, CurveRequest.read(request)).run()).apply(sheet.balance.values)
    case = "PTC 6A Table 9.4 beside curves generated from the model"
    for output, changes in zip(("plant.heat_rate", "plant.power"), SECTION9, strict=True):
        steps = [step for step in done.steps if step.curve.output == output]
        for step, printed in zip(steps, changes, strict=True):
            name, change = f"{output} for {step.curve.name.lower()}", 100 * (step.value - 1)
            exhaust = step.curve.name == "Exhaust pressure"
            note, sort = (_SYNTHETIC, FITTED) if exhaust else (_OTHER_BASIS, PREDICTED)
            yield Figure(case, name, "%", printed, change, None, note=note, sort=sort)


def figures() -> Iterator[Figure]:
    sheet = _group1(8, "ptc6-reheat")
    flow = ptc6.corrected_throttle_flow(sheet.value("throttle.m", FLOW), **THROTTLE_STATES)
    yield mended(
        sheet.figure(
            "Flow, by printed volumes",
            FLOW,
            3_489_848,
            10,
            computed=flow,
            note=_FACTOR,
            sort=ARITHMETIC,
        )
    )
    yield sheet.figure("ptc6.corrected_flow", FLOW, 3_489_848, None, note=VOLUMES, sort=PREDICTED)
    rate, load = _corrected(sheet, SECTION8)
    yield sheet.figure("Heat rate", RATE, 7_872, 4, computed=rate, note=f"{READINGS} {_SLOPES}")
    yield sheet.figure("Output", "kW", 523_816, 250, computed=load, note=READINGS)
    margin = 100 * ptc6.compare(7_856, 7_897, better="lower").relative_margin
    yield sheet.figure(
        "Better than specified", "%", 0.5, 0.05, computed=margin, note=_AT_LOAD, sort=ARITHMETIC
    )
    yield from by_generated_curves(sheet)

    sheet = _group1(9, "ptc6-nuclear")
    yield from table_9_4(sheet)
    yield mended(
        sheet.figure(
            "ptc6.corrected_flow", FLOW, 10_897_000, percent=0.02, note=_VOLUME, sort=PREDICTED
        )
    )
    rate, load = _corrected(sheet, SECTION9)
    yield sheet.figure("Heat rate", RATE, 9_591, 3, computed=rate, note=READINGS)
    yield sheet.figure("Output", "kW", 914_168, 250, computed=load, note=READINGS)
    margin = 100 * ptc6.compare(9_596, 9_610, better="lower").relative_margin
    note = f"{_AT_LOAD} {_FOURTEEN}"
    yield sheet.figure(
        "Better than specified", "%", 0.15, 0.005, computed=margin, note=note, sort=ARITHMETIC
    )
