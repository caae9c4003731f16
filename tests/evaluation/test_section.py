"""Mistakes in [test] are named, with their cure."""

import pytest
from logged_tests import PUMP, RUN, evaluated, pump_run

import heatbalance as hb

LOG = {"A [kg/s]": [100] * 4}
WINDOW = "start = 2026-06-17 10:00:00, end = 10:30:00"


@pytest.mark.parametrize(
    ("readings", "message"),
    [
        ("", "name at least one"),
        ('suction.mm = "A"', "suction.m.*monitor = true"),
        ('suction.m = { uncertainty = "1 %" }', "name its column"),
        ('suction.m = { tag = "A", uncertanty = "1 %" }', "uncertanty.*uncertainty"),
        ('suction.m = { tag = "A", tags = ["B"] }', "tag or tags"),
        ('suction = { m = "A", T = "a" }', "already reads suction.m"),
        ("suction.m = 5", "suction.m"),
        ('other = { tag = "A", monitor = true }', "state its unit"),
        ('suction.m = { tag = "A", uncertainty = "1 K" }', "uncertainty.*K"),
        ('suction.m = { tag = "A", uncertainty = "-1 %" }', "cannot be negative"),
        ('suction.T = { tag = "A", uncertainty = "1 %" }', "percentage of a temperature"),
        ('suction.T = { tag = "A", factor = 1.01 }', "factor on a temperature"),
        ('suction.m = { tag = "A", factor = 0 }', "one value whatever is read"),
        ('suction.m = { tag = "A", water_leg = "1 m" }', "a water leg is for a pressure"),
        ('suction.m = { tag = "A", gauge = true }', "gauge is for a pressure"),
        ('suction.p = { tag = "A", gauge = true, unit = "psia" }', "is absolute"),
        ('suction.T = { tag = "A", counter = true }', "a power or a flow"),
        ('suction.m = { tag = "A", average = "root" }', "average"),
        ('suction.m = { tag = "A", spatial = true }', "two or more sensors"),
        ('suction.m = { tag = "A", outliers = 2 }', "3 or more"),
        ('suction.m = { tag = "A", range = ["9 kg/s", "1 kg/s"] }', "lowest and the highest"),
        ('suction.m = { tag = "A", role = "speed" }', "cannot be the speed"),
        ('suction.m = { tag = "A", polynomial = [0, 1] }', "needs the `unit`"),
        ('suction.m = { tag = "A", calibration = [["4 mA", "0 t/h"]] }', "two or more pairs"),
        (
            'suction.m = { tag = "A", calibration = [["4 mA", "0 t/h"], ["20 mA", "9 t/h"]] }',
            "for readings in 'mA', but the log has 'kg/s'",
        ),
        (
            'suction.p = { tag = "A", calibration = [["0 barg", "1 bar"], ["9 barg", "10 bar"]] }',
            "mix gauge and absolute",
        ),
        ('pump.power = "A"', "too many"),
    ],
)
def test_a_mistake_in_a_reading(readings, message):
    with pytest.raises(hb.InputError, match=message):
        pump_run(readings, LOG)


@pytest.mark.parametrize(
    ("test", "message"),
    [
        ("runs = {}", "there is no run"),
        ("runs.1 = { start = 2026-06-17 10:00:00 }", "both start and end"),
        ("runs.1 = { start = 2026-06-17, end = 10:30:00 }", "time of day too"),
        ('runs.1 = { start = "04/03/2026 10:00", end = "10:30" }', "March.*April"),
        ("runs.1 = { start = 2026-06-17 10:00:00, end = 2026-06-16 11:00:00 }", "before its start"),
        (f"{RUN}\nruns.2 = {{ start = 2026-06-17 10:20:00, end = 10:50:00 }}", "1 and 2 overlap"),
        (f"runs.1 = {{ {WINDOW}, accepted = true }}", "say why"),
        (f'runs.1 = {{ {WINDOW}, given.suction.m = "1 kg/s" }}', "both given and read"),
        (f'runs.1 = {{ {WINDOW}, guarantees = ["heat"] }}', "guarantee.*heat"),
        ('case = "tset"', "tset.*test"),
        ('corrected = "test"', "does not derive"),
        ('results = ["pump.powr"]', "pump.power"),
        ('barometer = "suction.m"', "not an absolute pressure"),
        ('gravity = "32.2 m/s²"', "between 9.7 and 9.9"),
        ('limits = "ptc 99"', "iso 2314"),
        ('utc_offset = "CET"', "utc_offset"),
        ('exclude = [{ reason = "why" }]', "say what is left out"),
        ('exclude = [{ tags = ["A"] }]', "reason"),
        ('exclude = [{ tags = ["B"], reason = "why" }]', "tag.*B"),
        (
            'exclude = [{ start = 2026-06-18 10:00:00, end = 10:05:00, reason = "why" }]',
            "outside every run",
        ),
        ('log.file = "other.csv"', "matches none of log1.csv"),
        ('report.titel = "A test"', "titel.*title"),
    ],
)
def test_a_mistake_in_the_procedure(test, message):
    with pytest.raises(hb.InputError, match=message):
        pump_run('suction.m = "A"', LOG, test=test)


def test_a_model_without_a_test_says_where_to_find_one():
    with pytest.raises(hb.InputError, match=r"no \[test\] section.*gas-turbine-test"):
        evaluated(PUMP, LOG)
