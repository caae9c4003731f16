"""A steam turbine's stages: the groups of blade rows between one extraction and the next."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import casadi as ca

from heatbalance.components.base import Equations, Part
from heatbalance.components.common.piping import keep_phase
from heatbalance.components.declarations import NOTHING, Variable, none_unless
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.properties.algebra import clamp, signed_root
from heatbalance.properties.fluid import TRICKLE, State
from heatbalance.properties.water.steam import moisture
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units import kinds
from heatbalance.units.kinds import ENTHALPY, FRACTION, NUMBER, POWER, PRESSURE, Kind


def _ellipse(steam: Flow, p_out: Expr) -> Expr:
    return ca.sqrt(steam.p / steam.v) * signed_root(1 - (p_out / steam.p) ** 2)


FLOW_LAWS: dict[str, tuple[Kind, Callable[[Flow, Expr], Expr]]] = {
    "ellipse": (kinds.AREA, _ellipse),
    "w/p": (kinds.FLOW_PER_PRESSURE, lambda steam, _: steam.p),
    "w/sqrt(p/v)": (kinds.AREA, lambda steam, _: ca.sqrt(steam.p / steam.v)),
    "wet": (kinds.AREA, lambda steam, _: ca.sqrt(steam.p / steam.v * (1 - moisture(steam.state)))),
}
"""For each law: the kind of its coefficient, and the flow that passes per unit of it."""


_LATENT_HEAT = 2.41e6
"""J/kg, at a condenser's pressure. It is within 2 % from 25 to 150 mbar."""


class Stage(Part):
    """The blade rows between one extraction and the next."""

    efficiency = Variable(
        FRACTION, "isentropic efficiency", nominal=0.85, limits=(0, 1.2), headline=True, wears=0.05
    )
    pressure_ratio = Variable(NUMBER, "inlet pressure divided by outlet pressure", limits=(1, 1e6))
    power = Variable(POWER, "power of the steam that passes all its rows", headline=True)
    flow_coefficient = Variable(
        kinds.AREA, "the constant of its flow law (w/p: flow per pressure)", wears=0.1
    )

    def __init__(
        self, start: Flow, end: Flow, metered: Flow, flow_law: str, loss: Expr = None
    ) -> None:
        """An exhaust `loss` lies between the end of its line and the state at its `end`."""
        self.start, self.end, self.metered, self.flow_law = start, end, metered, flow_law
        self.loss = loss
        self.opening: Expr = 1.0
        """That of any valves in sequence that it stands for. They lower the pressure inside it."""

    @cached_property
    def ideal(self) -> State:
        """Where an isentropic expansion would end."""
        return self.start.isentropic(self.end.p)

    @cached_property
    def line_end(self) -> State:
        """Where its expansion line ends. An exhaust loss is small, and the steam mostly wet."""
        end, loss = self.end.state, self.loss
        if loss is None:
            return end
        dryness = end.dryness - loss / _LATENT_HEAT
        return replace(end, h=end.h - loss, s=end.s - loss / end.T, dryness=dryness)

    @property
    def results(self) -> list[Expr]:
        """What a case may give in place of its efficiency."""
        return [self.efficiency, self.power, *self.end.thermal]

    def end_of(self, h: Expr) -> Expr:
        """The enthalpy at its end, if its line ends at `h`."""
        return h if self.loss is None else h + self.loss

    def equations(self) -> Equations:
        start, end, ideal = self.start, self.end, self.ideal
        kind, law = FLOW_LAWS[self.flow_law]
        coefficient = self.scope.system[self.flow_coefficient]
        coefficient.kind, coefficient.limits = kind, POSITIVE
        yield "efficiency", end.h, self.end_of(start.h - self.efficiency * (start.h - ideal.h))
        passed = self.opening * law(self.metered, end.p / self.opening)
        yield "flow law", self.flow_coefficient * passed, self.metered.m
        yield "pressure ratio", self.pressure_ratio, start.p / end.p
        yield "power", self.power, start.m * (start.h - end.h)
        self.require(
            start.p - end.p,
            "the steam cannot expand from {} to {}. Check the order of the pressures.",
            (start.p, PRESSURE),
            (end.p, PRESSURE),
            fatal=True,
        )
        self.require(
            ca.fmin(start.h - self.line_end.h, self.line_end.h - ideal.h) + 1e-3,
            "its efficiency is {}, which no expansion can have. Check the pressures and "
            "temperatures at both ends.",
            (self.efficiency, FRACTION),
            code=Code.SECOND_LAW,
        )


