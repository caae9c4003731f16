"""What kind of equipment a component is, for everything that must know more than its equations.

Reports, test codes and other families of equipment ask for a trait, never for a type. So a
component of a user's own that takes a trait is drawn, charted and corrected as the built-in ones
are. Each trait lists the ports and variables that a component must declare to take it.
"""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from heatbalance.components.base import Component
from heatbalance.components.flow import Flow, Inflow
from heatbalance.errors import InputError, listing
from heatbalance.properties.fluid import State
from heatbalance.solver.system import Expr


class InLine(Component, ABC):
    """Pipework or an instrument, which is looked past in asking what feeds a component."""

    symbol = "pipe"
    inlet: Flow
    outlet: Flow


class Boundary(Component, ABC):
    """Where a fluid enters or leaves the model."""


class Vessel(Component, ABC):
    """Holds water under its own steam, at pressure `p`."""

    outlet: Flow
    p: Expr


class PressureRaiser(Component, ABC):
    """A pump."""

    symbol = "pump"
    inlet: Flow
    outlet: Flow
    power: Expr


class Driven(Component, ABC):
    """A machine that takes up shaft power. Unless it is on a shaft, a motor supplies that."""


class SteamSupply(Component, ABC):
    """A boiler or a source, which supplies whatever flow is taken from it."""

    symbol = "boiler"
    outlet: Flow


class SteamReheater(Component, ABC):
    """Reheats steam between two turbines, with heat from outside the cycle."""

    symbol = "reheater"
    inlet: Flow
    outlet: Flow


class Desuperheater(Component, ABC):
    """Sprays water into steam."""

    symbol = "attemperator"


class LineMark(NamedTuple):
    """A state on an expansion line. One without a name is only a bend."""

    name: str
    state: State


class InletValves(NamedTuple):
    """The variables by which a correction curve holds a turbine's valves still."""

    position: Sequence[Expr] = ()
    capacity: Sequence[Expr] = ()
    """What the first stage can swallow."""
    efficiencies: Sequence[Expr] = ()
    """Those that follow the flow only because it stands for the valves' position."""
    govern: bool = False
    """Whether the valves move with the load."""


class SteamExpander(Component, ABC):
    """A section of the main steam turbine."""

    symbol = "steam turbine"
    inlet: Flow
    outlet: Flow
    power: Expr

    def expansion_line(self) -> Sequence[LineMark]:
        """From the inlet to the end of the blade path. The outlet differs by any exhaust loss."""
        return [LineMark("inlet", self.inlet.state), LineMark("exhaust", self.outlet.state)]

    def parallel_lines(self) -> Mapping[str, tuple[State, State, State]]:
        """By its port, each further exhaust: where its line starts and ends, and its outlet."""
        return {}

    def inlet_valves(self) -> InletValves:
        """What describes its valves, if it has any."""
        return InletValves()


class FeedHeater(Component, ABC):
    """Heats feedwater with `steam`, which condenses at `p`. A closed one also has a `ttd`."""

    symbol = "feedwater heater"
    steam: Flow
    outlet: Flow
    p: Expr
    saturation_temperature: Expr


class ExhaustCondenser(Vessel, ABC):
    """Condenses a turbine's exhaust, and so sets its back pressure `p`."""

    symbol = "condenser"
    inlet: Flow


class Atmosphere(Boundary, ABC):
    """The air round the plant."""

    symbol = "source"
    outlet: Flow
    p: Expr
    T: Expr
    relative_humidity: Expr


class GasDuct(Component, ABC):
    """A filter, a diffuser or a stack: its `pressure_drop` is an engine's inlet or exhaust loss."""

    symbol = "duct"
    inlet: Flow
    pressure_drop: Expr


class FuelSupply(Boundary, ABC):
    """Supplies a gas or liquid fuel."""

    symbol = "source"
    outlet: Flow
    lhv: Expr
    hhv: Expr

    def fuel_beyond_heat_input(self) -> Expr:
        higher = self.site.settings.heating_value == "HHV"
        return self.outlet.m * (self.hhv - self.lhv) if higher else None


class Firing(Component, ABC):
    """Burns `fuel` in the gas that passes through it."""

    symbol = "burner"
    inlet: Flow
    fuel: Inflow
    outlet: Flow


class GasCompressor(Component, ABC):
    """A compressor that sets the flow through it."""

    symbol = "compressor"
    inlet: Flow
    outlet: Flow


class GasExpander(Component, ABC):
    """A gas turbine's expander, or a whole engine seen from outside."""

    symbol = "turbine"
    inlet: Flow
    outlet: Flow
    power: Expr

    def train(self) -> list["GasExpander"]:
        """This turbine, and those that its gas goes on to drive without being fired again."""
        turbines = [c for c in self.site.components.values() if isinstance(c, GasExpander)]
        train: list[GasExpander] = [self]
        for member in train:
            train += [t for t in turbines if self.site.supply(t)[0] is member and t not in train]
        return train


class GasCooler(Component, ABC):
    """Takes heat out of the model from an engine's air."""

    symbol = "cooler"
    inlet: Flow
    outlet: Flow
    duty: Expr


class ShaftLoad(Component, ABC):
    """Takes the `power` of the machines on a shaft out of the model."""

    symbol = "load"
    power: Expr
    speed: Expr


class ElectricGenerator(ShaftLoad, ABC):
    """A shaft load whose `power` is electricity."""

    symbol = "generator"
    electrical_loss: Expr


class PowerGrid(Component, ABC):
    """Sets the speed of every generator by its `frequency`."""

    frequency: Expr


class FlowMeter(InLine, ABC):
    """Measures the flow through it."""

    symbol = "meter"


class ProfilePoint(NamedTuple):
    """A point of a temperature-duty diagram."""

    duty: Expr
    """Taken up between the cold end and here."""
    hot: Expr
    cold: Expr


class HeatTransfer(Component, ABC):
    """Passes heat from one stream to another."""

    duty: Expr

    @abstractmethod
    def profile(self) -> list[ProfilePoint]:
        """Its temperature-duty diagram, from the cold end."""


class HeatRecovery(HeatTransfer, ABC):
    """A section of a heat-recovery steam generator."""

    symbol = "hrsg section"
    gas_inlet: Flow
    gas_outlet: Flow


def check_traits(component: Component) -> None:
    """Refuse a component that takes a trait without declaring what the trait promises."""
    for trait in type(component).__mro__:
        if trait.__module__ == __name__:
            promised = inspect.get_annotations(trait)
            if missing := [name for name in promised if not hasattr(component, name)]:
                raise InputError(
                    f"to take the trait {trait.__name__}, declare {listing(missing)} in its class."
                )
