"""The expander and whole engines, against calculations by hand on Cantera's properties."""

import math

import pytest
from gas_reference import Gas, closes, edited, fired, humid_air, mixed
from pytest import approx
from scipy.optimize import brentq
from support import example, example_text

from heatbalance.errors import InputError, SolveError
from heatbalance.testcodes.iso2314.formulas import similarity

SIMPLE = example_text("gas-turbine")
OTHER = '[cases.other]\noff_design = "design"'
FUEL = Gas({"methane": 0.94, "ethane": 0.03, "propane": 0.01, "nitrogen": 0.02})


def rewired(components, *replacements, given=""):
    """The simple example with more components and values, and a case off design."""
    return edited(
        SIMPLE,
        ("[streams]", f"{components}\n[streams]"),
        ("[cases.design.given]", f"[cases.design.given]\n{given}"),
        *replacements,
        add=OTHER,
    )


def swallowing(gas):
    return gas.m * math.sqrt(gas.R * gas.T) / gas.p


@pytest.fixture(scope="module")
def simple():
    return rewired("")


def test_the_expansion(simple):
    found = simple.solve("design")
    gas, p = Gas.of(found, "hot_gas"), 101325 + 1200
    work = 0.89 * (gas.h - gas.isentropic(p).h)
    assert found["turbine.power"] == approx(gas.m * work, rel=1e-6)
    end = gas.polytropic(p, found["turbine.polytropic_efficiency"])
    assert approx(gas.with_h(gas.h - work).T, abs=1e-3) == end.T


@pytest.mark.parametrize("law", ["choked", "ellipse"])
def test_base_load_on_a_hot_day_needs_no_guess_at_the_power(law):
    plant = rewired("", ('"Turbine"', f'{{ type = "Turbine", flow_law = "{law}" }}'))
    design = plant.solve("design")
    losses = {"filter.pressure_drop": 1000, "stack.pressure_drop": 1200}
    found = plant.solve("other", {"ambient.T": 308.15} | losses)

    cool, air = (humid_air(T, 101325, 0.6).at(p=100325) for T in (288.15, 308.15))
    d = math.sqrt(cool.k * cool.R * cool.T / (air.k * air.R * air.T)) - 1
    sonic = math.sqrt(cool.R * cool.T / cool.k / (air.R * air.T / air.k))
    air = air.at(m=600 * sonic * (1 + d - 8 * d**2))

    def hot(ratio):
        discharge = air.polytropic(ratio * air.p, 0.91 * (1 - 0.4 * d - 6 * d**2))
        return discharge, *fired(discharge, FUEL, 1523.15, 0.96 * discharge.p, 0.998)

    def capacity(gas):
        return swallowing(gas) / (math.sqrt(1 - (102525 / gas.p) ** 2) if law == "ellipse" else 1)

    held = capacity(Gas.of(design, "hot_gas"))
    ratio = brentq(lambda ratio: capacity(hot(ratio)[1]) - held, 14, 17, xtol=1e-9)
    discharge, gas, fuel_flow = hot(ratio)
    exhaust = gas.polytropic(102525, design["turbine.polytropic_efficiency"])
    power = 0.989 * (gas.energy - exhaust.energy - discharge.energy + air.energy - 800e3)
    names = ("plant.power", "gas.m", "compressor.pressure_ratio", "exhaust.T")
    assert [found[name] for name in names] == approx([power, fuel_flow, ratio, exhaust.T], rel=2e-6)


@pytest.mark.parametrize(
    "name",
    [
        "plant.power",
        "generator.power",
        "plant.heat_input",
        "gas.m",
        "exhaust.T",
        "hot_gas.T",
        "turbine.iso_inlet_temperature",
        "combustor.excess_air",
    ],
)
def test_off_design_any_measure_of_load_takes_the_place_of_the_firing(simple, name):
    value = simple.solve("other", {"turbine.firing_temperature": 1300})[name]
    assert simple.solve("other", {name: value})["hot_gas.T"] == approx(1300, abs=1e-4)


def test_a_test_calibrates_the_engine_and_is_corrected_to_reference_conditions(simple):
    """Readings taken from the model itself on a hot day must lead back to its design."""
    day = {"ambient.T": 305, "ambient.p": 98e3}
    hot, design = simple.solve("other", day), simple.solve("design")
    readings = ("gas.m", "generator.power", "discharge.T", "exhaust.T", "compressor.pressure_ratio")
    readings += ("filter.pressure_drop", "stack.pressure_drop")
    given = day | {name: hot[name] for name in readings}
    given["compressor.map.design_speed"] = design["compressor.map.design_speed"]
    plant = simple.with_case("corrected", {"off_design": "test"})
    reference = {"ambient.T": 288.15, "ambient.p": 101325}
    found = plant.solve("corrected", {f"test:{n}": value for n, value in given.items()} | reference)
    assert found["plant.power"] == approx(design["plant.power"], rel=1e-7)


