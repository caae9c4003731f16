import math
import tomllib

import pytest
from support import example, example_text, plant_from

from heatbalance.errors import InputError
from heatbalance.studies.curve_generation.generate import Study
from heatbalance.studies.curve_generation.request import CurveRequest


def generate(plant, case, ready, **more):
    return Study(plant, CurveRequest.read({"case": case, "ready": ready, **more})).run()


def by_name(found, output="plant.power"):
    return {curve.name: curve for curve in found if curve.output == output}


@pytest.mark.slow
def test_iso_2314_covers_table_10_and_agrees_with_plain_solves():
    plant = example("heavy-duty")
    found = generate(plant, "design", "iso2314")
    assert {curve.output: curve.apply for curve in found} == {
        "plant.power": "multiply",
        "plant.efficiency": "multiply",
        "plant.heat_rate": "divide",
        "exhaust.T": "subtract",
    }
    power = by_name(found)
    assert list(power) == [
        *("Barometric pressure", "Ambient temperature", "Relative humidity", "Power factor"),
        *("Speed", "Inlet pressure loss", "Outlet pressure loss", "Injection"),
        *(f"{gas} in place of methane" for gas in ("Ethane", "Propane", "Nitrogen")),
        *("Carbon dioxide in place of methane", "Heat extraction"),
    ]
    assert not found.failures
    assert "degradation" in found.warnings[0]

    # The losses have curves of their own, so they must not move with the air flow.
    base = plant.solve("base_load")
    kept = {n: base[n] for n in ("filter.pressure_drop", "stack.pressure_drop", "cooler.duty")}
    plant = plant.with_case("kept", {"like": "base_load", "free": ["rotor_air.T"]})
    richer = {
        "fuel.nitrogen": 0.06,
        "fuel.methane": base["fuel.methane"] + base["fuel.nitrogen"] - 0.06,
    }
    for name, change in (
        ("Ambient temperature", {"ambient.T": 303.15}),
        ("Nitrogen in place of methane", richer),
    ):
        moved = plant.solve("kept", kept | change)
        assert power[name].at(change) == pytest.approx(base["plant.power"] / moved["plant.power"])


def test_group_2_keeps_the_valve_opening():
    from iapws import IAPWS97

    plant = example("ptc6-reheat")
    outputs = {"throttle.m": "divide", "plant.power": "divide"}
    found = generate(plant, "group1", "ptc6-group2", outputs=outputs)
    flow, base = by_name(found, "throttle.m"), plant.solve("group1")
    p, T = base["throttle.p"], base["throttle.T"]

    def capacity(p, T):
        return math.sqrt(p / IAPWS97(P=p / 1e6, T=T).v)

    expected = capacity(p, 560 + 273.15) / capacity(p, T)
    assert flow["Throttle temperature"].value(560) == pytest.approx(expected, rel=1e-7)
    expected = capacity(160e5, T) / capacity(p, T)
    assert flow["Throttle pressure"].value(160) == pytest.approx(expected, rel=1e-7)
    for name in ("Reheat temperature", "Reheater pressure drop", "Exhaust pressure"):
        assert flow[name].shapes[0].ys == pytest.approx([1] * len(flow[name].shapes[0].ys))
    # PTC 6A, Table 8A.4: 13 psi less, and 5 °F more.
    power = by_name(found)
    assert power["Throttle pressure"].at({"throttle.p": p - 89632}) == pytest.approx(
        0.9948, abs=3e-4
    )
    assert power["Throttle temperature"].at({"throttle.T": T + 5 / 1.8}) == pytest.approx(
        0.9996, abs=1e-4
    )


@pytest.mark.slow
def test_group_1_finds_each_of_its_variables():
    found = generate(example("ptc6-reheat"), "group1", "ptc6-group1", outputs=["throttle.m"])
    assert [curve.x.name for curve in found] == [
        *("h7.ttd", "h7.line_loss", "superheat_spray.m", "reheat_spray.m"),
        *("ejector_steam.m", "station_heating.m", "drive_steam.m", "condenser.subcooling"),
    ]
    assert all(y == pytest.approx(1) for curve in found for y in curve.shapes[0].ys)
    assert "no curve for make-up" in found.warnings[0]


