"""Heat exchange between two streams."""

import math
from abc import ABC
from collections.abc import Mapping
from functools import reduce
from typing import ClassVar

import casadi as ca

from heatbalance.components.base import Equations, Holds, Part, UnlessFixed
from heatbalance.components.common.piping import Resists, keep_phase
from heatbalance.components.declarations import (
    NOTHING,
    Hold,
    Inlet,
    Option,
    Outlet,
    Variable,
    none_unless,
    usual_share,
    whole_number,
)
from heatbalance.components.exchangers.counterflow import (
    ascending,
    counterflow_duty,
    least_margin,
    zoned_excess,
)
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, alias, hardware
from heatbalance.components.traits import HeatTransfer, ProfilePoint
from heatbalance.properties.algebra import clamp
from heatbalance.properties.eos.real_gas import RealGas
from heatbalance.properties.fluid import TRICKLE, WATER
from heatbalance.properties.water.steam import Steam
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import (
    CONDUCTANCE,
    FRACTION,
    HEAT_FLOW,
    MASS_FLOW,
    NUMBER,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
)

_NO_CHANGE = 1e-2
"""J/kg. A change of enthalpy much below this says nothing of the specific heat."""
_MOST_ZONES = 20


def film_exponent(default: float) -> Variable:
    """How a side's film coefficient follows its flow."""
    doc = "its film coefficient varies as its flow to this power"
    return Variable(
        NUMBER, doc, label="UA exponent", default=default, yields_to=NOTHING, limits=(0, 1)
    )


def cold_resistance(default: float) -> Variable:
    """How the two films share the resistance to heat."""
    return usual_share("the cold side's share of 1/UA, at the design flows", default)


class Passage(Resists):
    """One stream's way through an exchanger."""

    design_flow = Variable(MASS_FLOW, "its flow in the design case", limits=POSITIVE)
    ua_exponent = film_exponent(0.8)

    ends: tuple[Flow, Flow]
    """Where it enters and leaves."""

    def passage_equations(self) -> Equations:
        before, after = self.ends
        yield "mass balance", after.m, before.m
        yield from self.resistance_equations(before, after.p)
        yield UnlessFixed("design flow", self.design_flow, before.m)

    def kept_passage(self, parent: Parent) -> Roles:
        yield self.kept_loss(parent)
        yield hardware(self.design_flow)

    @property
    def flow(self) -> Expr:
        return self.ends[0].m + TRICKLE

    @property
    def gain(self) -> Expr:
        return self.ends[1].h - self.ends[0].h

    @property
    def warming(self) -> Expr:
        return self.ends[1].T - self.ends[0].T

    @property
    def slope(self) -> Expr:
        """1/(m cp), with the mean specific heat between its ends."""
        squared = _NO_CHANGE**2
        inverse_cp = (self.warming * self.gain + squared / 2e3) / (self.gain**2 + squared)
        # Boiling water cools a little as it loses pressure. No fluid's cp is under 100 J/(kg K).
        return clamp(inverse_cp, -1e-5, 1e-2) / ca.fmax(self.flow, TRICKLE)

    @property
    def film_resistance(self) -> Expr:
        """The resistance of its film, relative to that at the design flow."""
        now, design = (ca.fmax(m, TRICKLE) for m in (self.ends[0].m, self.design_flow))
        return (design / now) ** self.ua_exponent


class Side(Passage):
    """One side of an exchanger. Off design its pressure drop goes as m² v."""

    def __init__(self, inlet: Flow, outlet: Flow) -> None:
        self.ends = inlet, outlet

    def equations(self) -> Equations:
        keep_phase(*self.ends)
        yield from self.passage_equations()

    def kept(self, parent: Parent) -> Roles:
        return self.kept_passage(parent)


