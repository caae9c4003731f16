"""The base of every component."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial
from operator import attrgetter
from typing import Any, ClassVar, NamedTuple, Protocol, TypeAlias, TypeVar

from heatbalance.components.declarations import Hold, Option, Outlet, Outlets, Port, Variable
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles
from heatbalance.errors import InputError, refuse_unknown
from heatbalance.properties.fluid import WATER, Fluid
from heatbalance.properties.water.steam import Steam
from heatbalance.schema.messages import at
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr, Scope
from heatbalance.units.kinds import Kind


class UnlessFixed(NamedTuple):
    """An equation for `variable` that stands aside in any case that fixes that variable.

    It makes a reference point: `design_flow` equals the flow until a later case holds it.
    """

    name: str
    variable: Expr
    value: Expr


class MassBalance(NamedTuple):
    """A balance of mass. Round a closed loop one of these repeats the others, and is dropped."""

    name: str
    left: Expr
    right: Expr


Equations: TypeAlias = Iterator[tuple[str, Expr, Expr]]
"""Each is (name, left side, right side). One named "… mass balance" is a `MassBalance`."""
Holds: TypeAlias = Iterable[Hold]
D = TypeVar("D")


@dataclass(frozen=True)
class Settings:
    """The choices at the top of a model file."""

    steam: Steam
    gas: str = "NASA"
    barometer: float | None = None
    heating_value: str | None = None
    """Either "HHV" or "LHV", for the plant's fuel input. If it is not stated, the LHV counts."""


class Site(Protocol):
    """What a component may ask about the flowsheet that it stands in."""

    settings: Settings
    components: dict[str, "Component"]
    notes: list[str]

    @property
    def parts(self) -> dict[str, "Part"]:
        """Every component and every piece of one, by name."""

    def same(self, one: Expr, other: Expr) -> bool:
        """Whether equations simply set two variables equal. Known once all are stated."""

    def leads(self, component: "Component", trait: type["Component"]) -> bool:
        """Whether its fluid has passed no other machine of this trait since it was raised."""

    def reached_from(self, component: "Component", until: type["Component"]) -> list["Component"]:
        """All that its streams lead to, as far as the first components of this trait."""

    def passes_through(self, component: "Component") -> bool:
        """Whether all that a supply gives leaves the model again by a boundary."""

    def at_turbine(self, component: "Component", flow: Flow, *, upstream: bool) -> Flow:
        """The steam of a component's inlet or outlet where it leaves or enters the next turbine."""

    def main_steam(self, component: "Component") -> list[Expr]:
        """A turbine's flow, and its share of the heating steam that PTC 6 counts as main steam."""

    def upstream(
        self, component: "Component", port: str = "inlet"
    ) -> list[tuple[Flow, "Component"]]:
        """The main line that leads to a port, backwards: each stream, and what it comes from."""

    def supply(
        self, component: "Component", port: str = "inlet"
    ) -> tuple["Component | None", list[Flow]]:
        """What feeds a port, past pipes and valves, and the flows between."""


@cache
def _declarations(cls: type) -> dict[str, Any]:
    return {name: value for base in reversed(cls.__mro__) for name, value in vars(base).items()}


class Part:
    """Named variables and equations: a whole component, or a piece of one such as a stage."""

    scope: Scope
    site: Site
    parts: list["Part"]

    @classmethod
    def declared(cls, kind: type[D]) -> dict[str, D]:
        """The class's declarations of one kind, by name."""
        owner: type = cls
        return {n: value for n, value in _declarations(owner).items() if isinstance(value, kind)}

    def equations(self) -> Equations:
        """The physics."""
        return iter(())

    def kept(self, parent: Parent) -> Roles:
        """Its hardware and its settings, which an off-design case keeps from its `parent`."""
        return ()

    def kept_in_group1(self, parent: Parent) -> Roles:
        """What the ASME PTC 6 Group 1 correction keeps from the test."""
        return self.kept(parent)

    def off_design(self) -> Holds:
        """A shorter way to name hardware than `kept`. Given values that no hold frees stay."""
        return ()

    def group1(self) -> Holds:
        """The same for Group 1."""
        return self.off_design()

    def out_of_service(self) -> Holds:
        """What a case fixes and frees to bypass this. Without this method, it stops instead."""
        return ()

    def require(
        self,
        margin: Expr,
        message: str,
        *shown: tuple[Expr, Kind],
        fatal: bool = False,
        code: Code = Code.OTHER,
    ) -> None:
        """Warn, or fail if `fatal`, when a solution makes `margin` negative."""
        self.scope.require(margin, message, *shown, fatal=fatal, code=code)

    @property
    def steam_tables(self) -> Steam:
        """Water on the model's formulation."""
        return self.site.settings.steam

    def attach(self, scope: Scope, site: Site) -> None:
        """Create the declared variables."""
        self.scope, self.site, self.parts = scope, site, []
        for name, declared in self.declared(Variable).items():
            symbol = None
            if declared.when is None or getattr(self, declared.when):
                symbol = scope.variable(
                    name,
                    declared.kind,
                    declared.doc,
                    guess=declared.default if declared.nominal is None else declared.nominal,
                    default=declared.default,
                    yields_to=declared.yields_to,
                    limits=declared.limits,
                    overshoot=declared.overshoot,
                    optional=declared.optional,
                    usual=declared.usual,
                    label=declared.label,
                    headline=declared.headline,
                )
            setattr(self, name, symbol)

    def include(self, name: str, part: "P", listed: bool = True) -> "P":
        """Make `part` a named piece of this one. Its equations are stated after this one's."""
        part.attach(self.scope.part(name, listed), self.site)
        self.parts.append(part)
        return part

    def state_equations(self) -> None:
        """Add the equations of this part and its pieces to the system."""
        for equation in self.equations() or [None]:
            if not isinstance(equation, tuple) or len(equation) != 3:
                raise InputError("equations() must yield (name, left side, right side).")
            self.scope.equation(
                *equation,
                aside_for=[equation[1]] if isinstance(equation, UnlessFixed) else (),
                conserves=isinstance(equation, MassBalance)
                or "mass balance" in equation[0].lower(),
            )
        for part in self.parts:
            part.state_equations()
        for name, declared in self.declared(Variable).items():
            if declared.unless and (symbol := getattr(self, name)) is not None:
                for path in declared.unless:
                    if getattr(self, path.partition(".")[0]) is not None:
                        found = attrgetter(path)(self)
                        rivals = found if isinstance(found, list) else [found]
                        self.scope.system[symbol].unless.extend(rivals)

    def with_parts(self) -> Iterator["Part"]:
        """This part and every piece inside it."""
        yield self
        for part in self.parts:
            yield from part.with_parts()


