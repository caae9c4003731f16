"""Gas and liquid fuels, and the reading of an analysis."""

import math

import pytest
from gas_reference import DATUM, Gas, edited, heating_value, water_enthalpy
from pytest import approx

from heatbalance.errors import InputError, SolveError

MODEL = """
format = 1
components = { fuel = { FUEL }, sink = "Sink" }
streams.gas = "fuel -> sink"
cases.design.given.gas.m = "2 kg/s"
"""
NATURAL = {"methane": 0.9, "ethane": 0.06, "nitrogen": 0.04}
GAS_OIL = '{ C = "86.6 %", H = "13.2 %", S = "0.2 %" }'


def gas_fuel(composition="{ CH4 = 0.9, C2H6 = 0.06, N2 = 0.04 }", add=""):
    return edited(MODEL, ("FUEL", f'type = "GasFuel", composition = {composition}'), add=add)


@pytest.fixture(scope="module")
def blended():
    return gas_fuel("{ CH4 = 0.9, C2H6 = 0.06, N2 = 0.04 }, blend = { H2 = 1 }")


@pytest.fixture(scope="module")
def oil():
    return edited(MODEL, ("FUEL", f'type = "LiquidFuel", composition = {GAS_OIL}'))


@pytest.mark.parametrize("name", ["methane", "propane", "hydrogen", "hydrogen_sulfide"])
def test_the_higher_heating_value_adds_the_condensation_of_the_water(name):
    found, gas = gas_fuel(f"{{ {name} = 1 }}").solve(), Gas({name: 1})
    latent = Gas({"water": 1}).h - water_enthalpy(DATUM, 2000)
    water = gas.atoms["H"] / 2 * 18.015
    assert found["fuel.hhv"] == approx(heating_value(gas) + water * latent, rel=1e-4)


@pytest.mark.parametrize("hydrogen", [0, 0.3, 1])
def test_a_hydrogen_blend(blended, hydrogen):
    found = blended.solve("design", {"fuel.blend_fraction": hydrogen, "gas.T": 450})
    gas = Gas({n: x * (1 - hydrogen) for n, x in NATURAL.items()} | {"hydrogen": hydrogen})
    lhv, sensible = heating_value(gas), gas.at(T=450).h - gas.h
    hhv = lhv + gas.atoms["H"] / 2 * 44_433e3
    density = gas.state.density
    air = 28.9626 * 101325 / (8314.462618 * DATUM)
    assert found["fuel.lhv"] == approx(lhv, rel=1e-9)
    assert found["fuel.hhv"] == approx(hhv, rel=1e-9)
    assert found["fuel.sensible_heat"] == approx(sensible, rel=1e-9)
    assert found["fuel.wobbe_index"] == approx(hhv * density / math.sqrt(density / air), rel=1e-8)
    assert found["plant.heat_input"] == approx(2 * (lhv + sensible), rel=1e-9)


def test_the_blend_follows_from_a_wobbe_index(blended):
    index = blended.solve("design", {"fuel.blend_fraction": 0.25})["fuel.wobbe_index"]
    found = blended.solve("design", {"fuel.wobbe_index": index})
    assert found["fuel.blend_fraction"] == approx(0.25)
    with pytest.raises(SolveError, match="no blend of its two gases"):
        blended.solve("design", {"fuel.wobbe_index": 52e6})


def test_a_laboratorys_heating_value_overrides_the_computed_one(blended):
    computed = blended.solve("design")
    latent = computed["fuel.hhv"] - computed["fuel.lhv"]
    found = blended.solve("design", {"fuel.lhv": 46.4e6})
    assert (found["plant.heat_input"], found["fuel.hhv"]) == approx((92.8e6, 46.4e6 + latent))
    assert blended.solve("design", {"fuel.hhv": 46.4e6 + latent})["fuel.lhv"] == approx(46.4e6)
    assert not found.warnings
    mistaken = blended.solve("design", {"fuel.lhv": computed["fuel.hhv"]})
    assert "heating values are not exchanged" in mistaken.warnings[0]


