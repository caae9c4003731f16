"""What differs between a steam test and its reference is corrected once, or named with its size.

The test is the very machine of case design, so the right result is that case's.
"""

import re

import pytest
from pytest import approx
from reports.reading import parsed, words
from small_cycles import TURBINE_WITH_MSR, joined, two_heaters
from support import model_of, run

import heatbalance as hb

UNIT = joined(
    """
format = 1
[components]
boiler = "Boiler"
hp = { type = "SteamTurbine", flow_law = "w/sqrt(p/v)" }
cold_pipe = "Pipe"
station = "Attemperator"
reheater = "Reheater"
lp = { type = "SteamTurbine", extractions = 2 }
generator = { type = "Generator", shaft = ["hp", "lp"] }
[streams]
throttle = "boiler -> hp"
cold_reheat = "hp -> cold_pipe"
piped = "cold_pipe -> station"
sprayed = "station -> reheater"
spray = "pump -> station.spray"
hot_reheat = "reheater -> lp"
exhaust = "lp -> condenser"
[cases.design.given]
throttle = { m = "100 kg/s", p = "120 bar", T = "538 °C" }
cold_reheat.p = "40 bar"
cold_pipe.pressure_loss = "2 %"
reheater.pressure_loss = "5 %"
spray.m = "0 kg/s"
hot_reheat.T = "538 °C"
exhaust.p = "70 mbar"
hp.efficiency = "86 %"
lp = { stage1.efficiency = "88 %", stage2.efficiency = "88 %", stage3.efficiency = "85 %" }
low = { ttd = "3 K", dca = "6 K", line_loss = "5 %" }
top = { ttd = "3 K", dca = "6 K" }
[cases.test]
off_design = "design"
given = { spray.m = "0 kg/s", low.ttd = "3 K", low.dca = "6 K", top.ttd = "3 K", top.dca = "6 K" }
[curves]
g1 = { case = "design", ready = "ptc6-group1" }
g2 = { case = "design", ready = "ptc6-group2" }
[corrections.corrected]
case = "test"
curves = ["g1", "g2"]
""",
    two_heaters("lp"),
)

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def unit():
    return model_of(UNIT)


def error(model, test, name):
    """Of a corrected result, in per cent."""
    return 100 * (test[f"corrected.{name}"] / model.solve("design")[name] - 1).m_as("")


def worth(test, words):
    (warning,) = (warning for warning in test.warnings if words in warning)
    return float(re.search(r"worth (?:roughly )?(\S+) %", warning)[1])


def by_model(model, test):
    right = model.solve("design")["plant.heat_rate"].to_base_units().m
    return test.correction("corrected").by_model["plant.heat_rate"] / right


def test_the_reheater_loss_runs_from_turbine_to_turbine(unit):
    assert unit.solve("design")["reheater.system_loss"].m_as("") == approx(1 - 0.98 * 0.95)


def test_a_spray_through_an_attemperator_has_a_curve_and_stays_shut_along_the_others(unit):
    assert "Reheat spray" in {curve.name for curve in unit.curves("g1")}
    for curve in unit.curves("g2", outputs=["spray.m"]):
        assert curve.shapes[0].ys == approx([0] * len(curve.shapes[0].ys), abs=1e-9)
    test = unit.solve("test", {"spray.m": "3 kg/s"})
    assert abs(error(unit, test, "plant.heat_rate")) < 0.02
    assert test.warnings == ()


@pytest.mark.parametrize(
    "change", [{"low.line_loss": "30 %"}, {"cold_pipe.enthalpy_loss": "15 kJ/kg"}]
)
def test_hardware_of_the_cycle_is_a_condition(unit, change):
    test = unit.solve("test", change)
    largest = max(abs(error(unit, test, f"plant.{name}")) for name in ("power", "heat_rate"))
    assert worth(test, next(iter(change))) == approx(largest, rel=0.25)
    assert by_model(unit, test) == approx(1, abs=1e-6)


def test_the_turbine_itself_is_no_condition(unit):
    test = unit.solve("test", {"lp.stage2.efficiency": "85 %"})
    assert test.warnings == test.correction("corrected").uncorrected == ()


HEATED = UNIT.replace('curves = ["g1", "g2"]', 'curves = ["g2"]').replace(
    ', low.ttd = "3 K", low.dca = "6 K", top.ttd = "3 K", top.dca = "6 K"', ""
)
EXPORTING = (
    HEATED.replace("[streams]", 'prv = "Valve"\nhost = "Sink"\ntank = "Source"\n[streams]')
    .replace("[cases.design.given]", "[cases.design.given]\nsold = { m = '4 kg/s', p = '9 bar' }")
    .replace("[cases.design.given]", "[cases.design.given]\nmakeup = { p = '2 bar', T = '20 °C' }")
    .replace("[streams]", "[streams]\nexport = 'lp.extraction1 -> prv'\nsold = 'prv -> host'")
    .replace("[streams]", "[streams]\nmakeup = 'tank -> condenser.makeup'")
)


