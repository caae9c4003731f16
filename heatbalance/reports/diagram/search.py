"""The cheapest right-angled path across the grid, by A* search."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from heatbalance.reports.diagram.geometry import DIRECTIONS, Area, Box, Cell, heading

# Costs, where one step costs 1.
BEND = 9
CROSSING = 30
_ALONGSIDE = 1.5
# Overrating what is left to go makes the search much quicker, and the path hardly longer.
_HASTE = 1.1

_ACROSS, _DOWN = 1, 2
_AXIS = {direction: _ACROSS if direction[0] else _DOWN for direction in DIRECTIONS}
_ONWARD = {d: [(e, BEND * (e != d)) for e in DIRECTIONS if e != (-d[0], -d[1])] for d in DIRECTIONS}


class Stub(NamedTuple):
    """A straight end that a path may have, from the symbol or line outwards."""

    cells: Sequence[Cell]
    cost: float

    @property
    def direction(self) -> Cell:
        return heading(self.cells[0], self.cells[1])


def _axes(cells: Sequence[Cell]) -> Iterator[tuple[Cell, int]]:
    """Each cell of a path with the axes that it takes. Corners and ends take both."""
    steps = [_AXIS[heading(*pair)] for pair in pairwise(cells)]
    both = _ACROSS | _DOWN
    for cell, before, after in zip(cells, [both, *steps], [*steps, both], strict=True):
        yield cell, before | after


class Terrain:
    """What a path must go round, may cross, and had better avoid."""

    def __init__(self) -> None:
        self.walls: set[Cell] = set()
        self.lines = Area()
        self.steps = 0
        """How many all its searches have taken."""
        self._users: defaultdict[Cell, list[int]] = defaultdict(list)
        self._taken: dict[Cell, int] = {}
        self._tolls: dict[int, defaultdict[Cell, float]] = {
            axis: defaultdict(float) for axis in (_ACROSS, _DOWN)
        }

    def charge(self, box: Box, toll: float) -> None:
        for tolls in self._tolls.values():
            for cell in box.cells():
                tolls[cell] += toll

    def users(self, cell: Cell) -> int:
        """How many paths touch a cell."""
        return len(self._users.get(cell, ()))

    def lay(self, cells: Sequence[Cell]) -> None:
        for cell, axes in _axes(cells):
            self._users[cell].append(axes)
            self._taken[cell] = self._taken.get(cell, 0) | axes
            self.lines.add(Box(*cell, *cell))
            self._shoulder(cell, axes, _ALONGSIDE)

    def lift(self, cells: Sequence[Cell]) -> None:
        for cell, axes in _axes(cells):
            self._users[cell].remove(axes)
            self._taken[cell] = 0
            for left in self._users[cell]:
                self._taken[cell] |= left
            if not self._users[cell]:
                self.lines.remove(Box(*cell, *cell))
            self._shoulder(cell, axes, -_ALONGSIDE)

    def _shoulder(self, cell: Cell, axes: int, toll: float) -> None:
        for dx, dy in DIRECTIONS:
            axis = _DOWN if dx else _ACROSS
            if axes & axis:
                self._tolls[axis][cell[0] + dx, cell[1] + dy] += toll

    def cheapest(self, starts: list[Stub], ends: list[Stub], patience: int) -> list[Cell] | None:
        """From any of `starts` to any of `ends`; None if `patience` steps do not find it."""
        if not starts or not ends:
            return None
        goals: defaultdict[Cell, list[Stub]] = defaultdict(list)
        for stub in ends:
            goals[stub.cells[-1]].append(stub)
        left, top, right, bottom = Box.around(goals)
        walls, taken, tolls = self.walls, self._taken, self._tolls

        def to_go(x: int, y: int, dx: int, dy: int) -> float:
            across = left - x if x < left else right - x if x > right else 0
            down = top - y if y < top else bottom - y if y > bottom else 0
            bends = (across != 0 and across * dx <= 0) + (down != 0 and down * dy <= 0)
            return _HASTE * (abs(across) + abs(down)) + BEND * bends

        State = tuple[Cell, Cell]
        queue: list[tuple[float, float, State]] = []
        best: dict[State, float] = {}
        came: dict[State, State | Stub] = {}
        for stub in starts:
            state = stub.cells[-1], stub.direction
            if stub.cost < best.get(state, math.inf):
                best[state], came[state] = stub.cost, stub
                heapq.heappush(queue, (stub.cost + to_go(*state[0], *state[1]), stub.cost, state))
        found: tuple[State, Stub] | None = None
        least, last = math.inf, self.steps + patience
        while queue and queue[0][0] < least and self.steps < last:
            _, cost, state = heapq.heappop(queue)
            if cost > best[state]:
                continue
            best[state] = -math.inf
            self.steps += 1
            (x, y), facing = state
            for stub in goals.get((x, y), ()):
                dx, dy = stub.direction
                total = cost + stub.cost + BEND * (facing != (-dx, -dy))
                if facing != (dx, dy) and total < least:
                    least, found = total, (state, stub)
            for direction, bend in _ONWARD[facing]:
                cell, axis = (x + direction[0], y + direction[1]), _AXIS[direction]
                if cell in walls or (axes := taken.get(cell, 0)) & axis:
                    continue
                total = cost + 1 + bend + tolls[axis].get(cell, 0) + (CROSSING if axes else 0)
                if total < best.get(onward := (cell, direction), math.inf):
                    best[onward], came[onward] = total, state
                    heapq.heappush(queue, (total + to_go(*cell, *direction), total, onward))
        if found is None:
            return None
        cells, link = list(found[1].cells[:-1]), found[0]
        while not isinstance(before := came[link], Stub):
            cells.append(link[0])
            link = before
        cells += reversed(before.cells)
        return cells[::-1] if len(set(cells)) == len(cells) else None
