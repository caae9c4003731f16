"""No impossible result passes in silence. The numbers come from iapws and Cantera."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest
from heat_by_hand import Gas
from pytest import approx
from support import plant_in_si, water

import heatbalance as hb
from heatbalance import WATER, Component, Inlet, Outlet, Variable, kinds
from heatbalance.solver.findings import Code

BAR, C = 1e5, 273.15


def codes(found):
    return [(warning.code, warning.component) for warning in found.warnings]


def line(unit, given, **cases):
    components = {"supply": "Source", "unit": unit, "away": "Sink"}
    streams = {"before": "supply -> unit", "after": "unit -> away"}
    return plant_in_si(components, streams, given, **cases)


def test_steam_whose_thermometer_reads_just_low_is_not_taken_for_water():
    plant = line("Boiler", {"before": {"m": "5 kg/s", "T": "90 °C"}, "after.p": "16 bar"})
    boiling = water(16 * BAR, x=1)
    found = plant.solve("design", {"after.T": boiling.T - 0.1})
    assert codes(found) == [("wrong-phase", "unit"), ("near-saturation", "after")]
    assert all("quality x" in warning for warning in found.warnings)
    (warning,) = plant.solve("design", {"after.h": 5e5}).warnings
    assert warning.code == "wrong-phase" and "quality x" not in warning
    cured = plant.solve("design", {"after.x": 1})
    assert cured["unit.duty"] == approx(5 * (boiling.h - water(16 * BAR, T=90 + C).h))
    assert not cured.warnings


@pytest.mark.parametrize(
    ("superheat", "of_T", "of_p", "expected"),
    [
        (0.4, "", "", ["near-saturation"]),
        (0.6, "", "", []),
        (0.4, "± 0.2 K", "", ["low-superheat"]),
        (1.5, "± 2 K", "", ["near-saturation"]),
        # 5 % of 2 bar moves saturation by 1.5 K.
        (1.0, "± 0.2 K", "± 5 %", ["near-saturation"]),
        (14.9, "± 0.2 K", "", ["low-superheat"]),
        (15.1, "± 0.2 K", "", []),
    ],
)
def test_how_near_saturation_is_too_near_depends_on_the_uncertainty(
    superheat, of_T, of_p, expected
):
    T = water(2 * BAR, x=1).T + superheat
    exhaust = {"p": f"2 bar {of_p}".strip(), "T": f"{T} K {of_T}".strip()}
    inlet = {"m": "8 kg/s", "p": "50 bar", "T": "450 °C"}
    found = line("SteamTurbine", {"before": inlet, "after": exhaust}).solve()
    assert codes(found) == [(code, "after") for code in expected]


def test_water_just_below_saturation_is_water_where_only_water_belongs():
    suction = {"m": "5 kg/s", "p": "5 bar", "T": water(5 * BAR, x=0).T - 0.1}
    given = {"before": suction, "after.p": "50 bar", "unit.efficiency": 0.8}
    assert not line("Pump", given).solve().warnings


def test_a_generator_cannot_make_more_than_it_gets():
    generator = {"type": "Generator", "shaft": ["turbine"]}
    inlet = water(50 * BAR, T=450 + C)
    shaft = 8 * 0.8 * (inlet.h - water(3 * BAR, s=inlet.s).h)
    given = {"live": {"m": 8, "p": 50 * BAR, "T": 450 + C}, "spent.p": 3 * BAR}
    plant = plant_in_si(
        {"supply": "Source", "turbine": "SteamTurbine", "generator": generator, "away": "Sink"},
        {"live": "supply -> turbine", "spent": "turbine -> away"},
        given | {"turbine.efficiency": 0.8},
        test={"like": "design", "free": ["generator.efficiency"]},
    )
    assert not plant.solve("test", {"generator.power": 0.999 * shaft}).warnings
    found = plant.solve("test", {"generator.power": 1.001 * shaft})
    assert found["generator.efficiency"] == approx(1.001, rel=1e-5)
    assert codes(found) == [("out-of-limits", "generator")]


def gas_to_water(kind, ports, given):
    gas = {"type": "FlueGas", "composition": {"N2": 0.8, "O2": 0.2}}
    hot, cold = (f"unit.{port}" for port in ports)
    streams = {"hot": f"gas -> {hot}inlet", "flue": f"{hot}outlet -> away"}
    streams |= {"cold": f"supply -> {cold}inlet", "warm": f"{cold}outlet -> away"}
    ends = {"hot": {"m": 50, "p": BAR, "T": 365 + C}, "cold": {"p": 180 * BAR, "T": 120 + C}}
    components = {"gas": gas, "supply": "Source", "unit": kind, "away": "Sink"}
    return plant_in_si(components, streams, ends | {"warm.T": 349 + C} | given).solve()


def differences(found):
    """Gas less water, all along a counterflow exchanger."""
    gas, last = Gas(found, "hot"), water(180 * BAR, T=349 + C).h
    temperatures = np.linspace(120 + C, 349 + C, 60)
    duties = (found["cold.m"] * (last - water(180 * BAR, T=T).h) for T in temperatures)
    return [gas.T(gas.h(365 + C) - duty / 50) for duty in duties] - temperatures


@pytest.mark.parametrize(("flue", "crosses"), [(128, True), (170, False)])
def test_an_economiser_whose_ends_are_sound_may_cross_inside(flue, crosses):
    found = gas_to_water("Economiser", ("gas_", ""), {"flue.T": flue + C})
    along = differences(found)
    assert along[0] > 0 and along[-1] > 0 and (along.min() < 0) == crosses
    assert codes(found) == [("temperatures-cross", "unit")] * crosses


def test_a_given_pinch_is_met_inside_an_exchanger_without_zones():
    along = differences(gas_to_water("HeatExchanger", ("hot_", "cold_"), {"unit.pinch": 8}))
    assert along.min() == approx(8, abs=0.1)
    assert min(along[0], along[-1]) > 15


def test_a_negative_ttd_needs_the_superheat_to_give_it():
    streams = {"steam": "bleed -> heater.steam", "drain": "heater.drain -> away"}
    plant = plant_in_si(
        {"supply": "Source", "bleed": "Source", "heater": "FeedwaterHeater", "away": "Sink"},
        streams | {"cold": "supply -> heater", "warm": "heater -> away"},
        {"steam": {"p": 20 * BAR, "T": 260 + C}, "cold": {"m": 60, "p": 150 * BAR, "T": 175 + C}},
    )
    # At the limit, the water is at the steam's dew point just where the steam reaches it.
    dew, steam = water(20 * BAR, x=1), water(20 * BAR, T=260 + C)
    cold, there = (water(150 * BAR, T=T).h for T in (175 + C, dew.T))
    drain = water(20 * BAR, T=180 + C).h
    warm = there + (there - cold) * (steam.h - dew.h) / (dew.h - drain)
    least = dew.T - water(150 * BAR, h=warm).T
    found = [plant.solve("design", {"heater.dca": 5, "heater.ttd": least + d}) for d in (0.1, -0.1)]
    assert list(map(codes, found)) == [[], [("temperatures-cross", "heater")]]


def test_a_gas_that_would_be_liquid_is_named():
    """Carbon dioxide boils at 19.7 bar at −20 °C."""
    components = {"gas": {"type": "ProcessGas", "composition": {"CO2": 1}}, "away": "Sink"}
    plant = plant_in_si(components, {"line": "gas -> away"}, {"line": {"m": 1, "T": C - 20}})
    assert not plant.solve("design", {"line.p": 15 * BAR}).warnings
    assert "is a liquid" in plant.solve("design", {"line.p": 30 * BAR}).warnings[0]


def test_a_nozzle_takes_an_isentropic_exponent_of_one():
    """ISO 5167-3's expansibility is 0/0 there. Its limit is that of isothermal flow."""
    meter = {"pipe_diameter": 0.2, "bore": 0.1, "differential": 2e4, "isentropic_exponent": 1}
    gas = {"type": "ProcessGas", "composition": {"C1": 1}}
    found = plant_in_si(
        {"gas": gas, "meter": "Nozzle", "away": "Sink"},
        {"before": "gas -> meter", "after": "meter -> away"},
        {"before": {"p": 4 * BAR, "T": 20 + C}, "meter": meter},
    ).solve()
    tau, beta4 = 0.95, 0.5**4
    squared = tau**2 * -np.log(tau) / (1 - tau) * (1 - beta4) / (1 - beta4 * tau**2)
    assert found["meter.expansibility"] == approx(np.sqrt(squared), rel=1e-5)


