"""Water and steam as a fluid, on either formulation."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import casadi as ca

from heatbalance.errors import refuse_unknown
from heatbalance.properties.algebra import clamp
from heatbalance.properties.fluid import WATER, Composition, Fluid, State
from heatbalance.properties.water import kernel as coordinates
from heatbalance.properties.water.formulation import VAPOUR_LIMIT, Formulation
from heatbalance.properties.water.if97 import IF97
from heatbalance.properties.water.ifc67 import IFC67
from heatbalance.solver.kernel import Kernel
from heatbalance.solver.system import Expr, Scope
from heatbalance.units.kinds import FRACTION, NUMBER, PRESSURE, TEMPERATURE

LIQUID, WET, VAPOUR = "liquid", "wet", "vapour"
FORMULATIONS = {"IF97": IF97, "IFC-67": IFC67}
PRESSURE_RANGE = (611.2, 100e6)

_TYPICAL_THETA = {LIQUID: -0.1, WET: 0.9, VAPOUR: 1.1}
_PRESSURE_BOUNDS = (200.0, 120e6)
_NEAR_SATURATION = 0.005  # K: what rounding a saturation temperature to 0.01 K can leave


@dataclass(frozen=True)
class Steam(Fluid):
    """Water in any phase."""

    table: Formulation

    @property
    def family(self) -> str:
        return WATER

    @property
    def formulation(self) -> str:
        return f"{self.table.name} (enthalpy datum: liquid at the triple point)"

    @cached_property
    def kernel(self) -> Kernel:
        return coordinates.steam_kernel(self.table)

    @cached_property
    def _line(self) -> Any:
        p = ca.SX.sym("p")
        return ca.Function("line", [p], [coordinates.saturation_line(self.table, p)])

    def _at(self, scope: Scope, p: Expr, theta: Expr) -> State:
        T, dryness, h, s, v = scope.call(self.kernel, p, theta)
        return State(p, T, h, s, v, theta, dryness)

    def state(
        self, scope: Scope, p: Expr, composition: Composition, usually: str | None = None
    ) -> State:
        guess = _TYPICAL_THETA.get(usually or "")
        theta = scope.variable("_state", NUMBER, guess=guess, bounds=(-1.2, 3.2), max_step=0.6)
        if pressure := scope.system.find(p):
            pressure.bounds = _PRESSURE_BOUNDS
        return self._at(scope, p, theta)

    def between(self, scope: Scope, one: State, other: State, share: float) -> State:
        """A state part of the way from one to another, which needs no unknown of its own."""
        ends = ((one.p, other.p), (one.coordinate, other.coordinate))
        return self._at(scope, *(a + share * (b - a) for a, b in ends))

    def saturation_temperature(self, p: Expr) -> Expr:
        return self._line(p)

    def saturated_liquid(self, scope: Scope, p: Expr) -> State:
        return self._at(scope, p, 0.0)

    def saturated_vapour(self, scope: Scope, p: Expr) -> State:
        # Just past the line, where only the vapour equation is evaluated.
        return self._at(scope, p, coordinates.wet_width(self.table, p) + 1e-14)

    def require_subcritical(self, scope: Scope, p: Expr) -> None:
        scope.require(
            self.table.critical_pressure - p,
            "water cannot boil or condense at {}, above the critical pressure. Lower this "
            "pressure.",
            (p, PRESSURE),
            fatal=True,
        )

    def describe(self, scope: Scope, state: State, composition: Composition) -> list[Expr]:
        table, p, T = self.table, state.p, state.T
        scope.system[p].limits = PRESSURE_RANGE
        scope.system[T].limits = (table.lowest_temperature, table.highest_temperature)
        inside, off_the_line, subcritical = self._margins(p, T)
        scope.require(
            inside,
            f"{{}} and {{}} is outside the range of {table.name}. Check the values that lead to "
            "this state.",
            (p, PRESSURE),
            (T, TEMPERATURE),
            fatal=True,
        )
        x = scope.clipped("x", FRACTION, state.dryness, (0, 1), "quality")
        scope.guard(
            state.coordinate,
            T,
            off_the_line,
            "{} and {} lie on the saturation line, so they do not tell water from steam. "
            "Give its quality x or its enthalpy h in place of one of them.",
            (p, PRESSURE),
            (T, TEMPERATURE),
        )
        scope.guard(
            state.coordinate,
            x,
            subcritical,
            "there is no quality at {}, above the critical pressure. Give T or h in place of x.",
            (p, PRESSURE),
        )
        return [x]

    @cached_property
    def _margins(self) -> Any:
        p, T = ca.SX.sym("p"), ca.SX.sym("T")
        highest = ca.if_else(T > VAPOUR_LIMIT + 1e-6, 50e6, PRESSURE_RANGE[1])
        margins = ca.vertcat(
            p - PRESSURE_RANGE[0],
            highest - p,
            T - self.table.lowest_temperature,
            self.table.highest_temperature - T,
        )
        subcritical = self.table.critical_pressure - p
        off_the_line = ca.fmax(ca.fabs(T - self._line(p)) - _NEAR_SATURATION, -subcritical)
        return ca.Function("margins", [p, T], [ca.mmin(margins) + 1e-6, off_the_line, subcritical])


def subcooling(state: State) -> Expr:
    """Kelvin below saturation. Unlike T_sat − T it goes on falling once the water is wet."""
    return -coordinates.LIQUID_SPAN * state.coordinate


def moisture(state: State) -> Expr:
    """The mass fraction of water: zero in dry steam."""
    return clamp(1 - state.dryness, 0, 1)


@cache
def steam(name: str = "IF97") -> Steam:
    """Water on the formulation that a model file names."""
    refuse_unknown([name], FORMULATIONS, "steam formulation")
    return Steam(FORMULATIONS[name])
