"""The front for Python users: `load`, `Model`, `Solution` and `Evaluation`."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from heatbalance.cases.balance import Balance
from heatbalance.cases.modelfile import read_plant
from heatbalance.cases.plant import FORMAT, ModelSource, Plant
from heatbalance.cases.sections import Deferred
from heatbalance.cases.solving import Solver
from heatbalance.cases.stored import StoredBalance, stored
from heatbalance.components.base import Component
from heatbalance.errors import InputError, listing, refuse_unknown
from heatbalance.schema.fields import flattened
from heatbalance.testcodes import registry
from heatbalance.units.values import difference_of, quantity

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from heatbalance.cases.consistency import Consistency
    from heatbalance.evaluation.outcome import EvaluatedTest
    from heatbalance.results import Fit, Monitoring
    from heatbalance.studies.curve_generation.curve_set import CurveSet
    from heatbalance.studies.curves.apply import Corrected
    from heatbalance.studies.uncertainty import Budget
    from heatbalance.studies.uncertainty.monte_carlo import Sampled
    from heatbalance.testcodes.ptc6 import Comparison
    from heatbalance.verification.findings import Verification


# In the order in which they are read: a later one may use the results that an earlier one adds.
_SECTIONS = {
    **registry.SECTIONS,
    "limits": Deferred("cases.operating_limits", "OperatingLimits"),
    "uncertainty": Deferred("studies.uncertainty.section", "Instruments"),
    "curves": Deferred("studies.curve_generation.request", "CurveRequests"),
    "corrections": Deferred("studies.corrections.section", "CurveCorrections"),
    "guarantees": Deferred("studies.guarantees.guarantee", "Guarantees"),
    "test": Deferred("evaluation.procedure.section", "Procedure"),
    "fit": Deferred("studies.fitting.section", "FitSection"),
    "monitor": Deferred("evaluation.monitoring.section", "Monitor"),
    "diagram": Deferred("reports.diagram.section", "Placement"),
    "report": Deferred("reports.title_block", "TitleBlock"),
}
_SOURCE = ModelSource(
    sections=_SECTIONS,
    curve_sets=registry.CURVE_SETS,
    limits=registry.LIMITS,
    curve_reader=Deferred("studies.curves.as_table", "read_lookup"),
)


def open_plant(model: str | os.PathLike[str], components: Iterable[type[Component]] = ()) -> Plant:
    """The plant in a model file, with every section read."""
    return read_plant(model, components, _SOURCE)


def model_source(**where: Any) -> ModelSource:
    """What a `Plant` needs to read every section of a document that is not taken from a file."""
    return replace(_SOURCE, **where)


def model_file_schema() -> dict[str, Any]:
    """The JSON Schema of a model file."""
    from heatbalance.cases.file_schema import file_schema

    return file_schema(_SOURCE)


class Solution(Mapping[str, Any]):
    """One solved case: a read-only mapping from names to pint quantities."""

    def __init__(self, balance: Balance, given: Mapping[str, Any] | None = None) -> None:
        self._solved: Balance | StoredBalance = balance
        self._given = deepcopy(dict(given or {}))

    @cached_property
    def _balance(self) -> Balance:
        """With its equations, which an unpickled solution builds only once they are needed."""
        return self._solved if isinstance(self._solved, Balance) else self._solved.solved_again()

    def __getstate__(self) -> Mapping[str, Any]:
        solved = self._solved
        return stored(solved, self._given) if isinstance(solved, Balance) else solved.data

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        self._solved = StoredBalance(state)

    def __copy__(self) -> Self:
        return self  # It never changes.

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __getitem__(self, name: str) -> Any:
        return quantity(self._solved[name], self._solved.kind(name))

    def __iter__(self) -> Iterator[str]:
        return iter(self._solved.values)

    def __len__(self) -> int:
        return len(self._solved.values)

    def __repr__(self) -> str:
        return f"<Solution of case {self.case}: {len(self)} values, {len(self.warnings)} warnings>"

    def _repr_html_(self) -> str:
        from heatbalance.reports.balance.notebook import solution_html

        return solution_html(self._balance)

    @property
    def case(self) -> str:
        """The name of the case."""
        return self._solved.case

    @property
    def warnings(self) -> tuple[str, ...]:
        """What makes no physical sense, or lies beyond a curve or a standard's limits.

        Each is a sentence that also has a stable `code`, and the name of its `component`.
        """
        solved = self._solved
        return solved.all_warnings if isinstance(solved, Balance) else solved.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the input, such as calculating a value that has a default."""
        solved = self._solved
        if not isinstance(solved, Balance):
            return solved.notes
        if not self._given:
            return solved.all_notes
        from heatbalance.cases.resizing import resizing_notes

        resized = resizing_notes(solved.plant, solved.case, flattened(self._given))
        return (*solved.all_notes, *resized)

    @property
    def formulations(self) -> tuple[str, ...]:
        """The property formulations that were used, such as IAPWS-IF97."""
        if isinstance(self._solved, StoredBalance):
            return tuple(self._solved.data["formulations"])
        return tuple(self._solved.plant.flowsheet.formulations)

    @property
    def closure(self) -> dict[str, float]:
        """The plant's "mass" and "energy" imbalances, as shares of what passes through it."""
        return dict(self._solved.closure)

    def origin(self, name: str) -> str:
        """Where a value came from: "given", "held from design", "default", "solved" and so on."""
        return self._solved.origin(name)

    def streams(self, units: str | None = None) -> "pd.DataFrame":
        """A row for each stream, in coherent SI, or else in the "si" or "us" units of a report."""
        from heatbalance.reports.balance.frames import stream_frame

        return stream_frame(self._solved, units)

    def uncertainty(self, name: str) -> Any:
        """A value's 95 % uncertainty, from the ± of this case and of those that it derives from."""
        budget = self.budget(name)
        return quantity(budget.uncertainty, difference_of(budget.kind))

    def budget(self, name: str) -> "Budget":
        """What makes up a value's uncertainty, the largest part first, in SI."""
        from heatbalance.studies.uncertainty import budgets

        return budgets(self._balance, [name])[name]

    def monte_carlo(
        self,
        outputs: Sequence[str] | None = None,
        *,
        samples: int = 2000,
        seed: int = 0,
        jobs: int = 1,
        scheduler: str | None = None,
    ) -> dict[str, "Sampled"]:
        """Check the uncertainties by solving again for random errors. The figures are in SI."""
        from heatbalance.studies.parallel import Workers
        from heatbalance.studies.uncertainty.monte_carlo import monte_carlo

        return monte_carlo(self._balance, outputs, samples, seed, Workers(jobs, scheduler))

    @property
    def consistency(self) -> "Consistency | None":
        """The chi-square test and the suspects of a reconciled case; None for any other."""
        from heatbalance.cases.consistency import consistency

        return consistency(self._balance)

    def verify(self) -> "Verification":
        """Check its states and balances with iapws and Cantera, which are the extra "verify"."""
        from heatbalance.verification.balances import verification

        return verification(self._balance)

    def correction(self, name: str) -> "Corrected":
        """One table of the model's [corrections], applied to this case, step by step."""
        from heatbalance.studies.corrections.section import correction

        return correction(self._balance, name)


