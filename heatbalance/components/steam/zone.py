"""How one zone of a closed heater scales from its design point, after ASME PTC 12.1.

As in that code, each zone keeps the specific heats that it has at design.
"""

from typing import NamedTuple

import casadi as ca

from heatbalance.components.base import Equations, Part, UnlessFixed
from heatbalance.components.declarations import Variable, none_unless, usual_share
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.components.steam.tubes import HeaterTubes
from heatbalance.properties.fluid import State
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import (
    AREA,
    CONDUCTANCE,
    FRACTION,
    HEAT_TRANSFER,
    MASS_FLOW,
    NUMBER,
    PRESSURE_DIFFERENCE,
    SPECIFIC_HEAT,
)

_TUBE_EXPONENT, _SHELL_EXPONENT, _LOSS_EXPONENT = 0.8, 0.6, 1.8
_DITTUS_BOELTER = (0.023, 0.8, 0.4)
# m² K/W: the allowances of 0.0002 and 0.0003 h ft² °F/Btu.
_TUBE_FOULING, _SHELL_FOULING = 0.0002 * 0.17611, 0.0003 * 0.17611
_TRICKLE = 1e-6  # kg/s


class Connections(NamedTuple):
    """The flows round a heater. `entry` is the steam where it enters the shell."""

    inlet: Flow
    outlet: Flow
    entry: Flow
    drain: Flow
    tube_drop: Expr
    tube_loss: Expr
    """The same as a share."""


class TubeSide(Part):
    """The feedwater's side of a heater with `zones`."""

    plugged = none_unless(FRACTION, "the share of the tubes that are plugged", limits=(0, 0.9))
    design_flow = Variable(MASS_FLOW, "feedwater flow in the design case, with no tube plugged")
    design_drop = Variable(PRESSURE_DIFFERENCE, "pressure drop at design_flow", limits=POSITIVE)

    def __init__(self, ends: Connections, tubes: HeaterTubes | None) -> None:
        self.ends, self.tubes = ends, tubes

    @property
    def flow(self) -> Expr:
        """The flow that would give the same velocity if no tube were plugged."""
        return ca.fmax(self.ends.inlet.m, _TRICKLE) / (1 - self.plugged)

    def equations(self) -> Equations:
        drop = self.design_drop * (self.flow / self.design_flow) ** _LOSS_EXPONENT
        yield UnlessFixed("design flow", self.design_flow, self.flow)
        yield "pressure drop", self.ends.tube_drop, drop

    def kept(self, parent: Parent) -> Roles:
        ends = self.ends
        yield hardware(self.design_flow)
        yield hardware(
            self.design_drop,
            ends.tube_drop,
            ends.tube_loss,
            across=(ends.inlet.p, ends.outlet.p),
            flow=ends.inlet.m if parent[self.design_drop] > 1e-3 else None,
        )


def mean_cp(heat: Expr, change: Expr, usual: float) -> Expr:
    """A mean specific heat: `heat` over a `change` of temperature, or `usual` if both vanish."""
    return (ca.fmax(heat, 0) + 1e-4 * usual) / (ca.fmax(change, 0) + 1e-4)


def tube_film(default: float) -> Variable:
    return usual_share(
        "the water film's share of 1/U at design; calculated if `tubes` is given", default
    )


def shell_film(default: float) -> Variable:
    return usual_share(
        "the shell film's share of 1/U at design; calculated if `tubes` is given", default
    )


