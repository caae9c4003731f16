"""Moisture separators and the reheaters of wet-steam turbines (PTC 6A, section 9)."""

from itertools import pairwise
from typing import ClassVar

import casadi as ca

from heatbalance.components.base import Component, Equations, Holds, UnlessFixed
from heatbalance.components.common.piping import LosesPressure, loss_fraction
from heatbalance.components.declarations import (
    Hold,
    Inlet,
    Outlet,
    Variable,
    none_unless,
)
from heatbalance.components.flow import Flow, new_flow
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.errors import InputError
from heatbalance.properties.fluid import WATER
from heatbalance.properties.water.steam import LIQUID, VAPOUR, WET
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import (
    CONDUCTANCE,
    ENTHALPY,
    FRACTION,
    HEAT_FLOW,
    MASS_FLOW,
    NUMBER,
    TEMPERATURE_DIFFERENCE,
)


class Drained(LosesPressure):
    """Something in the cycle steam's path from which water drains."""

    drain_enthalpy_offset = none_unless(
        ENTHALPY, "the drain's enthalpy minus that of saturated water", "drain.thermal"
    )
    inlet: Flow
    outlet: Flow
    drain: Flow

    def drain_equations(self) -> Equations:
        self.steam_tables.require_subcritical(self.scope, self.drain.p)
        self._water = self.steam_tables.saturated_liquid(self.scope, self.drain.p)
        self.scope.resemble(self.drain.m, self.inlet.m, 0.05)
        yield "drain state", self.drain.h, self._water.h + self.drain_enthalpy_offset
        yield from self.pressure_equations(self.inlet.p, self.outlet.p)

    def kept(self, parent: Parent) -> Roles:
        yield self.kept_loss(parent)
        yield hardware(self.drain_enthalpy_offset, *self.drain.thermal)


class Separation(Drained):
    """Drains the water out of wet steam, down to its carry-over."""

    carry_over = Variable(FRACTION, "moisture left in the steam", nominal=0.005, limits=(0, 1))

    def equations(self) -> Equations:
        inlet, outlet, drain = self.inlet, self.outlet, self.drain
        yield from self.drain_equations()
        steam = self.steam_tables.saturated_vapour(self.scope, outlet.p)
        dried = steam.h - self.carry_over * (steam.h - self._water.h)
        self.scope.resemble(outlet.m, inlet.m, 0.9)
        yield "mass balance", outlet.m, inlet.m - drain.m
        yield "energy balance", drain.m * (outlet.h - drain.h), inlet.m * (outlet.h - inlet.h)
        yield "drain pressure", drain.p, outlet.p
        # Steam that arrives drier than the carry-over passes as it is.
        yield "carry-over", outlet.h, ca.fmax(dried, inlet.h)
        self.require(
            self.carry_over + 1e-9,
            "its carry-over is {}, so it drains more water than the steam carries. Check the "
            "drain flow.",
            (self.carry_over, FRACTION),
            code=Code.OUT_OF_LIMITS,
        )

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        yield hardware(self.carry_over, self.drain.m, *self.outlet.thermal, flow=self.drain.m)


class MoistureSeparator(Separation, Component):
    """Drains the water out of wet steam. Give its carry-over or its drain flow."""

    symbol = "moisture separator"
    inlet = Inlet(WATER, usually=WET)
    outlet = Outlet(WATER, usually=WET)
    drain = Outlet(WATER, usually=LIQUID)


def _log_mean(one: Expr, other: Expr) -> Expr:
    """Paterson's form, which has no pole. It is within 0.05 % up to a ratio of three."""
    return (one + other) / 6 + 2 / 3 * ca.sqrt(one * other)


