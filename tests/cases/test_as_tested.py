"""What a later case takes from a test, and what the test cannot tell it."""

import pytest
from pytest import approx
from small_cycles import (
    cooled_engine,
    nuclear,
    off,
    piped,
    regenerative,
    reheat,
    simple,
    totals,
    without,
)
from support import example, example_text, plant_from, plant_in_si, small_plant, water

from heatbalance.errors import InputError


def with_reheater(header):
    """A wet cycle whose reheater takes main steam. The steam may pass a header."""
    components, streams, given = without(nuclear(), "boiler.thermal_power")
    components |= {"msr": "MoistureSeparatorReheater", "lp": {"type": "SteamTurbine", "wet": True}}
    components["generator"] = {"type": "Generator", "shaft": ["turbine", "lp"]}
    supply = "header" if header else "boiler"
    if header:
        components["header"], streams["steam"] = "Mixer", "boiler -> header"
    streams |= {"throttle": f"{supply} -> turbine", "heating": f"{supply} -> msr.steam1"}
    streams |= {"wet": "turbine -> msr", "hot": "msr -> lp", "exhaust": "lp -> condenser"}
    streams |= {"separated": "msr.drain -> condenser.shell", "back": "msr.drain1 -> heater.shell"}
    given |= {"wet.p": "6 bar", "msr.separator.carry_over": "0.5 %", "msr.stage1.ttd": "14 K"}
    return components, streams, given | {"lp.dry_efficiency": "88 %"}


@pytest.mark.parametrize("header", [False, True])
def test_group1_keeps_the_steam_to_the_turbine_and_the_reheater_when_a_leak_is_shut(header):
    components, streams, given = with_reheater(header)
    streams["leak"] = f"{'header' if header else 'boiler'} -> condenser.shell"
    given |= {"feedwater.m": "500 kg/s", "leak.m": "10 kg/s"}
    tight = {"group1": "design", "given": {"leak.m": "0 kg/s"}}
    found = small_plant(components, streams, given, tight=tight).solve("tight")
    assert found["throttle.m"] + found["heating.m"] == approx(490)


def two_loops(**cases):
    components, streams, given = with_reheater(header=True)
    components |= {"second": "SteamGenerator", "lake": "Sink", "tank": "Source"}
    streams |= {"feed2": "heater -> second", "steam2": "second -> header"}
    streams |= {"blown": "boiler.blowdown -> lake", "makeup": "tank -> condenser.makeup"}
    given |= {"feedwater.m": "260 kg/s", "feed2.m": "250 kg/s", "second.moisture": "0.25 %"}
    given |= {"blown.m": "5 kg/s", "makeup.p": "3 bar", "makeup.T": "20 °C"}
    return small_plant(components, streams, given, **cases)


def test_group1_keeps_the_steam_of_two_steam_generators():
    found = two_loops(shut={"group1": "design", "given": {"blown.m": "0 kg/s"}}).solve("shut")
    assert found["throttle.m"] + found["heating.m"] == approx(505)


def test_the_powers_of_all_loops_replace_the_load_and_the_shares():
    powers = {"boiler.thermal_power": "450 MW", "second.thermal_power": "480 MW"}
    found = two_loops(both=off(**powers)).solve("both")
    rise = found["steam2.h"] - found["feed2.h"]
    assert (found["boiler.duty"], found["feed2.m"] * rise) == approx((450e6, 480e6))


def test_a_case_after_group1_runs_the_machine_that_was_tested():
    """Group 1 moves the states along the line, and keeps a generator's loss in kW."""
    components, streams, given = regenerative()
    machine = small_plant(components, streams, given | {"generator.efficiency": "98 %"}).solve()
    cycle = {"heater.ttd": "3 K", "heater.dca": "6 K"}
    poor = off(**{"heater.ttd": "40 K", "throttle.m": "90 kg/s"})
    plant = small_plant(components, streams, given | {"generator.efficiency": "98 %"}, poor=poor)
    read = "throttle.m throttle.p throttle.T bleed.p bleed.h exhaust.p generator.power"
    read += " generator.electrical_loss pump.efficiency heater.ttd heater.dca"
    test = {name: plant.solve("poor")[name] for name in read.split()}
    cases = {"g1": {"group1": "design", "given": cycle}}
    cases["g2"] = off("g1", **cycle, **{"throttle.p": "100 bar"})
    corrected = plant_in_si(components, streams, test, **cases).solve("g2")
    assert totals(corrected) == approx(totals(machine), rel=1e-7)


