"""How the errors of measurements go together."""

from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase
from types import MappingProxyType
from typing import Annotated, Any

import numpy as np

from heatbalance.cases.specification import Input
from heatbalance.errors import InputError, listing, refuse_unknown
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.schema.entries import Entries
from heatbalance.schema.fields import VALUE, Names, field
from heatbalance.schema.messages import at
from heatbalance.solver.kernel import Array
from heatbalance.units import kinds
from heatbalance.units.uncertainty import parts
from heatbalance.units.values import parse_value

_EXAMPLE = 'between = ["a.T", "b.T"]'


def matches(name: str, pattern: str) -> bool:
    """Whether a name fits a pattern, in which only * is special."""
    return fnmatchcase(name, pattern.replace("[", "[[]").replace("?", "[?]"))


_INCOMPLETE = f"state {_EXAMPLE}, with two or more names, and a coefficient."


@field(VALUE)
def _coefficient(given: Any) -> float:
    coefficient = parse_value(given, kinds.NUMBER)
    if abs(coefficient.si) > 1 or coefficient.uncertainty is not None:
        raise InputError("a coefficient of correlation is one number between −1 and 1.")
    return coefficient.si


class Correlation(Entries):
    """Measurements whose errors go together."""

    if_missing = MappingProxyType({"between": _INCOMPLETE, "coefficient": _INCOMPLETE})

    between: Names
    """Two or more given values, as NAME or CASE:NAME. A * stands for any letters."""
    coefficient: Annotated[float, _coefficient]
    """The coefficient of correlation, from −1 to 1."""

    def check(self) -> None:
        if len(self.between) < 2 and "*" not in "".join(self.between):
            raise InputError(_INCOMPLETE)


class Correlations:
    """The section [[correlations]]: `between` two or more given values, and a `coefficient`.

    A coefficient ties the type B parts. The scatter of readings counts as independent.
    """

    def __init__(
        self, groups: Sequence[Correlation], flowsheet: Flowsheet, cases: Collection[str] = ()
    ) -> None:
        self._flowsheet, self._groups = flowsheet, groups
        for index, group in enumerate(groups):
            with at("correlations", index):
                self._check_names(group, cases)

    def _check_names(self, group: Correlation, cases: Collection[str]) -> None:
        for key in group.between:
            case, _, name = key.rpartition(":")
            if case and cases:
                refuse_unknown([case], cases, "case")
            if "*" not in name:
                self._flowsheet.variable(name)
            elif not any(matches(known, name) for known in self._flowsheet.system.names):
                raise InputError(f"'{name}' matches no variable. Check its spelling.")

    def _places(self, key: str, measurements: Sequence[Input]) -> list[int]:
        """Which measurements a name means: those given under it, or else under another name."""
        case, _, name = key.rpartition(":")
        among = [(i, item) for i, item in enumerate(measurements) if case in ("", item.case)]
        named = [i for i, item in among if matches(item.name, name)]
        if named or "*" in name:
            return named
        slot = self._flowsheet.algebra.input_slot(self._flowsheet.variable(name))
        return [i for i, item in among if item.slot == slot]

    def _members(self, group: Correlation, measurements: Sequence[Input]) -> list[int]:
        return sorted({i for key in group.between for i in self._places(key, measurements)})

    def correlated(self, measurements: Sequence[Input]) -> set[int]:
        """The places of those that any correlation names."""
        return {place for group in self._groups for place in self._members(group, measurements)}

    def of_type_b(self, measurements: Sequence[Input]) -> Array:
        """The coefficients as they were stated. A name without CASE: means every case's."""
        found: Array = np.full((len(measurements),) * 2, np.nan)
        for number, group in enumerate(self._groups, 1):
            members = self._members(group, measurements)
            block = np.ix_(members, members)
            np.fill_diagonal(found, np.nan)
            if len(clashes := np.argwhere(np.abs(found[block] - group.coefficient) > 0)):
                pair = listing(measurements[members[i]].name for i in clashes[0])
                raise InputError(f"correlation {number}: {pair} already have another coefficient.")
            found[block] = group.coefficient
        np.fill_diagonal(found, 1.0)
        found = np.nan_to_num(found)
        if self._groups and len(found) and np.linalg.eigvalsh(found)[0] < -1e-9:
            weights = np.abs(np.linalg.eigh(found)[1][:, 0])
            involved = (
                item.name for item, w in zip(measurements, weights, strict=True) if w > 1e-6
            )
            raise InputError(
                f"the correlations of {listing(involved)} contradict each other. Check their "
                "coefficients; two values that both follow a third must also follow each other."
            )
        return found

    def matrix(self, measurements: Sequence[Input]) -> Array:
        """The coefficients among the whole errors, type A included."""
        type_b, type_a = np.reshape([parts(item.value) for item in measurements], (-1, 2)).T
        share = type_b / np.hypot(type_b, type_a)
        found: Array = self.of_type_b(measurements) * np.outer(share, share)
        np.fill_diagonal(found, 1.0)
        return found

    def notes(self, measurements: Sequence[Input]) -> list[str]:
        """A sentence for each correlation that only some of its names take part in."""
        found = []
        for number, group in enumerate(self._groups, 1):
            idle = [key for key in group.between if not self._places(key, measurements)]
            if 0 < len(idle) < len(group.between):
                found.append(
                    f"Correlation {number} leaves out {listing(idle)}: no such value has a ± here."
                )
        return found
