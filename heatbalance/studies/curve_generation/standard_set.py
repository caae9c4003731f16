"""What a ready set of curves is, and what the test codes' sets share."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from heatbalance.cases.balance import Balance
from heatbalance.cases.solving import Solver
from heatbalance.cases.specification import Specification, limits
from heatbalance.components.base import Component
from heatbalance.components.roles import Role
from heatbalance.errors import InputError, listing
from heatbalance.flowsheets.topology import End, Stream
from heatbalance.solver.system import Expr
from heatbalance.studies.curve_generation.basis import Condition, Convention
from heatbalance.studies.curve_generation.stand_ins import stand_ins
from heatbalance.studies.curve_generation.variation import Variation
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.values import Value, from_si

C = TypeVar("C", bound=Component)
_MOST_STEPS = 16
_PAST_TEST = 0.02
"""Of a range: room for the uncertainty of a reading at its end."""


@dataclass
class StandardSet:
    """A test code's curves for one plant, gathered from its components.

    Each range covers the case and the reference with a margin, and the tests, in round steps.
    """

    solved: Balance
    changes: Mapping[str, Value]
    units: str
    by: Variation | None = None
    """The variable that makes each curve a family, such as the load."""
    asked: Collection[str] = ()
    """The variables, or shares, that the user's own ranges, references or curves name."""
    tests: Sequence[Mapping[str, float]] = ()
    """The values of the cases that the curves are to correct."""
    variations: list[Variation] = field(default_factory=list)
    outputs: dict[str, str] = field(default_factory=dict)
    constant: list[str] = field(default_factory=list)
    free: list[str] = field(default_factory=list)
    valves: str = ""
    """The stream ahead of valves that keep their opening."""
    holds: str = ""
    """How the plant is run along the curves, in a sentence or two."""
    notes: list[str] = field(default_factory=list)
    load: list[str] = field(default_factory=list)
    """The variables that state the load, which is never corrected."""
    outside: list[str] = field(default_factory=list)
    """The parts beyond the test boundary, whose warnings do not concern the curves."""
    surroundings: list[str] = field(default_factory=list)
    """The components and variables whose hardware is not under test, and so is a condition."""
    kept_heat: str = ""
    """The reactor power, if that is the load which stays constant."""
    unchoked_flow: str = ""
    """The throttle flow, if in the model it also depends on the pressure behind the first stage."""
    following: list[str] = field(default_factory=list)
    """The settings that follow from a value that the case gives instead."""
    opening: list[str] = field(default_factory=list)
    """The variables that state how far the main steam valves are open."""
    slides: bool = False
    """Whether those valves cannot move, as in sliding pressure."""

    def filled(self, name: str) -> "StandardSet":
        """With the curves of the ready set of this name."""
        self.solved.plant.source.curve_sets[name](self)
        self.keep_stand_ins()
        self._tell_apart()
        return self

    def keep_stand_ins(self) -> list[str]:
        """Keep what the case gives in place of a setting, unless the set has taken either.

        Each such value is then a condition. Returns their names.
        """
        slot, kept = self.solved.plant.slot, []
        taken = {slot(n) for n in (*self.constant, *self.load, *(v.name for v in self.variations))}
        names = self.solved.plant.flowsheet.system.names
        asked = {slot(n) for key in self.asked for n in key.split(" / ") if n in names}
        for given, setting in stand_ins(self.solved, self._as_built):
            if slot(given) not in taken and slot(setting) not in taken | asked:
                kept.append(given)
                self.following.append(setting)
                self.notes.append(
                    f"The curves keep {given}, which case {self.solved.case} gives. "
                    f"{setting} follows from it."
                )
        self.constant += kept
        return kept

    @property
    def convention(self) -> Convention:
        return Convention(
            relation="off_design",
            constant=tuple(self.constant),
            free=(*self.free, *self.following),
            following=tuple(self.following),
            valves=self.valves,
            load=tuple(self.load),
            outside=tuple(self.outside),
            surroundings=tuple(self.surroundings),
            kept_heat=self.kept_heat,
            unchoked_flow=self.unchoked_flow,
            opening=tuple(self.opening),
            slides=self.slides,
        )

    def all(self, kind: type[C]) -> list[C]:
        """The plant's components of a type that are in service."""
        components = self.solved.plant.flowsheet.components.values()
        return [
            c for c in components if isinstance(c, kind) and not self.solved.idle.covers(c.name)
        ]

    def runs(self, *traits: type) -> bool:
        """Whether any component with one of these traits is in service."""
        return any(isinstance(component, traits) for component in self.all(Component))

    def has(self, component: Component, variable: str) -> bool:
        """Whether a component has a variable that its trait does not promise."""
        return f"{component.name}.{variable}" in self.solved.plant.flowsheet.system.names

    @cached_property
    def _as_built(self) -> Specification:
        case, name = self.solved.case, f"{self.solved.case[:80]} as built"
        solver = Solver.of(self.solved.plant).with_case(name, {"off_design": case})
        return solver.stages(name)[-1].spec

    def is_setting(self, name: str) -> bool:
        """Whether an operator sets it, however the case happens to give it."""
        return self._as_built.roles.get(self.solved.plant.slot(name)) is Role.SETTING

    def read_at(self, name: str, other: str) -> str:
        """Where the code reads a condition, unless the user names its `other` place instead."""
        names, slot = self.solved.plant.flowsheet.system.names, self.solved.plant.slot
        asked = {slot(n) for key in self.asked for n in key.split(" / ") if n in names}
        is_asked = slot(other) in asked and slot(name) not in asked
        return other if is_asked or slot(name) == slot(other) else name

    def measuring_hardware(self, names: Iterable[str]) -> list[str]:
        """Those of these results that stand for hardware which the plant keeps, as a TTD may."""
        case, name = self.solved.case, f"{self.solved.case[:80]} as measured"
        given = {key: Value(self.solved[key]) for key in names}
        solver = Solver.of(self.solved.plant).with_case(name, {"off_design": case, "given": given})
        spec, slot = solver.stages(name)[-1].spec, self.solved.plant.slot
        takers = {each.by for each in spec.displaced if each.role is Role.HARDWARE}
        return [key for key in given if key in takers or slot(key) in spec.replaced]

    def some(self, found: list[C], what: str) -> list[C]:
        """Such components, of which there must be at least one."""
        if not found:
            raise InputError(
                f"this set of curves needs a {what}, but the model has none. "
                "Choose another set, or list what to vary instead."
            )
        return found

    def one(self, found: list[C], what: str) -> C:
        """The only such component."""
        if len(found) != 1:
            has = listing(component.name for component in found) or "none"
            raise InputError(
                f"this set of curves is for a plant with one {what}, but the model has {has}. "
                "List what to vary instead."
            )
        return found[0]

    def streams(self, component: Component, port: str) -> list[Stream]:
        """The streams at a port, but for those that have stopped."""
        streams = self.solved.plant.flowsheet.topology.at.get(End(component.name, port), [])
        return [stream for stream in streams if not self.solved.idle.covers(stream.name)]

    def names(self, symbols: Iterable[Expr]) -> list[str]:
        """What the model calls these variables."""
        system = self.solved.plant.flowsheet.system
        found = (system[symbol].name for symbol in symbols if symbol is not None)
        return [name for name in found if not name.rpartition(".")[2].startswith("_")]

    def centres(self, name: str, per: str = "") -> tuple[float, float]:
        """A condition's value in the case, and at the reference."""
        value = self.solved[name] / (self.solved[per] if per else 1)
        return value, self.changes.get(Condition(name, per).key, Value(value)).si

    def around(
        self,
        title: str,
        name: str,
        below: float,
        above: float | None = None,
        per: str = "",
        additive: bool = False,
        balance: str = "",
        floor: float | None = None,
    ) -> Variation:
        """Add a curve that reaches this far, in SI, to each side.

        It goes below a `floor` only as far as the case, the reference or a test does.
        """
        centres, plant = self.centres(name, per), self.solved.plant
        ends = min(centres) - below, max(centres) + (below if above is None else above)
        ends = self._covering_tests(Condition(name, per), *ends)
        lowest, highest = limits(plant.algebra, plant.flowsheet.variable(name))
        kind = kinds.FRACTION if per else plant.kind(name)
        if per or kind == kinds.MASS_FLOW:
            lowest = 0
        unit = self._chart_unit(kind, ends[1])
        low, high, lowest, highest = (from_si(x, unit, kind) for x in (*ends, lowest, highest))
        numbers = _round_steps(max(low, lowest), min(high, highest), max(lowest, -1e300), highest)
        if floor is not None:
            tested = (x for x in self._tested(Condition(name, per)) if x >= ends[0])
            start = from_si(min(floor, *centres, *tested), unit, kind)
            if numbers[0] < start:
                step = numbers[1] - numbers[0]
                numbers = [start, *(number for number in numbers if number > start + step / 4)]
        values = tuple(f"{number:.12g} {unit}".strip() for number in numbers)
        variation = Variation(name, values, None, title, per, balance, additive=additive)
        self.variations.append(variation)
        return variation

    def _tested(self, condition: Condition) -> list[float]:
        return [
            condition.value(test)
            for test in self.tests
            if condition.name in test and (not condition.per or test.get(condition.per))
        ]

    def _covering_tests(self, condition: Condition, low: float, high: float) -> tuple[float, float]:
        """A range that goes a little past each test, unless that lies implausibly far outside."""
        span, tested = high - low, self._tested(condition)
        below = [x - _PAST_TEST * span for x in tested if low - span <= x < low]
        above = [x + _PAST_TEST * span for x in tested if high < x <= high + span]
        return min([low, *below]), max([high, *above])

    def from_zero(
        self, title: str, name: str, reach: float, per: str = "", additive: bool = False
    ) -> Variation:
        """Add the curve of a side flow. It starts at zero, because a test may isolate the flow."""
        below = max(reach, *self.centres(name, per))
        return self.around(title, name, below, reach, per, additive)

    def _chart_unit(self, kind: Kind, largest: float) -> str:
        """The usual unit, but mbar or inHg for low pressures."""
        if self.units == "si" and kind.unit == "Pa" and largest < 2e5:
            return "mbar"
        if self.units == "us" and kind == kinds.PRESSURE and largest < 5e4:
            return "inHg"
        return kind.shown_in(self.units)

    def varies(self, name: str) -> bool:
        """Whether the set has a curve for this variable, under any of its names."""
        slot = self.solved.plant.slot
        return any(slot(variation.name) == slot(name) for variation in self.variations)

    def family(self, variation: Variation, by: Variation) -> None:
        """Draw a curve of this set at every second value of another, with which it interacts."""
        levels = tuple(dict.fromkeys([*by.values[::2], by.values[-1]]))
        place = self.variations.index(variation)
        self.variations[place] = replace(variation, by=replace(by, values=levels))

    def _tell_apart(self) -> None:
        """Add their equipment's names to titles that several curves have."""
        counts = Counter(variation.title for variation in self.variations)
        for place, variation in enumerate(self.variations):
            if counts[variation.title] > 1:
                title = f"{variation.title}: {variation.name.rpartition('.')[0]}"
                self.variations[place] = replace(variation, title=title)

    def missing(self, found: object, what: str) -> None:
        """Note a curve of the code's list that this model cannot give."""
        if not found:
            self.notes.append(f"There is no curve for {what}.")

    def merged(self, own: Iterable[Variation]) -> tuple[Variation, ...]:
        """The set with a user's own variations, each in place of any of the same variable."""
        slot = self.solved.plant.slot
        found = {slot(variation.name): variation for variation in self.variations}
        for variation in own:
            old = found.get(slot(variation.name), variation)
            title, balance = variation.title or old.title, variation.balance or old.balance
            additive = old.additive if variation.additive is None else variation.additive
            new = replace(variation, title=title, balance=balance, additive=additive)
            found[slot(variation.name)] = new
        return tuple(found.values())


def _round_steps(low: float, high: float, lowest: float, highest: float) -> list[float]:
    """Multiples of a round step that cover `low` to `high`, as far as the limits allow."""
    span = (high - low) * (1 - 1e-9)  # so that rounding does not choose the step
    decade = 10.0 ** math.floor(math.log10(span / _MOST_STEPS))
    step = next(decade * m for m in (1, 2, 2.5, 5, 10) if decade * m * _MOST_STEPS >= span)
    steps = range(math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6) + 1)
    return [n * step for n in steps if lowest - 1e-9 * step <= n * step <= highest + 1e-9 * step]
