"""What the sections of a model file say about solved cases, on a page and on a terminal alike.

Each imports its own module only if the model has the section, so that `solve` starts quickly.
"""

from collections.abc import Sequence
from functools import partial

from heatbalance.cases.balance import Balance
from heatbalance.reports.pages.blocks import Block, Items
from heatbalance.reports.wording import in_words
from heatbalance.units.display import worded


def guarantee_blocks(balances: Sequence[Balance], units: str) -> list[Block]:
    """Each guarantee in the contract's own unit, and how it was judged."""
    plant = balances[0].plant
    if (section := plant.sections.get("guarantees")) is None:
        return []
    from heatbalance.reports.guarantees import guarantee_table, method_table

    verdicts = list(section.verdicts(balances))
    return [guarantee_table(verdicts, units), method_table(verdicts, partial(in_words, plant))]


def curve_blocks(balances: Sequence[Balance], units: str) -> list[Block]:
    """The corrections by curves."""
    if (section := balances[0].plant.sections.get("corrections")) is None:
        return []
    from heatbalance.reports.corrections import correction_blocks

    found = section.corrected(balances)
    return [b for name, case, done in found for b in correction_blocks(name, case, done, units)]


def curve_notes(balances: Sequence[Balance], units: str) -> list[Block]:
    """What the generated curves keep constant, and what they lack. A terminal only counts these."""
    section = balances[0].plant.sections.get("corrections") if balances else None
    found = section.notes_on_sets([balance.case for balance in balances]) if section else {}
    return [
        Items(f"Notes on curves {name}", [worded(note, units) for note in notes])
        for name, notes in found.items()
        if notes
    ]


def compressor_blocks(balances: Sequence[Balance], units: str) -> list[Block]:
    """A compressor's test points."""
    if (test := balances[0].plant.sections.get("compressor_test")) is None:
        return []
    from heatbalance.reports.compressor import compressor_charts, compressor_tables

    return [*compressor_charts(test, balances, units), *compressor_tables(test, balances, units)]


def section_blocks(balances: Sequence[Balance], units: str) -> list[Block]:
    """All of these, with the guarantees last."""
    builders = (compressor_blocks, curve_blocks, guarantee_blocks)
    return [block for builder in builders for block in builder(balances, units)]
