"""Conditions that stop telling a stream's state at the saturation line.

Moisture and quality stay at their limits beyond the line, and the temperature stays constant
within it. A curve of such a condition corrects only as far as the line. Enthalpy tells the rest.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import casadi as ca

from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Scope
from heatbalance.studies.curve_generation.basis import Basis

_OFF_THE_LINE = 0.01
"""In K. A temperature fixes the state only if it is not that of saturation."""
_FAR = 1e-3
"""Of the latent heat. In main steam that is worth about 0.02 % of output."""


class Edge(NamedTuple):
    """A condition that states a stream's enthalpy on one side of the saturation line only."""

    name: str
    stream: str
    side: int
    """For a temperature, 1 if the reference is steam and -1 if it is water. Otherwise 0."""

    def hides_state(self, test: Mapping[str, float]) -> bool:
        """Whether the test is on the other side."""
        quality = test.get(f"{self.stream}.x")
        return quality is not None and self.name in test and (0 < quality < 1) == bool(self.side)

    def nearest(self, test: Mapping[str, float]) -> float:
        """The value that comes nearest to the state of such a test."""
        return test[self.name] + self.side * _OFF_THE_LINE


def edges_of(basis: Basis) -> Iterator[Edge]:
    """Those among the conditions of this basis."""
    plant, values = basis.plant, Solver.of(basis.plant).solve(basis.case).values
    system = plant.flowsheet.system
    conditions = {plant.slot(c.name): c.name for c in basis.conditions if not c.per}
    for stream, flow in plant.flowsheet.flows.items():
        if (quality := values.get(f"{stream}.x")) is None:
            continue
        for variable in filter(None, map(system.find, flow.thermal)):
            slot = plant.slot(variable.name)
            if slot not in conditions:
                continue
            if variable.proxy is not None:
                yield Edge(conditions.pop(slot), stream, 0)
            elif variable.name == f"{stream}.T" and quality in (0, 1):
                yield Edge(conditions.pop(slot), stream, 1 if quality else -1)


def warn_of_edges(plant: Plant, scope: Scope, edges: Collection[Edge]) -> None:
    """State a warning for each of these that a test is well beyond. It also reaches every row."""
    for edge in edges:
        dryness = plant.flowsheet.variable(f"{edge.stream}.x").proxy
        within = ca.fmin(dryness, 1 - dryness)
        scope.require(
            _FAR - (within if edge.side else -within),
            f"{edge.stream} is {'wet' if edge.side else 'not wet'} in the test, so the curve for "
            f"{edge.name} corrects it only from the saturation line. Use curves of a case on the "
            f"test's side of that line, or list {edge.stream}.h under `skip`.",
            code=Code.UNCORRECTED,
        )
