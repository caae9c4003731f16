"""A gas mixture on a chosen equation of state, as a fluid."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import casadi as ca

from heatbalance.errors import InputError, refuse_unknown
from heatbalance.properties.algebra import margin_within
from heatbalance.properties.eos import aga8, bwr, cubic
from heatbalance.properties.eos.base import EquationOfState, known_species
from heatbalance.properties.eos.kernel import Specific, eos_kernel
from heatbalance.properties.eos.phase import DEW_MARGIN, PhaseFlags, phase_kernel
from heatbalance.properties.fluid import GAS, TRICKLE, Composition, Fluid, State
from heatbalance.solver.findings import Code
from heatbalance.solver.kernel import Kernel
from heatbalance.solver.system import Expr, Scope
from heatbalance.units import kinds
from heatbalance.units.kinds import PRESSURE, TEMPERATURE

GERG, DETAIL = "GERG-2008", "AGA8 DETAIL"
EQUATIONS_OF_STATE: dict[str, type[EquationOfState]] = {
    GERG: aga8.Gerg2008,
    DETAIL: aga8.Detail,
    "Redlich-Kwong": cubic.RedlichKwong,
    "Soave": cubic.Soave,
    "Peng-Robinson": cubic.PengRobinson,
    "BWR": bwr.BenedictWebbRubin,
    "BWRS": bwr.Starling,
    "Lee-Kesler-Plöcker": bwr.LeeKeslerPloecker,
}
_OTHER_NAMES = {
    "GERG": GERG,
    "AGA8": DETAIL,
    "DETAIL": DETAIL,
    "RK": "Redlich-Kwong",
    "SRK": "Soave",
    "Soave-Redlich-Kwong": "Soave",
    "PR": "Peng-Robinson",
    "LKP": "Lee-Kesler-Plöcker",
    "Lee-Kesler-Plocker": "Lee-Kesler-Plöcker",
    "Lee-Kesler-Ploecker": "Lee-Kesler-Plöcker",
}

# GERG-2008's extended range. No other equation here is better founded beyond it.
_COLDEST, _HOTTEST, _HIGHEST_PRESSURE = 60.0, 700.0, 70e6
# The share by which another equation's density may differ from GERG-2008's without a warning.
_DISAGREEMENT = {DETAIL: 0.003}
_USUAL_DISAGREEMENT = 0.02
# K. An unknown temperature starts hot, so that the solver meets the gas before any liquid.
_START = 420.0
_PHASE_WARNINGS = PhaseFlags(
    two_phase="is inside the two-phase region. A mixture is not split into its liquid and its "
    "vapour, so its results are wrong. Check the temperature and the heavy end of the analysis.",
    liquid="is a liquid, and has the properties of one. The laws of valves and compressors are "
    "for a gas, so check the pressure and temperature.",
    near_dew_point=f"is within {DEW_MARGIN:g} K of its dew point, or below it, and may be "
    "two-phase. Results hold only if it is dry.",
)


def equation_of_state(given: object) -> str:
    """A reader for the name of an equation of state, or its usual abbreviation."""

    def plain(name: object) -> str:
        return "".join(filter(str.isalnum, str(name).casefold()))

    names = {name: name for name in EQUATIONS_OF_STATE} | _OTHER_NAMES
    found = {plain(typed): name for typed, name in names.items()}.get(plain(given), str(given))
    refuse_unknown([found], EQUATIONS_OF_STATE, "equation of state")
    return found


def in_order(names: Collection[str]) -> tuple[str, ...]:
    """Species in AGA8's order, so that two gases with the same species are one fluid."""
    return tuple(name for name in known_species() if name in names)


@dataclass(frozen=True, eq=False)
class RealState(State):
    """A state, with all else that its equation gives."""

    properties: Specific | None = None


