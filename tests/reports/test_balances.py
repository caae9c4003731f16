"""The report of solved cases, read back from its files."""

import hashlib
import re
from functools import cache
from xml.etree import ElementTree

import pytest
from reports.reading import UNIT, agrees, charts, drawings, figure, parsed, sheets, table, words
from support import run

import heatbalance as hb
from heatbalance.examples import examples
from heatbalance.version import __version__

POUND, BTU, PSI = 0.45359237, 1055.05585262, 6894.757293168
FROM_SI = {
    "si": {
        "m [kg/s]": lambda m: m,
        "p [bar]": lambda p: p / 1e5,
        "T [°C]": lambda T: T - 273.15,
        "h [kJ/kg]": lambda h: h / 1e3,
    },
    "us": {
        "m [lbm/h]": lambda m: 3600 * m / POUND,
        "p [psia]": lambda p: p / PSI,
        "T [°F]": lambda T: 1.8 * T - 459.67,
        "h [Btu/lbm]": lambda h: h / 2326,
    },
}
HEAT_RATE = {"si": ("kJ/kWh", 3600), "us": ("Btu/kWh", 3.6e6 / BTU)}
either_system = pytest.mark.parametrize("units", ["si", "us"])


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("reports") / "unit.toml"
    path.write_text(UNIT, "utf-8")
    return path


@pytest.fixture(scope="module")
def model(file):
    return hb.load(file)


@pytest.fixture(scope="module")
def solved(model):
    """Each case's values in coherent SI."""
    return {
        case: {name: value.to_base_units().m for name, value in model.solve(case).items()}
        for case in model.cases
    }


@pytest.fixture(scope="module")
def report(model, file):
    @cache
    def written(suffix, units="si"):
        path = file.with_name(units + suffix)
        model.report(path, units=units)
        return sheets(path) if suffix == ".xlsx" else parsed(path.read_text("utf-8"))

    return written


def assert_self_contained(page):
    ids = [each.get("id") for each in page.iter() if each.get("id")]
    assert len(ids) == len(set(ids))
    assert not {each.tag for each in page.iter()} & {"script", "link", "img", "image", "iframe"}
    targets = [re.findall(r"url\((.*?)\)|@import", style.text) for style in page.iter("style")]
    for name, value in (pair for each in page.iter() for pair in each.items()):
        is_link = name.endswith(("href", "src"))
        targets.append([value] if is_link else re.findall(r"url\((.*?)\)", value))
    assert set().union(*targets) <= {f"#{each}" for each in ids}


@pytest.mark.slow
@pytest.mark.parametrize("name", examples())
def test_every_example_gives_a_self_contained_page(name, tmp_path):
    model = hb.load(f"example:{name}")
    solution = model.solve(model.cases[0])
    model.report(tmp_path / "r.html", solution)
    page = parsed((tmp_path / "r.html").read_text("utf-8"))
    assert_self_contained(page)
    assert drawings(page)
    assert all(f"{stream}.m" in solution for stream in table(page, "Streams"))
    assert table(page, "Given values")
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(map(words, page.iter("td"))))


def test_the_charts_of_one_page_share_no_id(report):
    assert len(charts(report(".html"))) > 3
    assert_self_contained(report(".html"))


@either_system
def test_streams_are_the_solutions(report, solved, units):
    shown, (header, *rows) = (
        table(report(".html", units), "Streams"),
        report(".xlsx", units)["Streams"],
    )
    assert [row[0] for row in rows] == list(shown) == re.findall(r"(\w+) = .* -> ", UNIT)
    for case, values in solved.items():
        for heading, convert in FROM_SI[units].items():
            column = header.index(f"{case}: {heading}")
            for row in rows:
                expected = convert(values[f"{row[0]}.{heading[0]}"])
                assert row[column] == pytest.approx(expected, rel=1e-9)
                assert agrees(shown[row[0]][column - 1], expected)


@either_system
def test_results_are_the_solutions(report, model, solved, units):
    unit, factor = HEAT_RATE[units]
    test, corrected = (factor * values["plant.heat_rate"] for values in solved.values())
    header, *rows = report(".xlsx", units)["Results"]
    place = [row[0] for row in rows].index("plant.heat_rate")
    stored = dict(zip(header, rows[place], strict=True))
    shown = dict(
        zip(header[1:], table(report(".html", units), "Results")["Heat rate"], strict=True)
    )
    assert stored["Unit"] == shown["Unit"] == unit
    expected = {
        "test: Value": test,
        "corrected: Value": corrected,
        "test: ±": model.solve("test").uncertainty("plant.heat_rate").to(unit).m,
        "corrected: Change [% of test]": 100 * (corrected / test - 1),
    }
    for heading, value in expected.items():
        assert stored[heading] == pytest.approx(value, rel=1e-6)
        assert agrees(shown[heading], value)


def test_a_temperature_difference_is_converted_as_one(report):
    given = table(report(".html", "us"), "Given values")
    assert given["Heater TTD"][:2] == ["°F", "10.8"]
    assert given["Throttle temperature"][:3] == ["°F", "968", "1.08"]


@pytest.mark.parametrize(("units", "unit", "pascals"), [("si", "mbar", 100), ("us", "inH2O", 249)])
def test_a_small_pressure_drop_is_in_a_small_unit(model, units, unit, pascals, tmp_path):
    model.report(tmp_path / "r.xlsx", model.solve("test", {"heater.line_drop": 3000}), units=units)
    rows = {row[0]: row[2:] for row in sheets(tmp_path / "r.xlsx")["Feedwater heater – heater"]}
    # An inch of water is from 248.6 to 249.1 Pa, by its temperature.
    assert rows["line_drop"] == (unit, pytest.approx(3000 / pascals, rel=2e-3))


