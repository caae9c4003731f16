"""What joins turbines to the machines that they drive."""

import math
from abc import ABC
from collections.abc import Iterable, Mapping

import casadi as ca

from heatbalance.components.base import Component, Equations
from heatbalance.components.characteristic import Characteristic, family, points
from heatbalance.components.declarations import (
    NOTHING,
    Option,
    Variable,
    flag,
    names,
    none_unless,
)
from heatbalance.components.roles import Parent, Roles, found, hardware, setting
from heatbalance.components.traits import ElectricGenerator, ShaftLoad
from heatbalance.errors import InputError, within
from heatbalance.properties.algebra import margin_within
from heatbalance.solver.findings import Code
from heatbalance.solver.interpolation import interpolate
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import (
    APPARENT_POWER,
    FRACTION,
    NUMBER,
    POWER,
    PRESSURE,
    SPEED,
    TORQUE,
)

_SHARE = (0.01, 1.0)


class OnShaft(Component, ABC):
    """Accounts for the power of the machines on a shaft, and gives them one speed."""

    shaft: Option[tuple[str, ...]] = Option((), "the machines on the shaft", names)
    mechanical_loss = none_unless(POWER, "power lost in bearings and seals", limits=POSITIVE)
    speed = Variable(
        SPEED, "shaft speed, if a machine on the shaft has a speed", limits=POSITIVE, when="turns"
    )

    def shaft_members(self) -> Iterable[str]:
        return self.shaft

    def members(self) -> list[Component]:
        with within("shaft"):
            if not self.shaft:
                raise InputError('name the machines on it, as in shaft = ["hp", "lp"].')
            found = [self.other(name) for name in self.shaft]
            reached = list(self.shaft)
            for name in reached:
                if name == self.name:
                    raise InputError("it cannot be on its own shaft. Remove it from the list.")
                reached += [n for n in self.other(name).shaft_members() if n not in reached]
        return found

    @property
    def turns(self) -> bool:
        """Whether any machine's equations need the speed."""
        return any(
            member.turns if isinstance(member, OnShaft) else "speed" in member.declared(Variable)
            for member in self.members()
        )

    def shaft_powers(self) -> list[Expr]:
        powers = {member.name: member.shaft_power() for member in self.members()}
        for name, power in powers.items():
            if power is None:
                raise InputError(f"shaft: {name} neither gives nor takes power here. Remove it.")
        return list(powers.values())

    def net_shaft_power(self) -> Expr:
        return sum(self.shaft_powers())

    def speed_equations(self, speed: Expr = None) -> Equations:
        for member in self.members():
            if (own := getattr(member, "speed", None)) is not None:
                yield f"speed of {member.name}", own, self.speed if speed is None else speed

    def torque_equation(self, power: Expr) -> Equations:
        self.torque = None
        if self.speed is not None:
            self.torque = self.scope.variable(
                "torque", TORQUE, "shaft torque, as a torque meter reads it"
            )
            yield "torque", self.torque * 2 * math.pi * self.speed, power

    def energy_added(self) -> Expr:
        return 0.0

    def shaft_outflow(self) -> Expr:
        return self.mechanical_loss


