"""The part of a system that stands aside in an outage.

Stopped equipment keeps its slots, but they are fixed. Its flows and powers are zero, which takes it
out of every sum. Its other slots have no value. They hold placeholder numbers, which are only ever
multiplied by a flow of zero.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import TypeAlias

import casadi as ca

from heatbalance.components.declarations import Inlet
from heatbalance.errors import listing
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.flowsheets.outage import Outage
from heatbalance.flowsheets.surfaces import surfaces_of
from heatbalance.flowsheets.topology import End
from heatbalance.solver.system import Check, Equation, Expr, Var

_ADDS_UP = ("kg/s", "W")
_RESTING = {"Pa": 1e5, "K": 373.0, "J/kg": 2.68e6}
"""A valid state of steam, as the placeholder for a heater that has lost its steam."""
_ABOVE_ANY = 1e8
"""Pa. Leak-offs join at the lowest of their pressures, which must not be that of a stopped one."""
_LAPSES = "does not apply, because it refers to equipment that has stopped"
_COUNTS_ZERO = "counts the flows and powers of stopped equipment as zero"

Stated: TypeAlias = Var | Equation | Check


def _label(item: Stated) -> str:
    return item.message if isinstance(item, Check) else item.name


class Idle:
    """The slots, rows and checks of what has stopped."""

    def __init__(self, flowsheet: Flowsheet, names: Iterable[str] = ()) -> None:
        self._flowsheet, self._algebra = flowsheet, flowsheet.algebra
        self.outage = outage = Outage(flowsheet, names)
        self.stopped = set(outage.stopped)
        """The outage's stopped components, and any control that served only those."""
        self.zero: set[int] = set()
        self.blank: set[int] = set()
        """The slots that have no value. Some of them are among the `zero` ones."""
        self.rows: set[int] = set()
        self.checks: set[Check] = set()
        self._fates: dict[int, str] = {}
        """For each other row that uses stopped equipment, the words that say what happens to it."""
        if self.stopped or outage.still:
            self._stop_equipment()
            dropped = self._drop_what_reads_it()
            self._stop_controls(dropped)
            self._fates = {row: _COUNTS_ZERO for s in self.zero for row in self._rows_with[s]}
            self._fates |= dict.fromkeys(dropped, _LAPSES)
            self.checks = set(self._silenced())

    @cached_property
    def slots(self) -> frozenset[int]:
        return frozenset(self.zero | self.blank)

    @cached_property
    def passing(self) -> frozenset[int]:
        """The slots of the main flows through bypassed equipment."""
        flows, at = self._flowsheet.flows, self._flowsheet.topology.at
        streams = (s for name in self.outage.bypassed for s in at.get(End(name, "inlet"), ()))
        return frozenset(self._algebra.slot(flows[stream.name].m) for stream in streams)

    @cached_property
    def surfaces(self) -> dict[str, list[int]]:
        """The slots of each exchanger's UAs. They come to nothing if it stands without a flow."""
        return surfaces_of(self._flowsheet)

    @cached_property
    def _shut_junctions(self) -> set[str]:
        """The ports where streams would mix, if any of them flowed."""
        topology = self._flowsheet.topology
        shut = (end for end, _ in topology.ends(Inlet) if self.outage.is_shut(end))
        return {str(end) for end in shut if len(topology.at[end]) > 1}

    def named_after(self, name: str) -> str:
        """The component that a name starts with, or that its stream leaves; else nothing."""
        first = name.partition(":")[0].partition(".")[0]
        if stream := self._flowsheet.topology.streams.get(first):
            return stream.source.component
        return first if first in self._flowsheet.components else ""

    def _owner(self, item: Stated) -> str:
        return self._flowsheet.stated_by.get(item) or self.named_after(_label(item))

    def _has_stopped(self, item: Stated) -> bool:
        if item in self._flowsheet.stated_by:
            return self._owner(item) in self.stopped
        port = ".".join(_label(item).partition(":")[0].split(".")[:2])
        return self._owner(item) in self.stopped or port in self._shut_junctions

    def covers(self, name: str) -> bool:
        """Whether a stream, a part or a variable is out of service, in whichever way."""
        if name.partition(".")[0] in self.stopped or name.partition(".")[0] in self.outage.still:
            return True
        return any(f"{name}.".startswith(f"{part}.") for part in self.outage.bypassed)

    def blanks(self, name: str, slot: int) -> bool:
        """Whether the outage leaves a variable, under this name, without a value."""
        return slot in self.blank or name in self.hidden

    def _stop_equipment(self) -> None:
        algebra, flows = self._algebra, self._flowsheet.flows
        for slot, group in enumerate(algebra.members):
            # A result may be just another name for it, as plant.power is for the only generator's.
            owned = [variable for variable in group if self._owner(variable)]
            if owned and all(map(self._has_stopped, owned)):
                if adds_up := group[0].kind.unit in _ADDS_UP:
                    self.zero.add(slot)
                if not adds_up or len(owned) == len(group):
                    self.blank.add(slot)
        for name in self.outage.still:
            slot, asked = algebra.slot(flows[name].m), algebra.input_slot(flows[name].m)
            self.blank.discard(slot)
            self.zero.discard(slot)
            self.zero.add(slot if asked in self.blank else asked)
        for name in self.stopped:
            component = self._flowsheet.components[name]
            powers = (component.plant_power(), getattr(component, "power", None))
            shown = map(algebra.slot, filter(None, map(algebra.system.find, powers)))
            self.blank -= self.zero.intersection(shown)
        ties = {self._flowsheet.wiring.ties.get(name) for name in self.outage.still}
        self.rows = {
            row
            for row, equation in enumerate(algebra.equations)
            if equation in ties or self._has_stopped(equation)
        }

    @cached_property
    def _rows_with(self) -> defaultdict[int, set[int]]:
        found = defaultdict(set)
        for row, slots in enumerate(self._algebra.contents):
            for slot in slots:
                found[slot].add(row)
        return found

    def _drop_what_reads_it(self) -> set[int]:
        """Drop the results, equations and controls that need a blank slot. Return their rows."""
        waiting, dropped = self.zero | self.blank, set[int]()
        while waiting:
            for row in sorted(self._rows_with[waiting.pop()] - self.rows):
                if self._stands_aside(self._algebra.equations[row]):
                    dropped.add(row)
                    self.rows.add(row)
                    waiting |= (lost := set(self._found_only_by(row)) - self.blank)
                    self.blank |= lost
        return dropped

    def _found_only_by(self, row: int) -> Iterator[int]:
        """A row's result; or its variables of no component, if only results use them now."""
        algebra = self._algebra
        if self._is_result(row):
            yield algebra.slot(algebra.equations[row].left)
            return
        for slot in algebra.contents[row]:
            others = self._rows_with[slot] - self.rows
            readers = (r for r in others if self._is_result(r))
            reading = {r for r in readers if algebra.slot(algebra.equations[r].left) != slot}
            if others == reading and not any(map(self._owner, algebra.members[slot])):
                yield slot

    def _is_result(self, row: int) -> bool:
        equation = self._algebra.equations[row]
        defines = self._algebra.system.find(equation.left)
        return bool(defines) and not equation.optional and not self._owner(equation)

    def _stop_controls(self, dropped: set[int]) -> None:
        """With no equation left, a component without streams stops and a variable is blank."""
        equations, graph = self._algebra.equations, self._flowsheet.topology.graph
        at_work = {self._owner(e) for row, e in enumerate(equations) if row not in self.rows}
        ended = {self._owner(equations[row]) for row in dropped} - at_work - {""}
        self.stopped |= {name for name in ended if not graph.degree(name)}
        for slot, group in enumerate(self._algebra.members):
            rows = self._rows_with[slot]
            is_unused = not dropped.isdisjoint(rows) or all(map(self._has_stopped, group))
            if is_unused and rows <= self.rows and slot not in self.zero:
                self.blank.add(slot)

    def _stands_aside(self, equation: Equation) -> bool:
        sides = [self._variables(side) for side in (equation.left, equation.right)]
        slots = [set(map(self._algebra.slot, side)) for side in sides]
        # A rule for sharing the load would otherwise force the running engine to zero too.
        if equation.optional and any(side and side <= self.zero for side in slots):
            return True
        zeros = [v.symbol for v in {*sides[0], *sides[1]} if self._algebra.slot(v) in self.zero]
        rest = ca.SX(equation.left - equation.right)
        rest = ca.substitute(rest, ca.vertcat(*zeros), ca.SX.zeros(len(zeros))) if zeros else rest
        missing = set(map(self._algebra.slot, self._variables(rest))) & self.blank - self.zero
        return bool(missing) and not missing <= self._entering(self._owner(equation))

    def _entering(self, component: str) -> set[int]:
        """The slots of all that flows into a component, which its equations may go on reading."""
        flowsheet = self._flowsheet
        if not component:
            return set()
        edges = flowsheet.topology.graph.in_edges(component, keys=True)
        flows = [flowsheet.flows[stream] for *_, stream in edges]
        flows += (
            flow for flow in flowsheet.lines.flows if flow.scope.prefix in self._shut_junctions
        )
        symbols = (s for flow in flows for s in (*flow.variables.values(), flow.state.coordinate))
        return {self._algebra.slot(v) for symbol in symbols for v in self._variables(symbol)}

    @cached_property
    def _kernel_inputs(self) -> dict[int, Expr]:
        calls = self._algebra.system.calls
        return {s.element_hash(): c.inputs for c in calls for s in ca.vertsplit(c.outputs)}

    def _variables(self, expression: Expr) -> list[Var]:
        """Those in an expression, and those behind the properties in it."""
        found = []
        for symbol in ca.symvar(ca.SX(expression)):
            variable = self._algebra.system.find(symbol)
            inputs = None if variable else self._kernel_inputs[symbol.element_hash()]
            found += [variable] if variable else self._variables(inputs)
        return found

    def _silenced(self) -> Iterator[Check]:
        """The checks of what has stopped, and all but the plant's own that read it."""
        checks, slot_of = self._algebra.system.checks, self._algebra.slot
        flows = {slot_of(self._flowsheet.flows[name].m) for name in self.outage.still}
        silent = self.blank | (self.zero - flows)
        yield from filter(self._has_stopped, checks)
        for number, slot in zip(*self._algebra.evaluator.check_slots, strict=True):
            name = checks[number].message
            is_users = not self._owner(checks[number]) and slot in flows
            if (slot in silent or is_users) and not name.startswith("plant: "):
                yield checks[number]

    def notes(self, equations: Mapping[str, str]) -> Iterator[str]:
        """What followed from the outage. `equations` are a case's own, each with its case."""
        if followers := self.outage.followers:
            yield f"Because of the outage, these have stopped: {listing(followers, most=40)}."
        running = self._flowsheet.components.keys() - self.stopped
        streams = self._flowsheet.topology.streams.values()
        still = (stream for stream in streams if stream.name in self.outage.still)
        if cut := [stream.name for stream in still if stream.target.component in running]:
            yield f"Equipment that still runs has lost these flows: {listing(cut, most=40)}."
        if starved := self.outage.starved:
            yield f"These have lost a flow, and are bypassed: {listing(starved, most=40)}."
        additions = self._flowsheet.additions
        keys = additions.keys() - {(case, name) for name, case in equations.items()}
        of_others = {item for key in keys for item in additions[key]}
        for row, fate in sorted(self._fates.items()):
            if (equation := self._algebra.equations[row]).optional and equation not in of_others:
                yield f"The {equation.name} {fate}."

    @cached_property
    def resting(self) -> dict[int, float]:
        """The placeholder number in each of its slots."""
        algebra, topology = self._algebra, self._flowsheet.topology
        found = {}
        for slot in self.blank:
            variable = algebra.members[slot][0]
            found[slot] = _RESTING.get(variable.kind.unit) or variable.guess or 0.1
        for end, _ in topology.ends(Inlet) if self.blank else ():
            streams = topology.at[end]
            leaks = all(topology.port(stream.source).throttled for stream in streams)
            if leaks and not self.outage.is_shut(end):
                pressures = (algebra.slot(self._flowsheet.flows[s.name].p) for s in streams)
                found |= dict.fromkeys(self.blank.intersection(pressures), _ABOVE_ANY)
        return found | dict.fromkeys(self.zero, 0.0)

    @cached_property
    def hidden(self) -> frozenset[str]:
        """The names that have no value, even if running equipment shares their slots."""
        names = self._algebra.system.names if self.stopped or self.outage.still else {}
        flows = {f"{stream}.m" for stream in self.outage.still}
        return frozenset(
            name
            for name, variable in names.items()
            if self._algebra.slot(variable) not in self.zero and name not in flows
            if self.named_after(name) in self.stopped
            or name.partition(".")[0] in self.outage.starved
        )
