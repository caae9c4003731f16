"""`heatbalance batch` on the reheat cycle, whose results at two loads are known independently."""

import csv
import io
import shutil
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from support import example, example_text, run

import heatbalance as hb
from heatbalance.errors import InputError
from heatbalance.model import open_plant
from heatbalance.studies.batch import run as batch_module
from heatbalance.studies.batch.run import Batch, BatchRequest
from heatbalance.studies.parallel import Workers
from heatbalance.tables.writer import write_table

FULL, PART = pytest.approx(560_517e3, rel=2e-5), pytest.approx(226_236e3, rel=2e-5)
CLEAN = "time,throttle.m [kg/s],note\n10:00,436,007\n10:01,174.4,ü\n"


@pytest.fixture
def batch(tmp_path):
    def ran(text, *options, outputs=("plant.power",)):
        if text is not None:
            (tmp_path / "in.csv").write_text(text, "utf-8")
        wanted = [word for name in outputs for word in ("--output", name)]
        command = ["batch", "example:reheat", tmp_path / "in.csv", "--case", "part_load"]
        return run(*command, *wanted, *options)

    return ran


def rows(outcome):
    return list(csv.DictReader(io.StringIO(outcome.out)))


def powers(outcome):
    return [float(row["plant.power [W]"] or "nan") for row in rows(outcome)]


def test_each_row_is_solved_and_other_columns_pass_through(batch):
    outcome = batch(CLEAN)
    assert (outcome.status, powers(outcome)) == (0, [FULL, PART])
    assert [line.split(",")[:3] for line in outcome.out.splitlines()] == [
        line.split(",") for line in CLEAN.splitlines()
    ]
    assert "2/2" in outcome.err
    assert "Passed through: time and note" in outcome.err


def test_an_export_gives_the_clean_result(batch):
    export = "Unit 2\n\ntime;throttle.m;note\n;kg/s;\n10:00;436;007\n;;\n10:01;174,4;ü\n"
    assert batch(export).out == batch(CLEAN).out
    assert powers(batch("THROTTLE.M (t/h)\n1569.6\n627.84\n")) == [FULL, PART]


def test_a_row_of_totals_is_pointed_out(batch):
    warnings = [row["warnings"] for row in rows(batch(CLEAN + "Average,305.2,\n"))]
    assert ["labelled 'Average'" in text for text in warnings] == [False, False, True]


def test_the_header_row_can_be_stated(batch):
    text = "throttle.m [kg/s],throttle.T [K]\n1,2\n" + CLEAN
    assert powers(batch(text, "--header-row", "3")) == [FULL, PART]


def test_outputs_and_their_units(batch):
    first = rows(batch(CLEAN, "--output", "plant.power [MW]", "throttle.T", outputs=()))[0]
    assert float(first["plant.power [MW]"]) * 1e6 == FULL
    assert float(first["throttle.T [K]"]) == pytest.approx(811.15)
    first = rows(batch(CLEAN, "--units", "us", outputs=["throttle.T"]))[0]
    assert float(first["throttle.T [°F]"]) == pytest.approx(1000.4)
    assert "plant.heat_rate [J/J]" in rows(batch(CLEAN, outputs=()))[0]


def test_a_failed_row_says_why_and_leaves_the_others_alone(batch):
    header, good = "throttle.m [kg/s],throttle.T [°C]\n", ["436,538\n", "174.4,538\n"]
    bad = {
        "Bad,\n": "row 3, column 'throttle.m': no value, because it says 'Bad'. "
        "row 3, column 'throttle.T': no value, because it is empty.",
        "4x0,538\n": "row 4, column 'throttle.m': '4x0' is not a number.",
        "-5,538\n": "row 5: throttle.m: -5 kg/s is below",
        "400,5,538\n": "row 6: it has 3 cells",
        "400,2500\n": "row 7: throttle.T: 2500 °C is above",
    }
    outcome = batch(header + "".join([good[0], *bad, good[1]]))
    first, *failed, last = rows(outcome)
    assert outcome.status == 2
    assert [first, last] == rows(batch(header + "".join(good)))
    for row, cause in zip(failed, bad.values(), strict=True):
        assert (row["plant.power [W]"], row["error"][: len(cause)]) == ("", cause)