class Generator(OnShaft, ElectricGenerator):
    """Turns the net power of the machines on its `shaft` into electricity.

    Give its efficiency or its electrical loss, or the maker's `loss_curves`.
    """

    loss_curves: Option[Mapping[float | None, Characteristic] | None] = Option(
        None,
        "points [apparent power, electrical loss]: one curve, or one for each power factor",
        family(NUMBER, APPARENT_POWER, POWER),
    )
    hydrogen_curve: Option[Characteristic | None] = Option(
        None,
        "points [absolute hydrogen pressure, change in the electrical loss]",
        points(PRESSURE, POWER),
    )

    power = Variable(POWER, "electric power at the terminals", headline=True)
    efficiency = Variable(
        FRACTION,
        "electric power divided by the shaft power left after the mechanical loss",
        default=1,
        unless=["electrical_loss"],
        yields_to=NOTHING,
        limits=_SHARE,
        headline=True,
    )
    electrical_loss = Variable(POWER, "all losses except the mechanical loss", limits=POSITIVE)
    excitation = none_unless(
        POWER, "power that a static exciter takes from the terminals", limits=POSITIVE
    )
    auxiliaries = none_unless(
        POWER, "auxiliary power taken ahead of the transformer", limits=POSITIVE
    )
    low_voltage_power = Variable(POWER, "power left after excitation and auxiliaries")
    transformer_efficiency = Variable(
        FRACTION,
        "efficiency of the transformer",
        default=1,
        unless=["transformer_loss"],
        yields_to=(POWER,),
        limits=_SHARE,
    )
    transformer_loss = Variable(POWER, "power lost in the transformer", limits=POSITIVE)
    net_power = Variable(POWER, "power after the transformer")
    power_factor = Variable(
        NUMBER,
        "power factor at the terminals",
        nominal=0.9,
        limits=_SHARE,
        overshoot=0.005,
        when="loss_curves",
    )
    hydrogen_pressure = Variable(
        PRESSURE,
        "absolute pressure of the cooling hydrogen",
        nominal=5e5,
        limits=POSITIVE,
        when="hydrogen_curve",
    )

    def equations(self) -> Equations:
        converted = self.net_shaft_power() - self.mechanical_loss
        yield from self.speed_equations()
        yield "efficiency", self.power, self.efficiency * converted
        sent = self.low_voltage_power
        yield "own use", sent, self.power - self.excitation - self.auxiliaries
        yield "transformer", self.net_power, self.transformer_efficiency * sent
        yield "transformer loss", self.transformer_loss, sent - self.net_power
        if self.loss_curves:
            self.scope.system[self.efficiency].default = None
            loss = self.loss_at(self.power_factor, self.hydrogen_pressure)
            yield "loss curves", self.electrical_loss, loss
            yield "electrical loss", self.electrical_loss, converted - self.power
        elif self.hydrogen_curve:
            raise InputError("hydrogen_curve corrects the loss_curves. Give those too.")
        else:
            yield "electrical loss", self.electrical_loss, converted * (1 - self.efficiency)
        self.require(
            self.power + 1e-3,
            "it takes {} to keep turning, so it runs as a motor. Check the machines on its shaft, "
            "and their flows.",
            (-self.power, POWER),
            code=Code.IMPLAUSIBLE,
        )

    def loss_at(self, factor: Expr, hydrogen_pressure: Expr) -> Expr:
        """The curves' electrical loss at its power, for any power factor and hydrogen pressure."""
        curves, load = self.loss_curves or {}, self.power / factor
        losses = [curve.read_at(self.scope, "the loss curve", load) for curve in curves.values()]
        factors = tuple(key for key in curves if key is not None)
        loss = interpolate(factors, losses, factor) if factors else losses[0]
        if factors:
            inside = margin_within(factor, factors[0], factors[-1]) + 1e-9
            self.require(
                inside,
                "its loss curves are extrapolated to power factor {}. Add a curve for it if you "
                "can.",
                (factor, NUMBER),
                code=Code.EXTRAPOLATED,
            )
        if self.hydrogen_curve:
            loss += self.hydrogen_curve.read_at(self.scope, "hydrogen_curve", hydrogen_pressure)
        return loss

    def shaft_outflow(self) -> Expr:
        return self.power + self.electrical_loss + self.mechanical_loss

    def auxiliary_power(self) -> Expr:
        return self.excitation + self.auxiliaries + self.transformer_loss

    def plant_power(self) -> Expr:
        return self.power

    def measures_of_load(self) -> list[Expr]:
        return [self.power, self.low_voltage_power, self.net_power]

    def kept(self, parent: Parent) -> Roles:
        yield setting(self.speed)
        yield setting(self.power_factor)
        yield setting(self.hydrogen_pressure)
        yield hardware(self.transformer_efficiency, self.transformer_loss)
        if not self.loss_curves:
            yield hardware(self.efficiency, self.electrical_loss)

    def kept_in_group1(self, parent: Parent) -> Roles:
        """The output hardly moves, so PTC 6A keeps a loss that was given as a power."""
        for kept in self.kept(parent):
            if kept.stands_for and parent.fixes(loss := kept.stands_for[0]):
                yield hardware(loss, kept.variable, as_given=True)
            else:
                yield kept


class Load(OnShaft, ShaftLoad):
    """A driven machine outside the model, which takes the net power of its `shaft`."""

    variable_speed = Option(False, "it has a speed even if no machine on its shaft does", flag)
    power = Variable(POWER, "power at the coupling", headline=True)

    @property
    def turns(self) -> bool:
        return self.variable_speed or super().turns

    def equations(self) -> Equations:
        yield from self.speed_equations()
        yield from self.torque_equation(self.power)
        yield "shaft balance", self.power, self.net_shaft_power() - self.mechanical_loss

    def shaft_outflow(self) -> Expr:
        return self.power + self.mechanical_loss

    def plant_power(self) -> Expr:
        return self.power

    def measures_of_load(self) -> list[Expr]:
        return [self.power] if self.torque is None else [self.power, self.torque]

    def kept(self, parent: Parent) -> Roles:
        yield setting(self.speed)


class Shaft(OnShaft):
    """Machines that drive each other, with no power left over. Off design its speed is free."""

    symbol = "shaft"
    power = Variable(POWER, "power taken by the driven machines", headline=True)

    def equations(self) -> Equations:
        yield from self.speed_equations()
        yield from self.torque_equation(self.power)
        yield "shaft balance", self.net_shaft_power(), self.mechanical_loss
        yield "power", self.power, sum(ca.fmax(-power, 0) for power in self.shaft_powers())

    def kept(self, parent: Parent) -> Roles:
        yield found(self.speed)

    def measures_of_load(self) -> list[Expr]:
        return [] if self.speed is None else [self.speed]


class Gearbox(OnShaft):
    """Passes the net power of its `shaft` to another shaft, which lists the gearbox."""

    symbol = "gearbox"
    efficiency = Variable(
        FRACTION,
        "efficiency of the gears, after the mechanical loss",
        default=1,
        unless=["loss"],
        yields_to=NOTHING,
        limits=_SHARE,
        headline=True,
    )
    loss = Variable(POWER, "total power lost in the gearbox", limits=POSITIVE)
    power = Variable(
        POWER,
        "power given to the other shaft; negative if it is taken from that shaft",
        headline=True,
    )
    ratio = Variable(
        NUMBER,
        "speed of the machines on its own `shaft`, divided by `speed`",
        default=1,
        yields_to=(SPEED,),
        when="turns",
    )

    def equations(self) -> Equations:
        arriving = self.net_shaft_power() - self.mechanical_loss
        passed = ca.if_else(arriving >= 0, arriving * self.efficiency, arriving / self.efficiency)
        if self.speed is not None:
            yield from self.speed_equations(self.speed * self.ratio)
        yield "efficiency", self.power, passed
        yield "loss", self.loss, self.net_shaft_power() - self.power

    def shaft_power(self) -> Expr:
        return self.power

    def shaft_outflow(self) -> Expr:
        return self.power + self.loss

    def kept(self, parent: Parent) -> Roles:
        own = [getattr(member, "speed", None) for member in self.members()]
        yield found(*own)
        yield hardware(self.ratio)
        yield hardware(self.efficiency, self.loss)
