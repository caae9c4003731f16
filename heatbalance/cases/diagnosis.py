"""What to tell a user whose case fixes too many values, or too few."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from heatbalance.cases.specification import DEFAULT, GIVEN, Input, Specification
from heatbalance.cases.survey import Survey
from heatbalance.components.roles import Role
from heatbalance.components.traits import FeedHeater, PressureRaiser
from heatbalance.errors import listing
from heatbalance.solver.blame import strengths
from heatbalance.solver.diagnosis import Conflict, conflicts, gaps
from heatbalance.solver.start import Hints
from heatbalance.solver.structure import Structure
from heatbalance.units.kinds import PRESSURE, TEMPERATURE

_NUMBERS = "no one two three four five six seven eight nine".split()  # noqa: SIM905
_MOST_GROUPS, _LIKELIEST, _FEW = 20, 3, 6
_FAR = 1 << 30
_STRONG = 0.25
"""A value matters to a conflict if its part is this share of the largest."""


def _values(count: int) -> str:
    return f"{_NUMBERS[count] if count < len(_NUMBERS) else count} value{'s' * (count != 1)}"


class Miscount(NamedTuple):
    """One group of values too many, or one part that has too few."""

    surplus: int
    """Negative if values are missing."""
    text: str
    names: list[str]
    """The values to free, or to give, the likeliest first."""
    slots: list[int]
    """Those of the values to free."""


class Diagnosis:
    """Leads with the likeliest cures: those nearest to what the case itself changed."""

    def __init__(
        self, survey: Survey, spec: Specification, defaults: Mapping[int, Input], hints: Hints
    ) -> None:
        self._survey, self._algebra, self._spec, self._hints = survey, survey.algebra, spec, hints
        self._inputs = {**defaults, **spec.inputs}
        stated = spec.stated_as.inputs if spec.origin and spec.stated_as else spec.inputs
        self._own = {s for s, item in stated.items() if spec.origin or item.case == spec.case.name}

    def miscounts(self, structure: Structure) -> list[Miscount]:
        """Each conflicting group and each undetermined part."""
        found = []
        groups = [(conflict, self._suspects(conflict)) for conflict in conflicts(structure)]
        for conflict, slots in groups:
            parts: dict[int, float] = {}
            if len(slots) > _FEW and len(groups) <= _LIKELIEST:
                others = (s for other, theirs in groups if other is not conflict for s in theirs)
                rest = structure.to_release(s for s in others if s not in slots)
                parts = self._strengths(structure.without(rest), slots)
            strong = self._strong(slots, parts)
            weak = sorted((s for s in slots if s not in strong), key=lambda s: -parts.get(s, 0))
            rows = [row for row in conflict.rows if parts.get(~row, not parts) > _STRONG]
            slots = [*strong, *weak]
            text = self._conflict(Conflict(slots, rows), len(strong))
            found.append(Miscount(1, text, [self._inputs[slot].name for slot in slots], slots))
        for count, slots in gaps(structure):
            found.append(Miscount(-count, self._gap(count, slots), self._candidates(slots), []))
        return found

    def explain(self, structure: Structure) -> str:
        """Each conflicting group and each undetermined part, with what to do about it."""
        found = self.miscounts(structure)
        lines = list(dict.fromkeys(each.text for each in found))
        surplus, missing = (sum(max(way * each.surplus, 0) for each in found) for way in (1, -1))
        faults = [f"{_values(surplus)} too many"] if surplus else []
        faults += [f"{_values(missing)} too few"] if missing else []
        if len(lines) > _MOST_GROUPS:
            lines[_MOST_GROUPS:] = [f"And {len(lines) - _MOST_GROUPS} more."]
        separator = " " if len(lines) == 1 else "\n  - "
        return separator.join([f"it fixes {' in one place and '.join(faults)}.", *lines])

    def _owners(self, slot: int) -> list[str]:
        return [self._survey.owner(variable) for variable in self._algebra.members[slot]]

    @cached_property
    def _distances(self) -> dict[str, int]:
        if not self._spec.case.parent:
            return {}
        changed = self._own | self._freed
        return self._survey.distances(owner for slot in changed for owner in self._owners(slot))

    @cached_property
    def _freed(self) -> set[int]:
        if not self._spec.case.parent:
            return set()
        return self._spec.freed - (set() if self._spec.origin else self._survey.defaults.keys())

    def _distance(self, slot: int) -> int:
        return min(self._distances.get(owner, _FAR) for owner in self._owners(slot))

    def _suspicion(self, slot: int) -> tuple[object, ...]:
        """The case's own values come first; then loads, and what is more often a result."""
        role, survey = self._spec.roles.get(slot), self._survey
        is_load = role is Role.LOAD or slot in survey.measures or slot in survey.results
        return (
            slot not in self._own,
            not (is_load or (role is None and slot in survey.leading_flows)),
            self._inputs[slot].origin == DEFAULT,
            role is Role.HARDWARE or (role is None and self._inputs[slot].origin != GIVEN),
            self._distance(slot),
            role is None and self._is_usually_given(slot),
        )

    def _is_usually_given(self, slot: int) -> bool:
        group, rivals = self._algebra.members[slot], self._rivals_of_defaults
        return slot in rivals or any(v.guess is not None or v.kind == PRESSURE for v in group)

    @cached_property
    def _rivals_of_defaults(self) -> set[int]:
        defaults = self._survey.defaults.values()
        return {self._algebra.input_slot(rival) for v in defaults for rival in v.unless}

    def _suspects(self, conflict: Conflict) -> list[int]:
        inputs = (s for s in conflict.slots if s in self._inputs and not self._is_internal(s))
        slots = sorted(inputs, key=self._suspicion)
        return list(dict.fromkeys([*self._unused_controls(slots), *slots]))

    def _is_internal(self, slot: int) -> bool:
        return self._inputs[slot].name.rpartition(".")[2].startswith("_")

    def _strengths(self, structure: Structure, slots: list[int]) -> dict[int, float]:
        before, resting = self._spec.parent_solution, self._survey.idle.resting
        known = self._algebra.blank() if before is None else before.copy()
        for slot in structure.fixed:
            item = self._inputs.get(slot)
            if not item or item.value:
                known[slot] = item.value.si if item and item.value else resting.get(slot, 1.0)
        with self._survey.flowsheet.lock:
            return strengths(structure, self._hints, slots, known)

    def _strong(self, slots: list[int], parts: Mapping[int, float]) -> list[int]:
        """The suspects that matter most, if their strengths are known."""
        # What a later case states itself is the likelier cause, and surely so if that is little.
        own = self._own.intersection(slots if self._spec.case.parent else ())
        least = dict.fromkeys(own, _STRONG / 4 if len(own) > _LIKELIEST else -1)
        least |= dict.fromkeys(self._unused_controls(slots), -1)
        return [slot for slot in slots if parts and parts[slot] > least.get(slot, _STRONG)]

    def _unused_controls(self, slots: list[int]) -> Iterator[int]:
        """A spray or a heat loss that is zero by default, and a given state that it affects."""
        survey = self._survey
        for slot in slots if not self._spec.case.parent else ():
            variable = survey.defaults.get(slot)
            if variable and TEMPERATURE in variable.yields_to and not variable.default:
                outlet = getattr(
                    survey.flowsheet.components[survey.owner(variable)], "outlet", None
                )
                states = map(self._algebra.input_slot, outlet.thermal if outlet else ())
                yield from (s for state in states if state in slots for s in (state, slot))

    def _conflict(self, conflict: Conflict, strong: int) -> str:
        slots = conflict.slots
        equations = [self._algebra.equations[row].name for row in conflict.rows]
        users = self._survey.users_equations
        names = [name for row, name in zip(conflict.rows, equations, strict=True) if row in users]
        names += [self._inputs[slot].label for slot in slots]
        if len(names) == 1:
            return f"{names[0]} already follows from {listing(equations, most=3)}; free it."
        if not names:
            return f"The equations {listing(equations, most=4)} repeat each other; remove one."
        if len(names) <= _FEW:
            through = f" (through {'; '.join(equations)})" if len(equations) <= 2 else ""
            return f"{listing(names)} determine each other{through}; free one."
        # What the case itself states is the whole story, if it is short.
        stated = len(names) - sum(slot not in self._own for slot in slots)
        own = [self._inputs[slot].label for slot in slots if slot in self._own]
        if self._spec.case.parent and len(own) > 1:
            # The parent was solved with the model's own equations, so they are not the news.
            usual = {self._algebra.equations[row].name for row in self._survey.model_rows}
            stated -= len(usual.intersection(names))
            names.sort(key=usual.__contains__)
        if strong:
            stated = min(stated, strong + len(names) - len(slots))
        count = min(max(stated, 2), _LIKELIEST)
        return (
            f"{listing(names[:count])} determine each other, with other values "
            f"({listing(names[count:], most=2 * _FEW)}); free one."
        )

    def _gap(self, count: int, slots: list[int]) -> str:
        names = self._candidates(slots)
        likely, rest = names[: max(_LIKELIEST, count)], names[max(_LIKELIEST, count) :]
        others = f" You could also give {listing(rest[: _FEW + count], 'or', 60)}." if rest else ""
        return f"Give {_values(count)} more, from among {listing(likely, 'or', most=60)}.{others}"

    def _candidates(self, slots: list[int]) -> list[str]:
        """What the case freed; a load; a component's own figures; and then p, m and T."""
        algebra = self._algebra
        listed = sorted(filter(algebra.is_listed, slots), key=self._distance)
        usual = [
            variable.name
            for slot in listed
            for variable in algebra.members[slot]
            if (variable.guess is not None or "." not in variable.name)
            and variable.name not in algebra.system.unlisted
            and slot not in self._survey.references
            and not variable.unless  # such a default gave way to a value that says the same
        ]
        names = [algebra.name(slot) for slot in listed]
        for ending in (".p", ".m", ".T"):
            usual += [name for name in names if name.endswith(ending)][: 2 if usual else 4]
        first = [algebra.name(slot) for slot in listed if slot in self._freed]
        first += self._loads(set(listed))
        first += self._discharges(set(listed))
        first += self._sharing(set(listed))
        return list(dict.fromkeys(first + (usual or names))) or [algebra.name(s) for s in slots]

    def _loads(self, undetermined: set[int]) -> list[str]:
        """The flow into a turbine, if not even that is determined."""
        flows = self._survey.leading_flows
        return [self._algebra.name(slot) for slot in flows if slot in undetermined]

    def _discharges(self, undetermined: set[int]) -> Iterator[str]:
        """The pressures behind pumps, which nothing but a given value usually sets."""
        site = self._survey.flowsheet
        for name, stream in site.topology.streams.items():
            is_pumped = isinstance(site.components[stream.source.component], PressureRaiser)
            is_open = self._algebra.slot(site.flows[name].p) in undetermined
            if is_pumped and is_open and stream.source.port == "outlet":
                yield f"{name}.p"

    def _sharing(self, undetermined: set[int]) -> Iterator[str]:
        """All but one of a heater's extractions, or of parallel paths, if their shares are open."""
        site, flows = self._survey.flowsheet, self._survey.stream_flows
        extractions = (
            streams
            for end, streams in site.topology.at.items()
            if isinstance(site.components[end.component], FeedHeater) and end.port == "steam"
        )
        for group in (*extractions, *site.wiring.forks.parallel):
            names = [stream.name for stream in group if flows[stream.name] in undetermined]
            yield from (f"{name}.m" for name in names[:-1])
