"""Coefficients, the vendor's curves, and both ways to convert a test point."""

import math
from functools import cache

import numpy as np
import pytest
from gas_by_pyaga8 import PIPELINE, Gas
from scipy.optimize import brentq
from support import solvable

import heatbalance as hb
from heatbalance.components.compressors.vendor_curves import read_vendor_curves
from heatbalance.errors import InputError

DIAMETER = 0.45
TEST = {
    "suction": {"m": "60 kg/s", "p": "45 bar", "T": "300 K"},
    "discharge": {"p": "68 bar", "T": "337 K"},
    "compressor": {"speed": "9600 rpm", "mechanical_loss": "80 kW"},
}
RICHER = PIPELINE | {"methane": 0.87, "ethane": 0.09}
SPECIFIED = {"p": "52 bar", "T": "310 K", "speed": "9900 rpm"}
# Synthetic: m³/s, kJ/kg and efficiency at 10,000 rpm.
FLOWS, HEADS, EFFICIENCIES = (1.4, 1.8, 2.2), (68, 63, 52), (0.80, 0.85, 0.81)
LINE = [[f"{q} m³/s", f"{h} kJ/kg", e] for q, h, e in zip(FLOWS, HEADS, EFFICIENCIES, strict=True)]

GAS = Gas()
ONE, TWO = GAS.at(45e5, 300), GAS.at(68e5, 337)
EFFICIENCY = GAS.efficiency("Sandberg-Colby", ONE, TWO)
HEAD, FLOW = EFFICIENCY * (TWO.h - ONE.h), 60 * ONE.v


def plant(conversion=None, given=TEST, supply="ProcessGas", **options):
    components = {
        "supply": {"type": supply, "composition": PIPELINE},
        "compressor": {"type": "Compressor", "polytropic_method": "Sandberg-Colby", **options},
        "sink": "Sink",
    }
    if conversion is not None:
        components["specified"] = {"type": "Conversion", "compressor": "compressor", **conversion}
        given = {"specified": SPECIFIED, **given}
    streams = {"suction": "supply -> compressor", "discharge": "compressor -> sink"}
    return solvable(
        hb.Model(components=components, streams=streams, cases={"test": {"given": given}})
    )


@cache
def machine(curves=False, converted=False):
    options = {"vendor_curves": {"10000 rpm": LINE}} if curves else {}
    conversion = {"composition": RICHER} if converted else None
    return plant(conversion, impeller_diameter=f"{DIAMETER} m", **options)


def off_design(given, free=(), curves=False):
    case = {"off_design": "test", "given": given, "free": list(free)}
    return machine(curves).with_case("other", case).solve("other")


@pytest.fixture(scope="module")
def by_hand():
    """The test point on the richer gas, at the specified suction state and speed."""
    gas, ratio = Gas(RICHER), 9900 / 9600
    one, rise = gas.at(52e5, 310), HEAD * ratio**2 / EFFICIENCY

    def end(p):
        return gas.at(p, brentq(lambda T: gas.at(p, T).h - one.h - rise, 310, 450))

    p = brentq(lambda p: gas.efficiency("Sandberg-Colby", one, end(p)) - EFFICIENCY, 60e5, 90e5)
    m = FLOW * ratio / one.v
    return {"m": m, "p": p, "T": end(p).T, "power": m * rise, "loss": 80e3 * ratio**2.5}


def test_coefficients_and_powers():
    found, tip = machine().solve(), math.pi * DIAMETER * 160
    expected = {
        "impeller.tip_speed": tip,
        "impeller.mach_number": tip / ONE.sound_speed,
        "impeller.flow_coefficient": FLOW / (math.pi / 4 * DIAMETER**2 * tip),
        "impeller.head_coefficient": 2 * HEAD / tip**2,
        "impeller.isentropic_head_coefficient": 2 * (GAS.isentropic(ONE, 68e5).h - ONE.h) / tip**2,
        "impeller.work_coefficient": 2 * (TWO.h - ONE.h) / tip**2,
        "impeller.volume_ratio": ONE.v / TWO.v,
        "power": 60 * (TWO.h - ONE.h),
        "coupling_power": 60 * (TWO.h - ONE.h) + 80e3,
    }
    assert {name: found[f"compressor.{name}"] for name in expected} == pytest.approx(expected)
    assert not found.warnings


