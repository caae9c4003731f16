"""The solution of one case."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType

import numpy as np

from heatbalance.cases.conditioning import hardly_determined
from heatbalance.cases.departures import moved, never_measured
from heatbalance.cases.idle import Idle
from heatbalance.cases.plant import Plant
from heatbalance.cases.prepared import PreparedCase
from heatbalance.cases.reconciliation.least_squares import Reconciled
from heatbalance.cases.specification import GIVEN, HELD, OUT_OF_SERVICE, Input
from heatbalance.errors import UnknownNameError, listing
from heatbalance.solver.algebra import indices
from heatbalance.solver.kernel import Array, Indices
from heatbalance.solver.subsystem import COLUMNS
from heatbalance.solver.system import Expr
from heatbalance.units.display import Message, format_value, without_figures
from heatbalance.units.kinds import Kind


@dataclass(frozen=True, eq=False)
class Balance:
    """Values are coherent-SI floats."""

    plant: Plant
    stage: PreparedCase
    x: Array
    warnings: tuple[str, ...]
    earlier: Mapping[str, "Balance"]
    """The solved cases that it derives from, the earliest first."""
    reconciled: Reconciled | None

    @property
    def case(self) -> str:
        return self.stage.name

    @cached_property
    def early_warnings(self) -> tuple[str, ...]:
        """Its `warnings`, for a reader who also gets those that further solving finds."""
        said = {w for section in self.plant.sections.values() for w in section.superseded(self)}
        return tuple(warning for warning in self.warnings if warning not in said)

    @cached_property
    def all_warnings(self) -> tuple[str, ...]:
        """Its `warnings`, and those that the model's sections find by solving further."""
        late = (w for section in self.plant.sections.values() for w in section.late_warnings(self))
        return (*self.early_warnings, *late)

    @cached_property
    def all_notes(self) -> tuple[str, ...]:
        """Its `notes`, and those that the model's sections find by solving further."""
        late = (n for section in self.plant.sections.values() for n in section.late_notes(self))
        return (*self.notes, *late)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the user's input."""
        at_limits = (item.note for item in self.stage.spec.inputs.values() if item.note)
        return (*self.plant.flowsheet.notes, *self.choices, *at_limits)

    @property
    def choices(self) -> tuple[str, ...]:
        """Notes on the defaults that were calculated instead, and on what the case keeps."""
        defaults = [self.plant.flowsheet.defaults[slot] for slot in self.stage.posed.yielded]

        def found(units: str) -> str:
            values = ((v, self.x[self.plant.algebra.slot(v)]) for v in defaults)
            names = (f"{v.name} = {format_value(x, v.kind, units)}" for v, x in values)
            return f"Found from the given values, in place of a default: {listing(names, most=40)}."

        return (
            *[Message(found("si"), found("us"))] * bool(defaults),
            *self.stage.spec.notes,
            *self._doubts,
        )

    @cached_property
    def _doubts(self) -> list[str]:
        with self.plant.flowsheet.lock:
            return [*hardly_determined(self.stage, self.x), *self._departures()]

    def _inherits_doubt(self, earlier: "Balance") -> bool:
        """Whether a case that it holds values from has a warning that it has not."""
        own = set(map(without_figures, self.warnings))
        others = set(map(without_figures, earlier.warnings)) - own
        return bool(others) and earlier.case in self.stage.held_from

    def _departures(self) -> Iterator[str]:
        """Where a derived case differs from the earlier ones in a way that is easily missed."""
        origin, first = self.stage.spec.origin, self
        if not origin or not (parent := self.earlier.get(origin.parent)):
            return
        if doubted := [name for name, each in self.earlier.items() if self._inherits_doubt(each)]:
            yield f"It takes values from {listing(doubted)}, whose other warnings may bear on it."
        yield from moved(self.stage, self.x, parent.x)
        while (origin := first.stage.spec.origin) and origin.parent in self.earlier:
            first = self.earlier[origin.parent]
        yield from never_measured(self.plant.flowsheet, self.stage, self.x, first.stage, first.x)

    @property
    def results(self) -> list[str]:
        """The names of its headline results."""
        return self.plant.results(self.stage.posed.absent)

    @property
    def idle(self) -> Idle:
        """What is out of service."""
        return self.stage.posed.idle

    @cached_property
    def running(self) -> Array:
        """`x`, with NaN for what has no value because it has stopped."""
        x = self.x.copy()
        x[list(self.idle.blank - self.idle.zero)] = np.nan
        return x

    def _slot(self, name: str) -> int:
        slot = self.plant.slot(name)
        if self.idle.blanks(name, slot):
            raise UnknownNameError(
                f"{name} has no value in case {self.case}, since equipment is out of service."
            )
        if slot in self.stage.posed.absent or np.isnan(self.x[slot]):
            raise UnknownNameError(f"{name} has no value in case {self.case}.")
        return slot

    def __getitem__(self, name: str) -> float:
        return float(self.x[self._slot(name)])

    def kind(self, name: str) -> Kind:
        return self.plant.kind(name)

    @cached_property
    def values(self) -> Mapping[str, float]:
        """Every listed variable that has a value in this case."""
        system, x = self.plant.flowsheet.system, self.x.tolist()
        names = (item for item in system.names.items() if item[0] not in self.idle.hidden)
        slots = ((n, self.plant.algebra.slot(v)) for n, v in names)
        absent = self.stage.posed.absent
        return MappingProxyType(
            {
                name: x[slot]
                for name, slot in slots
                if name not in system.unlisted and x[slot] == x[slot] and slot not in absent
            }
        )

    def input(self, name: str) -> Input | None:
        """What fixes this variable, under any of its names."""
        variable = self.plant.flowsheet.variable(name)
        return self.stage.inputs.get(self.plant.algebra.input_slot(variable))

    def origin(self, name: str) -> str:
        """Where a value came from, in words."""
        item = self.input(name)
        if item is None and self.plant.slot(name) in self.idle.slots:
            return OUT_OF_SERVICE
        if item is None:
            return "solved"
        if item in self.stage.measurements:
            return "reconciled"
        if item.origin == HELD:
            return f"held from {item.case}"
        return (
            f"given in {item.case}"
            if item.origin == GIVEN and item.case != self.case
            else item.origin
        )

    def evaluate(self, expressions: Sequence[Expr]) -> list[float]:
        """Any of the components' expressions, at this solution."""
        with self.plant.flowsheet.lock:
            return self.plant.algebra.values(expressions, self.running)

    @cached_property
    def closure(self) -> Mapping[str, float]:
        """The plant's "mass" and "energy" imbalances, as shares of what passes through it."""
        imbalances = self.plant.flowsheet.imbalances
        with self.plant.flowsheet.lock:
            found = self.plant.algebra.values(list(imbalances.values()), self.x)
        return dict(zip(imbalances, found, strict=True))

    @cached_property
    def sources(self) -> Mapping[str, Input]:
        """Every value that the solution depends on, through all earlier cases, by CASE:NAME."""
        found: dict[str, Input] = {}
        for case in self.earlier:
            if case in self.stage.held_from:
                found |= self.earlier[case].sources
        own = [*self.stage.inputs.values(), *self.stage.spec.repeats]
        return found | {item.key: item for item in own if item.value}

    def sensitivities(self, outputs: Sequence[str], keys: Sequence[str]) -> Array:
        """Exact derivatives: a row for each output, a column for each key of `sources`."""
        for key in keys:
            if key not in self.sources:
                raise UnknownNameError(f"case {self.case} does not depend on a value {key}.")
        return self.slopes(indices(map(self._slot, outputs)), keys)

    def slopes(self, wanted: Indices, keys: Sequence[str]) -> Array:
        """As `sensitivities`, but for outputs that are given as slots."""
        found = np.empty((len(wanted), len(keys)))
        with self.plant.flowsheet.lock:
            problem, are_few = self.stage.posed.problem, len(wanted) < COLUMNS < len(keys)
            gains = problem.slopes(self.x, wanted, problem.fixed) if are_few else None
            for first in range(0, len(keys), COLUMNS):
                some = list(keys[first : first + COLUMNS])
                found[:, first : first + COLUMNS] = (
                    self._response(some, {})[wanted]
                    if gains is None
                    else gains @ np.nan_to_num(self._changes(some, {}))
                )
        return found

    @cached_property
    def _fixed_by(self) -> tuple[dict[str, list[int]], list[tuple[int, Input]]]:
        """The places of the fixed slots: by the key that gives them, and those that are held."""
        given, held = dict[str, list[int]](), []
        for place, slot in enumerate(self.stage.posed.problem.fixed.tolist()):
            if (item := self.stage.inputs.get(slot)) and item.origin == HELD:
                held.append((place, item))
            elif item:
                given.setdefault(item.key, []).append(place)
        return given, held

    @cached_property
    def _slopes_of_readings(self) -> Array:
        """The derivatives of each spare measurement with respect to every fixed slot."""
        problem, fit = self.stage.posed.problem, self.reconciled
        assert fit
        spare = np.delete(indices(item.slot for item in fit.measurements), fit.own)
        return problem.slopes(self.x, spare, problem.fixed)

    def _response(self, keys: list[str], known: dict[str, Array]) -> Array:
        problem = self.stage.posed.problem
        return problem.response(self.x, problem.fixed, self._changes(keys, known))

    def _changes(self, keys: list[str], known: dict[str, Array]) -> Array:
        """How the fixed slots move with each key. `known` has the earlier cases' responses."""
        problem, (given, held) = self.stage.posed.problem, self._fixed_by
        for case in self.stage.held_from - known.keys():
            known[case] = self.earlier[case]._response(keys, known)
        changes = np.zeros((len(problem.fixed), len(keys)))
        for column, key in enumerate(keys):
            changes[given.get(key, []), column] = 1.0
        for place, item in held:
            changes[place] = known[item.case][item.slot]
        if fit := self.reconciled:
            basis = indices(self.stage.posed.place[slot] for slot in fit.basis.tolist())
            readings = np.array([item.key for item in fit.measurements])[:, None] == np.array(keys)
            misfit, spare = readings.astype(float), np.delete(np.arange(len(readings)), fit.own)
            misfit[fit.own] -= changes[basis]
            misfit[spare] -= self._slopes_of_readings @ np.nan_to_num(changes)
            changes[basis] += fit.change_of_basis(misfit)
        return changes
