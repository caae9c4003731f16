"""Where heat enters a steam cycle."""

from dataclasses import replace

from heatbalance.components.base import Component, Equations
from heatbalance.components.common.piping import LosesPressure, kept_state
from heatbalance.components.declarations import (
    Inlet,
    Outlet,
    Variable,
    VesselInlet,
)
from heatbalance.components.flow import Flow
from heatbalance.components.roles import (
    Parent,
    Roles,
    Say,
    setting,
)
from heatbalance.components.traits import SteamReheater, SteamSupply
from heatbalance.properties.fluid import WATER
from heatbalance.properties.water.steam import LIQUID, VAPOUR
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import FRACTION, HEAT_FLOW, POWER


class _Fired(LosesPressure, Component):
    inlet = Inlet(WATER, usually=LIQUID)
    spray = VesselInlet(
        WATER, "attemperating water; give its flow", into="outlet.p", usually=LIQUID
    )
    outlet = Outlet(WATER, usually=VAPOUR)
    duty = Variable(
        HEAT_FLOW, "heat taken up by the water and steam, sprays included", energy=+1, headline=True
    )

    def balances(self, blowdown: Flow | None = None) -> Equations:
        inlet, outlet, spray = self.inlet, self.outlet, self.spray
        leaving = outlet.energy + (blowdown.energy if blowdown else 0)
        yield "mass balance", outlet.m, inlet.m + spray.m - (blowdown.m if blowdown else 0)
        yield "energy balance", self.duty, leaving - inlet.energy - spray.energy
        yield from self.pressure_equations(inlet.p, outlet.p)
        self.require(
            self.duty + 1e-3,
            "it takes {} out of the steam, where it should add heat. Check its inlet and outlet "
            "states.",
            (-self.duty, HEAT_FLOW),
            code=Code.OUT_OF_LIMITS,
        )

    def specific_volume(self) -> Expr:
        return (self.inlet.v + self.outlet.v) / 2

    def plant_heat_input(self) -> Expr:
        return self.duty

    def kept_sprays(self) -> Roles:
        yield from (setting(stream.m) for stream in self.spray.streams)


class Boiler(_Fired, SteamSupply):
    """Turns feedwater into main steam. Its duty counts in `plant.heat_input`."""

    blowdown = Outlet(
        WATER, "saturated water; give its flow", optional=True, throttled=True, usually=LIQUID
    )

    moisture: Expr = None
    _say = Say.BOILER
    """It is fired to give the pressure that a turbine's governor holds."""

    def equations(self) -> Equations:
        if self.blowdown:
            self.steam_tables.require_subcritical(self.scope, self.blowdown.p)
        yield from self.balances(self.blowdown)
        if self.blowdown:
            yield "blowdown pressure", self.blowdown.p, self.outlet.p
            yield "blowdown state", self.blowdown.state.dryness, 0.0

    def measures_of_load(self) -> list[Expr]:
        return [self.duty]

    def kept(self, parent: Parent) -> Roles:
        yield replace(self.kept_loss(parent), feed_valve=True)
        yield from self.kept_sprays()
        yield kept_state(parent, self.outlet, wetness=self.moisture)
        yield setting(self.outlet.p, say=self._say)
        if self.blowdown:
            yield setting(self.blowdown.m)


class SteamGenerator(Boiler):
    """A nuclear steam supply. Give the `moisture` of its steam, or its temperature."""

    symbol = "steam generator"
    _say = Say.SUPPLY
    thermal_power = Variable(POWER, "its duty, in the units of a reactor's rating")

    def equations(self) -> Equations:
        self.scope.typical(self.outlet.p, 65e5)
        wetness = 1 - self.outlet.state.dryness
        doc = "moisture of the main steam"
        self.moisture = self.scope.clipped("moisture", FRACTION, wetness, (0, 1), doc)
        self.outlet.thermal.append(self.moisture)
        yield from super().equations()
        yield "thermal power", self.thermal_power, self.duty


class Reheater(_Fired, SteamReheater):
    """Reheats steam between two turbines. Its duty counts in `plant.heat_input`.

    Group 1 keeps the cold reheat pressure and lets the hot reheat state follow the test's
    expansion line, so its pressure loss and outlet temperature are results for Group 2.
    """

    inlet = Inlet(WATER, usually=VAPOUR)

    system_loss = Variable(
        FRACTION,
        "share of the pressure lost between the two turbines, pipework included, as PTC 6 defines "
        "it",
        when="is_piped",
    )

    @property
    def ends(self) -> tuple[Flow, Flow]:
        """Cold and hot reheat, at the turbines."""
        cold = self.site.at_turbine(self, self.inlet, upstream=True)
        return cold, self.site.at_turbine(self, self.outlet, upstream=False)

    @property
    def is_piped(self) -> bool:
        return self.ends != (self.inlet, self.outlet)

    def equations(self) -> Equations:
        yield from self.balances()
        if self.is_piped:
            cold, hot = self.ends
            yield "system loss", self.system_loss, 1 - hot.p / cold.p

    def kept(self, parent: Parent) -> Roles:
        loss = self.kept_loss(parent)
        yield replace(loss, stands_for=[*loss.stands_for, self.system_loss])
        yield from self.kept_sprays()
        yield replace(kept_state(parent, self.outlet, self.duty), as_tested=True)

    def kept_in_group1(self, parent: Parent) -> Roles:
        yield from self.kept_sprays()
        yield kept_state(parent, self.outlet, self.duty)
        losses = [self.pressure_loss, self.pressure_drop, self.system_loss]
        yield setting(self.inlet.p, *losses, say=Say.SUPPLY)
