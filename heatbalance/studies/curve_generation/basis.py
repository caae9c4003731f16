"""The case that curves are computed on: one in which every condition is an input of its own."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.cases.idle import Idle
from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.cases.specification import HELD, Specification
from heatbalance.cases.sweep import Point, Sweep
from heatbalance.components.roles import Role
from heatbalance.errors import HeatBalanceError, InputError, SolveError, listing, within
from heatbalance.studies.curve_generation.variation import Variation
from heatbalance.studies.curves.curve import Curve
from heatbalance.units.display import value_message
from heatbalance.units.kinds import FRACTION, Kind
from heatbalance.units.values import Value, parse_value

Conditions = Mapping[str, float]
_MOST_PASSES = 10


@dataclass(frozen=True)
class Convention:
    """How the plant is run along a curve: what keeps its value, and what gives way."""

    relation: str = "like"
    constant: tuple[str, ...] = ()
    free: tuple[str, ...] = ()
    valves: str = ""
    """The stream ahead of valves that keep their opening, so that its flow goes with √(p/v)."""
    load: tuple[str, ...] = ()
    """The variables that state the load, which is never corrected."""
    outside: tuple[str, ...] = ()
    """The parts beyond the test boundary, whose warnings do not concern the curves."""
    surroundings: tuple[str, ...] = ()
    """The components and variables whose hardware is not under test, and so is a condition."""
    kept_heat: str = ""
    """The reactor power, if that is the load which stays constant."""
    unchoked_flow: str = ""
    """The throttle flow, if in the model it also depends on the pressure behind the first stage."""
    freed_equations: tuple[str, ...] = ()
    """The equations of the case that do not apply."""
    following: tuple[str, ...] = ()
    """Those of `free` that are settings, and follow from a value that the case gives instead."""
    opening: tuple[str, ...] = ()
    """The variables that state how far the main steam valves are open."""
    slides: bool = False
    """Whether those valves cannot move, as in sliding pressure."""


@dataclass(frozen=True)
class Condition:
    """A variable, or its share of another. `balance` falls by as much as it rises."""

    name: str
    per: str = ""
    balance: str = ""

    @classmethod
    def of(cls, variation: Variation) -> "Condition":
        return cls(variation.name, variation.per, variation.balance)

    @classmethod
    def of_curve(cls, curve: Curve) -> "Condition":
        return cls(curve.x.name, curve.x.per, curve.balance)

    @property
    def key(self) -> str:
        """As `Axis.title` names it."""
        return f"{self.name} / {self.per}" if self.per else self.name

    def value(self, values: Mapping[str, float]) -> float:
        """Its value, picked from those of the variables."""
        return values[self.name] / (values[self.per] if self.per else 1)


@dataclass
class Basis:
    """Solves the plant with any of its conditions moved from the reference.

    While one moves, all the others stay where they are, so that no effect is in two curves.
    """

    plant: Plant
    case: str
    conditions: Sequence[Condition]
    outputs: Sequence[str]
    inputs: dict[str, float]
    """The value of each variable that is set, in the case itself."""
    convention: Convention
    origin: tuple[Plant, str, Mapping[str, Value]]
    """The plant, the case and the changes that it was derived from."""
    reference: dict[str, float] = field(default_factory=dict)
    """The value of each condition, by its key."""
    _capacity: float = math.nan
    """√(p/v) ahead of the convention's valves, at the reference."""

    @classmethod
    def derive(
        cls,
        plant: Plant,
        case: str,
        conditions: Iterable[Condition],
        outputs: Sequence[str],
        convention: Convention,
        changes: Mapping[str, Value],
    ) -> "Basis":
        """`changes` move the reference, by variable or by condition, away from the case."""
        solved = Solver.of(plant).solve(case)
        conditions = list(dict.fromkeys(conditions))
        keys = [condition.key for condition in conditions]
        changes = _by_keys(plant, conditions, changes)
        names = [n for c in conditions for n in (c.name, c.per, c.balance) if n]
        names += [name for name in changes if name not in keys]
        with plant.working_on(case):
            _refuse_aliases(plant, conditions, list(dict.fromkeys(names)))
            slots = {plant.slot(name) for name in names}
            constant = {plant.slot(name): name for name in convention.constant}
            names += [name for slot, name in constant.items() if slot not in slots]
            inputs = {name: solved[name] for name in names}
            expected = [solved[name] for name in outputs]
        derived, name = _with_inputs(plant, case, convention, inputs, {})
        basis = cls(derived, name, conditions, outputs, inputs, convention, (plant, case, changes))
        basis._require_same(case, expected)
        basis._move_reference({name: value.si for name, value in changes.items()})
        if valves := convention.valves:
            basis._keep_opening(math.sqrt(solved[f"{valves}.p"] / solved[f"{valves}.v"]), changes)
        return basis

    def _again(self, more: Sequence[Condition], convention: Convention) -> "Basis":
        plant, case, changes = self.origin
        conditions = [*self.conditions, *more]
        return self.derive(plant, case, conditions, self.outputs, convention, changes)

    def holding(self, conditions: Iterable[Condition]) -> "Basis":
        """The same with these conditions as inputs too, as far as the plant has room for them.

        A share of something that the plant has to find is held as an amount instead.
        """
        plant = self.origin[0]
        own = [n for c in self.conditions for n in (c.name, c.balance) if n]
        taken = {plant.slot(name) for name in (*own, *self.outputs, *self.convention.load)}
        more = []
        for condition in conditions:
            known = {condition.name, condition.per} - {""} <= plant.flowsheet.system.names.keys()
            if known and plant.slot(condition.name) not in taken:
                taken.add(plant.slot(condition.name))
                is_found = (
                    condition.per in self.convention.load and condition.per not in self.inputs
                )
                more.append(replace(condition, per="") if is_found else condition)
        try:
            return self._again(more, self.convention) if more else self
        except HeatBalanceError:
            if half := len(more) // 2:
                return self.holding(more[:half]).holding(more[half:])
            return self.holding([replace(more[0], per="")]) if more[0].per else self

    def as_built(self) -> "Basis":
        """The same with the case's hardware held, if it is a case that would be sized anew."""
        if holds_hardware(Solver.of(self.plant).solve(self.case)):
            return self
        try:
            return self._again([], replace(self.convention, relation="off_design"))
        except HeatBalanceError:
            return self

    @cached_property
    def load(self) -> list[str]:
        """The fixed values that state the load, under the names that they have in `inputs`."""
        stage, slot = Solver.of(self.plant).stages(self.case)[-1], self.plant.slot
        roles = {**stage.spec.roles, **stage.spec.replaced}
        stated = set(map(slot, self.convention.load))
        takers = {each.by for each in stage.spec.displaced if each.role is Role.LOAD}
        own = {slot(name): name for name in self.inputs}
        return [
            own.get(place, item.name)
            for place, item in stage.inputs.items()
            if place in stated or roles.get(place) is Role.LOAD or item.name in takers
        ]

    def at_any_load(self) -> "Basis":
        """The same with its load as an input too, which a point may move like a condition."""
        how, more = self.convention, [name for name in self.load if name not in self.inputs]
        return self._again([], replace(how, constant=(*how.constant, *more))) if more else self

    def load_of(self, test: Mapping[str, float]) -> dict[str, float]:
        """What to move so that the plant runs at a test's load."""
        load = {name: test[name] for name in self.load if name in test and name in self.inputs}
        valves = self.convention.valves
        if valves and f"{valves}.m" in load:
            # The same opening passes another flow at the reference steam conditions.
            load[f"{valves}.m"] /= self._scale(*(test[name] for name in self._at_valves))
        return load

    def known(self, moved: Conditions) -> dict[str, float]:
        """Those of these values that it can move: its conditions and its load."""
        keys = self.reference.keys() | (self.inputs.keys() & self.load)
        return {key: value for key, value in moved.items() if key in keys}

    def without_equation(self, name: str, settings: Sequence[str]) -> "Basis":
        """The same, with the settings that an equation of the case decides as conditions."""
        how = replace(self.convention, freed_equations=(*self.convention.freed_equations, name))
        return self._again(list(map(Condition, settings)), how)

    def restated(self, name: str, instead: str) -> "Basis":
        """The same, with another variable as a condition in place of this one."""
        how, slot = self.convention, self.plant.slot
        constant = tuple(each for each in how.constant if slot(each) != slot(name))
        others = replace(self, conditions=[c for c in self.conditions if c.name != name])
        return others._again([Condition(instead)], replace(how, constant=constant))

    def by_own_flow_law(self) -> "Basis":
        """The same, but the first stage keeps its size, and its own law decides the flow.

        A condition that was a share of another variable becomes a variable of its own.
        """
        how = self.convention
        sizes = [name for name in how.free if name not in how.following]
        constant = (*(name for name in how.constant if name != how.unchoked_flow), *sizes)
        plain = replace(self, conditions=[replace(c, per="") for c in self.conditions])
        return plain._again([], replace(how, constant=constant, free=how.following, valves=""))

    def switched(self, out_of_service: Sequence[str]) -> "Basis":
        """The same plant with this out of service instead.

        What that stops is no condition, but the settings of what it starts are.
        """
        plant, case, _ = self.origin
        idle = Idle(plant.flowsheet, out_of_service)
        parts = (plant.flowsheet.parts[name] for name in idle.outage.bypassed)
        # Bypassed equipment no longer sets what lies behind it, such as the chilled air.
        freed = (
            symbol for part in parts for hold in part.out_of_service() for symbol in hold.frees
        )
        lost = idle.slots | {plant.algebra.input_slot(s) for s in freed if s is not None}
        inputs = {
            name: value
            for name, value in self.inputs.items()
            if not (idle.covers(name) or plant.slot(name) in lost)
        }
        conditions = [c for c in self.conditions if {c.name, c.per, c.balance} <= {"", *inputs}]
        outage = {"out_of_service": list(out_of_service)}
        derived, name = _with_inputs(plant, case, self.convention, inputs, outage)
        reference = {condition.key: self.reference[condition.key] for condition in conditions}
        if started := self.settings_added_by(Solver.of(derived).stages(name)[-1].spec):
            solved = Solver.of(derived).solve(name)
            values = {key: solved[key] for key in started if key in solved.values}
            inputs, reference = inputs | values, reference | values
            conditions += map(Condition, values)
            derived, name = _with_inputs(plant, case, self.convention, inputs, outage)
        return replace(
            self,
            plant=derived,
            case=name,
            conditions=conditions,
            inputs=inputs,
            reference=reference,
        )

    def replaced_by(self, names: Collection[str]) -> list[str]:
        """The values that its case would keep, if it did not give these variables."""
        displaced = Solver.of(self.plant).stages(self.case)[-1].spec.displaced
        return [each.name for each in displaced if each.by in names]

    def settings_added_by(self, other: Specification) -> list[str]:
        """The settings that another case of this plant keeps, and this one does not fix."""
        fixed = Solver.of(self.plant).stages(self.case)[-1].inputs
        kept = (slot for slot, role in other.roles.items() if role in (Role.SETTING, Role.CARRIED))
        return [other.inputs[s].name for s in kept if s in other.inputs and s not in fixed]

    @property
    def sizing_equations(self) -> list[str]:
        """The equations of the case that it was derived from which it leaves out."""
        lapsed = Solver.of(self.plant).stages(self.case)[-1].spec.lapsed
        return [self.plant.algebra.equations[row].name for row in sorted(lapsed)]

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_sweep"}

    @cached_property
    def _sweep(self) -> Sweep:
        return Sweep(self.plant, self.case, list(self.inputs), [*self.outputs, *self._at_valves])

    @property
    def _at_valves(self) -> list[str]:
        return [f"{self.convention.valves}.{name}" for name in "pv" if self.convention.valves]

    def solve(self, moved: Conditions) -> Point:
        """The outputs, with these conditions (by key) moved from the reference."""
        return self._solve_one(moved)[0]

    def results(self, moved: Conditions) -> dict[str, float]:
        """The same outputs, by name."""
        return dict(zip(self.outputs, self.solve(moved).values, strict=True))

    def balance(self, moved: Conditions) -> Balance:
        """The whole solution at such a point."""
        row = self._row(moved, self._solve_one(moved)[1])
        return Solver.of(self.plant).solve(self.case, row)

    def _solve_one(self, moved: Conditions) -> tuple[Point, float]:
        (found,), (scale,) = self._solve([moved])
        if isinstance(found, HeatBalanceError):
            raise found
        return found, scale

    def _solve(
        self, points: Sequence[Conditions]
    ) -> tuple[list[Point | HeatBalanceError], list[float]]:
        """Each point, and its flow through the valves over that at the reference."""
        unsettled = SolveError("no throttle flow was found that keeps the valves' opening.")
        found: list[Point | HeatBalanceError] = [unsettled] * len(points)
        scales, count = [1.0] * len(points), len(self.outputs)
        for _ in range(_MOST_PASSES):
            if not (left := [n for n, each in enumerate(found) if each is unsettled]):
                break
            rows = [list(self._row(points[n], scales[n]).values()) for n in left]
            solved = self._sweep.solve_many(np.array(rows, dtype=float))
            for row, (n, values) in enumerate(zip(left, solved.values.tolist(), strict=True)):
                if row in solved.errors:
                    kind = InputError if row in solved.refused else SolveError
                    found[n] = kind(solved.errors[row])
                elif abs((scale := self._scale(*values[count:])) - scales[n]) < 1e-9:
                    found[n] = Point(values[:count], self._inside(solved.warnings.get(row, ())))
                else:
                    scales[n] = scale
        return found, scales

    def _inside(self, warnings: Iterable[str]) -> list[str]:
        """Those of these warnings that are about the equipment under test."""
        return [w for w in warnings if w.partition(": ")[0] not in self.convention.outside]

    def _scale(self, p: float = 1.0, v: float = 1.0) -> float:
        return math.sqrt(p / v) / self._capacity if self.convention.valves else 1.0

    def _keep_opening(self, capacity: float, changes: Collection[str]) -> None:
        """From the case's √(p/v), find the flow at the reference (PTC 6A, 8A.6.1)."""
        self._capacity, flow = capacity, f"{self.convention.valves}.m"
        scale = self._solve_one({})[1]
        self._capacity *= scale
        if flow not in changes:
            self.inputs[flow] *= scale
            if flow in self.reference:
                self.reference[flow] *= scale

    def solve_line(self, sides: Sequence[Sequence[Conditions]]) -> list[list[Point | str]]:
        """Each side's points up to its first failure, the same whatever was solved before.

        A failure is given as its reason. To search in vain takes seconds, so nothing beyond it is
        tried, and nothing at all if it is the very first point, which the others are relative to.
        """
        self._sweep.restart()
        found: list[list[Point | str]] = [[] for _ in sides]
        for side, own in zip(sides, found, strict=True):
            for moved in side:
                own.append(point := self._point_or_reason(moved))
                if isinstance(point, str):
                    break
            if isinstance(found[0][0], str):
                break
        return found

    def _point_or_reason(self, moved: Conditions) -> Point | str:
        try:
            point = self.solve(moved)
        except HeatBalanceError as error:
            return str(error)
        pairs = zip(self.outputs, point.values, strict=True)
        undefined = [name for name, value in pairs if not math.isfinite(value)]
        return f"{listing(undefined)} has no value." if undefined else point

    def _row(self, moved: Conditions, scale: float) -> dict[str, float]:
        row, wanted = dict(self.inputs), {**self.reference, **moved}
        row |= {name: moved[name] for name in row.keys() & moved.keys() - self.reference.keys()}
        if self.convention.valves:
            flow = f"{self.convention.valves}.m"
            row[flow] = wanted[flow] = scale * wanted.get(flow, row[flow])
        for condition in sorted(self.conditions, key=lambda condition: bool(condition.per)):
            value = wanted[condition.key] * (row[condition.per] if condition.per else 1)
            if condition.balance:
                row[condition.balance] -= value - row[condition.name]
            row[condition.name] = value
        return row

    def _move_reference(self, changes: Conditions) -> None:
        keys = [condition.key for condition in self.conditions]
        self.inputs |= {name: value for name, value in changes.items() if name not in keys}
        for condition in self.conditions:
            if condition.per and not self.inputs[condition.per]:
                raise InputError(f"{condition.per} is zero, so {condition.key} has no value.")
            self.reference[condition.key] = changes.get(condition.key, condition.value(self.inputs))

    def _require_same(self, case: str, expected: Sequence[float]) -> None:
        found = self._sweep.solve(list(self.inputs.values())).values
        for name, ours, theirs in zip(self.outputs, found, expected, strict=False):
            kind = self.plant.kind(name)
            if not math.isclose(ours, theirs, rel_tol=1e-6, abs_tol=1e-6 * kind.small):
                said = (
                    f"the curves do not pass through case {case}. With their conditions held "
                    f"constant, {name} is {{}} instead of {{}}. Add an off-design case, and "
                    "generate the curves from that."
                )
                raise InputError(value_message(said, (ours, kind), (theirs, kind)))