class Evaluation:
    """An evaluated test. `test[name]` is the mean of the valid runs, as a pint quantity.

    A name is CASE:NAME, or NAME for that result in the most corrected case that has it.
    """

    def __init__(self, outcome: "EvaluatedTest") -> None:
        self._outcome = outcome

    def __repr__(self) -> str:
        return (
            f"<Evaluation of runs {', '.join(self.runs)}: {'valid' if self.valid else 'not valid'}>"
        )

    def _repr_html_(self) -> str:
        from heatbalance.reports.evaluation.report import summary_blocks
        from heatbalance.reports.pages.html import blocks_html

        return blocks_html(summary_blocks(self._outcome, "si"))

    def __getitem__(self, name: str) -> Any:
        budget = self.budget(name)
        return quantity(budget.value, budget.kind)

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys(key for point in self._outcome.points for key in point.means))

    @property
    def valid(self) -> bool:
        """Whether every run is valid, and the runs agree as closely as they must."""
        return not self._outcome.faults

    @property
    def faults(self) -> tuple[str, ...]:
        """Why it is not valid."""
        return tuple(map(str, self._outcome.faults))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What deserves a look, although it does not make the test invalid."""
        return tuple(map(str, self._outcome.warnings))

    @property
    def runs(self) -> tuple[str, ...]:
        """The names of the runs, in order of time."""
        return tuple(each.run.name for each in self._outcome.runs)

    @property
    def guarantees(self) -> dict[str, "Comparison | None"]:
        """Each entry of [guarantees], in SI; None if it could not be judged."""
        return {each.name: each.comparison for each in self._outcome.guarantees}

    def uncertainty(self, name: str) -> Any:
        """The 95 % uncertainty of a result's mean."""
        budget = self.budget(name)
        return quantity(budget.uncertainty, difference_of(budget.kind))

    def budget(self, name: str, *, run: str | None = None, point: str | None = None) -> "Budget":
        """A result with its uncertainty, in SI: of one `run`, or of the mean at one `point`."""
        from heatbalance.evaluation.outcome import key_of

        if run is not None and point is not None:
            raise InputError("give either run or point, not both.")
        found = self._means(point) if run is None else self._of_run(str(run))
        key = key_of(name, found) or name
        refuse_unknown([key], found, "result")
        return found[key]

    def _of_run(self, name: str) -> Mapping[str, "Budget"]:
        refuse_unknown([name], self.runs, "run")
        result = self._outcome.runs[self.runs.index(name)]
        if not result.balances:
            raise InputError(f"run {name} has no results. {' '.join(result.faults)}")
        return result.budgets

    def _means(self, name: str | None) -> Mapping[str, "Budget"]:
        points = {point.name: point for point in self._outcome.points}
        if name is None and len(points) > 1:
            choices = listing(map(repr, points), "or")
            raise InputError(
                f"the runs are at several points. Ask for budget(name, point={choices})."
            )
        name = next(iter(points)) if name is None else name
        refuse_unknown([name], points, "point")
        if not points[name].valid_runs:
            raise InputError(f"there is no valid run to take a mean of. {self.faults[0]}")
        return points[name].means

    def to_json(self) -> dict[str, Any]:
        """What `heatbalance evaluate --json` prints."""
        from heatbalance.evaluation.as_json import outcome_json

        return outcome_json(self._outcome)

    def report(self, path: str | os.PathLike[str], units: str = "si") -> None:
        """Write the test report as .html, its tables as .xlsx, or its diagrams as .svg."""
        from heatbalance.reports.evaluation.report import outcome_report
        from heatbalance.reports.writing import write_report

        write_report(outcome_report(self._outcome, units), Path(path))


