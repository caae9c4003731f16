"""Fuel gas under pressure, against GERG-2008; further fuels; and values per standard volume."""

from pathlib import Path

import cantera as ct
import pyaga8
import pytest
from gas_reference import DATUM, Gas, closes
from logged_tests import RUN, evaluated
from pytest import approx
from scipy.optimize import brentq
from support import example, run, small_plant

import heatbalance as hb
from heatbalance.errors import InputError

METHANE = {"methane": 1.0}
RICH = {
    "methane": 0.86,
    "ethane": 0.085,
    "propane": 0.025,
    "nitrogen": 0.01,
    "carbon_dioxide": 0.02,
}
BLEND = {name: 0.7 * x for name, x in RICH.items()} | {"hydrogen": 0.3}
BAR, C = 1e5, 273.15


class Gerg:
    """A state by GERG-2008, per kilogram."""

    def __init__(self, x, p, T):
        composition, gas = pyaga8.Composition(), pyaga8.Gerg2008()
        for name, share in x.items():
            setattr(composition, name, share)
        gas.set_composition(composition)
        gas.pressure, gas.temperature = p / 1e3, T
        gas.calc_density(0)
        gas.calc_properties()
        self.h, self.s, self.v = 1e3 * gas.h / gas.mm, 1e3 * gas.s / gas.mm, 1 / (gas.d * gas.mm)


def line(x, through, given, **fuel):
    components = {"fuel": {"type": "GasFuel", "composition": x, **fuel}, "unit": through}
    streams = {"before": "fuel -> unit", "after": "unit -> away"}
    return small_plant(components | {"away": "Sink"}, streams, given)


def test_a_fuel_that_joins_a_piped_one_is_the_same_gas():
    fuel = {"type": "GasFuel", "composition": METHANE}
    found = small_plant(
        {"one": fuel, "two": fuel, "pipe": "Pipe", "tee": "Mixer", "away": "Sink"},
        {"a": "one -> pipe", "piped": "pipe -> tee", "b": "two -> tee", "both": "tee -> away"},
        {"a": {"m": "1 kg/s", "p": "50 bar"}, "b.m": "1 kg/s"},
    ).solve("design")
    assert found["both.T"] == approx(DATUM)


@pytest.mark.parametrize("x", [METHANE, RICH, BLEND, {"hydrogen": 1.0}])
def test_heating_and_throttling(x):
    given = {"before": {"m": "1 kg/s", "p": "40 bar", "T": "15 °C"}}
    plant = line(x, "Pipe", given)
    for p in (40 * BAR, 80 * BAR):
        found = plant.solve("design", {"before.p": p, "after.T": 185 + C})
        duty = Gerg(x, p, 185 + C).h - Gerg(x, p, DATUM).h
        assert -found["unit.heat_loss"] == approx(duty, rel=6e-3)
        assert found["before.v"] == approx(Gerg(x, p, DATUM).v, rel=5e-3)
    found = line(x, "Valve", given).solve("design", {"before.p": 70 * BAR, "after.p": 30 * BAR})
    h = Gerg(x, 70 * BAR, DATUM).h
    assert found["after.T"] == approx(brentq(lambda T: Gerg(x, 30e5, T).h - h, 250, 300), abs=0.5)
    assert not found.warnings


@pytest.mark.parametrize(("machine", "p", "after"), [("Booster", 20, 55), ("Turbine", 60, 25)])
def test_compressing_and_expanding(machine, p, after):
    given = {"before": {"m": "1 kg/s", "p": f"{p} bar", "T": "60 °C"}, "after.p": f"{after} bar"}
    found = line(RICH, machine, given | {"unit.efficiency": 0.8}).solve()
    start = Gerg(RICH, p * BAR, 60 + C)
    T = brentq(lambda T: Gerg(RICH, after * BAR, T).s - start.s, 250, 500)
    ideal = Gerg(RICH, after * BAR, T).h - start.h
    assert found["unit.power"] == approx(ideal / 0.8 if ideal > 0 else -ideal * 0.8, rel=5e-3)
    assert 0.005 < (found["unit.polytropic_efficiency"] - 0.8) * (1 if ideal > 0 else -1) < 0.03


