"""The water balance, and the throttle flow from whatever was measured.

Flows may be in any one unit. A change of storage is a rate, negative when a level falls.
"""

import math
from collections.abc import Iterable

from heatbalance.errors import InputError, require_positive

LEAKAGE_LIMIT = 0.001
"""The most that may go unaccounted for, as a share of full-load throttle flow (PTC 6, 3.5.3)."""
ENTHALPY_DROP_LEAST_FLOW = 50_000 * 0.45359237 / 3600
"""kg/s. The enthalpy-drop method is for turbines that pass this at rated output (PTC 6A, 4.1)."""


def unaccounted_leakage(
    storage_changes: Iterable[float], measured_leaks: Iterable[float] = (), make_up: float = 0.0
) -> float:
    """The water that left the cycle unseen. PTC 6A, 7.6.1 and 8A.4.1(a).

    It is taken to have left from the steam generator. In 8A the hotwell fell by 8,000 lbm/h, and
    two pumps were seen to leak:

    >>> unaccounted_leakage([-8000, 0, 0], measured_leaks=[3000, 3500])
    1500.0
    """
    return make_up - sum(storage_changes) - sum(measured_leaks)


def is_isolated(unaccounted: float, full_load_throttle_flow: float) -> bool:
    """Whether the water balance closes to 0.1 %. PTC 6, 3.5.3; PTC 6A, 7.6.1.

    An unexplained gain fails as a loss does.

    >>> is_isolated(200, 232_100), is_isolated(240, 232_100), is_isolated(-240, 232_100)
    (True, False, False)
    """
    require_positive(full_load_throttle_flow=full_load_throttle_flow)
    return abs(unaccounted) <= LEAKAGE_LIMIT * full_load_throttle_flow


def nozzle_flow(
    *,
    differential: float,
    density: float,
    bore: float,
    pipe_diameter: float,
    discharge_coefficient: float,
) -> float:
    """The flow of water through a nozzle, in coherent SI: C·(π/4)·d²·√(2·ρ·Δp / (1 − β⁴)).

    It is the equation of every differential meter, for the flow section of PTC 6, 4.8. Diameters
    are those at the water's temperature. The coefficient depends on the flow's Reynolds number:
    the component `ThroatTapNozzle` finds the two together. PTC 6A has no example; this one agrees
    with the `fluids` library.

    >>> nozzle = {"bore": 0.15, "pipe_diameter": 0.3, "discharge_coefficient": 0.9975}
    >>> round(nozzle_flow(differential=1e5, density=950, **nozzle), 3)
    250.944
    """
    require_positive(density=density, bore=bore, discharge_coefficient=discharge_coefficient)
    if not differential >= 0:
        raise InputError(f"differential cannot be {differential}. Are the taps crossed?")
    if not bore < pipe_diameter:
        raise InputError("the bore must be smaller than the pipe's diameter.")
    mass_flux = math.sqrt(2 * density * differential / (1 - (bore / pipe_diameter) ** 4))
    return discharge_coefficient * math.pi / 4 * bore**2 * mass_flux


def throttle_flow_from_feedwater(
    feedwater: float, *, spray: float = 0.0, unaccounted: float = 0.0, auxiliary_steam: float = 0.0
) -> float:
    """Throttle flow from final feedwater flow. PTC 6A, 7.6.3 and 8A.4.1(b).

    `spray` is superheater spray that passes the meter by. `auxiliary_steam` is main steam taken
    ahead of the throttle, as for an air ejector.

    >>> throttle_flow_from_feedwater(241_430, spray=3500, unaccounted=200, auxiliary_steam=500)
    244230
    """
    return feedwater + spray - unaccounted - auxiliary_steam


def throttle_flow_from_condensate(
    condensate: float,
    *,
    storage_change: float = 0.0,
    unmetered: Iterable[float] = (),
    foreign: Iterable[float] = (),
) -> float:
    """Throttle flow of a turbine whose steam all reaches the hotwell. PTC 6A, 6.4, 11.4.1, 12.4.

    `unmetered` flows pass the throttle but not the meter: pump and valve-stem leaks, gland drains.
    `foreign` flows pass the meter but not the throttle: ejector steam, make-up.

    >>> throttle_flow_from_condensate(
    ...     289_000, storage_change=-50, unmetered=[60, 500], foreign=[300]
    ... )
    289210
    """
    return condensate + storage_change + sum(unmetered) - sum(foreign)