def test_what_no_turbine_can_do_is_named(simple):
    with pytest.raises(SolveError, match=r"turbine: its pressure ratio is 0\.95.*cannot flow"):
        simple.solve("design", {"compressor.pressure_ratio": 1.02})
    measured = simple.with_case("measured", {"like": "design", "free": ["turbine.efficiency"]})
    assert "colder than any adiabatic" in measured.solve("measured", {"exhaust.T": 750}).warnings[0]


def test_a_failed_solve_blames_nothing_that_it_has_not_reached(simple):
    with pytest.raises(SolveError, match="no solution was found") as failure:
        simple.solve("design", {"compressor.polytropic_efficiency": 0.02})
    assert "nan" not in str(failure.value).split()


@pytest.mark.parametrize("case", ["design", "part_load"])
def test_cooling_air(case):
    found = example("heavy-duty").solve(case)
    gas, vanes, rotor = (Gas.of(found, name) for name in ("hot_gas", "vane_air", "rotor_air"))
    start = mixed(gas, vanes)
    end = start.polytropic(found["exhaust.p"], found["turbine.polytropic_efficiency"])
    assert vanes.m == approx(0.1 * gas.m)
    assert found["turbine.firing_temperature"] == approx(start.T, abs=1e-3)
    assert found["turbine.iso_inlet_temperature"] == approx(mixed(start, rotor).T, abs=1e-3)
    assert found["turbine.power"] == approx(start.energy - end.energy, rel=1e-6)
    assert found["exhaust.T"] == approx(mixed(end, rotor).T, abs=1e-3)
    assert found["exhaust.oxygen"] == approx(mixed(end, rotor).x["oxygen"], rel=1e-8)
    assert closes(found)


def test_cooling_air_through_a_cooler_and_a_booster():
    plant = rewired(
        'cooler = "AirCooler"\nbooster = "Booster"',
        ('"turbine -> stack"', '"turbine -> stack"\nhot = "compressor -> cooler"'),
        ("air = ", 'cold = "cooler -> booster"\nboosted = "booster -> turbine.cooling"\nair = '),
        given='cold.T = "200 °C"\ncooler.pressure_loss = 0.08\nturbine.cooling_fraction = 0.05\n'
        "booster = { pressure_ratio = 1.2, polytropic_efficiency = 0.75 }",
    )
    for found in (plant.solve("design"), plant.solve("other", {"ambient.T": 305})):
        cold = Gas.of(found, "cold")
        work = cold.polytropic(1.2 * cold.p, 0.75).energy - cold.energy
        assert found["booster.power"] == approx(work, rel=1e-6)
        assert closes(found)
        assert found.warnings == ()


def test_an_intercooled_engine_finds_its_intermediate_pressure():
    plant = rewired(
        'low = "Compressor"\nintercooler = "AirCooler"',
        ('"filter -> compressor"', '"filter -> low"\nwarm = "low -> intercooler"'),
        ("air = ", 'cooled = "intercooler -> compressor"\nair = '),
        ('["compressor"', '["low", "compressor"'),
        given='low = { pressure_ratio = 2, efficiency = 0.88 }\ncooled.T = "40 °C"',
    )
    design, hot = plant.solve("design"), plant.solve("other", {"ambient.T": 303})
    # The second compressor's inlet is as warm as before, so its pressure goes with the flow.
    assert hot["cooled.p"] / design["cooled.p"] == approx(hot["air.m"] / 600, rel=0.015)
    assert hot["air.m"] < 580 and closes(hot) and not hot.warnings


@pytest.mark.parametrize(
    ("kind", "given"),
    [("Chiller", 'cooled.T = "10 °C"'), ("EvaporativeCooler", 'cooled.T = "12 °C"')],
)
def test_an_engine_sees_only_the_air_that_its_inlet_cooler_leaves(simple, kind, given):
    plant = rewired(
        f'cooler = "{kind}"',
        ('"ambient -> filter"', '"ambient -> cooler"\ncooled = "cooler -> filter"'),
        given=given,
    )

    def weather(balance, case):
        return {
            f"{case}:ambient.T": balance["cooled.T"],
            f"{case}:ambient.relative_humidity": balance["cooler.relative_humidity"],
        }

    design, hot = plant.solve("design"), plant.solve("other", {"ambient.T": 313})
    same = weather(design, "design") | weather(hot, "other") | {"design:air.m": design["cooled.m"]}
    assert hot["plant.power"] == approx(simple.solve("other", same)["plant.power"])
    assert hot["cooled.T"] < hot["air.T"] and closes(hot) and not hot.warnings