def test_an_outage_is_named_with_its_size(tmp_path):
    model = model_of(EXPORTING)
    test = model.solve("test", {"prv.in_service": 0})
    largest = max(abs(error(model, test, f"plant.{name}")) for name in ("power", "heat_rate"))
    assert "prv is out of service in the test" in test.warnings[0] and "%" not in test.warnings[0]
    assert worth(test, "No curve corrects sold.m") == approx(largest, rel=0.04)
    assert by_model(model, test) == approx(1, abs=1e-6)
    (path := tmp_path / "unit.toml").write_text(EXPORTING + 'skip = ["prv"]', "utf-8")
    printed = run("solve", path, "--case", "test", "--set", "prv.in_service=0").out
    assert "left uncorrected" in printed and "prv is out" not in printed


def test_what_runs_only_in_the_test_counts_at_its_tested_setting():
    shut = '[cases.shut]\noff_design = "design"\nout_of_service = ["prv"]\n[cases.test]'
    text = EXPORTING.replace("[cases.test]", shut)
    model = model_of(text.replace('g2 = { case = "design"', 'g2 = { case = "shut"'))
    done = model.solve("test", {"sold.m": "8 kg/s"}).correction("corrected")
    assert done.by_model["plant.power"] == approx(model.solve("shut")["plant.power"].m_as("W"))


def test_another_split_between_parallel_heaters_is_named(tmp_path):
    streams = """join = "Mixer"
    twin = "FeedwaterHeater"
    [streams]
    beside = "low -> twin"
    twin_steam = "lp.extraction1 -> twin.steam"
    twin_drain = "twin.drain -> low.shell"
    hot = "top -> join"
    less_hot = "twin -> join"
    """
    given = "[cases.design.given]\nbeside.m = '50 kg/s'\ntwin = { ttd = '30 K', dca = '6 K' }"
    text = HEATED.replace("[streams]", streams).replace("top -> boiler", "join -> boiler")
    model = model_of(text := text.replace("[cases.design.given]", given))
    test = model.solve("test", {"beside.m": "80 kg/s", "twin.ttd": "30 K", "top.ttd": "3 K"})
    assert worth(test, "warm.share") == approx(error(model, test, "plant.power"), rel=0.05)
    assert by_model(model, test) == approx(1, abs=1e-6)
    (path := tmp_path / "unit.toml").write_text(text + 'skip = ["warm.share"]', "utf-8")
    printed = run("solve", path, "--case", "test", "--set", "beside.m=60 kg/s").out
    assert "warm.share " in printed and "warm.share, that path" not in printed
    outage = model.solve("test", {"twin.in_service": 0})
    assert outage.correction("corrected").by_model


GOVERNED = UNIT.replace('"w/sqrt(p/v)"', '"w/sqrt(p/v)", governing = "throttle"').replace(
    'hp.efficiency = "86 %"', 'hp = { efficiency = "86 %", valve_loss = "4 %" }'
)


def test_the_model_checks_at_the_valve_opening_of_the_test():
    """So it sees that the exhaust pressure matters more at part load than the curves say."""
    model = model_of(GOVERNED.replace('["g1", "g2"]', '["g2"]'))
    right = model.solve("test", {"throttle.m": "80 kg/s"})
    opening = {"hp.valve_loss": right["hp.valve_loss"], "throttle.p": "124 bar"}
    test = model.solve("test", opening | {"exhaust.p": "110 mbar"})
    done = test.correction("corrected")
    assert done.by_model["plant.power"] == approx(right["plant.power"].m_as("W"), rel=1e-5)
    assert any("accounts for" in warning for warning in test.warnings)


def test_a_set_names_the_valves_that_move_to_keep_an_extraction_pressure():
    text = UNIT.replace("extractions = 2", 'extractions = 2, governing = "throttle"')
    text = text.replace("lp = { stage1", 'lp = { valve_loss = "15 %", stage1')
    curves = model_of(text.partition("[corrections")[0]).curves("g2", outputs=["lp.valve_loss"])
    assert "The valves of lp move" in curves.holds
    assert len(set(next(iter(curves)).shapes[0].ys)) > 1


