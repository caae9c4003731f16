"""What a component declares about itself: ports, variables, options and what a case holds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from heatbalance.components.flow import Flow, Inflow
from heatbalance.properties.water.steam import WET
from heatbalance.schema.fields import Field, as_field
from heatbalance.schema.fields import flag as flag
from heatbalance.schema.fields import names as names
from heatbalance.schema.fields import one_of as one_of
from heatbalance.schema.fields import whole_number as whole_number
from heatbalance.solver.system import ANY, Expr, Range
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind

T = TypeVar("T")

# What a default may give way to. One that could absorb any value too many would hide mistakes.
NOTHING = (Kind("nothing", "", "", ""),)
PRESSURES = (kinds.PRESSURE, kinds.PRESSURE_DIFFERENCE, kinds.FRACTION, kinds.NUMBER)
STATES = (*PRESSURES, kinds.TEMPERATURE, kinds.TEMPERATURE_DIFFERENCE, kinds.ENTHALPY)


class Declaration(Generic[T]):
    """A class attribute that becomes a `T` on each component in a flowsheet."""

    if TYPE_CHECKING:

        def __get__(self, component: object, owner: object = None) -> T: ...


@dataclass
class Variable(Declaration[Expr]):
    """A quantity of the component, which a case may fix or leave to be found."""

    kind: Kind
    doc: str = ""
    _: KW_ONLY
    label: str = ""
    """Its heading in a report, if that is not simply its name in words."""
    headline: bool = False
    """The short form of the results shows it."""
    nominal: float | None = None
    """A typical value, in SI, to start the solver from."""
    default: float | None = None
    unless: Sequence[str] = ()
    """Attributes, such as "outlet.T", whose being fixed takes the place of the default."""
    yields_to: tuple[Kind, ...] = ()
    """If set, the default gives way only to given values of these kinds."""
    usual: float = math.inf
    """If the default gives way, a result above this draws a warning."""
    limits: Range = ANY
    """A value given outside these is refused, and a result outside them draws a warning."""
    any_result: bool = False
    """Only a given value must lie within the limits."""
    overshoot: float = 0.0
    """A reading that is at most this far past a limit is taken at the limit, with a note."""
    optional: bool = False
    """A case may leave it out if no stream depends on it; what follows from it has no value."""
    energy: int = 0
    """+1 for heat or work that enters the fluid from outside, −1 for what leaves it."""
    wears: float = 0.0
    """Of hardware that fouls or wears: by what share it may well change, for `monitor`."""
    when: str | None = None
    """The variable exists only if this attribute (a port or an option) is set."""


def none_unless(kind: Kind, doc: str, *rivals: str, **details: Any) -> Variable:
    """A loss or offset that is zero unless it, or one of the attributes `rivals`, is given."""
    return Variable(kind, doc, default=0, unless=rivals, yields_to=NOTHING, **details)


def usual_share(doc: str, default: float) -> Variable:
    """A share from 0 to 1, which has its `default` unless a case gives or frees it."""
    return Variable(kinds.FRACTION, doc, default=default, yields_to=NOTHING, limits=(0, 1))


@dataclass
class Port:
    family: str | None = None
    """The kind of fluid that it takes; any, if None."""
    doc: str = ""
    _: KW_ONLY
    optional: bool = False
    """Without a stream, the attribute is None."""
    usually: str | None = None
    """The likely phase, for a start value. A stream in the opposite one draws a warning."""
    any_phase: bool = False
    """No phase draws a warning."""

    @property
    def phase(self) -> str | None:
        """The phase that the audit insists on, if any."""
        return None if self.any_phase or self.usually == WET else self.usually


@dataclass
class Inlet(Port, Declaration[Flow]):
    """Streams that enter here mix at one pressure."""

    _: KW_ONLY
    main_steam: bool = False
    """Live steam that enters here counts as main steam, with the turbine's (PTC 6A, 9.5.1)."""


@dataclass
class VesselInlet(Port, Declaration[Inflow]):
    """Any number of streams, each throttled from its own pressure."""

    _: KW_ONLY
    optional: bool = True
    into: str | None = None
    """The attribute, such as "outlet.p", that holds the pressure which they must overcome."""


@dataclass
class _Leaving(Port):
    _: KW_ONLY
    of: str | None = "inlet"
    """The inlet whose fluid and composition leave here; None if the component makes its own."""
    own_composition: bool = False
    """The component states the composition here, though the flow continues that inlet's."""
    throttled: bool = False
    """Its streams can join others at any lower pressure, as leak-offs do."""


@dataclass
class Outlet(_Leaving, Declaration[Flow]):
    """Streams that leave here share its state and split its flow."""


@dataclass
class Outlets(_Leaving, Declaration[list[Flow]]):
    """Outlets numbered from 1, such as `extraction1`: as many as `count` or the streams name."""

    _: KW_ONLY
    count: str | None = None
    """The option that says how many there are."""


@dataclass
class Option(Declaration[T]):
    """A choice that shapes the equations, made once where the component is listed."""

    default: T
    doc: str
    read: Callable[[Any], T] | Kind
    """A field of `schema.fields`; `str`, `int`, `float` or `bool`; a kind of quantity, for a value
    in SI; or any function that converts what the user wrote, and raises `InputError`."""

    @property
    def field(self) -> Field[Any]:
        """What reads the option, and describes it to an editor."""
        return as_field(self.read)


@dataclass(frozen=True, eq=False)
class Hold:
    """One part of what `off_design`, `group1` or `out_of_service` means for a component."""

    variable: Expr = None
    """Is fixed at the value that the other case solved to. None if the hold only frees."""
    _: KW_ONLY
    frees: Sequence[Expr] = ()
    """Values of the other case that are dropped, since the held ones now determine them."""
    unless: Sequence[Expr] = ()
    """The hold lapses if the new case fixes one of these, by its own or an inherited value."""
    value: float | None = None
    """Fix the variable at this instead."""
