"""From a specification to a square problem: closed loops, defaults and surplus measurements."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import takewhile

import numpy as np

from heatbalance.cases.defaults import Defaults, Settlement
from heatbalance.cases.diagnosis import Diagnosis
from heatbalance.cases.idle import Idle
from heatbalance.cases.specification import DEFAULT, Input, Specification
from heatbalance.cases.survey import Survey
from heatbalance.errors import InputError, listing
from heatbalance.solver.kernel import Array
from heatbalance.solver.loops import Circuit
from heatbalance.solver.problem import Problem
from heatbalance.solver.roots import Roots
from heatbalance.solver.start import Hints
from heatbalance.solver.structure import Structure
from heatbalance.solver.system import Check, Equation, Var
from heatbalance.units import kinds
from heatbalance.units.display import value_message
from heatbalance.units.values import Value

# A surplus measurement is left out of the first solve; the others settle a flow most safely.
_LEFT_OUT_FIRST = ("kg/s", "W", "", "J/kg", "K")


class Frame:
    """The part of the system that belongs to a case, whichever values it fixes."""

    def __init__(self, survey: Survey, spec: Specification) -> None:
        self._survey, additions = survey, survey.flowsheet.additions
        own = {(spec.case.name, None), *((case, name) for name, case in spec.equations.items())}
        kept = {item for key in own for item in additions.get(key, ())}
        others = {item for key in additions.keys() - own for item in additions[key]} - kept
        self.dropped = {survey.rows[item] for item in others if isinstance(item, Equation)}
        self.absent = {survey.algebra.slot(item) for item in others if isinstance(item, Var)}
        self.checks_off = {item for item in others if isinstance(item, Check)}
        self._equations = spec.equations
        self.dropped |= survey.idle.rows | spec.lapsed
        self.absent |= survey.idle.blank
        self.checks_off |= survey.idle.checks
        named = (c for c in survey.flowsheet.system.checks if spec.idled and c.about is not None)
        self.checks_off |= {c for c in named if survey.algebra.slot(c.about) in spec.idled}

    def rows_of(self, equations: Iterable[tuple[str, str]]) -> set[int]:
        """The rows of some cases' equations, each given by its name and its case."""
        additions, rows = self._survey.flowsheet.additions, self._survey.rows
        stated = (item for name, case in equations for item in additions[case, name])
        return {rows[item] for item in stated if isinstance(item, Equation)}

    @property
    def users_rows(self) -> set[int]:
        """Those of the model's own equations, and of this case's."""
        return self._survey.model_rows | self.rows_of(self._equations.items())

    def closed(self, fixed: Collection[int]) -> list[Circuit]:
        """The circuits in which one mass balance repeats the others."""
        return [c for c in self._survey.circuits if all(slot in fixed for slot in c.boundary)]

    def structure(self, fixed: Collection[int], left_out: Collection[int] = ()) -> Structure:
        """The case's structure with these slots fixed, and these rows left out."""
        dropped = {*self.dropped, *left_out, *(circuit.row for circuit in self.closed(fixed))}
        return Structure(
            self._survey.algebra, {*fixed, *self.absent, *self._survey.idle.zero}, dropped
        )


@dataclass(eq=False)
class Posed:
    """The shape of a case, which does not depend on its values."""

    structure: Structure
    defaults: dict[int, Input]
    yielded: list[int]
    """The defaults that gave way to the given values."""
    released: set[int]
    """Given or measured slots that the others already determine."""
    rings: list[list[int]]
    """Given losses that must agree with the rest of their rings: each, and then that rest."""
    absent: set[int]
    """Slots with no value here: those of other cases, and optional ones that were left out."""
    closed: list[Circuit]
    inputs: Mapping[int, Input]
    """For their names and origins alone."""
    diagnosis: Diagnosis
    hints: Hints
    checks_off: set[Check]
    idle: Idle

    @cached_property
    def problem(self) -> Problem:
        """Raises if the case has too many or too few values."""
        if not self.structure.is_square:
            raise InputError(self.diagnosis.explain(self.structure))
        given = {slot: item.label for slot, item in self.inputs.items() if item.origin != DEFAULT}
        return Problem(self.structure, self.hints, given, self.checks_off)

    @cached_property
    def roots(self) -> Roots:
        return Roots(self.problem)

    @cached_property
    def place(self) -> dict[int, int]:
        """Where each fixed slot stands among the problem's values."""
        return {slot: i for i, slot in enumerate(self.problem.fixed.tolist())}

    def resting_values(self) -> Array:
        """The problem's values before any input is put in. What has stopped has no inputs."""
        return np.array([self.idle.resting.get(slot, 1.0) for slot in self.place])

    def check_circuits(self, values: Array) -> None:
        """Refuse fixed flows in and out of a circuit that do not balance."""
        for circuit in self.closed:
            flows = [factor * values[self.place[s]] for s, factor in circuit.boundary.items()]
            if abs(sum(flows)) > 1e-9 * sum(map(abs, flows)):
                inputs = [self.inputs[slot] for slot in circuit.boundary]
                inputs.sort(key=lambda item: item.origin == DEFAULT)
                said = (
                    "every flow into and out of one circuit is fixed, and they differ by {}: "
                    f"{listing(item.label for item in inputs)}. "
                    "Free one of them, or connect make-up water."
                )
                raise InputError(value_message(said, (abs(sum(flows)), kinds.MASS_FLOW)))

    def check_rings(self, x: Array | Mapping[int, float], given: Mapping[int, float]) -> None:
        """Refuse parallel paths whose `given` losses disagree."""
        for slot, *others in self.rings:
            kind = self.structure.algebra.kind(slot)
            if not math.isclose(x[slot], given[slot], rel_tol=1e-6, abs_tol=1e-9 * kind.small):
                labels = (self.inputs[other].label for other in others if other in self.inputs)
                said = (
                    f"parallel paths lose the same pressure, so {self.inputs[slot].label} must be "
                    f"{{}}, not {{}}, to agree with {listing(labels)}. "
                    "Leave one of them out, or free it; or put a Valve in the path that loses less."
                )
                raise InputError(value_message(said, (x[slot], kind), (given[slot], kind)))


