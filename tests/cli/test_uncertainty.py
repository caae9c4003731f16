"""`heatbalance uncertainty`."""

import math

import openpyxl
import pytest
from pytest import approx
from support import run

MODEL = """
format = 1
title = "<b>Heater</b>"
barometer = "1 bar"
variables = { m = "kg/s", hot = "°C", cold = "°C", cp = "kJ/(kg K)", p = "bar" }
results = { duty = "m * cp * (hot - cold)", outlet = "hot", double = "2 * p" }

[cases.design.given]
m = "12 kg/s"
hot = "80 °C"
cold = "30 °C"
cp = "4 kJ/(kg K)"
p = "9 barg"

[cases.test]
like = "design"
given = { m = "10 kg/s ± 1 %", hot = "80 °C ± 0.3 K", cold = "30 °C ± 0.4 K" }

[uncertainty.measured.test]
m.type_a = "0.1 %"
"""
DUTY = math.hypot(20e3, 2e3, 16e3, 12e3)


@pytest.fixture
def model(tmp_path):
    (path := tmp_path / "heater.toml").write_text(MODEL, "utf-8")
    return path


def words(text):
    return " ".join(text.split())


def test_the_budget_is_ranked_with_what_it_leaves_out(model):
    outcome = run("uncertainty", model)
    out = words(outcome.out)
    assert outcome.status == 0
    assert "m 10 kg/s 0.1 0.01 1.00 % 1.00 50.2 cold 30 °C 0.4 −2.00 K −0.80 31.8 hot" in out
    assert "Counted as exact, since they have no ±: cp (1.00 % per %)." in out
    assert "duty test 2,000.00 28.4 kW 1.42" in out
    assert "case design" not in out


def test_us_units_give_sensitivities_per_fahrenheit(model):
    assert "cold 86 °F 0.72 −1.11 °F −0.80" in words(run("uncertainty", model, "--units", "us").out)


def test_json_is_in_si(model):
    printed = run("uncertainty", model, "--json").json
    found = printed["cases"]["test"]["budgets"]
    assert (printed["format"], printed["passed"]) == (1, True)
    assert (found["duty"]["uncertainty"], found["duty"]["type_a"]) == approx((DUTY, 2e3))
    assert found["duty"]["contributions"][0]["sensitivity"] == approx(2e5)
    assert found["outlet"]["relative"] is None


def test_without_any_uncertainty_the_sensitivities_are_shown(model):
    outcome = run("uncertainty", model, "--case", "design", "--output", "duty")
    assert outcome.status == 0
    assert "hot 80 °C 2.00 K" in words(outcome.out)
    assert "No value has a ±" in outcome.out


def test_other_instruments_can_be_tried(model):
    tried = ("--instrument", "test:m=0.2 %", "--instrument", "cp=0.5 %", "--instrument", "p=1 %")
    cases = run("uncertainty", model, *tried, "--json").json["cases"]
    found = cases["test"]["budgets"]
    assert found["duty"]["uncertainty"] == approx(math.hypot(4e3, 2e3, 10e3, 16e3, 12e3))
    assert found["double"]["uncertainty"] == approx(2 * 9000)
    assert cases["design"]["budgets"]["duty"]["relative"] == approx(0.005)


def test_a_target_gives_each_instrument_its_allowance_and_the_exit_status(model):
    asked = ("uncertainty", model, "--output", "duty", "--target")
    missed = run(*asked, "1.1 %", "--json")
    target = missed.json["cases"]["test"]["budgets"]["duty"]["target"]
    assert (missed.status, target["met"]) == (1, False)
    assert target["allowed"] == {"test:m": approx(math.sqrt(22**2 - 404) / 200)}
    met = run(*asked, "30 kW")
    assert met.status == 0
    assert "± B allowed" in met.out


def test_monte_carlo_stands_beside_the_budget(model):
    asked = ("uncertainty", model, "--monte-carlo", 400, "--seed", 1)
    found = run(*asked, "--json").json["cases"]["test"]["budgets"]["duty"]["monte_carlo"]
    assert found["uncertainty"] == approx(DUTY, rel=0.11)
    assert "agrees" in run(*asked).out


def test_reports_hold_the_budget(model, tmp_path):
    for suffix in ("html", "xlsx", "svg"):
        assert run("uncertainty", model, "--report", tmp_path / f"budget.{suffix}").status == 0
    page = (tmp_path / "budget.html").read_text("utf-8")
    assert "Budget of duty, case test" in page
    assert "<b>Heater" not in page
    rows = [
        row for sheet in openpyxl.load_workbook(tmp_path / "budget.xlsx") for row in sheet.values
    ]
    (total, *_) = (row for row in rows if row and row[0] == "Combined")
    assert total[-2:] == approx((100 * DUTY / 2e6, 100))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--output", "duti"], "Did you mean duty"),
        (["--instrument", "m"], "write each once"),
        (["--instrument", "duty=1 %"], "no given value"),
        (["--instrument", "hot=1 %"], "percentage of °C is ambiguous"),
        (["--target", "1 %"], "outlet: a percentage of this result means nothing"),
        (["--target", "0 kW", "--output", "duty"], "above zero"),
        (["--jobs", "2"], "for --monte-carlo"),
        (["--monte-carlo", "3"], "from 50 to"),
        (["--report", "budget.txt"], "end the report's name"),
    ],
)
def test_mistakes_give_status_2(model, arguments, message):
    outcome = run("uncertainty", model, *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
