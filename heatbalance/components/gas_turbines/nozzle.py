"""The nozzle that takes the place of a power turbine in the test of a gas generator."""

import casadi as ca

from heatbalance.components.base import Equations
from heatbalance.components.common.gas_flow import gas_constant, ideal_gas
from heatbalance.components.declarations import Variable
from heatbalance.components.gas_turbines.ambient import OpensToAir
from heatbalance.components.roles import Parent, Roles, Say, hardware
from heatbalance.properties.gas.ideal_gas import GasState
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import AREA, NUMBER, POWER


class ExhaustNozzle(OpensToAir):
    """Expands a gas generator's gas to the atmosphere, and reports its gas power.

    That is the power of an isentropic expansion to the barometer (ISO 2314, 6.4.5.3), and it counts
    as `plant.power`. Off design the nozzle keeps its area.
    """

    symbol = "stack"
    gas_power = Variable(
        POWER, "power of an isentropic expansion to barometric pressure", headline=True
    )
    pressure_ratio = Variable(
        NUMBER, "inlet pressure divided by barometric pressure", limits=(1, 1e3), nominal=3
    )
    area = Variable(AREA, "effective area of the throat", limits=POSITIVE)

    def equations(self) -> Equations:
        gas, outside, ratio = self.inlet, self.atmosphere(), self.pressure_ratio
        ideal_gas(gas.fluid)  # It refuses any other.
        assert isinstance(gas.state, GasState)
        n = gas_constant(gas.state) / gas.state.cp  # (k − 1)/k
        choked = (2 * (1 - n) / (2 - n)) ** (1 / n)
        throat = ca.fmax(1 / ca.fmax(ratio, 1 + 1e-9), choked)
        flux = throat ** (1 - n) * ca.sqrt(2 / n * (1 - throat**n) * gas.p / gas.v)
        self.scope.resemble(gas.p, outside.p, 3)
        self.require(
            ratio - 1,
            "its pressure ratio is {}, so the gas cannot flow through it. Its inlet pressure must "
            "be above the barometer.",
            (ratio, NUMBER),
            fatal=True,
        )
        yield "pressure ratio", gas.p, ratio * outside.p
        yield "gas power", self.gas_power, gas.m * (gas.h - gas.isentropic(outside.p).h)
        yield "flow law", gas.m, self.area * flux

    def kept(self, parent: Parent) -> Roles:
        yield hardware(self.area, pressure=self.inlet.p, flow=self.inlet.m, say=Say.FLOW_LAW)

    def plant_power(self) -> Expr:
        return self.gas_power

    def measures_of_load(self) -> list[Expr]:
        return [self.gas_power]