def test_sequential_combustion_keeps_both_firing_temperatures():
    plant = rewired(
        'reheat = "Combustor"\nlow = "Turbine"',
        ('"turbine -> stack"', '"low -> stack"\ncrossover = "turbine -> reheat"'),
        ("air = ", 'more = "fuel -> reheat.fuel"\nreheated = "reheat -> low"\nair = '),
        ('["compressor"', '["low", "compressor"'),
        given='turbine.pressure_ratio = 2\nreheated.T = "1200 °C"\nlow.efficiency = 0.9',
    )
    design, hot = plant.solve("design"), plant.solve("other", {"ambient.T": 308})
    for stream in ("hot_gas", "reheated"):
        before, after = Gas.of(design, stream), Gas.of(hot, stream)
        assert (after.T, swallowing(after)) == approx((before.T, swallowing(before)))
    assert closes(hot) and not hot.warnings


def test_gearbox_generator_and_transformer_losses_come_off_in_turn():
    plant = rewired(
        'gearbox = { type = "Gearbox", shaft = ["compressor", "turbine"] }',
        ('"Generator", shaft = ["compressor", "turbine"]', '"Generator", shaft = ["gearbox"]'),
        ('"800 kW"', '"800 kW", transformer_efficiency = 0.995'),
        given="gearbox.efficiency = 0.985",
    )
    for found in (plant.solve("design"), plant.solve("other", {"generator.net_power": 200e6})):
        shaft = found["turbine.power"] - found["compressor.power"]
        assert found["plant.power"] == approx(0.989 * (0.985 * shaft - 800e3))
        assert found["generator.net_power"] == approx(0.995 * found["plant.power"])


@pytest.fixture(scope="module")
def two_shaft():
    return example("two-shaft")


@pytest.mark.parametrize("case", ["design", "hot_day", "part_load"])
def test_the_gas_generator_drives_its_compressor_and_the_power_turbine_its_load(two_shaft, case):
    found = two_shaft.solve(case)
    streams = ("suction", "discharge", "hot_gas", "crossover", "exhaust")
    air, discharge, gas, between, exhaust = (Gas.of(found, name) for name in streams)
    assert gas.energy - between.energy == approx(discharge.energy - air.energy + 150e3, rel=1e-6)
    assert found["load.power"] == approx(between.energy - exhaust.energy - 150e3, rel=1e-6)
    assert swallowing(gas) == approx(swallowing(Gas.of(two_shaft.solve("design"), "hot_gas")))
    assert closes(found) and not found.warnings


def test_the_power_turbine_follows_its_map(two_shaft):
    design = two_shaft.solve("design")
    plant = two_shaft.with_case("slow", {"off_design": "design", "free": ["load.speed"]})
    part = plant.solve("slow", {"load.power": 15e6, "power_turbine.map.relative_speed": 0.75})
    one, other = Gas.of(design, "crossover"), Gas.of(part, "crossover")
    speed = 0.75 * design["load.speed"] * math.sqrt(other.R * other.T / (one.R * one.T))
    assert part["load.speed"] == approx(speed)
    ratios = [found["power_turbine.pressure_ratio"] for found in (design, part)]
    along = 1 + 3 * (ratios[1] - 1) / (ratios[0] - 1) - 3
    assert 0 < along < 1
    assert swallowing(other) / swallowing(one) == approx((98 + 2.8 * along) / 100)
    assert part["power_turbine.efficiency"] == approx(0.88 - 0.025 * along)


@pytest.mark.parametrize("name", ["spool.speed", "load.torque", "crossover.T"])
def test_a_two_shaft_engine_takes_its_load_from_any_of_these(two_shaft, name):
    value = two_shaft.solve("hot_day", {"load.power": 13e6})[name]
    assert two_shaft.solve("hot_day", {name: value})["load.power"] == approx(13e6)


# In pressure the relations are exact. In temperature they take cp as constant and neglect the
# fuel's mass, which for 10 K is worth up to a percent.
@pytest.mark.parametrize(("T", "tolerance"), [(288.15, 1e-7), (298.15, 0.01)])
def test_a_two_shaft_engine_obeys_the_similarity_relations_of_iso_2314(two_shaft, T, tolerance):
    design, factors = two_shaft.solve("design"), similarity(T, 90e3)
    given = {
        "ambient.T": T,
        "ambient.p": 90e3,
        "ambient.humidity_ratio": design["ambient.humidity_ratio"],
        "load.speed": design["load.speed"] * factors.speed,
        "hot_gas.T": design["hot_gas.T"] * factors.temperature,
        **dict.fromkeys(("spool.mechanical_loss", "load.mechanical_loss"), 150e3 * factors.power),
    }
    found = two_shaft.solve("hot_day", given)
    ratios = [found[n] / design[n] for n in ("spool.speed", "load.power", "plant.efficiency")]
    assert ratios == approx([factors.speed, factors.power, 1], rel=tolerance)


def test_a_map_and_a_flow_law_together_are_refused():
    with pytest.raises(InputError, match="power_turbine: its map takes the place of a flow_law"):
        edited(
            example_text("two-shaft"),
            ('type = "Turbine"', 'type = "Turbine"\nflow_law = "ellipse"'),
        )
