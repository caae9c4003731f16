"""Collects named variables and equations while a model is being built."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import casadi as ca

from heatbalance.errors import InputError
from heatbalance.solver.findings import Code, Finding
from heatbalance.solver.kernel import Kernel
from heatbalance.units.display import Message, format_value, readable
from heatbalance.units.kinds import Kind

Expr: TypeAlias = Any
"""A scalar CasADi expression, or a float."""

Range = tuple[float, float]
ANY: Range = (-math.inf, math.inf)
POSITIVE: Range = (0.0, math.inf)


@dataclass(eq=False)
class Var:
    """One scalar of the model, which a case either fixes or leaves to be found."""

    name: str
    kind: Kind
    doc: str = ""
    guess: float | None = None
    """A typical value to start from. Without one, the variable's own equation supplies it."""
    limits: Range = ANY
    """A value given outside these is refused."""
    overshoot: float = 0.0
    """A reading that is at most this far past a limit is taken at the limit, with a note."""
    bounds: Range = ANY
    """Newton's method stays inside these, so they are wider than any true solution."""
    max_step: float = math.inf
    default: float | None = None
    unless: list[Expr] = field(default_factory=list)
    """The default does not apply in a case that fixes one of these."""
    unless_all: list[list[Expr]] = field(default_factory=list)
    """Nor does it in a case that fixes all the variables of one of these lists."""
    yields_to: tuple[Kind, ...] = ()
    """If set, only given values of these kinds can have it calculated in place of its default."""
    usual: float = math.inf
    """If it is calculated in place of its default, a result above this gets a warning."""
    essential: bool = False
    """A case fails if this cannot be found. Any other result is merely undefined."""
    optional: bool = False
    """A case may leave it out if no stream depends on it; what follows from it has no value."""
    proxy: Expr = None
    """Fixing this variable fixes its proxy instead."""
    label: str = ""
    headline: bool = False
    symbol: Expr = None
    index: int = -1


@dataclass(eq=False)
class Equation:
    """A named equation, `left = right`."""

    name: str
    left: Expr
    right: Expr
    conserves: bool = False
    """It is a mass balance, which a closed loop may make redundant."""
    optional: bool = False
    """Only some cases contain it."""
    aside_for: Sequence[Expr] = ()
    """It stands aside in a case that fixes one of these variables."""


@dataclass(eq=False)
class Check:
    """Something that a solution should satisfy: `margin` is not negative."""

    margin: Expr
    message: str
    fatal: bool = False
    shown: Sequence[tuple[Expr, Kind]] = ()
    """Values for the `{}` places in the message."""
    when_found_from: tuple[Expr, Expr] | None = None
    """(unknown, given): it guards only cases that find the one straight from the other."""
    when_fixed: Expr = None
    """It applies only to cases that fix this variable."""
    when_free: Sequence[Expr] = ()
    """It applies only to cases that fix none of these."""
    about: Expr = None
    """It does not apply where a bypass leaves this variable without a meaning."""
    bad_input: bool = False
    """If it is fatal, it raises an `InputError` instead of a `SolveError`."""
    code: Code = Code.OTHER
    general: bool = False
    """It says nothing new if a component's own check has found a fault."""

    @property
    def component(self) -> str:
        """The component or the stream whose name starts its message."""
        return self.message.partition(": ")[0].partition(".")[0]

    def finding(self, values: Sequence[float]) -> Finding:
        """The message, with these values of what it shows."""
        amounts = [(value, kind) for value, (_, kind) in zip(values, self.shown, strict=True)]

        def text(system: str) -> str:
            message = self.message
            for value, kind in amounts:
                kind = readable(kind, max(abs(size) for size, other in amounts if other == kind))
                message = message.replace("{}", format_value(value, kind, system), 1)
            return message

        return Finding.of(Message(text("si"), text("us")), self.code, self.component)


@dataclass(eq=False)
class Call:
    """One use of a kernel; its outputs are symbols that equations can contain."""

    kernel: Kernel
    inputs: Expr
    outputs: Expr


class System:
    """Everything that the components of one flowsheet have stated."""

    def __init__(self, users_names: Iterable[str] = ()) -> None:
        self.variables: list[Var] = []
        self.equations: list[Equation] = []
        self.checks: list[Check] = []
        self.calls: list[Call] = []
        self.links: list[tuple[Var, Var, float]] = []
        self.names: dict[str, Var] = {}
        self.unlisted: set[str] = set()
        self.users_names = frozenset(users_names)
        """A built-in variable gives up such a name, so that no later release can take it."""
        self.hidden: list[str] = []
        """The names that built-in variables have given up."""
        self._by_symbol: dict[int, Var] = {}

    def add(self, variable: Var, listed: bool = True, users: bool = False) -> Expr:
        """Register a variable and return its symbol. `users` says that the user defined it."""
        if not users and self._gives_up(variable.name, variable):
            owner, _, last = variable.name.rpartition(".")
            variable.name, listed = f"{owner}.built_in_{last}", False
        variable.index = len(self.variables)
        variable.symbol = ca.SX.sym(variable.name)
        self.variables.append(variable)
        self._by_symbol[variable.symbol.element_hash()] = variable
        self._name(variable.name, variable.symbol, listed)
        return variable.symbol

    def name(self, name: str, symbol: Expr, listed: bool = True) -> None:
        """Give a variable one more name. Results show only the listed names."""
        if not self._gives_up(name, self[symbol]):
            self._name(name, symbol, listed)

    def _gives_up(self, name: str, variable: Var) -> bool:
        if taken := name in self.users_names and not variable.essential:
            self.hidden.append(name)
        return taken

    def _name(self, name: str, symbol: Expr, listed: bool) -> None:
        if name in self.names:
            raise InputError(f"the name {name} is taken. Choose another.")
        self.names[name] = self[symbol]
        if not listed:
            self.unlisted.add(name)

    def find(self, expression: Expr) -> Var | None:
        """The variable that an expression is, if it is just one."""
        if not isinstance(expression, ca.SX):
            return None
        return self._by_symbol.get(expression.element_hash())

    def set_equal(self, equation: Equation) -> tuple[Var, Var] | None:
        """The two variables, if the equation simply sets them equal in every case."""
        left, right = self.find(equation.left), self.find(equation.right)
        in_every_case = not (equation.aside_for or equation.optional)
        return (left, right) if left and right and in_every_case else None

    def __getitem__(self, symbol: Expr) -> Var:
        return self._by_symbol[symbol.element_hash()]


