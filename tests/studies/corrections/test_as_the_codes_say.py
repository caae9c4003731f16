"""The ready sets and the model's check read, keep and apply each condition as its test code does.

The right result is that of a case which solves the tested machine at the reference conditions.
"""

import pytest
from pytest import approx
from small_cycles import TURBINE_WITH_MSR, joined, two_heaters
from support import model_of, run

from heatbalance.studies.corrections.by_model import ModelCheck
from heatbalance.studies.curves.apply import Corrected

UNIT = joined(
    """
format = 1
[components]
boiler = "Boiler"
turbine = { type = "SteamTurbine", extractions = 2, flow_law = "w/sqrt(p/v)" }
generator = { type = "Generator", shaft = ["turbine"] }
duct = "Pipe"
[streams]
throttle = "boiler -> turbine"
exhaust = "turbine -> duct"
ducted = "duct -> condenser"
[cases.design.given]
throttle = { m = "50 kg/s", p = "90 bar", T = "510 °C" }
exhaust.p = "100 mbar"
duct.pressure_loss = "5 %"
turbine = { stage1.efficiency = "85 %", stage2.efficiency = "85 %", stage3.efficiency = "85 %" }
low = { ttd = "3 K", dca = "6 K" }
top = { ttd = "3 K", dca = "6 K" }
[cases.test]
off_design = "design"
[curves]
g2 = { case = "design", ready = "ptc6-group2" }
[corrections.corrected]
case = "test"
curves = ["g2"]
""",
    two_heaters("turbine"),
)
WET = joined(
    TURBINE_WITH_MSR,
    """
[components]
line = "Pipe"
hp = { type = "SteamTurbine", wet = true }
lp = { type = "SteamTurbine", wet = true }
[streams]
main = "reactor -> line"
throttle = "line -> hp"
heating = "line -> msr.steam1"
[cases.design.given]
throttle = { m = "100 kg/s", p = "60 bar" }
reactor.moisture = "0.2 %"
line = { pressure_loss = "3 %", enthalpy_loss = "1 kJ/kg" }
hp.dry_efficiency = "88 %"
lp.dry_efficiency = "88 %"
""",
)
MILL = """
format = 1
[components]
supply = "Source"
hp = "SteamTurbine"
lp = { type = "SteamTurbine", governing = "throttle" }
generator = { type = "Generator", shaft = ["hp", "lp"] }
header = "Pipe"
mill = "Sink"
away = "Sink"
[streams]
throttle = "supply -> hp"
extraction = "hp -> header"
process = "header -> mill"
cross = "hp -> lp"
exhaust = "lp -> away"
[results]
plant.net_power = "plant.power"
plant.fuel_input = "throttle.m * throttle.h"
[cases.design.given]
throttle = { m = "30 kg/s", p = "80 bar", T = "500 °C" }
process = { m = "3 kg/s", p = "4.5 bar" }
header.pressure_loss = "3 %"
exhaust.p = "1 bar"
hp.efficiency = "82 %"
lp = { efficiency = "82 %", valve_loss = "35 %" }
"""
PRODUCT = """
format = 1
[variables]
health = ""
weather = ""
export = ""
[results]
output = "100 * health * weather - export"
[cases.design]
given = { health = 1, weather = 1, export = 0 }
[cases.test]
like = "design"
given = { health = 0.9, weather = 0.8, export = 10 }
[curves.site]
case = "design"
outputs = ["output"]
vary = [{ name = "export", range = [0, 20], additive = true }, "weather=0.5:1.5"]
[corrections.corrected]
case = "test"
curves = ["site"]
"""


def axes(curves):
    return {curve.x.name: curve.x for curve in curves}


@pytest.fixture(scope="module")
def unit():
    return model_of(UNIT)


def test_the_model_adds_amounts_and_then_multiplies_by_factors():
    done = model_of(PRODUCT).solve("test").correction("corrected")
    assert done.by_model["output"] == approx(90)


def test_the_exhaust_pressure_is_read_at_the_turbine(unit):
    test = unit.solve("test", {"exhaust.p": "100 mbar", "condenser.p": "98 mbar"})
    assert [step.value for step in test.correction("corrected").steps] == approx([1] * 6)


def test_a_set_reads_the_condenser_if_the_user_names_that():
    model = model_of(UNIT.partition("[curves]")[0])
    found = axes(model.curves("design", ["condenser.p=80:120 mbar:3"], ready="ptc6-group2"))
    assert "condenser.p" in found and "exhaust.p" not in found


def test_small_errors_that_add_up_are_warned_of_everywhere(unit, tmp_path):
    changes = {"top.dca": "12 K"}
    changes |= {"low.dca": "9 K", "top.ttd": "3 K", "low.ttd": "3.7 K"}
    test = unit.solve("test", changes)
    done = test.correction("corrected")
    (warning,) = test.warnings
    assert "from the model's" in warning and done.warnings == (warning,)
    (path := tmp_path / "unit.toml").write_text(UNIT, "utf-8")
    options = [word for pair in changes.items() for word in ("--set", "=".join(pair))]
    printed = run("solve", path, "--case", "test", *options).out
    assert "from the model's" in " ".join(printed.split())


def test_the_models_check_repeats_no_warning():
    said = ["meter1: Re is 1,600,000, above 1e+06.", "meter2: Re is 2,000, below 5000."]
    done = Corrected({}, {}, (), model_warnings=(*said, "meter2: Re is 2,100, below 5000."))
    (left,) = ModelCheck().beside(done, ["meter1: Re is 1,500,000, above 1e+06."]).model_warnings
    assert left.startswith("meter2")


def test_a_bypassed_heater_is_named_as_an_outage_and_not_by_its_ttd(unit):
    warnings = unit.solve("test", {"low.in_service": 0}).warnings
    assert sum("low is out of service" in warning for warning in warnings) == 1
    assert not any("low.ttd" in warning for warning in warnings)


def test_the_moisture_is_read_at_the_throttle():
    model = model_of(WET)
    x = axes(model.curves("design", ready="ptc6-group2"))["throttle.x"]
    assert x.reference == approx(model.solve("design")["throttle.x"].m_as(""))


def test_group_1_curves_keep_the_throttle_and_reheater_steam_together():
    outputs = ["main.m", "heating.m"]
    curves = model_of(WET).curves(
        "design", ["msr.stage1.ttd=10:30 K:3"], ready="ptc6-group1", outputs=outputs
    )
    ratios = {c.output: c.shapes[0].ys for c in curves if c.x.name == "msr.stage1.ttd"}
    assert ratios["main.m"] == approx([1] * len(ratios["main.m"]))
    assert min(ratios["heating.m"]) < 0.99


def test_an_export_has_a_curve_for_its_pressure_and_one_for_its_flow_from_zero():
    found = axes(model_of(MILL).curves("design", ready="ptc46"))
    assert found["process.p"].reference == approx(4.5e5)
    assert found["process.m"].span[0] == 0
