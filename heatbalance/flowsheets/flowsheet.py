"""Components and streams, stated as one system of equations."""

import re
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import casadi as ca

from heatbalance.components.base import Component, Part, Settings
from heatbalance.components.declarations import Inlet, Option, Variable
from heatbalance.components.flow import Flow
from heatbalance.components.traits import (
    Boundary,
    Driven,
    InLine,
    PressureRaiser,
    SteamExpander,
    SteamSupply,
    check_traits,
)
from heatbalance.errors import InputError, UnknownNameError, suggestion
from heatbalance.flowsheets.audit import Audit
from heatbalance.flowsheets.catalogue import make_component
from heatbalance.flowsheets.forks import onward
from heatbalance.flowsheets.lines import Lines
from heatbalance.flowsheets.topology import End, Topology
from heatbalance.flowsheets.twins import tie_twins
from heatbalance.flowsheets.wiring import Wiring
from heatbalance.schema.fields import check_name
from heatbalance.schema.messages import at
from heatbalance.solver.algebra import Algebra
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Check, Equation, Expr, Scope, System, Var
from heatbalance.units import kinds

_DWINDLED = 1e-4
"""kg/s. Far below any plant, and well above where equations are rounded off for zero flow."""
CLOSURE = 1e-8
"""A plant-wide imbalance above this share of the flows through it draws a warning."""
_STATE = ("m", "p", "T", "h", "s", "v", "x")
"""What these mean on a stream is never the user's to change."""


