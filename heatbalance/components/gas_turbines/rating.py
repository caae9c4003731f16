"""Calibrating a gas turbine to a catalogue."""

import casadi as ca

from heatbalance.components.base import Equations, UnlessFixed
from heatbalance.components.common.gas_flow import ideal_gas
from heatbalance.components.declarations import NOTHING, Variable
from heatbalance.components.gas_turbines.combustor import Combustor
from heatbalance.components.gas_turbines.control import OnEngine
from heatbalance.components.roles import Parent, Roles, found, hardware
from heatbalance.errors import InputError
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE
from heatbalance.units.kinds import FRACTION, HEAT_FLOW, MASS_FLOW

_CREDIBLE = 0.01


class Rating(OnEngine):
    """Calibrates a gas turbine to a catalogue rating, and reports how well that rating balances.

    Give the plant's power and heat rate, the pressure ratio, the exhaust temperature and
    `air_flow`. A rating cannot tell the compressor's efficiency from the turbine's, so they are
    taken as equal. It also has one value more than is needed. So the model's air flow comes from
    the energy balance, and the rated flow is only compared with it.
    """

    air_flow = Variable(MASS_FLOW, "rated air flow at the compressor inlet", limits=POSITIVE)
    efficiency_difference = Variable(
        FRACTION,
        "the turbine's polytropic efficiency minus the compressor's",
        default=0,
        yields_to=NOTHING,
    )
    air_flow_change = Variable(
        FRACTION, "the share by which the air flow that balances exceeds the rated flow"
    )
    imbalance = Variable(HEAT_FLOW, "energy in minus energy out, with the rated air flow")
    imbalance_share = Variable(FRACTION, "the imbalance as a share of the heat input")

    def equations(self) -> Equations:
        compressor, turbine = self.engine
        air, exhaust = compressor.inlet, turbine.train()[-1].outlet
        burner, _ = self.site.supply(turbine)
        if not isinstance(burner, Combustor):
            raise InputError(f"no Combustor feeds {turbine.name}. Name the first turbine.")
        heated = ideal_gas(air.fluid).at(self.scope, exhaust.p, exhaust.T, air.composition)
        self.scope.resemble(air.m, self.air_flow)
        shown = (ca.fabs(self.imbalance_share), FRACTION), (self.air_flow_change, FRACTION)
        for sign, fault in (
            (1, "leaves {} of its heat input unaccounted for"),
            (-1, "has more energy coming out than going in, by {} of its heat input"),
        ):
            message = (
                f"the rating {fault}. The model's air flow differs from the rated flow by {{}}."
            )
            self.require(
                _CREDIBLE - sign * self.imbalance_share, message, *shown, code=Code.IMPLAUSIBLE
            )
        expansion = compressor.polytropic_efficiency + self.efficiency_difference
        yield "equal efficiencies", turbine.polytropic_efficiency, expansion
        yield UnlessFixed("air flow", self.air_flow_change, air.m / self.air_flow - 1)
        yield UnlessFixed("imbalance", self.imbalance, (air.m - self.air_flow) * (heated.h - air.h))
        yield UnlessFixed("share", self.imbalance_share, self.imbalance / burner.heat_input)

    def kept(self, parent: Parent) -> Roles:
        yield found(self.efficiency_difference)
        yield from map(hardware, (self.air_flow, self.air_flow_change))
        yield from map(hardware, (self.imbalance, self.imbalance_share))