def test_a_row_without_a_solution_gives_status_3(tmp_path):
    model, table = tmp_path / "pipe.toml", tmp_path / "in.csv"
    model.write_text(
        'format = 1\ncomponents = { a = "Source", b = "Sink" }\nstreams.steam = "a -> b"\n'
        'cases.only.given.steam = { m = "1 kg/s", p = "1 bar", T = "700 K" }\n'
    )
    table.write_text("steam.p [MPa],steam.T [K]\n30,700\n90,1500\nBad,700\n30,1500\n")
    outcome = run("batch", model, table, "--output", "steam.h [kJ/kg]")
    first, beyond, _, last = rows(outcome)
    assert outcome.status == 3
    assert beyond["error"].startswith("row 3: ") and "outside the range" in beyond["error"]
    # The verification values of IAPWS-IF97.
    found = [float(row["steam.h [kJ/kg]"]) for row in (first, last)]
    assert found == pytest.approx([2631.49474, 5167.23514])


def test_rows_from_an_outage_can_be_skipped(batch):
    text = "throttle.m [t/h],throttle.T [°C]\n1569.6,538\n0.2,Bad\n350,40\n627.84,538\n"
    outcome = batch(text, "--only", "throttle.m > 100 kg/s")
    assert (outcome.status, powers(outcome)[::3]) == (0, [FULL, PART])
    assert [row["error"] for row in rows(outcome)[1:3]] == [
        f"row {number}: skipped, because it does not have throttle.m > 100 kg/s."
        for number in (3, 4)
    ]
    assert "Solved 2 of 4 rows, and skipped 2." in outcome.err
    outcome = batch(text, "--only", "throttle.m > 100 kg/s", "--only", "throttle.T<500 °C")
    assert (outcome.status, "no row meets" in outcome.err) == (2, True)


def test_a_row_that_solves_but_makes_no_sense_is_warned_of_as_solve_would(batch):
    outcome = batch("throttle.m [kg/s],throttle.T [°C]\n436,538\n400,20\n")
    sound, cold = rows(outcome)
    assert (outcome.status, sound["warnings"], cold["error"]) == (0, "", "")
    assert "hp: it is fed with water" in cold["warnings"]
    assert "1 with warnings" in outcome.err


def test_a_column_of_an_earlier_case_solves_that_again(batch):
    # Twice the design flow doubles every flow coefficient, and so the power at twice the flow.
    outcome = batch("design:throttle.m [kg/s],throttle.m [kg/s]\n436,174.4\n872,348.8\n")
    assert [powers(outcome)[0], powers(outcome)[1] / 2] == [PART, PART]


def test_set_applies_to_every_row(batch):
    outcome = batch("throttle.T [°C]\n538\n", "--set", "throttle.m=436 kg/s")
    assert powers(outcome) == [FULL]


def test_a_measured_result_can_be_kept_beside_the_calculated_one(batch):
    text = "throttle.m [kg/s],plant.power [MW],error\n436,559,none\n"
    assert "--keep" in batch(text).err
    (row,) = rows(batch(text, "--keep", "plant.power"))
    assert (row["plant.power [MW]"], row["error"], row["new error"]) == ("559", "none", "")
    assert float(row["new plant.power [W]"]) == FULL


@pytest.mark.parametrize(
    "slip", ["throtle.T [K]", "throttle.temp", "throttle_T (K)", "Throttle T", "test:throttle.T"]
)
def test_a_misspelt_input_is_not_passed_over(batch, slip):
    outcome = batch(f"throttle.m [kg/s],{slip}\n436,800\n")
    assert (outcome.status, outcome.out) == (2, "")
    assert "throttle.T" in outcome.err.partition("no such variable")[2]