def holds_hardware(solved: Balance) -> bool:
    """Whether a case keeps values of another case, and so does not size the plant anew."""
    return any(item.origin == HELD for item in solved.stage.inputs.values())


def kind_of_condition(plant: Plant, key: str) -> Kind:
    """The kind of a variable, or of a share written "name / per"."""
    return FRACTION if "/" in key else plant.kind(key)


def read_changes(plant: Plant, given: Mapping[str, Any], bare_is_si: bool) -> dict[str, Value]:
    """Reference conditions as a user wrote them, by variable or by "name / per"."""
    changes = {}
    for name, value in given.items():
        kind = kind_of_condition(plant, name)
        with within(name):
            barometer = plant.flowsheet.settings.barometer
            changes[name] = parse_value(value, kind, barometer=barometer, bare_is_si=bare_is_si)
    return changes


def _by_keys(
    plant: Plant, conditions: list[Condition], changes: Mapping[str, Value]
) -> Mapping[str, Value]:
    """The changes, with any that is a condition under another of its names called by its key."""
    keys = {plant.slot(c.name): c.key for c in conditions if not c.per and c.key not in changes}
    known = plant.flowsheet.system.names
    return {
        keys.pop(plant.slot(name), name) if name in known else name: value
        for name, value in changes.items()
    }


