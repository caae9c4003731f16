"""What all the components of a plant declare, in terms of slots."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from heatbalance.cases.inheritance.parent import Parent
from heatbalance.cases.survey import Survey
from heatbalance.components.base import Component, Part
from heatbalance.components.roles import Kept, Role, Say, found, hardware, setting
from heatbalance.flowsheets.twins import Twin
from heatbalance.solver.system import Expr, Var
from heatbalance.units.kinds import MASS_FLOW, PRESSURE

NO_SLOT = -1


@dataclass(frozen=True, eq=False)
class Offer:
    """A value that a derived case may keep. The fields are those of `roles.Kept`."""

    role: Role
    slot: int
    name: str
    owner: str
    parent: Parent
    """The case whose value it would keep."""
    stands_for: tuple[int, ...] = ()
    flow: int = NO_SLOT
    pressure: int = NO_SLOT
    say: Say = Say.MACHINE
    across: tuple[int, int] | None = None
    control: bool = False
    feed_valve: bool = False
    takes_over: tuple[int, ...] = ()
    as_given: bool = False
    value: float | None = None
    remark: str = ""
    caution: str = ""

    @property
    def size(self) -> float:
        return self.parent.size(self.slot)

    @property
    def is_untried(self) -> bool:
        """Whether it is the loss of a valve that has never run, and that was given none."""
        return self.control and self.parent.lacks(self.slot)

    @property
    def level(self) -> float:
        """The pressure that it determines, as that was in its parent or was given for standby."""
        given = self.parent.stage.spec.standby.get(self.pressure)
        return given.value.si if given and given.value else self.parent.size(self.pressure)

    def is_as_tested(self, parent: Parent) -> bool:
        """Whether it comes from a test, since `parent` is a Group 1 case that has altered it."""
        serving = parent.serving(self.name)
        if self.parent is serving or self.parent is not serving.tested(self.slot, ()):
            return False
        return abs(self.size - parent.size(self.slot)) > 1e-7 * abs(self.size)


def gather(survey: Survey, parent: Parent, relation: str, absent: Collection[int]) -> list[Offer]:
    """Every declaration, and what follows for the values that no declaration mentions."""
    offers = [
        offer
        for component in survey.flowsheet.components.values()
        if component.name not in survey.idle.stopped
        for offer in _of_component(survey, component, parent, relation)
    ]
    offers += (
        _offer(survey, kept, "", parent.serving(stream))
        for stream, kept in survey.flowsheet.wiring.bare_bypasses.items()
        if stream not in survey.idle.outage.still
    )
    lowest = survey.flowsheet.wiring.lowest_pressures
    offers += (_offer(survey, found(pressure=p, say=Say.OUTFALL), "", parent) for p in lowest)
    results = {slot for offer in offers if offer.role is Role.FOUND for slot in offer.stands_for}
    offers = [o for o in offers if not (o.role is Role.SETTING and o.slot in results)]
    mentioned = {s for o in offers if o.role is not Role.ALIAS for s in (o.slot, *o.stands_for)}
    offers += _defaults(survey, parent, mentioned)
    offers += _carried(survey, parent, mentioned | {offer.slot for offer in offers})
    offers += _standby_pressures(survey, parent, {offer.slot for offer in offers})
    stopped = survey.idle.zero - survey.idle.blank
    return [
        _as_on_standby(offer, survey)
        for offer in offers
        if offer.slot not in absent
        and (offer.slot in survey.defaults or not offer.parent.leaves_out(offer.slot))
        # A standby pump that was given no pressure leaves that to whatever else can set it.
        and not (
            offer.role is Role.SETTING
            and offer.pressure != NO_SLOT
            and offer.parent.lacks(offer.slot)
        )
        # A flow that has stopped takes the place of what would set it.
        and stopped.isdisjoint((offer.slot, *offer.stands_for))
    ]


def leads(survey: Survey, rivals: Collection[Offer]) -> list[Offer]:
    """What keeps these alike, if they set the states of all the running twins of one group."""
    slot_of = survey.algebra.input_slot
    for group in survey.flowsheet.twins:
        running = [twin for twin in group.members if slot_of(twin.lead) not in survey.idle.slots]
        states = {slot_of(twin.flow.T): twin for twin in running}
        pairs = [(o, states[s]) for o in rivals for s in (o.slot, *o.stands_for) if s in states]
        if len(pairs) == len(rivals) == len(running) > 1:
            found = [_lead(survey, offer, twin) for offer, twin in pairs]
            # A case that gives one twin's state leaves the others as they were, at a level of zero.
            is_level = not found[0].parent.size(slot_of(group.level))
            ways = tuple(slot for lead in found for slot in lead.stands_for if is_level)
            release = replace(found[0], slot=slot_of(group.release), stands_for=ways, value=0.0)
            return [*found, replace(release, owner="")]
    return []


def _lead(survey: Survey, offer: Offer, twin: Twin) -> Offer:
    slot, name = survey.algebra.slot(twin.lead), survey.algebra.system[twin.lead].name
    ways = (offer.slot, *offer.stands_for)
    return Offer(Role.LEAD, slot, name, offer.owner, offer.parent, ways)


def _as_on_standby(offer: Offer, survey: Survey) -> Offer:
    """Equipment that has never run has only what was given for it, or else its defaults."""
    if offer.role in (Role.FOUND, Role.ALIAS) or offer.takes_over:
        return offer
    standby, ways = offer.parent.stage.spec.standby, (offer.slot, *offer.stands_for)
    known = [(slot, standby[slot].name) for slot in ways if slot in standby]
    if offer.parent.lacks(offer.slot) and offer.role is Role.HARDWARE:
        defaults = (s for s in ways if s in survey.defaults)
        known += ((slot, survey.defaults[slot].name) for slot in defaults)
    if not known:
        return offer
    slot, name = known[0]
    return replace(offer, slot=slot, name=name, stands_for=tuple(s for s in ways if s != slot))


def _of_component(
    survey: Survey, component: Component, parent: Parent, relation: str
) -> Iterator[Offer]:
    for part in component.with_parts():
        source = parent.serving(part.scope.prefix)
        declared = _declarations(part, source, relation)
        offers = [
            _offer(survey, kept, component.name, source)
            for kept in declared
            if kept.variable is not None or kept.role is Role.FOUND
        ]
        if component.name in survey.idle.outage.starved:
            offers = [o for o in offers if not (o.role is Role.SETTING and o.say is Say.CONDENSING)]
        is_new = source.stage.posed.idle.covers(part.scope.prefix)
        if is_new and not any(offer.across and offer.flow != NO_SLOT for offer in offers):
            # It has never run, so its design point is that of the case which starts it.
            unset = survey.references - source.stage.spec.standby.keys()
            offers = [o for o in offers if o.slot not in unset or o.slot in source.stage.inputs]
        yield from offers


def _declarations(part: Part, parent: Parent, relation: str) -> Iterator[Kept]:
    """What `kept` says, and what the part's `Hold`s add to that or take from it."""
    group1 = relation == "group1"
    holds = list(part.group1() if group1 else part.off_design())
    replaced = [v for hold in holds for v in (hold.variable, *hold.frees) if v is not None]
    for kept in part.kept_in_group1(parent) if group1 else part.kept(parent):
        if not any(kept.variable is variable for variable in replaced):
            yield kept
    for hold in holds:
        unless = [v for v in hold.unless if not any(v is freed for freed in replaced)]
        if hold.variable is not None and not parent.fixes(*unless):
            yield replace(hardware(hold.variable, *hold.unless), value=hold.value)
        yield found(*hold.frees)
        system = part.scope.system
        flows = (v for v in hold.frees if v is not None and system[v].kind == MASS_FLOW)
        yield from (found(flow=flow) for flow in flows if hold.variable is not None)