def test_columns_that_only_resemble_a_name_pass_through(batch):
    text = "throttle.m [kg/s],boiler.status,Load [MW],Run no.,plant\n436,on,5,1,2\n"
    assert powers(batch(text)) == [FULL]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("a,b\n1,2\n", [], "no column is named after a variable"),
        ("throttle.m [kg/s]\n", [], "no rows"),
        ("throttle.m\n436\n", [], "needs a unit"),
        ("throttle.m [kg/s],Throttle.m [t/h]\n1,2\n", [], "gives throttle.m already"),
        ("throttle.m [kg/s],feedwater.m [kg/s]\n400,300\n", [], "feedwater.m"),
        ("exhaust.p [psig]\n1\n", [], "barometer"),
        (CLEAN, ["--output", "plant.powr"], "Did you mean plant.power"),
        (CLEAN, ["--output", "plant.power [bar]"], "not a unit of power"),
        (CLEAN, ["--set", "throttle.m=1 kg/s"], "both set and in the table"),
        (CLEAN, ["--only", "throttle.m = 1 kg/s"], "one comparison"),
        (CLEAN, ["--only", "plant.power > 1 MW"], "unknown input column"),
        (CLEAN, ["--only", "throttle.m > 100"], "needs a unit"),
        (CLEAN, ["--keep", "none"], "no column 'none'"),
    ],
)
def test_what_is_wrong_with_the_whole_is_refused_before_any_output(batch, text, options, cause):
    outcome = batch(text, *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_workbook_to_workbook(tmp_path):
    noon, source, result = datetime(2026, 1, 1, 12), tmp_path / "in.xlsx", tmp_path / "out.xlsx"
    write_table(source, ["time", "throttle.m [kg/s]", "note"], [[noon, "174,4", "=1+1"]])
    outcome = run("batch", "example:reheat", source, "--case", "part_load", "--save", result)
    sheet = openpyxl.load_workbook(result).active
    found = {head.value: cell.value for head, cell in zip(sheet[1], sheet[2], strict=True)}
    assert list(found.values())[:3] == [noon, 174.4, "=1+1"]
    assert (outcome.status, sheet["C2"].data_type, found["plant.power [W]"]) == (0, "s", PART)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.xlsx", "out.xlsx"]


@pytest.mark.parametrize("name", ["in.csv", "model.toml", "no/out.csv", "out.xls", "."])
def test_a_bad_place_to_save_is_refused_and_nothing_changes(tmp_path, name):
    files = {tmp_path / "in.csv": CLEAN, tmp_path / "model.toml": example_text("reheat")}
    for path, text in files.items():
        path.write_text(text, "utf-8")
    outcome = run("batch", *reversed(files), "--case", "part_load", "--save", tmp_path / name)
    assert outcome.status == 2
    assert {path: path.read_text("utf-8") for path in tmp_path.iterdir()} == files


def test_a_table_that_the_model_reads_is_not_overwritten(tmp_path):
    correction = """
        [corrections.corrected]
        case = "part_load"
        [[corrections.corrected.curve]]
        output = "plant.power"
        apply = "divide"
        x = { name = "throttle.T", unit = "°C" }
        points = { file = "maker.csv", x = "T", y = "factor" }
    """
    points = "T,factor\n530,0.99\n540,1.01\n"
    files = {
        "model.toml": example_text("reheat") + correction,
        "in.csv": CLEAN,
        "maker.csv": points,
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    model, table, maker = (tmp_path / name for name in files)
    outcome = run("batch", model, table, "--case", "part_load", "--save", maker)
    assert (outcome.status, maker.read_text("utf-8")) == (2, points)
    assert "is an input" in outcome.err


@pytest.fixture
def interrupted(tmp_path, monkeypatch):
    """The journal of a run of 30 rows, in chunks of 10, that was stopped after its 20th."""
    monkeypatch.setattr(batch_module, "CHUNK_ROWS", 10)
    flows = [200 + 37 * i % 230 if i % 7 else "Bad" for i in range(30)]
    (tmp_path / "in.csv").write_text("throttle.m [kg/s]\n" + "".join(f"{m}\n" for m in flows))
    job = Batch(example("reheat"), BatchRequest(tmp_path / "in.csv", "part_load", ["plant.power"]))

    def interrupt(_):
        if journal.count == 20:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), job.journal(tmp_path / "out.csv") as journal:
        job.save(journal, Workers(), interrupt)
    assert not journal.result.exists()
    return journal


@pytest.mark.parametrize(
    ("damage", "kept"),
    [
        (lambda data: data, 20),
        (lambda data: data + b"22,0a" + bytes(99), 20),
        (lambda data: data[:-1], 10),
        (lambda data: data[:9], 0),
    ],
    ids=["stopped", "zeros at the end", "a chunk's last row cut", "header cut"],
)
def test_a_resumed_run_gives_what_an_unbroken_one_does(batch, interrupted, damage, kept):
    interrupted.path.write_bytes(damage(interrupted.path.read_bytes()))
    outcome = batch(None, "--save", interrupted.result)
    assert (f"Resuming after {kept} rows" in outcome.err) == bool(kept)
    assert "Solved 25 of 30" in outcome.err
    assert interrupted.result.read_text("utf-8-sig") == batch(None).out
    assert not interrupted.path.exists()


def test_finished_rows_are_not_solved_again(batch, interrupted):
    lines = interrupted.path.read_bytes().split(b"\n")
    lines[3] = lines[3].rpartition(b"solved")[0] + b"solved,123.0,"
    interrupted.path.write_bytes(b"\n".join(lines))
    batch(None, "--save", interrupted.result)
    assert "\n237,123.0,," in interrupted.result.read_text("utf-8-sig")


@pytest.mark.parametrize("change", ["table", "option", "result"])
def test_rows_of_another_run_are_neither_used_nor_lost(batch, interrupted, tmp_path, change):
    if change == "result":
        lines = interrupted.path.read_bytes().split(b"\n")[:22]
        last = lines[21].rpartition(b"solved")[0] + b"solved,123.0,\n"
        interrupted.path.write_bytes(b"\n".join([*lines[:21], last]))
    before = interrupted.path.read_bytes()
    text = (tmp_path / "in.csv").read_text().replace("237", "238") if change == "table" else None
    options = ["--set", "throttle.T=530 °C"] * (change == "option")
    outcome = batch(text, "--save", interrupted.result, *options)
    assert (outcome.status, interrupted.path.read_bytes()) == (2, before)
    assert "to start again" in outcome.err


def test_two_runs_cannot_share_a_result(batch, interrupted):
    with pytest.raises(InputError, match="stop"), interrupted:
        assert "another run" in batch(None, "--save", interrupted.result).err
        raise InputError("stop")
    assert interrupted.path.exists()


def test_a_result_is_not_given_to_another_row(batch, interrupted):
    """As if the table had been another for a while, or two runs had written one journal."""
    lines = interrupted.path.read_bytes().split(b"\n")
    for line in (b"3" + lines[4][1:], lines[4]):
        interrupted.path.write_bytes(b"\n".join([*lines[:3], line, *lines[4:]]))
        outcome = batch(None, "--save", interrupted.result)
        assert (outcome.status, interrupted.result.exists()) == (2, False)
        assert "another row in the place of row 3" in outcome.err


@pytest.mark.parametrize("appended", [False, True])
def test_a_table_that_is_saved_again_during_the_run(tmp_path, appended):
    table, result = tmp_path / "in.csv", tmp_path / "out.csv"
    table.write_text(text := "throttle.m [kg/s]\n436\n174.4\n")
    job = Batch(example("reheat"), BatchRequest(table, "part_load", ["plant.power"]))
    table.write_text(text + "300\n" if appended else "throttle.m [kg/s]\n174.4\n436\n")
    with (
        nullcontext() if appended else pytest.raises(InputError, match="changed during the run"),
        job.journal(result) as journal,
    ):
        job.save(journal, Workers(), lambda _: None)
    assert result.read_text("utf-8").count("\n") == 3 if appended else not result.exists()


def test_a_journal_of_format_1_is_migrated_and_can_be_interrupted_again(tmp_path):
    released = Path(__file__).parents[2] / "released" / "files"
    for name in ("feed-pump.toml", "flows.csv", "powers.csv.partial.csv"):
        shutil.copy(released / name, tmp_path)
    request = BatchRequest(tmp_path / "flows.csv", outputs=["pump.power"])
    job, result = Batch(open_plant(tmp_path / "feed-pump.toml"), request), tmp_path / "powers.csv"

    def interrupt(_):
        if journal.count > 500:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), job.journal(result) as journal:
        job.save(journal, Workers(), interrupt)
    assert "format 2" in journal.path.read_text("utf-8")[:50]
    with job.journal(result) as journal:
        assert journal.count >= 500
        job.save(journal, Workers(), lambda _: None)
    new, old = (pd.read_csv(folder / "powers.csv").iloc[:, :2] for folder in (tmp_path, released))
    assert new.to_numpy() == pytest.approx(old.to_numpy(), rel=1e-8)