class Box(Component):
    """A user's component that checks nothing and declares nothing for the audit's sake."""

    inlet = Inlet(WATER)
    outlet = Outlet(WATER)
    power = Variable(kinds.POWER, "made", energy=-1)

    def equations(self):
        yield "mass balance", self.outlet.m, self.inlet.m
        yield "energy balance", self.power, self.inlet.m * (self.inlet.h - self.outlet.h)


class Lagging(Component):
    inlet = Inlet(WATER, usually="vapour")
    outlet = Outlet(WATER)
    loss = Variable(kinds.HEAT_FLOW, "to the air", energy=-1)
    share = Variable(kinds.FRACTION, "the loss as a share of 100 kW", limits=(-1, 1))

    def equations(self):
        yield "mass balance", self.outlet.m, self.inlet.m
        yield "energy balance", self.loss, self.inlet.m * (self.inlet.h - self.outlet.h)
        yield "share", self.loss, self.share * 1e5


class Undeclared(Box):
    power = Variable(kinds.POWER, "made, but not declared to leave")
    loss = Variable(kinds.HEAT_FLOW, "to the air", energy=-1, default=0)


STEAM = {"m": 1, "p": 30 * BAR, "T": 400 + C}


def test_a_users_machine_obeys_the_second_law():
    plant = line(Box, {"before": STEAM, "after.p": 10 * BAR})
    ideal = water(10 * BAR, s=water(30 * BAR, T=400 + C).s)
    assert not plant.solve("design", {"after.h": ideal.h}).warnings
    found = plant.solve("design", {"after.h": ideal.h - 2e3})
    assert codes(found) == [("second-law", "unit")]
    # It makes 2 kW more than a perfect machine would.
    assert float(re.search(r"worth (\S+) kW", found.warnings[0])[1]) == approx(2, rel=0.01)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, None),
        ({"after.p": 30.5 * BAR}, "second-law"),
        ({"unit.loss": -1e4}, "passive-gain"),
        ({"unit.loss": 2e5}, "out-of-limits"),
        ({"before.T": 100 + C}, "wrong-phase"),
        ({"before.T": 100 + C, "after.p": 31 * BAR}, "passive-gain"),
    ],
)
def test_a_users_passive_part_is_audited(changes, expected):
    plant = line(Lagging, {"before": STEAM, "after.p": 29 * BAR, "unit.loss": 1e4})
    assert codes(plant.solve("design", changes)) == [(expected, "unit")] * bool(expected)