@pytest.mark.slow
def test_a_small_pump_turbine_is_left_enough_steam():
    model = tomllib.loads(example_text("ptc6-nuclear").replace("125,354 lbm/h", "100,000 lbm/h"))
    found = generate(example("ptc6-nuclear", **model), "group1", "ptc6-group1")
    assert "Pump turbine steam" in by_name(found)
    assert not found.failures


def test_make_up_follows_the_loss_that_it_replaces():
    model = tomllib.loads(example_text("reheat"))
    model["components"] |= {"tank": "Source", "drain": "Sink"}
    model["streams"] |= {"makeup": "tank -> condenser.makeup", "loss": "boiler -> drain"}
    # The cooling water leaves too, but it is no loss.
    model["components"] |= {"sea": "Source", "outfall": "Sink", "culvert": "Pipe"}
    model["streams"] |= {
        "cold": "sea -> condenser.cooling_inlet",
        "warm": "condenser.cooling_outlet -> culvert",
        "spent": "culvert -> outfall",
    }
    model["cases"]["design"]["given"] |= {
        "makeup": {"p": "2 bar", "T": "15 °C"},
        "loss.m": "0 kg/s",
        "cold": {"m": "20000 kg/s", "p": "2 bar", "T": "15 °C"},
    }
    plant = example("reheat", **model)
    [curve] = (
        c
        for c in generate(plant, "design", "ptc6-group1", outputs=["makeup.m"])
        if "Make" in c.name
    )
    assert curve.value(1.0) == pytest.approx(4.36)


def test_a_users_range_replaces_the_sets():
    vary = ["exhaust.p=50:70 mbar:3"]
    found = by_name(generate(example("reheat"), "design", "ptc6-group2", vary=vary))
    assert len(found) == 5
    assert found["Exhaust pressure"].shapes[0].xs == (50, 60, 68, 70)


def test_ranges_cover_both_the_case_and_the_reference():
    reference = {"throttle.T": "480 °C"}
    found = generate(example("reheat"), "design", "ptc6-group2", reference=reference)
    curve = by_name(found)["Throttle temperature"]
    assert curve.x.span[0] <= 455 < 563 <= curve.x.span[1]
    assert curve.value(480) == 1


@pytest.mark.slow
def test_a_reference_near_saturation_keeps_the_throttle_steam_dry():
    reference = {"throttle.T": "575 °F"}
    found = generate(
        example("ptc6-nuclear"), "group1", "ptc6-group2", reference=reference, units="us"
    )
    assert found.failures == ()
    assert 533 < by_name(found)["Throttle temperature"].x.span[0] < 575  # It boils at 532.9 °F.


@pytest.mark.parametrize(("name", "ready"), [("reheat", "iso2314"), ("gas-turbine", "ptc6-group2")])
def test_a_set_for_another_kind_of_plant(name, ready):
    with pytest.raises(InputError, match="the model has none"):
        generate(example(name), "design", ready)


REACTOR = """
format = 1
[components]
sg = "SteamGenerator"
turbine = { type = "SteamTurbine", wet = true, governing = "throttle" }
generator = { type = "Generator", shaft = ["turbine"] }
condenser = "Condenser"
pump = "Pump"
[streams]
throttle = "sg -> turbine"
exhaust = "turbine -> condenser"
hotwell = "condenser -> pump"
feedwater = "pump -> sg"
[cases.design.given]
sg = { thermal_power = "1000 MW", moisture = "0.25 %" }
throttle.p = "60 bar"
exhaust.p = "70 mbar"
turbine = { dry_efficiency = "88 %", valve_loss = "8 %" }
pump.efficiency = "80 %"
[cases.run]
off_design = "design"
given = { sg.thermal_power = "1000 MW" }
"""


