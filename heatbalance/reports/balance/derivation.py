"""What a derived case holds, what it sets, and what it displaces."""

from collections.abc import Iterator

from heatbalance.cases.plant import Plant
from heatbalance.cases.prepared import PreparedCase
from heatbalance.cases.specification import DEFAULT, GIVEN, HELD, OUT_OF_SERVICE, Input
from heatbalance.components.roles import Role
from heatbalance.reports.pages.blocks import Cell, Table, phrase
from heatbalance.reports.wording import in_words

_UNLISTED = (Role.SHARE, Role.LEAD)
_ORDER = (Role.LOAD, Role.SETTING, Role.SHARE, Role.LEAD, Role.CARRIED, Role.HARDWARE)


def derivation_table(plant: Plant, stage: PreparedCase) -> Table | None:
    """None for a case that is not derived."""
    spec = stage.spec
    if not spec.origin:
        return None
    kept = [item for slot, item in stage.inputs.items() if slot in spec.roles]
    defaults = sum(item.origin == DEFAULT for item in kept)
    note = (
        f"All other values are calculated, except {defaults} that stay at their defaults. "
        "To change a value, give it in this case. To have it calculated, list it under free."
    )
    if spec.displaced:
        note = f"A displaced value is calculated, since another is fixed in its place. {note}"
    rows = [*_own(plant, stage), *_displaced(plant, stage), *_kept(plant, stage, kept)]
    title = f"How case {stage.name} derives from {spec.origin.parent}"
    return Table(title, ["Value", "What it is", "In this case"], rows, note, keys=1)


def _own(plant: Plant, stage: PreparedCase) -> Iterator[list[Cell]]:
    spec = stage.spec
    for slot, item in spec.inputs.items():
        if slot not in spec.roles and _is_shown(plant, item):
            how = {HELD: f"held from {item.case}", OUT_OF_SERVICE: OUT_OF_SERVICE}
            role = spec.replaced[slot].value if slot in spec.replaced else "result"
            yield [in_words(plant, item.name), role, how.get(item.origin, f"set in {item.case}")]


def _displaced(plant: Plant, stage: PreparedCase) -> Iterator[list[Cell]]:
    for name, role, by, *_ in stage.spec.displaced:
        cause = in_words(plant, by) if by in plant.flowsheet.system.names else by
        yield [in_words(plant, name), role.value, phrase("displaced by ", cause)]


def _kept(plant: Plant, stage: PreparedCase, kept: list[Input]) -> Iterator[list[Cell]]:
    roles = stage.spec.roles
    for item in sorted(kept, key=lambda item: _ORDER.index(roles[item.slot])):
        if item.origin != DEFAULT and (roles[item.slot] in _UNLISTED or _is_shown(plant, item)):
            yield [in_words(plant, item.name), roles[item.slot].value, f"held from {item.case}"]


def _is_shown(plant: Plant, item: Input) -> bool:
    """All but a component's own working values."""
    is_listed = item.name not in plant.algebra.system.unlisted or plant.algebra.is_listed(item.slot)
    return is_listed or item.origin == GIVEN