def test_us_units_apply_throughout(report):
    metric = re.compile(r"°C|kJ/|kg/s|\bbar\b")
    assert metric.search(words(report(".html").find("body")))
    assert not metric.search(words(report(".html", "us").find("body")))


def test_the_workbook_holds_every_value_and_no_number_as_text(report, solved):
    book = report(".xlsx")
    assert {row[0] for row in book["All values"][1:]} == {*solved["test"], *solved["corrected"]}
    texts = [
        cell for rows in book.values() for row in rows for cell in row if isinstance(cell, str)
    ]
    assert not [text for text in texts if re.fullmatch(r"[-−+]?[\d,.]+(e[-−+]?\d+)?", text)]


def test_both_forms_say_what_they_rest_on(report, model, file):
    digest = hashlib.sha256(file.read_bytes()).hexdigest()
    for text in (words(report(".html")), str(report(".xlsx"))):
        for fact in (f"heatbalance {__version__}", digest, *model.solve("test").formulations):
            assert fact in text
        assert "IF97" in text


def test_the_hash_is_of_the_model_as_it_was_read(tmp_path):
    path = tmp_path / "unit.toml"
    path.write_bytes(UNIT.encode())
    model = hb.load(path)
    path.write_text("# edited since")
    model.report(tmp_path / "r.xlsx", model.solve("test"))
    digest = hashlib.sha256(UNIT.encode()).hexdigest()
    assert sheets(tmp_path / "r.xlsx")["Input files"][1:] == [("unit.toml", "Model", digest)]


def test_every_input_has_its_origin(report):
    page = report(".html")
    given = table(page, "Given values")
    assert given["Throttle flow"] == ["kg/s", "60", "0.18", "measured", "60", "0.18", "as in test"]
    assert given["Exhaust pressure"] == ["mbar", "70", "", "given", "50", "", "given"]
    assert "held from test" in table(page, "Values held from an earlier case")["Heater UA"]
    assert "heater" in table(page, "Defaults")["Line loss"]


def test_closure_is_the_solutions(report, model):
    for case, mass, energy in report(".xlsx")["Closure of the balances"][1:]:
        assert {"mass": mass, "energy": energy} == pytest.approx(
            model.solve(case).closure, abs=1e-12
        )
    shown = table(report(".html"), "Closure of the balances")
    assert list(shown) == ["test", "corrected"]
    assert all(abs(figure(cell)) < 1e-9 for row in shown.values() for cell in row)


def test_warnings_and_values_set_for_the_run_are_told(report, model, file, tmp_path):
    assert "gave no warnings" in words(report(".html"))
    warnings = model.solve("test", {"heater.dca": "-3 K"}).warnings
    assert warnings
    path = tmp_path / "r.html"
    done = run("solve", file, "--case", "test", "--set", "heater.dca=-3 K", "--report", path)
    assert f"Wrote {path}" in done.err
    page = parsed(path.read_text("utf-8"))
    assert [words(item) for item in page.findall(".//div[@class='warning']//li")] == list(warnings)
    assert table(page, "Given values")["Heater DCA"] == ["K", "−3", "", "set for this run"]


def test_a_case_brings_its_base_and_namesakes_are_numbered(model, tmp_path):
    usual, summer = (model.solve("corrected", {"exhaust.p": p}) for p in ("50 mbar", "90 mbar"))
    model.report(tmp_path / "r.xlsx", usual, summer)
    cases = [row[0] for row in sheets(tmp_path / "r.xlsx")["Cases"][1:]]
    assert cases == ["test", "corrected", "corrected (2)"]


def test_each_case_has_a_diagram_on_the_page_and_in_the_svg(report, model, tmp_path):
    titles = ["Unit 1, case test", "Unit 1, case corrected"]
    assert [svg.find("title").text for svg in drawings(report(".html"))] == titles
    model.report(tmp_path / "r.svg", units="us")
    root = ElementTree.parse(tmp_path / "r.svg").getroot()
    assert [svg.findtext("{*}title") for svg in root.findall(".//{*}svg")] == titles
    assert "psia" in words(root)


def test_a_notebook_shows_a_solution(model, solved):
    shown = parsed(model.solve("test")._repr_html_())
    assert_self_contained(shown)
    assert len(drawings(shown)) == 1
    assert agrees(table(shown, "Results")["Output"][2], solved["test"]["plant.power"] / 1e3)
    assert table(shown, "Streams")["throttle"][:2] == ["boiler", "turbine"]
    selectors = re.findall(r"([^{}]*)\{", shown.find("style").text)
    assert all(selector.strip().startswith(".heatbalance") for selector in selectors)


def test_a_notebook_shows_a_model_that_cannot_be_solved_yet(tmp_path):
    (tmp_path / "m.toml").write_text(UNIT.replace('bleed.p = "6 bar"', ""), "utf-8")
    shown = parsed(hb.load(tmp_path / "m.toml")._repr_html_())
    assert len(drawings(shown)) == 1
    assert list(table(shown, "Cases")) == ["test", "corrected"]
    assert table(shown, "Components")["SteamTurbine"] == ["turbine"]
