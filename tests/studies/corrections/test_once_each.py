"""Every condition is corrected once or named, and the model's check sees it if not.

The test is the very machine of the reference case, so the right result is that case's.
"""

import re

import pytest
from pytest import approx
from small_cycles import cooled_engine, drawn
from support import model_of, run

import heatbalance as hb
from heatbalance.studies.corrections.worth import errors_between, largest_share

STEAM = """
format = 1
[components]
boiler = "Boiler"
turbine = { type = "SteamTurbine", extractions = 1 }
generator = { type = "Generator", shaft = ["turbine"] }
condenser = "Condenser"
pump = "Pump"
drive = { type = "DriveTurbine", shaft = ["pump"] }
[streams]
throttle = "boiler -> turbine"
drive_steam = "turbine.extraction1 -> drive"
drive_exhaust = "drive -> condenser.shell"
exhaust = "turbine -> condenser"
hotwell = "condenser -> pump"
feedwater = "pump -> boiler"
[equations]
tie = "drive_exhaust.p = 1.15 * condenser.p"
[cases.design.given]
throttle = { m = "100 kg/s", p = "166 bar", T = "538 °C" }
drive_steam.p = "10 bar"
exhaust.p = "70 mbar"
turbine = { stage1.efficiency = "87 %", stage2.efficiency = "85 %" }
boiler.pressure_loss = "15 %"
pump.efficiency = "80 %"
drive.efficiency = "80 %"
[cases.test]
off_design = "design"
given = { exhaust.p = "120 mbar" }
[curves]
g1 = { case = "design", ready = "ptc6-group1" }
g2 = { case = "design", ready = "ptc6-group2" }
[corrections.corrected]
case = "test"
"""
ENGINE = drawn(cooled_engine())
ENGINE += """
[cases.design.given]
ambient = { p = "1013 mbar", T = "15 °C", relative_humidity = "60 %" }
air.m = "600 kg/s"
cooler.effectiveness = "0 %"
hot_gas.T = "1250 °C"
compressor = { pressure_ratio = 17, polytropic_efficiency = "91 %" }
turbine.efficiency = "89 %"
[cases.base]
off_design = "design"
[cases.test]
like = "base"
given = { ambient.T = "35 °C", cooler.effectiveness = "85 %" }
[curves.site]
case = "base"
vary = ["ambient.T=0:40 °C:9"]
[corrections.corrected]
case = "test"
"""
WORN = """
[cases.worn]
like = "base"
given = { turbine.polytropic_efficiency = "80 %" }
[cases.test]
like = "worn"
given = { ambient.T = "35 °C" }
"""
MAKERS = """
[[corrections.corrected.curve]]
output = "plant.power"
apply = "divide"
x = { name = "ambient.T", unit = "°C", reference = 15 }
points = [[15, 1], [35, 0.8779]]
"""


def si(solution, name):
    return solution[name].to_base_units().magnitude


def test_the_pump_turbines_steam_counts_once():
    model = model_of(STEAM + 'curves = ["g1", "g2"]')
    test, design = model.solve("test"), model.solve("design")
    done = test.correction("corrected")
    for name in ("plant.power", "plant.heat_rate"):
        assert done.values[name] == approx(si(design, name), rel=2e-4)
        assert done.by_model[name] == approx(si(design, name), rel=3e-5)
    assert test.warnings == done.model_warnings == ()


def test_the_pump_turbines_efficiency_counts_once_at_constant_reactor_power():
    text = STEAM.replace('"Boiler"', '"SteamGenerator"').replace("group2", "group2-reactor")
    text = text.replace("extractions = 1", 'extractions = 1, governing = "throttle"')
    text = text.replace("turbine = { stage1", 'turbine = { valve_loss = "8 %", stage1')
    model = model_of(text + 'curves = ["g1", "g2"]')
    design = model.solve("design")
    changes = {"drive.efficiency": "72 %", "boiler.thermal_power": design["boiler.thermal_power"]}
    assert model.solve("test", changes).correction("corrected").uncorrected == ()
    # At another exhaust pressure the throttle flow moves, and the steam is held only as a flow.
    done = model.solve("test", changes | {"exhaust.p": "70 mbar"}).correction("corrected")
    assert done.by_model["plant.heat_rate"] == approx(si(design, "plant.heat_rate"), rel=1e-4)


def test_the_model_sees_a_double_count_in_curve_files(tmp_path):
    model = model_of(STEAM + 'curves = ["g2"]')
    model.curves("g2").save(tmp_path / "exhaust.toml")
    drive = {"name": "drive_steam.m", "per": "throttle.m", "range": ["4 %", "5 %"]}
    model.curves("design", [drive], ready="ptc6-group1").save(tmp_path / "drive.toml")
    (path := tmp_path / "unit.toml").write_text(
        STEAM + 'curves = ["drive.toml", "exhaust.toml"]', "utf-8"
    )
    test = hb.load(path).solve("test")
    done = test.correction("corrected")
    right = si(model.solve("design"), "plant.heat_rate")
    assert done.values["plant.heat_rate"] < 0.998 * right
    assert done.by_model["plant.heat_rate"] == approx(right, rel=1e-4)
    (warning,) = test.warnings
    assert done.warnings == (warning,)
    worth = re.search(r"of drive_steam\.m / throttle\.m is counted twice, .* (\S+) %", warning)[1]
    assert float(worth) == approx(100 * (1 - done.values["plant.heat_rate"] / right), abs=0.02)


