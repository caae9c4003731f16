"""Whether a run counts. The limits are typed in from ISO 2314:2009, Tables 3 and 9."""

import pytest
from logged_tests import gas_turbine_run, log_text, pump_run
from pytest import approx

TABLE_9 = {  # in the units of the log
    "generator.power": 0.01 * 243,
    "generator.power_factor": 0.02 * 0.9,
    "generator.speed": 0.01 * 3000,
    "fuel_line.T": 3,
    "fuel_line.p": 0.01 * 31.6,
    "ambient.T": 2,
    "ambient.p": 0.005 * 1000,
    "stack.pressure_drop": 0.01 * 1011,
    "exhaust.T": 2,
}
TABLE_3 = {
    "ambient.p": (0.05, "%"),
    "ambient.T": (0.2, "K"),
    "ambient.relative_humidity": (2, "%"),
    "generator.power": (0.2, "%"),
    "generator.speed": (0.25, "%"),
    "fuel_line.p": (0.25, "%"),
    "fuel_line.T": (0.2, "K"),
    "exhaust.T": (3, "K"),
    "filter.pressure_drop": (50, "Pa"),
    "stack.pressure_drop": (50, "Pa"),
}
LINEAR = {"stack.pressure_drop": {"average": "linear"}}


def failed(checks):
    return {check["name"] for check in checks if check["passed"] is False}


def instruments(share):
    return {name: {"uncertainty": f"{share * size} {u}"} for name, (size, u) in TABLE_3.items()}


def test_a_run_at_the_limits_of_table_9_is_valid():
    run = gas_turbine_run(LINEAR, TABLE_9)
    assert run["valid"]
    assert {c["name"]: c["found"] / c["limit"] for c in run["stability"]} == approx(
        dict.fromkeys(TABLE_9, 1)
    )


@pytest.mark.parametrize("name", TABLE_9)
def test_a_run_just_beyond_table_9_is_invalid_and_still_solved(name):
    run = gas_turbine_run(LINEAR, {name: 1.01 * TABLE_9[name]})
    (fault,) = run["faults"]
    assert fault.startswith(f"{name} strays") and "Table 9" in fault
    assert run["results"]


def test_the_parties_limit_replaces_table_9():
    own = {"ambient.T": {"max_variation": "3 K"}, "exhaust.T": {"max_variation": "0.9 °F"}}
    run = gas_turbine_run(own, {"ambient.T": 2.5, "exhaust.T": 0.6})
    assert run["faults"] == [
        "exhaust.T strays from its average by 0.6 K; the limit is 0.5 K (agreed)."
    ]


def test_the_tables_can_be_set_aside():
    assert gas_turbine_run({"ambient.T": {"role": "none"}}, {"ambient.T": 5})["valid"]
    run = gas_turbine_run(instruments(3), {"ambient.T": 5}, 'limits = "agreed"')
    assert run["valid"] and not run["stability"] and not run["instruments"]


def test_instruments_at_the_limits_of_table_3_pass():
    run = gas_turbine_run(instruments(1))
    assert run["valid"]
    own = {c["name"]: c["found"] / c["limit"] for c in run["instruments"] if c["name"] in TABLE_3}
    assert own == approx(dict.fromkeys(TABLE_3, 1))


def test_instruments_just_beyond_table_3_fail():
    run = gas_turbine_run(instruments(1.01))
    assert failed(run["instruments"]) == set(TABLE_3)
    assert len(run["faults"]) == len(TABLE_3)


def test_one_poor_instrument_is_excused_if_the_result_meets_the_benchmark():
    run = gas_turbine_run(instruments(0.5) | {"fuel_line.T": {"uncertainty": "0.3 K"}})
    assert run["valid"] and failed(run["instruments"]) == {"fuel_line.T"}
    assert any("benchmark of ISO 2314, 6.4.1.1" in warning for warning in run["warnings"])
    assert (
        run["results"]["test:plant.heat_rate"]["type_b"] < run["benchmark"]["test:plant.heat_rate"]
    )


