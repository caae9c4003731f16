from pathlib import Path

import pytest
from logged_tests import log_text, pump_text
from pytest import approx
from support import run

FLOW = 'suction.m = { tag = "A", uncertainty = "1 %", max_variation = "2 kg/s" }'
GUARANTEE = 'guarantees.flow = { result = "suction.m", value = "101 kg/s", better = "higher" }'


@pytest.fixture
def evaluate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def evaluate(numbers, *options, model=None, heading="A [kg/s]"):
        Path("pump.toml").write_text(model or pump_text(FLOW, top=GUARANTEE), "utf-8")
        Path("log.csv").write_text(log_text({heading: numbers}), "utf-8")
        return run("evaluate", "pump.toml", "log.csv", *options)

    return evaluate


def test_a_valid_test_gives_0_even_if_a_guarantee_is_missed(evaluate):
    outcome = evaluate([100] * 4)
    assert outcome.status == 0
    assert "NOT MET" in outcome.out and "The test is valid." in outcome.out


def test_an_invalid_run_gives_1_and_still_gets_its_report(evaluate):
    outcome = evaluate([100, 103, 97, 100], "--report", "test.html")
    assert outcome.status == 1
    for text in (outcome.out, Path("test.html").read_text("utf-8")):
        assert "suction.m strays from its average by 3 kg/s; the limit is 2 kg/s" in text
        assert "INVALID" in text and "not judged" in text


def test_a_run_without_a_usable_reading_still_gets_its_report(evaluate):
    assert evaluate(["Bad"] * 4, "--report", "test.html").status == 1
    assert "there is no usable reading of A" in Path("test.html").read_text("utf-8")


def test_bad_input_gives_2_and_names_the_file_and_the_entry(evaluate):
    outcome = evaluate([100] * 4, model=pump_text(FLOW.replace("2 kg/s", "2 bar")))
    assert outcome.status == 2
    assert all(words in outcome.err for words in ("pump.toml", "suction.m", "max_variation"))
    Path("pump.toml").write_text(pump_text(FLOW), "utf-8")
    missing = run("evaluate", "pump.toml", "lost.csv")
    assert missing.status == 2 and "lost.csv" in missing.err


def test_a_run_without_a_solution_gives_3_and_still_gets_its_report(evaluate):
    model = pump_text('pump.power = "A"').replace(', m = "100 kg/s"', "")
    model = model.replace('pump.efficiency = "80 %"', 'pump.enthalpy_rise = "0 kJ/kg"')
    outcome = evaluate([1000] * 4, "--report", "test.html", model=model, heading="A [kW]")
    assert outcome.status == 3
    assert "It cannot be calculated" in Path("test.html").read_text("utf-8")


def test_json_is_in_si_and_alone_on_standard_output(evaluate):
    found = evaluate([360] * 4, "--json", "--report", "test.xlsx", heading="A [t/h]").json
    assert (found["format"], found["valid"]) == (1, True)
    assert found["runs"]["1"]["readings"]["suction.m"]["value"] == approx(100)


def test_faults_are_in_us_units_too(evaluate):
    out = evaluate([100, 103, 97, 100], "--units", "us").out
    assert "793,664" in out  # 100 kg/s in lbm/h
    assert "by 23800 lbm/h; the limit is 15900 lbm/h" in out


def test_a_report_never_overwrites_a_log(evaluate):
    evaluate([100] * 4)
    Path("log.xlsx").write_bytes(b"readings")
    assert run("evaluate", "pump.toml", "log.xlsx", "--report", "log.xlsx").status == 2
    assert Path("log.xlsx").read_bytes() == b"readings"
