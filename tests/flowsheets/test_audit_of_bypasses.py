"""Bypassed equipment is not blamed for its performance, but what it passes on is still checked."""

import pytest
from small_cycles import off
from support import small_plant, water

BYPASSED = off() | {"out_of_service": ["unit"]}


@pytest.mark.parametrize("heating", ["200 °C", "15 °C"])
def test_a_bypassed_exchanger_draws_no_warning_whichever_side_is_hotter(heating):
    """Throttling warms the water and cools the gas, so that its effectiveness is negative."""
    fuel = {"type": "GasFuel", "composition": {"methane": "100 %"}}
    components = {"supply": "Source", "fuel": fuel, "unit": "HeatExchanger", "away": "Sink"}
    streams = {
        "hot": "supply -> unit.hot_inlet",
        "cooled": "unit.hot_outlet -> away",
        "cold": "fuel -> unit.cold_inlet",
        "warmed": "unit.cold_outlet -> away",
    }
    given = {
        "hot": {"m": "10 kg/s", "p": "40 bar", "T": "200 °C"},
        "cold": {"m": "10 kg/s", "p": "40 bar", "T": "25 °C"},
        "unit": {"effectiveness": "80 %", "hot.pressure_drop": "1 bar"},
        "unit.cold.pressure_drop": "1 bar",
    }
    case = BYPASSED | {"given": {"hot.T": heating}}
    found = small_plant(components, streams, given, bypassed=case).solve("bypassed")
    assert found["unit.duty"] == 0 and not found.warnings


def bypassed_heater(entering):
    components = dict.fromkeys(("pump", "turbine", "above"), "Source")
    components |= {"unit": "FeedwaterHeater", "away": "Sink"}
    streams = {
        "feed": "pump -> unit",
        "bleed": "turbine -> unit.steam",
        "entering": "above -> unit.shell",
        "heated": "unit -> away",
        "drain": "unit.drain -> away",
    }
    given = {
        "feed": {"m": "100 kg/s", "p": "30 bar", "T": "100 °C"},
        "bleed": {"p": "4 bar", "T": "250 °C"},
        "entering": {"m": "1.2 kg/s", "p": "16 bar", **entering},
        "unit": {"ttd": "3 K", "dca": "6 K"},
    }
    case = BYPASSED | {"given": {"entering.m": "1.2 kg/s"}}
    plant = small_plant(components, streams, given, bypassed=case)
    assert not plant.solve("design").warnings
    return plant.solve("bypassed")


def test_steam_that_enters_a_bypassed_heater_is_named_as_the_cause():
    (warning,) = bypassed_heater({"T": "300 °C"}).warnings
    assert (warning.code, warning.component) == ("wrong-phase", "unit")
    assert "out of service, but 1.2 kg/s of steam still enters its shell" in warning


def test_a_drain_may_flash_on_its_way_through_a_bypassed_heater():
    found = bypassed_heater({"T": "195 °C"})
    flashed = water(4e5, h=water(16e5, T=468.15).h).x
    assert flashed > 0.1 and found["drain.x"] == pytest.approx(flashed)
    assert not found.warnings
