import pytest
from heat_by_hand import Water, rebuilt
from pytest import approx
from support import example, plant_from

from heatbalance.errors import InputError

BAR, C = 1e5, 273.15
STATION = """
format = 1
components = { boiler = "Source", pump = "Source", station = "Attemperator", process = "Sink" }
[streams]
steam = "boiler -> station"
water = "pump -> station.spray"
cooled = "station -> process"
[cases.design.given]
steam = { m = "20 kg/s", p = "40 bar", T = "450 °C" }
water = { p = "60 bar", T = "120 °C" }
[cases.later]
off_design = "design"
"""


@pytest.fixture(scope="module")
def station():
    return plant_from(STATION)


def spray_for(before, after):
    steam, cooled = (Water(40 * BAR, T=T + C).h for T in (before, after))
    return 20 * (steam - cooled) / (cooled - Water(60 * BAR, T=120 + C).h)


@pytest.mark.parametrize("name", ["station.limit", "cooled.T", "water.m", "station.spray_share"])
def test_any_one_value_sets_the_spray_and_the_limit_holds_later(station, name):
    spray = spray_for(450, 380)
    value = {"water.m": spray, "station.spray_share": spray / (20 + spray)}.get(name, 380 + C)
    found = station.solve("design", {name: value})
    assert (found["water.m"], found["cooled.T"]) == approx((spray, 380 + C))
    hotter, cooler = (
        station.solve("later", {f"design:{name}": value, "steam.T": T + C}) for T in (500, 350)
    )
    assert hotter["water.m"] == approx(spray_for(500, 380))
    assert (cooler["water.m"], cooler["cooled.T"]) == approx((0, 350 + C))


@pytest.mark.parametrize("changes", [{}, {"station.limit": 450 + C}, {"station.limit": 500 + C}])
def test_no_spray(station, changes):
    found = station.solve("design", changes)
    assert found["water.m"] == approx(0, abs=1e-5) and found["cooled.T"] == approx(450 + C)


def test_it_cannot_heat(station):
    with pytest.raises(Exception, match="station"):
        station.solve("design", {"cooled.T": 480 + C})


def test_pressures_on_both_sides_give_its_loss(station):
    assert station.solve("design", {"cooled.p": 38 * BAR})["station.pressure_loss"] == approx(0.05)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"station.limit": 380 + C, "water.p": 30 * BAR}, "cannot enter steam at 40 bar"),
        ({"water.m": 10}, "sprays down to saturation"),
    ],
)
def test_warnings(station, changes, words):
    (warning,) = station.solve("design", changes).warnings
    assert words in warning


def test_it_controls_only_what_its_steam_passes_through():
    wrong = {"hp_attemperator": {"type": "Attemperator", "controls": "lp_superheater"}}
    with pytest.raises(InputError, match="does not pass through lp_superheater"):
        rebuilt(example("combined-cycle"), components=wrong)


def test_a_limit_that_was_only_assumed_is_noted(station):
    assert "given no limit" in " ".join(station.solve("later", {"steam.T": "470 °C"}).notes)
    assert not station.solve("later", {"steam.T": "470 °C", "water.m": "0 kg/s"}).notes


@pytest.mark.parametrize(("tested", "limit"), [(350, 380), (400, 400)])
def test_a_shut_spray_tells_only_that_the_limit_is_no_lower(tested, limit):
    test = f"""
    [cases.test]
    off_design = "design"
    given = {{ steam.T = "{tested} °C", water.m = "0 kg/s" }}
    [cases.hot]
    off_design = "test"
    given = {{ steam.T = "450 °C" }}
    """
    found = plant_from(STATION + test).solve("hot", {"design:station.limit": 380 + C})
    assert found["water.m"] == approx(spray_for(450, limit))


def test_a_line_may_be_isolated_with_its_spray(station):
    assert station.solve("design", {"steam.m": 0, "water.m": 0})["cooled.m"] == 0


def test_a_colder_test_leaves_a_limit_that_the_design_only_reached():
    test = """
    [cases.test]
    off_design = "design"
    given = { steam.T = "350 °C", water.m = "0 kg/s" }
    [cases.hot]
    off_design = "test"
    given = { steam.T = "450 °C" }
    """
    assert plant_from(STATION + test).solve("hot")["water.m"] == approx(0, abs=1e-6)