def test_group_2_says_that_it_lets_the_reactor_power_go_and_another_set_keeps_it():
    plant = plant_from(REACTOR)
    found = generate(plant, "run", "ptc6-group2")
    assert "keep their opening" in found.holds and "ptc6-group2-reactor" in found.warnings[0]
    found = generate(plant, "run", "ptc6-group2-reactor")
    assert "sg.thermal_power stays constant" in found.to_json()["holds"]
    moved = plant.solve("run", {"throttle.p": 62e5})["plant.power"]
    expected = moved / plant.solve("run")["plant.power"]
    assert by_name(found)["Throttle pressure"].value(62) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("ready", "load", "low"),
    [("ptc6-group2", "throttle.m", 200.0), ("ptc6-group2-reactor", "sg.thermal_power", 5e8)],
)
def test_group_2_as_a_family_over_load(ready, load, low):
    plant = plant_from(REACTOR).with_case("built", {"off_design": "design"})
    unit = plant.kind(load).unit
    by = {"name": load, "values": [f"{low} {unit}", f"{1.5 * low} {unit}"]}
    curve = by_name(generate(plant, "run", ready, by=by))["Exhaust pressure"]
    powers = [plant.solve("built", {load: low, "exhaust.p": p})["plant.power"] for p in (1e4, 7e3)]
    assert curve.at({load: low, "condenser.p": 1e4}) == pytest.approx(powers[0] / powers[1])


def test_a_family_by_another_measure_of_load_is_refused():
    with pytest.raises(InputError, match=r"states the load as throttle\.m"):
        generate(plant_from(REACTOR), "run", "ptc6-group2", by="plant.power=100:200 MW")


def test_two_strings_of_heaters_a_bypass_and_a_piped_export():
    def unit(**wording):
        model = tomllib.loads(example_text("reheat"))
        del model["cases"]["part_load"]
        model["components"] |= {"h7b": "FeedwaterHeater", "line": "Pipe", "fork": "Splitter"}
        model["streams"] |= {
            "water6": "h6 -> fork",
            "string_a": "fork -> h7",
            "string_b": "fork -> h7b",
            "bypass": "fork -> boiler",
            "feedwater_b": "h7b -> boiler",
            "bleed7b": "hp -> h7b.steam",
            "drain7b": "h7b.drain -> h6.shell",
            "export": "ip -> line",
            "exported": "line -> condenser.shell",
        }
        given = {"h7b": {"ttd": "2.8 K", "dca": "5.6 K"}, "string_b.m": "218 kg/s"}
        model["cases"]["design"]["given"] |= given | {"bypass.m": "0 kg/s"} | wording
        return by_name(generate(example("reheat", **model), "design", "ptc6-group1"))

    curves = unit(**{"exported.m": "2 kg/s"})
    halves = [curves[f"Top heater TTD: {heater}"].value(5) for heater in ("h7", "h7b")]
    assert halves[0] == pytest.approx(halves[1]) and halves[0] > 1.0001
    assert sum(name.startswith("Top heater TTD") for name in curves) == 2
    assert sum(name.startswith("Auxiliary extraction") for name in curves) == 1


