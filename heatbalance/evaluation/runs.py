"""One run, from its readings to its corrected results."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from heatbalance.cases.balance import Balance
from heatbalance.cases.overshoot import at_limits
from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.errors import HeatBalanceError, SolveError, listing, within
from heatbalance.evaluation import instruments, limits, steadiness
from heatbalance.evaluation.averaging import Average
from heatbalance.evaluation.checks import Check
from heatbalance.evaluation.departures import Departures
from heatbalance.evaluation.logs import Log
from heatbalance.evaluation.procedure.quantities import NO_ROLE, NOMINAL_BAROMETER, Quantity
from heatbalance.evaluation.procedure.schedule import Run
from heatbalance.evaluation.procedure.section import Procedure
from heatbalance.evaluation.procedure.sensors import INSTRUMENT
from heatbalance.evaluation.screening import Site, screen
from heatbalance.studies.uncertainty import Budget, budgets
from heatbalance.studies.uncertainty.propagation import has_value
from heatbalance.units.display import Message, message, worded
from heatbalance.units.uncertainty import Tolerance, measured, parts
from heatbalance.units.values import Value


@dataclass
class RunResult:
    """All in SI. `budgets` and `benchmark` are by CASE:NAME."""

    run: Run
    averages: Mapping[str, Average]
    stability: list[Check] = field(default_factory=list)
    departures: list[Check] = field(default_factory=list)
    instruments: list[Check] = field(default_factory=list)
    balances: dict[str, Balance] = field(default_factory=dict)
    budgets: dict[str, Budget] = field(default_factory=dict)
    benchmark: dict[str, float] = field(default_factory=dict)
    """Type B with instruments at the limits of Table 3, if any is beyond them."""
    faults: list[str] = field(default_factory=list)
    waived: list[str] = field(default_factory=list)
    """Faults in spite of which the parties accepted the run."""
    warnings: list[str] = field(default_factory=list)
    unsolvable: bool = False
    """Its only fault is that no solution could be found."""

    @property
    def valid(self) -> bool:
        return not self.faults


class Evaluator:
    """What all runs of a test share."""

    def __init__(self, plant: Plant, procedure: Procedure) -> None:
        self.plant, self.procedure = plant, procedure
        self._stated_widths = cache(self._widths_in)
        quantities = procedure.quantities
        code = self.code = procedure.code
        known = code.variables_with_roles(plant.flowsheet)
        if code.roles_at and procedure.by_code:
            with contextlib.suppress(HeatBalanceError):
                known = dict(code.roles_at(Solver.of(plant).solve(procedure.runs[0].case), known))
        by_slot = {plant.slot(name): role for name, role in known.items()}
        found = {
            name: each.role or self._role(name, known, by_slot) for name, each in quantities.items()
        }
        barometers = (name for name, role in found.items() if role == limits.BAROMETER)
        self.barometer = procedure.barometer or next(barometers, "")
        self.roles = {
            name: role if procedure.by_code and role != NO_ROLE else ""
            for name, role in found.items()
        }
        self.departures = Departures(plant, procedure, self.roles)
        watched = {code.row(role) for role in self.roles.values() if role}
        limited = (code.row(r) for r in known.values() if code.roles[r].must_be_steady)
        self.unwatched = [role for role in dict.fromkeys(limited) if role not in watched]
        """The code's limits on variation that suit the plant, and that no reading answers to."""
        read = {plant.slot(name) for name, each in quantities.items() if not each.monitored}
        self._unread = {
            slot: (name, role)
            for name, role in reversed(known.items())
            if procedure.by_code and code.roles[role].combined
            if (slot := plant.slot(name)) not in read and role not in self.roles.values()
        }

    def _role(self, name: str, known: Mapping[str, str], by_slot: Mapping[int, str]) -> str:
        if name not in self.plant.flowsheet.system.names:
            return ""
        return known.get(name) or by_slot.get(self.plant.slot(name), "")

    def check(self, run: Run) -> None:
        """Refuse a run whose readings are too many or too few for its cases."""
        unknown = dict.fromkeys(self.procedure.quantities, Value(math.nan, 1.0))
        for case in run.cases:
            Solver.of(self.plant).check(case, self._changes(run, unknown))

    def _changes(self, run: Run, values: Mapping[str, Value]) -> dict[str, Value]:
        used = {n: v for n, v in values.items() if not self.procedure.quantities[n].monitored}
        return {f"{run.case}:{name}": value for name, value in {**run.given, **used}.items()}

    def evaluate(self, run: Run, log: Log) -> RunResult:
        """Average, check and solve. A run that fails a check is still solved, if it can be."""
        with within(self.plant.source.name), within("test"):
            result = RunResult(run, self.averages(run, log))
            faults = list(self._check_readings(result))
        lacking = [
            name
            for name, average in result.averages.items()
            if not average.is_known and (name == self.barometer or not average.quantity.monitored)
        ]
        failure: HeatBalanceError | None = None
        try:
            if not lacking:
                self._solve(result)
        except HeatBalanceError as error:
            failure, result.balances, result.budgets = error, {}, {}
        faults += self._check_instruments(result)
        (result.waived if run.accepted else result.faults).extend(faults)
        if run.invalid:
            result.faults.insert(0, f"Declared invalid: {run.invalid}")
        if lacking and run.accepted:
            result.faults.append(f"It cannot be calculated without {listing(lacking)}.")
        if failure:
            result.unsolvable = isinstance(failure, SolveError) and result.valid
            forms = (worded(failure.text, units) for units in ("si", "us"))
            why = Message(*(form.removeprefix(f"{self.plant.source.name}: ") for form in forms))
            result.faults.append("It cannot be calculated: " + why)
        return result

    def averages(self, run: Run, log: Log) -> dict[str, Average]:
        """Every quantity, calibrated and screened."""
        settings = self.plant.flowsheet.settings
        site = Site(settings.steam, self.procedure.gravity, settings.barometer)

        def average(quantity: Quantity, site: Site) -> Average:
            quantity = self._with_uncertainty(quantity, run)
            with within(quantity.name):
                own = (
                    screen(quantity, s, log.channels.get(s.tag), run, site)
                    for s in quantity.sensors
                )
                return Average(quantity, tuple(own), site)

        found = {}
        if name := self.barometer:
            found[name] = air = average(
                self.procedure.quantities[name], site._replace(barometer=None)
            )
            site = site._replace(barometer=NOMINAL_BAROMETER)  # if it failed, and so the run has
            if air.is_known:
                width = math.hypot(air.type_a, air.type_b())
                site = site._replace(barometer=air.value, barometer_uncertainty=width)
        return {n: found.get(n) or average(q, site) for n, q in self.procedure.quantities.items()}

    def _with_uncertainty(self, quantity: Quantity, run: Run) -> Quantity:
        """Sensors that state no uncertainty take the ± of the value that they replace."""
        if quantity.monitored or all(sensor.uncertainty for sensor in quantity.sensors):
            return quantity
        slot = self.plant.algebra.input_slot(self.plant.flowsheet.variable(quantity.name))
        if not (width := self._stated_widths(run.case).get(slot)):
            return quantity
        stated = {INSTRUMENT: Tolerance(width / (len(quantity.sensors) if quantity.summed else 1))}
        sensors = (replace(s, uncertainty=s.uncertainty or stated) for s in quantity.sensors)
        return replace(quantity, sensors=tuple(sensors))

    def _widths_in(self, case: str) -> dict[int, float]:
        given = self.plant.cases[case].given.items()
        inputs = (self.plant.resolver.read(case, name, value) for name, value in given)
        return {item.slot: parts(item.value)[0] for item in inputs}

    def _check_readings(self, result: RunResult) -> Iterator[str]:
        run = result.run
        yield from steadiness.duration_faults(self.procedure, run)
        result.warnings += steadiness.duration_warnings(self.procedure, run)
        for name, average in result.averages.items():
            quantity, role = average.quantity, self.roles[name]
            limited = bool(
                quantity.max_variation or quantity.max_deviation or quantity.max_departure
            )
            limited |= bool(role) and self.code.roles[role].must_be_steady
            if quantity.role in self.code.roles and self.code.roles[quantity.role].must_be_off:
                yield from steadiness.record_faults(average, run)
                yield from steadiness.state_faults(average, quantity.role)
                continue
            if quantity.monitored and not (limited or name == self.barometer):
                result.warnings += steadiness.record_faults(average, run)
            else:
                yield from steadiness.record_faults(average, run)
            result.warnings += steadiness.record_warnings(average, run, role)
            if average.is_known:
                yield from self._check_limits(result, average, role)

    def _check_limits(self, result: RunResult, average: Average, role: str) -> Iterator[str]:
        """A reading's steadiness, and its distance from the specified value."""
        name = average.quantity.name
        if check := steadiness.stability(average, role, self.code):
            result.stability.append(check)
            if check.exceeded and check.is_deviation:
                yield check.fault(f"{name} has a standard deviation of ")
            elif check.exceeded:
                yield check.fault(f"{name} strays from its average by ")
        if check := self.departures.check(average, role):
            result.departures.append(check)
            if check.exceeded:
                yield check.fault(f"{name} is off its specified value by ")

    def _solve(self, result: RunResult) -> None:
        known = {name: each for name, each in result.averages.items() if each.is_known}
        values = {name: measured(a.value, a.type_b(), a.type_a) for name, a in known.items()}
        for name, average in known.items():
            if not average.quantity.monitored:
                variable = self.plant.flowsheet.variable(name)
                result.warnings += at_limits(variable, np.array([average.value]))[1].values()
        result.balances = self._balances(result.run, values)
        result.budgets = self._budgets(result.balances)
        for case, balance in result.balances.items():
            result.warnings += [message(f"Case {case}: ", each) for each in balance.all_warnings]

    def _balances(self, run: Run, values: Mapping[str, Value]) -> dict[str, Balance]:
        last = Solver.of(self.plant).solve(run.cases[-1], changes := self._changes(run, values))
        solved = {**last.earlier, last.case: last}
        return {
            case: solved.get(case) or Solver.of(self.plant).solve(case, changes)
            for case in run.cases
        }

    def _budgets(self, balances: Mapping[str, Balance]) -> dict[str, Budget]:
        procedure, found = self.procedure, dict[str, Budget]()
        for case, balance in balances.items():
            keys = [
                *(procedure.results or Solver.of(self.plant).results(case)),
                *procedure.repeatability,
                *procedure.max_uncertainty,
            ]
            for guarantee in (claim.guarantee for claim in procedure.claims):
                keys += [
                    f"{own}:{guarantee.result}" for own in guarantee.cases or list(balances)[-1:]
                ]
            names = (key.rpartition(":")[2] for key in keys if key.rpartition(":")[0] in ("", case))
            present = [name for name in dict.fromkeys(names) if has_value(balance, name)]
            if present:
                found |= {f"{case}:{n}": each for n, each in budgets(balance, present).items()}
        return found

    def _check_instruments(self, result: RunResult) -> list[Message]:
        """The faults. Table 3 may be exceeded if no result is the worse for it (6.4.1.1)."""
        known = {name: each for name, each in result.averages.items() if each.is_known}
        for name, average in known.items():
            result.instruments += instruments.instrument_checks(
                average, self.roles[name], self.code
            )
        excusable = [c for c in result.instruments if c.source != limits.AGREED and c.exceeded]
        if balance := result.balances.get(result.run.case):
            unread = {n: role for n, role in self._unread.values() if has_value(balance, n)}
            result.instruments += instruments.combined_checks(balance, unread, self.code)
        if excusable and result.budgets:
            values = {
                name: measured(
                    a.value, instruments.benchmark_type_b(a, self.roles[name], self.code), a.type_a
                )
                for name, a in known.items()
            }
            best = self._budgets(self._balances(result.run, values))
            result.benchmark = {key: budget.type_b for key, budget in best.items()}
        excused = result.benchmark and all(
            result.budgets[key].type_b <= limit * (1 + 1e-9)
            for key, limit in result.benchmark.items()
        )
        faults = []
        for check in (check for check in result.instruments if check.exceeded):
            fault = check.fault(f"{check.name} ({check.subject}) is uncertain by ")
            if excused and check in excusable:
                result.warnings.append(
                    message(fault, " The results meet the benchmark of ISO 2314, 6.4.1.1.")
                )
            else:
                faults.append(fault)
        for check in instruments.result_checks(self.procedure, result.budgets):
            result.instruments.append(check)
            if check.exceeded:
                remarks = faults if check.source == limits.AGREED else result.warnings
                remarks.append(check.fault(f"{check.name} is uncertain by "))
        return faults
