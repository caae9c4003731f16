"""The [uncertainty] section."""

import math
import pickle

import pytest
from pytest import approx
from support import example_text, plant_from, solvable

import heatbalance as hb
from heatbalance.studies.uncertainty import budgets
from heatbalance.units.uncertainty import parts

MODEL = """
format = 1
barometer = "1 bar"
variables = { a = { p = "bar", T = "°C" }, b = { p = "bar", T = "°C" }, wet = "%", k = "" }
results = { drop = "a.p - b.p", rise = "b.T - a.T" }

[cases.test.given]
a = { p = "9 barg", T = "20 °C ± 0.5 K" }
b = { p = "5 bar", T = "100 °F" }
wet = "60 %"
k = 2

[cases.later]
like = "test"
"""


def widths(lines):
    balance = plant_from(f"{MODEL}\n[uncertainty.measured.test]\n{lines}").solve("later")
    return {item.name: parts(item.value) for item in balance.sources.values()}


@pytest.mark.parametrize(
    ("line", "name", "type_b", "type_a"),
    [
        ('b.p = "1 %"', "b.p", 5000, 0),
        ('"b.p" = "± 10 mbar"', "b.p", 1000, 0),
        ('a.p = "1 %"', "a.p", 9000, 0),  # of the gauge's reading, as after the value itself
        ('b.T = "0.9 °F"', "b.T", 0.5, 0),
        ('wet = "2 %"', "wet", 0.02, 0),
        ('k = "2 %"', "k", 0.04, 0),
        ("k = 0.1", "k", 0.1, 0),
        ('b.p = ["0.6 %", "40 mbar"]', "b.p", 5000, 0),
        ('b.p = { type_b = "1 %", type_a = "1 mbar" }', "b.p", 5000, 100),
        ('a.T.type_a = "0.1 K"', "a.T", 0.5, 0.1),
        ('b.T.type_a = { deviation = "0.2 K", readings = 4 }', "b.T", 0, 0.31824),
    ],
)
def test_an_instrument_means_what_it_would_after_the_value(line, name, type_b, type_a):
    assert widths(line)[name] == approx((type_b, type_a), rel=1e-4)


def test_a_name_or_a_values_own_uncertainty_comes_before_a_pattern():
    found = widths('"*.p" = "1 %"\n"*.T" = "2 K"\nb.p = "1 mbar"')
    assert [found[name][0] for name in ("a.p", "b.p", "a.T", "b.T")] == approx([9000, 100, 0.5, 2])
    assert found["k"] == (0, 0)


def test_patterns_can_state_each_type_apart():
    found = widths('"*.T".type_a = "0.1 K"\nb.T = "2 K"')
    assert (found["a.T"], found["b.T"]) == (approx((0.5, 0.1)), approx((2, 0.1)))


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ('[uncertainty.test]\nk = "1 %"', r"go under \[uncertainty.measured.test\]"),
        ('[uncertainty.measured.tset]\nk = "1 %"', "unknown case 'tset'"),
        ('[uncertainty.measured.test]\nc.p = "1 %"', "unknown name 'c.p'"),
        ('[uncertainty.measured.test]\n"*.m" = "1 %"', "matches no value"),
        ('[uncertainty.measured.test]\na.T = "1 K"', "Remove one"),
        ('[uncertainty.measured.test]\nb.T = "1 %"', "b.T: a percentage of °F is ambiguous"),
        ("[uncertainty.measured.test]\nb.p = 0.1", "needs a unit"),
        ("[uncertainty.measured.test]\nwet = 2", "needs a unit"),
        ('[uncertainty.measured.test]\nb.p = "1 K"', "not a unit of pressure"),
        ('[uncertainty.measured.test]\nb.p = "-1 %"', "cannot be negative"),
        ("[uncertainty.measured.test]\nb.p = true", "expected an uncertainty"),
        ("[uncertainty.measured.test]\nb.p = []", "state an uncertainty"),
        ('[uncertainty.measured.test]\nb.p = { type_b = "1 %", a = 1 }', "unknown entry 'a'"),
        ('[uncertainty.measured.test]\nk.type_a = { deviation = "1 %" }', "readings = 30"),
        ("[uncertainty.measured.test]\nk.type_a = { deviation = 1, readings = 1 }", "two or more"),
        ('[uncertainty.measured.later]\nk = "1 %"', "case test gives it"),
        ('[uncertainty.measured.test]\ndrop = "1 %"', r"\[uncertainty.planned.test\]"),
        ('[uncertainty.planned.test]\ndrop = "1 %"', "needs a case that predicts"),
    ],
)
def test_mistakes_are_named(section, message):
    with pytest.raises(hb.InputError, match=message):
        plant_from(f"{MODEL}\n{section}")


def test_outputs_choose_the_budgets():
    balance = plant_from(MODEL, uncertainty={"outputs": ["rise"]}).solve("test")
    assert list(budgets(balance)) == ["rise"]
    with pytest.raises(hb.InputError, match="outputs: unknown name 'raise'"):
        budgets(plant_from(MODEL, uncertainty={"outputs": ["raise"]}).solve("test"))


PLANNED = """
[cases.plan]
like = "design"
free = ["air.m", "hot_gas.T", "turbine.efficiency"]

[uncertainty.planned.plan]
gas.m = "0.5 %"
fuel.lhv = "0.3 %"
generator.power = "0.35 %"
exhaust.T = "5 K"
"""


def test_a_planned_test_reads_what_its_parent_predicts():
    plant = plant_from(example_text("gas-turbine") + PLANNED)
    for each in (plant, pickle.loads(pickle.dumps(plant))):
        design, plan = solvable(each).solve("design"), solvable(each).solve("plan")
        assert plan["air.m"] == approx(design["air.m"], rel=1e-8)
        assert budgets(plan)["plant.heat_rate"].relative == approx(
            math.hypot(0.005, 0.003, 0.0035), rel=1e-6
        )
