"""The jobs that need only the model: comparing cases, correction curves and uncertainty."""

from dataclasses import replace
from functools import partial

from heatbalance.app.jobs.job import Job, Outcome, Work, names_field, text_field
from heatbalance.cases.solving import Solver
from heatbalance.errors import InputError
from heatbalance.reports.balance.report import balance_report
from heatbalance.reports.curves import curves_report
from heatbalance.reports.pages.blocks import Drawing
from heatbalance.reports.uncertainty import study_report
from heatbalance.studies.curve_generation.generate import Study, listed_request
from heatbalance.studies.curve_generation.request import CurveRequest
from heatbalance.studies.parallel import Workers
from heatbalance.studies.uncertainty.study import UncertaintyStudy
from heatbalance.testcodes.registry import CURVE_SETS

REPORT = {".html": "Report", ".xlsx": "Workbook"}


def _compare(work: Work) -> Outcome:
    cases = work.entries.get("cases") or list(work.plant.cases) or [work.plant.case_named(None)]
    solved = map(Solver.of(work.plant).solve, cases)
    report = balance_report(list(work.counted("Solving the cases", solved, len(cases))), work.units)
    sections = [s for s in report.sections if not any(isinstance(b, Drawing) for b in s.blocks)]
    return Outcome(report, shown=replace(report, sections=sections))


COMPARE = Job(
    key="cases",
    tab="Compare",
    title="Compare cases",
    about="Shows the cases side by side, with the expansion line and the waterfall from each "
    "case to the next.",
    button="Compare",
    fields={"cases": names_field("Cases", "cases", "All of them, unless you choose some.")},
    formats=REPORT | {".svg": "Diagrams"},
    run=_compare,
    sections=("guarantees",),
)


def _curves(work: Work) -> Outcome:
    plant, entries = work.plant, work.entries
    asked = {key: entries[key] for key in ("ready", "outputs") if entries.get(key)}
    if ranges := [each for each in entries.get("vary", ()) if each]:
        asked["vary"] = [
            {key: each[key] for key in ("name", "points") if key in each}
            | {"range": [each[end] for end in ("low", "high") if end in each]}
            for each in ranges
        ]
    if asked.keys() & {"vary", "ready"}:
        case = plant.case_named(entries.get("case"))
        request = CurveRequest.read({"case": case, "units": work.units, **asked})
    elif "curves" in plant.sections:
        request = listed_request(plant, entries.get("set") or entries.get("case"), asked)
    else:
        raise InputError("choose a test code's set of curves, or add a condition to vary.")
    work.begin("Solving the reference")
    found = Study(plant, request).run(progress=partial(work.counted, "Solving the curves"))
    writers = dict.fromkeys((".toml", ".xlsx", ".csv"), found.save)
    return Outcome(curves_report(found, plant, request.units), writers, found.failures)


_RANGE = {
    "name": text_field("Variable", offers="variables"),
    "low": text_field("From", examples=["520 °C"]),
    "high": text_field("To", examples=["550 °C"]),
    "points": {"type": "integer", "title": "Points"},
}
CURVES = Job(
    key="curves",
    tab="Curves",
    title="Correction curves",
    about="Varies one condition at a time about a case, and draws how output and heat rate "
    "respond.",
    button="Generate",
    fields={
        "set": text_field("Set in the model", "Used if nothing below is chosen.", offers="curves"),
        "case": text_field("Case", "The reference conditions.", offers="cases"),
        "ready": {"enum": list(CURVE_SETS), "title": "Test code's set"},
        "vary": {
            "type": "array",
            "title": "Conditions to vary",
            "items": {"type": "object", "properties": _RANGE, "required": list(_RANGE)[:3]},
        },
        "outputs": names_field("Results", "variables", "By default, output and heat rate."),
    },
    formats=REPORT | {".pdf": "PDF", ".csv": "CSV", ".toml": "Curve file"},
    run=_curves,
    sections=("curves", "corrections"),
)


def _budget(work: Work) -> Outcome:
    entries, chosen = work.entries, work.entries.get("cases")
    work.begin("Calculating the budgets")
    changes: dict[str, dict[str, object]] = {case: {} for case in chosen or work.plant.cases}
    outputs, target = entries.get("outputs"), entries.get("target")
    study = UncertaintyStudy(work.plant, changes, outputs, None, target, bool(chosen))
    if samples := entries.get("samples"):
        study.sample(samples, 0, Workers(), partial(work.counted, "Sampling", total=samples))
    return Outcome(study_report(study, work.units))


BUDGET = Job(
    key="uncertainty",
    tab="Uncertainty",
    title="Uncertainty budget",
    about="Ranks the instruments by their share of each result's uncertainty. Type a reading "
    "with its ± on the diagram, as in 88.9 bar ± 0.1 %.",
    button="Calculate",
    fields={
        "cases": names_field("Cases", "cases", "By default, all that depend on measurements."),
        "outputs": names_field("Results", "variables", "By default, the headline results."),
        "target": text_field("Target", "The uncertainty to meet.", examples=["0.25 %"]),
        "samples": {
            "type": "integer",
            "title": "Monte Carlo samples",
            "description": "Checks the budget by solving with random errors.",
        },
    },
    formats=REPORT | {".pdf": "PDF"},
    run=_budget,
    sections=("uncertainty", "correlations"),
)
