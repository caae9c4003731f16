"""The report of solved cases."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.cases.case import Case
from heatbalance.errors import InputError
from heatbalance.reports.balance.cycle_chart import cycle_charts
from heatbalance.reports.balance.equipment import equipment_blocks
from heatbalance.reports.balance.exchanger_charts import exchanger_charts
from heatbalance.reports.balance.expansion_chart import expansion_charts, expansion_table
from heatbalance.reports.balance.inputs import CHANGED, input_blocks
from heatbalance.reports.balance.streams import (
    Cases,
    closure_blocks,
    plant_of,
    result_blocks,
    same,
    stream_blocks,
    warning_blocks,
)
from heatbalance.reports.balance.waterfalls import case_waterfalls
from heatbalance.reports.diagram import diagram_svg
from heatbalance.reports.pages.blocks import Block, Drawing, Report, Section, Table
from heatbalance.reports.pages.plotting import DASHES
from heatbalance.reports.record import check_units, report_on
from heatbalance.reports.sections import (
    compressor_blocks,
    curve_blocks,
    curve_notes,
    guarantee_blocks,
)
from heatbalance.reports.uncertainty import uncertainty_blocks
from heatbalance.reports.verification import verification_blocks
from heatbalance.verification.findings import Verification

_RELATIONS = {
    "like": "The values of {}, with its own changes",
    "off_design": "The hardware of {}, at other conditions",
    "group1": "The turbine of {}, in another cycle (ASME PTC 6, Group 1)",
}


def _with_bases(balance: Balance) -> Iterator[Balance]:
    for name, earlier in balance.earlier.items():
        if name in balance.stage.held_from:
            yield from _with_bases(earlier)
    yield balance


def labelled(balances: Sequence[Balance]) -> dict[str, Balance]:
    """Cases by name, after those that they hold values from. Two of one name are numbered."""
    cases: dict[str, Balance] = {}
    for balance in (each for asked in balances for each in _with_bases(asked)):
        namesakes = [other for other in cases.values() if other.case == balance.case]
        if not any(same(balance, other) for other in namesakes):
            cases[balance.case + f" ({len(namesakes) + 1})" * bool(namesakes)] = balance
    return cases


def case_table(cases: Mapping[str, Case]) -> Table:
    """What each case is, by its label."""

    def basis(case: Case) -> str:
        words = [_RELATIONS.get(case.relation or "", "Its own given values").format(case.parent)]
        words += ["reconciled"] * case.reconcile
        words += [f"{name} out of service" for name in case.out_of_service or ()]
        return "; ".join(words)

    rows = [[label, case.title, basis(case)] for label, case in cases.items()]
    if any(title for _, title, _ in rows):
        return Table("Cases", ["Case", "Title", "Basis"], rows)
    untitled = [[label, how] for label, _, how in rows]
    return Table("Cases", ["Case", "Basis"], untitled if len(cases) > 1 else [])


def diagram_blocks(cases: Cases, units: str) -> list[Block]:
    """The heat-balance diagram of each case; none of a model that has only formulas."""
    if not plant_of(cases).flowsheet.flows:
        return []
    return [
        Drawing(f"Heat balance: {label}", partial(diagram_svg, balance, units, label))
        for label, balance in cases.items()
    ]


def _charted_together(cases: Cases) -> list[Cases]:
    """Each case with those derived from it, as many at a time as a chart can tell apart."""
    families: dict[str, list[str]] = {}
    for label, balance in cases.items():
        ancestors = (
            other for other in cases if any(same(cases[other], e) for e in balance.earlier.values())
        )
        families.setdefault(next(ancestors, label), []).append(label)
    charts = []
    for first, *others in families.values():
        count = max(math.ceil(len(others) / (len(DASHES) - 1)), 1)
        charts += [[first, *map(str, few)] for few in np.array_split(others, count)]
    return [{label: cases[label] for label in labels} for labels in charts]


def chart_blocks(cases: Cases, units: str) -> list[Block]:
    """The h-s, T-s and T-Q charts that suit the plant."""
    together = _charted_together(cases)
    return [
        *(chart for few in together for chart in expansion_charts(few, units)),
        expansion_table(cases, units),
        *(chart for few in together for chart in cycle_charts(few, units)),
        *exchanger_charts(cases, units),
    ]


def diagram_section(cases: Cases, units: str, which: str = "") -> Section:
    """`which` ends its title."""
    return Section(f"Heat-balance diagrams{which}", diagram_blocks(cases, units))


def detail_sections(cases: Cases, units: str, changed: str = CHANGED) -> list[Section]:
    """The tables that a reader needs to check the balances."""
    return [
        Section("Streams", stream_blocks(cases, units)),
        Section("Equipment", equipment_blocks(cases, units)),
        Section("Inputs", input_blocks(cases, units, changed)),
        Section("Checks", closure_blocks(cases, units)),
    ]


def balance_report(
    balances: Sequence[Balance],
    units: str = "si",
    verified: Mapping[str, Verification] | None = None,
) -> Report:
    """The report of cases of one plant."""
    check_units(units)
    if not balances:
        raise InputError("there is no case to report.")
    if any(balance.plant.flowsheet is not balances[0].plant.flowsheet for balance in balances):
        raise InputError("these solutions come from different models. Report each model by itself.")
    cases = labelled(balances)
    plant, solved = plant_of(cases), list(cases.values())
    summary = [
        case_table({label: balance.stage.spec.case for label, balance in cases.items()}),
        *result_blocks(cases, units),
        *guarantee_blocks(balances, units),
        *warning_blocks(cases, units),
    ]
    corrected = any(balance.stage.spec.case.relation == "group1" for balance in solved)
    sections = [
        Section("Summary", summary),
        diagram_section(cases, units),
        Section("Compressor test", compressor_blocks(solved, units)),
        Section(
            "Correction of the cycle" if corrected else "From case to case",
            case_waterfalls(cases, units),
        ),
        Section("Correction by curves", curve_blocks(solved, units) + curve_notes(solved, units)),
        Section("Charts", chart_blocks(cases, units)),
        Section("Uncertainty", uncertainty_blocks(solved, units)),
        *detail_sections(cases, units),
        Section("Verification", verification_blocks(verified or {}, units)),
    ]
    path = plant.source.path
    title = plant.title or (path.stem if path else "Untitled model")
    return report_on(plant, "Heat balance", sections, units, title=title)