def test_a_drain_that_joins_the_feedwater_does_not_hide_the_top_heater():
    streams = """separator = "MoistureSeparatorReheater"
    drain_pump = "Pump"
    join = "Mixer"
    [streams]
    wet = "hp -> separator"
    dried = "separator -> lp"
    drained = "separator.drain -> drain_pump"
    forward = "drain_pump -> join"
    heating = "boiler -> separator.steam1"
    heating_drain = "separator.drain1 -> top.shell"
    joined = "join -> top"
    """
    text = UNIT.partition("[cases.test]")[0].replace("[streams]", streams)
    text = re.sub(r"(?m)^(cold_|station|reheater|piped|spray|hot_).*\n", "", text)
    text = text.replace("low -> top", "low -> join").replace("120 bar", "60 bar")
    text = text.replace("538 °C", "280 °C").replace("15 bar", "6 bar")
    text += 'wet.p = "10 bar"\nseparator.stage1.ttd = "15 K"\ndrain_pump.efficiency = "75 %"'
    text += '\nseparator.separator.carry_over = "1 %"'
    curves = model_of(text).curves("design", ready="ptc6-group1")
    assert [c.x.name for c in curves if c.name == "Top heater TTD"] == ["top.ttd"] * 2


def test_a_report_has_the_notes_on_its_curves_and_reads_them_in_its_units(tmp_path):
    (path := tmp_path / "unit.toml").write_text(UNIT, "utf-8")
    page = tmp_path / "unit.html"
    changes = ("--set", "throttle.T=540 °C", "--set", "low.line_loss=9 %")
    run("solve", path, "--case", "test", *changes, "--units", "us", "--report", page)
    report = parsed(page.read_text("utf-8"))
    assert "There is no curve for auxiliary extraction" in words(report)
    rows = [[words(cell) for cell in row] for row in report.iter("tr")]
    assert ["Throttle temperature", "divide", "°F", "1,004.0"] in [row[:4] for row in rows]
    # The steps from design to test show each value under its title in words.
    assert ["1,000", "1,004", "°F"] in [row[1:4] for row in rows]


SOLD = """
[[corrections.corrected.curve]]
output = "plant.power"
apply = "add"
unit = "MW"
x = { name = "sold.m", unit = "kg/s", reference = 4 }
points = [[LOWEST, -4], [4, 0]]
[[corrections.corrected.curve]]
output = "plant.power"
apply = "add"
unit = "MW"
x = { name = "sold.p", unit = "bar", reference = 9 }
points = [[5, -1], [9, 0]]
"""


def test_the_pressure_of_a_shut_line_is_not_corrected_and_its_flow_must_be_on_the_curve():
    text, shut = EXPORTING.replace('curves = ["g2"]', ""), {"prv.in_service": 0}
    test = model_of(text + SOLD.replace("LOWEST", "0")).solve("test", shut)
    assert (test["corrected.plant.power"] - test["plant.power"]).m_as("MW") == approx(-4)
    assert [step.value for step in test.correction("corrected").steps] == approx([-4e6, 0])
    with pytest.raises(hb.InputError, match=r"sold\.m of 0 kg/s is outside curve"):
        model_of(text + SOLD.replace("LOWEST", "2")).solve("test", shut)


def test_an_unchoked_first_stage_is_named_with_its_size():
    model = model_of(UNIT.replace(', flow_law = "w/sqrt(p/v)"', ""))
    test = model.solve("test", {"spray.m": "3 kg/s"})
    assert worth(test, "√(p/v)") == approx(abs(error(model, test, "plant.power")), rel=0.15)


def test_a_specified_generator_loss_follows_the_tested_one_to_another_load():
    text = UNIT.partition("[curves]")[0] + '[ptc6]\nthrottle = "throttle"'
    losses = "generator.electrical_loss = '1500 kW'\nptc6.specified_loss = '1600 kW'\n"
    model = model_of(text.replace("[cases.test]", losses + "[cases.test]"))
    half = model.solve("test", {"throttle.m": "50 kg/s"})
    assert (half["plant.power"] - half["ptc6.output"]).m_as("kW") == approx(100)
    given = model.solve("test", {"ptc6.specified_loss": "1550 kW"})
    assert (given["plant.power"] - given["ptc6.output"]).m_as("kW") == approx(50)


def test_group_1_curves_beside_a_set_at_constant_reactor_power():
    text = UNIT.replace('"Boiler"', '"SteamGenerator"').replace(
        "ptc6-group2", "ptc6-group2-reactor"
    )
    text = text.replace('"w/sqrt(p/v)"', '"w/sqrt(p/v)", governing = "throttle"')
    text = text.replace(
        'hp.efficiency = "86 %"', 'hp = { efficiency = "86 %", valve_loss = "8 %" }'
    )
    model = model_of(text)
    rated = model.solve("design")["boiler.thermal_power"]
    changes = {"top.ttd": "7 K", "boiler.thermal_power": rated}
    test = model.solve("test", changes)
    heat = (1 + error(model, test, "plant.power") / 100) * (
        1 + error(model, test, "plant.heat_rate") / 100
    )
    (warning,) = test.warnings
    size = re.search(r"reactor power that differs from the test's by roughly (\S+) %", warning)[1]
    assert float(size) == approx(100 * abs(heat - 1), rel=0.25)
    scaled = model_of(text + re.search(r"results\.output = .*\"", warning)[0]).solve(
        "test", changes
    )
    right = model.solve("design")["plant.power"]
    assert abs(scaled["corrected.output"] / right - 1) < 0.3 * abs(heat - 1)
    assert scaled.warnings == ()


