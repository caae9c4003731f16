"""Runs every example of the manual, a page at a time, in an empty folder.

A `toml` block that starts with `format = 1` is solved, and any other must parse. `python` blocks
run in order. In a `console` block, each `$ heatbalance` line runs, and the lines shown under it
must be in what it prints. `<!-- file: NAME -->` saves the next block; `<!-- append: NAME -->`
adds it to that file; `<!-- status: 2 -->` gives the exit status of the next block's commands.
"""

import re
import runpy
import shlex
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import run

import heatbalance as hb
from heatbalance.reports.pages.charts import Series, line_chart
from heatbalance.reports.pages.plotting import charts_svg

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- (\w+): (\S+) -->\n+)?```(\w*)\n(.*?)^```$", re.M | re.S)
PICTURES = runpy.run_path(ROOT / "docs" / "make_pictures.py")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda p: p.relative_to(ROOT).as_posix())


def squeezed(text):
    return " ".join(text.split())


def run_commands(block, status):
    for entry in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.M)[1:]:
        line, *shown = entry.splitlines()
        words = shlex.split(line, comments=True)
        if words[0] != "heatbalance":
            continue
        target = words.pop() if ">" in words else None
        outcome = run(*(word for word in words[1:] if word != ">"))
        assert outcome.status == status, f"{line}\n{outcome.err}"
        if target:
            Path(target).write_text(outcome.out, "utf-8")
        printed = squeezed(outcome.out + outcome.err)
        for piece in (part for row in shown for part in re.split(r"…|\.\.\.", row)):
            assert squeezed(piece) in printed, f"{line}\n{outcome.out}{outcome.err}"


def run_examples(page):
    namespace = {"__name__": "__main__"}
    for mark, value, language, block in BLOCK.findall(page.read_text("utf-8")):
        if mark in ("file", "append"):
            with Path(value).open("w" if mark == "file" else "a", encoding="utf-8") as file:
                file.write(block if mark == "file" else f"\n{block}")
        if language == "toml":
            document = tomllib.loads(block)
            if block.startswith("format = 1") and "cases" in document and not mark:
                Path("page.toml").write_text(block, "utf-8")
                model = hb.load("page.toml")
                assert all(model.solve(case) for case in model.cases)
        elif language == "python":
            exec(compile(block, page.name, "exec"), namespace)
        elif language == "console":
            run_commands(block, int(value) if mark == "status" else 0)


@pytest.mark.slow
@each_page
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    run_examples(page)
    for path, svg in PICTURES["pictures"](page):
        assert same_picture(path.read_text("utf-8"), svg), (
            f"run: python docs/make_pictures.py {page}"
        )


def same_picture(stored, drawn):
    """Whether two have the same texts, and their marks within 0.2 % of the span of each axis."""
    (texts, places), (new_texts, new_places) = map(PICTURES["content"], (stored, drawn))
    return texts == new_texts and all(
        new_places.get(axis) == pytest.approx(values, abs=0.002 * (max(values) - min(values)))
        for axis, values in places.items()
        if values
    )


def test_a_picture_is_outdated_by_its_data_and_not_by_its_layout():
    def drawn(ys, label="Factor", size=(7.0, 3.6)):
        series = [Series("", [0, 1, 2], ys, "points")]
        return charts_svg([line_chart("", series, "x", label, size=size)], prefix="chart-")

    stored = drawn([1.0, 1.1, 1.2])
    assert same_picture(stored, drawn([1.0, 1.1, 1.2], size=(3.5, 1.5)))
    assert not same_picture(stored, drawn([1.0, 1.101, 1.202]))
    assert not same_picture(stored, drawn([1.0, 1.1, 1.2], label="Divisor"))


def test_the_python_reference_lists_only_members_that_exist():
    reference = runpy.run_path(ROOT / "docs" / "site" / "python_entries.py")
    listed = reference["MEMBERS"] | {cls: own for cls, (_, own) in reference["RESULTS"].items()}
    for cls, members in listed.items():
        known = {*dir(cls), *getattr(cls, "__annotations__", ())}
        assert set(filter(None, members.split(", "))) <= known, cls


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", BLOCK.sub("", page.read_text("utf-8")), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_the_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", BLOCK.sub("", page.read_text("utf-8"))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_generated_pages_are_up_to_date():
    for path, text in runpy.run_path(ROOT / "docs" / "make_reference.py")["pages"]():
        assert path.read_text("utf-8") == text, "run: python docs/make_reference.py"


def test_the_index_lists_every_page_once():
    sections = runpy.run_path(ROOT / "docs" / "site" / "navigation.py")["sections"]
    index = ROOT / "docs" / "index.md"
    listed = [file for _, pages in sections(index.read_text("utf-8")) for _, file in pages]
    pages = [page.name for page in index.parent.glob("*.md") if page != index]
    assert sorted(listed) == sorted(pages), "give each page one row in docs/index.md"


def test_the_reference_has_every_equation_of_every_component():
    page = (ROOT / "docs" / "components.md").read_text("utf-8")
    stated = {
        (path.name, name)
        for path in (ROOT / "heatbalance" / "components").rglob("*.py")
        for name in re.findall(r'yield (?:\w*\(\s*)?"([^"]+)",', path.read_text("utf-8"))
    }
    assert len(stated) > 100
    assert not {(file, name) for file, name in stated if not re.search(rf"^{name}[:,]", page, re.M)}


def test_the_equations_show_no_python():
    blocks = BLOCK.findall((ROOT / "docs" / "components.md").read_text("utf-8"))
    lines = [line for *_, block in blocks for line in block.splitlines() if " = " in line]
    code = re.compile(r"\belse\b|\bif not\b|\babs\(|\de−?\d|\[|\(\)|\.fluid\.|\bfor \S+ in\b")
    assert not [line for line in lines if " is set)." in line]  # a value taken for a condition
    assert len(lines) > 500 and not list(filter(code.search, lines))


def test_equations_are_printed_as_the_code_states_them(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs" / "site")
    from notation import as_mathematics, as_text

    class Weir(hb.Component):
        inlet = hb.Inlet()

        def equations(self):
            head = self.level - (self.crest - self.wear)
            self.require(head, "it is dry.")
            flow = self.width * head**1.5 / (2 * self.inlet.v + 1e-12)
            if self.drowned:
                flow *= 1 - self.share
            yield "flow law", self.inlet.m, flow

    free = "width · head^1.5 / (2 · inlet.v)"
    assert as_text(Weir).splitlines()[1:-1] == [
        f"flow law:  inlet.m = {{{free} · (1 − share) if drowned is set; {free} otherwise}}",
        "    head = level − (crest − wear)",
    ]
    table = ElementTree.fromstring(as_mathematics(Weir))
    fraction = ["".join(side.itertext()) for side in table.find(".//mfrac")]
    assert fraction == ["width·head1.5", "2·vinlet"]
