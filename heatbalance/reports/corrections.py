"""Corrections by curves, step by step, as tables and waterfalls."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from heatbalance.cases.balance import Balance
from heatbalance.cases.service import SUFFIX, is_switch
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Chart,
    Items,
    Table,
    Text,
    alike,
    difference,
    in_units,
    number,
    phrase,
    shown,
    signed,
    without_blanks,
)
from heatbalance.reports.pages.charts import axis_label, waterfall
from heatbalance.reports.wording import in_words
from heatbalance.studies.curves.apply import Corrected, Step, Uncorrected
from heatbalance.units import kinds
from heatbalance.units.display import format_number, readable, readable_for, worded
from heatbalance.units.kinds import Kind
from heatbalance.units.values import difference_of

BEFORE = "Before the curves"
"""Not "tested": the curves may apply to a case that is already corrected."""
_NEGLIGIBLE = 5e-6


class CorrectedCase(NamedTuple):
    """A solved case, and what one table under [corrections] makes of it."""

    label: str
    balance: Balance
    done: Corrected


def _by_curve(cases: Sequence[CorrectedCase], output: str) -> Iterator[tuple[Step, ...]]:
    """For each curve of a result, its step in each case."""
    own = ([step for step in each.done.steps if step.curve.output == output] for each in cases)
    return zip(*own, strict=True)


def _kind(output: str, cases: Sequence[CorrectedCase]) -> Kind:
    return readable_for(cases[0].balance.kind(output), (c.done.measured[output] for c in cases))


def _steps_note(output: str, cases: Sequence[CorrectedCase], units: str) -> str:
    change, sentences = difference_of(_kind(output, cases)), []
    unit = change.shown_in(units)
    if unit and not all(steps[0].curve.is_factor for steps in _by_curve(cases, output)):
        sentences.append(f"A correction that is added or subtracted is in {unit}.")
    checked = [each.done for each in cases if output in each.done.by_model]
    if checked:
        gap = max(abs(done.values[output] - done.by_model[output]) for done in checked)
        sentences.append(
            "A correction by the model, with all conditions changed at once, differs by at most "
            f"{format_number(in_units(gap, change, units), 2)} {unit}".rstrip()
            + "."
        )
    return " ".join(sentences)


def _curve_name(step: Step, balance: Balance) -> str:
    """A curve that has no name of its own goes by its variable."""
    name = step.curve.name
    return in_words(balance.plant, name) if name in balance.values else name


def _read_at(steps: Sequence[Step], units: str) -> tuple[str, list[Cell]]:
    """A unit, and where a curve is read. A maker's curve keeps the unit of its own chart."""
    curve = steps[0].curve
    if not (curve.generated and units == "us" and curve.x.measure == "value"):
        return curve.x.chart_unit, [number(step.x, 5) for step in steps]
    values = [curve.x.value_at(step.x) for step in steps]
    kind = readable_for(curve.x.kind, values)
    return kind.shown_in(units), [shown(value, kind, units, 5) for value in values]


def steps_table(title: str, output: str, cases: Sequence[CorrectedCase], units: str) -> Table:
    """One result from curve to curve. Several cases, such as a test's runs, stand side by side."""
    kind, alone = _kind(output, cases), len(cases) == 1

    def results(label: str, values: Sequence[float]) -> list[Cell]:
        cells = [cell and cell._replace(marked=True) for cell in alike(values, kind, units)]
        if alone:
            return [label, None, None, None, None, *cells]
        return [label, None, kind.shown_in(units), *(c for cell in cells for c in (None, cell))]

    def value(step: Step) -> Cell:
        if step.curve.is_factor:
            return number(step.value, decimals=5)
        cell = difference(step.value, kind, units, 4)
        return cell and (signed(cell.value, 3) if abs(cell.value) < 10 else cell)

    rows = [results(BEFORE, [each.done.measured[output] for each in cases])]
    for steps in _by_curve(cases, output):
        curve = steps[0].curve
        unit, positions = _read_at(steps, units)
        cells = [cell for x, s in zip(positions, steps, strict=True) for cell in (x, value(s))]
        cells += [shown(steps[0].after, kind, units)] * alone
        rows.append([_curve_name(steps[0], cases[0].balance), curve.apply, unit, *cells])
    rows.append(results("Corrected", [each.done.values[output] for each in cases]))
    note = _steps_note(output, cases, units)
    header = ["Curve", "Apply", "Unit", *["Read at", "Correction"] * len(cases)]
    header += [axis_label("Result", kind, units)] * alone
    groups = [] if alone else ["", "", "", *(each.label for each in cases for _ in range(2))]
    return without_blanks(Table(title, header, rows, note, groups=groups, keys=3))


