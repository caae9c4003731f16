"""A condition of something that has stopped, such as a shut line's T or a bypassed heater's TTD.

It has no effect on the test, and may have no value. So its curve is read at the reference.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import casadi as ca

from heatbalance.cases.plant import Plant
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.studies.curves.apply import Corrections
from heatbalance.units.kinds import MASS_FLOW

_FALL_TO_ZERO = ("kg/s", "W")
"""The units of conditions that still have a value, which is zero, when their equipment stops."""


class Stoppable(NamedTuple):
    """A condition that means nothing while all of these `flows` are zero."""

    name: str
    flows: tuple[str, ...]
    reference: float

    def symbol(self, symbols: Mapping[str, Any]) -> Any:
        """The value at which its curve is read, from the flowsheet's symbols."""
        flowing = sum(ca.fabs(symbols[flow]) for flow in self.flows)
        return ca.if_else(flowing > 0, symbols[self.name], self.reference)


def stoppable_conditions(plant: Plant, corrections: Corrections) -> Iterator[Stoppable]:
    """The conditions of these curves that belong to a stream or to a component.

    A shut branch has the state of the line that it leaves, so every stream in that state counts.
    """
    site = plant.flowsheet
    for x in {curve.x.name: curve.x for curve in corrections.curves}.values():
        reference = corrections.reference.get(x.title, x.reference)
        if x.per or reference is None or x.name not in site.system.names:
            continue
        if x.kind.unit in _FALL_TO_ZERO:
            continue
        if heating := _heating_steam(site, x.name):
            yield Stoppable(x.name, heating, reference)
        elif flows := _flows(site, x.name.partition(".")[0]):
            shared = (m for stream in _sharing(plant, x.name) for m in _flows(site, stream))
            yield Stoppable(x.name, tuple(dict.fromkeys([*flows, *shared])), reference)


def _heating_steam(site: Flowsheet, name: str) -> tuple[str, ...]:
    """The flows that stop if this variable's equipment is bypassed, while its main flow goes on."""
    owner, slot = name.partition(".")[0], site.algebra.input_slot
    flows = []
    for hold in site.parts[owner].out_of_service() if owner in site.parts else ():
        freed = {slot(each) for each in hold.frees if each is not None}
        if hold.variable is not None and hold.value == 0:
            stopped = site.system[hold.variable]
            is_lost = slot(site.variable(name)) in freed or name == f"{owner}.line_loss"
            flows += [stopped.name] if is_lost and stopped.kind == MASS_FLOW else []
    return tuple(flows)


def _sharing(plant: Plant, name: str) -> Iterator[str]:
    """The streams of which this is a variable too, under another name."""
    known, slot = plant.flowsheet.system.names, plant.slot
    for stream in plant.flowsheet.topology.streams:
        own = f"{stream}.{name.rpartition('.')[2]}"
        if own in known and slot(own) == slot(name):
            yield stream


def _flows(site: Flowsheet, owner: str) -> tuple[str, ...]:
    """A stream's own flow, a component's flows, or the power of one that has no streams."""
    streams = site.topology.streams.values()
    own = [s.name for s in streams if owner in (s.name, s.source.component, s.target.component)]
    names = [f"{name}.m" for name in own] or [f"{owner}.power"] * (owner in site.components)
    return tuple(name for name in names if name in site.system.names)
