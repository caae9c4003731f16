"""A ready set says what it leaves uncorrected."""

import re
import tomllib

import pytest
from pytest import approx
from small_cycles import cooled_engine, drawn
from support import example_text, run

import heatbalance as hb

pytestmark = pytest.mark.slow

ENGINE = drawn(cooled_engine(injected=True))
ENGINE += """
[cases.design.given]
ambient = { p = "1013.25 mbar", T = "25 °C", relative_humidity = "50 %" }
cooler.effectiveness = "85 %"
air.m = "140 kg/s"
compressor = { pressure_ratio = 12, polytropic_efficiency = "90 %" }
water = { p = "30 bar", T = "20 °C" }
combustor.water_fuel_ratio = 0.6
hot_gas.T = "1080 °C"
turbine.efficiency = "88 %"
[cases.base]
off_design = "design"
[cases.test]
off_design = "design"
given = { ambient.T = "28 °C" }
[curves.site]
case = "base"
ready = "iso2314"
[corrections.corrected]
case = "test"
curves = ["site"]
"""


@pytest.fixture(scope="module")
def engine():
    return hb.Model(**tomllib.loads(ENGINE))


def test_conditions_that_have_curves_draw_no_warning(engine):
    assert engine.solve("test").warnings == ()


def test_a_condition_without_a_curve_is_named_with_its_worth(engine):
    test = engine.solve("test", {"water.T": "90 °C"})
    (warning,) = test.warnings
    worth = re.search(r"water\.T from 90 °C to 20 °C, which is worth roughly (\S+) %", warning)[1]
    error = test["corrected.plant.heat_rate"] / engine.solve("base")["plant.heat_rate"] - 1
    assert float(worth) == approx(100 * abs(error.magnitude), rel=0.1)
    assert engine.solve("test", {"water.T": "22 °C"}).warnings == ()


def test_a_cooler_that_was_off_is_named(engine):
    warnings = engine.solve("test", {"cooler.effectiveness": "0 %"}).warnings
    assert "cooler.effectiveness from 0 % to 85 %" in warnings[0]


def test_a_test_at_another_load_is_named(engine):
    test = engine.solve("test", {"hot_gas.T": "1000 °C", "ambient.T": "40 °C"})
    right = engine.solve("base", {"hot_gas.T": "1000 °C"})["plant.power"]
    error = 100 * (test["corrected.plant.power"] / right - 1).m_as("")
    assert test.correction("corrected").by_model["plant.power"] == approx(right.m_as("W"))
    assert "Curves change with load" in test.warnings[0]
    assert f"are drawn for, which accounts for {error:+.2f} %" in test.warnings[1]


def test_a_setting_that_follows_an_equation_only_at_the_reference_is_named():
    ruled = '[cases.base]\nequations.tank = "water.T = ambient.T"'
    model = hb.Model(**tomllib.loads(ENGINE.replace("[cases.base]", ruled)))
    assert model.solve("test", {"water.T": "28 °C"}).warnings == ()
    test, right = model.solve("test", {"water.T": "90 °C"}), model.solve("base")["plant.heat_rate"]
    error = 100 * abs(test["corrected.plant.heat_rate"] / right - 1).m_as("")
    (warning,) = test.warnings
    worth = re.search(r"water\.T follows an equation .* roughly (\S+) %", warning)[1]
    assert float(worth) == approx(error, abs=0.01)
    assert test.correction("corrected").by_model["plant.heat_rate"] == approx(right.m_as(""))


def test_ptc46_corrects_for_injected_water_and_chilled_air():
    text = ENGINE.replace('"EvaporativeCooler"', '"Chiller"').replace("iso2314", "ptc46")
    air = re.search(r'(\w+) = "cooler -> ', text)[1]
    text = text.replace('cooler.effectiveness = "85 %"', f'cooler.cop = 5\n{air}.T = "10 °C"')
    model = hb.Model(**tomllib.loads(text))
    test = model.solve("test", {f"{air}.T": "8 °C", "combustor.water_fuel_ratio": 0.5})
    right = model.solve("base")["plant.net_power"].m_as("MW")
    assert test["corrected.plant.net_power"].m_as("MW") == approx(right, rel=5e-4)
    assert test.warnings == ()


def test_a_further_curve_or_skip_settles_it():
    varied = ENGINE.replace('"iso2314"', '"iso2314"\nvary = ["water.T=10:100 °C"]')
    for text in (varied, ENGINE + 'skip = ["water.T"]'):
        assert hb.Model(**tomllib.loads(text)).solve("test", {"water.T": "90 °C"}).warnings == ()


def test_group_2_after_group_1_omits_nothing():
    text = example_text("ptc6-reheat") + '[corrections.done]\ncase = "group1"\ncurves = ["group2"]'
    assert hb.Model(**tomllib.loads(text)).solve("group1").warnings == ()


def test_generated_curves_say_that_they_do_not_follow_a_changed_value(tmp_path):
    (path := tmp_path / "engine.toml").write_text(ENGINE, "utf-8")
    solve = ("solve", path, "--case", "test", "--set")
    assert "do not follow --set" in run(*solve, "design:air.m=141 kg/s").out
    assert "do not follow --set" not in run(*solve, "ambient.T=30 °C").out