@pytest.mark.parametrize(
    ("case", "options", "test"),
    [
        ("base", {}, {}),
        ("base", {"reference": {"gas.T": "150 °C"}}, {"gas.T": "150 °C"}),
        ("design", {"ready": "iso2314", "outputs": ["plant.power"]}, {}),
    ],
)
def test_a_saved_curve_is_checked_as_it_was_generated(tmp_path, case, options, test):
    """Case worn is at the reference conditions too, and nearer to the test."""
    text = ENGINE.partition("[cases.test]")[0] + WORN
    ethane = {"name": "fuel.ethane", "range": ["0 %", "10 %"], "balance": "fuel.methane"}
    vary = ["ambient.T=0:40 °C:5", ethane]
    model_of(text).curves(case, vary, **options).save(tmp_path / "saved.toml")
    table = '[corrections.corrected]\ncase = "test"\ncurves = ["saved.toml"]'
    (path := tmp_path / "engine.toml").write_text(text + table, "utf-8")
    day = {"ambient.T": "35 °C", "fuel.ethane": "5 %", "fuel.methane": "95 %"}
    model = hb.load(path)
    tested = model.solve("test", day | test)
    done = tested.correction("corrected")
    ratio = (
        model.solve("base", test)["plant.power"] / model.solve("base", day | test)["plant.power"]
    )
    assert done.by_model["plant.power"] == approx(si(tested, "plant.power") * ratio.m, rel=1e-7)
    assert tested.warnings == done.uncorrected == ()


def exhaust_curve(name, more=""):
    return f"""
    [[corrections.corrected.curve]]
    output = "plant.power"
    apply = "divide"
    x = {{ name = "{name}", unit = "mbar", reference = 70 }}
    {more or "points = [[70, 1], [120, 0.96]]"}
    """


def test_one_condition_under_two_names_is_refused():
    with pytest.raises(hb.InputError, match=r"exhaust\.p and for condenser\.p.* count it twice"):
        model_of(STEAM + exhaust_curve("exhaust.p") + exhaust_curve("condenser.p"))


def test_a_family_beside_a_single_curve_of_its_condition_is_named_with_its_size():
    line = "points = [[70, 1], [120, 0.8]]"
    family = f"""by = {{ name = "throttle.m", unit = "kg/s" }}
    lines = [{{ at = 50, {line} }}, {{ at = 150, {line} }}]"""
    test = model_of(STEAM + exhaust_curve("exhaust.p") + exhaust_curve("exhaust.p", family)).solve(
        "test"
    )
    for warnings in (test.warnings, test.correction("corrected").warnings):
        assert any("for exhaust.p, and the second changes it by 25 %" in w for w in warnings)


@pytest.mark.parametrize("curves", ['curves = ["site"]', 'model = "base"' + MAKERS, MAKERS])
def test_an_omitted_condition_is_named_with_its_size(curves):
    model = model_of(ENGINE + curves)
    test, right = model.solve("test"), si(model.solve("base"), "plant.power")
    dry = model.solve("test", {"cooler.effectiveness": "0 %"})
    worth = si(test, "plant.power") / si(dry, "plant.power") - 1
    (warning,) = test.warnings
    assert (
        f"cooler.effectiveness from 85 % to 0 %, which is worth roughly {worth:.2%}"[:-1] in warning
    )
    done = test.correction("corrected")
    assert done.by_model["plant.power"] == approx(right, rel=1e-6)
    (left,) = done.uncorrected
    assert (left.name, left.errors["plant.power"]) == ("cooler.effectiveness", approx(worth))
    assert dry.warnings == dry.correction("corrected").uncorrected == ()


def test_a_fraction_without_a_curve_moves_in_place_of_the_largest():
    model = model_of(ENGINE + 'curves = ["site"]')
    fuel = {"fuel.methane": "80 %", "fuel.hydrogen": "20 %", "cooler.effectiveness": "0 %"}
    test = model.solve("test", fuel)
    done = test.correction("corrected")
    assert done.by_model["plant.power"] == approx(si(model.solve("base"), "plant.power"), rel=1e-7)
    assert [left.name for left in done.uncorrected] == ["fuel.hydrogen"]
    assert ["fuel.hydrogen from 20 % to 0 %" in warning for warning in test.warnings] == [True]


def test_the_size_in_a_warning_is_of_output_or_heat_rate_and_not_of_heat_input():
    assert largest_share(
        errors_between(
            {"plant.net_power": 100.05, "plant.fuel_input": 200.22},
            {"plant.net_power": 100, "plant.fuel_input": 200},
        )
    ) == approx(0.0006, rel=1e-3)


def test_a_check_that_fails_is_among_the_warnings_and_fails_a_strict_run(tmp_path):
    text = ENGINE + 'model = "unsolvable"' + MAKERS + '[cases.unsolvable]\nlike = "design"\n'
    (path := tmp_path / "engine.toml").write_text(text + 'free = ["air.m"]', "utf-8")
    (warning,) = hb.load(path).solve("test").warnings
    assert "could not be checked" in warning
    assert run("solve", path, "--case", "test", "--strict").status == 1


def test_a_skipped_condition_is_still_listed_but_draws_no_warning(tmp_path):
    text = ENGINE + 'curves = ["site"]\nskip = ["cooler.effectiveness"]'
    (path := tmp_path / "engine.toml").write_text(text, "utf-8")
    printed = run("solve", path, "--case", "test").out
    assert "left uncorrected" in printed and "Warning" not in printed


def test_without_a_reference_case_it_says_that_nothing_is_checked():
    test = model_of(ENGINE + MAKERS.replace("15", "20")).solve("test")
    assert any("nothing checks" in note for note in test.notes)