def test_transformers_have_their_own_rows():
    parts = {"meter": "0.2 %", "current_transformer": "0.2 %", "voltage_transformer": "0.5 %"}
    run = gas_turbine_run(instruments(1) | {"generator.power": {"uncertainty": parts}})
    (fault,) = run["faults"]
    assert "voltage transformer) is uncertain by 0.5 %; the limit is 0.2 %" in fault


def test_the_fuel_flow_is_judged_on_all_that_goes_into_it():
    own = 'given = { meter.indicated_flow = "2080 m³/h ± 0.48 %" }'
    test = f"runs.1 = {{ start = 2026-06-17 10:00:00, end = 10:30:00, {own} }}"
    run = gas_turbine_run(instruments(1), test=test)
    assert failed(run["instruments"]) == {"fuel_line.m"}
    assert not run["valid"]


@pytest.mark.parametrize(("limit", "valid"), [("0.5 %", True), ("0.49 %", False)])
def test_the_parties_limit_on_an_instrument(limit, valid):
    entry = f'suction.m = {{ tag = "A", uncertainty = "0.5 %", max_uncertainty = "{limit}" }}'
    assert pump_run(entry, {"A [kg/s]": [100] * 4})["valid"] == valid


@pytest.mark.parametrize(("limit", "valid"), [("2 %", True), ("1.9 kg/s", False)])
def test_the_spread_between_sensors(limit, valid):
    entry = f'suction.m = {{ tags = ["A", "B"], max_spread = "{limit}" }}'
    assert pump_run(entry, {"A [kg/s]": [99] * 4, "B [kg/s]": [101] * 4})["valid"] == valid


def test_a_run_may_be_too_short():
    run = pump_run('suction.m = "A"', {"A [kg/s]": [100] * 4}, test='min_duration = "1 h"')
    assert run["faults"] == ["It lasted 30 min; the minimum is 60 min (agreed)."]
    brief = gas_turbine_run(test="runs.1 = { start = 2026-06-17 10:00:00, end = 10:04:00 }")
    assert "It lasted 4 min; the minimum is 5 min (ISO 2314, 7.5)." in brief["faults"]


def test_a_log_that_stops_early_invalidates_the_run():
    log = log_text({"A [kg/s]": [100] * 4}, [0, 5, 10, 15])
    (fault,) = pump_run('suction.m = "A"', log)["faults"]
    assert "no reading for 15 min after 10:15:00" in fault
    assert pump_run('suction.m = "A"', log, test='max_gap = "15 min"')["valid"]


def test_too_many_lost_readings_invalidate_the_run():
    (fault,) = pump_run('suction.m = "A"', {"A [kg/s]": [100, 100, 100, "Bad"] * 3})["faults"]
    assert "has lost 25 % of its readings" in fault


def test_the_parties_may_accept_or_reject_a_run():
    def run(words, numbers):
        test = f"runs.1 = {{ start = 2026-06-17 10:00:00, end = 10:30:00, {words} }}"
        entry = 'suction.m = { tag = "A", max_variation = "1 %" }'
        return pump_run(entry, {"A [kg/s]": numbers}, test=test)

    accepted = run('accepted = "the grid was unsteady"', [100, 102, 98, 100])
    assert accepted["valid"] and "strays" in accepted["accepted_faults"][0]
    assert run('invalid = "anti-icing"', [100] * 4)["faults"] == ["Declared invalid: anti-icing"]
    assert not run('accepted = "all the same"', ["Bad"] * 4)["valid"]


@pytest.mark.parametrize("role", ["load limiter", "anti-icing"])
@pytest.mark.parametrize("states", [[0] * 30, [0] * 29 + [1], [1] * 30])
def test_a_run_under_the_load_limiter_or_with_anti_icing_is_invalid(role, states):
    state = f'state = {{ tag = "XS1", monitor = true, unit = "", role = "{role}" }}'
    flows = [100 + row % 3 / 10 for row in range(30)]
    run = pump_run(
        f'suction.m = {{ tag = "F", unit = "kg/s" }}\n{state}',
        {"F": flows, "XS1": states},
    )
    assert run["valid"] is not any(states)
    assert all(
        f"XS1 shows the {role} in operation at {sum(states)} of 30" in f for f in run["faults"]
    )
