"""A solution that is copied, pickled or turned into a table."""

import copy
import pickle

import pytest
from support import example_text, water

import heatbalance as hb


def again(item):
    return pickle.loads(pickle.dumps(item))


def test_a_pickled_solution_answers_as_before():
    given = {"ambient.T": "25 °C ± 1 K"}
    solution = hb.load("example:heavy-duty").solve("base_load", given)
    given["ambient.T"] = "0 °C"
    for other in (copy.copy(solution), copy.deepcopy(solution), again(again(solution))):
        assert other == solution and other.streams().equals(solution.streams())
        for name in ("case", "warnings", "notes", "closure", "formulations"):
            assert getattr(other, name) == getattr(solution, name)
        assert all(other.origin(name) == solution.origin(name) for name in solution)
        assert other.uncertainty("ambient.T").magnitude == pytest.approx(1)
        assert "plant.powr" not in other


def test_a_pickle_outlives_the_classes_of_its_model():
    class Loss(hb.Component):
        inlet, outlet = hb.Inlet(hb.WATER), hb.Outlet(hb.WATER)

        def equations(self):
            yield "mass balance", self.outlet.m, self.inlet.m
            yield "energy", self.outlet.h, self.inlet.h
            yield "loss", self.outlet.p, self.inlet.p / 2

    model = hb.Model(
        components={"a": "Source", "loss": Loss, "b": "Sink"},
        streams={"high": "a -> loss", "low": "loss -> b"},
        cases={"test": {"given": {"high": {"m": "1 kg/s", "p": "8 bar", "T": "20 °C"}}}},
    )
    solution = again(model.solve())
    assert solution["low.p"].to("bar").magnitude == pytest.approx(4)
    with pytest.raises(hb.InputError, match="cannot be rebuilt"):
        solution.uncertainty("low.p")


def test_a_pickle_whose_model_gives_something_else_is_not_mixed_with_it():
    state = hb.load("example:back-pressure").solve("test").__getstate__()
    value, *rest = state["variables"]["throttle.m"]
    state["variables"]["throttle.m"] = (value * 1.001, *rest)
    solution = hb.Solution.__new__(hb.Solution)
    solution.__setstate__(state)
    with pytest.raises(hb.InputError, match=r"now gives a different throttle\.m"):
        solution.budget("plant.power")


def test_streams_as_a_table():
    assert 'throttle = "boiler -> hp"' in example_text("reheat")
    solution = hb.load("example:reheat").solve("part_load", {"throttle.T": "1000 °F"})
    throttle, us = solution.streams().loc["throttle"], solution.streams("us").loc["throttle"]
    assert (throttle["from"], throttle["to"]) == ("boiler", "hp")
    assert throttle["h"] == pytest.approx(water(throttle["p"], T=(1000 + 459.67) / 1.8).h)
    assert us["T [°F]"] == pytest.approx(1000)
    assert us["h [Btu/lbm]"] == pytest.approx(throttle["h"] / 2326)
    assert throttle["x"] == 1 and 0.8 < solution.streams().loc["exhaust", "x"] < 1
    with pytest.raises(hb.InputError, match='"si" or "us"'):
        solution.streams("metric")
