"""The test report, in the outline of ISO 2314, clause 9."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

from heatbalance.cases.balance import Balance
from heatbalance.errors import listing
from heatbalance.evaluation.outcome import EvaluatedTest
from heatbalance.evaluation.runs import RunResult
from heatbalance.reports import guarantees
from heatbalance.reports.balance.report import chart_blocks, detail_sections, diagram_section
from heatbalance.reports.evaluation import code, corrections, flows, readings, results, validity
from heatbalance.reports.evaluation.cells import run_label
from heatbalance.reports.evaluation.wording import meaning
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    InputFile,
    Items,
    Report,
    Section,
    Table,
    Text,
)
from heatbalance.reports.record import check_units, report_on
from heatbalance.units.display import worded

_TITLE_PAGE = {
    "number": "Report number",
    "location": "Location",
    "unit": "Unit",
}
_AVERAGING = (
    "Each sensor's readings are corrected and averaged over the run, and then the sensors of one "
    "quantity are combined. The run's heat balance is solved from these averages."
)


def validity_text(outcome: EvaluatedTest) -> Text:
    """The verdict on the test as a whole."""
    invalid = [run.run.name for run in outcome.runs if not run.valid]
    if not outcome.faults:
        count = len(outcome.runs)
        runs = {1: "Its run", 2: "Both runs"}.get(count, f"All {count} runs")
        how = "met every check that was made"
        how += ", or the parties accepted the departure" * bool(outcome.waived)
        return Text(f"The test is valid. {runs} {how}.", "good")
    if not invalid:
        return Text("The test is not valid: its runs disagree by more than is allowed.", "bad")
    runs = f"runs {listing(invalid)} are" if invalid[1:] else f"run {invalid[0]} is"
    rest = "The means and guarantees use only the other runs."
    if len(invalid) == len(outcome.runs):
        rest = "There is no valid run to draw a conclusion from."
    return Text(f"The test is not valid as it stands: {runs} invalid. {rest}", "bad")


def findings(outcome: EvaluatedTest, units: str) -> list[Items]:
    """The faults, those that were accepted, and the warnings."""
    return [
        Items("Faults", [worded(each, units) for each in outcome.faults], "bad"),
        Items("Accepted by the parties", [worded(e, units) for e in outcome.waived], "warning"),
        Items("Warnings", [worded(each, units) for each in outcome.warnings], "warning"),
    ]


def _paragraphs(outcome: EvaluatedTest, key: str) -> list[Block]:
    return [Text(text) for text in outcome.procedure.report.get(key, ())]


def _title_page(outcome: EvaluatedTest) -> Iterator[tuple[str, Cell]]:
    said, runs = outcome.procedure.report, outcome.procedure.runs
    days = dict.fromkeys(str(moment.date()) for run in runs for moment in (run.start, run.end))
    yield from ((label, ", ".join(said[key])) for key, label in _TITLE_PAGE.items() if key in said)
    yield "Date of test", listing(days)
    yield "Date of report", " ".join(said.get("date", [str(date.today())]))


def summary_blocks(outcome: EvaluatedTest, units: str) -> list[Block]:
    """The object, the verdicts and the results."""
    faults, *others = findings(outcome, units)
    return [
        *_paragraphs(outcome, "object")[:1],
        validity_text(outcome),
        faults,
        guarantees.guarantee_table(outcome.guarantees, units, logged=True),
        *(results.result_table(outcome, point, units) for point in outcome.points),
        *others,
    ]


def _agreements(outcome: EvaluatedTest, units: str) -> list[Block]:
    procedure = outcome.procedure
    accepted = (
        f"Run {run.name} is accepted: {run.accepted}" for run in procedure.runs if run.accepted
    )
    dropped = (
        f"Readings of {listing(sorted(each.tags), most=8)} are left out"
        + f" from {each.start} to {each.end}" * (each.start.year > 1)
        + f": {each.reason}"
        for each in procedure.exclusions
    )
    deviations = [*procedure.report.get("deviations", ()), *accepted, *dropped]
    return [
        *_paragraphs(outcome, "object"),
        Items("Agreements", procedure.report.get("agreements", ())),
        Items("Agreed deviations from the procedure", [f"{d.rstrip('.')}." for d in deviations]),
        *code.code_blocks(outcome, units),
        guarantees.method_table(outcome.guarantees, partial(meaning, outcome)),
        corrections.reference_table(outcome, units),
    ]


def _validity(outcome: EvaluatedTest, units: str) -> list[Block]:
    left_out = validity.left_out_tables(outcome)
    charts = list(validity.stability_charts(outcome, units))
    legend = (
        "Each chart shows the observations, their average, and the limits as dashed lines. "
        "A red dot is an observation beyond the limits. A cross is a reading that was left out."
    )
    return [
        validity.run_table(outcome),
        validity.stability_table(outcome, units),
        Text(legend * bool(charts)),
        *charts,
        validity.departure_table(outcome, units),
        validity.repeatability_table(outcome, units),
        *(left_out if left_out[0].rows else [Text("No reading was left out.")]),
        validity.instrument_table(outcome, units),
        validity.benchmark_table(outcome, units),
    ]


def _readings(outcome: EvaluatedTest, units: str) -> list[Block]:
    logs: list[list[Cell]] = [
        [
            f.path.name,
            *((f.first, f.last) if f.first <= f.last else [None] * 2),
            f.rows,
            f.rows_in_runs,
        ]
        for f in outcome.files
    ]
    return [
        Text(_AVERAGING),
        readings.average_table(outcome, units),
        readings.cross_check_table(outcome, units),
        readings.treatment_table(outcome, units),
        readings.sensor_table(outcome, units),
        Table("Logs", ["File", "From", "To", "Rows", "Within runs"], logs),
        *readings.observation_tables(outcome, units),
    ]


def _cases(runs: Sequence[RunResult]) -> dict[str, Balance]:
    return {
        run_label(run) + f", {case}" * (len(run.balances) > 1): balance
        for run in runs
        for case, balance in run.balances.items()
    }


def _balances(outcome: EvaluatedTest, units: str) -> tuple[list[Section], list[Section]]:
    """The diagrams, of the first run of each point; then its charts, and tables of every run."""
    if not (cases := _cases(outcome.runs)):
        return [], []
    solved = (
        [*point.valid_runs, *(r for r in point.runs if r.balances)] for point in outcome.points
    )
    firsts = [runs[0] for runs in solved if runs]
    which = f" ({listing(map(run_label, firsts), most=4)})" * (len(outcome.runs) > 1)
    charts = Section(f"Charts{which}", chart_blocks(_cases(firsts), units))
    tables = detail_sections(cases, units, "from this run")
    return [diagram_section(_cases(firsts), units, which)], [charts, *tables]


def outcome_report(outcome: EvaluatedTest, units: str = "si") -> Report:
    """All that both parties need to check a test."""
    check_units(units)
    plant, said = outcome.plant, outcome.procedure.report
    conclusions = [validity_text(outcome).text, *guarantees.conclusions(outcome.guarantees, units)]
    signatures = [[party, None, None] for party in said.get("parties", ())]
    discussion = [
        *_paragraphs(outcome, "discussion"),
        Items("Conclusions", conclusions),
        Table("Parties to the test", ["Party", "Signature", "Date"], signatures),
    ]
    diagrams, details = _balances(outcome, units)
    sections = [
        Section("Summary", summary_blocks(outcome, units)),
        Section("Object, guarantees and agreements", _agreements(outcome, units), new_page=True),
        Section("Validity of the runs", _validity(outcome, units)),
        Section("Readings", _readings(outcome, units)),
        flows.flow_section(outcome, units),
        *diagrams,
        Section("Corrections", corrections.correction_blocks(outcome, units)),
        Section("Uncertainty", list(results.uncertainty_blocks(outcome, units))),
        Section("Discussion and conclusions", discussion),
        *details,
    ]
    return report_on(
        plant,
        "Test report",
        sections,
        units,
        title=" ".join(said.get("title", [plant.title or "Performance test"])),
        files=[InputFile.read("Readings", file.path) for file in outcome.files],
        facts=list(_title_page(outcome)),
        author=", ".join(said.get("authors", ())),
    )
