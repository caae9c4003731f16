"""Notes on where a derived case differs from the earlier ones in a way that is easily missed."""

from collections.abc import Iterator
from itertools import islice

from heatbalance.cases.prepared import PreparedCase
from heatbalance.cases.specification import DEFAULT
from heatbalance.components.traits import InLine
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.flowsheets.surfaces import NO_FLOW
from heatbalance.solver.kernel import Array
from heatbalance.units.display import value_message
from heatbalance.units.kinds import ENTHALPY, TEMPERATURE, Kind

_DRIFTS = {TEMPERATURE: 0.2, ENTHALPY: 100.0}
"""In SI. In main steam, each is worth about 0.005 % of heat rate."""
_MOVED = 1e-3
_MOST = 6


def moved(stage: PreparedCase, x: Array, before: Array, warns: bool = False) -> Iterator[str]:
    """What became of each setting that gave way, and of each given side flow that is now found."""
    kind_of = stage.posed.structure.algebra.kind
    watched = (each for each in stage.spec.watched if each.warns == warns)
    changes = ((text, before[slot], x[slot], kind_of(slot)) for slot, text, _ in watched)
    notes = (
        value_message(text, (old, kind), (new, kind))
        for text, old, new, kind in changes
        if abs(new - old) > _least(kind, old)
    )
    return islice(notes, _MOST)


def _least(kind: Kind, value: float) -> float:
    """The smallest change that is worth a note."""
    return _DRIFTS.get(kind) or _MOVED * max(abs(value), kind.small)


def never_measured(
    site: Flowsheet, stage: PreparedCase, x: Array, first: PreparedCase, before: Array
) -> Iterator[str]:
    """Pipes that flow now, and had no flow in the case that this one goes back to."""
    for slot, variable in site.defaults.items():
        name, item = variable.name.partition(".")[0], stage.inputs.get(slot)
        is_assumed = variable.kind == ENTHALPY and item and item.origin == DEFAULT
        if is_assumed and isinstance(pipe := site.components.get(name), InLine):
            flow = site.algebra.slot(pipe.inlet.m)
            if abs(before[flow]) < NO_FLOW < x[flow]:
                yield (
                    f"{name} had no flow in {first.name}, so nothing has measured its losses, and "
                    "it loses no heat. If it stands for a coil or another consumer, give the "
                    "state behind it."
                )
