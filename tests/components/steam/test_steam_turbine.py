"""Expected values are worked out here with iapws."""

from math import sqrt

import pytest
from pytest import approx
from scipy.optimize import brentq
from support import small_plant, water

from heatbalance import InputError, SolveError

INLET = {"m": "100 kg/s", "p": "40 bar", "T": "500 °C"}
START = water(40e5, T=773.15)


def turbine(given, *, streams=None, inlet=INLET, cases=None, **options):
    components = {
        "supply": "Source",
        "t": {"type": "SteamTurbine", **options},
        "load": {"type": "Load", "shaft": ["t"]},
        "out": "Sink",
    }
    streams = {"live": "supply -> t", "exhaust": "t -> out", **(streams or {})}
    cases = {"other": {"off_design": "design"}, **(cases or {})}
    return small_plant(components, streams, {"live": inlet, **given}, **cases)


def expanded(start, p, efficiency):
    return water(p, h=start.h - efficiency * (start.h - water(p, s=start.s).h))


PLAIN = {"exhaust.p": "4 bar", "t.efficiency": "88 %"}
BLEED = {"bleed": "t.extraction1 -> out"}
BLED = {"bleed": {"m": "10 kg/s", "p": "12 bar"}, "exhaust.p": "4 bar"}


def test_each_stage_expands_what_the_extractions_leave():
    given = {**BLED, "t.stage1.efficiency": "85 %", "t.stage2.efficiency": "90 %"}
    found = turbine(given, streams=BLEED, extractions=1).solve("design")
    first = expanded(START, 12e5, 0.85)
    second = expanded(first, 4e5, 0.90)
    assert found["t.power"] == approx(100 * (START.h - first.h) + 90 * (first.h - second.h), 1e-8)
    whole = (START.h - second.h) / (START.h - water(4e5, s=START.s).h)
    assert found["t.efficiency"] == approx(whole, 1e-8)


def test_the_valves_count_in_the_efficiency_but_not_in_that_of_the_blading():
    given = {"exhaust.p": "4 bar", "t.valve_loss": "5 %", "t.blading_efficiency": "90 %"}
    found = turbine(given).solve("design")
    end = expanded(water(38e5, h=START.h), 4e5, 0.9)
    assert found["t.elep"] == approx(end.h, 1e-9)
    assert found["t.efficiency"] == approx((START.h - end.h) / (START.h - water(4e5, s=START.s).h))


@pytest.mark.parametrize(
    ("law", "passed"),
    [
        ("ellipse", lambda steam: sqrt(steam.p / steam.v * (1 - (4e5 / steam.p) ** 2))),
        ("w/p", lambda steam: steam.p),
        ("w/sqrt(p/v)", lambda steam: sqrt(steam.p / steam.v)),
    ],
)
def test_the_inlet_pressure_slides_by_the_flow_law(law, passed):
    found = turbine(PLAIN, flow_law=law).solve("other", {"live.m": "40 kg/s"})
    p = brentq(lambda p: passed(water(p, T=773.15)) / passed(START) - 0.4, 5e5, 40e5)
    assert found["live.p"] == approx(p, 1e-8)
    assert found["exhaust.h"] == approx(expanded(water(p, T=773.15), 4e5, 0.88).h, 1e-8)


def test_off_design_the_load_can_be_set_by_power_or_pressure_instead_of_flow():
    plant = turbine(PLAIN)
    by_flow = plant.solve("other", {"live.m": "60 kg/s"})
    for name in ("plant.power", "live.p"):
        assert plant.solve("other", {name: by_flow[name]})["live.m"] == approx(60, 1e-8)


def test_throttle_governing_keeps_the_pressure_and_warns_beyond_wide_open():
    plant = turbine(PLAIN, governing="throttle", flow_law="w/p")
    found = plant.solve("other", {"live.m": "50 kg/s"})
    assert (found["live.p"], found["t.bowl.p"]) == approx((40e5, 20e5))
    assert found["exhaust.h"] == approx(expanded(water(20e5, h=START.h), 4e5, 0.88).h, 1e-8)
    assert not found.warnings
    assert "wide open" in plant.solve("other", {"live.m": "105 kg/s"}).warnings[0]


def test_an_efficiency_given_off_design_takes_effect():
    found = turbine(PLAIN).solve("other", {"t.efficiency": "70 %"})
    assert found["exhaust.h"] == approx(expanded(START, 4e5, 0.7).h, 1e-8)


def test_the_efficiency_follows_its_curve_and_leaving_the_curve_is_said():
    plant = turbine(PLAIN, efficiency_curve=[[0.5, 0.9], [1.0, 1.0]])
    assert plant.solve("design")["t.efficiency"] == approx(0.88)
    found = plant.solve("other", {"live.m": "75 kg/s"})
    assert found["t.efficiency"] == approx(0.88 * 0.95)
    assert not found.warnings
    assert "efficiency curve" in plant.solve("other", {"live.m": "30 kg/s"}).warnings[0]


