"""The [ptc6] section of a model file: the code's results, stated as equations of every case."""

from types import MappingProxyType
from typing import Annotated, Any, Self, TypeAlias

import casadi as ca

from heatbalance.cases.plant import Plant
from heatbalance.cases.sections import Section
from heatbalance.components.base import Part
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.components.traits import ElectricGenerator, FeedHeater, PressureRaiser
from heatbalance.errors import InputError, refuse_unknown
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.properties.fluid import WATER
from heatbalance.properties.water.steam import PRESSURE_RANGE
from heatbalance.schema.entries import Entries
from heatbalance.schema.fields import Text, Written, names, text_like
from heatbalance.schema.messages import at
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr, Range
from heatbalance.testcodes.ptc6.corrections import corrected_generator_output
from heatbalance.testcodes.ptc6.flows import (
    ENTHALPY_DROP_LEAST_FLOW,
    LEAKAGE_LIMIT,
    corrected_throttle_flow,
)
from heatbalance.testcodes.ptc6.rates import gross_heat_rate, net_heat_rate, steam_rate
from heatbalance.units import kinds
from heatbalance.units.display import value_message
from heatbalance.units.kinds import Kind
from heatbalance.units.values import parse_value

_EQUIPMENT: dict[type, str] = {
    ElectricGenerator: "Generator",
    PressureRaiser: "Pump",
    FeedHeater: "FeedwaterHeater or Deaerator",
}

_SPECIFIED: dict[str, tuple[Kind, Range]] = {
    "p": (kinds.PRESSURE, PRESSURE_RANGE),
    "T": (kinds.TEMPERATURE, (273.15, 1073.15)),
    "x": (kinds.FRACTION, (0.5, 1.0)),
    "power_factor": (kinds.NUMBER, (0.01, 1.0)),
    "hydrogen_pressure": (kinds.PRESSURE, POSITIVE),
    "line_loss": (kinds.FRACTION, (0.0, 0.5)),
}


def _not_empty(listed: tuple[str, ...]) -> tuple[str, ...]:
    if not listed:
        raise InputError("the list is empty. Name one or more, or remove it.")
    return listed


_Some: TypeAlias = Annotated[tuple[str, ...], names.then(_not_empty)]


class SpecifiedEntries(Entries):
    """The specified conditions that the test is corrected to."""

    p: Written = None
    """The throttle pressure."""
    T: Written = None
    """The throttle temperature."""
    x: Written = None
    """The quality of saturated or wet steam at the throttle."""
    power_factor: Written = None
    hydrogen_pressure: Written = None
    line_loss: Written = None
    """The pressure loss in the top heater's extraction line, as a share."""


class TurbineTestEntries(Entries):
    """The results of ASME PTC 6, for every case."""

    if_missing = MappingProxyType(
        {"throttle": 'name the stream at the stop valves: throttle = "main_steam".'}
    )

    throttle: Annotated[str, text_like("main_steam")]
    """The stream at the stop valves."""
    unaccounted: _Some = ()
    """The streams that stand for water which is unaccounted for."""
    full_load_flow: Written = None
    """The throttle flow at full load, if the test is at part load."""
    enthalpy_drop: Text | None = None
    """The exhaust stream, for the enthalpy-drop method."""
    feed_pumps: _Some = ()
    """The pumps that make the difference between gross and net heat rate."""
    generators: _Some = ()
    """The generators whose output counts, if not all."""
    top_heater: Text | None = None
    """The heater that the specified line loss is for."""
    specified: SpecifiedEntries | None = None


class TurbineTest(Section):
    """Adds the results `ptc6.*` that the section's entries call for."""

    key = "ptc6"
    is_of_test = True
    Entries = TurbineTestEntries

    @classmethod
    def read(cls, plant: Plant, entries: TurbineTestEntries) -> Self:
        procedure = _Procedure(plant.flowsheet, entries)
        with at("unaccounted"):
            procedure.water_balance()
        with at("enthalpy_drop"):
            procedure.enthalpy_drop()
        with at("specified"):
            procedure.throttle_flow()
        procedure.line_loss()
        procedure.rates(procedure.output())
        return cls()


class _GivenLoss(Part):
    """A specified loss that was read from the curves at the test's load.

    At another load the test's loss changes, so a derived case keeps the difference of the two.
    """

    def __init__(self, loss: Expr, change: Expr) -> None:
        self.loss, self.change = loss, change

    def kept(self, parent: Parent) -> Roles:
        if parent.fixes(self.loss, self.change):
            yield hardware(self.change, self.loss)


