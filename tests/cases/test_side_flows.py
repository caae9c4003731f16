"""A derived case keeps a side flow, and never a flow that only passes on what others decide."""

import pytest
from pytest import approx
from small_cycles import off, regenerative, simple
from support import example_text, plant_from, small_plant

from heatbalance.errors import SolveError

HALF = off(**{"throttle.m": "50 kg/s"})


@pytest.mark.parametrize("relation", ["off_design", "group1"])
def test_hotwells_that_cascade_leave_the_load_with_the_throttle(relation):
    components, streams, given = regenerative()
    components |= {"first": "Condenser", "second": "Condenser"}
    streams |= {"exhaust": "turbine -> first", "middle": "turbine.parallel1 -> second"}
    streams |= {"last": "turbine.parallel2 -> condenser", "over": "first -> second.shell"}
    streams["onward"] = "second -> condenser.shell"
    given |= {"middle.p": "80 mbar", "last.p": "90 mbar"}
    fouled = {relation: "design", "given": {"heater.ttd": "13 K"}}
    found = small_plant(components, streams, given, fouled=fouled).solve("fouled")
    assert found["throttle.m"] == approx(100)
    assert not any("needs a pump" in warning for warning in found.warnings)


def bypassed(flow, **cases):
    components, streams, given = regenerative()
    streams |= {"around": "pump -> valve", "back": "valve -> boiler"}
    given |= {"around.m": f"{flow} kg/s", "heater.pressure_loss": "2 %"}
    return small_plant(components | {"valve": "Valve"}, streams, given, **cases)


def test_a_bypass_that_carries_most_of_the_flow_keeps_its_share():
    assert bypassed(75, half=HALF).solve("half")["around.m"] == approx(37.5)


def test_a_small_bypass_keeps_its_flow_and_says_so():
    found = bypassed(5, half=HALF).solve("half")
    assert found["around.m"] == approx(5)
    assert any("Nothing else sets" in note and "around.m" in note for note in found.notes)


def test_the_load_and_a_heaters_flow_together_set_its_bypass():
    both = off(**{"throttle.m": "80 kg/s", "water.m": "60 kg/s"})
    assert bypassed(5, both=both).solve("both")["around.m"] == approx(20)


def test_a_plain_valve_beside_resistances_takes_up_the_difference():
    components, streams, given = simple()
    del streams["feedwater"]
    for name, kind in (("a", "Pipe"), ("b", "Pipe"), ("c", "Valve")):
        components[name] = {"type": kind, "loss_follows_flow": kind == "Pipe"}
        streams |= {f"to_{name}": f"pump -> {name}", f"from_{name}": f"{name} -> boiler"}
    given |= {"to_a.m": "45 kg/s", "to_c.m": "10 kg/s", "a.pressure_drop": "4 bar"}
    plant = small_plant(components, streams, given, half=HALF)
    half, full = plant.solve("half"), plant.solve("design")
    assert half["a.pressure_drop"] == approx(1e5 * half["to_a.v"] / full["to_a.v"], rel=1e-4)


def with_recovery(flow, **cases):
    """An exchanger cools the boiler's blowdown with condensate."""
    components, streams, given = simple()
    streams |= {"water": "pump -> cooler.cold_inlet", "feedwater": "cooler.cold_outlet -> boiler"}
    streams["blown"] = "boiler.blowdown -> cooler.hot_inlet"
    streams["cooled"] = "cooler.hot_outlet -> condenser.shell"
    given |= {"blown.m": f"{flow} kg/s", "cooler.cold_end": "12 K"}
    return small_plant(components | {"cooler": "HeatExchanger"}, streams, given, **cases)


def test_an_exchanger_without_flow_in_the_test_has_the_size_of_the_design():
    test = {"like": "design", "given": {"blown.m": "0 kg/s"}}
    plant = with_recovery(2, test=test, restored=off("test", **{"blown.m": "2 kg/s"}))
    assert plant.solve("restored")["cooler.cold_end"] == approx(12)


def test_an_exchanger_that_never_had_a_flow_draws_a_warning():
    plant = with_recovery(0, restored=off(**{"blown.m": "2 kg/s"}), same=off())
    assert any("it passes no heat" in warning for warning in plant.solve("restored").warnings)
    assert not any("it passes no heat" in warning for warning in plant.solve("same").warnings)


