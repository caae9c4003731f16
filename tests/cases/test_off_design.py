"""What the shorthands keep, in plants of less usual shapes."""

import tomllib

import pytest
from pytest import approx
from small_cycles import off, regenerative
from support import example, example_text, plant_from, small_plant

from heatbalance import InputError, SolveError

MILL = """
format = 1
[components]
supply = "Source"
hp = { type = "SteamTurbine", governing = "throttle" }
lp = { type = "SteamTurbine", governing = "throttle" }
generator = { type = "Generator", shaft = ["hp", "lp"] }
mill = "Sink"
[streams]
throttle = "supply -> hp"
medium = "hp -> mill"
crossover = "hp -> lp"
low = "lp -> mill"
[cases.design.given]
throttle = { p = "60 bar", T = "440 °C" }
hp = { valve_loss = "15 %", efficiency = "74 %" }
lp = { valve_loss = "15 %", efficiency = "72 %" }
medium = { m = "15 kg/s", p = "13 bar" }
low = { m = "22 kg/s", p = "4.5 bar" }
[cases.other]
off_design = "design"
"""
TWO_SECTIONS = """
format = 1
[components]
supply = { type = "ProcessGas", composition = { methane = "90 %", ethane = "10 %" } }
meter = "Orifice"
lp = { type = "Compressor", impeller_diameter = "450 mm" }
cooler = "HeatExchanger"
hp = { type = "Compressor", impeller_diameter = "400 mm" }
pipeline = "Sink"
river = "Source"
outfall = "Sink"
[streams]
run = "supply -> meter"
suction = "meter -> lp"
hot = "lp -> cooler.hot_inlet"
cooled = "cooler.hot_outlet -> hp"
discharge = "hp -> pipeline"
water = "river -> cooler.cold_inlet"
warmed = "cooler.cold_outlet -> outfall"
[cases.test.given]
run = { p = "15 bar", T = "32 °C" }
suction.p = "14.8 bar"
meter = { pipe_diameter = "380 mm", bore = "230 mm", differential = "370 mbar" }
hot = { p = "35 bar", T = "112 °C" }
cooled = { p = "34.5 bar", T = "43 °C" }
discharge = { p = "76 bar", T = "119 °C" }
water = { p = "4 bar", T = "27 °C" }
warmed.T = "38 °C"
lp.speed = "10800 rpm"
hp.speed = "10800 rpm"
[cases.other]
off_design = "test"
"""


def test_a_flow_that_follows_from_steam_demands_goes_on_following_them():
    plant = plant_from(MILL)
    assert plant.solve("other")["plant.power"] == approx(plant.solve("design")["plant.power"])
    less = plant.solve("other", {"medium.m": "10 kg/s"})
    assert (less["throttle.m"], less.origin("throttle.m")) == (approx(32), "solved")


def test_a_crossover_temperature_replaces_the_efficiency_of_the_section_before_it():
    plant = plant_from(MILL + 'free = ["throttle.m"]')
    design, warmer = plant.solve("design"), plant.solve("other", {"medium.T": "315 °C"})
    assert warmer["lp.stage1.efficiency"] == design["lp.stage1.efficiency"]
    assert warmer["hp.stage1.efficiency"] < design["hp.stage1.efficiency"]
    with pytest.raises(InputError, match="one value too many"):
        plant.solve("other", {"plant.power": "9 MW"})


def test_a_note_says_that_a_given_power_is_not_kept():
    cases = example("reheat").document["cases"]
    cases["by_heat"] = {"like": "design", "free": ["throttle.m"]}
    cases["by_heat"]["given"] = {"boiler.duty": "1000 MW"}
    cases["other"] = {"off_design": "by_heat"}
    plant = example("reheat", cases=cases)
    assert "It keeps throttle.m of by_heat, not boiler.duty." in plant.solve("other").notes
    assert plant.solve("other", {"boiler.duty": "1000 MW"}).notes == ()


def test_an_intercooled_machine_keeps_its_test_point_and_its_cooling_water():
    plant = plant_from(TWO_SECTIONS)
    test, same = plant.solve("test"), plant.solve("other")
    for name in ("discharge.p", "cooled.T", "hp.power", "water.m"):
        assert same[name] == approx(test[name])
    faster = plant.solve("other", {"lp.speed": "11000 rpm"})
    assert faster["water.m"] == test["water.m"] and faster["cooled.p"] > test["cooled.p"]


@pytest.mark.slow
def test_group_1_of_a_wet_turbine_needs_no_splitter_for_the_reheaters_steam():
    text = example_text("ptc6-nuclear")
    for old, new in (
        ('header = "Splitter"\n', ""),
        ('main_steam = "steam_generator -> header"\n', ""),
        ('"header -> ', '"steam_generator -> '),
        ('"main_steam.m * main_steam.h', '"(throttle.m + reheat_steam2.m) * throttle.h'),
        ("main_steam", "throttle"),
    ):
        text = text.replace(old, new)
    assert "header" not in tomllib.loads(text)["components"]
    worse = {"msr.stage2.ttd": "40 °F"}
    with_one, without = (
        p.solve("group1", worse) for p in (example("ptc6-nuclear"), plant_from(text))
    )
    assert without["plant.power"] == approx(with_one["plant.power"], rel=1e-9)


@pytest.mark.slow
def test_superheated_steam_that_is_far_from_the_blade_path_draws_a_warning():
    plant = example("ptc6-nuclear")
    hotter = plant.solve("test", {"extraction3.h": plant.solve("test")["extraction3.h"] + 50e3})
    assert any("differs from the blade path's" in warning for warning in hotter.warnings)
    assert not any("blade path" in warning for warning in plant.solve("test").warnings)


def test_a_barometer_that_contradicts_the_ambient_draws_a_warning():
    plant = example("gas-turbine", barometer="1013 mbar")
    assert plant.solve("design").warnings == ()
    (warning,) = plant.solve("design", {"ambient.p": "900 mbar"}).warnings
    assert "count from the model's barometer of 1013 mbar" in warning


def test_a_reconciled_case_with_several_stage_pressures_accepts_perfect_readings():
    """The pressures all go with the flow, so they cannot stand in for the temperatures."""
    less = {"off_design": "design", "given": {"throttle.m": "370 kg/s"}}
    truth = example("reheat").with_case("less", less).solve("less")
    readings = {f"{n}.T": f"{truth[f'{n}.T']!r} K ± 1 K" for n in ("throttle", "hot_reheat")}
    for stream in ("cold_reheat", "bleed6", "crossover", "bleed4"):
        readings[f"{stream}.p"] = f"{truth[f'{stream}.p']!r} Pa ± 0.5 %"
    readings["feedwater.m"] = f"{truth['feedwater.m']!r} kg/s ± 0.5 %"
    case = {"off_design": "design", "reconcile": True, "given": readings}
    found = example("reheat").with_case("checked", case).solve("checked")
    assert found["plant.power"] == approx(truth["plant.power"], rel=1e-6)
    assert not found.warnings


def test_a_failure_names_the_hardware_that_a_value_replaced():
    plant = small_plant(*regenerative(), impossible=off(feedwater={"T": "530 °C"}))
    with pytest.raises(SolveError, match=r"does not hold heater\.ua"):
        plant.solve("impossible")
