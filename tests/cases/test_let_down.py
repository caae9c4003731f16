"""Valves that reduce a pressure, and what they feed."""

import pytest
from pytest import approx
from small_cycles import off, regenerative
from support import small_plant

from heatbalance.errors import InputError


def with_flash_tank(design, **cases):
    """The boiler's blowdown passes a valve to a flash tank, whose steam goes to the heater."""
    components, streams, given = regenerative()
    components |= {"valve": "Valve", "tank": "MoistureSeparator"}
    streams |= {"blown": "boiler.blowdown -> valve", "flashed": "valve -> tank"}
    streams |= {"vapour": "tank -> heater.shell", "rest": "tank.drain -> condenser.shell"}
    given |= {"blown.m": "2 kg/s", "tank.carry_over": "0 %"} | design
    isolated = {"given": given, "out_of_service": ["valve"]}
    return small_plant(components, streams, {}, isolated=isolated, **cases)


@pytest.mark.parametrize("is_on_standby", [True, False])
def test_a_valve_that_never_ran_reduces_to_the_pressure_given_behind_it(is_on_standby):
    pressure = {"flashed.p": "12 bar"}
    started = off("isolated", **({} if is_on_standby else pressure)) | {"out_of_service": []}
    found = with_flash_tank(pressure if is_on_standby else {}, started=started).solve("started")
    assert (found["blown.m"], found["flashed.p"], found["throttle.m"]) == approx((2, 12e5, 100))


def with_header(**cases):
    """A valve feeds the heater and a consumer, who sends some of the condensate back."""
    components, streams, given = regenerative()
    components |= {"valve": "Valve", "mill": "Pipe", "sewer": "Sink", "tank": "Source"}
    streams |= {"bleed": "turbine.extraction1 -> valve", "heating": "valve -> heater.steam"}
    streams |= {"process": "valve -> mill", "returned": "mill -> condenser.shell"}
    streams |= {"lost": "mill -> sewer", "makeup": "tank -> condenser.makeup"}
    given |= {"heater.p": "5 bar", "process.m": "9 kg/s", "returned.m": "6 kg/s"}
    given |= {"mill.enthalpy_loss": "2400 kJ/kg", "makeup.p": "3 bar", "makeup.T": "20 °C"}
    return small_plant(components, streams, given, **cases)


def test_a_heater_far_below_its_extraction_keeps_its_pressure():
    found = with_header(part=off(**{"throttle.m": "80 kg/s"})).solve("part")
    assert found["heater.p"] == approx(5e5)


def test_a_valve_goes_on_feeding_its_heater_when_another_consumer_stops():
    found = with_header(shut=off() | {"out_of_service": ["mill"]}).solve("shut")
    assert found["heater.p"] == approx(5e5) and found["heating.m"] > 1
    assert any("has lost these flows: returned" in note for note in found.notes)


def test_a_note_names_the_branch_that_takes_a_change():
    found = with_header(more=off(**{"process.m": "12 kg/s"})).solve("more")
    assert "process.m replaces lost.m, which goes from 3 kg/s to 6 kg/s." in found.notes


def test_a_case_that_cannot_be_derived_from_a_faulty_one_gives_that_fault():
    faulty = {"like": "design", "given": {"returned.T": "90 °C"}}
    plant = with_header(faulty=faulty, later=off("faulty") | {"free": ["heater.duty"]})
    with pytest.raises(InputError, match="case faulty: it fixes one value too many"):
        plant.solve("later")
