import re

import casadi as ca
import numpy as np
import openpyxl
import pytest
from scipy.interpolate import PchipInterpolator
from small_cycles import LINE
from support import plant_from

import heatbalance as hb
from heatbalance.solver.interpolation import interpolate_smoothly

FLOWS, DROPS = [5, 10, 20, 30], [1, 3, 14, 30]
CURVE = {"units": ["t/h", "psi"], "points": list(zip(FLOWS, DROPS, strict=True))[::-1]}
AT_4_KG_S = PchipInterpolator(FLOWS, DROPS)(14.4) * 6894.757293
GRID = {
    "units": ["kg/s", "°F", "%"],
    "across": [100, 200, 300],
    "points": [[1, 70, 74, 75], [3, 80, 86, 88], [6, 83, 90, 95]],
}


def read_off(table, formula):
    balance = plant_from(LINE, tables={"t": table}, results={"r": formula}).solve("design")
    return balance["r"], balance.warnings


def test_smooth_interpolation_is_scipys_pchip_with_its_slopes():
    random, x = np.random.default_rng(1), ca.SX.sym("x")
    for count in [2, 3, 3, 3, 4, 5, 6, 7, 8, 9]:
        xs, ys = np.cumsum(random.uniform(0.1, 2, count)), random.integers(-3, 4, count) * 1.0
        known, where = PchipInterpolator(xs, ys), np.r_[xs, np.linspace(xs[0], xs[-1], 30)]
        y = interpolate_smoothly(xs.tolist(), ys.tolist(), x)
        values, slopes = ca.Function("f", [x], [y, ca.jacobian(y, x)])(where[None])
        assert values.full()[0] == pytest.approx(known(where), abs=1e-10)
        assert slopes.full()[0] == pytest.approx(known(where, 1), abs=1e-9)
        beyond = interpolate_smoothly(xs.tolist(), ys.tolist(), xs[-1] + 2)
        assert beyond == pytest.approx(ys[-1] + 2 * known(xs[-1], 1))


def test_a_curve_is_read_in_its_own_units():
    assert read_off(CURVE, "t(a.m)") == (pytest.approx(AT_4_KG_S), ())
    straight = read_off(CURVE | {"interpolation": "linear"}, "t(a.m) / 1 [psi]")
    assert straight[0] == pytest.approx(3 + 11 * 0.44)
    gauge = {"units": ["barg", "°C"], "points": [[4, 150], [14, 200]]}
    assert read_off(gauge, "t(a.p)")[0] == pytest.approx(448.15)


def test_a_grid_and_its_rows_of_three_are_the_same_table():
    down, *columns = zip(*GRID["points"], strict=True)
    lines = [PchipInterpolator(down, column)(4) for column in columns]
    expected = PchipInterpolator(GRID["across"], lines)(212) / 100
    rows = [[x, T, y] for x, *ys in GRID["points"] for T, y in zip(GRID["across"], ys, strict=True)]
    for table in (GRID, {"units": GRID["units"], "points": rows}):
        assert read_off(table, "t(a.m, a.T)") == (pytest.approx(expected), ())


def test_a_table_can_be_solved_backwards():
    plant = plant_from(
        LINE.replace('m = "4 kg/s", ', "").replace('"8 bar"', f'"{1e6 - AT_4_KG_S} Pa"'),
        tables={"t": CURVE},
        equations={"drop": "a.p - b.p = t(a.m)"},
    )
    assert plant.solve("design")["a.m"] == pytest.approx(4)


def test_extrapolation_draws_a_warning():
    assert read_off(CURVE, "t(3 * a.m)")[1] == (
        "table t: it is extrapolated to 43.2 t/h; its points run from 5 to 30 t/h.",
    )
    short = GRID | {"points": [*GRID["points"][:2], [6, 83, 90, "-"]]}
    assert "from 1 to 3 kg/s" in read_off(short, "t(a.m, a.T)")[1][0]
    assert read_off(short, "t(a.m, 200 [°F])")[1] == read_off(short, "t(a.m, b.T)")[1] == ()
    assert "from 100 to 300 °F" in read_off(GRID, "t(a.m, 400 [°F])")[1][0]


