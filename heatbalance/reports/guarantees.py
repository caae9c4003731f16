"""Guarantees beside what was achieved, as tables and as sentences."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from heatbalance.errors import listing
from heatbalance.reports.pages.blocks import (
    Cell,
    Mark,
    Named,
    Table,
    alike,
    decimals_of,
    number,
    signed,
    text_of,
    without_blanks,
)
from heatbalance.reports.wording import Words, capitalised, spelt_out
from heatbalance.studies.guarantees.verdict import Verdict
from heatbalance.units.display import readable_for
from heatbalance.units.kinds import TEMPERATURE
from heatbalance.units.values import difference_of, from_si

_NO_TOLERANCE = "± is the uncertainty at 95 %. It is not used as a tolerance in the verdict."


class _Figures(NamedTuple):
    """In the unit that the contract states, if it states one."""

    unit: str
    guaranteed: Cell = None
    achieved: Cell = None
    uncertainty: Cell = None
    margin: Cell = None


def _figures(verdict: Verdict, units: str) -> _Figures:
    found = verdict.comparison
    unit = verdict.unit or readable_for(verdict.kind, [found.tested] if found else []).shown_in(
        units
    )
    if found is None:
        return _Figures(unit)
    kind, change = replace(verdict.kind, si=unit, us=unit), difference_of(verdict.kind)
    guaranteed, achieved = alike([found.guaranteed, found.tested], kind, units, 5)
    width = number(from_si(verdict.uncertainty, unit, change), 2) if verdict.uncertainty else None
    margin = signed(from_si(found.margin, unit, change), decimals_of(achieved))
    return _Figures(unit, guaranteed, achieved, width, margin)


def _name(verdict: Verdict) -> Named:
    return Named(capitalised(spelt_out(verdict.name)), verdict.name)


def guarantee_table(verdicts: Sequence[Verdict], units: str, *, logged: bool = False) -> Table:
    """The verdicts. Those of a `logged` test have a ±, and the others name their cases."""

    def row(verdict: Verdict) -> dict[str, Cell]:
        found, figures = verdict.comparison, _figures(verdict, units)
        share, mark = None, None
        if found:
            mark = Mark("met" if found.met else "NOT MET", found.met)
            if found.guaranteed and verdict.kind != TEMPERATURE:
                share = signed(100 * found.relative_margin, 2)
        return {
            "Guarantee": _name(verdict),
            **({} if logged else {"Cases": ", ".join(verdict.cases)}),
            "Unit": figures.unit,
            "Guaranteed": figures.guaranteed,
            "Achieved": figures.achieved,
            **({"±": figures.uncertainty} if logged else {}),
            "Better by": figures.margin,
            "%": share,
            "Verdict": mark or "not judged",
        }

    rows = [row(verdict) for verdict in verdicts]
    cells = [list(each.values()) for each in rows]
    return Table("Guarantees", list(rows[0]) if rows else [], cells, _NO_TOLERANCE * logged)


def method_table(verdicts: Sequence[Verdict], words: Words) -> Table:
    """What each guarantee was compared with, and how."""
    rows = [
        [
            _name(each),
            words(each.result),
            listing(each.cases),
            listing(each.runs),
            each.comparison.method if each.comparison else each.obstacle,
        ]
        for each in verdicts
    ]
    header = ["Guarantee", "Result", "Case", "Runs", "Method"]
    return without_blanks(Table("How the guarantees are judged", header, rows))


def conclusions(verdicts: Sequence[Verdict], units: str) -> Iterator[str]:
    """A sentence on each guarantee."""
    for verdict in verdicts:
        subject = f"The {spelt_out(verdict.name)} guarantee"
        if (found := verdict.comparison) is None:
            yield f"{subject} cannot be judged. {verdict.obstacle}"
            continue
        unit, *figures = _figures(verdict, units)
        guaranteed, achieved, _, margin = (
            f"{text_of(cell).lstrip('+')} {unit}".strip() for cell in figures
        )
        doubt = ""
        if verdict.uncertainty:
            side = "less" if abs(found.margin) < verdict.uncertainty else "more"
            doubt = f", which is {side} than the uncertainty of the test"
        yield (
            f"{subject} is {'met' if found.met else 'not met'}: the result is "
            f"{achieved} against {guaranteed}, {'better' if found.met else 'worse'} by "
            f"{margin.lstrip('−')}{doubt}."
        )
