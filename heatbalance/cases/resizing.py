"""Tells a user who changes an operating condition in a design case that the plant is resized."""

from collections.abc import Iterable, Iterator, Mapping

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.cases.service import is_switch
from heatbalance.cases.solving import Solver
from heatbalance.cases.specification import HELD
from heatbalance.components.roles import Role
from heatbalance.components.traits import GasExpander, SteamExpander
from heatbalance.errors import HeatBalanceError, listing

_OPERATING = (Role.SETTING, Role.LOAD)


def _as_built(plant: Plant, case: str) -> list[str]:
    """The cases that run the hardware of this one."""
    return [
        name
        for name, each in plant.cases.items()
        if each.relation == "off_design" and each.parent == case
    ]


def how_to_run(plant: Plant, case: str) -> str:
    """A sentence that names the off-design case to use in place of a design case."""
    if built := _as_built(plant, case):
        return f"To run the plant as built, use case {listing(built, 'or', 3)}."
    return f'To run the plant as built, add a case with off_design = "{case}" and use that.'


def _is_a_test(solved: Balance) -> bool:
    """Whether it finds the hardware from readings, so that a changed reading resizes nothing."""
    plant, inputs = solved.plant, solved.stage.inputs.values()
    children = (each.relation for each in plant.cases.values() if each.parent == solved.case)
    if "group1" in children or any(item.is_measurement for item in inputs):
        return True
    components = plant.flowsheet.components.items()
    turbines = {name for name, c in components if isinstance(c, SteamExpander | GasExpander)}
    machines = turbines or {name for name, c in components if c.shaft_power() is not None}
    rated = {item.name.partition(".")[0] for item in inputs if item.name.endswith("efficiency")}
    return bool(machines - rated) and not _as_built(plant, solved.case)


def _conditions(plant: Plant, case: str, names: list[str]) -> list[str]:
    """Those of these variables that an operator or the weather sets, if the case sizes hardware."""
    solver = Solver.of(plant)
    solved = solver.solve(case)
    if any(item.origin == HELD for item in solved.stage.inputs.values()) or _is_a_test(solved):
        return []
    label = f"{case[:80]} as built"
    built = solver.with_case(label, {"off_design": case})
    spec = built.stages(label)[-1].spec
    hardware = (spec.inputs[slot] for slot, role in spec.roles.items() if role is Role.HARDWARE)
    if all(item.slot in solved.stage.inputs for item in hardware):
        return []

    def is_operating(name: str) -> bool:
        if (role := spec.roles.get(plant.slot(name))) is not None:
            return role in _OPERATING
        changed = built.stages(label, {name: solved[name]})[-1].spec
        return any(each.role in _OPERATING for each in changed.displaced)

    return [name for name in names if is_operating(name)]


def resizing_notes(plant: Plant, case: str, changed: Iterable[str]) -> Iterator[str]:
    """A note for each case that these changes resize. A change is NAME in `case`, or CASE:NAME."""
    by_case: dict[str, list[str]] = {}
    for key in (key for key in changed if not is_switch(plant, key)):
        owner, _, name = key.rpartition(":")
        by_case.setdefault(owner or case, []).extend(plant.trains.in_each_copy(name))
    for owner, names in by_case.items():
        try:
            conditions = _conditions(plant, owner, names)
        except HeatBalanceError:
            continue  # It cannot be solved as it stands, or it has no hardware to run.
        if conditions:
            yield (
                f"Case {owner} sizes the hardware, so changing {listing(conditions, most=4)} there "
                "resizes the plant, for the cases that derive from it too. "
                + how_to_run(plant, owner)
            )


def notes_on_rows(plant: Plant, case: str, changed: Iterable[str]) -> list[str]:
    """The `resizing_notes` of a sweep or a batch, and what the model's sections say of its rows."""
    own = (note for section in plant.sections.values() for note in section.notes_on_rows(case))
    return [*resizing_notes(plant, case, changed), *own]


def notes_on_changes(plant: Plant, changes: Mapping[str, Iterable[str]]) -> list[str]:
    """The `resizing_notes` of several cases, each with its own changes."""
    notes = (note for case, own in changes.items() for note in resizing_notes(plant, case, own))
    return list(dict.fromkeys(notes))
