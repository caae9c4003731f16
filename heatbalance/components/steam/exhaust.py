"""The loss between a condensing turbine's last row and its exhaust flange."""

from typing import Any, NamedTuple

import casadi as ca

from heatbalance.components.base import Equations, Part, UnlessFixed
from heatbalance.components.characteristic import Characteristic, points
from heatbalance.components.common.piping import keep_phase
from heatbalance.components.declarations import NOTHING, Variable
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.components.steam import scc
from heatbalance.properties.algebra import margin_within
from heatbalance.properties.water.steam import moisture
from heatbalance.schema.fields import any_of, field, one_of
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import (
    AREA,
    ENTHALPY,
    FRACTION,
    NUMBER,
    PRESSURE,
    VELOCITY,
    VOLUME_FLOW,
)

_POINTS = points(VELOCITY, ENTHALPY)


class LossCurve(NamedTuple):
    """The dry exhaust loss against annulus velocity."""

    dry_loss: Characteristic
    from_library: bool = False


@field(any_of(_POINTS.shape, {"enum": list(scc.exhaust_loss_curves())}))  # type: ignore[arg-type]
def loss_curve(given: Any) -> LossCurve:
    """A curve's points, or the name of one of Spencer, Cotton and Cannon's."""
    if not isinstance(given, str):
        return LossCurve(_POINTS(given))
    library = scc.exhaust_loss_curves()
    return LossCurve(library[one_of(*library)(given)], from_library=True)


class Exhaust(Part):
    """From the expansion-line end point to the used-energy end point (PTC 6A, 8.4 and 9.4).

    Once the annulus chokes, the blades no longer feel a fall in the exhaust pressure.
    """

    annulus_area = Variable(
        AREA, "total annulus area of the last rows of this exhaust", nominal=10, limits=POSITIVE
    )
    annulus_velocity = Variable(
        VELOCITY, "velocity of the steam that leaves the last row", nominal=280
    )
    choking_velocity = Variable(
        VELOCITY,
        "the highest that the annulus velocity can be",
        default=scc.CHOKING_VELOCITY,
        yields_to=NOTHING,
        limits=(100, 1e5),
    )
    dry_loss = Variable(ENTHALPY, "dry exhaust loss, read from the curve at the annulus velocity")
    loss_factor = Variable(
        FRACTION,
        "the loss as a share of the curve's; calculated if the ELEP, the UEEP and the area are "
        "given",
        default=1,
        yields_to=NOTHING,
        limits=POSITIVE,
    )
    loss = Variable(ENTHALPY, "exhaust loss: UEEP minus ELEP")

    def __init__(self, end: Flow, outlet: Flow, curve: LossCurve, wet: bool) -> None:
        self.end, self.outlet, self.curve, self.wet = end, outlet, curve, wet

    def equations(self) -> Equations:
        end, outlet, velocity = self.end, self.outlet, self.annulus_velocity
        keep_phase(end, outlet)
        self.scope.resemble(end.p, outlet.p)
        dryness = 1 - moisture(end.state)
        vapour = self.steam_tables.saturated_vapour(self.scope, end.p)
        # The code counts the volume of the vapour alone.
        v = (dryness < 1) * vapour.v * dryness + (dryness >= 1) * end.v
        in_full = self.wet or self.curve.from_library
        factor = scc.moisture_factor(dryness) if in_full else 0.87 * dryness
        reading = self.curve.dry_loss.read_at(self.scope, "the exhaust-loss curve", velocity)
        # Fischer and Burmeister's function: neither of these is negative, and one of them is zero.
        raised, spare = ca.log(end.p / outlet.p), 1 - velocity / self.choking_velocity
        yield "choking", raised + spare, ca.sqrt(raised**2 + spare**2 + 1e-26)
        yield "annulus velocity", velocity, outlet.m * v / self.annulus_area
        yield "exhaust-loss curve", self.dry_loss, reading
        yield "exhaust loss", self.loss, self.loss_factor * factor * self.dry_loss
        yield "used-energy end point", outlet.h, end.h + self.loss
        self.scope.system[self.loss_factor].unless_all += [
            [self.annulus_area, self.loss],
            [self.annulus_area, end.h, outlet.h],
        ]
        self.require(
            outlet.p * (1 + 1e-6) - end.p,
            "the annulus is choked. An exhaust pressure below {} gains nothing, and the exhaust "
            "is at {}.",
            (end.p, PRESSURE),
            (outlet.p, PRESSURE),
            code=Code.CHOKED,
        )
        self.require(
            margin_within(self.loss_factor, 0.5, 2),
            "the loss is {} of the curve's. Check the annulus area, the ELEP and the UEEP.",
            (self.loss_factor, FRACTION),
            code=Code.IMPLAUSIBLE,
        )

    def kept(self, parent: Parent) -> Roles:
        yield hardware(self.annulus_area, self.annulus_velocity, self.dry_loss)
        yield hardware(self.loss_factor, self.loss)


class LeavingLoss(Part):
    """Without a curve, an exhaust loss goes with the square of the volume flow."""

    constant = Variable(NUMBER, "the loss divided by the square of the volume flow, in SI")
    design_volume_flow = Variable(VOLUME_FLOW, "exhaust volume flow in the design case")

    def __init__(self, loss: Expr, outlet: Flow) -> None:
        self.loss, self.outlet = loss, outlet

    def equations(self) -> Equations:
        volume_flow = self.outlet.m * self.outlet.v
        yield UnlessFixed("design volume flow", self.design_volume_flow, volume_flow)
        yield "square law", self.loss, self.constant * (volume_flow**2 + 1e-12)
        ratio = volume_flow / self.design_volume_flow
        self.require(
            ca.fmax(0.25 - ca.fabs(ratio - 1), -self.loss),
            "the volume flow is {} of that at which the exhaust loss is known, which is too far "
            "for a square law. Give the turbine an exhaust_loss_curve.",
            (ratio, FRACTION),
            code=Code.LAW_STRETCHED,
        )
        self.require(
            self.loss + 1e-3,
            "the UEEP lies below the ELEP, so the exhaust loss is negative. Check both.",
            code=Code.IMPLAUSIBLE,
        )

    def kept(self, parent: Parent) -> Roles:
        if parent[self.loss] == 0:
            yield hardware(self.loss)
        else:
            yield hardware(self.constant, self.loss)
            yield hardware(self.design_volume_flow)