@pytest.mark.parametrize("relation", ["off_design", "group1"])
@pytest.mark.parametrize("cooler", [{}, {"heater.dca": "6 K"}])
def test_a_bypassed_heater_tells_nothing_of_its_drain_cooler(relation, cooler):
    components, streams, given = without(regenerative(), "heater.ttd", "heater.dca")
    back = {relation: "test", "out_of_service": [], "given": {"heater.ttd": "3 K", **cooler}}
    readings = {name: value for name, value in given.items() if not name.startswith("heater")}
    test = {"given": readings, "out_of_service": ["heater"]}
    found = small_plant(components, streams, given, test=test, back=back).solve("back")
    assert found["heater.dca" if cooler else "heater.drain_subcooling"] == approx(6 * bool(cooler))


def test_a_valve_in_a_spray_line_takes_up_the_difference_and_the_tap_stays():
    components, streams, given = reheat()
    components["valve"] = "Valve"
    streams |= {"tapped": "pump.tap -> valve", "spray": "valve -> reheater"}
    found = small_plant(components, streams, given | {"spray.m": "2 kg/s"}).solve()
    assert found["tapped.p"] == approx((100e5 + 7e3) / 2)
    assert found["valve.pressure_loss"] == approx(1 - 30e5 / found["tapped.p"])


def test_a_reading_behind_a_pipe_replaces_the_default_state_of_a_supply():
    components = {"fuel": {"type": "GasFuel", "composition": {"methane": "100 %"}}, "away": "Sink"}
    entries = components, {"gas": "fuel -> away"}, {"gas.m": "1 kg/s", "gas.p": "32 bar"}
    found = small_plant(*piped(entries, "gas", True, {"gas.T": "40 °C"})).solve()
    assert (found["piped.p"], found["piped.T"]) == approx((32e5, 313.15))


def test_a_drain_that_has_no_way_out_is_named():
    components, streams, given = nuclear()
    components |= {"drain_pump": "Pump"}
    streams |= {"drain": "heater.drain -> drain_pump", "forward": "drain_pump -> boiler"}
    streams["leak"] = "boiler -> heater.shell"
    given |= {"drain_pump.efficiency": "70 %", "leak.m": "2 kg/s"}
    tripped = off() | {"out_of_service": ["drain_pump"]}
    with pytest.raises(InputError, match=r"shuts heater\.drain, and leaves no way out for leak"):
        small_plant(components, streams, given, tripped=tripped).solve("tripped")


@pytest.mark.parametrize("relation", ["off_design", "group1"])
def test_a_gland_condenser_takes_the_steam_that_it_is_sent(relation):
    components, streams, given = regenerative()
    components |= {"seals": "SealRegulator", "cooler": "FeedwaterHeater"}
    streams |= {"leak": "boiler -> seals", "spill": "seals.spill -> condenser.shell"}
    streams |= {"gland": "seals -> cooler.steam", "back": "cooler.drain -> condenser.shell"}
    streams |= {"cold": "pump -> cooler", "water": "cooler -> heater"}
    given |= {"seals.p": "1.2 bar", "leak.m": "1 kg/s", "gland.m": "0.3 kg/s"}
    winter = {relation: "design", "given": {"exhaust.p": "30 mbar"}}
    assert small_plant(components, streams, given, winter=winter).solve("winter")["gland.m"] == 0.3


