"""What a check found, in numbers and in words."""

from dataclasses import dataclass

from heatbalance.units.display import Amount, Message, message
from heatbalance.units.kinds import Kind
from heatbalance.units.uncertainty import Tolerance
from heatbalance.units.values import difference_of

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Check:
    """A difference in a quantity of `kind`, against its limit.

    `found` is None if it is not known. A limit stated in per cent has its `base`.
    """

    name: str
    subject: str
    kind: Kind
    found: float | None
    limit: float
    source: str
    base: float | None = None
    is_deviation: bool = False
    """`found` is a standard deviation."""

    @classmethod
    def against(
        cls,
        limit: Tolerance,
        source: str,
        name: str,
        subject: str,
        kind: Kind,
        found: float | None,
        of: float,
        least: float = 0.0,
    ) -> "Check":
        """For a limit that may be a share `of` some value, and is never less than `least`."""
        size = limit.of(abs(of))
        base = abs(float(of)) if limit.relative and size >= least else None
        return cls(name, subject, kind, found, max(size, least), source, base)

    @property
    def exceeded(self) -> bool:
        return self.found is not None and self.found > self.limit * (1 + _ROUNDING)

    def amount(self, size: float) -> Amount:
        """`found` or `limit`, in the terms in which the limit is stated."""
        if self.base:
            return size / self.base, Kind("share", "", "%", "%")
        return size, difference_of(self.kind)

    def fault(self, words: str) -> Message:
        """The sentence for a failure: `words`, then the figures."""
        found, limit = self.amount(self.found or 0.0), self.amount(self.limit)
        return message(words, found, "; the limit is ", limit, f" ({self.source}).")
