"""How far from saturation a given temperature must be, which depends on its ±."""

import math
from collections.abc import Mapping

from heatbalance.cases.specification import GIVEN, Input
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.solver.system import Check

_WITHOUT_UNCERTAINTY = 0.5
"""K. The uncertainty of a good plant thermometer."""
_LEAST_SUPERHEAT = 15.0
"""K. PTC 6A asks for this much before an enthalpy is taken from pressure and temperature."""
_STEEPEST_SATURATION = 0.13
"""The saturation temperature rises by at most 0.13 % for each 1 % of pressure."""


def allowances(
    flowsheet: Flowsheet, inputs: Mapping[int, Input], is_test: bool
) -> dict[Check, float]:
    """The margin that each saturation check needs. Only given temperatures are checked."""
    found, slot = {}, flowsheet.algebra.input_slot
    for state in flowsheet.audit.saturation:
        T, p = inputs.get(slot(state.T)), inputs.get(slot(state.p))
        if not (T and T.value and T.origin == GIVEN):
            continue
        spread = T.value.uncertainty or _WITHOUT_UNCERTAINTY
        if p and p.value and p.value.uncertainty and math.isfinite(p.value.si + T.value.si):
            shift = _STEEPEST_SATURATION * T.value.si * p.value.uncertainty / p.value.si
            spread = math.hypot(spread, shift)
        found[state.ambiguous] = spread
        if state.superheat and (is_test or T.is_measurement):
            found[state.superheat] = _LEAST_SUPERHEAT
    return found
