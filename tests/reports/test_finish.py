"""What a reader of a report meets: its title block, its words, its units and its order."""

import pytest
from reports.reading import UNIT, agrees, charts, drawings, parsed, sheets, table, words
from support import example_text, run

import heatbalance as hb

BLOCK = """
[report]
project = "Retrofit <b>&</b> test"
author = ["The purchaser", "The supplier"]
revision = 2
"""
GUARANTEE = """
[guarantees.output]
result = "plant.power"
cases = ["corrected"]
value = "50 MW"
"""
INCH_OF_MERCURY, BTU_PER_POUND = 3386.389, 2326


def saved(folder, text):
    (path := folder / "unit.toml").write_text(text, "utf-8")
    return path


@pytest.fixture(scope="module")
def unit(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("unit"), UNIT + BLOCK + GUARANTEE)


@pytest.fixture(scope="module")
def page(unit):
    hb.load(unit).report(unit.with_suffix(".html"), units="us")
    return parsed(unit.with_suffix(".html").read_text("utf-8"))


@pytest.mark.slow
def test_the_title_block_is_on_the_page_and_on_each_diagram(page):
    block = page.find(".//dl[@class='title-block']")
    assert [[words(part) for part in box] for box in block] == [
        ["Project", "Retrofit <b>&</b> test"],
        ["Author", "The purchaser, The supplier"],
        ["Revision", "2"],
    ]
    assert all("Revision: 2" in words(sheet) for sheet in drawings(page))


def test_the_title_block_is_in_a_workbook_and_under_bare_charts(unit, tmp_path):
    book, svg = tmp_path / "a.xlsx", tmp_path / "a.svg"
    run("uncertainty", unit, "--output", "plant.power", "--report", book, "--report", svg)
    assert ("Revision", "2") in [row[:2] for row in sheets(book)["Report"]]
    assert "Revision: 2" in svg.read_text("utf-8")


@pytest.mark.parametrize(
    ("entry", "said"), [("revision = 1.10", "in quotes"), ('autor = "x"', "Did you mean author")]
)
def test_a_bad_title_block_is_refused(entry, said, tmp_path):
    with pytest.raises(hb.InputError, match=said):
        hb.load(saved(tmp_path, f"{UNIT}\n[report]\n{entry}"))


def test_nothing_corrected_is_called_tested(page):
    assert "Achieved" in words(page) and "Tested" not in words(page)


def test_rows_and_bars_carry_words(page):
    assert {"Output", "Heat rate"} <= table(page, "Results").keys()
    texts = [text for chart in charts(page).values() for text in chart]
    assert "Throttle temperature" in texts
    assert not [text for text in texts if "throttle." in text or "plant." in text]


def test_the_diagram_comes_before_the_budgets(page):
    titles = [words(link) for link in page.find(".//nav").iter("a")]
    assert titles.index("Heat-balance diagrams") < titles.index("Uncertainty")


def test_the_diagram_shows_the_end_points_and_the_back_pressure(page, unit):
    texts = [words(text) for text in drawings(page)[0].iter("text")]
    end = hb.load(unit).solve("test")["exhaust.h"].to("J/kg").m / BTU_PER_POUND
    assert {f"ELEP {end:,.1f}", f"UEEP {end:,.1f}"} <= set(texts)
    assert f"{7000 / INCH_OF_MERCURY:.3f} inHg" in texts
    unit_name, *pressures = table(page, "Back pressure")["condenser"]
    assert unit_name == "inHg" and agrees(pressures[1], 5000 / INCH_OF_MERCURY)


def test_an_error_follows_the_chosen_units(unit):
    arguments = ("solve", unit, "--case", "test", "--set", "bleed.p=100 bar")
    si, us = (run(*arguments, "--units", units) for units in ("si", "us"))
    assert si.status == us.status == 3
    assert "bar" in si.err and "psi" in us.err and "bar" not in us.err


def test_the_effect_of_reheat_spray_is_said_to_be_split(tmp_path):
    model = hb.load(saved(tmp_path, example_text("ptc6-reheat")))
    corrected = model.solve("group1")
    model.report(path := tmp_path / "a.xlsx", corrected, units="us")
    book = sheets(path)
    assert any("split between Groups 1 and 2" in str(row[1]) for row in book["Report"] if row[1:])
    (header, *rows), *_ = (rows for name, rows in book.items() if name.startswith("What case"))
    shift = next(row[1] for row in rows if row[0] == "reheat_spray.m")
    # The step is close to what that change does alone.
    sprayed = model.solve("group1", {"reheat_spray.m": model.solve("test")["reheat_spray.m"]})
    alone = (corrected["hot_reheat.T"] - sprayed["hot_reheat.T"]).to("K").m * 1.8
    assert header[1] == "Hot reheat temperature [°F]" and shift == pytest.approx(alone, rel=0.05)


@pytest.mark.parametrize(
    ("value", "row"),
    [("530 °C", "°C 530.00 535.00 +5.00 met"), ("990 °F", "°F 990.00 995.00 +5.00 met")],
)
def test_a_guaranteed_temperature_is_shown_on_its_own_scale(tmp_path, value, row):
    guarantee = GUARANTEE.replace("plant.power", "throttle.T").replace("50 MW", value)
    printed = run("solve", str(saved(tmp_path, f'{UNIT}{guarantee}better = "higher"'))).out
    assert f"output corrected {row}" in " ".join(printed.split())


def test_a_back_pressure_is_in_inches_of_mercury_in_every_table_of_results(tmp_path):
    text = (
        UNIT.replace('"70 mbar"', '"70 mbar ± 1 mbar"')
        + """
[results]
back = "condenser.p"
[corrections.agreed]
case = "test"
[[corrections.agreed.curve]]
output = "back"
apply = "add"
unit = "mbar"
x = { name = "throttle.T", unit = "°C", reference = 535 }
points = [[505, 4], [535, 0]]
"""
    )
    hb.load(saved(tmp_path, text)).report(tmp_path / "unit.html", units="us")
    page = parsed((tmp_path / "unit.html").read_text("utf-8"))
    unit, before, after = table(page, "Correction agreed of case test")["Back"]
    assert unit == "inHg" and agrees(before, 7000 / INCH_OF_MERCURY)
    assert agrees(after, 7200 / INCH_OF_MERCURY)
    assert "A correction that is added or subtracted is in inHg." in words(page)
    _, value, width, unit, *_ = table(page, "Uncertainty at 95 %")["Back"]
    assert unit == "inHg" and agrees(value, 7000 / INCH_OF_MERCURY)
    assert agrees(width, 100 / INCH_OF_MERCURY)


def test_two_solutions_of_one_case_are_told_apart_on_their_diagrams(unit, tmp_path):
    model = hb.load(unit)
    both = model.solve("test"), model.solve("test", {"throttle.m": 50})
    model.report(tmp_path / "both.svg", *both)
    assert "Heat balance, case test (2)" in (tmp_path / "both.svg").read_text("utf-8")


def test_a_refused_value_is_quoted_in_the_chosen_units(unit):
    outcome = run("solve", unit, "--units", "us", "--set", "throttle.m=-2000000 lbm/h")
    assert "-2,000,000 lbm/h is below the lowest value that it can take" in outcome.err