@pytest.mark.parametrize(
    ("table", "formula", "words"),
    [
        (CURVE, "t(a.p)", "takes a mass flow where it is given a pressure"),
        (CURVE, "t(a.m, a.p)", "takes a mass flow, but is given 2"),
        (GRID, "t(a.m, a.T - b.T)", "given a difference"),
        (CURVE | {"units": ["t/h", "°F"]}, "a.T - b.T + 2 * t(a.m)", "Write a difference in [K]"),
        (CURVE | {"points": [[1, 2], [1, 3], [2, 4]]}, "1", "two different results at 1"),
        (CURVE | {"points": [[1, 2], [1, 3, 4]]}, "1", "table t: point 2 must have 2 numbers"),
        (CURVE | {"points": [[1, 2], ["-", 3]]}, "1", "lacks an argument"),
        (CURVE | {"units": ["t/h", "furlongz"]}, "1", "not a known unit"),
        (CURVE | {"sheet": "A"}, "1", "sheet has no effect"),
        ({"points": CURVE["points"]}, "1", "'units' must be given"),
        (GRID | {"points": [[1, 2, 3, 4], [2, 3, 4, "-"]]}, "1", "line at 300 needs two"),
    ],
)
def test_mistakes(table, formula, words):
    with pytest.raises(hb.InputError, match=re.escape(words)):
        read_off(table, formula)


def load(folder, table, formula):
    (folder / "m.toml").write_text(
        f'{LINE}[tables.t]\n{table}\n[results]\nr = "{formula}"', "utf-8"
    )
    return hb.load(folder / "m.toml")


def test_a_table_in_a_csv_or_xlsx_file(tmp_path):
    rows = [["flow [t/h]", "note", "drop [psi]"], *([x, "as built", y] for x, y in CURVE["points"])]
    (tmp_path / "k.csv").write_text("\n".join(";".join(map(str, row)) for row in rows))
    book = openpyxl.Workbook()
    for row in [["Pipe 7"], [], *rows]:
        book.active.append(row)
    book.save(tmp_path / "k.xlsx")
    for name in ("k.csv", "k.xlsx"):
        model = load(tmp_path, f'file = "{name}"\ncolumns = ["flow", "drop"]', "t(a.m)")
        assert model.solve()["r"].m == pytest.approx(AT_4_KG_S)
        assert tmp_path / name in model._plant.paths
    with pytest.raises(hb.InputError, match="the table says 'psi', but the model says 'bar'"):
        load(tmp_path, 'file = "k.csv"\ncolumns = ["flow", "drop"]\nunits = ["t/h", "bar"]', "1")


def test_a_grid_in_a_file_may_be_headed_by_numbers(tmp_path):
    (tmp_path / "k.csv").write_text("flow,100,200,300\n1,70,74,75\n3,80,86,88\n6,83,90,95\n")
    table = (
        'file = "k.csv"\ncolumns = ["flow", "100", "200", "300"]\n'
        'across = [100, 200, 300]\nunits = ["kg/s", "°F", "%"]'
    )
    found = load(tmp_path, table, "t(a.m, a.T)").solve()["r"].m
    assert found == pytest.approx(read_off(GRID, "t(a.m, a.T)")[0])


def test_a_curve_file_drives_a_model(tmp_path):
    curve = """
[[curve]]
name = "inlet"
output = "{}"
apply = "divide"
unit = "% change"
x = {{ name = "a.T", unit = "°F", reference = 200, measure = "difference" }}
points = [[-20, -4], [0, 0], [20, 2]]
"""
    text = "curve_format = 1" + curve.format("b.m") + curve.format("b.p")
    (tmp_path / "c.toml").write_text(text, "utf-8")
    table = 'file = "c.toml"\ncurve = "inlet: b.m"'
    assert load(tmp_path, table, "a.m * t(a.T)").solve()["r"].m == pytest.approx(4 * 1.012)
    assert "extrapolated" in load(tmp_path, table, "t(a.T + 5 [K])").solve().warnings[0]
    with pytest.raises(hb.InputError, match=re.escape('"inlet: b.m" or "inlet: b.p"')):
        load(tmp_path, 'file = "c.toml"\ncurve = "inlet"', "1")


def test_an_option_takes_a_table():
    turbine = {"type": "SteamTurbine", "exhaust_loss_curve": {"table": "loss"}}
    speeds, losses = [200, 400, 550, 800, 1100], [34, 11, 7, 15, 33]
    given = {
        "a": {"m": "20 kg/s", "p": "60 bar", "T": "480 °C"},
        "b.p": "60 mbar",
        "lp": {"efficiency": 0.84, "exhaust.annulus_velocity": "700 ft/s"},
    }
    solution = hb.Model(
        components={"supply": "Source", "lp": turbine, "end": "Sink"},
        streams={"a": "supply -> lp", "b": "lp -> end"},
        tables={"loss": {"units": ["ft/s", "Btu/lbm"], "points": np.c_[speeds, losses]}},
        cases={"design": {"given": given}},
    ).solve()
    expected = PchipInterpolator(speeds, losses)(700) * 2326
    assert solution["lp.exhaust.dry_loss"].m == pytest.approx(expected)
