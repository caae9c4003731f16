"""A sparse LU factorisation as straight-line code, in the pivot order of one solved point."""

import heapq
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from heatbalance.solver.lanes.assembler import Assembler, Unsupported
from heatbalance.solver.lanes.machine import Op
from heatbalance.solver.structure import Block

_THRESHOLD = 0.1
"""A pivot is at least this share of the largest entry in its row."""
Entry = tuple[int, int]


class _Pivot(NamedTuple):
    row: int
    slot: int
    below: list[int]
    """The later rows of its block that contain its slot."""
    beside: list[int]
    """The later slots of its block in its row."""


class Elimination:
    """Blocks are factorised apart, and solved in order."""

    def __init__(
        self, blocks: Sequence[Block], scaled: Mapping[Entry, float], registers: Mapping[Entry, int]
    ) -> None:
        """Both map a row and a slot: to its scaled slope at the solved point, and its register."""
        self._registers, self._blocks = dict(registers), blocks
        self._rows: defaultdict[int, dict[int, float]] = defaultdict(dict)
        for (row, slot), value in scaled.items():
            self._rows[row][slot] = value
        self.sizes: dict[Entry, float] = {}
        """Each pivot's scaled value at that point."""
        self._pivots = [self._order(block) for block in blocks]

    def _order(self, block: Block) -> list[_Pivot]:
        """Markowitz's rule: the shortest row, and in it the large entry of the shortest column."""
        own = set(block.slots)
        rows = {r: {s: v for s, v in self._rows[r].items() if s in own} for r in block.rows}
        columns: defaultdict[int, set[int]] = defaultdict(set)
        for row, entries in rows.items():
            for slot in entries:
                columns[slot].add(row)
        waiting, pivots = sorted((len(entries), row) for row, entries in rows.items()), []
        while waiting:
            length, row = heapq.heappop(waiting)
            if row not in rows or length != len(rows[row]):
                continue
            entries = rows.pop(row)
            if not (least := _THRESHOLD * max(map(abs, entries.values()), default=0)) > 1e-14:
                raise Unsupported("a singular block")
            large = (slot for slot, value in entries.items() if abs(value) >= least)
            slot = min(large, key=lambda slot: (len(columns[slot]), -abs(entries[slot])))
            for other in entries:
                columns[other].discard(row)
            self.sizes[row, slot] = size = entries.pop(slot)
            pivots.append(_Pivot(row, slot, sorted(columns[slot]), list(entries)))
            for below in pivots[-1].below:
                factor = rows[below].pop(slot) / size
                for other, value in entries.items():
                    rows[below][other] = rows[below].get(other, 0.0) - factor * value
                    columns[other].add(below)
                heapq.heappush(waiting, (len(rows[below]), below))
        return pivots

    def factorise(self, program: Assembler) -> dict[Entry, int]:
        """In place. Returns the register of each pivot, which then holds its reciprocal."""
        at, filled = self._registers, set[Entry]()
        for row, slot, below, beside in (pivot for block in self._pivots for pivot in block):
            program.emit(Op.NUMBER_OVER, at[row, slot], at[row, slot], number=1.0)
            for lower in below:
                program.emit(Op.MUL, at[lower, slot], at[lower, slot], at[row, slot])
                for other in beside:
                    if other not in self._rows[lower] and (lower, other) not in filled:
                        filled.add((lower, other))
                        at[lower, other] = at.get((lower, other)) or program.registers(1)[0]
                        program.emit(Op.NUMBER, at[lower, other])
                    entry = at[lower, other]
                    program.emit(Op.SUB_PRODUCT, entry, at[lower, slot], at[row, other], entry)
        return {entry: at[entry] for entry in self.sizes}

    def solve(self, program: Assembler, right: Mapping[int, int], found: Mapping[int, int]) -> None:
        """Solve into the registers `found`, by slot. It overwrites those of `right`, by row."""
        at = self._registers

        def subtract(row: int, slot: int, value: int) -> None:
            program.emit(Op.SUB_PRODUCT, right[row], at[row, slot], value, right[row])

        for block, pivots in zip(self._blocks, self._pivots, strict=True):
            own = set(block.slots)
            for row in block.rows:
                for slot in sorted(self._rows[row].keys() - own):
                    subtract(row, slot, found[slot])
            for pivot in pivots:
                for row in pivot.below:
                    subtract(row, pivot.slot, right[pivot.row])
            for pivot in reversed(pivots):
                for slot in pivot.beside:
                    subtract(pivot.row, slot, found[slot])
                program.emit(Op.MUL, found[pivot.slot], right[pivot.row], at[pivot.row, pivot.slot])
