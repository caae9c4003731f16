"""Each difference from the reference is corrected, named, or counted as under test.

Each expected value comes from plain solutions of the plant, without any curves.
"""

import re

import pytest
from pytest import approx
from reports.reading import agrees, parsed, table
from small_cycles import drawn, nuclear, off, regenerative
from support import run

import heatbalance as hb

pytestmark = pytest.mark.slow


def corrected(plant, curves, case="test", **cases):
    components, streams, given = plant
    return hb.Model(
        components=components,
        streams=streams,
        cases={"design": {"given": given}, "base": off(), "test": off(), **cases},
        curves={"own": {"case": "base", **curves}},
        corrections={"done": {"case": case, "curves": ["own"]}},
    )


def change(found, right, name="plant.power"):
    return (found[name] / right[name] - 1).m_as("")


def figure(solution, pattern):
    (found,) = (m for said in solution.notes if (m := re.search(pattern, said)))
    return float(found[1]) / 100


def fogged():
    components = {"ambient": "Ambient", "fogger": "Fogger", "compressor": "Compressor"}
    components |= {"combustor": "Combustor", "turbine": "Turbine", "stack": "Stack"}
    components["fuel"] = {"type": "GasFuel", "composition": {"methane": "100 %"}}
    components["generator"] = {"type": "Generator", "shaft": ["compressor", "turbine"]}
    streams = {"air": "ambient -> fogger", "cooled": "fogger -> compressor"}
    streams |= {"discharge": "compressor -> combustor", "gas": "fuel -> combustor.fuel"}
    streams |= {"hot": "combustor -> turbine", "exhaust": "turbine -> stack"}
    given = {"ambient.p": "1 bar", "ambient.T": "35 °C", "ambient.relative_humidity": "20 %"}
    given |= {"air.m": "300 kg/s", "gas.T": "25 °C", "hot.T": "1150 °C"}
    given |= {"compressor.pressure_ratio": 14, "compressor.efficiency": "87 %"}
    return components, streams, given | {"turbine.efficiency": "89 %", "fogger.overspray": "-0.3 %"}


def test_hardware_is_totalled_apart_from_conditions_and_named_by_size():
    model = corrected(regenerative(), {"vary": ["exhaust.p=40:90 mbar"]})
    conditions = {"exhaust.p": "80 mbar", "throttle.T": "525 °C"}
    worn, fouled = {"generator.efficiency": "95 %"}, {"heater.ttd": "12 K"}
    test, sound = model.solve("test", conditions | worn | fouled), model.solve("base", conditions)
    done = test.correction("done")
    assert [each.name for each in done.uncorrected] == ["throttle.T"]
    assert figure(test, r"In all, they change plant.power by (\S+) %") == approx(
        change(test, sound), abs=1e-5
    )
    generator, heater, rest = done.under_test
    for part, name, alone in (generator, "generator", worn), (heater, "heater", fouled):
        right = change(model.solve("base", conditions | alone), sound)
        assert part.name.startswith(name) and part.errors["plant.power"] == approx(right, rel=0.02)
    assert abs(rest.errors["plant.power"]) < 1e-4
    assert not any("under test" in note for note in model.solve("test", conditions).notes)


def test_a_setting_under_the_name_of_a_port_is_a_condition():
    components, streams, given = regenerative()
    components["valve"] = "Valve"
    line = next(name for name, ends in streams.items() if ends.startswith("pump ->"))
    streams |= {line: "pump -> valve", "let_down": streams[line].replace("pump ->", "valve ->")}
    plant = components, streams, given | {"pump.outlet.p": "120 bar"}
    model = corrected(plant, {"vary": ["exhaust.p=40:90 mbar"]})
    test = model.solve("test", {"pump.outlet.p": "220 bar"})
    (left,) = test.correction("done").uncorrected
    right = change(test, model.solve("base"), "plant.heat_rate")
    assert abs(right) > 1e-3 and left.errors["plant.heat_rate"] == approx(right, rel=1e-4)
    assert any(f"no curve corrects {left.name} " in warning for warning in test.warnings)


