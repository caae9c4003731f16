"""The results, streams and checks of solved cases, side by side."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TypeAlias

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.cases.specification import DEFAULT
from heatbalance.components.traits import ExhaustCondenser
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Column,
    Items,
    Named,
    Number,
    Table,
    Text,
    alike,
    difference,
    from_columns,
    in_units,
    number,
    scientific,
    signed,
)
from heatbalance.reports.pages.columns import shortest
from heatbalance.reports.wording import capitalised, described, in_words, spelt_out
from heatbalance.studies.uncertainty import uncertainties
from heatbalance.tables.writer import heading
from heatbalance.units import kinds
from heatbalance.units.display import readable_for, worded

Cases: TypeAlias = Mapping[str, Balance]
"""Solved cases of one plant, by the label that a report gives them."""

BOLD = "Values in bold are inputs."
_STREAM_DECIMALS = {"T": 2, "h": 2, "s": 4, "x": 2}
_MOST_DECIMALS = {"m": 4, "p": 5}
ROUNDING = 1e-9
"""Of a kind's `small`: less than this is the solver's rounding."""


def plant_of(cases: Cases) -> Plant:
    return next(iter(cases.values())).plant


def parent_of(balance: Balance, cases: Cases) -> str | None:
    """The label of the case that this one was derived from, if it is among these."""
    parent = balance.earlier.get(balance.stage.spec.case.parent or "")
    return next((label for label, other in cases.items() if parent and same(other, parent)), None)


def same(one: Balance, other: Balance) -> bool:
    """Whether two are solutions of one case, with the same inputs."""
    return one is other or (one.case == other.case and one.sources == other.sources)


def shown_kind(name: str, balances: Iterable[Balance]) -> kinds.Kind:
    """A variable's kind, with the units that suit its size in these cases."""
    first, *_ = solved = list(balances)
    return readable_for(first.kind(name), (balance.values.get(name) for balance in solved))


def _marked(cell: Number | None, balance: Balance, name: str) -> Number | None:
    item = balance.input(name) if cell else None
    if cell is None or item is None or item.name != name:
        return cell
    return cell._replace(marked=item.origin != DEFAULT and item not in balance.stage.measurements)


def value_cells(
    places: Sequence[tuple[Balance, str]], kind: kinds.Kind, units: str, digits: int = 6
) -> list[Number | None]:
    """The values of variables of one kind."""
    cells = alike([balance.values.get(name) for balance, name in places], kind, units, digits)
    return [_marked(cell, *place) for cell, place in zip(cells, places, strict=True)]


def result_names(cases: Cases) -> list[str]:
    """The headline results that any of the cases has."""
    found = (n for b in cases.values() for n in b.results if n in b.values)
    return list(dict.fromkeys(found))


def _change(before: Number | None, after: Number | None, kind: kinds.Kind) -> Number | None:
    if not (before and after and before.value) or kind == kinds.TEMPERATURE:
        return None
    return signed(100 * (after.value - before.value) / abs(before.value), 3)


def result_blocks(cases: Cases, units: str) -> list[Block]:
    """The headline results, with their uncertainty and the change from the case before."""
    plant, names = plant_of(cases), result_names(cases)
    kind_of = partial(shown_kind, balances=cases.values())
    rows = [
        value_cells([(balance, name) for balance in cases.values()], kind_of(name), units)
        for name in names
    ]
    values = {label: [row[place] for row in rows] for place, label in enumerate(cases)}
    columns: list[Column] = [
        ("", "Result", [in_words(plant, name) for name in names]),
        ("", "Meaning", [described(plant, name) for name in names]),
        ("", "Unit", [kind_of(name).shown_in(units) for name in names]),
    ]
    columns = [column for column in columns if any(column[2])]
    keys, notes = len(columns), [BOLD] * any(c and c.marked for row in rows for c in row)
    for label, balance in cases.items():
        more: list[tuple[str, Sequence[Cell]]] = []
        if spreads := uncertainties(balance):
            widths = [difference(spreads.get(n), kind_of(n), units) for n in names]
            more.append(("±", widths))
            notes.append("± is the uncertainty at 95 %.")
        if len(cases) == 2 and (parent := parent_of(balance, cases)):
            pairs = zip(values[parent], values[label], map(plant.kind, names), strict=True)
            more.append((f"Change [% of {parent}]", [_change(*pair) for pair in pairs]))
        columns.append((label, "Value", values[label]) if spreads else ("", label, values[label]))
        columns += [(label if spreads else "", *column) for column in more]
    note = " ".join(dict.fromkeys(notes))
    bare = [column for column in columns[:keys] if column[1] != "Meaning"]
    layouts = (
        from_columns("Results", [*own, *columns[keys:]], note, len(own))
        for own in (columns[:keys], bare)
    )
    return [shortest(*layouts)]