def two_casings(governing="sliding"):
    components, streams, given = simple()
    components |= {"lp": {"type": "SteamTurbine", "governing": governing}, "crossover": "Pipe"}
    components["generator"] = {"type": "Generator", "shaft": ["turbine", "lp"]}
    streams |= {"cross": "turbine -> crossover", "over": "crossover -> lp"}
    streams |= {"exhaust": "lp -> condenser", "taken": "turbine -> condenser.shell"}
    given |= {"cross.p": "20 bar", "lp.stage1.efficiency": "88 %", "taken.m": "20 kg/s"}
    return components, streams, given | {"lp.valve_loss": "10 %"}


def test_group1_keeps_a_controlled_extraction_and_counts_its_throttling():
    """By hand: steam that is throttled to the bowl, and expands from there at 88 %."""
    more = {"group1": "design", "given": {"taken.m": "28 kg/s"}}
    plant = small_plant(*two_casings("throttle"), more=more)
    found = plant.solve("more")
    bowl = water(found["lp.bowl.p"], h=plant.solve("design")["cross.h"])
    expected = bowl.h - 0.88 * (bowl.h - water(7e3, s=bowl.s).h)
    assert found["cross.p"] == approx(20e5) and found["lp.valve_loss"] > 0.18
    assert expected - plant.solve("design")["exhaust.h"] > 12e3
    assert found["exhaust.h"] == approx(expected, abs=500)


def test_group1_keeps_the_pressures_at_the_turbine_whatever_the_pipework_loses():
    components, streams, given = nuclear()
    components |= {"second": "SteamGenerator", "a": "Pipe", "b": "Pipe", "duct": "Pipe"}
    components["header"] = "Mixer"
    streams |= {"a1": "boiler -> a", "a2": "a -> header", "b1": "second -> b", "b2": "b -> header"}
    streams |= {"throttle": "header -> turbine", "feed2": "heater -> second"}
    streams |= {"exhaust": "turbine -> duct", "ducted": "duct -> condenser"}
    given |= {"second.thermal_power": "900 MW", "second.moisture": "0.25 %"}
    losses = {f"{name}.pressure_loss": "4 %" for name in ("a", "b", "duct")}
    less = {"group1": "design", "given": dict.fromkeys(losses, "1 %")}
    found = small_plant(components, streams, given | losses, less=less).solve("less")
    assert (found["throttle.p"], found["exhaust.p"]) == approx((60e5, 7e3))


def test_a_case_after_group1_has_the_reheater_that_was_tested():
    components, streams, given = reheat()
    streams["spray"] = "pump -> reheater.spray"
    cases = {"g1": {"group1": "design", "given": {"spray.m": "0 kg/s"}}, "g2": off("g1")}
    plant = small_plant(components, streams, given | {"spray.m": "4 kg/s"}, **cases)
    assert plant.solve("g1")["reheater.pressure_loss"] > 0.09
    found = plant.solve("g2")
    assert (found["reheater.pressure_loss"], found["hot.T"]) == approx((0.07, 811.15))


def test_injection_returns_with_its_supply():
    components, streams, _ = cooled_engine(injected=True)
    given = {"ambient": {"p": "1 bar", "T": "30 °C", "relative_humidity": 0.3}, "air.m": "90 kg/s"}
    given |= {"cooler.effectiveness": 0.9, "hot_gas.T": "1200 °C", "turbine.efficiency": 0.88}
    given |= {"compressor": {"pressure_ratio": 18, "efficiency": 0.86}}
    given |= {"water": {"p": "40 bar", "T": "20 °C"}, "combustor.water_fuel_ratio": 0.8}
    cases = {"dry": off() | {"out_of_service": ["tank"]}}
    cases["wet"] = off("dry") | {"out_of_service": []}
    plant = small_plant(components, streams, given, **cases)
    assert totals(plant.solve("wet")) == approx(totals(plant.solve("design")))


