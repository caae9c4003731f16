"""A model's own variables, results and equations, and the plant totals that it may redefine."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, TypeAlias

from heatbalance.components.lookup import Lookup
from heatbalance.errors import InputError, listing, within
from heatbalance.flowsheets.expressions import MAX_DEPTH, Parser, Term, require_alike
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.flowsheets.net_totals import NET_TOTALS, asked_for, basis_in_words, net_total
from heatbalance.flowsheets.table_calls import read_off
from heatbalance.schema.entries import Entries, Spelling, dotted, empty, named
from heatbalance.schema.fields import (
    MAX_USER_ENTRIES,
    Text,
    Written,
    check_name,
    text_like,
)
from heatbalance.schema.messages import at
from heatbalance.solver.system import Equation, Expr, Var
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.registry import unit
from heatbalance.units.values import conversion, exact, kind_of_unit, parse_value

_TOTALS = {
    "plant.power": (kinds.POWER, "output at the generator terminals"),
    "plant.heat_input": (kinds.HEAT_FLOW, "heat supplied to the cycle"),
    "plant.heat_rate": (kinds.HEAT_RATE, "heat input divided by power"),
    "plant.efficiency": (kinds.FRACTION, "the reciprocal of heat rate"),
}


Formula: TypeAlias = Annotated[str, text_like("a.m = 2 * b.m")]
UserEquations: TypeAlias = Annotated[
    dict[str, Formula], named('law = "a.m = 2 * b.m"', MAX_USER_ENTRIES)
]


class VariableEntries(Entries):
    """A variable of your own."""

    short_for = "unit"

    unit: Annotated[str, text_like("kg/s")]
    """It says what kind of quantity this is, and how it is shown."""
    typical: Written = None
    """A value to start the solver from."""
    default: Written = None
    """Its value in a case that does not determine it. A derived case keeps its parent's."""
    description: Text = ""


class ResultEntries(Entries):
    """A result of your own."""

    short_for = "formula"

    formula: Annotated[str, text_like("b.T - a.T")]
    unit: Annotated[str, text_like("kg/s")] | None = None
    """The unit that it is shown in."""
    description: Text | None = None


def _by_name(example: str, key: str) -> Spelling:
    return dotted(example, MAX_USER_ENTRIES, (key,), lambda entry: isinstance(entry.get(key), str))


class FormulaEntries(Entries):
    """The part of a model file that `Formulas` states."""

    variables: Annotated[dict[str, VariableEntries], _by_name('spray_share = "%"', "unit")] = (
        empty()
    )
    """Your own variables, each with its unit."""
    results: Annotated[dict[str, ResultEntries], _by_name('rise = "b.T - a.T"', "formula")] = (
        empty()
    )
    """Your own results, each with its formula."""
    equations: UserEquations = empty()
    """Your own equations, which hold in every case."""


def _shown_in(kind: Kind, name: str) -> Kind:
    """`kind`, displayed in the unit that the user chose for it."""
    if unit(name).gauge:
        raise InputError(f"pressures are shown absolute, not in {name}. Subtract the barometer.")
    conversion(name, kind)
    return kind if name in (kind.si, kind.us) else replace(kind, si=name, us=name)


