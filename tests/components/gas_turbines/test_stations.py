"""What ISO 2314 measures round an engine, its guide vanes, and the grid."""

import math

import pytest
from gas_reference import DATUM, Gas, closes, edited
from pytest import approx
from scipy.optimize import minimize_scalar
from support import example, example_text, small_plant

from heatbalance.errors import InputError


def test_closed_vanes_cost_efficiency_or_draw_a_warning():
    plant, closed = example("heavy-duty"), {"control.demand": 0.8}
    free = plant.solve("base_load", closed | {"compressor.vane_loss": 0})
    lossy = plant.solve("base_load", closed | {"compressor.vane_loss": 0.1})
    name = "compressor.polytropic_efficiency"
    assert lossy[name] == approx(free[name] - 0.02, abs=1e-10)
    assert any("at no cost" in warning for warning in free.warnings)
    assert not lossy.warnings and not plant.solve("base_load").warnings


def test_the_generic_characteristic_can_be_adjusted():
    given = {"ambient.T": "30 °C", "compressor.map.flow_slope": 2}
    found = example("heavy-duty").solve("base_load", given | {"compressor.map.efficiency_slope": 0})
    d = found["compressor.map.relative_speed"] - 1
    assert found["compressor.map.flow_factor"] == approx(1 + 2 * d - 8 * d**2)
    assert found["compressor.polytropic_efficiency"] == approx(0.91 * (1 - 6 * d**2))


def test_the_grid_turns_every_generator_in_proportion():
    components, streams, given = {"ambient": "Ambient", "grid": "Grid"}, {}, {}
    for name, rpm in (("a", 3600), ("b", 1800)):
        components |= {f"{name}_fan": "Compressor", f"{name}_away": "Sink"}
        components[name] = {"type": "Generator", "shaft": [f"{name}_fan"]}
        streams |= {f"{name}1": f"ambient -> {name}_fan", f"{name}2": f"{name}_fan -> {name}_away"}
        given |= {f"{name}1.m": "9 kg/s", f"{name}.speed": f"{rpm} rpm"}
        given[f"{name}_fan"] = {"pressure_ratio": 2, "efficiency": 0.8}
    given |= {"ambient": {"p": "1 bar", "T": "15 °C", "relative_humidity": 0.5}}
    low = {"off_design": "design", "given": {"grid.frequency": "59.4 Hz"}}
    low["given"] |= {"a2.p": "2 bar", "b2.p": "2 bar"}
    plant = small_plant(components, streams, given | {"grid.frequency": "60 Hz"}, low=low)
    found = plant.solve("low")
    assert (found["a_fan.speed"], found["b_fan.speed"]) == approx((59.4, 29.7))
    assert found["b1.m"] == approx(9 * (0.99 - 8e-4))


def test_frequency_acts_as_the_speed_does():
    plant = edited(
        example_text("heavy-duty"),
        ('stack = "Stack"', 'stack = "Stack"\ngrid = "Grid"'),
        ('air.m = "650 kg/s"', 'air.m = "650 kg/s"\ngrid.frequency = "50 Hz"'),
    )
    expected = example("heavy-duty").solve("base_load", {"generator.speed": "2940 rpm"})
    for change in ({"grid.frequency": "49 Hz"}, {"generator.speed": "2940 rpm"}):
        found = plant.solve("base_load", change)
        assert (found["plant.power"], found["grid.frequency"]) == approx(
            (expected["plant.power"], 49)
        )


def test_excitation_and_auxiliaries_come_off_ahead_of_the_transformer():
    own = {"excitation": 6e5, "auxiliaries": 9e5, "transformer_efficiency": 0.996}
    found = example("gas-turbine").solve("design", {f"generator.{k}": v for k, v in own.items()})
    assert found["generator.net_power"] == approx(0.996 * (found["plant.power"] - 1.5e6))
    assert found["plant.net_power"] == approx(found["generator.net_power"])


def test_a_static_reading_gives_the_total_pressure():
    found = small_plant(
        {"ambient": "Ambient", "duct": {"type": "Duct", "outlet_area": "10 m²"}, "away": "Sink"},
        {"air": "ambient -> duct", "suction": "duct -> away"},
        {
            "ambient": {"p": "1000 mbar", "T": "15 °C", "relative_humidity": 0},
            "air.m": "600 kg/s",
            "duct.static_pressure_drop": "25 mbar",
        },
    ).solve()
    density = Gas.of(found, "air").at(p=97_500).state.density
    assert found["suction.p"] == approx(97_500 + density * (60 / density) ** 2 / 2)