@pytest.mark.parametrize("ready", ["ptc6-group2", "ptc6-group2-reactor"])
@pytest.mark.parametrize("header", [True, False])
def test_two_steam_generators_give_the_curves_of_one(ready, header):
    model = tomllib.loads(REACTOR)
    del model["cases"]["run"], model["components"]["sg"]
    streams, given = model["streams"], model["cases"]["design"]["given"]
    del streams["throttle"], streams["feedwater"], given["sg"]
    if header:
        model["components"]["header"], streams["throttle"] = "Mixer", "header -> turbine"
    else:
        given["steam_a"] = given.pop("throttle")
    for loop in "ab":
        model["components"][loop] = "SteamGenerator"
        streams[f"feed_{loop}"] = f"pump -> {loop}"
        streams[f"steam_{loop}"] = f"{loop} -> {'header' if header else 'turbine'}"
        given[loop] = {"thermal_power": "500 MW", "moisture": "0.25 %"}
    two = by_name(generate(example("reheat", **model), "design", ready))
    one = by_name(generate(plant_from(REACTOR), "design", ready))
    for name, x in (("Throttle pressure", 62), ("Exhaust pressure", 100)):
        assert two[name].value(x) == pytest.approx(one[name].value(x), rel=1e-8)
    for loop in "ab":  # Half of the steam, 0.4 points wetter.
        wetter = two[f"Throttle moisture: {loop}"].value(0.65)
        assert wetter == pytest.approx(one["Throttle moisture"].value(0.45), rel=1e-7)


TWO_EXHAUSTS = """
format = 1
[components]
boiler = "Boiler"
hp = "SteamTurbine"
lp_a = "SteamTurbine"
lp_b = "SteamTurbine"
generator = { type = "Generator", shaft = ["hp", "lp_a", "lp_b"] }
cold = { type = "Condenser", law = "HEI", tubes = TUBES }
warm = { type = "Condenser", law = "HEI", tubes = TUBES }
pump_a = "Pump"
pump_b = "Pump"
sea = "Source"
outfall = "Sink"
[streams]
throttle = "boiler -> hp"
cross_a = "hp -> lp_a"
cross_b = "hp -> lp_b"
exhaust_a = "lp_a -> cold"
exhaust_b = "lp_b -> warm"
hotwell_a = "cold -> pump_a"
hotwell_b = "warm -> pump_b"
feed_a = "pump_a -> boiler"
feed_b = "pump_b -> boiler"
intake = "sea -> cold.cooling_inlet"
between = "cold.cooling_outlet -> warm.cooling_inlet"
discharge = "warm.cooling_outlet -> outfall"
[cases.design.given]
throttle = { m = "200 kg/s", p = "100 bar", T = "540 °C" }
cross_a.p = "10 bar"
exhaust_a.p = "45 mbar"
exhaust_b.p = "60 mbar"
intake = { m = "10000 kg/s", p = "2 bar", T = "15 °C" }
hp.efficiency = "86 %"
lp_a.efficiency = "86 %"
lp_b.efficiency = "86 %"
pump_a.efficiency = "80 %"
pump_b.efficiency = "80 %"
""".replace(
    "TUBES",
    '{ per_pass = 10000, passes = 1, length = "12 m", diameter = "1 in", wall = "22 BWG", '
    'material = "titanium" }',
)


def test_two_condensers_have_their_own_titles_and_no_notes_on_their_tubes():
    plant = plant_from(TWO_EXHAUSTS + 'cross_a.m = "100 kg/s"')
    found = generate(plant, "design", "ptc6-group2")
    assert list(by_name(found))[2:] == ["Exhaust pressure: cold", "Exhaust pressure: warm"]
    assert not [warning for warning in found.warnings if "cleanliness" in warning]
    assert not found.failures
    built = plant.with_case("built", {"off_design": "design"})
    plain = Study(built, CurveRequest.read({"case": "built", "vary": "cold.p=28:45 mbar"})).run()
    assert [warning for warning in plain.warnings if "cleanliness" in warning]


def test_an_equation_that_splits_a_flow_only_sizes_the_turbines():
    split = '[cases.design.equations]\nhalves = "cross_a.m = cross_b.m"'
    found = generate(plant_from(TWO_EXHAUSTS + split), "design", "ptc6-group2")
    given = generate(plant_from(TWO_EXHAUSTS + 'cross_a.m = "100 kg/s"'), "design", "ptc6-group2")
    for ours, theirs in zip(found, given, strict=True):
        assert ours.shapes[0].ys == pytest.approx(theirs.shapes[0].ys, rel=1e-8)
    assert any("sized by the equation halves" in note for note in found.warnings)