def test_off_design_a_laboratorys_value_follows_a_new_composition():
    plant = gas_fuel(
        add='cases.design.given.fuel.lhv = "46.4 MJ/kg"\ncases.b.off_design = "design"'
    )
    found = plant.solve("b", {"fuel.methane": 0.8, "fuel.nitrogen": 0.14})
    lean = Gas(NATURAL | {"methane": 0.8, "nitrogen": 0.14})
    assert found["fuel.lhv"] == approx(46.4e6 * heating_value(lean) / heating_value(Gas(NATURAL)))


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("CH₄", "methane"),
        ("n-Butane", "n_butane"),
        ("i-C4H10", "isobutane"),
        ("iC5", "isopentane"),
        ("n_hexane", "hexane"),
        ("Carbon monoxide", "carbon_monoxide"),
        ("hydrogen sulphide", "hydrogen_sulfide"),
    ],
)
def test_a_species_may_be_written_as_laboratories_do(written, name):
    assert gas_fuel(f'{{ "{written}" = "100 %" }}').solve()[f"gas.{name}"] == 1


def test_a_sum_near_100_percent_is_normalised_with_a_note():
    found = gas_fuel('{ methane = "95 %", ethane = "4.5 %" }').solve()
    assert found["gas.methane"] == approx(95 / 99.5)
    assert found.notes == ("fuel: its composition summed to 99.5 % and was normalised.",)


@pytest.mark.parametrize(
    ("composition", "message"),
    [
        ('{ methane = "90 %", ethane = "5 %" }', "sum to 95 %"),
        ("{ methane = 95, ethane = 5 }", "with its % sign"),
        ('{ methane = "101 %", ethane = "-1 %" }', "ethane: a fraction cannot be negative"),
        ("{ methane = 0.5, CH4 = 0.5 }", "methane is listed twice"),
        ("{ methane = 0.9, butane = 0.1 }", "n_butane or isobutane"),
        ("{ methan = 1 }", "Did you mean methane"),
        ("{ methane = 0.9, toluene = 0.1 }", "unknown species 'toluene'"),
        ("{ methane = 0.9, C4H8 = 0.1 }", "could be butene, isobutene"),
        ('{ methane = "100 % ± 1 %" }', "± has no effect here"),
        ('"methane"', "expected a table of fractions"),
        ("{}", "expected a table of fractions"),
    ],
)
def test_a_bad_analysis_is_refused(composition, message):
    with pytest.raises(InputError, match=f"component fuel: composition: .*{message}"):
        gas_fuel(composition)


def test_a_fuel_needs_its_composition():
    with pytest.raises(InputError, match="component fuel: give its composition"):
        edited(MODEL, ("FUEL", 'type = "GasFuel"'))


def test_a_case_can_change_the_fractions():
    plant = gas_fuel(add='cases.b = { like = "design", free = ["fuel.methane"] }')
    assert (
        "100.5 % and were normalised" in plant.solve("design", {"fuel.ethane": 0.065}).warnings[0]
    )
    with pytest.raises(InputError, match=r"sum to 104 %.*fuel\.total"):
        plant.solve("design", {"fuel.ethane": 0.1})
    found = plant.solve("b", {"fuel.ethane": 0.1, "fuel.total": 1})
    assert found["gas.methane"] == approx(0.86)


def test_an_oil(oil):
    found = oil.solve("design", {"fuel.lhv": 42.7e6, "gas.T": "35 °C"})
    assert found["plant.heat_input"] == approx(2 * (42.7e6 + 1880 * 20))
    # 8.937 kg of water for each of hydrogen, with a latent heat of 2,466 kJ/kg at 15 °C.
    assert found["fuel.hhv"] - 42.7e6 == approx(0.132 * 8.937 * 2466e3, rel=5e-4)
    assert not found.warnings
    assert oil.solve("design", {"fuel.hhv": found["fuel.hhv"]})["fuel.lhv"] == approx(42.7e6)


@pytest.mark.parametrize("mistake", [{"fuel.lhv": 45.6e6}, {"fuel.hhv": 42.7e6}])
def test_an_oils_heating_values_exchanged_draw_a_warning(oil, mistake):
    assert "not exchanged" in oil.solve("design", mistake).warnings[0]


def test_an_oil_needs_a_heating_value(oil):
    with pytest.raises(InputError, match=r"fuel\.[lh]hv"):
        oil.solve()