class Exchanger(HeatTransfer, ABC):
    """What every counterflow exchanger has."""

    duty = Variable(HEAT_FLOW, "heat taken up by the cold side", headline=True)
    ua = Variable(
        CONDUCTANCE,
        "UA at the design flows; held off design",
        limits=(1e-6, math.inf),
        label="UA",
        wears=0.2,
    )
    actual_ua = Variable(
        CONDUCTANCE,
        "UA at these flows: the duty divided by the mean temperature difference",
        limits=(1e-6, math.inf),
        label="Actual UA",
    )
    effectiveness = Variable(
        FRACTION,
        "the larger temperature change, divided by the inlet temperature difference",
        limits=(0, 1),
    )
    hot_end = Variable(
        TEMPERATURE_DIFFERENCE, "hot inlet temperature minus cold outlet temperature"
    )
    cold_end = Variable(
        TEMPERATURE_DIFFERENCE, "hot outlet temperature minus cold inlet temperature"
    )
    casing_loss = none_unless(
        FRACTION,
        "the share of the hot side's heat that is lost to the surroundings",
        "heat_loss",
        limits=(0, 0.99),
    )
    heat_loss = Variable(HEAT_FLOW, "heat lost to the surroundings", energy=-1)

    hot: Passage

    def hot_equations(self, entering: Expr, leaving: Expr) -> Equations:
        """All that needs no more of the cold side than these, its two temperatures."""
        before, after = self.hot.ends
        greater = ca.fmax(-self.hot.warming, leaving - entering)
        for conductance in (self.ua, self.actual_ua):
            self.scope.system[conductance].bounds = POSITIVE
        self.require(
            ca.fmin(reduce(ca.fmin, (at.hot - at.cold for at in self.profile())), self.duty) + 1e-5,
            "its temperatures cross, or heat flows backwards: the hot side goes from {} to {}, "
            "and the cold side from {} to {}. Check these temperatures and both flows.",
            *((T, TEMPERATURE) for T in (before.T, after.T, entering, leaving)),
            code=Code.CROSSED,
        )
        self.scope.system.checks[-1].about = self.actual_ua  # Bypassed, either side may be hotter.
        yield "hot energy balance", self.duty, -self.heating_flow * self.hot.gain
        yield "heat loss", self.heat_loss, -self.casing_loss * self.hot.flow * self.hot.gain
        yield "hot end", self.hot_end, before.T - leaving
        yield "cold end", self.cold_end, after.T - entering
        yield "effectiveness", self.effectiveness * (before.T - entering), greater

    @property
    def heating_flow(self) -> Expr:
        """The part of the hot flow whose heat reaches the cold side."""
        return self.hot.flow * (1 - self.casing_loss)

    def transfer_equations(self, cold: Passage, cold_share: Expr) -> Equations:
        """The whole exchange between two passages."""
        hot, (entering, leaving) = self.hot, cold.ends
        resistance = (1 - cold_share) * hot.film_resistance + cold_share * cold.film_resistance
        yield from self.hot_equations(entering.T, leaving.T)
        yield "cold energy balance", self.duty, cold.flow * cold.gain
        yield "UA", self.actual_ua, self.ua / resistance
        yield "heat transfer", self.shortfall(cold), 0.0

    @property
    def bend(self) -> Expr:
        """The true mean temperature difference over the log mean."""
        return 1.0

    def shortfall(self, cold: Passage) -> Expr:
        """Zero when the duty is UA × LMTD."""
        hot = self.hot
        slopes = hot.slope / (1 - self.casing_loss), cold.slope
        passed = counterflow_duty(
            self.actual_ua * self.bend, hot.ends[0].T - cold.ends[0].T, *slopes
        )
        # Stated per unit of each flow, so that a side without flow still has an outlet state.
        per_mass = sum(passed / ca.fmax(m, TRICKLE / 2) for m in (self.heating_flow, cold.flow))
        return cold.gain - hot.gain - per_mass

    def ratings(self) -> list[Expr]:
        """Its own variables that may stand for its size."""
        return [self.effectiveness, self.hot_end, self.cold_end, self.actual_ua]

    def kept(self, parent: Parent) -> Roles:
        # A temperature or duty given off design asks for a flow, and must not resize the surface.
        yield hardware(self.ua, *self.ratings())
        yield hardware(self.casing_loss, self.heat_loss)


