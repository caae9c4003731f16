"""Flow meters. Each ties its reading to the flow, so that either may be the unknown."""

import math
from abc import ABC, abstractmethod
from typing import Any

import casadi as ca

from heatbalance.components.base import Equations, UnlessFixed
from heatbalance.components.characteristic import Characteristic, points
from heatbalance.components.common.base_conditions import (
    STANDARD_FLOW,
    BaseConditions,
    read_base_conditions,
)
from heatbalance.components.common.piping import LosesPressure, keep_phase
from heatbalance.components.declarations import (
    NOTHING,
    Inlet,
    Option,
    Outlet,
    Variable,
    one_of,
)
from heatbalance.components.meters import standards
from heatbalance.components.meters.fluids import Line, line_properties
from heatbalance.components.meters.standards import Limits
from heatbalance.components.roles import Parent, Roles, alias, found, hardware
from heatbalance.components.traits import FlowMeter
from heatbalance.errors import InputError
from heatbalance.properties.eos.real_gas import equation_of_state
from heatbalance.properties.fluid import GAS, WATER
from heatbalance.properties.gas.liquid_fuel import USUAL_DENSITY, FuelOil
from heatbalance.schema.fields import STRING, Field, field, quantity
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units import kinds
from heatbalance.units.kinds import FREQUENCY, NUMBER, VOLUME_FLOW, Kind
from heatbalance.units.values import exact

DIAMETER = Kind("diameter", "m", "mm", "in", 1e-3)
DIFFERENTIAL = Kind("pressure difference", "Pa", "mbar", "inH2O", 10.0)
EXPANSION = Kind("expansion coefficient", "1/K", "1/K", "1/°F", 1e-6)
PULSES = Kind("number of pulses per volume", "1/m³", "1/m³", "1/ft³")

SIZE = (1e-4, 100.0)
ISO, AGA = "ISO 5167", "AGA 3"
# The coefficient equations run away as the flow stops. None claims to hold this low.
_LEAST_REYNOLDS = 2000.0
_CREEP = 1e-7  # kg/s. Keeps a slope in the flow equation at zero flow.


@field(STRING)
def _expansion_coefficient(given: Any) -> float:
    value = exact(given, EXPANSION)
    if not 0 <= value <= 3e-4:
        raise InputError(
            f"{given} is not a possible thermal expansion for a solid. Steel has about 12e-6 1/K."
        )
    return value


@field(STRING)
def _pulses(given: Any) -> float:
    value = exact(given, PULSES)
    if value <= 0:
        raise InputError("the number of pulses must be above zero.")
    return value


class Meter(LosesPressure, FlowMeter, ABC):
    """What all meters share. Pressure and temperature are those of the stream that enters."""

    needs_real_fuel = False
    inlet = Inlet()
    outlet = Outlet()
    eos: Option[str | None] = Option(
        None,
        "the equation of state for a gas's density: by default that of its ProcessGas, "
        "and AGA8 DETAIL for fuel or air",
        Field(equation_of_state, STRING),
    )
    base_conditions: Option[BaseConditions | None] = Option(
        None,
        'for a standard_flow of gas, as { p = "1.01325 bar", T = "15 °C" }',
        read_base_conditions,
    )
    density = Variable(
        kinds.DENSITY, "density in the line; give it if it is measured", limits=(1e-6, 2e4)
    )
    volume_flow = Variable(VOLUME_FLOW, "volume flow at line conditions", limits=POSITIVE)
    standard_flow = Variable(
        STANDARD_FLOW,
        "volume flow of the real gas at base conditions",
        limits=POSITIVE,
        when="base_conditions",
    )
    calibration_factor = Variable(
        NUMBER,
        "true flow divided by indicated flow; its ± is the meter's own uncertainty",
        default=1,
        yields_to=NOTHING,
        limits=(0.01, 100),
    )

    @abstractmethod
    def reading(self, line: Line) -> Equations:
        """How the reading follows from the flow."""

    def readings(self) -> list[Expr]:
        """The variables that belong to one test, and are not carried to another case."""
        return [self.density, self.volume_flow, self.standard_flow]

    def equations(self) -> Equations:
        before, after = self.inlet, self.outlet
        line = line_properties(self.scope, before, self.eos)
        keep_phase(before, after)
        yield "mass balance", after.m, before.m
        yield "energy balance", after.h, before.h
        yield from self.pressure_equations(before.p, after.p)
        yield UnlessFixed("density", self.density, line.density)
        yield "volume flow", self.volume_flow, before.m / self.density
        yield from self.reading(line)
        if self.base_conditions:
            if line.density_at is None:
                raise InputError("base_conditions are for a gas. Remove them.")
            self.base_conditions.mark(self.scope, self.standard_flow)
            standard = before.m / line.density_at(*self.base_conditions)
            yield "standard flow", self.standard_flow, standard
        if isinstance(before.fluid, FuelOil):
            self.require(
                ca.fabs(self.density - USUAL_DENSITY) - 1e-9,
                "the flow is calculated with {}, which is the default density of any oil. Give "
                "the density of this oil, at the temperature of the line.",
                (self.density, kinds.DENSITY),
                code=Code.IMPLAUSIBLE,
            )
        self.require(
            0.05 - ca.fabs(self.calibration_factor - 1),
            "the flow is {} of what the meter indicates. Check its reading and its size.",
            (self.calibration_factor, kinds.FRACTION),
            code=Code.IMPLAUSIBLE,
        )

    def kept(self, parent: Parent) -> Roles:
        yield self.kept_loss(parent)
        yield found(*self.readings())
        yield alias(self.inlet.m, *(way for way in self.readings() if way is not self.density))


