"""Valves, efficiency laws and exhausts. Expected values are worked out here with iapws."""

from math import sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from support import small_plant, water

import heatbalance as hb

LIVE = {"m": "250 kg/s", "p": "166 bar", "T": "538 °C"}
START = water(166e5, T=811.15)
LIBRARY = {"exhaust_loss_curve": "3600 rpm, 30 in"}


def turbine(given, live=LIVE, streams=None, cases=None, **options):
    components = {"supply": "Source", "t": {"type": "SteamTurbine", **options}, "out": "Sink"}
    components["load"] = {"type": "Load", "shaft": ["t"]}
    streams = {"live": "supply -> t", "exhaust": "t -> out", **(streams or {})}
    cases = {"other": {"off_design": "design"}, **(cases or {})}
    return small_plant(components, streams, {"live": live, **given}, **cases)


def at_load(plant, share, **more):
    return plant.solve("other", {"live.m": 250 * share, "exhaust.p": 40e5 * share, **more})


def same(one, other):
    names = [name for name in one.values if name in other.values]
    assert len(names) > 30
    assert {n: other[n] for n in names} == approx({n: one[n] for n in names}, rel=1e-7, abs=1e-5)


def expanded(start, p, efficiency):
    return water(p, h=start.h - efficiency * (start.h - water(p, s=start.s).h))


HP = {"exhaust.p": "40 bar", "t.efficiency": "86 %"}
STAGED = {**HP, "t.governing_stage.end.p": "125 bar", "t.valve_loss": "3 %"}
LP_STEAM = {"m": "100 kg/s", "p": "8 bar", "T": "330 °C"}
BLEED = {"bleed": "t.extraction1 -> out"}
LP = {"bleed": {"m": "8 kg/s", "p": "0.6 bar"}, "exhaust.p": "60 mbar"}
AREA = {"t.exhaust.annulus_area": "8 m²"}
TWO_ENDS = {
    "given": {
        **LP,
        "exhaust.p": "50 mbar",
        "warm.p": "80 mbar",
        "t": {"exhaust.annulus_area": "4 m²", "parallel1.exhaust.annulus_area": "4 m²"},
    },
    "live": LP_STEAM,
    "streams": {**BLEED, "warm": "t.parallel1 -> out"},
    "extractions": 1,
    **LIBRARY,
}


def with_given(arguments, **more):
    return arguments | {"given": arguments["given"] | more}


