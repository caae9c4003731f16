"""Water that stands in a hotwell or a storage tank."""

from heatbalance.components.base import Equations, Part
from heatbalance.components.declarations import STATES, Variable, none_unless
from heatbalance.components.flow import Flow
from heatbalance.properties.water.steam import subcooling
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import MASS_FLOW, PRESSURE, TEMPERATURE, TEMPERATURE_DIFFERENCE


class StoresWater(Part):
    """A vessel with steam above its water."""

    subcooling = Variable(
        TEMPERATURE_DIFFERENCE,
        "saturation temperature minus outlet temperature",
        default=0,
        yields_to=STATES,
        usual=15,
        limits=POSITIVE,
    )
    from_storage = none_unless(
        MASS_FLOW,
        "water supplied by a falling level; negative if the level rises",
        label="flow from storage",
    )

    def storage_equations(self, outlet: Flow, p: Expr) -> Equations:
        self.require(
            1e-3 - outlet.state.dryness,
            "its water would boil: {} is above saturation at {}. Check this temperature and "
            "pressure.",
            (outlet.T, TEMPERATURE),
            (p, PRESSURE),
            fatal=True,
        )
        yield "outlet pressure", outlet.p, p
        yield "subcooling", self.subcooling, subcooling(outlet.state)

    def mass_added(self) -> Expr:
        return self.from_storage
