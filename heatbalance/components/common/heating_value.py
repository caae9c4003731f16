"""A laboratory's heating value of a gas, beside the one that its analysis gives."""

import casadi as ca

from heatbalance.components.base import Part
from heatbalance.components.declarations import NOTHING, Variable
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import ENTHALPY, NUMBER

_CREDIBLE = 0.03


def heating_value_factor(*ways: str) -> Variable:
    """It is 1, unless a case gives the heating value in one of these `ways`."""
    doc = "the LHV in use, divided by the LHV calculated from the composition"
    return Variable(NUMBER, doc, default=1, yields_to=NOTHING, unless=ways, label="LHV factor")


def check_heating_value(fuel: Part, factor: Expr, lhv: Expr, computed: Expr) -> None:
    """Warn if the `lhv` in use is far from the `computed` one."""
    fuel.require(
        _CREDIBLE - ca.fabs(factor - 1),
        "its LHV is {}, but its composition gives {}. Check that they belong together, "
        "and that the higher and lower heating values are not exchanged.",
        (lhv, ENTHALPY),
        (computed, ENTHALPY),
        code=Code.IMPLAUSIBLE,
    )
