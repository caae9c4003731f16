"""The blade path of a steam turbine, its exhausts and its overall results."""

from abc import ABC
from dataclasses import replace
from itertools import pairwise
from typing import Any

from heatbalance.components.base import Equations, Site
from heatbalance.components.declarations import (
    NOTHING,
    Inlet,
    Option,
    Outlet,
    Outlets,
    Variable,
    VesselInlet,
    flag,
    one_of,
    whole_number,
)
from heatbalance.components.flow import Flow, mass_flow
from heatbalance.components.steam.admission import Admission
from heatbalance.components.steam.exhaust import Exhaust, LeavingLoss, LossCurve, loss_curve
from heatbalance.components.steam.leakage import Packing
from heatbalance.components.steam.stages import (
    FLOW_LAWS,
    ParallelEnd,
    Stage,
    WetExpansion,
    WetExtraction,
)
from heatbalance.components.traits import LineMark, SteamExpander
from heatbalance.errors import InputError
from heatbalance.properties.fluid import WATER, State
from heatbalance.properties.water.steam import VAPOUR
from heatbalance.schema.fields import array_of, field
from heatbalance.solver.system import Expr, Scope
from heatbalance.units.kinds import ENTHALPY, FRACTION, POWER

_EFFICIENCY = (0.0, 1.2)


@field(array_of({"type": "integer", "minimum": 1}, least=0))
def _numbers(given: Any) -> tuple[int, ...]:
    if not isinstance(given, list | tuple):
        raise InputError(f"expected a list of extraction numbers such as [2, 3], not {given!r}.")
    return tuple(map(whole_number(1, 101), given))