def test_burning_does_not_depend_on_the_pressure_unless_asked():
    direct = example("gas-turbine")
    document, streams = direct.document["components"], direct.document["streams"]
    streams = {**streams, "gas": "fuel -> pipe", "piped": "pipe -> combustor.fuel"}
    piped = example("gas-turbine", components={**document, "pipe": "Pipe"}, streams=streams)
    low, high = direct.solve("design"), piped.solve("design", {"gas.p": 70 * BAR})
    assert high["plant.heat_rate"] == approx(low["plant.heat_rate"], rel=1e-10)
    assert low["gas.h"] == approx(0, abs=1e-6) and high["gas.h"] < -70e3
    real = {**document, "combustor": {"type": "Combustor", "fuel_enthalpy": "real"}}
    found = example("gas-turbine", components=real).solve("design", {"gas.p": 70 * BAR})
    x = {"methane": 0.94, "ethane": 0.03, "propane": 0.01, "nitrogen": 0.02}
    lacking = Gerg(x, 1, DATUM).h - Gerg(x, 70 * BAR, DATUM).h
    air = Gas.of(high, "discharge")
    heat_for_the_air = (air.at(T=high["hot_gas.T"]).energy - air.energy) / high["gas.m"]
    assert 1 - high["gas.m"] / found["gas.m"] == approx(lacking / heat_for_the_air, rel=0.02)
    assert closes(found) and closes(high)


def test_a_fuel_that_would_be_liquid_draws_a_warning_only_if_its_state_changes():
    plant = line({"propane": 1}, "Pipe", {"before": {"m": "1 kg/s", "T": "15 °C"}})
    assert not plant.solve().warnings
    assert "the fuel is liquid" in plant.solve("design", {"after.T": 450}).warnings[0]
    # Propane boils at 7.3 bar at 15 °C, so it is a gas at 5 bar. A pipe is still no heater.
    heated = plant.solve("design", {"after.T": 450, "before.p": 5 * BAR})
    assert [(w.code, w.component) for w in heated.warnings] == [("passive-gain", "unit")]


@pytest.mark.parametrize(
    ("written", "species"),
    [
        ("C2H4", "C2H4"),
        ("propene", "C3H6,propylene"),
        ("1-butene", "C4H8,1-butene"),
        ("1,3-butadiene", "C4H6,butadiene"),
        ("NH3", "NH3"),
    ],
)
def test_further_fuels_burn_as_in_cantera(written, species):
    known = {s.name: s for s in ct.Species.list_from_file("nasa_gas.yaml")}
    gas = ct.Solution(
        thermo="ideal-gas", species=[known[n] for n in (species, "O2", "N2", "CO2", "H2O")]
    )
    found = small_plant(
        {
            "fuel": {"type": "GasFuel", "composition": {written: 1}},
            "air": {"type": "FlueGas", "composition": {"N2": 0.79, "O2": 0.21}},
            "burner": "Combustor",
            "away": "Sink",
        },
        {"a": "air -> burner", "f": "fuel -> burner.fuel", "hot": "burner -> away"},
        {"a": {"m": "100 kg/s", "p": "1 bar", "T": "15 °C"}, "f.m": "1 kg/s"},
    ).solve()
    gas.TPX = DATUM, 1e5, {"N2": 0.79, "O2": 0.21}
    gas.TPY = DATUM, 1e5, {"N2": 100 * gas["N2"].Y[0], "O2": 100 * gas["O2"].Y[0], species: 1}
    gas.equilibrate("HP")
    assert found["hot.T"] == approx(gas.T, abs=0.01)
    assert found["hot.oxygen"] == approx(gas["O2"].X[0], rel=1e-8)


def test_a_meter_counts_the_olefins():
    given = {"before": {"m": "1 kg/s", "p": "30 bar", "T": "300 K"}}
    found = line({"C2H4": 1}, "TurbineMeter", given).solve()
    assert found["unit.density"] == approx(41.59, rel=0.01)  # by CoolProp's reference equation
    with pytest.raises(InputError, match="does not know ethylene"):
        line({"C2H4": 1}, {"type": "TurbineMeter", "eos": "GERG"}, given)