def _offer(survey: Survey, kept: Kept, owner: str, parent: Parent) -> Offer:
    algebra = survey.algebra

    def slots(variables: Collection[Expr]) -> tuple[int, ...]:
        return tuple(algebra.input_slot(v) for v in variables if v is not None)

    slot, name = NO_SLOT, ""
    flow = NO_SLOT if kept.flow is None else algebra.slot(kept.flow)
    pressure = NO_SLOT if kept.pressure is None else algebra.slot(kept.pressure)
    if kept.variable is not None:
        variable = algebra.system[kept.variable]
        slot, name = algebra.input_slot(variable), variable.name
        if kept.role is not Role.ALIAS:
            own = algebra.slot(variable)
            flow = own if flow == NO_SLOT and own in survey.balanced else flow
            pressure = own if variable.kind == PRESSURE else pressure
    results = tuple(other for other in slots(kept.stands_for) if other != slot)
    # A share of a flow that had stopped, such as a water-fuel ratio, had stopped with it.
    flows = [other for other in (flow, *results) if other in survey.balanced]
    running = parent.carrying([slot, *flows], survey.idle) if kept.role is Role.SETTING else None
    parent = running or parent.carrying([slot], survey.idle) or parent
    parent = parent.highest(slot) if kept.at_least else parent
    is_built = kept.role is Role.HARDWARE and slot not in survey.references
    across = kept.across and (algebra.slot(kept.across[0]), algebra.slot(kept.across[1]))
    return Offer(
        kept.role,
        slot,
        name,
        owner,
        parent.tested(slot, results) if is_built or kept.as_tested else parent,
        results,
        flow,
        pressure,
        _say(survey, kept, owner, pressure),
        across,
        kept.control,
        kept.feed_valve,
        slots(kept.takes_over),
        kept.as_given,
        kept.value,
        kept.remark,
        kept.caution,
    )


