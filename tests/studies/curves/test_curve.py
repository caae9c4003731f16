import pickle

import pytest

from heatbalance.errors import InputError
from heatbalance.studies.curves import Corrections, Curve
from heatbalance.units import kinds

T = {"name": "ambient.T", "unit": "°C", "reference": 15}
POINTS = [[0, 1.09], [15, 1.0], [35, 0.87]]


def curve(**changes):
    entry = {"output": "power", "apply": "divide", "x": T, "points": POINTS} | changes
    return Curve.read({key: value for key, value in entry.items() if value is not None})


def corrected(one, conditions, result=100.0, **options):
    return Corrections([one], **options).apply({one.output: result} | conditions).values[one.output]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 100 / 0.935),
        ({"apply": "multiply"}, 93.5),
        ({"unit": "% change", "points": [[0, 9], [15, 0], [35, -13]]}, 100 / 0.935),
        ({"apply": "add", "unit": "kW", "points": [[15, 0], [35, 0.004]]}, 102),
        ({"apply": "subtract", "unit": "°F", "points": [[15, 0], [35, 18]]}, 95),
        ({"points": POINTS[::-1]}, 100 / 0.935),
        ({"points": None, "polynomial": [1.09, -0.006], "x": T | {"range": [0, 40]}}, 100 / 0.94),
    ],
)
def test_each_form_at_25_degrees(changes, expected):
    assert corrected(curve(**changes), {"ambient.T": "77 °F"}) == pytest.approx(expected, rel=1e-12)


def test_a_spline_reproduces_a_cubic_and_continues_along_its_tangent():
    def cubic(x):
        return 1 + 1e-6 * (x - 15) ** 3

    spline = curve(points=[[x, cubic(x)] for x in (0, 10, 15, 30, 35)], interpolation="cubic")
    for x in (0, 4, 10, 22, 35):
        assert spline.value(x) == pytest.approx(cubic(x), rel=1e-13)
    assert spline.value(40) == pytest.approx(cubic(35) + 5 * 3e-6 * 20**2, rel=1e-13)


def test_a_factor_on_a_temperature_uses_its_scale():
    for scale, expected in (("°C", 273.15 + 600 / 0.87), ("K", 873.15 / 0.87)):
        found = corrected(curve(scale=scale), {"ambient.T": 308.15}, 873.15)
        assert found == pytest.approx(expected)


def test_ptc_6a_section_13_divisors():
    pressure = {"name": "p", "unit": "psia", "reference": 964.85, "measure": "% change"}
    cd1 = curve(x=pressure | {"range": [-5, 5]}, points=None, polynomial=[1, 0.1565e-2, -0.1342e-4])
    assert 100 / corrected(cd1, {"p": "973 psia"}) == pytest.approx(1.0013, abs=5e-5)
    subcooling = {"name": "dT", "unit": "°F", "reference": 2.26, "measure": "difference"}
    cd7 = curve(x=subcooling | {"range": [-5, 5]}, points=None, polynomial=[1, -1.111e-4])
    assert 100 / corrected(cd7, {"dT": "1.38 °F"}) == pytest.approx(1 + 0.88 * 1.111e-4)


def test_a_flow_as_a_share_of_another():
    spray = curve(x={"name": "spray", "per": "main", "unit": "%"}, points=[[0, 1], [2, 1.0118]])
    found = corrected(spray, {"spray": "62200 lbm/h", "main": "3460991 lbm/h"})
    assert 100 / found == pytest.approx(1.0106, abs=5e-5)  # PTC 6A, 8A.5.6


def test_a_model_tells_a_temperature_difference_from_a_temperature():
    entry = curve(x={"name": "ttd", "unit": "°F"}, points=[[-5, 0.99], [5, 1.01]]).entry()
    bound = Curve.read(entry, {"ttd": kinds.TEMPERATURE_DIFFERENCE})
    assert bound.at({"ttd": 2.5 / 1.8}) == pytest.approx(1.005)


def test_a_gauge_axis():
    x = {"name": "p", "unit": "psig", "barometer": "14.7 psia"}
    gauge = curve(x=x, points=[[800, 0.95], [900, 1.05]])
    assert corrected(gauge, {"p": "864.7 psia"}) == pytest.approx(100)
    assert Curve.read(gauge.entry()) == gauge


def test_a_curve_survives_pickling():
    smooth = curve(interpolation="cubic")
    assert pickle.loads(pickle.dumps(smooth)).value(20) == smooth.value(20)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"apply": None}, "say what is done to the test result"),
        ({"apply": "times"}, 'must be "divide"'),
        ({"aply": "divide"}, "Did you mean apply"),
        ({"points": [[0, 9], [15, 0], [35, -13]]}, 'add unit = "% change"'),
        ({"points": [[0, 109], [15, 100], [35, 87]]}, "near 1"),
        ({"unit": "% change"}, "every value is near 1"),
        ({"unit": "%"}, "unit cannot be"),
        ({"apply": "add", "unit": "% change"}, "must divide or multiply"),
        ({"points": [[0, 1.1], [0, 1.0]]}, "two points have x = 0"),
        ({"points": [[0, 1.1]]}, "two or more points"),
        ({"points": [[0, 1.1], [1, "1,0"]]}, "point 2"),
        ({"points": [[0, 1.1], [1, float("nan")]]}, "plain number"),
        ({"points": None}, "give points"),
        ({"polynomial": [1]}, "both points and a polynomial"),
        ({"points": None, "polynomial": [1]}, "needs the range"),
        ({"points": None, "polynomial": [0.001, 1.09], "x": T | {"range": [0, 40]}}, "constant fi"),
        ({"x": T | {"range": [-10, 35]}}, "beyond the points"),
        ({"x": T | {"unit": "°F", "reference": "0 °C"}}, "at its own reference"),
        ({"x": T | {"measure": "% change"}}, "absolute scale"),
        ({"x": {"name": "p", "unit": "psig"}}, "needs the barometer"),
        ({"by": T}, "a family needs"),
    ],
)
def test_bad_curves_are_refused_with_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        curve(**changes)


@pytest.mark.parametrize(
    ("changes", "kind", "message"),
    [
        ({}, kinds.TEMPERATURE, "needs its scale"),
        ({"scale": "K"}, kinds.POWER, "only for a factor on a temperature"),
        ({"apply": "add", "unit": "K"}, kinds.POWER, "not a unit of power"),
        ({"apply": "add"}, kinds.POWER, "needs a unit"),
    ],
)
def test_a_curve_must_suit_the_models_output(changes, kind, message):
    with pytest.raises(InputError, match=message):
        Curve.read(curve(**changes).entry(), {"power": kind})
