"""Small errors are added up and told, and each table of a report shows true causes."""

import re

import pytest
from pytest import approx
from small_cycles import cooled_engine, nuclear, off, regenerative
from support import small_plant

import heatbalance as hb
from heatbalance.reports.balance.expansion_chart import expansion_table
from heatbalance.reports.pages.blocks import text_of
from heatbalance.studies.corrections.attribution import attribute, by_causes
from heatbalance.studies.curve_generation.standard_set import StandardSet

ENGINE = {
    "air.m": "140 kg/s",
    "compressor.pressure_ratio": 12,
    "compressor.polytropic_efficiency": "90 %",
    "hot_gas.T": "1080 °C",
    "turbine.efficiency": "88 %",
    "suction.T": "10 °C",
    "cooler.cop": 5,
}
WEATHER = {"ambient.p": "1 bar", "ambient.T": "25 °C", "ambient.relative_humidity": "30 %"}


def chilled():
    components, streams, _ = cooled_engine()
    return components | {"cooler": "Chiller"}, streams, ENGINE | WEATHER


def corrected(vary, test, given, **entries):
    return hb.Model(
        **entries,
        cases={"design": {"given": given}, "base": off(), "test": test},
        curves={"own": {"case": "base", "vary": vary}},
        corrections={"done": {"case": "test", "curves": ["own"]}},
    )


def group1(entries):
    ready = StandardSet(small_plant(*entries).solve("design"), {}, "si").filled("ptc6-group1")
    return {variation.title: variation for variation in ready.variations}


@pytest.mark.slow
def test_one_setting_in_three_trains_counts_as_one_and_a_smaller_error_gets_a_note():
    components, streams, _ = chilled()
    shared = {name: components.pop(name) for name in ("ambient", "fuel")}
    model = corrected(
        ["ambient.p=0.98:1.02 bar"],
        off(),
        WEATHER | {f"unit.{name}": value for name, value in ENGINE.items()},
        components=shared,
        trains={"unit": {"copies": list("abc"), "components": components, "streams": streams}},
    )

    def tested(temperature):
        test = model.solve("test", {"unit.suction.T": temperature})
        error = test["plant.power"] / model.solve("base")["plant.power"] - 1
        return test, 100 * error.m_as("")

    test, error = tested("10.12 °C")
    (warning,) = test.warnings
    assert 0.05 < -error < 0.1
    assert "a_suction.T, b_suction.T and c_suction.T" in warning and f"{-error:.2f} %" in warning
    test, error = tested("10.05 °C")
    assert 0.02 < -error < 0.05 and test.warnings == ()
    assert any(f"{error:+.2f} % from the model's" in note for note in test.notes)
    assert not any("from the model's" in note for note in tested("10.01 °C")[0].notes)


@pytest.mark.slow
def test_a_curve_for_the_chilled_air_corrects_for_a_chiller_that_was_off():
    components, streams, given = chilled()
    test = off() | {"out_of_service": ["cooler"]}
    model = corrected(["suction.T=5:25 °C"], test, given, components=components, streams=streams)
    test, right = model.solve("test"), model.solve("design")["plant.power"].m_as("W")
    assert test.correction("done").by_model["plant.power"] == approx(right, rel=1e-6)
    assert not any(re.search("could not be checked|no curve", w) for w in test.warnings)


def test_a_test_of_readings_is_broken_down_by_its_causes():
    true = small_plant(*chilled(), thin=off(**{"ambient.p": "0.97 bar"})).solve("thin")
    readings = {"ambient.p": "0.97 bar", "generator.power": f"{true['generator.power']} W"}
    test = off(**readings) | {"hold": ["hot_gas.T"], "free": ["generator.efficiency"]}
    plant = small_plant(*chilled(), test=test)
    design = plant.solve("design")
    (found,) = attribute(design, by_causes(design, plant.solve("test")), ["plant.power"])
    lost = true["plant.power"] - design["plant.power"]
    assert found.parts["ambient.p"] == approx(lost, rel=1e-4)


def test_the_top_heater_is_found_behind_an_exchanger():
    components, streams, given = regenerative()
    components["dsh"] = "HeatExchanger"
    streams |= {"bleed": "turbine.extraction1 -> dsh.hot_inlet"}
    streams |= {"cooled": "dsh.hot_outlet -> heater.steam", "warm": "heater -> dsh.cold_inlet"}
    streams |= {"feedwater": "dsh.cold_outlet -> boiler"}
    found = group1((components, streams, given | {"dsh.cold_end": "20 K"}))
    assert found["Top heater TTD"].name == "heater.ttd"


def test_wet_steam_gets_no_negative_ttd():
    def lowest(entries):
        return float(group1(entries)["Top heater TTD"].values[0].split()[0])

    assert lowest(nuclear()) == 0.5
    assert lowest(regenerative()) == 3 - 5


def test_a_side_flow_is_named_as_the_user_gave_it():
    components, streams, given = regenerative()
    components["valve"] = "Valve"
    streams |= {"dump": "boiler -> valve", "dumped": "valve -> condenser.shell"}
    found = group1((components, streams, given | {"dump.m": "1 kg/s"}))
    assert found["Auxiliary extraction: dump"].name == "dump.m"


def test_each_parallel_exhaust_has_its_own_row():
    components, streams, given = regenerative()
    components["second"] = "Condenser"
    streams |= {"other": "turbine.parallel1 -> second", "across": "second -> condenser.shell"}
    given |= {"other.p": "90 mbar", "turbine.parallel1.efficiency": "85 %"}
    design = small_plant(components, streams, given).solve("design")
    rows = expansion_table({"design": design}, "si").rows
    for row, stream, p in zip(rows[-2:], ("exhaust", "other"), ("0.0700", "0.0900"), strict=True):
        assert f"exhaust ({stream})" in repr(row[0]) and p in text_of(row[1])


@pytest.mark.slow
def test_a_ua_and_its_design_flow_are_one_condition():
    components, streams, given = regenerative()
    components["dsh"] = "HeatExchanger"
    streams |= {"bleed": "turbine.extraction1 -> dsh.hot_inlet"}
    streams |= {"cooled": "dsh.hot_outlet -> heater.steam", "warm": "heater -> dsh.cold_inlet"}
    streams |= {"feedwater": "dsh.cold_outlet -> boiler"}
    test = {"like": "design", "given": {"dsh.cold_end": "40 K", "throttle.m": "98 kg/s"}}
    model = hb.Model(
        components=components,
        streams=streams,
        cases={"design": {"given": given | {"dsh.cold_end": "20 K"}}, "test": test},
        curves={"g1": {"case": "design", "ready": "ptc6-group1"}},
        corrections={"done": {"case": "test", "curves": ["g1"]}},
    )
    done = model.solve("test").correction("done")
    assert [left.name for left in done.uncorrected] == ["dsh.ua"]
    right = model.solve("design")["plant.heat_rate"].m_as("")
    assert done.by_model["plant.heat_rate"] == approx(right, rel=1e-4)
