"""The values that a case gives in place of a setting, such as a supply temperature."""

from collections.abc import Collection, Iterator

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.cases.specification import GIVEN, Specification
from heatbalance.components.roles import Role
from heatbalance.components.traits import Boundary
from heatbalance.solver.algebra import indices

_LEAST_INFLUENCE = 0.02
"""The share by which a setting must move, over the share by which its stand-in does."""


def stand_ins(solved: Balance, as_built: Specification) -> Iterator[tuple[str, str]]:
    """Each such value, with the setting that an off-design case, `as_built`, keeps instead.

    A value and a setting are a pair if each is the other's strongest link.
    """
    stage = solved.stage
    given = dict(_dropped(solved, as_built.inputs.keys()))
    found = {
        slot: item.name
        for slot, item in as_built.inputs.items()
        if as_built.roles.get(slot) in (Role.SETTING, Role.CARRIED)
        if slot not in stage.inputs and item.name in solved.values
    }
    if not (given and found):
        return

    def sizes(names: Collection[str]) -> list[float]:
        return [max(abs(solved[name]), solved.kind(name).small) for name in names]

    moves = np.diag(sizes(given.values()))
    with solved.plant.flowsheet.lock:
        response = stage.posed.problem.response(solved.x, indices(given), moves)
    influence = np.nan_to_num(np.abs(response[list(found)])) / np.c_[sizes(found.values())]
    for row, setting in enumerate(found.values()):
        column = int(influence[row].argmax())
        if influence[row, column] > _LEAST_INFLUENCE and influence[:, column].argmax() == row:
            yield list(given.values())[column], setting


def _dropped(solved: Balance, kept: Collection[int]) -> Iterator[tuple[int, str]]:
    """The given values that are not `kept`, apart from those that state load or hardware.

    Most of what a design case gives only sizes the plant. There, only the water and steam that
    leave it count, and the user's own results.
    """
    plant, stage = solved.plant, solved.stage
    site, spec = plant.flowsheet, stage.spec
    others = {each.by for each in spec.displaced if each.role in (Role.LOAD, Role.HARDWARE)}
    leaving = {
        plant.slot(f"{name}.{variable}")
        for name, stream in site.topology.streams.items()
        if isinstance(site.components[stream.target.component], Boundary)
        if f"{name}.x" in solved.values
        for variable in "mTp"
    }
    owners = {"plant", *site.components, *site.flows}
    runs = spec.origin is not None and spec.origin.relation == "off_design"
    for slot, item in stage.inputs.items():
        if item.origin != GIVEN or slot in kept or item.name in others:
            continue
        is_own = item.name.partition(".")[0] not in owners
        if slot in stage.posed.place and (runs or is_own or slot in leaving):
            yield slot, item.name
