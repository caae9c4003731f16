"""A characteristic that follows a user's table, in the design case and in those derived from it."""

import pytest
from pytest import approx
from small_cycles import drawn, regenerative
from support import plant_from

CYCLE = drawn(regenerative())
CYCLE += """
[tables]
shape = { units = ["kg/s", "%"], points = [[10, 72], [20, 80]] }
ttd = { units = ["kg/s", "°R"], points = [[10, 1.8], [20, 5.4]] }
loss = { units = ["kg/s", "%"], points = [[10, 2], [20, 6]] }
[variables]
wear = { unit = "%", default = "100 %" }
[equations]
efficiency = "turbine.stage1.efficiency = wear * shape(throttle.m)"
[cases.design.given]
throttle = { m = "20 kg/s", p = "60 bar", T = "480 °C" }
bleed.p = "5 bar"
exhaust.p = "80 mbar"
turbine.stage2.efficiency = "80 %"
pump.efficiency = "75 %"
heater = { ttd = "3 K", dca = "6 K" }
[cases.part]
off_design = "design"
given = { throttle.m = "15 kg/s" }
equations.ttd = "heater.ttd = ttd(feedwater.m)"
equations.loss = "heater.line_loss = loss(feedwater.m)"
[cases.corrected]
group1 = "design"
"""


@pytest.fixture(scope="module")
def plant():
    return plant_from(CYCLE)


def test_a_table_predicts_and_takes_the_place_of_what_would_be_kept(plant):
    assert plant.solve("design")["turbine.stage1.efficiency"] == approx(0.8)
    part = plant.solve("part")
    found = part["turbine.stage1.efficiency"], part["heater.ttd"], part["heater.line_loss"]
    assert found == approx((0.76, 2, 0.04))
    assert plant.solve("corrected")["plant.power"] == approx(plant.solve("design")["plant.power"])


def test_a_point_calibrates_it_in_any_wording(plant):
    tested = plant.solve("design", {"turbine.stage1.efficiency": 0.72})
    assert tested["wear"] == approx(0.9)
    for name in ("turbine.stage1.efficiency", "bleed.T", "plant.power"):
        part = plant.solve("part", {f"design:{name}": tested[name]})
        assert part["turbine.stage1.efficiency"] == approx(0.9 * 0.76)


def test_a_derived_case_can_change_the_factor_or_find_it(plant):
    worn = plant.solve("part", {"wear": 0.95})
    assert worn["turbine.stage1.efficiency"] == approx(0.95 * 0.76)
    for name in ("turbine.stage1.efficiency", "bleed.T"):
        assert plant.solve("part", {name: worn[name]})["wear"] == approx(0.95)
