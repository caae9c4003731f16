"""Pipework and the plant's boundaries. All but `Source` take any fluid."""

import math
from dataclasses import replace
from typing import Any

import casadi as ca

from heatbalance.components.base import Equations, Part
from heatbalance.components.common.supply import Supply
from heatbalance.components.common.trim import Trimmed
from heatbalance.components.declarations import (
    PRESSURES,
    STATES,
    Inlet,
    Option,
    Outlet,
    Variable,
    VesselInlet,
)
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Kept, Parent, Roles, Say, alias, found, hardware, setting
from heatbalance.components.traits import Boundary, HeatTransfer, InLine, SteamExpander, SteamSupply
from heatbalance.errors import InputError
from heatbalance.properties.fluid import WATER
from heatbalance.properties.water.if97 import CRITICAL_PRESSURE
from heatbalance.schema.fields import flag
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr
from heatbalance.units import kinds
from heatbalance.units.kinds import ENTHALPY, FRACTION, HEAT_FLOW, PRESSURE_DIFFERENCE, Kind

RESISTANCE = Kind("flow resistance", "1/m^4", "1/m^4", "1/ft^4", 1e-3)
_NEGLIGIBLE = 1e-9
REDUCING = 0.1
"""A valve that takes more than this share off the pressure is there to control it."""
_CONSUMING = 50e3
"""J/kg. No lagged pipe loses more, so one that does stands for a consumer of heat."""


def loss_fraction(doc: str, *unless: str, usual: float = 0.3) -> Variable:
    """A pressure loss that is zero by default, and gives way to pressures but never to a TTD."""
    details: dict[str, Any] = {"yields_to": PRESSURES, "usual": usual, "limits": (0, 0.9999)}
    return Variable(FRACTION, doc, default=0, unless=unless, any_result=True, **details)


def kept_state(parent: Parent, flow: Flow, *stands_for: Expr, wetness: Expr = None) -> Kept:
    """The temperature that a supply is set to, or else the quality of its wet steam."""
    quality = flow.variables.get("x")
    is_wet = quality is not None and -1e-9 < parent[quality] < 1 + 1e-9
    held = flow.T
    if is_wet and parent[flow.p] < CRITICAL_PRESSURE:
        held = quality if wetness is None else wetness
    return setting(held, *flow.thermal, *stands_for)


VALVE_LOSS = loss_fraction("pressure lost, as a share of inlet pressure", "pressure_drop", usual=1)


def kept_resistance(
    parent: Parent, resistance: Expr, share: Expr, drop: Expr, ends: tuple[Expr, Expr], flow: Flow
) -> Kept:
    """A passage's resistance. One that loses nothing, or has no flow, keeps its loss."""
    lossless = abs(parent[share]) < _NEGLIGIBLE and math.isfinite(parent[drop])
    if lossless or abs(parent[flow.m]) < _NEGLIGIBLE:
        return hardware(share, drop, resistance, across=ends)
    return hardware(resistance, share, drop, across=ends, flow=flow.m)


