"""How the size of a difference between two sets of results is judged."""

from collections.abc import Mapping

from heatbalance.studies.corrections.rates import with_rates

JUDGED = (
    "plant.power",
    "plant.heat_rate",
    "plant.efficiency",
    "plant.net_power",
    "plant.net_heat_rate",
)
"""The results by which the size of an error is judged."""
MATERIAL = 5e-4
"""Of output or heat rate: half of what a contract turns on."""
NOTICEABLE = 2e-4
"""Of the same: worth a note."""


def largest_share(errors: Mapping[str, float]) -> float:
    """The size of an error, from its share of each result."""
    return max((abs(errors[name]) for name in judged(errors)), default=0.0)


def judged(errors: Mapping[str, float]) -> list[str]:
    """The outputs and heat rates among these results; all of them, if there are none."""
    return [name for name in JUDGED if name in errors] or list(errors)


def errors_between(found: Mapping[str, float], right: Mapping[str, float]) -> dict[str, float]:
    """The share by which each result, and each heat rate that follows, is too high."""
    found, right = with_rates(found), with_rates(right)
    return {name: found[name] / right[name] - 1 for name in found if right.get(name)}
