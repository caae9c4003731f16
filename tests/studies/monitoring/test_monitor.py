"""Monitoring of synthetic logs, in which the faults were planted."""

import csv
import tomllib
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
import synthetic_history as synthetic
from support import example_text, run

import heatbalance as hb

DAYS = np.arange(synthetic.DAYS)


@pytest.fixture(scope="module")
def model():
    return hb.load("example:monitoring")


@pytest.fixture(scope="module")
def found(model):
    return model.monitor("example:monitoring.csv")


@pytest.fixture(scope="module")
def true(model):
    return synthetic.truth(model, DAYS, np.random.default_rng(0))


@pytest.mark.slow
def test_each_planted_fault_is_named_and_nothing_else(found):
    assert {each["name"]: each["kind"] for each in found.findings} == {
        "compressor.flow_capacity": "hardware",
        "compressor.design_efficiency": "hardware",
        "condenser.tubes.cleanliness": "hardware",
        "gas.m": "instrument",
    }
    assert not found.warnings


@pytest.mark.slow
def test_the_bands_hold_what_was_planted(found, true):
    periods, planted = found.periods(), synthetic.planted(DAYS)
    expected = {f"change of {name}": share for name, share in planted.items() if name != "gas.m"}
    expected |= {f"actual {n}": true[n].to_numpy() for n in ("plant.power", "plant.heat_rate")}
    for column, values in expected.items():
        assert (abs(periods[column] - values) <= periods[f"{column} ±"]).mean() > 0.9, column
    meter = periods["measured gas.m"] - true["gas.m"].to_numpy()
    assert (abs(periods["error of gas.m"] - meter) <= periods["error of gas.m ±"]).mean() > 0.9


@pytest.mark.slow
def test_the_loading_at_the_start_of_each_day_is_left_out(found):
    first_steady = synthetic.FIRST + timedelta(minutes=30)  # after 15 minutes of settling
    assert list(found.periods().index) == [first_steady + timedelta(day) for day in range(90)]


@pytest.mark.slow
def test_the_parts_add_up_and_each_is_what_that_fault_alone_costs(model, found):
    periods = found.periods()
    for measure, name, sign in (("output lost", "power", -1), ("heat rate added", "heat_rate", 1)):
        parts = periods.filter(regex=f"^{measure} by .*[^±]$").sum(axis=1).to_numpy()
        change = periods[f"actual plant.{name}"] - periods[f"expected plant.{name}"]
        assert parts == pytest.approx(sign * change.to_numpy(), rel=1e-9)
    last = periods.iloc[-1]
    weather = {name: last[f"measured {name}"] for name in synthetic.NAMES[:4]}
    dirty = {
        "condenser.tubes.cleanliness": 0.85 * (1 + last["change of condenser.tubes.cleanliness"])
    }
    clean, fouled = (
        model.solve("base_load", weather | more)["plant.power"].m for more in ({}, dirty)
    )
    # The other faults take 2 % off the steam flow, and so change this one's part a little.
    assert last["output lost by condenser.tubes.cleanliness"] == pytest.approx(
        clean - fouled, rel=0.05
    )
    extra_heat = last["heat rate added"] * last["actual plant.power"]
    assert last["fuel cost"] == pytest.approx(extra_heat * 8 / 1e9)


@pytest.mark.slow
def test_the_corrected_output_is_that_of_the_planted_hardware_at_the_reference(model, found, true):
    hardware = {name: true[name].iloc[-1] for name in list(synthetic.planted(DAYS))[:3]}
    last = found.periods().iloc[-1]
    expected = model.solve("base_load", hardware)["plant.power"].m
    assert abs(last["corrected plant.power"] - expected) < last["corrected plant.power ±"] < 4e5


@pytest.mark.slow
def test_the_csv_file_and_the_workbook_hold_the_same_numbers(found, tmp_path):
    for suffix in ("csv", "xlsx", "html"):
        found.report(tmp_path / f"trends.{suffix}", "us")
    header, *rows = csv.reader((tmp_path / "trends.csv").read_text("utf-8-sig").splitlines())
    sheet = list(openpyxl.load_workbook(tmp_path / "trends.xlsx")["Periods"].values)
    top = sheet.index(tuple(header))
    numbers = np.array([row[2:] for row in sheet[top + 1 :]], float)
    assert np.array([row[2:] for row in rows], float) == pytest.approx(numbers)
    output = numbers[:, header.index("actual plant.power [MW]") - 2]
    assert output == pytest.approx(found.periods()["actual plant.power"].to_numpy() / 1e6)
    assert "Compressor wash" in (tmp_path / "trends.html").read_text("utf-8")


