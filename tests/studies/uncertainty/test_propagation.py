"""Whole chains of cases, against finite differences and Monte Carlo."""

import math
import tomllib
from functools import cache

import numpy as np
import pytest
from instrumented import instrumented, instrumented_text
from pytest import approx
from support import example, plant_from, solvable

import heatbalance as hb
from heatbalance.cases.sweep import Sweep
from heatbalance.studies.parallel import Workers
from heatbalance.studies.uncertainty import budgets, uncertainties
from heatbalance.studies.uncertainty.monte_carlo import monte_carlo
from heatbalance.studies.uncertainty.propagation import measurements

RESULTS = ["plant.heat_rate", "plant.power"]
SAMPLES = 300


@cache
def plant_of(name):
    if name == "by curves":
        added = '[corrections.corrected]\ncase = "group1"\ncurves = ["group2"]\n'
        return plant_from(instrumented_text("ptc6-reheat") + added)
    if name == "nuclear, straight exhaust loss":
        document = tomllib.loads(instrumented_text("ptc6-nuclear"))
        line = [["1145 ft/s", "19.275 Btu/lbm"], ["1352 ft/s", "62.064 Btu/lbm"]]
        document["components"]["lp"]["exhaust_loss_curve"] = line
        return solvable(hb.Model(**document))
    return instrumented(name)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "case", "prefix"),
    [
        ("ptc6-reheat", "group1", ""),
        ("ptc6-reheat", "specified", ""),
        ("by curves", "group1", "corrected."),
        ("ptc6-nuclear", "group1", ""),
        ("gas-turbine", "iso", ""),
    ],
)
def test_sensitivities_agree_with_finite_differences(name, case, prefix):
    balance, outputs = plant_of(name).solve(case), [prefix + result for result in RESULTS]
    measured = measurements(balance)
    sweep = Sweep(balance.plant, case, [item.key for item in measured], outputs)
    centre = np.array([item.value.si for item in measured])
    widths = np.array([item.value.uncertainty for item in measured])
    effects = 10 * np.array(
        [
            np.subtract(sweep.solve(centre + step).values, sweep.solve(centre - step).values)
            for step in np.diag(widths / 20)
        ]
    )
    spreads = uncertainties(balance)
    for budget, column in zip(budgets(balance, outputs).values(), effects.T, strict=True):
        exact = {each.key: each.effect for each in budget.contributions}
        assert len(exact) >= 5
        found = [exact.get(item.key, 0.0) for item in measured]
        assert found == approx(column, rel=1e-5, abs=1e-8 * budget.uncertainty)
        assert spreads[budget.name] == approx(budget.uncertainty)


@pytest.mark.parametrize(
    ("name", "case", "prefix"),
    [
        ("by curves", "group1", "corrected."),
        ("nuclear, straight exhaust loss", "group1", ""),
        ("gas-turbine", "iso", ""),
    ],
)
def test_uncertainties_agree_with_monte_carlo(name, case, prefix):
    outputs = list(dict.fromkeys([*RESULTS, *(prefix + result for result in RESULTS)]))
    for found in monte_carlo(plant_of(name).solve(case), outputs, SAMPLES).values():
        assert (found.samples, found.failed, found.agrees) == (SAMPLES, 0, True)
        assert found.uncertainty == approx(found.linear, rel=3 / math.sqrt(2 * SAMPLES))
        assert found.mean == approx(found.value, abs=3 * found.linear / 1.96 / math.sqrt(SAMPLES))


def test_the_primary_flow_leads_the_budget_of_the_corrected_heat_rate():
    plant = plant_of("ptc6-reheat")
    first = budgets(plant.solve("specified"), RESULTS)["plant.heat_rate"].contributions[0]
    assert first.key == "test:water4.m"


def algebra(formula, x, **entries):
    cases = {"test": {"given": {"x": x, "z": "1 ± 0.1"}}}
    return hb.Model(variables={"x": "", "z": ""}, results={"y": formula}, cases=cases, **entries)


def test_monte_carlo_shows_what_first_order_misses():
    (found,) = algebra("x^2", "0 ± 1.96").solve().monte_carlo("y").values()
    assert (found.linear, found.agrees) == (0, False)
    assert found.mean == approx(1, abs=0.1)  # chi-square with one degree of freedom
    assert found.high == approx(5.024, rel=0.15)


def test_samples_are_correlated_as_stated():
    model = algebra("x - z", "3 ± 0.3", correlations=[{"between": ["x", "z"], "coefficient": 1}])
    found = model.solve().monte_carlo(["y"], samples=1000)["y"]
    assert found.uncertainty == approx(0.2, rel=0.07)


def test_samples_are_about_the_changed_values():
    found = algebra("x * z", "3 ± 0.3").solve("test", {"x": "5 ± 0"}).monte_carlo(samples=200)["y"]
    assert (found.mean, found.uncertainty) == approx((5, 0.5), abs=0.08)


def test_failed_samples_are_counted_and_spoil_the_check():
    found = algebra("sqrt(x)", "1 ± 1.96").solve().monte_carlo(samples=300)["y"]
    assert found.failed == approx(0.159 * 300, abs=20)
    assert (found.samples + found.failed, found.agrees) == (300, False)


@pytest.mark.slow
def test_the_seed_alone_decides_the_samples():
    balance = plant_of("gas-turbine").solve("iso")
    here = monte_carlo(balance, RESULTS, 150, seed=3)
    assert monte_carlo(balance, RESULTS, 150, seed=3, workers=Workers(2)) == here
    assert monte_carlo(balance, RESULTS, 150, seed=4) != here


@pytest.mark.parametrize("options", [{"samples": 5}, {"samples": 10**7}, {"seed": -1}])
def test_bad_sampling_options_are_refused(options):
    with pytest.raises(hb.InputError):
        algebra("x", "1 ± 1").solve().monte_carlo(**options)


def test_monte_carlo_needs_a_measurement():
    with pytest.raises(hb.InputError, match="no value has a ±"):
        hb.load("example:gas-turbine").solve("design").monte_carlo()


def test_many_measurements_give_the_same_whether_taken_together_or_a_few_at_a_time(monkeypatch):
    balance = plant_of("ptc6-reheat").solve("group1")
    together = uncertainties(balance)
    monkeypatch.setattr("heatbalance.cases.balance.COLUMNS", 7)
    monkeypatch.setattr("heatbalance.studies.uncertainty.propagation.COLUMNS", 7)
    assert uncertainties(balance) == approx(together, rel=1e-9)
    for name, budget in budgets(balance, RESULTS).items():
        assert budget.uncertainty == approx(together[name], rel=1e-9)


def test_monte_carlo_keeps_a_heater_that_was_switched_off_for_the_run():
    reading = {"off_design": "design", "given": {"throttle.m": "400 kg/s ± 0.1 %"}}
    plant = example("reheat").with_case("run", reading)
    solved = plant.solve("run", {"h7.in_service": 0})
    assert abs(solved["plant.power"] / plant.solve("run")["plant.power"] - 1) > 0.02
    sampled = monte_carlo(solved, ["plant.power"], 50)["plant.power"]
    assert sampled.mean == pytest.approx(solved["plant.power"], rel=5e-4)
