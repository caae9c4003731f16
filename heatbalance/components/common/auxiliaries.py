"""The electricity that a plant uses itself."""

from heatbalance.components.base import Component, Equations
from heatbalance.components.declarations import Variable, none_unless
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import FRACTION, POWER


class Auxiliaries(Component):
    """Loads that the flowsheet does not draw, such as mills, draught fans and lighting.

    They come off `plant.net_power`, as the drawn pumps, fans and transformers do by themselves.
    """

    symbol = "auxiliaries"
    shows_net_totals = True
    power = Variable(POWER, "electric power taken", limits=POSITIVE, headline=True)
    fixed_power = none_unless(POWER, "the part of the power that is the same at any load", "power")
    share = none_unless(
        FRACTION, "the rest of the power, as a share of the generators' output", limits=(0, 1)
    )

    def equations(self) -> Equations:
        outputs = (each.plant_power() for each in self.site.components.values())
        gross = sum(power for power in outputs if power is not None)
        self.require(
            self.fixed_power + 1e-3,
            "its fixed power would be {}, which is negative. Lower its share, or raise its power.",
            (self.fixed_power, POWER),
            code=Code.IMPLAUSIBLE,
        )
        yield "power", self.power, self.fixed_power + self.share * gross

    def kept(self, parent: Parent) -> Roles:
        yield hardware(self.fixed_power, self.power)

    def auxiliary_power(self) -> Expr:
        return self.power

    def energy_added(self) -> Expr:
        return 0.0