def sprayed(cooler):
    """A cold test of the combined cycle, whose steam reads so much `cooler` with the spray shut."""
    cold = '\n[cases.cold]\noff_design = "design"\ngiven = { ambient.T = "-10 °C"%s }\n'
    text = example_text("combined-cycle")
    found = plant_from(text + cold % "").solve("cold")
    assert found["hp_attemperator.spray_share"] == approx(0, abs=1e-9)
    reading = f', hp_superheater2.outlet.T = "{found["hp_superheater2.outlet.T"] - cooler} K"'
    return plant_from(text + cold % reading + '[cases.later]\noff_design = "cold"\n')


def test_a_trickle_of_spray_from_two_thermometers_leaves_the_limit_as_it_was():
    plant = sprayed(0.1)
    assert plant.solve("later")["hp_attemperator.limit"] == approx(
        plant.solve("design")["hp_attemperator.limit"]
    )


def test_a_temperature_that_a_shut_spray_cannot_reach_names_the_spray():
    with pytest.raises(SolveError, match="hp_attemperator: its spray is shut"):
        sprayed(-1).solve("cold")


def test_water_taken_from_a_circuit_is_kept_though_it_exceeds_the_feed_of_the_drum():
    tap = '[streams]\ntapped = "ip_economiser -> cooler"\nback = "cooler -> condenser.shell"\n'
    text = example_text("combined-cycle").replace("[streams]\n", tap)
    text = text.replace("[components]\n", '[components]\ncooler = "Pipe"\n')
    given = '[cases.design.given]\ntapped.m = "14 kg/s"\ncooler.enthalpy_loss = "500 kJ/kg"\n'
    plant = plant_from(text.replace("[cases.design.given]\n", given))
    assert plant.solve("design")["ip_water.m"] < 14
    assert plant.solve("part_load")["tapped.m"] == approx(14)


def test_a_small_flow_with_a_pump_of_its_own_is_kept():
    components, streams, given = simple()
    streams |= {"drives": "condenser -> second", "purge": "second -> boiler"}
    given |= {"purge.m": "0.3 kg/s", "second.efficiency": "60 %"}
    plant = small_plant(components | {"second": "Pump"}, streams, given, half=HALF)
    assert plant.solve("half")["purge.m"] == approx(0.3)


def test_a_fuel_that_is_only_warmed_adds_nothing_to_a_boilers_heat_input():
    components, streams, given = simple()
    components |= {"fuel": {"type": "GasFuel", "composition": {"methane": "100 %"}}}
    components |= {"line": "Pipe", "burners": "Sink"}
    streams |= {"gas": "fuel -> line", "burnt": "line -> burners"}
    given |= {"gas.m": "6 kg/s", "gas.p": "5 bar", "gas.T": "15 °C"}
    found = small_plant(components, streams, given).solve()
    assert found["plant.heat_input"] == approx(found["boiler.duty"])


def test_a_turbine_behind_an_exchanger_does_not_take_the_load():
    components, streams, given = simple()
    components |= {"reheater": "HeatExchanger", "lp": "SteamTurbine"}
    components["generator"] = {"type": "Generator", "shaft": ["turbine", "lp"]}
    streams |= {"cold": "turbine -> reheater.cold_inlet", "hot": "reheater.cold_outlet -> lp"}
    streams |= {"live": "boiler -> reheater.hot_inlet", "exhaust": "lp -> condenser"}
    streams |= {"spent": "reheater.hot_outlet -> condenser.shell"}
    streams |= {"leak": "turbine -> condenser.shell"}
    given |= {"cold.p": "5 bar", "hot.T": "250 °C", "live.m": "30 kg/s", "leak.m": "5 kg/s"}
    tight = off(**{"leak.m": "0 kg/s"})
    plant = small_plant(components, streams, given | {"lp.efficiency": "88 %"}, tight=tight)
    assert plant.solve("tight")["throttle.m"] == approx(100)


def test_the_note_on_a_flow_that_returns_names_the_case_in_which_it_ran():
    shut = off() | {"out_of_service": ["valve"]}
    found = bypassed(5, shut=shut, back=off("shut") | {"out_of_service": []}).solve("back")
    assert any("stay as in design: around.m" in note for note in found.notes)