def exhaust_flow(throttle_flow: float, leaving: Iterable[float]) -> float:
    """What is left after extractions and the leak-offs that do not return. PTC 6A, 10.4.2.

    >>> exhaust_flow(636_212, [300, 100, 263, 250, 395_562])
    239737
    """
    return throttle_flow - sum(leaving)


def enthalpy_drop_flow(
    *,
    throttle_enthalpy: float,
    exhaust_enthalpy: float,
    output: float,
    losses: float,
    leaving: Iterable[tuple[float, float]] = (),
) -> float:
    """Throttle flow from a heat balance round the turbine-generator. PTC 6, 4.15; PTC 6A, 4.5.

    It needs a superheated exhaust, since only then do pressure and temperature give its enthalpy.
    `losses` are mechanical, electrical and thermal. `leaving` holds the flow and enthalpy of each
    extraction and leak-off that misses the exhaust thermometer. Power is in the unit of flow times
    enthalpy: W, kg/s and J/kg, or as here Btu/h, lbm/h and Btu/lbm.

    >>> flow = enthalpy_drop_flow(
    ...     throttle_enthalpy=1470.3,
    ...     exhaust_enthalpy=1258.8,
    ...     output=6500 * 3412.14,
    ...     losses=(90 + 195) * 3412.14,
    ...     leaving=[(671, 1420.0), (627, 1256.6)],
    ... )
    >>> round(flow)
    109968
    """
    drop = throttle_enthalpy - exhaust_enthalpy
    if not drop > 0:
        raise InputError("the exhaust enthalpy must be below the throttle enthalpy.")
    return (output + losses + sum(flow * (h - exhaust_enthalpy) for flow, h in leaving)) / drop


def corrected_throttle_flow(
    flow: float,
    *,
    test_pressure: float,
    test_volume: float,
    specified_pressure: float,
    specified_volume: float,
) -> float:
    """The flow that the same valve opening would pass at the specified throttle conditions.

    w·√(p_s·v_t / (p_t·v_s)): PTC 6, 5.4.2; PTC 6A, 7.7.6. Pressures are absolute.

    >>> flow = corrected_throttle_flow(
    ...     244_230,
    ...     test_pressure=872,
    ...     test_volume=0.8825,
    ...     specified_pressure=865,
    ...     specified_volume=0.8869,
    ... )
    >>> round(flow)
    242644
    """
    require_positive(
        test_pressure=test_pressure,
        test_volume=test_volume,
        specified_pressure=specified_pressure,
        specified_volume=specified_volume,
    )
    ratio: float = (specified_pressure * test_volume / (test_pressure * specified_volume)) ** 0.5
    return flow * ratio


def tracer_water_flow(
    injection: float, *, injected: float, sampled: float, background: float, condensed: float = 0.0
) -> float:
    """The water in a line, from the dilution of a tracer. PTC 6, 4.19.1.6; PTC 6A, 9.4.2.

    `injected`, `sampled` and `background` are concentrations in any one unit; the last is the
    line's before the injection. In wet steam, `condensed` is from `condensed_by_injection`.
    The water in the extraction to heater 5, and the drain of heater 1:

    >>> counts = {"injected": 77_933.9, "sampled": 56.941, "background": 0.0724}
    >>> round(tracer_water_flow(9.32, **counts, condensed=3.99))
    12759
    >>> round(tracer_water_flow(14.0, injected=75_054.9, sampled=1.995, background=0.025))
    533371
    """
    require_positive(injection=injection)
    if not 0 <= background < sampled < injected:
        raise InputError(
            "the concentrations must rise from background to sampled to injected. Check them."
        )
    return (injection * (injected - sampled) - condensed * sampled) / (sampled - background)


def condensed_by_injection(
    injection: float, *, injected_enthalpy: float, water_enthalpy: float, latent_heat: float
) -> float:
    """The steam that condenses in heating a cold tracer to saturation. PTC 6A, 9.4.2.2(a).

    >>> heats = {"injected_enthalpy": 40.0, "water_enthalpy": 388.2, "latent_heat": 814.2}
    >>> round(condensed_by_injection(9.32, **heats), 2)
    3.99
    """
    require_positive(injection=injection, latent_heat=latent_heat)
    return injection * (water_enthalpy - injected_enthalpy) / latent_heat
