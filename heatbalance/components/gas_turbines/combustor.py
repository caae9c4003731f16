"""Burning fuel in air or in exhaust gas."""

from abc import ABC
from collections.abc import Iterable
from typing import Any

import casadi as ca

from heatbalance.components.base import Equations, Holds
from heatbalance.components.common.gas_flow import composed, ideal_gas, portions, site_gas
from heatbalance.components.common.piping import LosesPressure
from heatbalance.components.declarations import (
    NOTHING,
    Hold,
    Inlet,
    Option,
    Outlet,
    Variable,
    VesselInlet,
)
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, hardware, setting
from heatbalance.components.traits import Firing
from heatbalance.errors import InputError
from heatbalance.properties.fluid import GAS, WATER, Fluid
from heatbalance.properties.gas.combustion import Burnt, burn
from heatbalance.properties.gas.fuel_gas import sensible_heat
from heatbalance.properties.gas.humid_air import vapour_datum
from heatbalance.properties.gas.ideal_gas import LHV
from heatbalance.properties.gas.species import PRODUCTS
from heatbalance.schema.fields import one_of
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import FRACTION, HEAT_FLOW, MASS_FLOW, NUMBER, TEMPERATURE

_DISSOCIATION = 2000.0


def _released(flows: Iterable[Flow]) -> Expr:
    return sum(flow.m * flow.composition.get(LHV, 0.0) for flow in flows)


def _sensible(flows: Iterable[Flow]) -> Expr:
    return sum(flow.m * sensible_heat(flow.state) for flow in flows)


class Burner(Firing, ABC):
    """Burns its fuel completely. Enthalpies are sensible ones, so the fuel adds its LHV."""

    inlet = Inlet(GAS, "air, or exhaust gas")
    fuel = VesselInlet(doc="gas or liquid fuels", optional=False, into="inlet.p")
    water = VesselInlet(WATER, "injected water or steam", into="inlet.p")
    outlet = Outlet(GAS, own_composition=True)
    fuel_enthalpy = Option(
        "ISO 2314",
        '"ISO 2314" burns a gas as if it were ideal at its temperature. "real" counts the enthalpy '
        "that it lacks under pressure, about 0.1 % of the LHV at 50 bar",
        one_of("ISO 2314", "real"),
    )
    heat_input = Variable(HEAT_FLOW, "the fuel's LHV and sensible heat", nominal=3e8)
    heat_loss = Variable(HEAT_FLOW, "the part of the heat input that is lost")
    excess_air = Variable(
        FRACTION,
        "oxygen supplied beyond what the fuel needs, as a share of that need",
        nominal=1.7,
        limits=POSITIVE,
    )
    dry_oxygen = Variable(FRACTION, "oxygen in the dried gas, by volume", limits=(0, 1))
    water_fuel_ratio = Variable(
        NUMBER, "mass of injected water per mass of fuel", limits=POSITIVE, when="water"
    )

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.needs_real_fuel = self.fuel_enthalpy == "real"

    def fluid_leaving(self, port: object, entering: object) -> Fluid:
        return site_gas(self.site, PRODUCTS)

    @property
    def water_datum(self) -> Expr:
        """What the steam tables count in the injected water and the gas tables do not."""
        return self.water.m * vapour_datum(self.steam_tables.table) if self.water else 0.0

    @property
    def fuel_heat(self) -> Expr:
        """The flow of the fuels' enthalpy above 15 °C, as the burning counts it."""
        return self.fuel.energy if self.fuel_enthalpy == "real" else _sensible(self.fuel.streams)

    @property
    def burning_gain(self) -> Expr:
        """What burning adds to the enthalpies of the streams that enter, before any loss."""
        released = _released([self.inlet, *self.fuel.streams])
        return released + self.fuel_heat - self.fuel.energy - self.water_datum

    def burnt(self, air: Expr) -> Burnt:
        """The gas that all the fuel and water make with this much of the inlet flow."""
        oxidant = (self.inlet.fluid, air, self.inlet.composition)
        table = ideal_gas(self.inlet.fluid).table
        return burn(table, [oxidant], portions(self.fuel.streams), self.water.m)

    def burning_equations(self, air: Expr, efficiency: Expr) -> Equations:
        fuel, gas = self.fuel, self.outlet
        for stream in fuel.streams:
            if LHV not in stream.composition:
                raise InputError(
                    f"stream {stream.scope.prefix} is not a fuel. Take it from a GasFuel or a "
                    "LiquidFuel; water and steam go to the port `water`."
                )
        burnt, x = self.burnt(air), gas.composition
        self._start()
        self.require(
            air + 1e-7,
            "no air flow balances these values; it would be {}. Check the power, the fuel flow "
            "and the temperatures.",
            (air, MASS_FLOW),
            fatal=True,
        )
        self.require(
            ca.fmax(fuel.m + 1e-7, -air),
            "no fuel flow gives these values; it would be {}. Check that the fuel can burn, and "
            "that the gas is to leave hotter than it would unfired.",
            (fuel.m, MASS_FLOW),
            fatal=True,
        )
        self.require(
            ca.fmax(x["oxygen"] + 1e-9, -air),
            "the oxygen runs out: the air brings only {} of what this fuel needs. "
            "Give more air, less fuel or a lower temperature.",
            (burnt.oxygen_supplied / burnt.oxygen_needed, FRACTION),
            fatal=True,
        )
        yield "mass balance", gas.m, air + fuel.m + self.water.m
        yield from composed(gas, burnt.composition)
        yield "heat input", self.heat_input, _released(fuel.streams) + _sensible(fuel.streams)
        yield "heat loss", self.heat_loss, (1 - efficiency) * self.heat_input
        yield "excess air", (1 + self.excess_air) * burnt.oxygen_needed, burnt.oxygen_supplied
        yield "dry oxygen", self.dry_oxygen, x["oxygen"] / (1 - x["water"])
        if self.water:
            yield "water-fuel ratio", self.water.m, self.water_fuel_ratio * fuel.m

    def _start(self) -> None:
        resemble = self.scope.resemble
        for stream in (*self.fuel.streams, *self.water.streams):
            resemble(stream.m, self.inlet.m, 0.02 / len(self.fuel.streams))
        resemble(self.heat_input, self.inlet.m, 1e6)

    def firing_rate(self) -> list[Expr]:
        """The variables of which any one says how much fuel is burnt."""
        own = [self.heat_input, self.excess_air, self.dry_oxygen, self.outlet.composition["oxygen"]]
        return own if len(self.fuel.streams) > 1 else [*own, self.fuel.streams[0].m]


