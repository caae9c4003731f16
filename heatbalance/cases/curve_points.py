"""The points of a model's curves by name, and how they become variables for a fit."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from heatbalance.cases.named_tables import is_gap
from heatbalance.components.declarations import NOTHING
from heatbalance.components.lookup import Adjustable
from heatbalance.errors import InputError
from heatbalance.schema.fields import number
from heatbalance.solver.system import Var
from heatbalance.units.kinds import Kind
from heatbalance.units.values import Value, conversion, exact, kind_of_unit, split_value

Place: TypeAlias = tuple[str | int, ...]


class CurvePoint(NamedTuple):
    """One result in a list of points. Its name counts points and columns from 1."""

    name: str
    place: Place
    """Where the document has it."""
    kind: Kind
    si: float
    scale: tuple[float, float] | None = None
    """In [tables], where it is a bare number: the factor and the offset that take it to SI."""


def curve_points(document: Mapping[str, Any], barometer: float | None) -> list[CurvePoint]:
    """Every point that is typed into a valid model, in its tables and its components' options."""
    found = [
        point
        for name, table in document.get("tables", {}).items()
        for point in _of_table(name, table, barometer)
    ]
    holders: list[tuple[str, Place, Mapping[str, Any]]] = [("", (), document)]
    holders += [(f"{n}.", ("trains", n), train) for n, train in document.get("trains", {}).items()]
    for prefix, place, holder in holders:
        for name, entry in holder.get("components", {}).items():
            found += _of_option(prefix + name, (*place, "components", name), entry)
    return found


def _of_table(name: str, table: Mapping[str, Any], barometer: float | None) -> Iterator[CurvePoint]:
    for row, cells in enumerate(table.get("points", ())):
        unit = table["units"][-1].strip().removeprefix("-")
        scale = conversion(unit, kind := kind_of_unit(unit), barometer)
        first = 1 if "across" in table else len(cells) - 1
        for column in range(first, len(cells)):
            if not is_gap(cells[column]):
                label = f"tables.{name}.{row + 1}" + f".{column + 1}" * ("across" in table)
                si = number(cells[column]) * scale[0] + scale[1]
                yield CurvePoint(label, ("tables", name, "points", row, column), kind, si, scale)


def _of_option(name: str, place: Place, entry: Any) -> Iterator[CurvePoint]:
    if isinstance(entry, Mapping):
        for key, inner in entry.items():
            yield from _of_option(f"{name}.{key}", (*place, key), inner)
    for row, item in enumerate(entry if isinstance(entry, list | tuple) else ()):
        label, here = f"{name}.{row + 1}", (*place, row)
        if isinstance(item, Mapping):
            yield from _of_option(label, here, item)
        elif not isinstance(item, list | tuple):
            yield from _written(label, here, item)
        else:
            for column in range(1, len(item)):
                cell = label + f".{column + 1}" * (len(item) > 2)
                yield from _written(cell, (*here, column), item[column])


def _written(name: str, place: Place, cell: Any) -> list[CurvePoint]:
    """A list with the cell's point, or an empty list if the cell is not a quantity."""
    try:
        kind = kind_of_unit(split_value(cell)[1] if isinstance(cell, str) else "")
        return [CurvePoint(name, place, kind, exact(cell, kind))]
    except InputError:
        return []


def with_entry(document: Any, place: Place, entry: Any) -> Any:
    """A copy of a document with another entry at one place."""
    if not place:
        return entry
    key, rest = place[0], place[1:]
    if isinstance(key, int):
        return [*document[:key], with_entry(document[key], rest, entry), *document[key + 1 :]]
    return {**document, key: with_entry(document.get(key, {}), rest, entry)}


def with_variables(
    document: Mapping[str, Any], points: Sequence[CurvePoint]
) -> tuple[Mapping[str, Any], list[Var]]:
    """The document with a new variable for each of these points, and those variables."""
    variables = [Var(p.name, p.kind, guess=p.si, default=p.si, yields_to=NOTHING) for p in points]
    for point, variable in zip(points, variables, strict=True):
        factor, offset = point.scale or (1.0, 0.0)
        cell = Adjustable.of(variable, 1 / factor, -offset / factor)
        document = with_entry(document, point.place, cell if point.scale else Value(cell))
    return document, variables
