"""Mostly on a plant of plain equations, whose curves are known in closed form."""

import math

import numpy as np
import pytest
from support import example, example_text, plant_from

import heatbalance as hb
from heatbalance.errors import InputError, SolveError
from heatbalance.studies.curve_generation.basis import Basis
from heatbalance.studies.curve_generation.generate import model_curves
from heatbalance.studies.curves import Corrections, read_curves
from heatbalance.studies.parallel import Workers

TOY = """
format = 1
[variables]
T = "°C"
p = "bar"
m = "kg/s"
main = "kg/s"
[results]
plant.power = "100 [MW] * (p / 1 [bar]) * (300 [K] / T) ^ 2 * (1 + m / main * T / 300 [K])"
outlet = "2 * T"
root = "sqrt(p / 1 [bar] - 0.82)"
[cases.base.given]
T = "300 K"
p = "1 bar"
m = "0 kg/s"
main = "50 kg/s"
"""


def curves(vary, outputs=None, plant=None, workers=None, case=None, **options):
    plant = plant or plant_from(TOY)
    return model_curves(plant, case, vary, outputs, options, workers or Workers())


def only_line(found):
    [generated] = found.curves
    [line] = generated.lines
    return line


@pytest.mark.parametrize(
    ("way", "expected"),
    [
        ("divide", lambda T: (300 / T) ** 2),
        ("multiply", lambda T: (T / 300) ** 2),
        ("subtract", lambda T: 1e5 * ((300 / T) ** 2 - 1)),
        ("add", lambda T: 1e5 * (1 - (300 / T) ** 2)),
    ],
)
def test_each_operation_takes_a_test_back_to_the_reference(way, expected):
    found = curves({"T": (270.0, 330.0)}, {"plant.power": way})
    line = only_line(found)
    assert line.ys == pytest.approx([expected(T) for T in np.linspace(270, 330, 11)], abs=1e-8)
    done = Corrections(found).apply({"T": 317.0, "plant.power": 1e8 * (300 / 317) ** 2})
    assert done.values["plant.power"] == pytest.approx(1e8, rel=1e-7)


@pytest.mark.parametrize("degree", [None, 1, 2])
def test_the_stated_error_is_the_polynomials_real_one(degree):
    line = only_line(curves({"T": "250:350 K"}, ["plant.power"], degree=degree))
    xs = np.linspace(250, 350, 2001)
    real = np.abs(line.fit(xs) - (300 / xs) ** 2).max()
    assert line.worst_error == pytest.approx(real, rel=0.05)
    assert len(line.fit.coefficients) == degree + 1 if degree else real < 1e-5
    assert line.fit(300) == 1


def test_the_printed_equation_is_the_fit():
    line = only_line(curves({"T": "-20:40 °C"}, ["plant.power"], degree=2))
    a1, a2 = line.fit.coefficients[1:]
    assert line.equation == f"y = 1 − {-a1:.7g} d + {a2:.7g} d², d = x − 26.85"


def test_a_temperature_is_corrected_by_an_amount():
    [generated] = curves({"T": "80:90 °F:3"}, ["outlet"], units="us").curves
    assert (generated.curve.apply, generated.y_label) == ("subtract", "Subtract from outlet [°F]")
    assert generated.lines[0].xs == (80, 80.33, 85, 90)
    assert generated.lines[0].ys == pytest.approx([-0.66, 0, 9.34, 19.34], abs=1e-8)


@pytest.mark.parametrize(
    ("vary", "expected"),
    [
        ("-10 %:+10 %:3", [0.9e5, 1e5, 1.1e5]),
        ("900 mbar:110 kPa:2", [0.9e5, 1e5, 1.1e5]),
        ("1,1:1,2 bar:2", [1.1e5, 1.2e5]),
        ([1.1e5, 0.9e5, 0.95e5], [0.9e5, 0.95e5, 1e5, 1.1e5]),
    ],
)
def test_ways_to_write_a_range(vary, expected):
    line = only_line(curves({"p": vary}, ["plant.power"]))
    assert line.inputs == pytest.approx(expected)
    assert line.ys == pytest.approx([p / 1e5 for p in expected])


def test_a_family_times_its_second_variables_curve_is_exact():
    by = {"name": "T", "values": ["280 K", "320 K"]}
    vary = {"T": "280:320 K", "m": {"per": "main", "range": ["0 %", "10 %"], "by": by}}
    found = curves(vary, ["plant.power"])
    test = {"T": 310.0, "m": 4.0, "main": 50.0}
    power = 1e8 * (300 / 310) ** 2 * (1 + 0.08 * 310 / 300)
    done = Corrections(found).apply(test | {"plant.power": power})
    assert done.values["plant.power"] == pytest.approx(1e8, rel=1e-8)
    assert [line.level for line in found.curves[1].lines] == [280, 300, 320]


def test_the_error_between_a_familys_lines_is_measured():
    by = {"name": "T", "values": ["300 K", "400 K"]}
    [generated] = curves({"p": {"range": ["1 bar", "2 bar"], "by": by}}, ["plant.power=add"]).curves
    assert generated.family_error == pytest.approx(1e5 * ((1 + 0.75**2) / 2 - (300 / 350) ** 2))


def test_curves_about_another_reference():
    found = curves({"T": "280:320 K:5"}, ["plant.power"], reference={"T": "310 K", "p": "2 bar"})
    assert found.curves[0].base == pytest.approx(2e8 * (300 / 310) ** 2)
    assert only_line(found).ys[0] == pytest.approx((310 / 280) ** 2)


