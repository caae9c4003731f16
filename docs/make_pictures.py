"""Redraws the tutorials' pictures: `make pictures`. A slow test checks that they are current.

Each is cut from a report that its page's own commands write. In the page, the line above the
picture names that report and the figure's title: `<!-- picture: REPORT.html, TITLE -->`.
"""

import contextlib
import re
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

DOCS = Path(__file__).resolve().parent
PICTURE = re.compile(r"^<!-- picture: (\S+), (.+) -->\n!\[.*\]\((.+)\)$", re.M)
SVG = "{http://www.w3.org/2000/svg}"
NUMBER = re.compile(r"−?[\d,.]+")
GRID_LABEL = "6.5px"
"""The size of the labels on a chart's background, which are left out where they do not fit."""


def figure(report, title):
    """The first chart or diagram with this title, as the text of an SVG file."""
    start = f'(?:<figcaption>{re.escape(title)}<|aria-label="{re.escape(title)}")'
    found = re.search(rf"{start}.*?(<svg.*?</svg>)", Path(report).read_text("utf-8"), re.S)
    if not found:
        raise LookupError(f"{report} has no figure with the title '{title}'.")
    return re.sub(r' d="[^"]*"', shortened, re.sub(r"\n +", "\n", found[1])) + "\n"


def shortened(path):
    """A path's coordinates on one line, and to a hundredth of a point."""
    return " " + " ".join(re.sub(r"(\.\d\d)\d+", r"\1", path[0]).split())


def pictures(page):
    """Each picture's path and text, once the page's examples have run in the current folder."""
    for report, title, name in PICTURE.findall(page.read_text("utf-8")):
        yield page.parent / name, figure(report, title)


def content(svg):
    """A picture's texts, and the places of its marks in the units of their axes.

    Unlike the layout and the numbers along the axes, these do not depend on the machine's fonts.
    """
    root = ElementTree.fromstring(svg)
    texts = [each for each in root.iter(f"{SVG}text") if GRID_LABEL not in each.get("style", "")]
    lines = (group for axes in groups(root, "axes") for group in axes if is_a(group, "line2d"))
    marks = [mark for line in lines for mark in line.iter(f"{SVG}use")]
    places = {}
    for axis in "xy":
        ticks = []
        for tick in groups(root, f"{axis}tick"):
            label, mark = tick.find(f".//{SVG}text"), tick.find(f".//{SVG}use")
            if label is not None and NUMBER.fullmatch(label.text):
                texts.remove(label)
                value = float(label.text.replace(",", "").replace("−", "-"))
                ticks.append((float(mark.get(axis)), value))
        if len(ticks) > 1:
            (start, low), (end, high) = ticks[0], ticks[-1]
            slope = (high - low) / (end - start)
            places[axis] = [low + slope * (float(mark.get(axis)) - start) for mark in marks]
    return sorted(each.text or "" for each in texts), places


def is_a(group, kind):
    return bool(re.search(rf"-{kind}_\d+$", group.get("id", "")))


def groups(root, kind):
    return [group for group in root.iter(f"{SVG}g") if is_a(group, kind)]


if __name__ == "__main__":
    sys.path.insert(0, str(DOCS.parent / "tests"))
    from test_docs import run_examples

    for page in [Path(name).resolve() for name in sys.argv[1:]] or sorted(DOCS.glob("*.md")):
        if PICTURE.search(page.read_text("utf-8")):
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                run_examples(page)
                for path, text in pictures(page):
                    path.write_text(text, "utf-8", newline="\n")
