"""Compressors of air, fuel gas and process gas."""

from collections.abc import Mapping
from typing import ClassVar

import casadi as ca

from heatbalance.components.base import Equations, Part
from heatbalance.components.characteristic import Characteristic, points
from heatbalance.components.common.gas_flow import gas_constant
from heatbalance.components.common.maps import (
    NOMINAL_SPEED,
    REFERENCE_K,
    REFERENCE_PV,
    GenericAxial,
    Map,
    ScaledMap,
    read_map,
)
from heatbalance.components.compressors.polytropic import METHODS, along_path, polytrope
from heatbalance.components.compressors.similarity import Duty, Impeller, read_diameter
from heatbalance.components.compressors.vendor_curves import VendorCurves, read_vendor_curves
from heatbalance.components.declarations import (
    NOTHING,
    Inlet,
    Option,
    Outlet,
    Outlets,
    Variable,
    one_of,
)
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Kept, Parent, Roles, Say, alias, hardware, setting
from heatbalance.components.traits import Driven, GasCompressor
from heatbalance.errors import InputError
from heatbalance.properties.algebra import margin_within
from heatbalance.properties.eos.real_gas import RealGas
from heatbalance.properties.fluid import GAS, State
from heatbalance.properties.gas.fog import Fog
from heatbalance.properties.gas.ideal_gas import GasState, IdealGas
from heatbalance.properties.gas.species import ATMOSPHERE
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units import kinds
from heatbalance.units.kinds import FRACTION, FREQUENCY, HEAD, MASS_FLOW, NUMBER, POWER, SPEED

EFFICIENCIES = (0.01, 1.0)
_NEARLY_OPEN = 0.98


