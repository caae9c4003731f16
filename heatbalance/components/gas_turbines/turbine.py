"""The expander of a gas turbine."""

from collections.abc import Mapping
from functools import reduce
from typing import ClassVar

import casadi as ca

from heatbalance.components.base import Equations, Part
from heatbalance.components.common.gas_flow import (
    composed,
    gas_constant,
    ideal_gas,
    mixed,
    portions,
)
from heatbalance.components.common.maps import NOMINAL_SPEED, REFERENCE_PV, Map, ScaledMap, read_map
from heatbalance.components.compressors.compressor import EFFICIENCIES
from heatbalance.components.declarations import (
    Inlet,
    Option,
    Outlet,
    Variable,
    VesselInlet,
    one_of,
)
from heatbalance.components.roles import Parent, Roles, Say, hardware, load, setting
from heatbalance.components.traits import GasExpander
from heatbalance.errors import InputError
from heatbalance.properties.fluid import GAS, Composition, Fluid, State
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import AREA, FRACTION, NUMBER, POWER, SPEED, TEMPERATURE


class Turbine(GasExpander):
    """Expands hot gas. Give an efficiency or the outlet temperature.

    Air at `cooling` joins the gas ahead of the rotor and does work; air at `rotor_cooling` joins
    it after the expansion. Put turbines in series for cooled stages or a free power turbine.

    Off design it keeps its flow coefficient and its polytropic efficiency, or follows its `map`.
    If a Combustor feeds it, it also keeps its firing temperature, which is base load, unless the
    case gives a power, a fuel flow or another temperature, or a TurbineControl governs it.
    """

    pieces: ClassVar[Mapping[str, type[Part]]] = {"map": ScaledMap}
    inlet = Inlet(GAS)
    cooling = VesselInlet(GAS, "cooling air for the first vanes", into="inlet.p")
    rotor_cooling = VesselInlet(GAS, "cooling air that does no work here", into="outlet.p")
    outlet = Outlet(GAS, own_composition=True)
    flow_law = Option(
        "choked", 'how flow depends on pressure: "choked" or "ellipse"', one_of("choked", "ellipse")
    )
    map = Option[Map | None](None, "speed lines, to be scaled at the design point", read_map)
    pressure_ratio = Variable(NUMBER, "inlet pressure divided by outlet pressure", limits=(1, 1e4))
    efficiency = Variable(
        FRACTION, "isentropic efficiency", nominal=0.88, limits=EFFICIENCIES, headline=True
    )
    polytropic_efficiency = Variable(
        FRACTION,
        "polytropic efficiency",
        nominal=0.86,
        limits=EFFICIENCIES,
        headline=True,
        wears=0.05,
    )
    power = Variable(POWER, "power given to the shaft", energy=-1, headline=True)
    speed = Variable(SPEED, "shaft speed, which only a map needs", limits=POSITIVE, optional=True)
    flow_coefficient = Variable(
        AREA,
        "m √(v/p) at the inlet, divided by the factor of the ellipse or the map; held off design",
        wears=0.05,
    )
    design_efficiency = Variable(
        FRACTION,
        "isentropic efficiency at the map's design point; held off design",
        nominal=0.88,
        limits=EFFICIENCIES,
        when="map",
        wears=0.05,
    )
    firing_temperature = Variable(
        TEMPERATURE, "gas temperature ahead of the rotor, with the `cooling` air mixed in"
    )
    iso_inlet_temperature = Variable(
        TEMPERATURE,
        "gas temperature with all the cooling air mixed in (ISO 2314)",
        label="ISO inlet temperature",
    )
    cooling_fraction = Variable(
        FRACTION, "the `cooling` air as a share of the inlet flow", limits=POSITIVE, when="cooling"
    )
    rotor_cooling_fraction = Variable(
        FRACTION,
        "the `rotor_cooling` air as a share of the inlet flow",
        limits=POSITIVE,
        when="rotor_cooling",
    )

    def fluid_leaving(self, port: object, entering: Mapping[str, Fluid]) -> Fluid | None:
        fluids: list[Fluid] = [ideal_gas(fluid) for fluid in entering.values()]
        return reduce(lambda a, b: a.mixed_with(b), fluids) if fluids else None

    def equations(self) -> Equations:
        gas, exhaust, fluid = self.inlet, self.outlet, self.outlet.fluid
        working = [gas, *self.cooling.streams]
        entering = [*working, *self.rotor_cooling.streams]
        start, composition = gas.state, gas.composition
        if self.cooling:
            start, composition = mixed(self.scope.part("rotor_inlet", False), fluid, working)
            yield "cooling air", self.cooling.m, self.cooling_fraction * gas.m
        virtual, end = start, exhaust.state
        if self.rotor_cooling:
            virtual, _ = mixed(self.scope.part("iso_inlet", False), fluid, entering)
            end = self._at_exhaust_pressure("rotor_outlet", composition)
            leaving = (gas.m + self.cooling.m) * end.h + self.rotor_cooling.energy
            yield "rotor cooling air", self.rotor_cooling.m, self.rotor_cooling_fraction * gas.m
            yield "mixing after the rotor", exhaust.energy, leaving
        self._start_and_check(start, end)
        yield "mass balance", exhaust.m, sum(flow.m for flow in entering)
        cooled = self.cooling or self.rotor_cooling
        yield from composed(exhaust, fluid.mixture(portions(entering)) if cooled else composition)
        yield "firing temperature", self.firing_temperature, start.T
        yield "ISO inlet temperature", self.iso_inlet_temperature, virtual.T
        yield "power", self.power, (gas.m + self.cooling.m) * (start.h - end.h)
        yield from self._expansion(start, end, self._at_exhaust_pressure("ideal", composition))
        yield from self._swallowing()

    def _at_exhaust_pressure(self, name: str, composition: Composition) -> State:
        state = self.outlet.fluid.state(self.scope.part(name, False), self.outlet.p, composition)
        self.scope.resemble(state.T, self.outlet.T)
        return state

    def _expansion(self, start: State, end: State, ideal: State) -> Equations:
        # For fuel gas, whose Z changes a little, the mean of both ends stands for the path's.
        constant = gas_constant(start)
        if not self.outlet.fluid.ideal:
            constant = (constant + gas_constant(end)) / 2
        reversible = constant * ca.log(start.p / end.p)
        yield "pressure ratio", self.pressure_ratio, start.p / end.p
        yield "isentropic expansion", ideal.s, start.s
        yield "efficiency", end.h, start.h - self.efficiency * (start.h - ideal.h)
        yield "polytropic path", end.s, start.s + (1 - self.polytropic_efficiency) * reversible

    def _swallowing(self) -> Equations:
        gas, factor = self.inlet, 1.0
        if self.map:
            if self.flow_law != "choked":
                raise InputError("its map takes the place of a flow_law. Remove one.")
            speed = self.scope.system[self.speed]
            speed.default, speed.yields_to = NOMINAL_SPEED, (SPEED, NUMBER)
            corrected = self.speed * ca.sqrt(REFERENCE_PV / (gas.p * gas.v))
            point = ScaledMap(self.map, corrected, self.pressure_ratio, "highest point")
            factor = self.include("map", point).flow_factor
            yield (
                "off-design efficiency",
                self.efficiency,
                self.design_efficiency * point.efficiency_factor,
            )
        elif self.flow_law == "ellipse":
            factor = ca.sqrt(1 - 1 / self.pressure_ratio**2)
        yield "flow law", gas.m * ca.sqrt(gas.v / gas.p), self.flow_coefficient * factor

    def _start_and_check(self, start: State, end: State) -> None:
        gas, exhaust, resemble = self.inlet, self.outlet, self.scope.resemble
        resemble(exhaust.p, gas.p, 0.1)
        resemble(exhaust.T, gas.T, 0.55)
        for stream in (*self.cooling.streams, *self.rotor_cooling.streams):
            resemble(stream.m, gas.m, 0.05)
        for name, fraction in gas.composition.items():
            resemble(exhaust.composition[name], fraction)
        self.require(
            self.pressure_ratio - 1,
            "its pressure ratio is {}, so the gas cannot flow through it. Check its inlet and "
            "outlet pressures.",
            (self.pressure_ratio, NUMBER),
            fatal=True,
        )
        self.require(
            end.s - start.s + 1e-6,
            "its efficiency is {}: the exhaust is colder than any adiabatic expansion leaves it. "
            "Check the pressures and temperatures at both ends.",
            (self.efficiency, FRACTION),
            code=Code.SECOND_LAW,
        )

    def shaft_power(self) -> Expr:
        return self.power

    def kept(self, parent: Parent) -> Roles:
        gas, ways = self.inlet, [self.efficiency, self.polytropic_efficiency]
        yield hardware(self.design_efficiency if self.map else self.polytropic_efficiency, *ways)
        yield hardware(self.flow_coefficient, pressure=gas.p, flow=gas.m, say=Say.FLOW_LAW)
        yield setting(self.speed)
        yield setting(self.outlet.p, say=Say.ANY)
        temperatures = [self.iso_inlet_temperature, *(each.outlet.T for each in self.train())]
        yield load(self.firing_temperature, *temperatures, takes_over=gas.thermal)
        for air, share in (
            (self.cooling, self.cooling_fraction),
            (self.rotor_cooling, self.rotor_cooling_fraction),
        ):
            if air:
                largest = max(air.streams, key=lambda stream: parent[stream.m])
                # It gives way to the share of a compressor's bleed that feeds it.
                yield setting(share, largest.m, flow=largest.m, say=Say.SUPPLY)
