"""Turns a block of a table's rows into the values to solve for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from heatbalance.cases.overshoot import at_limits
from heatbalance.cases.plant import Plant
from heatbalance.cases.service import positions
from heatbalance.cases.switched_sweep import Pattern, Patterns
from heatbalance.components.traits import Atmosphere
from heatbalance.errors import HeatBalanceError, within
from heatbalance.solver.kernel import Array
from heatbalance.studies.batch.outcomes import BAD_INPUT, SKIPPED
from heatbalance.studies.batch.row_filter import RowFilter
from heatbalance.tables.number_reader import NumberReader, Numbers
from heatbalance.tables.reader import Block, Column, Table
from heatbalance.units import kinds
from heatbalance.units.display import format_value

_SUMMARIES = {
    spelling(word) + end
    for word in ("total", "totals", "grand total", "subtotal", "sum", "summe", "average", "mean")
    for spelling in (str.lower, str.upper, str.title, str.capitalize)
    for end in ("", ":")
}
_BAROMETERS = (0.4e5, 1.2e5)


@dataclass(frozen=True)
class Given:
    """What a block gives. Rows are counted by their place in it."""

    values: Array
    """In SI, with a column for each input."""
    written: Mapping[int, Array]
    """By the table's column, the inputs' numbers in its own unit."""
    barometers: Array | None
    unsolved: Mapping[int, tuple[str, str]]
    """The status and the message of each row that needs no solve."""
    notes: Mapping[int, list[str]]

    @property
    def solvable(self) -> list[int]:
        return [place for place in range(len(self.values)) if place not in self.unsolved]


class InputReader:
    """Reads the `columns` that are inputs. Gauge pressures count from each row's own barometer.

    That is the column named `barometer`, or else the input that is the ambient pressure. Without
    either, they count from the model's.
    """

    def __init__(
        self,
        plant: Plant,
        case: str,
        table: Table,
        columns: Mapping[Column, str],
        barometer: str | None,
        only: Sequence[str],
    ) -> None:
        self._plant, self._table, self._inputs = plant, table, columns
        self._patterns = Patterns(plant, case, list(columns.values()), {})
        self._switches = [list(columns)[place] for place in self._patterns.switches]
        self._columns = columns = {
            c: name for c, name in columns.items() if c not in self._switches
        }
        with within("--barometer"):
            self.barometer = table.column(barometer) if barometer else self._ambient(case)
        fixed = plant.flowsheet.settings.barometer
        self.datum = 0.0 if self.barometer else fixed
        """What to convert gauge units with. Each row's own barometer is added to that."""
        self._readers = {
            column: table.numbers(column, plant.kind(name), barometer=self.datum)
            for column, name in columns.items()
        }
        self._read_barometer = self.barometer and table.numbers(self.barometer, kinds.PRESSURE)
        self.filters = [RowFilter.read(text, plant, columns.values(), self.datum) for text in only]

    def _ambient(self, case: str) -> Column | None:
        plant = self._plant
        components = plant.flowsheet.components.values()
        slots = {plant.algebra.input_slot(c.p) for c in components if isinstance(c, Atmosphere)}
        found = [
            column
            for column, name in self._columns.items()
            if name.rpartition(":")[0] in ("", case)
            and plant.algebra.input_slot(plant.flowsheet.variable(name.rpartition(":")[2])) in slots
            and not self._table.is_gauge(column)
        ]
        return found[0] if len(found) == 1 else None

    def read(self, block: Block) -> Given:
        """The values of these rows, and what is wrong with any."""
        faults: dict[int, list[str]] = {}
        air, air_faults = self._barometers(block)
        numbers = {}
        switches = {column: self._positions(block, column, faults) for column in self._switches}
        for column, reader in self._readers.items():
            # Where the barometer fails, a gauge pressure is NaN although its cell is sound.
            numbers[column] = found = reader.block(block.rows, block.columns[column.index], air)
            for place, fault in self._faults(block, column, reader, found).items():
                if not self._is_idle(column, tuple(each[place] for each in switches.values())):
                    faults.setdefault(place, []).append(fault or air_faults[place])
        notes = self._summaries(block)
        by_name = {}
        for column, name in self._columns.items():
            variable = self._plant.flowsheet.variable(name.rpartition(":")[2])
            by_name[name], moved = at_limits(variable, numbers[column].si)
            for place, note in moved.items():
                notes.setdefault(place, []).append(note)
        unsolved = {place: (BAD_INPUT, " ".join(dict.fromkeys(f))) for place, f in faults.items()}
        for each in reversed(self.filters):
            why = f"skipped, because it does not have {each.text}."
            for place in np.flatnonzero(each.rejects(by_name[each.name], air)).tolist():
                unsolved[place] = SKIPPED, f"row {block.rows[place].number}: {why}"
        written = {column.index: found.written for column, found in numbers.items()}
        values = [switches[c] if c in switches else by_name[n] for c, n in self._inputs.items()]
        return Given(np.column_stack(values), written, air, unsolved, notes)

    def _positions(self, block: Block, column: Column, faults: dict[int, list[str]]) -> Array:
        """A switch in each row. Any cell that is none is added to the `faults`."""
        found = positions(block.columns[column.index])
        for place in np.flatnonzero(np.isnan(found)).tolist():
            faults.setdefault(place, []).append(
                f"row {block.rows[place].number}, column '{column.header}': expected 1 for in "
                "service, or 0 for out of service."
            )
        return found

    def _is_idle(self, column: Column, pattern: Pattern) -> bool:
        """Whether a column's equipment is switched off, so that its cell may hold anything."""
        try:
            place = list(self._inputs).index(column)
            return bool(pattern) and place not in self._patterns.in_use(pattern)
        except HeatBalanceError:
            return False

    def _summaries(self, block: Block) -> dict[int, list[str]]:
        """A note for each row that is labelled as a total or an average."""
        labels = next((cells for cells in block.columns if any(cells)), ())
        return {
            place: [f"This row is labelled '{label}', so it may not be an operating point."]
            for place, label in enumerate(labels)
            if label in _SUMMARIES
        }

    def _barometers(self, block: Block) -> tuple[Array | None, dict[int, str]]:
        """Each row's barometer; and, where that is NaN, why."""
        if not (self.barometer and self._read_barometer):
            return None, {}
        reader = self._read_barometer
        found = reader.block(block.rows, block.columns[self.barometer.index])
        air, faults = found.si, self._faults(block, self.barometer, reader, found)
        for place in np.flatnonzero((air <= _BAROMETERS[0]) | (air >= _BAROMETERS[1])).tolist():
            faults[place] = (
                f"{reader.place(block.rows[place])}: {format_value(air[place], kinds.PRESSURE)} "
                "is not a barometer's reading, which lies between 0.4 and 1.2 bar."
            )
            air[place] = np.nan
        return air, faults

    def _faults(
        self, block: Block, column: Column, reader: NumberReader, found: Numbers
    ) -> dict[int, str]:
        """Why each row without a value has none; empty if its own cell is not the cause."""
        faults = dict(found.faults)
        for place in np.flatnonzero(np.isnan(found.si)).tolist():
            if place not in faults:
                row = block.rows[place]
                word = self._table.text(row, column)
                why = f"it says '{word}'" if word else "it is empty"
                is_gap = reader(row) is None
                faults[place] = f"{reader.place(row)}: no value, because {why}." if is_gap else ""
        return faults
