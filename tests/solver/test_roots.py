"""The true root is found, a false one is never built on, and a hopeless search is not repeated."""

import math

import numpy as np
import pytest
from pytest import approx
from small_cycles import nuclear, regenerative
from support import plant_in_si, small_plant, water

from heatbalance import WATER, Component, Inlet, Outlet, SolveError, Variable, kinds
from heatbalance.cases.solving import Solver
from heatbalance.cases.sweep import Sweep
from heatbalance.examples import examples
from heatbalance.model import open_plant
from heatbalance.solver.dead_ends import DeadEnds
from heatbalance.solver.problem import Problem
from heatbalance.solver.roots import Roots
from heatbalance.units.values import Value

BAR, C = 1e5, 273.15
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


class Cubic(Component):
    """Below y = −2 its only root is negative. Above that, it also has one beyond u = 1."""

    inlet, outlet = Inlet(WATER), Outlet(WATER)
    u = Variable(kinds.NUMBER, "u", nominal=2, limits=(1, 100))
    y = Variable(kinds.NUMBER, "y")

    def law(self):
        return self.u**3 - 3 * self.u

    def equations(self):
        yield "law", self.y, self.law()
        yield "flow", self.inlet.m, 10 + self.u
        for name in "mph":
            yield name, getattr(self.outlet, name), getattr(self.inlet, name)


class Square(Cubic):
    def law(self):
        return self.u**2


def sweep_of(component):
    plant = small_plant(
        {"supply": "Source", "unit": component, "away": "Sink"},
        {"before": "supply -> unit", "after": "unit -> away"},
        {"unit.y": 4, "before": {"p": "1 bar", "T": "20 °C"}},
    )
    return Sweep(plant, "design", ["unit.y"], ["unit.u"])


@pytest.fixture
def searches(monkeypatch):
    calls, find = [], Roots.find
    monkeypatch.setattr(Roots, "find", lambda *given: calls.append(1) or find(*given))
    return calls


def test_a_sweep_does_not_continue_from_a_false_root(searches):
    sweep = sweep_of(Cubic)
    (warning,) = sweep.solve([-2.5]).warnings
    assert warning.code == "out-of-limits"
    searches.clear()
    for y in (-1.5, -1, 0, 1):
        assert sweep.solve([y]) == (approx([2 * math.cos(math.acos(y / 2) / 3)]), [])
    assert not searches, "each of these follows from the sound points alone"


def test_rows_after_one_that_cannot_cover_its_losses_are_right():
    generator = {"type": "Generator", "shaft": ["turbine"]}
    given = {"live": {"m": 20, "p": 60 * BAR, "T": 500 + C}, "spent.p": 6 * BAR}
    given |= {"generator": {"mechanical_loss": 1e5, "electrical_loss": 2e5}}
    plant = plant_in_si(
        {"supply": "Source", "turbine": "SteamTurbine", "generator": generator, "away": "Sink"},
        {"live": "supply -> turbine", "spent": "turbine -> away"},
        given | {"turbine.efficiency": 0.8},
    )
    inlet, flows = water(60 * BAR, T=500 + C), np.array([0.1, 1, 5, 10])
    work = 0.8 * (inlet.h - water(6 * BAR, s=inlet.s).h)
    points = Sweep(plant, "design", ["live.m"], ["generator.power"]).solve_many(flows[:, None])
    assert points.values[1:, 0] == approx(flows[1:] * work - 3e5, rel=1e-5)
    assert {*points.warnings, *points.errors} == {0}


@pytest.mark.parametrize("component", [Square, Cubic], ids=["no root", "a false root"])
def test_a_run_of_hopeless_rows_costs_few_searches(searches, component):
    sweep, rng = sweep_of(component), np.random.default_rng(1)
    values = np.r_[rng.uniform(-11, -9, 60), 18, rng.uniform(-11, -9, 19)]
    searches.clear()
    points = sweep.solve_many(values[:, None])
    assert 0 < len(searches) <= 6
    assert {*points.errors, *points.warnings} == set(range(80)) - {60}
    assert points.values[60, 0] == approx(3 if component is Cubic else math.sqrt(18))
    if component is Cubic:
        assert points.values[:, 0] ** 3 - 3 * points.values[:, 0] == approx(values)


def test_a_point_is_given_up_only_among_several_dead_ends():
    ends, solved = DeadEnds(), np.zeros(2)
    first, second = np.array([1.0]), np.array([2.0])
    ends.add(np.array([10.0, 0]), first)
    assert ends.like(np.array([10.0, 0]), solved) is None
    ends.add(np.array([10.0, 1]), second)
    assert ends.like(np.array([11.0, 0.1]), solved) is first
    assert ends.like(np.array([11.0, 0.9]), solved) is second
    for elsewhere in ([8.0, 0], [0, 10.0], [30.0, 0]):
        assert ends.like(np.array(elsewhere), solved) is None


def test_an_impeller_turns_forwards():
    """Its head goes with the square of its speed, so a negative speed would fit as well."""
    compressor = {"type": "Compressor", "impeller_diameter": "0.5 m"}
    gas = {"type": "ProcessGas", "composition": {"N2": 1}}
    impeller = {"flow_coefficient": 2, "head_coefficient": 1e6, "volume_ratio": 2}
    found = plant_in_si(
        {"gas": gas, "unit": compressor, "away": "Sink"},
        {"suction": "gas -> unit", "discharge": "unit -> away"},
        {"suction": {"p": BAR, "T": 300}, "unit.polytropic_efficiency": 0.8}
        | {"unit.impeller": impeller},
    ).solve()
    # Nitrogen as a perfect gas with k = 1.4, which is good to 0.3 % here.
    RT, exponent = 296.8 * 300, 0.4 / 1.4 / 0.8
    head = RT / exponent * (2 ** (exponent / (1 - exponent)) - 1)
    flow = 2 * math.pi / 4 * 0.5**2 * math.sqrt(2 * head / 1e6) * BAR / RT
    assert found["suction.m"] == approx(flow, rel=3e-3)
    assert not found.warnings


