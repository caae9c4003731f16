"""What stands beneath the flowsheet: the table of lettered streams, the legend and the title."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from heatbalance.cases.plant import Plant
from heatbalance.reports.diagram import svg
from heatbalance.reports.diagram.geometry import EAST
from heatbalance.reports.diagram.layout import Layout
from heatbalance.reports.diagram.painting import COLOURS, IDLE, MAIN_WIDTH, SHAFT_WIDTH, arrow, pill
from heatbalance.reports.diagram.scheme import Link, Medium, Unit
from heatbalance.reports.diagram.texts import QUANTITIES, Values, short
from heatbalance.reports.title_block import title_block
from heatbalance.units import kinds

_ROW, _LEGEND_ROW, _MARGIN, _GAP = 14, 16, 10, 8
_TITLE_WIDTH, _TITLE_SIZE, _TITLE_LINES = 390, 15, 4
_FEW_ROWS = 7
_STRETCH = 1.12
"""The sheet may grow a little, to set another table beside the rest."""
_RESULTS = {
    "plant.power": "Output",
    "plant.heat_input": "Heat input",
    "plant.heat_rate": "Heat rate",
    "plant.efficiency": "Efficiency",
    "plant.auxiliary_power": "Auxiliary power",
    "plant.net_power": "Net output",
    "plant.fuel_input": "Fuel input",
    "plant.net_heat_rate": "Net heat rate",
    "plant.net_efficiency": "Net efficiency",
}
_FIGURES = (
    ("TTD", "Terminal difference", kinds.TEMPERATURE_DIFFERENCE),
    ("DCA", "Drain approach", kinds.TEMPERATURE_DIFFERENCE),
    ("ELEP", "Expansion-line end point", kinds.ENTHALPY),
    ("UEEP", "Used-energy end point", kinds.ENTHALPY),
)


class Panel(NamedTuple):
    """Markup that is drawn from its own top left."""

    name: str
    width: float
    height: float
    parts: list[str]


def _wrapped(words: str, size: float, bold: bool = False) -> list[str]:
    """The lines of a text in the title block, broken at spaces where it has them."""
    lines: list[str] = []
    rest = " ".join(words.split())
    while rest and len(lines) < _TITLE_LINES:
        end = 1
        while end < len(rest) and svg.text_width(rest[: end + 2], size, bold) < _TITLE_WIDTH - 30:
            end += 1
        if end < len(rest) and " " in rest[: end + 1]:
            end = rest.rindex(" ", 0, end + 1)
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return [*lines[:-1], lines[-1] + "…"] if rest else lines


def title_of(plant: Plant) -> str:
    source = plant.source
    return plant.title.strip() or (source.path.name if source.path else "Flowsheet")


def title_panel(plant: Plant, values: Values, which: str) -> Panel:
    """`which` names the case."""
    parts, y, balance = [], float(_MARGIN), values.balance

    def write(words: str, size: float, fill: str = svg.INK, bold: bool = False) -> None:
        nonlocal y
        for line in _wrapped(words, size, bold):
            parts.append(svg.text(line, _MARGIN, y + size / 2, size=size, fill=fill, bold=bold))
            y += 1.3 * size

    def rule() -> None:
        nonlocal y
        parts.append(svg.line([(0, y + 3), (_TITLE_WIDTH, y + 3)], svg.RULE, 0.7))
        y += _MARGIN

    write(title_of(plant), _TITLE_SIZE, bold=True)
    write(f"Heat balance, {which}" if balance else "Flowsheet, not solved", 12)
    results = {word: shown for name, word in _RESULTS.items() if (shown := values.with_unit(name))}
    if results:
        rule()
    for word, (value, unit) in results.items():
        parts.append(svg.text(word, _MARGIN, y + 6, size=12))
        parts.append(svg.text(value, 230, y + 6, "end", size=12, bold=True))
        parts.append(svg.text(unit, 236, y + 6, size=12))
        y += 16
    if given := {name: text for name, text in title_block(plant).items() if text}:
        rule()
    for name, text in given.items():
        write(f"{name}: {text}", 10)
    if balance:
        rule()
        for formulation in plant.flowsheet.formulations:
            write(formulation, 9, svg.MUTED)
        if count := len(balance.warnings):
            words = f"This case has {count} warning{'s' * (count > 1)}."
            write(words, 10, COLOURS[Medium.STEAM], bold=True)
    return Panel("Title block", _TITLE_WIDTH, y + _MARGIN / 2, parts)


def _keys_to_lines(links: list[Link], values: Values, lettered: bool) -> Iterator[Panel]:
    y, present = _ROW / 2, {values.medium(link) for link in links}
    for medium in (medium for medium in Medium if medium in present):
        colour = COLOURS[medium]
        if medium is Medium.SHAFT:
            sample = [svg.line([(0, y), (30, y)], colour, SHAFT_WIDTH)]
        else:
            sample = [svg.line([(0, y), (23, y)], colour, MAIN_WIDTH), arrow((30, y), EAST, colour)]
        yield _key(sample, medium.value)
    if values.balance and values.balance.idle.outage.names:
        yield _key([svg.line([(0, y), (30, y)], IDLE, MAIN_WIDTH)], "Out of service")
    if lettered:
        yield _key(pill(["A"], 7, -1, svg.INK), "See table")


def _keys_to_figures(links: list[Link], units: list[Unit], values: Values) -> Iterator[Panel]:
    shown = {key for link in links for key in values.of_stream(link)}
    keys = [entry for key, entry in QUANTITIES.items() if key in shown]
    words = {word for unit in units if values.of_unit(unit) for word in unit.plain.figures.values()}
    keys += [key for key in _FIGURES if key[0] in words]
    for letter, meaning, kind in keys:
        sample = svg.text(letter, 30, _ROW / 2, "end", fill=svg.MUTED)
        yield _key([sample], f"{meaning}, {kind.shown_in(values.units)}")


def _key(sample: list[str], meaning: str) -> Panel:
    parts = [*sample, svg.text(meaning, 36, _ROW / 2)]
    return Panel(meaning, 36 + svg.text_width(meaning), _ROW, parts)


def _legend(groups: list[list[Panel]], room: float) -> Panel:
    """In as few rows as fit into `room`. Each group of keys starts a new column."""
    width, rows, columns = 0.0, 0, []
    for rows in range(1, max(map(len, groups)) + 1):
        columns = [keys[n : n + rows] for keys in groups for n in range(0, len(keys), rows)]
        width = _MARGIN + sum(max(key.width for key in keys) + _MARGIN for keys in columns)
        if width <= room:
            break
    parts, x = [], float(_MARGIN)
    for keys in columns:
        for row, key in enumerate(keys):
            parts.append(svg.moved("".join(key.parts), x, _MARGIN + row * _LEGEND_ROW))
        x += max(key.width for key in keys) + _MARGIN
    return Panel("Legend", width, 2 * _MARGIN + rows * _LEGEND_ROW - 2, parts)


def _tables(letters: Mapping[Link, str], values: Values, room: float) -> Iterator[Panel]:
    """The lettered streams, in as many tables as stand side by side in `room`."""
    shown = {link: values.of_stream(link) for link in letters}
    keys = [key for key in QUANTITIES if any(key in found for found in shown.values())]
    header = ["", "Stream", "From", "To", *(QUANTITIES[key][0] for key in keys)]
    rows = {
        link: [
            letter,
            *(short(str(name)) for name in (link.name, link.source, link.target)),
            *(shown[link].get(key, "") for key in keys),
        ]
        for link, letter in letters.items()
    }
    widths = [
        max(svg.text_width(cell, bold=place == 0 or cell is column[0]) for cell in column) + 9
        for place, column in enumerate(zip(header, *rows.values(), strict=True))
    ]
    width = sum(widths) + 2 * _MARGIN - 9

    def written(cells: list[str], row: int, colour: str) -> Iterator[str]:
        x, y = float(_MARGIN), _MARGIN + _ROW * (row + 0.5)
        for place, (cell, across) in enumerate(zip(cells, widths, strict=True)):
            at, anchor = (x, None) if place < 4 else (x + across - 9, "end")
            fill = svg.INK if place else colour
            if cell:
                yield svg.text(cell, at, y, anchor, fill=fill, bold=not (place and row))
            x += across

    links = list(rows)
    count = min((room + _GAP) // (width + _GAP), math.ceil(len(links) / _FEW_ROWS))
    each = max(math.ceil(len(links) / max(count, 1)), 1)
    for first in range(0, len(links), each):
        under = _MARGIN + _ROW
        parts = [svg.line([(_MARGIN, under), (width - _MARGIN, under)], svg.RULE, 0.7)]
        parts += written(header, 0, svg.INK)
        for row, link in enumerate(share := links[first : first + each], start=1):
            parts += written(rows[link], row, COLOURS[values.medium(link)])
        yield Panel("Lettered streams", width, 2 * _MARGIN + _ROW * (len(share) + 1), parts)


def _placed(panel: Panel, x: float, y: float) -> str:
    frame = svg.rectangle(
        0, 0, panel.width, panel.height, fill="none", stroke=svg.INK, stroke_width=0.8
    )
    return svg.moved(svg.group("panel", panel.name, [frame, *panel.parts]), x, y)


def footer(
    title: Panel, layout: Layout, letters: Mapping[Link, str], values: Values, width: float
) -> Panel:
    """At least `width` wide: the title block in the corner, and tables above the legend."""
    keys = [
        list(_keys_to_lines(layout.links, values, bool(letters))),
        list(_keys_to_figures(layout.links, layout.units, values)),
    ]
    key = _legend(keys, width - title.width - _GAP)
    room = max(width - title.width - _GAP, key.width)
    tables = list(_tables(letters, values, _STRETCH * room))
    needed = sum(table.width + _GAP for table in tables) - _GAP
    beside = needed <= _STRETCH * room
    room = max(room, needed if beside else needed - title.width - _GAP)
    width = room + _GAP + title.width
    above = tables[0].height + _GAP if tables else 0
    low = key.height if beside else max(key.height, title.height)
    height = max(above + low, title.height)
    parts = [
        _placed(key._replace(width=room, height=low), 0, height - low),
        _placed(title, width - title.width, height - title.height),
    ]
    for place, table in enumerate(tables):
        each = ((room if beside else width) + _GAP) / len(tables)
        each = each if each < 1.5 * table.width else table.width + _GAP
        stretched = table._replace(width=each - _GAP, height=above - _GAP)
        parts.append(_placed(stretched, place * each, height - low - above))
    return Panel("", width, height, parts)
