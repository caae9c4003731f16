"""Adds each type's symbol and equations to the component reference."""

from types import SimpleNamespace

from make_reference import MARK, components
from notation import as_mathematics

from heatbalance.flowsheets.catalogue import built_in_types
from heatbalance.reports.diagram import svg
from heatbalance.reports.diagram.equipment import symbol_of
from heatbalance.reports.diagram.geometry import PITCH

MARGIN = 0.5


def symbol(cls):
    """The outline that the diagram draws for this type."""
    drawn = symbol_of(SimpleNamespace(symbol=cls.symbol), None, None)
    corners = [point for shape in (drawn.outline, *drawn.strokes) for point in shape]
    xs, ys = zip(*corners, strict=True)
    left, top = min(xs) - MARGIN, min(ys) - MARGIN

    def placed(shape):
        return [((x - left) * PITCH, (y - top) * PITCH) for x, y in shape]

    outline = svg.points(placed(drawn.outline))
    parts = [svg.element("polygon", points=outline, fill=drawn.fill, stroke=svg.INK)]
    parts += [svg.line(placed(stroke), svg.INK) for stroke in drawn.strokes]
    ((width, height),) = placed([(max(xs) + MARGIN, max(ys) + MARGIN)])
    picture = svg.document(f"The symbol of {cls.__name__}", width, height, "".join(parts))
    return f'<div class="symbol">{" ".join(picture.splitlines())}</div>'


def with_symbols_and_equations(page):
    """The page once more, with typeset equations in place of the plain ones."""
    blocks = [page.partition(MARK)[0]]
    for block in components(as_mathematics):
        cls = built_in_types().get(block.removeprefix("## "))
        blocks += [block, symbol(cls)] if cls and cls.symbol else [block]
    return "\n\n".join(blocks)