SCHEDULE = {"t.schedule": {"sliding_opening": "75 %", "lowest_pressure": "90 bar"}}
LP_OF = {"live": LP_STEAM, "streams": BLEED, "extractions": 1}
MACHINES = {
    "sequential": {"given": STAGED, "valves": 4, "governing": "sequential"},
    "sliding": {"given": STAGED, "valves": ["50 %", "30 %", "20 %"]},
    "throttled stage": {"given": STAGED, "valves": 4, "governing": "throttle"},
    "hybrid": {"given": STAGED | SCHEDULE, "valves": 4, "governing": "hybrid"},
    "hybrid throttle": {"given": HP | SCHEDULE, "governing": "hybrid"},
    "no stage": {"given": HP, "governing": "sequential"},
    "SCC HP": {"given": HP, "efficiency_law": "SCC HP", "governing": "sequential"},
    "SCC IP": {"given": {"exhaust.p": "40 bar"}, "efficiency_law": "SCC IP"},
    "SCC reheat": {"given": LP | AREA, "efficiency_law": "SCC reheat", **LP_OF, **LIBRARY},
    "velocity": {"given": HP, "efficiency_law": "velocity ratio"},
    "wet velocity": {
        "given": LP | {"t.dry_efficiency": 0.9},
        "efficiency_law": "velocity ratio",
        "wet": True,
        **LP_OF,
    },
    "end points": {
        "given": LP | {"t.elep": "2370 kJ/kg", "t.ueep": "2400 kJ/kg"},
        "line": "PTC 6",
        **LP_OF,
    },
    "two ends": with_given(TWO_ENDS, **{"t.efficiency": 0.89}) | {"line": "SCC"},
    "two SCC ends": TWO_ENDS | {"efficiency_law": "SCC reheat"},
    "two wet ends": with_given(TWO_ENDS, **{"t.dry_efficiency": 0.9}) | {"wet": True},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", MACHINES)
def test_a_derived_case_that_changes_nothing_gives_its_parent_and_the_way_back_does_too(name):
    cases = {
        "corrected": {"group1": "design"},
        "less": {"off_design": "corrected", "given": {"live.m": "90 kg/s"}},
        "back": {"off_design": "less"},
    }
    plant = turbine(**MACHINES[name], cases=cases)
    design = plant.solve("design")
    assert not design.warnings
    same(design, plant.solve("other"))
    same(design, plant.solve("corrected"))
    same(design, plant.solve("back", {"live.m": design["live.m"]}))
    less = plant.solve("less")
    assert plant.solve("other", {"plant.power": less["t.power"]})["live.m"] == approx(90)


def test_the_efficiency_peaks_at_each_valve_point_and_sags_between():
    plant = turbine(**MACHINES["sequential"])

    def efficiency(opening):
        first = plant.solve("other", {"t.valve_opening": opening, "exhaust.p": 40e5 * opening})
        assert first["t.governing_stage.valves_open"] == approx(4 * opening)
        return first["t.efficiency"]

    points = [efficiency(opening) for opening in (1, 0.75, 0.5)]
    assert points == sorted(points, reverse=True)
    assert efficiency(0.875) < np.mean(points[:2]) - 0.005
    assert efficiency(0.625) < np.mean(points[1:]) - 0.005
    throttled = at_load(turbine(**MACHINES["throttled stage"]), 0.5)
    assert throttled["t.efficiency"] < points[2] - 0.1
    assert "wide open" in at_load(plant, 1.02).warnings[0]


def test_a_governing_stage_is_calibrated_by_any_wording_of_its_end():
    given = {**STAGED, "t.governing_stage.efficiency": "72 %"}
    by_efficiency = turbine(given, valves=4, governing="sequential")
    T = expanded(water(166e5 * 0.97, h=START.h), 125e5, 0.72).T
    assert by_efficiency.solve("design")["t.governing_stage.end.T"] == approx(T)
    given = {**STAGED, "t.governing_stage.end.T": f"{T} K"}
    same(
        at_load(by_efficiency, 0.6), at_load(turbine(given, valves=4, governing="sequential"), 0.6)
    )


def test_a_test_at_part_load_calibrates_the_same_governing_stage():
    built = turbine(**MACHINES["sequential"])
    test = at_load(built, 0.6)
    given = {name: test[name] for name in ("t.efficiency", "t.valve_opening", "t.valve_loss")}
    given |= {
        "exhaust.p": "24 bar",
        "t.governing_stage.end.p": f"{test['t.governing_stage.end.p']} Pa",
    }
    tested = turbine(given, LIVE | {"m": "150 kg/s"}, valves=4, governing="sequential")
    assert "blade_speed" in tested.solve("design").warnings[0]
    speed = {"design:t.governing_stage.blade_speed": test["t.governing_stage.blade_speed"]}
    same(built.solve("design"), at_load(tested, 1, **speed))


def test_the_load_can_be_set_by_the_first_stage_pressure_and_sliding_keeps_the_valves():
    for name in ("sequential", "sliding", "hybrid"):
        plant = turbine(**MACHINES[name])
        part = at_load(plant, 0.7)
        change = {"t.governing_stage.end.p": part["t.governing_stage.end.p"], "exhaust.p": 28e5}
        assert plant.solve("other", change)["live.m"] == approx(175)
    plant = turbine(
        **MACHINES["sliding"], cases={"held": {"off_design": "design", "free": ["t.valve_opening"]}}
    )
    assert at_load(plant, 0.7)["t.valve_opening"] == 1
    held = plant.solve("held", {"live.m": 175, "live.p": 166e5})
    assert (held["t.valve_opening"] < 0.7, held["t.valve_loss"]) == (True, approx(0.03))


@pytest.mark.parametrize("name", ["hybrid", "hybrid throttle"])
def test_hybrid_control_closes_slides_and_closes_again(name):
    plant = turbine(**MACHINES[name])
    high, middle, low = (at_load(plant, share) for share in (0.9, 0.6, 0.3))
    assert (high["live.p"], low["live.p"]) == approx((166e5, 90e5))
    assert 90e5 < middle["live.p"] < 166e5
    assert high["t.valve_opening"] > 0.75 == approx(middle["t.valve_opening"])
    assert low["t.valve_opening"] < 0.75
    assert at_load(plant, 0.6, **{"live.p": 140e5})["t.valve_opening"] < 0.75


def test_the_valves_cannot_lose_less_than_their_least():
    given = {**HP, "t.least_valve_loss": "3 %", "t.valve_opening": "95 %"}
    plant = turbine(given, governing="throttle", flow_law="w/p")
    assert plant.solve("design")["t.valve_loss"] == approx(1 - 0.97 * 0.95)
    assert plant.solve("other", {"t.valve_opening": 1})["live.m"] == approx(250 / 0.95)
    assert "wide open" in at_load(plant, 1.06).warnings[0]


@pytest.mark.parametrize("name", ["throttled stage", "sequential", "no stage", "SCC HP"])
def test_packing_leakage_falls_with_the_load_and_a_large_stem_leak_draws_a_warning(name):
    machine = with_given(MACHINES[name], **{"leak.m": "7 kg/s"})
    half = at_load(turbine(**machine, streams={"leak": "t.inlet_gland1 -> out"}), 0.5)
    assert half["leak.m"] == approx(3.5, rel=0.01)
    assert ["no loss for partial admission" in said for said in half.warnings] == [True] * (
        name == "no stage"
    )
    half = at_load(turbine(**machine, streams={"leak": "t.stem1 -> out"}), 0.5)
    assert half["leak.m"] == approx(7)
    assert any("inlet_gland" in said for said in half.warnings)


def test_a_packing_constant_is_in_the_trades_units():
    plant = turbine(
        {**HP, "t.stem1.packing_constant": 56},
        streams={"leak": "t.stem1 -> out"},
        governing="throttle",
    )
    psia, cubic_feet = START.p / 6894.757, START.v * 16.018463
    expected = 56 * sqrt(psia / cubic_feet) * 0.45359237 / 3600
    assert plant.solve("design")["leak.m"] == approx(expected, 1e-6)
    assert plant.solve("other", {"t.stem1.packing_constant": 112})["leak.m"] == approx(2 * expected)


def test_a_calibrated_prediction_keeps_its_shape():
    options = {"efficiency_law": {"law": "SCC HP", "mean_of_loops": 4}, "governing": "sequential"}
    predicted, calibrated = turbine({"exhaust.p": "40 bar"}, **options), turbine(HP, **options)
    factor = 0.86 / predicted.solve("design")["t.efficiency"]
    half = at_load(calibrated, 0.5)
    assert half["t.efficiency"] == approx(factor * at_load(predicted, 0.5)["t.efficiency"])
    by_power = {"exhaust.p": "40 bar", "t.power": f"{calibrated.solve('design')['t.power']} W"}
    same(half, at_load(turbine(by_power, **options), 0.5))
    sliding = at_load(turbine(HP, efficiency_law="SCC HP"), 0.5)
    assert sliding["t.efficiency"] == approx(0.86)


def reheat_section(given, speed="3600 rpm"):
    lp = {
        "type": "SteamTurbine",
        "efficiency_law": {"law": "SCC reheat", "after": "ip", "speed": speed},
    }
    ip = {"type": "SteamTurbine", "efficiency_law": "SCC IP"}
    components = {"lp": lp, "ip": ip, "supply": "Source", "out": "Sink"}
    streams = {"hot": "supply -> ip", "over": "ip -> lp", "exhaust": "lp -> out"}
    given |= {"hot": {"m": "224.8 kg/s", "p": "45 bar", "T": "818 K"}, "ip.valve_loss": "2 %"}
    given |= {"over.p": "12 bar", "exhaust.p": "1.5 inHg"}
    return small_plant(components, streams, given).solve("design")


def test_two_turbines_make_one_reheat_section_and_the_lp_does_not_make_up_for_the_ip():
    bowl = water(44.1e5, h=water(45e5, T=818).h)
    for speed, efficiency in (("3600 rpm", 0.91386), ("3600/1800 rpm", 0.92178)):
        found = reheat_section({}, speed)
        assert found["lp.elep"] == approx(expanded(bowl, 5079.58, efficiency).h, abs=30)
    assert found["ip.blading_efficiency"] == approx(0.90742, abs=1e-5)
    worn = reheat_section({"ip.blading_efficiency": "85 %"}, speed)
    assert worn["lp.efficiency"] == approx(found["lp.efficiency"], abs=1e-5)


def test_an_efficiency_follows_the_velocity_ratio():
    plant = turbine(**MACHINES["velocity"], governing="throttle")
    slow = plant.solve("other", {"t.law.speed_ratio": 0.7619})
    assert slow["t.stage1.efficiency"] == approx(0.86 * 0.9593, 1e-6)
    drop = (START.h - water(40e5, s=START.s).h) / 1.1429**2
    p = brentq(lambda p: START.h - water(p, s=START.s).h - drop, 40e5, 100e5)
    found = plant.solve("other", {"exhaust.p": p, "t.valve_loss": 0})
    assert found["t.stage1.efficiency"] == approx(0.86 * 0.9875, 1e-6)


def test_a_curve_for_partial_admission_charges_nothing_to_sliding_pressure():
    curve = {"efficiency_curve": [[0.5, 0.9], [1.0, 1.0], [1.1, 1.01]]}
    assert "efficiency_curve_against" in at_load(turbine(HP, **curve), 0.6).warnings[0]
    assert not at_load(turbine(HP, **curve, efficiency_curve_against="flow"), 0.6).warnings
    curve |= {"efficiency_curve_against": "valve opening"}
    assert at_load(turbine(HP, **curve), 0.6)["t.efficiency"] == approx(0.86, abs=2e-4)
    shut = at_load(turbine(HP, **curve, governing="sequential"), 0.6)
    assert shut["t.efficiency"] == approx(0.86 * 0.92)


def test_past_choking_a_deeper_vacuum_gains_nothing():
    given = {"exhaust.p": "60 mbar", "t.efficiency": "89 %", **AREA}
    plant = turbine(given, LP_STEAM, governing="throttle", **LIBRARY)
    deep, deeper = (plant.solve("other", {"exhaust.p": p}) for p in (3e3, 1.5e3))
    assert deeper["t.power"] == approx(deep["t.power"], 1e-6)
    bowl = water(deep["t.bowl.p"], h=deep["t.bowl.h"])

    def surplus(p):
        return 100 * water(p, x=1).v * expanded(bowl, p, 0.89).x / 8 - 1400 * 0.3048

    assert deep["t.stage1.end.p"] == approx(brentq(surplus, 2e3, 6e3), 1e-6)
    assert "choked" in deep.warnings[0]
    assert not plant.solve("design").warnings


def test_elep_and_ueep_can_both_be_given():
    ends = {"exhaust.p": "60 mbar", "t.elep": "2370 kJ/kg", "t.ueep": "2400 kJ/kg"}
    steam = water(8e5, T=603.15)
    for given, options in ((ends, {}), (ends, LIBRARY), (ends | AREA, LIBRARY)):
        plant = turbine(given, LP_STEAM, **options)
        found = plant.solve("design")
        assert found["t.power"] == approx(100 * (steam.h - 2400e3))
        assert found["t.efficiency"] == approx(
            (steam.h - 2370e3) / (steam.h - water(6e3, s=steam.s).h)
        )
        assert not options or found["t.exhaust.annulus_velocity"] > 200
    plant = turbine(ends, LP_STEAM)
    warm = plant.solve("other", {"exhaust.p": 7e3})
    ratio = water(7e3, h=warm["exhaust.h"]).v / water(6e3, h=2400e3).v
    assert (warm["t.exhaust_loss"], warm.warnings) == (approx(30e3 * ratio**2), ())
    assert "square law" in plant.solve("other", {"exhaust.p": 12e3}).warnings[0]


def test_parallel_ends_share_the_steam_by_their_flow_laws():
    stages = {"t.stage1.efficiency": 0.9, "t.stage2.efficiency": 0.85}
    plant = turbine(**with_given(TWO_ENDS, **stages))
    design = plant.solve("design")
    assert (design["exhaust.m"], design["warm.m"]) == approx((46, 46))
    bleed = expanded(water(8e5, T=603.15), 0.6e5, 0.9)
    ends = [expanded(bleed, p, 0.85).h for p in (5e3, 8e3)]
    assert (design["t.parallel1.end.h"], design["t.elep"]) == approx((ends[1], np.mean(ends)))
    hot = plant.solve("other", {"warm.p": 0.2e5})

    def opening(p, before):
        return sqrt(1 - (p / before) ** 2)

    ratio = opening(0.2e5, hot["bleed.p"]) / opening(8e3, 0.6e5)
    ratio /= opening(5e3, hot["bleed.p"]) / opening(5e3, 0.6e5)
    assert hot["warm.m"] / hot["exhaust.m"] == approx(ratio)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"valves": [0.5, 0.3]}, "add up to 80 %"),
        ({"valves": 4, "efficiency_law": "SCC HP"}, "Remove the options"),
        ({"governing": "throttle", "efficiency_law": "SCC HP"}, "sequential"),
        ({"efficiency_law": {"law": "SCC IP", "rows": 2}}, "rows has no effect"),
        (
            {"efficiency_law": {"law": "SCC reheat", "after": "t"}},
            "must name the turbine that feeds",
        ),
        ({"exhaust_loss_curve": "30 in"}, '"3600 rpm, 30 in"'),
        ({"efficiency_curve_against": "flow"}, "needs an efficiency_curve"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, said):
    with pytest.raises(hb.InputError, match=said):
        turbine(HP, **options)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("sequential", {}),
        ("hybrid", {}),
        ("sliding", {}),
        ("SCC HP", {}),
        ("no stage", {"efficiency_curve": [[0.4, 0.9], [1.1, 1.01]], "governing": "sliding"}),
    ],
)
def test_a_group_2_curve_holds_the_valves_still(name, options):
    options = MACHINES[name] | options
    given = options.pop("given") | {"exhaust.p": "1 bar", "pump.efficiency": 0.8, "live": LIVE}
    model = hb.Model(
        components={
            "boiler": "Boiler",
            "t": {"type": "SteamTurbine", **options},
            "generator": {"type": "Generator", "shaft": ["t"]},
            "condenser": "Condenser",
            "pump": "Pump",
        },
        streams={
            "live": "boiler -> t",
            "exhaust": "t -> condenser",
            "water": "condenser -> pump",
            "feed": "pump -> boiler",
        },
        cases={
            "design": {"given": given},
            "part": {"off_design": "design", "given": {"live.m": "160 kg/s"}},
        },
    )
    still = "t.stage1.efficiency" if "efficiency_curve" in options else "t.valve_opening"
    curves = model.curves("part", outputs=["live.m", still], ready="ptc6-group2")
    flow, opening = (curve for curve in curves if curve.x.name == "live.p")
    p = model.solve("part")["live.p"].m
    higher = water(1.04 * p, T=811.15)
    assert opening.at({"live.p": higher.p}) == approx(1)
    assert flow.at({"live.p": higher.p}) == approx(
        sqrt(1.04 * water(p, T=811.15).v / higher.v), 1e-5
    )
