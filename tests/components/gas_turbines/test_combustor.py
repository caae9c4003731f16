"""Combustion, against balances of atoms and of absolute enthalpy."""

from collections import Counter

import cantera as ct
import pytest
from gas_reference import DATUM, Gas, burnt, closes, edited, fired, heating_value, water_enthalpy
from pytest import approx
from support import example, example_text

from heatbalance.errors import InputError, SolveError
from heatbalance.properties.gas.species import FUEL

MODEL = """
format = 1
[components]
ambient = "Ambient"
compressor = "Compressor"
fuel = { type = "GasFuel", composition = { methane = 1 } }
combustor = "Combustor"
sink = "Sink"
[streams]
air = "ambient -> compressor"
discharge = "compressor -> combustor"
gas = "fuel -> combustor.fuel"
hot_gas = "combustor -> sink"
[cases.design.given]
ambient = { p = "1 bar", T = "15 °C", relative_humidity = "60 %" }
air.m = "100 kg/s"
compressor = { pressure_ratio = 15, efficiency = 0.87 }
"""
FUELS = {
    "hydrogen": {"hydrogen": 1},
    "propane": {"propane": 1},
    "syngas": {"hydrogen": 0.35, "carbon_monoxide": 0.45, "carbon_dioxide": 0.1, "nitrogen": 0.1},
    "sour biogas": {"methane": 0.55, "carbon_dioxide": 0.43, "hydrogen_sulfide": 0.02},
    "blast furnace": {"carbon_monoxide": 0.23, "hydrogen": 0.03, "carbon_dioxide": 0.21}
    | {"nitrogen": 0.53},
    "every species": dict.fromkeys(set(FUEL) - {"hexane"}, 1 / 18),
}


def with_more(components, streams, given=""):
    return edited(MODEL, ("[streams]", f"{components}\n[streams]\n{streams}"), add=given)


@pytest.fixture(scope="module")
def chamber():
    return edited(MODEL)


@pytest.fixture(scope="module")
def wet():
    return with_more('header = "Source"', 'water = "header -> combustor.water"')


@pytest.mark.parametrize("name", FUELS)
def test_any_fuel_gas_burns_as_in_cantera(chamber, name):
    given = {f"fuel.{species}": float(FUELS[name].get(species, 0)) for species in FUEL}
    given |= {"hot_gas.T": 1450, "gas.T": 420, "combustor.efficiency": 0.99}
    found = chamber.solve("design", given)
    air = Gas.of(found, "discharge")
    gas, fuel_flow = fired(air, Gas(FUELS[name], T=420), 1450, air.p, efficiency=0.99)
    assert found["gas.m"] == approx(fuel_flow, rel=1e-6)
    assert {x: found[f"hot_gas.{x}"] for x in gas.x} == approx(gas.x, abs=1e-7)
    supplied, left = (g.m * g.state["O2"].Y[0] for g in (air, gas))
    assert found["combustor.excess_air"] == approx(left / (supplied - left), rel=1e-5)
    assert found["combustor.dry_oxygen"] == approx(gas.x["oxygen"] / (1 - gas.x["water"]), rel=1e-5)
    assert closes(found) and not found.warnings


@pytest.mark.parametrize(
    "name",
    [
        "gas.m",
        "hot_gas.oxygen",
        *(f"combustor.{n}" for n in ("excess_air", "dry_oxygen")),
        "combustor.heat_input",
        "plant.heat_input",
    ],
)
def test_any_measure_of_firing_gives_the_temperature(chamber, name):
    value = chamber.solve("design", {"hot_gas.T": 1600})[name]
    assert chamber.solve("design", {name: value})["hot_gas.T"] == approx(1600, abs=1e-5)


def test_a_heat_loss_takes_the_place_of_the_efficiency(chamber):
    found = chamber.solve("design", {"hot_gas.T": 1500, "combustor.heat_loss": 1e6})
    entering = Gas.of(found, "discharge").energy + Gas.of(found, "gas").energy
    assert entering - Gas.of(found, "hot_gas").energy == approx(1e6, abs=100)


@pytest.mark.parametrize("excess", [0.05, 0.0])
def test_methane_burns_close_to_stoichiometric(chamber, excess):
    found = chamber.solve("design", {"combustor.excess_air": excess})
    air, fuel = Gas.of(found, "discharge"), Gas.of(found, "gas")
    gas = burnt(air.atoms, fuel.atoms)
    assert found["hot_gas.T"] == approx(gas.with_h((air.energy + fuel.energy) / gas.m).T, abs=1e-3)
    assert "dissociation" in found.warnings[0]


@pytest.mark.parametrize("given", [{"gas.m": 7}, {"hot_gas.T": 2800}])
def test_it_is_refused_when_the_oxygen_runs_out(chamber, given):
    with pytest.raises(SolveError, match=r"combustor: the oxygen runs out.* only \d\d\.\d+ %"):
        chamber.solve("design", given)


@pytest.mark.parametrize(
    "given", [{"hot_gas.T": 600}, {"hot_gas.T": 1400, "fuel.methane": 0, "fuel.nitrogen": 1}]
)
def test_it_is_refused_when_the_fuel_would_have_to_flow_backwards(chamber, given):
    with pytest.raises(SolveError, match="combustor: no fuel flow gives these values"):
        chamber.solve("design", given)


