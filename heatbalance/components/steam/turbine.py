"""A section of a steam turbine."""

from functools import cached_property
from itertools import pairwise
from typing import ClassVar

from heatbalance.components.base import Equations
from heatbalance.components.characteristic import Characteristic, points
from heatbalance.components.declarations import (
    NOTHING,
    Option,
    Variable,
    flag,
    one_of,
)
from heatbalance.components.roles import Parent, Roles, Say, alias, hardware, setting
from heatbalance.components.steam.efficiency import CurveLaw, EfficiencyLaw, VelocityRatioLaw
from heatbalance.components.steam.exhaust import Exhaust
from heatbalance.components.steam.leakage import Packing
from heatbalance.components.steam.lines import LINES, LinePoint, LineShift, on_line
from heatbalance.components.steam.prediction import LawEntries, SccSection
from heatbalance.components.steam.section import TurbineSection
from heatbalance.components.steam.stages import (
    ParallelEnd,
    Stage,
    WetExpansion,
    WetExtraction,
)
from heatbalance.components.steam.valves import GoverningStage, PressureSchedule
from heatbalance.components.traits import InletValves, SteamExpander
from heatbalance.errors import InputError
from heatbalance.schema.fields import Field
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import ENTROPY, FRACTION, MASS_FLOW

_OFF_THE_LINE = (
    "Group 1 keeps the tested expansion line, so this changes the turbine's efficiency. Leave the "
    "steam conditions as tested here, and correct them in Group 2."
)


