"""Equipment that is in service in the test and not at the reference, or the other way round."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from heatbalance.cases.service import SUFFIX
from heatbalance.cases.solving import Solver
from heatbalance.errors import listing
from heatbalance.studies.curve_generation.basis import Basis

Results = dict[str, float]


@dataclass(frozen=True)
class Outages:
    """Compares the plant as it was in service during a test with the plant of `basis`.

    An outage may move a condition, as a shut line does its flow. That part is left to the
    condition's own curve: both plants are compared at the same value of every condition.
    """

    basis: Basis
    skip: Collection[str] = ()
    test: Mapping[str, float] = field(default_factory=dict)
    """The values of the test in the model file."""
    _switched: dict[frozenset[str], Basis] = field(default_factory=dict)

    @property
    def at_reference(self) -> frozenset[str]:
        """What is out of service there."""
        return frozenset(
            Solver.of(self.basis.plant).stages(self.basis.case)[-1].spec.out_of_service
        )

    def switches(self, out_of_service: Collection[str]) -> list[str]:
        """The switches that differ from the reference."""
        return [name + SUFFIX for name in sorted(self.at_reference ^ set(out_of_service))]

    def is_skipped(self, out_of_service: Collection[str]) -> bool:
        """Whether the user has agreed that every difference stays uncorrected."""
        switches = self.switches(out_of_service)
        return all(s in self.skip or s.removesuffix(SUFFIX) in self.skip for s in switches)

    def in_words(self, out_of_service: Collection[str]) -> str:
        """Such as "h3 is out of service in the test, but not at the reference"."""
        tested, reference = set(out_of_service), self.at_reference
        differences = {"out of": sorted(tested - reference), "in": sorted(reference - tested)}
        clauses = (
            f"{listing(names)} {'are' if names[1:] else 'is'} {state} service"
            for state, names in differences.items()
            if names
        )
        return f"{listing(clauses)} in the test, but not at the reference"

    def compare(
        self,
        out_of_service: Collection[str],
        conditions: Mapping[str, float],
        test: Mapping[str, float],
    ) -> tuple[Results, Results]:
        """The results with the test's equipment in service, and with that of the reference.

        What runs only in the `test` has the settings that it has there.
        """
        switched, usual = self._plant_with(out_of_service), self.basis
        started = (switched.reference.keys() - usual.reference.keys()) & test.keys()
        tested = {name: test[name] for name in started} | switched.known(conditions)
        return switched.results(tested), usual.results(usual.known(conditions))

    def conditions(self, out_of_service: Collection[str]) -> dict[str, float]:
        """The conditions that this outage alone moves from the reference, with their values."""
        switched = self._plant_with(out_of_service)
        values = Solver.of(switched.plant).solve(switched.case, switched.inputs).values
        return {
            condition.key: condition.value(values)
            for condition in self.basis.conditions
            if condition not in switched.conditions
            if condition.name in values and (not condition.per or values.get(condition.per))
        }

    def _plant_with(self, out_of_service: Collection[str]) -> Basis:
        if (key := frozenset(out_of_service)) not in self._switched:
            self._switched[key] = self.basis.switched(sorted(key))
        return self._switched[key]
