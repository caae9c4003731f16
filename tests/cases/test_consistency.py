"""Reconciliation, against Lagrange multipliers on a linear network and with planted faults."""

import math
import tomllib

import numpy as np
import pytest
from instrumented import instrumented_text
from pytest import approx
from support import plant_from, run, solvable

import heatbalance as hb
from heatbalance.cases.consistency import consistency
from heatbalance.cases.reconciliation.gross_errors import Contradiction
from heatbalance.studies.uncertainty import budgets, uncertainties
from heatbalance.studies.uncertainty.monte_carlo import monte_carlo
from heatbalance.units.uncertainty import measured

# a splits into b and c, which become d and e and join again as f. Nothing checks `lone`.
NETWORK = """
format = 1
variables = { a = "kg/s", b = "kg/s", c = "kg/s", d = "kg/s", e = "kg/s", f = "kg/s", lone = "°C" }
equations = { split = "a = b + c", one = "b = d", two = "c = e", join = "f = d + e" }
results = { share = "b / a" }

[cases.test]
reconcile = true

[cases.test.given]
a = "100.4 kg/s ± 1 kg/s"
b = "59.8 kg/s ± 0.6 kg/s"
c = "40.2 kg/s ± 0.5 kg/s"
d = "60.3 kg/s ± 0.8 kg/s"
e = "39.9 kg/s ± 0.4 kg/s"
f = "99.5 kg/s ± 1.2 kg/s"
lone = "20 °C ± 1 K"

[cases.later]
like = "test"
"""
NAMES = "abcdef"
READ = np.array([100.4, 59.8, 40.2, 60.3, 39.9, 99.5])
TRUE = np.array([100.0, 60, 40, 60, 40, 100])
WIDTHS = np.array([1, 0.6, 0.5, 0.8, 0.4, 1.2])
BALANCES = np.array(
    [[1, -1, -1, 0, 0, 0], [0, 1, 0, -1, 0, 0], [0, 0, 1, 0, -1, 0], [0, 0, 0, 1, 1, -1]]
)


@pytest.fixture(scope="module")
def network():
    return plant_from(NETWORK)


def with_errors(plant, **errors):
    return plant.solve("test", {n: v + errors.get(n, 0) for n, v in zip(NAMES, TRUE, strict=True)})


@pytest.mark.parametrize("coefficient", [0.0, 0.6])
def test_a_linear_network_gives_the_lagrange_solution(coefficient):
    covariance = np.diag((WIDTHS / 1.96) ** 2)
    covariance[1, 2] = covariance[2, 1] = coefficient * WIDTHS[1] * WIDTHS[2] / 1.96**2
    inverse = np.linalg.inv(BALANCES @ covariance @ BALANCES.T)
    imbalance, pull = BALANCES @ READ, covariance @ BALANCES.T @ inverse
    narrowed = 1.96 * np.sqrt(np.diag(covariance - pull @ BALANCES @ covariance))
    scores = -BALANCES.T @ inverse @ imbalance / np.sqrt(np.diag(BALANCES.T @ inverse @ BALANCES))

    correlations = [{"between": ["b", "c"], "coefficient": coefficient}]
    balance = plant_from(NETWORK, correlations=correlations).solve("test")
    found = consistency(balance)
    *flows, lone = found.readings
    assert [r.reconciled for r in flows] == approx(READ - pull @ imbalance, rel=1e-10)
    assert [r.reconciled_uncertainty for r in flows] == approx(narrowed)
    assert [uncertainties(balance)[name] for name in NAMES] == approx(narrowed)
    assert [r.score for r in flows] == approx(scores)
    assert found.chi_square == approx(imbalance @ inverse @ imbalance)
    assert (found.redundancy, found.limit) == (4, approx(9.488, abs=5e-4))
    half = found.chi_square / 2
    assert found.probability == approx(math.exp(-half) * (1 + half))
    assert found.passed
    assert (found.suspects, balance.warnings) == ((), ())
    assert math.isnan(lone.score)
    assert (lone.reconciled, lone.reconciled_uncertainty) == approx((293.15, 1))