def test_parquet_to_parquet(tmp_path):
    source, result = tmp_path / "in.parquet", tmp_path / "out.parquet"
    times = pd.date_range("2026-01-01", periods=3, tz="Europe/Berlin")
    given = {"time": times, "n": [1, 2, 3], "throttle.m [kg/s]": [436, None, 174.4], "note": "007"}
    pd.DataFrame(given).to_parquet(source)
    outcome = run("batch", "example:reheat", source, "--case", "part_load", "--save", result)
    found = pd.read_parquet(result)
    pd.testing.assert_frame_equal(found[list(given)], pd.read_parquet(source))
    assert found["plant.power [W]"].dropna().tolist() == [FULL, PART]
    assert (outcome.status, found["error"].notna().tolist()) == (2, [False, True, False])


DUCT = """
format = 1
barometer = "1013 mbar"
components = { ambient = "Ambient", fan = "Booster", stack = "Stack" }
streams = { air = "ambient -> fan", duct = "fan -> stack" }
[cases.design.given]
ambient = { p = "1013 mbar", T = "15 °C", relative_humidity = "100.2 %" }
air.m = "100 kg/s"
fan.efficiency = 0.8
duct.p = "26 mbarg"
"""


@pytest.fixture
def duct(tmp_path):
    def ran(text, *options):
        (tmp_path / "in.csv").write_text(text, "utf-8")
        return run("batch", tmp_path / "duct.toml", tmp_path / "in.csv", *options)

    (tmp_path / "duct.toml").write_text(DUCT, "utf-8")
    return ran