def steps_waterfall(
    title: str,
    output: str,
    cases: Sequence[CorrectedCase],
    units: str,
    note: str = "",
    tested: float | None = None,
) -> Chart:
    """Of the mean of these cases. It starts from the result as `tested`, if that is known."""
    balance = cases[0].balance
    kind, before = _kind(output, cases), fmean(each.done.measured[output] for each in cases)
    label, start = (BEFORE, before) if tested is None else ("As tested", tested)
    changes = [(f"To case {balance.case}", before - start)] if start != before else []
    changes += [
        (_curve_name(steps[0], balance), fmean(step.after - step.before for step in steps))
        for steps in _by_curve(cases, output)
    ]
    return waterfall(
        title,
        (label, in_units(start, kind, units)),
        [(name, in_units(change, difference_of(kind), units)) for name, change in changes],
        "Corrected",
        axis_label(in_words(balance.plant, output), kind, units),
        note,
    )


def _results_table(title: str, balance: Balance, done: Corrected, units: str) -> Table:
    rows = []
    for output, value in done.values.items():
        kind, model = (
            readable(balance.kind(output), done.measured[output]),
            done.by_model.get(output),
        )
        row: list[Cell] = [in_words(balance.plant, output), kind.shown_in(units)]
        row += alike([done.measured[output], value, model], kind, units)
        row.append(None if model is None else difference(value - model, kind, units, 3))
        row.append(
            signed(100 * (value / model - 1), 4) if model and kind != kinds.TEMPERATURE else None
        )
        rows.append(row)
    header = ["Result", "Unit", BEFORE, "By curves", "By the model", "Curves minus model", "%"]
    note = (
        "The curves correct for one condition at a time. The model corrects for all of them "
        "together, including those that have no curve."
    )
    return without_blanks(Table(title, header, rows, note * bool(done.by_model)))


def _condition_cells(balance: Balance, left: Uncorrected, units: str) -> list[Cell]:
    if is_switch(balance.plant, left.name):
        states = ("in service" if state else "out" for state in (left.tested, left.reference))
        return [left.name.replace(SUFFIX, ""), "", *states]
    kind = readable_for(balance.kind(left.name), (left.tested, left.reference))
    values = alike([left.tested, left.reference], kind, units, 4)
    return [in_words(balance.plant, left.name), kind.shown_in(units), *values]


def uncorrected_table(title: str, balance: Balance, done: Corrected, units: str) -> Table:
    """The conditions that differ from the reference and have no curve, with what each is worth."""
    outputs = [output for output in done.values if balance.kind(output) != kinds.TEMPERATURE]
    rows = []
    for left in done.uncorrected:
        errors = [left.errors.get(name, 0.0) for name in outputs]
        if any(abs(error) >= _NEGLIGIBLE for error in errors):
            row = _condition_cells(balance, left, units)
            row += [signed(100 * error, 3) for error in errors]
            rows.append([*row, "yes" if left.skipped else None])
    header = ["Condition", "Unit", f"In {balance.case}", "Reference"]
    header += [phrase(in_words(balance.plant, name), ", %") for name in outputs]
    note = (
        "No curve corrects for these conditions. Each figure is the error that this leaves in the "
        "corrected result. A positive error makes the result too high."
    )
    return without_blanks(Table(f"{title}: left uncorrected", [*header, "Skipped"], rows, note))


def under_test_table(title: str, balance: Balance, done: Corrected) -> list[Table]:
    """The hardware that differs from the reference, with what it is worth; if there is any."""
    outputs = [name for name in done.under_test_in_all if balance.kind(name) != kinds.TEMPERATURE]
    parts = [(part.name, part.errors) for part in done.under_test]
    rows: list[list[Cell]] = [
        [name, *(signed(100 * errors[output], 3) if errors else None for output in outputs)]
        for name, errors in parts
        if not errors or any(abs(errors[output]) >= _NEGLIGIBLE for output in outputs)
    ]
    if not rows:
        return []
    rows.append(["In all", *(signed(100 * done.under_test_in_all[name], 3) for name in outputs)])
    header = ["Hardware", *(phrase(in_words(balance.plant, name), ", %") for name in outputs)]
    note = (
        "These differences from the reference count as hardware under test, so they stay in the "
        "corrected result. Each figure is the change in the result at the test's load and "
        "conditions. The rest is what no single component accounts for, such as their interaction."
    )
    return [Table(f"{title}: counted as under test", header, rows, note)]


def correction_blocks(name: str, balance: Balance, done: Corrected, units: str) -> list[Block]:
    """One correction of one case: its results, and the steps of each as a table and a chart."""
    title, cases = f"Correction {name} of case {balance.case}", [CorrectedCase("", balance, done)]
    warnings = [f"{title}, by the model: {worded(each, units)}" for each in done.model_warnings]
    blocks: list[Block] = [
        _results_table(title, balance, done, units),
        *([uncorrected_table(title, balance, done, units)] if done.uncorrected else []),
        *under_test_table(title, balance, done),
        Items("", warnings, "warning"),
        *(Text(f"Note: {note}") for note in done.notes),
    ]
    for output in done.values:
        own = phrase(in_words(balance.plant, output), f" of case {balance.case}, by curves {name}")
        blocks += [
            steps_waterfall(own, output, cases, units),
            steps_table(own, output, cases, units),
        ]
    return blocks
