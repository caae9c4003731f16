"""The primary flow element of an ASME PTC 6 test."""

import math

import casadi as ca

from heatbalance.components.base import Equations, UnlessFixed
from heatbalance.components.declarations import Option, Variable
from heatbalance.components.meters.fluids import Line
from heatbalance.components.meters.meters import DifferentialMeter
from heatbalance.components.meters.nozzle_calibration import (
    CX_RANGE,
    LOWEST_REYNOLDS,
    NozzleCalibration,
    calibrate_nozzle,
    throat_tap_coefficient,
)
from heatbalance.components.meters.standards import Limits
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.properties.algebra import margin_within
from heatbalance.schema.fields import Field, array_of
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import NUMBER


class ThroatTapNozzle(DifferentialMeter):
    """The low-beta throat-tap nozzle of ASME PTC 6, 4.8.

    Give its `calibration`, or the `cx` from a calibration. The discharge coefficient is
    extrapolated to the Reynolds number of the flow being found. A calibration that fails one of the
    code's three criteria gives a warning.
    """

    calibration: Option[NozzleCalibration | None] = Option(
        None,
        "the laboratory's pairs of throat Reynolds number and discharge coefficient",
        Field(calibrate_nozzle, array_of(array_of({"type": "number"}, 2, 2))),
    )
    cx = Variable(
        NUMBER,
        "C_x: the mean of the calibration, unless it is given",
        nominal=1.0054,
        limits=(0.9, 1.1),
        label="coefficient Cx",
    )
    throat_reynolds = Variable(
        NUMBER, "Reynolds number of the throat", label="throat Reynolds number"
    )

    @property
    def code(self) -> str:
        return "ASME PTC 6"

    def coefficient(self, beta: Expr, diameter: Expr, reynolds: Expr) -> Expr:
        # Below its range the boundary-layer term plunges, and then has no value, so it is held.
        return throat_tap_coefficient(self.cx, ca.fmax(reynolds / beta, LOWEST_REYNOLDS))

    def limits(self, beta: Expr, diameter: Expr) -> Limits:
        return Limits((0.0, math.inf), (0.25, 0.5), (LOWEST_REYNOLDS * beta, math.inf))

    def reading(self, line: Line) -> Equations:
        yield from super().reading(line)
        yield "throat Reynolds number", self.throat_reynolds, self.reynolds / self.beta
        if self.calibration:
            yield UnlessFixed("calibration", self.cx, self.calibration.cx)
            for fault in self.calibration.faults:
                self.require(
                    -1.0,
                    f"the calibration does not meet ASME PTC 6: {fault}",
                    code=Code.OUTSIDE_STANDARD,
                )
        else:
            self.require(
                margin_within(self.cx, CX_RANGE[0], CX_RANGE[1]),
                "C_x is {}, outside the 1.0054 ± 0.0025 of ASME PTC 6, 4.8.15.1. Note that C_x is "
                "not the discharge coefficient itself.",
                (self.cx, NUMBER),
                code=Code.OUTSIDE_STANDARD,
            )

    def readings(self) -> list[Expr]:
        return [*super().readings(), self.throat_reynolds]

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        yield hardware(self.cx)