def test_a_conversion_agrees_with_the_calculation_by_hand(by_hand):
    found = machine(converted=True).solve()
    assert found["specified.m"] == pytest.approx(by_hand["m"])
    assert found["specified.discharge_pressure"] == pytest.approx(by_hand["p"])
    assert found["specified.discharge_temperature"] == pytest.approx(by_hand["T"])
    assert found["specified.power"] == pytest.approx(by_hand["power"])
    assert found["specified.coupling_power"] == pytest.approx(by_hand["power"] + by_hand["loss"])
    assert not found.warnings
    assert found.closure == pytest.approx({"mass": 0, "energy": 0}, abs=1e-12)


@pytest.mark.parametrize("curves", [False, True])
def test_so_does_an_off_design_case(by_hand, curves):
    given = {"suction.p": "52 bar", "suction.T": "310 K", "compressor.speed": "9900 rpm"}
    found = off_design(given | {"supply": RICHER}, curves=curves)
    assert found["suction.m"] == pytest.approx(by_hand["m"])
    assert found["discharge.p"] == pytest.approx(by_hand["p"])
    assert found["compressor.power"] == pytest.approx(by_hand["power"])
    assert not found.warnings


def test_the_speed_for_a_specified_pressure_is_found(by_hand):
    pressure = f"{by_hand['p']} Pa"
    case = {"like": "test", "free": ["specified.speed"]}
    case["given"] = {"specified.discharge_pressure": pressure}
    found = machine(converted=True).with_case("duty", case).solve("duty")
    assert found["specified.speed"] == pytest.approx(9900 / 60)
    given = {"suction.p": "52 bar", "suction.T": "310 K", "discharge.p": pressure, "supply": RICHER}
    assert off_design(given, ["compressor.speed"])["compressor.speed"] == pytest.approx(9900 / 60)


def test_conversion_to_the_test_itself_changes_nothing():
    same = {"specified": {"p": "45 bar", "T": "300 K", "speed": "9600 rpm"}}
    found = plant({}, TEST | same, polytropic_method="path").solve()
    assert found["specified.discharge_pressure"] == pytest.approx(68e5)
    assert found["specified.coupling_power"] == pytest.approx(found["compressor.coupling_power"])


def test_a_point_is_compared_with_the_curve_by_the_fan_laws():
    found, flow = machine(True, True).solve(), FLOW / 0.96
    head, efficiency = (np.interp(flow, FLOWS, ys) for ys in (HEADS, EFFICIENCIES))
    for judge in ("compressor.impeller", "specified"):
        assert found[f"{judge}.head_deviation"] == pytest.approx(HEAD / (1e3 * head * 0.96**2) - 1)
        assert found[f"{judge}.efficiency_deviation"] == pytest.approx(EFFICIENCY - efficiency)


def test_off_design_follows_the_shape_of_the_curve():
    def moved(ys):
        return np.interp(FLOW * 1.15 / 0.96, FLOWS, ys) / np.interp(FLOW / 0.96, FLOWS, ys)

    found = off_design({"suction.m": "69 kg/s"}, curves=True)
    assert found["compressor.polytropic_head"] == pytest.approx(HEAD * moved(HEADS))
    efficiency = EFFICIENCY * moved(EFFICIENCIES)
    assert found["compressor.polytropic_efficiency"] == pytest.approx(efficiency)
    by_pressure = off_design({"discharge.p": f"{found['discharge.p']} Pa"}, curves=True)
    assert by_pressure["suction.m"] == pytest.approx(69)


