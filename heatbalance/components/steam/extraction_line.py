"""The pipe from a turbine to a heater."""

import math
from abc import ABC
from dataclasses import replace

import casadi as ca

from heatbalance.components.base import Equations
from heatbalance.components.common.piping import (
    RESISTANCE,
    keep_phase,
    kept_resistance,
    loss_fraction,
)
from heatbalance.components.declarations import Inlet, Option, Variable, none_unless
from heatbalance.components.flow import Flow, new_flow
from heatbalance.components.roles import Parent, Roles, Say, alias, found, hardware, setting
from heatbalance.components.traits import FeedHeater
from heatbalance.properties.fluid import WATER
from heatbalance.properties.water.steam import PRESSURE_RANGE, VAPOUR
from heatbalance.schema.fields import flag
from heatbalance.solver.findings import Code
from heatbalance.units import kinds
from heatbalance.units.kinds import ENTHALPY, HEAT_FLOW, PRESSURE, TEMPERATURE

_THROTTLED = 0.3
"""No pipe loses this share of its pressure, so a line that does has a reducing valve in it."""


class SteamHeated(FeedHeater, ABC):
    """A vessel at the pressure of its `steam`, less the loss in the line.

    The state at the vessel's end of the line is `entry`.
    """

    steam = Inlet(WATER, "heating steam, which sets the pressure", usually=VAPOUR, any_phase=True)
    line_loss_follows_flow = Option(
        False,
        "off design, the steam line's pressure drop varies with the square of the flow (m² v)",
        flag,
    )
    p = Variable(PRESSURE, "shell pressure", limits=PRESSURE_RANGE)
    saturation_temperature = Variable(TEMPERATURE, "saturation temperature at shell pressure")
    line_loss = loss_fraction(
        "pressure lost in the steam line, as a share of extraction pressure",
        "line_drop",
        "line_resistance",
    )
    line_drop = Variable(
        kinds.PRESSURE_DIFFERENCE, "pressure drop in the steam line", limits=(0, 1e9)
    )
    line_resistance = Variable(
        RESISTANCE, "the steam line's pressure drop divided by m² v", when="line_loss_follows_flow"
    )
    line_heat_loss = Variable(HEAT_FLOW, "heat lost from the steam line", energy=-1)
    line_enthalpy_loss = none_unless(
        ENTHALPY,
        "heat lost from the steam line per unit of mass",
        "line_heat_loss",
        "_entry_thermal",
    )

    entry: Flow

    def line_equations(self) -> Equations:
        steam, scope = self.steam, self.scope
        self.entry = entry = new_flow(scope.part("entry"), steam.fluid, m=steam.m, p=self.p)
        self._entry_thermal = [entry.T, entry.h]
        water = steam.m * (1 - entry.state.dryness)
        self.entrained_water = scope.clipped(
            "entrained_water",
            kinds.MASS_FLOW,
            water,
            (0, math.inf),
            "water in the heating steam, as a tracer measures it",
        )
        keep_phase(steam, entry)
        scope.resemble(self.p, steam.p)
        self.steam_tables.require_subcritical(scope, self.p)
        self.require(
            self.line_loss + 1e-9,
            "its shell, at {}, is above the pressure of its steam, {}. Check both pressures.",
            (self.p, PRESSURE),
            (steam.p, PRESSURE),
            code=Code.PASSIVE_GAIN,
        )
        boiling = self.steam_tables.saturation_temperature(self.p)
        yield "line loss", self.p, steam.p * (1 - self.line_loss)
        yield "line drop", self.line_drop, steam.p - self.p
        yield "line enthalpy loss", entry.h, steam.h - self.line_enthalpy_loss
        yield "line heat loss", self.line_heat_loss, steam.m * self.line_enthalpy_loss
        yield "saturation", self.saturation_temperature, boiling
        if self.line_loss_follows_flow:
            squared = steam.m * ca.fabs(steam.m) * steam.v
            yield "line resistance", self.line_drop, self.line_resistance * squared

    def kept_line(self, parent: Parent, is_fed: bool = False) -> Roles:
        """The line's losses. Unless it `is_fed`, it draws what it can condense, or backs it up."""
        share, drop, ends = self.line_loss, self.line_drop, (self.steam.p, self.p)
        if self.line_loss_follows_flow:
            kept = kept_resistance(parent, self.line_resistance, share, drop, ends, self.steam)
            yield replace(kept, stands_for=[*kept.stands_for, self.p])
        elif parent[share] > _THROTTLED and not parent.fixes(share, drop):
            yield found(share)
            yield alias(self.p, share, drop)
            yield setting(self.p, say=Say.REDUCING_VALVE, as_given=True)
        elif parent.fixes(drop):
            yield hardware(drop, share, self.p, across=ends, as_given=True)
        else:
            yield hardware(share, drop, self.p, across=ends)
        entry = [*self.entry.thermal, self.entrained_water]
        yield hardware(self.line_enthalpy_loss, self.line_heat_loss, *entry)
        yield alias(self.p, self.saturation_temperature)
        if is_fed:
            yield setting(self.p, say=Say.CONDENSING)
        else:
            yield found(flow=self.steam.m, pressure=self.p, say=Say.CONDENSING)
