"""Base load and part load under a gas turbine's control law."""

from itertools import pairwise

import pytest
from gas_reference import closes, edited
from pytest import approx
from support import example, example_text

from heatbalance.cases.sweep import Sweep
from heatbalance.errors import InputError, SolveError

FIRING, EXHAUST = 1593.15, 923.15
LIMITS = 'limits = ["firing", "exhaust"]'
GIVEN = 'firing_limit = "1320 °C", exhaust_limit = "650 °C", '
STATE = ("compressor.guide_vanes", "turbine.firing_temperature", "exhaust.T")


def controlled(option, given):
    return edited(example_text("heavy-duty"), (LIMITS, option), (GIVEN, given))


@pytest.fixture(scope="module")
def engine():
    return example("heavy-duty")


def test_base_load_at_the_design_conditions_is_the_design(engine):
    design, found = engine.solve("design"), engine.solve("base_load")
    assert {name: found[name] for name in design.values} == approx(
        design.values, rel=1e-13, abs=1e-6
    )


def test_base_load_follows_the_weather_at_the_firing_limit(engine):
    days = [engine.solve("base_load", {"ambient.T": T}) for T in (263, 278, 293, 308, 318)]
    for day in days:
        assert [day[name] for name in STATE[:2]] == approx([1, FIRING])
        assert closes(day) and not day.warnings
    assert all(cold["plant.power"] > warm["plant.power"] for cold, warm in pairwise(days))


def test_the_lower_limit_acts(engine):
    found = engine.solve("hot_day", {"control.exhaust_limit": 890})
    assert found["exhaust.T"] == approx(890)
    assert found["turbine.firing_temperature"] < FIRING - 10


def test_load_comes_off_by_the_vanes_first_and_then_by_the_firing(engine):
    sweep = Sweep(engine, "base_load", ["plant.power"], STATE)
    regimes = []
    for megawatts in range(265, -5, -5):
        vanes, firing, exhaust = sweep.solve([megawatts * 1e6]).values
        assert 0.7 - 1e-9 < vanes < 1 and firing < FIRING + 1e-5 and exhaust < EXHAUST + 1e-5
        held = {"firing": firing / FIRING, "exhaust": exhaust / EXHAUST, "closed": vanes / 0.7}
        (regime,) = (name for name, share in held.items() if share == approx(1))
        regimes.append(regime)
    assert regimes == sorted(regimes, key=["firing", "exhaust", "closed"].index)
    assert len(set(regimes)) == 3


@pytest.mark.parametrize("name", ["compressor.guide_vanes", "control.demand", "gas.m"])
def test_other_measures_of_load(engine, name):
    value = engine.solve("base_load", {"plant.power": 230e6})[name]
    assert engine.solve("base_load", {name: value})["plant.power"] == approx(230e6)


def test_more_than_base_load_is_refused(engine):
    with pytest.raises(SolveError, match=r"control: this is more than base load.* K above"):
        engine.solve("hot_day", {"plant.power": 268e6})


@pytest.mark.parametrize("vanes", [0.6, 0.7, 1.05])
def test_vanes_at_or_beyond_their_stops_do_not_set_the_load(engine, vanes):
    with pytest.raises(InputError, match=r"do not set the load.*control\.demand"):
        engine.solve("base_load", {"compressor.guide_vanes": vanes})


def test_an_impossible_point_in_a_sweep_leaves_no_trace(engine):
    sweep = Sweep(engine, "base_load", ["plant.power"], ["gas.m"])
    sweep.solve([250e6])
    with pytest.raises(SolveError, match="more than base load"):
        sweep.solve([400e6])
    alone = engine.solve("base_load", {"plant.power": 150e6})
    assert sweep.solve([150e6]).values == approx([alone["gas.m"]], rel=1e-8)


def test_base_load_by_exhaust_temperature():
    plant = controlled('limits = "exhaust"', 'exhaust_limit = "600 °C", ')
    assert [plant.solve(case)["exhaust.T"] for case in ("design", "hot_day")] == approx(
        [873.15] * 2
    )


def test_base_load_by_a_curve_against_pressure_ratio():
    plant = controlled('limits = [], exhaust_curve = [[12, "660 °C"], [20, "580 °C"]]', "")
    for case in ("design", "hot_day", "part_load"):
        found = plant.solve(case)
        assert found["exhaust.T"] == approx(933.15 - 10 * (found["compressor.pressure_ratio"] - 12))


def test_a_limit_left_out_is_found_from_the_design_and_then_held(engine):
    plant = controlled(LIMITS, 'exhaust_limit = "650 °C", ')
    rating = {"design:plant.power": engine.solve("design")["plant.power"]}
    assert plant.solve("hot_day", rating)["turbine.firing_temperature"] == approx(FIRING)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("limits = []", "nothing to control"),
        ('limits = ["fireing"]', "Did you mean firing"),
        ('turbine = "combustor"', "name the Turbine"),
    ],
)
def test_a_bad_control_law_is_refused(option, message):
    with pytest.raises(InputError, match=f"component control: .*{message}"):
        controlled(option, "")


def test_a_two_shaft_engine_under_control():
    text, streams = example_text("two-shaft"), "[components.compressor]"
    with pytest.raises(InputError, match='name the Turbine that it refers to: turbine = "NAME"'):
        edited(text, (streams, f'control = "TurbineControl"\n{streams}'))
    plant = edited(
        text,
        (streams, f'control = {{ type = "TurbineControl", turbine = "turbine" }}\n{streams}'),
        (
            'hot_gas.T = "1180 °C"',
            'control = { firing_limit = "1180 °C", minimum_guide_vanes = 1 }',
        ),
    )
    for case in ("hot_day", "part_load"):
        assert plant.solve(case)["gas.m"] == approx(example("two-shaft").solve(case)["gas.m"])


def test_a_limit_cannot_be_found_while_another_holds_the_engine(engine):
    hot = engine.solve("hot_day", {"control.exhaust_limit": 890})
    read = {"control.exhaust_limit": "890 K", "exhaust.T": "890 K", "control.demand": 1}
    test = {"like": "hot_day", "free": ["control.firing_limit"], "given": read}
    found = engine.with_case("test", test).solve("test")
    assert found["plant.power"] == approx(hot["plant.power"])
    assert [warning.code for warning in found.warnings] == ["another-solution"]
