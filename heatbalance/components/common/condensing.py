"""The steam side of a condenser, whatever cools it."""

from abc import ABC

from heatbalance.components.base import Equations
from heatbalance.components.common.storage import StoresWater
from heatbalance.components.declarations import Inlet, Outlet, Variable, VesselInlet
from heatbalance.components.roles import Kept, Parent, Roles, Say, alias, hardware, setting
from heatbalance.components.traits import ExhaustCondenser
from heatbalance.properties.fluid import WATER
from heatbalance.properties.water.steam import LIQUID, WET
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import HEAT_FLOW, PRESSURE, TEMPERATURE


class CondensingShell(StoresWater, ExhaustCondenser, ABC):
    """Condenses steam at the pressure of its inlet, and collects drains and make-up water."""

    inlet = Inlet(WATER, "exhaust steam", usually=WET)
    shell = VesselInlet(WATER, "drains, leak-offs and other exhausts", into="p")
    makeup = VesselInlet(WATER, "make-up water", into="p", usually=LIQUID)
    outlet = Outlet(WATER, "condensate", usually=LIQUID)

    p = Variable(PRESSURE, "shell pressure")
    saturation_temperature = Variable(TEMPERATURE, "saturation temperature at shell pressure")
    duty = Variable(HEAT_FLOW, "heat rejected", headline=True)

    def shell_equations(self, typical_pressure: float) -> Equations:
        entering, outlet = (self.inlet, self.shell, self.makeup), self.outlet
        self.steam_tables.require_subcritical(self.scope, self.p)
        self.scope.typical(self.p, typical_pressure)
        boiling = self.steam_tables.saturation_temperature(self.p)
        yield "pressure", self.p, self.inlet.p
        yield "saturation", self.saturation_temperature, boiling
        yield "mass balance", outlet.m, sum(flow.m for flow in entering) + self.from_storage
        yield "energy balance", self.duty, sum(f.energy - f.m * outlet.h for f in entering)
        yield from self.storage_equations(outlet, self.p)

    def kept(self, parent: Parent) -> Roles:
        yield hardware(self.subcooling, *self.outlet.thermal)
        yield alias(self.inlet.m, self.duty)

    def exhaust_pressure(self, *results: Expr) -> Kept:
        """Group 1 keeps the pressure at the turbine's end of any duct."""
        exhaust = self.site.at_turbine(self, self.inlet, upstream=True)
        return setting(exhaust.p, self.p, *results, say=Say.SUPPLY)