class TurbineSection(Admission, SteamExpander, ABC):
    """The way of the steam through a turbine, whatever law its efficiency follows."""

    inlet = Inlet(WATER, usually=VAPOUR)
    packing = VesselInlet(WATER, "leak-offs that join ahead of the blades", into="bowl.p")
    outlet = Outlet(WATER, usually=VAPOUR)
    extraction = Outlets(
        WATER,
        "extractions, numbered from the inlet",
        count="extractions",
        usually=VAPOUR,
        any_phase=True,
    )
    exhaust_extraction = Outlet(
        WATER,
        "for a wet turbine: an extraction at exhaust pressure that is wetter than the outlet",
        optional=True,
        usually=VAPOUR,
        any_phase=True,
    )
    parallel = Outlets(WATER, "further exhausts, each at a pressure of its own", usually=VAPOUR)
    stem = Outlets(WATER, "leak-offs ahead of the valves", throttled=True, usually=VAPOUR)
    inlet_gland = Outlets(
        WATER, "leak-offs behind the valves and any governing stage", throttled=True, usually=VAPOUR
    )
    gland = Outlets(WATER, "leak-offs at the exhaust end", throttled=True, usually=VAPOUR)

    extractions = Option(0, "the number of extractions before the exhaust", whole_number(0, 100))
    flow_law = Option(
        "ellipse",
        'how flow depends on pressure: "ellipse", or PTC 6\'s "w/p", "w/sqrt(p/v)" or "wet"',
        one_of(*FLOW_LAWS),
    )
    exhaust_loss_curve: Option[LossCurve | None] = Option(
        None,
        'points [annulus velocity, dry exhaust loss], or a name such as "3600 rpm, 30 in"',
        loss_curve,
    )
    wet = Option(
        False, "every stage has one dry-basis efficiency, which its average moisture lowers", flag
    )
    moisture_removal: Option[tuple[int, ...]] = Option(
        (), "for a wet turbine: the numbers of the extractions that drain the blade path", _numbers
    )

    power = Variable(POWER, "shaft power", energy=-1, headline=True)
    efficiency = Variable(
        FRACTION,
        "isentropic efficiency from the inlet to the ELEP",
        limits=_EFFICIENCY,
        headline=True,
    )
    used_efficiency = Variable(
        FRACTION, "isentropic efficiency from the inlet to the UEEP", limits=_EFFICIENCY
    )
    blading_efficiency = Variable(
        FRACTION, "isentropic efficiency from the bowl to the ELEP", limits=_EFFICIENCY
    )
    elep = Variable(ENTHALPY, "expansion-line end point", label="ELEP", headline=True)
    ueep = Variable(
        ENTHALPY,
        "used-energy end point: the ELEP plus the exhaust loss",
        label="UEEP",
        headline=True,
    )
    exhaust_loss = Variable(
        ENTHALPY,
        "UEEP minus ELEP, for a turbine without an exhaust_loss_curve",
        default=0,
        yields_to=NOTHING,
        when="lacks_curve",
    )
    dry_efficiency = Variable(
        FRACTION,
        "dry-basis efficiency of every stage",
        nominal=0.88,
        limits=_EFFICIENCY,
        when="wet",
        wears=0.05,
    )
    effectiveness = Variable(
        FRACTION, "effectiveness to the ELEP: ΣΔh / (ΣΔh + T₀ ΣΔs)", when="wet"
    )
    used_effectiveness = Variable(FRACTION, "effectiveness to the UEEP", when="wet")

    stages: list[Stage]
    parallel_ends: list[ParallelEnd]
    line_offsets: list[Expr]
    design_flow: Expr

    @property
    def lacks_curve(self) -> bool:
        return not self.exhaust_loss_curve

    @property
    def results(self) -> list[Expr]:
        """What a case may give in place of the efficiency that sets the end of its line."""
        whole = [self.efficiency, self.used_efficiency, self.blading_efficiency, self.power]
        ends = [self.effectiveness, self.used_effectiveness, self.elep, self.ueep]
        return [*whole, *ends, *self.outlet.thermal]

    def attach(self, scope: Scope, site: Site) -> None:
        super().attach(scope, site)
        self.bowl = self.new_steam("bowl")  # An LP turbine's law may read it, whichever is first.

    def expand(self) -> Equations:
        """Includes the stages and the exhausts."""
        yield from self._blade_path()
        yield from self._exhausts()
        yield from self._section()

    def _blade_path(self) -> Equations:
        self.stages, start = [], self.entering
        for number, taken in enumerate([*self.extraction, self.exhaust_extraction], start=1):
            name, last = f"stage{number}", number > self.extractions
            leaving = self.outlet if last and self.lacks_curve else None
            m = mass_flow(self.scope.part(f"{name}.onward", listed=False))
            self.scope.resemble(m, start.m, 0.95 / (1 + len(self.parallel) * last))
            others = [taken] if taken else self.parallel
            yield f"{name} mass balance", m, start.m - sum(flow.m for flow in others)
            if last:
                self._arriving, start = start, replace(start, m=m) if self.parallel else start
            if self.wet and taken:
                end = self.new_steam(f"{name}.end", m=start.m)
                onward = replace(leaving, m=m) if leaving else self.new_steam(f"{name}.onward", m=m)
                extraction = WetExtraction(end, taken, onward, number in self.moisture_removal)
                self.include("exhaust_extraction" if last else f"extraction{number}", extraction)
            else:
                end = taken or leaving or self.new_steam(f"{name}.end", m=start.m)
                onward = replace(end, m=m)
            metered = self.metered if number == 1 else start
            stage = Stage(start, end, metered, self.flow_law, self.exhaust_loss if last else None)
            self.stages.append(self.include(name, stage))
            self.scope.resemble(end.p, start.p, 0.2 if last else 0.45)
            start = onward
        self._leaving, self.stages[0].opening = start, self.inner_opening

    def _exhausts(self) -> Equations:
        leaving, curve = self._leaving, self.exhaust_loss_curve
        self.scope.resemble(self.outlet.m, leaving.m)
        yield "exhaust mass balance", self.outlet.m, leaving.m - sum(leak.m for leak in self.gland)
        for number, leak in enumerate(self.gland, start=1):
            self.include(f"gland{number}", Packing(leak, self.outlet))
        if curve:
            self.include("exhaust", Exhaust(leaving, self.outlet, curve, self.wet))
        else:
            self.include("leaving", LeavingLoss(self.exhaust_loss, self.outlet), listed=False)
            self.scope.system[self.exhaust_loss].unless_all.append([self.elep, self.ueep])
        self.parallel_ends = []
        for number, outlet in enumerate(self.parallel, start=1):
            name, start = f"parallel{number}", replace(self._arriving, m=outlet.m)
            end = self.new_steam(f"{name}.end", m=outlet.m) if curve else outlet
            stage = ParallelEnd(start, end, self.stages[-1], self._arriving.m, not self.wet)
            self.parallel_ends.append(self.include(name, stage))
            self.scope.system[stage.share].default = 1 / (1 + len(self.parallel))
            if curve:
                stage.include("exhaust", Exhaust(end, outlet, curve, self.wet))

    def _mean(self, values: list[Expr]) -> Expr:
        """The mean over the exhausts, weighted by their flows."""
        main, *others = values
        shares = (end.share for end in self.parallel_ends)
        for share, value in zip(shares, others, strict=True):
            main = main + share * (value - values[0])
        return main

    def _section(self) -> Equations:
        inlet, bowl, last = self.inlet, self.bowl, [self.stages[-1], *self.parallel_ends]
        outlets = [self.outlet, *self.parallel]
        leaks = [*self.stem, *self.inlet_gland, *self.gland]
        leaving = [*outlets, *self.extraction, self.exhaust_extraction, *leaks]
        given_up = inlet.energy + self.packing.energy - sum(flow.energy for flow in leaving if flow)
        used = outlets if self.exhaust_loss_curve else [stage.end for stage in last]
        available, drop = (
            start.h - self._mean([start.isentropic(flow.p).h for flow in used])
            for start in (inlet, bowl)
        )
        yield "power", self.power, given_up
        yield "ELEP", self.elep, self._mean([stage.line_end.h for stage in last])
        yield "UEEP", self.ueep, self._mean([flow.h for flow in used])
        yield "efficiency", self.efficiency * available, inlet.h - self.elep
        yield "used efficiency", self.used_efficiency * available, inlet.h - self.ueep
        yield "blading efficiency", self.blading_efficiency * drop, bowl.h - self.elep
        if self.wet:
            yield from self._effectiveness(last, used)

    def _effectiveness(self, last: list[Stage], used: list[Flow]) -> Equations:
        """PTC 6A, 9.4.8, from the `last` stage and the `used` state of each exhaust."""
        sink = self._mean([self.steam_tables.saturation_temperature(flow.p) for flow in used])
        end_s = self._mean([stage.line_end.s for stage in last])
        # What an extraction does to the blade path's state is neither work nor waste.
        steps = [(after.start, before.end) for before, after in pairwise(self.stages)]
        work = self.bowl.h - self.elep + sum(a.h - b.h for a, b in steps)
        waste = sink * (end_s - self.inlet.s - sum(a.s - b.s for a, b in steps))
        used_work = work - (self.ueep - self.elep)
        used_waste = waste + sink * (self._mean([flow.s for flow in used]) - end_s)
        yield "effectiveness", self.effectiveness, work / (work + waste)
        yield "used effectiveness", self.used_effectiveness, used_work / (used_work + used_waste)

    def expansion_line(self) -> list[LineMark]:
        names = {self.inlet.state: "inlet", self.bowl.state: "bowl"}
        if self.governing_stage:
            names[self.governing_stage.end.state] = "first stage"
        for number, stage in enumerate(self.stages, start=1):
            crossing = [part.state for part in stage.parts if isinstance(part, WetExpansion)]
            names |= {state: names.get(state, "") for state in (stage.start.state, *crossing)}
            names[stage.end.state] = f"extraction {number}"
        names[self.stages[-1].end.state] = "ELEP" if self.exhaust_loss_curve else "exhaust"
        return [LineMark(name, state) for state, name in names.items()]

    def parallel_lines(self) -> dict[str, tuple[State, State, State]]:
        ends = enumerate(zip(self.parallel_ends, self.parallel, strict=True), start=1)
        return {f"parallel{n}": (e.start.state, e.end.state, out.state) for n, (e, out) in ends}

    def shaft_power(self) -> Expr:
        return self.power
