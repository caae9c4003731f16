"""The turbine laws that predict, and a reheater's surface.

The paper of Spencer, Cotton and Cannon was not at hand, nor its worked examples. The second-hand
figures are results that F. Pérez Cicala stores with modRankineSCC, another program of the method.
"""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any

from heatbalance.cases.solving import Solver
from heatbalance.components.steam import blading, scc
from heatbalance.model import open_plant
from heatbalance.testcodes import ptc6
from heatbalance.validation.cases._plants import built, changed
from heatbalance.validation.cases._ptc6a import FLOW, Worksheet
from heatbalance.validation.figure import (
    ARITHMETIC,
    FITTED,
    INDEPENDENT,
    PREDICTED,
    SECOND_HAND,
    Figure,
    Sheet,
)

HEAT = "kJ/kg"


def _solver(component: Mapping[str, Any], given: Mapping[str, Any], **streams: str) -> Solver:
    """One component `t` between the streams `a` and `b`, with the cases `design` and `other`."""
    streams = {"a": "supply -> t", "b": "t -> away", **streams}
    sources = {line.split()[0]: "Source" for line in streams.values() if line[0] != "t"}
    components = {**sources, "t": component, "away": "Sink"}
    cases = {"design": {"given": given}, "other": {"off_design": "design"}}
    return Solver.of(built(components, streams, **cases))


def _hp_section() -> Iterator[Figure]:
    law = {"law": "SCC HP", "pitch_diameter": "1.04 m"}
    solver = _solver(
        {"type": "SteamTurbine", "efficiency_law": law, "governing": "sequential"},
        {"a": {"m": "246.236 kg/s", "p": "174 bar", "T": "818 K"}, "b.p": "47.37 bar"},
    )
    for share, stored in ((1.0, 83.2006), (0.6, 75.4509), (0.2, 59.9443)):
        balance = solver.solve("other", {"a.m": 246.236 * share, "b.p": 47.37e5 * share})
        sheet = Sheet(
            "An HP section by Spencer, Cotton and Cannon", balance, SECOND_HAND, sort=PREDICTED
        )
        name = f"Efficiency at {100 * share:.0f} % flow"
        yield sheet.figure(name, "%", stored, 0.002, computed=100 * balance["t.efficiency"])


def _formulas() -> Iterator[Figure]:
    sheet = Worksheet("Fig. 14 of Spencer, Cotton and Cannon")
    for bar, h, stored in (
        (44.935, 3539.10, -0.104),
        (27.700, 3554.39, 0.412),
        (9.5536, 3578.02, 1.401),
    ):
        found = scc.initial_conditions(bar * 1e5, h * 1e3, 7.5e3)
        yield sheet.figure(f"Correction at {bar} bar", "%", stored, found, 0.002, basis=SECOND_HAND)

    sheet = Worksheet("The governing stage of Jaculamata's Turbine_design")
    found = blading.Row().work(85e3, 181.427) / 85e3
    yield sheet.figure("Blade efficiency", "%", 85.3848, 100 * found, 0.001, basis=SECOND_HAND)
    found = 85 * blading.partial_arc_loss(0.440025, 0.89, 1.155, sectors=6)
    yield sheet.figure("Partial-arc loss", HEAT, 2.7540, found, 0.001, basis=SECOND_HAND)

    sheet = Worksheet("PTC 6A, 9.4.2: tracers")
    heats = {"injected_enthalpy": 40.0, "water_enthalpy": 388.2, "latent_heat": 814.2}
    counts = {"injected": 77_933.9, "sampled": 56.941, "background": 0.0724}
    found = ptc6.tracer_water_flow(
        9.32, **counts, condensed=ptc6.condensed_by_injection(9.32, **heats)
    )
    yield sheet.figure("Water in extraction 5", FLOW, 12_759, found, 1)
    found = ptc6.tracer_water_flow(14.0, injected=75_054.9, sampled=1.995, background=0.025)
    yield sheet.figure("Drain of heater 1", FLOW, 533_371, found, 1)


def _governing_stage() -> Iterator[Figure]:
    stage = {"end.p": "121.6 bar", "blade_speed": "181.427 m/s", "pitch_diameter": "1.155 m"}
    solver = _solver(
        {"type": "SteamTurbine", "valves": 4, "governing": "sequential", "flow_law": "w/p"},
        {
            "a": {"m": "250 kg/s", "p": "166.7 bar", "T": "537 °C"},
            "b.p": "36 bar",
            "t": {"valve_loss": "4 %", "governing_stage": stage, "stage1.efficiency": "88 %"},
        },
    )
    note = "The calculation has real steam behind each valve, and its arc steps as a valve cracks."
    expected = {250: 85.9084, 235: 83.9281, 208: 84.1768, 180: 79.9489, 141: 79.1663}
    for flow, efficiency in expected.items():
        balance = solver.solve("other", {"a.m": flow, "b.p": 36e5 * flow / 250})
        sheet = Sheet("A governing stage with four valves", balance, INDEPENDENT, sort=PREDICTED)
        found = 100 * balance["t.efficiency"]
        yield sheet.figure(
            f"HP efficiency at {flow} kg/s", "%", efficiency, 0.2, computed=found, note=note
        )


