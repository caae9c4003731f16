"""The budgets of several cases, with other instruments tried, a target, and Monte Carlo."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from heatbalance.cases.balance import Balance
from heatbalance.cases.consistency import consistencies
from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.errors import InputError, listing, within
from heatbalance.studies.parallel import Workers
from heatbalance.studies.uncertainty.budget import Budget
from heatbalance.studies.uncertainty.instruments import other_instruments, width
from heatbalance.studies.uncertainty.monte_carlo import Sampled, monte_carlo
from heatbalance.studies.uncertainty.propagation import budgets, has_value, headline, measurements
from heatbalance.units.kinds import NUMBER
from heatbalance.units.values import Value
from heatbalance.version import __version__

FORMAT = 1


class UncertaintyStudy:
    """`changes` are by case. Unless the cases were `chosen`, those without any ± are left out."""

    def __init__(
        self,
        plant: Plant,
        changes: Mapping[str, Mapping[str, object]],
        outputs: Sequence[str] | None = None,
        instruments: Mapping[str, str] | None = None,
        target: str | None = None,
        chosen: bool = True,
    ) -> None:
        self.plant = plant
        balances = [Solver.of(plant).solve(case, own) for case, own in changes.items()]
        if instruments:
            with within(plant.source.name), within("instrument"):
                tried = other_instruments(balances, instruments)
            balances = [
                Solver.of(plant).solve(b.case, {**changes[b.case], **tried[b.case]})
                for b in balances
            ]
        self.balances = [b for b in balances if chosen or measurements(b)] or balances
        self.budgets = {b.case: budgets(b, self._outputs(b, outputs)) for b in self.balances}
        self._require_results(outputs or ())
        self.tests = consistencies(self.balances)
        with within("target"):
            self.targets = [_target(target, budget) for budget in self.listed] if target else []
        """For each of `listed`, in SI."""
        self.sampled: dict[str, dict[str, Sampled]] = {}

    def _outputs(self, balance: Balance, outputs: Sequence[str] | None) -> list[str]:
        with within(self.plant.source.name):
            return [n for n in outputs if has_value(balance, n)] if outputs else headline(balance)

    def _require_results(self, outputs: Sequence[str]) -> None:
        cases, found = listing(self.budgets, "or"), {budget.name for budget in self.listed}
        with within(self.plant.source.name):
            if missing := [name for name in outputs if name not in found]:
                raise InputError(f"{listing(missing)} has no value in case {cases}.")
            if not found:
                raise InputError(f"case {cases} has no headline result. Name one with --output.")

    @property
    def listed(self) -> list[Budget]:
        """Every budget, case by case."""
        return [budget for own in self.budgets.values() for budget in own.values()]

    def sample(
        self,
        samples: int,
        seed: int,
        workers: Workers,
        progress: Callable[[Iterator[Any]], Iterator[Any]] = iter,
    ) -> None:
        """Check every budget by Monte Carlo."""
        for balance in self.balances:
            if names := list(self.budgets[balance.case]):
                found = monte_carlo(balance, names, samples, seed, workers, progress)
                self.sampled[balance.case] = found

    @property
    def passed(self) -> bool:
        """Whether the measurements agree, the target is met and Monte Carlo agrees."""
        pairs = zip(self.listed, self.targets, strict=False)
        return (
            not any(test.warnings for test in self.tests)
            and all(budget.uncertainty <= target for budget, target in pairs)
            and all(each.agrees for own in self.sampled.values() for each in own.values())
        )

    def to_json(self) -> dict[str, Any]:
        """Everything, in SI."""
        cases: dict[str, Any] = {
            b.case: {"budgets": {}, "warnings": b.warnings} for b in self.balances
        }
        for place, budget in enumerate(self.listed):
            entry = cases[budget.case]["budgets"][budget.name] = budget.to_json()
            if self.targets:
                target = self.targets[place]
                met, allowed = budget.uncertainty <= target, budget.allowances(target)
                entry["target"] = {"uncertainty": target, "met": met, "allowed": allowed}
            if budget.case in self.sampled:
                entry["monte_carlo"] = self.sampled[budget.case][budget.name].to_json()
        return {
            "format": FORMAT,
            "version": __version__,
            "title": self.plant.title,
            "passed": self.passed,
            "cases": cases,
            "reconciliation": {test.case: test.to_json() for test in self.tests},
        }


def _target(text: str, budget: Budget) -> float:
    """A percentage is always of the result, as the budget's own is, even for an efficiency."""
    with within(budget.name):
        relative = text.rstrip().endswith("%")
        if relative and math.isnan(budget.relative):
            raise InputError(
                "a percentage of this result means nothing, because it is a temperature or zero. "
                "Give the ± in its unit."
            )
        if not (found := width(text, Value(budget.value), NUMBER if relative else budget.kind)):
            raise InputError("a target must be above zero.")
    return found
