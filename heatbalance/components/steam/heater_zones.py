"""The zones that the feedwater passes: the drain cooler, the condensing zone, the desuperheater."""

import casadi as ca

from heatbalance.components.base import Equations, Part
from heatbalance.components.declarations import Variable
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.components.steam.tubes import HeaterTubes
from heatbalance.components.steam.zone import (
    Connections,
    CounterflowZone,
    TubeSide,
    Zone,
    mean_cp,
    shell_film,
    tube_film,
)
from heatbalance.properties.fluid import TRICKLE, State
from heatbalance.properties.water.steam import subcooling
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import FRACTION, TEMPERATURE


class DrainCooler(CounterflowZone):
    """Where the drain is subcooled. The DCA at design sizes it."""

    tube_share = tube_film(0.23)
    shell_share = shell_film(0.43)

    next: "CondensingZone"
    warmed: State

    def equations(self) -> Equations:
        inlet, drain, steam, after = self.ends.inlet, self.ends.drain, self.steam_tables, self.next
        # Unlike the drain's temperature, its subcooling goes on through saturation.
        fall = after.temperature - steam.saturation_temperature(drain.p) + subcooling(drain.state)
        heat = steam.saturated_liquid(self.scope, after.p).h - drain.h
        self.warmed = inlet.at(inlet.p, h=inlet.h + heat * drain.m / (inlet.m + TRICKLE))
        self.scope.resemble(self.ua, drain.m, 8e3)
        yield from self.shell_equations(
            drain.m, mean_cp(heat, fall, 4300), inlet.state, self.warmed
        )
        yield from self.exchange(drain.m, after.temperature, fall, inlet.T, after.inlet_temperature)
        yield "drain pressure", drain.p, after.p - self.pressure_drop

    def kept(self, parent: Parent) -> Roles:
        shell = self.ends.entry.p, self.ends.drain.p
        yield from super().kept(parent)
        yield hardware(self.design_drop, self.pressure_drop, across=shell)


class Desuperheater(CounterflowZone):
    """Where the steam gives up superheat. Give `steam_temperature`, or take the usual `share`."""

    tube_share = tube_film(0.065)
    shell_share = shell_film(0.84)
    steam_temperature = Variable(
        TEMPERATURE, "temperature at which the steam leaves the desuperheater"
    )
    share = Variable(
        FRACTION, "share of the steam's superheat, in degrees, that it removes", default=0.85
    )

    previous: "CondensingZone"
    unwarmed: State

    def equations(self) -> Equations:
        steam, outlet, before = self.ends.entry, self.ends.outlet, self.previous
        fall = steam.T - self.steam_temperature
        left = steam.at(before.p, T=ca.fmax(self.steam_temperature, before.temperature + 0.01))
        heat = ca.fmax(steam.h - left.h, 0)
        self.unwarmed = outlet.at(outlet.p, h=outlet.h - heat * steam.m / (outlet.m + TRICKLE))
        self.scope.resemble(self.ua, steam.m, 4e3)
        self.scope.resemble(self.steam_temperature, steam.T, 0.8)
        cp = mean_cp(heat, fall, 2500)
        yield from self.shell_equations(steam.m, cp, self.unwarmed, outlet.state)
        yield from self.exchange(steam.m, steam.T, fall, before.outlet_temperature, outlet.T)
        yield "share", fall, self.share * (steam.T - before.temperature)

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        yield hardware(*self.sizes, self.share, self.steam_temperature)


class CondensingZone(Zone):
    """Where the steam condenses. Its film on the shell side does not change with the load."""

    tube_share = tube_film(0.38)
    temperature = Variable(TEMPERATURE, "temperature at which the steam condenses")
    inlet_temperature = Variable(TEMPERATURE, "feedwater temperature at the zone's inlet")
    outlet_temperature = Variable(TEMPERATURE, "feedwater temperature at the zone's outlet")

    cooler: DrainCooler | None = None
    desuperheater: Desuperheater | None = None

    @property
    def p(self) -> Expr:
        """At which the steam condenses."""
        return self.ends.entry.p - (self.desuperheater.pressure_drop if self.desuperheater else 0)

    def equations(self) -> Equations:
        inlet, outlet = self.ends.inlet, self.ends.outlet
        cold = self.cooler.warmed if self.cooler else inlet.state
        warm = self.desuperheater.unwarmed if self.desuperheater else outlet.state
        left = (self.temperature - self.inlet_temperature) * ca.exp(-self.ua / self.water_capacity)
        self.scope.resemble(self.ua, inlet.m, 8e3)
        self.require(
            ca.fmax(self.temperature - self.outlet_temperature + 1e-6, 1e-7 - self.ends.entry.m),
            "the water would leave it at {}, above the {} at which the steam condenses. So low a "
            "TTD needs a desuperheater (zones = 3) that takes more of the superheat.",
            (self.outlet_temperature, TEMPERATURE),
            (self.temperature, TEMPERATURE),
            code=Code.CROSSED,
        )
        yield from self.surface_equations(cold, warm)
        yield "saturation", self.temperature, self.steam_tables.saturation_temperature(self.p)
        yield "heat transfer", self.outlet_temperature, self.temperature - left
        if not self.cooler:
            yield "inlet", self.inlet_temperature, inlet.T
            yield "drain pressure", self.ends.drain.p, self.p
        if not self.desuperheater:
            yield "outlet", self.outlet_temperature, outlet.T


def include_zones(
    heater: Part, ends: Connections, zones: int, tubes: HeaterTubes | None
) -> CondensingZone:
    """Give a heater this many zones. The condensing zone knows the others."""
    side = heater.include("tubes", TubeSide(ends, tubes))
    condensing = CondensingZone(side)
    if zones > 1:
        condensing.cooler = heater.include("drain_cooler", DrainCooler(side))
        condensing.cooler.next = condensing
    if zones > 2:
        condensing.desuperheater = heater.include("desuperheater", Desuperheater(side))
        condensing.desuperheater.previous = condensing
    # Last, since it takes the states at its ends from the others.
    return heater.include("condensing", condensing)