class Combustor(LosesPressure, Burner):
    """A gas turbine's combustion chamber, or a duct burner.

    Give one of the outlet temperature, the fuel flow and `excess_air`. Combustion is complete,
    with no dissociation, and a case that runs out of oxygen is refused. Off design, water or steam
    from a Source keeps its ratio to the fuel.
    """

    efficiency = Variable(
        FRACTION,
        "the share of the heat input that stays in the gas",
        default=1,
        unless=["heat_loss"],
        yields_to=NOTHING,
        limits=(0, 1),
        headline=True,
    )

    def equations(self) -> Equations:
        air, gas = self.inlet, self.outlet
        self.scope.typical(gas.T, 1300.0)
        self.require(
            _DISSOCIATION - gas.T,
            "the gas is at {}, where dissociation would cool it by over 10 K. That is not "
            "modelled, so check the fuel and air flows.",
            (gas.T, TEMPERATURE),
            code=Code.LAW_STRETCHED,
        )
        entering = air.energy + self.fuel.energy + self.water.energy
        yield from self.burning_equations(air.m, self.efficiency)
        yield "energy balance", gas.energy, entering + self.energy_added()
        yield from self.pressure_equations(air.p, gas.p)

    def energy_added(self) -> Expr:
        return self.burning_gain - self.heat_loss

    def kept(self, parent: Parent) -> Roles:
        yield self.kept_loss(parent)
        yield hardware(self.efficiency, self.heat_loss)
        main = max(self.fuel.streams, key=lambda stream: parent[stream.m])
        ways = [main.m, *self.firing_rate(), *self.outlet.thermal]
        if parent.fixes(*self.outlet.thermal) and parent[main.m] > 1e-9:
            yield setting(self.outlet.T, *ways, flow=main.m, as_given=True)
        else:
            yield setting(main.m, *ways)
        if len(water := self.water.streams) == 1:
            yield setting(self.water_fuel_ratio, water[0].m, flow=water[0].m)

    def out_of_service(self) -> Holds:
        others = [*self.firing_rate(), *self.outlet.thermal, self.heat_loss]
        for stream in self.fuel.streams:
            yield Hold(stream.m, frees=others, value=0)
