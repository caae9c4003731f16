"""The main condenser."""

from typing import Any, ClassVar

import casadi as ca

from heatbalance.components.base import Equations
from heatbalance.components.common.condensing import CondensingShell
from heatbalance.components.common.piping import LosesPressure
from heatbalance.components.declarations import (
    Inlet,
    Option,
    Outlet,
    Variable,
)
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, Say, hardware, setting
from heatbalance.components.steam.condenser_laws import (
    ConstantUa,
    Hei,
    Law,
    Resistances,
    ScaledHei,
    Service,
    choose_law,
)
from heatbalance.components.steam.tubes import CondenserTubes
from heatbalance.errors import InputError
from heatbalance.properties.fluid import WATER
from heatbalance.properties.water.steam import LIQUID
from heatbalance.schema.fields import Field, flag, one_of
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import (
    CONDUCTANCE,
    PRESSURE,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
)

_CONSTANT = "constant UA"


class CoolingSide(LosesPressure):
    """The tubes of a condenser, if cooling water is connected."""

    ttd = Variable(
        TEMPERATURE_DIFFERENCE,
        "saturation temperature minus cooling water outlet temperature",
        nominal=4,
        label="TTD",
        headline=True,
    )
    temperature_rise = Variable(
        TEMPERATURE_DIFFERENCE, "temperature rise of the cooling water", nominal=10
    )
    ua = Variable(
        CONDUCTANCE,
        "duty divided by the log-mean temperature difference",
        limits=POSITIVE,
        label="UA",
        wears=0.5,
    )

    law: Law
    loss_follows_flow: Any = False  # The condenser has the option.

    def __init__(self, inlet: Flow, outlet: Flow, condenser: "Condenser") -> None:
        self.inlet, self.outlet, self.condenser = inlet, outlet, condenser

    @property
    def resists(self) -> bool:
        return self.condenser.loss_follows_flow

    def flow_term(self) -> Expr:
        return super().flow_term() / self.law.open_share**2

    def equations(self) -> Equations:
        inlet, outlet, steam = self.inlet, self.outlet, self.condenser
        saturation = steam.saturation_temperature
        self.scope.resemble(inlet.m, steam.inlet.m, 50)
        self.scope.resemble(inlet.p, steam.p, 30)
        self.scope.resemble(outlet.state.coordinate, inlet.state.coordinate, 0.9)
        yield from self.pressure_equations(inlet.p, outlet.p)
        yield "mass balance", outlet.m, inlet.m
        yield "energy balance", steam.duty, inlet.m * (outlet.h - inlet.h)
        yield "temperature rise", outlet.T, inlet.T + self.temperature_rise
        yield "TTD", saturation, outlet.T + self.ttd
        ntu = self.ua * self.temperature_rise / steam.duty
        yield "heat transfer", self.ttd, (saturation - inlet.T) * ca.exp(-ntu)
        self.require(
            self.ttd,
            "the water leaves at {}, warmer than the steam at {}. Raise the cooling water flow or "
            "the condenser pressure.",
            (outlet.T, TEMPERATURE),
            (saturation, TEMPERATURE),
            code=Code.CROSSED,
        )
        self.require(
            -outlet.state.dryness,
            "the water would boil, at {} and {}. Check its pressure.",
            (outlet.p, PRESSURE),
            (outlet.T, TEMPERATURE),
            code=Code.WRONG_PHASE,
        )

    def kept(self, parent: Parent) -> Roles:
        steam = self.condenser
        yield from self._kept_water(parent)
        results = [*self.law.condition(), self.ttd, steam.p, steam.saturation_temperature]
        yield hardware(*results, pressure=steam.p, flow=steam.inlet.m, say=Say.FLOW_LAW)

    def kept_in_group1(self, parent: Parent) -> Roles:
        # Exhaust pressure is a Group 2 variable, so the tubes must not move it.
        steam = self.condenser
        yield from self._kept_water(parent)
        results = [self.ttd, *self.law.condition(), steam.saturation_temperature]
        yield steam.exhaust_pressure(*results)

    def _kept_water(self, parent: Parent) -> Roles:
        yield setting(self.inlet.m, self.temperature_rise, *self.outlet.thermal)
        yield self.kept_loss(parent)


class Condenser(CondensingShell):
    """Condenses exhaust steam at the pressure of its inlet.

    Make-up water comes from a `Source`; leave its flow out, and it replaces the cycle's losses.
    """

    pieces: ClassVar = {
        "cooling": CoolingSide,
        "tubes, with a constant UA": ConstantUa,
        "tubes, by HEI without sizes": ScaledHei,
        "tubes, by HEI": Hei,
        "tubes, by resistances": Resistances,
    }
    cooling_inlet = Inlet(WATER, optional=True, usually=LIQUID)
    cooling_outlet = Outlet(WATER, of="cooling_inlet", optional=True, usually=LIQUID)

    law = Option(
        _CONSTANT,
        'how UA follows the water and the load: "constant UA", "HEI" or "resistances"',
        one_of(_CONSTANT, "HEI", "resistances"),
    )
    tubes = Option[CondenserTubes | None](
        None,
        "the tubes' per_pass, passes, length, diameter and wall, with material (HEI) or "
        "conductivity",
        Field(CondenserTubes.read, CondenserTubes),
    )
    loss_follows_flow = Option(
        False,
        "off design, the cooling water's pressure drop varies with the square of its flow (m² v)",
        flag,
    )

    def equations(self) -> Equations:
        if bool(self.cooling_inlet) != bool(self.cooling_outlet):
            raise InputError("connect both cooling_inlet and cooling_outlet, or neither.")
        if self.cooling_inlet:
            self._include_tubes(self.cooling_inlet, self.cooling_outlet)
        elif self.law != _CONSTANT or self.tubes or self.loss_follows_flow:
            raise InputError(
                "its options need cooling water. Connect cooling_inlet and cooling_outlet."
            )
        yield from self.shell_equations(typical_pressure=6e3)

    def _include_tubes(self, cold: Flow, warm: Flow) -> None:
        side = self.include("cooling", CoolingSide(cold, warm, self))
        service = Service(cold, warm, self.outlet, self.saturation_temperature, self.duty, side.ua)
        side.law = self.include("tubes", choose_law(self.law, self.tubes, service))

    def energy_added(self) -> Expr:
        return self.from_storage * self.outlet.h - (0 if self.cooling_inlet else self.duty)

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        if not self.cooling_inlet:
            yield setting(self.p, self.saturation_temperature, say=Say.SUPPLY)

    def kept_in_group1(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        if not self.cooling_inlet:
            yield self.exhaust_pressure(self.saturation_temperature)
