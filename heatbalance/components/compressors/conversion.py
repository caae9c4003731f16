"""A compressor's test point, converted to specified conditions."""

import math

import casadi as ca

from heatbalance.components.base import Equations
from heatbalance.components.common.composition import Analysed, Analysis
from heatbalance.components.compressors import reynolds
from heatbalance.components.compressors.compressor import Compressor
from heatbalance.components.compressors.polytropic import polytrope
from heatbalance.components.compressors.process_gas import gas_analysis
from heatbalance.components.compressors.similarity import check_mach_number, check_volume_ratio
from heatbalance.components.compressors.vendor_curves import AgainstVendor, VendorCurves
from heatbalance.components.declarations import Option, Variable
from heatbalance.components.flow import Flow, new_flow
from heatbalance.components.roles import Parent, Roles, Say, setting
from heatbalance.errors import InputError, within
from heatbalance.properties.algebra import margin_within
from heatbalance.properties.eos.real_gas import RealGas, in_order, properties_of
from heatbalance.properties.fluid import State
from heatbalance.schema.fields import one_of, quantity
from heatbalance.solver.findings import Code
from heatbalance.units import kinds
from heatbalance.units.kinds import FRACTION, HEAD, NUMBER, POWER, PRESSURE, TEMPERATURE

_USUAL_SPEED = 150.0
_UNCORRECTED_REYNOLDS = 3.0
"""A greater ratio of Reynolds numbers is worth several tenths of a point of efficiency."""
_LOSS_EXPONENT = 2.5
"""Mechanical losses go with this power of speed."""


