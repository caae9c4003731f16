"""A ready set finds a side flow however it is drawn, and its ranges reach the test."""

import pytest
from pytest import approx
from small_cycles import nuclear, off, regenerative
from support import example, small_plant, water

import heatbalance as hb
from heatbalance.studies.curve_generation.generate import Study
from heatbalance.studies.curve_generation.request import CurveRequest

BLOWDOWNS = {
    "direct": ({}, {"blowdown": "boiler.blowdown -> waste"}, {}),
    "flashed": (
        {"valve": "Valve", "flash": "MoistureSeparator"},
        {
            "blowdown": "boiler.blowdown -> valve",
            "let_down": "valve -> flash",
            "flashed": "flash -> heater.shell",
            "brine": "flash.drain -> waste",
        },
        {"let_down.p": "12 bar", "flash.carry_over": "0 %"},
    ),
}


def study(plant, ready, case="design", **more):
    return Study(plant, CurveRequest.read({"case": case, "ready": ready, **more}))


def blown_down(way, inlet="condenser.shell", **changes):
    components, streams, given = nuclear()
    parts, lines, values = BLOWDOWNS[way]
    components |= {"waste": "Sink", "tank": "Source", **parts}
    streams |= {"makeup": f"tank -> {inlet}", **lines}
    given |= {"blowdown.m": "5 kg/s", "makeup.T": "20 °C", "makeup.p": "15 bar", **values}
    given = {name: value for name, value in (given | changes).items() if value}
    return small_plant(components, streams, given)


@pytest.mark.parametrize("way", BLOWDOWNS)
@pytest.mark.parametrize("inlet", ["condenser.makeup", "condenser.shell", "heater.shell"])
def test_a_given_loss_has_a_curve_wherever_the_make_up_enters(way, inlet):
    found = study(plant := blown_down(way, inlet), "ptc6-group1")
    (varied,) = (v.name for v in found.variations if "Make-up" in v.title)
    assert plant.slot(varied) == plant.slot("blowdown.m")
    assert not any("make-up" in note for note in found.notes)


def test_a_given_make_up_has_a_curve_wherever_it_enters():
    plant = blown_down("direct", **{"blowdown.m": None, "makeup.m": "5 kg/s"})
    found = study(plant, "ptc6-group1")
    assert len([v for v in found.variations if "Make-up" in v.title]) == 1


def test_a_blowdown_that_is_recovered_has_a_curve():
    components, streams, given = nuclear()
    streams["blowdown"], given["blowdown.m"] = "boiler.blowdown -> condenser.shell", "5 kg/s"
    found = study(small_plant(components, streams, given), "ptc6-group1")
    assert "Blowdown: blowdown" in [v.title for v in found.variations]


def test_ptc46_has_a_curve_for_a_blowdown_through_a_flash_tank():
    assert "blowdown.m" in [v.name for v in study(blown_down("flashed"), "ptc46").variations]


@pytest.mark.parametrize("way", BLOWDOWNS)
def test_the_curve_of_a_blowdown_follows_the_energy_balance(way):
    outputs = ["plant.heat_input", "feedwater.h"]
    plant = blown_down(way)
    found = study(plant, "ptc6-group1", outputs=outputs).run()
    assert not found.failures
    base = plant.solve("design")
    own = {curve.output: curve for curve in found if "Make-up" in curve.name}
    shut = {own["feedwater.h"].x.name: 0.0, "throttle.m": base["throttle.m"]}
    heat, feed = (base[name] * own[name].at(shut) for name in outputs)
    assert heat == approx(base["throttle.m"] * (water(60e5, x=0.9975).h - feed), rel=1e-6)


def test_an_ejector_condenser_keeps_its_steam_and_not_its_ttd_along_the_curves():
    components, streams, given = regenerative()
    components |= {"jet": "Valve", "cooler": "FeedwaterHeater"}
    streams |= {"motive": "boiler -> jet", "spent": "jet -> cooler.steam"}
    streams |= {"back": "cooler.drain -> condenser.shell"}
    streams |= {"cold": "pump -> cooler", "water": "cooler -> heater"}
    plant = small_plant(components, streams, given | {"spent.p": "1 bar", "motive.m": "0.2 kg/s"})
    outputs = {"motive.m": "divide", "heater.ttd": "subtract", "cooler.ttd": "subtract"}
    found = study(plant, "ptc6-group2", outputs=outputs).run()
    along = {curve.output: curve for curve in found if curve.name == "Exhaust pressure"}
    colder = {along["motive.m"].x.name: 5000.0}
    assert along["motive.m"].at(colder) == approx(1)
    assert along["heater.ttd"].at(colder) == approx(0, abs=1e-6)
    # The same steam warms the same water by as much, so the TTD gains what the hotwell loses.
    cooling = water(7000, x=0).T - water(5000, x=0).T
    assert along["cooler.ttd"].at(colder) == approx(cooling, abs=0.05)
    tops = [v.name for v in study(plant, "ptc6-group1").variations if "TTD" in v.title]
    assert tops == ["heater.ttd"]


def test_a_gland_condenser_is_no_top_heater():
    components, streams, given = regenerative()
    del components["heater"], streams["bleed"], streams["drain"]
    components |= {"turbine": "SteamTurbine", "cooler": "FeedwaterHeater", "seals": "Valve"}
    streams |= {"leak": "turbine.stem1 -> seals", "gland": "seals -> cooler.steam"}
    streams |= {"water": "pump -> cooler", "feedwater": "cooler -> boiler"}
    streams |= {"back": "cooler.drain -> condenser.shell"}
    given = {k: v for k, v in given.items() if not any(w in k for w in ("bleed", "heater", "2"))}
    plant = small_plant(components, streams, given | {"leak.m": "0.3 kg/s", "gland.p": "1 bar"})
    found = study(plant, "ptc6-group1")
    assert not any("TTD" in v.title for v in found.variations)


def test_the_power_factor_reaches_unity():
    plant = example("heavy-duty")
    found = study(plant, "iso2314", reference={"generator.power_factor": 0.8})
    (factor,) = (v for v in found.variations if v.title == "Power factor")
    assert float(factor.values[0]) <= 0.7 and float(factor.values[-1]) == 1


def corrected_from(pressure):
    components, streams, given = regenerative(flow_law="w/sqrt(p/v)")
    return hb.Model(
        components=components,
        streams=streams,
        cases={"design": {"given": given}, "test": off(**{"exhaust.p": pressure})},
        curves={"g2": {"case": "design", "ready": "ptc6-group2"}},
        corrections={"done": {"case": "test", "curves": ["g2"]}},
    )


def test_a_ready_range_reaches_the_test_unless_that_is_implausibly_far():
    model = corrected_from("170 mbar")
    right = model.solve("design")["plant.power"].m_as("MW")
    assert model.solve("test")["done.plant.power"].m_as("MW") == approx(right, rel=5e-4)
    with pytest.raises(hb.InputError, match="outside curve"):
        corrected_from("700 mbar").solve("test")
