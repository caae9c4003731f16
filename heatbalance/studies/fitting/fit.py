"""A fit, from what was asked to what was found."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from heatbalance.cases.plant import Plant
from heatbalance.cases.resizing import resizing_notes
from heatbalance.errors import InputError, listing, within
from heatbalance.solver.kernel import Array
from heatbalance.studies.fitting import readings as sources
from heatbalance.studies.fitting.adjusted import Adjusted, read_adjusted, with_curve_points
from heatbalance.studies.fitting.estimation import estimate
from heatbalance.studies.fitting.holding_out import held_out_residuals
from heatbalance.studies.fitting.outcome import Fitted
from heatbalance.studies.fitting.precision import persistence, precision
from heatbalance.studies.fitting.prediction import Predictor
from heatbalance.studies.fitting.readings import Readings
from heatbalance.studies.fitting.remarks import notes_of, warnings_of
from heatbalance.studies.fitting.section import FitEntries, requested
from heatbalance.studies.fitting.tuned import tuned_plant
from heatbalance.studies.fitting.weights import Weigher

_ROWS_CHECKED = 20


def table_path(plant: Plant, table: Any) -> Path | None:
    """The file of rows that is named here, or else in the model."""
    if table is None:
        named = requested(plant, {}).table
        return plant.source.folder.file(named) if named else None
    return Path(table) if isinstance(table, str | os.PathLike) else None


def fit(plant: Plant, table: Any, asked: Mapping[str, Any]) -> Fitted:
    """`table` is a file, columns by name or None. `asked` overrules the model's [fit]."""
    entries, path = requested(plant, asked), table_path(plant, table)
    with within("adjust"):
        if not entries.adjust:
            raise InputError("name the values to fit, as in --adjust design:turbine.efficiency.")
        working, names = with_curve_points(plant, entries.adjust)
    working, readings = _read(working, table if path is None else path, entries)
    with within("adjust"):
        adjusted = read_adjusted(working, readings.cases, names)
    predictor = Predictor(working, readings, adjusted)

    stated, counted = _deviations(readings, predictor, adjusted)
    weigher = Weigher(readings.values, stated)
    found = estimate(adjusted, predictor, readings.values, weigher)
    weighs_priors = not readings.are_cases and any(each.prior for each in adjusted)
    if weighs_priors and (rows := persistence(found)) > 1:
        onward = replace(found.last, persistence=rows)
        again = estimate(adjusted, predictor, readings.values, weigher, onward)
        found = replace(again, first=found.first)
    common = predictor.common_errors(found.last.values)
    known = precision(found, common, counted, in_sequence=not readings.are_cases)
    held_out = held_out_residuals(found, predictor, readings.values)
    fitted = Fitted(plant, path, readings, found, known, held_out, predictor.sweeps)
    if any(each.point for each in adjusted):
        _check_curves(fitted, entries)
    resized = resizing_notes(plant, readings.cases[0], readings.inputs)
    return replace(fitted, notes=tuple(notes_of(fitted)), warnings=(*resized, *warnings_of(fitted)))


def _deviations(
    readings: Readings, predictor: Predictor, adjusted: Sequence[Adjusted]
) -> tuple[Array, Array]:
    """Each reading's standard uncertainty, and the part of its variance that rows may share.

    A case's own inputs are as uncertain as its readings. In a table, they move all rows alike.
    """
    if not readings.are_cases:
        return readings.stated, np.zeros(readings.values.shape)
    start = np.array([each.start for each in adjusted])
    shared = np.sum(predictor.common_errors(start) ** 2, axis=2) * np.isfinite(readings.stated)
    own = readings.stated**2
    for cell in readings.given:
        own[cell] = 0.0
    return np.sqrt(own + shared), shared


def _read(plant: Plant, table: Any, entries: FitEntries) -> tuple[Plant, Readings]:
    if table is None:
        return sources.from_cases(plant, entries)
    read = sources.from_file if isinstance(table, Path) else sources.from_columns
    return plant, read(plant, table, entries)


def _check_curves(fitted: Fitted, entries: FitEntries) -> None:
    """With the fitted points typed in as numbers, the model must be valid and predict the same."""
    try:
        tuned, readings = tuned_plant(fitted), fitted.readings
    except InputError as error:
        raise InputError(
            f"the fitted points do not make a valid curve: {error} Give them a ±, or adjust fewer."
        ) from None
    step = 1 if readings.are_cases else max(len(readings.labels) // _ROWS_CHECKED, 1)
    if readings.are_cases:
        tuned, readings = sources.from_cases(tuned, entries)
    else:
        inputs = {name: column[::step] for name, column in readings.inputs.items()}
        labels, values = readings.labels[::step], readings.values[::step]
        readings = replace(readings, labels=labels, values=values, inputs=inputs)
    again = Predictor(tuned, readings, []).without_slopes(np.empty(0))
    if (np.abs(again - fitted.predicted[::step]) > 1e-6 * np.nanmax(np.abs(again), axis=0)).any():
        names = listing((each.name for each in fitted.adjusted if each.point), most=4)
        raise InputError(
            f"{names} cannot be adjusted, because the model also uses one of these points as a "
            "fixed number. Adjust other points, or a factor on the curve."
        )
