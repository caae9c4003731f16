"""The flue gas, from the economiser through the air heater."""

import casadi as ca

from heatbalance.components.base import Equations, Part, UnlessFixed
from heatbalance.components.boiler.combustion import OXYGEN_IN_AIR, Combustion
from heatbalance.components.declarations import Variable, none_unless
from heatbalance.components.roles import Parent, Roles, hardware, setting
from heatbalance.properties.algebra import margin_within
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import FRACTION, HEAT_FLOW, MASS_FLOW, TEMPERATURE

_GAS_TEMPERATURES = (273.15, 1100.0)
_OXYGEN = (0.0, OXYGEN_IN_AIR - 0.005)
_LOAD_RANGE = 0.15


class FlueGas(Part):
    """The gas that leaves the economiser. Give `T`, and `oxygen`, `wet_oxygen` or `excess_air`."""

    T = Variable(
        TEMPERATURE,
        "gas temperature at the economiser outlet",
        nominal=620,
        limits=_GAS_TEMPERATURES,
    )
    oxygen = Variable(FRACTION, "oxygen in the dry gas, by volume", limits=_OXYGEN)
    wet_oxygen = Variable(
        FRACTION,
        "oxygen in the wet gas, by volume, as a probe in the duct reads it",
        limits=_OXYGEN,
    )
    excess_air = Variable(
        FRACTION,
        "air beyond what the fuel needs, as a share of that need",
        nominal=0.2,
        limits=POSITIVE,
    )
    carbon_monoxide = none_unless(
        FRACTION, "carbon monoxide in the dry gas, by volume", limits=(0, 0.02)
    )
    m = Variable(MASS_FLOW, "mass flow of the wet gas", limits=POSITIVE)
    design_temperature = Variable(TEMPERATURE, "gas temperature in the design case")
    design_output = Variable(HEAT_FLOW, "the boiler's output in the design case")

    def gas_equations(self, burnt: Combustion, fuel_flow: Expr, output: Expr) -> Equations:
        load = output / self.design_output
        moved = ca.fabs(self.T - self.design_temperature) - 1e-6
        self.require(
            ca.fmax(_LOAD_RANGE - ca.fabs(load - 1), moved),
            "it is still at its design temperature of {}, at {} of the design output. In a real "
            "boiler the gas temperature changes with the load. Give T for this load, or let it "
            "follow a table.",
            (self.T, TEMPERATURE),
            (load, FRACTION),
            code=Code.LAW_STRETCHED,
        )
        self.require(
            self.excess_air + 1e-9,
            "there is too little air for the fuel. Check the oxygen or the excess air.",
            fatal=True,
        )
        yield "oxygen", self.oxygen * burnt.dry_moles, burnt.oxygen_moles
        yield "wet oxygen", self.wet_oxygen * burnt.wet_moles, burnt.oxygen_moles
        yield "gas flow", self.m, fuel_flow * burnt.wet_gas
        yield UnlessFixed("design temperature", self.design_temperature, self.T)
        yield UnlessFixed("design output", self.design_output, output)

    def kept(self, parent: Parent) -> Roles:
        yield setting(self.T)
        yield setting(self.oxygen, self.wet_oxygen, self.excess_air)
        yield hardware(self.design_temperature)
        yield hardware(self.design_output)


class AirHeater(Part):
    """Give its `outlet_temperature`, and its `leakage` or the `outlet_oxygen` (ASME PTC 4.3)."""

    outlet_temperature = Variable(
        TEMPERATURE,
        "measured temperature of the leaving gas",
        nominal=410,
        limits=_GAS_TEMPERATURES,
    )
    undiluted_temperature = Variable(
        TEMPERATURE,
        "temperature at which the gas would leave if no air leaked in",
        nominal=415,
        limits=_GAS_TEMPERATURES,
    )
    leakage = none_unless(
        FRACTION,
        "air that leaks in, as a share of the entering gas flow",
        "outlet_oxygen",
        limits=(0, 1),
    )
    outlet_oxygen = Variable(FRACTION, "oxygen in the dry leaving gas, by volume", limits=_OXYGEN)
    effectiveness = Variable(
        FRACTION,
        "the gas's temperature drop without leakage, divided by the inlet temperature difference",
        limits=(0, 1),
        wears=0.2,
    )

    def heater_equations(self, burnt: Combustion, gas: Expr, air: Expr) -> Equations:
        """`gas` and `air` are the temperatures at which the two enter."""
        measured, undiluted = self.outlet_temperature, self.undiluted_temperature
        leaving = burnt.diluted(self.leakage)
        warming = burnt.air_enthalpy(measured) - burnt.air_enthalpy(air)
        cooling = burnt.gas_heat(undiluted) - burnt.gas_heat(measured)
        self.require(
            margin_within(self.effectiveness, 0, 1) + 1e-9,
            "the gas cannot leave at {}: it enters at {}, and the air at {}. Check these three "
            "temperatures.",
            *((T, TEMPERATURE) for T in (undiluted, gas, air)),
            fatal=True,
        )
        self.require(
            self.leakage + 1e-9,
            "its leakage is {}: the gas leaves with less oxygen than it brings. Check both oxygen "
            "readings.",
            (self.leakage, FRACTION),
            code=Code.IMPLAUSIBLE,
        )
        yield "outlet oxygen", self.outlet_oxygen * leaving.dry_moles, leaving.oxygen_moles
        yield "dilution", cooling, self.leakage * burnt.wet_gas * warming
        yield "effectiveness", undiluted, gas - self.effectiveness * (gas - air)

    def kept(self, parent: Parent) -> Roles:
        yield hardware(self.effectiveness, self.outlet_temperature, self.undiluted_temperature)