class TurbineMeter(Meter):
    """Measures volume flow at line conditions: a turbine, displacement or ultrasonic meter.

    Give `indicated_flow`, or `frequency` with a `k_factor`. The mass flow follows from the density
    in the line, which for a fuel gas is by AGA8 (ISO 2314 clause 6.4.4.1).
    """

    symbol = "turbine meter"
    calibration: Option[Characteristic | None] = Option(
        None,
        "calibration points [indicated flow, true flow divided by indicated flow]",
        points(VOLUME_FLOW, NUMBER),
    )
    k_factor: Option[float | None] = Option(
        None, 'pulses per unit of volume, as "850 1/m³"', _pulses
    )
    indicated_flow = Variable(VOLUME_FLOW, "the volume flow that the meter shows", limits=POSITIVE)
    frequency = Variable(FREQUENCY, "pulses per unit of time", limits=POSITIVE, when="k_factor")

    def reading(self, line: Line) -> Equations:
        factor = self.calibration_factor
        if self.calibration:
            if not all(0.8 < each < 1.2 for each in self.calibration.ys):
                raise InputError(
                    "calibration lists factors near 1, not errors: for a meter that reads 0.4 % "
                    "high, write 0.996."
                )
            factor *= self.calibration.read_at(self.scope, "calibration", self.indicated_flow)
        yield "reading", self.volume_flow, factor * self.indicated_flow
        if self.k_factor:
            yield "pulses", self.frequency, self.k_factor * self.indicated_flow

    def readings(self) -> list[Expr]:
        return [*super().readings(), self.indicated_flow, self.frequency]


