"""A gas turbine that is known only by its maker's tables."""

from collections.abc import Mapping
from typing import TypeAlias

import casadi as ca

from heatbalance.components.base import Equations
from heatbalance.components.characteristic import Characteristic, family, points
from heatbalance.components.common.gas_flow import gas_constant, ideal_gas
from heatbalance.components.declarations import NOTHING, Option, Variable, none_unless
from heatbalance.components.gas_turbines.combustor import Burner
from heatbalance.components.roles import Parent, Roles, Say, hardware, load, setting
from heatbalance.components.traits import GasExpander
from heatbalance.errors import InputError, listing
from heatbalance.properties.algebra import margin_within
from heatbalance.properties.gas.ideal_gas import GasState
from heatbalance.schema.fields import quantity
from heatbalance.solver.findings import Code
from heatbalance.solver.interpolation import interpolate, interpolate_smoothly
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units import kinds
from heatbalance.units.kinds import FRACTION, HEAT_FLOW, MASS_FLOW, POWER, TEMPERATURE, Kind

Curves: TypeAlias = Mapping[float | None, Characteristic]
_CREDIBLE = 0.01


def _by_load(kind: Kind, what: str) -> Option[Curves | None]:
    doc = f"{what} against inlet temperature: one curve, or one for each load; required"
    return Option(None, doc, family(FRACTION, TEMPERATURE, kind))


def _loss(doc: str) -> Option[float | None]:
    return Option(None, f"{doc}; required", quantity(kinds.PRESSURE_DIFFERENCE, 0, 2e4))


def _factor(doc: str, *rivals: str) -> Variable:
    return Variable(FRACTION, doc, default=1, yields_to=NOTHING, unless=rivals, limits=(0.5, 1.5))