class _Compression(Driven):
    """Adiabatic compression, with its efficiency stated both ways."""

    inlet = Inlet(GAS)
    outlet = Outlet(GAS)
    polytropic_method = Option(
        "path", "how the polytropic head is found; the path integral is exact", one_of(*METHODS)
    )
    pressure_ratio = Variable(NUMBER, "outlet pressure divided by inlet pressure", limits=(1, 1e4))
    efficiency = Variable(
        FRACTION, "isentropic efficiency", nominal=0.85, limits=EFFICIENCIES, headline=True
    )
    polytropic_efficiency = Variable(
        FRACTION,
        "polytropic efficiency",
        nominal=0.88,
        limits=EFFICIENCIES,
        headline=True,
        wears=0.05,
    )
    head = Variable(HEAD, "enthalpy rise")
    isentropic_head = Variable(HEAD, "enthalpy rise at constant entropy")
    polytropic_head = Variable(HEAD, "∫ v dp along the compression", headline=True)
    volume_flow = Variable(kinds.VOLUME_FLOW, "volume flow at the inlet", limits=POSITIVE)
    power = Variable(POWER, "power taken up by the gas", energy=1, headline=True)
    mechanical_loss = Variable(
        POWER, "power lost in bearings and seals", default=0, yields_to=(POWER,), limits=POSITIVE
    )
    coupling_power = Variable(POWER, "power taken from the shaft")
    speed = Variable(SPEED, "shaft speed", limits=POSITIVE, optional=True)

    def compression_equations(self, bleeds: list[Flow], typical_ratio: float) -> Equations:
        before, after = self.inlet, self.outlet
        ideal = before.isentropic(after.p)
        self._start_and_check(typical_ratio)
        yield "mass balance", before.m, sum(flow.m for flow in (after, *bleeds))
        yield "pressure ratio", self.pressure_ratio, after.p / before.p
        yield "head", self.head, after.h - before.h
        yield "isentropic head", self.isentropic_head, ideal.h - before.h
        yield "efficiency", self.efficiency * self.head, self.isentropic_head
        yield "polytropic head", self.polytropic_head, self.polytropic_efficiency * self.head
        yield "polytropic path", *self._polytrope(ideal)
        yield "power", self.power, sum(flow.m * (flow.h - before.h) for flow in (after, *bleeds))
        yield "coupling power", self.coupling_power, self.power + self.mechanical_loss
        yield "volume flow", self.volume_flow, before.m * before.v

    def _polytrope(self, ideal: State) -> tuple[Expr, Expr]:
        before, after = self.inlet, self.outlet
        if before.fluid.ideal and self.polytropic_method == "path":
            # η dh = v dp integrates exactly, whatever cp does.
            reversible = gas_constant(before.state) * ca.log(after.p / before.p)
            return self.polytropic_efficiency * (after.s - before.s + reversible), reversible
        if isinstance(before.fluid, Fog) and self.polytropic_method == "path":
            # Temperature has a kink where the last droplet dries, but p v / T has hardly any.
            reversible = along_path(before, after).entropy
            return self.polytropic_efficiency * (after.s - before.s + reversible), reversible
        if isinstance(gas := before.fluid, RealGas):
            gas.check_isentrope(self.scope, ideal, before.composition)
        return polytrope(self.polytropic_method, before, after, ideal, self.polytropic_efficiency)

    def _start_and_check(self, ratio: float) -> None:
        self.scope.resemble(self.outlet.p, self.inlet.p, ratio)
        self.scope.resemble(self.outlet.T, self.inlet.T, ratio**0.3)
        self.require(
            self.pressure_ratio - 1,
            "its pressure ratio is {}, so it does not compress. Check its inlet and outlet "
            "pressures.",
            (self.pressure_ratio, NUMBER),
            code=Code.OUT_OF_LIMITS,
        )
        self.require(
            # Where the pressure falls, the efficiency means nothing, and the ratio is the fault.
            ca.fmax(self.outlet.s - self.inlet.s + 1e-6, 1 - self.pressure_ratio),
            "its efficiency is {}: the outlet is colder than any adiabatic compression leaves it. "
            "Check the pressures and temperatures at both ends.",
            (self.efficiency, FRACTION),
            code=Code.SECOND_LAW,
        )

    def kept_efficiency(self, efficiency: Expr) -> Kept:
        return hardware(
            efficiency, self.efficiency, self.polytropic_efficiency, *self.outlet.thermal
        )

    def kept_pressure(self, parent: Parent) -> Roles:
        """For a machine with no characteristic: its discharge pressure, or a given ratio."""
        ends = self.inlet.p, self.outlet.p
        if parent.fixes(self.pressure_ratio):
            yield hardware(self.pressure_ratio, across=ends, as_given=True)
        else:
            yield alias(self.outlet.p, self.pressure_ratio, self.polytropic_head)
            yield setting(self.outlet.p, say=Say.PUMP)

    def shaft_power(self) -> Expr:
        return -self.coupling_power


class Booster(_Compression):
    """A small compressor for cooling air or fuel gas, which passes whatever flow it is sent.

    Off design it keeps its polytropic efficiency, and whichever pressure it was given.
    """

    symbol = "compressor"

    def equations(self) -> Equations:
        yield from self.compression_equations([], typical_ratio=1.3)

    def kept(self, parent: Parent) -> Roles:
        yield self.kept_efficiency(self.polytropic_efficiency)
        yield from self.kept_pressure(parent)
        yield setting(self.speed)


