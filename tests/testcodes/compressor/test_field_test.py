import math
import tomllib

import numpy as np
import pytest
from gas_by_pyaga8 import Gas
from support import example, example_text, plant_from, run

from heatbalance.errors import InputError
from heatbalance.reports.compressor import compressor_tables
from heatbalance.reports.pages.blocks import text_of
from heatbalance.studies.uncertainty import uncertainties
from heatbalance.testcodes.compressor.eos_comparison import compare_equations

RESULTS = (
    *("flow", "head", "efficiency", "absorbed_power"),
    *("turbine_power", "heat_rate", "exhaust_heat"),
)
WAYS = ("by_compressor", "by_torque", "by_energy_balance")
ANALYSIS = {
    "methane": 0.91,
    "ethane": 0.05,
    "propane": 0.01,
    "nitrogen": 0.015,
    "carbon_dioxide": 0.015,
}
HEAD = "compressor.polytropic_head"


@pytest.fixture(scope="module")
def field():
    return example("field-test")


def test_every_case_has_the_seven_results_with_uncertainties(field):
    for case in (*WAYS, "reconciled"):
        balance = field.solve(case)
        spread = uncertainties(balance)
        assert all(0.002 < spread[name] / balance[name] < 0.05 for name in RESULTS)
        assert not balance.warnings
        assert balance.closure == pytest.approx({"mass": 0, "energy": 0}, abs=1e-9)


def test_power_from_the_driven_compressor(field):
    found, gas = field.solve("by_compressor"), Gas(ANALYSIS)
    one, two, m = gas.at(50e5, 293.15), gas.at(78e5, 331.55), found["suction.m"]
    efficiency = gas.efficiency("Schultz", one, two)
    assert found["flow"] == pytest.approx(m * one.v)
    assert found["efficiency"] == pytest.approx(efficiency)
    assert found["head"] == pytest.approx(efficiency * (two.h - one.h))
    assert found["absorbed_power"] == pytest.approx(m * (two.h - one.h))
    assert found["turbine_power"] == pytest.approx(m * (two.h - one.h) + 120e3)


def test_power_from_the_torque_meter(field):
    found, power = field.solve("by_torque"), 12470 * 2 * math.pi * 8600 / 60
    assert found["turbine_power"] == pytest.approx(power)
    assert uncertainties(found)["turbine_power"] == pytest.approx(power * math.hypot(0.01, 0.001))


def test_power_from_the_energy_balance_agrees_with_cantera(field):
    import cantera

    found = field.solve("by_energy_balance")
    formulas = {"nitrogen": "N2", "oxygen": "O2", "argon": "AR", "carbon_dioxide": "CO2"}
    formulas |= {"water": "H2O", "methane": "CH4", "ethane": "C2H6", "propane": "C3H8"}
    gas = cantera.Solution("gri30.yaml")

    def sensible(stream, T, datum=288.15):
        shares = {f: found.values.get(f"{stream}.{name}", 0) for name, f in formulas.items()}
        gas.TPX = T, 1e5, shares
        hot = gas.h
        gas.TP = datum, 1e5
        return hot - gas.h

    fuel = 109.6 / 3600 / Gas(ANALYSIS, detail=True).at(32e5, 313.15).v
    heat = fuel * (found["fuel.lhv"] + sensible("gas", 313.15))
    exhaust = (40.5 + fuel) * sensible("exhaust", 765.15)
    power = 40.5 * sensible("air", 295.15) + 0.99 * heat - exhaust - 110e3
    # GRI-Mech's fits are not NASA's: they differ by some parts in ten thousand of the exhaust heat.
    assert found["turbine_power"] == pytest.approx(power, abs=1e-3 * exhaust)
    assert found["heat_rate"] == pytest.approx(heat / found["turbine_power"], rel=1e-4)
    expected = (40.5 + fuel) * sensible("exhaust", 765.15, 295.15)
    assert found["exhaust_heat"] == pytest.approx(expected, rel=1e-3)


def test_the_uncertainty_is_that_of_solving_again_for_each_reading(field):
    found = field.solve("by_compressor")
    effects = []
    for item in (item for item in found.sources.values() if item.is_measurement):
        moved = field.solve(found.case, {item.name: item.value.si + 1e-3 * item.value.uncertainty})
        effects.append([1e3 * (moved[name] - found[name]) for name in RESULTS])
    spread = uncertainties(found)
    assert [spread[name] for name in RESULTS] == pytest.approx(np.hypot.reduce(effects), rel=1e-3)