class HeatExchanger(Exchanger):
    """Any two fluids in counterflow: a recuperator, an intercooler, a fuel heater.

    Give one of `effectiveness`, `pinch`, `hot_end`, `cold_end`, `ua`, `duty` and an outlet state.
    Its pinch and UA are found zone by zone, with a border wherever water boils or condenses. Off
    design it keeps its surface, and its UA follows both flows. Out of service it is bypassed.
    """

    symbol = "heat exchanger"
    pieces: ClassVar[Mapping[str, type[Part]]] = {"hot, cold": Side}
    hot_inlet = Inlet()
    cold_inlet = Inlet()
    hot_outlet = Outlet(of="hot_inlet")
    cold_outlet = Outlet(of="cold_inlet")
    zones = Option(
        0,
        "number of zones of equal duty; by default 20 if a side is water or real gas, otherwise 1",
        whole_number(1, _MOST_ZONES),
    )
    pinch = Variable(
        TEMPERATURE_DIFFERENCE,
        "the smallest temperature difference between the two sides",
        nominal=20,
    )
    cold_share = cold_resistance(0.5)

    def equations(self) -> Equations:
        self.hot = self.include("hot", Side(self.hot_inlet, self.hot_outlet))
        self.cold = self.include("cold", Side(self.cold_inlet, self.cold_outlet))
        self.scope.resemble(self.cold_inlet.m, self.hot_inlet.m)
        self._divide()
        yield from self.transfer_equations(self.cold, self.cold_share)
        yield "pinch", least_margin([at.hot - at.cold - self.pinch for at in self._points]), 0.0

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        asked = [self.duty, *self.hot_outlet.thermal, *self.cold_outlet.thermal]
        flows = [self.hot_inlet, self.cold_inlet]
        for flow in [flow for flow in flows if flow.fluid.family == WATER] or flows:
            yield alias(flow.m, *asked)

    def shortfall(self, cold: Passage) -> Expr:
        if not self._is_zoned:
            return super().shortfall(cold)
        way = ca.if_else(self.hot_inlet.T >= self.cold_inlet.T, 1, -1)
        differences = [way * (at.hot - at.cold) for at in self._points]
        return zoned_excess(self._shares, differences, way * self.duty / self.actual_ua)

    def _divide(self) -> None:
        """Finds where the zones meet, as shares of the duty from the cold end."""
        sides = (self.hot_outlet, self.hot_inlet), (self.cold_inlet, self.cold_outlet)
        bends = any(isinstance(cool.fluid, Steam | RealGas) for cool, _ in sides)
        zones = self.zones or (_MOST_ZONES if bends else 1)
        places = [number / zones for number in range(1, zones)]
        for cool, warm in sides:
            places += self._phase_changes(cool, warm) if cool.fluid.family == WATER else []
        places = ascending(places)
        inner = [
            self.scope.define(f"_zone{number}", NUMBER, share, guess=0.5)
            for number, share in enumerate(places, start=1)
        ]
        temperatures = [
            [cool.T, *(_temperature_between(cool, warm, share) for share in inner), warm.T]
            for cool, warm in sides
        ]
        self._shares, self._is_zoned = [0.0, *places, 1.0], len(places) > 0
        duties = (share * self.duty for share in self._shares)
        self._points = list(map(ProfilePoint, duties, *temperatures))

    def _phase_changes(self, cool: Flow, warm: Flow) -> list[Expr]:
        bubble = self.steam_tables.saturated_liquid(self.scope, cool.p)
        dew = self.steam_tables.saturated_vapour(self.scope, warm.p)
        span = ca.fmax(warm.h - cool.h, _NO_CHANGE)
        return [clamp((edge.h - cool.h) / span, 0, 1) for edge in (bubble, dew)]

    def profile(self) -> list[ProfilePoint]:
        return self._points

    def ratings(self) -> list[Expr]:
        return [*super().ratings(), self.pinch]

    def out_of_service(self) -> Holds:
        results = [*self.hot_outlet.thermal, *self.cold_outlet.thermal]
        yield Hold(self.duty, value=0.0, frees=[self.ua, *self.ratings(), *results])


def _temperature_between(cool: Flow, warm: Flow, share: Expr) -> Expr:
    return cool.at(cool.p + share * (warm.p - cool.p), h=cool.h + share * (warm.h - cool.h)).T
