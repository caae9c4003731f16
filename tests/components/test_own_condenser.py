"""A component from outside the package, written with public names only, is a full citizen."""

import tomllib
from xml.etree import ElementTree

import pytest
from small_cycles import drawn, simple

import heatbalance as hb

UNIT = drawn(simple())
UNIT += """
[cases.design.given]
throttle = { m = "40 kg/s", p = "60 bar", T = "480 °C" }
condenser.p = "80 mbar"
turbine.efficiency = "84 %"
pump.efficiency = "75 %"
"""


class AirCooled(hb.traits.ExhaustCondenser):
    inlet = hb.Inlet(hb.WATER)
    outlet = hb.Outlet(hb.WATER, usually="liquid")
    p = hb.Variable(hb.kinds.PRESSURE, "back pressure", nominal=1e4)
    duty = hb.Variable(hb.kinds.HEAT_FLOW, "heat rejected", energy=-1, headline=True)

    def equations(self):
        steam, water = self.inlet, self.outlet
        yield hb.MassBalance("mass", water.m, steam.m)
        yield "inlet pressure", steam.p, self.p
        yield "outlet pressure", water.p, self.p
        yield "saturated", water.h, water.at(self.p, dryness=0).h
        yield "duty", self.duty, steam.m * (steam.h - water.h)


def model(condenser):
    entries = tomllib.loads(UNIT)
    entries["components"]["condenser"] = condenser
    return hb.Model(**entries)


@pytest.fixture(scope="module")
def own():
    return model(AirCooled)


@pytest.fixture(scope="module")
def built_in():
    return model("Condenser")


def test_it_is_drawn_as_a_condenser(own, built_in, tmp_path):
    def shapes_and_texts(unit):
        unit.report(tmp_path / "unit.svg")
        sheet = ElementTree.parse(tmp_path / "unit.svg")
        shapes = [each.get("points") for each in sheet.iterfind(".//{*}polygon")]
        return shapes, [each.text for each in sheet.iterfind(".//{*}text")]

    shapes, texts = shapes_and_texts(own)
    assert (shapes, texts) == shapes_and_texts(built_in)
    assert "80.00 mbar" in texts


def test_it_is_charted(own, tmp_path):
    own.report(tmp_path / "unit.html")
    page = (tmp_path / "unit.html").read_text("utf-8")
    chart = page.partition("<figcaption>Steam cycle")[2].partition("</figure>")[0]
    assert ">hotwell<" in chart  # Only a condenser's outlet is named there.


def test_it_gets_the_exhaust_pressure_curve(own, built_in):
    def curves(unit):
        found = unit.curves("design", ready="ptc6-group2").to_json()["curves"]
        return [curve for curve in found if curve["vary"] == "condenser.p"]

    ours, theirs = curves(own), curves(built_in)
    assert ours and len(ours) == len(theirs)
    for one, other in zip(ours, theirs, strict=True):
        assert one["x"] == other["x"] and one["values"] == pytest.approx(other["values"], rel=1e-8)
