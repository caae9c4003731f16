"""The [limits] section: what a plant may not exceed, and what is turned down to keep it so."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Annotated, NamedTuple, Self

import casadi as ca
from networkx.utils import UnionFind

from heatbalance.cases.plant import Plant
from heatbalance.cases.sections import Section
from heatbalance.components.declarations import NOTHING
from heatbalance.errors import InputError
from heatbalance.schema.entries import Entries, named
from heatbalance.schema.fields import MAX_ITEMS, Name, Written, check_name
from heatbalance.schema.messages import at
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr, Scope, System, Var
from heatbalance.units.values import parse_value

_SLACK = 1e-7


class LimitEntries(Entries):
    """A limit on one variable. It warns, unless it names a setting to `decrease` or `increase`."""

    of: Name
    """The variable or result that is limited."""
    max: Written = None
    """Its highest value."""
    min: Written = None
    """Its lowest value."""
    decrease: Name | None = None
    """The setting that is turned down, as far as is needed to keep the limit."""
    increase: Name | None = None
    """The setting that is turned up, as far as is needed to keep the limit."""

    def check(self) -> None:
        if not self.has("max", "min"):
            raise InputError("give its max or its min.")
        if self.decrease and self.increase:
            raise InputError("give decrease or increase, not both.")
        if self.has("decrease", "increase") and self.has("max") and self.has("min"):
            raise InputError(
                "a limit that moves a setting cannot have both a max and a min. "
                "Write a limit for each."
            )


class _Governed(NamedTuple):
    """A setting, and the way that limits move it: −1 for down and +1 for up."""

    setting: Var
    way: int


class OperatingLimits(Section):
    """Each bound is a variable, such as `limits.shaft.max`, which a case can change."""

    key = "limits"
    Entries = Annotated[
        dict[str, LimitEntries], named('shaft = { of = "plant.power", max = "9 MW" }', MAX_ITEMS)
    ]

    @classmethod
    def read(cls, plant: Plant, entries: Mapping[str, LimitEntries]) -> Self:
        flowsheet = plant.flowsheet
        governors: dict[_Governed, dict[str, Expr]] = {}
        for name, entry in entries.items():
            with at(name):
                check_name(name)
                margins = _margins(plant, name, entry)
                if wanted := entry.decrease or entry.increase:
                    new = _Governed(flowsheet.variable(wanted), 1 if entry.increase else -1)
                    aliases = _aliases(flowsheet.system, new.setting)
                    same = (each for each in governors if each.setting in aliases)
                    if (known := next(same, new)).way != new.way:
                        raise InputError(f"another limit moves {wanted} the other way.")
                    governors.setdefault(known, {})[name] = margins[0]
        for governed, own in governors.items():
            with at(next(iter(own))):
                _govern(plant, governed, own)
        return cls()


def _aliases(system: System, variable: Var) -> set[Var]:
    """The variables that equations simply set equal to this one."""
    same = UnionFind([variable])
    for equation in system.equations:
        if pair := system.set_equal(equation):
            same.union(*pair)
    return next(set(group) for group in same.to_sets() if variable in group)


def _margins(plant: Plant, name: str, entry: LimitEntries) -> Sequence[Expr]:
    """How far the variable is inside each of its bounds, as a share of the bound."""
    flowsheet, margins = plant.flowsheet, []
    with at("of"):
        limited = flowsheet.variable(entry.of)
    scope, kind = Scope(flowsheet.system, f"limits.{name}", listed=False), limited.kind
    setting = entry.decrease or entry.increase
    cure = f" It can govern only a case that gives or keeps {setting}." if setting else ""
    for key, sign, beyond in (("max", 1, "above"), ("min", -1, "below")):
        if not entry.has(key):
            continue
        with at(key):
            value = parse_value(getattr(entry, key), kind, barometer=flowsheet.settings.barometer)
            if value.uncertainty:
                raise InputError("a limit has no ±. Remove it.")
        bound = scope.variable(key, kind, guess=value.si, default=value.si, yields_to=NOTHING)
        margins.append(sign * (bound - limited.symbol) / max(abs(value.si), kind.small))
        scope.require(
            margins[-1] + _SLACK,
            f"{entry.of} is {{}}, which is {beyond} the limit of {{}}.{cure}",
            (limited.symbol, kind),
            (bound, kind),
            fatal=bool(setting),
            code=Code.LIMIT_REACHED,
        )
    return margins


def _govern(plant: Plant, governed: _Governed, margins: Mapping[str, Expr]) -> None:
    """Make what a case gives for a setting a request, which is met unless a limit is reached."""
    flowsheet, (setting, way) = plant.flowsheet, governed
    scope = Scope(flowsheet.system, f"limits.{next(iter(margins))}", listed=False)
    aliases = _aliases(flowsheet.system, setting)
    if any(variable.proxy is not None for variable in aliases):
        raise InputError(
            f"{setting.name} is already controlled by something else. Name another setting."
        )
    asked = scope.variable("asked", setting.kind, guess=setting.guess)
    scope.resemble(asked, setting.symbol)
    for variable in aliases:
        variable.proxy = asked
    moved = way * (setting.symbol - asked) / ca.hypot(asked, setting.kind.small)
    least = reduce(ca.fmin, margins.values())
    # Fischer and Burmeister's function: zero if neither is negative and one of them is zero.
    scope.equation("governing", moved + least, ca.sqrt(moved**2 + least**2 + 1e-26))
    for name, margin in margins.items():
        Scope(flowsheet.system, f"limits.{name}").require(
            ca.fmax(_SLACK - moved, margin - _SLACK),
            f"it governs, and moves {setting.name} from {{}} to {{}}.",
            (asked, setting.kind),
            (setting.symbol, setting.kind),
            code=Code.LIMIT_REACHED,
        )