class DifferentialMeter(Meter, ABC):
    """A constriction, across which the pressure difference tells the flow."""

    reference_temperature = Option(
        293.15,
        "temperature at which the bore and the pipe were measured; by default 20 °C",
        quantity(kinds.TEMPERATURE),
    )
    bore_expansion = Option(
        16.65e-6,
        "the element's linear thermal expansion; stainless steel's by default",
        _expansion_coefficient,
    )
    pipe_expansion = Option(
        11.16e-6,
        "the pipe's linear thermal expansion; carbon steel's by default",
        _expansion_coefficient,
    )
    differential = Variable(DIFFERENTIAL, "pressure difference between the taps", limits=POSITIVE)
    low_tap_pressure = Variable(
        kinds.PRESSURE,
        "pressure at the downstream tap; give it if the line's pressure is read there",
        limits=(1, 1e9),
    )
    bore = Variable(DIAMETER, "diameter of the bore or throat, as measured", limits=SIZE)
    pipe_diameter = Variable(DIAMETER, "inside diameter of the pipe, as measured", limits=SIZE)
    beta = Variable(
        NUMBER,
        "bore divided by pipe diameter, at the operating temperature",
        nominal=0.5,
        limits=(0.01, 0.99),
    )
    reynolds = Variable(
        NUMBER, "Reynolds number of the pipe", limits=POSITIVE, label="Reynolds number"
    )
    discharge_coefficient = Variable(
        NUMBER,
        "discharge coefficient from the standard, unless it is given",
        nominal=0.8,
        limits=(0.1, 2),
    )
    expansibility = Variable(
        NUMBER,
        "expansibility factor from the standard, unless it is given",
        nominal=1,
        limits=(0.1, 1.1),
    )
    viscosity = Variable(
        kinds.VISCOSITY,
        "viscosity of the fluid; give it for an oil",
        limits=(1e-7, math.inf),
    )
    isentropic_exponent = Variable(
        NUMBER,
        "isentropic exponent of the fluid, unless it is given",
        limits=(0.5, math.inf),
        when="gas_or_steam",
    )

    @property
    def code(self) -> str:
        """The standard, as warnings name it."""
        return ISO

    @property
    def gas_or_steam(self) -> bool:
        """Whether the fluid can be other than a liquid."""
        return self.inlet.fluid.family in (GAS, WATER)

    @abstractmethod
    def coefficient(self, beta: Expr, diameter: Expr, reynolds: Expr) -> Expr:
        """The discharge coefficient, from the pipe's diameter and Reynolds number."""

    @abstractmethod
    def limits(self, beta: Expr, diameter: Expr) -> Limits:
        """Where `coefficient` and `expansion` hold."""

    def expansion(self, beta: Expr, drop: Expr, kappa: Expr) -> Expr:
        """The expansibility of a gas, from the differential over the upstream pressure."""
        return standards.nozzle_expansibility(beta, drop, kappa)

    def reading(self, line: Line) -> Equations:
        m, beta, warming = self.inlet.m, self.beta, self.inlet.T - self.reference_temperature
        bore = self.bore * (1 + self.bore_expansion * warming)
        diameter = self.pipe_diameter * (1 + self.pipe_expansion * warming)
        drop = self.differential / self.inlet.p
        self._start_values()
        self._check(bore, diameter, drop, line.compressible)
        if self.inlet.fluid.family == WATER:
            self._check_flashing(line)

        yield "low tap", self.low_tap_pressure, self.inlet.p - self.differential
        yield "diameter ratio", beta * diameter, bore
        yield "Reynolds number", self.reynolds, 4 * m / (math.pi * self.viscosity * diameter)
        coefficient = self.coefficient(beta, diameter, ca.fmax(self.reynolds, _LEAST_REYNOLDS))
        yield UnlessFixed("discharge coefficient", self.discharge_coefficient, coefficient)
        if not self.gas_or_steam:
            yield UnlessFixed("expansibility", self.expansibility, 1.0)
        else:
            expansion = self.expansion(beta, ca.fmin(drop, 0.9), self.isentropic_exponent)
            expansion = ca.if_else(line.compressible, expansion, 1)
            yield UnlessFixed("expansibility", self.expansibility, expansion)
            yield UnlessFixed("viscosity", self.viscosity, line.viscosity)
            yield UnlessFixed("exponent", self.isentropic_exponent, line.isentropic_exponent)

        # m = C ε (π/4) d² √(2 ρ Δp / (1 − β⁴)), squared so that it has a slope at zero flow.
        factors = self.calibration_factor * self.discharge_coefficient * self.expansibility
        area = factors * math.pi / 4 * bore**2
        squared = m * ca.hypot(m, _CREEP) * (1 - beta**4)
        yield "flow equation", self.differential, squared / (2 * self.density * area**2)

    def _start_values(self) -> None:
        system = self.scope.system
        self.scope.resemble(self.bore, self.pipe_diameter, 0.5)
        self.scope.resemble(self.inlet.p, self.low_tap_pressure)
        if not self.gas_or_steam:
            self.scope.typical(self.viscosity, 3e-3)
        system[self.bore].bounds = system[self.pipe_diameter].bounds = (1e-5, 1e3)

    def _check(self, bore: Expr, diameter: Expr, drop: Expr, compressible: Expr) -> None:
        self.require(
            diameter - bore,
            "the bore, {}, is wider than the pipe, {}. Check both sizes and their units.",
            (bore, DIAMETER),
            (diameter, DIAMETER),
            fatal=True,
        )
        self.require(
            0.9 - drop,
            "a differential of {} is impossible with {} upstream. Check both readings and their "
            "units.",
            (self.differential, kinds.PRESSURE_DIFFERENCE),
            (self.inlet.p, kinds.PRESSURE),
            fatal=True,
        )
        limits = self.limits(self.beta, diameter)
        flowing = self.inlet.m > 10 * _CREEP
        for what, value, (low, high), kind, applies in (
            ("the pipe diameter", self.pipe_diameter, limits.diameter, DIAMETER, 1),
            ("the bore", self.bore, (limits.least_bore, math.inf), DIAMETER, 1),
            ("beta", self.bore / self.pipe_diameter, limits.beta, NUMBER, 1),
            ("the Reynolds number", self.reynolds, limits.reynolds, NUMBER, flowing),
            ("Δp/p", drop, (-math.inf, limits.greatest_drop), NUMBER, compressible),
        ):
            for side, limit, sign in (("below", low, 1), ("above", high, -1)):
                if not isinstance(limit, float) or math.isfinite(limit):
                    self.require(
                        applies * (sign * (value - limit) + 1e-9 * limit),
                        f"{what} is {{}}, {side} the limit of {{}} in {self.code}. "
                        "The standard's equations and uncertainty do not hold there.",
                        (value, kind),
                        (limit, kind),
                        code=Code.OUTSIDE_STANDARD,
                    )

    def _check_flashing(self, line: Line) -> None:
        boiling = self.steam_tables.saturation_temperature(ca.fmax(self.low_tap_pressure, 1e3))
        self.require(
            ca.if_else(line.compressible, 0, boiling - self.inlet.T + 1e-6),
            "the water flashes at the throat, where the pressure is {}. So the reading does not "
            "give the flow. Check the line's pressure and temperature.",
            (self.low_tap_pressure, kinds.PRESSURE),
            code=Code.OUTSIDE_STANDARD,
        )

    def readings(self) -> list[Expr]:
        return [*super().readings(), self.differential, self.reynolds]

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        yield hardware(self.bore, self.beta)
        yield hardware(self.pipe_diameter)


