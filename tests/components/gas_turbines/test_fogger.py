"""Fogging and wet compression, against Cantera's gases and iapws's water."""

import numpy as np
import pytest
from gas_reference import Gas, closes, edited, humid_air, saturation_pressure, water_enthalpy
from pytest import approx
from scipy.optimize import brentq
from support import example, example_text

ENGINE = [
    ('filter = "Duct"', 'filter = "Duct"\nfogger = "Fogger"'),
    ('"filter -> compressor"', '"fogger -> compressor"\nfiltered = "filter -> fogger"'),
    ('air.m = "650 kg/s"', 'air.m = "650 kg/s"\nfogger.water_share = 0'),
]


@pytest.fixture(scope="module")
def engine():
    return edited(example_text("heavy-duty"), *ENGINE)


def fog(air, water, p, T):
    """The enthalpy flow and volume flow of `air` with more `water`, in equilibrium."""
    moles = {name: x * air.m / air.state.mean_molecular_weight for name, x in air.x.items()}
    total, pressure = moles.pop("water") + water / 18.015, saturation_pressure(min(T, 640))
    vapour = min(total, sum(moles.values()) * pressure / (p - pressure)) if p > pressure else total
    liquid = 18.015 * (total - vapour)
    gas = Gas(moles | {"water": vapour}, T, p, air.m + water - liquid)
    energy = gas.energy + (liquid * water_enthalpy(T, p) if liquid else 0)
    return energy, gas.m * gas.state.volume_mass, liquid


def test_beyond_saturation_the_air_stays_at_its_wet_bulb_and_dries_in_the_compressor(engine):
    found = engine.solve("hot_day", {"fogger.overspray": 0.01, "fogger.water_temperature": 293.15})
    air = humid_air(313.15, 101_325, 0.3, found["air.m"])
    water, p = found["fogger.water"], found["suction.p"]

    def state(energy, p):
        T = brentq(lambda T: fog(air, water, p, T)[0] - energy, 280, 900, xtol=1e-4)
        return T, *fog(air, water, p, T)[1:]

    energy = air.energy + water * water_enthalpy(293.15, 1e5)
    T, _, liquid = state(energy, p)
    assert found["suction.T"] == approx(T, abs=0.01)
    assert found["suction.droplets"] * found["suction.m"] == approx(liquid, rel=1e-3)
    assert liquid == approx(0.01 * air.m, rel=0.03)
    # η dh = v dp, by the midpoint rule in ln p.
    steps, step = np.linspace(np.log(p), np.log(found["discharge.p"]), 31, retstep=True)
    step /= found["compressor.polytropic_efficiency"]
    work = p * state(energy, p)[1]
    for middle in np.exp((steps[1:] + steps[:-1]) / 2):
        work = middle * state(energy + work * step / 2, middle)[1]
        energy += work * step
    assert found["discharge.T"] == approx(state(energy, found["discharge.p"])[0], abs=0.5)
    assert found["discharge.droplets"] == 0
    assert closes(found) and not found.warnings


def test_without_water_it_changes_nothing(engine):
    found, expected = engine.solve("hot_day"), example("heavy-duty").solve("hot_day")
    for name in ("plant.power", "plant.heat_rate", "exhaust.T"):
        assert found[name] == approx(expected[name], rel=1e-9)


def test_output_rises_steadily_through_saturation(engine):
    sprays = (-0.004, -0.001, 0, 0.001, 0.005, 0.02)
    found = [engine.solve("hot_day", {"fogger.overspray": spray}) for spray in sprays]
    assert np.all(np.diff([each["plant.power"] for each in found]) > 0)
    assert [each["suction.droplets"] > 1e-7 for each in found] == [spray > 0 for spray in sprays]


def test_it_warns_of_ice(engine):
    found = engine.solve("base_load", {"ambient.T": "-2 °C", "fogger.water_share": 0.01})
    assert any("would freeze" in warning for warning in found.warnings)


def test_a_temperature_behind_it_replaces_its_water_and_not_the_weather(engine):
    found = engine.solve("hot_day", {"suction.T": 303.15})
    assert found["ambient.T"] == approx(313.15) and found["fogger.water"] > 1
