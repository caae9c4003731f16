"""Each job, from its form to its downloads."""

import io
import tomllib

import openpyxl
import pytest

from heatbalance.examples import FOLDER, example_path

expect = pytest.importorskip("playwright.sync_api").expect


def test_cases_are_compared_and_old_results_are_marked(app):
    app.open("example:steam-test")
    app.press("group1")
    app.settled()
    heat_rate = app.result("plant.heat_rate")
    app.press("Compare")
    app.choose("Cases", "group1")
    assert app.run("Compare") == "done"
    for words in (heat_rate, "Expansion line", "Correction of the cycle"):
        expect(app.report).to_contain_text(words)
    assert "Streams" in openpyxl.load_workbook(io.BytesIO(app.download("Workbook"))).sheetnames
    app.press("US")
    expect(app.page.get_by_text("These results are out of date")).to_be_visible()
    expect(app.button("Workbook")).to_be_disabled()


def test_curves_are_generated(app):
    app.open("example:gas-turbine")
    app.press("Curves")
    assert app.run("Generate") == "failed"
    app.choose("Case", "design")
    app.press("Add to Conditions to vary")
    for label, text in {"Variable": "ambient.T", "From": "5 °C", "To": "35 °C"}.items():
        app.type(label, text)
    assert app.run("Generate") == "done"
    expect(app.report.locator("figure svg").first).to_be_visible()
    assert tomllib.loads(app.download("Curve file").decode())["curve_format"] == 1


def test_a_log_is_uploaded_mapped_and_evaluated(app):
    text = example_path("steam-test").read_text("utf-8")
    reading = 'cold_reheat.T = { tag = "TT102", uncertainty = "0.5 K" }\n'
    unmapped = text.replace(reading, "").partition("[test.runs.2]")[0]
    (app.server.folder / "unmapped.toml").write_text(unmapped, "utf-8")
    app.open("unmapped.toml")
    app.press("Test")
    with app.page.expect_file_chooser() as chooser:
        app.press("Upload…")
    chooser.value.set_files(FOLDER / "steam-test.csv")
    expect(app.page.get_by_text("27 of 28 tags are used")).to_be_visible()
    app.type("Variable of TT102", "cold_reheat.T")
    app.type("Uncertainty of TT102", "0.5 K")
    for part in ("Test", "Runs"):
        app.unfold(part)
    app.type("Add to Runs", "2")
    app.type("Start", "2026-03-04 13:00")
    app.type("End", "15:00")
    assert app.run("Evaluate") == "done"
    for words in ("TT102", "13:00"):
        expect(app.report).to_contain_text(words)
    assert reading in app.save_as("mapped.toml").read_text("utf-8")


def test_a_budget_is_shown_and_long_work_is_cancelled(app):
    app.open("example:gas-turbine")
    app.select("compressor")
    app.type("compressor.pressure_ratio", "12 ± 1 %")
    app.press("Uncertainty")
    app.choose("Cases", "design")
    assert app.run("Calculate") == "done"
    expect(app.report).to_contain_text("Compressor pressure ratio")
    app.type("Monte Carlo samples", "1000000")
    app.press("Calculate")
    expect(app.page.get_by_text("of 1000000")).to_be_visible()
    app.press("Diagram")
    assert app.type("compressor.pressure_ratio", "11") == "Solved"
    app.press("Uncertainty")
    app.press("Cancel")
    assert app.finished() == "old"


def test_a_fit_finds_a_planted_value_and_puts_it_in_the_model(app):
    """Two rows of a pump whose efficiency is 64 %: its power is the ideal one over that."""
    model = (
        'format = 1\n[components]\na = "Source"\npump = "Pump"\nb = "Sink"\n'
        '[streams]\nfeed = "a -> pump"\nout = "pump -> b"\n[cases.design.given]\n'
        'feed = { m = "1 kg/s", p = "1 bar", T = "4 °C" }\nout.p = "2 bar"\n'
        'pump.efficiency = "80 %"  # a guess\n'
    )
    rows = "".join(f"{flow},{flow * 0.1 / 0.64}\n" for flow in (10, 20, 30))
    (app.server.folder / "pump.toml").write_text(model, "utf-8")
    (app.server.folder / "pump.csv").write_text(f"feed.m [kg/s],pump.power [kW]\n{rows}")
    app.open("pump.toml")
    app.press("Fit")
    app.choose("Table", "pump.csv")
    app.type("Adjust", "pump.efficiency")
    app.type("Match", "pump.power")
    assert app.run("Fit") == "done"
    app.press("Put these values in the model")
    text = app.save_as("tuned.toml").read_text("utf-8")
    efficiency = tomllib.loads(text)["cases"]["design"]["given"]["pump"]["efficiency"]
    assert float(efficiency.removesuffix("%")) == pytest.approx(64, abs=0.01)
    assert text == model.replace("80 %", efficiency)


def test_a_plant_is_monitored(app):
    app.open("example:monitoring")
    app.press("Monitor")
    app.choose("Logs", "example:monitoring.csv")
    expect(app.box("Variable of FT030")).to_have_value("gas.m")
    assert app.run("Analyse") == "done"
    expect(app.report).to_contain_text("Compressor wash")
    assert app.download("CSV").count(b"2026-") > 10
