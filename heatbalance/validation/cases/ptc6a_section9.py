"""ASME PTC 6A-2000, section 9: the test cycle of a 900 MW nuclear unit, and Group 1."""

import math
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import replace

from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.model import open_plant
from heatbalance.validation.cases._plants import changed
from heatbalance.validation.cases._ptc6a import FLOW, HEAT, RATE, size_of_correction
from heatbalance.validation.cases._temperatures import NOTE, from_temperatures
from heatbalance.validation.figure import (
    ARITHMETIC,
    FITTED,
    INDEPENDENT,
    PREDICTED,
    ROUND_TRIP,
    Figure,
    Sheet,
)

Row = tuple[str, str, float, float]
"""Name, unit, expected value and tolerance; a flow's tolerance is in per cent."""

TEST: Sequence[Row] = (
    ("main_steam.m", FLOW, 10_779_670, 1e-5),
    ("extraction6.m", FLOW, 638_574, 0.2),
    ("extraction5.m", FLOW, 521_919, 0.2),
    ("extraction4.m", FLOW, 787_415, 0.2),
    ("extraction3.m", FLOW, 541_835, 0.1),
    ("extraction2.m", FLOW, 487_047, 0.1),
    ("extraction1.m", FLOW, 529_710, 2e-4),
    ("lp_inlet.m", FLOW, 7_448_869, 0.05),
    ("exhaust.m", FLOW, 5_764_923, 0.05),
    ("extraction5.h", HEAT, 1_182.5, 0.6),
    ("extraction4.h", HEAT, 1_097.8, 0.6),
    ("extraction2.h", HEAT, 1_066.5, 0.4),
    ("extraction1.h", HEAT, 748.2, 0.8),
    ("hp.elep", HEAT, 1_135.68, 0.15),
    ("hp_exhaust.h", HEAT, 1_139.4, 0.15),
    ("msr.separated.h", HEAT, 1_195.1, 0.15),
    ("msr.separator.carry_over", "%", 0.12, 0.07),
    ("msr.stage1.ttd", "°F", 21.6, 0.9),
    ("msr.stage2.ttd", "°F", 20.4, 0.15),
    ("lp.ueep", HEAT, 998.93, 0.5),
    ("lp.elep", HEAT, 970.53, 0.5),
    ("hp.dry_efficiency", "%", 87.05, 0.15),
    ("lp.dry_efficiency", "%", 90.32, 0.10),
    ("lp.extraction2.moisture_removal", "%", 8.55, 0.15),
    ("lp.extraction3.moisture_removal", "%", 26.67, 0.2),
    ("hp.stage2.crossing.p", "psia", 476.2, 4),
    ("lp.stage2.crossing.p", "psia", 43.52, 0.3),
    ("hp.efficiency", "%", 86.0, 0.15),
    ("hp.effectiveness", "%", 84.8, 0.2),
    ("lp.used_effectiveness", "%", 79.9, 0.2),
    ("lp.effectiveness", "%", 87.3, 0.2),
    ("plant.heat_rate", RATE, 9_544.9, 1.5),
)
GROUP1: Sequence[Row] = (
    ("plant.power", "kW", 919_744, 250),
    ("plant.heat_rate", RATE, 9_555.1, 3),
    ("extraction6.m", FLOW, 636_084, 0.5),
    ("extraction5.m", FLOW, 537_961, 1.5),
    ("extraction4.m", FLOW, 763_716, 0.5),
    ("extraction3.m", FLOW, 515_183, 1.3),
    ("extraction2.m", FLOW, 526_720, 0.7),
    ("extraction1.m", FLOW, 510_844, 1.0),
    ("separator_drain.m", FLOW, 521_834, 0.3),
    ("reheat_steam1.m", FLOW, 430_708, 0.3),
    ("reheat_steam2.m", FLOW, 388_560, 0.15),
    ("exhaust.m", FLOW, 5_779_184, 0.05),
    ("extraction2.h", HEAT, 1_069.3, 0.7),
    ("extraction1.h", HEAT, 737.5, 3),
    ("feedwater.h", HEAT, 439.8, 0.15),
    ("lp.elep", HEAT, 970.53, 0.6),
    ("lp.exhaust.loss", HEAT, 28.83, 0.1),
)
CONVERGED_PRESSURES: Sequence[Row] = (
    ("extraction6.p", "psia", 507.41, 0.15),
    ("extraction5.p", "psia", 299.87, 0.2),
    ("lp_inlet.p", "psia", 166.67, 0.1),
    ("extraction3.p", "psia", 61.35, 0.08),
    ("extraction2.p", "psia", 17.536, 0.02),
    ("extraction1.p", "psia", 3.549, 0.004),
)
# The 1967 tables remove the differences that come from IF97's saturated steam.
CLOSER_ON_IFC67: Sequence[Row] = (
    *((name, FLOW, flow, 100 * 31.5 / flow) for name, _, flow, _ in TEST[1:6]),
    ("lp.elep", HEAT, 970.53, 0.02),
    ("msr.separator.carry_over", "%", 0.12, 0.005),
    ("msr.stage1.ttd", "°F", 21.6, 0.1),
)
# Table 9.2, in lbm/h over √(psia · lbm/ft³).
FLOW_COEFFICIENTS = {
    "hp.stage2": 398_087, "hp.stage3": 630_726, "lp.stage2": 2_367_142, "lp.stage3": 7_154_880,
    "lp.stage4": 30_884_394,
}  # fmt: skip
TEMPERATURES = {
    "main_steam": 594.3, "extraction6": 487.6, "h6.entry": 481.1, "lp_inlet": 510.1,
    "extraction3": 331.0, "condensate": 87.6, "water1": 144.4, "h3.inlet": 211.0,
    "h4.inlet": 285.5, "suction": 363.5, "discharge": 364.3, "water5": 407.8, "feedwater": 459.3,
    "drain6": 410.9, "drain5": 371.9, "drain4": 290.3, "drain1": 96.4,
}  # fmt: skip

