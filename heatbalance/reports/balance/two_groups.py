"""Changes whose effect is split between the Group 1 and Group 2 corrections of ASME PTC 6.

A Group 1 case leaves some turbine conditions free. A change of the cycle that moves one of them,
as reheat spray moves the reheat temperature, has part of its effect corrected with Group 2.
"""

from collections.abc import Mapping, Sequence

from heatbalance.cases.balance import Balance
from heatbalance.components.traits import ExhaustCondenser, SteamReheater
from heatbalance.errors import listing
from heatbalance.flowsheets.topology import End
from heatbalance.reports.pages.blocks import Block, Cell, Table, Text, phrase, shown
from heatbalance.reports.pages.charts import axis_label
from heatbalance.reports.wording import in_words
from heatbalance.studies.corrections.attribution import Attribution
from heatbalance.units.display import readable
from heatbalance.units.values import difference_of

_MATERIAL = 1e-3
"""Of a condition: about 0.8 K of reheat temperature, or 0.1 points of pressure drop."""


def free_conditions(balance: Balance) -> list[str]:
    """The conditions of Group 2 that are results of this case; none unless it is of Group 1."""
    if balance.stage.spec.case.relation != "group1":
        return []
    flowsheet, names = balance.plant.flowsheet, []
    for component in flowsheet.components.values():
        if isinstance(component, SteamReheater):
            hot = flowsheet.topology.at[End(component.name, "outlet")][0]
            names += [f"{hot.name}.T", f"{component.name}.pressure_loss"]
        elif isinstance(component, ExhaustCondenser):
            names.append(f"{component.name}.p")
    return [name for name in names if name in balance.values and not balance.input(name)]


def split_blocks(
    found: Sequence[Attribution], steps: Mapping[str, Sequence[str]], balance: Balance, units: str
) -> list[Block]:
    """How far each step, a title with its variables, moves each of these conditions."""

    def shift(condition: Attribution, names: Sequence[str]) -> float | None:
        part = sum(condition.parts[name] for name in names)
        scale = max(abs(condition.before), balance.kind(condition.result).small)
        return part if abs(part) > _MATERIAL * scale else None

    moved = [each for each in found if any(shift(each, names) for names in steps.values())]
    if not moved:
        return []
    kinds = [difference_of(readable(balance.kind(each.result), each.before)) for each in moved]
    rows: list[list[Cell]] = [
        [title, *(shown(part, kind, units, 3) for part, kind in zip(parts, kinds, strict=True))]
        for title, names in steps.items()
        if any(parts := [shift(each, names) for each in moved])
    ]
    conditions = [in_words(balance.plant, each.result) for each in moved]
    text = (
        "The effect of each change in the next table is split between Groups 1 and 2. Such a "
        f"change also moves {listing(phrase('the ', each) for each in conditions)}, which case "
        f"{balance.case} does not bring to the specified value. The step shown for it is therefore "
        "only the Group 1 part, and the rest is within the Group 2 correction. Do not compare "
        "that step alone with a curve that was drawn at constant turbine conditions."
    )
    header = [axis_label(*each, units) for each in zip(conditions, kinds, strict=True)]
    title = f"What case {balance.case} passes on to Group 2"
    note = "Each figure is the amount by which that change moves the condition."
    return [Text(text), Table(title, ["Change", *header], rows, note)]
