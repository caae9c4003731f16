"""What every supply of a fluid shares."""

from abc import ABC

from heatbalance.components.flow import Flow
from heatbalance.components.traits import Boundary
from heatbalance.solver.system import Expr


class Supply(Boundary, ABC):
    """Brings the flow at its `outlet` into the model."""

    symbol = "source"
    outlet: Flow

    def mass_added(self) -> Expr:
        return self.outlet.m

    def energy_added(self) -> Expr:
        return self.outlet.energy