def test_a_fuel_below_the_chambers_pressure_draws_a_warning(chamber):
    found = chamber.solve("design", {"hot_gas.T": 1400, "fuel.p": 5e5})
    assert "cannot flow into combustor" in found.warnings[0]


@pytest.mark.parametrize(("T", "p"), [(293.15, 40e5), (573.15, 25e5)], ids=["water", "steam"])
def test_injection_conserves_energy_across_the_two_datums(wet, T, p):
    given = {"hot_gas.T": 1400, "water.T": T, "water.p": p, "combustor.water_fuel_ratio": 2}
    found = wet.solve("design", given)
    air, fuel, gas = (Gas.of(found, name) for name in ("discharge", "gas", "hot_gas"))
    water = Gas({"water": 1}, m=2 * fuel.m)
    assert gas.x["water"] == approx(burnt(air.atoms, fuel.atoms, water.atoms).x["water"], rel=1e-9)
    carried = (gas.energy - air.energy - fuel.energy) / water.m
    assert carried == approx(water_enthalpy(T, p), abs=50)  # IF97 against IAPWS-95, in J/kg
    assert closes(found)


def test_no_injection_is_the_dry_chamber(wet, chamber):
    given = {"hot_gas.T": 1400}
    found = wet.solve("design", given | {"water.T": 300, "water.p": 40e5, "water.m": 0})
    assert found["gas.m"] == approx(chamber.solve("design", given)["gas.m"], rel=1e-9)


@pytest.mark.parametrize("tables", ["IF97", "IFC-67"])
def test_the_steam_injected_example_closes_and_states_its_datums(tables):
    plant = example("steam-injected", steam=tables)
    design, dry = plant.solve("design"), plant.solve("dry")
    assert closes(design) and closes(dry) and not design.warnings + dry.warnings
    assert design["plant.power"] > 1.1 * dry["plant.power"]
    assert ["enthalpy datum" in text for text in plant.flowsheet.formulations] == [True, True]


def test_off_design_the_steam_keeps_its_ratio_to_the_fuel():
    plant = example("steam-injected").with_case("part", {"off_design": "design"})
    found = plant.solve("part", {"plant.power": 25e6})
    assert found["steam.m"] == approx(2 * found["gas.m"])
    assert plant.solve("part", {"steam.m": 3})["steam.m"] == 3


@pytest.mark.parametrize("gas_flow", [0.0, 1.0])
def test_oil_burns_alone_or_beside_gas(gas_flow):
    shares = {"C": 0.85, "H": 0.12, "N": 0.005, "O": 0.01, "S": 0.015}
    table = ", ".join(f"{atom} = {share}" for atom, share in shares.items())
    found = with_more(
        f'tank = {{ type = "LiquidFuel", composition = {{ {table} }} }}',
        'oil = "tank -> combustor.fuel"',
        'tank = { lhv = "41 MJ/kg", cp = "1.7 kJ/(kg K)", T = "115 °C" }',
    ).solve("design", {"hot_gas.T": 1500, "gas.m": gas_flow})
    air, fuel, oil = Gas.of(found, "discharge"), Gas.of(found, "gas"), found["oil.m"]
    atoms = Counter({atom: oil * w / ct.Element(atom).weight for atom, w in shares.items()})
    gas = burnt(air.atoms, fuel.atoms, atoms, T=1500)
    heat = oil * (41e6 + 1700 * 100) + gas_flow * heating_value(fuel)
    warming = [flow.energy - flow.at(T=DATUM).energy for flow in (gas, air)]
    assert found["plant.heat_input"] == approx(heat, rel=1e-9)
    assert warming[0] - warming[1] == approx(heat, rel=1e-6)
    assert {x: found[f"hot_gas.{x}"] for x in gas.x} == approx(gas.x, abs=1e-9)
    assert closes(found) and not found.warnings


def test_air_at_the_fuel_port_is_refused():
    with pytest.raises(InputError, match="component combustor: stream more is not a fuel"):
        with_more('intake = "Ambient"', 'more = "intake -> combustor.fuel"')


@pytest.fixture(scope="module")
def duct_fired():
    return edited(
        example_text("gas-turbine"),
        ('"turbine -> stack"', '"turbine -> burner"\nfired = "burner -> stack"'),
        ("[streams]", 'burner = "Combustor"\n[streams]\nmore = "fuel -> burner.fuel"'),
        ('gas.T = "15 °C"', 'gas.T = "15 °C"\nfired.T = "750 °C"'),
        add="""
        [cases.hot]
        off_design = "design"
        given.ambient.T = "35 °C"
        [cases.unfired]
        off_design = "design"
        out_of_service = ["burner"]
        """,
    )


@pytest.mark.parametrize("case", ["design", "hot"])
def test_a_duct_burner_fires_the_exhaust(duct_fired, case):
    found = duct_fired.solve(case)
    _, fuel_flow = fired(Gas.of(found, "exhaust"), Gas.of(found, "more"), 1023.15, 1e5)
    assert found["more.m"] == approx(fuel_flow, rel=1e-5)
    assert found["plant.heat_input"] == approx((found["gas.m"] + fuel_flow) * found["fuel.lhv"])
    assert found["hot_gas.T"] == approx(1523.15)
    assert closes(found) and not found.warnings


def test_a_duct_burner_out_of_service_passes_the_exhaust(duct_fired):
    found = duct_fired.solve("unfired")
    assert (found["more.m"], found["fired.T"]) == approx((0, found["exhaust.T"]))
    assert closes(found) and not found.warnings