class ParallelEnd(Stage):
    """A further last stage, which takes its share of the steam to an exhaust of its own."""

    share = Variable(
        FRACTION,
        "its share of the steam that reaches the last stages; by default all shares are equal",
        default=0.5,
        unless=("flow_coefficient", "start.m"),
        yields_to=NOTHING,
        limits=(0, 1),
    )
    efficiency_offset = none_unless(
        FRACTION, "its efficiency minus the one that the turbine's law gives", "results", when="dry"
    )

    def __init__(self, start: Flow, end: Flow, main: Stage, arriving: Expr, dry: bool) -> None:
        super().__init__(start, end, start, main.flow_law, main.loss)
        self.arriving, self.dry = arriving, dry

    def equations(self) -> Equations:
        self.scope.resemble(self.start.m, self.arriving, 0.4)
        self.scope.resemble(self.end.p, self.start.p, 0.2)
        yield "share", self.start.m, self.share * self.arriving
        yield from super().equations()

    def follow(self, efficiency: Expr, usual: Expr) -> None:
        """Tie its efficiency to that which the turbine's law gives it."""
        self.scope.equation("efficiency offset", efficiency, usual + self.efficiency_offset)

    def kept(self, parent: Parent) -> Roles:
        yield from self.kept_in_group1(parent)
        yield hardware(self.efficiency_offset, *self.results)

    def kept_in_group1(self, parent: Parent) -> Roles:
        yield hardware(self.flow_coefficient, self.share, self.start.m, flow=self.start.m)


def _wet_drop(start: State, ideal: State, end: State, dry_efficiency: Expr) -> Expr:
    """Baumann's rule: each per cent of average moisture costs one per cent of efficiency."""
    return dry_efficiency * (1 - (moisture(start) + moisture(end)) / 2) * (start.h - ideal.h)


class WetExpansion(Part):
    """A stage's expansion in two parts, which meet where it crosses the saturation line."""

    p = Variable(
        PRESSURE,
        "pressure at which it crosses saturation, or that of the nearer end if it does not",
    )

    def __init__(self, stage: Stage, dry_efficiency: Expr) -> None:
        self.stage, self.dry_efficiency = stage, dry_efficiency

    def equations(self) -> Equations:
        start, end, efficiency = self.stage.start, self.stage.end, self.dry_efficiency
        share = self.scope.variable("_share", NUMBER, guess=0.5, bounds=(-0.5, 1.5), max_step=0.6)
        self.scope.resemble(self.p, start.p, 0.7)
        yield "pressure", self.p, start.p * (end.p / start.p) ** share
        drop = _wet_drop(start.state, start.isentropic(self.p), start.state, efficiency)
        self.state = middle = start.at(self.p, h=start.h - drop)
        # Still dry here: the share grows, at most to 1. Already wet: it shrinks, at least to 0.
        yield "crossing", share, clamp(share + 10 * (middle.dryness - 1), 0, 1)
        ideal = start.at(end.p, s=middle.s, near=end.state)
        drop = _wet_drop(middle, ideal, self.stage.line_end, efficiency)
        yield "wet expansion", end.h, self.stage.end_of(middle.h - drop)


_MIXED = 40e3
"""J/kg. Superheated steam has no moisture to separate, yet PTC 6A's nuclear test shows 23 kJ/kg."""


class WetExtraction(Part):
    """An extraction that is wetter or drier than the blade path, which makes up the difference."""

    enthalpy_offset = none_unless(
        ENTHALPY,
        "its enthalpy minus that of the arriving steam",
        "flow.thermal",
        "moisture_removal",
    )
    moisture_removal = Variable(
        FRACTION,
        "the share of the moisture fraction that it takes out of the blade path",
        nominal=0.05,
        limits=(0, 1),
        when="separates",
    )

    def __init__(self, arriving: Flow, flow: Flow, onward: Flow, separates: bool) -> None:
        self.arriving, self.flow, self.onward, self.separates = arriving, flow, onward, separates

    def equations(self) -> Equations:
        arriving, flow, onward = self.arriving, self.flow, self.onward
        keep_phase(arriving, flow)
        keep_phase(arriving, onward)
        yield "pressure", flow.p, arriving.p
        yield "onward pressure", onward.p, arriving.p
        yield "enthalpy", flow.h, arriving.h + self.enthalpy_offset
        yield "energy balance", onward.h, arriving.h - self.enthalpy_offset * flow.m / onward.m
        self.require(
            ca.fmax(_MIXED - ca.fabs(self.enthalpy_offset), 1 - arriving.state.dryness),
            "its superheated steam differs from the blade path's by {}. Check its temperature, "
            "or leave that out.",
            (self.enthalpy_offset, ENTHALPY),
            code=Code.IMPLAUSIBLE,
        )
        if self.separates:
            water = self.steam_tables.saturated_liquid(self.scope, arriving.p)
            steam = self.steam_tables.saturated_vapour(self.scope, arriving.p)
            wanted = self.moisture_removal * ca.fmax(steam.h - arriving.h, 0) * onward.m
            # However small the extraction, it can be no wetter than pure water.
            possible = (arriving.h - water.h) * (flow.m + TRICKLE)
            removed = -self.enthalpy_offset * (flow.m + TRICKLE)
            yield "moisture removal", removed, ca.fmin(wanted, possible)
            self.scope.system[self.enthalpy_offset].default = None
            self.scope.system[self.enthalpy_offset].guess = -5e4

    def kept(self, parent: Parent) -> Roles:
        ways = [self.enthalpy_offset, *self.flow.thermal]
        yield hardware(self.moisture_removal if self.separates else self.enthalpy_offset, *ways)
