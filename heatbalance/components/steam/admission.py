"""The inlet end of a steam turbine: from the stop valves to the first group of stages."""

from dataclasses import replace

from heatbalance.components.base import Equations, Part
from heatbalance.components.common.piping import keep_phase, loss_fraction
from heatbalance.components.declarations import NOTHING, Option, Variable, one_of
from heatbalance.components.flow import Flow, Inflow, mass_flow, new_flow
from heatbalance.components.roles import Roles, Say, found, hardware, load, setting
from heatbalance.components.steam.leakage import Packing
from heatbalance.components.steam.valves import GoverningStage, PressureSchedule, valve_shares
from heatbalance.properties.water.steam import VAPOUR
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import FRACTION, PRESSURE

_WIDE_OPEN = (
    "the valves are wide open, and still cannot pass the flow at this inlet pressure. Lower the "
    "flow, or raise the pressure."
)
_LARGEST_STEM_LEAK = 0.01
"""As a share of the inlet flow. Valve stems leak a few tenths of a per cent."""


class Admission(Part):
    """Valves either throttle all the steam, or open `in_sequence` and so change the nozzle area."""

    inlet: Flow
    packing: Inflow
    stem: list[Flow]
    inlet_gland: list[Flow]

    governing = Option(
        "sliding",
        'how it is governed off design: "sliding" inlet pressure, constant pressure with '
        '"throttle" or "sequential" valves, or "hybrid"',
        one_of("sliding", "throttle", "sequential", "hybrid"),
    )
    valves: Option[tuple[float, ...]] = Option(
        (),
        "adds a governing stage: the number of valves, or each valve's share of the nozzle area",
        valve_shares,
    )

    valve_loss = loss_fraction(
        "pressure lost in the inlet valves, as a share of inlet pressure", usual=1
    )
    least_valve_loss = Variable(
        FRACTION,
        "the valve_loss of throttling valves that are wide open",
        default=0,
        yields_to=NOTHING,
        limits=(0, 0.5),
        when="throttles",
    )
    valve_opening = Variable(
        FRACTION,
        "the share of their wide-open flow that the valves pass",
        nominal=0.9,
        limits=(1e-3, 1.2),
        headline=True,
        when="has_opening",
    )

    bowl: Flow
    governing_stage: GoverningStage | None = None

    @property
    def in_sequence(self) -> bool:
        return self.governing == "sequential" or (
            bool(self.valves) and self.governing != "throttle"
        )

    @property
    def throttles(self) -> bool:
        return self.governing == "throttle" or (self.governing == "hybrid" and not self.in_sequence)

    @property
    def has_opening(self) -> bool:
        return self.throttles or self.in_sequence

    @property
    def inner_opening(self) -> Expr:
        """Without a governing stage, stage 1 holds the valves, and its pressure goes with this."""
        return self.valve_opening if self.in_sequence and not self.valves else 1.0

    def new_steam(self, name: str, **known: Expr) -> Flow:
        return new_flow(self.scope.part(name), self.steam_tables, VAPOUR, **known)

    def admit(self) -> Equations:
        """Leaves `entering`, the steam for stage 1, and `metered`, what its flow law is about."""
        inlet, bowl = self.inlet, self.bowl
        admitted = inlet.m - sum(leak.m for leak in self.stem)
        keep_phase(inlet, bowl)
        self.scope.resemble(bowl.p, inlet.p)
        self.scope.resemble(bowl.m, inlet.m)
        yield "valve loss", bowl.p, inlet.p * (1 - self.valve_loss)
        yield "bowl mass balance", bowl.m, admitted + self.packing.m
        if self.packing:
            gain = (self.packing.energy - self.packing.m * inlet.h) / bowl.m
            yield "bowl energy balance", bowl.h, inlet.h + gain
        else:
            yield "bowl energy balance", bowl.h, inlet.h
        self.require(
            inlet.state.dryness - 0.5,
            "it is fed with water, not steam. Check the pressure and temperature at its inlet.",
            code=Code.WRONG_PHASE,
        )
        yield from self._valves()
        yield from self._first_stage(admitted)
        self._leak_offs()

    def _valves(self) -> Equations:
        if self.throttles:
            wide_open = 1 - self.least_valve_loss
            yield "valve opening", self.valve_opening, (1 - self.valve_loss) / wide_open
            self.scope.system[self.valve_loss].unless.append(self.valve_opening)
            self.require(
                self.valve_loss - self.least_valve_loss + 1e-9, _WIDE_OPEN, code=Code.LIMIT_REACHED
            )
        else:
            self.require(self.valve_loss + 1e-9, _WIDE_OPEN, code=Code.LIMIT_REACHED)
        if self.in_sequence:
            opening = self.scope.system[self.valve_opening]
            opening.default, opening.yields_to = 1.0, NOTHING
            opening.bounds = (1e-4, 10.0)
            # A change further down the turbine moves the opening by a trace.
            self.require(1.001 - self.valve_opening, _WIDE_OPEN, code=Code.LIMIT_REACHED)
        if self.governing == "hybrid":
            self.include("schedule", PressureSchedule(self.inlet.p, self.valve_opening))

    def _first_stage(self, admitted: Expr) -> Equations:
        self.entering, self._behind = self.bowl, self.bowl.p
        leaked = sum(leak.m for leak in self.inlet_gland)
        # PTC 6 relates the inlet pressure to the flow through the valves, without the packing's.
        self.metered = replace(self.bowl, m=admitted - leaked)
        if self.valves:
            self.entering = self.new_steam("governing_stage.end", m=self.bowl.m)
            opening = self.valve_opening if self.in_sequence else 1.0
            stage = GoverningStage(self.bowl, self.entering, opening, self.valves)
            self.governing_stage, self._behind = stage, self.entering.p
            self.include("governing_stage", stage)
        elif self.in_sequence:
            self._behind = self.scope.define("_behind", PRESSURE, self.bowl.p * self.valve_opening)
        if self.inlet_gland:
            m = mass_flow(self.scope.part("stage1.entering", listed=False))
            self.scope.resemble(m, self.bowl.m)
            yield "inlet gland mass balance", m, self.bowl.m - leaked
            self.entering = replace(self.entering, m=m)
        if self.valves:
            self.metered = self.entering

    def _leak_offs(self) -> None:
        partly_shut = self.valve_opening < 0.85 if self.has_opening else 0.0
        for number, leak in enumerate(self.stem, start=1):
            self.include(f"stem{number}", Packing(leak, self.inlet)).require(
                (_LARGEST_STEM_LEAK * self.inlet.m - leak.m) * partly_shut,
                "it leaks {} of the flow from ahead of the valves, which are partly shut. If it is "
                "a shaft packing, connect it to inlet_gland, so that it falls with the load.",
                (leak.m / self.inlet.m, FRACTION),
                code=Code.IMPLAUSIBLE,
            )
        for number, leak in enumerate(self.inlet_gland, start=1):
            self.include(f"inlet_gland{number}", Packing(leak, self.entering, self.inner_opening))

    def kept_admission(self, first: Expr, leads: bool) -> Roles:
        """Off design. `first` is the flow coefficient of stage 1."""
        inlet, bowl, behind = self.inlet, self.bowl, self._behind
        moving = [self.valve_opening, behind] if self.governing != "sliding" else []
        moving += [self.valve_loss, bowl.p] if self.throttles else []
        if leads:
            yield load(inlet.m, bowl.m, behind, *moving, flow=inlet.m)
        if self.governing in ("throttle", "sequential"):
            yield setting(inlet.p, *moving, say=Say.GOVERNOR)
        yield found(*moving)
        if not self.throttles:
            control = leads and not self.in_sequence
            yield hardware(self.valve_loss, across=(inlet.p, bowl.p), control=control)
        if self.in_sequence and not moving:
            yield setting(self.valve_opening, across=(bowl.p, behind), control=True)
        yield hardware(first, behind, pressure=behind, flow=inlet.m, say=Say.FLOW_LAW)
        if stage := self.governing_stage:
            yield hardware(stage.nozzle_area, stage.pressure_ratio)

    def kept_admission_in_group1(self, first: Expr, main_steam: Expr | None, caution: str) -> Roles:
        """A turbine that takes `main_steam` keeps its flow and its steam conditions.

        So what it can swallow gives way, and a later case takes that from the test.
        """
        inlet, bowl, stage = self.inlet, self.bowl, self.governing_stage
        if main_steam is None and self.governing != "sliding":  # as at a controlled extraction
            yield from self.kept_admission(first, leads=False)
            return
        yield hardware(self.valve_loss, bowl.p, across=(inlet.p, bowl.p))
        if self.in_sequence:
            yield hardware(self.valve_opening)
        if stage:
            yield hardware(first, stage.end.p, stage.pressure_ratio, pressure=stage.end.p)
        capacity = stage.nozzle_area if stage else first
        if main_steam is None:
            yield hardware(capacity, bowl.p, pressure=bowl.p, flow=inlet.m, say=Say.FLOW_LAW)
        else:
            yield load(main_steam, inlet.m, bowl.m, flow=inlet.m)
            yield setting(inlet.p, takes_over=[inlet.p], caution=caution)
            yield setting(inlet.h, *inlet.thermal, takes_over=inlet.thermal, caution=caution)
            yield hardware(capacity, bowl.p, pressure=bowl.p, say=Say.GOVERNOR)