def _say(survey: Survey, kept: Kept, owner: str, pressure: int) -> Say:
    """A bypass follows the pressures of the main line. Once that has stopped, it holds its own."""
    if kept.role is Role.SETTING and (owner, pressure) in survey.relieving:
        return Say.GOVERNOR
    return Say.ANY if owner in survey.in_bypass else kept.say


def _defaults(survey: Survey, parent: Parent, mentioned: set[int]) -> Iterator[Offer]:
    """A variable with a default is hardware, but for a flow or the make-up of a supply."""
    for slot, variable in survey.defaults.items():
        if slot not in mentioned:
            owner = survey.owner(variable)
            is_supply = survey.is_boundary(owner)
            role = setting if is_supply or variable.kind == MASS_FLOW else hardware
            kept = replace(role(variable.symbol, *variable.unless), say=Say.ANY)
            yield _offer(survey, kept, owner, parent.serving(variable.name))


def _standby_pressures(survey: Survey, parent: Parent, offered: set[int]) -> Iterator[Offer]:
    """What was given for the lines of equipment that has never run, and runs now."""
    for slot, item in parent.stage.spec.standby.items():
        is_new = slot not in offered and not parent.carrying([slot], survey.idle)
        if is_new and slot in survey.pressure_of:
            variable = survey.flowsheet.system.names[item.name]
            kept = setting(variable.symbol, say=Say.REDUCING_VALVE, as_given=True)
            yield _offer(survey, kept, survey.owner(variable), parent)


def _carried(survey: Survey, parent: Parent, mentioned: set[int]) -> Iterator[Offer]:
    """Given values that are inputs of their own, and no other way to state the same solution."""
    for slot, item in parent.stated.items():
        variable: Var = survey.flowsheet.system.names.get(item.name) or survey.members(slot)[0]
        if slot not in mentioned and slot in survey.undeclared:
            kept = Kept(Role.CARRIED, variable.symbol)
            yield _offer(survey, kept, survey.owner(variable), parent)
