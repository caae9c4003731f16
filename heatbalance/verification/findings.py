"""What a verification found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from heatbalance.errors import listing
from heatbalance.units.kinds import Kind


@dataclass(frozen=True)
class Difference:
    """A stream's property minus the library's, or a component's inflow minus its outflow. SI."""

    quantity: str
    place: str
    kind: Kind
    difference: float
    limit: float

    @property
    def passed(self) -> bool:
        """Whether it is within its limit."""
        return abs(self.difference) <= self.limit

    def to_json(self) -> dict[str, Any]:
        """Its fields, with the unit in place of the kind."""
        keys = ("quantity", "place", "difference", "limit", "passed")
        return {key: getattr(self, key) for key in keys} | {"unit": self.kind.unit}


@dataclass(frozen=True)
class Verification:
    """One case, checked on other programs' properties."""

    case: str
    libraries: Mapping[str, str]
    """Each library's release."""
    states: tuple[Difference, ...]
    balances: tuple[Difference, ...]
    not_covered: tuple[str, ...]
    """A sentence for each thing that could not be checked."""

    @property
    def failures(self) -> tuple[Difference, ...]:
        """The differences that are beyond their limits."""
        return tuple(each for each in (*self.states, *self.balances) if not each.passed)

    @property
    def passed(self) -> bool:
        """Whether some state was recomputed, and no difference is beyond its limit."""
        return bool(self.states) and not self.failures

    @property
    def complete(self) -> bool:
        """Whether every state and every balance was covered."""
        return not self.not_covered

    @property
    def largest(self) -> dict[str, Difference]:
        """The largest difference in each quantity."""
        found: dict[str, Difference] = {}
        for each in (*self.states, *self.balances):
            if abs(each.difference) >= abs(found.get(each.quantity, each).difference):
                found[each.quantity] = each
        return found

    @property
    def verdict(self) -> str:
        """The outcome, as a sentence."""
        if self.failures:
            faults = (f"the {each.quantity} of {each.place}" for each in self.failures)
            return f"FAILED: the difference is beyond its limit in {listing(faults, most=6)}."
        if not self.states:
            return "Not verified: neither library covers any of its streams."
        states, balances = (len({d.place for d in own}) for own in (self.states, self.balances))
        return (
            f"Verified{'' if self.complete else ' in part'}. Streams that agree: {states}. "
            f"Components whose balances close: {balances}."
        )

    def to_json(self) -> dict[str, Any]:
        """Everything, in coherent SI."""
        keys = ("passed", "complete", "verdict", "libraries", "not_covered")
        return {key: getattr(self, key) for key in keys} | {
            "largest": {quantity: each.to_json() for quantity, each in self.largest.items()},
            "states": [each.to_json() for each in self.states],
            "balances": [each.to_json() for each in self.balances],
        }