@dataclass(frozen=True)
class RealGas(Fluid):
    """Some of the 21 species of AGA8, as one fluid. Mole fractions count relative to their sum."""

    eos: str
    names: tuple[str, ...]

    @property
    def family(self) -> str:
        return GAS

    @property
    def formulation(self) -> str:
        unchecked = "" if aga8.is_installed() else f"; not checked against {GERG}, without pyaga8"
        return f"{self.eos} (enthalpy datum: ideal gas at 25 °C{unchecked})"

    @property
    def species(self) -> tuple[str, ...]:
        return self.names

    # Not shared between flowsheets: an equation keeps its working values between calls.
    @cached_property
    def kernel(self) -> Kernel:
        return eos_kernel(EQUATIONS_OF_STATE[self.eos](self.names))

    @cached_property
    def _reference(self) -> "RealGas":
        return RealGas(GERG, self.names)

    def _inputs(self, p: Expr, T: Expr, composition: Composition) -> list[Expr]:
        return [p, T, *(composition[name] for name in self.names)]

    def at(self, scope: Scope, p: Expr, T: Expr, composition: Composition) -> Specific:
        """The properties where `p` and `T` are variables already."""
        return Specific(*scope.call(self.kernel, *self._inputs(p, T, composition)))

    def state(
        self, scope: Scope, p: Expr, composition: Composition, usually: str | None = None
    ) -> State:
        T = scope.variable("_T", TEMPERATURE, guess=_START, bounds=(20, 3000), max_step=60)
        found = self.at(scope, p, T, composition)
        return RealState(p, T, found.h, found.s, found.v, T, properties=found)

    def describe(self, scope: Scope, state: State, composition: Composition) -> list[Expr]:
        found = properties_of(state)
        # On an equation that does not condense, an enthalpy may belong to no state.
        scope.system[state.T].essential = True
        scope.define("z", kinds.NUMBER, found.z, "compressibility factor")
        scope.define("density", kinds.DENSITY, 1 / found.v, "density")
        scope.define("molar_mass", kinds.MOLAR_MASS, found.molar_mass, "molar mass")
        scope.define("cp", kinds.SPECIFIC_HEAT, found.cp, "specific heat")
        scope.define("sound_speed", kinds.VELOCITY, found.sound_speed, "speed of sound")
        self.check_phase(scope, state.p, state.T, found, composition)
        self.check_range(scope, state.p, state.T, state.v, composition)
        return []

    def check_range(
        self, scope: Scope, p: Expr, T: Expr, v: Expr, composition: Composition
    ) -> None:
        """Warn of a state in which the equation is not to be trusted."""
        where = (p, PRESSURE), (T, TEMPERATURE)
        scope.require(
            ca.fmin(margin_within(T, _COLDEST, _HOTTEST), _HIGHEST_PRESSURE - p),
            f"{self.eos} is extrapolated to {{}} and {{}}. Real-gas properties are founded on "
            "measurements from 60 to 700 K and up to 700 bar.",
            *where,
            code=Code.EXTRAPOLATED,
        )
        if self.eos != GERG and aga8.is_installed():
            error = self._reference.at(scope, p, T, composition).v / v - 1
            scope.require(
                _DISAGREEMENT.get(self.eos, _USUAL_DISAGREEMENT) - ca.fabs(error),
                f"at {{}} and {{}} the density by {self.eos} differs from that by {GERG} by {{}}. "
                f"Flow, head and power may be wrong by as much, so use {GERG} if you can.",
                *where,
                (ca.floor(1e4 * error + 0.5) / 1e4, kinds.FRACTION),
                code=Code.LAW_STRETCHED,
            )

    def check_phase(
        self, scope: Scope, p: Expr, T: Expr, found: Specific, composition: Composition
    ) -> None:
        """Warn of a gas that is, or may be, liquid. Refuse a liquid that it takes for a gas."""
        mistaken = self._warn_of_liquid(scope, p, T, found, composition, "the gas")
        if not EQUATIONS_OF_STATE[self.eos].condenses:
            scope.require(
                0.5 - mistaken,
                f"at {{}} and {{}} the gas would be liquid, which {self.eos} cannot describe. "
                f'Check the pressure and temperature, or choose eos = "{GERG}".',
                (p, PRESSURE),
                (T, TEMPERATURE),
                fatal=True,
            )

    def check_isentrope(self, scope: Scope, end: State, composition: Composition) -> None:
        """Warn if the `end` of an isentropic change is, or may be, liquid."""
        what = "the isentrope's end"
        self._warn_of_liquid(scope, end.p, end.T, properties_of(end), composition, what)

    def _warn_of_liquid(
        self, scope: Scope, p: Expr, T: Expr, found: Specific, composition: Composition, what: str
    ) -> Expr:
        """Returns 1 where the stability test finds a liquid, but the equation gives a gas."""
        test = PhaseFlags(*scope.call(phase_kernel(self.names), *self._inputs(p, T, composition)))
        is_gas, is_dense = found.dense <= 0, found.dense >= 1
        boils, mistaken = 1 - is_gas - is_dense, test.liquid * is_gas
        flags = PhaseFlags(
            two_phase=ca.fmax(test.two_phase, boils),
            liquid=test.liquid * is_dense,
            near_dew_point=test.near_dew_point * (1 - boils) + mistaken,
        )
        for flag, message in zip(flags, _PHASE_WARNINGS, strict=True):
            text = f"at {{}} and {{}} {what} {message}"
            scope.require(
                0.5 - flag, text, (p, PRESSURE), (T, TEMPERATURE), code=Code.LAW_STRETCHED
            )
        return mistaken

    def mixed_with(self, other: Fluid) -> Fluid:
        if not isinstance(other, RealGas) or other.eos != self.eos:
            raise InputError(
                f"a gas on {self.formulation} cannot mix with {other.family} on "
                f"{other.formulation}. Supply both from ProcessGas, with the same eos."
            )
        both = {*self.names, *other.names}
        if len(both) == len(self.names):
            return self
        return RealGas(self.eos, in_order(both))

    def mixture(self, parts: Sequence[tuple[Fluid, Expr, Composition]]) -> Composition:
        moles = dict.fromkeys(self.names, 0.0)
        for _, m, fractions in parts:
            mass = sum(x * known_species()[name].molar_mass for name, x in fractions.items())
            for name, x in fractions.items():
                moles[name] += (m + TRICKLE) * x / mass
        total = sum(moles.values())
        return {name: amount / total for name, amount in moles.items()}


def properties_of(state: State) -> Specific:
    """All that the equation of state gave for a state of a real gas."""
    assert isinstance(state, RealState) and state.properties is not None
    return state.properties