class Model:
    """A flowsheet and its cases. The arguments are the entries of a model file.

    A component is a type's name, a table with its options, or a `Component` of your own.
    """

    def __init__(self, **entries: Any) -> None:
        self._loaded = Plant({"format": FORMAT, **entries}, _SOURCE, solving=False)

    @property
    def _plant(self) -> Plant:
        return self._loaded.whole()

    def __repr__(self) -> str:
        return f"<Model {self._loaded.title!r} with cases {', '.join(self.cases)}>"

    def _repr_html_(self) -> str:
        from heatbalance.reports.balance.notebook import model_html

        return model_html(self._plant)

    @property
    def cases(self) -> tuple[str, ...]:
        """The names of its cases."""
        return tuple(self._loaded.cases)

    @property
    def graph(self) -> "nx.MultiDiGraph":
        """The flowsheet as a frozen networkx graph, whose edges are keyed by the streams' names."""
        return self._loaded.flowsheet.topology.public_graph()

    def solve(self, case: str | None = None, given: Mapping[str, Any] | None = None) -> Solution:
        """Solve a case, with any further `given` values. Bare numbers are coherent SI.

        A name written CASE:NAME changes a value of an earlier case, which is then solved again.
        """
        return Solution(Solver.of(self._plant).solve(case, given), given)

    def sweep(
        self, case: str, given: Mapping[str, Sequence[Any]], outputs: Sequence[str] | None = None
    ) -> "pd.DataFrame":
        """Solve once for each row of the equally long lists in `given`; the table is in SI.

        A row that fails has no outputs, and says why in the column "error". The table's
        `attrs["notes"]` says if the sweep resizes the plant, or if the model does not check the
        rows' corrections.
        """
        from heatbalance.studies.batch.frames import sweep_frame

        return sweep_frame(self._plant, case, given, outputs)

    def curves(
        self,
        case: str | None = None,
        vary: Any = None,
        outputs: Sequence[str] | None = None,
        *,
        jobs: int = 1,
        scheduler: str | None = None,
        **options: Any,
    ) -> "CurveSet":
        """Correction curves around a case. `vary` and `options` are as under [curves] in a file."""
        from heatbalance.studies.curve_generation.generate import model_curves
        from heatbalance.studies.parallel import Workers

        return model_curves(self._plant, case, vary, outputs, options, Workers(jobs, scheduler))

    def evaluate(self, *readings: str | os.PathLike[str]) -> Evaluation:
        """Evaluate the test that [test] describes, from its logs. An invalid run raises nothing."""
        from heatbalance.evaluation.outcome import evaluate

        return Evaluation(evaluate(self._plant, readings))

    def fit(
        self,
        table: Any = None,
        case: str | Sequence[str] | None = None,
        adjust: Sequence[str] | None = None,
        match: Sequence[str] | None = None,
        **options: Any,
    ) -> "Fit[Model]":
        """Adjust values until the model matches the rows of a table, or else several cases.

        `table` is a file, or columns in SI such as a DataFrame. The other arguments are as under
        [fit] in a file, which supplies any that are left out.
        """
        from heatbalance.results import Fit
        from heatbalance.studies.fitting.fit import fit

        entries = {"case": case, "adjust": adjust, "match": match, **options}
        return Fit(fit(self._plant, table, entries), _model_of)

    def monitor(self, *logs: str | os.PathLike[str]) -> "Monitoring":
        """Track the plant's performance through its logs, as [monitor] describes them."""
        from heatbalance.evaluation.monitoring.run import monitor
        from heatbalance.results import Monitoring

        return Monitoring(monitor(self._plant, logs))

    def guarantees(self) -> dict[str, "Comparison"]:
        """Each entry of [guarantees], compared with the cases that it names."""
        from heatbalance.studies.guarantees.guarantee import judge_all

        return judge_all(self._plant)

    def report(
        self,
        path: str | os.PathLike[str],
        *solutions: Solution,
        units: str = "si",
        verify: bool = False,
    ) -> None:
        """Write a report (.html, .xlsx or .svg) of these solutions, or else of every case."""
        from heatbalance.reports.balance.report import labelled
        from heatbalance.reports.writing import write_balances

        for solution in solutions:
            if not isinstance(solution, Solution):
                raise InputError(f"report() takes solutions from solve(), not {solution!r}.")
        balances = [solution._balance for solution in solutions or map(self.solve, self.cases)]
        cases = labelled(balances) if verify else {}
        verified = {label: Solution(balance).verify() for label, balance in cases.items()}
        write_balances(balances, Path(path), units, verified)


def load(path: str | os.PathLike[str], components: Iterable[type[Component]] = ()) -> Model:
    """Read a model file, or "example:NAME". `components` are your own types that it may name."""
    return _model_of(read_plant(path, components, _SOURCE, solving=False))


def _model_of(plant: Plant) -> Model:
    model = Model.__new__(Model)
    model._loaded = plant
    return model