def _refuse_aliases(plant: Plant, conditions: list[Condition], names: list[str]) -> None:
    first: dict[int, str] = {}
    for name in names:
        if (other := first.setdefault(plant.slot(name), name)) != name:
            raise InputError(f"{other} and {name} are one and the same quantity. Use one name.")
    varied = [condition.name for condition in conditions]
    for condition in conditions:
        if varied.count(condition.name) > 1 or condition.balance in varied:
            raise InputError(f"{condition.name} is varied in two ways. Keep one.")
        for other in filter(None, (condition.per, condition.balance)):
            if plant.kind(other).unit != plant.kind(condition.name).unit:
                raise InputError(
                    f"{condition.name} and {other} have different units. `per` and `balance` "
                    "must name a quantity of the same kind, such as another mass flow."
                )


def _with_inputs(
    plant: Plant,
    case: str,
    convention: Convention,
    inputs: Mapping[str, float],
    more: Mapping[str, Any],
) -> tuple[Plant, str]:
    """The plant with one more case, derived from `case`, that gives these inputs."""
    name = f"{case[:80]} for curves"
    given = {key: Value(value) for key, value in inputs.items()}
    entry: dict[str, Any] = {convention.relation: case, "given": given, **more}
    solver, entry["free"] = Solver.of(plant), list(convention.freed_equations)
    stage = solver.with_case(name, entry).stages(name)[-1]
    loose = stage.inputs.keys() - {plant.slot(key) for key in inputs}
    by_slot = {plant.slot(key): key for key in convention.free if plant.slot(key) in loose}
    entry["free"] = [*convention.freed_equations, *by_slot.values()]
    # Curves pass through their case, so they keep whatever Group 1 has altered.
    altered = sorted((loose - by_slot.keys()) & stage.spec.as_tested)
    entry["hold"] = [stage.inputs[s].name for s in altered]
    return Solver.of(plant).with_case(name, entry).plant, name