def _back_pressure_table(cases: Cases, units: str) -> Table:
    """The pressure of each condenser, which a stream table in bar or psia shows poorly."""
    plant, rows = plant_of(cases), list[list[Cell]]()
    for component in plant.flowsheet.components.values():
        if isinstance(component, ExhaustCondenser):
            kind = shown_kind(name := f"{component.name}.p", cases.values())
            cells = value_cells([(balance, name) for balance in cases.values()], kind, units, 4)
            rows.append([component.name, kind.shown_in(units), *cells])
    return Table("Back pressure", ["Condenser", "Unit", *cases], rows, keys=2)


def _stream_column(cases: Cases, key: str, units: str) -> tuple[str, list[list[Cell]]] | None:
    """A heading, and for each case the cells of every stream."""
    plant = plant_of(cases)
    names = [f"{stream}.{key}" for stream in plant.flowsheet.flows]

    def value(balance: Balance, name: str) -> float | None:
        found = balance.values.get(name)
        if found is None or (key == "x" and not 1e-6 < found < 1 - 1e-6):
            return None
        return in_units(found, balance.kind(name), units)

    values = [[value(balance, name) for name in names] for balance in cases.values()]
    if not (sizes := [abs(each) for column in values for each in column if each is not None]):
        return None
    kind = next(plant.kind(name) for name in names if name in plant.flowsheet.system.names)
    # Leak-offs and the condenser's pressure need their figures too.
    places = min(max(7 - len(f"{max(sizes):.0f}"), 0), _MOST_DECIMALS.get(key, 0))
    decimals = _STREAM_DECIMALS.get(key, places)
    return heading(key, kind.shown_in(units)), [
        [
            None if each is None else _marked(number(each, decimals=decimals), balance, name)
            for each, name in zip(column, names, strict=True)
        ]
        for column, balance in zip(values, cases.values(), strict=True)
    ]


def _stream_table(cases: Cases, units: str) -> Table:
    streams, alone = plant_of(cases).flowsheet.topology.streams, len(cases) == 1
    keys = ("m", "p", "T", "h", *["s"] * alone, "x")
    found = [column for key in keys if (column := _stream_column(cases, key, units))]
    columns: list[Column] = [("", "Stream", list(streams))]
    if alone:
        columns.append(("", "From", [stream.source.component for stream in streams.values()]))
        columns.append(("", "To", [stream.target.component for stream in streams.values()]))
    for place, label in enumerate(cases):
        columns += [("" if alone else label, name, cells[place]) for name, cells in found]
    note = "Mass flow m, absolute pressure p, temperature T, enthalpy h" + ", entropy s" * alone
    note += ", and the quality x of wet steam" * any(name[0] == "x" for name, _ in found)
    return from_columns("Streams", columns, f"{note}. {BOLD}")


def brief_stream_table(balance: Balance, units: str) -> Table:
    """The main columns of one case, which fit a terminal."""
    found = (_stream_column({balance.case: balance}, key, units) for key in "mpThx")
    columns: list[Column] = [("", "", list(balance.plant.flowsheet.flows))]
    columns += [("", name, cells[0]) for name, cells in filter(None, found)]
    return from_columns(f"Streams of {balance.case}", columns)


