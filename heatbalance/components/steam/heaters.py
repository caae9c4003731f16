"""Closed and open feedwater heaters."""

from dataclasses import replace
from typing import ClassVar

import casadi as ca

from heatbalance.components.base import Equations, Holds, UnlessFixed
from heatbalance.components.common.piping import LosesPressure
from heatbalance.components.common.storage import StoresWater
from heatbalance.components.declarations import (
    NOTHING,
    Hold,
    Inlet,
    Option,
    Outlet,
    Variable,
    VesselInlet,
    none_unless,
)
from heatbalance.components.roles import Kept, Parent, Roles, Say, alias, hardware, setting
from heatbalance.components.steam.extraction_line import SteamHeated
from heatbalance.components.steam.heater_zones import (
    CondensingZone,
    Desuperheater,
    DrainCooler,
    include_zones,
)
from heatbalance.components.steam.tubes import HeaterTubes
from heatbalance.components.steam.zone import Connections, TubeSide
from heatbalance.components.traits import Vessel
from heatbalance.errors import InputError
from heatbalance.properties.fluid import WATER
from heatbalance.properties.water.steam import LIQUID, VAPOUR, subcooling
from heatbalance.schema.fields import Field, flag, whole_number
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import (
    CONDUCTANCE,
    ENTHALPY,
    FRACTION,
    HEAT_FLOW,
    MASS_FLOW,
    NUMBER,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
)

# W and kg/s. A heat that leaves saturated water in the drain of a dry shell, and the flow above
# which it vanishes.
_DRY_SHELL_HEAT, _DRY_SHELL_FLOW = 1.0, 1e-6
_STRETCHED = 5.0  # K of TTD

_FED_TTD = 8.0
"""K. A heater that draws its own steam has a TTD below this, or below twice the water's rise."""
_DOUBTFUL = 0.7, 4.0
"""Between these multiples of the water's rise, a TTD could be a heater's or a gland condenser's."""