US, NORMAL = {"p": "14.73 psia", "T": "60 °F"}, {"p": "1.01325 bar", "T": "0 °C"}


@pytest.mark.parametrize(
    ("base", "written", "flow", "p", "T"),
    [
        (US, "20 MMSCFD", 20e6 * 0.3048**3 / 86400, 101_559.8, 288.706),
        (US, "900 kscfh ± 4 kscfh", 900e3 * 0.3048**3 / 3600, 101_559.8, 288.706),
        (NORMAL, "36000 Nm³/h ± 0.5 %", 10, 101_325, C),
        (NORMAL, "36 kNm3/h", 10, 101_325, C),
    ],
)
def test_a_flow_in_standard_volumes(base, written, flow, p, T):
    found = line(RICH, "Pipe", {"fuel.standard_flow": written}, base_conditions=base).solve()
    assert found["before.m"] == approx(flow / Gerg(RICH, p, T).v, rel=1e-4)


@pytest.mark.parametrize(
    ("base", "written"), [(US, "5000 Nm3/h"), (NORMAL, "20 MMSCFD"), (US, "20 MSCFD")]
)
def test_a_volume_of_another_state_is_refused(base, written):
    with pytest.raises(InputError, match="base_conditions"):
        line(RICH, "Pipe", {"fuel.standard_flow": written}, base_conditions=base)


def test_heating_values_per_volume():
    """ISO 6976:1995 has 890.63 and 802.60 kJ/mol for methane at 25 °C."""
    given = {"before.m": "1 kg/s"}
    plant = line(METHANE, "Pipe", given, base_conditions=NORMAL, combustion_temperature="25 °C")
    found, moles = plant.solve(), 1 / Gerg(METHANE, 101_325, C).v / 0.0160425
    assert found["fuel.hhv_per_volume"] == approx(890.63e3 * moles, rel=1.5e-4)
    assert found["fuel.lhv_per_volume"] == approx(802.60e3 * moles, rel=1.5e-4)
    plant = line(METHANE, "Pipe", given, base_conditions=US)
    found = plant.solve("design", {"fuel.hhv_per_volume": "1020 Btu/scf"})
    volume = Gerg(METHANE, 101_559.8, 288.706).v / 0.3048**3
    assert found["fuel.hhv"] == approx(1020 * 1055.056 * volume, rel=1e-4)


METERED = """
format = 1
streams.gas = "fuel -> away"
cases.test.given.fuel.standard_flow = "1 MMSCFD"
[components]
away = "Sink"
fuel.type = "GasFuel"
fuel.composition.methane = 1
fuel.base_conditions = { p = "14.73 psia", T = "60 °F" }
"""


def test_tables_and_logs_take_standard_volumes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model.toml").write_text(METERED, "utf-8")
    Path("rows.csv").write_text('fuel.standard_flow [scfh]\n"500,000"\n', "utf-8")
    outcome = run("batch", "model.toml", "rows.csv", "--output", "fuel.standard_flow [MMSCFD]")
    assert float(outcome.out.splitlines()[1].split(",")[1]) == approx(12), outcome.err
    test = f'[test]\nresults = ["gas.m"]\n{RUN}\nreadings.fuel.standard_flow = "F"'
    found = evaluated(METERED + test, {"F [MMSCFD]": [11.9, 12, 12.1, 12]}).to_json()
    assert found["runs"]["1"]["valid"]
    assert found["runs"]["1"]["readings"]["fuel.standard_flow"]["value"] == approx(
        12e6 * 0.3048**3 / 86400
    )


def test_a_real_fuel_is_verified_as_far_as_cantera_can():
    given = {"before": {"m": "1 kg/s", "p": "40 bar", "T": "15 °C"}, "after.T": "100 °C"}
    check = hb.Model(**line({"CH4": 0.9, "C2H4": 0.1}, "Pipe", given).document).solve().verify()
    assert check.passed and not check.complete and "heating value" in check.largest
