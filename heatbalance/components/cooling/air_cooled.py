"""The air-cooled condenser."""

from dataclasses import replace
from typing import ClassVar

import casadi as ca

from heatbalance.components.base import Equations, UnlessFixed
from heatbalance.components.common.condensing import CondensingShell
from heatbalance.components.common.gas_flow import ideal_gas
from heatbalance.components.cooling.draught import Fans
from heatbalance.components.declarations import NOTHING, Inlet, Variable, none_unless
from heatbalance.components.roles import Parent, Roles, Say, found, hardware
from heatbalance.properties.fluid import GAS
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import (
    CONDUCTANCE,
    FRACTION,
    MASS_FLOW,
    NUMBER,
    PRESSURE,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
)

_LEAST_PRESSURE = 3386.0  # Pa: 1 inHg


class AirCooledCondenser(CondensingShell):
    """Condenses exhaust steam in finned tubes, through which fans blow air.

    At design give `p` or `itd`; one of `ntu`, `temperature_rise` and the air's flow; and
    `fans.power`. Off design its pressure follows the load and the weather.
    """

    symbol = "air-cooled condenser"
    shows_net_totals = True
    pieces: ClassVar = {"fans": Fans}
    air = Inlet(GAS, "cooling air from an Ambient")

    air_temperature = Variable(TEMPERATURE, "air temperature at the fans", nominal=293)
    recirculation = none_unless(
        TEMPERATURE_DIFFERENCE,
        "air temperature at the fans minus the ambient temperature",
        "air_temperature",
    )
    itd = Variable(
        TEMPERATURE_DIFFERENCE,
        "initial temperature difference: saturation temperature minus air temperature",
        nominal=25,
        limits=POSITIVE,
        label="ITD",
        headline=True,
    )
    temperature_rise = Variable(
        TEMPERATURE_DIFFERENCE, "temperature rise of the air", nominal=17, limits=POSITIVE
    )
    ntu = Variable(
        NUMBER,
        "number of transfer units: UA divided by the air's m cp",
        nominal=1.2,
        limits=POSITIVE,
        label="NTU",
    )
    ua = Variable(CONDUCTANCE, "UA of the cells in use", limits=POSITIVE, label="UA")
    cleanliness = Variable(
        FRACTION,
        "UA as a share of that of clean cells",
        default=1,
        yields_to=NOTHING,
        limits=(0.01, 2),
        wears=0.5,
    )
    clean_ua = Variable(
        CONDUCTANCE, "UA of all cells when clean, at design_flow", limits=POSITIVE, label="Clean UA"
    )
    design_flow = Variable(MASS_FLOW, "the air flow of all cells at design", limits=POSITIVE)
    ua_exponent = Variable(
        NUMBER,
        "UA varies as a cell's air flow to this power",
        default=0.45,
        yields_to=NOTHING,
        limits=(0, 1),
        label="UA exponent",
    )

    def equations(self) -> Equations:
        air = self.air
        drawn = ideal_gas(air.fluid).at(self.scope, air.p, self.air_temperature, air.composition)
        self.fans = fans = self.include("fans", Fans(air.m * drawn.v, 1 / drawn.v, air.m))
        all_cells = air.m / fans.running
        film = (all_cells / self.design_flow) ** self.ua_exponent
        self.scope.resemble(air.m, self.inlet.m, 130)
        self.require(
            ca.fmin(self.itd - self.temperature_rise, self.temperature_rise) + 1e-9,
            "steam at {} cannot warm the air from {} to {}. Raise its pressure or the air flow.",
            (self.saturation_temperature, TEMPERATURE),
            (self.air_temperature, TEMPERATURE),
            (self.air_temperature + self.temperature_rise, TEMPERATURE),
            code=Code.IMPLAUSIBLE,
        )
        self.require(
            self.p - _LEAST_PRESSURE,
            "its pressure would be {}, which is lower than air-cooled condensers are run at. "
            "Lower fans.speed or fans.running, or set a minimum pressure under [limits].",
            (self.p, PRESSURE),
            code=Code.IMPLAUSIBLE,
        )
        yield from self.shell_equations(typical_pressure=12e3)
        yield "air temperature", self.air_temperature, air.T + self.recirculation
        yield "ITD", self.saturation_temperature, self.air_temperature + self.itd
        yield "air energy balance", self.duty, air.m * drawn.cp * self.temperature_rise
        yield "heat transfer", self.temperature_rise, self.itd * (1 - ca.exp(-self.ntu))
        yield "NTU", self.ua, self.ntu * air.m * drawn.cp
        yield "UA", self.ua, self.clean_ua * self.cleanliness * fans.running * film
        yield UnlessFixed("design flow", self.design_flow, all_cells)

    def kept(self, parent: Parent) -> Roles:
        results = [self.p, self.saturation_temperature, self.itd, self.ua, self.ntu]
        yield from self._kept_hardware(parent)
        surface = hardware(self.cleanliness, *results, pressure=self.p, flow=self.inlet.m)
        yield replace(surface, say=Say.FLOW_LAW)

    def kept_in_group1(self, parent: Parent) -> Roles:
        # Exhaust pressure is a Group 2 variable, so the bundles must not move it.
        results = [self.saturation_temperature, self.itd, self.cleanliness]
        yield from self._kept_hardware(parent)
        yield self.exhaust_pressure(*results)

    def _kept_hardware(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        yield found(flow=self.air.m)
        yield hardware(self.clean_ua)
        yield hardware(self.design_flow)

    def auxiliary_power(self) -> Expr:
        return self.fans.power

    def mass_added(self) -> Expr:
        return self.from_storage - self.air.m

    def energy_added(self) -> Expr:
        return self.from_storage * self.outlet.h - self.duty - self.air.energy
