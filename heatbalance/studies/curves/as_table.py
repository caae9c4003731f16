"""A curve of a curve file, as a table that a model's formulas can call."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from heatbalance.components.lookup import Lookup, Reach, reach_of_lines
from heatbalance.errors import InputError, listing, refuse_unknown
from heatbalance.files import Folder
from heatbalance.studies.curves.axis import Axis
from heatbalance.studies.curves.curve import Curve
from heatbalance.studies.curves.files import Reader
from heatbalance.studies.curves.shapes import Points
from heatbalance.units.kinds import Kind
from heatbalance.units.values import difference_of, kind_of_unit


class _CurveLookup(Lookup):
    """Takes its variables themselves, in SI, and gives the curve's factor or amount."""

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        amount = "" if curve.is_factor else difference_of(kind_of_unit(curve.unit)).unit
        self.units = (*(axis.kind.unit for axis in curve.axes), amount)

    def __call__(self, *numbers: Any) -> Any:
        return self.curve.value(*map(Axis.position, self.curve.axes, numbers))

    def reach(self, *numbers: Any) -> Iterator[Reach]:
        curve = self.curve
        for index, axis in enumerate(curve.axes):
            yield Reach(index, *_in_si(axis, axis.span))
        if curve.by:
            spans = [
                _in_si(curve.x, line.xs if isinstance(line, Points) else curve.x.span)
                for line in curve.shapes
            ]
            yield from reach_of_lines(spans, curve.levels, curve.by.position(numbers[1]))


def _in_si(axis: Axis, positions: Sequence[float]) -> tuple[float, float]:
    """The SI values of the first and the last of these numbers on the chart."""
    return axis.value_at(positions[0]), axis.value_at(positions[-1])


def read_lookup(
    folder: Folder, file: str, name: str | None, known: Mapping[str, Kind]
) -> tuple[Lookup, Mapping[Path, str]]:
    """The curve of this name in a curve file, and the hash of each file that was read.

    Where several curves share a name, "NAME: OUTPUT" tells them apart.
    """
    reader = Reader(known)
    curves = reader.file(folder, file)
    full = [f"{curve.name}: {curve.output}" for curve in curves]
    if name is not None:
        refuse_unknown([name], [*(curve.name for curve in curves), *full], "curve")
    found = [i for i, curve in enumerate(curves) if name in (None, curve.name, full[i])]
    if len(found) > 1:
        choices = listing((f'"{full[index]}"' for index in found), "or")
        raise InputError(f"say which curve of {file} is meant: curve = {choices}.")
    return _CurveLookup(curves[found[0]]), reader.files
