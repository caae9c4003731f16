"""Tests after PTC 46, 22, 4.4 and 6. Each is simulated from a known plant, which it must return."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
import synthetic_plant_test
from logged_tests import evaluated
from pytest import approx
from support import example, example_text, plant_from

import heatbalance as hb
from heatbalance.errors import InputError
from heatbalance.reports.evaluation import code, corrections, validity
from heatbalance.studies.corrections.section import correction
from heatbalance.studies.curve_generation.generate import Study

DOCS = Path(__file__).parents[2] / "docs"
NET = ("plant.net_power", "plant.net_heat_rate")
RUN = "runs.1 = { start = 2026-06-17 10:00:00, end = 10:30:00 }\nmax_gap = '20 min'"


def toml_blocks(page):
    return re.findall(r"```toml\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
def test_a_synthetic_plant_test_from_log_to_verdict():
    text = f"{example_text('two-on-one')}\n{toml_blocks('plant-tests.md')[0]}"
    test = hb.Model(**tomllib.loads(text)).evaluate("example:two-on-one.csv")
    known = synthetic_plant_test.as_built({})
    assert not test.warnings
    assert test.valid and all(each.met for each in test.guarantees.values())
    for name in NET:
        assert test.budget(f"corrected.{name}").value == approx(known[name], rel=1e-3)
        assert test.budget(name).value != approx(known[name], rel=0.015)

    outcome = test._outcome
    done = correction(outcome.runs[0].balances["test"], "corrected")
    for name in ("plant.net_power", "plant.fuel_input"):
        steps = [step for step in done.steps if step.curve.output == name]
        amounts = [step.value for step in steps if step.curve.apply == "add"]
        factors = [step.value for step in steps if step.curve.apply == "multiply"]
        assert len(amounts) == 2 and sum(abs(factor - 1) > 1e-6 for factor in factors) == 5
        assert done.values[name] == approx((done.measured[name] + sum(amounts)) * np.prod(factors))
    rate = done.values["plant.fuel_input"] / done.values["plant.net_power"]
    assert test.budget("corrected.plant.net_heat_rate").value == approx(rate, rel=1e-12)

    notes = [getattr(block, "note", "") for block in corrections.correction_blocks(outcome, "si")]
    assert sum("A correction by the model" in note for note in notes) == 3
    disclaimer, _, boundary = code.code_blocks(outcome, "si")
    assert "does not claim to conform" in disclaimer.text
    ends = ("air", "gas", "duct_fuel", "flue_gas")
    crossing = {f"gt{n}_{end}" for n in "12" for end in ends} | {"cooling_air"}
    assert {row[0] for row in boundary.rows} == crossing


def corrected(text, reference, ready, day):
    """The plant at its reference, and a day's results as that set corrects them."""
    entries = tomllib.loads(text)
    entries["cases"]["day"] = {"off_design": reference, "given": day}
    entries["curves"] = {"set": {"case": reference, "ready": ready}}
    entries["corrections"] = {"corrected": {"case": "day", "curves": ["set"]}}
    model = hb.Model(**entries)
    return model.solve(reference)._balance, model.solve("day").correction("corrected")


@pytest.mark.slow
def test_a_gas_turbines_curves_return_its_reference():
    day = {"ambient.T": "30 °C", "ambient.p": "990 mbar", "ambient.relative_humidity": "85 %"}
    day |= {"stack.pressure_drop": "16 mbar", "generator.power_factor": 0.92}
    text = example_text("gas-turbine-test").partition("# The test's balance")[0]
    known, done = corrected(text, "base_load", "ptc22", day)
    assert set(done.values) == {*NET, "plant.fuel_input", "exhaust.m", "exhaust.T"}
    for name, value in done.values.items():
        assert value == approx(known[name], rel=1e-3) and value != approx(
            done.measured[name], rel=3e-3
        )
    assert (done.steps[0].curve.name, done.steps[0].curve.apply) == ("Power factor", "add")


BOILER = next(block for block in toml_blocks("combined-cycles.md") if "FlueGas" in block)


def test_an_hrsgs_curves_return_its_reference():
    day = {
        "exhaust.m": "131 kg/s",
        "exhaust.T": "568 °C",
        "feedwater.T": "99 °C",
        "steam.p": "39 bar",
    }
    known, done = corrected(BOILER, "corrected", "ptc4.4", day)
    assert set(done.values) == {"steam.m", "steam.T"}
    assert done.values["steam.m"] == approx(known["steam.m"], rel=1e-3)
    assert done.values["steam.T"] == approx(known["steam.T"], abs=0.3)
    assert abs(done.measured["steam.T"] - known["steam.T"]) > 5


def test_two_gas_flows_are_weighted_by_their_uncertainties():
    """600 ± 12 and 606 ± 9 give 603.84 ± 7.2, by hand."""
    plant = plant_from(BOILER)
    test = plant.solve("test")
    water = 606 * test["feedwater.m"] / test["exhaust.m"]
    given = {"exhaust.m": "600 kg/s ± 12 kg/s", "feedwater.m": f"{water} kg/s ± {900 / 606} %"}
    both = plant.with_case("both", {"like": "test", "reconcile": True, "given": given}).solve(
        "both"
    )
    assert both["exhaust.m"] == approx(603.84, abs=1e-4)
    assert hb.Solution(both).budget("exhaust.m").uncertainty == approx(7.2, abs=1e-4)


def test_a_cogeneration_plants_boundary_has_amounts():
    plant = example("cogeneration", curves={"set": {"case": "design", "ready": "ptc46"}})
    variations = Study(plant, plant.sections["curves"]["set"]).variations
    additive = {variation.name for variation in variations if variation.additive}
    assert additive == {"duct_fuel.m", "evaporator.blowdown_share", "feedwater.T", "steam.p"}


