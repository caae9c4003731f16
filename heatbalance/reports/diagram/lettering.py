"""Gives captions, letters and labels their final places, none of them on anything else."""

from collections import defaultdict
from collections.abc import Iterator
from copy import deepcopy
from itertools import count, product
from typing import NamedTuple

from heatbalance.reports.diagram.geometry import DIRECTIONS, Box, Cell, distance
from heatbalance.reports.diagram.layout import Layout
from heatbalance.reports.diagram.routing import Route
from heatbalance.reports.diagram.scheme import Link, Terminal, Unit
from heatbalance.reports.diagram.spots import Spot, beside_line, beside_unit, off, slides
from heatbalance.reports.diagram.svg import text_width
from heatbalance.reports.diagram.texts import (
    LINE_HEIGHT,
    Caption,
    Values,
    grid_size,
    label_size,
    outside,
)

_ALPHABET = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_LETTERS_IN_A_LINE = 4


class Tag(NamedTuple):
    """The letters of streams that are listed in the table."""

    links: list[Link]
    lines: list[str]
    spot: Spot
    leaving: bool | None
    """Whether they leave the anchor or arrive at it; None if the tag only names a line."""
    unit: Unit | None
    """What the anchor is on, unless it is on a line."""


def tag_size(lines: list[str]) -> tuple[float, float]:
    """In pixels."""
    width = max(text_width(line, bold=True) for line in lines)
    return max(width + 9, 17), LINE_HEIGHT * len(lines) + 6


def _alphabet() -> Iterator[str]:
    return ("".join(letters) for n in count(1) for letters in product(_ALPHABET, repeat=n))


class Lettering:
    """A stream with no line, or no room for its label, gets a letter and a row of the table."""

    def __init__(self, layout: Layout, values: Values) -> None:
        self._router, self._values = layout.router, values
        self._space = deepcopy(layout.router.space)
        routes, self._alphabet = layout.router.routes, _alphabet()
        self._spans = {link: layout.router.own_span(route) for link, route in routes.items()}
        self.letters = {link: next(self._alphabet) for link in layout.links if link not in routes}
        self.captions: dict[Unit, tuple[Caption, Spot]] = {}
        self.labels: dict[Link, Spot] = {}
        self.tags: list[Tag] = []
        for unit in layout.units:
            self._caption(unit)
        ends: defaultdict[tuple[Unit, str, bool], list[Link]] = defaultdict(list)
        for link in self.letters:
            for end, leaving in ((link.source, True), (link.target, False)):
                ends[end.unit, end.port.rstrip("0123456789"), leaving].append(link)
        for (_, _, leaving), links in ends.items():
            self._tag(links, leaving)
        streams = [route for link, route in routes.items() if link.is_stream]
        for route in sorted(streams, key=lambda route: len(self._spans[route.link])):
            if route.berth:
                self._space.kept.remove(route.berth.box)
            self._label(route)
        # Room that was kept for others may have stayed empty.
        for link, spot in list(self.labels.items()):
            if spot.leader:
                self._space.solid.remove(spot.box)
                self._space.solid.remove(spot.leader)
                self._label(routes[link])

    @property
    def boxes(self) -> list[Box]:
        spots = [*self.labels.values(), *(spot for _, spot in self.captions.values())]
        return [spot.box for spot in spots + [tag.spot for tag in self.tags]]

    def _take(self, spot: Spot) -> Spot:
        self._space.solid.add(spot.box)
        if spot.leader:
            self._space.solid.add(spot.leader)
        return spot

    def _caption(self, unit: Unit) -> None:
        if kept := self._router.captions.get(unit):
            self._space.kept.remove(kept.box)
        if caption := outside(unit, self._values.of_unit(unit)):
            rings = (beside_unit(unit.body, caption.size, (n, n + 1)) for n in count(1, 2))
            spot = next(filter(None, map(self._space.best, rings)))
            self.captions[unit] = caption, self._take(spot)

    def _anchors(
        self, end: Terminal, leaving: bool
    ) -> Iterator[tuple[float, Cell, Cell, Route | None]]:
        """Where a tag's arrow may touch: on the port's own line, or else on the symbol."""
        for link in end.unit.links if not end.vessel else ():
            route = self._router.routes.get(link)
            if route and link.is_stream and end == (link.source if leaving else link.target):
                span, last = self._spans[link], len(route.cells) - 1
                places = range(1, span.stop - 2) if leaving else range(last - 2, span.start + 1, -1)
                for rank, place in enumerate(places[:8]):
                    if self._router.terrain.users(route.cells[place]) == 1:
                        cost = 0.7 * abs(rank - leaving)
                        yield from ((cost, route.cells[place], d, route) for d in DIRECTIONS)
        usual = [pin.cell for pin in end.pins] or [end.unit.at]
        for pin in end.unit.rim:
            if not self._router.terrain.users(pin.cell):
                cost = 2 + 0.5 * min(distance(pin.cell, cell) for cell in usual)
                yield cost, pin.cell, pin.facing, None

    def _tag(self, links: list[Link], leaving: bool) -> None:
        letters = [self.letters[link] for link in links]
        each = max(_LETTERS_IN_A_LINE, round(len(letters) ** 0.5))
        lines = [" ".join(letters[n : n + each]) for n in range(0, len(letters), each)]
        size = grid_size(*tag_size(lines))
        end = links[0].source if leaving else links[0].target
        anchors = list(self._anchors(end, leaving))
        spots = [
            Spot(cost + reach + abs(slide) / 2, off(at, side, reach, size, slide), at, side, reach)
            for cost, at, side, _ in anchors
            for reach in (2, 3, 5, 8)
            for slide in slides(side, size)
        ]
        # Its row of the table names both ends, so a tag that has no room can be left out.
        if spot := self._space.best(sorted(spots)):
            route = next(route for _, at, _, route in anchors if at == spot.anchor)
            if route and spot.anchor:
                span, place = self._spans[route.link], route.cells.index(spot.anchor)
                self._spans[route.link] = (
                    range(max(span.start, place + 1), span.stop)
                    if leaving
                    else range(span.start, min(span.stop, place))
                )
            self.tags.append(
                Tag(links, lines, self._take(spot), leaving, None if route else end.unit)
            )

    def _label(self, route: Route) -> None:
        link, space = route.link, self._space

        def best(size: tuple[float, float]) -> Spot | None:
            span = self._spans[link]
            return space.best(beside_line(route.cells, span, route.favourite, grid_size(*size)))

        if spot := best(label_size(link, self._values.of_stream(link))):
            self.labels[link] = self._take(spot)
            return
        letter = self.letters[link] = next(self._alphabet)
        if spot := best(tag_size([letter])):
            self.tags.append(Tag([link], [letter], self._take(spot), None, None))
