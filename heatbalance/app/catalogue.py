"""What the palette, the forms and the pages of jobs are made from."""

from functools import cache
from typing import Any

from heatbalance.app.editing.shapes import schema
from heatbalance.app.jobs.offered import JOBS
from heatbalance.app.sketch import Sketch
from heatbalance.components.base import Component
from heatbalance.flowsheets.catalogue import built_in_types
from heatbalance.reports.diagram import svg
from heatbalance.reports.diagram.geometry import PITCH
from heatbalance.reports.diagram.scheme import units_of
from heatbalance.reports.wording import type_words


def _icon(kind: str) -> dict[str, Any] | None:
    """Its symbol in the diagram, in grid units; None if it is not drawn."""
    unit = units_of(Sketch({"components": {"icon": kind}})).get("icon")
    if unit is None:
        return None
    return {
        "box": list(unit.body),
        "fill": unit.symbol.fill,
        "outline": svg.points(unit.symbol.outline),
        "strokes": list(map(svg.points, unit.symbol.strokes)),
    }


def _entry(name: str, kind: type[Component]) -> dict[str, Any]:
    return {
        "type": name,
        "words": type_words(name),
        "family": kind.__module__.split(".")[2].replace("_", " ").capitalize(),
        "icon": _icon(name),
    }


@cache
def catalogue() -> dict[str, Any]:
    return {
        "schema": schema(),
        "pitch": PITCH,
        "types": [_entry(*each) for each in built_in_types().items()],
        "jobs": [job.as_json() for job in JOBS.values()],
    }
