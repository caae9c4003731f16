"""From the results as tested to those at the reference conditions."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from heatbalance.cases.balance import Balance
from heatbalance.evaluation.outcome import EvaluatedTest, OperatingPoint
from heatbalance.evaluation.runs import RunResult
from heatbalance.reports.balance.waterfalls import case_waterfalls
from heatbalance.reports.corrections import (
    CorrectedCase,
    steps_table,
    steps_waterfall,
    uncorrected_table,
    under_test_table,
)
from heatbalance.reports.evaluation.cells import (
    at_point,
    marked_label,
    run_label,
)
from heatbalance.reports.evaluation.wording import case_titles, meaning
from heatbalance.reports.pages.blocks import (
    Block,
    Table,
    Text,
    alike,
    shown,
    trimmed,
)
from heatbalance.reports.sections import curve_notes
from heatbalance.studies.corrections.section import CurveCorrections
from heatbalance.studies.curves.apply import Corrected
from heatbalance.units.display import readable

_Done = tuple[RunResult, Balance, Corrected]


def _by_table(outcome: EvaluatedTest, runs: Sequence[RunResult]) -> dict[str, list[_Done]]:
    """Each table under [corrections], as applied to the most corrected case of each run."""
    section = outcome.plant.section(CurveCorrections)
    found: dict[str, list[_Done]] = {}
    for run in runs if section else ():
        applied = section.corrected(list(run.balances.values())) if section else []
        for name, done in {name: (run, case, steps) for name, case, steps in applied}.items():
            found.setdefault(name, []).append(done)
    return found


def reference_table(outcome: EvaluatedTest, units: str) -> Table:
    """The conditions that the results are corrected to, beside those of the runs."""
    plant, runs = outcome.plant, [run for run in outcome.runs if run.balances]
    specified: dict[tuple[str, str], float] = {}
    for case in dict.fromkeys(run.run.corrected for run in runs if run.run.corrected):
        balance = next(run.balances[case] for run in runs if case in run.balances)
        specified |= {(name, f"case {case}"): balance[name] for name in plant.cases[case].given}
    section = plant.section(CurveCorrections)
    tables = section.applied if section else {}
    for name, applied in tables.items():
        if any(set(applied.cases) & run.balances.keys() for run in runs):
            for axis in (axis for curve in applied.corrections.curves for axis in curve.axes):
                value = applied.corrections.reference.get(axis.title, axis.reference)
                if value is not None and axis.title in plant.flowsheet.system.names:
                    specified.setdefault(
                        (axis.title, "curves" + f" ({name})" * (len(tables) > 1)), value
                    )
    rows = []
    for (name, by), value in specified.items():
        kind = readable(plant.kind(name), value)
        tested = alike(
            [run.balances[run.run.case].values.get(name) for run in runs], kind, units, 5
        )
        names = [meaning(outcome, name), name, kind.shown_in(units)]
        rows.append([*names, trimmed(shown(value, kind, units)), *tested, by])
    header = ["Condition", "Variable", "Unit", "Reference", *map(run_label, runs), "Corrected by"]
    return Table("Reference conditions", header, rows, keys=4, words_in_workbook=True)


def _waterfall(title: str, output: str, runs: Sequence[_Done], units: str) -> Block:
    """Of the mean of these runs."""
    as_tested = [run.balances[run.run.case].values for run, *_ in runs]
    known = all(output in values for values in as_tested)
    note = f"The mean of {len(runs)} valid runs." if runs[1:] else f"{run_label(runs[0][0])}."
    tested = fmean(values[output] for values in as_tested) if known else None
    return steps_waterfall(title, output, _labelled(runs), units, note, tested)


def _labelled(runs: Sequence[_Done]) -> list[CorrectedCase]:
    return [CorrectedCase(marked_label(run), balance, done) for run, balance, done in runs]


def _point_blocks(outcome: EvaluatedTest, point: OperatingPoint, units: str) -> Iterator[Block]:
    tables = _by_table(outcome, point.runs)
    for name, runs in tables.items():
        valid = [each for each in runs if each[0].valid] or runs[:1]
        for output in runs[0][2].values:
            title = meaning(outcome, output) + f" ({name})" * (len(tables) > 1)
            title = at_point(title, point)
            yield _waterfall(f"{title}, from tested to corrected", output, valid, units)
            yield steps_table(f"{title}, curve by curve", output, _labelled(runs), units)
        for run, balance, done in (each for each in valid if each[2].uncorrected):
            yield uncorrected_table(f"{run_label(run)}, by curves {name}", balance, done, units)
        for run, balance, done in valid:
            yield from under_test_table(f"{run_label(run)}, by curves {name}", balance, done)
    solved = point.valid_runs or [run for run in point.runs if run.balances]
    if solved and (first := solved[0]).run.corrected:
        cases = {
            f"{case} ({run_label(first)})": balance for case, balance in first.balances.items()
        }
        yield from case_waterfalls(cases, units)


def _order(outcome: EvaluatedTest) -> str:
    """How corrections by a case and by curves follow each other."""
    runs = [result for result in outcome.runs if result.balances and result.run.corrected]
    if not runs:
        return ""
    cases = dict.fromkeys(result.run.corrected for result in runs)
    words = f"Each run is corrected by heat balance. {case_titles(outcome, cases)}".strip()
    if any(b.case in cases for done in _by_table(outcome, runs).values() for _, b, _ in done):
        words += (
            " The curves then apply to that balance. They are read at its conditions, which may "
            "differ a little from those that were measured."
        )
    return words


def correction_blocks(outcome: EvaluatedTest, units: str) -> list[Block]:
    """The waterfall and the factors of each corrected result."""
    blocks = [block for point in outcome.points for block in _point_blocks(outcome, point, units)]
    corrected = any(run.run.corrected for run in outcome.runs)
    if not (blocks or corrected) and any(run.balances for run in outcome.runs):
        return [Text("The results are as tested: no correction is applied.")]
    solved = [balance for run in outcome.runs for balance in run.balances.values()]
    return [Text(_order(outcome)), *blocks, *curve_notes(solved, units)]