class Zone(Part):
    """One part of a heater's surface."""

    # Out of service these are whatever the idle equations leave, so their results are not judged.
    ua = Variable(
        CONDUCTANCE, "UA at the present flows", limits=POSITIVE, label="UA", any_result=True
    )
    design_ua = Variable(
        CONDUCTANCE,
        "UA of all tubes, at the design flows",
        limits=POSITIVE,
        label="Design UA",
        any_result=True,
        wears=0.5,
    )
    area = Variable(
        AREA,
        "heat transfer surface; give it or `u` if the heater has `tubes`",
        limits=POSITIVE,
        when="tubes",
    )
    u = Variable(
        HEAT_TRANSFER,
        "overall heat transfer coefficient",
        limits=POSITIVE,
        label="U",
        any_result=True,
        when="tubes",
    )
    water_cp = Variable(
        SPECIFIC_HEAT, "specific heat of the feedwater in the design case", nominal=4300
    )
    tube_share: Expr

    def __init__(self, side: TubeSide) -> None:
        self.side, self.ends, self.tubes = side, side.ends, side.tubes

    @property
    def sizes(self) -> list[Expr]:
        """The ways to state how well it transfers heat; first the one that a case keeps."""
        return [self.design_ua, self.ua, *([self.u] if self.tubes else [])]

    @property
    def water_capacity(self) -> Expr:
        return ca.fmax(self.ends.inlet.m, _TRICKLE) * self.water_cp

    def surface_equations(self, cold: State, warm: State, shell_change: Expr = 0.0) -> Equations:
        """`cold` and `warm` are the feedwater at its ends; only the design point uses them."""
        side, in_use = self.side, 1 - self.side.plugged
        tube_change = self.tube_share * ((side.design_flow / side.flow) ** _TUBE_EXPONENT - 1)
        cp = mean_cp(warm.h - cold.h, warm.T - cold.T, 4300)
        yield "UA", self.ua, self.design_ua * in_use / (1 + tube_change + shell_change)
        yield UnlessFixed("specific heat of the water", self.water_cp, cp)
        if self.tubes:
            T, density = (cold.T + warm.T) / 2, 2 / (cold.v + warm.v)
            film = self.tubes.film_resistance(side.flow, T, density, cp, _DITTUS_BOELTER)
            self.scope.system[self.tube_share].default = None
            self.require(
                1 - self.tube_share,
                "its U is more than the water's film allows. Check the area and the tubes.",
                fatal=True,
            )
            yield "U", self.ua, self.u * self.area * in_use
            yield UnlessFixed("tube film", self.tube_share, film * self.u)

    def kept(self, parent: Parent) -> Roles:
        """All but `design_ua`, in whose place Group 1 keeps a TTD or a DCA."""
        yield from map(hardware, (self.area, self.water_cp, self.tube_share))


class CounterflowZone(Zone):
    """A zone whose shell side has one phase."""

    design_flow = Variable(MASS_FLOW, "shell-side flow in the design case")
    shell_cp = Variable(
        SPECIFIC_HEAT, "specific heat on the shell side in the design case", nominal=3500
    )
    pressure_drop = Variable(
        PRESSURE_DIFFERENCE, "pressure drop on the shell side", limits=POSITIVE
    )
    design_drop = none_unless(
        PRESSURE_DIFFERENCE,
        "pressure drop on the shell side at design_flow",
        "pressure_drop",
        limits=POSITIVE,
    )
    shell_share: Expr

    def shell_equations(self, flow: Expr, cp: Expr, cold: State, warm: State) -> Equations:
        """From the shell side's `flow` and its `cp` at design."""
        flow = ca.fmax(flow, _TRICKLE)
        # At design the ratio is known before the flow is, and so is the drain's pressure.
        ratio = self.scope.variable("_ratio", NUMBER, guess=1.0, bounds=POSITIVE)
        self.scope.equation("design point", ratio, 1.0, aside_for=[self.design_flow])
        change = self.shell_share * (ratio**-_SHELL_EXPONENT - 1)
        yield from self.surface_equations(cold, warm, change)
        yield "design flow", self.design_flow, flow / ratio
        yield UnlessFixed("specific heat on the shell side", self.shell_cp, cp)
        yield "pressure drop", self.pressure_drop, self.design_drop * ratio**_LOSS_EXPONENT
        if tubes := self.tubes:
            fouling = _SHELL_FOULING + _TUBE_FOULING * tubes.diameter / tubes.bore
            fixed = fouling + tubes.wall_resistance(tubes.conductivity)
            self.scope.system[self.shell_share].default = None
            self.require(
                self.shell_share,
                "its U leaves no resistance for the shell's film. Give the service U, which "
                "allows for fouling, or check the area and the tubes.",
                fatal=True,
            )
            yield UnlessFixed("shell film", self.shell_share, 1 - self.tube_share - fixed * self.u)

    def exchange(self, flow: Expr, hot: Expr, fall: Expr, cold: Expr, warm: Expr) -> Equations:
        """The shell's `flow` cools from `hot` by `fall`, and takes water from `cold` to `warm`."""
        capacity = ca.fmax(flow, _TRICKLE) * self.shell_cp
        ratio = capacity / self.water_capacity
        yield "heat transfer", fall, _effectiveness(self.ua / capacity, ratio) * (hot - cold)
        yield "energy balance", warm, cold + ratio * fall

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        yield from map(hardware, (self.design_flow, self.shell_cp, self.shell_share))


def _effectiveness(ntu: Expr, ratio: Expr) -> Expr:
    """In counterflow, for the stream with this NTU. `ratio` is its m cp over the other's."""
    x = ca.fmax(ntu * (1 - ratio), -50)
    near = ca.fabs(x) < 1e-6
    reach = ntu * ca.if_else(near, 1 - x / 2, -ca.expm1(-x) / ca.if_else(near, 1, x))
    return reach / (1 + ratio * reach)
