"""Each variable of a case: its value, where that comes from, and how to fix or free it."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.cases.prepared import PreparedCase
from heatbalance.cases.specification import GIVEN, HELD, Input
from heatbalance.components.declarations import Variable
from heatbalance.errors import InputError, UnknownNameError
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.reports.diagram.texts import QUANTITIES
from heatbalance.reports.wording import capitalised, described, quantity_words, spelt_out
from heatbalance.schema.fields import flattened
from heatbalance.schema.splicing import listed, lookup, table_at
from heatbalance.units.display import format_number, readable, without_noise
from heatbalance.units.kinds import Kind
from heatbalance.units.values import from_si, split_value

Row = dict[str, Any]


def amount(value: float | None, kind: Kind, units: str) -> Row:
    """A value as it is shown, and `exact`, as it is written when it is fixed."""
    if value is None or math.isnan(value):
        return {"unit": kind.shown_in(units)}
    unit = readable(kind, value).shown_in(units)
    number = from_si(without_noise(value, kind), unit, kind)
    return {"unit": unit, "value": format_number(number), "exact": f"{number:.10g} {unit}".strip()}


def _typed(value: Any) -> Row:
    """What the file says. A number that replaces it is taken to be in the same unit."""
    with suppress(InputError):
        unit = split_value(str(value).replace("+/-", "±").replace("+-", "±").partition("±")[0])[1]
        if unit or "±" not in str(value):
            return {"typed": str(value), "typedUnit": unit}
    return {"typed": str(value)}


def _own_values(document: Mapping[str, Any], case: str) -> dict[str, Any]:
    with suppress(InputError):
        return flattened(table_at(document, "cases", case, "given"))
    return {}


def _row(plant: Plant, name: str, units: str) -> Row:
    variable = plant.flowsheet.system.names[name]
    words = capitalised(quantity_words(plant, name))
    return {
        "name": name,
        "key": name,
        "words": words,
        "doc": described(plant, name),
        "origin": "unknown",
        "unit": variable.kind.shown_in(units),
    }


def stated_rows(
    flowsheet: Flowsheet, plant: Plant | None, document: Mapping[str, Any], case: str, units: str
) -> list[Row]:
    """Of a model that cannot be posed: what it declares, and what the case gives."""

    def declared() -> Iterator[tuple[str, str, Kind]]:
        for stream in flowsheet.flows:
            yield from ((f"{stream}.{k}", w, kind) for k, (_, w, kind) in QUANTITIES.items())
        for owner, component in flowsheet.components.items():
            for key, each in component.declared(Variable).items():
                if key[0] != "_" and not each.when:
                    words = QUANTITIES[key][1] if key in QUANTITIES else spelt_out(key)
                    yield f"{owner}.{key}", each.label or capitalised(words), each.kind

    if plant:
        rows = {name: _row(plant, name, units) for name in _listed(plant)}
    else:
        rows = {n: {"words": words, "unit": k.shown_in(units)} for n, words, k in declared()}
    for name, value in _own_values(document, case).items():
        rows[name] = rows.get(name, {"words": name.rpartition(".")[2], "unit": ""}) | _typed(value)
        rows[name] |= {"origin": GIVEN, "free": {"name": name, "inherited": False}}
    return [{"name": name, "key": name, "origin": "unknown"} | row for name, row in rows.items()]


def _listed(plant: Plant) -> list[str]:
    system = plant.flowsheet.system
    return [name for name in system.names if name not in system.unlisted]


@dataclass
class CaseValues:
    """A case that is posed, and perhaps solved. `stages` ends with it."""

    plant: Plant
    stages: list[PreparedCase]
    balance: Balance | None
    document: Mapping[str, Any]
    units: str

    def __post_init__(self) -> None:
        self.stage = self.stages[-1]
        self._own = _own_values(self.document, self.stage.name)
        self._freed = listed(lookup(self.document, ("cases", self.stage.name, "free")))

    def freeing(self, item: Input) -> Row:
        """The arguments of the edit that lets a fixed value be solved for."""
        spec = self.stage.spec
        if not (item.origin == GIVEN and item.case == self.stage.name):
            held = listed(lookup(self.document, ("cases", self.stage.name, "hold")))
            if item.name not in held:
                return {"name": item.name, "inherited": True}
        comes_back = item.slot in (spec.replaced if spec.origin else self.plant.flowsheet.defaults)
        if spec.case.relation == "like":
            comes_back |= item.slot in self.stages[-2].spec.inputs
        return {"name": spec.case.written.get(item.name, item.name), "inherited": comes_back}

    def row(self, name: str) -> Row:
        plant, stage = self.plant, self.stage
        variable = plant.flowsheet.system.names[name]
        slot = plant.algebra.input_slot(variable)
        item, row = stage.inputs.get(slot), _row(plant, name, self.units)
        value = item.value.si if item and item.value else None
        if self.balance:
            value = None
            with suppress(UnknownNameError):
                value = self.balance[name]
        row |= amount(value, variable.kind, self.units)
        if item:
            return row | self._fixed(item, name)
        row["origin"] = "solved" if "value" in row else "unknown"
        if name in self._freed:
            return row | {"freed": True, "remark": "Freed in this case"}
        if ousted := next((each for each in stage.spec.displaced if each.name == name), None):
            row["remark"] = f"Displaced by {ousted.by}"
        return row

    def _fixed(self, item: Input, name: str) -> Row:
        row: Row = {"origin": item.origin, "free": self.freeing(item)}
        remarks = [f"As {item.name}"] * (item.name != name and item.origin == GIVEN)
        key = self.stage.spec.case.written.get(item.name, item.name)
        if item.origin == GIVEN and item.case == self.stage.name and key in self._own:
            row |= {"key": key, **_typed(self._own[key])}
            remarks += ["In every copy"] * (key != item.name)
        elif item.origin in (GIVEN, HELD):
            role = self.stage.spec.roles.get(item.slot)
            remarks += [
                f"{role.value.capitalize()}, from {item.case}" if role else f"From {item.case}"
            ]
        remarks += ["Reconciled"] * (item in self.stage.measurements)
        return row | {"remark": ". ".join(remarks)}

    def rows(self) -> list[Row]:
        """Every listed variable, and any other that the case gives."""
        absent, slot = self.stage.posed.absent, self.plant.slot
        optional = self.plant.algebra.optional
        names = [n for n in _listed(self.plant) if slot(n) not in absent or slot(n) in optional]
        return list(map(self.row, dict.fromkeys([*names, *self.stage.spec.case.given])))
