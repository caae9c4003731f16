"""Fogging an engine's air, up to saturation and beyond."""

from collections.abc import Mapping

from heatbalance.components.base import Equations, Holds, UnlessFixed
from heatbalance.components.common.gas_flow import composed, ideal_gas
from heatbalance.components.common.piping import Resists
from heatbalance.components.declarations import Hold, Inlet, Outlet, Variable
from heatbalance.components.gas_turbines.air_coolers import warn_of_ice
from heatbalance.components.gas_turbines.ambient import WEATHER
from heatbalance.components.roles import Parent, Roles, setting
from heatbalance.components.traits import InLine
from heatbalance.errors import InputError
from heatbalance.properties.fluid import GAS, Fluid
from heatbalance.properties.gas import humid_air
from heatbalance.properties.gas.fog import Fog
from heatbalance.properties.gas.saturation import saturation_pressure
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import FRACTION, MASS_FLOW, TEMPERATURE

_USUAL_OVERSPRAY = 0.02


class Fogger(Resists, InLine):
    """Sprays water into air. What cannot evaporate goes on as droplets, to evaporate downstream.

    Give `water`, `water_share` or `overspray`. The droplets are taken to evaporate as soon as the
    air can hold them, so the gain from wet compression is the greatest that is possible.
    Off design it keeps its `water_share`.
    """

    symbol = "evaporative cooler"
    inlet = Inlet(GAS)
    outlet = Outlet(GAS, own_composition=True)
    water = Variable(MASS_FLOW, "total flow of water sprayed", limits=POSITIVE, headline=True)
    water_share = Variable(
        FRACTION, "water sprayed, as a share of the entering air flow", limits=(0, 0.2)
    )
    overspray = Variable(
        FRACTION,
        "water beyond saturation, as a share of the air flow; negative if the air is not saturated",
        limits=(-0.2, 0.2),
        headline=True,
    )
    wet_bulb = Variable(TEMPERATURE, "wet bulb of the entering air", limits=WEATHER)
    water_temperature = Variable(
        TEMPERATURE, "temperature of the spray water; by default the wet bulb"
    )

    def fluid_leaving(self, port: object, entering: Mapping[str, Fluid]) -> Fluid | None:
        if "inlet" not in entering:
            return None
        air = ideal_gas(entering["inlet"])
        if not air.ideal or air.burns:
            raise InputError(
                "it takes air with no droplets and no fuel in it. Check the stream at its inlet."
            )
        return Fog(air.table, air.names)

    def equations(self) -> Equations:
        before, after, gas = self.inlet, self.outlet, ideal_gas(self.inlet.fluid)
        saturated = humid_air.moistened(
            before.composition, saturation_pressure(self.wet_bulb) / after.p
        )
        wet_in, wet_out, wet_most = (
            humid_air.humidity_ratio(gas, x)
            for x in (before.composition, after.composition, saturated)
        )
        self._start_and_check()
        yield from composed(
            after, humid_air.moistened(before.composition, after.composition["water"])
        )
        yield from self.resistance_equations(before, after.p)
        yield (
            "wet bulb",
            *humid_air.adiabatic_saturation(
                self.scope, gas, after.p, before.h, before.composition, self.wet_bulb, ice=False
            ),
        )
        yield UnlessFixed("water temperature", self.water_temperature, self.wet_bulb)
        yield "water", self.water, self.water_share * before.m
        yield "water balance", wet_out, wet_in + self.water_share * (1 + wet_in)
        yield "overspray", wet_out, wet_most + self.overspray * (1 + wet_in)
        yield "mass balance", after.m, before.m + self.water
        spray = self.water_share * humid_air.condensed_enthalpy(self.water_temperature)
        yield "energy balance", (1 + self.water_share) * after.h, before.h + spray

    def _start_and_check(self) -> None:
        before, after = self.inlet, self.outlet
        for name, fraction in after.composition.items():
            self.scope.resemble(fraction, before.composition[name])
        for T in (self.wet_bulb, after.T):
            self.scope.resemble(T, before.T, 0.99)
        self.scope.resemble(self.water, before.m, 0.01)
        self.require(
            self.water_share + 1e-9,
            "the air is already wetter than an overspray of {} allows. Raise the overspray.",
            (self.overspray, FRACTION),
            fatal=True,
        )
        warn_of_ice(self, self.water, self.wet_bulb)
        self.require(
            _USUAL_OVERSPRAY + 1e-9 - self.overspray,
            "its overspray is {} of the air. So much water will not evaporate as fast as is "
            "assumed, and the gain is overstated.",
            (self.overspray, FRACTION),
            code=Code.LAW_STRETCHED,
        )

    def kept(self, parent: Parent) -> Roles:
        yield self.kept_loss(parent)
        results = [self.water, self.overspray, self.outlet.variables["droplets"]]
        yield setting(self.water_share, *results, *self.outlet.thermal)

    def out_of_service(self) -> Holds:
        yield Hold(self.water_share, frees=[self.water, self.overspray], value=0)

    def mass_added(self) -> Expr:
        return self.water

    def energy_added(self) -> Expr:
        return self.water * humid_air.condensed_enthalpy(self.water_temperature)
