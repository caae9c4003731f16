"""Spray control of steam temperature."""

from dataclasses import replace
from itertools import takewhile

import casadi as ca

from heatbalance.components.base import Equations, Holds
from heatbalance.components.common.piping import LosesPressure
from heatbalance.components.declarations import STATES, Hold, Inlet, Option, Outlet, Variable
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, found, setting
from heatbalance.components.traits import Desuperheater, PressureRaiser, SteamSupply
from heatbalance.errors import InputError, within
from heatbalance.properties.fluid import WATER
from heatbalance.properties.water.steam import LIQUID, VAPOUR
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import FRACTION, MASS_FLOW, PRESSURE, TEMPERATURE

# K per unit of valve opening, when it is shut and when it sprays. The first only scales the
# opening. The second is too small to see, but settles the spray at zero if the steam is given at
# exactly its limit.
_SHUT, _SPRAYING = 1000.0, 1e-6
_TRICKLE = 1e-12
_UNSEEN = 1e-3
"""This share cools the steam by 1 K, as two thermometers may differ. Less counts as shut."""
_NOT_THE_FLOW = (
    "it keeps the steam temperature that it reached in the earlier case, and not the spray that "
    "was given there. To keep the spray, give it again."
)
_NOT_THE_LIMIT = (
    "it keeps the steam temperature that it sprayed down to in the case before, and not the higher "
    "limit of an earlier one. To keep that limit, give it again."
)
_NO_LIMIT = (
    "it was given no limit, so it sprays whenever the steam is hotter than in any earlier case. "
    "Give its limit, or give its spray a flow of zero here."
)


class Attemperator(LosesPressure, Desuperheater):
    """Sprays water into steam, as much as keeps it down to `limit`, and none if it is below.

    Without a limit it sprays nothing, unless the case gives the spray's flow, `spray_share`, or
    the temperatures on both sides. The limit is then the temperature reached, and holds off design.
    """

    inlet = Inlet(WATER, usually=VAPOUR)
    spray = Inlet(WATER, "water, throttled from its own pressure", usually=LIQUID)
    outlet = Outlet(WATER, usually=VAPOUR)
    controls = Option("", "the section whose outlet it limits; by default its own outlet", str)
    limit = Variable(TEMPERATURE, "highest temperature of the steam that it controls")
    spray_share = Variable(FRACTION, "spray flow as a share of the outlet flow", limits=(0, 0.99))
    # Only pressures on both its sides displace this default, so it is no rival to a feed valve.
    pressure_loss = replace(
        LosesPressure.declared(Variable)["pressure_loss"], yields_to=(PRESSURE,)
    )

    def _controlled(self) -> Flow:
        with within("controls"):
            section = self.other(self.controls or self.name)
            line = [section, *(source for _, source in self.site.upstream(section))]
            # Round a closed cycle, everything is downstream of everything else.
            steam = takewhile(lambda each: not isinstance(each, PressureRaiser | SteamSupply), line)
            if self not in steam or not hasattr(section, "outlet"):
                raise InputError(f"its steam does not pass through {self.controls}. Name another.")
        return section.outlet  # type: ignore[no-any-return]

    def equations(self) -> Equations:
        before, spray, after, system = self.inlet, self.spray, self.outlet, self.scope.system
        self._steam = steam = self._controlled()
        # The opening is the spray's share, continued below zero. Fixing the share or the flow
        # fixes the opening, so that a zero spray means a valve just about to open.
        opening = self.scope.variable("_opening", FRACTION, guess=0, max_step=0.2)
        self._asked = self.scope.define("_flow", MASS_FLOW, opening * ca.fmax(after.m, _TRICKLE))
        share, flow = system[self.spray_share], system[spray.m]
        share.proxy, flow.proxy = opening, self._asked
        share.default, share.yields_to, share.unless = 0.0, STATES, [self.limit, spray.m]
        share.unless_all = [[one, other] for one in before.thermal for other in after.thermal]
        excess = _SPRAYING * ca.fmax(opening, 0) + _SHUT * ca.fmin(opening, 0)
        self._check(opening)
        yield "spray share", self.spray_share, ca.fmax(opening, 0)
        yield "spray flow", spray.m, ca.fmax(self._asked, 0)
        yield "mass balance", after.m, before.m + spray.m
        yield "energy balance", after.h, before.h + self.spray_share * (spray.h - before.h)
        yield "temperature limit", steam.T - self.limit, excess
        yield from self.pressure_equations(before.p, after.p)

    def _check(self, opening: Expr) -> None:
        spray, after = self.spray, self.outlet
        shut: Expr = 1e-7 - spray.m
        self.scope.refuse_if_free(
            [self.limit],
            opening + 1e-5,
            "its spray is shut, and cannot make the steam any hotter. Leave out the temperature "
            "behind it, or give its spray a flow of zero and free a UA.",
        )
        self.require(
            ca.fmax(spray.p * (1 + 1e-7) - after.p, shut),
            "its spray, at {}, cannot enter steam at {}. Take it from a higher pressure.",
            (spray.p, PRESSURE),
            (after.p, PRESSURE),
            code=Code.NO_HEAD,
        )
        self.require(
            ca.fmax(after.state.dryness - 1 + 1e-6, shut),
            "it sprays down to saturation, {}, so water is carried on with the steam. Raise its "
            "limit, or spray less.",
            (after.T, TEMPERATURE),
            code=Code.IMPLAUSIBLE,
        )

    def kept(self, parent: Parent) -> Roles:
        ways = [self.spray_share, self.spray.m, *self._steam.thermal]
        # A shut spray tells only that the limit is no lower than the steam's temperature.
        is_shut, remark = parent[self.spray_share] < _UNSEEN, ""
        if is_shut and not parent.ever_fixes(self.limit):
            remark = _NO_LIMIT
        elif not is_shut and parent.fixes(self.spray.m, self.spray_share):
            remark = _NOT_THE_FLOW
        elif not is_shut and parent.ever_fixes(self.limit) and not parent.fixes(self.limit):
            remark = _NOT_THE_LIMIT
        yield setting(self.limit, *ways, at_least=is_shut, remark=remark)
        yield found(flow=self.spray.m)
        yield self.kept_loss(parent)

    def out_of_service(self) -> Holds:
        """It sprays nothing, whatever the temperature."""
        yield Hold(self.spray.m, value=0.0, frees=[self.limit, self.spray_share])
