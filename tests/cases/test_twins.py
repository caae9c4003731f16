"""Like equipment side by side changes together, and boilers keep their shares of the feedwater."""

import pytest
from pytest import approx
from small_cycles import nuclear, off, simple, without
from support import small_plant, water


def loops(names="ab", **cases):
    """Steam generators whose steam lines have resistances. The first makes the wettest steam."""
    components, streams, given = without(nuclear(), "boiler.thermal_power", "boiler.moisture")
    del components["boiler"], streams["feedwater"]
    components |= {"header": "Mixer", "lead": "Pipe"}
    streams |= {"main": "header -> lead", "throttle": "lead -> turbine"}
    for place, name in enumerate(names):
        components[name] = "SteamGenerator"
        components[f"{name}_line"] = {"type": "Pipe", "loss_follows_flow": True}
        streams[f"{name}_feed"] = f"heater -> {name}"
        streams[f"{name}_steam"] = f"{name} -> {name}_line"
        streams[f"{name}_out"] = f"{name}_line -> header"
        given |= {f"{name}.thermal_power": "500 MW", f"{name}.moisture": f"{0.4 - place / 10} %"}
        given |= {f"{name}_line.pressure_drop": "1 bar", f"{name}.pressure_loss": "5 %"}
    return small_plant(components, streams, given, **cases)


def gap(found):
    return found["a_steam.h"] - found["b_steam.h"]


def test_loop_powers_and_a_throttle_moisture_move_both_loops_alike():
    given = {"a.thermal_power": "520 MW", "b.thermal_power": "470 MW", "throttle.x": "99.2 %"}
    plant = loops(tilted=off(**given))
    found = plant.solve("tilted")
    assert found["a_feed.m"] * (found["a_steam.h"] - found["a_feed.h"]) == approx(520e6)
    assert gap(found) == approx(gap(plant.solve("design")))
    assert found["a_line.resistance"] == approx(plant.solve("design")["a_line.resistance"])
    assert found["b_line.resistance"] == approx(plant.solve("design")["b_line.resistance"])
    assert any("change together" in note for note in found.notes)


def test_the_loops_that_run_move_alike_while_one_has_stopped():
    case = off(**{"throttle.x": "99.2 %", "throttle.m": "450 kg/s"}) | {"out_of_service": ["c"]}
    plant = loops("cab", short=case)
    assert gap(plant.solve("short")) == approx(gap(plant.solve("design")))


@pytest.mark.parametrize(
    "given",
    [
        {"lead.pressure_loss": "3 %", "lead.enthalpy_loss": "2 kJ/kg"},
        {"a_line.pressure_drop": "2 bar", "b_line.pressure_drop": "2 bar"},
    ],
)
def test_group1_keeps_the_throttle_enthalpy_by_changing_every_loop(given):
    plant = loops(group1={"group1": "design", "given": given})
    found, tested = plant.solve("group1"), plant.solve("design")
    assert (found["throttle.h"], gap(found)) == approx((tested["throttle.h"], gap(tested)))


def test_group1_leaves_the_other_loop_as_tested_if_it_is_given_the_moisture_of_one():
    plant = loops(group1={"group1": "design", "given": {"b.moisture": "1 %"}})
    assert plant.solve("group1")["a_steam.h"] == approx(plant.solve("design")["a_steam.h"])


def test_group1_takes_the_moistures_of_all_loops():
    given = {"a.moisture": "1 %", "b.moisture": "2 %"}
    found = loops(group1={"group1": "design", "given": given}).solve("group1")
    assert found["b_steam.h"] == approx(water(found["b_steam.p"], x=0.98).h)


def test_an_equation_that_likens_two_efficiencies_only_sizes_them():
    components, streams, given = without(simple(extractions=1), "turbine.stage1.efficiency")
    components["process"], streams["bleed"] = "Sink", "turbine.extraction1 -> process"
    components["tank"], streams["makeup"] = "Source", "tank -> condenser.makeup"
    given |= {"bleed.p": "10 bar", "bleed.m": "5 kg/s", "makeup.p": "3 bar", "makeup.T": "20 °C"}
    alike = {"alike": "turbine.stage1.efficiency = turbine.stage2.efficiency"}
    test = {"given": given | {"generator.power": "110 MW"}, "equations": alike}
    worn = off("test", **{"turbine.stage2.efficiency": "70 %"})
    plant = small_plant(components, streams, {}, test=test, worn=worn)
    name = "turbine.stage1.efficiency"
    assert plant.solve("worn")[name] == approx(plant.solve("test")[name])


def test_blowdowns_that_join_ahead_of_a_reducing_valve_have_the_drums_pressure():
    components, streams, given = nuclear()
    components |= {"second": "SteamGenerator", "valve": "Valve", "tank": "MoistureSeparator"}
    streams |= {"feed2": "heater -> second", "steam2": "second -> header"}
    streams |= {"steam": "boiler -> header", "throttle": "header -> turbine"}
    streams |= {"one": "boiler.blowdown -> valve", "other": "second.blowdown -> valve"}
    streams |= {"flashed": "valve -> tank", "vapour": "tank -> heater.shell"}
    streams["rest"] = "tank.drain -> condenser.shell"
    given |= {"second.thermal_power": "1000 MW", "second.moisture": "0.25 %"}
    given |= {
        "one.m": "2 kg/s",
        "other.m": "2 kg/s",
        "flashed.p": "12 bar",
        "tank.carry_over": "0 %",
    }
    higher = off(**{"throttle.p": "63 bar"})
    found = small_plant(components | {"header": "Mixer"}, streams, given, higher=higher).solve(
        "higher"
    )
    assert (found["valve.inlet.p"], found["flashed.p"]) == approx((63e5, 12e5))
