"""The components of solved cases, in a table for each type."""

import re
from collections.abc import Iterator, Sequence

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.cases.specification import DEFAULT
from heatbalance.components.base import Component, Part
from heatbalance.reports.balance.streams import (
    BOLD,
    ROUNDING,
    Cases,
    by_owner,
    plant_of,
    value_cells,
)
from heatbalance.reports.pages.blocks import (
    Block,
    Cell,
    Column,
    Named,
    Table,
    Text,
    from_columns,
    phrase,
    shown,
)
from heatbalance.reports.pages.charts import axis_label
from heatbalance.reports.pages.columns import shortest
from heatbalance.reports.wording import capitalised, described, quantity_words, type_words
from heatbalance.units.display import readable_for
from heatbalance.units.kinds import Kind

_REFERENCES = re.compile(r"design_.*|resistance|.*_exponent")
"""What only carries the design to other cases. It is listed with the inputs where it is held."""
_PRESSURES = {"p", "pressure_loss", "pressure_drop"}
"""A piece of a component that has no more than these gets no table."""


def _family(part: Part, plant: Plant) -> str:
    """Such as "Feedwater heater", or "Steam turbine: stage"."""
    words = Named(type_words(type(part).__name__), type(part).__name__)
    if isinstance(part, Component):
        return str(words)
    component = plant.flowsheet.components[part.scope.prefix.partition(".")[0]]
    return str(phrase(f"{_family(component, plant)}: ", words))


def _tells(balance: Balance, name: str) -> bool:
    """Whether a value says more than that a loss is zero, or that a default applies."""
    if name not in balance.values:
        return False
    if item := balance.input(name):
        return item.origin != DEFAULT and (item.value is not None or balance[name] != 0)
    return abs(balance[name]) > ROUNDING * balance.kind(name).small


def _table(title: str, owners: dict[str, list[str]], cases: Cases, units: str) -> Table:
    """The variables of several owners, down or across, whichever takes less of a page."""
    plant = plant_of(cases)
    # One name may be of two kinds, as the coefficients of different flow laws are.
    meanings = {
        (variable, plant.kind(f"{owner}.{variable}")): described(plant, f"{owner}.{variable}")
        for owner, variables in owners.items()
        for variable in variables
    }
    headings = {
        variable: Named(capitalised(quantity_words(plant, f"{owner}.{variable}")), variable)
        for owner, variables in owners.items()
        for variable in variables
    }
    places = [(owner, label) for owner in owners for label in cases]

    def cells(variable: str, kind: Kind) -> tuple[Kind, Sequence[Cell]]:
        names = [(cases[label], f"{owner}.{variable}") for owner, label in places]
        names = [(b, n if n in b.values and b.kind(n) == kind else "") for b, n in names]
        kind = readable_for(kind, (balance.values.get(name) for balance, name in names))
        return kind, value_cells(names, kind, units, 5)

    found = [(key[0], words, *cells(*key)) for key, words in meanings.items()]
    rows = [[headings[v], words, kind.shown_in(units), *own] for v, words, kind, own in found]
    keys = ["Quantity", "Meaning", "Unit"]
    if len(owners) == 1:
        return Table(f"{title} – {places[0][0]}", [*keys, *cases], rows, keys=3)
    across: list[Column] = [("", "Name", [owner for owner, _ in places])]
    if len(cases) > 1:
        across.append(("", "Case", [label for _, label in places]))
    figures = [("", axis_label(str(headings[v]), kind, units), own) for v, _, kind, own in found]
    legend = dict.fromkeys(f"{headings[v]}: {words}." for v, words, *_ in found if words)
    turned = from_columns(title, [*across, *figures], " ".join(legend), keys=len(across))
    return shortest(by_owner(title, keys, places, rows), turned)


def _tables(cases: Cases, units: str) -> Iterator[Table]:
    plant = plant_of(cases)
    variables: dict[str, list[str]] = {}
    for name in plant.flowsheet.system.names:
        owner, _, variable = name.rpartition(".")
        if not _REFERENCES.fullmatch(variable) and any(_tells(b, name) for b in cases.values()):
            variables.setdefault(owner, []).append(variable)
    families: dict[str, dict[str, list[str]]] = {}
    for owner, part in plant.flowsheet.parts.items():
        if set(variables.get(owner, ())) - (set() if isinstance(part, Component) else _PRESSURES):
            families.setdefault(_family(part, plant), {})[owner] = variables[owner]
    types = [family.partition(":")[0] for family in families]
    together = sorted(families, key=lambda family: types.index(family.partition(":")[0]))
    return (_table(family, families[family], cases, units) for family in together)


def _every_value(cases: Cases, units: str) -> Table:
    plant = plant_of(cases)
    names = dict.fromkeys(name for balance in cases.values() for name in balance.values)
    rows = [
        [
            name,
            described(plant, name),
            plant.kind(name).shown_in(units),
            *(shown(b.values.get(name), plant.kind(name), units) for b in cases.values()),
        ]
        for name in names
    ]
    return Table("All values", ["Variable", "Meaning", "Unit", *cases], rows, workbook_only=True)


def equipment_blocks(cases: Cases, units: str) -> list[Block]:
    """A table for each type of component; and, for a workbook, every value there is."""
    tables = list(_tables(cases, units))
    lead = f"{BOLD} Defaults, design references and losses that are zero are left out."
    return [Text(lead if tables else ""), *tables, _every_value(cases, units)]
