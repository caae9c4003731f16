"""A test's results, its guarantees, and their uncertainty."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from heatbalance.cases.consistency import consistency
from heatbalance.evaluation.outcome import EvaluatedTest, OperatingPoint
from heatbalance.reports.budgets import METHOD, budget_blocks, distinct
from heatbalance.reports.evaluation.cells import (
    at_point,
    marked_label,
    run_label,
)
from heatbalance.reports.evaluation.wording import case_titles, meaning
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Chart,
    Table,
    Text,
    alike,
    difference,
    percent,
    shown,
    without_blanks,
)
from heatbalance.reports.reconciliation import consistency_blocks
from heatbalance.reports.wording import Words
from heatbalance.studies.uncertainty import Budget
from heatbalance.units.display import readable, readable_for

_MOST_BUDGETS = 4


def result_table(outcome: EvaluatedTest, point: OperatingPoint, units: str) -> Table:
    """The results of each run, and the mean of the valid ones."""
    kinds = {key: budget.kind for run in point.runs for key, budget in run.budgets.items()}
    several = len({key.partition(":")[0] for key in kinds}) > 1
    rows: list[list[Cell]] = []
    for key in kinds:
        case, _, name = key.partition(":")
        mean = point.means.get(key)
        budgets = [*(run.budgets.get(key) for run in point.runs), mean]
        values = [each.value if each else None for each in budgets]
        kind = readable_for(kinds[key], values)
        *own, both = alike(values, kind, units)
        spread: list[Cell] = [None, None]
        if mean and mean.uncertainty:
            spread = [difference(mean.uncertainty, kind, units), percent(mean.relative)]
        both = both._replace(marked=True) if both and len(own) > 1 else None
        names = [meaning(outcome, name), case * several]
        rows.append([*names, kind.shown_in(units), *own, both, *spread])
    labels = [marked_label(run) for run in point.runs]
    header = ["Result", "Case", "Unit", *labels, "Mean", "±", "± [%]"]
    note = "± is the uncertainty at 95 %." * bool(point.means)
    note += " Invalid runs are left out of the mean." * (len(point.valid_runs) < len(labels))
    note += f" {case_titles(outcome, point.runs[0].run.cases)}" * several
    return without_blanks(
        Table(
            at_point("Results", point), header, rows, note.strip(), keys=3, words_in_workbook=True
        )
    )


def _parts_table(point: OperatingPoint, units: str, words: Words) -> Table:
    several = len({budget.case for budget in point.means.values()}) > 1

    def row(budget: Budget) -> list[Cell]:
        kind = readable(budget.kind, budget.value)
        names = [words(budget.name), budget.case * several, kind.shown_in(units)]
        parts = (budget.type_b, budget.type_a, budget.uncertainty)
        widths = [difference(part, kind, units) for part in parts]
        return [*names, shown(budget.value, kind, units), *widths, percent(budget.relative)]

    rows = [row(budget) for budget in point.means.values() if budget.uncertainty]
    header = ["Result", "Case", "Unit", "Value", "± B", "± A", "± combined", "± [%]"]
    return without_blanks(Table(at_point("Uncertainty of the results", point), header, rows))


def uncertainty_blocks(outcome: EvaluatedTest, units: str) -> Iterator[Block]:
    """Of each mean; with the budgets of what is guaranteed, or else of the last results."""
    if any(budget.uncertainty for point in outcome.points for budget in point.means.values()):
        yield Text(
            f"{METHOD} The runs share their instruments, so type B stays in their mean, while "
            "type A averages out. Correction curves count as exact."
        )
    words = partial(meaning, outcome)
    guaranteed = [f"{case}:{each.result}" for each in outcome.guarantees for case in each.cases]
    for point in outcome.points:
        yield _parts_table(point, units, words)
        of_runs = f", mean of {len(point.valid_runs)} runs" * (len(point.valid_runs) > 1)
        chosen = [point.means[key] for key in dict.fromkeys(guaranteed) if key in point.means]
        for budget in list(distinct(chosen or list(point.means.values())))[-_MOST_BUDGETS:]:
            for block in budget_blocks(budget, units, words):
                if isinstance(block, Table | Chart):
                    block = replace(block, title=at_point(block.title + of_runs, point))
                yield block
    for run in outcome.runs:
        for found in filter(None, map(consistency, run.balances.values())):
            yield from consistency_blocks(replace(found, case=run_label(run)), units, words)