class Bleed(Part):
    """Gas drawn off part of the way along the compression. Give its pressure and its flow."""

    fraction = Variable(
        FRACTION,
        "bleed flow as a share of the compressor's inlet flow",
        nominal=0.05,
        limits=(0, 1),
    )
    pressure_ratio = Variable(
        NUMBER, "bleed pressure divided by the compressor's inlet pressure", limits=(1, 1e4)
    )
    position = Variable(
        FRACTION,
        "the share of ln(pressure ratio) that lies ahead of the bleed; held off design",
        nominal=0.6,
        limits=(0, 1),
    )

    def __init__(self, before: Flow, bleed: Flow, after: Flow) -> None:
        self._flows = before, bleed, after

    def equations(self) -> Equations:
        before, bleed, after = self._flows
        self.scope.resemble(bleed.p, after.p, 0.5)
        self.scope.resemble(bleed.T, after.T, 0.8)
        self.require(
            margin_within(self.position, 0, 1) + 1e-9,
            "{} is not between the compressor's inlet and outlet pressures. Check the bleed's "
            "pressure.",
            (bleed.p, kinds.PRESSURE),
            fatal=True,
        )
        yield "flow", bleed.m, self.fraction * before.m
        yield "pressure ratio", self.pressure_ratio, bleed.p / before.p
        yield "position", bleed.p, before.p * (after.p / before.p) ** self.position
        yield "polytropic path", bleed.s, before.s + self.position * (after.s - before.s)

    def kept(self, parent: Parent) -> Roles:
        _, bleed, _ = self._flows
        yield hardware(
            self.position, self.pressure_ratio, bleed.p, *bleed.thermal, pressure=bleed.p
        )
        yield setting(self.fraction, bleed.m, flow=bleed.m)


