"""What each reading is to the model, and which hardware is watched."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.cases.resizing import how_to_run
from heatbalance.cases.solving import Solver
from heatbalance.cases.specification import Input
from heatbalance.components.declarations import Variable
from heatbalance.components.roles import Role
from heatbalance.errors import HeatBalanceError, InputError, listing, refuse_unknown
from heatbalance.schema.messages import at
from heatbalance.studies.uncertainty.propagation import has_value
from heatbalance.units import kinds

_USUAL_WEAR = 0.1
"""For hardware that a user names, and that declares none."""
_SAME_LINE = 0.03
"""A reading within this share of the setting that it displaces is that setting, further along."""
_INDICATORS = (kinds.FRACTION, kinds.TEMPERATURE_DIFFERENCE)


class Hardware(NamedTuple):
    """A value that may change as the plant fouls or wears."""

    name: str
    value: float
    """In the model."""
    wears: float
    """The standard deviation of its logarithm, before any reading is seen."""

    @property
    def component(self) -> str:
        return self.name.partition(".")[0]


@dataclass(frozen=True)
class Scheme:
    """The model is solved from the `conditions`, and its hardware explains the `results`."""

    reference: Balance
    """The case as the model states it."""
    conditions: list[str]
    results: list[str]
    unread: list[Input]
    """Given values with a ±, which count as conditions that always read the same."""
    hardware: list[Hardware]
    output: str
    heat_rate: str
    """Empty if the model has none."""
    indicators: list[str]
    """The headline efficiencies and temperature differences of the hardware's components."""
    unread_load: list[str]

    @property
    def inputs(self) -> list[str]:
        return [*self.conditions, *(item.name for item in self.unread)]

    @property
    def instruments(self) -> list[str]:
        return [*self.inputs, *self.results]

    @property
    def totals(self) -> list[str]:
        return list(filter(None, [self.output, self.heat_rate]))


class Wanted(NamedTuple):
    """What a user may choose. Whatever is empty follows from the model."""

    conditions: Sequence[str] = ()
    health: Sequence[str] = ()
    output: str = ""
    heat_rate: str = ""


def scheme_of(plant: Plant, case: str, readings: Sequence[str], wanted: Wanted) -> Scheme:
    """Sort the readings by the roles that the case's components declare."""
    reference = Solver.of(plant).solve(case)
    if reference.stage.spec.origin is None or plant.cases[case].reconcile:
        raise InputError(
            f"case {case} does not predict what the plant should do. {how_to_run(plant, case)}"
        )
    with at("readings"):
        for name in readings:
            reference[name]
    with at("conditions"):
        refuse_unknown(wanted.conditions, readings, "reading")
        conditions = _conditions(reference, readings, wanted.conditions)
        changes = {name: reference[name] for name in conditions}
        stage = Solver.of(plant).check(case, changes)[-1]
    roles = {**stage.spec.roles, **stage.spec.replaced}
    taken = {_slot(plant, name) for name in conditions}
    kept = {
        s: i for s, i in stage.inputs.items() if s not in taken and has_value(reference, i.name)
    }
    with at("health"):
        built = {slot: item.name for slot, item in kept.items() if roles.get(slot) is Role.HARDWARE}
        hardware = list(_hardware(reference, built, wanted.health))
    watched = {_slot(plant, each.name) for each in hardware}
    results = [name for name in readings if name not in conditions]
    if not results:
        raise InputError(
            f"every reading is a condition that the case is solved from: {listing(conditions)}. "
            "Add readings of results, such as the output."
        )
    return Scheme(
        reference,
        conditions,
        results,
        [item for slot, item in kept.items() if item.is_measurement and slot not in watched],
        hardware,
        _total(reference, "output", wanted.output, ("plant.net_power", "plant.power")),
        _total(
            reference, "heat_rate", wanted.heat_rate, ("plant.net_heat_rate", "plant.heat_rate")
        ),
        list(_indicators(reference, {each.component for each in hardware})),
        [item.name for slot, item in kept.items() if roles.get(slot) is Role.LOAD],
    )


