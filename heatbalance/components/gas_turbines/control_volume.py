"""A whole gas turbine as the control volume of ISO 2314, clause 8.3."""

import casadi as ca

from heatbalance.components.base import Equations, UnlessFixed
from heatbalance.components.common.gas_flow import ideal_gas
from heatbalance.components.declarations import NOTHING, Option, Variable, none_unless, one_of
from heatbalance.components.gas_turbines.combustor import Burner
from heatbalance.components.traits import GasExpander
from heatbalance.properties.fluid import Composition
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import FRACTION, HEAT_FLOW, MASS_FLOW, NUMBER, POWER, TEMPERATURE, Kind

_ANNEX_DATUM = 273.15


def _zero_unless(kind: Kind, doc: str, *rivals: str) -> Variable:
    return none_unless(kind, doc, *rivals, limits=POSITIVE)


def _air_share(doc: str) -> Variable:
    return Variable(FRACTION, f"{doc}, as a share of the inlet air", limits=(0, 1), optional=True)


class GasTurbineBalance(Burner, GasExpander):
    """A gas turbine seen from outside, as in a test to ISO 2314.

    Give the fuel flow, the power and the exhaust temperature, and the air and exhaust flows follow
    from the energy balance. With `discharge_temperature` it also finds the ISO turbine inlet
    temperature, and with the cooling flows the other temperatures of Table 11.
    """

    symbol = "gas turbine balance"
    predicts = False
    convention = Option(
        "consistent",
        '"consistent" conserves energy. "Annex B" counts air and gas from 0 °C but fuel from '
        "15 °C, and leaves the heat of leakage air in equation 35, as the standard prints them",
        one_of("consistent", "Annex B"),
    )
    power = Variable(POWER, "shaft power output, P_s", headline=True)
    combustor_efficiency = Variable(
        FRACTION,
        "combustor efficiency, which allows for radiation and convection, η_tc",
        default=1,
        unless=["heat_loss"],
        yields_to=NOTHING,
        limits=(0, 1),
    )
    mechanical_loss = _zero_unless(POWER, "the gas turbine's own mechanical loss, Q_m")
    extraction = _zero_unless(MASS_FLOW, "discharge air taken away, m_e3")
    extraction_energy = _zero_unless(
        HEAT_FLOW, "enthalpy flow of the extracted air above 15 °C, Q_e3", "extraction"
    )
    leakage = _zero_unless(MASS_FLOW, "sealing and leakage air that is lost, m_ae")
    leakage_energy = _zero_unless(
        HEAT_FLOW, "enthalpy flow of the leakage air above 15 °C, Q_ae", "leakage"
    )
    leakage_temperature = Variable(
        TEMPERATURE, "temperature of the leakage air, T_ae; by default the discharge temperature"
    )
    cooler_flow = Variable(
        MASS_FLOW,
        "discharge air cooled and returned, m_ct3",
        nominal=5,
        limits=POSITIVE,
        optional=True,
    )
    cooler_temperature = Variable(
        TEMPERATURE,
        "temperature of the cooled air as it returns, T_ct3.2",
        nominal=450,
        optional=True,
    )
    cooler_duty = _zero_unless(
        HEAT_FLOW, "heat that the cooler removes, Q_th", "cooler_flow", "cooler_temperature"
    )
    booster_power = _zero_unless(POWER, "power taken by the cooling-air booster, P_b")
    discharge_temperature = Variable(
        TEMPERATURE, "temperature at the compressor outlet, T_a3", optional=True
    )
    equivalent_flow_difference = none_unless(
        NUMBER, "allowance for the compressor's bleeds, m_d", limits=(0, 0.5)
    )
    equivalent_air_flow = Variable(
        MASS_FLOW, "air flow of a compressor of the same power without bleeds, m_eq"
    )
    compressor_power = Variable(POWER, "power of the compressor, P_COMP")
    iso_inlet_temperature = Variable(
        TEMPERATURE, "ISO turbine inlet temperature, T_g6", label="ISO inlet temperature"
    )
    reference_temperature = Variable(
        TEMPERATURE,
        "temperature from which `exhaust_energy` is counted; by default that of the air",
    )
    exhaust_energy = Variable(HEAT_FLOW, "sensible heat of the exhaust, Q_g8")
    datum_error = Variable(HEAT_FLOW, "energy that the convention creates; zero if consistent")
    turbine_cooling = _air_share("all the turbine's cooling air")
    vane_cooling = _air_share("the part of `turbine_cooling` that cools the first vanes")
    combustor_cooling = _air_share("the combustion chamber's cooling air")
    flame_temperature = Variable(TEMPERATURE, "gas temperature without any cooling air (Table 11)")
    nozzle_inlet_temperature = Variable(
        TEMPERATURE, "gas temperature ahead of the first vanes, TIT (Table 11)"
    )
    firing_temperature = Variable(
        TEMPERATURE, "gas temperature ahead of the first rotor, RIT (Table 11)"
    )

    def _air(self, T: Expr) -> Expr:
        air = self.inlet
        return ideal_gas(air.fluid).at(self.scope, air.p, T, air.composition).h

    def _gas(self, T: Expr, composition: Composition) -> Expr:
        return ideal_gas(self.outlet.fluid).at(self.scope, self.outlet.p, T, composition).h

    def _datum_error(self, air: Expr, gas: Expr, composition: Composition) -> Expr:
        """What a balance in which `air` becomes `gas` gains by counting both from 0 °C."""
        if self.convention == "consistent":
            return 0.0
        water = self.water.m * self._gas(_ANNEX_DATUM, {"water": 1.0}) if self.water else 0.0
        return gas * self._gas(_ANNEX_DATUM, composition) - air * self._air(_ANNEX_DATUM) - water

    def equations(self) -> Equations:
        air, exhaust = self.inlet, self.outlet
        burning = air.m - self.extraction - self.leakage
        h1, h3 = air.h, self._air(self.discharge_temperature)
        cooling = h3 - self._air(self.cooler_temperature)
        self._start_and_check()
        yield from self.burning_equations(burning, self.combustor_efficiency)
        yield UnlessFixed(
            "leakage temperature", self.leakage_temperature, self.discharge_temperature
        )
        yield from self._lost_air("extraction", self.extraction, self.extraction_energy, h3)
        leaked = self._air(self.leakage_temperature)
        yield from self._lost_air("leakage", self.leakage, self.leakage_energy, leaked)
        yield "cooler", self.cooler_duty, self.cooler_flow * cooling
        yield "datum", self.datum_error, self._datum_error(burning, exhaust.m, exhaust.composition)
        entering = air.energy + self.fuel.energy + self.water.energy
        yield "energy balance, equation 25", exhaust.energy, entering + self.energy_added()

        yield UnlessFixed("reference temperature", self.reference_temperature, air.T)
        cooled = self._gas(self.reference_temperature, exhaust.composition)
        yield "exhaust energy", self.exhaust_energy, exhaust.m * (exhaust.h - cooled)
        yield "equation 29", self.compressor_power, self.equivalent_air_flow * (h3 - h1)
        yield "equation 31", air.m, self.equivalent_air_flow * (1 + self.equivalent_flow_difference)
        # The uncooled turbine drives the compressor and the shaft, and ends at the real exhaust.
        work = self.compressor_power + self.power + self.mechanical_loss
        if self.convention == "Annex B":
            work += self.leakage_energy - self.leakage * self._air(_ANNEX_DATUM)
        h6 = self._gas(self.iso_inlet_temperature, exhaust.composition)
        yield "equation 35", exhaust.m * (h6 - exhaust.h), work
        yield from self._table_11(burning, h3)
        self._check_ranges()

    def _check_ranges(self) -> None:
        """Stated last, so that a refusal names the cause before these consequences."""
        for name, declared in self.declared(Variable).items():
            if declared.kind == TEMPERATURE:
                scope = self.scope.part(name)
                ideal_gas(self.outlet.fluid).check_range(scope, getattr(self, name))

    def _lost_air(self, name: str, m: Expr, energy: Expr, h: Expr) -> Equations:
        """The energy is zero by default, so that a test without this air needs no temperature."""
        self.require(
            ca.if_else(ca.logic_and(energy == 0, ca.fabs(m) > 1e-9), -1, 1),
            f"its {name} carries no energy. To find the {name}, free {name}_energy too.",
            fatal=True,
        )
        yield UnlessFixed(f"{name} energy", energy, m * h)

    def _table_11(self, burning: Expr, h3: Expr) -> Equations:
        heat = self.burning_gain + self.fuel.energy + self.water.energy - self.heat_loss
        for name, T, bypass in (
            ("flame", self.flame_temperature, self.turbine_cooling + self.combustor_cooling),
            ("nozzle inlet", self.nozzle_inlet_temperature, self.turbine_cooling),
            ("firing", self.firing_temperature, self.turbine_cooling - self.vane_cooling),
        ):
            air = burning - bypass * self.inlet.m
            gas, composition = air + self.fuel.m + self.water.m, self.burnt(air).composition
            entering = air * h3 + heat + self._datum_error(air, gas, composition)
            self.require(
                ca.if_else(self.outlet.composition["oxygen"] < 0, 0, composition["oxygen"]),
                f"so much cooling air leaves too little oxygen for the {name} temperature. Check "
                "the cooling flows.",
                fatal=True,
            )
            yield f"{name} temperature", gas * self._gas(T, composition), entering

    def _start_and_check(self) -> None:
        hot = (self.flame_temperature, self.nozzle_inlet_temperature, self.firing_temperature)
        for T in (self.iso_inlet_temperature, *hot):
            self.scope.resemble(T, self.outlet.T, 1.8)
        for T in (self.outlet.T, self.discharge_temperature):
            self.scope.typical(T, 750.0)
        self.require(
            self.outlet.T - self.inlet.T,
            "its exhaust is no warmer than its inlet air. Check both temperatures.",
            fatal=True,
        )
        self.require(
            self.turbine_cooling - self.vane_cooling + 1e-12,
            "vane_cooling is a part of turbine_cooling, so it cannot be the larger.",
            fatal=True,
        )
        self.require(
            self.discharge_temperature - self.inlet.T,
            "a compressor discharge at {} is colder than its inlet air. Check "
            "discharge_temperature.",
            (self.discharge_temperature, TEMPERATURE),
            fatal=True,
        )
        self.require(
            self.cooler_duty + 1e-3,
            "its cooler warms the air, by {}. Check cooler_temperature.",
            (-self.cooler_duty, HEAT_FLOW),
            code=Code.IMPLAUSIBLE,
        )

    def shaft_power(self) -> Expr:
        return self.power

    def mass_added(self) -> Expr:
        return -self.extraction - self.leakage

    def energy_added(self) -> Expr:
        gained = self.burning_gain + self.booster_power + self.datum_error
        lost = self.heat_loss + self.cooler_duty + self.mechanical_loss
        return gained - lost - self.power - self.extraction_energy - self.leakage_energy