def test_a_value_that_the_reference_calculates_is_a_condition_once_the_test_gives_it():
    model = corrected(fogged(), {"vary": ["ambient.T=25:45 °C"]})
    test, base = model.solve("test", {"fogger.water_temperature": "60 °C"}), model.solve("base")
    assert change(test, base) < -1e-3
    by_model = test.correction("done").by_model["plant.power"]
    assert by_model == approx(base["plant.power"].m_as("W"), rel=1e-6)
    assert any("fogger.water_temperature is given" in warning for warning in test.warnings)


def test_a_given_share_near_zero_has_a_curve_of_useful_width():
    base, test = off(**{"fogger.overspray": "-0.05 %"}), off(**{"fogger.overspray": "-0.4 %"})
    model = corrected(fogged(), {"ready": "ptc46"}, base=base, test=test)
    right = model.solve("base")["plant.net_power"].m_as("W")
    assert model.solve("test")["done.plant.net_power"].m_as("W") == approx(right, rel=1e-4)


def test_a_bypassed_heater_is_an_outage_and_has_no_ttd():
    model = corrected(regenerative(), {"ready": "ptc6-group1"})
    test = model.solve("test", {"heater.in_service": 0})
    assert test["done.plant.power"].m_as("W") == approx(test["plant.power"].m_as("W"), rel=1e-9)
    assert any("heater is out of service" in warning for warning in test.warnings)
    assert any("not run straight" in note and "in service" in note for note in test.notes)


def test_values_of_a_group_1_case_that_the_reference_does_not_have_are_sized():
    specified = {"heater.ttd": "12 K"}
    cases = {"g1": {"group1": "test", "given": specified}}
    model = corrected(regenerative(), {"ready": "ptc6-group2"}, "g1", **cases)
    g1 = model.solve("g1")
    right = change(g1, model.solve("base"), "plant.heat_rate")
    assert figure(g1, r"Group 1 case gives.*heat_rate by (\S+) %") == approx(right, abs=5e-5)
    assert right > 5e-4


def test_after_a_group_1_case_the_turbine_is_run_straight_at_the_tested_reactor_power():
    plant = nuclear()
    test = off(**{"heater.ttd": "15 K", "boiler.thermal_power": "1000 MW"})
    g1 = {"group1": "test", "given": {"heater.ttd": plant[2]["heater.ttd"]}}
    model = corrected(plant, {"ready": "ptc6-group2-reactor"}, "g1", test=test, g1=g1)
    g1, base = model.solve("g1"), model.solve("base")
    found = g1.correction("done").by_model["plant.heat_rate"]
    right = found / base["plant.heat_rate"].to_base_units().magnitude - 1
    assert figure(g1, r"is (\S+) % from that of the tested turbine") == approx(right, abs=2e-5)
    assert figure(g1, r"thermal_power is (\S+) %") == approx(
        change(g1, base, "boiler.thermal_power"), abs=1e-4
    )


def test_what_counts_as_under_test_is_in_the_report_and_in_json(tmp_path):
    model = corrected(regenerative(), {"vary": ["exhaust.p=40:90 mbar"]})
    test, sound = model.solve("test", {"generator.efficiency": "95 %"}), model.solve("base")
    loss = change(test, sound)
    cases = {"design": {"given": regenerative()[2]}, "base": off()}
    cases["test"] = off() | {"given": {"generator.efficiency": "95 %"}}
    text = drawn(
        regenerative(),
        cases=cases,
        curves={"own": {"case": "base", "vary": ["exhaust.p=40:90 mbar"]}},
        corrections={"done": {"case": "test", "curves": ["own"]}},
    )
    (file := tmp_path / "unit.toml").write_text(text, "utf-8")
    outcome = run("solve", file, "--case", "test", "--json").json
    written = outcome["corrections"]["done"]["test"]
    assert written["under_test_in_all"]["plant.power"] == approx(loss, abs=1e-6)
    part = written["under_test"][0]
    assert part["name"].startswith("generator")
    assert part["errors"]["plant.power"] == approx(loss, rel=0.02)

    def rows(solution):
        model.report(path := tmp_path / "report.html", solution)
        title = "Correction done of case test: counted as under test"
        return table(parsed(path.read_text("utf-8")), title)

    shown = rows(test)
    assert list(shown) == [part["name"], "In all"]
    assert agrees(shown["In all"][0], 100 * loss)
    assert not rows(model.solve("test"))