class FeedwaterHeater(LosesPressure, SteamHeated):
    """A closed heater. Give its TTD and DCA, or the states of its outlet and drain.

    Without a DCA the drain is saturated. Off design it keeps the surfaces of its `zones`, or else
    `ua` and `drain_ua`; Group 1 keeps its TTD and DCA. Pump a drain forward by joining a `Pump` to
    the next heater's inlet.
    """

    pieces: ClassVar = {
        "tubes": TubeSide,
        "drain_cooler": DrainCooler,
        "condensing": CondensingZone,
        "desuperheater": Desuperheater,
    }
    inlet = Inlet(WATER, "feedwater", usually=LIQUID)
    shell = VesselInlet(WATER, "drains and leak-offs", into="p")
    outlet = Outlet(WATER, "feedwater", usually=LIQUID)
    drain = Outlet(WATER, of="steam", usually=LIQUID)

    zones = Option[int | None](
        None,
        "1 for a condensing zone, 2 with a drain cooler, 3 with a desuperheater too",
        whole_number(1, 3),
    )
    tubes = Option[HeaterTubes | None](
        None,
        "the tubes' per_pass, diameter, wall and conductivity",
        Field(HeaterTubes.read, HeaterTubes),
    )

    fed = Option[bool | None](
        None,
        "true for a gland or ejector condenser, which condenses all the steam that it is sent; "
        "false for a heater, which draws its own. By default its TTD tells which it is",
        flag,
    )

    duty = Variable(HEAT_FLOW, "heat taken up by the feedwater", headline=True)
    ttd = Variable(
        TEMPERATURE_DIFFERENCE,
        "saturation temperature minus feedwater outlet temperature",
        nominal=3,
        label="TTD",
        headline=True,
    )
    dca = Variable(
        TEMPERATURE_DIFFERENCE,
        "drain temperature minus feedwater inlet temperature",
        label="DCA",
        headline=True,
    )
    drain_subcooling = none_unless(
        TEMPERATURE_DIFFERENCE,
        "saturation temperature minus drain temperature",
        "dca",
        "_cooler_sizes",
        "drain.thermal",
    )
    ua = Variable(
        CONDUCTANCE,
        "UA of the condensing zone, at design_flow",
        limits=POSITIVE,
        label="UA",
        when="simple",
        wears=0.5,
    )
    drain_ua = Variable(
        CONDUCTANCE, "UA of the drain cooler", limits=POSITIVE, label="Drain UA", when="simple"
    )
    design_flow = Variable(MASS_FLOW, "the feedwater flow at design", when="simple")
    design_ttd = Variable(
        TEMPERATURE_DIFFERENCE, "the TTD at design", label="Design TTD", when="simple"
    )
    ua_exponent = none_unless(
        NUMBER,
        "UA varies as feedwater flow to this power",
        limits=(0, 1),
        label="UA exponent",
        when="simple",
    )
    desuperheating = Variable(
        FRACTION,
        "share of the superheat that heats the water after the condensing zone; it is used to "
        "find `ua`",
        default=1,
        yields_to=NOTHING,
        limits=(0, 1),
        when="simple",
    )

    @property
    def simple(self) -> bool:
        """Whether it follows the simple law, to which the variables from `ua` on belong."""
        return not self.zones

    def equations(self) -> Equations:
        inlet, outlet, drain, shell = self.inlet, self.outlet, self.drain, self.shell
        yield from self.line_equations()
        yield from self.pressure_equations(inlet.p, outlet.p)
        released = self.entry.energy + shell.energy - (self.steam.m + shell.m) * drain.h
        yield "water mass balance", outlet.m, inlet.m
        yield "shell mass balance", drain.m, self.steam.m + shell.m
        self._rise = self.scope.define("_rise", ENTHALPY, outlet.h - inlet.h)
        yield "water energy balance", self.duty, inlet.m * self._rise
        if_dry = _DRY_SHELL_HEAT / (1 + (drain.m / _DRY_SHELL_FLOW) ** 2)
        yield "shell energy balance", self.duty, released - if_dry * drain.state.dryness
        yield "TTD", outlet.T, self.saturation_temperature - self.ttd
        yield "DCA", drain.T, inlet.T + self.dca
        yield "drain subcooling", self.drain_subcooling, subcooling(drain.state)
        if self.zones:
            self._include_zones(self.zones)
        else:
            yield from self._heat_transfer()
        self._check()

    def _include_zones(self, zones: int) -> None:
        flows = self.inlet, self.outlet, self.entry, self.drain
        ends = Connections(*flows, self.pressure_drop, self.pressure_loss)
        condensing = include_zones(self, ends, zones, self.tubes)
        self._surface_sizes = condensing.sizes
        self._cooler_sizes = condensing.cooler.sizes if condensing.cooler else []

    def _heat_transfer(self) -> Equations:
        if self.tubes:
            raise InputError("only a heater with zones uses its tubes. Add zones = 1, 2 or 3.")
        self._surface_sizes, self._cooler_sizes = [self.ua], [self.drain_ua]
        inlet, outlet, saturation = self.inlet, self.outlet, self.saturation_temperature
        cp = (outlet.h - inlet.h) / (outlet.T - inlet.T)
        dry = self.steam_tables.saturated_vapour(self.scope, self.p)
        superheat = self.desuperheating * self.steam.m * ca.fmax(self.entry.h - dry.h, 0)
        condensed = outlet.T - superheat / (inlet.m * cp)
        ua = self.ua * (inlet.m / self.design_flow) ** self.ua_exponent
        approach = saturation - inlet.T
        self.scope.warn_if_fixed(
            self.ua,
            _STRETCHED - ca.fabs(self.ttd - self.design_ttd),
            "its TTD has gone from {} to {}, which is too far for a constant UA to be trusted. "
            "Give the heater zones = 2 or 3, or give its TTD for this load.",
            (self.design_ttd, TEMPERATURE_DIFFERENCE),
            (self.ttd, TEMPERATURE_DIFFERENCE),
        )
        self.require(
            ca.fmax(saturation - condensed + 1e-6, 1e-7 - ca.fabs(self.steam.m)),
            "its temperatures cross inside: a TTD of {} needs more superheat than its steam has, "
            "which allows about {}. Raise the TTD.",
            (self.ttd, TEMPERATURE_DIFFERENCE),
            (condensed - outlet.T, TEMPERATURE_DIFFERENCE),
            code=Code.CROSSED,
        )
        yield "drain pressure", self.drain.p, self.p
        yield UnlessFixed("design TTD", self.design_ttd, self.ttd)
        yield UnlessFixed("design flow", self.design_flow, inlet.m)
        yield "condensing zone", saturation - condensed, approach * ca.exp(-ua / (inlet.m * cp))
        # The drain is so much the smaller flow that the feedwater hardly warms in cooling it.
        capacity = ca.fmax(self.drain.m, 1e-9) * cp
        cooled = approach * (1 - ca.exp(-self.drain_ua / capacity))
        yield "drain cooler", self.drain_subcooling, cooled

    def _check(self) -> None:
        inlet, outlet, drain = self.inlet, self.outlet, self.drain
        idle = 1e-7 - ca.fabs(self.steam.m)
        self.require(
            0.5 - outlet.state.dryness,
            "its feedwater would leave as steam at {}. Raise the water's pressure.",
            (outlet.T, TEMPERATURE),
            fatal=True,
        )
        self.require(
            ca.fmax(0.999 - drain.state.dryness, idle),
            "its drain, at {}, would be steam: the shell condenses at {}. Check the DCA.",
            (drain.T, TEMPERATURE),
            (self.saturation_temperature, TEMPERATURE),
            fatal=True,
        )
        self.require(
            ca.fmax(ca.fmin(self.dca, self.entry.T - outlet.T) + 1e-6, idle),
            "its temperatures cross: water from {} to {}, steam and drain from {} to {}. Check "
            "the TTD and the DCA.",
            *((flow.T, TEMPERATURE) for flow in (inlet, outlet, self.entry, drain)),
            code=Code.CROSSED,
        )
        vapour = sum(flow.m * (flow.state.dryness > 0.5) for flow in self.shell.streams)
        self.scope.warn_if_fixed(
            self._rise,
            ca.fmax(0.05 - drain.state.dryness, 1e-7 - vapour),
            "it is out of service, but {} of steam still enters its shell, and leaves by its drain "
            "without condensing. Give that steam a flow of zero, or lead it elsewhere.",
            (vapour, MASS_FLOW),
            code=Code.WRONG_PHASE,
        )

    def _outlet_results(self) -> list[Expr]:
        return [self.duty, self._rise, self.drain.m, *self.outlet.thermal]

    def kept(self, parent: Parent) -> Roles:
        yield from self._kept_losses(parent)
        yield from map(hardware, (self.design_flow, self.design_ttd))
        yield self._kept_surface(parent, [*self._surface_sizes, self.ttd])
        yield self._kept_drain(parent, [*self._cooler_sizes, self.dca])

    def kept_in_group1(self, parent: Parent) -> Roles:
        yield from self._kept_losses(parent)
        if self.simple and parent[self.ua_exponent]:  # so that its UA compares with the test's
            yield hardware(self.design_flow)
        yield self._kept_surface(parent, [self.ttd, *self._surface_sizes])
        yield self._kept_drain(parent, [self.dca, *self._cooler_sizes])

    def _approach(self, parent: Parent) -> float:
        """Its TTD as a multiple of the water's rise. It is zero if it takes no steam."""
        rise = parent[self.outlet.T] - parent[self.inlet.T]
        return parent[self.ttd] / rise if parent[self.steam.m] > 0 and rise > 0 else 0.0

    def _is_fed(self, parent: Parent) -> bool:
        """Whether it condenses all that it is sent, as a gland or an ejector condenser does.

        Its surface then limits nothing, and the water leaves far colder than the steam.
        """
        if self.fed is not None:
            return self.fed
        approach = self._approach(parent)
        is_far = approach > 2 and parent[self.ttd] > _FED_TTD
        return is_far or (approach > 1 and parent.fixes(self.steam.m))

    def _kept_surface(self, parent: Parent, surface: list[Expr]) -> Kept:
        """The first of `surface`, or else its steam."""
        results, (least, most) = self._outlet_results(), _DOUBTFUL
        if is_fed := self._is_fed(parent):
            kept = setting(self.steam.m, *surface, *results, say=Say.ANY)
            is_doubtful = self._approach(parent) < most
            remark = "it keeps its steam flow, as a gland condenser does. If it is a heater"
        else:
            kept = hardware(*surface, *results)
            is_doubtful = self._approach(parent) > least
            remark = "it draws its own steam, as a heater does. If it is a gland condenser"
        option = "fed = false" if is_fed else "fed = true"
        is_said = is_doubtful and self.fed is None
        return replace(kept, remark=f"{remark}, give it the option {option}.") if is_said else kept

    def _kept_losses(self, parent: Parent) -> Roles:
        yield from self.kept_line(parent, is_fed=self._is_fed(parent))
        if self.simple:
            yield self.kept_loss(parent)
        yield alias(self.inlet.m, self.duty)

    def _kept_drain(self, parent: Parent, cooler: list[Expr]) -> Kept:
        """The first of `cooler`. A drain that is not cooled stays as it is."""
        ways = [*cooler, self.drain_subcooling, *self.drain.thermal]
        uncooled = not (parent[self.drain_subcooling] >= 1e-6 or parent.fixes(*cooler))
        uncooled = uncooled or not self._cooler_sizes
        return hardware(self.drain_subcooling if uncooled else cooler[0], *ways)

    def out_of_service(self) -> Holds:
        """No steam and no heat; drains from other heaters still pass through its shell."""
        sizes = [*self._surface_sizes, *self._cooler_sizes]
        performance = [self.ttd, self.dca, *sizes, self.drain_subcooling]
        measured = [*self.outlet.thermal, *self.drain.thermal, self.drain.m]
        yield Hold(self.steam.m, value=0.0, frees=[*performance, *measured])
        yield Hold(self._rise, value=0.0, frees=[self.duty])