class _Procedure:
    def __init__(self, flowsheet: Flowsheet, given: TurbineTestEntries) -> None:
        self.flowsheet, self.given, self.scope = flowsheet, given, flowsheet.scope("ptc6")
        self.tables = flowsheet.settings.steam
        with at("throttle"):
            self.throttle = self._stream(given.throttle)
        with at("specified"):
            self.specified = {
                key: self._value(key, value, *_SPECIFIED[key])
                for key, value in given.specified or ()
                if value is not None
            }
        self.full_load = self.throttle.m
        if (flow := given.full_load_flow) is not None:
            self.full_load = self._value("full_load_flow", flow, kinds.MASS_FLOW, (1e-6, 1e6))
            if not given.has("unaccounted", "enthalpy_drop"):
                raise InputError(
                    "full_load_flow is only for the water balance and the enthalpy-drop method. "
                    "Add `unaccounted` or `enthalpy_drop`, or remove it."
                )

    def water_balance(self) -> None:
        if not self.given.unaccounted:
            return
        lost = sum(self._stream(name).m for name in self.given.unaccounted)
        share = self.scope.define(
            "leakage", kinds.FRACTION, lost / self.full_load, "unaccounted for, over full-load flow"
        )
        self.scope.require(
            LEAKAGE_LIMIT * (1 + 1e-9) - ca.fabs(share),
            "{} is unaccounted for: {} of the throttle flow, where PTC 6, 3.5.3 allows 0.1 %. "
            "Check the cycle's isolation.",
            (lost, kinds.MASS_FLOW),
            (share, kinds.FRACTION),
            code=Code.OUTSIDE_STANDARD,
        )

    def enthalpy_drop(self) -> None:
        """The flowsheet's own balances find the flow. These are the method's conditions."""
        if self.given.enthalpy_drop is None:
            return
        exhaust = self._stream(self.given.enthalpy_drop)
        superheat = self.scope.define(
            "exhaust_superheat",
            kinds.TEMPERATURE_DIFFERENCE,
            exhaust.T - self.tables.saturation_temperature(exhaust.p),
            "where the enthalpy-drop method measures the exhaust",
        )
        self.scope.require(
            superheat - 1e-3,
            "the exhaust is not superheated, so its pressure and temperature do not give its "
            "enthalpy. The enthalpy-drop method does not apply.",
            code=Code.LOW_SUPERHEAT,
        )
        self.scope.require(
            ca.SX(self.full_load) - ENTHALPY_DROP_LEAST_FLOW,
            "the enthalpy-drop method is for a full-load flow of {} or more (PTC 6A, 4.1). "
            "If this is a part load, give full_load_flow.",
            (ca.SX(ENTHALPY_DROP_LEAST_FLOW), kinds.MASS_FLOW),
            code=Code.OUTSIDE_STANDARD,
        )

    def throttle_flow(self) -> None:
        specified, test = self.specified, self.throttle
        stated = specified.keys() & {"p", "T", "x"}
        if not stated:
            return
        if stated not in ({"p", "T"}, {"p", "x"}):
            raise InputError("give the throttle's p, and either its T or its quality x.")
        p = specified["p"]
        critical = self.tables.table.critical_pressure
        if "T" in stated:
            boiling = float(self.tables.saturation_temperature(min(p, critical)))
            if specified["T"] <= boiling:
                said = (
                    "T is not above saturation, {}. For saturated or wet steam, give its quality x."
                )
                raise InputError(value_message(said, (boiling, kinds.TEMPERATURE)))
            state = test.at(p, T=specified["T"])
        elif p < critical:
            state = test.at(p, dryness=specified["x"])
        else:
            raise InputError("steam above the critical pressure has no quality. Give its T.")
        flow = corrected_throttle_flow(
            test.m,
            test_pressure=test.p,
            test_volume=test.v,
            specified_pressure=p,
            specified_volume=state.v,
        )
        self.scope.define("corrected_flow", kinds.MASS_FLOW, flow, "at specified conditions")

    def line_loss(self) -> None:
        if self.given.has("top_heater") != ("line_loss" in self.specified):
            raise InputError(
                "top_heater and specified.line_loss go together. Give both or neither."
            )
        if (name := self.given.top_heater) is None:
            return
        with at("top_heater"):
            heater: FeedHeater = self._component(name, FeedHeater)
        shell = heater.steam.p * (1 - self.specified["line_loss"])
        self.scope.define(
            "line_loss_ttd",
            kinds.TEMPERATURE_DIFFERENCE,
            self.tables.saturation_temperature(shell) - heater.saturation_temperature,
            "the rise in TTD that would cost as much as the line loss beyond the specified",
        )

    def output(self) -> Expr:
        """The output at the generators' specified conditions."""
        generators = [
            c for c in self.flowsheet.components.values() if isinstance(c, ElectricGenerator)
        ]
        if self.given.generators:
            generators = self._components("generators", ElectricGenerator)
            output = sum(generator.power for generator in generators)
        elif "plant.power" in self.flowsheet.system.names:
            output = self.flowsheet.variable("plant.power").symbol
        else:
            raise InputError("the model has no output. Add a Generator or a Load.")
        with at("specified"):
            expected = self._specified_loss(generators)
        if generators:
            loss = self.scope.variable(
                "specified_loss",
                kinds.POWER,
                "electrical loss at the specified power factor and hydrogen pressure",
                limits=POSITIVE,
            )
            test_loss = sum(generator.electrical_loss for generator in generators)
            change = self.scope.define("_loss_change", kinds.POWER, loss - test_loss)
            self.scope.equation("specified loss", loss, expected, aside_for=[loss, change])
            generators[0].include("specified", _GivenLoss(loss, change), listed=False)
            self.scope.require(
                ca.fmax(loss, test_loss) / 2 - ca.fabs(loss - test_loss) + 1,
                "the specified electrical loss of {} is far from the test's {}. Give each as the "
                "whole loss, not as a change in the loss.",
                (loss, kinds.POWER),
                (test_loss, kinds.POWER),
                code=Code.IMPLAUSIBLE,
            )
            output = corrected_generator_output(output, test_loss=test_loss, specified_loss=loss)
        return self.scope.define("output", kinds.POWER, output, "at specified generator conditions")

    def _specified_loss(self, generators: list[Any]) -> Expr:
        """Only a generator with loss curves knows its loss at other conditions."""
        specified = self.specified
        for key, option in (
            ("power_factor", "loss_curves"),
            ("hydrogen_pressure", "hydrogen_curve"),
        ):
            if key in specified and not (
                generators and all(getattr(g, option, None) for g in generators)
            ):
                raise InputError(
                    f"{key} needs a Generator with {option}. Without them, give the readings of "
                    "the curves in the case, as its electrical_loss and ptc6.specified_loss."
                )
        if not specified.keys() & {"power_factor", "hydrogen_pressure"}:
            return sum(generator.electrical_loss for generator in generators)
        return sum(
            generator.loss_at(
                specified.get("power_factor", generator.power_factor),
                specified.get("hydrogen_pressure", generator.hydrogen_pressure),
            )
            for generator in generators
        )

    def rates(self, output: Expr) -> None:
        rate = steam_rate(self.throttle.m, output)
        self.scope.define("steam_rate", kinds.STEAM_RATE, rate, "throttle flow over ptc6.output")
        if not self.given.feed_pumps:
            return
        pumps = self._components("feed_pumps", PressureRaiser)
        if "plant.heat_input" not in self.flowsheet.system.names:
            raise InputError("feed_pumps: a heat rate needs plant.heat_input. Add a Boiler.")
        heat = self.flowsheet.variable("plant.heat_input").symbol
        driven = {name for c in self.flowsheet.components.values() for name in c.shaft_members()}
        by_steam = sum(pump.power for pump in pumps if pump.name in driven)
        by_motor = sum(
            getattr(pump, "motor_power", pump.power) for pump in pumps if pump.name not in driven
        )
        gross = gross_heat_rate(heat, output, pump_drive="turbine", pump_power=by_steam)
        net = net_heat_rate(heat, output, pump_drive="motor", pump_power=by_motor)
        self.scope.define("gross_heat_rate", kinds.HEAT_RATE, gross, "pumping counts as output")
        self.scope.define("net_heat_rate", kinds.HEAT_RATE, net, "pumping is charged to the cycle")

    def _stream(self, name: str) -> Flow:
        flows = self.flowsheet.flows
        refuse_unknown([name], flows, "stream")
        if flows[name].fluid.family != WATER:
            raise InputError(f"{name} does not carry water or steam.")
        return flows[name]

    def _component(self, name: str, trait: type[Any]) -> Any:
        refuse_unknown([name], self.flowsheet.components, "component")
        found = self.flowsheet.components[name]
        if not isinstance(found, trait):
            raise InputError(f"{name} is not a {_EQUIPMENT[trait]}.")
        return found

    def _components(self, key: str, wanted: type[Any]) -> list[Any]:
        with at(key):
            return [self._component(name, wanted) for name in getattr(self.given, key)]

    def _value(self, key: str, given: Any, kind: Kind, limits: Range) -> float:
        with at(key):
            value = parse_value(given, kind, barometer=self.flowsheet.settings.barometer)
            if value.uncertainty is not None:
                raise InputError("a specified value is exact. Remove the ±.")
            if not limits[0] <= value.si <= limits[1]:
                said = "{} is not possible. Check the number and unit."
                raise InputError(value_message(said, (value.si, kind)))
            return value.si
