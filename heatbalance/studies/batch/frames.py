"""A sweep as a pandas table."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from heatbalance.cases import service
from heatbalance.cases.overshoot import at_limits
from heatbalance.cases.plant import Plant
from heatbalance.cases.resizing import notes_on_rows
from heatbalance.cases.solving import Solver
from heatbalance.cases.switched_sweep import sweep_for
from heatbalance.errors import InputError, listing, within
from heatbalance.solver.kernel import Array
from heatbalance.studies.limits import refuse_large_sweep
from heatbalance.units.values import parse_value


def column_in_si(plant: Plant, name: str, values: Any) -> Array:
    """Numbers in SI, quantities or texts with their units, as an array in SI."""
    barometer = plant.flowsheet.settings.barometer
    kind = None if service.is_switch(plant, name) else plant.kind(name)
    with within(name):
        if isinstance(values, str | Mapping) or not hasattr(values, "__len__"):
            raise InputError("expected a list of values, one for each point.")
        refuse_large_sweep(len(values))
        if kind is None:
            return service.positions(values)
        if isinstance(values, np.ndarray | pd.Series) and _is_plain(values):
            return np.asarray(values, float)
        return np.array(
            [
                value
                if isinstance(value, float)
                else parse_value(value, kind, barometer=barometer, bare_is_si=True).si
                for value in (math.nan if each is None else each for each in values)
            ],
            float,
        )


def _is_plain(values: Any) -> bool:
    return values.ndim == 1 and isinstance(values.dtype, np.dtype) and values.dtype.kind in "fiu"


def sweep_frame(
    plant: Plant, case: str, given: Mapping[str, Sequence[Any]], outputs: Iterable[str] | None
) -> Any:
    """The inputs, the outputs (by default the plant's results), "warnings" and "error"."""
    columns = {name: column_in_si(plant, name, values) for name, values in given.items()}
    counts = {len(column) for column in columns.values()}
    if len(counts) != 1:
        raise InputError(f"give equally long lists of values for {listing(columns) or 'an input'}.")
    if outputs is None:
        outputs = Solver.of(plant).results(case)
    wanted = [outputs] if isinstance(outputs, str) else list(outputs)
    wanted = [name for name in dict.fromkeys(wanted) if name not in columns]
    sweep = sweep_for(plant, case, list(columns), wanted, points=(count := counts.pop()))
    notes: dict[int, list[str]] = {}
    inputs = []
    for name, column in columns.items():
        if service.is_switch(plant, name):
            inputs.append(column)
            continue
        values, moved = at_limits(plant.flowsheet.variable(name.rpartition(":")[2]), column)
        inputs.append(values)
        for row, note in moved.items():
            notes.setdefault(row, []).append(note)
    points = sweep.solve_many(np.column_stack(inputs))
    warnings, errors = [""] * count, [""] * count
    for row in (notes.keys() | points.warnings.keys()) - points.errors.keys():
        warnings[row] = " ".join([*notes.get(row, ()), *points.warnings.get(row, ())])
    for row, error in points.errors.items():
        errors[row] = error
    outputs_by_name = dict(zip(wanted, points.values.T, strict=True))
    table = pd.DataFrame({**columns, **outputs_by_name, "warnings": warnings, "error": errors})
    table.attrs["notes"] = notes_on_rows(plant, sweep.case, columns)
    return table
