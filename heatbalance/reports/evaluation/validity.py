"""Whether the runs count: their stability, the instruments, and what was left out."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from heatbalance.errors import listing
from heatbalance.evaluation.checks import Check
from heatbalance.evaluation.logs import Reading
from heatbalance.evaluation.outcome import EvaluatedTest
from heatbalance.evaluation.runs import RunResult
from heatbalance.reports.evaluation.cells import (
    check_figure,
    check_unit,
    check_verdict,
    run_label,
)
from heatbalance.reports.evaluation.wording import meaning
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Mark,
    Number,
    Table,
    in_units,
    number,
    shown,
    trimmed,
    without_blanks,
)
from heatbalance.reports.pages.charts import Trace, axis_label, readings_chart
from heatbalance.testcodes.iso2314.limits import EXHAUST_LOSS, LIMITS
from heatbalance.units.display import readable
from heatbalance.units.kinds import Kind
from heatbalance.units.values import difference_of

_MOST_VALUES, _MOST_RANGES = 4, 20
_MOST_IDLE = 4
"""Runs share a chart unless it would span this many times their own length."""


def run_table(outcome: EvaluatedTest) -> Table:
    """When each run was, and whether it counts."""

    def row(result: RunResult) -> list[Cell]:
        run, averages = result.run, result.averages.values()
        word = "INVALID" if result.faults else "accepted" if result.waived else "valid"
        return [
            *(run.name, run.point, run.start, run.end),
            trimmed(number(run.seconds / 60, 4)),
            number(sum(len(s.times) for a in averages for s in a.series), decimals=0),
            number(sum(len(a.left_out) for a in averages), decimals=0),
            Mark(word, result.valid),
        ]

    header = ["Run", "Point", "Start", "End", "Minutes", "Readings", "Left out", "Verdict"]
    zone = outcome.procedure.clock.zone
    note = f"Times are in {zone}." if zone else ""
    return without_blanks(Table("Runs", header, [row(run) for run in outcome.runs], note))


def stability_table(outcome: EvaluatedTest, units: str) -> Table:
    """Each run's largest departure from its average, beside the limit."""
    checks = [check for run in outcome.runs for check in run.stability]
    note = "Each figure is the largest distance of any observation from its run's average."
    if scattered := dict.fromkeys(meaning(outcome, c.name) for c in checks if c.is_deviation):
        note += (
            f" For these quantities it is the standard deviation: {listing(scattered, most=40)}."
        )
    if any(c.subject == EXHAUST_LOSS and c.source == LIMITS.variation_source for c in checks):
        note += " For the exhaust loss it is in per cent of the absolute exhaust pressure."
    return _run_by_run("Stability", outcome, [run.stability for run in outcome.runs], note, units)


def departure_table(outcome: EvaluatedTest, units: str) -> Table:
    """How far each run was from the specified conditions."""
    checks = [run.departures for run in outcome.runs]
    note = "How far each run's average lies from the specified value."
    return _run_by_run("Departures from the specified conditions", outcome, checks, note, units)


def _run_by_run(
    title: str, outcome: EvaluatedTest, made: Sequence[Sequence[Check]], note: str, units: str
) -> Table:
    by_run = [{check.name: check for check in checks} for checks in made]
    rows = []
    for name in dict.fromkeys(name for checks in by_run for name in checks):
        first, *_ = own = [checks[name] for checks in by_run if name in checks]
        found = (checks.get(name) for checks in by_run)
        rows.append(
            [
                *(meaning(outcome, name), check_unit(first, units)),
                *(check_figure(check, check.found, units) if check else None for check in found),
                *(_limit(first, units), first.source, check_verdict(own)),
            ]
        )
    header = ["Quantity", "Unit", *map(run_label, outcome.runs), "Limit", "Source", "Verdict"]
    return without_blanks(Table(title, header, rows, note, words_in_workbook=True))


def _limit(check: Check, units: str) -> Number | None:
    cell = check_figure(check, check.limit, units)
    return None if cell is None else trimmed(cell)


def _trace(result: RunResult, check: Check, kind: Kind, units: str) -> Trace:
    average = result.averages[check.name]
    times, values = average.observations

    def converted(value: float) -> float:
        return in_units(value, kind, units)

    # One sensor's part of a sum would be far off the chart, whatever it read.
    dropped = [] if average.quantity.summed else average.left_out
    return Trace(
        run_label(result),
        times,
        [converted(value) for value in values.tolist()],
        converted(average.value),
        (converted(average.value - check.limit), converted(average.value + check.limit)),
        [(each.reading.time, converted(each.value)) for each in dropped if each.value is not None],
    )


def _sittings(runs: Sequence[RunResult]) -> list[list[RunResult]]:
    groups: list[list[RunResult]] = []
    for result in runs:
        together = [*groups[-1], result] if groups else []
        length = sum(each.run.seconds for each in together)
        if (
            together
            and (result.run.end - together[0].run.start).total_seconds() < _MOST_IDLE * length
        ):
            groups[-1] = together
        else:
            groups.append([result])
    return groups


