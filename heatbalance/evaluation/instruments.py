"""Instruments against their greatest permissible uncertainty (ISO 2314, 6.4.1)."""

import math
from collections.abc import Iterator, Mapping

from heatbalance.cases.balance import Balance
from heatbalance.evaluation.averaging import Average
from heatbalance.evaluation.checks import Check
from heatbalance.evaluation.limits import AGREED, CodeLimits
from heatbalance.evaluation.procedure.section import Procedure
from heatbalance.studies.uncertainty import Budget, budgets
from heatbalance.units.uncertainty import Tolerance

_OWN = ""


def _limits(average: Average, role: str, code: CodeLimits) -> tuple[dict[str, Tolerance], str]:
    """By the part of a sensor's uncertainty that each is for; `_OWN` is for all the rest."""
    if own := average.quantity.max_uncertainty:
        return {_OWN: own}, AGREED
    asked = code.roles.get(role)
    if not (asked and asked.uncertainty):
        return {}, code.uncertainty_source
    return {_OWN: asked.uncertainty, **(asked.parts or {})}, code.uncertainty_source


def _grouped(parts: Mapping[str, float], limits: Mapping[str, Tolerance]) -> dict[str, float]:
    apart = {name: size for name, size in parts.items() if name in limits}
    return {_OWN: math.hypot(*(size for n, size in parts.items() if n not in apart)), **apart}


def instrument_checks(average: Average, role: str, code: CodeLimits) -> Iterator[Check]:
    """Each working sensor, and its transformers, against the parties' limit or the code's."""
    limits, source = _limits(average, role, code)
    name, kind = average.quantity.name, average.quantity.kind
    for each, mean, parts in zip(average.working, average.means, average.instruments, strict=True):
        for part, size in _grouped(parts, limits).items() if limits else ():
            subject = f"{each.sensor.tag} {part.replace('_', ' ')}".strip()
            found = size if parts else None
            yield Check.against(limits[part], source, name, subject, kind, found, mean)


def benchmark_type_b(average: Average, role: str, code: CodeLimits) -> float:
    """What the quantity's type B would be if its instruments were just at the code's limits."""
    limits, source = _limits(average, role, code)
    if not limits or source == AGREED:
        return average.type_b()
    return average.type_b(
        [
            {part: limits[part].of(mean) for part, size in _grouped(parts, limits).items() if size}
            for mean, parts in zip(average.means, average.instruments, strict=True)
        ]
    )


def combined_checks(
    balance: Balance, unread: Mapping[str, str], code: CodeLimits
) -> Iterator[Check]:
    """Fuel flow and heating value, by name with their roles, where no one instrument reads them."""
    found = budgets(balance, list(unread)) if unread else {}
    for name, role in unread.items():
        limit, budget = code.roles[role].uncertainty, found[name]
        if limit and budget.value:
            source, size = code.uncertainty_source, budget.type_b or None
            yield Check.against(limit, source, name, "combined", budget.kind, size, budget.value)


def result_checks(procedure: Procedure, found: Mapping[str, Budget]) -> Iterator[Check]:
    """Results, which are by CASE:NAME, against the parties' limits or what the code expects."""
    latest = {key.rpartition(":")[2]: budget for key, budget in found.items()}
    expected = procedure.code.expected_uncertainty if procedure.by_code else {}
    limits: dict[str, tuple[Tolerance, str]] = {}
    for result, limit in expected.items():
        corrected = [name for name in latest if name.endswith(f".{result}")]
        limits |= dict.fromkeys(corrected or [result], (limit, procedure.code.source()))
    limits |= {name: (limit, AGREED) for name, limit in procedure.max_uncertainty.items()}
    for name, (limit, source) in limits.items():
        if budget := found.get(name) or latest.get(name):
            subject, size = "result, with type A", budget.uncertainty
            yield Check.against(limit, source, name, subject, budget.kind, size, budget.value)