def cold(result, value, free):
    """A cycle with one result given for one of its values, and nothing solved to start from."""
    components, streams, given = regenerative()
    del given[free]
    return plant_in_si(components, streams, given | {result: value}).solve()


@pytest.mark.parametrize(
    ("result", "free"),
    [
        ("plant.efficiency", "turbine.stage1.efficiency"),
        ("plant.heat_rate", "exhaust.p"),
        ("bleed.m", "turbine.stage1.efficiency"),
        ("heater.ua", "heater.ttd"),
    ],
)
def test_a_result_gives_back_its_cause_from_a_cold_start(result, free):
    design = small_plant(*regenerative()).solve()
    found = cold(result, design[result], free)
    assert found[free] == approx(design[free], rel=1e-6)
    assert not found.warnings


def test_a_pressure_that_a_result_hardly_determines_is_noted():
    """The heat rate has its least value at some extraction pressure, and is flat about it."""
    design = small_plant(*regenerative()).solve()
    for free, is_flat in (("bleed.p", True), ("throttle.p", False)):
        found = cold("plant.heat_rate", design["plant.heat_rate"], free)
        moved = small_plant(*regenerative()).solve("design", {free: 1.001 * found[free]})[
            "plant.heat_rate"
        ]
        assert (abs(moved / design["plant.heat_rate"] - 1) < 0.001 / 25) == is_flat
        assert any(f"hardly determines {free}" in note for note in found.notes) == is_flat


def test_a_separators_drain_gives_a_wet_turbines_efficiency_from_a_cold_start():
    """This is PTC 6A's tracer method, since wet steam's temperature tells nothing."""
    components, streams, given = nuclear()
    components |= {"separator": "MoistureSeparator"}
    components["lp"] = {"type": "SteamTurbine", "wet": True}
    components["generator"] = {"type": "Generator", "shaft": ["turbine", "lp"]}
    streams |= {"wet": "turbine -> separator", "dry": "separator -> lp"}
    streams |= {"exhaust": "lp -> condenser", "water_out": "separator.drain -> condenser.shell"}
    given |= {"bleed.p": "20 bar", "wet.p": "8 bar", "lp.dry_efficiency": "90 %"}
    given["separator.carry_over"] = "1 %"
    drained = small_plant(components, streams, given).solve()["water_out.m"]
    del given["turbine.dry_efficiency"]
    found = plant_in_si(components, streams, given | {"water_out.m": drained}).solve()
    assert found["turbine.dry_efficiency"] == approx(0.88)
    assert not found.warnings


@pytest.mark.parametrize("first", ["fails", "is false"])
def test_a_bad_first_attempt_is_followed_by_an_anchored_one(monkeypatch, first):
    design, solve = small_plant(*regenerative()).solve(), Problem.solve

    def spoilt(problem, values, near=None):
        if first == "fails":
            raise SolveError("no solution was found.")
        x = solve(problem, values, near)
        x[design.plant.slot("bleed.m")] *= -1
        return x

    monkeypatch.setattr(Problem, "solve", spoilt)
    found = cold("plant.efficiency", design["plant.efficiency"], "turbine.stage1.efficiency")
    assert found["bleed.m"] == approx(design["bleed.m"]) and not found.warnings


def test_a_second_physical_root_draws_a_warning():
    """The enthalpy of dry saturated steam is greatest near 30 bar, and alike on either side."""
    h = water(p=70e5, x=1).h
    found = plant_in_si(
        {"supply": "Source", "user": "Sink"},
        {"steam": "supply -> user"},
        {"steam.m": 1, "steam.x": 1, "steam.h": h},
    ).solve()
    (warning,) = found.warnings
    assert warning.code == "another-solution" and "steam.p is 70 bar" in warning
    assert found["steam.p"] < 30e5 and water(p=found["steam.p"], x=1).h == approx(h)


@pytest.mark.parametrize(
    ("name", "case", "results", "freed"),
    [
        ("reheat", "design", ["lp.stage3.flow_coefficient"], ["throttle.p"]),
        ("combined-cycle", "design", ["hp_economiser2.ua"], ["ip_evaporator.gas.pressure_drop"]),
        ("monitoring", "design", ["condenser.cooling.ua"], ["evaporator.approach"]),
        ("compressor", "test", ["suction.cp"], ["suction.T"]),
        ("ptc6-retrofit", "verification", ["plant.heat_rate"], ["main_steam.p"]),
    ],
)
def test_a_distant_result_gives_back_its_cause(name, case, results, freed):
    solver = Solver.of(open_plant(examples()[name]))
    known = solver.solve(case)
    kept = [item.name for item in known.stage.spec.inputs.values() if item.name not in freed]
    given = {each: Value(known[each]) for each in (*kept, *results)}
    defaults, standing = solver.plant.flowsheet.defaults, known.stage.posed.defaults
    free = [v.name for slot, v in defaults.items() if slot not in standing]
    taken = {known.plant.slot(each) for each in given}
    swapped = {
        "given": given,
        "free": [each for each in free if known.plant.slot(each) not in taken],
    }
    found = solver.with_case("swapped", swapped).solve("swapped")
    assert [found[each] for each in freed] == approx([known[each] for each in freed], rel=1e-4)
