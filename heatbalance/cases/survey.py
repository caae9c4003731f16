"""What posing and deriving need to know of a flowsheet, whichever the case."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property

import casadi as ca
import networkx as nx

from heatbalance.cases.idle import Idle
from heatbalance.components.base import Component, Part
from heatbalance.components.declarations import Variable
from heatbalance.components.flow import Flow
from heatbalance.components.traits import Boundary, InLine, SteamExpander
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.solver.loops import Circuit, circuits, mass_balances
from heatbalance.solver.system import Equation, Var
from heatbalance.units.kinds import PRESSURE, TEMPERATURE

OUTSIDE = -1


class Survey:
    """Worked out once for a flowsheet, and for each choice of what is out of service."""

    def __init__(self, flowsheet: Flowsheet, out_of_service: Iterable[str] = ()) -> None:
        self.flowsheet, self.algebra = flowsheet, flowsheet.algebra
        self.idle = idle = Idle(flowsheet, out_of_service)
        self.defaults = {s: v for s, v in flowsheet.defaults.items() if s not in idle.slots}
        self._outages = {frozenset(idle.outage.names): self}

    def without(self, out_of_service: Collection[str]) -> "Survey":
        """The survey of what runs while these are out of service."""
        if (key := frozenset(out_of_service)) not in self._outages:
            self._outages[key] = Survey(self.flowsheet, out_of_service)
        return self._outages[key]

    def members(self, slot: int) -> list[Var]:
        return self.algebra.members[slot]

    def owner(self, variable: Var) -> str:
        """The component that a variable belongs to, or that its stream leaves; else nothing."""
        return self.idle.named_after(variable.name)

    @cached_property
    def _mass_balances(self) -> dict[int, dict[int, float]]:
        return {
            row: {slot: factor for slot, factor in factors.items() if slot not in self.idle.slots}
            for row, factors in mass_balances(self.algebra).items()
            if row not in self.idle.rows
        }

    @cached_property
    def circuits(self) -> list[Circuit]:
        return circuits(self._mass_balances)

    @cached_property
    def rows(self) -> dict[Equation, int]:
        return {equation: row for row, equation in enumerate(self.algebra.equations)}

    @cached_property
    def model_rows(self) -> set[int]:
        """The rows of the section [equations]."""
        added = {item for items in self.flowsheet.additions.values() for item in items}
        return {row for eq, row in self.rows.items() if eq.optional and eq not in added}

    @cached_property
    def users_equations(self) -> set[int]:
        """The `model_rows`, and the rows of every case's own equations."""
        named = (items for (_, name), items in self.flowsheet.additions.items() if name)
        stated = (item for items in named for item in items if isinstance(item, Equation))
        return self.model_rows | {self.rows[equation] for equation in stated}

    @cached_property
    def leading_flows(self) -> list[int]:
        """The flow into the first section of each steam turbine."""
        site = self.flowsheet
        turbines = (c for c in site.components.values() if isinstance(c, SteamExpander))
        return [self.algebra.slot(c.inlet.m) for c in turbines if site.leads(c, SteamExpander)]

    @cached_property
    def stream_flows(self) -> dict[str, int]:
        """The slot of each stream's mass flow."""
        return {name: self.algebra.slot(flow.m) for name, flow in self.flowsheet.flows.items()}

    @cached_property
    def balanced(self) -> dict[int, tuple[int, int]]:
        """Each mass flow, with the two balances that it joins. The plant's boundary is one."""
        rows: dict[int, list[int]] = {
            slot: [] for slot in self.stream_flows.values() if slot not in self.idle.slots
        }
        for row, factors in self._mass_balances.items():
            for slot in factors:
                rows.setdefault(slot, []).append(row)
        padded = ((slot, [*ends, OUTSIDE, OUTSIDE]) for slot, ends in rows.items() if len(ends) < 3)
        return {slot: (ends[0], ends[1]) for slot, ends in padded}

    @cached_property
    def beside(self) -> dict[int, set[int]]:
        """Each stream's flow, with all the running ones that leave a port together with it."""
        found: defaultdict[int, set[int]] = defaultdict(set)
        topology, flows = self.flowsheet.topology, self.stream_flows
        for name, stream in topology.streams.items():
            found[flows[name]] |= {flows[s.name] for s in topology.at[stream.source]}
        return {slot: others - self.idle.slots for slot, others in found.items()}

    @cached_property
    def heat_of(self) -> dict[int, list[Flow]]:
        """The flows whose state each slot can settle, as a temperature does."""
        flows = defaultdict(list)
        for flow in self.flowsheet.lines.flows:
            for variable in flow.thermal:
                flows[self.algebra.input_slot(variable)].append(flow)
        return flows

    @cached_property
    def twins(self) -> dict[int, list[int]]:
        """The temperature of each twin, with those of the others that run."""
        slot_of, twins = self.algebra.input_slot, self.flowsheet.twins
        groups = ([slot_of(twin.flow.T) for twin in group.members] for group in twins)
        running = ([slot for slot in group if slot not in self.idle.slots] for group in groups)
        return {s: [other for other in group if other != s] for group in running for s in group}

    @cached_property
    def pressure_of(self) -> dict[int, list[Flow]]:
        """The flows at each pressure."""
        flows = defaultdict(list)
        for flow in self.flowsheet.lines.flows:
            flows[self.algebra.slot(flow.p)].append(flow)
        return flows

    @cached_property
    def in_bypass(self) -> set[str]:
        """The pipework of all bypasses."""
        bypasses = self.flowsheet.wiring.forks.bypasses
        return {stream.source.component for path in bypasses for stream in path[1:]}

    @cached_property
    def relieving(self) -> set[tuple[str, int]]:
        """Pipework that branches off beside a stream which has stopped, with its inlet pressure."""
        site, still = self.flowsheet, self.idle.outage.still
        topology = site.topology
        forks = {topology.streams[name].source for name in still}
        starts = {site.flows[s.name] for end in forks for s in topology.at[end]}
        return {
            (name, self.algebra.slot(pipe.inlet.p))
            for name, pipe in site.components.items()
            if starts and isinstance(pipe, InLine) and not starts.isdisjoint(site.supply(pipe)[1])
        }

    def is_piped_temperature(self, slot: int) -> bool:
        """Whether it is the temperature of a stream behind pipework or a junction."""
        flows = self.heat_of.get(slot) if self.algebra.kind(slot) == TEMPERATURE else None
        return bool(flows and self.flowsheet.lines.before(flows[0]))

    def is_boundary(self, name: str) -> bool:
        return isinstance(self.flowsheet.components.get(name), Boundary)

    def is_pipework(self, name: str) -> bool:
        return isinstance(self.flowsheet.components.get(name), InLine)

    @cached_property
    def measures(self) -> dict[int, str]:
        """Each measure of load, such as a generator's power, with its component."""
        return {
            self.algebra.input_slot(variable): name
            for name, component in self.flowsheet.components.items()
            for variable in component.measures_of_load()
        }

    @cached_property
    def _on_shafts(self) -> dict[str, str]:
        components = self.flowsheet.components.items()
        return {member: name for name, each in components for member in each.shaft_members()}

    def reach(self, name: str) -> set[str]:
        """What works at a machine's load: all on its line, their shafts, and their supplies."""
        machine, lines = self.flowsheet.components[name], self.flowsheet.lines
        line = [*lines.passage(machine, upstream=True), *lines.passage(machine, upstream=False)]
        reached = [name, *(component.name for component in line)]
        for member in reached:
            if (shaft := self._on_shafts.get(member)) and shaft not in reached:
                reached.append(shaft)
        return {*reached, *lines.supplies(machine)}

    @cached_property
    def results(self) -> dict[int, list[int]]:
        """The plant's totals and the user's results, each with the slots in its formula."""
        found = {}
        for row, equation in enumerate(self.algebra.equations):
            variable = self.algebra.system.find(equation.left)
            if variable and not equation.optional and self._is_users(variable):
                slot = self.algebra.slot(variable)
                found[slot] = [other for other in self.algebra.contents[row] if other != slot]
        return found

    def _is_users(self, variable: Var) -> bool:
        return variable.name in self.algebra.system.users_names or not self.owner(variable)

    @cached_property
    def users_variables(self) -> set[int]:
        """The slots of the section [variables]."""
        system = self.algebra.system
        slots = (
            self.algebra.slot(system.names[n]) for n in system.users_names & system.names.keys()
        )
        return {s for s in slots if s not in self.results and len(self.members(s)) == 1}

    @cached_property
    def silent(self) -> list[Component]:
        """The components that do not declare what they keep, so that their given values stay."""
        return [
            component
            for component in self.flowsheet.components.values()
            if all(type(part).kept is Part.kept for part in component.with_parts())
            and component.name not in self.idle.stopped
        ]

    def touches_silent(self, flow: int) -> bool:
        """Whether a flow enters or leaves a `silent` component."""
        names, streams = {each.name for each in self.silent}, self.flowsheet.topology.streams
        on_line = (streams[name] for name, slot in self.stream_flows.items() if slot == flow)
        return any(s.source.component in names or s.target.component in names for s in on_line)

    @cached_property
    def references(self) -> set[int]:
        """The slots that an equation gives unless a case fixes them, such as a design flow."""
        return {slot for _, slot in self.algebra.stand_aside}

    @cached_property
    def undeclared(self) -> set[int]:
        """Slots that no declaration covers, and whose given values therefore stay."""
        variables = [v for c in self.flowsheet.components.values() for v in _uncovered(c)]
        own = {self.algebra.input_slot(v) for v in variables if v is not None}
        return (own - self.measures.keys()) | self.references | self.users_variables

    @cached_property
    def silent_ties(self) -> list[tuple[int, int]]:
        """Pairs of pressures that stand together in an equation of a `silent` component."""
        names, system, ties = {each.name for each in self.silent}, self.algebra.system, []
        for equation in self.algebra.equations if names else ():
            if equation.name.partition(":")[0].partition(".")[0] in names:
                symbols = ca.symvar(ca.SX(equation.left - equation.right))
                variables = filter(None, map(system.find, symbols))
                pressures = {self.algebra.slot(v) for v in variables if v.kind == PRESSURE}
                if len(pressures) == 2:
                    ties.append((pressures.pop(), pressures.pop()))
        return ties

    def distances(self, components: Iterable[str]) -> dict[str, int]:
        """How many streams or shafts lie between each component and the nearest of these."""
        sources = set(components) - {""}
        return nx.multi_source_dijkstra_path_length(self._neighbours, sources) if sources else {}

    @cached_property
    def _neighbours(self) -> nx.Graph:
        graph = nx.Graph(self.flowsheet.topology.graph.edges())
        graph.add_nodes_from(self.flowsheet.components)
        graph.add_edges_from(self._on_shafts.items())
        return graph


def _uncovered(component: Component) -> list[object]:
    """The variables that were declared below the class which says what it keeps."""
    pieces_declare = any(type(part).kept is not Part.kept for part in component.parts)
    if pieces_declare and type(component).kept is Part.kept:
        return []
    names: list[str] = []
    for cls in type(component).__mro__:
        if "kept" in vars(cls):
            break
        names += (name for name, value in vars(cls).items() if isinstance(value, Variable))
    return [getattr(component, name) for name in names]
