"""Equipment that is written once and used several times."""

import tomllib

import pytest
from pytest import approx
from support import plant_from, run

import heatbalance as hb
from heatbalance.errors import InputError

PUMPS = """
format = 1
[trains.set]
copies = ["a", "b"]
components = { pump = "Pump", s = "Valve", motor = { type = "Load", shaft = ["pump"] } }
streams = { suction = "tank -> pump", raised = "pump -> s", delivery = "s -> user" }
variables = { margin = "kg/s" }
results = { head = "raised.p - suction.p", spare = "abs(margin) + 1 [kg/s]" }
equations = { rating = "margin = 50 [kg/s] - suction.m" }
[components]
tank = "Source"
user = "Sink"
[cases.design.given]
set.suction = { p = "2 bar", T = "20 °C", m = "10 kg/s" }
set.raised.p = "12 bar"
set.pump.efficiency = "80 %"
b_pump.efficiency = "40 %"
"""


def test_copies_share_their_values_unless_one_has_its_own():
    found = plant_from(PUMPS).solve()
    assert found["a_pump.power"] == approx(10 * 1e6 / 998.4 / 0.8, rel=1e-3)
    assert found["b_pump.power"] == approx(2 * found["a_pump.power"])
    assert found["b_motor.power"] == approx(-found["b_pump.power"])
    assert (found["a_head"], found["b_spare"]) == approx((1e6, 41))


def test_a_change_may_be_for_every_copy_or_for_one():
    plant = plant_from(PUMPS)
    found = plant.solve(None, {"set.suction.m": 20, "a_suction.m": 5})
    assert (found["a_suction.m"], found["b_suction.m"]) == (5, 20)
    freed = {
        "like": "design",
        "free": ["set.pump.efficiency"],
        "given": {"set.pump.power": "20 kW"},
    }
    assert plant.with_case("test", freed).solve("test")["b_pump.efficiency"] == approx(
        0.5, abs=1e-2
    )


def test_the_command_line_sets_every_copy(tmp_path):
    (path := tmp_path / "pumps.toml").write_text(PUMPS, "utf-8")
    settings = ["--set", "set.suction.m=20 kg/s", "--set", "b.in_service=no"]
    out = run("solve", path, *settings, "--report", tmp_path / "report.html")
    assert out.status == 0, out.err
    assert "a_spare" in out.out and "31" in out.out and "b_head" not in out.out


def test_python_takes_classes_and_instances():
    class Booster(hb.Component):
        inlet, outlet = hb.Inlet(), hb.Outlet()
        follows = hb.Option("", "a pump", str)

        def equations(self):
            yield "mass balance", self.outlet.m, self.inlet.m
            yield "enthalpy", self.outlet.h, self.inlet.h
            yield (
                "pressure",
                self.outlet.p,
                self.inlet.p - self.other(self.follows).pressure_rise / 2,
            )

    entries = tomllib.loads(PUMPS)
    entries["trains"]["set"]["components"]["s"] = Booster(follows="pump")
    found = hb.Model(**entries).solve(given={"b_raised.p": 22e5})
    assert found["b_delivery.p"].m_as("bar") == approx(12)


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ('s = "Valve"', 's = "Valv"', ("trains", "set", "components", "s"), "Did you mean Valve"),
        ('["pump"]', '["pomp"]', ("trains", "set", "components", "motor"), "train set: component"),
        ("pump -> s", "pump.out -> s", ("trains", "set", "streams", "raised"), "unknown outlet"),
        ("tank -> pump", "tnk -> pump", ("trains", "set", "streams", "suction"), "mean tank"),
        ("- suction.p", "- suction.m", ("trains", "set", "results", "head"), "the formula mixes"),
        ("- suction.m", "- suction.q", ("trains", "set", "equations", "rating"), "unknown name"),
        ('"80 %"', '"80 K"', ("cases", "design", "given", "set.pump.efficiency"), "K"),
        ("set.raised", "set.rased", ("cases", "design", "given", "set.rased.p"), "mean raised"),
        ('user = "Sink"', 'a_s = "Sink"', ("trains", "set", "components", "s"), "a_s, but"),
        ('["a", "b"]', '["a", "tank"]', ("trains", "set"), "tank is taken"),
        ('copies = ["a", "b"]', "", ("trains", "set"), "name its copies"),
    ],
)
def test_an_error_points_to_what_was_written(old, new, place, words):
    with pytest.raises(InputError, match=words) as error:
        plant_from(PUMPS.replace(old, new))
    assert error.value.place[: len(place)] == place
