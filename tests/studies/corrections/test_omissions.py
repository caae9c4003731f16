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
    (warning,) = engine.solve("test", {"generator.power": "30 MW"}).warnings
    assert "Curves change with load" in warning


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
