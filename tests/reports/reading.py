"""A small unit to report on, and readers of what the reports write."""

from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

import openpyxl
from small_cycles import drawn, regenerative

UNIT = drawn(regenerative(), title="Unit 1")
UNIT += """
[cases.test.given]
throttle = { m = "60 kg/s ± 0.3 %", p = "90 bar", T = "520 °C ± 0.6 K" }
bleed.p = "6 bar"
exhaust.p = "70 mbar"
turbine = { stage1.efficiency = "83 %", stage2.efficiency = "85 %" }
pump.efficiency = "75 %"
generator.efficiency = "98.5 %"
heater = { ttd = "6 K", dca = "9 K" }

[cases.corrected]
off_design = "test"
given = { throttle.T = "535 °C", exhaust.p = "50 mbar" }
"""


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag, attrs):
        self.tree.start(tag, {name: value or "" for name, value in attrs})
        if tag == "meta":
            self.tree.end(tag)

    def handle_startendtag(self, tag, attrs):
        self.tree.start(tag, {name: value or "" for name, value in attrs})
        self.tree.end(tag)

    def handle_endtag(self, tag):
        assert self.tree.end(tag).tag == tag

    def handle_data(self, data):
        self.tree.data(data)


def parsed(html):
    """The elements of a page or a fragment, which must close each one that it opens."""
    parser = _Parser()
    parser.feed(html)
    return parser.tree.close()


def words(element):
    return " ".join("".join(element.itertext()).split())


def table(page, title):
    """The rows of a table by their first cell, with the parts of a wide one joined."""
    rows = {}
    for section in page.findall(".//section") or [page]:
        for part in section.iter("table"):
            caption = part.find("caption")
            name = section.find("h2/span").tail if caption is None else caption.text
            if name.strip().removesuffix(", continued") == title:
                for row in part.find("tbody"):
                    first, *cells = map(words, row)
                    rows.setdefault(first, []).extend(cells)
    return rows


def figure(text):
    return float(text.replace(",", "").replace("−", "-"))


def agrees(text, value):
    """Whether `text` is `value`, rounded to the places that it shows."""
    return abs(figure(text) - value) <= 0.50001 * 10 ** -len(text.partition(".")[2])


def drawings(page):
    return [each.find("svg") for each in page.iter("figure") if each.get("class") == "sheet"]


def charts(page):
    """The texts in each chart, by its caption."""
    return {
        words(caption): [words(text) for text in each.iter("text")]
        for each in page.iter("figure")
        if (caption := each.find("figcaption")) is not None
    }


def sheets(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
