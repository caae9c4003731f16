"""How much the choice of equation of state moves the results of a case."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.components.compressors.process_gas import ProcessGas
from heatbalance.errors import HeatBalanceError
from heatbalance.flowsheets.catalogue import type_and_options
from heatbalance.studies.restating import changes_of


class EquationResult(NamedTuple):
    """The results on one equation, in SI, or else why there are none."""

    eos: str
    values: Mapping[str, float]
    error: str = ""


def _on(plant: Plant, eos: str) -> Plant:
    """The same model with every ProcessGas on this equation."""

    def changed(table: Mapping[str, Any]) -> dict[str, Any]:
        components = dict(table.get("components", {}))
        for name, entry in components.items():
            kind, options = type_and_options(entry, plant.source.own_types)
            if issubclass(kind, ProcessGas):
                components[name] = {**options, "type": kind, "eos": eos}
        return {**table, "components": components}

    trains = {name: changed(train) for name, train in plant.document.get("trains", {}).items()}
    return Plant({**changed(plant.document), "trains": trains}, plant.source)


def compare_equations(
    balance: Balance, equations: Iterable[str], outputs: Sequence[str]
) -> Iterator[EquationResult]:
    """Solve the case again from the same given values, on each equation."""
    given = changes_of(balance)
    for eos in equations:
        try:
            other = Solver.of(_on(balance.plant, eos)).solve(balance.case, given)
            yield EquationResult(eos, {name: other[name] for name in outputs})
        except HeatBalanceError as error:
            yield EquationResult(eos, {}, str(error))
