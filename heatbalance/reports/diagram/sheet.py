"""One sheet: the flowsheet in a ruled frame, above its legend and title block."""

import math
from collections.abc import Iterator
from weakref import WeakKeyDictionary

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.reports.diagram import panels, svg
from heatbalance.reports.diagram.geometry import PITCH, Box
from heatbalance.reports.diagram.layout import Layout
from heatbalance.reports.diagram.lettering import Lettering
from heatbalance.reports.diagram.painting import paint
from heatbalance.reports.diagram.section import Placement
from heatbalance.reports.diagram.texts import Values

_BORDER, _INSET = 20, 12
_RULED_EVERY = 10
_LAYOUTS: WeakKeyDictionary[Plant, Layout] = WeakKeyDictionary()
"""A report draws many cases of one plant."""


def _ruler(origin: tuple[float, float], right: float, bottom: float) -> Iterator[str]:
    """Marks along the top and the left, from which to read positions for [diagram]."""
    pitch = _RULED_EVERY * PITCH
    for axis, end in enumerate((right, bottom)):
        first = math.ceil((_BORDER + _INSET - origin[axis]) / pitch)
        for mark in range(first, math.floor((end - _INSET - origin[axis]) / pitch) + 1):
            along = origin[axis] + mark * pitch
            foot, head, (x, y) = ((d, along) if axis else (along, d) for d in (_BORDER, 16, 10))
            yield svg.line([foot, head], svg.RULE)
            number = str(mark * _RULED_EVERY)
            yield svg.text(number, x, y, "middle", size=7, fill=svg.MUTED, upright=bool(axis))


def _which_case(balance: Balance, label: str) -> str:
    """Such as "case design", "case design (2)" or "Run 2, group1"."""
    label = label or balance.case
    return f"case {label}" if label.partition(" (")[0] == balance.case else label


def diagram_svg(subject: Plant | Balance, units: str = "si", label: str = "") -> str:
    """The heat balance of a solved case in "si" or "us" units, or a plant's bare flowsheet.

    `label` is what a report calls the case, such as "Run 2, group1".
    """
    plant, balance = (subject.plant, subject) if isinstance(subject, Balance) else (subject, None)
    values = Values(balance, units)
    if (layout := _LAYOUTS.get(plant)) is None:
        layout = _LAYOUTS[plant] = Layout(plant.flowsheet, plant.section(Placement) or Placement())
    lettering = Lettering(layout, values)
    lines = [Box.around(route.cells) for route in layout.router.routes.values()]
    box = Box.enclosing([*(unit.body for unit in layout.units), *lines, *lettering.boxes]).grown(1)
    which = _which_case(balance, label) if balance else ""
    title = panels.title_panel(plant, values, which)
    footer = panels.footer(title, layout, lettering.letters, values, box.width * PITCH)

    edge = _BORDER + _INSET
    origin = edge + (footer.width - (box.left + box.right) * PITCH) // 2, edge - box.top * PITCH
    below = edge + box.height * PITCH + _INSET
    width, height = math.ceil(footer.width + 2 * edge), math.ceil(below + footer.height + edge)
    frame = _BORDER, _BORDER, width - 2 * _BORDER, height - 2 * _BORDER
    content = [
        svg.rectangle(*frame, fill="none", stroke=svg.INK),
        svg.element("g", "".join(_ruler(origin, width - _BORDER, below)), class_="ruler"),
        svg.moved(paint(layout, lettering, values), *origin),
        svg.moved("".join(footer.parts), edge, below),
    ]
    name = panels.title_of(plant) + (f", {which}" if which else "")
    return svg.document(name, width, height, "\n".join(content))