class LosesPressure(Part):
    """Anything with a pressure loss along its main path."""

    loss_follows_flow: Option[bool] = Option(
        False, "off design, the pressure drop varies with the square of the flow (m² v)", flag
    )
    pressure_loss = loss_fraction("pressure lost, as a share of inlet pressure", "pressure_drop")
    pressure_drop = Variable(
        PRESSURE_DIFFERENCE,
        "inlet pressure minus outlet pressure",
        limits=(0, 1e9),
        any_result=True,
    )
    resistance = Variable(
        RESISTANCE, "flow resistance: the pressure drop divided by m² v", when="resists", wears=0.5
    )

    inlet: Flow

    @property
    def resists(self) -> bool:
        # Only a whole component reads its options. A piece has the bare declaration.
        return self.loss_follows_flow is True

    def specific_volume(self) -> Expr:
        """The one that its drop goes with."""
        return self.inlet.v

    def flow_term(self) -> Expr:
        """m² v, with the sign of the flow."""
        return self.inlet.m * ca.fabs(self.inlet.m) * self.specific_volume()

    def pressure_equations(self, before: Expr, after: Expr, flow: Expr = None) -> Equations:
        """With a `flow`, it may be shut, and then stands against any pressure."""
        self.pressures = before, after
        self.scope.resemble(after, before)
        margin = self.pressure_loss if flow is None else ca.fmax(self.pressure_loss, -flow)
        self.require(
            margin + 1e-9,
            "pressure rises through it, from {} to {}. Check the pressures on both sides.",
            (before, kinds.PRESSURE),
            (after, kinds.PRESSURE),
            code=Code.PASSIVE_GAIN,
        )
        yield "pressure loss", after, before * (1 - self.pressure_loss)
        yield "pressure drop", self.pressure_drop, before - after
        if self.resists:
            self.scope.system[self.pressure_loss].unless.append(self.resistance)
            yield "resistance", self.pressure_drop, self.resistance * self.flow_term()

    def kept_loss(self, parent: Parent, control: bool = False) -> Kept:
        """Its resistance, if it has one. Else the loss as a share, unless given as a difference."""
        share, drop = self.pressure_loss, self.pressure_drop
        if self.resists:
            return kept_resistance(parent, self.resistance, share, drop, self.pressures, self.inlet)
        if parent.fixes(drop):
            return hardware(drop, share, across=self.pressures, control=control, as_given=True)
        return hardware(share, drop, across=self.pressures, control=control)

    def loss_taken_up(self, pressure: Expr) -> Roles:
        """The loss is whatever lies between two pressures. Giving it moves that one of them."""
        yield found(self.pressure_loss)
        yield alias(pressure, self.pressure_loss, self.pressure_drop)


def keep_phase(before: Flow, after: Flow) -> None:
    """Start the solver with the two flows in the same phase."""
    after.scope.resemble(after.state.coordinate, before.state.coordinate)


class Valve(Trimmed, LosesPressure, InLine):
    """Throttles a flow at constant enthalpy.

    Off design it keeps its loss. But if that was found from the pressures on both sides, and is
    over 10 %, it is a reducing valve, and keeps the pressure behind it. With a `trim` it keeps
    its opening, and its flow follows from its Kv; if it is `modulating`, its opening follows.
    """

    symbol = "valve"
    inlet = Inlet()
    outlet = Outlet()
    pressure_loss = VALVE_LOSS

    def equations(self) -> Equations:
        keep_phase(self.inlet, self.outlet)
        yield "mass balance", self.outlet.m, self.inlet.m
        yield "energy balance", self.outlet.h, self.inlet.h
        yield from self.pressure_equations(self.inlet.p, self.outlet.p, self.inlet.m)
        if self.trim:
            self.scope.system[self.pressure_loss].default = None
            self.scope.typical(self.pressure_loss, 0.1)
            yield from self.trim_equations(self.inlet, self.outlet.p)
        elif self.modulating:
            raise InputError('a modulating valve needs a trim, such as trim = "linear".')

    def kept(self, parent: Parent) -> Roles:
        loss, before, after = self.pressure_loss, self.inlet.p, self.outlet.p
        if self.trim:
            yield from self.kept_trim(self.inlet.m, after, loss, self.pressure_drop)
            yield setting(before, say=Say.ANY)
            return
        is_stated = self.resists or parent.fixes(loss, self.pressure_drop)
        if is_stated or not parent[loss] > REDUCING:
            # One that has never run is wide open, unless the pressure behind it is set.
            yield self.kept_loss(parent, control=not is_stated and math.isnan(parent[loss]))
            return
        yield from self.loss_taken_up(after)
        yield setting(after, say=Say.REDUCING_VALVE, as_given=True)
        yield setting(before, say=Say.ANY)


