"""The wet cooling tower."""

from typing import ClassVar

from heatbalance.components.base import Component, Equations, MassBalance
from heatbalance.components.common.gas_flow import ideal_gas
from heatbalance.components.cooling.draught import Chimney, Fans
from heatbalance.components.cooling.fill import (
    Curves,
    Duty,
    Fill,
    MakersCurves,
    driving_force,
    performance_curves,
)
from heatbalance.components.declarations import (
    NOTHING,
    PRESSURES,
    Inlet,
    Option,
    Outlet,
    Variable,
    VesselInlet,
    none_unless,
)
from heatbalance.components.roles import Parent, Roles, alias, found, hardware, setting
from heatbalance.errors import InputError
from heatbalance.properties.fluid import GAS, WATER
from heatbalance.properties.gas import humid_air
from heatbalance.properties.gas.psychrometrics import WATER_CP, MoistAir, from_wet_bulb, saturated
from heatbalance.properties.water.steam import LIQUID
from heatbalance.schema.fields import one_of
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.common import GRAVITY
from heatbalance.units.kinds import (
    FRACTION,
    HEAT_FLOW,
    LENGTH,
    MASS_FLOW,
    NUMBER,
    PRESSURE,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    WATER_FLOW,
)

_DENSITY = 995.0  # kg/m³: water at 32 °C, which is within 0.7 % for any tower
_ICING = 278.15