P = TypeVar("P", bound=Part)


class Component(Part):
    """A piece of equipment. Subclasses declare ports and variables, and state `equations`."""

    symbol: ClassVar[str] = ""
    """The name of the outline that the diagram draws it with; a plain box without one."""
    shows_net_totals: ClassVar[bool] = False
    """With it in the flowsheet, the results show `plant.net_power` and its kin unasked."""
    pieces: ClassVar[Mapping[str, type[Part]]] = {}
    """The parts that it may include, by name, for the reference manual."""
    needs_real_fuel: bool = True
    """It may heat, throttle or compress a fuel gas, which must then be a real gas."""

    predicts: ClassVar[bool] = True
    """False if it only accounts for readings, and has no law for another operating point."""

    name: str

    def __init__(self, **options: Any) -> None:
        self._options = options
        declared = self.declared(Option)
        for key in options:
            if key in self.declared(Variable):
                raise InputError(f"{key} is a variable, not an option. Give it in a case.")
        refuse_unknown(options, declared, "option")
        for key, option in declared.items():
            with at(key):
                setattr(self, key, option.field(options[key]) if key in options else option.default)

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy starts afresh from the options, outside any flowsheet.
        return partial(type(self), **self._options), ()

    def ports(self, named: Iterable[str]) -> dict[str, Port]:
        """The ports by name, with numbered outlets spelt out. Streams use those `named`."""
        used, ports = set(named), dict[str, Port]()
        for name, port in self.declared(Port).items():
            if isinstance(port, Outlets):
                numbered = sum(key.rstrip("0123456789") == name for key in used)
                total = getattr(self, port.count) if port.count else numbered
                ports |= {f"{name}{i + 1}": port for i in range(total)}
            else:
                ports[name] = port
        return ports

    def fluid_leaving(self, port: Outlet | Outlets, entering: Mapping[str, Fluid]) -> Fluid | None:
        """The fluid at an outlet, from those known so far at the inlets; None if not yet known."""
        return self.steam_tables if port.family == WATER else entering.get(port.of or "")

    def other(self, name: str) -> "Component":
        """Another component of the flowsheet, which an option names."""
        refuse_unknown([name], self.site.components, "component")
        return self.site.components[name]

    def note(self, text: str) -> None:
        """Tell the user, with every solution, of something done to their input."""
        self.site.notes.append(f"{self.name}: {text}")

    def shaft_power(self) -> Expr:
        """The power that it gives to its shaft (negative if it takes); None if it has no shaft."""
        return None

    def shaft_members(self) -> Iterable[str]:
        """The components whose shaft power this one accounts for."""
        return ()

    def shaft_outflow(self) -> Expr:
        """What it delivers and loses of its members' net power; None if it does not say."""
        return None

    def measures_of_load(self) -> list[Expr]:
        """Its variables that a case may fix to set the plant's load, on its shaft or its line."""
        return []

    def plant_power(self) -> Expr:
        """Its part of `plant.power`, or None."""
        return None

    def plant_heat_input(self) -> Expr:
        """Its part of `plant.heat_input`, or None."""
        return None

    def brings_unknown_heat(self) -> bool:
        """Whether it drives the plant with heat that `plant.heat_input` does not count."""
        return False

    def auxiliary_power(self) -> Expr:
        """Its part of `plant.auxiliary_power`, or None."""
        return None

    def fuel_beyond_heat_input(self) -> Expr:
        """What it adds to `plant.fuel_input` beyond `plant.heat_input`, or None."""
        return None

    def mass_added(self) -> Expr:
        """The mass flow that enters its streams from storage or from outside the plant."""
        return 0.0

    def energy_added(self) -> Expr:
        """The heat, work and enthalpy that enter its streams; None if it does not say."""
        variables = {n: v for n, v in self.declared(Variable).items() if v.kind.unit == "W"}
        if variables and not any(declared.energy for declared in variables.values()):
            return None
        terms = ((declared.energy, getattr(self, name)) for name, declared in variables.items())
        return sum(sign * symbol for sign, symbol in terms if sign and symbol is not None)