@pytest.mark.parametrize("ratio", [1.4, 3.5])
def test_a_gas_generators_power_and_its_nozzle(ratio):
    found = small_plant(
        {
            "ambient": "Ambient",
            "engine": {"type": "FlueGas", "composition": {"N2": 0.76, "O2": 0.15, "H2O": 0.09}},
            "nozzle": "ExhaustNozzle",
            "away": "Sink",
        },
        {"air": "ambient -> away", "gas": "engine -> nozzle"},
        {
            "ambient": {"p": "1 bar", "T": "15 °C", "relative_humidity": 0.5},
            "air.m": "1 kg/s",
            "gas": {"m": "70 kg/s", "T": "1050 K", "p": f"{ratio} bar"},
        },
    ).solve()
    gas = Gas.of(found, "gas")
    assert found["plant.power"] == approx(70 * (gas.h - gas.isentropic(1e5).h), rel=1e-5)

    def area(p):
        throat = gas.isentropic(p)
        return 70 * throat.state.volume_mass / math.sqrt(2 * (gas.h - throat.h))

    least = minimize_scalar(area, bounds=(1e5, 0.9 * gas.p), method="bounded").fun
    assert found["nozzle.area"] == approx(least, rel=2e-3)
    assert closes(found)


def oil(composition, given):
    components = {"fuel": {"type": "LiquidFuel", "composition": composition}, "away": "Sink"}
    return small_plant(components, {"oil": "fuel -> away"}, {"oil.m": "1 kg/s"} | given).solve()


def test_a_bomb_calorimeters_heating_value():
    """ISO 1928 has net at constant pressure = gross at constant volume − 212 H % at 25 °C."""
    found = oil({"C": 0.868, "H": 0.132}, {"fuel.hhv_at_constant_volume": "45600 kJ/kg"})
    water, shrinkage = 0.132 / 2.016e-3, 0.132 / 4.032e-3
    assert found["fuel.lhv"] == approx(45.6e6 - 44_433 * water + 8.31446 * DATUM * shrinkage)
    assert found["fuel.lhv"] == approx(45.6e6 - 212e3 * 13.2, rel=1e-3)
    assert found["fuel.lhv_at_constant_volume"] == approx(45.6e6 - (44_433 - 2395.8) * water)


def test_an_oils_water_ash_and_density():
    dry = oil({"C": 0.87, "H": 0.13}, {"fuel.hhv": "45.5 MJ/kg"})
    given = {"hhv": f"{0.985 * 45.5} MJ/kg", "density": "960 kg/m³", "T": "95 °C"}
    wet = oil(
        {"C": 0.985 * 0.87, "H": 0.985 * 0.13, "water": 0.01, "ash": 0.005},
        {"fuel": given | {"density_slope": "0.65 kg/(m³ K)"}},
    )
    assert wet["fuel.lhv"] == approx(0.985 * dry["fuel.lhv"] - 0.01 * 44_433 / 0.018015)
    assert 1 / wet["oil.v"] == approx(960 - 0.65 * 80)
    assert not wet.warnings


def test_a_grid_needs_something_to_turn():
    with pytest.raises(InputError, match="Remove the Grid"):
        example("reheat", components=example("reheat").document["components"] | {"grid": "Grid"})


def test_off_design_a_gas_generator_runs_on_its_nozzle():
    document = example("two-shaft").document
    gone = ("stack", "load", "power_turbine", "exhaust")
    components, streams, given = (
        {key: entry for key, entry in table.items() if key not in gone}
        for table in (
            document["components"],
            document["streams"],
            document["cases"]["design"]["given"],
        )
    )
    plant = small_plant(
        components | {"nozzle": "ExhaustNozzle"},
        streams | {"crossover": "turbine -> nozzle"},
        given | {"nozzle.gas_power": "26 MW"},
        other={"off_design": "design"},
    )
    design, low = plant.solve("design"), plant.solve("other", {"nozzle.gas_power": "20 MW"})
    assert plant.solve("other")["plant.power"] == approx(26e6, rel=1e-9)
    assert low["nozzle.area"] == design["nozzle.area"] and low["hot_gas.T"] < design["hot_gas.T"]
    assert low["spool.speed"] < design["spool.speed"] and closes(low)


@pytest.mark.parametrize(("speed", "rpm"), [(None, 2988), ("2988 rpm", 2988), ("3000 rpm", 3000)])
def test_a_test_off_the_rated_frequency_turns_with_it_or_is_warned_of(speed, rpm):
    components = {"ambient": "Ambient", "grid": "Grid", "fan": "Compressor", "away": "Sink"}
    components["motor"] = {"type": "Generator", "shaft": ["fan"]}
    given = {"ambient": {"p": "1 bar", "T": "15 °C", "relative_humidity": 0.5}, "air.m": "9 kg/s"}
    given |= {"fan": {"pressure_ratio": 2, "efficiency": 0.8}, "grid.frequency": "49.8 Hz"}
    given |= {"motor.speed": speed} if speed else {}
    streams = {"air": "ambient -> fan", "blown": "fan -> away"}
    found = small_plant(components, streams, given).solve()
    assert found["fan.speed"] == approx(rpm / 60)
    assert any("3012.05 rpm" in warning for warning in found.warnings) == (rpm == 3000)
