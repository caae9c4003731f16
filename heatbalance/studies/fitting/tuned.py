"""The model with its fitted values in place, as a plant and as a file."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from heatbalance.cases.curve_points import Place, with_entry
from heatbalance.cases.plant import Plant
from heatbalance.errors import InputError, within
from heatbalance.files import (
    MAX_TOML_BYTES,
    decode,
    read_bytes,
    refuse_folder,
    refuse_overwriting,
    written_whole,
)
from heatbalance.schema.splicing import dotted_place, lookup, put
from heatbalance.studies.fitting.adjusted import Adjusted
from heatbalance.studies.fitting.outcome import Fitted
from heatbalance.studies.fitting.section import name_and_spread
from heatbalance.units.kinds import Kind
from heatbalance.units.values import conversion, split_value

_DIGITS = 9
"""Values that are hard to tell apart need many digits, for their errors to go on cancelling."""


def _places(plant: Plant, each: Adjusted) -> Iterator[Place]:
    if each.point:
        yield each.point.place
        return
    asked = each.name.rpartition(":")[2]
    for item in each.inputs:
        for_train = plant.cases[item.case].written.get(item.name) == asked
        name = asked if for_train else item.name
        yield dotted_place(plant.document, ("cases", item.case, "given"), name)


def _as_written(plant: Plant, each: Adjusted, old: Any, value: float, spread: float) -> Any:
    """A value in the unit of the one that it replaces. If that had a ±, it gets the fitted one."""
    if each.point and each.point.scale:
        return _rounded((value - each.point.scale[1]) / each.point.scale[0])
    unit, had = _unit_and_spread(old, each.kind)
    factor, offset = conversion(unit, each.kind, plant.flowsheet.settings.barometer)
    number = _rounded((value - offset) / factor)
    if not (unit or had):
        return number
    spread = spread if math.isfinite(spread) else each.prior or 0.0
    parts = [f"{number:.{_DIGITS}g}", unit, *["±", f"{spread / factor:.3g}", unit] * bool(had)]
    return " ".join(filter(None, parts))


def _unit_and_spread(old: Any, kind: Kind) -> tuple[str, str]:
    if not isinstance(old, str):
        return "" if isinstance(old, int | float) else kind.si, ""
    text, spread = name_and_spread(old)
    unit = split_value(text.lstrip("("))[1]
    return unit or (kind.si if spread else ""), spread


def _rounded(number: float) -> float:
    return float(f"{number:.{_DIGITS}g}")


def changes(fit: Fitted) -> dict[Place, Any]:
    """What to write at each place of the model's document."""
    found, plant = {}, fit.plant
    for each in fit.adjusted:
        value, spread = fit.values[each.name], fit.uncertainties[each.name]
        if value != each.start or len(each.inputs) > 1:
            for place in _places(plant, each):
                found[place] = _as_written(
                    plant, each, lookup(plant.document, place), value, spread
                )
    return found


def tuned_plant(fit: Fitted) -> Plant:
    """The model with its fitted values. No file holds it, so it names none as its own."""
    document, source = fit.plant.document, fit.plant.source
    for place, entry in changes(fit).items():
        document = with_entry(document, place, entry)
    return Plant(document, replace(source, path=None, sha256="", directory=source.folder.path))


def check_save_path(plant: Plant, path: Path, table: Path | None) -> None:
    """Refuse a file that the tuned model could not be written to. Call it before the fit."""
    if plant.source.path is None:
        raise InputError(
            "this model was not read from a file, so a tuned copy of the file cannot be saved. "
            "Use the fit's `model` instead."
        )
    refuse_overwriting(path, [*plant.paths, *filter(None, [table])])
    refuse_folder(path)
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")


def save(fit: Fitted, path: Path) -> list[str]:
    """Write the model file with nothing changed but the fitted values. Returns any warnings."""
    check_save_path(fit.plant, path, fit.table)
    source = fit.plant.source
    assert source.path
    if not fit.estimate.converged:
        raise InputError(f"{path} is not written, since the fit has not settled.")
    with within(source.name):
        data = read_bytes(source.path, MAX_TOML_BYTES)
        if hashlib.sha256(data).hexdigest() != source.sha256:
            raise InputError("the file has changed since it was read. Run the fit again.")
        text = decode(data)
        ending = "\r\n" if b"\r\n" in data else "\n"
        text = text.replace("\r\n", "\n")
        for place, entry in changes(fit).items():
            text = put(text, place, entry)
    with written_whole(path) as scratch:
        scratch.write_text(text, "utf-8", newline=ending)
    names_files = len(fit.plant.paths) > 1 or lookup(fit.plant.document, ("fit", "table"))
    if names_files and not path.parent.samefile(source.path.parent):
        return ["it refers to other files in the original model's folder. Copy them beside it."]
    return []
