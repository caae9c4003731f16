"""A gas turbine's control law."""

from abc import ABC
from functools import reduce
from typing import Any, TypeVar

import casadi as ca

from heatbalance.components.base import Component, Equations
from heatbalance.components.characteristic import Characteristic, points
from heatbalance.components.compressors.compressor import Compressor
from heatbalance.components.declarations import NOTHING, Option, Variable, names
from heatbalance.components.gas_turbines.turbine import Turbine
from heatbalance.components.roles import Parent, Roles, found, load, setting
from heatbalance.errors import InputError, refuse_unknown
from heatbalance.properties.algebra import clamp
from heatbalance.schema.fields import any_of, array_of, field
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import FRACTION, NUMBER, TEMPERATURE, TEMPERATURE_DIFFERENCE

C = TypeVar("C", bound=Component)
_ON_LIMIT = 0.5
"""K. A temperature this near its limit is taken to be held by it."""
_SPAN = 1000.0
"""K of firing for each unit of demand, once the vanes can move no further."""


class OnEngine(Component, ABC):
    """Refers to the compressor and the turbine of one gas turbine."""

    compressor = Option("", "the engine's first compressor, if the model has several", str)
    turbine = Option("", "the turbine that its combustor feeds, if the model has several", str)

    def _named(self, option: str, kind: type[C]) -> C:
        name = getattr(self, option)
        found = [self.other(name)] if name else self.site.components.values()
        choices = [component for component in found if isinstance(component, kind)]
        if len(choices) != 1:
            raise InputError(f'name the {kind.__name__} that it refers to: {option} = "NAME".')
        return choices[0]

    @property
    def engine(self) -> tuple[Compressor, Turbine]:
        return self._named("compressor", Compressor), self._named("turbine", Turbine)

    def energy_added(self) -> Expr:
        return 0.0


_LIMITS = ("firing", "exhaust")


@field(any_of({"enum": list(_LIMITS)}, array_of({"enum": list(_LIMITS)}, least=0)))
def _limits(given: Any) -> tuple[str, ...]:
    refuse_unknown(names(given), _LIMITS, "limit")
    return names(given)


class TurbineControl(OnEngine):
    """Fires a gas turbine up to the lowest of its limits, and takes load off with the guide vanes.

    At a `demand` of 100 % the engine is at base load. Below that the vanes close while the limits
    still hold, and at `minimum_guide_vanes` the firing falls. Give a power off design, and the
    demand is found. One limit may be left out of the design case, and is then found from it.
    """

    limits: Option[tuple[str, ...]] = Option(
        ("firing",), 'which temperatures are limited: "firing", "exhaust", both or []', _limits
    )
    exhaust_curve = Option[Characteristic | None](
        None,
        "a further limit: points [compressor pressure ratio, exhaust temperature]",
        points(NUMBER, TEMPERATURE),
    )
    demand = Variable(
        FRACTION,
        "load demand, where 100 % is base load; it equals the vanes' setting until they reach "
        "their minimum",
        default=1,
        yields_to=NOTHING,
        limits=(0, 1),
    )
    minimum_guide_vanes = Variable(
        FRACTION,
        "the lowest setting of the guide vanes",
        default=0.7,
        yields_to=NOTHING,
        limits=(0.05, 1),
    )
    # Low start values, so that a limit which is to be found starts as the one that acts.
    firing_limit = Variable(
        TEMPERATURE, "highest firing temperature", nominal=300, when="on_firing"
    )
    exhaust_limit = Variable(
        TEMPERATURE, "highest exhaust temperature", nominal=300, when="on_exhaust"
    )

    @property
    def on_firing(self) -> bool:
        return "firing" in self.limits

    @property
    def on_exhaust(self) -> bool:
        return "exhaust" in self.limits

    def _margins(self, compressor: Compressor, turbine: Turbine) -> list[Expr]:
        exhaust = turbine.train()[-1].outlet.T
        limits = [(self.firing_limit, turbine.firing_temperature), (self.exhaust_limit, exhaust)]
        if self.exhaust_curve:
            curve = self.exhaust_curve.read_at(self.scope, "its curve", compressor.pressure_ratio)
            limits.append((curve, exhaust))
        if margins := [limit - T for limit, T in limits if limit is not None]:
            return margins
        raise InputError("it has nothing to control. Give it limits or an exhaust_curve.")

    def _check_found_limits(self, margins: list[Expr], least: Expr) -> None:
        limits = [limit for limit in (self.firing_limit, self.exhaust_limit) if limit is not None]
        for place, limit in enumerate(limits):
            if others := margins[:place] + margins[place + 1 :]:
                self.scope.warn_if_free(
                    [limit],
                    reduce(ca.fmin, others) - least - _ON_LIMIT,
                    f"another limit holds the engine here, so {self.scope.system[limit].name} may "
                    "be {} or anything above that. Give it.",
                    (limit, TEMPERATURE),
                )

    def equations(self) -> Equations:
        compressor, turbine = self.engine
        if not compressor.matched:
            raise InputError(f"{compressor.name} has no guide vanes. Name the air compressor.")
        self.scope.system[compressor.guide_vanes].default = None
        if self.firing_limit is not None:
            self.scope.resemble(turbine.inlet.T, self.firing_limit)
        opening = compressor.guide_vanes
        vanes = clamp(self.demand, self.minimum_guide_vanes, 1)
        margins = self._margins(compressor, turbine)
        margin = reduce(ca.fmin, margins)
        self._check_found_limits(margins, margin)
        self.scope.warn_if_free(
            [self.demand, opening, compressor.flow_capacity],
            ca.fabs(self.demand - 1) - 1e-6,
            "it takes the guide vanes as fully open, but a larger compressor with its vanes partly "
            f"closed would fit too. Give {self.name}.demand or {compressor.name}.guide_vanes.",
        )
        self.require(
            1 + 1e-7 - self.demand,
            "this is more than base load; the engine would run {} above its limit. "
            "Ask for less, or give no load to find the base load.",
            (-margin, TEMPERATURE_DIFFERENCE),
            fatal=True,
        )
        self.scope.guard(
            self.demand,
            opening,
            ca.fmin(opening - self.minimum_guide_vanes - 1e-9, 1 + 1e-9 - opening),
            "guide vanes at {} do not set the load. They set it only above {} and up to 100 %. "
            f"Give a power or {self.name}.demand instead.",
            (opening, FRACTION),
            (self.minimum_guide_vanes, FRACTION),
        )
        yield "guide vanes", opening, vanes
        yield "temperature limit", margin, _SPAN * (vanes - self.demand)

    def kept(self, parent: Parent) -> Roles:
        compressor, turbine = self.engine
        yield load(self.demand, compressor.guide_vanes, takes_over=[turbine.firing_temperature])
        yield found(compressor.guide_vanes)
        yield from map(setting, (self.firing_limit, self.exhaust_limit))
