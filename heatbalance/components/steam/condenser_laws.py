"""How a condenser's UA follows its water and its load."""

from functools import cached_property
from typing import NamedTuple

import casadi as ca

from heatbalance.components.base import Equations, Part, UnlessFixed
from heatbalance.components.declarations import NOTHING, Variable, none_unless
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.components.steam import hei
from heatbalance.components.steam.tubes import CondenserTubes
from heatbalance.errors import InputError
from heatbalance.properties.algebra import clamp, margin_within
from heatbalance.properties.water.conductivity import water_conductivity
from heatbalance.properties.water.viscosity import water_viscosity
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.common import GRAVITY
from heatbalance.units.kinds import (
    AREA,
    CONDUCTANCE,
    FOULING,
    FRACTION,
    HEAT_TRANSFER,
    MASS_FLOW,
    NUMBER,
    TEMPERATURE,
    VELOCITY,
    WATER_FLOW,
)

_RABAS_CANE = (0.0158, 0.835, 0.462)
_LATENT_HEAT = 2.4e6  # J/kg. Only the size of shell_factor depends on it.
_STRETCHED = 0.1
_CLEANLINESS = (0.01, 2.0)


class Service(NamedTuple):
    """What a law needs to know of its condenser."""

    inlet: Flow
    outlet: Flow
    condensate: Flow
    saturation_temperature: Expr
    duty: Expr
    ua: Expr


class Law(Part):
    """What settles a condenser's UA."""

    def __init__(self, service: Service) -> None:
        self.service = service

    @property
    def open_share(self) -> Expr:
        """The share of the tubes that are not plugged."""
        return 1.0

    def condition(self) -> list[Expr]:
        """What a measured pressure tells of the tubes: first the variable that a case keeps."""
        return [self.service.ua]


class ConstantUa(Law):
    """The UA is constant. The design values only serve to warn where a real UA would change."""

    design_flow = Variable(MASS_FLOW, "cooling water flow in the design case")
    design_temperature = Variable(TEMPERATURE, "cooling water inlet temperature in the design case")

    def equations(self) -> Equations:
        water = self.service.inlet
        change = ca.sqrt(ca.fmax(water.m / self.design_flow, 0))
        change *= hei.rough_water_factor(water.T) / hei.rough_water_factor(self.design_temperature)
        self.scope.warn_if_fixed(
            self.service.ua,
            _STRETCHED - ca.fabs(change - 1),
            "the UA is held, but with this flow and temperature of water it would be about {} of "
            'the design value. Give the condenser law = "HEI".',
            (ca.floor(100 * change + 0.5) / 100, FRACTION),
        )
        yield UnlessFixed("design flow", self.design_flow, water.m)
        yield UnlessFixed("design temperature", self.design_temperature, water.T)

    def kept(self, parent: Parent) -> Roles:
        yield from map(hardware, (self.design_flow, self.design_temperature))


class _Following(Law):
    plugged = none_unless(FRACTION, "the share of the tubes that are plugged", limits=(0, 0.9))
    cleanliness: Expr

    def condition(self) -> list[Expr]:
        return [self.cleanliness, self.service.ua]

    @property
    def open_share(self) -> Expr:
        return 1 - self.plugged

    @property
    def flow(self) -> Expr:
        """The mass flow that would give the same velocity if no tube were plugged."""
        return ca.fmax(self.service.inlet.m, 1e-6) / self.open_share

    @cached_property
    def density(self) -> Expr:
        """Of the cooling water, at its mean temperature."""
        inlet, outlet = self.service.inlet, self.service.outlet
        return 1 / inlet.at(inlet.p, T=(inlet.T + outlet.T) / 2).v

    def water_factor(self) -> Expr:
        T = self.service.inlet.T
        message = "HEI's factor for the water is extrapolated to {}; its table ends at 120 °F."
        self.require(hei.WARMEST_WATER - T, message, (T, TEMPERATURE), code=Code.EXTRAPOLATED)
        return hei.water_factor(T)


class ScaledHei(_Following):
    """HEI's law without the tubes' sizes: UA goes with the root of the velocity, and with F_w."""

    cleanliness = Variable(
        FRACTION,
        "cleanliness factor; if the design case gives none, it is relative to the design",
        default=1,
        yields_to=NOTHING,
        limits=_CLEANLINESS,
        headline=True,
        wears=0.5,
    )
    clean_ua = Variable(
        CONDUCTANCE,
        "UA of all tubes when clean, at design_flow and 70 °F",
        limits=POSITIVE,
        label="Clean UA",
    )
    design_flow = Variable(WATER_FLOW, "cooling water flow in the design case", limits=POSITIVE)

    def equations(self) -> Equations:
        volume = self.flow / self.density
        factors = ca.sqrt(volume / self.design_flow) * self.water_factor() * self.cleanliness
        yield UnlessFixed("design flow", self.design_flow, volume)
        yield "HEI", self.service.ua, self.clean_ua * self.open_share * factors

    def kept(self, parent: Parent) -> Roles:
        yield from map(hardware, (self.clean_ua, self.design_flow))