@pytest.mark.parametrize("name", NAMES)
def test_a_fault_in_any_meter_is_named_with_its_size(network, name):
    balance = with_errors(network, **{name: -5})
    found = consistency(balance)
    assert not found.passed
    assert found.faults == ((name,),)
    assert found.readings[NAMES.index(name)].fault == approx(-5)
    assert f"Suspect: {name} (5.00 kg/s too low)" in balance.warnings[1]


def test_two_faults_are_both_named(network):
    found = consistency(with_errors(network, a=8, e=-2))
    assert found.faults == (("a",), ("e",))
    assert [r.fault for r in found.readings if r.name in "ae"] == approx([8, -2])


def test_a_fault_that_the_sum_hides_is_still_named(network):
    found = consistency(with_errors(network, a=1.62))
    assert found.passed
    assert found.suspects == ("a",)


def covariance_of(fit):
    return fit.constraints.errors.covariance_times(np.eye(len(fit.measurements)))


def test_sound_meters_fail_one_test_in_twenty(network):
    fit, rng = network.solve("test").reconciled, np.random.default_rng(1)
    errors = rng.multivariate_normal(np.zeros(7), covariance_of(fit), 1500)
    accused = [bool(Contradiction(e, fit.constraints).faults().groups) for e in errors]
    assert 0.04 < np.mean(accused) < 0.1  # two tests, each at 5 %, that mostly coincide
    failed = [not consistency(with_errors(network, **dict(zip(NAMES, e, strict=False)))).passed
              for e in errors[:400]]  # fmt: skip
    assert np.mean(failed) == approx(0.05, abs=3 * math.sqrt(0.05 * 0.95 / 400))


def pair(first, second):
    given = {"a": first, "b": second}
    cases = {"test": {"reconcile": True, "given": given}}
    variables = {"a": "kg/s", "b": "kg/s"}
    return hb.Model(variables=variables, equations={"same": "a = b"}, cases=cases).solve()


def test_of_two_meters_neither_can_be_cleared_and_the_coarser_comes_first():
    solution = pair("10 kg/s ± 0.1 kg/s", "11 kg/s ± 0.2 kg/s")
    assert solution.consistency.faults == (("b", "a"),)
    assert "cannot tell these apart" in solution.warnings[1]
    assert solution["a"].magnitude == approx(10.2)


def test_a_measurement_is_checked_against_an_exact_value():
    solution = pair("10 kg/s", "11 kg/s ± 0.2 kg/s")
    assert solution["b"].magnitude == approx(10)
    assert solution.consistency.chi_square == approx((1.96 / 0.2) ** 2)
    assert solution.consistency.suspects == ("b",)
    assert solution.uncertainty("b").magnitude == 0


def test_without_redundancy_nothing_is_claimed(network):
    given = {"a": "100 kg/s ± 1 %", "b": "60 kg/s ± 1 %", "lone": "20 °C"}
    balance = network.with_case("few", {"reconcile": True, "given": given}).solve("few")
    found = consistency(balance)
    assert (found.redundancy, found.passed, balance.warnings) == (0, True, ())
    assert found.verdict.startswith("No measurement is redundant")


def test_a_later_case_carries_the_reconciled_uncertainty_and_the_warning(network):
    assert uncertainties(network.solve("later")) == approx(uncertainties(network.solve("test")))
    later = network.solve("later", {"test:a": 106.0})
    assert consistency(later) is None
    assert later.warnings == (
        "It uses values from case test, whose measurements disagree. Suspect: a.",
    )


def test_monte_carlo_reconciles_each_sample(network):
    for sampled in monte_carlo(network.solve("test"), ["a", "share"], 300).values():
        assert sampled.agrees
        assert sampled.uncertainty == approx(sampled.linear, rel=3 / math.sqrt(600))


def test_scatter_makes_fully_correlated_meters_reconcilable():
    plant = plant_from(NETWORK, correlations=[{"between": ["b", "d"], "coefficient": 1}])
    with pytest.raises(hb.InputError, match="fully correlated"):
        plant.solve("test")
    given = {"b": measured(59.8, 0.6, 0.2), "d": measured(60.0, 0.6, 0.2)}
    covariance = covariance_of(plant.solve("test", given).reconciled) * 1.96**2
    assert covariance[1, [1, 3]] == approx([0.4, 0.36])