@pytest.mark.parametrize(("name", "options"), [("ambient.p", []), ("PT0", ["--barometer", "PT0"])])
def test_gauge_pressures_count_from_each_rows_barometer(duct, name, options):
    text = f"{name} [mbar],duct.p [mbarg]\n1022,26\n1004,30\nBad,26\n10,26\n1022,19\n"
    outputs = ["--output", "fan.outlet.p [mbar]", "stack.inlet.p [mbarg]"]
    high, low, *failed = rows(duct(text, *options, *outputs, "--only", "duct.p > 20 mbarg"))
    found = [float(row[output]) for row in (high, low) for output in outputs[1:]]
    assert found == pytest.approx([1048, 26, 1034, 30])
    for row, cause in zip(failed, ["it says 'Bad'", "not a barometer's", "skipped"], strict=True):
        assert cause in row["error"]


def test_a_reading_just_past_a_limit_is_taken_at_the_limit(duct, tmp_path):
    text = "ambient.relative_humidity [%]\n100.2\n100\n104\n"
    fog, saturated, faulty = rows(duct(text, "--output", "ambient.dew_point [°C]"))
    assert float(fog["ambient.dew_point [°C]"]) == pytest.approx(15)
    note = "ambient.relative_humidity reads 100.2 %, and is taken at its limit of 100 %."
    assert (fog["warnings"], saturated["warnings"]) == (note, "")
    assert "104 % is above" in faulty["error"]
    model = hb.load(tmp_path / "duct.toml")
    assert note in model.solve().notes
    swept = model.sweep("design", {"ambient.relative_humidity": [1.002]}, ["ambient.dew_point"])
    assert (swept["ambient.dew_point"][0], swept["warnings"][0]) == (pytest.approx(288.15), note)