def test_a_steam_flow_that_an_evaporator_makes_replaces_the_nearest_engines_load():
    plant = example("two-on-one")
    flow = 0.95 * plant.solve("design")["gt1_feedwater.m"]
    given = {"gt1_feedwater.m": f"{flow} kg/s"}
    found = plant.with_case("less", off(**given)).solve("less")
    assert found["gt1_control.demand"] < 0.99 and found["gt2_control.demand"] == 1


def test_a_string_of_zoned_heaters_that_never_ran_starts_from_its_defaults():
    components, streams, given = without(regenerative(), "heater.ttd", "heater.dca")
    components["heater"] = {"type": "FeedwaterHeater", "zones": 3}
    cycle = {"heater.ttd": "1 K", "heater.dca": "6 K"}
    cases = {"test": {"given": given, "out_of_service": ["heater"]}}
    cases["back"] = {"group1": "test", "out_of_service": [], "given": cycle}
    found = small_plant(components, streams, given, **cases).solve("back")
    assert found["heater.desuperheater.share"] == approx(0.85)


@pytest.mark.parametrize("relation", ["off_design", "group1"])
def test_an_ejector_condenser_keeps_its_steam(relation):
    components, streams, given = regenerative()
    components |= {"jet": "Valve", "cooler": "FeedwaterHeater"}
    streams |= {"motive": "boiler -> jet", "spent": "jet -> cooler.steam"}
    streams |= {"back": "cooler.drain -> condenser.shell"}
    streams |= {"cold": "pump -> cooler", "water": "cooler -> heater"}
    given |= {"spent.p": "1 bar", "motive.m": "0.2 kg/s"}
    winter = {relation: "design", "given": {"exhaust.p": "30 mbar"}}
    found = small_plant(components, streams, given, winter=winter).solve("winter")
    assert (found["motive.m"], found["cooler.p"]) == approx((0.2, 1e5))


def test_the_steam_flows_of_all_loops_replace_the_load_and_the_shares():
    found = two_loops(both=off(**{"steam.m": "230 kg/s", "steam2.m": "245 kg/s"})).solve("both")
    assert (found["feedwater.m"], found["feed2.m"]) == approx((235, 245))


@pytest.mark.parametrize("error", [0.999, 1.001])
def test_a_plant_still_slides_if_a_reading_puts_its_valve_loss_below_zero(error):
    plant = example("combined-cycle")
    design = plant.solve("design")
    open_valves = design["throttle.p"] * (1 - design["hp.valve_loss"])
    plant = plant.with_case("test", off(**{"throttle.p": f"{error * open_valves} Pa"}))
    found = plant.with_case("part", off("test", **{"control.demand": 0.8})).solve("part")
    assert found["hp.valve_loss"] == approx(plant.solve("test")["hp.valve_loss"])


def test_a_case_after_group1_has_the_heater_that_was_tested():
    group1 = {"group1": "design", "given": {"heater.line_loss": "20 %"}}
    plant = small_plant(*regenerative(), group1=group1, later=off("group1"))
    tested, corrected, later = map(plant.solve, ("design", "group1", "later"))
    assert corrected["heater.ua"] != approx(tested["heater.ua"], rel=1e-3)
    assert later["heater.ua"] == approx(tested["heater.ua"])


@pytest.mark.parametrize(
    ("ttd", "fed", "is_kept", "is_noted"),
    [(3, None, False, False), (60, None, False, True), (3, True, True, False)],
)
def test_a_heater_that_may_be_a_gland_condenser_is_told_by_its_option(ttd, fed, is_kept, is_noted):
    components, streams, given = regenerative()
    components["heater"] = {"type": "FeedwaterHeater"} | ({"fed": fed} if fed else {})
    part = off(**{"throttle.m": "95 kg/s", "heater.dca": "6 K"})
    plant = small_plant(components, streams, given | {"heater.ttd": f"{ttd} K"}, part=part)
    found = plant.solve("part")
    assert (found["bleed.m"] == approx(plant.solve("design")["bleed.m"])) is is_kept
    assert any("fed = true" in note for note in found.notes) is is_noted