class SteamTurbine(TurbineSection):
    """One section of a steam turbine, with a stage ahead of each extraction and one after the last.

    Steam passes the valves, where `stem` leak-offs leave, and is joined by any `packing` steam in
    the `bowl`. `gland` leak-offs leave at the exhaust end. Give each stage's efficiency or the
    state at its end, and its flow coefficient or its inlet pressure.
    """

    pieces: ClassVar = {
        "governing_stage": GoverningStage,
        "schedule": PressureSchedule,
        "stageN": Stage,
        "stageN.crossing": WetExpansion,
        "extractionN": WetExtraction,
        "parallelN": ParallelEnd,
        "stemN, inlet_glandN, glandN": Packing,
        "exhaust, parallelN.exhaust": Exhaust,
        "law (SCC)": SccSection,
        "law (velocity ratio)": VelocityRatioLaw,
    }

    efficiency_law: Option[LawEntries | None] = Option(
        None,
        'how efficiency changes off design: "constant", "velocity ratio", "SCC HP", "SCC IP" or '
        '"SCC reheat", or a table with `law` and its details',
        Field(LawEntries.read, LawEntries),
    )
    efficiency_curve: Option[Characteristic | None] = Option(
        None,
        "off design: points [flow as a share of design_flow, efficiency as a share of its design "
        "value]",
        points(FRACTION, FRACTION),
    )
    efficiency_curve_against = Option(
        "",
        'what that curve is read at: "flow" (the default), or "valve opening", which is the flow '
        "corrected to the design √(p/v)",
        one_of("flow", "valve opening"),
    )
    line = Option(
        "",
        'the shape of the h-s line on which an extraction of unknown state lies: "straight", "PTC '
        '6" or "SCC"',
        one_of(*LINES),
    )
    straight_line = Option(False, 'the same as line = "straight"', flag)

    design_flow = Variable(MASS_FLOW, "the inlet flow at design", when="efficiency_curve")

    @property
    def in_sequence(self) -> bool:
        law = self.efficiency_law
        by_law = law is not None and law.law == "SCC HP" and self.governing != "throttle"
        return by_law or super().in_sequence

    def equations(self) -> Equations:
        self._check_options()
        law = self._law()
        self.include("law", law, listed=bool(law.declared(Variable)))
        yield from self.admit()
        yield from self.expand()
        if self.in_sequence and not (self.valves or self.efficiency_curve or law.counts_valves):
            self.require(
                self.valve_opening - 0.9,
                "its valves are at {}, but its efficiency includes no loss for partial admission. "
                'Give it valves, an efficiency_curve or efficiency_law = "SCC HP".',
                (self.valve_opening, FRACTION),
                code=Code.IMPLAUSIBLE,
            )
        self._leads = self.site.leads(self, SteamExpander)
        self._main_steam = self._whole_supply() if self.wet and self._leads else self.inlet.m
        self.line_offsets = []
        if shape := "straight" if self.straight_line else self.line or law.usual_line:
            yield from self._line(shape, law)
        if not self.wet:
            self._include_line_points()

    def _check_options(self) -> None:
        if not self.wet and (self.moisture_removal or self.exhaust_extraction):
            raise InputError("moisture_removal and exhaust_extraction need the option wet = true.")
        if self.wet and (self.straight_line or self.line):
            option = "line" if self.line else "straight_line"
            raise InputError(f"a wet turbine's line follows from its efficiency. Remove {option}.")
        if max(self.moisture_removal, default=0) > self.extractions + bool(self.exhaust_extraction):
            raise InputError(
                "moisture_removal names an extraction that the turbine does not have. Check its "
                "numbers."
            )
        for one, other in (("line", "straight_line"), ("efficiency_law", "efficiency_curve")):
            if getattr(self, one) and getattr(self, other):
                raise InputError(f"it has both {one} and {other}. Keep one.")
        if self.efficiency_curve_against and not self.efficiency_curve:
            raise InputError(
                "efficiency_curve_against needs an efficiency_curve. Give the curve, or remove "
                "the option."
            )
        if self.parallel and (self.exhaust_extraction or not self.extractions):
            raise InputError(
                "parallel exhausts divide the steam behind the last extraction. So the turbine "
                "needs at least one extraction, and cannot have an exhaust_extraction. Otherwise, "
                "draw two turbines side by side."
            )

    def _law(self) -> EfficiencyLaw:
        if self.efficiency_curve:
            return CurveLaw(self, self.efficiency_curve, self.efficiency_curve_against)
        return self.efficiency_law.law_for(self) if self.efficiency_law else EfficiencyLaw(self)

    def _line(self, shape: str, law: EfficiencyLaw) -> Equations:
        end = law.line_end()
        for stage, following in pairwise(self.stages):
            offset = stage.scope.variable(
                "line_offset",
                ENTROPY,
                "entropy at its end, minus that on the line between its neighbours",
                default=0.0,
                yields_to=NOTHING,
                unless=[stage.efficiency, *stage.end.thermal],
            )
            self.line_offsets.append(offset)
            beyond = end if following is self.stages[-1] else following.end.state
            sides = on_line(LINES[shape], end.h, stage.start.state, stage.end.state, beyond, offset)
            yield f"{shape} line", *sides

    def _include_line_points(self) -> None:
        source, between = self.site.supply(self)
        follows = isinstance(source, SteamTurbine) and not source.wet
        before = between[-1] if follows else self.inlet
        inherited = source._line_shift if isinstance(source, SteamTurbine) and follows else 0.0
        self.include(
            "shift", LineShift(before, self.bowl, self._line_shift, inherited), listed=False
        )
        for stage in (*self.stages, *self.parallel_ends):
            point = LinePoint(stage.end, self.efficiency, self._line_shift)
            stage.include("line", point, listed=False)
        if not self._leads:
            self.include("inlet.line", LinePoint(self.inlet, self.efficiency, None), listed=False)

    @cached_property
    def _line_shift(self) -> Expr:
        return self.scope.variable("_line_shift", ENTROPY)

    def _whole_supply(self) -> Expr:
        """The main steam that it and a reheater's bundles take."""
        if len(flows := self.site.main_steam(self)) == 1:
            return self.inlet.m
        doc = "its flow, plus its share of the main steam that heats the reheaters"
        return self.scope.define("main_steam_flow", MASS_FLOW, sum(flows), doc)

    def inlet_valves(self) -> InletValves:
        first = self.governing_stage
        by_stage = [stage.efficiency for stage in self.stages]
        return InletValves(
            [self.valve_loss, self.valve_opening] if self.in_sequence else [self.valve_loss],
            [first.nozzle_area if first else self.stages[0].flow_coefficient],
            ([self.dry_efficiency] if self.wet else by_stage) if self.efficiency_curve else (),
            govern=self.governing != "sliding",
        )

    def kept(self, parent: Parent) -> Roles:
        yield from self.kept_admission(self.stages[0].flow_coefficient, self._leads)
        if self._main_steam is not self.inlet.m:
            yield alias(self.inlet.m, self._main_steam)
        yield from self._later_stages()

    def kept_in_group1(self, parent: Parent) -> Roles:
        # A nuclear unit keeps its whole main steam, the reheater's share included (9.5.1).
        main_steam = self._main_steam if self._leads else None
        first, caution = self.stages[0].flow_coefficient, "" if self.wet else _OFF_THE_LINE
        yield from self.kept_admission_in_group1(first, main_steam, caution)
        yield from self._later_stages()

    def _later_stages(self) -> Roles:
        """Each stage's flow coefficient sets the pressure ahead of it."""
        for before, stage in pairwise(self.stages):
            p, m = stage.start.p, stage.start.m
            results = p, before.pressure_ratio
            yield hardware(stage.flow_coefficient, *results, pressure=p, flow=m, say=Say.FLOW_LAW)
        yield from (setting(outlet.p, say=Say.ANY) for outlet in (self.outlet, *self.parallel))
