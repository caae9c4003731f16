"""The sections of a heat-recovery steam generator."""

from abc import ABC
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import casadi as ca

from heatbalance.components.base import Equations, Holds, Part
from heatbalance.components.common.piping import VALVE_LOSS, LosesPressure
from heatbalance.components.declarations import Hold, Inlet, Option, Outlet, Variable, none_unless
from heatbalance.components.exchangers.curvature import bent_profile, mean_over_log_mean
from heatbalance.components.exchangers.exchanger import (
    Exchanger,
    Passage,
    cold_resistance,
)
from heatbalance.components.exchangers.gas_side import GasSide
from heatbalance.components.roles import Parent, Roles, Say, alias, found, setting
from heatbalance.components.traits import HeatRecovery, ProfilePoint
from heatbalance.properties.fluid import GAS, WATER
from heatbalance.properties.water.steam import LIQUID, PRESSURE_RANGE, VAPOUR, subcooling
from heatbalance.schema.fields import flag
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import FRACTION, PRESSURE, TEMPERATURE, TEMPERATURE_DIFFERENCE


class HrsgSection(Exchanger, HeatRecovery, ABC):
    """A bank of tubes with water or steam inside, and gas outside."""

    pieces: ClassVar[Mapping[str, type[Part]]] = {"gas": GasSide}
    gas_inlet = Inlet(GAS)
    gas_outlet = Outlet(GAS, of="gas_inlet")
    gas_properties = Option(
        False, "its UA follows the gas's temperature and composition, as well as its flow", flag
    )

    def include_gas(self) -> None:
        side = GasSide(self.gas_inlet, self.gas_outlet, self.gas_properties)
        self.hot = self.include("gas", side)


class _SinglePhase(Passage, HrsgSection):
    inlet = Inlet(WATER)
    outlet = Outlet(WATER)
    cold_share = cold_resistance(0.1)

    def equations(self) -> Equations:
        self.ends = self.inlet, self.outlet
        self.include_gas()
        self._points = bent_profile(self.scope, self.steam_tables, self.ends, self.hot.ends)
        yield from self.passage_equations()
        yield from self.transfer_equations(self, self.cold_share)

    def profile(self) -> list[ProfilePoint]:
        return [point._replace(duty=point.duty * self.duty) for point in self._points]

    @property
    def bend(self) -> Expr:
        return mean_over_log_mean(self._points)

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        yield from self.kept_passage(parent)


class Economiser(_SinglePhase):
    """Heats water with exhaust gas. Give the `approach` of the evaporator that it feeds.

    Any other economiser needs its outlet temperature, `hot_end` or `effectiveness`. Off design
    it keeps its surface, and warns if it steams. Out of service, its water passes unheated.
    """

    inlet = Inlet(WATER, usually=LIQUID, any_phase=True)
    outlet = Outlet(WATER, usually=LIQUID, any_phase=True)

    def equations(self) -> Equations:
        yield from super().equations()
        self.require(
            1e-6 - self.outlet.state.dryness,
            "it is steaming: {} of its water boils. Raise the water's pressure, or give a larger "
            "approach at design.",
            (ca.fmin(self.outlet.state.dryness, 1), FRACTION),
            code=Code.IMPLAUSIBLE,
        )

    def out_of_service(self) -> Holds:
        yield Hold(self.duty, value=0.0, frees=[self.ua, *self.ratings(), *self.outlet.thermal])


class Superheater(_SinglePhase):
    """Heats steam with exhaust gas. Give its outlet temperature, `hot_end` or `effectiveness`.

    Off design it keeps its surface; an `Attemperator` limits the temperature.
    """

    inlet = Inlet(WATER, usually=VAPOUR)
    outlet = Outlet(WATER, usually=VAPOUR)
    cold_share = cold_resistance(0.25)


class HrsgReheater(Superheater):
    """Reheats steam with exhaust gas. Unlike a `Reheater`, it adds nothing to the heat input."""