def test_the_reconciled_power_is_the_best_mean_of_the_three(field):
    """The weights come from the covariance of the three, which share some readings."""
    balances, effects = [field.solve(case) for case in WAYS], {}
    for row, balance in enumerate(balances):
        readings = [item for item in balance.sources.values() if item.is_measurement]
        (slopes,) = balance.sensitivities(["turbine_power"], [item.key for item in readings])
        for item, slope in zip(readings, slopes, strict=True):
            effects.setdefault(item.name, np.zeros(3))[row] = slope * item.value.uncertainty
    weights = np.linalg.solve(sum(np.outer(e, e) for e in effects.values()), np.ones(3))
    mean = weights @ [balance["turbine_power"] for balance in balances] / weights.sum()
    found = field.solve("reconciled")
    assert found.reconciled.redundancy == 2
    assert found["turbine_power"] == pytest.approx(mean, rel=1e-4)
    assert uncertainties(found)["turbine_power"] == pytest.approx(weights.sum() ** -0.5, rel=5e-3)


def test_a_faulty_torque_meter_is_found_out(field):
    found = field.solve("reconciled", {"coupling.torque": "13.3 kN m"})
    assert any("coupling.torque" in warning for warning in found.warnings)


def test_another_equation_is_given_the_same_readings():
    balance = example("compressor").solve("test", {"discharge.p": "85 bar"})
    (found,) = compare_equations(balance, ["AGA8 DETAIL"], ["compressor.power"])
    gas = Gas(detail=True)
    expected = 50 * (gas.at(85e5, 365.15).h - gas.at(45e5, 303.15).h)
    assert found.values["compressor.power"] == pytest.approx(expected)


def test_the_comparison_is_printed_and_says_which_equation_failed(tmp_path):
    path = tmp_path / "sour.toml"
    text = example_text("compressor").replace("nitrogen", "H2S")
    path.write_text(f'{text}[compressor_test.compare_eos]\nequations = ["PR", "BWR"]\n', "utf-8")
    found = run("solve", path, "--json").json
    cubic, bwr = found["compressor_test"]["compare_eos"]["equations"]
    assert "BWR has no constants for hydrogen_sulfide" in bwr["error"]
    change = 100 * (cubic["values"][HEAD] / found["cases"]["test"]["values"][HEAD] - 1)
    printed = run("solve", path).out
    assert f"{change:+.2f}".replace("-", "−") in printed and "BWR has no constants" in printed


def test_every_case_is_a_test_point_measured_and_converted():
    plant = example("compressor-curve")
    balances = [plant.solve(case) for case in plant.cases]
    assert not any(balance.warnings for balance in balances)
    measured, converted = compressor_tables(plant.sections["compressor_test"], balances, "us")
    assert [[row[0], row[1].text] for row in converted.rows] == [
        [case, "10,000"] for case in plant.cases
    ]
    assert measured.header[2:4] == ("Flow [ft³/min]", "Head [ft lbf/lbm]")
    flow = balances[0]["compressor.volume_flow"] * 60 / 0.3048**3
    assert measured.rows[0][2].text == f"{flow:,.1f}"
    head = balances[0]["compressor.polytropic_head"] / (0.3048 * 9.80665)
    assert measured.rows[0][3].value == pytest.approx(head)


def test_a_point_without_a_speed_has_an_empty_cell():
    plant = example("compressor", compressor_test={})
    (table,) = compressor_tables(plant.sections["compressor_test"], [plant.solve()], "si")
    rows = [[text_of(cell) for cell in row] for row in table.rows]
    assert rows[0][:2] + rows[0][3:] == ["test", "", "100.73", "84.718", "5,945.2"]


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ('compressor = "pipeline"', "unknown real-gas compressor"),
        ("compare = true", "Did you mean compare_eos"),
        ('compare_eos.equations = ["Soav"]', "Did you mean Soave"),
        ('compare_eos.outputs = ["compressor.hed"]', r"outputs: .*compressor\.head"),
        ('compare_eos.case = "design"', "unknown case"),
        ("compare_eos.outputs = []", "nothing to compare"),
    ],
)
def test_mistakes_in_the_section_are_named(section, message):
    with pytest.raises(InputError, match=message):
        plant_from(example_text("compressor"), compressor_test=tomllib.loads(section))


def test_the_section_needs_a_real_gas():
    with pytest.raises(InputError, match="no Compressor that a ProcessGas supplies"):
        example("gas-turbine", compressor_test={})
