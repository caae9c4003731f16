"""What moves the air: fans, or the buoyancy of a tower's plume."""

from heatbalance.components.base import Equations, Part
from heatbalance.components.declarations import NOTHING, Variable
from heatbalance.components.roles import Parent, Roles, hardware, setting
from heatbalance.properties.algebra import signed_root
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import FRACTION, POWER, VOLUME_FLOW

_STANDARD_DENSITY = 1.2


class Fans(Part):
    """Give their `power`. The volume goes with the speed, and the power with ρ × speed³."""

    power = Variable(POWER, "electric power taken by all the fans", limits=POSITIVE, headline=True)
    speed = Variable(
        FRACTION,
        "fan speed as a share of design speed; it also stands for a change of blade pitch",
        default=1,
        yields_to=NOTHING,
        limits=(0.05, 2),
    )
    running = Variable(
        FRACTION, "the share of the cells in use", default=1, yields_to=NOTHING, limits=(0.01, 1)
    )
    rated_flow = Variable(VOLUME_FLOW, "air flow of all cells at full speed", limits=POSITIVE)
    rated_power = Variable(
        POWER, "power of all fans at full speed, in air of 1.2 kg/m³", limits=POSITIVE
    )

    def __init__(self, volume_flow: Expr, density: Expr, *measures: Expr) -> None:
        """`measures` are the variables by which a case may give the air flow."""
        self._volume_flow, self._density, self._measures = volume_flow, density, measures

    @property
    def delivery(self) -> Expr:
        """The volume flow over the rated one."""
        return self.running * self.speed

    def equations(self) -> Equations:
        share = self.running * self.speed**3 * self._density / _STANDARD_DENSITY
        yield "flow", self._volume_flow, self.rated_flow * self.delivery
        yield "power", self.power, self.rated_power * share

    def kept(self, parent: Parent) -> Roles:
        yield hardware(self.rated_flow)
        yield hardware(self.rated_power)
        yield setting(self.speed, self.power, *self._measures)
        yield setting(self.running)


class Chimney(Part):
    """Natural draught: the plume's buoyancy meets a resistance that goes with the flow squared."""

    flow_coefficient = Variable(
        VOLUME_FLOW, "air flow divided by √(mean density × density difference)", nominal=3e4
    )

    def __init__(self, flow: Expr, outside: Expr, inside: Expr, *measures: Expr) -> None:
        self._flow, self._densities, self._measures = flow, (outside, inside), measures

    def equations(self) -> Equations:
        outside, inside = self._densities
        self.require(
            outside - inside,
            "the plume is no lighter than the air, so it cannot rise. Check the heat load, the "
            "air flow and the weather.",
            fatal=True,
        )
        lift = (outside + inside) / 2 * (outside - inside)
        yield "draught", self._flow, self.flow_coefficient * signed_root(lift, rounding=1e-7)

    def kept(self, parent: Parent) -> Roles:
        yield hardware(self.flow_coefficient, *self._measures)
