"""The hardware of a steam cycle that counts as under test, although it is not the turbine's.

A difference in it stays in the corrected result. That may be what the parties agreed, so it draws
a note and no warning.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field

from heatbalance.cases.solving import Solver
from heatbalance.components.roles import Role
from heatbalance.components.traits import GasExpander, PowerGrid, ShaftLoad, SteamExpander
from heatbalance.errors import HeatBalanceError
from heatbalance.studies.curve_generation.basis import Basis, Condition

Sizer = Callable[[Basis, Mapping[str, float]], float]
"""Finds the share of a result that moving these values from the reference is worth."""


@dataclass(frozen=True)
class CycleHardware:
    """Compares a test's hardware with that of `basis`, component by component."""

    basis: Basis
    skip: Collection[str] = ()
    _freed: dict[tuple[str, ...], Basis] = field(default_factory=dict)

    def sizes(self, test: Mapping[str, float], size: Sizer) -> Iterator[tuple[str, float]]:
        """Each component that differs, with its worth. That is NaN if the model cannot find it."""
        if not (names := tuple(self._differing(test))):
            return
        if names not in self._freed:
            self._freed[names] = self.basis.holding(map(Condition, names))
        for owner in dict.fromkeys(name.partition(".")[0] for name in names):
            own = {name: test[name] for name in names if name.partition(".")[0] == owner}
            try:
                yield owner, size(self._freed[names], own)
            except HeatBalanceError:
                yield owner, math.nan

    def _differing(self, test: Mapping[str, float]) -> Iterator[str]:
        plant = self.basis.plant
        components = plant.flowsheet.components
        steam, gas = (
            any(isinstance(each, trait) for each in components.values())
            for trait in (SteamExpander, GasExpander)
        )
        if gas or not steam:
            return
        solved = Solver.of(plant).solve(self.basis.case)
        roles = {**solved.stage.spec.roles, **solved.stage.spec.replaced}
        conditions = {plant.slot(condition.name) for condition in self.basis.conditions}
        for slot, item in solved.stage.inputs.items():
            name, owner = item.name, components.get(item.name.partition(".")[0])
            if roles.get(slot) is not Role.HARDWARE or slot in conditions or owner is None:
                continue
            if isinstance(owner, SteamExpander | ShaftLoad | PowerGrid):
                continue
            if name in self.skip or owner.name in self.skip or name not in solved.values:
                continue
            if not math.isclose(test.get(name, solved[name]), solved[name], rel_tol=1e-6):
                yield name