def with_coil(flow, **values):
    """A coil, drawn as a pipe, takes extraction steam and drains to the condenser."""
    components, streams, given = regenerative()
    streams |= {"tap": "turbine.extraction1 -> coil", "spent": "coil -> condenser.shell"}
    return components | {"coil": "Pipe"}, streams, given | {"tap.m": f"{flow} kg/s"} | values


def test_a_coil_that_never_ran_is_said_to_take_no_heat():
    plant = small_plant(*with_coil(0), winter=off(**{"tap.m": "2 kg/s"}), summer=off())
    assert any("coil had no flow in design" in note for note in plant.solve("winter").notes)
    assert not any("coil" in note for note in plant.solve("summer").notes)


def test_the_duty_of_a_steam_coil_sets_its_flow():
    plant = small_plant(
        *with_coil(2, **{"spent.T": "100 °C"}), winter=off(**{"coil.heat_loss": "9 MW"})
    )
    found = plant.solve("winter")
    drained = water(found["spent.p"], T=373.15).h
    assert found["tap.m"] == approx(9e6 / (found["tap.h"] - drained))


def test_a_heaters_duty_and_outlet_temperature_together_set_its_water_flow():
    given = {"heater.duty": "45 MW", "feedwater.T": "160 °C"}
    found = small_plant(*regenerative(), both=off(**given)).solve("both")
    assert found["feedwater.m"] == approx(45e6 / (found["feedwater.h"] - found["water.h"]))


def test_a_throttle_temperature_that_drifts_behind_its_line_is_noted():
    entries = piped(simple(), "throttle", True, {"line.pressure_loss": "8 %"})
    plant = small_plant(*entries, half=off(**{"throttle.m": "50 kg/s"}), same=off())
    assert any("so throttle.T goes from 538" in note for note in plant.solve("half").notes)
    assert not any("throttle.T" in note for note in plant.solve("same").notes)


def test_a_reheater_whose_steam_line_is_shut_is_bypassed():
    entries = piped(with_reheater(header=True), "heating", True, {"feedwater.m": "500 kg/s"})
    by_line, by_name = ({"out_of_service": [name]} | off() for name in ("line", "msr.stage1"))
    plant = small_plant(*entries, by_line=by_line, by_name=by_name)
    assert totals(plant.solve("by_line")) == approx(totals(plant.solve("by_name")))


def test_an_economiser_that_is_out_of_service_heats_nothing():
    dry = '[cases.dry]\noff_design = "design"\nout_of_service = ["ip_economiser"]\n'
    found = plant_from(example_text("combined-cycle") + dry).solve("dry")
    assert found["ip_economiser.gas_outlet.h"] == approx(found["ip_economiser.gas_inlet.h"])
    assert found["ip_economiser.outlet.h"] == approx(found["ip_economiser.inlet.h"])


def test_a_surplus_reading_is_blamed_on_what_it_measures():
    entries = with_coil(2, **{"spent.T": "100 °C", "coil.enthalpy_loss": "2500 kJ/kg"})
    with pytest.raises(InputError, match="too many") as refusal:
        small_plant(*entries).solve()
    likeliest = str(refusal.value).partition("determine each other")[0]
    assert "spent.T" in likeliest and "coil.enthalpy_loss" in likeliest


@pytest.mark.parametrize("outage", [[], ["heater"]])
def test_a_drain_that_leaves_the_plant_follows_what_enters_the_shell(outage):
    components, streams, given = regenerative()
    components |= {"mill": "Source", "tank": "Source", "lake": "Sink"}
    streams |= {"returned": "mill -> heater.shell", "drain": "heater.drain -> lake"}
    streams["makeup"] = "tank -> condenser.makeup"
    given |= {"returned.m": "2 kg/s", "returned.p": "20 bar", "returned.T": "150 °C"}
    given |= {"makeup.p": "3 bar", "makeup.T": "20 °C"}
    part = off(**{"throttle.m": "90 kg/s"}) | {"out_of_service": outage}
    found = small_plant(components, streams, given, part=part).solve("part")
    assert found["drain.m"] - found["bleed.m"] == approx(2)


