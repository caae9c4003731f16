"""A solution as plain data, for pickling."""

import contextlib
import math
import pickle
from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

from heatbalance.cases.balance import Balance
from heatbalance.cases.solving import Solver
from heatbalance.errors import InputError, UnknownNameError, refuse_unknown
from heatbalance.solver.findings import Code, Finding, findings_json
from heatbalance.units.kinds import Kind

FORMAT = 1


def stored(balance: Balance, given: Mapping[str, Any] | None) -> dict[str, Any]:
    """The results in built-in types, so that any later release can read them without solving."""
    flowsheet, variables, recipe = balance.plant.flowsheet, {}, None
    for name in flowsheet.system.names:
        with contextlib.suppress(UnknownNameError):
            variables[name] = balance[name], astuple(balance.kind(name)), balance.origin(name)
    # A component class that was defined inside a function, say, cannot be pickled.
    with contextlib.suppress(pickle.PicklingError, AttributeError, TypeError):
        recipe = pickle.dumps((balance.plant, given))
    return {
        "format": FORMAT,
        "case": balance.case,
        "variables": variables,
        "listed": list(balance.values),
        "findings": findings_json(balance.all_warnings),
        "notes": tuple(map(str, balance.all_notes)),
        "closure": dict(balance.closure),
        "formulations": tuple(flowsheet.formulations),
        "streams": stream_ends(balance),
        "recipe": recipe,
    }


def stream_ends(balance: Balance) -> dict[str, tuple[str, str]]:
    """The components that each stream comes from and goes to."""
    streams = balance.plant.flowsheet.topology.streams
    return {name: (each.source.component, each.target.component) for name, each in streams.items()}


class StoredBalance:
    """Answers as the `Balance` did from which `stored` made these data."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        if data["format"] > FORMAT:
            raise InputError("a newer release pickled this solution. Upgrade heatbalance.")
        self.data = data
        self.case: str = data["case"]
        self.warnings: tuple[str, ...] = tuple(
            Finding.of(each["message"], Code(each["code"]), each["component"])
            for each in data.get("findings") or findings_json(data.get("warnings", ()))
        )
        self.notes: tuple[str, ...] = data["notes"]
        self.closure: Mapping[str, float] = data["closure"]
        self.values: Mapping[str, float] = {name: self[name] for name in data["listed"]}

    def _variable(self, name: str) -> Any:
        if name not in self.data["variables"]:
            refuse_unknown([name], self.data["listed"], "name")
        return self.data["variables"][name]

    def __getitem__(self, name: str) -> float:
        return float(self._variable(name)[0])

    def kind(self, name: str) -> Kind:
        return Kind(*self._variable(name)[1])

    def origin(self, name: str) -> str:
        return str(self._variable(name)[2])

    def solved_again(self) -> Balance:
        """The whole balance, for what needs the equations. It must be the one that was stored."""
        advice = "Its values can be read; for anything more, load the model and solve it again."
        try:
            plant, given = pickle.loads(self.data["recipe"])
        except Exception as error:  # Unpickling raises whatever the classes in it do.
            cause = error if self.data["recipe"] else "a component's class could not be pickled"
            raise InputError(
                f"the model of this pickled solution cannot be rebuilt ({cause}). {advice}"
            ) from error
        balance = Solver.of(plant).solve(self.case, given)
        for name, value in self.values.items():
            now, noise = balance.values.get(name, math.nan), 1e-6 * self.kind(name).small
            if not math.isclose(now, value, rel_tol=1e-6, abs_tol=noise):
                raise InputError(
                    f"the model of this pickled solution now gives a different {name}. {advice}"
                )
        return balance
