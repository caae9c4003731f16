"""A whole test: its runs, their means, and the guarantees."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from heatbalance.cases.plant import Plant
from heatbalance.errors import InputError, listing, within
from heatbalance.evaluation import limits
from heatbalance.evaluation.checks import Check
from heatbalance.evaluation.logs import LogFile, log_path, read_logs
from heatbalance.evaluation.procedure.claims import judge
from heatbalance.evaluation.procedure.section import Procedure
from heatbalance.evaluation.runs import Evaluator, RunResult
from heatbalance.studies.guarantees.verdict import Verdict
from heatbalance.studies.uncertainty import Budget, mean_budget
from heatbalance.units.display import message


@dataclass(frozen=True)
class OperatingPoint:
    """Runs that repeat each other. `means`, by CASE:NAME, are of those that are valid."""

    name: str
    runs: tuple[RunResult, ...]
    means: Mapping[str, Budget]
    repeatability: tuple[Check, ...]

    @property
    def valid_runs(self) -> list[RunResult]:
        return [run for run in self.runs if run.valid]


@dataclass(frozen=True)
class EvaluatedTest:
    """All that came of a test."""

    plant: Plant
    procedure: Procedure
    files: tuple[LogFile, ...]
    roles: Mapping[str, str]
    runs: tuple[RunResult, ...]
    points: tuple[OperatingPoint, ...]
    guarantees: tuple[Verdict, ...]
    remarks: tuple[str, ...]
    """Warnings about the test as a whole."""

    @property
    def faults(self) -> list[str]:
        """Why it is not valid; empty if it is."""
        checks = [check for point in self.points for check in point.repeatability]
        apart = (
            c.fault(f"{c.name} differs between runs {c.subject} by ") for c in checks if c.exceeded
        )
        return [*self._by_run("faults"), *apart]

    @property
    def waived(self) -> list[str]:
        return self._by_run("waived")

    @property
    def warnings(self) -> list[str]:
        return [*self.remarks, *self._by_run("warnings")]

    def _by_run(self, messages: str) -> list[str]:
        """Each text once, with the runs that it is about."""
        found: dict[str, list[str]] = {}
        for run in self.runs:
            for text in dict.fromkeys(getattr(run, messages)):
                found.setdefault(text, []).append(run.run.name)
        return [
            message(f"Run{'s' * (len(names) > 1)} {listing(names)}: ", text)
            for text, names in found.items()
        ]


def procedure_of(plant: Plant) -> Procedure:
    """The model's [test]."""
    with within(plant.source.name):
        if (procedure := plant.section(Procedure)) is None:
            raise InputError(
                "there is no [test] section, to say which tag is which variable and when the runs "
                "were. For one to start from, see `heatbalance examples gas-turbine-test`."
            )
    return procedure


def evaluate(plant: Plant, readings: Iterable[str | os.PathLike[str]]) -> EvaluatedTest:
    """Evaluate the test that a model describes, from these logs."""
    procedure = procedure_of(plant)
    evaluator = Evaluator(plant, procedure)
    for run in procedure.runs:
        evaluator.check(run)
    log = read_logs(procedure, [log_path(name) for name in readings])
    runs = [evaluator.evaluate(run, log) for run in procedure.runs]
    _require_results(plant, procedure, runs)
    solved = {each.run.name: each.balances for each in runs if each.valid}
    return EvaluatedTest(
        plant,
        procedure,
        tuple(log.files),
        evaluator.roles,
        tuple(runs),
        tuple(
            _point(procedure, name, [each for each in runs if each.run.point == name])
            for name in dict.fromkeys(run.point for run in procedure.runs)
        ),
        tuple(judge(plant, claim, solved) for claim in procedure.claims),
        (*_file_remarks(log.files), *_unchecked(evaluator, runs)),
    )


def key_of(name: str, keys: Iterable[str]) -> str | None:
    """CASE:NAME for a result; without CASE, in the most corrected case that has it."""
    return next(
        (key for key in reversed(list(keys)) if name in (key, key.rpartition(":")[2])), None
    )


def _require_results(plant: Plant, procedure: Procedure, runs: Sequence[RunResult]) -> None:
    keys = [key for run in runs for key in run.budgets]
    for name in (*procedure.results, *procedure.repeatability):
        if all(run.balances for run in runs) and not key_of(name, keys):
            with within(plant.source.name), within("test"):
                raise InputError(
                    f"{name} has no value in the cases of any run. If another case corrects the "
                    'test, name it: corrected = "…".'
                )


def _point(procedure: Procedure, name: str, runs: Sequence[RunResult]) -> OperatingPoint:
    valid = [run for run in runs if run.valid]
    keys = (
        [key for key in valid[0].budgets if all(key in r.budgets for r in valid)] if valid else []
    )
    means = {key: mean_budget([run.budgets[key] for run in valid]) for key in keys}
    checks = []
    for wanted, limit in procedure.repeatability.items():
        if len(valid) > 1 and (key := key_of(wanted, means)):
            values, mean = [run.budgets[key].value for run in valid], means[key]
            names, apart = listing(run.run.name for run in valid), max(values) - min(values)
            checks.append(
                Check.against(limit, limits.AGREED, key, names, mean.kind, apart, mean.value)
            )
    return OperatingPoint(name, tuple(runs), means, tuple(checks))


def _file_remarks(files: Iterable[LogFile]) -> Iterator[str]:
    for file in files:
        yield from (f"{file.path.name}: {remark}" for remark in file.remarks)
        if not file.rows_in_runs:
            yield f"{file.path.name} has no reading within any run."
        if rows := file.untimed:
            yield (
                f"{file.path.name}: row{'s' * (len(rows) > 1)} {listing(map(str, rows))} "
                f"{'have' if len(rows) > 1 else 'has'} numbers but no time, and cannot be used."
            )


def _unchecked(evaluator: Evaluator, runs: Sequence[RunResult]) -> Iterator[str]:
    """What the test could not show, for want of a limit or an uncertainty."""
    used = [a.quantity for run in runs for a in run.averages.values() if not a.quantity.monitored]
    bare = [
        *(q.name for q in used if not all(sensor.uncertainty for sensor in q.sensors)),
        *(check.name for run in runs for check in run.instruments if check.found is None),
    ]
    if bare:
        yield (
            f"No instrument uncertainty is stated for {listing(dict.fromkeys(bare), most=40)}. "
            "It cannot be checked, and the results' uncertainty leaves it out."
        )
    if not any(run.stability for run in runs):
        yield "Stability is not checked, since no reading has a max_variation."
    elif evaluator.procedure.by_code and (missing := evaluator.unwatched):
        code = evaluator.code
        table = (
            f"The list {code.source()}"
            if code.is_after
            else f"{code.variation_table} of {code.code}"
        )
        yield f"{table} also limits {listing(missing)}, for which the test has no reading."
    if unspecified := evaluator.departures.unspecified:
        yield (
            f"No specified value is known for {listing(unspecified)}, so the departure from it is "
            "not checked. Give it as `specified`."
        )