@pytest.mark.parametrize("flow", [0, 2])
def test_the_state_behind_a_coil_replaces_its_heat_loss_and_not_the_turbines_efficiency(flow):
    duty = {"coil.heat_loss": "5 MW"} if flow else {}
    winter = off(**{"tap.m": "2 kg/s", "spent.T": "100 °C"})
    found = small_plant(*with_coil(flow, **duty), winter=winter).solve("winter")
    assert (found["turbine.stage1.efficiency"], found["spent.T"]) == approx((0.87, 373.15))


def test_a_feed_pressure_in_group1_leaves_the_throttle_pressure_as_tested():
    components, streams, given = regenerative()
    group1 = {"group1": "design", "given": {"water.p": "120 bar"}}
    plant = small_plant(components, streams, given | {"boiler.pressure_loss": "9 %"}, group1=group1)
    found = plant.solve("group1")
    assert (found["throttle.p"], found["boiler.pressure_loss"]) == approx((100e5, 1 / 6))


@pytest.mark.parametrize(("T", "warns"), [(538, False), (545, True)])
def test_group1_warns_of_a_throttle_temperature_that_is_not_the_tests(T, warns):
    group1 = {"group1": "design", "given": {"throttle.T": f"{T} °C"}}
    found = small_plant(*regenerative(), group1=group1).solve("group1")
    assert any("correct them in Group 2" in warning for warning in found.warnings) is warns


def test_a_zoned_heater_that_never_ran_is_sized_by_the_case_that_starts_it():
    components, streams, given = regenerative()
    components["heater"] = {"type": "FeedwaterHeater", "zones": 3}
    readings = {name: value for name, value in given.items() if not name.startswith("heater")}
    test = {"given": readings, "out_of_service": ["heater"]}
    back = off("test", **{"heater.ttd": "1 K", "heater.dca": "6 K"}) | {"out_of_service": []}
    found = small_plant(components, streams, given, test=test, back=back).solve("back")
    assert found["heater.drain_cooler.design_flow"] == approx(found["drain.m"])
    assert found["heater.desuperheater.share"] == approx(0.85)


def test_a_case_says_that_the_one_before_has_a_warning():
    given = {"throttle.T": "545 °C"}
    cases = {"group1": {"group1": "design", "given": given}, "later": off("group1")}
    notes = small_plant(*regenerative(), **cases).solve("later").notes
    assert any("It takes values from group1" in note for note in notes)


def test_a_heater_whose_drain_flashed_while_it_was_bypassed_cools_it_again():
    components, streams, given = with_reheater(header=True)
    given["feedwater.m"] = "500 kg/s"
    heater = {name: value for name, value in given.items() if name.startswith("heater")}
    readings = {name: value for name, value in given.items() if name not in heater}
    test = {"given": readings, "out_of_service": ["heater"]}
    back = off("test", **heater) | {"out_of_service": []}
    found = small_plant(components, streams, given, test=test, back=back).solve("back")
    assert found["drain.x"] <= 0 < found["bleed.m"] and found["heater.dca"] == approx(6)


def test_a_case_after_group1_has_the_gland_that_was_tested():
    components, streams, given = regenerative()
    streams["gland"] = "turbine.gland1 -> condenser.shell"
    components["lp"], streams["cross"] = "SteamTurbine", "turbine -> lp"
    components["generator"] = {"type": "Generator", "shaft": ["turbine", "lp"]}
    streams["exhaust"] = "lp -> condenser"
    given |= {"gland.m": "1 kg/s", "cross.p": "3 bar", "lp.efficiency": "85 %"}
    group1 = {"group1": "design", "given": {"heater.ttd": "60 K"}}
    plant = small_plant(components, streams, given, group1=group1, later=off("group1"))
    name = "turbine.gland1.leakage_coefficient"
    tested, corrected, later = (plant.solve(c)[name] for c in ("design", "group1", "later"))
    assert later == approx(tested) and corrected != approx(tested, rel=0.01)
