"""The turbine correlations of Spencer, Cotton and Cannon (ASME 62-WA-209, revised 1974).

Each takes and gives coherent SI, as floats or CasADi expressions. Figure numbers are the paper's.
It was not at hand: `data/scc.toml` names the transcriptions that the numbers come from.
"""

import tomllib
from collections.abc import Iterable
from functools import cache
from importlib import resources
from typing import Any

import casadi as ca

from heatbalance.components.characteristic import Characteristic
from heatbalance.properties.water.polynomial import horner
from heatbalance.solver.system import Expr
from heatbalance.units.common import INCH
from heatbalance.units.kinds import VELOCITY
from heatbalance.units.registry import unit

_PSI, _INHG, _BTU_LBM, _FT_S, _FT3_H, _BTU_LBM_R = (
    unit(name).factor for name in ("psi", "inHg", "Btu/lbm", "ft/s", "ft³/h", "Btu/(lbm °R)")
)
BASE_PRESSURE = 1.5 * _INHG
"""The exhaust pressure at which a condensing section's efficiency is stated."""
CHOKING_VELOCITY = 1400 * _FT_S
"""Where the exhaust-loss curves end, since the annulus chokes."""
USUAL_PITCH_DIAMETER = 38 * INCH
"""That of a governing stage for which Figs. 7 and 8 make no correction."""
PACKING_UNIT = unit("lbm/h").factor / (_PSI / unit("ft³/lbm").factor) ** 0.5
"""m². A packing constant is m / √(p/v) in lbm/h, psia and ft³/lbm."""


@cache
def _data() -> dict[str, Any]:
    text = resources.files(__package__).joinpath("data/scc.toml").read_text("utf-8")
    return tomllib.loads(text)


def _corrected(base: float, corrections: Iterable[Expr]) -> Expr:
    """Each correction is in per cent of the efficiency."""
    efficiency = base
    for correction in corrections:
        efficiency = efficiency * (1 + correction / 100)
    return efficiency


def one_row_hp_efficiency(
    volume_flow: Expr, pressure_ratio: Expr, opening: Expr, pitch_diameter: float, flows: int = 1
) -> Expr:
    """A 3600 rpm HP section with a one-row governing stage, at its valve points (Figs. 6 to 9).

    It runs from ahead of the stop valves to the exhaust. The volume flow, and the ratio of inlet
    to exhaust pressure, are those with the valves wide open. `opening` is the throttle flow ratio.

    >>> round(one_row_hp_efficiency(4.7377, 174 / 47.37, 0.6, 1.04), 4)
    0.7545
    """
    V, r, t, D = volume_flow / _FT3_H, 1 / pressure_ratio, opening, pitch_diameter / INCH
    part_load = horner((-60.75, 66.85, 29.75, -35.85), t)
    part_load += horner((17.50, -20.02, -0.525, 3.045), t) * ca.log(pressure_ratio)
    corrections = (
        -1_005_200 * flows / V,
        4.37 - 0.115 * D,
        11.151 - 63 * r + (2.83 * r - 0.50091) * ca.log(V),
        (1 - t) * (0.573908 * D - 21.8085),
        part_load,
    )
    return _corrected(0.87, corrections)


_TWO_ROW_PART_LOAD = (
    (0, 42.676909, -89.391147, 9.0376638),
    (0, -26.221836, 25.549385, 8.8283868),
    (0, 4.0479550, -1.4725197, -4.0183332),
    (0, -0.14502211, -0.18580363, 0.42657518),
)


def two_row_hp_efficiency(
    volume_flow: Expr, pressure_ratio: Expr, opening: Expr, flows: int = 1
) -> Expr:
    """An HP section with a two-row governing stage (Figs. 10 and 11)."""
    V, r = volume_flow / _FT3_H, 1 / pressure_ratio
    corrections = (
        -1_350_000 * flows / V,
        25.665 - 145 * r + (7.53 * r - 1.33281) * ca.log(V),
        horner([horner(row, 1 - opening) for row in _TWO_ROW_PART_LOAD], pressure_ratio),
    )
    return _corrected(0.84, corrections)


def mean_of_valve_loops(opening: Expr, valves: int) -> Expr:
    """The factor from the efficiency at the valve points to the mean of the loops (Fig. 12).

    >>> round(mean_of_valve_loops(0.5, 12), 9)
    1.0
    """
    return _corrected(1.0, [-5.4 + 4.395 * opening + (0.45 - 0.36625 * opening) * valves])


def ip_efficiency(volume_flow: Expr, pressure_ratio: Expr, flows: int = 1) -> Expr:
    """A 3600 rpm section without a governing stage, from its bowl to its exhaust (Fig. 13)."""
    a, b = ca.log(pressure_ratio - 0.3), ca.log(pressure_ratio + 0.8)
    large = 90.799 + 0.7474 * a - 0.5454 / a
    small = -505_000 + 77_568 * b - 1_262_500 / b
    return (large + small * flows * _FT3_H / volume_flow) / 100


def initial_conditions(p: Expr, h: Expr, s: Expr) -> Expr:
    """The correction of a reheat section for the state in its bowl, in per cent (Fig. 14)."""
    x, h = ca.log10(p / _PSI), h / _BTU_LBM
    h = h - (s > 2.0041 * _BTU_LBM_R) * ca.fmax(h - horner((1154, 80, 88), x), 0)
    return horner([horner(row, x) for row in _data()["initial_conditions"]], h)


def reheat_efficiency(
    volume_flow: Expr, bowl: tuple[Expr, Expr, Expr], flows: int = 1, slow_share: Expr = 0.0
) -> Expr:
    """A 3600 rpm reheat section, from the bowl's p, h and s to `BASE_PRESSURE`.

    `slow_share` is the share of the available energy that is left for an 1800 rpm LP turbine.
    """
    volume = -1_270_000 * flows * _FT3_H / volume_flow
    return _corrected(0.9193, (volume, initial_conditions(*bowl), 1.25 * slow_share))


def slow_reheat_efficiency(
    volume_flow: Expr, bowl: tuple[Expr, Expr, Expr], flows: int = 1
) -> Expr:
    """A reheat section that runs wholly at 1800 rpm."""
    return reheat_efficiency(volume_flow, bowl, flows) * 92.95 / 91.93


def moisture_factor(dryness: Expr) -> Expr:
    """What turns a change of energy for dry steam into that for wet steam."""
    return 0.87 * dryness * (1 - 0.65 * (1 - dryness))


def end_point_change(p: Expr, dryness: Expr) -> Expr:
    """The ELEP at exhaust pressure `p`, less that at `BASE_PRESSURE` with its dryness (Fig. 15)."""
    dry = horner((-23.984811, 57.862440, 3.1849404), ca.log(p / _INHG))
    return moisture_factor(dryness) * dry * _BTU_LBM


def line_bow(above_end_point: Expr) -> Expr:
    """The entropy by which the expansion line leaves a straight line, at a height above its end.

    The constants are recalled, and no transcription of them was found.
    """
    return 10 ** (-(above_end_point / _BTU_LBM + 650) / 371) * _BTU_LBM_R


@cache
def exhaust_loss_curves() -> dict[str, Characteristic]:
    """Table III: the dry exhaust loss against annulus velocity, by speed and last-blade length."""
    table = _data()["exhaust_loss"]
    velocities = tuple(velocity * _FT_S for velocity in table["velocities"])
    return {
        name: Characteristic(velocities, tuple(y * _BTU_LBM for y in ys), VELOCITY, smooth=True)
        for name, ys in table["curves"].items()
    }
