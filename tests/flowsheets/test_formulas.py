import contextlib
import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from iapws import IAPWS97
from small_cycles import LINE
from support import example, plant_from

import heatbalance as hb
from heatbalance.components.base import Settings
from heatbalance.flowsheets.expressions import Parser, Term
from heatbalance.properties.water.steam import steam
from heatbalance.units.display import format_value


def result(formula):
    balance = plant_from(LINE, results={"r": formula}).solve("design")
    return balance["r"], balance.kind("r").name


@pytest.mark.parametrize(
    ("formula", "value", "kind"),
    [
        ("a.T - b.T", 10, "temperature difference"),
        ("(a.T + b.T) / 2", 368.15, "temperature"),
        ("a.T + 9 [°R]", 378.15, "temperature"),
        ("max(a.T, 250 [°F])", 394.261111111, "temperature"),
        ("min(a.T, -10 [°C])", 263.15, "temperature"),
        ("(a.T - 32 [°F]) * 2 [kW/K]", 2e5, "power"),
        ("a.p - b.p", 2e5, "pressure difference"),
        ("a.p / 4 [barg]", 2, "number"),
        ("sqrt(a.m * 9 [kg/s])", 6, "mass flow"),
        ("a.m × 3600 [s] / 1 [t] − 50 [%]", 13.9, "number"),
        ("-2^2 + 2^3^2 + 2**-1 - 8/4/2", 507.5, "number"),
        ("-2 [m]^2 / 1 [m^2]", -4, "number"),
        ("a.p / -0.5 [barg]", 20, "number"),
        ("ln(exp(abs(-1.5e0)))", 1.5, "number"),
        ("saturation_temperature(a.p)", IAPWS97(P=1, x=0).T, "temperature"),
    ],
)
def test_formula(formula, value, kind):
    assert result(formula) == (pytest.approx(value), kind)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("a.p + a.T", "mixes a pressure with a temperature"),
        ("a.p - 5", "square brackets"),
        ("a.p - 5 bar", "square brackets"),
        ("a.T + 5 [°F]", "Write a difference in [K] or [°R]"),
        ("a.T - 5 [°C]", "Write a difference in [K] or [°R]"),
        ("a.m * 5 [°C]", "Write a difference in [K] or [°R]"),
        ("a.m * 1,5", "without commas"),
        ("max(1,500, 2)", "without commas"),
        ("a.mm", "Did you mean a.m"),
        ("exp(a.p)", "pure number"),
        ("a.p ^ (a.m / 1 [kg/s])", "fixed number"),
        ("sqrt(1, 2)", "one argument"),
        ("(a.p", "ends where ')' should follow"),
        ("r + 1", "circle"),
        ("__import__('os')", "unknown function"),
        ("(" * 60 + "1" + ")" * 60, "at most 50 levels deep"),
        ("1+" * 6000 + "1", "10,000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_mistakes(formula, words):
    with pytest.raises(hb.InputError, match=f"result r: .*{re.escape(words)}"):
        result(formula)


def test_a_result_keeps_its_unit_and_may_use_later_ones():
    results = {
        "share": {"formula": "half / a.m", "unit": "%"},
        "half": {"formula": "a.m / 2", "unit": "t/h"},
    }
    balance = plant_from(LINE, results=results).solve("design")
    assert (balance["share"], balance.kind("share").si) == (0.5, "%")
    assert (balance["half"], balance.kind("half").us) == (2, "t/h")


def test_a_control_law_takes_the_place_of_a_given_value():
    plant = example("reheat")
    cases = dict(plant.document["cases"])
    law = "exhaust.p = 20 [mbar] + slope * exhaust.m"
    cases["design"] = {"given": {**cases["design"]["given"], "slope": "0.16 mbar/(kg/s)"}}
    cases["law"] = {"like": "part_load", "free": ["exhaust.p"], "equations": {"vacuum": law}}
    cases["lower"] = {"like": "law", "given": {"throttle.m": "150 kg/s"}}
    cases["back"] = {"like": "law", "free": ["vacuum"], "given": {"exhaust.p": "68 mbar"}}
    cases["both"] = {"like": "law", "given": {"exhaust.p": "68 mbar"}}
    plant = example("reheat", cases=cases, variables={"slope": "mbar/(kg/s)"})
    for case in ("law", "lower"):
        found = plant.solve(case)
        assert found["exhaust.p"] == pytest.approx(2000 + 16 * found["exhaust.m"])
    assert plant.solve("back")["plant.power"] == pytest.approx(226_236e3, rel=2e-5)
    with pytest.raises(hb.InputError, match=r"equation vacuum and exhaust\.p determine"):
        plant.solve("both")


def test_a_redefined_total_carries_through_to_those_made_from_it():
    net = "generator.power - feed_pump.power - condensate_pump.power"
    found = example("reheat", results={"plant": {"power": net}}).solve("design")
    power = found["generator.power"] - found["feed_pump.power"] - found["condensate_pump.power"]
    assert found["plant.power"] == pytest.approx(power)
    assert found["plant.heat_rate"] == pytest.approx(1_211_065e3 / power, rel=2e-5)
    assert found["plant.efficiency"] == pytest.approx(power / 1_211_065e3, rel=2e-5)
    with pytest.raises(
        hb.InputError, match=r"result plant\.power: the formula mixes a mass flow with a power"
    ):
        example("reheat", results={"plant.power": "throttle.m"})


def parse(text):
    def lookup(name):
        return Term.of(2.0, hb.kinds.NUMBER)

    return Parser(text, lookup, Settings(steam())).expression()


NUMBERS = st.integers(1, 9).map(lambda n: f"{n}.0")
ARITHMETIC = st.recursive(
    NUMBERS,
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from([" + ", "-", "*", " / "]), inner).map("".join),
        inner.map("({})".format),
        inner.map("-{}".format),
        inner.map("({})**2".format),
    ),
    max_leaves=8,
)


