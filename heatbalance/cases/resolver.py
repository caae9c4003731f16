"""From what a case says to its specification: `like`, `free`, `hold` and `out_of_service`."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from heatbalance.cases.case import Case
from heatbalance.cases.idle import Idle
from heatbalance.cases.overshoot import at_limits
from heatbalance.cases.specification import (
    GIVEN,
    HELD,
    OUT_OF_SERVICE,
    Input,
    Origin,
    Specification,
    check_limits,
)
from heatbalance.errors import InputError, listing, within
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.solver.algebra import Algebra
from heatbalance.units.values import Value, parse_value


class Earlier(NamedTuple):
    """What a case needs to know of the one that it starts from."""

    spec: Specification
    defaults: Collection[int]
    """The slots whose defaults stand there."""
    absent: Collection[int]
    """Those that have no value there."""
    idle: Collection[int]
    """Those of equipment that has stopped there."""


class Idling(NamedTuple):
    """What takes a case's equipment out of service."""

    inputs: dict[int, Input]
    freed: set[int]


class Resolver:
    """Reads what the user states. For a derived case, `inheritance` adds what it keeps."""

    def __init__(self, flowsheet: Flowsheet, algebra: Algebra) -> None:
        self.flowsheet, self.algebra = flowsheet, algebra
        self.matching = cache(self._match)

    def read(self, case: str, name: str, given: object, bare_is_si: bool = False) -> Input:
        """A given value."""
        variable = self.flowsheet.variable(name)
        with within(name):
            barometer = self.flowsheet.settings.barometer
            value = parse_value(given, variable.kind, barometer=barometer, bare_is_si=bare_is_si)
            taken, notes = at_limits(variable, np.array([value.si]))
            value = replace(value, si=float(taken[0]))
            if value.si == value.si:  # a sweep's inputs have no value yet
                check_limits(self.algebra, variable, value.si)
        slot = self.algebra.input_slot(variable)
        return Input(name, slot, GIVEN, case, value, note=notes.get(0, ""))

    def _match(self, pattern: str) -> dict[int, str]:
        system = self.flowsheet.system
        if "*" not in pattern:
            return {self.algebra.input_slot(self.flowsheet.variable(pattern)): pattern}
        if pattern.count("*") > 4:
            raise InputError(f"'{pattern[:80]}' has more than four *. Simplify it.")
        matches = re.compile(".*".join(map(re.escape, pattern.split("*")))).fullmatch
        names = [name for name in system.names if name not in system.unlisted and matches(name)]
        return {self.algebra.input_slot(system.names[name]): name for name in reversed(names)}

    def statement(self, case: Case, own: list[Input], earlier: Earlier | None) -> Specification:
        """What a case that gives `own` states, with all that it takes over by `like`."""
        spec = Specification(case)
        if earlier:
            spec.equations = dict(earlier.spec.equations)
            spec.out_of_service = earlier.spec.out_of_service
            if case.relation == "like":
                self._like(spec, earlier)
            else:
                spec.origin = Origin(case.parent or "", case.relation or "")
        named = self._hold(spec, {item.slot for item in own}, earlier.absent if earlier else ())
        self._free(spec, named, earlier)
        self._give(spec, own)
        spec.equations |= dict.fromkeys(case.equations, case.name)
        if case.out_of_service is not None:
            spec.out_of_service = case.out_of_service
        return spec

    def _like(self, spec: Specification, earlier: Earlier) -> None:
        parent = earlier.spec
        base = parent.stated_as or parent
        spec.inputs, spec.freed, spec.origin = dict(base.inputs), set(base.freed), base.origin
        spec.repeats = list(base.repeats) if spec.case.reconcile else []
        if not spec.origin:
            # A default that the parent calculated instead is also calculated in this case.
            yielded = self.flowsheet.defaults.keys() - {*earlier.defaults, *parent.inputs}
            spec.freed |= yielded - {*parent.freed, *earlier.idle}
        if parent.case.reconcile and not spec.case.reconcile:
            for slot, item in spec.inputs.items():
                if item.is_measurement:
                    spec.inputs[slot] = Input(item.name, slot, HELD, parent.case.name, spare=True)

    def _hold(self, spec: Specification, given: set[int], absent: Collection[int]) -> set[int]:
        """Add the held values, and return the slots of those that are held by name."""
        named, parent = set[int](), spec.case.parent or ""
        for pattern in spec.case.hold:
            with within("hold"):
                if not (found := self.matching(pattern)):
                    raise InputError(f"'{pattern}' matches no variable. Check its spelling.")
                if "*" not in pattern and found.keys() & given:
                    raise InputError(f"{pattern} is both held and given. Keep one.")
            if "*" not in pattern:
                named |= found.keys()
                if not found.keys().isdisjoint(absent):
                    raise InputError(
                        f"{pattern} has no value in case {parent}, so it cannot be held."
                    )
            for slot, name in found.items():
                if slot not in absent:
                    spec.inputs[slot] = Input(name, slot, HELD, parent)
        return named

    def _free(self, spec: Specification, held: set[int], earlier: Earlier | None) -> None:
        fixed = spec.inputs.keys() | self.flowsheet.defaults.keys()
        fixed |= earlier.spec.inputs.keys() if earlier else set()
        for pattern in spec.case.free:
            if spec.equations.pop(pattern, None):
                continue
            with within("free"):
                slots = set(self.matching(pattern))
                # What a derived case keeps is not known yet, so the rule checks its patterns.
                if not (slots := slots if spec.origin else slots & fixed):
                    raise unmatched(pattern)
                if "*" not in pattern and slots & held:
                    raise InputError(f"{pattern} is both held and freed. Keep one.")
            for slot in slots - held:
                spec.inputs.pop(slot, None)
                spec.freed.add(slot)
        spec.repeats = [item for item in spec.repeats if item.slot in spec.inputs]

    @staticmethod
    def _give(spec: Specification, own: list[Input]) -> None:
        slots, names = {item.slot for item in own}, {item.name for item in own}
        if spec.case.reconcile:  # a measurement under another name is another instrument
            others = (i for i in spec.stated if i.is_measurement and i.name not in names)
            own = [*(item for item in others if item.slot in slots), *own]
        spec.repeats = [item for item in spec.repeats if item.slot not in slots]
        seen: dict[int, Input] = {}
        for item in own:
            first = seen.setdefault(item.slot, item)
            if first is item:
                spec.inputs[item.slot] = item
            elif spec.case.reconcile and item.is_measurement:
                spec.repeats.append(item)
            elif spec.case.reconcile and first.is_measurement:
                spec.repeats.append(first)
                spec.inputs[item.slot] = seen[item.slot] = item
            else:
                raise InputError(
                    f"{first.name} and {item.name} are one and the same quantity. Give it once, "
                    "or give each a ± and set reconcile = true."
                )

    def idling(self, spec: Specification, idle: Idle) -> Idling:
        """What to fix and free for the equipment that a case bypasses."""
        found, parts, slot_of = Idling({}, set()), self.flowsheet.parts, self.algebra.input_slot
        with within("out_of_service"):
            for name in idle.outage.bypassed:
                with within(name):
                    holds = list(parts[name].out_of_service())
                symbols = (s for hold in holds for s in (hold.variable, *hold.frees))
                slots = {slot_of(symbol) for symbol in symbols if symbol is not None}
                for item in filter(None, map(spec.inputs.get, slots)):
                    is_own = item.case == spec.case.name and item.origin == GIVEN
                    is_for_one = item.name not in spec.case.written
                    if is_own and is_for_one and name in (spec.case.out_of_service or ()):
                        raise InputError(
                            f"{item.name} can have no effect while {name} is out of service. "
                            "Remove it from this case."
                        )
                found.freed.update(slots)
                for hold in (hold for hold in holds if hold.variable is not None):
                    slot, value = slot_of(hold.variable), Value(hold.value or 0.0)
                    label = self.flowsheet.system[hold.variable].name
                    found.inputs[slot] = Input(label, slot, OUT_OF_SERVICE, spec.case.name, value)
        return Idling({s: i for s, i in found.inputs.items() if s not in idle.slots}, found.freed)

    def out_of_service(self, spec: Specification, idle: Idle) -> Specification:
        """A case that is not derived, with its equipment taken out of service."""
        if not spec.out_of_service:
            return spec
        inputs, freed = self.idling(spec, idle)
        running = {slot: item for slot, item in spec.inputs.items() if slot not in freed}
        idled = frozenset(freed - inputs.keys())
        whole = replace(
            spec,
            inputs=running | inputs,
            freed=spec.freed | freed,
            stated_as=spec,
            idled=idled,
            standby={s: i for s, i in spec.inputs.items() if s in idled and i.origin == GIVEN},
        )
        return without_stopped(whole, idle)


def without_stopped(spec: Specification, idle: Idle) -> Specification:
    """Set aside what a case gives for equipment that has stopped."""
    if not (idle.stopped or idle.outage.still):
        return spec
    aside = {slot: item for slot, item in spec.inputs.items() if slot in idle.slots}
    standby = {s: item for s, item in aside.items() if item.origin == GIVEN}
    case = spec.case
    unused = [
        item.name
        for item in aside.values()
        if case.parent and item.key == f"{case.name}:{item.name}" and item.name not in case.written
    ]
    note = f"These have no effect, since their equipment has stopped: {listing(unused)}."
    return replace(
        spec,
        inputs={slot: item for slot, item in spec.inputs.items() if slot not in aside},
        repeats=[item for item in spec.repeats if item.slot not in aside],
        standby={**spec.standby, **standby},
        notes=(*spec.notes, *idle.notes(spec.equations), *[note] * bool(unused)),
    )


def unmatched(pattern: str) -> InputError:
    """The error for an entry of `free` that frees nothing."""
    return InputError(
        f"'{pattern}' matches nothing that is given, held or set by default. "
        "Check its spelling, or remove it."
    )