def test_an_extraction_of_unknown_state_lies_on_the_straight_line():
    given = {**BLED, "t.efficiency": "88 %"}
    found = turbine(given, streams=BLEED, extractions=1, straight_line=True).solve("design")
    end, bleed = expanded(START, 4e5, 0.88), water(12e5, h=found["bleed.h"])
    assert (bleed.s - START.s) / (end.s - START.s) == approx(
        (bleed.h - START.h) / (end.h - START.h)
    )


def test_stem_leakage_does_no_work_and_gland_leakage_does_all():
    leaks = {"stem": "t.stem1 -> out", "gland": "t.gland1 -> out"}
    plant = turbine({**PLAIN, "stem.m": "2 kg/s", "gland.m": "1 kg/s"}, streams=leaks)
    found = plant.solve("design")
    assert found["exhaust.m"] == approx(97)
    assert found["t.power"] == approx(98 * (START.h - expanded(START, 4e5, 0.88).h), 1e-8)
    lower = plant.solve("other", {"live.p": "20 bar"})
    steam = water(20e5, T=773.15)
    assert lower["stem.m"] == approx(2 * sqrt(steam.p / steam.v / (START.p / START.v)), 1e-8)


def test_the_exhaust_loss_lies_between_elep_and_ueep():
    curve = [["100 m/s", "10 kJ/kg"], ["400 m/s", "70 kJ/kg"]]
    given = {"exhaust.p": "50 mbar", "t.efficiency": "88 %", "t.exhaust.annulus_area": "10 m²"}
    found = turbine(given, exhaust_loss_curve=curve).solve("design")
    end = expanded(START, 5e3, 0.88)
    velocity = 100 * water(5e3, x=1).v * end.x / 10
    loss = 0.87 * end.x * (10e3 + (velocity - 100) * 200)
    assert (found["t.elep"], found["t.ueep"]) == approx((end.h, end.h + loss), 1e-8)
    assert found["t.power"] == approx(100 * (START.h - end.h - loss), 1e-8)


def wet_end(start, p, dry):
    """Baumann's rule, by trial."""
    available = start.h - water(p, s=start.s).h

    def misfit(h):
        return start.h - h - dry * (start.x + water(p, h=h).x) / 2 * available

    return water(p, h=brentq(misfit, start.h - available, start.h, xtol=1e-6))


def test_a_wet_expansion_loses_by_its_average_moisture():
    given = {"exhaust.p": "10 bar", "t.dry_efficiency": "88 %"}
    found = turbine(given, inlet={"m": "100 kg/s", "p": "60 bar", "x": 0.995}, wet=True)
    assert found.solve("design")["exhaust.h"] == approx(wet_end(water(60e5, x=0.995), 10e5, 0.88).h)


def test_the_solver_finds_where_an_expansion_crosses_saturation():
    plant = turbine({"exhaust.p": "0.1 bar", "t.dry_efficiency": "88 %"}, wet=True)
    found = plant.solve("design")
    p = brentq(lambda p: expanded(START, p, 0.88).h - water(p, x=1).h, 0.2e5, 10e5)
    assert found["t.stage1.crossing.p"] == approx(p, 1e-6)
    assert found["exhaust.h"] == approx(wet_end(water(p, x=1), 0.1e5, 0.88).h, 1e-7)
    dry = plant.solve("design", {"exhaust.p": "10 bar"})
    assert dry["exhaust.h"] == approx(expanded(START, 10e5, 0.88).h, 1e-8)


def test_an_extraction_takes_its_share_of_the_moisture_out_of_the_blade_path():
    given = {**BLED, "t.dry_efficiency": "88 %", "t.extraction1.moisture_removal": "20 %"}
    inlet = {"m": "100 kg/s", "p": "60 bar", "x": 1}
    plant = turbine(
        given, streams=BLEED, inlet=inlet, extractions=1, wet=True, moisture_removal=[1]
    )
    found = plant.solve("design")
    arriving = wet_end(water(60e5, x=1), 12e5, 0.88)
    onward = water(12e5, x=1 - 0.8 * (1 - arriving.x))
    assert found["bleed.h"] == approx((100 * arriving.h - 90 * onward.h) / 10, 1e-7)
    assert found["exhaust.h"] == approx(wet_end(onward, 4e5, 0.88).h, 1e-7)


def test_steam_that_would_have_to_be_compressed_is_no_solution():
    with pytest.raises(SolveError, match="cannot expand"):
        turbine({**PLAIN, "exhaust.p": "50 bar"}).solve("design")


def test_a_measured_exhaust_that_destroys_entropy_draws_a_warning():
    found = turbine({"exhaust": {"p": "4 bar", "T": "160 °C"}}).solve("design")
    assert "no expansion can have" in found.warnings[0]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"moisture_removal": [1]}, "wet = true"),
        ({"wet": True, "moisture_removal": [2]}, "does not have"),
        ({"wet": True, "straight_line": True}, "Remove straight_line"),
        ({"flow_law": "elipse"}, "ellipse"),
        ({"extractions": 1.5}, "whole number"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, said):
    with pytest.raises(InputError, match=said):
        turbine(PLAIN, **options)