class Formulas:
    """States the sections [variables], [results] and [equations] on a flowsheet."""

    def __init__(
        self, flowsheet: Flowsheet, entries: FormulaEntries, tables: Mapping[str, Lookup]
    ) -> None:
        self.flowsheet, self.system = flowsheet, flowsheet.system
        self._tables = {name: partial(read_off, flowsheet, name, t) for name, t in tables.items()}
        self._open: list[str] = []
        self._results = entries.results
        for name, entry in entries.variables.items():
            with at("variables", name):
                self._variable(name, entry)
        for name in self._results:
            with at("results", name):
                if name in self.system.names:
                    raise InputError("the name is taken. Choose another.")
        for name in [*_TOTALS, *self._results, *NET_TOTALS]:
            self._result(name)
        self._hide_partial_rates()
        for name, formula in entries.equations.items():
            self.equation(name, formula)

    def _variable(self, name: str, entry: VariableEntries) -> None:
        check_name(name, dotted=True)
        kind = _shown_in(kind_of_unit(entry.unit), entry.unit)
        default = None if entry.default is None else exact(entry.default, kind)
        typical = default if entry.typical is None else parse_value(entry.typical, kind).si
        self.system.add(Var(name, kind, entry.description, typical, default=default), users=True)

    def _define(self, name: str, kind: Kind, doc: str, value: Expr) -> None:
        symbol = self.system.add(Var(name, kind, doc), users=True)
        self.system.equations.append(Equation(f"result {name}", symbol, value))

    def _result(self, name: str) -> bool:
        """State a result, after those that it uses. False if there is no such result."""
        if name in self.system.names:
            return True
        if name in self._open:
            circle = listing(self._open[self._open.index(name) :])
            raise InputError(
                f"{circle} cannot be defined in a circle. Declare one under [variables], "
                "and state it under [equations]."
            )
        if len(self._open) > MAX_DEPTH // 5:
            raise InputError("results are nested too deeply. List each before those that use it.")
        self._open.append(name)
        if name in self._results:
            # A result that another one uses is no part of that one's place.
            with within(""), at("results", name):
                self.state_result(name, self._results[name])
        elif name in _TOTALS and (value := self._total(name)) is not None:
            self._define(name, *_TOTALS[name], value)
        elif name in NET_TOTALS:
            self._net_total(name)
        self._open.pop()
        return name in self.system.names

    def state_result(
        self, name: str, entry: ResultEntries, lookup: Callable[[str], Term] | None = None
    ) -> None:
        """State one of the user's results. `lookup` gives its names another meaning."""
        check_name(name, dotted=True)
        term = self.parser(entry.formula, lookup).expression()
        kind, doc = _TOTALS.get(name, (term.kind, ""))
        require_alike(term, Term.of(1.0, kind))
        if (shown := entry.unit) is not None:
            if kind == kinds.NUMBER or unit(shown).difference:
                kind = kind_of_unit(shown) if unit(shown).dimension == term.dimension else kind
            kind = _shown_in(kind, shown)
        self._define(
            name, kind, doc if entry.description is None else entry.description, term.value
        )

    def _net_total(self, name: str) -> None:
        def total(other: str) -> Expr:
            if other in self._open or not self._result(other):
                return None
            # A user's own result of this name may be another kind of quantity.
            found = self.system.names[other]
            alike = unit(found.kind.unit).dimension == unit(NET_TOTALS[other][0].unit).dimension
            return found.symbol if alike else None

        if (value := net_total(self.flowsheet, name, total)) is not None:
            kind, doc = NET_TOTALS[name]
            self._define(name, kind, doc.format(basis_in_words(self.flowsheet)), value)
            if not asked_for(self.flowsheet):
                self.system.unlisted.add(name)

    def _total(self, name: str) -> Expr:
        names = self.system.names
        if name in ("plant.power", "plant.heat_input"):
            return self.flowsheet.total(name.replace(".", "_"))
        if name == "plant.efficiency":
            return 1 / names["plant.heat_rate"].symbol if self._result("plant.heat_rate") else None
        if "plant.efficiency" in self._results and "plant.efficiency" not in self._open:
            self._result("plant.efficiency")
            return 1 / names["plant.efficiency"].symbol
        if self._result("plant.power") and self._result("plant.heat_input"):
            return names["plant.heat_input"].symbol / names["plant.power"].symbol
        return None

    def _hide_partial_rates(self) -> None:
        """A heat rate on part of the heat input would mislead. It is still there for formulas."""
        rates = [
            name for name in ("plant.heat_rate", "plant.efficiency") if name in self.system.names
        ]
        redefined = self._results.keys() & {"plant.heat_input", *rates}
        sources = [name for name, c in self.flowsheet.components.items() if c.brings_unknown_heat()]
        if rates and sources and not redefined:
            self.system.unlisted.update(rates)
            self.flowsheet.notes.append(
                f"No heat rate or efficiency is shown, because plant.heat_input leaves out the "
                f"heat from {listing(sources)}. To have them, define plant.heat_input under "
                "[results]."
            )

    def formula_of(self, name: str) -> str | None:
        """The formula of one of the user's results."""
        return self._results[name].formula if name in self._results else None

    def lookup(self, name: str) -> Term:
        """What a name means in a formula."""
        self._result(name)
        variable = self.flowsheet.variable(name)
        return Term.of(variable.symbol, variable.kind)

    def parser(self, formula: str, lookup: Callable[[str], Term] | None = None) -> Parser:
        """A reader for a formula in the model's names."""
        return Parser(formula, lookup or self.lookup, self.flowsheet.settings, self._tables)

    def equation(self, name: str, formula: str) -> None:
        """State one of the user's equations."""
        with at("equations", name):
            left, right = self.parser(formula).equation()
        # Optional, so that it keeps its name in a diagnosis even if it just equates two variables.
        self.system.equations.append(
            Equation(f"equation {name}", left.value, right.value, optional=True)
        )