class Conversion(AgainstVendor, Analysed):
    """Converts a compressor's operating point to a specified gas, suction state and speed.

    Give its `p`, `T` and `speed`. It has no streams: it stands beside the `compressor` in every
    case, with the same flow coefficient, head coefficient and polytropic efficiency, unless
    a `reynolds_correction` adjusts them.
    """

    compressor = Option("", "the Compressor under test, which must run on a real gas", str)
    composition: Option[Analysis | None] = Option(
        None,
        "the specified gas; by default the test's own",
        gas_analysis,
    )
    reynolds_correction = Option[str | None](
        None,
        'the correction for Reynolds number: "PTC 10-1997" or "PTC 10-2022"; by default none',
        one_of(*reynolds.CORRECTIONS),
    )
    impeller_width = Option[float | None](
        None,
        "exit width of the first impeller, for the Reynolds correction",
        quantity(kinds.LENGTH, 5e-4, 1),
    )
    roughness = Option(
        reynolds.USUAL_ROUGHNESS,
        "surface roughness Ra of the impeller; by default 125 microinches",
        quantity(kinds.LENGTH, 1e-8, 2e-4),
    )
    p = Variable(PRESSURE, "specified suction pressure", nominal=50e5, limits=(1, 1e9))
    T = Variable(TEMPERATURE, "specified suction temperature", nominal=300, limits=(1, 6000))
    speed = Variable(kinds.SPEED, "specified speed", nominal=_USUAL_SPEED, limits=(1e-3, math.inf))
    m = Variable(kinds.MASS_FLOW, "mass flow")
    volume_flow = Variable(kinds.VOLUME_FLOW, "volume flow at suction")
    discharge_pressure = Variable(
        PRESSURE, "discharge pressure at the specified conditions", limits=(1, 1e9)
    )
    discharge_temperature = Variable(
        TEMPERATURE, "discharge temperature at the specified conditions"
    )
    pressure_ratio = Variable(NUMBER, "discharge pressure divided by suction pressure")
    polytropic_head = Variable(
        HEAD, "polytropic head, by the compressor's `polytropic_method`", headline=True
    )
    polytropic_efficiency = Variable(
        FRACTION, "the test's polytropic efficiency, after any Reynolds correction", headline=True
    )
    power = Variable(POWER, "power taken up by the gas", headline=True)
    coupling_power = Variable(
        POWER, "gas power plus the test's mechanical loss, scaled by speed to the power 2.5"
    )
    test_reynolds_number = Variable(
        NUMBER, "machine Reynolds number U b/ν in the test", when="impeller_width"
    )
    reynolds_number = Variable(
        NUMBER, "machine Reynolds number U b/ν at the specified conditions", when="impeller_width"
    )

    @property
    def machine(self) -> Compressor:
        """The compressor under test."""
        with within("compressor"):
            if not self.compressor:
                raise InputError('name the compressor to convert, as in compressor = "compressor".')
            tested = self.other(self.compressor)
            if not isinstance(tested, Compressor) or not isinstance(tested.inlet.fluid, RealGas):
                raise InputError(f"{tested.name} is not a Compressor that a ProcessGas supplies.")
            if tested.bleed:
                raise InputError(f"{tested.name} has side streams. Model each section by itself.")
        return tested

    @property
    def curves(self) -> VendorCurves | None:
        """The compressor's."""
        return self.machine.vendor_curves

    def _ends(self) -> tuple[Flow, Flow]:
        """Suction and discharge at the specified conditions."""
        gas, fractions = self.machine.inlet.fluid, self.machine.inlet.composition
        assert isinstance(gas, RealGas)
        if self.composition:
            gas = RealGas(gas.eos, in_order(self.composition.fractions))
            fractions = self.fractions_of(gas.names)
        before, after = (
            new_flow(self.scope.part(name, listed=False), gas, m=self.m, p=p)
            for name, p in (("suction", self.p), ("discharge", self.discharge_pressure))
        )
        for name, fraction in fractions.items():
            self.scope.equation(name, before.composition[name], fraction)
            self.scope.equation(name, after.composition[name], before.composition[name])
        self.scope.resemble(after.p, before.p, 1.5)
        self.scope.system[after.p].bounds = (1, 2e9)
        return before, after

    def equations(self) -> Equations:
        test, (before, after) = self.machine, self._ends()
        speed = self.scope.system[test.speed]
        speed.optional, speed.guess = False, speed.guess or _USUAL_SPEED
        ratio, head = self.speed / test.speed, after.h - before.h
        ideal = before.isentropic(after.p)
        path = polytrope(test.polytropic_method, before, after, ideal, self.polytropic_efficiency)
        yield from self._reynolds_numbers(before)
        factors = self._factors(before)
        flow = test.volume_flow * ratio * factors.flow
        similar_head = test.polytropic_head * ratio**2 * factors.head
        efficiency = test.polytropic_efficiency
        if self.reynolds_correction:
            efficiency = efficiency * factors.efficiency
        yield "suction temperature", self.T, before.T
        yield "discharge temperature", self.discharge_temperature, after.T
        yield "pressure ratio", self.pressure_ratio, after.p / before.p
        yield "same flow coefficient", self.volume_flow, flow
        yield "same head coefficient", self.polytropic_head, similar_head
        yield "same efficiency", self.polytropic_efficiency, efficiency
        yield "polytropic path", *path
        yield "efficiency", self.polytropic_head, self.polytropic_efficiency * head
        yield "mass flow", self.m, self.volume_flow / before.v
        yield "power", self.power, self.m * head
        loss = test.mechanical_loss * ratio**_LOSS_EXPONENT
        yield "coupling power", self.coupling_power, self.power + loss
        if self.curves:
            point = self.volume_flow, self.speed, self.polytropic_head, self.polytropic_efficiency
            yield from self.compare(self.curves, *point)
            self.curves.check(self.scope, self.volume_flow, self.speed)
        self._check(before, after, ideal)

    def _reynolds_numbers(self, before: Flow) -> Equations:
        test, width = self.machine, self.impeller_width
        if (width or self.reynolds_correction) and not (width and test.impeller_diameter):
            raise InputError(
                f"a Reynolds number needs its impeller_width, and the impeller_diameter of "
                f"{test.name}. Give both."
            )
        if width and test.impeller_diameter:
            for name, number, speed, gas in (
                ("test Reynolds number", self.test_reynolds_number, test.speed, test.inlet),
                ("Reynolds number", self.reynolds_number, self.speed, before),
            ):
                self.scope.system[number].bounds = (1e2, 1e11)
                tip_speed = math.pi * test.impeller_diameter * speed
                yield name, number, tip_speed * width / reynolds.kinematic_viscosity(gas)
            low, high = reynolds.allowed_range(self.reynolds_number)
            self.require(
                margin_within(self.test_reynolds_number, low, high),
                "the test's Reynolds number is {}. For the specified conditions, ASME PTC 10 "
                "allows {} to {}.",
                *((number, NUMBER) for number in (self.test_reynolds_number, low, high)),
                code=Code.OUTSIDE_STANDARD,
            )

    def _factors(self, before: Flow) -> reynolds.Factors:
        test = self.machine
        if self.reynolds_correction and self.impeller_width:
            return reynolds.CORRECTIONS[self.reynolds_correction](
                reynolds.Passage(self.impeller_width, self.roughness),
                self.test_reynolds_number,
                self.reynolds_number,
                test.polytropic_efficiency,
            )
        tested, specified = map(reynolds.kinematic_viscosity, (test.inlet, before))
        ratio = test.speed / self.speed * specified / tested
        self.require(
            math.log(_UNCORRECTED_REYNOLDS) - ca.fabs(ca.log(ratio)),
            "the test's Reynolds number is {} times that at the specified conditions, which "
            "changes the efficiency. Choose a reynolds_correction.",
            (ratio, NUMBER),
            code=Code.LAW_STRETCHED,
        )
        return reynolds.Factors()

    def _check(self, before: Flow, after: Flow, ideal: State) -> None:
        test, gas = self.machine, before.fluid
        assert isinstance(gas, RealGas)
        gas.check_isentrope(self.scope, ideal, before.composition)
        check_volume_ratio(self.scope, test.inlet.v / test.outlet.v, before.v / after.v)
        if diameter := test.impeller_diameter:
            tested, specified = (
                math.pi * diameter * speed / properties_of(flow.state).sound_speed
                for speed, flow in ((test.speed, test.inlet), (self.speed, before))
            )
            check_mach_number(self.scope, tested, specified)

    def energy_added(self) -> float:
        return 0.0

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        yield from map(setting, (self.speed, self.T))
        yield setting(self.p, say=Say.SUPPLY)
