"""Solved cases as text."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

from heatbalance.cases.balance import Balance
from heatbalance.cases.consistency import Consistency
from heatbalance.cases.specification import DEFAULT
from heatbalance.reports.balance.streams import brief_stream_table, shown_kind
from heatbalance.reports.pages.blocks import Table
from heatbalance.reports.pages.text import blocks_text, printable
from heatbalance.reports.sections import section_blocks
from heatbalance.reports.wording import in_words
from heatbalance.units import kinds
from heatbalance.units.display import format_number, without_noise, worded
from heatbalance.units.values import difference_of, from_si


def _shown(value: float, kind: kinds.Kind, units: str, digits: int = 6) -> str:
    return format_number(from_si(without_noise(value, kind), kind.shown_in(units), kind), digits)


def _side_by_side(
    title: str,
    names: Iterable[str],
    balances: Sequence[Balance],
    spreads: Mapping[str, Mapping[str, float]],
    units: str,
) -> Table:
    def cell(balance: Balance, name: str) -> str:
        kind = shown_kind(name, balances)
        text = _shown(balance.values.get(name, math.nan), kind, units)
        if spread := spreads[balance.case].get(name):
            text += f" ± {_shown(spread, difference_of(kind), units, 2)}"
        return text + (" *" if name in balance.values and balance.input(name) else "  ")

    rows = [
        [name, shown_kind(name, balances).shown_in(units), *(cell(b, name) for b in balances)]
        for name in names
    ]
    return Table(title, ["", "", *(f"{b.case}  " for b in balances)], rows)


def _component_values(balances: Sequence[Balance], everything: bool) -> list[str]:
    variables = balances[0].plant.flowsheet.system.names
    cases = balances[0].plant.cases
    freed = {name for b in balances if b.case in cases for name in cases[b.case].free}

    def matters(name: str) -> bool:
        inputs = (balance.input(name) for balance in balances)
        given = any(item and item.origin != DEFAULT and item.name == name for item in inputs)
        return everything or given or name in freed or variables[name].headline

    order = {name: place for place, name in enumerate(balances[0].plant.flowsheet.components)}
    names = dict.fromkeys(name for balance in balances for name in balance.values)
    owned = [name for name in names if name.partition(".")[0] in order and matters(name)]
    return sorted(owned, key=lambda name: order[name.partition(".")[0]])


def balance_text(
    balances: Sequence[Balance],
    spreads: Mapping[str, Mapping[str, float]],
    units: str,
    everything: bool = False,
    tests: Sequence[Consistency] = (),
) -> Iterator[str]:
    """Streams, components and results, with the results last, where the eye ends."""
    plant = balances[0].plant
    yield printable(plant.title or plant.source.name)
    yield "".join(f"Properties: {name}\n" for name in plant.flowsheet.formulations)
    results = dict.fromkeys(n for b in balances for n in b.results if n in b.values)
    components = [name for name in _component_values(balances, everything) if name not in results]
    blocks = [
        *(brief_stream_table(balance, units) for balance in balances),
        _side_by_side("Components (* given or held)", components, balances, spreads, units),
        _side_by_side("Results", results, balances, spreads, units),
        *section_blocks(balances, units),
    ]
    if tests:
        from heatbalance.reports.reconciliation import readings_table

        blocks += [readings_table(test, units, partial(in_words, plant)) for test in tests]
    yield from blocks_text(blocks)
    yield from (printable(f"Note: {worded(note, units)}") for note in plant.flowsheet.notes)
    for balance in balances:
        for word, lines in (("Note", balance.choices), ("Warning", balance.early_warnings)):
            yield from (
                printable(f"{word}, case {balance.case}: {worded(s, units)}") for s in lines
            )
    # The verdict on a reconciliation that failed is among the warnings.
    yield from (printable(f"Reconciled, case {t.case}: {t.verdict}") for t in tests if t.passed)