def _composition_table(cases: Cases) -> Table:
    """The composition of each gas, once for all the streams that have the same."""
    flows = plant_of(cases).flowsheet.flows
    gases: dict[tuple[tuple[str, str, float], ...], str] = {}
    for stream, flow in flows.items():
        fractions = tuple(
            (label, species, round(fraction, 9))
            for label, balance in cases.items()
            for species in flow.composition
            if (fraction := balance.values.get(f"{stream}.{species}", 0.0)) > ROUNDING
        )
        if fractions:
            gases.setdefault(fractions, stream)
    species = dict.fromkeys(name for fractions in gases for _, name, _ in fractions)
    places = [(stream, label) for stream in gases.values() for label in cases]

    def cell(name: str, stream: str, label: str) -> Cell:
        fraction = cases[label].values.get(f"{stream}.{name}", 0.0)
        return number(100 * fraction, decimals=4) if fraction > ROUNDING else None

    rows = [
        [Named(capitalised(spelt_out(name)), name), *(cell(name, *place) for place in places)]
        for name in species
    ]
    note = "In mole per cent. Of streams with the same composition, only the first is listed."
    return by_owner("Gas compositions", ["Species"], places, rows, note)


def by_owner(
    title: str,
    keys: Sequence[str],
    places: Sequence[tuple[str, str]],
    rows: Sequence[Sequence[Cell]],
    note: str = "",
) -> Table:
    """A table with a column for each (owner, case)."""
    owners, labels = [owner for owner, _ in places], [label for _, label in places]
    if len(set(labels)) == 1:
        return Table(title, [*keys, *owners], rows, note, keys=len(keys))
    groups = [""] * len(keys) + owners
    return Table(title, [*keys, *labels], rows, note, groups=groups, keys=len(keys))


def stream_blocks(cases: Cases, units: str) -> list[Block]:
    """The state of every stream, and the composition of the gases."""
    return [
        _stream_table(cases, units),
        _back_pressure_table(cases, units),
        _composition_table(cases),
    ]


def _by_case(messages: Iterable[tuple[str, str]], cases: Cases) -> list[str]:
    """Each (label, message) once, with the cases that it applies to."""
    labels: dict[str, list[str]] = {}
    for label, message in messages:
        labels.setdefault(message, []).append(label)
    return [
        message if len(cases) == 1 else f"{', '.join(own)} – {message}"
        for message, own in labels.items()
    ]


def warning_blocks(cases: Cases, units: str) -> list[Block]:
    """The warnings, or that there are none."""
    found = [(label, worded(w, units)) for label, b in cases.items() for w in b.early_warnings]
    if section := plant_of(cases).sections.get("corrections"):
        found += [
            (label, f"Correction {name}, by the model: {worded(warning, units)}")
            for label, balance in cases.items()
            for name, _, done in section.corrected([balance])
            for warning in done.model_warnings
        ]
    if warnings := _by_case(found, cases):
        return [Items("Warnings", warnings, "warning")]
    return [Text("The calculation gave no warnings.", "good")]


def closure_blocks(cases: Cases, units: str) -> list[Block]:
    """How well mass and energy balance, and what was done to the input."""

    def cell(share: float | None) -> Cell:
        return "not known" if share is None else scientific(share)

    rows = [
        [label, *(cell(balance.closure.get(name)) for name in ("mass", "energy"))]
        for label, balance in cases.items()
    ]
    note = "What enters the plant minus what leaves it, as a fraction of what passes through it."
    notes = ((label, worded(n, units)) for label, b in cases.items() for n in b.notes)
    return [
        Table("Closure of the balances", ["Case", "Mass", "Energy"], rows, note),
        Items("Notes on the input", _by_case(notes, cases)),
    ]