class _Sized(_Following):
    area = Variable(AREA, "outside surface of the tubes that are not plugged")
    velocity = Variable(VELOCITY, "velocity of the water in the tubes", nominal=2, limits=POSITIVE)
    u = Variable(
        HEAT_TRANSFER, "overall heat transfer coefficient", nominal=3e3, limits=POSITIVE, label="U"
    )

    def __init__(self, service: Service, tubes: CondenserTubes) -> None:
        self.service, self.tubes = service, tubes

    def equations(self) -> Equations:
        yield "area", self.area, self.tubes.area * self.open_share
        yield "velocity", self.velocity, self.flow / (self.density * self.tubes.flow_area)
        yield "UA", self.service.ua, self.u * self.area

    def condition(self) -> list[Expr]:
        return [*super().condition(), self.u]


class Hei(_Sized):
    """HEI's law from the tubes' sizes. Give the `cleanliness` or the condenser's pressure."""

    cleanliness = Variable(
        FRACTION,
        "U as a share of HEI's value for clean tubes",
        nominal=0.85,
        limits=_CLEANLINESS,
        headline=True,
        wears=0.5,
    )

    def equations(self) -> Equations:
        tubes, (slowest, fastest) = self.tubes, hei.VELOCITIES
        if not tubes.material:
            raise InputError("HEI's method needs the tubes' material, such as \"titanium\".")
        clean = hei.uncorrected_coefficient(self.velocity, tubes.diameter)
        clean *= self.water_factor() * hei.material_factor(tubes.material, tubes.wall)
        self.require(
            margin_within(self.velocity, slowest, fastest),
            "HEI's coefficient is extrapolated to {}; its table runs from 3 to 12 ft/s.",
            (self.velocity, VELOCITY),
            code=Code.EXTRAPOLATED,
        )
        self.require(
            1.15 - self.cleanliness,
            "their cleanliness is {}, which is too high. Check the number and size of the tubes, "
            "and the cooling water flow.",
            (self.cleanliness, FRACTION),
            code=Code.IMPLAUSIBLE,
        )
        yield from super().equations()
        yield "HEI", self.u, clean * self.cleanliness


class Resistances(_Sized):
    """Four resistances in series, after ASME PTC 12.2. The shell's is found by difference."""

    fouling = none_unless(FOULING, "the fouling resistance", "cleanliness")
    cleanliness = Variable(
        FRACTION,
        "U as a share of its value without fouling",
        limits=_CLEANLINESS,
        headline=True,
        wears=0.5,
    )
    wall_resistance = Variable(FOULING, "resistance of the tube wall")
    tube_resistance = Variable(FOULING, "resistance of the cooling water's film")
    shell_resistance = Variable(
        FOULING, "resistance of the condensate's film, and of any air", nominal=1e-4
    )
    shell_factor = Variable(
        NUMBER, "the shell resistance divided by Nusselt's value for a single tube", limits=POSITIVE
    )

    def equations(self) -> Equations:
        tubes, service = self.tubes, self.service
        if not tubes.conductivity:
            raise InputError('the resistances need the tubes\' conductivity, such as "22 W/(m K)".')
        inlet, outlet = service.inlet, service.outlet
        film = tubes.film_resistance(
            self.flow, (inlet.T + outlet.T) / 2, self.density, _mean_cp(service), _RABAS_CANE
        )
        total = self.wall_resistance + self.tube_resistance + self.fouling + self.shell_resistance
        self.require(
            self.shell_resistance,
            "a U of {} leaves no resistance for the shell side. Check the number and size of the "
            "tubes, and the fouling.",
            (self.u, HEAT_TRANSFER),
            fatal=True,
        )
        yield from super().equations()
        yield "wall", self.wall_resistance, tubes.wall_resistance(tubes.conductivity)
        yield "tube side", self.tube_resistance, film
        yield "shell side", self.shell_resistance, self.shell_factor * self._nusselt()
        yield "resistances", self.u * total, 1.0
        yield "cleanliness", self.cleanliness, 1 - self.fouling * self.u

    def condition(self) -> list[Expr]:
        return [self.fouling, *super().condition()]

    def kept(self, parent: Parent) -> Roles:
        yield hardware(self.shell_factor, self.shell_resistance)

    def _nusselt(self) -> Expr:
        """The resistance of a laminar film on one horizontal tube, at the bundle's mean loading."""
        service = self.service
        duty = ca.fmax(service.duty, 1.0)
        log_mean = clamp(duty / service.ua, 0, 50)
        T, density = service.saturation_temperature - 0.2 * log_mean, 1 / service.condensate.v
        loading = duty / (_LATENT_HEAT * self.tubes.total_length * self.open_share)
        group = 4 * loading * water_viscosity(T, density) / (GRAVITY * density**2)
        return group ** (1 / 3) / (1.51 * water_conductivity(T, density))


def _mean_cp(service: Service) -> Expr:
    inlet, outlet = service.inlet, service.outlet
    warming = outlet.h - inlet.h - (outlet.p - inlet.p) * inlet.v
    return clamp(warming / ca.fmax(outlet.T - inlet.T, 1e-3), 4e3, 4.4e3)


def choose_law(name: str, tubes: CondenserTubes | None, service: Service) -> Law:
    """The law that a condenser's options ask for."""
    if name == "HEI":
        return Hei(service, tubes) if tubes else ScaledHei(service)
    if name == "resistances":
        if not tubes:
            raise InputError('for law = "resistances", give its tubes.')
        return Resistances(service, tubes)
    if tubes:
        raise InputError('a constant UA does not use its tubes. Add law = "HEI" or "resistances".')
    return ConstantUa(service)