class ReheatStage(Drained):
    """A tube bundle in which heating steam condenses. Give its TTD or its steam flow.

    Off design it keeps its surface. Group 1 keeps its TTD, as PTC 6A does.
    """

    ttd = Variable(
        TEMPERATURE_DIFFERENCE,
        "saturation temperature of the heating steam minus outlet temperature",
        nominal=12,
        label="TTD",
        headline=True,
    )
    line_loss = loss_fraction(
        "pressure lost by the heating steam, as a share of its supply pressure"
    )
    duty = Variable(HEAT_FLOW, "heat taken up by the cycle steam", headline=True)
    ua = Variable(
        CONDUCTANCE,
        "UA of the bundle (∫ dQ/ΔT), at design_flow",
        limits=POSITIVE,
        label="UA",
        wears=0.5,
    )
    design_flow = Variable(MASS_FLOW, "the cycle steam's flow at design")
    ua_exponent = none_unless(NUMBER, "UA varies as the cycle steam's flow to this power")
    scavenging = Variable(
        FRACTION,
        "the share of the heating steam that leaves by its vent",
        nominal=0.02,
        limits=(0, 0.9),
        when="vent",
    )

    def __init__(self, steam: Flow, drain: Flow, vent: Flow | None) -> None:
        self.steam, self.drain, self.vent = steam, drain, vent

    def equations(self) -> Equations:
        inlet, outlet, steam, drain = self.inlet, self.outlet, self.steam, self.drain
        vented = self.vent.m if self.vent else 0
        yield from self.drain_equations()
        self.scope.resemble(drain.p, steam.p)
        yield "mass balance", outlet.m, inlet.m
        yield "heating mass balance", drain.m, steam.m - vented if self.vent else steam.m
        yield "line loss", drain.p, steam.p * (1 - self.line_loss)
        yield "energy balance", self.duty, inlet.m * (outlet.h - inlet.h)
        kept_back = vented * (self.vent.h - drain.h) if self.vent else 0
        yield "heating energy balance", self.duty, steam.m * (steam.h - drain.h) - kept_back
        yield "TTD", outlet.T, self._water.T - self.ttd
        yield from self._surface()
        if self.vent:
            self.scope.resemble(vented, steam.m, 0.02)
            yield "scavenging", vented, self.scavenging * steam.m
            yield "vent pressure", self.vent.p, drain.p
            yield "vent state", self.vent.state.dryness, 1.0
        self.require(
            steam.T - outlet.T,
            "the cycle steam leaves hotter than the heating steam. Check the TTD.",
            code=Code.CROSSED,
        )

    def _surface(self) -> Equations:
        """Condensing steam first dries the cycle steam, and then superheats it in three steps.

        One coefficient of heat transfer serves the whole bundle.
        """
        inlet, outlet, heating = self.inlet, self.outlet, self._water.T
        entering = inlet.at(outlet.p, h=inlet.h)
        saturated = self.steam_tables.saturated_vapour(self.scope, outlet.p)
        dry = ca.fmax(inlet.h, ca.fmin(saturated.h, outlet.h))
        heights = [dry + share * (outlet.h - dry) for share in (0.3, 0.75)]
        states = [entering, *(outlet.at(outlet.p, h=h) for h in heights)]
        gaps = [ca.fmax(heating - state.T, 1e-3) for state in states]
        steps = zip(pairwise([dry, *heights]), pairwise(gaps), strict=True)
        so_far = (dry - inlet.h) / gaps[0] + sum((b - a) / _log_mean(*gap) for (a, b), gap in steps)
        last = states[-1]
        # A hundredth of a kelvin of ordinary steam is added, for a bundle that heats nothing.
        cp = (ca.fabs(outlet.h - last.h) + 25) / (ca.fabs(outlet.T - last.T) + 0.01)
        ua = self.ua * (inlet.m / self.design_flow) ** self.ua_exponent
        yield UnlessFixed("design flow", self.design_flow, inlet.m)
        transfer_units = ca.fmax((ua / inlet.m - so_far) / cp, -5)
        # The gap is kept positive, or there would be a second root with crossed temperatures.
        yield "heat transfer", self.ttd, gaps[-1] * ca.exp(-transfer_units)

    def _results(self) -> list[Expr]:
        return [self.ttd, self.ua, self.steam.m, self.duty, *self.outlet.thermal]

    def _kept(self, parent: Parent, size: Expr) -> Roles:
        yield from super().kept(parent)
        yield hardware(self.line_loss, self.drain.p, across=(self.steam.p, self.drain.p))
        yield hardware(size, *self._results(), flow=self.steam.m)
        yield hardware(self.design_flow)
        if self.vent:
            yield hardware(self.scavenging, self.vent.m, flow=self.vent.m)

    def kept(self, parent: Parent) -> Roles:
        return self._kept(parent, self.ua)

    def kept_in_group1(self, parent: Parent) -> Roles:
        return self._kept(parent, self.ttd)

    def out_of_service(self) -> Holds:
        yield Hold(self.steam.m, value=0.0, frees=self._results())
        if self.vent:
            yield Hold(self.scavenging, value=0.0, frees=[self.vent.m])


class MoistureSeparatorReheater(Component):
    """A `separator` and one or two reheat stages in one shell.

    The states between them are `separated` and `reheated`.
    """

    symbol = "moisture separator reheater"
    pieces: ClassVar = {"separator": Separation, "stageN": ReheatStage}
    inlet = Inlet(WATER, "cycle steam", usually=WET)
    steam1 = Inlet(WATER, "heating steam for the first stage", usually=VAPOUR, main_steam=True)
    steam2 = Inlet(
        WATER, "heating steam for the second stage", optional=True, usually=VAPOUR, main_steam=True
    )
    outlet = Outlet(WATER, "cycle steam", usually=VAPOUR)
    drain = Outlet(WATER, "drain of the separator", usually=LIQUID)
    drain1 = Outlet(WATER, "drain of the first stage", of="steam1", usually=LIQUID)
    drain2 = Outlet(WATER, "drain of the second stage", of="steam2", optional=True, usually=LIQUID)
    vent1 = Outlet(
        WATER, "scavenging steam", of="steam1", optional=True, throttled=True, usually=WET
    )
    vent2 = Outlet(
        WATER, "scavenging steam", of="steam2", optional=True, throttled=True, usually=WET
    )

    def equations(self) -> Equations:
        if self.vent2 and not self.steam2:
            raise InputError("vent2 needs a second stage. Connect steam2 and drain2.")
        if bool(self.steam2) != bool(self.drain2):
            raise InputError("connect both steam2 and drain2, or neither.")
        separator = self.include("separator", Separation())
        flow = new_flow(self.scope.part("separated"), self.steam_tables, WET)
        separator.inlet, separator.outlet, separator.drain = self.inlet, flow, self.drain
        bundles = [(self.steam1, self.drain1, self.vent1), (self.steam2, self.drain2, self.vent2)]
        bundles = bundles[: 1 + bool(self.steam2)]
        for number, ports in enumerate(bundles, start=1):
            stage = self.include(f"stage{number}", ReheatStage(*ports))
            stage.inlet, stage.outlet = flow, self.outlet
            if number < len(bundles):
                stage.outlet = new_flow(self.scope.part("reheated"), self.steam_tables, VAPOUR)
            flow = stage.outlet
        yield from ()
