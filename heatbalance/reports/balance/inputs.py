"""Every input of solved cases, with its origin."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.cases.specification import DEFAULT, GIVEN, HELD, Input
from heatbalance.components.common.composition import Analysis
from heatbalance.reports.balance.derivation import derivation_table
from heatbalance.reports.balance.streams import Cases, plant_of
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Column,
    Named,
    Table,
    difference,
    from_columns,
    shown,
    trimmed,
    without_blanks,
)
from heatbalance.reports.pages.columns import shortest
from heatbalance.reports.wording import capitalised, in_words, quantity_words
from heatbalance.schema.fields import flattened
from heatbalance.units.display import readable, readable_for
from heatbalance.units.kinds import Kind

_Inputs: TypeAlias = dict[str, dict[str, Input]]
"""By name, and then by the label of the case."""

_SHOWN_ELSEWHERE = (
    "format", "title", "components", "streams", "trains", "cases", "diagram", "test", "report"
)  # fmt: skip
_LONGEST_ENTRY = 5000
CHANGED = "set for this run"
"""The origin of a value that the model file does not give."""


def _in_model(item: Input, balance: Balance) -> bool:
    """Whether the model itself gives this value."""
    plant = balance.plant
    written = plant.cases[item.case].given.get(item.name)
    if written is None:
        return False
    return plant.resolver.read(item.case, item.name, written).value == item.value


def _origin(item: Input, balance: Balance, changed: str, stated_in: bool = False) -> str:
    """With `stated_in`, it reads the same in every case that inherits the value."""
    if item.origin == HELD:
        return f"held from {item.case}"
    if item.origin != GIVEN:
        return item.origin
    how = "measured" if item.is_measurement else "given"
    how = how if _in_model(item, balance) else changed
    if stated_in:
        return f"{how} in {item.case}" if how != changed else f"{how}, in {item.case}"
    return how if item.case == balance.case else f"as in {item.case}"


def _cells(value: float, spread: float | None, kind: Kind, units: str) -> tuple[Cell, Cell]:
    return trimmed(shown(value, kind, units, 7)), trimmed(difference(spread, kind, units, 3))


def _which(labels: Sequence[str], cases: Cases) -> str:
    others = [label for label in cases if label not in labels]
    if len(others) >= len(labels) - 1 and others:
        return ", ".join(labels)
    return f"all except {', '.join(others)}" if others else "all"


def _value(item: Input, balance: Balance) -> float:
    return item.value.si if item.value else float(balance.x[item.slot])


def _options(plant: Plant, name: str) -> dict[str, object]:
    """The options that the model states for a component."""
    entry = plant.component_entries[name]
    own = entry if isinstance(entry, Mapping) else getattr(entry, "_options", {})
    return {key: value for key, value in own.items() if key != "type"}


def _in_compositions(plant: Plant) -> set[str]:
    """The fractions that the model gives as an option. To a case, they are defaults."""
    return {
        f"{name}.{species}"
        for name, component in plant.flowsheet.components.items()
        for option in _options(plant, name)
        if option == "composition" and isinstance(given := getattr(component, option), Analysis)
        for species in given.fractions
    }


def _gathered(cases: Cases) -> _Inputs:
    """A quantity with several names has one row, under the first name that a case uses."""
    found: _Inputs = {}
    names: dict[int, str] = {}
    analysed = _in_compositions(plant_of(cases))
    for label, balance in cases.items():
        for item in balance.stage.inputs.values():
            if item.origin == DEFAULT and item.name in analysed:
                item = replace(item, origin="given in its composition")
            if item.slot not in balance.stage.posed.absent:
                found.setdefault(names.setdefault(item.slot, item.name), {})[label] = item
        for item in balance.stage.spec.repeats:
            found.setdefault(item.name, {})[label] = item
    return found


def _kind(cases: Cases, name: str) -> Kind:
    plant = plant_of(cases)
    variable = plant.flowsheet.system.names[name]
    slot = plant.algebra.slot(variable)
    return readable_for(variable.kind, (balance.x[slot] for balance in cases.values()))


def _side_by_side(title: str, inputs: _Inputs, cases: Cases, units: str, changed: str) -> Table:
    def cells(name: str, item: Input | None, balance: Balance) -> tuple[Cell, ...]:
        if item is None:
            return None, None, None
        value, spread = _value(item, balance), item.value.uncertainty if item.value else None
        return *_cells(value, spread, _kind(cases, name), units), _origin(item, balance, changed)

    columns: list[Column] = [
        ("", "Input", [in_words(plant_of(cases), name) for name in inputs]),
        ("", "Unit", [_kind(cases, name).shown_in(units) for name in inputs]),
    ]
    for label, balance in cases.items():
        rows = [cells(name, by_case.get(label), balance) for name, by_case in inputs.items()]
        own = zip(("Value", "±", "Origin"), zip(*rows, strict=True), strict=False)
        columns += [(label * (len(cases) > 1), name, each) for name, each in own if any(each)]
    return from_columns(title, columns, keys=2)


def _listed(title: str, inputs: _Inputs, cases: Cases, units: str, changed: str) -> Table:
    """A row for each different value, with the cases that use it."""
    rows = []
    for name, by_case in inputs.items():
        kind, users = _kind(cases, name), dict[tuple[float, float | None, str], list[str]]()
        for label, item in by_case.items():
            origin = _origin(item, cases[label], changed, stated_in=True)
            spread = item.value.uncertainty if item.value else None
            users.setdefault((_value(item, cases[label]), spread, origin), []).append(label)
        for (value, spread, origin), labels in users.items():
            cells = _cells(value, spread, kind, units)
            words = in_words(plant_of(cases), name)
            rows.append([words, kind.shown_in(units), *cells, origin, _which(labels, cases)])
    header = ["Input", "Unit", "Value", "±", "Origin", "Cases"]
    return without_blanks(Table(title, header, rows, keys=2))


def _table(title: str, inputs: _Inputs, cases: Cases, units: str, changed: str) -> Table:
    layouts = (layout(title, inputs, cases, units, changed) for layout in (_side_by_side, _listed))
    table = next(layouts) if len(cases) <= 2 else shortest(*layouts)
    origins = (cell for row in table.rows for cell in row[2:] if isinstance(cell, str))
    notes = {
        "A blank means that the case calculates the value.": len(set(table.groups)) > 2,
        "± is the uncertainty at 95 %.": "±" in table.header,
        f'A value "{CHANGED}" is not from the model file.': any(CHANGED in o for o in origins),
    }
    return replace(table, note=" ".join(note for note, applies in notes.items() if applies))


def _defaults(inputs: _Inputs, cases: Cases, units: str) -> Table:
    """One row for all the components that have the same default."""
    plant, owners = plant_of(cases), dict[tuple[Named, Kind, float, str], list[str]]()
    for name, by_case in inputs.items():
        owner, _, variable = name.rpartition(".")
        words = Named(capitalised(quantity_words(plant, name)), variable)
        labels: dict[float, list[str]] = {}
        for label, item in by_case.items():
            labels.setdefault(_value(item, cases[label]), []).append(label)
        for value, own in labels.items():
            kind = readable(plant.kind(name), value or math.inf)
            owners.setdefault((words, kind, value, _which(own, cases)), []).append(owner)
    rows = [
        [words, kind.shown_in(units), trimmed(shown(value, kind, units)), ", ".join(own), where]
        for (words, kind, value, where), own in owners.items()
    ]
    note = "The model gives no value for these."
    return Table("Defaults", ["Input", "Unit", "Value", "Used for", "Cases"], rows, note, keys=3)


def _written(entry: object) -> str:
    """An entry of a model file on one line."""
    if isinstance(entry, Mapping):
        return "; ".join(f"{key} = {_written(each)}" for key, each in flattened(entry).items())
    if isinstance(entry, list | tuple):
        return f"[{', '.join(map(_written, entry))}]"
    return str(entry).lower() if isinstance(entry, bool) else " ".join(str(entry).split())


def _shortened(entry: object) -> str:
    return textwrap.shorten(_written(entry), _LONGEST_ENTRY, placeholder=" … (see the model file)")


def _model_tables(cases: Cases) -> list[Table]:
    """All else that shapes the numbers: the components' options, formulas and procedures."""
    plant, options = plant_of(cases), []
    for name, component in plant.flowsheet.components.items():
        if own := _options(plant, name):
            options.append([name, type(component).__name__, _shortened(own)])
    entries = {key: entry for key, entry in plant.document.items() if key not in _SHOWN_ELSEWHERE}
    for name, train in plant.document.get("trains", {}).items():
        own = {key: entry for key, entry in train.items() if key not in _SHOWN_ELSEWHERE}
        entries[f"trains.{name}"] = own
    for balance in cases.values():
        for equation, case in balance.stage.spec.equations.items():
            entries[f"cases.{case}.equations.{equation}"] = plant.cases[case].equations[equation]
    rows = [[key, _shortened(entry)] for key, entry in flattened(entries).items()]
    note = "These are quoted from the model, in the units that it uses."
    return [
        Table("Options of the components", ["Component", "Type", "Options"], options, note),
        Table("Definitions and procedures", ["Entry", "Content"], rows, note),
    ]


def input_blocks(cases: Cases, units: str, changed: str = CHANGED) -> list[Block]:
    """What was given or measured, what was held from another case, and the defaults."""
    sorts: dict[str, _Inputs] = {GIVEN: {}, HELD: {}, DEFAULT: {}}
    for name, by_case in _gathered(cases).items():
        origins = {item.origin for item in by_case.values()}
        sort = GIVEN if origins - {HELD, DEFAULT} else HELD if HELD in origins else DEFAULT
        sorts[sort][name] = by_case
    return [
        _table("Given values", sorts[GIVEN], cases, units, changed),
        *filter(None, (derivation_table(b.plant, b.stage) for b in cases.values())),
        _table("Values held from an earlier case", sorts[HELD], cases, units, changed),
        _defaults(sorts[DEFAULT], cases, units),
        *_model_tables(cases),
    ]
