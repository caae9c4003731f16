"""Models that the cases build for themselves, or make from an example."""

from collections.abc import Mapping
from typing import Any

from heatbalance.cases.plant import FORMAT, Plant


def built(components: Mapping[str, Any], streams: Mapping[str, str], **cases: Any) -> Plant:
    """A model with these cases, which go by keyword."""
    return Plant({"format": FORMAT, "components": components, "streams": streams, "cases": cases})


def changed(plant: Plant, **entries: Any) -> Plant:
    """The same model with other top-level entries."""
    return Plant({**plant.document, **entries}, plant.source)
