"""Steam or water that escapes along a stem or a shaft."""

import casadi as ca

from heatbalance.components.base import Equations, Part
from heatbalance.components.common.piping import keep_phase
from heatbalance.components.declarations import Variable, none_unless
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.components.steam.scc import PACKING_UNIT
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import AREA, ENTHALPY, NUMBER


class LeakOff(Part):
    """A leak-off. Give its flow or its coefficient; off design the coefficient is held."""

    leakage_coefficient = Variable(
        AREA, "m / √(p/v), with p and v of the space that it leaks from", wears=0.5
    )
    enthalpy_offset = none_unless(
        ENTHALPY, "its enthalpy minus that of the space that it leaks from", "flow.thermal"
    )

    def __init__(self, flow: Flow, source: Flow, h: Expr = None) -> None:
        self.flow, self.source, self.h = flow, source, source.h if h is None else h

    def equations(self) -> Equations:
        flow, source = self.flow, self.source
        keep_phase(source, flow)
        yield "pressure", flow.p, source.p
        yield "enthalpy", flow.h, self.h + self.enthalpy_offset
        yield "leakage", self.leakage_coefficient, flow.m / self._drive()

    def _drive(self) -> Expr:
        return ca.sqrt(self.source.p / self.source.v)

    def _ways(self) -> list[Expr]:
        """The ways to state its size."""
        return [self.leakage_coefficient, self.flow.m]

    def kept(self, parent: Parent) -> Roles:
        yield hardware(self.leakage_coefficient, *self._ways(), flow=self.flow.m)
        yield hardware(self.enthalpy_offset, *self.flow.thermal)

    def kept_in_group1(self, parent: Parent) -> Roles:
        yield hardware(self.flow.m, *self._ways())
        yield hardware(self.enthalpy_offset, *self.flow.thermal)


class Packing(LeakOff):
    """A turbine's leak-off. Give its flow, its coefficient or its packing constant."""

    packing_constant = Variable(NUMBER, "the leakage coefficient in lbm/h, psia and ft³/lbm")

    def __init__(self, flow: Flow, source: Flow, scale: Expr = 1.0) -> None:
        """It leaks from a space whose pressure is `scale` times that of its `source`."""
        super().__init__(flow, source)
        self.scale = scale

    def equations(self) -> Equations:
        yield from super().equations()
        yield "packing constant", self.packing_constant, self.leakage_coefficient / PACKING_UNIT

    def _drive(self) -> Expr:
        return self.scale * super()._drive()

    def _ways(self) -> list[Expr]:
        return [*super()._ways(), self.packing_constant]
