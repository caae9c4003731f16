"""Readings before and after their reconciliation."""

import math

from heatbalance.cases.consistency import Consistency
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Items,
    Mark,
    Table,
    Text,
    difference,
    number,
    shown,
)
from heatbalance.reports.wording import Words
from heatbalance.units.display import readable, worded


def readings_table(found: Consistency, units: str, words: Words) -> Table:
    """Each measurement before and after reconciliation."""
    rows: list[list[Cell]] = []
    for each in found.readings:
        kind = readable(each.kind, each.measured)
        remark: Cell = "not checked" if math.isnan(each.score) else ""
        rows.append(
            [
                words(each.name),
                kind.shown_in(units),
                shown(each.measured, kind, units),
                difference(each.uncertainty or None, kind, units, 3),
                shown(each.reconciled, kind, units),
                difference(each.reconciled_uncertainty or None, kind, units, 3),
                number(each.score, decimals=2),
                Mark("suspect", False) if each.name in found.suspects else remark,
            ]
        )
    return Table(
        f"Reconciliation of {found.case}",
        ["Measurement", "Unit", "Read", "±", "Reconciled", "±", "Score", ""],
        rows,
        "A score is the adjustment divided by its standard deviation. With sound readings, 95 % "
        "of the scores lie within ±1.96.",
    )


def consistency_blocks(found: Consistency, units: str, words: Words) -> list[Block]:
    """The readings, the verdict and the suspects."""
    warnings = [worded(warning, units) for warning in found.warnings]
    agreed = [Text(found.verdict, "good" if found.redundancy else "plain")] * found.passed
    return [readings_table(found, units, words), *agreed, Items("", warnings, "bad")]
