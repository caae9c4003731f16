"""The correction curves of PTC 6A's two units again, from models with the laws that predict.

Nothing is tuned. Each exhaust-loss curve is the library's whose usual annulus is nearest to the
unit's. The printed curves come from the maker's own models, so the figures are only shown.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from heatbalance.cases.solving import Solver
from heatbalance.model import open_plant
from heatbalance.validation.cases._plants import changed
from heatbalance.validation.cases.correction_curves import section_8a
from heatbalance.validation.cases.ptc6a_group2 import by_generated_curves, table_9_4
from heatbalance.validation.figure import FITTED, Figure, Sheet

_REHEAT: dict[str, dict[str, Any]] = {
    "hp": {"flow_law": "ellipse", "efficiency_law": "SCC HP", "governing": "sequential"},
    "ip": {"flow_law": "ellipse", "efficiency_law": "SCC IP"},
    "lp": {
        "flow_law": "ellipse",
        "efficiency_law": {"law": "SCC reheat", "after": "ip"},
        "exhaust_loss_curve": "3600 rpm, 30 in",
    },
}
_NUCLEAR = {"lp": {"exhaust_loss_curve": "1800 rpm, 38 in"}}


def _group1(example: str, options: Mapping[str, Mapping[str, Any]]) -> Sheet:
    plant = open_plant(f"example:{example}")
    components = dict(plant.document["components"])
    components |= {name: {**components[name], **more} for name, more in options.items()}
    plant = changed(plant, components=components, steam="IFC-67")
    return Sheet(example, Solver.of(plant).solve("group1"), sort=FITTED)


def _shown(case: str, found: Iterable[Figure]) -> Iterator[Figure]:
    for figure in found:
        yield replace(figure, case=f"{case}, with the predicting laws", note="", tolerance=None)


def figures() -> Iterator[Figure]:
    sheet = _group1("ptc6-reheat", _REHEAT)
    yield from _shown("PTC 6A, section 8A", section_8a(sheet.balance.plant))
    yield from _shown("PTC 6A, Table 8.8", by_generated_curves(sheet))
    yield from _shown("PTC 6A, Table 9.4", table_9_4(_group1("ptc6-nuclear", _NUCLEAR)))