class Deaerator(StoresWater, SteamHeated, Vessel):
    """An open heater, whose water leaves saturated."""

    symbol = "deaerator"
    inlet = VesselInlet(
        WATER, "condensate", into="p", optional=False, usually=LIQUID, any_phase=True
    )
    shell = VesselInlet(WATER, "drains and leak-offs", into="p")
    outlet = Outlet(WATER, usually=LIQUID)
    vent = Outlet(
        WATER, "saturated steam; give its flow", optional=True, throttled=True, usually=VAPOUR
    )

    def equations(self) -> Equations:
        outlet, vent, entering = self.outlet, self.vent, (self.inlet, self.shell)
        yield from self.line_equations()
        yield from self.storage_equations(outlet, self.p)
        mass = self.steam.m + self.from_storage + sum(flow.m for flow in entering)
        # The stored water leaves as it is, so each flow counts by its heat above the outlet's.
        heat = sum(flow.energy - flow.m * outlet.h for flow in (self.entry, *entering))
        if vent:
            yield "vent pressure", vent.p, self.p
            yield "vent state", vent.state.dryness, 1.0
        self.scope.resemble(outlet.m, self.inlet.streams[0].m, 1.2)
        self.scope.resemble(self.steam.m, outlet.m, 0.05)
        yield "mass balance", outlet.m, mass - (vent.m if vent else 0)
        yield "energy balance", heat, vent.m * (vent.h - outlet.h) if vent else 0.0

    def energy_added(self) -> Expr:
        return self.from_storage * self.outlet.h - self.line_heat_loss

    def kept(self, parent: Parent) -> Roles:
        yield from self.kept_line(parent)
        yield hardware(self.subcooling, *self.outlet.thermal)
        if self.vent:
            yield setting(self.vent.m)

    def out_of_service(self) -> Holds:
        """It gets no steam and vents none, so it only mixes its water and drains."""
        yield Hold(self.steam.m, value=0.0, frees=[self.subcooling, *self.outlet.thermal])
        if self.vent:
            yield Hold(self.vent.m, value=0.0)