def test_a_curve_stops_short_of_points_that_fail():
    found = curves({"p": "0.7:1.1 bar:9"}, ["root"])
    assert only_line(found).xs == (0.85, 0.9, 0.95, 1, 1.05, 1.1)
    assert only_line(found).ys[0] == pytest.approx(math.sqrt(0.03 / 0.18))
    assert found.failures[0].startswith("No solution at p = 0.8 bar, so the points beyond it were")
    with pytest.raises(SolveError, match=r"No solution at p = 0\.8 bar"):
        curves({"p": "0.5:0.8 bar"}, ["root"])


def test_a_saved_set_reads_back_and_can_switch_to_its_polynomials(tmp_path):
    by = {"name": "T", "range": ["280 K", "320 K"]}
    found = curves({"T": "0:50 °C", "m": {"range": [0, 5], "by": by}}, ["plant.power", "outlet"])
    found.save(path := tmp_path / "own.toml")
    test = {"T": 311.0, "m": 1.3, "plant.power": 9e7, "outlet": 622.0}
    expected = Corrections(found).apply(test).values
    assert Corrections(read_curves(path)).apply(test).values == pytest.approx(expected, rel=1e-13)
    path.write_text(path.read_text("utf-8").replace('"points"', '"polynomial"'), "utf-8")
    assert read_curves(path)[0].shapes == (found.curves[0].lines[0].fit,)


def test_a_set_is_not_saved_over_its_own_model(tmp_path):
    path = tmp_path / "unit.toml"
    path.write_text(example_text("reheat"), "utf-8")
    found = hb.load(path).curves("part_load", "throttle.T=530:540 °C:3")
    with pytest.raises(InputError, match="is an input"):
        found.save(path)
    assert path.read_text("utf-8") == example_text("reheat")


@pytest.mark.slow
def test_processes_give_the_same_curves_to_the_bit():
    vary = {"ambient.T": "0:40 °C:4", "ambient.p": "-3 %:+3 %:3"}
    one, two = (
        curves(vary, plant=example("heavy-duty"), case="base_load", workers=Workers(jobs))
        for jobs in (1, 2)
    )
    assert one.to_json() == two.to_json()


def test_too_few_points_draw_a_note():
    notes = curves({"T": "200:300 K:2"}, ["plant.power"]).warnings
    assert "the table of plant.power has an error of up to 0.19. Ask for more points" in notes[1]
    assert not curves({"T": "200:300 K:21"}, ["plant.power"]).warnings


def test_a_design_case_draws_a_warning():
    vary, plant = {"ambient.p": "0.98:1.02 bar:3"}, example("heavy-duty")
    assert "its hardware" in curves(vary, plant=plant, case="design").warnings[0]
    assert not curves(vary, plant=plant, case="base_load").warnings


@pytest.mark.parametrize(
    ("vary", "outputs", "message"),
    [
        ({"T": "40:0 °C"}, None, "low to high"),
        ({"T": "0:40"}, None, "needs a unit"),
        ({"T": "0:40 bar"}, None, "not a unit of temperature"),
        ({"T": "-5 %:+5 %"}, None, "not a unit of temperature"),
        ({"p": "90:110 %"}, None, "Write its sign"),
        ({"T": "0 °C"}, None, "is not NAME=LOW:HIGH"),
        ({"T": "0:40 °C:100000"}, None, "from 2 to 500"),
        ({"T": "0 ± 1 °C:40 °C"}, None, "has no effect"),
        ({"t": "0:40 °C"}, None, "unknown name 't'"),
        (["T=0:40 °C", "T=0:30 °C"], None, "varied twice"),
        ({"outlet": "0:40 °C"}, None, "one value too many"),
        ({"m": {"per": "p", "range": [0, 1]}}, None, "have different units"),
        ({"T": "0:40 °C"}, ["m=divide"], "zero at the reference"),
        ({"T": "0:40 °C"}, ["outlet=times"], 'must be "divide"'),
        (None, None, "say what to vary"),
    ],
)
def test_bad_requests(vary, outputs, message):
    with pytest.raises(InputError, match=message):
        curves(vary, outputs)


@pytest.mark.parametrize(
    ("example", "case", "ready", "caution"),
    [
        ("reheat", "design", None, "is not an off-design case"),
        ("ptc6-reheat", "group1", None, "reheat temperature and pressure drop move"),
        ("ptc6-reheat", "group1", "ptc6-group1", None),
        ("reheat", "part_load", None, None),
    ],
)
def test_a_note_says_what_moves_along_a_curve(example, case, ready, caution):
    found = hb.load(f"example:{example}").curves(case, ["h7.ttd=-2:2 K:3"], ready=ready)
    notes = [note for note in found.warnings if note.startswith(f"Case {case} ")]
    assert [caution in note for note in notes] == [True] * bool(caution)


def test_no_point_beyond_a_failure_is_searched_for(monkeypatch):
    tried, solve = [], Basis.solve
    monkeypatch.setattr(Basis, "solve", lambda own, at: tried.append(at) or solve(own, at))
    curves({"p": "0.7:1.1 bar:9"}, ["root"])
    assert min(at["p"] for at in tried if at) == pytest.approx(0.8e5)

    tried.clear()
    by = {"name": "p", "values": ["0.5 bar", "0.9 bar", "1 bar"]}
    found = curves({"T": {"range": ["280 K", "320 K"], "by": by}}, ["root"])
    assert len(found.curves[0].lines) == 2 and len(found.failures) == 1
    assert sum(at.get("p") == 0.5e5 for at in tried) == 1
