"""The energy balance of ISO 2314, clause 8.3, against its equations worked on Cantera's data."""

import pytest
from gas_reference import DATUM, Gas, burnt, closes, edited, heating_value, water_enthalpy
from pytest import approx
from support import example, example_text

from heatbalance.errors import InputError, SolveError

MODEL = """
format = 1
[components]
ambient = "Ambient"
fuel = { type = "GasFuel", composition = { CH4 = 0.94, C2H6 = 0.03, C3H8 = 0.01, N2 = 0.02 } }
header = "Source"
engine = { type = "GasTurbineBalance", convention = "consistent" }
stack = "Stack"
[streams]
air = "ambient -> engine"
gas = "fuel -> engine.fuel"
water = "header -> engine.water"
exhaust = "engine -> stack"
[cases.test.given]
ambient = { p = "1.01325 bar", T = "28 °C", relative_humidity = "60 %" }
gas = { m = "10 kg/s", T = "120 °C" }
water = { m = "8 kg/s", p = "30 bar", T = "300 °C" }
exhaust.T = "570 °C"
engine = { power = "180 MW", combustor_efficiency = 0.997 }
"""
TERMS = {
    "mechanical_loss": 700e3,
    "extraction": 6.0,
    "leakage": 2.0,
    "leakage_temperature": 500.0,
    "cooler_flow": 20.0,
    "cooler_temperature": 470.0,
    "booster_power": 400e3,
    "discharge_temperature": 690.0,
    "equivalent_flow_difference": 0.025,
    "turbine_cooling": 0.18,
    "vane_cooling": 0.08,
    "combustor_cooling": 0.1,
}
EVERY_TERM = {f"engine.{name}": value for name, value in TERMS.items()}


@pytest.fixture(scope="module")
def plant():
    return edited(MODEL)


@pytest.mark.parametrize(("convention", "datum"), [("consistent", DATUM), ("Annex B", 273.15)])
def test_every_term_of_equations_23_to_35_and_table_11(convention, datum):
    found = edited(MODEL, ("consistent", convention)).solve("test", EVERY_TERM)
    air, fuel, steam = Gas.of(found, "air"), Gas.of(found, "gas"), Gas({"water": 1}, m=8)

    def h(gas, T):
        return gas.at(T=T).h - gas.at(T=datum).h

    def products(air_flow):
        return burnt(air.at(m=air_flow).atoms, fuel.atoms, steam.atoms)

    def temperature(gas, enthalpy):
        return gas.with_h(gas.at(T=datum).h + enthalpy).T

    h1, h3, cooled, leaked = (h(air, T) for T in (air.T, 690, 470, 500))
    hw = water_enthalpy(573.15, 30e5) - steam.at(T=datum).h
    heat = 0.997 * 10 * (heating_value(fuel) + fuel.h - fuel.at(T=DATUM).h)
    cooler, m = 20 * (h3 - cooled), 400
    for _ in range(12):  # equation 26; the exhaust's composition depends on its result
        h8 = h(products(m - 8), 843.15)
        gained = heat - 10 * h8 - 8 * (h8 - hw) + 6 * (h8 - h3) + 2 * (h8 - leaked)
        m = (gained - cooler - 180e6 + 400e3 - 700e3) / (h8 - h1)
    gas = products(m - 8)
    assert (found["air.m"], found["exhaust.m"]) == approx((m, m + 10), rel=2e-6)

    compression = m / 1.025 * (h3 - h1)
    entering = m * h1 + compression - 6 * h3 + 8 * hw - cooler + heat + 400e3  # equation 35
    if convention == "consistent":
        entering -= 2 * leaked
    assert found["engine.compressor_power"] == approx(compression, rel=2e-6)
    assert found["engine.iso_inlet_temperature"] == approx(
        temperature(gas, entering / gas.m), abs=2e-3
    )
    for name, cooling in (("flame", 0.28), ("nozzle_inlet", 0.18), ("firing", 0.1)):
        burning = m * (1 - cooling) - 8
        hot = products(burning)
        expected = temperature(hot, (burning * h3 + heat + 8 * hw) / hot.m)
        assert found[f"engine.{name}_temperature"] == approx(expected, abs=2e-3)
    sensible = gas.m * (h8 - h(gas, air.T))
    assert found["engine.exhaust_energy"] == approx(sensible, rel=2e-6)
    assert (found["engine.datum_error"] == 0) == (convention == "consistent")
    assert closes(found) and not found.warnings


def test_it_sees_in_a_modelled_engine_the_air_flow_and_temperature_that_are_there(plant):
    inside = example("heavy-duty").solve("hot_day", {"water.m": 5})
    same = ("ambient.T", "ambient.relative_humidity", "gas.m", "gas.T", "exhaust.T")
    given = {name: inside[name] for name in (*same, "water.m", "water.p", "water.T")}
    readings = {
        "power": inside["turbine.power"] - inside["compressor.power"],
        "combustor_efficiency": 0.998,
        "cooler_duty": inside["cooler.duty"],
        "discharge_temperature": inside["discharge.T"],
        "equivalent_flow_difference": inside["compressor.equivalent_flow_difference"],
    }
    found = plant.solve("test", given | {f"engine.{name}": x for name, x in readings.items()})
    assert found["air.m"] == approx(inside["air.m"], rel=1e-8)
    assert found["engine.iso_inlet_temperature"] == approx(inside["turbine.iso_inlet_temperature"])


