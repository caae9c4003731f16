"""The [guarantees] section of a model file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Annotated, Any, Self, TypeAlias

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.cases.sections import Section
from heatbalance.cases.solving import Solver
from heatbalance.components.characteristic import points
from heatbalance.errors import InputError, listing, refuse_unknown, within
from heatbalance.schema.entries import Entries, named
from heatbalance.schema.fields import VALUE, Field, Name, Names, Written, array_of, one_of, written
from heatbalance.schema.messages import at
from heatbalance.studies.guarantees.locus import Comparison, ValvePoint, compare, compare_on_locus
from heatbalance.studies.guarantees.verdict import Verdict
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.registry import unit
from heatbalance.units.values import difference_of, exact, split_value

Runs: TypeAlias = Sequence[Mapping[str, float]]

_RATES = (kinds.HEAT_RATE.name, kinds.STEAM_RATE.name)


class BaselineEntries(Entries):
    """What a guaranteed change is counted from."""

    cases: Names
    """The cases before the change."""
    result: Name | None = None
    """The result in those cases, if it has another name."""


class GuaranteeEntries(Entries):
    """What a contract says that a result will reach."""

    result: Name
    """The variable that is guaranteed."""
    value: Written = None
    """The guaranteed value."""
    better: Annotated[str, one_of("lower", "higher")] | None = None
    cases: Names = ()
    """The cases whose mean is judged."""
    load: Name | None = None
    """The variable that a locus of valve points is drawn against."""
    at: Written = None
    """The load at which the value is guaranteed."""
    locus: Annotated[Any, Field(written.read, array_of(array_of(VALUE, 2, 2), 2))] = None
    """The guaranteed pairs of load and rate."""
    baseline: BaselineEntries | None = None

    def check(self) -> None:
        if self.baseline and self.has("load"):
            raise InputError("a guaranteed change from a baseline has no locus. Remove `load`.")
        if self.has("load"):
            return
        if stray := [key for key in ("at", "locus") if self.has(key)]:
            raise InputError(f'with {listing(stray)}, name the load: load = "plant.power".')


@dataclass(frozen=True)
class Guarantee:
    """What a result should reach. With `load`, it is judged along the locus of valve points.

    With `baseline`, what is guaranteed is the change from that result in `baseline_cases`.
    """

    name: str
    result: str
    kind: Kind
    better: str
    value: float | None = None
    cases: tuple[str, ...] = ()
    load: str | None = None
    at: float | None = None
    locus: tuple[ValvePoint, ...] = ()
    baseline: str | None = None
    baseline_cases: tuple[str, ...] = ()
    unit: str = ""
    """The unit that the contract states it in."""

    @classmethod
    def of(cls, name: str, given: GuaranteeEntries, kind_of: Callable[[str], Kind]) -> "Guarantee":
        """A guarantee from its table; `kind_of` looks a variable up in the model."""
        with at(name):
            kind = kind_of(given.result)
            better = given.better or _usually_better(given.result, kind)
            found = cls(name, given.result, kind, better, cases=given.cases)
            if given.baseline:
                with at("baseline"):
                    found = found._from_baseline(given.baseline, kind_of)
            if given.has("value"):
                with at("value"):
                    value = exact(given.value, found.kind)
                    found = replace(found, value=value, unit=_unit_of(given.value))
            if given.load is not None:
                return found._on_locus(given, given.load, kind_of(given.load))
            if found.value is None:
                raise InputError("the guaranteed 'value' must be given.")
            return found

    def _from_baseline(self, given: BaselineEntries, kind_of: Callable[[str], Kind]) -> "Guarantee":
        result, cases = self.result if given.result is None else given.result, given.cases
        if kind_of(result).unit != self.kind.unit:
            raise InputError(f"{result} is not a {self.kind.name}, as {self.result} is.")
        if not (cases and self.cases):
            raise InputError(
                "list the cases before the change under baseline.cases, and those after it under "
                "the guarantee's own `cases`."
            )
        return replace(self, kind=difference_of(self.kind), baseline=result, baseline_cases=cases)

    def _on_locus(self, given: GuaranteeEntries, load: str, load_kind: Kind) -> "Guarantee":
        if self.kind.name not in _RATES or self.better != "lower":
            raise InputError("a locus of valve points is for a heat rate or a steam rate.")
        with at("at"):
            found = replace(
                self, load=load, at=exact(given.at, load_kind) if given.has("at") else None
            )
        if given.has("locus"):
            with at("locus"):
                curve = points(load_kind, self.kind)(given.locus)
            locus = tuple(zip(curve.xs, curve.ys, strict=True))
            found = replace(found, locus=locus, unit=self.unit or _unit_of(given.locus[0][1]))
        if self.value is None and not found.locus:
            raise InputError("give the guaranteed 'value', or the 'locus' to read it from.")
        if self.value is not None and found.at is None:
            raise InputError("say 'at' which load the value is guaranteed.")
        return found

    def judge(self, runs: Runs, baseline_runs: Runs = ()) -> Comparison:
        """Compare the SI results of one or more runs with the guarantee."""
        with within(f"guarantee {self.name}"):
            results = _column(runs, self.result)
            if self.load:
                tested = zip(_column(runs, self.load), results, strict=True)
                return compare_on_locus(tested, self.at, self.value, self.locus)
            assert self.value is not None
            before = fmean(_column(baseline_runs, self.baseline)) if self.baseline else 0.0
            found = compare(fmean(results) - before, self.value, self.better)
        what = f"The mean of {len(runs)} runs" if len(runs) > 1 else "The result"
        how = ", less the baseline's, is compared." if self.baseline else " is compared directly."
        return replace(found, method=what + how, weights=(1 / len(runs),) * len(runs))

    def verdict(self, runs: Sequence[Balance], baseline_runs: Sequence[Balance] = ()) -> Verdict:
        """As `judge`, of solved cases; but what stands in its way is told and not raised."""
        cases = tuple(dict.fromkeys(run.case for run in runs))
        try:
            found = self.judge([run.values for run in runs], [run.values for run in baseline_runs])
        except InputError as error:
            obstacle = str(error).removeprefix(f"guarantee {self.name}: ")
            return self.unjudged(cases, obstacle)
        return Verdict(self.name, self.result, cases, self.kind, self.unit, found)

    def unjudged(self, cases: tuple[str, ...], obstacle: str) -> Verdict:
        """The verdict where no comparison can be made."""
        return Verdict(self.name, self.result, cases, self.kind, self.unit, obstacle=obstacle)


@dataclass(frozen=True)
class Guarantees(Section):
    """A model's guarantees, and what `solve` says about them."""

    key = "guarantees"
    Entries = Annotated[dict[str, GuaranteeEntries], named("[guarantees.heat_rate]")]

    items: tuple[Guarantee, ...]

    @classmethod
    def read(cls, plant: Plant, entries: Mapping[str, GuaranteeEntries]) -> Self:
        found = cls(tuple(Guarantee.of(*item, plant.kind) for item in entries.items()))
        for guarantee in found:
            with at(guarantee.name):
                refuse_unknown([*guarantee.cases, *guarantee.baseline_cases], plant.cases, "case")
        return found

    def __iter__(self) -> Iterator[Guarantee]:
        return iter(self.items)

    def verdicts(self, balances: Sequence[Balance]) -> Iterator[Verdict]:
        """Each guarantee on its own cases; or, if it names none, on each case with its result."""
        solved = {case: b for each in balances for case, b in each.earlier.items()}
        solved |= {balance.case: balance for balance in balances}
        for guarantee in self.items:
            each = [(b.case,) for b in balances if guarantee.result in b.values]
            for cases in [guarantee.cases] if guarantee.cases else each:
                yield _solved_verdict(guarantee, cases, solved)

    def as_json(self, balances: Sequence[Balance]) -> list[dict[str, Any]]:
        return [verdict.to_json() for verdict in self.verdicts(balances)]