@pytest.mark.parametrize("ready", ["ptc22", "ptc4.4"])
def test_a_set_for_one_machine_refuses_a_whole_plant(ready):
    with pytest.raises(InputError, match="use ptc46"):
        hb.load("example:cogeneration").curves("design", ready=ready)


def logged(text, limits, readings, log, more=""):
    return evaluated(
        f'{text}\n[test]\nlimits = "{limits}"\n{more}\n{RUN}\n[test.readings]\n{readings}', log
    )


ENGINE = example_text("gas-turbine")


@pytest.mark.parametrize(
    ("own", "fault"),
    [
        ("", "standard deviation of 0.8 K; the limit is 0.7 K (after ASME PTC 22)"),
        (', max_deviation = "1 K"', ""),
        (', max_variation = "0.5 K"', "strays from its average by 0.8 K"),
    ],
)
def test_a_standard_deviation_is_limited(own, fault):
    test = logged(
        ENGINE,
        "ptc 22",
        f'ambient.T = {{ tag = "T"{own} }}',
        {"T [°C]": [14.2, 15, 15.8]},
        'case = "design"',
    )
    assert test.valid == (not fault) and fault in " ".join(test.faults)
    assert ("standard deviation" in validity.stability_table(test._outcome, "si").note) == (
        "variation" not in own
    )


def test_an_hrsgs_readings_have_their_roles():
    log = {"G [°C]": [539, 545, 551], "P [bar]": [40, 40.1, 39.9]}
    test = logged(BOILER, "ptc 4.4", 'exhaust.T = "G"\nsteam.p = "P"', log, 'case = "test"')
    assert test._outcome.roles == {"exhaust.T": "gas temperature", "steam.p": "steam pressure"}
    (fault,) = test.faults
    assert "exhaust.T strays from its average by 6 K; the limit is 5.56 K" in fault
    assert any("a usual run lasts 120 min" in warning for warning in test.warnings)


def test_the_steam_turbines_limits_have_floors_and_specified_values():
    readings = """
        throttle.p = { tag = "P", specified = "160 bar" }
        throttle.T = "T"
        exhaust.p = { tag = "X", specified = "50 mbar", uncertainty = "10 %" }
    """
    log = {"P [bar]": [165.6, 166, 166.4], "T [°C]": [535, 538, 541], "X [mbar]": [52, 53.3, 54.6]}
    test = logged(example_text("reheat"), "ptc 6", readings, log, 'case = "design"')
    (run,) = test._outcome.runs
    assert {c.name: c.limit for c in run.stability} == approx(
        {"throttle.p": 41500, "throttle.T": 4, "exhaust.p": 140}
    )
    assert {c.name: c.limit for c in run.departures} == approx(
        {"throttle.p": 4.8e5, "exhaust.p": 340}
    )
    (fault,) = test.faults
    assert "throttle.p is off its specified value by 3.75 %" in fault
    warnings = " ".join(test.warnings)
    assert "No specified value is known for throttle.T" in warnings
    assert "plant.heat_rate is uncertain by" in warnings
    agreed = 'case = "design"\nmax_uncertainty.plant.heat_rate = "0.1 %"'
    test = logged(example_text("reheat"), "agreed", readings, log, agreed)
    assert "plant.heat_rate is uncertain by" in test.faults[0]


@pytest.mark.parametrize(("h", "limit"), [("1220", 2), ("1470.3", 4)])
def test_steam_near_saturation_has_closer_limits(h, limit):
    """At 600 psia, saturated steam has 1203.7 Btu/lbm, and 30 K of superheat adds about 45."""
    text = example_text("back-pressure").replace("1470.3", h).replace("1258.8", "1150")
    readings = 'throttle.T = { tag = "T", monitor = true }'
    test = logged(text, "ptc 6", readings, {"T [°C]": [263, 264, 265]}, 'case = "test"')
    assert [check.limit for check in test._outcome.runs[0].stability] == [limit]


@pytest.mark.slow
def test_the_alternative_test_needs_no_reading_of_the_lp_heaters():
    entries = tomllib.loads(example_text("reheat"))
    entries["cases"]["built"] = {"off_design": "design", "given": {"hp.efficiency": "84.5 %"}}
    day = {"throttle.T": "532 °C", "hot_reheat.T": "543 °C", "exhaust.p": "69.5 mbar"}
    plant = plant_from("", **entries)
    solved = plant.solve("built", day | {"h7.ttd": 5})
    known = plant.solve("built", {f"{h}.ttd": 2.8 for h in ("h1", "h2", "h3", "h4", "h6", "h7")})
    names = [*day, "feedwater.m", "feedwater.T", "cold_reheat.T", "generator.power"]
    given = {name: f"{solved[name]!r} {solved.kind(name).unit}" for name in names}
    entries["cases"]["test"] = {
        "off_design": "design",
        "given": given,
        "free": "lp.stage5.efficiency",
    }
    entries |= tomllib.loads(toml_blocks("plant-tests.md")[1])
    entries["test"] |= tomllib.loads(RUN) | {
        "readings": {"feedwater": {"m": "F"}, "exhaust": {"p": "X"}}
    }
    test = evaluated(entries, {"F [kg/s]": [solved["feedwater.m"]] * 3, "X [mbar]": [69.5] * 3})
    assert test.valid and test._outcome.runs[0].departures[0].found == approx(150)
    rate = test.budget("corrected.plant.heat_rate").value
    assert rate == approx(known["plant.heat_rate"], rel=2e-4)
    assert rate != approx(solved["plant.heat_rate"], rel=1e-3)
