"""The similarity laws of a centrifugal compressor on real gas."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import casadi as ca

from heatbalance.components.base import Equations, UnlessFixed
from heatbalance.components.compressors.vendor_curves import AgainstVendor, VendorCurves
from heatbalance.components.declarations import Variable
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Roles, hardware, setting
from heatbalance.errors import InputError
from heatbalance.properties.algebra import margin_within
from heatbalance.properties.eos.real_gas import RealGas, properties_of
from heatbalance.schema.fields import STRING, field
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr, Scope
from heatbalance.units import kinds
from heatbalance.units.kinds import FRACTION, NUMBER, Kind
from heatbalance.units.values import exact

VOLUME = Kind("volume", "m³", "m³", "ft³", 1e-5)

# How far ASME PTC 10 lets a test depart from the specified conditions.
_FLOW_DEPARTURE, _VOLUME_RATIO_DEPARTURE = 0.04, 0.05


def check_volume_ratio(scope: Scope, test: Expr, specified: Expr) -> None:
    """Warn if the gas shrinks too differently in the two for them to be similar."""
    scope.require(
        _VOLUME_RATIO_DEPARTURE - ca.fabs(test / specified - 1),
        "the test's volume ratio is {} of the one in this case. ASME PTC 10 allows 95 to 105 % "
        "for similarity. Beyond that, the later stages do not work as they did in the test.",
        (test / specified, FRACTION),
        code=Code.OUTSIDE_STANDARD,
    )


def check_mach_number(scope: Scope, test: Expr, specified: Expr) -> None:
    """Warn if the two Mach numbers are too far apart for similarity."""
    low = ca.fmax(specified + ca.fmin(0.266 * specified - 0.271, -0.042), 0)
    high = specified + ca.fmax(0.286 - 0.25 * specified, 0.07)
    scope.require(
        margin_within(test, low, high),
        "the test's Mach number is {}. For similarity with this case, ASME PTC 10 allows {} to {}.",
        *((number, NUMBER) for number in (test, low, high)),
        code=Code.OUTSIDE_STANDARD,
    )


@field(STRING)
def read_diameter(given: Any) -> float:
    """A reader for an impeller's diameter."""
    diameter = exact(given, kinds.LENGTH)
    if not 0.01 <= diameter <= 10:
        raise InputError(
            f"{given} is not a possible size for an impeller. Check the number and unit."
        )
    return diameter


class Duty(NamedTuple):
    """The compressor's own variables."""

    inlet: Flow
    outlet: Flow
    speed: Expr
    volume_flow: Expr
    head: Expr
    isentropic_head: Expr
    polytropic_head: Expr
    polytropic_efficiency: Expr


