"""Correction curves as pages of a test procedure, and as text."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from heatbalance.cases.plant import Plant
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Chart,
    Items,
    Named,
    Number,
    Report,
    Section,
    Table,
    Text,
    number,
    phrase,
    scientific,
    shown,
    trimmed,
    without_blanks,
)
from heatbalance.reports.pages.charts import Series, line_chart
from heatbalance.reports.pages.text import blocks_text, printable
from heatbalance.reports.record import report_on
from heatbalance.reports.wording import capitalised, in_words
from heatbalance.studies.curve_generation.basis import kind_of_condition
from heatbalance.studies.curve_generation.curve_set import CurveSet, GeneratedCurve
from heatbalance.units.display import readable, worded

_METHOD = (
    "Each curve varies one condition while the others stay at their reference values. Read the "
    "correction y at the test's value of that condition, and apply it as the chart says. The marks "
    "are solved points, and the lines are polynomials fitted to them. A polynomial's worst error "
    "is found by comparing it with twice as many solved points. Do not use a curve outside its "
    "range."
)


def curves_report(found: CurveSet, plant: Plant, units: str = "si") -> Report:
    """The reference conditions, a page for each condition, and the points."""
    groups = found.by_condition()
    conditions: list[list[Cell]] = [
        [
            _labelled(plant, first.curve.name),
            _labelled(plant, first.x_label),
            _plain(first.reference),
            *map(_plain, first.curve.x.span),
        ]
        for first, *_ in groups
    ]
    results = [
        [
            in_words(plant, g.curve.output),
            shown(g.base, g.output_kind, units),
            g.output_kind.shown_in(units),
            _labelled(plant, g.instruction),
        ]
        for g in groups[0]
    ]
    basis: list[Block] = [
        Text(f"{_METHOD} {found.holds}".strip()),
        Table("Conditions", ["Curve", "Variable", "Reference", "From", "To"], conditions),
        _reference_table(found, plant, units),
        Table("Results", ["Result", "At the reference", "Unit", "Correction"], results),
        Items("Points without a solution", found.failures, "bad"),
        Items("Notes", [worded(warning, units) for warning in found.warnings], "warning"),
    ]
    sections = [
        Section(
            _labelled(plant, group[0].curve.name),
            [*(_chart(each, plant) for each in group), _polynomials(group, plant)],
            new_page=True,
        )
        for group in groups
    ]
    points = Section("Solved points", [_points(group, plant) for group in groups], new_page=True)
    sections = [Section("Reference", basis), *sections, points]
    return report_on(plant, "Correction curves", sections, units, title=found.heading)


def _reference_table(found: CurveSet, plant: Plant, units: str) -> Table:
    rows: list[list[Cell]] = []
    for name, value in found.reference:
        kind = readable(kind_of_condition(plant, name), value)
        rows.append(
            [_labelled(plant, name), kind.shown_in(units), trimmed(shown(value, kind, units))]
        )
    title = f"Reference conditions that replace those of case {found.case}"
    return Table(title, ["Condition", "Unit", "Value"], rows)


def _labelled(plant: Plant, label: str) -> Named:
    """A heading or a title, with the variables that it names put into words."""
    names = plant.flowsheet.system.names

    def words(match: re.Match[str]) -> str:
        if match[0] not in names or match[0].isalnum():  # It may be an ordinary word.
            return match[0]
        return str(phrase(" " * bool(match.start()), in_words(plant, match[0]))).strip()

    return Named(capitalised(re.sub(r"[\w.]*\w", words, label)), label)


def _polynomials(group: Sequence[GeneratedCurve], plant: Plant) -> Table:
    rows: list[list[Cell]] = [
        [in_words(plant, g.curve.output), line.label, line.equation, scientific(line.worst_error)]
        for g in group
        for line in g.lines
    ]
    title = _labelled(plant, f"{group[0].curve.name}: polynomials")
    return without_blanks(Table(title, ["Result", "Line", "Equation", "Worst error"], rows))


def _points(group: Sequence[GeneratedCurve], plant: Plant) -> Table:
    decimals = [5 if generated.curve.is_factor else 3 for generated in group]
    points = [
        [
            lines[0].label,
            _plain(x),
            *(number(y, decimals=places) for y, places in zip(ys, decimals, strict=True)),
        ]
        for lines in zip(*(generated.lines for generated in group), strict=True)
        for x, *ys in zip(lines[0].xs, *(line.ys for line in lines), strict=True)
    ]
    labels = [group[0].curve.name, "Line", group[0].x_label, *(g.y_label for g in group)]
    title, *header = (_labelled(plant, label) for label in labels)
    return without_blanks(Table(title, header, points))


def _plain(x: float) -> Number:
    """Without trailing zeros."""
    return Number(x, f"{x:z,.8g}".replace("-", "−"))


def _chart(generated: GeneratedCurve, plant: Plant) -> Chart:
    series = []
    for colour, line in enumerate(generated.lines):
        xs = np.linspace(line.xs[0], line.xs[-1], 101)
        drawn = xs.tolist(), line.fit(xs).tolist()
        # A polynomial cannot follow a curve with corners, such as valve loops. The points can.
        if line.worst_error > max(5 * line.table_error, 0.02 * np.ptp(line.ys)):
            drawn = list(line.xs), list(line.ys)
        series.append(Series(line.label, *drawn, "line", colour))
        series.append(Series("", line.xs, line.ys, "points", colour))
    within = generated.curve.x.margin(generated.reference) >= 0
    return line_chart(
        _labelled(plant, generated.title),
        series,
        _labelled(plant, generated.x_label),
        _labelled(plant, generated.y_label),
        _labelled(plant, f"{generated.instruction}. {generated.remark}".strip()),
        reference=(generated.reference if within else None, float(generated.curve.is_factor)),
    )


def curves_text(found: CurveSet, plant: Plant, units: str) -> Iterator[str]:
    """For a terminal: the points and the polynomials of each condition."""
    yield printable(f"Correction curves: {found.title}\n")
    if found.holds:
        yield printable(f"{found.holds}\n")
    for group in found.by_condition():
        remarks = [Text(f"{each.curve.output}: {each.remark}") for each in group if each.remark]
        yield from blocks_text([_points(group, plant), _polynomials(group, plant), *remarks])
    yield from (printable(f"Note: {worded(warning, units)}") for warning in found.warnings)