class Flowsheet:
    """What every case of a plant shares."""

    def __init__(
        self,
        components: Mapping[str, Any],
        streams: Mapping[str, Any],
        settings: Settings,
        own_types: Iterable[type[Component]] = (),
        users_names: Iterable[str] = (),
        copies: Mapping[str, Sequence[str]] | None = None,
        curve_points: Iterable[Var] = (),
    ) -> None:
        self.copies = copies or {}
        """The components of each copy of a train."""
        states = {f"{stream}.{name}" for stream in streams for name in _STATE}
        self.settings, self.system = settings, System(set(users_names) - states)
        for point in curve_points:
            self.system.add(point, listed=False)
        self.lock = threading.RLock()
        """Held while its functions are evaluated, since they write into shared arrays."""
        self.notes: list[str] = []
        self.components: dict[str, Component] = {}
        self.additions: dict[tuple[str, str | None], list[Var | Equation | Check]] = {}
        """What belongs to some cases only, by case and by the name of the case's equation."""
        self.stated_by: dict[Var | Equation | Check, str] = {}
        """The component whose equations added each of these, which may bear a stream's name."""
        for name, entry in components.items():
            with at("components", name):
                check_name(name)
                if name == "plant":
                    raise InputError("this name is kept for the plant's totals. Choose another.")
                component = self.components[name] = make_component(entry, own_types)
                check_traits(component)
                component.name, component.site = name, self
        self.topology = Topology(self.components, streams)
        self._check_drains()
        self.wiring = wiring = Wiring(self.system, self.topology)
        self.flows: dict[str, Flow] = wiring.flows
        self.lines = Lines(self.system, self.topology, self.flows, wiring.at_port)
        self.twins = tie_twins(wiring, self.lines)
        for name, component in self.components.items():
            with at("components", name):
                component.attach(self.scope(name), self)
        for name, component in self.components.items():
            with at("components", name), self._recorded() as added:
                self._state(component)
            self.stated_by |= dict.fromkeys(added, name)
        wiring.check_vessels()
        self._check_shafts()
        self._check_size()
        self.if_default_yields = self._check_defaults()
        self.imbalances = self._close_balances()
        self.audit = Audit(self.system, self.topology, wiring.at_port)

    def _state(self, component: Component) -> None:
        """State its equations. In a user's own, catch Python's mathematics used on a symbol."""
        if type(component).__module__.startswith("heatbalance."):
            return component.state_equations()
        cure = "Use casadi.sqrt, casadi.fmax, casadi.if_else and the like, not math, max or if."
        first = len(self.system.equations)
        try:
            component.state_equations()
        except RuntimeError as error:
            if "truth value" not in str(error):
                raise
            raise InputError(f"its equations test a value that is not yet known. {cure}") from error
        for equation in self.system.equations[first:]:
            if re.search(r"\bnan\b(?![.\w])", str(equation.left - equation.right)):
                raise InputError(f"equation '{equation.name}' is not a number. {cure}")
        return None

    @cached_property
    def algebra(self) -> Algebra:
        """The system as vectors. Nothing can be added to it after this is asked for."""
        return Algebra(self.system)

    @cached_property
    def defaults(self) -> dict[int, Var]:
        """The variable that gives each slot a default, if one does."""
        variables = reversed(self.system.variables)
        return {self.algebra.input_slot(v): v for v in variables if v.default is not None}

    def same(self, one: Expr, other: Expr) -> bool:
        return self.algebra.slot(one) == self.algebra.slot(other)

    def scope(self, prefix: str) -> Scope:
        """Where to state variables, equations and checks whose names start with `prefix`."""
        return Scope(self.system, prefix)

    def variable(self, name: str) -> Var:
        """The variable of this name."""
        names = self.system.names
        if name in names and not name.rpartition(".")[2].startswith("_"):
            return names[name]
        listed = [known for known in names if known not in self.system.unlisted]
        owner = str(name).partition(".")[0]
        part, _, last = str(name).rpartition(".")
        declared = (
            self.components[part].declared(Variable).get(last) if part in self.components else None
        )
        if declared and declared.when in self.components[part].declared(Option):
            raise UnknownNameError(f"{part} has a {last} only with the option {declared.when}.")
        siblings = [known for known in listed if known.startswith(f"{owner}.")]
        raise UnknownNameError(
            f"unknown name '{name}'. {suggestion(str(name), siblings or listed)}"
        )

    @contextmanager
    def only_in(self, case: str, equation: str | None = None) -> Iterator[None]:
        """What is stated inside belongs to one case; a named `equation` also to cases like it."""
        with self._recorded() as added:
            yield
        self.additions.setdefault((case, equation), []).extend(added)
        for stated in added:
            if isinstance(stated, Equation):
                stated.optional = True

    @contextmanager
    def _recorded(self) -> Iterator[list[Var | Equation | Check]]:
        """A list that ends up with all that is stated inside."""
        system, added = self.system, list[Var | Equation | Check]()
        marks = len(system.variables), len(system.equations), len(system.checks)
        yield added
        added += [*system.variables[marks[0] :], *system.equations[marks[1] :]]
        added += system.checks[marks[2] :]

    def leads(self, component: Component, trait: type[Component]) -> bool:
        """Whether its fluid has passed no other machine of this trait since it was raised."""
        return not any(isinstance(c, trait) for c in self.lines.passage(component, upstream=True))

    def reached_from(self, component: Component, until: type[Component]) -> list[Component]:
        """All that its streams lead to, as far as the first components of this trait."""
        names = [component.name]
        for name in names:
            if not isinstance(self.components[name], until):
                names += [n for n in self.topology.graph.successors(name) if n not in names]
        return [self.components[name] for name in names[1:]]

    def passes_through(self, component: Component) -> bool:
        """Whether all that a supply gives leaves the model again by a boundary."""
        streams = list(self.topology.at[End(component.name, "outlet")])
        for stream in streams:
            following = list(onward(self.topology, stream.target))
            if not (following or isinstance(self.components[stream.target.component], Boundary)):
                return False
            streams += (each for each in following if each not in streams)
        return True

    def at_turbine(self, component: Component, flow: Flow, *, upstream: bool) -> Flow:
        """The steam of a component's inlet or outlet where it leaves or enters the next turbine."""
        streams = self.lines.to_turbine(component, upstream=upstream)
        if not streams:
            return self.lines.end(flow, upstream=upstream)
        return self.flows[streams[-1].name] if streams[1:] else flow

    def main_steam(self, component: Component) -> list[Expr]:
        """A turbine's flow, and its share of the heating steam that PTC 6 counts as main steam."""

        def is_main(other: Component, port: str = "inlet") -> bool:
            source = self.supply(other, port)[0]
            return source is self.supply(component)[0] or isinstance(source, SteamSupply)

        turbines = sum(
            isinstance(c, SteamExpander) and is_main(c) for c in self.components.values()
        )
        ends = (end for end, port in self.topology.ends(Inlet) if port.main_steam)
        heating = [end for end in ends if is_main(self.components[end.component], end.port)]
        flows = self.wiring.at_port
        return [flows[End(component.name, "inlet")].m, *(flows[e].m / turbines for e in heating)]

    def upstream(self, component: Component, port: str = "inlet") -> list[tuple[Flow, Component]]:
        """The main line that leads to a port, backwards: each stream, and what it comes from."""
        return list(self._upstream(End(component.name, port)))

    def _upstream(self, end: End) -> Iterator[tuple[Flow, Component]]:
        seen, bypasses = set(), {path[-1] for path in self.wiring.forks.bypasses}
        while end not in seen and (stream := self.topology.main_stream(end, bypasses)):
            seen.add(end)
            yield self.flows[stream.name], self.components[stream.source.component]
            end = End(stream.source.component, self.topology.port(stream.source).of or "")

    def supply(
        self, component: Component, port: str = "inlet"
    ) -> tuple[Component | None, list[Flow]]:
        """What feeds a port, past pipes and valves, and the flows between."""
        flows = []
        for flow, source in self._upstream(End(component.name, port)):
            flows.append(flow)
            if not isinstance(source, InLine):
                return source, flows
        return None, flows

    @property
    def parts(self) -> dict[str, Part]:
        """Every component and every piece of one, by name."""
        return {p.scope.prefix: p for c in self.components.values() for p in c.with_parts()}

    @property
    def formulations(self) -> list[str]:
        """The property formulations in use."""
        return list(dict.fromkeys(flow.fluid.formulation for flow in self.flows.values()))

    def _check_drains(self) -> None:
        """A drain cannot join a stream of another pressure, as it would at a vessel's main port."""
        topology = self.topology
        for stream in topology.streams.values():
            target = stream.target
            joins = target.port == "inlet" and len(topology.at[target]) > 1
            mixes = joins and isinstance(topology.port(target), Inlet)
            if (
                stream.source.port == "drain"
                and mixes
                and "shell" in topology.ports[target.component]
            ):
                raise InputError(
                    f"stream {stream.name}: a drain cannot join the main flow of "
                    f"{target.component}. Lead it to {target.component}.shell, or through a Pump."
                )

    def _check_shafts(self) -> None:
        members = Counter(name for c in self.components.values() for name in c.shaft_members())
        for name, count in members.items():
            if count > 1:
                raise InputError(
                    f"{name} is on {count} shafts. Its power can count only once, so list it on "
                    "one shaft."
                )
        if self.total("plant_power") is None:
            return
        driving = [self.components[name] for name in members]
        ahead = {source.name for member in driving for _, source in self.upstream(member)}
        for name, component in self.components.items():
            if name not in members and (power := component.shaft_power()) is not None:
                # A pump may have a motor. A compressor in a turbine's own gas path hardly does.
                needs_shaft = name in ahead and not isinstance(component, PressureRaiser)
                if isinstance(component, Driven) and not needs_shaft:
                    continue
                self.scope(name).require(
                    1e-3 - (ca.fabs(power) if needs_shaft else power),
                    "it is on no shaft, so plant.power leaves out its {}. List it in a shaft.",
                    (power, kinds.POWER),
                    code=Code.IMPLAUSIBLE,
                )

    def _check_size(self) -> None:
        """Ratios alone, such as a heat rate, can be met by letting every flow dwindle away."""
        self._largest_flow = ca.norm_inf(ca.vertcat(0, *(flow.m for flow in self.flows.values())))
        if self.flows and self.total("shaft_power") is not None:
            self.scope("plant").require(
                ca.fmax(self._largest_flow - _DWINDLED, 1e-20 - self._largest_flow),
                "nothing flows. Give a flow or a power above zero to set the plant's size. A "
                "ratio, such as plant.heat_rate or an efficiency, cannot set it.",
                fatal=True,
            )
            self.system.checks[-1].bad_input = True

    def _check_defaults(self) -> dict[Var, Check]:
        """For each default, the check that applies in a case where it has given way."""
        checks = {}
        for variable in self.system.variables:
            if variable.default is not None and variable.usual < variable.limits[1]:
                value = variable.symbol
                owner, _, name = variable.name.rpartition(".")
                self.scope(owner).require(
                    variable.usual - value,
                    f"to fit the given values, its {name} came to {{}}, which is unusual. Check "
                    f"them, or list {variable.name} under free if this is meant.",
                    (value, variable.kind),
                    code=Code.IMPLAUSIBLE,
                )
                checks[variable] = self.system.checks[-1]
        return checks

    def total(self, contribution: str) -> Expr:
        """The sum of what the components contribute to a plant total, or None."""
        terms = [getattr(component, contribution)() for component in self.components.values()]
        terms = [term for term in terms if term is not None]
        return sum(terms) if terms else None

    def _close_balances(self) -> dict[str, Expr]:
        """What enters the plant less what leaves it, as a share of what passes."""
        found = {}
        for name, kind in (("mass", kinds.MASS_FLOW), ("energy", kinds.POWER)):
            terms = [getattr(c, f"{name}_added")() for c in self.components.values()]
            if any(term is None for term in terms):
                continue
            size = sum(ca.fabs(term) for term in terms) / 2 + kind.small / 1e3
            if name == "mass":
                size += self._largest_flow
            found[name] = ca.SX(sum(terms) / size)
            self.scope("plant").require(
                CLOSURE - ca.fabs(found[name]),
                f"the {name} balance does not close; {{}} more enters than leaves. Check what any "
                "component of your own adds or removes.",
                (sum(terms), kind),
                code=Code.IMBALANCE,
            )
        return found