class Compressor(_Compression, GasCompressor):
    """Compresses a gas. Give a pressure, and an efficiency or the outlet temperature.

    Off design, an air compressor's flow and efficiency follow its `map`, or else a generic
    characteristic of a large axial machine, and its guide vanes scale the flow. Its speed is
    3,000 rpm unless a case or its shaft says otherwise; only changes of speed count.

    On the real gas of a ProcessGas it is a centrifugal compressor. With an `impeller_diameter` or
    `vendor_curves` it follows the similarity laws off design; without, it keeps its efficiency.
    """

    pieces: ClassVar[Mapping[str, type[Part]]] = {
        "bleed1": Bleed,
        "map": ScaledMap,
        "map, without that option": GenericAxial,
        "impeller": Impeller,
    }
    bleed = Outlets(GAS, "bleed1, bleed2 and so on", optional=True)
    map = Option[Map | None](None, "speed lines, to be scaled at the design point", read_map)
    vane_efficiency = Option[Characteristic | None](
        None,
        "points [guide_vanes, efficiency as a share of that with open vanes], in place of "
        "`vane_loss`",
        points(FRACTION, FRACTION),
    )
    impeller_diameter = Option[float | None](
        None, "for a real gas: the tip diameter of the first impeller", read_diameter
    )
    vendor_curves = Option[VendorCurves | None](
        None,
        "for a real gas: for each speed, points [suction volume flow, polytropic head, polytropic "
        "efficiency], or a curve of each: { head = [...], efficiency = [...] }",
        read_vendor_curves,
    )
    impeller: Impeller | None = None
    guide_vanes = Variable(
        FRACTION,
        "the flow that the inlet guide vanes pass, as a share of that when open",
        default=1,
        yields_to=NOTHING,
        limits=(0.05, 1.5),
        when="matched",
    )
    vane_loss = Variable(
        NUMBER,
        "efficiency lost by closing the vanes; 0.1 means one point for each 10 % of closure",
        default=0,
        yields_to=NOTHING,
        limits=(0, 1),
        when="matched",
    )
    corrected_speed = Variable(SPEED, "speed, corrected to dry air at 15 °C", when="matched")
    corrected_flow = Variable(
        MASS_FLOW, "mass flow, corrected to dry air at 15 °C and 1 atm", when="matched"
    )
    flow_capacity = Variable(
        MASS_FLOW,
        "corrected flow at design speed with open vanes; held off design",
        when="matched",
        wears=0.1,
    )
    design_efficiency = Variable(
        FRACTION,
        "efficiency at design speed with open vanes (isentropic with a map, otherwise "
        "polytropic); held off design",
        nominal=0.88,
        limits=EFFICIENCIES,
        when="matched",
        wears=0.05,
    )
    equivalent_flow_difference = Variable(
        NUMBER, "m_d, the allowance for bleeds in ISO 2314, equation 31", when="bleed"
    )

    @property
    def matched(self) -> bool:
        """Whether a map or the generic characteristic sets its flow off design."""
        fluid = self.inlet.fluid
        return isinstance(fluid, IdealGas) and (not fluid.burns or self.map is not None)

    def equations(self) -> Equations:
        yield from self.compression_equations(self.bleed, 15 if self.matched else 2)
        for number, flow in enumerate(self.bleed, start=1):
            self.include(f"bleed{number}", Bleed(self.inlet, flow, self.outlet))
        if self.bleed:
            unbled = self.inlet.m * self.head
            yield "equivalent flow", self.equivalent_flow_difference, unbled / self.power - 1
        if self.impeller_diameter or self.vendor_curves:
            duty = Duty(*(getattr(self, name) for name in Duty._fields))
            self.impeller = Impeller(duty, self.impeller_diameter, self.vendor_curves)
            self.include("impeller", self.impeller)
        if self.matched:
            yield from self._matching()
        elif self.map or self.vane_efficiency:
            raise InputError("map and vane_efficiency are for an air compressor. Remove them.")

    def _matching(self) -> Equations:
        air, speed = self.inlet.state, self.scope.system[self.speed]
        assert isinstance(air, GasState)
        speed.default, speed.guess = NOMINAL_SPEED, NOMINAL_SPEED
        speed.yields_to = SPEED, NUMBER, FREQUENCY
        k = air.cp / (air.cp - gas_constant(air)) / REFERENCE_K
        theta = air.p * air.v / REFERENCE_PV
        point = self.include(
            "map",
            ScaledMap(self.map, self.corrected_speed, self.pressure_ratio, "surge point")
            if self.map
            else GenericAxial(self.corrected_speed),
        )
        point.air = self.inlet
        efficiency = self.design_efficiency * point.efficiency_factor
        if self.vane_efficiency:
            efficiency *= self.vane_efficiency.read_at(
                self.scope, "its vane curve", self.guide_vanes
            )
        else:
            self.require(
                ca.fmax(self.guide_vanes - _NEARLY_OPEN, self.vane_loss - 1e-12),
                "its guide vanes are closed to {} at no cost in efficiency, so the output is too "
                f"high. Give {self.name}.vane_loss; 0.1 was fitted to one real engine.",
                (self.guide_vanes, FRACTION),
                code=Code.LAW_STRETCHED,
            )
        efficiency -= self.vane_loss * ca.fmax(1 - self.guide_vanes, 0)
        corrected = self.inlet.m * ca.sqrt(theta / k) * ATMOSPHERE / air.p
        yield "corrected speed", self.corrected_speed, self.speed / ca.sqrt(k * theta)
        yield "corrected flow", self.corrected_flow, corrected
        yield (
            "flow capacity",
            self.corrected_flow,
            self.flow_capacity * point.flow_factor * self.guide_vanes,
        )
        mapped = self.efficiency if self.map else self.polytropic_efficiency
        yield "off-design efficiency", mapped, efficiency

    def kept(self, parent: Parent) -> Roles:
        yield setting(self.speed)
        if self.impeller:
            losses = [self.efficiency, self.polytropic_efficiency, *self.outlet.thermal]
            duties = [self.outlet.p, self.pressure_ratio, self.polytropic_head]
            yield from self.impeller.similar(duties, losses, self.site.leads(self, GasCompressor))
        elif self.matched:
            yield hardware(self.flow_capacity, flow=self.inlet.m)
            yield setting(self.guide_vanes)
            yield alias(self.outlet.p, self.pressure_ratio)
            yield self.kept_efficiency(self.design_efficiency)
        else:
            yield self.kept_efficiency(self.polytropic_efficiency)
            yield from self.kept_pressure(parent)
            yield alias(self.inlet.m, self.volume_flow)
