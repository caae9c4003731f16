"""Whether reconciled measurements agree within their ±, and which are suspect if they do not."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.cases.reconciliation.gross_errors import (
    chi_square_limit,
    chi_square_probability,
)
from heatbalance.errors import listing
from heatbalance.solver.findings import Code, Finding
from heatbalance.units.display import Message, format_number
from heatbalance.units.kinds import Kind
from heatbalance.units.uncertainty import COVERAGE
from heatbalance.units.values import difference_of, from_si

_MOST_NAMED = 4


@dataclass(frozen=True)
class Reading:
    """One measurement before and after reconciliation, in SI.

    `score` is its adjustment in standard deviations of that adjustment, and NaN if nothing checks
    it. `fault` is by how much a suspect would have to read high, and NaN for any other.
    """

    name: str
    kind: Kind
    measured: float
    uncertainty: float
    reconciled: float
    reconciled_uncertainty: float
    score: float
    fault: float


@dataclass(frozen=True)
class Consistency:
    """The chi-square test of a reconciled case.

    Each of `faults` lists the instruments of which any one would explain it, the likeliest first.
    """

    case: str
    chi_square: float
    redundancy: int
    limit: float
    probability: float
    """The probability that sound instruments would disagree as much as this, or more."""
    readings: tuple[Reading, ...]
    faults: tuple[tuple[str, ...], ...]

    @property
    def passed(self) -> bool:
        """Whether chi-square is within its 95 % limit."""
        return self.chi_square <= self.limit

    @property
    def suspects(self) -> tuple[str, ...]:
        """The names in `faults`, in one list."""
        return tuple(dict.fromkeys(name for group in self.faults for name in group))

    @property
    def verdict(self) -> str:
        """The outcome of the test, as a sentence."""
        if not self.redundancy:
            return "No measurement is redundant, so none is checked or adjusted."
        return (
            f"The measurements {'agree within' if self.passed else 'disagree by more than'} their "
            f"±: chi-square is {format_number(self.chi_square, 3)}, against a 95 % limit of "
            f"{format_number(self.limit, 3)} for a redundancy of {self.redundancy}."
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """The verdict if it is bad, and a sentence for each fault."""
        found: list[str] = []
        if not self.passed:
            found.append(f"{self.verdict} The results and their ± are not to be trusted.")
        for group in self.faults:
            found.append(Message(self._accusation(group, "si"), self._accusation(group, "us")))
        if not self.passed and not self.faults:
            found.append(
                "No instrument stands out. The ± may be too narrow, or the model may lack a flow."
            )
        return tuple(found)

    def _accusation(self, group: Sequence[str], units: str) -> str:
        readings = {reading.name: reading for reading in self.readings}

        def charge(name: str) -> str:
            fault, kind = readings[name].fault, difference_of(readings[name].kind)
            size = format_number(from_si(abs(fault), kind.shown_in(units), kind), 3)
            amount = f"{size} {kind.shown_in(units)}".strip()
            return f"{name} ({amount} too {'high' if fault > 0 else 'low'})"

        if len(group) == 1:
            return f"Suspect: {charge(group[0])}. Check it, or remove it from the case."
        return (
            f"Suspect: {listing(map(charge, group), 'or', _MOST_NAMED)}. "
            "The measurements cannot tell these apart."
        )

    def to_json(self) -> dict[str, Any]:
        """Everything, with null for NaN."""
        numbers = ("measured", "uncertainty", "reconciled", "reconciled_uncertainty")
        keys = ("passed", "verdict", "chi_square", "redundancy", "limit", "probability")
        return {key: getattr(self, key) for key in (*keys, "suspects", "faults")} | {
            "readings": {
                reading.name: {
                    key: value if math.isfinite(value := getattr(reading, key)) else None
                    for key in (*numbers, "score", "fault")
                }
                for reading in self.readings
            }
        }


def consistency(balance: Balance) -> Consistency | None:
    """The test of a case with reconcile = true; None for any other."""
    if not (fit := balance.reconciled):
        return None
    deviations, narrowed = fit.constraints.errors.deviations, fit.constraints.narrowed
    read = np.array([item.value.si for item in fit.measurements if item.value])
    columns = read, COVERAGE * deviations, read + fit.adjustments, COVERAGE * narrowed
    rows = np.column_stack([*columns, fit.scores, fit.faults.sizes]).tolist()
    names = [item.name for item in fit.measurements]
    return Consistency(
        balance.case,
        fit.chi_square,
        fit.redundancy,
        chi_square_limit(fit.redundancy),
        chi_square_probability(fit.chi_square, fit.redundancy),
        tuple(Reading(n, balance.kind(n), *row) for n, row in zip(names, rows, strict=True)),
        tuple(tuple(names[i] for i in group) for group in fit.faults.groups),
    )


def _behind(balance: Balance) -> Iterator[Balance]:
    """The earlier cases that it holds values from, directly or through others."""
    needed = set(balance.stage.held_from)
    for name, earlier in reversed(list(balance.earlier.items())):
        if name in needed:
            needed |= earlier.stage.held_from
            yield earlier


def consistencies(balances: Sequence[Balance]) -> list[Consistency]:
    """The tests of these cases, and of those that they rest on."""
    chains = (each for balance in balances for each in (*reversed([*_behind(balance)]), balance))
    cases = {balance.case: balance for balance in chains}
    return [found for balance in cases.values() if (found := consistency(balance))]


def with_verdict(balance: Balance) -> Balance:
    """The balance, with warnings if its measurements or those that it rests on disagree."""
    found: list[str] = []
    for test in consistencies([balance]):
        if test.case == balance.case:
            found += test.warnings
        elif test.warnings:
            suspects = listing(test.suspects, most=_MOST_NAMED)
            found.append(
                f"It uses values from case {test.case}, whose measurements disagree."
                + f" Suspect: {suspects}." * bool(suspects)
            )
    coded = (Finding.of(text, Code.DISAGREEMENT) for text in found)
    return replace(balance, warnings=(*balance.warnings, *coded)) if found else balance
