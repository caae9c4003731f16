"""The flow through a valve from its Kv or Cv, by IEC 60534-2-1 for turbulent flow."""

from collections.abc import Callable
from typing import Any

import casadi as ca

from heatbalance.components.base import Equations, Part
from heatbalance.components.characteristic import Characteristic, points
from heatbalance.components.declarations import NOTHING, Option, Variable
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Roles, Say, found, hardware, setting
from heatbalance.properties.algebra import clamp, signed_root
from heatbalance.properties.fluid import GAS, WATER
from heatbalance.properties.gas.saturation import saturation_pressure
from heatbalance.properties.water.if97 import CRITICAL_PRESSURE
from heatbalance.schema.fields import any_of, field, flag, one_of
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import FRACTION, NUMBER

_CV_PER_KV = 1.156099
_COLD_WATER = 999.1  # kg/m³
_RANGEABILITY = 50
_WET = 0.02
"""From saturated water up to this quality, the law for a liquid passes into that for a gas."""
_SHAPES: dict[str, Callable[[Expr], Expr]] = {
    "linear": lambda opening: opening,
    # The last per cent of its travel seats it.
    "equal percentage": lambda x: _RANGEABILITY ** (x - 1) * ca.fmin(100 * x, 1),
}
_SHARES = points(FRACTION, FRACTION)


@field(any_of({"enum": list(_SHAPES)}, {"type": ["array", "object"]}))
def _trim(given: Any) -> Characteristic | str:
    return one_of(*_SHAPES)(given) if isinstance(given, str) else _SHARES(given)


def _factor(doc: str, default: float, limits: tuple[float, float]) -> Variable:
    return Variable(NUMBER, doc, default=default, yields_to=NOTHING, limits=limits, when="trim")


def _coefficient(doc: str, label: str) -> Variable:
    return Variable(NUMBER, doc, limits=POSITIVE, label=label, when="trim")


class Trimmed(Part):
    """A valve whose flow follows from its opening, if it has a `trim`."""

    trim = Option[Characteristic | str | None](
        None, '"linear", "equal percentage" or points [opening, share of the rated Kv]', _trim
    )
    modulating = Option(False, "its opening follows from the flow and the pressures", flag)
    opening = Variable(
        FRACTION, "valve travel, as a share of full travel", default=1, limits=(0, 1), when="trim"
    )
    kv = _coefficient("Kv at this opening: the flow of cold water in m³/h at a drop of 1 bar", "Kv")
    cv = _coefficient(
        "Cv at this opening: the flow of cold water in US gal/min at a drop of 1 psi", "Cv"
    )
    rated_kv = _coefficient("Kv of the fully open valve", "Rated Kv")
    rated_cv = _coefficient("Cv of the fully open valve", "Rated Cv")
    recovery_factor = _factor(
        "F_L, the pressure recovery factor, which sets when a liquid chokes", 0.9, (0.1, 1)
    )
    choking_ratio = _factor(
        "x_T, the pressure drop at which air chokes, as a share of inlet pressure", 0.7, (0.05, 1)
    )
    isentropic_exponent = _factor("isentropic exponent of the gas or steam", 1.3, (1, 1.7))

    def trim_equations(self, inlet: Flow, after: Expr) -> Equations:
        trim = self.trim
        assert trim
        if isinstance(trim, str):
            share = _SHAPES[trim](self.opening)
        else:
            share = trim.read_at(self.scope, "trim", self.opening)
        self.require(
            1 + 1e-9 - self.opening,
            "it would have to be {} open. It is too small for this flow and pressure drop.",
            (self.opening, FRACTION),
            code=Code.LIMIT_REACHED,
        )
        yield "trim", self.kv, self.rated_kv * share
        yield "Cv", self.cv, _CV_PER_KV * self.kv
        yield "rated Cv", self.rated_cv, _CV_PER_KV * self.rated_kv
        yield "flow", inlet.m, self.kv * self._flow_per_kv(inlet, inlet.p - after)

    def kept_trim(self, flow: Expr, after: Expr, *losses: Expr) -> Roles:
        """It sets the `flow`, unless it modulates or nothing else sets the pressure `after` it."""
        if self.modulating:
            yield hardware(self.rated_kv, self.rated_cv)
            yield found(self.opening)
            yield setting(after, self.opening, self.kv, self.cv, *losses, say=Say.REDUCING_VALVE)
            return
        yield hardware(self.rated_kv, self.rated_cv, pressure=after, flow=flow, say=Say.ANY)
        yield setting(self.opening, self.kv, self.cv, flow, *losses)

    def _flow_per_kv(self, inlet: Flow, drop: Expr) -> Expr:
        gas_choke = inlet.p * self.choking_ratio * self.isentropic_exponent / 1.4
        gas = 1.0 if inlet.fluid.family == GAS else 0.0
        vapour = 0.0
        if inlet.fluid.family == WATER:
            dryness = inlet.state.dryness
            gas = clamp(dryness / _WET, 0, 1)
            vapour = ca.fmin(saturation_pressure(inlet.T), inlet.p)
            self.require(
                ca.fmax(1e-6 - dryness, dryness - 0.8),
                "water and steam enter it, at a quality of {}. The flow equation is for one "
                "phase, so the flow from its Kv is only a guide.",
                (dryness, FRACTION),
                code=Code.LAW_STRETCHED,
            )
        flashing = (0.96 - 0.28 * ca.sqrt(vapour / CRITICAL_PRESSURE + 1e-12)) * vapour
        choke = gas * gas_choke + (1 - gas) * self.recovery_factor**2 * (inlet.p - flashing)
        # Choked flow still rises by a part in 10⁹, so that an iteration can tell the way back.
        useful = ca.fmin(drop, choke) + 1e-9 * ca.fmax(drop - choke, 0)
        expansion = 1 - gas * ca.fmax(useful, 0) / (3 * gas_choke)
        root = signed_root(useful, rounding=1.0)
        return expansion * root * ca.sqrt(_COLD_WATER / (1e5 * inlet.v)) / 3600
