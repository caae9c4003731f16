"""A section's efficiency by Spencer, Cotton and Cannon, and the option that chooses a law."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated

import casadi as ca

from heatbalance.components.base import Equations, UnlessFixed
from heatbalance.components.declarations import Variable
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, found, hardware
from heatbalance.components.steam import scc
from heatbalance.components.steam.efficiency import EfficiencyLaw, VelocityRatioLaw
from heatbalance.components.steam.section import TurbineSection
from heatbalance.errors import InputError, listing
from heatbalance.properties.algebra import margin_within
from heatbalance.properties.fluid import State
from heatbalance.properties.water.steam import moisture
from heatbalance.schema.entries import Entries
from heatbalance.schema.fields import Name, one_of, quantity, whole_number
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import FRACTION, LENGTH, NUMBER, PRESSURE, VOLUME_FLOW

_LEAST_VOLUME_FLOW = 0.7
"""m³/s. Below this the correction for size alone is over 11 %."""
_ENTRIES = {
    "constant": (),
    "velocity ratio": (),
    "SCC HP": ("flows", "rows", "pitch_diameter", "mean_of_loops"),
    "SCC IP": ("flows",),
    "SCC reheat": ("flows", "speed", "after"),
}


class LawEntries(Entries):
    """An efficiency law, and what it needs to know of the turbine."""

    short_for = "law"

    law: Annotated[str, one_of(*_ENTRIES)]
    flows: Annotated[int, whole_number(1, 8)] = 1
    """The parallel flows at the inlet of the section, or of the whole reheat section."""
    rows: Annotated[int, whole_number(1, 2)] = 1
    """The rows of blades in the governing stage."""
    pitch_diameter: Annotated[float, quantity(LENGTH, 0.5, 1.6)] = scc.USUAL_PITCH_DIAMETER
    """That of a one-row governing stage."""
    mean_of_loops: Annotated[int, whole_number(2, 12)] | None = None
    """The number of control valves, for the mean of their loops in place of the valve points."""
    speed: Annotated[str, one_of("3600 rpm", "3600/1800 rpm", "1800 rpm")] = "3600 rpm"
    """That of the IP and of the LP turbine."""
    after: Name = ""
    """The IP turbine at which the reheat section begins, if this is its LP turbine."""

    def check(self) -> None:
        idle = self.model_fields_set - {"law", *_ENTRIES[self.law]}
        if self.rows == 2:
            idle |= self.model_fields_set & {"pitch_diameter"}
        if idle:
            raise InputError(f"{listing(sorted(idle))} has no effect with this law. Remove it.")
        if self.speed == "3600/1800 rpm" and not self.after:
            raise InputError('two speeds need two turbines. Name the IP turbine: after = "NAME".')

    def law_for(self, turbine: TurbineSection) -> EfficiencyLaw:
        predictions = {"SCC HP": SccHp, "SCC IP": SccIp, "SCC reheat": SccReheat}
        if self.law in predictions:
            return predictions[self.law](turbine, self)
        return EfficiencyLaw(turbine) if self.law == "constant" else VelocityRatioLaw(turbine)


class SccSection(EfficiencyLaw):
    """An efficiency by Spencer, Cotton and Cannon. If the case determines it, `factor` is found."""

    usual_line = "straight"

    predicted = Variable(FRACTION, "the efficiency that the method gives", nominal=0.88)
    factor = Variable(
        FRACTION,
        "the efficiency as a share of the predicted one",
        default=1,
        limits=POSITIVE,
        headline=True,
        wears=0.05,
    )
    design_volume_flow = Variable(
        VOLUME_FLOW,
        "volume flow at the section's inlet, with the valves wide open",
        limits=POSITIVE,
    )

    def __init__(self, turbine: TurbineSection, entries: LawEntries) -> None:
        super().__init__(turbine)
        self.entries = entries

    def _design(self, steam: Flow, volume_flow: Expr) -> Equations:
        turbine = self.turbine
        if turbine.wet or turbine.valves:
            raise InputError(
                "the laws of Spencer, Cotton and Cannon are for turbines that take superheated "
                "steam, and include any governing stage. Remove the options wet and valves."
            )
        self.references.append(self.design_volume_flow)
        rivals = [turbine.efficiency, turbine.blading_efficiency, turbine.elep]
        self.scope.system[self.factor].unless += rivals
        yield UnlessFixed("design volume flow", self.design_volume_flow, volume_flow)
        self.require(
            steam.state.dryness - 1,
            "the method is for a section with superheated steam, but this one takes wet steam. "
            "Choose another efficiency_law.",
            code=Code.LAW_STRETCHED,
        )
        self.require(
            self.design_volume_flow - _LEAST_VOLUME_FLOW * self.entries.flows,
            "with an inlet flow of {}, this turbine is smaller than those that the method "
            "describes. Its predicted efficiency is doubtful.",
            (self.design_volume_flow, VOLUME_FLOW),
            code=Code.LAW_STRETCHED,
        )
        self.require(
            0.1 - ca.fabs(self.factor - 1),
            "its efficiency is {} of the predicted one. Check the values that determine it.",
            (self.factor, FRACTION),
            code=Code.IMPLAUSIBLE,
        )

    def _design_ratio(self, ratio: Expr) -> Expr:
        doc = "inlet pressure divided by exhaust pressure, with the valves wide open"
        design = self.scope.variable("design_pressure_ratio", NUMBER, doc, limits=(1.5, 1e3))
        self.scope.equation("design pressure ratio", design, ratio, aside_for=[design])
        self.references.append(design)
        self.require(
            margin_within(design, 2, 10),
            "its pressure ratio of {} is outside the usual 2 to 10, so the method is stretched "
            "and its prediction is doubtful.",
            (design, NUMBER),
            code=Code.LAW_STRETCHED,
        )
        return design

    def _ends_alike(self) -> None:
        for end in self.turbine.parallel_ends:
            end.follow(end.efficiency, self.turbine.stages[-1].efficiency)

    def kept(self, parent: Parent) -> Roles:
        """The factor sets the end of the line, and each extraction keeps its place beside it."""
        turbine = self.turbine
        yield from map(hardware, self.references)
        for stage, offset in zip(turbine.stages, turbine.line_offsets, strict=False):
            yield hardware(offset, *stage.results)
        yield hardware(self.factor, *turbine.stages[-1].results, *turbine.results)

    def calibrated(self) -> Iterator[Expr]:
        yield self.factor
        yield from super().calibrated()


class SccHp(SccSection):
    """From ahead of the stop valves to the exhaust, with the governing stage."""

    counts_valves = True

    def equations(self) -> Equations:
        turbine, entries = self.turbine, self.entries
        inlet, opening = turbine.inlet, turbine.valve_opening
        if turbine.throttles:
            raise InputError('this law is for valves in sequence. Set governing = "sequential".')
        yield from self._design(inlet, inlet.m * inlet.v / opening)
        design = self.design_volume_flow, self._design_ratio(inlet.p * opening / turbine.outlet.p)
        if entries.rows == 1:
            best = scc.one_row_hp_efficiency(
                *design, opening, entries.pitch_diameter, entries.flows
            )
        else:
            best = scc.two_row_hp_efficiency(*design, opening, entries.flows)
        loops = scc.mean_of_valve_loops(opening, valves) if (valves := entries.mean_of_loops) else 1
        yield "prediction", self.predicted, best * loops
        yield "efficiency", turbine.efficiency, self.factor * self.predicted
        self._ends_alike()
        self.require(
            opening - 0.2,
            "the method is stretched to a valve opening of {}. Below 20 % its prediction is "
            "doubtful.",
            (opening, FRACTION),
            code=Code.LAW_STRETCHED,
        )

    def kept(self, parent: Parent) -> Roles:
        """The first stage takes up the change, since that is where the valves act."""
        first, *later = self.turbine.stages
        yield from map(hardware, self.references)
        yield found(*self.turbine.line_offsets)
        yield hardware(self.factor, *first.results, *self.turbine.results)
        yield from (hardware(stage.efficiency, *stage.results) for stage in later)


class SccIp(SccSection):
    """From the bowl to the exhaust of a section without a governing stage."""

    def equations(self) -> Equations:
        turbine, bowl = self.turbine, self.turbine.bowl
        yield from self._design(bowl, bowl.m * bowl.v)
        ratio = self._design_ratio(bowl.p / turbine.outlet.p)
        predicted = scc.ip_efficiency(self.design_volume_flow, ratio, self.entries.flows)
        yield "prediction", self.predicted, predicted
        yield "efficiency", turbine.blading_efficiency, self.factor * self.predicted
        self._ends_alike()


class SccReheat(SccSection):
    """From the bowl to 1.5 inHg, and from there to the exhaust pressure.

    An LP turbine has the efficiency that the method leaves for it, behind the IP turbine that the
    method predicts. So it does not make up for an IP turbine that is better or worse than that.
    """

    usual_line = "SCC"

    def equations(self) -> Equations:
        turbine, bowl = self.turbine, self.turbine.bowl
        ip = self._ip()
        first = (ip or turbine).bowl
        yield from self._design(first, first.m * first.v)
        available = first.h - first.isentropic(scc.BASE_PRESSURE).h
        if ip:
            ratio = self._design_ratio(first.p / ip.outlet.p)
            efficiency = scc.ip_efficiency(self.design_volume_flow, ratio, self.entries.flows)
            in_ip = first.h - first.isentropic(ip.outlet.p).h
            h = first.h - efficiency * in_ip
            crossover = bowl.at(bowl.p, h=h)
            left = h - bowl.at(scc.BASE_PRESSURE, s=crossover.s).h
            end = first.h - self._whole(first, 1 - in_ip / available) * available
            yield "prediction", self.predicted, (h - end) / left
        else:
            yield "prediction", self.predicted, self._whole(first, 0.0)
        last = turbine.stages[-1]
        yield "end point", last.line_end.h, self._elep(last.end.p)
        for stage in turbine.parallel_ends:
            start = stage.start.h
            stage.follow(
                stage.efficiency, (start - self._elep(stage.end.p)) / (start - stage.ideal.h)
            )

    def _elep(self, p: Expr) -> Expr:
        self.require(
            margin_within(p, 1e3, 50e3),
            "the method is for a condensing turbine, and is stretched to an exhaust pressure of "
            "{}. Its prediction is doubtful.",
            (p, PRESSURE),
            code=Code.LAW_STRETCHED,
        )
        return self._base.h + scc.end_point_change(p, 1 - moisture(self._base))

    def _ip(self) -> TurbineSection | None:
        if not self.entries.after:
            return None
        ip, turbine = self.turbine.other(self.entries.after), self.turbine
        upstream = [component for _, component in self.site.upstream(turbine)]
        if not isinstance(ip, TurbineSection) or ip not in upstream:
            raise InputError(
                f"the entry after must name the turbine that feeds it, and {ip.name} does not."
            )
        return ip

    def _whole(self, bowl: Flow, lp_share: Expr) -> Expr:
        """The efficiency of the whole reheat section."""
        design = self.design_volume_flow, (bowl.p, bowl.h, bowl.s), self.entries.flows
        if self.entries.speed == "1800 rpm":
            return scc.slow_reheat_efficiency(*design)
        return scc.reheat_efficiency(*design, lp_share if "/" in self.entries.speed else 0.0)

    @cached_property
    def _base(self) -> State:
        """The end of the line at 1.5 inHg."""
        bowl, near = self.turbine.bowl, self.turbine.stages[-1].end.state
        available = bowl.h - bowl.at(scc.BASE_PRESSURE, s=bowl.s, near=near).h
        h = bowl.h - self.factor * self.predicted * available
        return bowl.at(scc.BASE_PRESSURE, h=h, near=near)

    def line_end(self) -> State:
        return self._base
