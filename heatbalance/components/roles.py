"""What a component says, about itself alone, of the values that a derived case keeps.

A derived case starts from its parent's solution. It keeps each component's `hardware` and
`setting`s at the values that they had there. Everything else is a state, and is found anew.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import Protocol, TypeAlias, TypedDict, Unpack

from heatbalance.solver.system import Expr


class Role(Enum):
    """What a value is to the plant, in the words that a report uses."""

    HARDWARE = "hardware"
    SETTING = "setting"
    LOAD = "load"
    SHARE = "share of the flow"
    LEAD = "difference from its twins"
    CARRIED = "given before"
    FOUND = "found"
    ALIAS = "alias"


class Say(IntEnum):
    """Where losses tie pressures together, the first of these sets them all."""

    ATMOSPHERE = auto()
    MACHINE = auto()
    FLOW_LAW = auto()
    AS_TESTED = auto()
    SUPPLY = auto()
    GOVERNOR = auto()
    BOILER = auto()
    PROCESS = auto()
    REDUCING_VALVE = auto()
    CONDENSING = auto()
    PUMP = auto()
    OUTFALL = auto()
    ANY = auto()


@dataclass(frozen=True, eq=False)
class Kept:
    """One declaration. Make it with `hardware`, `setting`, `load`, `found` or `alias`."""

    role: Role
    variable: Expr
    stands_for: Sequence[Expr] = ()
    """Results that say the same thing. A case that gives one of them does not keep `variable`."""
    flow: Expr = None
    """The mass flow that it determines, if it does not determine `pressure`."""
    pressure: Expr = None
    """The pressure that it determines, if nothing with a greater `say` does."""
    say: Say = Say.MACHINE
    across: tuple[Expr, Expr] | None = None
    """The two pressures that it ties together, as a loss does."""
    control: bool = False
    """It is the loss of a control valve, which moves before any hardware gives way."""
    feed_valve: bool = False
    """The loss includes a feed valve, which takes up the difference between parallel paths."""
    takes_over: Sequence[Expr] = ()
    """It replaces what a case that gave one of these would replace. If nothing, it is not kept."""
    as_given: bool = False
    """It is kept, and not its usual equivalent, because the parent gives it in this form."""
    as_tested: bool = False
    """A case after Group 1 takes this setting from the test, as it does all hardware."""
    at_least: bool = False
    """The parent shows only its least value, so a higher one of an earlier case stays."""
    remark: str = ""
    """An assumption that the user of a derived case should know of."""
    caution: str = ""
    """A warning for a case that has another value in its place."""
    value: float | None = None
    """It is fixed at this, and not at the parent's value."""


class Details(TypedDict, total=False):
    """The fields of `Kept` that a declaration may name."""

    flow: Expr
    pressure: Expr
    say: Say
    across: tuple[Expr, Expr] | None
    control: bool
    feed_valve: bool
    takes_over: Sequence[Expr]
    as_given: bool
    as_tested: bool
    at_least: bool
    remark: str
    caution: str


Roles: TypeAlias = Iterable[Kept]


class Parent(Protocol):
    """The case that another derives from."""

    def __getitem__(self, variable: Expr) -> float:
        """A variable's value there; NaN if it has none."""

    def fixes(self, *variables: Expr) -> bool:
        """Whether any of these was given, held or left at its default there."""

    def ever_fixes(self, variable: Expr) -> bool:
        """Whether it does, or an earlier case does at a value that is no lower."""


def hardware(variable: Expr, *stands_for: Expr, **details: Unpack[Details]) -> Kept:
    """Something that is built in, such as an efficiency or a surface."""
    return Kept(Role.HARDWARE, variable, stands_for, **details)


def setting(variable: Expr, *stands_for: Expr, **details: Unpack[Details]) -> Kept:
    """Something that an operator or the weather sets."""
    return Kept(Role.SETTING, variable, stands_for, **details)


def load(variable: Expr, *stands_for: Expr, **details: Unpack[Details]) -> Kept:
    """The setting that gives way to a power, a heat input or a flow on the main line."""
    return Kept(Role.LOAD, variable, stands_for, **details)


def found(*variables: Expr, **details: Unpack[Details]) -> Kept:
    """What its own equations determine: a `flow`, a `pressure`, or variables with defaults."""
    return Kept(Role.FOUND, None, variables, **details)


def alias(variable: Expr, *results: Expr) -> Kept:
    """A case that gives one of these results asks for a change in `variable`."""
    return Kept(Role.ALIAS, variable, results)