def _reheat_section() -> Iterator[Figure]:
    options = {"efficiency_law": "SCC reheat", "exhaust_loss_curve": "3600 rpm, 30 in"}
    solver = _solver(
        {"type": "SteamTurbine", "extractions": 2, **options},
        {
            "a": {"m": "224.8 kg/s", "p": "45 bar", "T": "818 K"},
            "high": {"m": "43.5 kg/s", "p": "12 bar"},
            "low": {"m": "20 kg/s", "p": "0.3 bar"},
            "b.p": "2.5 inHg",
            "t": {"valve_loss": "2 %", "exhaust.annulus_area": "111.2 ft²"},
        },
        high="t.extraction1 -> away",
        low="t.extraction2 -> away",
    )
    case = "A reheat section by Spencer, Cotton and Cannon"
    sheet = Sheet(case, solver.solve("design"), INDEPENDENT, sort=PREDICTED)
    line = "The line's constants are recalled, so this checks only the arithmetic."
    for name, variable, unit, expected, tolerance, note in (
        ("ELEP", "t.elep", HEAT, 2358.62, 0.02, ""),
        ("Annulus velocity", "t.exhaust.annulus_velocity", "ft/s", 798.608, 0.02, ""),
        ("UEEP", "t.ueep", HEAT, 2386.53, 0.05, "The calculation reads the curve linearly."),
        ("Extraction at 1.2 MPa", "high.h", HEAT, 3186.30, 0.02, line),
        ("Extraction at 0.03 MPa", "low.h", HEAT, 2521.29, 0.02, line),
    ):
        found = sheet.value(variable, unit)
        yield sheet.figure(name, unit, expected, tolerance, computed=found, note=note)


def _reheater() -> Iterator[Figure]:
    solver = _solver(
        {"type": "MoistureSeparatorReheater"},
        {
            "a": {"m": "1400 kg/s", "p": "11 bar", "x": "87 %"},
            "heating": {"p": "28 bar", "x": "94 %"},
            "t": {"separator.carry_over": "0.5 %", "stage1.ttd": "14 K"},
        },
        heating="main -> t.steam1",
        separated="t.drain -> away",
        condensed="t.drain1 -> away",
    )
    for name, change, expected in (
        ("5 % carry-over", {"t.separator.carry_over": 0.05}, 33.1393),
        ("half flow", {"a.m": 700}, 3.61036),
    ):
        case = "A reheater bundle that keeps its surface"
        sheet = Sheet(case, solver.solve("other", change), INDEPENDENT, sort=PREDICTED)
        found = sheet.value("t.stage1.ttd", "K")
        yield sheet.figure(f"TTD at {name}", "K", expected, 0.1, computed=found).correcting(14)


def _ptc6a() -> Iterator[Figure]:
    plant = open_plant("example:ptc6-reheat")
    components, test = deepcopy((plant.document["components"], plant.document["cases"]["test"]))
    components["lp"]["line"] = "PTC 6"
    del test["given"]["extraction1"]["h"]
    plant = changed(plant, components=components, cases={"test": test}, curves={})
    case = "PTC 6A, section 8: the wet extraction on a curve of 50 in radius"
    sheet = Sheet(case, Solver.of(plant).solve("test"), sort=FITTED)
    note = "The tolerance is a millimetre on the standard's chart. The exhaust loss is inferred."
    yield sheet.figure("extraction1.h", "Btu/lbm", 1142.0, 1.0, note=note)

    case, note = "PTC 6A's exhaust losses beside the library's", "The standard names no blade."
    for name, velocity, printed in (
        ("3600 rpm, 33.5 in", 937.21, 21.9),
        ("1800 rpm, 38 in", 1247.1, 40.38),
    ):
        found = scc.exhaust_loss_curves()[name](velocity * 0.3048) / 2326
        name = f"{name}, at {velocity} ft/s"
        yield Figure(case, name, "Btu/lbm", printed, found, None, note=note, sort=ARITHMETIC)


def figures() -> Iterator[Figure]:
    for part in (_hp_section, _formulas, _governing_stage, _reheat_section, _reheater, _ptc6a):
        yield from part()
