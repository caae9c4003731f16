"""The uncertainty in the report of solved cases, and what `heatbalance uncertainty` writes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from heatbalance.cases.balance import Balance
from heatbalance.cases.consistency import consistencies
from heatbalance.errors import listing
from heatbalance.reports.budgets import (
    METHOD,
    MOST_ROWS,
    budget_blocks,
    budget_notes,
    budget_table,
    distinct,
    exact_table,
    summary_table,
)
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Items,
    Mark,
    Report,
    Section,
    Table,
    Text,
    difference,
    shown,
)
from heatbalance.reports.pages.text import blocks_text, printable
from heatbalance.reports.reconciliation import consistency_blocks
from heatbalance.reports.record import report_on
from heatbalance.reports.wording import Words, in_words
from heatbalance.studies.uncertainty import Budget, budgets
from heatbalance.studies.uncertainty.monte_carlo import Sampled
from heatbalance.studies.uncertainty.propagation import measurements
from heatbalance.studies.uncertainty.study import UncertaintyStudy
from heatbalance.units.display import readable, worded
from heatbalance.units.uncertainty import COVERAGE

_NOTHING_MEASURED = 'No value has a ±, as in "13.9 kg/s ± 0.5 %", so only sensitivities are shown.'
_ALLOWED = (
    "'± B allowed' is the largest uncertainty that an instrument may have if the target is to be "
    "met and no other instrument changes. "
    "It is blank where even a perfect instrument would not be enough."
)


def monte_carlo_blocks(
    case: str, found: Sequence[Sampled], units: str, words: Words
) -> list[Block]:
    """The samples' scatter beside the budgets' figures."""

    def row(each: Sampled) -> list[Cell]:
        kind = readable(each.kind, each.value)
        return [
            words(each.name),
            kind.shown_in(units),
            shown(each.value, kind, units),
            difference(each.linear, kind, units, 3),
            shown(each.mean, kind, units),
            difference(each.uncertainty, kind, units, 3),
            shown(each.low, kind, units),
            shown(each.high, kind, units),
            Mark("agrees" if each.agrees else "differs", each.agrees),
        ]

    header = ["Result", "Unit", "Value", "± by budget"]
    header += ["Mean", "± by samples", "2.5 %", "97.5 %", ""]
    worst = max(found, key=lambda each: each.failed)
    error = 100 * COVERAGE / math.sqrt(2 * (worst.samples - 1))
    title = f"Monte Carlo, case {case}: {worst.samples + worst.failed:,} samples"
    note = f"With this many samples, the ± by samples is itself uncertain by {error:.1f} %."
    warnings = []
    if worst.failed:
        warnings.append(
            f"{worst.failed:,} samples failed and are left out. For example: {worst.reason}"
        )
    elif differing := [each.name for each in found if not each.agrees]:
        warnings.append(
            f"Within the ± of the inputs, the model is not linear in {listing(differing)}. "
            "Quote the samples' interval from 2.5 to 97.5 %, and not the budget's ±."
        )
    return [Table(title, header, [row(e) for e in found], note), Items("", warnings, "warning")]


def uncertainty_blocks(balances: Sequence[Balance], units: str) -> list[Block]:
    """The reconciliations and the headline budgets of solved cases; none without a ±."""
    uncertain = [balance for balance in balances if measurements(balance)]
    if not uncertain:
        return []
    words = partial(in_words, uncertain[0].plant)
    found = [budget for balance in uncertain for budget in budgets(balance).values()]
    blocks: list[Block] = [Text(METHOD), summary_table(found, units, words)] if found else []
    blocks += [
        b for test in consistencies(uncertain) for b in consistency_blocks(test, units, words)
    ]
    return blocks + [
        block for each in distinct(found) for block in budget_blocks(each, units, words)
    ]


def _words(study: UncertaintyStudy) -> Words:
    return partial(in_words, study.plant)


def _budgets(study: UncertaintyStudy) -> list[tuple[Budget, float | None]]:
    """Those worth a table of their own, each with its target."""
    if study.targets:
        return list(zip(study.listed, study.targets, strict=True))
    return [(budget, None) for budget in distinct(study.listed)]


def _summary(study: UncertaintyStudy, units: str) -> Iterator[Block]:
    if any(budget.contributions for budget in study.listed):
        yield summary_table(study.listed, units, _words(study), study.targets)
    else:
        yield Text(_NOTHING_MEASURED)
    if study.targets:
        yield Text(_ALLOWED)
    for case, found in study.sampled.items():
        yield from monte_carlo_blocks(case, list(found.values()), units, _words(study))
    warnings = [f"Case {b.case}: {worded(w, units)}" for b in study.balances for w in b.warnings]
    yield Items("Warnings", warnings, "warning")


def _sensitivities(study: UncertaintyStudy, units: str, everything: bool) -> Iterator[Table]:
    """Of exact inputs: on request, or where there is nothing else to show."""
    for budget in study.listed:
        table = exact_table(budget, units, _words(study))
        if everything:
            yield table
        elif not budget.contributions:
            more = len(table.rows) - MOST_ROWS
            note = f"And {more} more, which --all lists." * (more > 0)
            yield replace(table, rows=table.rows[:MOST_ROWS], note=note)


def study_text(study: UncertaintyStudy, units: str, everything: bool) -> Iterator[str]:
    """The details first, and the results last, where the eye ends."""
    yield printable(f"{study.plant.title or study.plant.source.name}\n")
    for test in study.tests:
        yield from blocks_text(
            b for b in consistency_blocks(test, units, _words(study)) if not isinstance(b, Items)
        )
    for budget, target in _budgets(study):
        if budget.contributions:
            table = budget_table(
                budget, units, _words(study), target, None if everything else MOST_ROWS
            )
            notes = budget.notes if everything else budget_notes(budget, units, _words(study))
            yield from blocks_text([table, *map(Text, notes)])
    yield from blocks_text([*_sensitivities(study, units, everything), *_summary(study, units)])


def study_report(study: UncertaintyStudy, units: str) -> Report:
    """The results first, then how they came about."""
    tests = [
        block for test in study.tests for block in consistency_blocks(test, units, _words(study))
    ]
    budgets = [
        b
        for each, target in _budgets(study)
        for b in budget_blocks(each, units, _words(study), target)
    ]
    exact = [
        replace(exact_table(budget, units, _words(study)), workbook_only=bool(budget.contributions))
        for budget in study.listed
    ]
    sections = [
        Section("Results", [Text(METHOD), *_summary(study, units)]),
        Section("Reconciliation", tests),
        Section("Budgets", [*budgets, *exact]),
    ]
    return report_on(study.plant, "Uncertainty analysis", sections, units)