class CoolingTower(Component):
    """Cools water by evaporating some of it into the air, and makes that up in its basin.

    At design give the `approach` or the cold water's temperature, `water_to_air` or the air's
    flow, and `fans.power`. Off design the cold water follows the load and the weather; if a case
    gives its temperature, the `capability` is calculated instead.
    """

    symbol = "cooling tower"
    shows_net_totals = True
    pieces: ClassVar = {"fill": Fill, "curves": MakersCurves, "fans": Fans, "chimney": Chimney}
    inlet = Inlet(WATER, "hot water", usually=LIQUID)
    air = Inlet(GAS, "air from an Ambient")
    makeup = VesselInlet(
        WATER, "make-up water; without a stream, it is as warm as the basin", usually=LIQUID
    )
    outlet = Outlet(WATER, "cold water, at the barometer's pressure", usually=LIQUID)
    blowdown = Outlet(WATER, "water drained from the basin", optional=True, usually=LIQUID)

    draught = Option(
        "induced", '"induced", "forced" or "natural"', one_of("induced", "forced", "natural")
    )
    cold_water_curves = Option[Curves | None](
        None,
        "the maker's points [wet bulb, cold water], for each water flow and range",
        performance_curves,
    )

    duty = Variable(HEAT_FLOW, "heat given up by the circulating water", headline=True)
    water_flow = Variable(WATER_FLOW, "volume flow of the hot water", limits=POSITIVE)
    cold_water = Variable(
        TEMPERATURE, "temperature of the water where it falls into the basin", nominal=300
    )
    range = Variable(
        TEMPERATURE_DIFFERENCE,
        "hot water temperature minus cold water temperature",
        nominal=10,
        limits=POSITIVE,
    )
    approach = Variable(
        TEMPERATURE_DIFFERENCE,
        "cold water temperature minus wet bulb",
        nominal=6,
        limits=POSITIVE,
        headline=True,
    )
    wet_bulb = Variable(TEMPERATURE, "wet bulb of the entering air")
    recirculation = none_unless(
        TEMPERATURE_DIFFERENCE,
        "wet bulb of the entering air minus the ambient wet bulb",
        "wet_bulb",
    )
    water_to_air = Variable(
        NUMBER,
        "L/G: mass flow of water divided by that of dry air",
        nominal=1.3,
        limits=(0.01, 20),
        label="L/G",
    )
    merkel_number = Variable(NUMBER, "KaV/L, from its temperatures and L/G", limits=POSITIVE)
    capability = Variable(
        FRACTION,
        "the water flow that it cools, as a share of what the design tower would cool equally",
        default=1,
        yields_to=NOTHING,
        limits=(0.1, 3),
        wears=0.2,
    )
    plume_temperature = Variable(
        TEMPERATURE, "temperature of the saturated air that leaves", nominal=305
    )
    pumping_head = Variable(
        LENGTH,
        "height above the basin to which the hot water is pumped",
        default=0,
        yields_to=(*PRESSURES, LENGTH),
        limits=POSITIVE,
    )
    evaporation = Variable(MASS_FLOW, "water that the air takes up", headline=True)
    drift = none_unless(FRACTION, "droplets lost, as a share of the water flow", limits=(0, 0.02))
    cycles = Variable(
        NUMBER,
        "cycles of concentration",
        default=5,
        unless=["blowdown_flow", "blowdown.m", "makeup_flow"],
        yields_to=NOTHING,
        limits=(1.001, 100),
    )
    blowdown_flow = Variable(
        MASS_FLOW, "water drained to keep the cycles of concentration", limits=POSITIVE
    )
    makeup_flow = Variable(
        MASS_FLOW, "make-up water: evaporation plus drift plus blowdown", limits=POSITIVE
    )

    fans: Fans | None = None

    def equations(self) -> Equations:
        hot, air = self.inlet, self.air
        duty = Duty(air.p, self.wet_bulb, self.cold_water, self.range)
        entering = from_wet_bulb(air.p, air.T + self.recirculation, self.wet_bulb)
        plume = saturated(air.p, self.plume_temperature)
        dry_air = air.m / (1 + humid_air.humidity_ratio(ideal_gas(air.fluid), air.composition))
        force = driving_force(duty, self.water_to_air)
        self._include_laws(duty, dry_air, entering, plume)
        self._start_and_check(force)
        yield from self._wet_bulb()
        yield "range", hot.T, self.cold_water + self.range
        yield "approach", self.cold_water, self.wet_bulb + self.approach
        yield "water flow", self.water_flow, hot.m * hot.v
        yield "L/G", hot.m, self.water_to_air * dry_air
        yield "Merkel number", self.merkel_number, WATER_CP * self.range / force
        yield "plume", plume.h, entering.h + self.water_to_air * WATER_CP * self.range
        yield "evaporation", self.evaporation, dry_air * (plume.w - entering.w)
        yield "pumping head", hot.p, air.p + _DENSITY * GRAVITY * self.pumping_head
        yield from self._basin()

    def _include_laws(self, duty: Duty, dry_air: Expr, entering: MoistAir, plume: MoistAir) -> None:
        measures = self.air.m, self.water_to_air
        if self.draught == "natural":
            self.include("chimney", Chimney(dry_air, entering.density, plume.density, *measures))
        else:
            at_fan = plume if self.draught == "induced" else entering
            self.fans = self.include("fans", Fans(dry_air * at_fan.v, at_fan.density, *measures))
        if not self.cold_water_curves:
            self.include("fill", Fill(duty, self.water_to_air / self.capability))
        elif self.fans:
            adjusted = self.water_flow / (self.fans.delivery * self.capability)
            self.include("curves", MakersCurves(self.cold_water_curves, duty, adjusted))
            self.scope.system[self.capability].yields_to = ()
        else:
            raise InputError("cold_water_curves are for a tower with fans. Remove them.")

    def _wet_bulb(self) -> Equations:
        air = self.air
        ambient = self.scope.variable("_wet_bulb", TEMPERATURE, bounds=(150, 372))
        self.scope.resemble(ambient, air.T, 0.99)
        self.scope.resemble(self.wet_bulb, ambient)
        balance = humid_air.adiabatic_saturation(
            self.scope, ideal_gas(air.fluid), air.p, air.h, air.composition, ambient, ice=False
        )
        yield "ambient wet bulb", *balance
        yield "recirculation", self.wet_bulb, ambient + self.recirculation

    def _basin(self) -> Equations:
        hot, outlet, makeup, blowdown = self.inlet, self.outlet, self.makeup, self.blowdown
        purged = self.blowdown_flow + self.drift * hot.m
        yield MassBalance("mass balance", outlet.m, hot.m)
        yield "outlet pressure", outlet.p, self.air.p
        yield "duty", self.duty, hot.m * (hot.h - outlet.h)
        yield "concentration", self.evaporation, purged * (self.cycles - 1)
        yield "make-up", self.makeup_flow, self.evaporation + purged
        if makeup:
            fallen = outlet.at(outlet.p, T=self.cold_water).h
            mixing = makeup.energy - makeup.m * fallen
            yield "make-up flow", makeup.m, self.makeup_flow
            yield "basin", (outlet.m + self.blowdown_flow) * (outlet.h - fallen), mixing
        else:
            yield "basin", outlet.T, self.cold_water
        if blowdown:
            yield "blowdown flow", blowdown.m, self.blowdown_flow
            yield "blowdown pressure", blowdown.p, outlet.p
            yield "blowdown enthalpy", blowdown.h, outlet.h

    def _start_and_check(self, force: Expr) -> None:
        self.scope.resemble(self.air.m, self.inlet.m, 0.8)
        for water in (self.cold_water, self.plume_temperature):
            self.scope.system[water].bounds, self.scope.system[water].max_step = (230, 370), 15
        self.require(
            self.approach,
            "it cannot cool water to {}, below the wet bulb of {}. Give a warmer cold water "
            "temperature.",
            (self.cold_water, TEMPERATURE),
            (self.wet_bulb, TEMPERATURE),
            fatal=True,
        )
        self.require(
            force,
            "at an L/G of {} its air cannot take up the heat. Give it more air or warmer water.",
            (self.water_to_air, NUMBER),
            fatal=True,
        )
        self.require(
            self.cold_water - _ICING,
            "with cold water at {}, ice is likely, which is not modelled. Give it less air.",
            (self.cold_water, TEMPERATURE),
            code=Code.IMPLAUSIBLE,
        )
        self.require(
            self.range + 1e-9,
            "its water would leave at {}, warmer than it enters. Check the hot water temperature "
            "and the approach.",
            (self.cold_water, TEMPERATURE),
            fatal=True,
        )
        self.require(
            self.pumping_head + 1e-6,
            "its hot water, at {}, is below the barometer's pressure. It needs a pump.",
            (self.inlet.p, PRESSURE),
            code=Code.NO_HEAD,
        )
        self.require(
            self.blowdown_flow + 1e-9,
            "its drift alone keeps the water below these cycles of concentration, so the blowdown "
            "is negative. Lower the drift or the cycles.",
            code=Code.IMPLAUSIBLE,
        )

    def kept(self, parent: Parent) -> Roles:
        hot, coldness = self.inlet, [self.cold_water, self.approach, *self.outlet.thermal]
        yield hardware(self.capability, *coldness, self.merkel_number)
        yield hardware(self.pumping_head, across=(hot.p, self.outlet.p))
        yield setting(
            self.cycles, self.blowdown_flow, self.makeup_flow, self.blowdown and self.blowdown.m
        )
        yield alias(hot.m, self.water_flow)
        yield alias(hot.T, self.range, self.duty)
        for flow in filter(None, (self.air, self.blowdown, *self.makeup.streams[:1])):
            yield found(flow=flow.m)

    def auxiliary_power(self) -> Expr:
        return self.fans.power if self.fans else None

    def mass_added(self) -> Expr:
        return (self.blowdown.m if self.blowdown else 0) - self.makeup.m - self.air.m

    def energy_added(self) -> Expr:
        drained = self.blowdown.energy if self.blowdown else 0
        return drained - self.duty - self.makeup.energy - self.air.energy
