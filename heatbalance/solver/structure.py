"""Which equations determine which unknowns, from the pattern of the Jacobian alone."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

import numpy as np

from heatbalance.solver.algebra import Algebra
from heatbalance.solver.kernel import Indices
from heatbalance.solver.system import Check


@dataclass(frozen=True, eq=False)
class Block:
    """Equations that must be solved together for their unknowns."""

    rows: list[int]
    slots: list[int]


def joined(blocks: Iterable[Block]) -> Block:
    """Several blocks as one."""
    chosen = list(blocks)
    return Block([r for b in chosen for r in b.rows], [s for b in chosen for s in b.slots])


def _assign(slot: int, rows: Mapping[int, list[int]], finds: dict[int, int]) -> bool:
    """Give a slot a row of its own, moving others to different rows if that makes room."""
    taker, reached, holds = dict[int, int](), [slot], dict[int, int]()
    for wanting in reached:
        for row in (row for row in rows.get(wanting, ()) if row not in taker):
            taker[row] = wanting
            if row not in finds:
                freed: int | None = row
                while freed is not None:
                    finds[freed] = taker[freed]
                    freed = holds.get(taker[freed])
                return True
            holds[finds[row]] = row
            reached.append(finds[row])
    return False


class Structure:
    """The Dulmage-Mendelsohn decomposition of a system with some slots fixed.

    `surplus` has more equations than unknowns, and `open` has fewer. The square `blocks` between
    them stand in an order in which each needs only those before it.
    """

    def __init__(self, algebra: Algebra, fixed: Collection[int], dropped: Collection[int]) -> None:
        self.algebra, self.fixed = algebra, frozenset(fixed)
        self.contents = algebra.contents
        aside = {*dropped, *(row for row, slot in algebra.stand_aside if slot in self.fixed)}
        self.rows = [row for row in range(len(algebra.equations)) if row not in aside]
        unknown = [slot for slot in range(algebra.size) if slot not in self.fixed]
        pattern, _ = algebra.evaluator.pattern.sub(self.rows, unknown)
        _, row_order, slot_order, row_ends, slot_ends, *_ = pattern.btf()
        parts = [
            Block([self.rows[i] for i in row_order[a:b]], [unknown[i] for i in slot_order[c:d]])
            for (a, b), (c, d) in zip(pairwise(row_ends), pairwise(slot_ends), strict=True)
        ]
        self.surplus = joined(part for part in parts if len(part.rows) > len(part.slots))
        self.open = joined(part for part in parts if len(part.rows) < len(part.slots))
        self.blocks = [part for part in parts if len(part.rows) == len(part.slots)]

    @property
    def is_square(self) -> bool:
        return not self.surplus.rows and not self.open.slots

    @property
    def in_surplus(self) -> set[int]:
        """The fixed slots of which some determine others."""
        return {s for row in self.surplus.rows for s in self.contents[row] if s in self.fixed}

    def without(self, slots: Iterable[int]) -> "Structure":
        """The same equations, with these slots no longer fixed."""
        dropped = set(range(len(self.algebra.equations))).difference(self.rows)
        return Structure(self.algebra, self.fixed.difference(slots), dropped)

    def to_release(self, candidates: Iterable[int]) -> list[int]:
        """Those of these fixed slots, taken in turn, that a spare equation could then find."""
        rows: defaultdict[int, list[int]] = defaultdict(list)
        for row in self.surplus.rows:
            for slot in self.contents[row]:
                rows[slot].append(row)
        finds: dict[int, int] = {}
        for slot in self.surplus.slots:
            _assign(slot, rows, finds)
        spare = len(self.surplus.rows) - len(self.surplus.slots)
        return list(islice((slot for slot in candidates if _assign(slot, rows, finds)), spare))

    @cached_property
    def block_of(self) -> dict[int, Block]:
        """The block that finds each unknown."""
        return {slot: block for block in self.blocks for slot in block.slots}

    @cached_property
    def needs(self) -> dict[Block, set[Block]]:
        """The blocks whose results each block uses."""
        found = self.block_of
        return {
            block: {found[s] for r in block.rows for s in self.contents[r] if s in found} - {block}
            for block in self.blocks
        }

    def leading_to(self, slots: Iterable[int]) -> list[Block]:
        """The blocks, in order, without which these slots cannot be found."""
        wanted = {self.block_of[slot] for slot in slots if slot in self.block_of}
        for block in reversed(self.blocks):
            if block in wanted:
                wanted |= self.needs[block]
        return [block for block in self.blocks if block in wanted]

    def following(self, slots: Iterable[int]) -> Block:
        """All the blocks that depend on these slots, as one."""
        reached, blocks = set(slots), []
        for block in self.blocks:
            if any(not reached.isdisjoint(self.contents[row]) for row in block.rows):
                reached.update(block.slots)
                blocks.append(block)
        return joined(blocks)

    def levels(self, blocks: Iterable[Block]) -> list[list[Block]]:
        """Blocks in rounds, so that none needs another of its own round."""
        depth: dict[Block, int] = {}
        rounds: list[list[Block]] = []
        for block in blocks:
            depth[block] = 1 + max((depth.get(b, -1) for b in self.needs[block]), default=-1)
            if depth[block] == len(rounds):
                rounds.append([])
            rounds[depth[block]].append(block)
        return rounds

    def checks_reading(self, slots: Collection[int]) -> set[Check]:
        """The checks that read any of these slots."""
        pairs = zip(*(a.tolist() for a in self.algebra.evaluator.check_slots), strict=True)
        return {self.algebra.system.checks[row] for row, slot in pairs if slot in slots}

    def check_slots(self, checks: Indices) -> Indices:
        """The slots that these checks read."""
        rows, slots = self.algebra.evaluator.check_slots
        return np.unique(slots[np.isin(rows, checks)])
