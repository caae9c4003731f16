"""Strings, pumps and shells side by side keep their shares off design."""

import pytest
from pytest import approx
from small_cycles import off, simple, totals
from support import small_plant

from heatbalance import InputError

HALF = off(throttle={"m": "50 kg/s"})


def strings(**values):
    """Two strings of two heaters. String b takes 40 % of the water."""
    components, streams, given = simple(extractions=2)
    del streams["feedwater"]
    given |= {"turbine.extraction1.p": "20 bar", "turbine.extraction2.p": "5 bar"}
    given |= {"turbine.stage2.efficiency": "85 %", "turbine.stage3.efficiency": "85 %"}
    for s in "ab":
        components |= {f"{s}1": "FeedwaterHeater", f"{s}2": "FeedwaterHeater"}
        streams |= {
            f"steam_{s}1": f"turbine.extraction2 -> {s}1.steam",
            f"steam_{s}2": f"turbine.extraction1 -> {s}2.steam",
            f"in_{s}": f"pump -> {s}1",
            f"between_{s}": f"{s}1 -> {s}2",
            f"out_{s}": f"{s}2 -> boiler",
            f"drain_{s}2": f"{s}2.drain -> {s}1.shell",
            f"drain_{s}1": f"{s}1.drain -> condenser.shell",
        }
        given |= {f"{s}1.ttd": "3 K", f"{s}2.ttd": "3 K"}
    return components, streams, given | {"in_b.m": "40 kg/s"} | values


