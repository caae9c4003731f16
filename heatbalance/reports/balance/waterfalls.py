"""From a case's results to those of a case derived from it, change by change."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.errors import SolveError, listing
from heatbalance.reports.balance.streams import Cases, same, shown_kind
from heatbalance.reports.balance.two_groups import free_conditions, split_blocks
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Table,
    Text,
    alike,
    decimals_of,
    in_units,
    signed,
)
from heatbalance.reports.pages.charts import axis_label, waterfall
from heatbalance.reports.wording import capitalised, in_words, quantity_words
from heatbalance.studies.corrections.attribution import Attribution, attribute, base_of, by_causes
from heatbalance.units.values import difference_of

_RESULTS = {"plant.power": "Output", "plant.heat_rate": "Heat rate"}
_Groups = Mapping[str, Sequence[str]]
"""The changed values of each step, by its title."""
_MOST_BARS = 12
_VISIBLE = 1e-6
"""Of a result. A change that does less to each gets no row of its own."""
_METHOD = (
    "All the changes are made together. The effect of each is integrated from its exact "
    "sensitivity, so the effects do not depend on the order of the rows."
)


def _grouped(names: Sequence[str], balance: Balance) -> dict[str, list[str]]:
    """One quantity of several components of a type, such as each heater's TTD, is one step."""
    parts, groups = balance.plant.flowsheet.parts, dict[object, list[str]]()
    for name in names:
        owner, _, variable = name.rpartition(".")
        key = (type(parts[owner]), variable) if owner in parts else name
        groups.setdefault(key, []).append(name)

    def title(own: list[str]) -> str:
        if len(own) == 1:
            return in_words(balance.plant, own[0])
        owners = listing((name.rpartition(".")[0] for name in own), most=7)
        return f"{capitalised(quantity_words(balance.plant, own[0]))} of {owners}"

    titles = [title(own) for own in groups.values()]
    # Two names can come out as the same words, and neither step may be lost.
    return {
        words if titles.count(words) == 1 else ", ".join(own): own
        for words, own in zip(titles, groups.values(), strict=True)
    }


def _steps(found: Sequence[Attribution], groups: _Groups) -> dict[str, list[float]]:
    """For each step, largest first, its part in each result."""

    def size(parts: Sequence[float]) -> float:
        return max(abs(part / (each.before or 1)) for part, each in zip(parts, found, strict=True))

    steps = {
        title: [sum(each.parts[name] for name in names) for each in found]
        for title, names in groups.items()
    }
    ranked = sorted(steps, key=lambda title: -size(steps[title]))
    kept = {
        title: steps.pop(title) for title in ranked[:_MOST_BARS] if size(steps[title]) > _VISIBLE
    }
    smaller = [sum(parts) for parts in zip(*steps.values(), strict=True)] or [0.0] * len(found)
    rest = [each.rest for each in found]
    others = {f"{len(steps)} smaller changes": smaller, "All other differences": rest}
    return kept | {title: parts for title, parts in others.items() if size(parts) > _VISIBLE}


def _shift(names: Sequence[str], base: Balance, balance: Balance, units: str) -> list[Cell]:
    """A step's value before and after, and its unit; blank if it has several that differ."""
    ends = [(base.values.get(name, math.nan), balance.values.get(name, math.nan)) for name in names]
    if not ends or not np.allclose(ends, ends[0], rtol=1e-9, atol=0):
        return [None] * 3
    name = names[0]
    kind = shown_kind(name, [base, balance])
    return [*alike([base[name], balance[name]], kind, units, 4), kind.shown_in(units)]


def _blocks(before: str, after: str, cases: Cases, units: str) -> Iterator[Block]:
    base, balance = cases[before], cases[after]
    results = [n for n in _RESULTS if n in base.values and n in balance.values]
    results = [name for name in results if not balance.input(name)]
    if not results or balance.reconciled:
        return
    conditions = [name for name in free_conditions(balance) if name in base.values]
    try:
        found = attribute(base, by_causes(base, balance) or balance, [*results, *conditions])
    except SolveError:
        yield Text(
            f"The difference between {before} and {after} is not broken down by cause, because "
            "a point between the two cases could not be solved."
        )
        return
    found, passed_on = found[: len(results)], found[len(results) :]
    groups = _grouped(list(found[0].parts), balance)
    if len(_steps(found, groups)) > 1:
        yield from _waterfalls(before, after, found, groups, cases, units)
    yield from split_blocks(passed_on, groups, balance, units)


def _waterfalls(
    before: str,
    after: str,
    found: Sequence[Attribution],
    groups: _Groups,
    cases: Cases,
    units: str,
) -> Iterator[Block]:
    base, balance, steps = cases[before], cases[after], _steps(found, groups)
    names = [before, *steps, after]
    shifts = [_shift(groups.get(name, ()), base, balance, units) for name in ("", *steps, "")]
    rows: list[list[Cell]] = [[name, *shift] for name, shift in zip(names, shifts, strict=True)]
    header = ["Change", "From", "To", "Unit"]
    for place, each in enumerate(found):
        kind, title = base.kind(each.result), _RESULTS[each.result]
        changes = [(t, in_units(p[place], difference_of(kind), units)) for t, p in steps.items()]
        first, last = alike([each.before, each.after], kind, units)
        column = [first, *(signed(change, decimals_of(first)) for _, change in changes), last]
        rows = [[*row, cell] for row, cell in zip(rows, column, strict=True)]
        header.append(axis_label(title, kind, units))
        start = (before, in_units(each.before, kind, units))
        yield waterfall(f"{title}, from {before} to {after}", start, changes, after, header[-1])
    if not any(map(any, shifts)):
        header, rows = [header[0], *header[4:]], [[row[0], *row[4:]] for row in rows]
    yield Table(f"From {before} to {after}", header, rows, _METHOD, total=True)


def case_waterfalls(cases: Cases, units: str) -> list[Block]:
    """For each case that holds values of another and changes two things or more."""
    return [
        block
        for after, balance in cases.items()
        if (base := base_of(balance))
        for before in [label for label, other in cases.items() if same(other, base)][:1]
        for block in _blocks(before, after, cases, units)
    ]
