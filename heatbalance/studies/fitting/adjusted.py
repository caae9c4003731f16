"""The values that a fit adjusts: where each is given, where it starts, and what is known of it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from heatbalance.cases.case import chain
from heatbalance.cases.curve_points import CurvePoint, curve_points
from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.cases.specification import DEFAULT, GIVEN, HELD, Input, limits
from heatbalance.errors import InputError, listing, within
from heatbalance.studies.fitting.section import name_and_spread
from heatbalance.units.kinds import Kind
from heatbalance.units.uncertainty import read_tolerance

MOST_ADJUSTED = 100


@dataclass(frozen=True)
class Adjusted:
    """One unknown of the fit, in SI."""

    name: str
    """As the user wrote it."""
    kind: Kind
    start: float
    prior: float | None
    """The 95 % uncertainty of `start`."""
    limits: tuple[float, float]
    inputs: tuple[Input, ...]
    """All that it sets: it may be given in several cases, or for several copies of a train."""
    point: CurvePoint | None = None

    @property
    def size(self) -> float:
        """A magnitude to judge its changes by."""
        return abs(self.start) or self.kind.small


def with_curve_points(plant: Plant, names: Iterable[str]) -> tuple[Plant, list[str]]:
    """The plant with a variable for each point of the curves among `names`; and all the names."""
    known = curve_points(plant.document, plant.flowsheet.settings.barometer)
    chosen: dict[CurvePoint, None] = {}
    spelt_out: list[str] = []
    for text in names:
        name, spread = name_and_spread(text)
        name = _table_behind(plant, name)
        points = [point for point in known if f"{point.name}.".startswith(f"{name}.")]
        if name in plant.flowsheet.system.names or "." not in name:
            points = []
        if not points and name.startswith("tables."):
            raise InputError(
                f"{name} names no point that is typed under [tables]. A table in a file cannot be "
                "adjusted. Type its points into the model, or multiply the table by a variable "
                "and adjust that."
            )
        chosen |= dict.fromkeys(points)
        spelt_out += [f"{point.name} ± {spread}" for point in points] or [text]
    if chosen:
        plant = Plant(plant.document, replace(plant.source, adjustable=tuple(chosen)))
    return plant, spelt_out


def _table_behind(plant: Plant, name: str) -> str:
    """The name of the table that an option refers to. Any other name stays."""
    owner, _, option = name.partition(".")
    entry = plant.component_entries.get(owner)
    given = entry.get(option) if isinstance(entry, dict) else None
    return f"tables.{given['table']}" if isinstance(given, dict) and "table" in given else name


def read_adjusted(plant: Plant, cases: Sequence[str], names: Sequence[str]) -> list[Adjusted]:
    """Each of `names`, as it acts on these cases."""
    if len(names) > MOST_ADJUSTED:
        raise InputError(f"a fit adjusts at most {MOST_ADJUSTED} values, not {len(names)}.")
    found: list[Adjusted] = []
    taken: dict[tuple[str, int], str] = {}
    for name, spread in map(name_and_spread, names):
        with within(name):
            found.append(each := _read(plant, cases, name, spread))
            for place in ((item.case, item.slot) for item in each.inputs):
                if place in taken:
                    raise InputError(f"it is adjusted already, as {taken[place]}. Remove one.")
                taken[place] = name
    return found


def _read(plant: Plant, cases: Sequence[str], name: str, spread: str) -> Adjusted:
    owner, _, bare = name.rpartition(":")
    point = next((point for point in plant.source.adjustable if point.name == name), None)
    variables = [name] if point else plant.trains.in_each_copy(bare)
    if owner:
        reached = {each.name for case in cases for each in chain(plant.cases, case)}
        if plant.case_named(owner) not in reached:
            raise InputError(f"case {owner} has no effect on case {listing(cases, 'or')}.")
        inputs = [_in_case(plant, owner, variable) for variable in variables]
    else:
        inputs = [_at_source(plant, case, variable) for case in cases for variable in variables]
    inputs = list({item.key: item for item in inputs}.values())
    if len(inputs) > len(variables) and any(item.origin == HELD for item in inputs):
        raise InputError(
            f"it is a result of case {chain(plant.cases, cases[0])[0].name}. "
            "Adjust the given value that it follows from."
        )
    value, variable = inputs[0].value, plant.flowsheet.variable(variables[0])
    assert value
    prior = read_tolerance(spread, variable.kind).of(value.si) if spread else value.uncertainty
    if prior == 0:
        raise InputError("its ± is zero, so it cannot move. Remove the ±, or do not adjust it.")
    bounds = limits(plant.algebra, variable)
    return Adjusted(name, variable.kind, value.si, prior, bounds, tuple(inputs), point)


def _fixing(plant: Plant, case: str, name: str) -> Input | None:
    slot = plant.algebra.input_slot(plant.flowsheet.variable(name))
    return Solver.of(plant).stages(case)[-1].inputs.get(slot)


def _in_case(plant: Plant, case: str, name: str) -> Input:
    """A value as this case would give it. One that it only keeps starts where it was solved."""
    if (item := _fixing(plant, case, name)) is None:
        others = (f"{each.case}:{each.name}" for each in _beside(plant, case, name))
        hint = f", such as {given}" if (given := listing(others, "or", 3)) else ""
        raise InputError(f"it is a result of case {case}. Adjust a value that is given{hint}.")
    if item.value is None:
        held = plant.resolver.read(case, name, Solver.of(plant).solve(item.case)[name], True)
        return replace(held, origin=HELD)
    return (
        item if item.case == case and item.origin == GIVEN else replace(item, case=case, name=name)
    )


def _beside(plant: Plant, case: str, name: str) -> Iterator[Input]:
    """What is given for the same component."""
    for each in chain(plant.cases, case):
        owner = name.rpartition(".")[0]
        yield from (i for i in plant.given[each.name] if i.name.rpartition(".")[0] == owner)


def _at_source(plant: Plant, case: str, name: str) -> Input:
    """A value in the earliest case that hands it down to this one."""
    item = _fixing(plant, case, name)
    if item and item.origin == HELD and _fixing(plant, item.case, name):
        return _at_source(plant, item.case, name)
    if item and item.origin == DEFAULT:
        parent = plant.cases[case].parent
        if parent and _fixing(plant, parent, name):
            return _at_source(plant, parent, name)
    if item is None:
        # The case calculates it, as it does an efficiency off design, from what a parent gives.
        for earlier in reversed(chain(plant.cases, case)[:-1]):
            if (given := _fixing(plant, earlier.name, name)) and given.origin == GIVEN:
                return given
    return item if item and item.origin == GIVEN else _in_case(plant, case, name)