def stability_charts(outcome: EvaluatedTest, units: str) -> Iterator[Block]:
    """The observations of each limited quantity, within the band that they must keep to."""
    for name, quantity in outcome.procedure.quantities.items():
        for runs in _sittings(outcome.runs):
            if found := [
                (run, check)
                for run in runs
                for check in run.stability
                if check.name == name and not check.is_deviation
            ]:
                kind = readable(quantity.kind, found[0][0].averages[name].value)
                yield readings_chart(
                    meaning(outcome, name),
                    [_trace(*pair, kind, units) for pair in found],
                    axis_label(meaning(outcome, name), kind, units),
                )


def instrument_table(outcome: EvaluatedTest, units: str) -> Table:
    """Each instrument in the run where it comes nearest to its limit; alike ones share a row."""
    every: dict[tuple[str, str], list[Check]] = {}
    for check in (check for run in outcome.runs for check in run.instruments):
        every.setdefault((check.name, check.subject), []).append(check)
    subjects: dict[tuple[Cell, ...], list[str]] = {}
    for (name, subject), checks in every.items():
        worst = max(checks, key=lambda check: (check.found or 0) / (check.limit or 1))
        figures = (check_figure(worst, worst.found, units), _limit(worst, units))
        rounded = (cell and cell._replace(value=float(f"{cell.value:.9g}")) for cell in figures)
        cells = (name, check_unit(worst, units), *rounded, worst.source, check_verdict(checks))
        subjects.setdefault(cells, []).append(subject)
    rows = [
        [meaning(outcome, str(name)), ", ".join(own), *rest]
        for (name, *rest), own in subjects.items()
    ]
    header = ["Quantity", "Instrument", "Unit", "±", "Limit", "Source", "Verdict"]
    return Table(
        "Instruments against their limits",
        header,
        rows,
        "Type B uncertainty, at 95 %.",
        words_in_workbook=True,
    )


def benchmark_table(outcome: EvaluatedTest, units: str) -> Table:
    """Each result's uncertainty, beside what it would be with every instrument at its limit."""

    def row(run: RunResult, key: str, limit: float) -> list[Cell]:
        budget = run.budgets[key]
        kind = difference_of(readable(budget.kind, budget.value))
        widths = (shown(size, kind, units, 3) for size in (budget.type_b, limit))
        return [run.run.name, meaning(outcome, key), kind.shown_in(units), *widths]

    rows = [row(run, *each) for run in outcome.runs for each in run.benchmark.items()]
    note = (
        "An instrument may exceed Table 3 if no result is more uncertain than with all instruments "
        "at its limits (ISO 2314, 6.4.1.1)."
    )
    return Table("Benchmark", ["Run", "Result", "Unit", "± B", "± B at the limits"], rows, note)


def repeatability_table(outcome: EvaluatedTest, units: str) -> Table:
    """How closely the runs of each point agree."""

    def row(check: Check) -> list[Cell]:
        names = [meaning(outcome, check.name), check.subject, check_unit(check, units)]
        figures = [check_figure(check, check.found, units), _limit(check, units)]
        return [*names, *figures, check_verdict([check])]

    rows = [row(check) for point in outcome.points for check in point.repeatability]
    return Table("Repeatability", ["Result", "Runs", "Unit", "Differ by", "Limit", "Verdict"], rows)


def _ranges(numbers: Iterable[int]) -> str:
    """Such as "4, 7–9 and 12"."""
    stretches = groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    ends = ([number for _, number in stretch] for _, stretch in stretches)
    return listing(
        (f"{own[0]}–{own[-1]}" if own[1:] else str(own[0]) for own in ends), most=_MOST_RANGES
    )


def left_out_tables(outcome: EvaluatedTest) -> list[Table]:
    """Those of one tag and reason in a row; and, for a workbook, each by itself."""
    groups: dict[tuple[str, str, str, str], list[Reading]] = {}
    for result in outcome.runs:
        for tag, reading, _ in (each for a in result.averages.values() for each in a.left_out):
            key = result.run.name, tag, reading.file, reading.reason
            groups.setdefault(key, []).append(reading)
    several = len(outcome.files) > 1
    short: list[list[Cell]] = []
    for (run, tag, file, reason), own in groups.items():
        times = dict.fromkeys(f"{each.time:%H:%M:%S}" for each in (own[0], own[-1]))
        values = [f"{each.number:.10g}" for each in own if each.number is not None]
        short.append(
            [
                *(run, tag, " to ".join(times), len(own), file * several),
                *(_ranges(each.row for each in own), listing(values, most=_MOST_VALUES), reason),
            ]
        )
    every = [
        [run, tag, each.time, file, each.row, each.number, reason]
        for (run, tag, file, reason), own in groups.items()
        for each in own
    ]
    header = ["Run", "Tag", "Time", "Count", "File", "Rows", "Logged", "Why"]
    return [
        without_blanks(Table("Readings left out", header, short)),
        Table(
            "Each reading left out",
            ["Run", "Tag", "Time", "File", "Row", "Logged", "Why"],
            every,
            workbook_only=True,
        ),
    ]