UNIT = """
format = 1
components = { boiler = "Boiler", line = "Pipe", turbine = "SteamTurbine", condenser = "Condenser", pump = "Pump", generator = { type = "Generator", shaft = ["turbine"] } }
[streams]
live = "boiler -> line"
throttle = "line -> turbine"
exhaust = "turbine -> condenser"
hotwell = "condenser -> pump"
feedwater = "pump -> boiler"
[cases.design.given]
throttle = { m = "20 kg/s", p = "60 bar", T = "480 °C" }
line.pressure_loss = "2 %"
exhaust.p = "80 mbar"
turbine.efficiency = "84 %"
pump.efficiency = "75 %"
[cases.running]
off_design = "design"
[monitor]
case = "running"
period = "1 h"
[monitor.readings]
feedwater.m = { tag = "F", uncertainty = "0.3 %" }
throttle.T = { tag = "T", uncertainty = "1 K" }
generator.power = { tag = "P", uncertainty = "0.2 %", factor = 2 }
"""  # noqa: E501


@pytest.fixture
def hourly(tmp_path, monkeypatch):
    """Twelve hours at changing load. The turbine is 1 % poor at first, and 4 % from the seventh."""
    monkeypatch.chdir(tmp_path)
    given = {
        "throttle.m": np.linspace(14, 20, 12),
        "throttle.T": np.tile([745.0, 755.0], 6),
        "turbine.stage1.efficiency": 0.84 * np.repeat([0.99, 0.96], 6),
    }
    true = hb.Model(**tomllib.loads(UNIT)).sweep("running", given, ["generator.power"])
    rows = [
        f"{datetime(2026, 1, 1, hour)},{row[0]},{row[1]},{row[3] / 2}"
        for hour, row in enumerate(true.to_numpy())
    ]
    (tmp_path / "log.csv").write_text("\n".join(["time,F [kg/s],T [K],P [W]", *rows]))

    def monitored(old="", new=""):
        (tmp_path / "unit.toml").write_text(UNIT.replace(old, new), "utf-8")
        return run("monitor", "unit.toml", "log.csv", "--json")

    return monitored


def test_settings_are_known_further_along_their_lines_and_a_lone_meter_is_named(hourly):
    found = hourly().json
    assert sorted(found["conditions"]) == ["feedwater.m", "throttle.T"]
    (finding,) = found["findings"]
    assert finding["name"] == "turbine.stage1.efficiency"
    assert finding["latest"] == pytest.approx(-0.04, abs=0.001)
    assert "generator.power" in finding["could_be_drift_of"]


def test_a_baseline_takes_the_place_of_the_model(hourly):
    baseline = 'baseline = { start = 2026-01-01, end = "2026-01-01 06:00" }\nperiod ='
    change = hourly("period =", baseline).json["periods"]["change of turbine.stage1.efficiency"]
    assert change == pytest.approx([0] * 6 + [0.96 / 0.99 - 1] * 6, abs=0.001)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('case = "running"', 'case = "design"', "To run the plant as built, use case running"),
        ("period =", 'health = "throttle.T"\nperiod =', "is not hardware that the case keeps"),
        ("period =", 'only = "feedwater.m > 50 kg/s"\nperiod =', "passes the tests under `only`"),
        ('"1 h"', '"4 h"', "no steady period"),
        ("period =", 'fuel_price = "8"\nperiod =', "price of a unit of heat"),
        ("period =", "baseline = { start = 2020-01-01, end = 2020-02-01 }\nperiod =", "no steady"),
        ('tag = "P"', 'tag = "Q"', "tag Q is not in"),
    ],
)
def test_what_cannot_be_monitored_is_refused(hourly, old, new, message):
    outcome = hourly(old, new)
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.slow
def test_the_tags_of_a_test_serve_too(tmp_path):
    path = tmp_path / "unit.toml"
    section = '\n[monitor]\ncase = "base_load"\nsettling = "0 min"\n'
    path.write_text(example_text("gas-turbine-test") + section, "utf-8")
    periods = hb.load(path).monitor("example:gas-turbine-test.csv").periods()
    test = hb.load(path).evaluate("example:gas-turbine-test.csv")
    corrected = test.budget("corrected.plant.power")
    assert abs(periods["corrected plant.power"].mean() - corrected.value) < corrected.uncertainty
