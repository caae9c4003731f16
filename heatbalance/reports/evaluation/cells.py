"""How a test's figures and checks are shown."""

from collections.abc import Sequence

from heatbalance.evaluation.checks import Check
from heatbalance.evaluation.outcome import OperatingPoint
from heatbalance.evaluation.runs import RunResult
from heatbalance.reports.pages.blocks import Cell, Mark, Number, shown
from heatbalance.units.display import readable_change
from heatbalance.units.kinds import Kind


def run_label(result: RunResult) -> str:
    """ "Run 2"; but a name in words stands alone."""
    name = result.run.name
    return f"Run {name}" if len(name) < 4 else name


def marked_label(result: RunResult) -> str:
    return run_label(result) + " (invalid)" * (not result.valid)


def at_point(title: str, point: OperatingPoint) -> str:
    return f"{title}, {point.name}" if point.name else title


def check_unit(check: Check, units: str) -> str:
    return _check_kind(check).shown_in(units)


def _check_kind(check: Check) -> Kind:
    return check.amount(check.limit)[1] if check.base else readable_change(check.kind, check.limit)


def check_figure(check: Check, size: float | None, units: str) -> Number | None:
    """What a check found, or its limit, in the unit of that limit."""
    return None if size is None else shown(check.amount(size)[0], _check_kind(check), units, 3)


def check_verdict(checks: Sequence[Check]) -> Cell:
    if any(check.exceeded for check in checks):
        return Mark("exceeded", False)
    return Mark("within", True) if all(c.found is not None for c in checks) else "not stated"
