"""Uncertainty budgets as tables and charts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Mark,
    Number,
    Table,
    Text,
    difference,
    in_units,
    number,
    percent,
    phrase,
    shown,
    text_of,
    trimmed,
)
from heatbalance.reports.pages.charts import bar_chart
from heatbalance.reports.wording import Words, named_listing
from heatbalance.studies.uncertainty import Budget, Contribution
from heatbalance.studies.uncertainty.budget import IN_DEGREES
from heatbalance.tables.writer import heading
from heatbalance.units import kinds
from heatbalance.units.display import readable
from heatbalance.units.kinds import Kind
from heatbalance.units.values import difference_of

MOST_ROWS, _MOST_EXACT = 15, 5
METHOD = (
    "Uncertainties are at 95 %, and follow from exact sensitivities (ISO 2314, Annex A). "
    "Type A comes from the scatter of readings, and type B from all other sources."
)


def _width(value: float | None, kind: Kind, units: str) -> Number | None:
    return difference(value or None, kind, units, 3)


@dataclass(frozen=True)
class _Layout:
    """How one budget is shown: effects are in per cent of the result where that has a meaning."""

    budget: Budget
    units: str
    words: Words

    @property
    def unit(self) -> str:
        in_unit = math.isnan(self.budget.relative)
        return difference_of(self.budget.kind).shown_in(self.units) if in_unit else "%"

    def scaled(self, effect: float) -> float:
        if math.isnan(self.budget.relative):
            return in_units(effect, difference_of(self.budget.kind), self.units)
        return 100 * effect / abs(self.budget.value)

    def effect(self, effect: float) -> Number | None:
        """With the decimals that give the largest part three figures."""
        largest = self.scaled(max(abs(each.effect) for each in self.budget.contributions))
        return number(self.scaled(effect), decimals=max(2 - math.floor(math.log10(largest)), 0))

    def label(self, each: Contribution) -> str:
        """With its case, if another case gives the same name."""
        terms = (*self.budget.contributions, *self.budget.exact)
        twice = sum(term.name == each.name for term in terms) > 1
        return self.words(each.key if twice else each.name)

    def title(self, start: str) -> str:
        return phrase(f"{start} ", self.words(self.budget.name), f", case {self.budget.case}")

    def sensitivity(self, each: Contribution) -> tuple[Number | None, str]:
        """The effect of a step in the input, and that step."""
        change = difference_of(each.kind)
        if each.kind.name in IN_DEGREES or not each.step:
            step, per = 1 / in_units(1.0, change, self.units), change.shown_in(self.units)
        else:
            step, per = each.step, "point" if each.kind.name == kinds.FRACTION.name else "%"
        return number(self.scaled(each.sensitivity * step), 3), per or "unit"


def budget_table(
    budget: Budget,
    units: str,
    words: Words,
    target: float | None = None,
    most: int | None = MOST_ROWS,
) -> Table:
    """The largest contributions and the total; with a `target`, what each instrument may be."""
    layout, terms = _Layout(budget, units, words), budget.contributions
    allowed = {} if target is None else budget.allowances(target)
    slope, effects = heading("Sensitivity", layout.unit), heading("Effect", layout.unit)

    def row(each: Contribution) -> dict[str, Cell]:
        kind = readable(each.kind, each.value)
        return {
            "Input": words(each.name),
            "Given in": each.case,
            "Value": trimmed(shown(each.value, kind, units)),
            "Unit": kind.shown_in(units),
            "± B": trimmed(_width(each.type_b, kind, units)),
            "± A": trimmed(_width(each.type_a, kind, units)),
            "± B allowed": _width(allowed.get(each.key), kind, units),
            **dict(zip((slope, "per"), layout.sensitivity(each), strict=True)),
            effects: layout.effect(each.effect),
            "Share [%]": percent(each.share, decimals=1),
        }

    def summary(label: str, effect: float | None, share: float) -> dict[str, Cell]:
        cell = None if effect is None else layout.effect(effect)
        return {"Input": label, effects: cell, "Share [%]": percent(share, decimals=1)}

    listed = len(terms) if most is None or len(terms) <= most + 1 else most
    rows = [row(each) for each in terms[:listed]]
    if rest := terms[listed:]:
        effect = math.hypot(*(each.effect for each in rest))
        rows.append(summary(f"{len(rest)} more", effect, sum(each.share for each in rest)))
    if budget.correlation_share:
        rows.append(summary("Correlations", None, budget.correlation_share))
    if terms:
        rows.append(summary("Combined", budget.uncertainty, float(budget.uncertainty > 0)))
    unused = {
        "Given in": len({each.case for each in terms}) == 1,
        "± A": not any(each.type_a for each in terms),
        "± B allowed": target is None,
    }
    header = [column for column in (rows[0] if rows else ()) if not unused.get(column)]
    cells = [[each.get(column) for column in header] for each in rows]
    return Table(layout.title("Budget of"), header, cells, total=True)


def exact_table(budget: Budget, units: str, words: Words) -> Table:
    """The given values that have no ±, with their sensitivities."""
    layout = _Layout(budget, units, words)
    rows = [
        [
            layout.label(each),
            trimmed(shown(each.value, readable(each.kind, each.value), units)),
            readable(each.kind, each.value).shown_in(units),
            *layout.sensitivity(each),
        ]
        for each in budget.exact
    ]
    header = ["Input", "Value", "Unit", heading("Sensitivity", layout.unit), "per"]
    return Table(layout.title("Counted as exact in"), header, rows)


def budget_notes(budget: Budget, units: str, words: Words) -> list[str]:
    """What the budget leaves out."""
    layout, named = _Layout(budget, units, words), []
    for each in budget.exact:
        size, per = layout.sensitivity(each)
        named.append(phrase("", layout.label(each), f" ({text_of(size)} {layout.unit} per {per})"))
    exact = phrase(
        "Counted as exact, since they have no ±: ", named_listing(named, most=_MOST_EXACT), "."
    )
    return [*[exact] * bool(named), *budget.notes]


def budget_blocks(
    budget: Budget, units: str, words: Words, target: float | None = None
) -> list[Block]:
    """A budget as a table and a chart, with what it leaves out."""
    if not budget.contributions:
        return [
            Text(phrase("No measurement affects ", words(budget.name), f" in case {budget.case}."))
        ]
    layout, table = _Layout(budget, units, words), budget_table(budget, units, words, target)
    bars = [(layout.label(c), layout.scaled(abs(c.effect))) for c in budget.contributions[:10]]
    chart = bar_chart(
        layout.title("Largest parts of the uncertainty of"),
        bars,
        heading("Effect at 95 %", layout.unit),
        total=("Combined", layout.scaled(budget.uncertainty)),
    )
    blocks: list[Block] = [table, *map(Text, budget_notes(budget, units, words)), chart]
    if len(budget.contributions) > MOST_ROWS + 1:
        whole = budget_table(budget, units, words, target, most=None)
        title = layout.title("Whole budget of")
        blocks.append(Table(title, whole.header, whole.rows, total=True, workbook_only=True))
    return blocks


def summary_table(
    found: Sequence[Budget], units: str, words: Words, targets: Sequence[float] | None = None
) -> Table:
    """Results with their uncertainties; and whether each meets its target."""
    split = any(budget.type_a for budget in found)
    rows = []
    for place, budget in enumerate(found):
        kind = readable(budget.kind, budget.value)
        change = difference_of(kind)
        row: list[Cell] = [words(budget.name), budget.case, shown(budget.value, kind, units)]
        row += [shown(budget.uncertainty, change, units, 3), kind.shown_in(units)]
        row += [percent(budget.relative, 3)]
        row += [shown(part, change, units, 3) for part in (budget.type_b, budget.type_a) if split]
        if targets:
            met = budget.uncertainty <= targets[place]
            row += [_width(targets[place], kind, units), Mark("met" if met else "missed", met)]
        rows.append(row)
    header = ["Result", "Case", "Value", "±", "Unit", "± [%]", *["± B", "± A"] * split]
    return Table("Uncertainty at 95 %", header + ["Target ±", ""] * bool(targets), rows)


def distinct(found: Sequence[Budget]) -> Iterator[Budget]:
    """Without those, such as an efficiency after a heat rate, that repeat another's shares."""
    seen = set()
    for budget in found:
        shares = frozenset((each.key, round(each.share, 9)) for each in budget.contributions)
        if (mark := (shares, f"{budget.relative:.6e}")) not in seen and shares:
            seen.add(mark)
            yield budget