def test_the_air_flow_needs_no_temperature_from_inside(plant):
    bare, full = plant.solve("test"), plant.solve("test", {"engine.discharge_temperature": 690})
    assert bare["air.m"] == approx(full["air.m"], rel=1e-9)
    assert "engine.iso_inlet_temperature" not in bare.values
    assert "engine.flame_temperature" not in full.values


def test_the_air_flow_may_come_from_the_oxygen_in_the_exhaust(plant):
    first = plant.solve("test")
    other = plant.with_case("oxygen", {"like": "test", "free": ["engine.power"]})
    found = other.solve("oxygen", {"engine.dry_oxygen": first["engine.dry_oxygen"]})
    assert (found["air.m"], found["engine.power"]) == approx((first["air.m"], 180e6))


def test_the_sensitivities_of_annex_b():
    annex = example("iso2314-gas")
    base, warmer = annex.solve("test"), annex.solve("test", {"exhaust.T": "595.19 °C"})
    unbled = annex.solve("test", {"engine.equivalent_flow_difference": 0})
    T = "engine.iso_inlet_temperature"
    assert warmer["air.m"] - base["air.m"] == approx(-1.23, abs=0.005)
    assert warmer[T] - base[T] == approx(1.42, abs=0.005)
    assert unbled[T] - base[T] == approx(7.1, abs=0.05)


def test_the_oil_fired_example():
    found = example("iso2314-oil").solve("test")
    air, gas = Gas.of(found, "air"), Gas.of(found, "exhaust")

    def sensible(flow):
        return flow.energy - flow.at(T=DATUM).energy

    water = 4 * (water_enthalpy(298.15, 40e5) - Gas({"water": 1}).h)
    entering = sensible(air) + 0.997 * 5.2 * (42.7e6 + 1880 * 20) + water + 120e3
    cooler = 8 * (air.at(T=673.15).h - air.at(T=473.15).h)
    lost = cooler + sensible(air.at(m=0.6, T=673.15)) + 350e3
    assert entering == approx(74e6 / 0.984 / 0.988 + lost + sensible(gas), rel=2e-6)
    assert gas.m == approx(air.m + 5.2 + 4 - 0.6)
    assert gas.atoms["S"] == approx(5.2 * 0.002 / 32.06)
    assert found["generator.net_power"] == approx(73.7e6)
    assert closes(found) and not found.warnings


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ({"engine.power": 600e6}, SolveError, "no air flow balances"),
        ({"engine.power": 360e6}, SolveError, r"oxygen runs out.*temperature\.$"),
        ({"exhaust.T": 295}, SolveError, "exhaust is no warmer than its inlet air"),
        ({"engine.turbine_cooling": 0.7}, SolveError, "leaves too little oxygen for the flame"),
        (
            {"engine.cooler_temperature": 150},
            SolveError,
            "cooler_temperature: .* outside the range",
        ),
        ({"engine.vane_cooling": 0.3}, SolveError, "vane_cooling is a part of turbine_cooling"),
        ({"engine.discharge_temperature": 290}, SolveError, "colder than its inlet air"),
        ({"engine.equivalent_flow_difference": 2.3}, InputError, "above the highest"),
    ],
)
def test_readings_that_cannot_be_are_refused(plant, given, error, message):
    with pytest.raises(error, match=message):
        plant.solve("test", EVERY_TERM | given)


@pytest.mark.parametrize("name", ["extraction", "leakage", "cooler_flow"])
def test_air_of_unknown_temperature_is_refused(plant, name):
    with pytest.raises(InputError, match="temperature"):
        plant.solve("test", {f"engine.{name}": 3})


def test_a_flame_beyond_the_annex_data_is_refused():
    cooling = {"engine.turbine_cooling": 0.2, "engine.combustor_cooling": 0.25}
    with pytest.raises(SolveError, match=r"flame_temperature: .* range of the Landolt"):
        example("iso2314-gas").solve("test", cooling)


def test_a_cooler_that_warms_draws_a_warning(plant):
    found = plant.solve("test", EVERY_TERM | {"engine.cooler_temperature": 720})
    assert "its cooler warms the air" in found.warnings[0]


def test_leakage_is_not_found_without_its_energy():
    case = '[cases.leak]\nlike = "test"\nfree = ["engine.extraction"]\ngiven.air.m = "619 kg/s"'
    with pytest.raises(SolveError, match="free extraction_energy too"):
        edited(example_text("iso2314-gas"), add=case).solve("leak")
