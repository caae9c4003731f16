"""The electrical grid."""

from collections.abc import Mapping
from functools import reduce
from typing import ClassVar

import casadi as ca

from heatbalance.components.base import Equations, Part
from heatbalance.components.declarations import Variable
from heatbalance.components.roles import Parent, Roles, found, hardware, setting
from heatbalance.components.traits import ElectricGenerator, PowerGrid
from heatbalance.errors import InputError
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import FREQUENCY, NUMBER, SPEED

_AGREEMENT = 3e-4
"""A frequency this near the rated one, or a speed this near synchronism, is taken as right."""


class Synchronised(Part):
    """A generator on the grid."""

    speed_ratio = Variable(
        NUMBER,
        "turns of the generator's shaft in one cycle of the grid",
        default=1,
        yields_to=(SPEED, FREQUENCY),
        limits=POSITIVE,
    )

    def __init__(self, speed: Expr, frequency: Expr) -> None:
        self._speed, self._frequency = speed, frequency

    def equations(self) -> Equations:
        yield "synchronism", self._speed, self.speed_ratio * self._frequency
        rated = ca.if_else(self._frequency < 55, 50, 60)
        ratios = [self._frequency / rated, self.speed_ratio, 2 * self.speed_ratio]
        self.scope.warn_if_fixed(
            self._speed,
            _AGREEMENT - reduce(ca.fmin, (ca.fabs(ratio - 1) for ratio in ratios)),
            "a speed of {} at {} means that it turns at {} at the rated frequency. If that is "
            "not its rated speed, free the speed, which then follows the frequency.",
            (self._speed, SPEED),
            (self._frequency, FREQUENCY),
            (self.speed_ratio * rated, SPEED),
            code=Code.IMPLAUSIBLE,
        )

    def kept(self, parent: Parent) -> Roles:
        yield hardware(self.speed_ratio)
        yield found(self._speed)


class Grid(PowerGrid):
    """Gives every generator one frequency. It has no streams.

    Give its `frequency` in every case that sizes or tests the plant. Off design each generator's
    speed is in proportion to it. That changes only machines whose equations contain a speed.
    """

    pieces: ClassVar[Mapping[str, type[Part]]] = {"GENERATOR": Synchronised}
    frequency = Variable(
        FREQUENCY, "frequency of the grid", nominal=50, limits=(10, 500), headline=True
    )

    def equations(self) -> Equations:
        components = self.site.components.values()
        if sum(isinstance(each, PowerGrid) for each in components) > 1:
            raise InputError(
                "a model has one Grid, which serves all its generators. Remove the others."
            )
        turning = [
            c for c in components if isinstance(c, ElectricGenerator) and c.speed is not None
        ]
        if not turning:
            raise InputError(
                "no generator's machines depend on their speed, so the frequency has no effect. "
                "Remove the Grid."
            )
        self._speeds = [generator.speed for generator in turning]
        for generator in turning:
            self.include(generator.name, Synchronised(generator.speed, self.frequency))
        return iter(())

    def kept(self, parent: Parent) -> Roles:
        yield setting(self.frequency, *self._speeds)