class Pipe(LosesPressure, InLine):
    """Carries a flow, losing pressure and heat.

    Off design it keeps both losses. But if its heat loss was found from the states at its ends, and
    is over 50 kJ/kg, it stands for a consumer of heat, and keeps the state behind it. If it
    condenses steam, a given `heat_loss` sets the steam flow.
    """

    inlet = Inlet()
    outlet = Outlet()
    heat_loss = Variable(HEAT_FLOW, "heat lost to the surroundings", energy=-1)
    enthalpy_loss = Variable(
        ENTHALPY,
        "heat lost per unit of mass",
        default=0,
        unless=["heat_loss"],
        yields_to=STATES,
        usual=_CONSUMING,
    )

    def equations(self) -> Equations:
        keep_phase(self.inlet, self.outlet)
        yield "mass balance", self.outlet.m, self.inlet.m
        yield "energy balance", self.outlet.h, self.inlet.h - self.enthalpy_loss
        yield "heat loss", self.heat_loss, self.inlet.m * self.enthalpy_loss
        yield from self.pressure_equations(self.inlet.p, self.outlet.p, self.inlet.m)

    def specific_volume(self) -> Expr:
        # At the mean density, which is exact for an ideal gas at one temperature.
        return 2 / (1 / self.inlet.v + 1 / self.outlet.v)

    def kept(self, parent: Parent) -> Roles:
        yield self.kept_loss(parent)
        loss, measures = self.enthalpy_loss, [self.heat_loss]
        if _is_steam(parent, self.inlet) and not _is_steam(parent, self.outlet):
            yield alias(self.inlet.m, measures.pop())
        if parent.fixes(loss, self.heat_loss) or not parent[loss] > _CONSUMING:
            behind = self.outlet.thermal if parent[loss] > _CONSUMING else []
            yield hardware(loss, *measures, *behind)
        else:
            yield replace(kept_state(parent, self.outlet, loss, *measures), as_given=True)


class _Junction(InLine):
    needs_real_fuel = False
    inlet = Inlet()
    outlet = Outlet()

    def equations(self) -> Equations:
        keep_phase(self.inlet, self.outlet)
        yield "mass balance", self.outlet.m, self.inlet.m
        yield "energy balance", self.outlet.h, self.inlet.h
        yield "pressure", self.outlet.p, self.inlet.p

    def kept(self, parent: Parent) -> Roles:
        return ()


class Splitter(_Junction):
    """Divides a flow among the streams that leave it."""

    symbol = "junction"


class Mixer(_Junction):
    """Mixes the streams that enter it, at one pressure."""

    symbol = "junction"


def _is_steam(parent: Parent, flow: Flow) -> bool:
    return "x" in flow.variables and parent[flow.variables["x"]] > 0.5


class Source(Supply, SteamSupply):
    """Supplies water or steam from outside the model."""

    outlet = Outlet(WATER, of=None)

    def brings_unknown_heat(self) -> bool:
        """Its steam does if it reaches a turbine without having been raised in the model."""
        for turbine in self.site.components.values():
            if isinstance(turbine, SteamExpander):
                ahead = (component for _, component in self.site.upstream(turbine))
                raisers = (c for c in ahead if isinstance(c, SteamSupply | HeatTransfer))
                if next(raisers, None) is self:
                    return True
        return False

    def kept(self, parent: Parent) -> Roles:
        supplied = self.outlet
        is_mixture = 1e-9 < parent[supplied.variables["x"]] < 0.95  # as a turbine's exhaust is
        yield kept_state(parent, supplied, wetness=supplied.h if is_mixture else None)
        yield setting(supplied.p, say=Say.SUPPLY if _is_steam(parent, supplied) else Say.PUMP)


class Sink(Boundary):
    """Takes any number of streams out of the model, each at its own pressure."""

    symbol = "sink"
    needs_real_fuel = False
    inlet = VesselInlet(optional=False)

    def mass_added(self) -> Expr:
        return -self.inlet.m

    def energy_added(self) -> Expr:
        return -self.inlet.energy

    def kept(self, parent: Parent) -> Roles:
        for flow in self.inlet.streams:
            to_process = _is_steam(parent, flow)
            yield setting(flow.p, say=Say.PROCESS if to_process else Say.OUTFALL)
            if to_process and parent.fixes(flow.m):
                yield setting(flow.m, as_given=True)


class Resists(LosesPressure):
    """A gas passage, whose pressure drop always goes with the square of the flow off design."""

    loss_follows_flow: Any = True

    def resistance_equations(self, inlet: Flow, after: Expr) -> Equations:
        self.inlet = inlet
        yield from self.pressure_equations(inlet.p, after)
