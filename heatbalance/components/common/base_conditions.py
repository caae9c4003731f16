"""The state at which a gas's standard volumes are counted."""

from dataclasses import replace
from typing import Annotated, Any, NamedTuple

from heatbalance.errors import InputError
from heatbalance.schema.entries import Entries, built_from
from heatbalance.schema.fields import quantity, table
from heatbalance.solver.system import Expr, Scope
from heatbalance.units.kinds import PRESSURE, TEMPERATURE, Kind

STANDARD_FLOW = Kind("volume flow", "m³/s", "m³/h", "ft³/h", 0.01)


class BaseConditions(NamedTuple):
    """In Pa and K."""

    p: float
    T: float

    def mark(self, scope: Scope, *variables: Expr) -> None:
        """Let these variables take the units of this state, such as Nm³ or scf."""
        for variable in (scope.system[symbol] for symbol in variables):
            variable.kind = replace(variable.kind, base_temperature=self.T)


class BaseEntries(Entries):
    """A standard state."""

    p: Annotated[float, quantity(PRESSURE)]
    """Its absolute pressure."""
    T: Annotated[float, quantity(TEMPERATURE)]
    """Its temperature."""

    @classmethod
    def spelt_out(cls, given: Any) -> Any:
        return table(given, '{ p = "14.73 psia", T = "60 °F" }')


@built_from(BaseEntries)
def read_base_conditions(given: BaseEntries) -> BaseConditions:
    """A reader for { p = "14.73 psia", T = "60 °F" }."""
    if not (0.9e5 < given.p < 1.1e5 and 270 < given.T < 305):
        raise InputError(
            "a standard state is near 1 bar, and between 0 and 30 °C. Check p and T, and their "
            "units."
        )
    return BaseConditions(given.p, given.T)