_WATER = "The printed water enthalpies imply inconsistent pressures; the ones used are inferred."
_FROM_THE_ANSWER = (
    "The exhaust-loss curve passes through a point of the standard's own Group 1 calculation."
)
_SUMS = ("main_steam.m", "extraction1.m")
_NOTES = {
    ("test", "hp.effectiveness"): "9.4.8(a) misprints the first entropy, 1.45998, as 1.46183.",
    ("group1", "plant.power"): _FROM_THE_ANSWER,
    ("group1", "plant.heat_rate"): _FROM_THE_ANSWER,
    ("group1", "lp.exhaust.loss"): _FROM_THE_ANSWER,
    ("group1", "separator_drain.m"): "The standard's short cut leaves 389 kW unbalanced.",
    ("group1", "extraction2.m"): "9.5.1.1.2(k) misprints it as 525,720.",
    **{("group1", f"extraction{number}.m"): _WATER for number in (1, 3, 5)},
    **{
        ("group1", row[0]): "The printed pressures are first guesses."
        for row in CONVERGED_PRESSURES
    },
}


def _rows(sheet: Sheet, rows: Sequence[Row]) -> Iterator[Figure]:
    for name, unit, expected, tolerance in rows:
        note = _NOTES.get((sheet.balance.case, name), "")
        allowed = expected * tolerance / 100 if unit == FLOW else tolerance
        sort = sheet.sort
        if note == _FROM_THE_ANSWER:
            sort = FITTED
        elif sheet.balance.case == "test" and name in _SUMS:
            sort = ARITHMETIC
        yield sheet.figure(name, unit, expected, allowed, note=note, sort=sort)


def _flow_coefficients(test: Sheet) -> Iterator[Figure]:
    def root(point: str) -> float:
        return math.sqrt(test.value(f"{point}.p", "psia") / test.value(f"{point}.v", "ft³/lbm"))

    # The standard takes the LP turbine's first one ahead of the valves, not in the bowl.
    at_inlet = test.value("lp_inlet.m", FLOW) / root("lp_inlet")
    yield test.figure("K at the LP inlet", "", 1_055_948, percent=0.1, computed=at_inlet)
    si_root = math.sqrt(test.balance["lp_inlet.p"] / test.balance["lp_inlet.v"])
    per_square_metre = at_inlet / (test.balance["lp_inlet.m"] / si_root)
    for stage, printed in FLOW_COEFFICIENTS.items():
        k = test.balance[f"{stage}.flow_coefficient"] * per_square_metre
        yield test.figure(f"K of {stage}", "", printed, percent=0.1, computed=k)


def _both_runs(title: str, plant: Plant, sort: str) -> Iterator[Figure]:
    test = Sheet(f"{title}, test", Solver.of(plant).solve("test"), sort=sort)
    yield from _rows(test, TEST)
    yield from _flow_coefficients(test)
    group1 = Sheet(f"{title}, Group 1", Solver.of(plant).solve("group1"), sort=sort)
    converged = _rows(replace(group1, basis=INDEPENDENT), CONVERGED_PRESSURES)
    for figure in (*_rows(group1, GROUP1), *converged):
        yield figure.correcting(test.value(figure.name, figure.unit))


def _without_the_answer(title: str, plant: Plant) -> Iterator[Figure]:
    """Group 1 on an exhaust-loss curve that keeps the test's reading, but not Group 1's."""
    components = deepcopy(plant.document["components"])
    curve = components["lp"]["exhaust_loss_curve"]
    curve[:] = [point for point in curve if point[0] not in ("1245 ft/s", "1252 ft/s")]
    curve.append(["1247.1 ft/s", "40.38 Btu/lbm"])
    curve.sort(key=lambda point: float(point[0].split()[0]))
    solver = Solver.of(changed(plant, components=components))
    title = f"{title}, Group 1 without its own exhaust-loss point"
    group1 = Sheet(title, solver.solve("group1"), sort=PREDICTED)
    test = replace(group1, balance=solver.solve("test"))
    note = "The curve's other points are synthetic."
    for name, unit, printed, change in (
        ("plant.power", "kW", 919_744, 521),
        ("plant.heat_rate", RATE, 9_555.1, 10.2),
    ):
        yield group1.figure(name, unit, printed, None, note=note)
        yield size_of_correction(group1, test, name, unit, change, None)


def figures() -> Iterator[Figure]:
    title, plant = "PTC 6A section 9", open_plant("example:ptc6-nuclear")
    yield from _both_runs(title, plant, PREDICTED)
    yield from _without_the_answer(title, plant)
    old_tables = from_temperatures(plant, {}, "IFC-67")
    yield from _rows(
        Sheet(f"{title} on IFC-67, test", Solver.of(old_tables).solve("test"), sort=PREDICTED),
        CLOSER_ON_IFC67,
    )
    for steam in ("IF97", "IFC-67"):
        variant = from_temperatures(plant, TEMPERATURES, steam)
        for figure in _both_runs(f"{title} from temperatures on {steam}", variant, ROUND_TRIP):
            yield replace(figure, note=NOTE)
