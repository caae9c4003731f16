"""Fits a short row, such as a drain pump or a fuel supply, into the room that is left."""

import math
from collections.abc import Iterator
from itertools import product
from statistics import median_low
from typing import NamedTuple

from heatbalance.components.traits import PressureRaiser
from heatbalance.reports.diagram.geometry import Box, Cell, Pin, distance, heading, step
from heatbalance.reports.diagram.rows import Row
from heatbalance.reports.diagram.scheme import Link, Terminal, Unit
from heatbalance.reports.diagram.search import BEND, CROSSING
from heatbalance.reports.diagram.spacing import arrange, extent, shift
from heatbalance.reports.diagram.spots import Space

_REACH, _STRIDE = 36, 3
_LABEL_ROOM = 9
"""A line shorter than this has no room for its label."""
_SHAFT_ROOM = 14
"""A turbine stands clear of the labels around its pump."""
_GROWTH = 0.6
"""The cost of making the sheet one step larger."""
_TURNED = 5
_HOMING, _CROWDING = 0.05, 0.3
_SHAFT, _SUCTION = 5, 2
"""What these weigh, against any other line: a pump stands near what it draws from."""


class _Tie(NamedTuple):
    """A link from the row to a unit that is already placed."""

    own: list[Pin]
    far: list[Pin]
    link: Link
    weight: float


def _pins(end: Terminal) -> list[Pin]:
    return end.pins or [Pin(end.unit.at, (0, 0))]


def _ties(row: Row, placed: set[Unit]) -> list[_Tie]:
    ties = []
    for link, unit in row.links():
        if unit in placed:
            own, far = sorted((link.source, link.target), key=lambda end: end.unit is unit)
            weight = 1 if link.is_stream else _SHAFT
            if isinstance(own.unit.component, PressureRaiser) and own.port == own.unit.entry:
                weight *= _SUCTION
            ties.append(_Tie(_pins(own), _pins(far), link, weight))
    return sorted(ties, key=lambda tie: (tie.link.minor, -tie.weight))[:8]


def _bends(start: Pin, end: Pin) -> int:
    """About the fewest that a line between two pins can have."""
    dx, dy = heading(start.ahead(2), end.ahead(2))
    (ax, ay), (bx, by) = start.facing, end.facing
    backwards = (ax * dx + ay * dy < 0) + (bx * dx + by * dy > 0)
    if (ax, ay) == (-bx, -by):
        return 4 if backwards else 2 * bool(dx * ay or dy * ax)
    return 2 if (ax, ay) == (bx, by) else 3 if backwards else 1


def _shortest(tie: _Tie, by: Cell) -> tuple[float, Cell, Cell]:
    """What its line would cost on an empty sheet if the row were moved `by`, and its ends."""
    costs = []
    for rank, pin in enumerate(tie.own):
        own = Pin(step(pin.cell, by), pin.facing)
        for far in tie.far:
            a, b = own.ahead(2), far.ahead(2)
            length = distance(a, b) + 4
            cramped = 3 * max((_LABEL_ROOM if tie.link.is_stream else _SHAFT_ROOM) - length, 0)
            costs.append((length + cramped + BEND * (_bends(own, far) + bool(rank)), a, b))
    return min(costs)


def _hindrance(tie: _Tie, by: Cell, space: Space) -> float:
    """What the things in its way would add, on the better of two ways round a corner."""
    _, a, b = _shortest(tie, by)
    return min(
        sum(
            CROSSING * min(space.lines.count(leg), 3)
            + 3 * min(space.solid.count(leg) + space.kept.count(leg), 10)
            for leg in (Box.around([a, corner]), Box.around([corner, b]))
        )
        for corner in ((a[0], b[1]), (b[0], a[1]))
    )


def _moves(ties: list[_Tie], home: Cell, scale: int) -> Iterator[Cell]:
    """A lattice about `home`, with the rows and columns on which a line would run straight."""
    straight = [heading(a.cell, b.cell) for tie in ties[:2] for a in tie.own for b in tie.far]
    steps = range(-_REACH * scale, _REACH * scale + 1, _STRIDE * scale)
    xs, ys = ({home[n] + s for s in steps} | {by[n] for by in straight} for n in (0, 1))
    return product(sorted(xs), sorted(ys))


def _best_move(row: Row, ties: list[_Tie], space: Space, sheet: Box) -> tuple[float, Cell]:
    box, lines = extent(row.units), [tie for tie in ties if not tie.link.minor]
    room = box.grown(3 if lines or not ties else 4)
    wishes = [heading(tie.own[0].ahead(2), tie.far[0].ahead(6)) for tie in lines or ties]
    wishes = wishes or [(sheet.left - box.left, sheet.bottom - box.top)]
    home = median_low(x for x, _ in wishes), median_low(y for _, y in wishes)

    def is_free(by: Cell) -> bool:
        return space.is_free(room.moved(by)) and not space.kept.meets(box.moved(by).grown(2))

    def roughly(by: Cell) -> float:
        grown = Box.enclosing([sheet, room.moved(by)])
        growth = 2 * (grown.width - sheet.width) + grown.height - sheet.height
        length = sum(tie.weight * _shortest(tie, by)[0] for tie in lines)
        return length + _GROWTH * growth + _HOMING * distance(by, home)

    def hindrance(by: Cell) -> float:
        near = box.moved(by).grown(6)
        crowding = space.kept.count(near) + space.solid.count(near) + 2 * space.lines.count(near)
        in_the_way = sum(tie.weight * _hindrance(tie, by, space) for tie in lines)
        return in_the_way + space.approaches.count(room.moved(by)) + _CROWDING * crowding

    scale = 1
    while not (free := list(filter(is_free, _moves(lines, home, scale)))):
        scale *= 3
    best = math.inf, home
    for cost, by in sorted((roughly(by), by) for by in free):
        if cost < best[0]:
            best = min(best, (cost + hindrance(by), by))
    return best


def fit(row: Row, placed: set[Unit], space: Space, sheet: Box) -> None:
    """Stand a row where its lines will be short and cross little, facing either way."""
    options = []
    for turned in (False, True):
        arrange([row], turned)
        cost, by = _best_move(row, _ties(row, placed), space, sheet)
        options.append((cost + _TURNED * turned, turned, by))
    _, turned, by = min(options)
    arrange([row], turned)
    shift(row.units, by)
