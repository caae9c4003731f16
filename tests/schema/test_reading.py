"""What holds for the entries of every section."""

import pickle
import subprocess
import sys
import tomllib

import pytest
from pytest import approx
from support import example_text

import heatbalance as hb
from heatbalance.cases.solving import Solver
from heatbalance.examples import examples

PLANT = """
[components]
source = "Source"
pump = "Pump"
sink = "Sink"
[streams]
a = "source -> pump"
b = "pump -> sink"
[cases.test.given]
a = { m = "10 kg/s", p = "2 bar", T = "20 °C" }
b.p = "12 bar"
pump.efficiency = "80 %"
"""
RUN = "runs.1 = { start = 2026-06-17 10:00:00, end = 10:30:00 }"
CURVE = 'name = "Cold", output = "pump.power", apply = "divide", x = { name = "a.T", unit = "°C" }'


def model(more="", text=PLANT):
    return hb.Model(**tomllib.loads(f"{text}\n{more}"))


@pytest.mark.parametrize(
    ("more", "place", "words"),
    [
        ("b.T = 5", ("cases", "test", "given", "b.T"), "case test: b.T: a temperature needs"),
        ("[cases.x]\nreconcile = 1", ("cases", "x", "reconcile"), "case x: reconcile: expected"),
        (
            "[cases.x]\nequations.e = 'q = 1'",
            ("cases", "x", "equations", "e"),
            "case x: equation e",
        ),
        (
            "[components.t]\ntype = 'SteamTurbine'\nflow_law = 'cone'",
            ("components", "t", "flow_law"),
            'component t: flow_law must be "ellipse"',
        ),
        ("[results]\nr = '2 * s'\ns = 'q'", ("results", "r"), "result r: result s: unknown name"),
        (
            "[[correlations]]\nbetween = ['a.m', 'b.p']\ncoefficient = 2",
            ("correlations", 0, "coefficient"),
            "correlation 1: coefficient: a coefficient",
        ),
        (
            f"[corrections.c]\ncase = 'test'\ncurve = [{{ {CURVE}, points = [[1]] }}]",
            ("corrections", "c", "curve", 0, "points", 0),
            "corrections: c: curve 1 (Cold): point 1 must be 2 numbers",
        ),
        (
            "[corrections.c]\ncase = 'test'\ncurves = 'nowhere.toml'",
            ("corrections", "c"),
            "nowhere.toml: cannot be read",
        ),
        (
            f"[test]\n{RUN}\nreadings.a.m = {{ tag = 'A', max_variation = '1 K' }}",
            ("test", "readings", "a.m", "max_variation"),
            "test: readings: a.m: max_variation: 'K' is not",
        ),
    ],
)
def test_an_error_keeps_the_path_of_its_entry(tmp_path, monkeypatch, more, place, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.toml").write_text(f"format = 1\n{PLANT}{more}", "utf-8")
    with pytest.raises(hb.InputError) as caught:
        hb.load("m.toml")
    assert caught.value.place == pickle.loads(pickle.dumps(caught.value)).place == place
    assert words in str(caught.value)
    assert str(caught.value).startswith("m.toml: ")


def test_loading_solves_nothing(monkeypatch):
    def refuse(*_):
        raise AssertionError("a case was solved")

    monkeypatch.setattr(Solver, "solve", refuse)
    needing = [name for name in examples() if "[corrections." in example_text(name)]
    assert needing
    for name in needing:
        assert hb.load(f"example:{name}").cases
    planned = model("[cases.plan]\nlike = 'test'\n[uncertainty.planned.plan]\nb.T = '1 K'")
    assert (planned.cases, len(planned.graph)) == (("test", "plan"), 3)
    with pytest.raises(AssertionError, match="was solved"):
        planned.guarantees()


def test_what_waits_for_the_first_solve_is_read_as_it_was_loaded():
    plan = (
        "[cases.plan]\nlike = 'test'\nfree = 'b.p'\n[uncertainty.planned.plan]\npump.power = '1 %'"
    )
    entries = tomllib.loads(PLANT + plan)
    loaded = hb.Model(**entries)
    entries["cases"]["test"]["given"]["b"]["p"] = "99 bar"
    for each in (pickle.loads(pickle.dumps(loaded)), loaded):
        assert each.solve("plan")["b.p"].m_as("bar") == approx(12)


def test_the_entries_of_a_section_that_waits_are_checked_at_once():
    with pytest.raises(hb.InputError, match="Did you mean extrapolate"):
        model("[corrections.c]\ncase = 'test'\ncurves = 'site'\nextrapolat = true")


def test_help_does_not_import_pydantic():
    code = "import sys, heatbalance.cli as c; c.application(); sys.exit('pydantic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_section_is_imported_only_for_a_file_that_has_it():
    code = """
import sys
from heatbalance.cli import main
from heatbalance.model import _SECTIONS
try:
    main(["solve", "example:reheat", "--case", "design"])
finally:
    print([key for key, s in _SECTIONS.items() if f"heatbalance.{s.module}" in sys.modules])
"""
    done = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    assert done.stdout.splitlines()[-1] == b"[]"


class Pump(hb.Component):
    """Named like a built-in type, as it would be if a later release had added that."""

    inlet, outlet = hb.Inlet(hb.WATER), hb.Outlet(hb.WATER)
    rise = hb.Option(0.0, "of pressure, in each stage", hb.kinds.PRESSURE_DIFFERENCE)
    stages = hb.Option(1, "the number of extractions", int)

    def equations(self):
        yield "mass balance", self.outlet.m, self.inlet.m
        yield "enthalpy", self.outlet.h, self.inlet.h
        yield "rise", self.outlet.p, self.inlet.p + self.stages * self.rise


def test_a_users_type_wins_over_a_built_in_one(tmp_path):
    text = PLANT.partition("b.p")[0].replace('"Pump"', '{ type = "Pump", OPTIONS }')
    path = tmp_path / "m.toml"
    path.write_text("format = 1" + text.replace("OPTIONS", 'rise = "50 kPa", stages = 3'), "utf-8")
    assert hb.load(path, [Pump]).solve()["b.p"].m_as("bar") == approx(3.5)
    path.write_text("format = 1" + text.replace("OPTIONS", "stages = 1.5"), "utf-8")
    with pytest.raises(hb.InputError, match="pump: stages: expected a whole number"):
        hb.load(path, [Pump])


@pytest.mark.parametrize("name", ["pump.power", "pump.motor_efficiency", "plant.power"])
def test_a_users_result_wins_over_a_built_in_one(name):
    plain = model().solve()
    own = model(f"[results]\n{name} = 'a.m * 1 [kJ/kg]'\ntwice = '2 * {name}'").solve()
    assert (own[name].m_as("kW"), own["twice"].m_as("kW")) == approx((10, 20))
    assert own["b.h"].m == approx(plain["b.h"].m, rel=1e-12)
    assert any(name in note for note in own.notes) == (name in plain)


def test_a_users_variable_wins_over_the_result_of_a_section():
    entries = tomllib.loads(example_text("reheat"))
    entries |= {"ptc6": {"throttle": "throttle"}, "results": {"ptc6": {"steam_rate": "7"}}}
    assert hb.Model(**entries).solve("design")["ptc6.steam_rate"].m == 7


def test_the_state_of_a_stream_cannot_be_redefined():
    with pytest.raises(hb.InputError, match=r"result b\.T: the name is taken"):
        model("[results]\nb.T = 'a.T'")


@pytest.mark.parametrize(
    ("spread", "pascals"),
    [
        ("0.5 %", 6000),
        ("0.1 % of 25 bar", 2500),
        ("3 kPa", 3000),
        ("0.03 barg", 3000),
        ("± 3 kPa", 3000),
        ("+/- 0.5 %", 6000),
    ],
)
def test_a_plus_minus_means_the_same_wherever_it_stands(spread, pascals):
    bare = spread.lstrip("±+/- ")
    in_case = model(text=PLANT.replace("12 bar", f"12 bar ± {bare}"))
    apart = model(f"[uncertainty.measured.test]\nb.p = '{spread}'")
    for each in (in_case, apart):
        assert each.solve().uncertainty("b.p").m == approx(pascals)
    logged = model(f"[test]\n{RUN}\nreadings.b.p = {{ tag = 'P', uncertainty = '{spread}' }}")
    (sensor,) = logged._plant.sections["test"].quantities["b.p"].sensors
    assert sensor.uncertainty["instrument"].of(12e5) == approx(pascals)