@pytest.mark.parametrize("heaters", [["a2", "b2"], ["a1", "b1", "a2", "b2"]])
def test_strings_may_be_given_losses_that_agree(heaters):
    losses = {f"{name}.pressure_loss": "1 %" for name in heaters}
    half = small_plant(*strings(**losses), half=HALF).solve("half")
    assert half["in_a.p"] == approx(half["throttle.p"] / 0.99 ** (len(heaters) // 2))
    assert half["in_b.m"] == approx(20)


def test_a_shut_bypass_in_one_string_leaves_the_shares():
    components, streams, given = strings(**{"bypass.m": "0 kg/s"})
    half = small_plant(components, streams | {"bypass": "pump -> b2"}, given, half=HALF).solve(
        "half"
    )
    assert [half["in_a.m"], half["in_b.m"]] == approx([30, 20])


def test_a_drain_that_divides_between_two_shells_keeps_its_shares():
    components, streams, given = strings(**{"crossing.m": "1 kg/s"})
    plant = small_plant(
        components, streams | {"crossing": "a2.drain -> b1.shell"}, given, half=HALF
    )
    shares = [b["crossing.m"] / b["drain_a2.m"] for b in map(plant.solve, ("design", "half"))]
    assert shares[1] == approx(shares[0])


def test_pumps_that_leak_keep_their_shares():
    components, streams, given = simple()
    components["other"] = "Pump"
    streams |= {"other_suction": "condenser -> other", "other_feed": "other -> boiler"}
    for pump in ("pump", "other"):
        streams[f"{pump}_leak"] = f"{pump}.leak1 -> condenser.shell"
        given |= {f"{pump}_leak.m": "0.1 kg/s", f"{pump}.efficiency": "80 %"}
    plant = small_plant(components, streams, given | {"other_feed.m": "40 kg/s"}, half=HALF)
    half = plant.solve("half")
    assert half["other_suction.m"] / half["hotwell.m"] == approx(40.1 / 60.1)


def test_a_shut_valve_round_a_pump_changes_nothing():
    components, streams, given = simple()
    plain = small_plant(components, streams, given, half=HALF)
    streams |= {"bypass": "condenser -> valve", "bypassed": "valve -> boiler"}
    given |= {"bypass.m": "0 kg/s"}
    plant = small_plant(components | {"valve": "Valve"}, streams, given, half=HALF)
    assert totals(plant.solve("half")) == approx(totals(plain.solve("half")))


def test_a_string_that_returns_to_service_takes_its_share_again():
    shut = off(in_b={"m": "0 kg/s"}) | {"out_of_service": ["b1", "b2"]}
    plant = small_plant(*strings(), shut=shut, back=off("shut") | {"out_of_service": []})
    assert plant.solve("shut")["in_a.m"] == approx(100)
    assert plant.solve("back")["in_b.m"] == approx(40)
    assert totals(plant.solve("back")) == approx(totals(plant.solve("design")))


def test_a_fork_within_one_string_keeps_all_the_shares():
    components, streams, given = strings(**{"twin.ttd": "3 K", "in_twin.m": "15 kg/s"})
    streams |= {"in_twin": "b1 -> twin", "out_twin": "twin -> boiler"}
    streams |= {
        "steam_twin": "turbine.extraction1 -> twin.steam",
        "drain": "twin.drain -> b1.shell",
    }
    half = small_plant(components | {"twin": "FeedwaterHeater"}, streams, given, half=HALF)
    flows = [half.solve("half")[f"{name}.m"] for name in ("in_a", "between_b", "in_twin")]
    assert flows == approx([30, 12.5, 7.5])


def two_turbines(to_a=50, bleed_a=7):
    """Both feed one heater."""
    components, streams, given = simple()
    del streams["exhaust"]
    components["heater"] = "FeedwaterHeater"
    streams |= {"water": "pump -> heater", "feedwater": "heater -> boiler"}
    streams["drain"] = "heater.drain -> condenser.shell"
    given = {name: value for name, value in given.items() if not name.startswith("exhaust")}
    given |= {"to_a.p": "10 bar", "bleed_a.p": "2 bar", "condenser.p": "60 mbar"}
    given |= {"to_a.m": f"{to_a} kg/s", "bleed_a.m": f"{bleed_a} kg/s", "heater.ttd": "3 K"}
    for s in "ab":
        components[s] = {"type": "SteamTurbine", "extractions": 1}
        streams |= {f"to_{s}": f"turbine -> {s}", f"from_{s}": f"{s} -> condenser"}
        streams[f"bleed_{s}"] = f"{s}.extraction1 -> heater.steam"
        given |= {f"{s}.stage1.efficiency": "90 %", f"{s}.stage2.efficiency": "86 %"}
    components["generator"] = {"type": "Generator", "shaft": ["turbine", "a", "b"]}
    return components, streams, given


@pytest.mark.parametrize(("to_a", "bleed_a"), [(50, 7), (51, 9), (49, 2), (45, 7)])
def test_two_turbines_on_one_extraction_line_keep_the_throttle_flow(to_a, bleed_a):
    """Whichever of them is the larger, at its inlet or at its exhaust."""
    plant = small_plant(*two_turbines(to_a, bleed_a), fouled=off(heater={"ttd": "10 K"}), half=HALF)
    assert plant.solve("fouled")["throttle.m"] == approx(100)
    assert plant.solve("half")["to_a.m"] == approx(to_a / 2)


def test_a_heater_that_two_turbines_feed_shuts_both_lines():
    components, streams, given = two_turbines()
    out = off() | {"out_of_service": ["heater"]}
    with pytest.raises(InputError, match="Draw a Pipe or a Valve in each"):
        small_plant(components, streams, given, out=out).solve("out")
    for s in "ab":
        components[f"pipe_{s}"] = "Pipe"
        streams[f"bleed_{s}"] = f"{s}.extraction1 -> pipe_{s}"
        streams[f"piped_{s}"] = f"pipe_{s} -> heater.steam"
    solved = small_plant(components, streams, given, out=out).solve("out")
    assert [solved[f"{name}.m"] for name in ("bleed_a", "bleed_b")] == [0, 0]
    assert solved["from_a.m"] + solved["from_b.m"] == approx(100)
    assert not solved.warnings


@pytest.mark.parametrize("change", [{}, {"throttle.m": "70 kg/s"}, {"second.efficiency": "70 %"}])
def test_an_equation_that_splits_steam_between_turbines_only_sizes_them(change):
    components, streams, given = simple()
    components |= {"first": "SteamTurbine", "second": "SteamTurbine"}
    components["generator"] = {"type": "Generator", "shaft": ["turbine", "first", "second"]}
    streams |= {"a": "turbine -> first", "b": "turbine -> second"}
    streams |= {"exhaust": "first -> condenser", "other": "second -> condenser"}
    given |= {"a.p": "10 bar", "first.efficiency": "85 %", "second.efficiency": "85 %"}
    design = {"given": given, "equations": {"split": "a.m = 1.5 * b.m"}}
    plant = small_plant(components, streams, given, design=design, later=off(**change))
    found, flow = plant.solve("later"), 70 if "throttle.m" in change else 100
    assert (found["a.m"], found["b.m"]) == approx((0.6 * flow, 0.4 * flow))
    assert any("itself: equation split" in note for note in found.notes)


def recirculating(**cases):
    """Water is heated by steam, and some is pumped back to warm the exchanger's inlet."""
    components = {"tank": "Source", "feed": "Pump", "tee": "Pipe", "back": "Pump", "user": "Sink"}
    components |= {"heater": "FeedwaterHeater", "main": "Source", "drain": "Sink"}
    streams = {"cold": "tank -> feed", "fed": "feed -> tee", "warm": "tee -> heater"}
    streams |= {"hot": "heater -> user", "loop": "heater -> back", "returned": "back -> tee"}
    streams |= {"steam": "main -> heater.steam", "condensed": "heater.drain -> drain"}
    given = {"cold": {"m": "100 kg/s", "p": "1 bar", "T": "30 °C"}, "fed.p": "10 bar"}
    given |= {"warm.T": "50 °C", "steam": {"p": "5 bar", "T": "200 °C"}}
    given |= {"heater": {"ttd": "5 K", "pressure_loss": "5 %"}}
    given |= {"feed.efficiency": "80 %", "back.efficiency": "80 %"}
    return small_plant(components, streams, given, **cases)


def test_a_temperature_behind_a_recirculation_moves_its_flow_and_not_a_pumps_efficiency():
    found = recirculating(warmer=off(**{"warm.T": "55 °C"})).solve("warmer")
    share = (found["warm.h"] - found["fed.h"]) / (found["returned.h"] - found["warm.h"])
    assert (found["feed.efficiency"], found["loop.m"]) == approx((0.8, 100 * share))


def test_an_efficiency_that_a_given_value_moves_far_draws_a_warning():
    found = recirculating(hot=off(**{"fed.T": "31 °C"})).solve("hot")
    assert any("fed.T replaces feed.efficiency, which goes from 80 %" in w for w in found.warnings)


def test_an_equation_between_strings_still_holds_beside_one_that_only_sized():
    components, streams, given = simple()
    components |= {"first": "SteamTurbine", "second": "SteamTurbine", "other_pump": "Pump"}
    components["generator"] = {"type": "Generator", "shaft": ["turbine", "first", "second"]}
    streams |= {"a": "turbine -> first", "b": "turbine -> second"}
    streams |= {"exhaust": "first -> condenser", "other": "second -> condenser"}
    streams |= {"suction": "condenser -> other_pump", "pumped": "other_pump -> boiler"}
    given |= {"a.p": "10 bar", "first.efficiency": "85 %", "other_pump.efficiency": "60 %"}
    equations = {"pumps": "hotwell.m = suction.m", "steam": "a.m = b.m"}
    equations["alike"] = "second.efficiency = first.efficiency"
    cases = {"design": {"given": given, "equations": equations}}
    for name, relation in (("later", "off_design"), ("corrected", "group1")):
        cases[name] = {relation: "design", "given": {"throttle.m": "80 kg/s"}}
        found = small_plant(components, streams, given, **cases).solve(name)
        assert (found["suction.m"], found["b.m"]) == approx((40, 40))


def test_an_extraction_that_joins_an_hrsgs_steam_is_no_bypass_of_the_turbine():
    components = {"gas": {"type": "FlueGas", "composition": {"N2": "80 %", "O2": "20 %"}}}
    components |= {"drum": "Evaporator", "stack": "Sink", "main": "Source", "user": "Sink"}
    components |= {"hp": "SteamTurbine", "lp": "SteamTurbine", "header": "Pipe"}
    components |= {"condenser": "Condenser", "pump": "Pump"}
    streams = {"hot": "gas -> drum.gas_inlet", "cold": "drum.gas_outlet -> stack"}
    streams |= {"live": "main -> hp", "cross": "hp -> lp", "exhaust": "lp -> condenser"}
    streams |= {"hotwell": "condenser -> pump", "feed": "pump -> drum", "raised": "drum -> header"}
    streams |= {"extraction": "hp -> header", "process": "header -> user"}
    assert not small_plant(components, streams, {}).flowsheet.wiring.forks.bypasses