class Evaporator(LosesPressure, HrsgSection):
    """A drum and its boiling tubes. Give its `pinch`, which sets the steam flow, and `approach`.

    The tubes are at saturation throughout, and the pressure loss is that of the feed valve. Off
    design it keeps its surface, and its pressure slides with any turbine that it supplies.
    """

    symbol = "evaporator"
    inlet = Inlet(WATER, "feedwater", usually=LIQUID, any_phase=True)
    outlet = Outlet(WATER, "saturated steam", usually=VAPOUR)
    drum_water = Outlet(
        WATER, "saturated water, to feed other circuits", optional=True, usually=LIQUID
    )
    blowdown = Outlet(WATER, "saturated water", optional=True, throttled=True, usually=LIQUID)

    p = Variable(PRESSURE, "drum pressure", nominal=2e6, limits=PRESSURE_RANGE)
    saturation_temperature = Variable(TEMPERATURE, "saturation temperature at drum pressure")
    pinch = Variable(
        TEMPERATURE_DIFFERENCE, "gas outlet temperature minus saturation temperature", nominal=10
    )
    approach = Variable(
        TEMPERATURE_DIFFERENCE, "saturation temperature minus feedwater temperature", nominal=5
    )
    pressure_loss = VALVE_LOSS
    blowdown_share = none_unless(
        FRACTION,
        "blowdown as a share of the steam flow",
        "blowdown.m",
        limits=POSITIVE,
        when="blowdown",
    )

    loss_follows_flow: Any = False  # Its loss is that of the feed control valve.

    def equations(self) -> Equations:
        feed, steam, saturation = self.inlet, self.outlet, self.saturation_temperature
        self.include_gas()
        self.steam_tables.require_subcritical(self.scope, self.p)
        self.scope.resemble(steam.m, self.gas_inlet.m, 0.05)
        yield from self.pressure_equations(feed.p, self.p)
        yield "saturation", saturation, self.steam_tables.saturation_temperature(self.p)
        yield from self._drum()
        yield from self._approach()
        yield from self.hot_equations(saturation, saturation)
        yield "pinch", self.pinch, self.cold_end
        yield "UA", self.actual_ua, self.ua / self.hot.film_resistance
        ntu = self.actual_ua * self.hot.slope / (1 - self.casing_loss)
        yield "heat transfer", self.pinch, self.hot_end * ca.exp(-ntu)
        self.require(
            steam.m + 1e-7,
            "it can raise no steam: the gas would go from {} to {}, and its water, fed at {}, "
            "boils at {}. Lower its pressure, pinch or approach, or take less heat ahead of it.",
            *((T, TEMPERATURE) for T in (self.gas_inlet.T, self.gas_outlet.T, feed.T, saturation)),
            fatal=True,
        )

    def _drum(self) -> Equations:
        ports = {"steam": self.outlet, "drum water": self.drum_water, "blowdown": self.blowdown}
        leaving = {name: flow for name, flow in ports.items() if flow}
        for name, flow in leaving.items():
            yield f"{name} pressure", flow.p, self.p
            yield f"saturated {name}", flow.state.dryness, float(flow is self.outlet)
        taken_up = sum(flow.m * (flow.h - self.inlet.h) for flow in leaving.values())
        yield "mass balance", self.inlet.m, sum(flow.m for flow in leaving.values())
        yield "drum energy balance", self.duty, taken_up
        if self.blowdown:
            yield "blowdown", self.blowdown.m, self.blowdown_share * self.outlet.m

    def _approach(self) -> Equations:
        # Temperature stands still once the feed boils. Its subcooling does not, so a given
        # approach is applied to that, and a zero approach means saturated water.
        feed, saturation = self.inlet, self.saturation_temperature
        throttling = self.steam_tables.saturation_temperature(feed.p) - saturation
        self.scope.system[self.approach].proxy = self.scope.define(
            "_approach", TEMPERATURE_DIFFERENCE, subcooling(feed.state) - throttling
        )
        yield "approach", self.approach, saturation - feed.T

    def profile(self) -> list[ProfilePoint]:
        return [
            ProfilePoint(0.0, self.gas_outlet.T, self.inlet.T),
            ProfilePoint(0.0, self.gas_outlet.T, self.saturation_temperature),
            ProfilePoint(self.duty, self.gas_inlet.T, self.saturation_temperature),
        ]

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        yield found(flow=self.outlet.m)
        yield alias(self.p, self.saturation_temperature)
        yield setting(self.p, say=Say.ANY)
        if parent.fixes(self.pressure_loss, self.pressure_drop):
            loss = self.kept_loss(parent, control=True)
            yield replace(loss, as_given=parent[self.pressure_loss] > 0)
        else:
            yield from self.loss_taken_up(self.inlet.p)
        if self.blowdown:
            yield setting(self.blowdown_share, self.blowdown.m, flow=self.blowdown.m)

    def ratings(self) -> list[Expr]:
        return [*super().ratings(), self.pinch]
