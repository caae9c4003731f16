"""A solved case as changes to its model, so that it can be solved again in another way."""

from heatbalance.cases.balance import Balance
from heatbalance.cases.service import SUFFIX
from heatbalance.cases.solving import Solver
from heatbalance.cases.specification import GIVEN


def changes_of(balance: Balance) -> dict[str, object]:
    """By CASE:NAME, every given value, and every switch that differs from the model file's."""
    chain = [*balance.earlier.values(), balance]
    sources = (item for each in chain for item in each.sources.values())
    changes: dict[str, object] = {item.key: item.value for item in sources if item.origin == GIVEN}
    for each in chain:
        as_written = set(Solver.of(balance.plant).stages(each.case)[-1].spec.out_of_service)
        for name in sorted(as_written.symmetric_difference(each.stage.spec.out_of_service)):
            changes[f"{each.case}:{name}{SUFFIX}"] = name in as_written
    return changes
