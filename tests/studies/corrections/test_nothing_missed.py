"""A value of the reference case is corrected or named, and so are the codes' conventions.

Each expected value is that of the plant itself, solved at the reference conditions.
"""

import re

import pytest
from pytest import approx
from small_cycles import nuclear, off, regenerative, simple
from support import small_plant

import heatbalance as hb
from heatbalance.studies.curve_generation.standard_set import StandardSet

pytestmark = pytest.mark.slow


def corrected(components, streams, cases, ready, case="design", **entries):
    sets = {f"set{n}": name for n, name in enumerate(ready)}
    return hb.Model(
        components=components,
        streams=streams,
        cases=cases,
        curves={key: {"case": case, "ready": name} for key, name in sets.items()},
        corrections={"done": {"case": "test", "curves": list(sets)}},
        **entries,
    )


def error(found, right):
    return 100 * (found / right.to_base_units().magnitude - 1)


def convention(solution):
    said = (s for s in (*solution.warnings, *solution.notes) if "run straight" in s)
    return [float(re.search(r"is (\S+) % from", s)[1]) for s in said]


@pytest.mark.parametrize("case", ["reference", "design"])
def test_a_supply_temperature_that_the_reference_gives_is_corrected(case):
    components, streams, given = regenerative()
    components |= {"district": "FeedwaterHeater", "mains": "Source", "town": "Sink"}
    components["turbine"] = {"type": "SteamTurbine", "extractions": 1, "governing": "throttle"}
    components["lp"] = {"type": "SteamTurbine", "governing": "throttle"}
    components["generator"] = {"type": "Generator", "shaft": ["turbine", "lp"]}
    streams |= {"cross": "turbine -> lp", "exhaust": "lp -> condenser"}
    streams |= {"heating": "turbine -> district.steam", "back": "district.drain -> condenser.shell"}
    streams |= {"cold": "mains -> district", "supply": "district -> town"}
    given |= {"lp.efficiency": "85 %", "lp.valve_loss": "40 %", "turbine.valve_loss": "10 %"}
    given |= {"cold.p": "10 bar", "cold.T": "60 °C", "cold.m": "300 kg/s"}
    given |= {"district.ttd": "4 K", "supply.T": "110 °C"}
    reference = off(**{"supply.T": "110 °C"}) | {"free": ["cross.p"]}
    test = off(**{"supply.T": "106 °C"}) | {"free": ["district.ua"]}
    cases = {"design": {"given": given}, "reference": reference, "test": test}
    cases["cooler"] = reference | {"given": test["given"]}
    results = {"plant.fuel_input": "plant.heat_input"}
    model = corrected(components, streams, cases, ["ptc46"], case, results=results)
    power = {name: model.solve(name)["plant.net_power"].m_as("W") for name in cases}
    right = power["test"] + power["reference"] - power["cooler"]
    assert right < 0.995 * power["test"]
    assert model.solve("test")["done.plant.net_power"].m_as("W") == approx(right, rel=1e-5)


def test_a_temperature_is_corrected_although_a_branch_of_its_line_is_shut():
    components, streams, given = simple()
    components |= {"outside": "Sink", "tank": "Source"}
    streams = {"loss": "boiler -> outside", **streams, "makeup": "tank -> condenser.makeup"}
    given |= {"loss.m": "0 kg/s", "makeup.T": "20 °C", "makeup.p": "2 bar"}
    model = hb.Model(
        components=components,
        streams=streams,
        cases={"design": {"given": given}, "base": off(), "test": off(**{"throttle.T": "520 °C"})},
        curves={"own": {"case": "base", "vary": ["loss.T=500:560 °C"]}},
        corrections={"done": {"case": "test", "curves": ["own"]}},
    )
    test, right = model.solve("test"), model.solve("design")["plant.power"].m_as("W")
    assert test["plant.power"].m_as("W") != approx(right, rel=1e-3)
    assert test["done.plant.power"].m_as("W") == approx(right, rel=1e-5)


def test_the_throttling_that_group_1_leaves_on_the_turbine_is_given():
    components, streams, given = nuclear()
    cases = {"design": {"given": given}, "test": off()}
    model = corrected(components, streams, cases, ["ptc6-group1", "ptc6-group2-reactor"])
    assert convention(model.solve("test")) == []
    test = model.solve("test", {"heater.ttd": "8 K", "boiler.thermal_power": "1000 MW"})
    found = test.correction("done").by_model["plant.heat_rate"]
    right = error(found, model.solve("design")["plant.heat_rate"])
    assert convention(test) == [approx(right, abs=1e-3)]


def test_the_flow_law_is_sized_apart_from_side_flows_that_are_shares():
    components, streams, given = regenerative(governing="throttle")
    streams["dump"] = "boiler -> condenser.shell"
    given |= {"dump.m": "10 kg/s", "turbine.valve_loss": "5 %", "bleed.p": "50 bar"}
    test = off(**{"exhaust.p": "80 mbar", "throttle.T": "520 °C", "throttle.p": "96 bar"})
    test["given"] |= {"heater.dca": "6 K"}  # The estimate covers only conditions with a curve.
    cases = {"design": {"given": given}, "test": test | {"hold": ["turbine.valve_loss"]}}
    model = corrected(components, streams, cases, ["ptc6-group1", "ptc6-group2"])
    test = model.solve("test")
    found = test.correction("done").by_model["plant.power"]
    right = error(found, model.solve("design")["plant.power"])
    assert convention(test) == [approx(right, abs=1e-3)]
    (warning,) = test.warnings
    size = float(re.search(r"roughly (\S+) % of output", warning)[1])
    assert size == approx(abs(right), abs=0.01)


def test_the_range_of_a_pump_turbine_implies_no_impossible_efficiency():
    components, streams, given = regenerative()
    components["drive"] = {"type": "DriveTurbine", "shaft": ["pump"]}
    streams |= {"tap": "turbine.extraction1 -> drive", "spent": "drive -> condenser.shell"}
    given |= {"drive.efficiency": "82 %", "spent.p": "0.1 bar"}
    design = small_plant(components, streams, given).solve("design")
    ready = StandardSet(design, {}, "si").filled("ptc6-group1")
    (steam,) = (each for each in ready.variations if each.title == "Pump turbine steam")
    lowest = float(steam.values[0].split()[0]) / 100 * design["throttle.m"]
    assert 0.9 < 0.82 * design["tap.m"] / lowest < 1


def test_a_turbine_in_sliding_pressure_is_run_straight_with_its_valves_open():
    components, streams, given = regenerative(governing="sliding")
    test = off(**{"throttle.T": "520 °C", "heater.ttd": "6 K"})
    cases = {"design": {"given": given}, "test": test}
    model = corrected(components, streams, cases, ["ptc6-group1"])
    test = model.solve("test")
    found = test.correction("done").by_model["plant.heat_rate"]
    right = error(found, model.solve("design")["plant.heat_rate"])
    assert not any("could not be found" in note for note in test.notes)
    assert sum(convention(test)) == approx(right, abs=0.02)