class Poser:
    """Poses specifications, each shape only once."""

    def __init__(self, survey: Survey) -> None:
        self.survey, self.algebra = survey, survey.algebra
        self._hints, self._defaults = Hints(self.algebra), cache(Defaults)
        self._known: dict[Hashable, Posed] = {}

    def pose(self, spec: Specification) -> Posed:
        shape = (
            spec.case.name,
            spec.case.reconcile,
            frozenset((i.label, i.slot, i.is_measurement, i.spare) for i in spec.inputs.values()),
            frozenset(spec.freed),
            frozenset(spec.out_of_service),
            frozenset(spec.equations.items()),
            spec.lapsed,
        )
        if shape not in self._known:
            self._known[shape] = self._pose(spec)
        return self._known[shape]

    def _pose(self, spec: Specification) -> Posed:
        survey = self.survey.without(spec.out_of_service)
        frame, stated, usual = Frame(survey, spec), set(spec.inputs), self._defaults(survey)
        if stray := [item.name for slot, item in spec.inputs.items() if slot in frame.absent]:
            raise InputError(f"{listing(stray)} belongs to another case. Remove it from this one.")
        measured = {s for s, i in spec.inputs.items() if spec.case.reconcile and i.is_measurement}
        # What a reconciliation found is consistent, so any of it that is surplus can simply go.
        spare = measured | {slot for slot, item in spec.inputs.items() if item.spare}
        known = stated | (survey.idle.zero - survey.idle.blank)
        defaults = set() if spec.origin else usual.offered(known, spec.freed | frame.absent)

        loops = [circuit.boundary.keys() for circuit in frame.closed(stated | defaults)]
        released = {min(boundary & spare) for boundary in loops if boundary & spare}
        pinned = defaults & {
            s for c in frame.closed((stated - released) | defaults) for s in c.boundary
        }
        if spec.origin:
            settled = Settlement(set(), set(), usual.repeated(stated - spare - spec.roles.keys()))
        else:
            own = stated - released
            settled = usual.settle(defaults - pinned, own, measured, pinned, frame.structure)
        defaults, yielded, rings = settled.standing | pinned, settled.yielded, settled.rings
        released |= {ring[0] for ring in rings}

        fixed = (stated - released) | defaults
        steering = spec.steering
        # A circuit's loss or an override that is released changes the equations, so goes singly.
        single = {slot for _, slot in self.algebra.stand_aside}
        while spare and (choices := (structure := frame.structure(fixed)).in_surplus & spare):
            single.update(slot for circuit in frame.closed(fixed) for slot in circuit.boundary)
            ranked = sorted(choices, key=lambda s: (s in steering, self._order_of_leaving(s)))
            plain = takewhile(lambda slot: slot not in single, ranked)
            fixed -= set(structure.to_release(plain) or ranked[:1])
        released = stated - fixed
        structure, unset = self._without_optional(frame, fixed)

        unsure = {slot: self._default(slot, spec) for slot, *_ in rings if slot not in stated}
        standing = {slot: self._default(slot, spec) for slot in sorted(defaults)}
        unusual = self.survey.flowsheet.if_default_yields.items()
        checks_off = {check for v, check in unusual if self.algebra.input_slot(v) not in yielded}
        return Posed(
            structure,
            standing,
            sorted(yielded),
            released,
            rings,
            frame.absent | unset,
            frame.closed(fixed),
            unsure | standing | spec.inputs,
            Diagnosis(survey, spec, standing, self._hints),
            self._hints,
            checks_off | frame.checks_off | structure.checks_reading(unset),
            survey.idle,
        )

    def _default(self, slot: int, spec: Specification) -> Input:
        variable = self.survey.defaults[slot]
        return Input(variable.name, slot, DEFAULT, spec.case.name, Value(variable.default or 0.0))

    def _without_optional(self, frame: Frame, fixed: set[int]) -> tuple[Structure, set[int]]:
        """Take out optional variables that nothing determines, and all that follows from them."""
        structure, unset = frame.structure(fixed), set[int]()
        while left_out := [s for s in structure.open.slots if s in self.algebra.optional]:
            unset.add(min(left_out))
            structure = frame.structure(fixed | unset)
        if not unset:
            return structure, unset
        essential = set(self.algebra.essential.tolist())
        unset = {
            s for s in unset - essential if essential.isdisjoint(structure.following([s]).slots)
        }
        lost = structure.following(unset)
        unset |= set(lost.slots)
        return frame.structure(fixed | unset, lost.rows), unset

    def _order_of_leaving(self, slot: int) -> tuple[int, str]:
        unit = self.algebra.kind(slot).unit
        rank = _LEFT_OUT_FIRST.index(unit) if unit in _LEFT_OUT_FIRST else len(_LEFT_OUT_FIRST)
        return rank, self.algebra.name(slot)
