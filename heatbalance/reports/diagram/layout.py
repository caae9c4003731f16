"""Places the units and draws the lines, whatever the values."""

import math
from collections.abc import Callable

from heatbalance.components.traits import ExhaustCondenser
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.reports.diagram.fitting import fit
from heatbalance.reports.diagram.geometry import Box, distance
from heatbalance.reports.diagram.routing import Router
from heatbalance.reports.diagram.rows import Row, blocks_of, rows_of
from heatbalance.reports.diagram.scheme import Link, Scheme, Unit
from heatbalance.reports.diagram.section import CLEARANCE, Placement
from heatbalance.reports.diagram.spacing import extent, pack

_MOST_CROSSINGS, _LONGEST_LINE = 8, 250
"""Beyond these, a pair of letters is easier to follow than a line."""
_UNTANGLING = 60_000


def _has_one_place(row: Row) -> bool:
    """A pump's turbine and a condensate pump go in before other lines can take their room."""
    return any(
        not link.is_stream
        or (link.on_main_line and isinstance(link.source.unit.component, ExhaustCondenser))
        for link, _ in row.links()
    )


class Layout:
    """The principal rows go first, then their lines, then each other row with its own lines."""

    def __init__(self, flowsheet: Flowsheet, placement: Placement) -> None:
        self._placement = placement
        scheme = Scheme(flowsheet)
        for link in scheme.streams:
            is_lettered = link.minor or link.name in placement.lettered
            link.minor = is_lettered and not self._is_asked(link)
        rows, shafts = rows_of(scheme)
        self.units = list(scheme.units.values())
        self.links = scheme.streams + shafts
        self.router = Router()
        self._placed: set[Unit] = set()
        self._sheet = Box(0, 0, 0, 0)
        self._undrawn: dict[Link, None] = {}
        waiting = self._place_principal(rows)
        self._draw(lambda link: link.on_main_line or not link.is_stream)
        for row in list(filter(_has_one_place, waiting)):
            waiting.remove(row)
            self._fit(row)
        self._draw()
        while waiting:
            row = max(waiting, key=self._readiness)
            waiting.remove(row)
            self._fit(row)
            self._draw()
        self.router.untangle(_UNTANGLING)

    def _is_asked(self, link: Link) -> bool:
        return link.name in self._placement.lines

    def _place_principal(self, rows: list[Row]) -> list[Row]:
        """Place the blocks and what the user has placed. Returns the rows that are left."""
        blocks, positions = blocks_of(rows), self._placement.positions
        pack(blocks)
        packed = {unit for block in blocks for row in block for unit in row.units}
        by_hand = []
        for row in rows:
            for unit in row.units:
                if position := positions.get(unit.name):
                    unit.at = position.at
                    unit.mirrored = row.leftward if position.leftward is None else position.leftward
                    by_hand.append(unit)
        taken = [unit.body.grown(CLEARANCE - 1) for unit in by_hand]
        ready, waiting = by_hand, []
        for row in rows:
            free = [unit for unit in row.units if unit.name not in positions]
            if row.units[0] in packed:
                ousted = [unit for unit in free if any(map(unit.body.meets, taken))]
                ready += [unit for unit in free if unit not in ousted]
                waiting += [Row([unit], row.medium) for unit in ousted]
            elif free:
                waiting.append(Row(free, row.medium))
        self._add(ready)
        return waiting

    def _readiness(self, row: Row) -> tuple[bool, float, int]:
        """A row goes in when its neighbours are there, and short lines before long ones."""
        neighbours = [unit for link, unit in row.links() if not link.minor]
        there = [unit for unit in neighbours if unit in self._placed]
        box = extent(there)
        return bool(there), len(there) / max(len(neighbours), 1), -box.width - box.height

    def _urgency(self, link: Link) -> tuple[bool, bool, int]:
        """Shafts first, then the main flow, and short before long."""
        source, target = link.units
        return link.is_stream, not link.on_main_line, distance(source.at, target.at)

    def _fit(self, row: Row) -> None:
        fit(row, self._placed, self.router.space, self._sheet)
        self._add(row.units)

    def _add(self, units: list[Unit]) -> None:
        self._sheet = Box.enclosing(
            [unit.body for unit in units] + [self._sheet] * bool(self._placed)
        )
        self._placed.update(units)
        self.router.add(units)
        self.router.keep_room_for_captions(units)
        for link in (link for unit in units for link in unit.links):
            if not link.minor and self._placed.issuperset(link.units):
                self._undrawn[link] = None

    def _draw(self, chosen: Callable[[Link], bool] | None = None) -> None:
        """The lines that now have both their ends, or the chosen ones of them."""
        for link in sorted(filter(chosen, self._undrawn), key=self._urgency):
            del self._undrawn[link]
            asked = self._is_asked(link) or not link.is_stream
            if not asked and distance(*(unit.at for unit in link.units)) > _LONGEST_LINE:
                continue
            if route := self.router.draw(link, math.inf if asked else _MOST_CROSSINGS):
                berths = [route.berth.box] if route.berth else []
                self._sheet = Box.enclosing([self._sheet, Box.around(route.corners), *berths])
