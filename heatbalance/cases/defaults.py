"""Which defaults stand in a case that is not derived, and which give way to its values."""

from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
from networkx.utils import UnionFind

from heatbalance.cases.survey import Survey
from heatbalance.components.base import Component
from heatbalance.components.declarations import Variable
from heatbalance.components.traits import InLine
from heatbalance.solver.diagnosis import conflicts
from heatbalance.solver.structure import Structure
from heatbalance.units import kinds

Pose = Callable[[Collection[int]], Structure]
_STATES = (kinds.PRESSURE, kinds.TEMPERATURE)
_PIPEWORK, _EQUIPMENT, _BYPASS = range(3)


class Settlement(NamedTuple):
    """A default that is in neither set is in a ring of zero losses, and comes to zero."""

    standing: set[int]
    yielded: set[int]
    rings: list[list[int]]
    """Losses that must agree with the rest of their rings: each, and then that rest."""


class _Known(NamedTuple):
    """The slots that a case states, those that are only measured, and defaults that must stand."""

    stated: set[int]
    measured: set[int]
    firm: set[int]
    pose: Pose

    def besides(self, firm: set[int]) -> "_Known":
        return self._replace(firm=self.firm | firm)


class Defaults:
    """A default gives way only where there is no doubt that it is the one to do so.

    Pipework that is given no loss counts as if it were not there, for as long as it can.
    """

    def __init__(self, survey: Survey) -> None:
        self._survey, self._algebra, self._variables = survey, survey.algebra, survey.defaults

    def offered(self, stated: Collection[int], freed: Collection[int]) -> set[int]:
        """The defaults that a case neither frees nor states in other words."""
        slot_of, lines = self._algebra.input_slot, self._survey.flowsheet.lines

        def passes(pipework: Component, is_pressure: bool) -> bool:
            """Whether its losses are known, so that a value behind it tells the one before."""
            variables = (getattr(pipework, name) for name in pipework.declared(Variable))
            own = {slot_of(variable) for variable in variables if variable is not None}
            throttles = is_pressure and own.isdisjoint(stated) and own & self._throttling
            return own.isdisjoint(freed) and not throttles

        return {
            slot
            for slot, variable in self._variables.items()
            if slot not in stated and slot not in freed
            if not any(
                slot_of(other) in stated
                for rival in variable.unless
                for other in lines.equivalents(rival, passes)
            )
            if not any(all(slot_of(v) in stated for v in group) for group in variable.unless_all)
        }

    @cached_property
    def _throttling(self) -> set[int]:
        """The losses of valves that feed another line from a pressure which a default sets.

        Such a valve is there to take up the difference, as the one behind a pump's tap is.
        """
        site, slot_of = self._survey.flowsheet, self._algebra.input_slot
        rivals = {
            slot_of(rival) for variable in self._variables.values() for rival in variable.unless
        }
        valves = {s: site.components.get(self._survey.owner(v)) for s, v in self._variables.items()}
        return {
            slot
            for slot, valve in valves.items()
            if isinstance(valve, InLine) and self._is_valve(slot) and slot in self._losses
            if slot_of(site.lines.end(valve.inlet, upstream=True).p) in rivals
            if site.lines.joins(valve.outlet)
        }

    def settle(
        self, defaults: set[int], stated: set[int], measured: set[int], firm: set[int], pose: Pose
    ) -> Settlement:
        """Which of the `defaults` give way. The `firm` ones cannot."""
        rings = self.repeated(stated - measured)
        known = _Known(stated - {ring[0] for ring in rings}, measured, firm, pose)
        # A supply's pressure or temperature is told by a reading further down its line.
        states = {slot for slot in defaults if self._algebra.kind(slot) in _STATES}
        pipes = set(filter(self._is_pipework, defaults))
        yielded = self._determined(states, known.besides(pipes)) if pipes else set()
        yielded |= self._determined(defaults - yielded, known)

        standing = defaults - yielded
        for closer, others in list(self._rings(known.stated, standing)):
            if closer in standing:
                standing.remove(closer)
                if known.stated.isdisjoint(others):
                    continue  # every loss of the ring is zero
                if self._are_rivals(closer, [slot for slot in others if slot in defaults]):
                    rings.append([closer, *others])
                else:
                    yielded.add(closer)

        yielded |= self._in_excess(standing, known)
        # Where one loss of a ring has given way, the last has nothing to agree with.
        opened = [ring for ring in rings if ring[0] in defaults and not yielded.isdisjoint(ring)]
        yielded |= {ring[0] for ring in opened}
        return Settlement(standing - yielded, yielded, [r for r in rings if r not in opened])

    def _are_rivals(self, closer: int, others: list[int]) -> bool:
        """Whether two losses of a ring could as well give way, so that neither may have to."""
        firmness = [self._firmness(slot) for slot in others]
        return self._firmness(closer) == _EQUIPMENT and _EQUIPMENT in firmness

    def _in_excess(self, standing: set[int], known: _Known) -> set[int]:
        """What gives way if values are still too many: valves first, and pipework last."""
        yielded = set[int]()

        def structure() -> Structure:
            return known.pose((known.stated - known.measured) | known.firm | (standing - yielded))

        bypasses = sorted(
            filter(self._in_bypass, standing & self._losses.keys()), key=self._is_valve
        )
        for slot in [*sorted(standing & self._throttling), *reversed(bypasses)]:
            yielded |= {slot} & structure().in_surplus
        pipework = set(filter(self._is_pipework, standing - yielded))
        if (pipework or bypasses) and structure().surplus.rows:
            equipment = standing - yielded - pipework - set(bypasses)
            yielded |= self._determined(equipment, known.besides(pipework))
            rest = standing - yielded
            yielded |= set(self._one_of_each_line(structure(), pipework, known.stated, rest))
        return yielded

    def repeated(self, stated: Collection[int]) -> list[list[int]]:
        """Each given loss that the rest of a ring settles, followed by that rest."""
        members = self._algebra.members

        def part(slot: int) -> str:
            return members[slot][0].name.rpartition(".")[0]

        found = ([closer, *others] for closer, others in self._rings(stated, ()))
        return [ring for ring in found if len(set(map(part, ring))) > 1]

    def _is_pipework(self, slot: int) -> bool:
        owner = self._survey.owner(self._variables[slot])
        return self._survey.is_pipework(owner) and not self._in_bypass(slot)

    def _in_bypass(self, slot: int) -> bool:
        name = self._survey.members(slot)[0].name.partition(".")[0]
        return name in self._survey.in_bypass or name in self._survey.flowsheet.flows

    def _determined(self, defaults: set[int], known: _Known) -> set[int]:
        """The defaults whose variables the stated values determine without any doubt."""
        groups: dict[tuple[kinds.Kind, ...], set[int]] = {}
        for slot in defaults:
            groups.setdefault(self._variables[slot].yields_to, set()).add(slot)
        stated, measured, firm, pose = known
        yielded, firm, members = set[int](), set(firm), self._algebra.members
        # The choosiest are settled first; those that stand then count as known for the rest.
        for allowed in sorted(groups, key=lambda kinds: (not kinds, len(kinds), repr(kinds))):
            # A default that yields to anything must not swallow a reconciliation's redundancy.
            heeded = stated - measured
            if allowed:
                heeded = {s for s in stated if any(v.kind in allowed for v in members[s])}
            undetermined = set(pose(heeded | firm).open.slots) if heeded else groups[allowed]
            yielded |= groups[allowed] - undetermined
            firm |= groups[allowed] & undetermined
        return yielded

    @cached_property
    def _losses(self) -> dict[int, tuple[int, int]]:
        """Each share or difference that stands in an equation with just two pressures."""
        kind_of, found = self._algebra.kind, {}
        for slots in (slots for slots in self._algebra.contents if len(slots) == 3):
            ends = [slot for slot in slots if kind_of(slot) == kinds.PRESSURE]
            if len(ends) == 2:
                (loss,) = (slot for slot in slots if slot not in ends)
                if kind_of(loss) in (kinds.FRACTION, kinds.PRESSURE_DIFFERENCE):
                    found[loss] = (ends[0], ends[1])
        return found

    def _rings(
        self, stated: Collection[int], defaults: Collection[int]
    ) -> Iterator[tuple[int, list[int]]]:
        """The last loss of each ring, with the others. A bypass is last, and given values first."""
        losses = [slot for slot in self._losses if slot in stated or slot in defaults]
        losses.sort(key=lambda s: () if s in stated else (self._firmness(s), self._is_valve(s)))
        level, tree = UnionFind(), nx.Graph()
        for slot in losses:
            one, other = self._losses[slot]
            if level[one] != level[other]:
                level.union(one, other)
                tree.add_edge(one, other, slot=slot)
                continue
            path = nx.shortest_path(tree, one, other) if one != other else []
            yield slot, [tree[a][b]["slot"] for a, b in pairwise(path)]

    def _firmness(self, slot: int) -> int:
        """Of the defaults in a ring, the last in this order gives way."""
        return (
            _BYPASS
            if self._in_bypass(slot)
            else _PIPEWORK
            if self._is_pipework(slot)
            else _EQUIPMENT
        )

    def _is_valve(self, slot: int) -> bool:
        """Whether any loss is usual for it."""
        return slot in self._variables and self._variables[slot].usual >= 1

    def _one_of_each_line(
        self, structure: Structure, pipework: set[int], stated: set[int], standing: set[int]
    ) -> Iterator[int]:
        """Where pipes in a row must share a loss, it makes no difference which one has it."""
        kind_of, flows = self._algebra.kind, self._survey.flowsheet.components
        for conflict in conflicts(structure):
            given = [kind_of(slot) for slot in conflict.slots if slot in stated]
            kind = kinds.FRACTION if set(given) == {kinds.PRESSURE} else kinds.ENTHALPY
            rivals = [s for s in conflict.slots if s in pipework and kind_of(s) == kind]
            others = standing.intersection(conflict.slots) - pipework
            if kind == kinds.ENTHALPY and any(kind in self._variables[s].yields_to for s in others):
                continue  # a spray, say, could as well give way
            owners = [flows[self._survey.owner(self._variables[slot])] for slot in rivals]
            lines = {self._algebra.slot(owner.inlet.m) for owner in owners}  # type: ignore[attr-defined]
            if len(lines) == 1 and all(k in self._variables[rivals[0]].yields_to for k in given):
                along = self._survey.flowsheet.lines
                depth = [len(list(along.passage(owner, upstream=True))) for owner in owners]
                yield max(zip(map(self._is_valve, rivals), depth, rivals, strict=True))[2]