class Impeller(AgainstVendor):
    """What a compressor on real gas has if it is given `impeller_diameter` or `vendor_curves`.

    Off design it keeps the flow coefficient, head coefficient and efficiency of the other case,
    which converts a test point to any gas, suction state and speed. If the case sets the flow or
    the discharge pressure, head and efficiency follow the shape of the vendor's curves.
    """

    tip_speed = Variable(kinds.VELOCITY, "tip speed, U = π D N", when="diameter")
    mach_number = Variable(
        NUMBER, "tip speed divided by the speed of sound at suction", when="diameter"
    )
    flow_coefficient = Variable(NUMBER, "Q / (π/4 D² U)", when="diameter")
    head_coefficient = Variable(NUMBER, "2 × polytropic head / U²", when="diameter")
    isentropic_head_coefficient = Variable(NUMBER, "2 × isentropic head / U²", when="diameter")
    work_coefficient = Variable(NUMBER, "2 × actual head / U²", when="diameter")
    volume_ratio = Variable(NUMBER, "specific volume at suction divided by that at discharge")
    volume_per_turn = Variable(VOLUME, "suction volume flow divided by speed", limits=(0, math.inf))

    test_volume_per_turn = Variable(VOLUME, "volume per turn in the test; held off design")
    test_head = Variable(
        kinds.AREA, "the test's polytropic head divided by speed squared; held off design"
    )
    test_efficiency = Variable(
        FRACTION, "polytropic efficiency in the test; held off design", nominal=0.8
    )
    test_volume_ratio = Variable(
        NUMBER, "volume ratio in the test; held off design to check similarity"
    )
    test_mach_number = Variable(
        NUMBER, "Mach number in the test; held off design to check similarity", when="diameter"
    )

    def __init__(self, duty: Duty, diameter: float | None, curves: VendorCurves | None) -> None:
        if not isinstance(duty.inlet.fluid, RealGas):
            raise InputError(
                "impeller_diameter and vendor_curves are for real gas. Supply it from a ProcessGas."
            )
        self.duty, self.diameter, self.curves = duty, diameter, curves

    def equations(self) -> Equations:
        duty, speed = self.duty, self.duty.speed
        self._start_values()
        yield "volume ratio", self.volume_ratio, duty.inlet.v / duty.outlet.v
        yield "volume per turn", self.volume_per_turn, duty.volume_flow / speed
        yield UnlessFixed("test flow", self.test_volume_per_turn, self.volume_per_turn)
        yield UnlessFixed("test volume ratio", self.test_volume_ratio, self.volume_ratio)

        head, efficiency = self.test_head * speed**2, self.test_efficiency
        if curves := self.curves:
            yield from self.compare(
                curves, duty.volume_flow, speed, duty.polytropic_head, duty.polytropic_efficiency
            )
            similar_flow = self.test_volume_per_turn * speed
            head *= self.predicted_head / curves.head(similar_flow, speed)
            efficiency *= self.predicted_efficiency / curves.efficiency(similar_flow, speed)
        yield "similar head", duty.polytropic_head, head
        yield "similar efficiency", duty.polytropic_efficiency, efficiency
        if self.diameter:
            yield from self._coefficients(self.diameter)
        self._check()

    def _coefficients(self, diameter: float) -> Equations:
        duty, tip = self.duty, self.tip_speed
        yield "tip speed", tip, math.pi * diameter * duty.speed
        yield "Mach number", self.mach_number, tip / properties_of(duty.inlet.state).sound_speed
        yield UnlessFixed("test Mach number", self.test_mach_number, self.mach_number)
        swept = math.pi / 4 * diameter**2 * tip
        yield "flow coefficient", self.flow_coefficient, duty.volume_flow / swept
        for name, coefficient, head in (
            ("head coefficient", self.head_coefficient, duty.polytropic_head),
            ("isentropic coefficient", self.isentropic_head_coefficient, duty.isentropic_head),
            ("work coefficient", self.work_coefficient, duty.head),
        ):
            yield name, coefficient, 2 * head / tip**2

    def _start_values(self) -> None:
        speed = self.scope.system[self.duty.speed]
        speed.bounds = (1e-3, math.inf)
        if self.diameter:
            self.scope.system[self.tip_speed].bounds = (1e-6, math.inf)
        if self.curves:
            line = self.curves.lines[len(self.curves.lines) // 2]
            speed.guess = line.speed
            self.scope.system[self.duty.volume_flow].guess = sum(line.head.xs) / len(line.head.xs)
        elif self.diameter:
            speed.guess = 250 / (math.pi * self.diameter)

    def _check(self) -> None:
        check_volume_ratio(self.scope, self.test_volume_ratio, self.volume_ratio)
        if self.diameter:
            check_mach_number(self.scope, self.test_mach_number, self.mach_number)
        if self.curves:
            self.curves.check(self.scope, self.duty.volume_flow, self.duty.speed)
            return
        ratio = self.test_volume_per_turn / self.volume_per_turn
        self.require(
            _FLOW_DEPARTURE - ca.fabs(ratio - 1),
            "the test's flow coefficient is {} of the one in this case, so its head and "
            "efficiency do not hold here. Give vendor_curves, or leave flow and discharge "
            "pressure to be found.",
            (ratio, FRACTION),
            code=Code.OUTSIDE_STANDARD,
        )

    def similar(self, heads: Sequence[Expr], losses: Sequence[Expr], leads: bool) -> Roles:
        """What it keeps of the test, in place of the variables that state head and efficiency.

        A machine that `leads` sets the flow; one further down the line takes what it is sent.
        """
        duty = self.duty
        ways = [duty.inlet.m, duty.volume_flow, self.flow_coefficient]
        # Without curves the head does not vary with flow, so a pressure can only tell the speed.
        ways += [*heads, self.head_coefficient] if self.curves else []
        if leads:
            yield setting(self.volume_per_turn, *ways, flow=duty.inlet.m)
        yield hardware(self.test_head, pressure=duty.outlet.p)
        yield hardware(self.test_efficiency, *losses)
        references = [self.test_volume_per_turn, self.test_volume_ratio, self.test_mach_number]
        yield from map(hardware, references)