def judge_all(plant: Plant) -> dict[str, Comparison]:
    """Solve the cases that each guarantee names, and compare."""
    if (guarantees := plant.section(Guarantees)) is None:
        raise InputError("the model has no [guarantees].")
    found = {}
    for guarantee in guarantees:
        if not guarantee.cases and len(plant.cases) > 1:
            raise InputError(f"guarantee {guarantee.name}: list the cases that it applies to.")
        runs, before = (
            [Solver.of(plant).solve(case).values for case in cases]
            for cases in (guarantee.cases or plant.cases, guarantee.baseline_cases)
        )
        found[guarantee.name] = guarantee.judge(runs, before)
    return found


def _solved_verdict(
    guarantee: Guarantee, cases: tuple[str, ...], solved: Mapping[str, Balance]
) -> Verdict:
    if missing := [case for case in (*guarantee.baseline_cases, *cases) if case not in solved]:
        return guarantee.unjudged(cases, f"Solve {listing(missing)} too.")
    runs, before = ([solved[case] for case in each] for each in (cases, guarantee.baseline_cases))
    return guarantee.verdict(runs, before)


def _unit_of(given: Any) -> str:
    name = split_value(given)[1] if isinstance(given, str) else ""
    return "" if unit(name).gauge else name


def _usually_better(result: str, kind: Kind) -> str:
    if kind.name in _RATES:
        return "lower"
    is_output = result.endswith(("plant.power", "plant.net_power", ".output"))
    if kind.name == kinds.POWER.name and is_output:
        return "higher"
    raise InputError('say which is better: better = "lower" or "higher".')


def _column(runs: Runs, name: str) -> list[float]:
    if not runs:
        raise InputError(f"there is no run to take {name} from.")
    if not all(name in run for run in runs):
        raise InputError(f"{name} has no value in one of the runs.")
    return [run[name] for run in runs]
