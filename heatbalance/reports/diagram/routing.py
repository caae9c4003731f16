"""Draws links as right-angled lines that branch and join as the streams do."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from heatbalance.reports.diagram.geometry import DIRECTIONS, Box, Cell, Pin, distance, heading, step
from heatbalance.reports.diagram.scheme import Link, Terminal, Unit
from heatbalance.reports.diagram.search import BEND, CROSSING, Stub, Terrain
from heatbalance.reports.diagram.spots import Space, Spot, beside_line, beside_unit
from heatbalance.reports.diagram.texts import usual_caption, usual_size

_PATIENCE = 25_000
_ODD_PIN = 40
"""The cost of meeting a symbol elsewhere than at the port's own pins."""
_OVER_LABEL = 4
_BEFORE_PIN = 6
_NO_LABEL = 60
_OWN_LENGTH = 3
"""Between its branches and its joins, a line keeps this much for its label to point at."""
_AMPLE_LENGTH, _CRAMPED = 20, 4
"""It had better keep this much, and each step less costs so much."""
_LARGEST_BUNDLE = 8


@dataclass(eq=False, repr=False)
class Route:
    link: Link
    cells: list[Cell]
    leaves: "Route | None"
    """The line that it branches from, if it does not start at a symbol."""
    joins: "Route | None"
    berth: Spot | None = None
    """The room that is kept for its label."""

    @property
    def corners(self) -> list[Cell]:
        cells = self.cells
        triples = zip(cells, cells[1:], cells[2:], strict=False)
        return [cells[0], *(b for a, b, c in triples if heading(a, b) != heading(b, c)), cells[-1]]

    @property
    def favourite(self) -> float:
        """The index of the cell where its label would be best."""
        lead = max((pin.lead for pin in self.link.target.pins), default=0)
        return max(len(self.cells) - lead + 2 if lead > 2 else 0, (len(self.cells) - 1) / 2)