def test_energy_that_a_component_does_not_declare_is_missed():
    found = line(Undeclared, {"before": STEAM, "after": {"p": 10 * BAR, "T": 300 + C}}).solve()
    assert ("imbalance", "plant") in codes(found)


def test_a_components_own_words_hide_those_of_the_audit():
    given = {"before": STEAM, "after.p": 35 * BAR}
    found = line("Valve", given).solve()
    assert codes(found) == [("passive-gain", "unit")]


def test_a_law_that_is_held_too_far_from_its_design_has_its_code():
    streams = {"steam": "bleed -> heater.steam", "drain": "heater.drain -> away"}
    given = {
        "steam": {"p": 20 * BAR, "T": 260 + C},
        "cold": {"m": 60, "p": 150 * BAR, "T": 175 + C},
    }
    plant = plant_in_si(
        {"supply": "Source", "bleed": "Source", "heater": "FeedwaterHeater", "away": "Sink"},
        streams | {"cold": "supply -> heater", "warm": "heater -> away"},
        given | {"heater.ttd": 5},
        more={"off_design": "design", "given": {"cold.m": "200 kg/s"}},
    )
    assert codes(plant.solve("more")) == [("law-stretched", "heater")]


def test_every_built_in_warning_has_a_code():
    lacking, count = [], 0
    for path in Path(hb.__file__).parent.rglob("*.py"):
        text = path.read_text("utf-8")
        for node in ast.walk(ast.parse(text)) if ".require(" in text else ():
            if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "require":
                given = {each.arg: ast.unparse(each.value) for each in node.keywords}
                count += 1
                if given.get("fatal") != "True" and given.get("code", "Code.OTHER") == "Code.OTHER":
                    lacking.append(f"{path.name}:{node.lineno}")
    assert count > 100 and not lacking


def test_the_manual_lists_every_code():
    page = (Path(__file__).parents[2] / "docs" / "audit.md").read_text("utf-8")
    assert set(re.findall(r"^\| `([a-z-]+)` \|", page, re.M)) == set(Code)
