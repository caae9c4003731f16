"""The steam seal system."""

import casadi as ca

from heatbalance.components.base import Component, Equations
from heatbalance.components.declarations import Outlet, Variable, VesselInlet
from heatbalance.components.flow import Inflow
from heatbalance.components.roles import Parent, Roles, Say, found, setting
from heatbalance.properties.fluid import WATER
from heatbalance.properties.water.steam import VAPOUR
from heatbalance.units.kinds import PRESSURE


class SealRegulator(Component):
    """The steam seal header: gathers leak-offs, supplies the glands and spills the rest.

    Give the pressure and the flow to the glands. With both `spill` and `makeup` connected, it
    uses whichever the balance needs.
    """

    symbol = "seal regulator"
    inlet = VesselInlet(WATER, "leak-offs", into="p", optional=False)
    makeup = VesselInlet(WATER, "live steam, used when the leak-offs are too small", into="p")
    outlet = Outlet(WATER, "steam to the glands", throttled=True, usually=VAPOUR)
    spill = Outlet(WATER, "surplus steam", optional=True, throttled=True, usually=VAPOUR)
    p = Variable(PRESSURE, "header pressure", nominal=1.25e5)

    def equations(self) -> Equations:
        entering = Inflow([*self.inlet.streams, *self.makeup.streams])
        leaving = [flow for flow in (self.outlet, self.spill) if flow]
        yield "mass balance", sum(flow.m for flow in leaving), entering.m
        for flow in leaving:
            yield "pressure", flow.p, self.p
            yield "energy balance", flow.h, entering.h
        if self.spill and self.makeup:
            yield "spill or make-up", ca.fmin(self.spill.m, self.makeup.m), 0.0

    def kept(self, parent: Parent) -> Roles:
        yield setting(self.p, say=Say.SUPPLY)
        if self.makeup:
            yield setting(self.outlet.m)
        if self.spill and self.makeup:
            yield found(flow=self.makeup.streams[0].m)
