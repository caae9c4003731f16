"""What `Model.fit` and `Model.monitor` return."""

import os
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from heatbalance.cases.plant import Plant
from heatbalance.studies.fitting import tuned
from heatbalance.studies.fitting.outcome import Fitted
from heatbalance.units.values import difference_of, quantity

if TYPE_CHECKING:
    import pandas as pd

    from heatbalance.evaluation.monitoring.run import Monitored

M = TypeVar("M")


class Fit(Generic[M]):
    """A model fitted to measurements. Its values have the names given in `adjust`."""

    def __init__(self, fitted: Fitted, model_of: Callable[[Plant], M]) -> None:
        self._fitted, self._model_of = fitted, model_of

    def __repr__(self) -> str:
        return f"<Fit of {', '.join(self._fitted.values)} to {self._fitted.rows_used:,} rows>"

    def _repr_html_(self) -> str:
        from heatbalance.reports.fitting import summary_blocks
        from heatbalance.reports.pages.html import blocks_html

        return blocks_html(summary_blocks(self._fitted, "si"))

    @property
    def values(self) -> dict[str, Any]:
        """The fitted values, as pint quantities."""
        values = self._fitted.values
        return {each.name: quantity(values[each.name], each.kind) for each in self._fitted.adjusted}

    @property
    def uncertainties(self) -> dict[str, Any]:
        """The 95 % uncertainty of each fitted value.

        It is infinite if the data do not determine the value, and NaN if their scatter is unknown.
        """
        spreads, adjusted = self._fitted.uncertainties, self._fitted.adjusted
        return {a.name: quantity(spreads[a.name], difference_of(a.kind)) for a in adjusted}

    @property
    def inseparable(self) -> list[list[str]]:
        """Groups of values that the data cannot tell apart."""
        return self._fitted.inseparable

    @property
    def converged(self) -> bool:
        """Whether the search for the best values converged."""
        return self._fitted.estimate.converged

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the fitted values."""
        return self._fitted.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """What the fit did that you might not expect, such as leaving rows out."""
        return self._fitted.notes

    @cached_property
    def model(self) -> M:
        """The model with the fitted values in place."""
        return self._model_of(tuned.tuned_plant(self._fitted))

    def rows(self) -> "pd.DataFrame":
        """A table in SI, with the inputs and the readings of each row.

        "predicted NAME" is the fitted model's value. "held-out NAME" is that of a fit which did
        not see the row.
        """
        import pandas as pd

        fitted, readings = self._fitted, self._fitted.readings
        columns = dict(readings.inputs)
        for n, name in enumerate(readings.names):
            columns[name] = readings.values[:, n]
            columns[f"predicted {name}"] = fitted.predicted[:, n]
            columns[f"held-out {name}"] = readings.values[:, n] - fitted.held_out[:, n]
        return pd.DataFrame(columns, index=readings.labels)

    def to_json(self) -> dict[str, Any]:
        """What `heatbalance fit --json` prints."""
        return self._fitted.to_json()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a copy of the model's file, with nothing changed but the fitted values."""
        tuned.save(self._fitted, Path(path))

    def report(self, path: str | os.PathLike[str], units: str = "si") -> None:
        """Write the report as .html, its tables as .xlsx, or its charts as .svg."""
        from heatbalance.reports.fitting import fit_report
        from heatbalance.reports.writing import write_report

        write_report(fit_report(self._fitted, units), Path(path))


class Monitoring:
    """A plant's performance in each steady period of its logs."""

    def __init__(self, monitored: "Monitored") -> None:
        self._monitored = monitored

    def __repr__(self) -> str:
        return f"<Monitoring of {len(self._monitored.history.periods.starts):,} periods>"

    def _repr_html_(self) -> str:
        from heatbalance.reports.monitoring.report import summary_blocks
        from heatbalance.reports.pages.html import blocks_html

        return blocks_html(summary_blocks(self._monitored, "si"))

    @property
    def findings(self) -> list[dict[str, Any]]:
        """The hardware that has changed and the instruments that have drifted, as in the JSON."""
        from heatbalance.reports.monitoring.numbers import findings_json

        return findings_json(self._monitored)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the results."""
        return self._monitored.warnings

    def periods(self) -> "pd.DataFrame":
        """A row for each period, in coherent SI, with the columns of the CSV file."""
        import pandas as pd

        from heatbalance.reports.monitoring.numbers import period_columns

        history = self._monitored.history
        columns = {each.name: each.values for each in period_columns(history)}
        return pd.DataFrame(columns, index=pd.Index(history.periods.starts, name="start"))

    def to_json(self) -> dict[str, Any]:
        """What `heatbalance monitor --json` prints."""
        from heatbalance.reports.monitoring.numbers import monitoring_json

        return monitoring_json(self._monitored)

    def report(self, path: str | os.PathLike[str], units: str = "si") -> None:
        """Write the report as .html, its tables as .xlsx, its charts as .svg, or a .csv."""
        from heatbalance.reports.monitoring.report import write_monitoring

        write_monitoring(self._monitored, Path(path), units)
