"""What a steam turbine's efficiency does off design: stay, follow a curve, or follow its speed."""

from collections.abc import Iterator

import casadi as ca

from heatbalance.components.base import Equations, Part, UnlessFixed
from heatbalance.components.characteristic import Characteristic
from heatbalance.components.declarations import NOTHING, Variable
from heatbalance.components.roles import Parent, Roles, found, hardware, setting
from heatbalance.components.steam import blading
from heatbalance.components.steam.section import TurbineSection
from heatbalance.components.steam.stages import Stage, WetExpansion
from heatbalance.properties.algebra import margin_within
from heatbalance.properties.fluid import State
from heatbalance.solver.findings import Code
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import ENTHALPY, FRACTION, NUMBER

_THROTTLE_PRESSURE = 50e5
"""A section that takes steam above this is likely to have a governing stage."""
_BEST_POINT = (
    "its velocity-ratio law takes the case that sized it as its best point. If that was a test at "
    "other conditions, give the test each stage's design_drop."
)


class EfficiencyLaw(Part):
    """Each stage keeps its efficiency, and a wet turbine its dry efficiency."""

    usual_line = ""
    """The shape of its expansion line, if the turbine names none."""
    counts_valves = False
    """Whether it includes the loss of valves that open in sequence."""

    def __init__(self, turbine: TurbineSection) -> None:
        self.turbine = turbine
        self.references: list[Expr] = []
        """The design values that every derived case keeps."""

    def equations(self) -> Equations:
        turbine = self.turbine
        self._built: dict[Part, Expr] = {}
        """The efficiency that is kept for each stage, or for the whole of a wet turbine."""
        if turbine.wet:
            self._built[turbine] = self.built(turbine, turbine.dry_efficiency)
        for stage in (*turbine.stages, *turbine.parallel_ends):
            if turbine.wet:
                stage.include("crossing", WetExpansion(stage, self.dry_efficiency(stage)))
            else:
                self._built[stage] = self.built(stage, stage.efficiency)
        for end in turbine.parallel_ends if not turbine.wet else ():
            end.follow(self._built[end], self._built[turbine.stages[-1]])
        yield from ()

    def built(self, part: Part, efficiency: Expr) -> Expr:
        """The variable that is kept for an efficiency, with any equation that ties the two."""
        return efficiency

    def dry_efficiency(self, stage: Stage) -> Expr:
        """That of one stage of a wet turbine."""
        return self.turbine.dry_efficiency

    def line_end(self) -> State:
        """The point that the expansion line is drawn to."""
        return self.turbine.stages[-1].line_end

    @staticmethod
    def _scaled(part: Part, efficiency: Expr, factor: Expr, name: str) -> Expr:
        design = part.scope.variable("design_efficiency", FRACTION, "efficiency in the design case")
        part.scope.equation(name, efficiency, design * factor)
        return design

    def kept(self, parent: Parent) -> Roles:
        turbine = self.turbine
        yield from map(hardware, self.references)
        yield found(*turbine.line_offsets)
        if turbine.wet:
            results = (result for stage in turbine.stages for result in stage.results)
            yield hardware(self._built[turbine], turbine.dry_efficiency, *results, *turbine.results)
            return
        for stage in turbine.stages:
            whole = turbine.results if stage is turbine.stages[-1] else []
            yield hardware(self._built[stage], *stage.results, *whole)

    def kept_in_group1(self, parent: Parent) -> Roles:
        if self.turbine.wet:
            yield from self.kept(parent)
        else:  # The states slide along the expansion line, each by a `LinePoint`.
            yield from map(hardware, self.references)
            yield found(*self.calibrated())

    def calibrated(self) -> Iterator[Expr]:
        """The variables with defaults that follow from the states, once those are known."""
        yield from self.turbine.line_offsets
        yield from (end.efficiency_offset for end in self.turbine.parallel_ends)


class CurveLaw(EfficiencyLaw):
    """Every efficiency follows the turbine's `efficiency_curve`."""

    def __init__(self, turbine: TurbineSection, curve: Characteristic, against: str) -> None:
        super().__init__(turbine)
        self.curve, self.against = curve, against

    def equations(self) -> Equations:
        turbine, inlet, curve = self.turbine, self.turbine.inlet, self.curve
        root = ca.sqrt(inlet.p / inlet.v)
        design_root = self.scope.variable("design_root", NUMBER, "√(p/v) at the inlet, in SI")
        self.references += [turbine.design_flow, design_root]
        yield UnlessFixed("design flow", turbine.design_flow, inlet.m)
        yield UnlessFixed("design steam", design_root, root)
        by_flow = inlet.m / turbine.design_flow
        by_opening = by_flow * design_root / root
        load = by_opening if self.against == "valve opening" else by_flow
        self._factor = curve.read_at(turbine.scope, "the efficiency curve", load) / curve(1.0)
        if not self.against:
            turbine.require(
                1e-3 - ca.fabs(curve(by_flow) - curve(by_opening)) * (inlet.p > _THROTTLE_PRESSURE),
                "its efficiency curve is read at {} of the design flow, but its valves are {} as "
                "far open as at design. If the curve is for partial admission, set "
                'efficiency_curve_against = "valve opening"; if not, set it to "flow".',
                (by_flow, FRACTION),
                (by_opening, FRACTION),
                code=Code.LAW_STRETCHED,
            )
        yield from super().equations()

    def built(self, part: Part, efficiency: Expr) -> Expr:
        return self._scaled(part, efficiency, self._factor, "efficiency curve")


class VelocityRatioLaw(EfficiencyLaw):
    """Each stage loses efficiency as its velocity ratio leaves the design value, after Traupel."""

    speed_ratio = Variable(
        FRACTION, "speed as a share of design speed", default=1, yields_to=NOTHING, limits=(0.05, 3)
    )
    sensitivity = Variable(
        NUMBER,
        "the loss of efficiency divided by that on Traupel's curve",
        default=1,
        yields_to=NOTHING,
        limits=POSITIVE,
    )

    def _factor(self, stage: Stage) -> Expr:
        scope, drop = stage.scope, stage.start.h - stage.ideal.h
        design = scope.variable("design_drop", ENTHALPY, "its isentropic drop in the design case")
        self.references.append(design)
        scope.equation("design drop", design, drop * self.speed_ratio**-2, aside_for=[design])
        ratio = self.speed_ratio * ca.sqrt(ca.fmax(design, 1.0) / ca.fmax(drop, 1.0))
        ratio = scope.define(
            "relative_velocity_ratio",
            NUMBER,
            ratio,
            "velocity ratio divided by its design value",
            guess=1.0,
        )
        ratios = blading.TRAUPEL[0]
        stage.require(
            margin_within(ratio, ratios[0], ratios[-1]),
            "its velocity ratio is {} times that at design, which is beyond Traupel's curve. Its "
            "efficiency is extrapolated.",
            (ratio, NUMBER),
            code=Code.LAW_STRETCHED,
        )
        return 1 - self.sensitivity * (1 - blading.off_design_efficiency(ratio))

    def built(self, part: Part, efficiency: Expr) -> Expr:
        if not isinstance(part, Stage):
            return efficiency
        return self._scaled(part, efficiency, self._factor(part), "velocity ratio law")

    def dry_efficiency(self, stage: Stage) -> Expr:
        return self.turbine.dry_efficiency * self._factor(stage)

    def kept(self, parent: Parent) -> Roles:
        yield setting(self.speed_ratio, remark=_BEST_POINT)
        yield from super().kept(parent)
