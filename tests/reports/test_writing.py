"""Users' text stays text, and their files stay whole."""

import hashlib
import json
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from reports.reading import UNIT, charts, drawings, parsed, sheets, table, words
from support import run

import heatbalance as hb
from heatbalance.reports.pages.blocks import Facts, Items, Mark, Report, Section, Table, Text
from heatbalance.reports.pages.charts import Series, bar_chart, line_chart
from heatbalance.reports.writing import write_report

AWKWARD = [
    '</style></title><u id="x">R&D</u> &amp; {{ 1 + 1 }}',
    r"$5 to $\frac{7",
    "=1+1",
    "#N/A",
    "_north 1号机 url(#a)",
]
CORRECTED = """
format = 1
variables = { load = "%" }
results.plant.power = "100 [MW] * load"
cases.test.given = { load = "90 %" }
corrections.contract = { case = "test", curves = ["maker.toml"] }
"""
CURVE = """
curve_format = 1
[[curve]]
name = "Load"
output = "plant.power"
apply = "divide"
x = { name = "load", unit = "%", reference = 100 }
points = [[50, 0.5], [100, 1]]
"""


def saying(text):
    """A report with this text wherever a text can stand."""
    blocks = [
        Text(text),
        Items(text, [text]),
        Facts(text, [(text, text)]),
        Table(text, [text, text], [[text, Mark(text, True)]], text, groups=["", text]),
        line_chart(text, [Series(text, [0, 1], [0, 1])], "x", "y", text),
        bar_chart("Bars", [(text, 1.0)], text),
    ]
    return Report(text, [Section(text, blocks)], kind=text, facts=[(text, text)])


@pytest.mark.parametrize("text", AWKWARD)
def test_text_stays_text_in_every_form(text, tmp_path):
    for suffix in ("html", "svg", "xlsx"):
        write_report(saying(text), tmp_path / f"r.{suffix}")
    page = parsed((tmp_path / "r.html").read_text("utf-8"))
    assert page.find(".//u") is None
    for tag in ("h1", "p", "dt", "dd", "td", "figcaption"):
        assert words(page.find(f".//{tag}")) == text
    assert text in charts(page)[text]
    assert text in charts(page)["Bars"]
    assert text in map(words, ElementTree.parse(tmp_path / "r.svg").iterfind(".//{*}text"))
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert [cell.value for cell in book.worksheets[1][2]] == [text, text]
    cells = [cell for sheet in book for row in sheet for cell in row if cell.value]
    assert {cell.data_type for cell in cells} == {"s"}


def test_control_characters_spoil_no_file(tmp_path):
    for suffix in ("html", "svg", "xlsx"):
        write_report(saying("a\x0bb"), tmp_path / f"r.{suffix}")
    assert words(parsed((tmp_path / "r.html").read_text("utf-8")).find(".//h1")) == "a b"
    assert "a b" in words(ElementTree.parse(tmp_path / "r.svg").getroot())
    assert sheets(tmp_path / "r.xlsx")["a b"]


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "unit.toml"
    path.write_text(UNIT, "utf-8")
    return path


def test_a_models_title_stays_text_on_the_page_and_in_a_notebook(file):
    title = AWKWARD[0]
    file.write_text(UNIT.replace('"Unit 1"', json.dumps(title)), "utf-8")
    model, path = hb.load(file), file.with_suffix(".html")
    solution = model.solve("test")
    model.report(path, solution)
    for html in (path.read_text("utf-8"), model._repr_html_(), solution._repr_html_()):
        page = parsed(html)
        assert page.find(".//u") is None
        assert drawings(page)[0].findtext("title").startswith(title)


def test_the_model_is_never_overwritten(file):
    link = file.with_name("r.html")
    link.hardlink_to(file)
    done = run("solve", file, "--report", link)
    assert (done.status, done.out) == (2, "")
    assert "is an input" in done.err
    with pytest.raises(hb.InputError, match="is an input"):
        hb.load(file).report(link)
    assert link.read_text("utf-8") == UNIT


def test_a_file_that_the_model_names_is_hashed_and_never_overwritten(file):
    curve = file.with_name("maker.toml")
    curve.write_bytes(CURVE.encode())
    file.write_text(CORRECTED, "utf-8")
    link = file.with_name("r.xlsx")
    link.hardlink_to(curve)
    assert "is an input" in run("solve", file, "--report", link).err
    assert link.read_text("utf-8") == CURVE
    model = hb.load(file)
    curve.write_text("# edited since")
    model.report(file.with_suffix(".html"))
    files = table(parsed(file.with_suffix(".html").read_text("utf-8")), "Input files")
    assert files["maker.toml"][1] == hashlib.sha256(CURVE.encode()).hexdigest()


@pytest.mark.parametrize("suffix", [".html", ".xlsx", ".svg"])
def test_a_full_disk_leaves_the_old_report(suffix, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / f"r{suffix}"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(hb.InputError, match="cannot be written: No space left"):
        write_report(saying("new"), path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("r.pdf", "print the .html from a browser"),
        ("r", ".html, .xlsx or .svg"),
        ("absent/r.html", "no folder absent"),
        ("folder.html", "is a folder"),
    ],
)
def test_a_name_that_will_not_do_is_refused_before_solving(file, name, cause, monkeypatch):
    monkeypatch.chdir(file.parent)
    Path("folder.html").mkdir()
    done = run("solve", file, "--report", name)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err


def test_what_cannot_be_reported_is_refused(file):
    model, path = hb.load(file), file.with_suffix(".html")
    with pytest.raises(hb.InputError, match='"si" or "us"'):
        model.report(path, units="metric")
    with pytest.raises(hb.InputError, match="from different models"):
        model.report(path, model.solve("test"), hb.load(file).solve("test"))
    formulas = hb.Model(variables={"a": "%"}, cases={"test": {"given": {"a": "1 %"}}})
    with pytest.raises(hb.InputError, match="no diagram or chart"):
        formulas.report(file.with_suffix(".svg"))
    assert list(file.parent.iterdir()) == [file]