class TabulatedGasTurbine(Burner, GasExpander):
    """A gas turbine and its generator, from the maker's tables. It finds the exhaust's composition.

    It runs at base load unless a case gives a `load`, a power or a fuel flow. The tables are read
    at the temperature of its own inlet, and corrected to the pressures at its inlet and exhaust.
    Four tables are one more than the energy balance needs, so it reports their `imbalance`.
    """

    symbol = "gas turbine balance"
    output_table = Option[Characteristic | None](
        None,
        "base-load output at the terminals against inlet temperature; required",
        points(TEMPERATURE, POWER),
    )
    heat_rate_table = _by_load(kinds.HEAT_RATE, "heat rate on the LHV")
    exhaust_flow_table = _by_load(MASS_FLOW, "exhaust flow")
    exhaust_temperature_table = _by_load(TEMPERATURE, "exhaust temperature")
    table_barometer = Option[float | None](
        None, "the barometer that the tables are for; required", quantity(kinds.PRESSURE, 4e4, 12e4)
    )
    table_inlet_loss = _loss("the inlet loss that the tables include")
    table_exhaust_loss = _loss("the exhaust loss that the tables include")

    power = Variable(POWER, "electric power at the generator terminals", headline=True)
    load = Variable(
        FRACTION,
        "the share of base load at which the tables are read",
        default=1,
        yields_to=(POWER, MASS_FLOW, HEAT_FLOW),
        limits=(0.01, 1.5),
        headline=True,
    )
    heat_rate = Variable(kinds.HEAT_RATE, "its own heat input divided by its power", headline=True)
    output_factor = _factor("its output as a share of the table's")
    heat_rate_factor = _factor("its heat rate as a share of the table's")
    exhaust_flow_factor = _factor(
        "its exhaust flow as a share of the table's", "imbalance", "imbalance_share"
    )
    exhaust_temperature_offset = none_unless(
        kinds.TEMPERATURE_DIFFERENCE, "its exhaust temperature minus the table's"
    )
    expansion_efficiency = Variable(
        FRACTION,
        "polytropic efficiency, used for the effect of inlet and exhaust losses; the default is "
        "typical",
        default=0.88,
        yields_to=NOTHING,
        limits=(0, 1),
    )
    loss_share = Variable(
        FRACTION,
        "generator, bearing and casing losses as a share of the heat input; the default is typical",
        default=0.01,
        yields_to=NOTHING,
        unless=["heat_loss"],
        limits=(0, 0.2),
    )
    imbalance = Variable(HEAT_FLOW, "energy in minus energy out")
    imbalance_share = Variable(
        FRACTION, "the imbalance as a share of the heat input", headline=True
    )
    balancing_exhaust_flow = Variable(
        MASS_FLOW, "the exhaust flow that would leave no imbalance", limits=POSITIVE
    )

    def _read(self, name: str) -> Expr:
        """A table's value at this inlet temperature and load."""
        curves: Curves = getattr(self, name)
        loads = [load for load in curves if load is not None]
        values = [curve.read_at(self.scope, name, self.inlet.T) for curve in curves.values()]
        if not loads:
            self.require(
                self.load - 1 + 1e-7,
                f"{name} is for base load alone, not {{}} of it. Give a curve for each load.",
                (self.load, FRACTION),
                fatal=True,
            )
            return values[0]
        if loads[-1] > 1.5:
            raise InputError(f'{name}: a load is above 150 %. Write each with its sign, as "75 %".')
        self.require(
            margin_within(self.load, loads[0], loads[-1]) + 1e-7,
            f"{name} is extrapolated to a load of {{}}. Add a curve for this load if you can.",
            (self.load, FRACTION),
            code=Code.EXTRAPOLATED,
        )
        smooth = all(curve.smooth for curve in curves.values())
        return (interpolate_smoothly if smooth else interpolate)(loads, values, self.load)

    def _table_pressures(self) -> tuple[float, float]:
        """At the engine's inlet and exhaust."""
        required = [
            name for name, option in self.declared(Option).items() if option.default is None
        ]
        if missing := [name for name in required if getattr(self, name) is None]:
            raise InputError(f"give its {listing(missing)}.")
        barometer = self.table_barometer or 0.0
        return barometer - (self.table_inlet_loss or 0), barometer + (self.table_exhaust_loss or 0)

    def equations(self) -> Equations:
        air, exhaust = self.inlet, self.outlet
        inlet_p, exhaust_p = self._table_pressures()
        assert self.output_table and isinstance(exhaust.state, GasState)
        base_load = self.output_table.read_at(self.scope, "output_table", air.T)
        table_heat_rate = self._read("heat_rate_table")
        table_flow = self._read("exhaust_flow_table")
        table_temperature = self._read("exhaust_temperature_table")
        # The engine swallows in proportion to its inlet pressure. At the same firing, pressure
        # losses take work from the end of the expansion, and leave it in the exhaust.
        density = air.p / inlet_p
        unexpanded = ca.log(exhaust.p / exhaust_p / density)
        lost = self.expansion_efficiency * gas_constant(exhaust.state) * exhaust.T * unexpanded
        output = self.output_factor * self.load * base_load * density
        warmer = self.exhaust_temperature_offset + lost / exhaust.state.cp
        self._start_and_check()
        yield from self.burning_equations(air.m, 1 - self.loss_share)
        yield "output", self.power, output - exhaust.m * lost
        yield "fuel", self.heat_input, self.heat_rate_factor * table_heat_rate * output
        yield "exhaust flow", exhaust.m, self.exhaust_flow_factor * table_flow * density
        yield "exhaust temperature", exhaust.T, table_temperature + warmer
        yield "heat rate", self.heat_rate, self.heat_input / self.power
        yield from self._balance()

    def _balance(self) -> Equations:
        air, exhaust = self.inlet, self.outlet
        entering = air.energy + self.fuel.energy + self.water.energy
        dry = ideal_gas(exhaust.fluid).at(self.scope, exhaust.p, exhaust.T, air.composition)
        more_air = self.imbalance / (dry.h - air.h)
        yield "energy balance", exhaust.energy, entering + self.energy_added()
        yield "imbalance", self.imbalance, self.imbalance_share * self.heat_input
        yield "balancing flow", self.balancing_exhaust_flow, exhaust.m + more_air

    def _start_and_check(self) -> None:
        self.scope.typical(self.outlet.T, 850.0)
        self.scope.resemble(self.outlet.p, self.inlet.p)
        curves: Curves = self.heat_rate_table or {}
        highest = max(1.0, *(load or 1.0 for load in curves))
        self.require(
            highest + 1e-7 - self.load,
            "this is {} of its base load. Ask for less. To match a test, give load and free "
            f"{self.name}.output_factor.",
            (self.load, FRACTION),
            fatal=True,
        )
        shown = (ca.fabs(self.imbalance_share), FRACTION), (self.balancing_exhaust_flow, MASS_FLOW)
        for sign, fault in (
            (1, "leave {} of its heat input unaccounted for"),
            (-1, "have more energy coming out than going in, by {} of its heat input"),
        ):
            self.require(
                _CREDIBLE - sign * self.imbalance_share,
                f"its tables {fault}. An exhaust flow of {{}} would balance. Check that the heat "
                f"rate is on the LHV, or give {self.name}.imbalance = 0 to use that flow.",
                *shown,
                code=Code.IMPLAUSIBLE,
            )

    def kept(self, parent: Parent) -> Roles:
        fuels = sorted(self.fuel.streams, key=lambda stream: parent[stream.m])
        yield load(self.load, self.power, *self.firing_rate(), flow=fuels[-1].m)
        yield from (setting(stream.m) for stream in fuels[:-1])
        yield hardware(
            self.exhaust_flow_factor, self.imbalance, self.imbalance_share, flow=self.inlet.m
        )
        yield hardware(self.loss_share, self.heat_loss)
        yield setting(self.outlet.p, say=Say.ANY)
        if len(water := self.water.streams) == 1:
            yield setting(self.water_fuel_ratio, water[0].m, flow=water[0].m)

    def plant_power(self) -> Expr:
        return self.power

    def measures_of_load(self) -> list[Expr]:
        return [self.power]

    def energy_added(self) -> Expr:
        return self.burning_gain - self.heat_loss - self.power - self.imbalance