@dataclass(frozen=True)
class Scope:
    """A view of the system in which every name starts with `prefix`."""

    system: System
    prefix: str
    listed: bool = True

    def part(self, name: str, listed: bool = True) -> "Scope":
        """The scope of something inside this one."""
        return Scope(self.system, f"{self.prefix}.{name}", self.listed and listed)

    def variable(self, name: str, kind: Kind, doc: str = "", **details: Any) -> Expr:
        """A new variable, with any details of `Var`. A name that starts with _ is not listed."""
        variable = Var(f"{self.prefix}.{name}", kind, doc, **details)
        return self.system.add(variable, self.listed and not name.startswith("_"))

    def equation(self, name: str, left: Expr, right: Expr, **details: Any) -> None:
        """A new equation, with any details of `Equation`."""
        self.system.equations.append(Equation(f"{self.prefix}: {name}", left, right, **details))

    def define(self, name: str, kind: Kind, value: Expr, doc: str = "", **details: Any) -> Expr:
        """A new variable that equals `value`."""
        symbol = self.variable(name, kind, doc, **details)
        self.equation(name.lstrip("_"), symbol, value)
        return symbol

    def clipped(self, name: str, kind: Kind, value: Expr, limits: Range, doc: str = "") -> Expr:
        """A variable that reports `value` cut off at `limits`, yet can be fixed at a limit."""
        whole = self.define(f"_{name}", kind, value)
        cut = ca.fmin(ca.fmax(whole, limits[0]), limits[1])
        return self.define(name, kind, cut, doc, limits=limits, proxy=whole)

    def call(self, kernel: Kernel, *inputs: Expr) -> list[Expr]:
        """The outputs of a kernel. Its inputs may not contain another kernel's outputs."""
        outputs = ca.SX.sym(kernel.name, kernel.outputs)
        self.system.calls.append(Call(kernel, ca.SX(ca.vertcat(*inputs)), outputs))
        return list(ca.vertsplit(outputs))

    def resemble(self, one: Expr, other: Expr, ratio: float = 1.0) -> None:
        """For start values only: the variable `one` is roughly `ratio` times `other`."""
        first, second = self.system.find(one), self.system.find(other)
        if first and second:
            self.system.links.append((first, second, ratio))

    def typical(self, variable: Expr, value: float) -> None:
        """For start values only: a likely value of another component's variable."""
        self.system[variable].guess = value

    def require(
        self,
        margin: Expr,
        message: str,
        *shown: tuple[Expr, Kind],
        fatal: bool = False,
        code: Code = Code.OTHER,
    ) -> None:
        """Warn, or fail if `fatal`, when a solution makes `margin` negative."""
        check = Check(margin, f"{self.prefix}: {message}", fatal, shown, code=code)
        self.system.checks.append(check)

    def warn_if_fixed(
        self,
        variable: Expr,
        margin: Expr,
        message: str,
        *shown: tuple[Expr, Kind],
        code: Code = Code.LAW_STRETCHED,
    ) -> None:
        """Warn of a negative `margin`, but only in a case that gives or holds `variable`."""
        text = f"{self.prefix}: {message}"
        check = Check(margin, text, False, shown, when_fixed=variable, code=code)
        self.system.checks.append(check)

    def warn_if_free(
        self, variables: Sequence[Expr], margin: Expr, message: str, *shown: tuple[Expr, Kind]
    ) -> None:
        """Warn that other values would fit too, if a case leaves all of these to be found."""
        text = f"{self.prefix}: {message}"
        self.system.checks.append(
            Check(margin, text, False, shown, when_free=variables, code=Code.AMBIGUOUS)
        )

    def refuse_if_free(self, variables: Sequence[Expr], margin: Expr, message: str) -> None:
        """Fail on a negative `margin`, in a case that leaves all of these to be found."""
        text = f"{self.prefix}: {message}"
        self.system.checks.append(Check(margin, text, True, (), when_free=variables))

    def guard(
        self, unknown: Expr, given: Expr, margin: Expr, message: str, *shown: tuple[Expr, Kind]
    ) -> None:
        """Refuse to find `unknown` from a fixed `given` where `margin` is negative."""
        check = Check(
            margin, f"{self.prefix}: {message}", True, shown, (unknown, given), bad_input=True
        )
        self.system.checks.append(check)
