"""The jobs that read a plant's data."""

from functools import partial

from heatbalance.app.jobs.job import Job, Outcome, Work, names_field
from heatbalance.app.jobs.studies import REPORT
from heatbalance.errors import InputError
from heatbalance.evaluation.monitoring.run import monitor
from heatbalance.evaluation.outcome import evaluate
from heatbalance.reports.evaluation.report import outcome_report
from heatbalance.reports.fitting import fit_report
from heatbalance.reports.monitoring.report import monitoring_report, write_monitoring
from heatbalance.schema.splicing import put
from heatbalance.studies.fitting import tuned
from heatbalance.studies.fitting.fit import fit


def _evaluate(work: Work) -> Outcome:
    work.begin("Reading the logs and solving the runs")
    return Outcome(outcome_report(evaluate(work.plant, work.logs()), work.units))


EVALUATE = Job(
    key="test",
    tab="Test",
    title="Evaluate a test",
    about="Averages and checks the logged readings of each run, solves and corrects its heat "
    "balance, and judges the guarantees.",
    button="Evaluate",
    fields={"tables": names_field("Logs", "tables")},
    formats=REPORT | {".svg": "Diagrams"},
    run=_evaluate,
    sections=("test", "guarantees"),
    tags_in="test",
)


def _fit(work: Work) -> Outcome:
    if len(work.tables) > 1:
        raise InputError("a fit reads one table. Remove the others.")
    work.begin("Fitting")
    asked = {key: work.entries.get(key) for key in ("case", "adjust", "match")}
    fitted = fit(work.plant, next(iter(work.tables), None), asked)
    report, text = fit_report(fitted, work.units), work.text
    if not fitted.estimate.converged:
        return Outcome(report, faults=["The fit did not converge, so its values cannot be used."])
    for place, entry in tuned.changes(fitted).items():
        text = put(text, place, entry)
    return Outcome(report, text=text)


FIT = Job(
    key="fit",
    tab="Fit",
    title="Fit to measurements",
    about="Adjusts values of the model until it matches a table of measured rows. Name each "
    "column after its variable, as in ambient.T [°C].",
    button="Fit",
    fields={
        "tables": names_field("Table", "tables"),
        "case": names_field("Case", "cases", "The one to solve for each row of the table."),
        "adjust": names_field("Adjust", "variables", "Given values, as NAME or CASE:NAME."),
        "match": names_field("Match", "variables", "The columns that are measured results."),
    },
    formats=REPORT,
    run=_fit,
    sections=("fit",),
)


def _monitor(work: Work) -> Outcome:
    work.begin("Reading the logs and solving each steady period")
    found = monitor(work.plant, work.logs())
    periods = partial(write_monitoring, found, units=work.units)
    return Outcome(monitoring_report(found, work.units), {".csv": periods})


MONITOR = Job(
    key="monitor",
    tab="Monitor",
    title="Monitor performance",
    about="Finds the steady periods in a historian's exports, compares each with the model, and "
    "divides the shortfall among its causes.",
    button="Analyse",
    fields={"tables": names_field("Logs", "tables")},
    formats=REPORT | {".csv": "CSV"},
    run=_monitor,
    sections=("monitor",),
    tags_in="monitor",
)