def test_a_changed_reading_keeps_the_uncertainty_that_it_inherits(network):
    plant = network.with_case("again", {"like": "test", "reconcile": True})
    assert plant.solve("again", {"a": 101.0})["a"] == approx(plant.solve("test", {"a": 101.0})["a"])


@pytest.fixture(scope="module")
def steam():
    """Section 8 with five more flow meters, which read as the test balance has it."""
    document = tomllib.loads(instrumented_text("ptc6-reheat"))
    document["cases"]["checked"] = {"like": "test", "reconcile": True}
    meters = {"feedwater.m": 0.25, "condensate.m": 0.3, "suction.m": 0.5, "drain7.m": 1}
    spreads = {name: f"{width} %" for name, width in (meters | {"drain6.m": 1}).items()}
    document["uncertainty"]["planned"] = {"checked": spreads}
    return solvable(hb.Model(**document))


def test_more_meters_narrow_the_heat_rate(steam):
    test, checked = steam.solve("test"), steam.solve("checked")
    assert consistency(checked).redundancy == 5
    assert checked["plant.heat_rate"] == approx(test["plant.heat_rate"], rel=1e-9)
    before, after = (uncertainties(each)["plant.heat_rate"] for each in (test, checked))
    assert after < 0.8 * before


@pytest.mark.parametrize(
    ("key", "factor"),
    [("test:water4.m", 1.01), ("feedwater.m", 0.99), ("feedwater.m", 2.2046), ("drain6.m", 1.06)],
)
def test_a_fault_planted_in_a_steam_test_is_found(steam, key, factor):
    name = key.rpartition(":")[2]
    true = steam.solve("test")[name]
    found = consistency(steam.solve("checked", {key: true * factor}))
    assert not found.passed
    assert [group[0] for group in found.faults] == [name]
    (reading,) = (each for each in found.readings if each.name == name)
    assert reading.fault == approx(true * (factor - 1), rel=0.01)


def test_a_fault_too_gross_to_reconcile_is_named_in_the_error(steam):
    with pytest.raises(hb.SolveError, match=r"wrong unit, in drain7\.m\.$"):
        steam.solve("checked", {"drain7.m": steam.solve("test")["drain7.m"] * 1000})


@pytest.mark.parametrize(("misread", "tolerance"), [(1.0, 1e-5), (1.003, 2e-3)])
def test_reconciled_sensitivities_are_exact_but_for_the_adjustments(steam, misread, tolerance):
    read = steam.solve("test")["feedwater.m"] * misread

    def rate(flow):
        return steam.solve("checked", {"feedwater.m": flow})

    budget = budgets(rate(read), ["plant.heat_rate"])["plant.heat_rate"]
    (slope,) = (each.sensitivity for each in budget.contributions if each.name == "feedwater.m")
    rise = rate(read + 0.05)["plant.heat_rate"] - rate(read - 0.05)["plant.heat_rate"]
    assert slope == approx(rise / 0.1, rel=tolerance)


def test_solve_shows_the_verdict_and_the_suspects(tmp_path):
    (path := tmp_path / "network.toml").write_text(NETWORK, "utf-8")
    sound = run("solve", path, "--case", "test").out
    assert "Reconciled, case test: The measurements agree within their ±" in sound
    assert "not checked" in sound

    fault = ("solve", path, "--case", "test", "--set", "f=110 kg/s")
    text = run(*fault, "--units", "us")
    assert text.status == 0
    assert "Warning, case test: The measurements disagree" in text.out
    assert "lbm/h too high" in text.out
    printed = run(*fault, "--json").json
    test = printed["reconciliation"]["test"]
    assert (test["passed"], test["suspects"], test["faults"]) == (False, ["f"], [["f"]])
    assert test["readings"]["lone"]["score"] is None
    assert any("Suspect: f" in warning for warning in printed["cases"]["test"]["warnings"])
    assert run("uncertainty", *fault[1:]).status == 1


def test_a_drifting_torque_meter_is_found_in_the_field_test():
    model = hb.load("example:field-test")
    assert model.solve("reconciled").consistency.passed
    found = model.solve("reconciled", {"coupling.torque": "13.2 kN m"}).consistency
    assert not found.passed
    assert found.suspects[0] == "coupling.torque"