class Router:
    """Keeps room for a label beside each line as it goes, so that later lines go round it."""

    def __init__(self) -> None:
        self.terrain = Terrain()
        self.space = Space(self.terrain.lines)
        self.routes: dict[Link, Route] = {}
        self.captions: dict[Unit, Spot] = {}
        self._at: defaultdict[Terminal, list[Route]] = defaultdict(list)

    def add(self, units: list[Unit]) -> None:
        """Put units on the sheet, and keep the way to their pins clear."""
        for unit in units:
            self.space.solid.add(unit.body)
            self.space.frame = Box.enclosing([self.space.frame or unit.body, unit.body])
            self.terrain.walls.update(unit.body.grown(1).cells())
            ends = (e for link in unit.links if not link.minor for e in (link.source, link.target))
            for end in dict.fromkeys(end for end in ends if end.unit is unit):
                for rank, pin in enumerate(end.pins):
                    self.terrain.charge(Box.around([pin.ahead(2)]), _BEFORE_PIN / (1 + rank))
                    if rank == 0 or not end.vessel:
                        self.space.approaches.add(Box.around([pin.cell, pin.ahead(pin.lead + 1)]))

    def keep_room_for_captions(self, units: list[Unit]) -> None:
        for unit in units:
            caption = usual_caption(unit)
            if caption and (spot := self.space.best(beside_unit(unit.body, caption.size), True)):
                self.captions[unit] = spot
                self._keep(spot)

    def _keep(self, spot: Spot) -> None:
        self.space.kept.add(spot.box)
        self.terrain.charge(spot.box, _OVER_LABEL)

    def own_span(self, route: Route) -> range:
        """The indices of the cells where a line carries its stream and no other."""
        link, cells = route.link, route.cells
        first = [cells.index(r.cells[0]) for r in self._at[link.source] if r.leaves is route]
        last = [cells.index(r.cells[-1]) for r in self._at[link.target] if r.joins is route]
        return range(max(first, default=0) + 1, min(last, default=len(cells) - 1))

    def _is_open(self, cell: Cell) -> bool:
        return not self.terrain.users(cell) and cell not in self.terrain.walls

    def _pin_stub(self, pin: Pin, cost: float, far: Cell) -> Iterator[Stub]:
        """The stub of a pin, cut short where the way is blocked or the `far` end is near."""
        if any(self.terrain.users(pin.ahead(n)) for n in (0, 1)):
            return
        room = sum(a * b for a, b in zip(heading(pin.cell, far), pin.facing, strict=True)) - 8
        length = 1
        while length < max(min(pin.lead, room), 2) and self._is_open(pin.ahead(length + 1)):
            length += 1
        if length > 1:
            yield Stub([pin.ahead(n) for n in range(length + 1)], cost + length)

    def _stubs(self, link: Link, end: Terminal, leaving: bool) -> list[tuple[Stub, Route | None]]:
        """The ways to reach a port: at a pin, or on a line that is already there."""
        far = (link.target if leaving else link.source).unit.at
        found: list[tuple[Stub, Route | None]] = [
            (stub, None)
            for rank, pin in enumerate(end.pins)
            for stub in self._pin_stub(pin, rank / 2, far)
        ]
        for route in self._at[end] if link.is_stream else ():
            if found and end.vessel and route.link.medium is not link.medium:
                continue
            span = self.own_span(route)
            places = range(2, span.stop - _OWN_LENGTH)
            if not leaving:
                places = range(span.start + _OWN_LENGTH, len(route.cells) - 2)
            for place in places:
                cell = route.cells[place]
                lost = max(place - span.start if leaving else span.stop - place, 0)
                for direction in DIRECTIONS if self.terrain.users(cell) == 1 else ():
                    cells = [step(cell, direction, n) for n in range(3)]
                    if all(map(self._is_open, cells[1:])):
                        cost = 4 + lost * (0.3 if end.vessel else 1.1)
                        cost += _CRAMPED * max(_AMPLE_LENGTH - len(span) + lost, 0)
                        covered = route.berth and route.berth.box.meets(Box.around(cells))
                        found.append((Stub(cells, cost + 3 * _OVER_LABEL * bool(covered)), route))
        if not found:
            unit = end.unit
            others = {pin.cell for each in unit.links for pin in self._pins_at(each, unit)}
            for pin in unit.rim:
                crowded = any(distance(pin.cell, cell) < 2 for cell in others)
                cost = _ODD_PIN * crowded + distance(pin.cell, unit.at) / 2
                found += ((stub, None) for stub in self._pin_stub(pin, cost, far))
        return found

    def _pins_at(self, link: Link, unit: Unit) -> list[Pin]:
        return [pin for end in (link.source, link.target) if end.unit is unit for pin in end.pins]

    def draw(self, link: Link, most_crossings: float) -> Route | None:
        """Find a line for a link and lay it, unless it would cross too many others."""
        starts, ends = self._stubs(link, link.source, True), self._stubs(link, link.target, False)
        patience = _PATIENCE * (1 if math.isfinite(most_crossings) else 8)
        path = self.terrain.cheapest([s for s, _ in starts], [s for s, _ in ends], patience)
        if path is None or sum(map(self.terrain.users, path[1:-1])) > most_crossings:
            return None
        leaves = next(route for stub, route in starts if stub.cells[0] == path[0])
        joins = next(route for stub, route in ends if stub.cells[0] == path[-1])
        route = Route(link, path, leaves, joins)
        self._lay(route)
        if link.is_stream:
            spots = beside_line(
                route.cells, self.own_span(route), route.favourite, usual_size(link)
            )
            route.berth = self.space.best(spots, True)
            if route.berth:
                self._keep(route.berth)
        return route

    def _lay(self, route: Route) -> None:
        self.routes[route.link] = route
        self.terrain.lay(route.cells)
        for end in (route.link.source, route.link.target):
            self._at[end].append(route)
        if route.berth:
            self._keep(route.berth)

    def _lift(self, route: Route) -> None:
        del self.routes[route.link]
        self.terrain.lift(route.cells)
        for end in (route.link.source, route.link.target):
            self._at[end].remove(route)
        if route.berth:
            self.space.kept.remove(route.berth.box)
            self.terrain.charge(route.berth.box, -_OVER_LABEL)

    def _with_branches(self, route: Route) -> list[Route]:
        """A line, and those that would hang loose without it."""
        found = [route]
        for parent in found:
            near = self._at[parent.link.source] + self._at[parent.link.target]
            found += [r for r in near if parent in (r.leaves, r.joins) and r not in found]
        return found

    def _cost(self, routes: list[Route]) -> float:
        """Of these lines as they lie. A crossing of two of them counts once."""
        inner = {cell for route in routes for cell in route.cells[1:-1]}
        inner -= {route.cells[end] for route in routes for end in (0, -1)}
        total: float = CROSSING * sum(self.terrain.users(cell) > 1 for cell in inner)
        total += _OVER_LABEL * sum(
            self.space.kept.count(Box.around(pair))
            for route in routes
            for pair in pairwise(route.corners)
        )
        for route in routes:
            total += len(route.cells) + BEND * len(route.corners)
            if route.link.is_stream:
                total += min(route.berth.cost, _NO_LABEL) if route.berth else _NO_LABEL
                total += _OVER_LABEL * self.space.lines.count(route.berth.box) if route.berth else 0
        return total

    def _redraw(self, first: Route, second: Route) -> None:
        """Draw two lines again in this order, unless straight, and keep them if that is better."""
        loose = (route for route in (first, second) if len(route.corners) > 2)
        old = list(dict.fromkeys(each for route in loose for each in self._with_branches(route)))
        if len(old) > _LARGEST_BUNDLE:
            return
        before = self._cost(old)
        for route in old:
            self._lift(route)
        new = [drawn for each in old if (drawn := self.draw(each.link, CROSSING))]
        if len(new) < len(old) or self._cost(new) >= before:
            for route in new:
                self._lift(route)
            for route in old:
                self._lay(route)

    def _crossings(self) -> list[tuple[Link, Link]]:
        """The pairs of lines that cross, the one that was drawn later first."""
        passing: dict[Cell, Link] = {}
        pairs = []
        for link, route in self.routes.items():
            for cell in route.cells[1:-1]:
                if (earlier := passing.setdefault(cell, link)) is not link and earlier.is_stream:
                    pairs.append((link, earlier))
        return list(dict.fromkeys(pairs))

    def untangle(self, effort: int) -> None:
        """A line often crosses another only because that one was drawn first.

        Stops when its searches have taken `effort` steps.
        """
        limit = self.terrain.steps + effort
        for first, second in self._crossings():
            if self.terrain.steps > limit:
                return
            if set(self.routes[first].cells) & set(self.routes[second].cells):
                self._redraw(self.routes[first], self.routes[second])
