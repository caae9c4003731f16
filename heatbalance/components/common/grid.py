"""The electrical grid."""

from collections.abc import Mapping
from typing import ClassVar

from heatbalance.components.base import Equations, Part
from heatbalance.components.declarations import Variable
from heatbalance.components.roles import Parent, Roles, found, hardware, setting
from heatbalance.components.traits import ElectricGenerator, PowerGrid
from heatbalance.errors import InputError
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import NUMBER, Kind

FREQUENCY = Kind("frequency", "1/s", "Hz", "Hz")


class Synchronised(Part):
    """A generator on the grid."""

    speed_ratio = Variable(
        NUMBER,
        "turns of the generator's shaft in one cycle of the grid",
        nominal=1,
        limits=POSITIVE,
    )

    def __init__(self, speed: Expr, frequency: Expr) -> None:
        self._speed, self._frequency = speed, frequency

    def equations(self) -> Equations:
        yield "synchronism", self._speed, self.speed_ratio * self._frequency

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
