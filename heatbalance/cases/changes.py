"""Which of several cases a changed value applies to."""

from collections.abc import Mapping, Sequence

from heatbalance.cases import service
from heatbalance.cases.case import chain
from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.errors import InputError, listing


def changes_by_case(
    plant: Plant, cases: Sequence[str] | None, changes: Mapping[str, object]
) -> dict[str, dict[str, object]]:
    """The changes to solve each of `cases` with (all, by default), so that they agree.

    A plain NAME applies to the cases that give it or use its default. If none does, it applies
    to all of them. Each case also sees the changes to the cases that it derives from.
    """
    chosen = [plant.case_named(name) for name in cases or plant.cases] or [plant.case_named(None)]
    placed: dict[tuple[str, str], object] = {}
    for key, value in changes.items():
        owner, _, name = key.rpartition(":")
        if owner:
            placed[plant.case_named(owner), name] = value
        else:
            placed = {(case, name): value for case in _owners(plant, chosen, name)} | placed
    chains = {case: {each.name for each in chain(plant.cases, case)} for case in chosen}
    for owner, name in placed:
        if not any(owner in names for names in chains.values()):
            raise InputError(f"{owner}:{name} has no effect on case {listing(chosen, 'or')}.")
    return {
        case: {f"{owner}:{name}": v for (owner, name), v in placed.items() if owner in names}
        for case, names in chains.items()
    }


def _owners(plant: Plant, cases: Sequence[str], name: str) -> list[str]:
    if service.is_switch(plant, name):
        return list(cases)
    slot = plant.algebra.input_slot(plant.flowsheet.variable(plant.trains.in_each_copy(name)[0]))
    inputs = {case: Solver.of(plant).stages(case)[-1].inputs.get(slot) for case in cases}
    giving = [case for case, item in inputs.items() if item and item.value]
    # A case that inherits the value from another chosen one gets the change by inheritance.
    own = [c for c in giving if (item := inputs[c]) and (item.case == c or item.case not in giving)]
    return own or list(cases)
