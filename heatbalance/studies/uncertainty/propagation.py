"""From the ± of a solved case's inputs to that of its results, through all earlier cases."""

from collections.abc import Iterator, Sequence

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.cases.specification import GIVEN, Input
from heatbalance.errors import SolveError, within
from heatbalance.solver.algebra import indices
from heatbalance.solver.subsystem import COLUMNS
from heatbalance.studies.uncertainty.budget import (
    Budget,
    Coefficients,
    Contribution,
    combined,
    noise_in,
)
from heatbalance.units.uncertainty import parts


def measurements(balance: Balance) -> list[Input]:
    """Every value with a ± that the case rests on."""
    return [item for item in balance.sources.values() if item.is_measurement]


def uncertainties(balance: Balance) -> dict[str, float]:
    """The 95 % uncertainty of every value, in SI; empty if no input has a ±."""
    if not (measured := measurements(balance)):
        return {}
    values = balance.values
    slots = indices(map(balance.plant.slot, values))
    variances, squares = np.zeros((2, len(values)))
    with balance.plant.working_on(balance.case):
        for some in _independent_sets(balance, measured):
            widths = np.array([item.value.uncertainty for item in some if item.value])
            effects = balance.slopes(slots, [item.key for item in some]) * widths
            variances += np.sum(effects @ balance.plant.correlations.matrix(some) * effects, axis=1)
            squares += np.sum(effects**2, axis=1)
    variances[variances < 1e-14 * squares] = 0.0  # they cancel
    return {
        name: width if width > noise_in(value, balance.kind(name)) else 0.0
        for (name, value), width in zip(values.items(), np.sqrt(variances).tolist(), strict=True)
        if np.isfinite(width)
    }


def _independent_sets(balance: Balance, measured: list[Input]) -> Iterator[list[Input]]:
    """The correlated measurements together, and then the others a few at a time."""
    tied = balance.plant.correlations.correlated(measured)
    others = [item for number, item in enumerate(measured) if number not in tied]
    if tied:
        yield [measured[number] for number in sorted(tied)]
    yield from (others[first : first + COLUMNS] for first in range(0, len(others), COLUMNS))


def headline(balance: Balance) -> list[str]:
    """The results that get a budget unless others are asked for."""
    plant, section = balance.plant, balance.plant.sections.get("uncertainty")
    if section and section.outputs:
        with within(plant.source.name), within("uncertainty"), within("outputs"):
            return [name for name in section.outputs if has_value(balance, name)]
    given = {item.name for item in (*balance.stage.inputs.values(), *balance.stage.spec.repeats)}
    names = (name for name in balance.results if name in balance.values)
    return [name for name in names if name not in given or name.startswith("plant.")]


def has_value(balance: Balance, name: str) -> bool:
    """False for a variable of another case, or one that is undefined. An unknown name raises."""
    slot = balance.plant.slot(name)
    return slot not in balance.stage.posed.absent and not np.isnan(balance.x[slot])


def budgets(balance: Balance, names: Sequence[str] | None = None) -> dict[str, Budget]:
    """The budget of each of these results, from one linear solve for each case of the chain."""
    plant, names = balance.plant, headline(balance) if names is None else names
    given = [item for item in balance.sources.values() if item.origin == GIVEN]
    measured, found = measurements(balance), {}
    with plant.working_on(balance.case):
        slopes = balance.sensitivities(names, [item.key for item in given])
        coefficients = _coefficients(balance, measured)
        notes = plant.correlations.notes(measured)
        for name, row in zip(names, slopes, strict=True):
            if not np.isfinite(row).all():
                raise SolveError(
                    f"{name} has no derivatives at this point, so its uncertainty is not known."
                )
            terms = [_term(balance, *pair) for pair in zip(given, row.tolist(), strict=True)]
            kind, value = balance.kind(name), balance[name]
            found[name] = combined(balance.case, name, kind, value, terms, coefficients, notes)
    return found


def _term(balance: Balance, item: Input, slope: float) -> Contribution:
    value, (type_b, type_a) = item.value.si if item.value else np.nan, parts(item.value)
    about = item.case, item.name, balance.kind(item.name), value
    return Contribution(*about, type_b, type_a, slope, slope * type_b, slope * type_a)


def _coefficients(balance: Balance, measured: Sequence[Input]) -> Coefficients:
    correlations = balance.plant.correlations
    tied = [measured[number] for number in sorted(correlations.correlated(measured))]
    matrix = correlations.of_type_b(tied) - np.eye(len(tied))
    return {item.key: {} for item in measured} | {
        item.key: {tied[j].key: float(row[j]) for j in np.flatnonzero(row).tolist()}
        for item, row in zip(tied, matrix, strict=True)
    }
