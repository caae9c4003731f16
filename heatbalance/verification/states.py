"""Recomputes the state of each stream."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from heatbalance.cases.balance import Balance
from heatbalance.components.flow import Flow
from heatbalance.components.traits import FuelSupply
from heatbalance.properties.gas.ideal_gas import IdealGas, fractions
from heatbalance.properties.gas.species import DATUM
from heatbalance.properties.water.steam import Steam, steam
from heatbalance.units import kinds
from heatbalance.units.values import difference_of
from heatbalance.verification import libraries
from heatbalance.verification.findings import Difference

# Each property's name, kind and limit. That of the volume is a share of it.
_PROPERTIES = {
    "T": ("saturation temperature", kinds.TEMPERATURE_DIFFERENCE, 1e-3),
    "h": ("enthalpy", difference_of(kinds.ENTHALPY), 10.0),
    "s": ("entropy", kinds.ENTROPY, 0.02),
    "v": ("specific volume", kinds.FRACTION, 1e-5),
}
_AT_A_SEAM = 30
"""How much wider the limits are where IF97's own regions disagree, by up to 0.25 kJ/kg."""
OTHER_DATA = 0.005
"""The share of a gas's enthalpy by which two published sets of data may differ."""
_ON_THE_LINE = 1e-7
"""Within this much dryness of saturation, rounding could put a temperature on the wrong side."""


class Recomputed(NamedTuple):
    """A stream, with the library's enthalpy if one covers it, and the model's own if not."""

    m: float
    h: float
    own_h: float
    differences: tuple[Difference, ...] = ()
    not_covered: str = ""
    """What it is made of, if no library covers that."""
    other_data: str = ""
    """The model's gas data, if Cantera had to use others."""


class _Point(NamedTuple):
    own: Mapping[str, float]
    """m, p, T, h, s, v, and the dryness of water."""
    fractions: Mapping[str, float]


def _points(balance: Balance) -> dict[str, _Point]:
    """Every stream's numbers, from one evaluation."""
    asked = {}
    for name, flow in balance.plant.flowsheet.flows.items():
        if name in balance.idle.outage.still:
            continue
        own = {key: getattr(flow, key) for key in "mpThsv"}
        if flow.state.dryness is not None:
            own["dryness"] = flow.state.dryness
        asked[name] = own, fractions(flow.composition)
    expressions = [e for parts in asked.values() for part in parts for e in part.values()]
    numbers = iter(balance.evaluate(expressions) if expressions else ())
    return {
        name: _Point(*({key: next(numbers) for key in part} for part in parts))
        for name, parts in asked.items()
    }


def _is_near_a_seam(p: float, T: float) -> bool:
    """In or beside IF97's region 3, or where region 5 begins."""
    if p > 16.5e6 and T > 623:
        boundary = 572.544598627 + math.sqrt((p / 1e6 - 13.9188397789) / 1.01929700393e-3)
        if boundary + 0.2 > T:  # IAPWS R7-97, equation 6
            return True
    return abs(T - 1073.15) < 0.2


def _by_library(flow: Flow, point: _Point) -> libraries.Properties | None:
    p, T = point.own["p"], point.own["T"]
    if isinstance(flow.fluid, Steam) and flow.fluid == steam("IF97"):
        x = point.own["dryness"]
        if p < flow.fluid.table.critical_pressure and -_ON_THE_LINE <= x <= 1 + _ON_THE_LINE:
            return libraries.water(p, T, min(max(x, 0), 1))
        return {key: value for key, value in libraries.water(p, T, None).items() if key != "T"}
    if flow.fluid.ideal and libraries.knows(point.fractions):
        return libraries.gas(p, T, point.fractions)
    return None


def _other_data(flow: Flow) -> str:
    """The name of a gas's data, if they are not those that Cantera has."""
    fluid = flow.fluid
    return fluid.table.name if isinstance(fluid, IdealGas) and fluid.table.name != "NASA" else ""


def _limit(key: str, flow: Flow, own: Mapping[str, float]) -> float:
    limit = _PROPERTIES[key][2]
    if _other_data(flow):
        sizes = {"h": abs(own["h"]), "s": abs(own["h"]) / DATUM + abs(own["s"]), "v": 0.1}
        return limit + OTHER_DATA * sizes[key]
    if isinstance(flow.fluid, Steam) and _is_near_a_seam(own["p"], own["T"]):
        return limit * _AT_A_SEAM
    return limit


def _recomputed(name: str, flow: Flow, point: _Point) -> Recomputed:
    own = point.own
    uncovered = Recomputed(own["m"], own["h"], own["h"])
    if any(math.isnan(own[key]) for key in "pTh"):
        return uncovered._replace(not_covered="states that this case does not determine")
    try:
        found = _by_library(flow, point)
    except NotImplementedError:  # How iapws refuses a state.
        return uncovered._replace(not_covered="states beyond the range of iapws")
    if found is None:
        return uncovered._replace(not_covered=flow.fluid.formulation.partition(" (")[0])
    differences = []
    for key, value in found.items():
        quantity, kind, _ = _PROPERTIES[key]
        difference = float((own[key] - value) / (value if key == "v" else 1))
        differences.append(Difference(quantity, name, kind, difference, _limit(key, flow, own)))
    return Recomputed(
        own["m"], float(found["h"]), own["h"], tuple(differences), other_data=_other_data(flow)
    )


def _heating_value(
    balance: Balance, fuel: FuelSupply, stream: str, point: _Point
) -> Iterator[Difference]:
    """The one that follows from a gas's analysis. A laboratory's may be in use in place of it."""
    factor = balance.values.get(f"{fuel.name}.lhv_factor")
    if factor:
        own = balance[f"{fuel.name}.lhv"] / factor
        _, kind, limit = _PROPERTIES["h"]
        limit += OTHER_DATA * 0.1 * own * bool(_other_data(fuel.outlet))
        difference = own - libraries.lower_heating_value(point.fractions)
        yield Difference("heating value", stream, kind, difference, limit)


def recompute(balance: Balance) -> dict[str, Recomputed]:
    """Each stream of a solution, by name."""
    flowsheet, found = balance.plant.flowsheet, {}
    for name, point in _points(balance).items():
        state = _recomputed(name, flowsheet.flows[name], point)
        source = flowsheet.components[flowsheet.topology.streams[name].source.component]
        is_gas = isinstance(flowsheet.flows[name].fluid, IdealGas)
        if isinstance(source, FuelSupply) and is_gas and libraries.knows(point.fractions):
            more = _heating_value(balance, source, name, point)
            state = state._replace(differences=(*state.differences, *more))
        found[name] = state
    return found