def test_the_size_of_an_outage_is_that_at_the_load_of_the_test():
    model, load = model_of(EXPORTING + "extrapolate = true"), {"throttle.m": "80 kg/s"}
    test, right = model.solve("test", load | {"prv.in_service": 0}), model.solve("test", load)
    results = ("plant.power", "plant.heat_rate")
    gain = max(100 * abs(test[name] / right[name] - 1).m_as("") for name in results)
    assert worth(test, "No curve corrects sold.m") == approx(gain, rel=0.02)


def test_an_extraction_through_a_coil_has_one_curve():
    text = UNIT.partition("[cases.test]")[0].replace(
        "[streams]",
        "coil = 'Pipe'\n[streams]\nbled = 'lp.extraction2 -> coil'\n"
        "back = 'coil -> condenser.shell'",
    )
    for loss in ("2200 kJ/kg", "10 kJ/kg"):
        given = f"bled.m = '2 kg/s'\ncoil.enthalpy_loss = '{loss}'"
        curves = model_of(text + given).curves("design", ready="ptc6-group1")
        assert len({c.name for c in curves if c.name.startswith("Auxiliary extraction")}) == 1


def test_own_curves_name_the_hardware_of_the_cycle_that_counts_as_under_test(tmp_path):
    text = HEATED.replace('ready = "ptc6-group2"', 'vary = ["throttle.T=520:550 °C"]')
    model = model_of(text)
    assert model.solve("test").correction("corrected").notes == ()
    test = model.solve("test", {"top.ttd": "15 K"})
    largest = max(abs(error(model, test, f"plant.{name}")) for name in ("power", "heat_rate"))
    (note,) = test.correction("corrected").notes
    assert float(re.search(r": top\S* \((\S+) %\)\. To", note)[1]) == approx(largest, abs=0.01)
    (path := tmp_path / "unit.toml").write_text(text, "utf-8")
    assert "under test" in run("solve", path, "--case", "test", "--set", "top.ttd=15 K").out


WET = joined(
    TURBINE_WITH_MSR,
    """
[components]
hp = { type = "SteamTurbine", flow_law = "w/sqrt(p/v)" }
lp = "SteamTurbine"
[streams]
main = "reactor -> hp"
heating = "reactor -> msr.steam1"
vented = "msr.vent1 -> condenser.shell"
[cases.design.given]
main.m = "100 kg/s"
main.p = "60 bar"
STATE
hp.efficiency = "85 %"
lp.efficiency = "85 %"
msr.stage1.scavenging = "2 %"
[cases.test]
off_design = "design"
[curves]
g2 = { case = "design", ready = "ptc6-group2" }
[corrections.corrected]
case = "test"
curves = ["g2"]
""",
)


@pytest.mark.parametrize(
    ("state", "tested"),
    [
        ('reactor.moisture = "0.1 %"', {"main.T": "285 °C"}),
        ('main.T = "282 °C"', {"reactor.moisture": "3 %"}),
    ],
)
def test_a_state_beyond_the_saturation_line_is_named(state, tested):
    model = model_of(WET.replace("STATE", state) + "extrapolate = true")
    test = model.solve("test", tested)
    largest = max(abs(error(model, test, f"plant.{name}")) for name in ("power", "heat_rate"))
    assert worth(test, "main.h is beyond") == approx(largest, abs=0.02)
    assert any("only from the saturation line" in warning for warning in test.warnings)
    assert by_model(model, test) == approx(1, abs=1e-6)


def test_a_separator_reheater_is_under_test_but_its_scavenging_is_a_condition():
    model = model_of(WET.replace("STATE", 'reactor.moisture = "0.1 %"'))
    test = model.solve("test", {"msr.stage1.scavenging": "8 %"})
    assert any("msr.stage1.scavenging" in warning for warning in test.warnings)
    assert by_model(model, test) == approx(1, abs=1e-6)
    test = model.solve("test", {"msr.stage1.pressure_loss": "5 %"})
    largest = max(abs(error(model, test, f"plant.{name}")) for name in ("power", "heat_rate"))
    (note,) = test.correction("corrected").notes
    assert float(re.search(r"msr\S* \((\S+) %", note)[1]) == approx(largest, abs=0.01)
    assert test.warnings == ()
