"""From a logged number to the value at the tap."""

from math import hypot

import pytest
from logged_tests import log_text, pump_run
from pytest import approx
from support import water

from heatbalance import InputError

PSI = 6894.757293168
BAROMETER = 'air = { tag = "B", unit = "mbar", monitor = true, uncertainty = "2 mbar" }\n'


def read(name, entry, heading, number, **model):
    run = pump_run(f'{name} = {{ tag = "A", {entry} }}', {heading: [number] * 4}, **model)
    return run["readings"][name]


@pytest.mark.parametrize(
    ("name", "entry", "heading", "number", "si"),
    [
        ("suction.T", 'offset = "-0.3 K"', "A [°C]", 100, 372.85),
        ("suction.T", 'offset = "0.9 °F"', "A [°F]", 212, 373.65),
        ("suction.T", 'offset = "0.5 °C"', "A [°C]", 100, 373.65),
        ("suction.T", 'unit = "°F"', "A", 212, 373.15),
        ("suction.T", 'unit = "°C", polynomial = [0.5, 0.99, 1e-4]', "A", 100, 373.65),
        ("suction.m", 'factor = 1.01, offset = "3.6 t/h"', "A [t/h]", 360, 102),
        ("suction.m", 'unit = "lbm/h"', "A", 720_000, 200 * 0.45359237),
        ("pump.efficiency", 'unit = "%"', "A", 75, 0.75),
        ("pump.efficiency", 'unit = ""', "A", 0.75, 0.75),
    ],
)
def test_units_factors_and_offsets(name, entry, heading, number, si):
    assert read(name, entry, heading, number)["value"] == approx(si, rel=1e-12)


@pytest.mark.parametrize(("current", "bar"), [(8, 40), (12, 80), (16, 125), (22, 192.5)])
def test_a_calibration_is_straight_between_its_points(current, bar):
    points = 'calibration = [["20 mA", "170 bar"], ["4 mA", "0 bar"], ["12 mA", "80 bar"]]'
    run = pump_run(f'discharge.p = {{ tag = "A", {points} }}', {"A [mA]": [current] * 4})
    assert run["readings"]["discharge.p"]["value"] == approx(bar * 1e5)
    assert any("beyond its calibration" in each for each in run["warnings"]) == (current > 20)


def test_a_certificate_may_be_in_other_units_than_the_log():
    points = 'calibration = [["32 °F", "0.2 °C"], ["392 °F", "200.6 °C"]]'
    assert read("suction.T", points, "A [°C]", 100)["value"] == approx(373.55)


@pytest.mark.parametrize(
    ("entry", "heading", "number", "above"),
    [
        ("weight = 1", "A [barg]", 99, 99e5),
        ("weight = 1", "A [psig]", 1500, 1500 * PSI),
        ("gauge = true", "A [bar]", 99, 99e5),
        ("factor = 1.01", "A [barg]", 100, 101e5),
        ('offset = "0.2 barg"', "A [barg]", 99, 99.2e5),
        ('calibration = [["4 mA", "0 barg"], ["20 mA", "160 barg"]]', "A [mA]", 14, 100e5),
    ],
)
def test_a_gauge_pressure_gets_the_barometer_of_the_run(entry, heading, number, above):
    run = pump_run(
        f'{BAROMETER}discharge.p = {{ tag = "A", {entry} }}',
        {heading: [number] * 4, "B": [950] * 4},
        test='barometer = "air"',
        top='barometer = "1013 mbar"',
    )
    assert run["readings"]["discharge.p"]["value"] == approx(above + 95_000, rel=1e-12)
    assert run["cases"]["test"]["values"]["discharge.p"] == approx(above + 95_000, rel=1e-12)


def test_the_barometer_may_be_stated():
    found = read("discharge.p", "gauge = true", "A [bar]", 99, top='barometer = "0.9 bar"')
    assert found["value"] == approx(99.9e5)


def test_a_gauge_is_uncertain_by_a_share_of_what_it_senses_and_by_the_barometer():
    run = pump_run(
        BAROMETER + 'suction.p = { tag = "A", uncertainty = "0.1 %" }',
        {"A [barg]": [4] * 4, "B": [1000] * 4},
        test='barometer = "air"',
    )
    assert run["readings"]["suction.p"]["type_b"] == approx(hypot(400, 200))


@pytest.mark.parametrize(("height", "celsius"), [(10, 25), (-4, 25), (10, 60)])
def test_a_water_leg_above_the_sensor_is_taken_off(height, celsius):
    entry = f'water_leg = "{height} m ± 0.1 m", leg_temperature = "{celsius} °C"'
    found = read("discharge.p", entry, "A [bar]", 100, test='gravity = "9.79 m/s²"')
    metre = 9.79 / water(100e5, T=273.15 + celsius).v
    assert found["value"] == approx(100e5 - height * metre, abs=0.01)
    assert found["type_b"] == approx(0.1 * metre)


def test_a_foot_of_water_is_0_433_psi():
    found = read("suction.p", 'water_leg = "10 ft"', "A [psia]", 70)
    assert found["value"] / PSI == approx(70 - 4.33, abs=0.01)


@pytest.mark.parametrize(
    ("stated", "width"),
    [
        ('"0.5 %"', 0.5),
        ('"±0.5 %"', 0.5),
        ('"0.5 % of 720 t/h"', 1),
        ('"3.6 t/h"', 1),
        ('{ meter = "0.3 %", drift = "0.4 kg/s" }', 0.5),
    ],
)
def test_the_ways_to_state_an_uncertainty(stated, width):
    assert read("suction.m", f"uncertainty = {stated}", "A [kg/s]", 100)["type_b"] == approx(width)


def counter(totals, test="", minutes=None):
    log = log_text({"A [t]": totals}, minutes)
    return pump_run('suction.m = { tag = "A", counter = true }', log, test=test)


def test_a_counter_gives_its_gain_over_the_time():
    run = counter([1000, 1012, 1060, 1130, 1190], minutes=[0, 2, 10, 20, 30])
    assert run["readings"]["suction.m"]["value"] == approx(190_000 / 1800)


def test_a_counter_bridges_a_missing_reading():
    run = counter([1000, 1030, "", 1100, 1130, 1160, 1190])
    assert run["valid"]
    assert run["readings"]["suction.m"]["value"] == approx(190_000 / 1800)


@pytest.mark.parametrize("false", [0, 9999])
def test_a_false_reading_of_a_counter_invalidates_the_run_until_it_is_excluded(false):
    totals = [1000 + 6 * minute for minute in range(31)]
    totals[10] = false
    (fault,) = counter(totals)["faults"]
    assert "Counter A of suction.m fell" in fault
    agreed = 'exclude = [{ start = 2026-06-17 10:10:00, end = 10:10:00, reason = "a glitch" }]'
    run = counter(totals, agreed)
    assert run["valid"]
    assert run["readings"]["suction.m"]["value"] == approx(100)


def test_a_total_that_is_not_called_a_counter_is_refused_with_the_cure():
    with pytest.raises(InputError, match=r"'t' is not a rate.*counter = true"):
        pump_run('suction.m = "A"', log_text({"A [t]": [1000, 1030, 1060]}))
