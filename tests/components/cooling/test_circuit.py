"""Back pressure that follows the weather, in plants that are drawn in different ways."""

import pytest
from support import small_plant

WEATHER = {"ambient.T": "32 °C", "ambient.relative_humidity": 0.4, "exhaust.m": 80}
COMMON = {
    "exhaust": {"m": "110 kg/s", "h": "2350 kJ/kg"},
    "ambient": {"T": "20 °C", "p": "1.013 bar", "relative_humidity": "60 %"},
}
ENDS = {"turbine": "Source", "away": "Sink", "ambient": "Ambient"}
STEAM = {"exhaust": "turbine -> condenser", "condensate": "condenser -> away"}
CASES = {"other": {"off_design": "design"}, "group1": {"group1": "design"}}


def circuit(towers):
    components = ENDS | {
        "condenser": {"type": "Condenser", "law": "HEI", "loss_follows_flow": True},
        "pump": {"type": "Pump", "head_curve": "typical"},
    }
    streams = STEAM | {"cold": "pump -> condenser.cooling_inlet"}
    given = COMMON | {
        "condenser.cooling": {"ttd": "3.5 K", "pressure_drop": "0.5 bar"},
        "pump.efficiency": 0.85,
        "tower0.pumping_head": "10 m",
    }
    for n in range(towers):
        components[f"tower{n}"] = "CoolingTower"
        streams[f"warm{n}"] = f"condenser.cooling_outlet -> tower{n}"
        streams |= {f"basin{n}": f"tower{n} -> pump", f"air{n}": f"ambient -> tower{n}.air"}
        given[f"warm{n}.m"] = f"{5800 / towers} kg/s"
        given[f"tower{n}"] = {"approach": "7 K", "water_to_air": 1.3, "fans.power": "400 kW"}
    return small_plant(components, streams, given, **CASES)


def air_cooled():
    given = COMMON | {"condenser": {"itd": "25 K", "ntu": 1.2, "fans.power": "3 MW"}}
    streams = STEAM | {"air": "ambient -> condenser.air"}
    return small_plant(ENDS | {"condenser": "AirCooledCondenser"}, streams, given, **CASES)


@pytest.fixture(scope="module")
def wet():
    return circuit(1)


@pytest.fixture(scope="module")
def dry():
    return air_cooled()


@pytest.mark.parametrize("name", ["wet", "dry"])
def test_the_design_comes_back_and_group1_keeps_the_pressure(name, request):
    plant = request.getfixturevalue(name)
    design = plant.solve("design")["condenser.p"]
    assert plant.solve("other")["condenser.p"] == pytest.approx(design, rel=1e-9)
    assert plant.solve("other", {"ambient.T": "32 °C"})["condenser.p"] > 1.3 * design
    assert plant.solve("group1", WEATHER)["condenser.p"] == pytest.approx(design, rel=1e-9)


def test_two_halves_of_a_tower_are_the_whole(wet):
    whole, halves = wet.solve("other", WEATHER), circuit(2).solve("other", WEATHER)
    assert halves["condenser.p"] == pytest.approx(whole["condenser.p"], rel=1e-8)


def test_plugged_tubes_throttle_the_pump(wet):
    """The pump's 1.25 − 0.25 q² meets 10 m of lift and the tubes' drop."""
    design, found = wet.solve("design"), wet.solve("other", {"condenser.tubes.plugged": 0.2})
    tubes = 0.5e5 / design["pump.pressure_rise"]
    share = ((0.25 + tubes) / (0.25 + tubes / 0.8**2)) ** 0.5
    assert found["cold.m"] == pytest.approx(5800 * share, rel=1e-3)


def test_half_the_cells_at_half_the_load_hold_the_pressure(dry):
    half = dry.solve("other", {"exhaust.m": 55, "condenser.fans.running": 0.5})
    assert half["condenser.itd"] == pytest.approx(25)
    assert half["condenser.fans.power"] == pytest.approx(1.5e6)


def test_frost(wet, dry):
    assert (
        "lower than air-cooled condensers" in dry.solve("other", {"ambient.T": "-5 °C"}).warnings[0]
    )
    assert "ice" in wet.solve("other", {"ambient.T": "-12 °C", "exhaust.m": 60}).warnings[0]


def test_cold_water_measured_after_the_pump_tests_the_tower(wet):
    worn = wet.solve("other", {"tower0.capability": 0.9})
    found = wet.solve("other", {"cold.T": worn["cold.T"]})
    assert found["tower0.capability"] == pytest.approx(0.9)