@pytest.mark.parametrize(
    ("given", "curves", "warning"),
    [
        ({"suction.m": "65 kg/s"}, False, "the test's flow coefficient is 92.3"),
        ({"suction.m": "42 kg/s"}, True, "past the surge end"),
        ({"suction.m": "76 kg/s"}, True, "past the choke end"),
        ({"compressor.speed": "10800 rpm"}, False, "the test's volume ratio"),
        ({"compressor.speed": "6000 rpm"}, False, "the test's Mach number"),
    ],
)
def test_a_case_that_is_not_similar_is_warned_of(given, curves, warning):
    assert any(warning in text for text in off_design(given, curves=curves).warnings)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"specified.speed": "11000 rpm"}, "specified: the test's volume ratio"),
        ({"specified.speed": "6000 rpm"}, "specified: the test's Mach number"),
        ({"specified.T": "210 K"}, "specified.suction: at 52 bar and -63.15 °C the gas is inside"),
    ],
)
def test_so_is_such_a_conversion(changes, warning):
    found = machine(converted=True).solve("test", changes)
    assert any(text.startswith(warning) for text in found.warnings)


def test_a_second_section_takes_the_flow_of_the_first():
    section = {"type": "Compressor", "impeller_diameter": f"{DIAMETER} m"}
    supply = {"type": "ProcessGas", "composition": PIPELINE}
    given = {"cooled.T": "305 K", "last": {"p": "100 bar", "T": "341 K"}, "high.speed": "9600 rpm"}
    found = solvable(
        hb.Model(
            components={"supply": supply, "compressor": section, "high": section}
            | {"cooler": "Pipe", "sink": "Sink"},
            streams={"suction": "supply -> compressor", "discharge": "compressor -> cooler"}
            | {"cooled": "cooler -> high", "last": "high -> sink"},
            cases={
                "test": {"given": TEST | given},
                "cold": {"off_design": "test", "given": {"suction.T": "295 K"}},
            },
        )
    ).solve("cold")
    assert found["last.m"] == pytest.approx(FLOW / GAS.at(45e5, 295).v)
    head = found.earlier["test"]["high.polytropic_head"]
    assert found["high.polytropic_head"] == pytest.approx(head)


def test_between_two_speed_lines_both_count():
    slow = [["1 m³/s", "40 kJ/kg", "80 %"], ["2 m³/s", "30 kJ/kg", "80 %"]]
    fast = [["1 m³/s", "70 kJ/kg", "84 %"], ["3 m³/s", "50 kJ/kg", "84 %"]]
    curves = read_vendor_curves({"200 1/s": fast, "100 1/s": slow})
    assert float(curves.head(1.5, 100)) == pytest.approx(35e3)
    blend = 0.75 * 38e3 * 1.25**2 + 0.25 * 56e3 * 0.625**2
    assert float(curves.head(1.5, 125)) == pytest.approx(blend)
    assert float(curves.efficiency(1.5, 125)) == pytest.approx(0.81)


@pytest.mark.parametrize("head", ["10000 ft", "3048 m", "10000 ft lbf/lbm", "29.8906692 kJ/kg"])
def test_head_may_be_a_height(head):
    curves = read_vendor_curves({"9000 rpm": [["2000 acfm", head, 0.8], ["3000 acfm", head, 0.8]]})
    assert float(curves.head(1.2, 150)) == pytest.approx(29890.6692)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vendor_curves": LINE}, "a table of speed lines"),
        ({"vendor_curves": {"9000 rpm": LINE[:1]}}, "2 to 500 points"),
        ({"vendor_curves": {"9000 rpm": LINE, "150 1/s": LINE}}, "listed twice"),
        ({"vendor_curves": {"9000 rpm": [*LINE, ["3 m³/s", "9 kJ/kg", 70]]}}, "above 100 %"),
        ({"vendor_curves": {"9000 rpm": [*LINE, ["3 m³/s", 40, 0.7]]}}, "point 4"),
        ({"vendor_curves": {"9000 rpm": [*LINE, ["3 m³/s", "0 m", 0.7]]}}, "above zero"),
        ({"impeller_diameter": "450 m"}, "not a possible size for an impeller"),
        ({"impeller_diameter": "450 mm", "supply": "GasFuel"}, "are for real gas"),
        ({"conversion": {}, "supply": "GasFuel"}, "not a Compressor that a ProcessGas supplies"),
        ({"conversion": {"compressor": "sink"}}, "not a Compressor"),
        ({"conversion": {}, "given": TEST | {"compressor": {}}}, r"from among compressor\.speed"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        plant(**arguments).solve()