class Orifice(DifferentialMeter):
    """A square-edged orifice plate, by ISO 5167-2 or AGA Report No. 3."""

    symbol = "orifice"
    standard = Option(ISO, '"ISO 5167" or "AGA 3"', one_of(ISO, AGA))
    taps = Option("flange", '"flange", "corner" or "D and D/2"', one_of(*standards.TAPS))

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        if self.standard == AGA and self.taps != "flange":
            raise InputError(f'{AGA} covers flange taps only. Choose standard = "{ISO}".')

    @property
    def code(self) -> str:
        return self.standard

    def coefficient(self, beta: Expr, diameter: Expr, reynolds: Expr) -> Expr:
        if self.standard == AGA:
            return standards.aga_orifice_coefficient(beta, diameter, reynolds)
        return standards.iso_orifice_coefficient(beta, diameter, reynolds, self.taps)

    def expansion(self, beta: Expr, drop: Expr, kappa: Expr) -> Expr:
        if self.standard == AGA:
            return standards.aga_orifice_expansibility(beta, drop, kappa)
        return standards.iso_orifice_expansibility(beta, drop, kappa)

    def limits(self, beta: Expr, diameter: Expr) -> Limits:
        if self.standard == AGA:
            return standards.AGA_ORIFICE_LIMITS
        return standards.iso_orifice_limits(beta, diameter, self.taps)


class Nozzle(DifferentialMeter):
    """A flow nozzle with wall taps, by ISO 5167-3."""

    shape = Option(
        "long radius", '"long radius", "ISA 1932" or "Venturi nozzle"', one_of(*standards.NOZZLES)
    )

    def coefficient(self, beta: Expr, diameter: Expr, reynolds: Expr) -> Expr:
        return standards.NOZZLES[self.shape].coefficient(beta, reynolds)

    def limits(self, beta: Expr, diameter: Expr) -> Limits:
        return standards.NOZZLES[self.shape].limits(beta)


class Venturi(DifferentialMeter):
    """A classical Venturi tube, by ISO 5167-4."""

    convergent = Option(
        "machined",
        'how its convergent was made: "machined", "as cast" or "rough welded"',
        one_of(*standards.VENTURI_TUBES),
    )

    def coefficient(self, beta: Expr, diameter: Expr, reynolds: Expr) -> Expr:
        return standards.VENTURI_TUBES[self.convergent].coefficient(beta, reynolds)

    def limits(self, beta: Expr, diameter: Expr) -> Limits:
        return standards.VENTURI_TUBES[self.convergent].limits(beta)