def _slot(plant: Plant, name: str) -> int:
    return plant.algebra.input_slot(plant.flowsheet.variable(name))


def _conditions(reference: Balance, readings: Sequence[str], named: Sequence[str]) -> list[str]:
    """The readings of what the operator or the weather sets. A second one of each is a result."""
    plant, stage = reference.plant, reference.stage
    roles = {**stage.spec.roles, **stage.spec.replaced}
    found = list(named)
    for name in readings:
        slot = _slot(plant, name)
        is_new = slot not in {_slot(plant, each) for each in found}
        if is_new and slot in stage.inputs and roles.get(slot) is not Role.HARDWARE:
            found.append(name)
    for name in readings:
        is_result = _slot(plant, name) not in stage.inputs
        if is_result and name not in found and _reads_a_setting(reference, found, name):
            found.append(name)
    return found


def _reads_a_setting(reference: Balance, conditions: Sequence[str], name: str) -> bool:
    """Such as the steam temperature at the turbine, where the boiler's is what is set."""
    changes = {each: reference[each] for each in (*conditions, name)}
    try:
        spec = Solver.of(reference.plant).check(reference.case, changes)[-1].spec
    except HeatBalanceError:
        return False
    return any(
        each.by == name
        and each.role in (Role.SETTING, Role.LOAD)
        and reference.kind(each.name) == reference.kind(name)
        and abs(reference[each.name] - reference[name]) <= _SAME_LINE * abs(reference[name])
        for each in spec.displaced
    )


def _declared(plant: Plant) -> Iterator[tuple[str, Variable]]:
    for prefix, part in plant.flowsheet.parts.items():
        for name, declared in part.declared(Variable).items():
            if f"{prefix}.{name}" in plant.flowsheet.system.names:
                yield f"{prefix}.{name}", declared


def _hardware(
    reference: Balance, built: dict[int, str], named: Sequence[str]
) -> Iterator[Hardware]:
    plant = reference.plant
    wear = {_slot(plant, name): each.wears for name, each in _declared(plant) if each.wears}
    chosen = {} if named else {s: name for s, name in built.items() if s in wear}
    for pattern in (each for name in named for each in plant.trains.in_each_copy(name)):
        slots = built.keys() & plant.resolver.matching(pattern).keys()
        slots &= wear.keys() if "*" in pattern else slots
        if not slots:
            choices = listing((built[slot] for slot in built if slot in wear), "or")
            raise InputError(f"{pattern} is not hardware that the case keeps. Name {choices}.")
        if "*" not in pattern and reference[pattern] <= 0:
            raise InputError(f"{pattern} is not above zero, so it cannot change by a percentage.")
        chosen |= {slot: built[slot] if "*" in pattern else pattern for slot in slots}
    order = list(plant.flowsheet.components)

    def place(slot: int) -> tuple[int, str]:
        owner = chosen[slot].partition(".")[0]
        return order.index(owner) if owner in order else -1, chosen[slot]

    for slot in sorted(chosen, key=place):
        if (value := reference[chosen[slot]]) > 0:
            yield Hardware(chosen[slot], value, wear.get(slot, _USUAL_WEAR))


def _total(reference: Balance, key: str, named: str, usual: Sequence[str]) -> str:
    is_output = key == "output"
    with at(key):
        name = named or next((each for each in usual if each in reference.results), "")
        if not name and is_output:
            raise InputError('the model has no plant.power. Name a power, as in output = "…".')
        kind = kinds.POWER if is_output else kinds.HEAT_RATE
        if name and (reference[name] <= 0 or reference.kind(name).unit != kind.unit):
            raise InputError(f"{name} is not a {kind.name} above zero.")
    return name


def _indicators(reference: Balance, components: set[str]) -> Iterator[str]:
    for name, declared in _declared(reference.plant):
        is_usual = declared.headline and declared.kind in _INDICATORS
        if is_usual and name.rpartition(".")[0] in components and has_value(reference, name):
            yield name