@given(ARITHMETIC)
@settings(max_examples=200)
def test_arithmetic_binds_as_in_python(text):
    with contextlib.suppress(ZeroDivisionError):
        expected = eval(text)
        assert math.isclose(float(parse(text).value), expected, rel_tol=1e-9, abs_tol=1e-9)


@given(
    st.lists(st.sampled_from([*"x1.0e()[]+-*/^,= ²", "K", "°C", "bar", "min(", "sqrt("])).map(
        "".join
    )
)
@settings(max_examples=500)
def test_any_text_is_a_formula_or_gets_a_message(text):
    try:
        assert isinstance(parse(text), Term)
    except hb.InputError as error:
        assert str(error).endswith((".", "?"))


@pytest.mark.parametrize("unit", ["K", "degC", "degF", "°R", "C", "°C"])
def test_a_temperature_is_one_in_whatever_unit_it_is_declared(unit):
    plant = plant_from(
        LINE, variables={"own": unit}, results={"r": {"formula": "a.T", "unit": unit}}
    )
    balance = plant.solve("design", {"own": "68 °F"})
    assert balance["own"] == pytest.approx(293.15)
    shown = {"K": 373.15, "degF": 212, "°R": 671.67}.get(unit, 100)
    assert format_value(balance["r"], balance.kind("r")) == f"{shown} {unit}"


def test_a_difference_or_a_pressure_is_one_in_whatever_unit_it_is_shown():
    results = {"fall": {"formula": "a.T - b.T", "unit": "°C"}}
    plant = plant_from(LINE, variables={"own": "kPa"}, results=results)
    found = hb.Solution(plant.solve("design", {"own": "2 barg"}))
    assert found["own"].m_as("kPa") == pytest.approx(300)
    assert found["fall"].m_as("delta_degF") == pytest.approx(18)
    with pytest.raises(TypeError):  # pint's refusal to give it the zero of a temperature
        found["fall"].to("degF")
