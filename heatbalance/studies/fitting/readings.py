"""What a fit is to match, from a table's rows or from cases."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from heatbalance.cases import service
from heatbalance.cases.case import chain
from heatbalance.cases.overshoot import at_limits
from heatbalance.cases.plant import Plant
from heatbalance.cases.specification import GIVEN, Input
from heatbalance.errors import InputError, listing, refuse_unknown, within
from heatbalance.solver.kernel import Array
from heatbalance.studies.batch.columns import input_columns, input_names
from heatbalance.studies.batch.inputs import InputReader
from heatbalance.studies.batch.outcomes import SKIPPED
from heatbalance.studies.batch.row_filter import RowFilter
from heatbalance.studies.fitting.section import FitEntries, name_and_spread
from heatbalance.tables.reader import read_table
from heatbalance.units.uncertainty import COVERAGE, read_tolerance

MOST_ROWS = 200_000
_BLOCK = 4000


class Group(NamedTuple):
    """Rows that one case predicts."""

    case: str
    rows: slice
    matched: tuple[int, ...]
    """The columns that it has readings of."""


@dataclass(frozen=True)
class Readings:
    """Arrays have a row for each label and a column for each name, in SI."""

    names: list[str]
    labels: list[str]
    values: Array
    """NaN where there is no reading."""
    stated: Array
    """The standard uncertainty of each; NaN where none is stated."""
    groups: list[Group]
    inputs: Mapping[str, Array] = field(default_factory=dict)
    left_out: Sequence[str] = ()
    """Why each row that could not be read is not among them."""
    skipped: int = 0
    """How many rows failed a test of `only`."""
    given: Mapping[tuple[int, int], Input] = field(default_factory=dict)
    """Where cases stand in for rows: each reading that has a ±, by its row and column."""

    @property
    def are_cases(self) -> bool:
        return not self.inputs

    @property
    def cases(self) -> list[str]:
        return [group.case for group in self.groups]


def _stated(plant: Plant, spreads: Mapping[str, str], values: Array) -> Array:
    found = np.full(values.shape, math.nan)
    for column, (name, spread) in enumerate(spreads.items()):
        if spread:
            with within(f"match: {name}"):
                tolerance = read_tolerance(spread, plant.kind(name))
                if not tolerance.size:
                    raise InputError(
                        "its ± is zero. Remove the ± to weight the readings by their scatter."
                    )
            of = np.abs(values[:, column]) if tolerance.relative else 1.0
            found[:, column] = tolerance.size * of / COVERAGE
    return found


def _matched(plant: Plant, texts: Sequence[str]) -> dict[str, str]:
    """The ± of each name."""
    spreads, slots = dict(map(name_and_spread, texts)), dict[int, str]()
    with within("match"):
        if not spreads:
            raise InputError("name the measured results, as in --match plant.power.")
        for name in spreads:
            if (first := slots.setdefault(plant.slot(name), name)) != name:
                raise InputError(f"{first} and {name} are one and the same quantity. Keep one.")
    return spreads


def _one_case(plant: Plant, entries: FitEntries) -> str:
    if len(entries.case) > 1 or entries.measured:
        raise InputError(
            "a table's rows are all solved in one case. Name one case. To fit to several cases "
            "instead, leave out the table."
        )
    return plant.case_named(entries.case[0] if entries.case else None)


def _of_columns(
    plant: Plant, entries: FitEntries, columns: Mapping[str, Array], labels: list[str], **rest: Any
) -> Readings:
    spreads = _matched(plant, entries.match)
    values = np.column_stack([columns[name] for name in spreads])
    values[~np.isfinite(values)] = math.nan
    if not labels:
        why = rest["left_out"][0] if rest["left_out"] else "Check the tests under `only`."
        raise InputError(f"no row is left to fit to. {why}")
    if blank := [n for n, column in zip(spreads, values.T, strict=True) if np.isnan(column).all()]:
        raise InputError(f"no row has a number for {listing(blank)}.")
    if not (inputs := {name: column for name, column in columns.items() if name not in spreads}):
        raise InputError(
            "every column is matched, so the model would give the same result for every row. "
            "Add the conditions of each row, such as its load."
        )
    group = Group(_one_case(plant, entries), slice(None), tuple(range(len(spreads))))
    stated = _stated(plant, spreads, values)
    return Readings(list(spreads), labels, values, stated, [group], inputs, **rest)


def _refuse_many(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(
            f"a fit takes at most {MOST_ROWS:,} rows. Average the rows, or select some with `only`."
        )


def from_file(plant: Plant, path: Path, entries: FitEntries) -> Readings:
    """A table, read as `batch` reads it. A row needs all its inputs, but not every reading."""
    case, matched = _one_case(plant, entries), _matched(plant, entries.match)
    names = input_names(plant, case)
    table = read_table(
        path,
        names,
        sheet=entries.sheet or None,
        decimal=entries.decimal or None,
        encoding=entries.encoding or None,
        header_row=entries.header_row,
    )
    columns = input_columns(table, names, entries.keep)
    with within(f"{path}: match"):
        refuse_unknown(matched, columns.values(), "column")
    reader = InputReader(plant, case, table, columns, entries.barometer or None, entries.only)
    is_input = [name not in matched for name in columns.values()]
    rows, labels, left_out, skipped = [], [], [], 0
    for block in table.blocks(_BLOCK):
        given = reader.read(block)
        for place, row in enumerate(given.values):
            status, why = given.unsolved.get(place, ("", ""))
            if status == SKIPPED:
                skipped += 1
            elif status and np.isnan(row[is_input]).any():
                left_out.append(why)
            else:
                rows.append(row)
                labels.append(f"row {block.rows[place].number}")
        _refuse_many(len(rows))
    found = dict(zip(columns.values(), np.reshape(rows, (-1, len(columns))).T, strict=True))
    with within(str(path)):
        return _of_columns(plant, entries, found, labels, left_out=left_out, skipped=skipped)


def from_columns(plant: Plant, table: Any, entries: FitEntries) -> Readings:
    """Equally long columns by name, as `Model.sweep` takes them. Rows count from 0."""
    from heatbalance.studies.batch.frames import column_in_si

    if not hasattr(table, "items"):
        raise InputError("the table must be a file's name, a DataFrame or a dict of columns.")
    kept = {str(name): cells for name, cells in table.items() if name not in entries.keep}
    with within("match"):
        refuse_unknown(_matched(plant, entries.match), kept, "column")
    columns = {name: column_in_si(plant, name, cells) for name, cells in kept.items()}
    if len(counts := set(map(len, columns.values()))) != 1:
        raise InputError(f"give equally long lists of values for {listing(columns)}.")
    _refuse_many(count := counts.pop())
    for name in (name for name in columns if not service.is_switch(plant, name)):
        variable = plant.flowsheet.variable(name.rpartition(":")[2])
        columns[name] = at_limits(variable, columns[name])[0]
    wanted = np.ones(count, bool)
    for text in entries.only:
        test = RowFilter.read(text, plant, columns, plant.flowsheet.settings.barometer)
        wanted &= ~test.rejects(columns[test.name], None)
    labels = [f"row {row}" for row in np.flatnonzero(wanted)]
    columns = {name: column[wanted] for name, column in columns.items()}
    return _of_columns(plant, entries, columns, labels, left_out=[], skipped=count - len(labels))


def from_cases(plant: Plant, entries: FitEntries) -> tuple[Plant, Readings]:
    """Each case is a row. Also returns the plant in which they no longer give what is matched."""
    cases = [plant.case_named(name) for name in dict.fromkeys(entries.case or entries.measured)]
    if not cases:
        raise InputError("name a table of measurements, or the cases that hold the measurements.")
    apart = (name for case in cases for name in entries.measured.get(case, ()))
    spreads = _matched(plant, entries.match or list(dict.fromkeys(apart)))
    slots = [plant.algebra.input_slot(plant.flowsheet.variable(name)) for name in spreads]
    values, found = np.full((len(cases), len(slots)), math.nan), {}
    groups, given = [], dict(plant.given)
    for row, case in enumerate(cases):
        own = {item.slot: item for item in _measured_in(plant, case, entries)}
        matched = tuple(column for column, slot in enumerate(slots) if slot in own)
        if not matched:
            raise InputError(
                f"case {case} has no value of {listing(spreads, 'or')} to match. "
                f"Give one there, or under [fit.measured.{case}]."
            )
        for column in matched:
            found[row, column] = item = own[slots[column]]
            values[row, column] = item.value.si if item.value else math.nan
        groups.append(Group(case, slice(row, row + 1), matched))
        for each in _alike(plant, case):
            given[each] = [item for item in given[each] if item.slot not in own.keys() & slots]
    if blank := [n for n, column in zip(spreads, values.T, strict=True) if np.isnan(column).all()]:
        raise InputError(f"none of the cases has a value of {listing(blank)} to match.")
    stated = _stated(plant, spreads, values)
    uncertain = {cell: item for cell, item in found.items() if item.is_measurement}
    for cell, item in uncertain.items():
        stated[cell] = ((item.value and item.value.uncertainty) or 0.0) / COVERAGE
    labels = [f"case {case}" for case in cases]
    readings = Readings(list(spreads), labels, values, stated, groups, given=uncertain)
    return plant.with_given(given), readings


def _measured_in(plant: Plant, case: str, entries: FitEntries) -> Iterator[Input]:
    if plant.cases[case].reconcile:
        raise InputError(
            f"case {case} is reconciled, which would hide the misfit. Remove its reconcile = true, "
            "and match its surplus readings."
        )
    yield from (item for item in plant.given[case] if item.origin == GIVEN)
    with within(f"fit.measured.{case}"):
        for name, value in entries.measured.get(case, {}).items():
            yield plant.resolver.read(case, name, value)


def _alike(plant: Plant, case: str) -> Iterator[str]:
    """A case, and those whose given values it takes over."""
    for each in reversed(chain(plant.cases, case)):
        yield each.name
        if each.relation != "like":
            return
