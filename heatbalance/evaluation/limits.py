"""What a test code asks of a test's readings. Each code states its own, under `testcodes`."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from heatbalance.cases.balance import Balance
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.units.uncertainty import Tolerance

AGREED = "agreed"
"""The source of a limit that the parties set themselves."""
BAROMETER = "barometric pressure"


def percent(size: float) -> Tolerance:
    """A limit that is this many per cent of the value."""
    return Tolerance(size / 100, relative=True)


class Role(NamedTuple):
    """What a code asks of one kind of reading, whose SI unit is `unit`."""

    unit: str
    uncertainty: Tolerance | None
    variation: Tolerance | None = None
    combined: bool = False
    """Its uncertainty is limited even where it follows from several instruments."""
    must_be_off: bool = False
    """It is a state, logged as 0 or 1, in which a run does not count."""
    parts: Mapping[str, Tolerance] | None = None
    """Parts of an instrument's uncertainty that have limits of their own."""
    row: str = ""
    """The row of the limits on variation in which it stands in for others, if there is one."""
    above_barometer: bool = False
    """Its variation is a share of the absolute pressure: the barometer and the reading together."""
    least_variation: float = 0.0
    """In SI. A limit in per cent is never less than this."""
    deviation: Tolerance | None = None
    """The greatest standard deviation of its observations, in place of a `variation`."""
    departure: Tolerance | None = None
    """How far its average may be from the specified value."""
    least_departure: float = 0.0

    @property
    def must_be_steady(self) -> bool:
        return bool(self.variation or self.deviation)


@dataclass(frozen=True)
class CodeLimits:
    """A code's limits, with the tables and the clause that state them. Times are in seconds.

    One that names no tables is only `after` its code, whose text was not at hand.
    """

    code: str
    roles: Mapping[str, Role]
    variables_with_roles: Callable[[Flowsheet], dict[str, str]]
    """The role of each of a plant's variables that the code names."""
    recommended_run: float
    shortest_run: float = 0.0
    uncertainty_table: str = ""
    variation_table: str = ""
    duration_clause: str = ""
    applies_to: Callable[[Flowsheet], bool] = lambda _: False
    """Whether the code is the usual one for a plant."""
    roles_at: Callable[[Balance, Mapping[str, str]], Mapping[str, str]] | None = None
    """Those roles, changed where a limit depends on the state of the plant."""
    expected_uncertainty: Mapping[str, Tolerance] = field(default_factory=dict)
    """The greatest that is usual for these results, once they are corrected."""
    inside: Callable[[Flowsheet], Collection[str]] | None = None
    """The components within its test boundary."""
    method: str = ""
    """How it corrects a test, in a sentence or two for the report."""

    @property
    def is_after(self) -> bool:
        return not self.variation_table

    def source(self, place: str = "") -> str:
        """Where a limit comes from, for a report."""
        return f"{self.code}, {place}" if place else f"after {self.code}"

    @property
    def uncertainty_source(self) -> str:
        return self.source(self.uncertainty_table)

    @property
    def variation_source(self) -> str:
        return self.source(self.variation_table)

    @property
    def duration_source(self) -> str:
        return self.source(self.duration_clause)

    def row(self, role: str) -> str:
        """The row of the limits on variation that a reading with this role answers to."""
        return self.roles[role].row or role
