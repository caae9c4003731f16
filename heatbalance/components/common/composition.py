"""Reading the analysis of a gas or an oil, and making its fractions variables."""

import re
from abc import ABC
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import casadi as ca

from heatbalance.components.base import Component
from heatbalance.components.declarations import NOTHING
from heatbalance.components.roles import Parent, Roles, found, setting
from heatbalance.errors import InputError, refuse_unknown, within
from heatbalance.schema.fields import VALUE, Field, table_of
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import FRACTION, Kind
from heatbalance.units.values import exact

TOLERANCE = 0.01
"""An analysis whose sum is this close to 1 is normalised. Any other is refused."""
_ROUNDING = 1e-9

_OTHER_NAMES = {
    "methane": "CH4 C1",
    "ethane": "C2H6 C2",
    "propane": "C3H8 C3",
    "isobutane": "iC4H10 iC4 ibutane",
    "n_butane": "nC4H10 nC4",
    "isopentane": "iC5H12 iC5 ipentane",
    "n_pentane": "nC5H12 nC5",
    "hexane": "C6H14 nC6H14 C6 nC6 nhexane",
    "heptane": "C7H16 nC7H16 C7 nC7 nheptane",
    "octane": "C8H18 nC8H18 C8 nC8 noctane",
    "nonane": "C9H20 nC9H20 C9 nC9 nnonane",
    "decane": "C10H22 nC10H22 C10 nC10 ndecane",
    "ethylene": "C2H4 ethene",
    "propylene": "C3H6 propene",
    "butene": "1butene but1ene",
    "isobutene": "iC4H8 ibutene isobutylene",
    "cis_butene": "cis2butene",
    "trans_butene": "trans2butene",
    "butadiene": "C4H6 1,3butadiene",
    "acetylene": "C2H2 ethyne",
    "ammonia": "NH3",
    "nitrogen": "N2",
    "oxygen": "O2",
    "argon": "Ar",
    "helium": "He",
    "hydrogen": "H2",
    "water": "H2O",
    "carbon_dioxide": "CO2",
    "carbon_monoxide": "CO",
    "hydrogen_sulfide": "H2S hydrogensulphide",
    "sulfur_dioxide": "SO2 sulphurdioxide",
    "C": "carbon",
    "H": "hydrogen",
    "N": "nitrogen",
    "O": "oxygen",
    "S": "sulfur sulphur",
}
_ISOMERS = {"butane": "c4h10 c4 butane", "pentane": "c5h12 c5 pentane"}
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


class Analysis(NamedTuple):
    """Fractions that sum to 1, and what they summed to as they were written."""

    fractions: Mapping[str, float]
    total: float = 1.0


def _plain(name: object) -> str:
    return re.sub(r"[\s_-]", "", str(name).translate(_SUBSCRIPTS).lower())


def _species(written: object, known: tuple[str, ...]) -> str:
    for name in known:
        if _plain(written) in map(_plain, [name, *_OTHER_NAMES.get(name, "").split()]):
            return name
    for stem, spellings in _ISOMERS.items():
        if _plain(written) in spellings.split() and f"n_{stem}" in known:
            raise InputError(
                f"'{written}' could be n_{stem} or iso{stem}. Write the one that you mean."
            )
    if _plain(written) == "c4h8" and "butene" in known:
        raise InputError(
            "'C4H8' could be butene, isobutene, cis_butene or trans_butene. Write the one that "
            "you mean."
        )
    refuse_unknown([str(written)], known, "species")
    return str(written)


def analysis(known: Iterable[str]) -> Field[Analysis]:
    """A reader for an option such as { methane = "96 %", N2 = "4 %" }."""
    names = tuple(known)

    def read(given: Any) -> Analysis:
        if not isinstance(given, Mapping) or not given:
            raise InputError(f'expected a table of fractions, such as {{ {names[0]} = "100 %" }}.')
        shares: dict[str, float] = {}
        for written, value in given.items():
            name = _species(written, names)
            if name in shares:
                raise InputError(
                    f"{name} is listed twice, the second time as {written}. Remove one."
                )
            with within(str(written)):
                shares[name] = exact(value, FRACTION)
                if shares[name] < 0:
                    raise InputError("a fraction cannot be negative.")
        total = sum(shares.values())
        if abs(total - 1) > TOLERANCE + _ROUNDING:
            cure = 'Write each with its % sign, as "94 %".' if total > 50 else "Check the analysis."
            raise InputError(
                f"the fractions sum to {100 * total:.6g} %. Only a sum within "
                f"{100 * TOLERANCE:g} % of 100 % is normalised. {cure}"
            )
        return Analysis({name: share / total for name, share in shares.items()}, total)

    return Field(read, table_of(VALUE) | {"properties": dict.fromkeys(names, VALUE)})


class Analysed(Component, ABC):
    """A component that is told a composition."""

    _fractions: Sequence[Expr] = ()
    _total: Expr = None

    @property
    def fraction_names(self) -> list[str]:
        """The variables of its composition."""
        return [self.scope.system[share].name for share in self._fractions]

    def kept(self, parent: Parent) -> Roles:
        """A fraction that made up the rest of a given total goes on doing so."""
        if parent.fixes(self._total):
            yield setting(self._total, as_given=True)
            yield found(*(share for share in self._fractions if not parent.fixes(share)))

    def refuse(self, margin: Expr, message: str, *shown: tuple[Expr, Kind]) -> None:
        """Refuse, as bad input, the values that make `margin` negative."""
        self.require(margin, message, *shown, fatal=True)
        self.scope.system.checks[-1].bad_input = True

    def normalised(self, option: str) -> Mapping[str, float]:
        """The fractions in an option, with a note if they did not sum to 100 %."""
        given: Analysis | None = getattr(self, option)
        if given is None:
            raise InputError(f'give its {option}, as in {option} = {{ NAME = "100 %" }}.')
        if abs(given.total - 1) > _ROUNDING:
            self.note(f"its {option} summed to {100 * given.total:.6g} % and was normalised.")
        return given.fractions

    def fractions_of(self, names: Iterable[str], doc: str = "mole fraction") -> dict[str, Expr]:
        """The fractions in the option `composition`, normalised.

        Each becomes a variable, so that a case can replace it or give it an uncertainty.
        """
        given = self.normalised("composition")
        shares = {
            name: self.scope.variable(
                name,
                FRACTION,
                doc,
                guess=given.get(name, 0.0),
                default=given.get(name, 0.0),
                yields_to=NOTHING,
                limits=(0, 1),
            )
            for name in names
        }
        total = self.scope.define("total", FRACTION, sum(shares.values()), "sum of the fractions")
        self._fractions, self._total = list(shares.values()), total
        error, shown = ca.fabs(total - 1), (total, FRACTION)
        self.refuse(
            TOLERANCE + _ROUNDING - error,
            f"with the values of this case its fractions sum to {{}}. Change several together, or "
            f'free the largest and give {self.name}.total = "100 %".',
            shown,
        )
        self.require(
            1e-6 - error,
            "its fractions summed to {} and were normalised.",
            shown,
            code=Code.IMPLAUSIBLE,
        )
        return {name: share / total for name, share in shares.items()}
