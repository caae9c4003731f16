"""The order in which flows follow from the others. The last ones are left over, and are kept."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from enum import IntEnum, auto

from heatbalance.cases.inheritance.offers import Offer
from heatbalance.cases.inheritance.parent import Parent
from heatbalance.cases.inheritance.tracing import Paths, Tracer
from heatbalance.cases.survey import Survey
from heatbalance.components.declarations import Outlet, Outlets
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Role, Say
from heatbalance.flowsheets.topology import End, Stream


class Rank(IntEnum):
    """The earlier a flow stands here, the sooner it follows from the others."""

    INTERNAL = auto()
    MAIN_LINE = auto()
    ONLY_WAY = auto()
    PARALLEL = auto()
    SUPPLY = auto()
    LOAD = auto()
    BALANCING = auto()
    SIDE = auto()
    EXPORT = auto()
    PARALLEL_SIDE = auto()
    SETTING = auto()


class Ranking:
    """Gives each flow of a derived case its `Rank`."""

    def __init__(self, survey: Survey, parent: Parent, tracer: Tracer, paths: Paths) -> None:
        self._survey, self._parent, self._topology = survey, parent, survey.flowsheet.topology
        self._tracer, self._paths = tracer, paths

    def ranks(
        self, offers: Mapping[int, Offer], main_line: Iterable[int], found: Collection[int]
    ) -> dict[int, Rank]:
        """The ranks by slot, first to last. Equipment determines the `found` flows."""
        survey, ranks = self._survey, self._as_drawn(main_line, found)
        streams = set(survey.stream_flows.values())
        for slot, offer in offers.items():
            is_stored = offer.slot in survey.defaults and slot not in streams
            usual = min(ranks.get(slot, Rank.EXPORT), Rank.EXPORT) if is_stored else Rank.SETTING
            ranks[slot] = Rank.LOAD if offer.role is Role.LOAD else usual
        size, paths = self._tracer.size, self._paths
        largest = {max(map(paths.slot, group), key=size) for group in paths.groups}

        def order(slot: int) -> tuple[Rank, int, bool, bool, float]:
            """Of two supplies, the one that the parent found makes up the rest. Else the larger."""
            say = offers[slot].say if ranks[slot] is Rank.SETTING else Say.ANY
            is_given = ranks[slot] is Rank.SUPPLY and slot in self._parent.stage.inputs
            is_lesser = ranks[slot] in (Rank.PARALLEL, Rank.PARALLEL_SIDE) and slot not in largest
            return ranks[slot], -say, is_given, is_lesser, -size(slot)

        return {slot: ranks[slot] for slot in sorted(ranks.keys() & survey.balanced, key=order)}

    def _as_drawn(self, main_line: Iterable[int], found: Collection[int]) -> dict[int, Rank]:
        """The ranks that follow from where each flow runs."""
        survey, tracer, paths = self._survey, self._tracer, self._paths
        streams, at_port = self._topology.streams.values(), survey.flowsheet.wiring.at_port
        supplies = tracer.flowing(filter(tracer.is_supply, streams))
        supplied = [survey.algebra.slot(at_port[stream.source].m) for stream in supplies]
        through = (tracer.slots(tracer.downstream(s.target)) for s in supplies if tracer.goes_on(s))
        lines = (main_line, *through, *self._circuits(found))
        main = self._with_parallel_paths({slot for line in lines for slot in line})
        # Where resistances divide a supply, it is the whole that stays.
        flows = zip(supplied, tracer.slots(supplies), strict=True)
        wholes = {whole for whole, part in flows if paths.is_divided(part)}
        exports = tracer.slots(filter(tracer.is_export, streams))
        only_ways = self._only_ways(set(exports).difference(self._carrying_on(found)))
        passed = main | only_ways
        ranks = dict.fromkeys(survey.algebra.essential.tolist(), Rank.INTERNAL)
        for rank, slots in (
            (Rank.SIDE, survey.stream_flows.values()),
            (Rank.EXPORT, exports),
            (Rank.ONLY_WAY, only_ways),
            (Rank.BALANCING, self._balancing(supplied)),
            (Rank.MAIN_LINE, main),
            (Rank.SUPPLY, wholes | (set(supplied) & set(survey.stream_flows.values()))),
            (Rank.PARALLEL_SIDE, paths.group_of),
            (Rank.PARALLEL, (s for s in paths.group_of if s in passed or paths.is_divided(s))),
        ):
            ranks |= dict.fromkeys(slots, rank)
        return ranks

    def _circuits(self, found: Collection[int]) -> Iterator[list[int]]:
        """The line before and after each flow that equipment decides, as an evaporator does."""
        made = set(found).difference(self._paths.metered)
        for stream in self._tracer.flowing(self._topology.streams.values()):
            if stream.source.port == "outlet" and self._survey.stream_flows[stream.name] in made:
                before = self._tracer.upstream(End(stream.source.component, "inlet"))
                yield self._tracer.slots([*before, *self._tracer.downstream(stream.target)])

    def _with_parallel_paths(self, line: set[int]) -> set[int]:
        """A line, with every path that runs beside a part of it."""
        waiting = list(self._survey.flowsheet.wiring.forks.parallel)
        while beside := [
            group for group in waiting if not line.isdisjoint(self._tracer.slots(group))
        ]:
            waiting = [group for group in waiting if group not in beside]
            for stream in (stream for group in beside for stream in group):
                if (line | self._paths.minor).isdisjoint(self._tracer.slots([stream])):
                    line.update(
                        self._tracer.slots([stream, *self._tracer.downstream(stream.target)])
                    )
        return line

    def _only_ways(self, exports: Collection[int]) -> set[int]:
        """The flows that branch off nowhere, as a drain does not. Nobody can choose their size."""
        topology = self._topology

        def branches(stream: Stream) -> bool:
            port, beside = (
                topology.port(stream.source),
                self._tracer.flowing(topology.at[stream.source]),
            )
            is_extra = port.optional or isinstance(port, Outlets)
            slots = self._tracer.slots(beside)
            is_choice = len(slots) > 1 and set(slots) != set(self._paths.siblings(slots[0]))
            return is_extra or is_choice or self._tracer.is_supply(stream)

        chosen = self._tracer.slots(filter(branches, topology.streams.values()))
        return set(self._survey.stream_flows.values()).difference(chosen, exports)

    def _carrying_on(self, found: Collection[int]) -> Iterator[int]:
        """The flows by which one that is `found` leaves again, as a heater's steam does."""
        at_port, slot_of = self._survey.flowsheet.wiring.at_port, self._survey.algebra.slot
        for end, port in self._topology.ends(Outlet):
            entering = at_port.get(End(end.component, port.of or ""))
            if isinstance(entering, Flow) and not port.optional and slot_of(entering.m) in found:
                yield slot_of(at_port[end].m)

    def _balancing(self, supplied: Collection[int]) -> Iterator[int]:
        """A circuit without make-up has one loss that balances it: the one that was found."""
        for circuit in self._survey.circuits:
            if circuit.boundary.keys().isdisjoint(supplied):
                yield from circuit.boundary.keys() - self._parent.stage.inputs
