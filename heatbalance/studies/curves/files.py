"""Curve files: TOML with a `curve_format` and a list of `[[curve]]` entries."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any, TypeVar

from heatbalance.errors import InputError, within
from heatbalance.files import (
    MAX_TOML_BYTES,
    Folder,
    decode,
    parse_toml,
    read_bytes,
    written_whole,
)
from heatbalance.schema.entries import Entries, read
from heatbalance.schema.fields import Written, check_version, whole_number
from heatbalance.schema.messages import at, item
from heatbalance.studies.curves.curve import Curve
from heatbalance.studies.curves.entries import Columns, CurveEntries, Curves, Pairs, ShapeEntries
from heatbalance.units.kinds import Kind

FORMAT = 1
_VERSION_KEY = "curve_format"
S = TypeVar("S", bound=ShapeEntries)


class CurveFile(Entries):
    """A file of correction curves."""

    curve_format: Annotated[int, whole_number(1, FORMAT)]
    title: Written = ""
    curve: Curves


def read_curves(path: str | PathLike[str]) -> tuple[Curve, ...]:
    """The curves in a curve file."""
    return Reader().file(Folder(Path()), fspath(path))


@dataclass
class Reader:
    """Reads curves for a model whose variables have the `known` kinds, and notes each file."""

    known: Mapping[str, Kind] = field(default_factory=dict)
    files: dict[Path, str] = field(default_factory=dict)
    """The hash of each when it was read."""

    def file(self, folder: Folder, name: str) -> tuple[Curve, ...]:
        """The curves in a curve file."""
        with within(str(folder.path / name)):
            document, files = folder.read(name, "curves", _document)
            check_version(document, _VERSION_KEY, FORMAT, "curve")
            entries = CurveFile.read(document)
            self.files |= files
            return self.listed(entries.curve, folder.of(name))

    def listed(self, given: Iterable[CurveEntries], folder: Folder) -> tuple[Curve, ...]:
        """The curves of these `[[curve]]` entries, whose tables are in `folder`."""
        curves = []
        for index, entry in enumerate(given):
            with at("curve", item(index, entry.name)):
                lines = tuple(self._with_points(line, entry, folder) for line in entry.lines)
                whole = self._with_points(entry, entry, folder).model_copy(update={"lines": lines})
                curves.append(Curve.of(whole, self.known))
        return tuple(curves)

    def _with_points(self, line: S, curve: CurveEntries, folder: Folder) -> S:
        """A curve or one of its lines, with any points that stand in a table filled in."""
        if not isinstance(columns := line.points, Columns):
            return line
        what = repr((columns, curve.x.measure, curve.x.unit, curve.unit))
        with at("points"):
            rows, files = folder.read(columns.file, what, lambda p: _tabulated(p, columns, curve))
            points = read(Pairs, rows)
        self.files |= files
        return line.model_copy(update={"points": points})


def _document(path: Path) -> dict[str, Any]:
    return parse_toml(decode(read_bytes(path, MAX_TOML_BYTES)))


def _tabulated(path: Path, given: Columns, curve: CurveEntries) -> list[Any]:
    """A unit in a heading must be the curve's. A row with an empty y is no point of this line."""
    from heatbalance.tables.reader import read_table

    table = read_table(path, expect=[given.x, given.y], sheet=given.sheet or None)
    x, y = columns = [table.column(given.x), table.column(given.y)]
    x_unit = "%" if curve.x.measure == "% change" else curve.x.unit
    units = [x_unit, curve.unit.removesuffix(" change")]
    for column, unit in zip(columns, units, strict=True):
        if not unit and column.unit not in ("", "-"):
            raise InputError(
                f"{path}: {column.name} is in {column.unit}, but the curve has no unit. "
                "Give the curve that unit."
            )
    read_x, read_y = (table.numbers(c, unit=u or None) for c, u in zip(columns, units, strict=True))
    points = []
    for row in table.rows():
        point = [read_x(row), read_y(row)]
        if None not in point:
            points.append(point)
        elif table.text(row, y):
            gap = x if point[0] is None else y
            raise InputError(f"{path}: row {row.number}, column '{gap.name}' has no number.")
    return points


def write_entries(path: Path, title: str, curves: Iterable[Mapping[str, Any]]) -> None:
    """Write a curve file, whole or not at all."""
    lines = [f"{_VERSION_KEY} = {FORMAT}", f"title = {_toml(title)}"]
    for curve in curves:
        lines += ["", "[[curve]]", *_assignments(curve)]
        for line in curve.get("lines", ()):
            lines += ["", "[[curve.lines]]", *_assignments(line)]
    with written_whole(path) as scratch:
        scratch.write_text("\n".join([*lines, ""]), encoding="utf-8")


def _assignments(table: Mapping[str, Any]) -> Iterable[str]:
    for key, value in table.items():
        if key == "points":
            yield from ["points = [", *(f"    {_toml(point)}," for point in value), "]"]
        elif key != "lines":
            yield f"{key} = {_toml(value)}"


def _toml(value: Any) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, Mapping):
        keys = (key if key.isascii() and key.isidentifier() else _toml(key) for key in value)
        return "{ " + ", ".join(map("{} = {}".format, keys, map(_toml, value.values()))) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return repr(float(value))
