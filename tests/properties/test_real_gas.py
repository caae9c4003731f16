import math

import numpy as np
import pyaga8
import pytest
from scipy.optimize import brentq

from heatbalance.errors import InputError
from heatbalance.properties.eos.base import R, known_species
from heatbalance.properties.eos.kernel import Specific
from heatbalance.properties.eos.phase import PhaseFlags, phase_kernel
from heatbalance.properties.eos.real_gas import EQUATIONS_OF_STATE, RealGas, equation_of_state
from heatbalance.properties.eos.viscosity import gas_viscosity

METHANE, CO2 = {"methane": 1.0}, {"carbon_dioxide": 1.0}
AMARILLO = {
    "methane": 0.906724,
    "nitrogen": 0.031284,
    "carbon_dioxide": 0.004676,
    "ethane": 0.045279,
    "propane": 0.00828,
    "isobutane": 0.001037,
    "n_butane": 0.001563,
    "isopentane": 0.000321,
    "n_pentane": 0.000443,
    "hexane": 0.000393,
}
TERNARY = {"methane": 0.8, "ethane": 0.1, "carbon_dioxide": 0.1}


def table(eos, gas):
    function = RealGas(eos, tuple(gas)).kernel.function
    return lambda p, T: Specific(*function([p, T, *gas.values()])[0].full().ravel())


# Z and the molar departures of h and s at 300 K and 6 MPa, from independent calculations: the
# cubics from the library `thermo` 0.6.1, the others from a separate program on the same constants.
@pytest.mark.parametrize(
    ("eos", "gas", "z", "h", "s"),
    [
        ("Redlich-Kwong", TERNARY, 0.856594, -1294.02, -3.0939),
        ("Soave", TERNARY, 0.870647, -1320.98, -3.2902),
        ("Peng-Robinson", TERNARY, 0.843989, -1404.25, -3.3206),
        ("BWR", METHANE, 0.903569, -931.14, -2.2689),
        ("BWR", AMARILLO, 0.889472, -1058.97, -2.5797),
        ("BWRS", METHANE, 0.899493, -961.48, -2.3302),
        ("BWRS", AMARILLO, 0.887787, -1067.35, -2.5852),
        ("Lee-Kesler-Plöcker", METHANE, 0.906764, -949.37, -2.3612),
        ("Lee-Kesler-Plöcker", AMARILLO, 0.893027, -1062.31, -2.6281),
    ],
)
def test_departures_from_the_ideal_gas(eos, gas, z, h, s):
    at = table(eos, gas)
    real, ideal = at(6e6, 300), at(1e-3, 300)
    assert real.z == pytest.approx(z, abs=1e-6)
    assert (real.h - ideal.h) * real.molar_mass == pytest.approx(h, abs=0.01)
    assert (real.s - ideal.s) * real.molar_mass + R * math.log(6e9) == pytest.approx(s, abs=1e-4)


@pytest.mark.parametrize("name", known_species())
def test_the_ideal_gas_part_is_that_of_gerg(name):
    ours, theirs = table("Soave", {name: 1.0}), table("GERG-2008", {name: 1.0})
    for T in (220, 330, 650):
        for field in ("h", "s", "cp", "molar_mass"):
            expected = getattr(theirs(1e-3, T), field)
            assert getattr(ours(1e-3, T), field) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize("eos", EQUATIONS_OF_STATE)
@pytest.mark.parametrize(("p", "T"), [(6e6, 300), (40e6, 420)])
def test_derivatives_agree_with_differences(eos, p, T):
    function = RealGas(eos, tuple(TERNARY)).kernel.function
    point = np.array([p, T, 0.8, 0.1, 0.105])
    values, slopes = (result.full() for result in function(point))
    for column, step in enumerate(np.diag(1e-5 * point)):
        change = (function(point + step)[0] - function(point - step)[0]).full().ravel()
        error = change / 2e-5 - slopes[:, column] * point[column]
        assert np.all(np.abs(error) <= 1e-6 * np.abs(values.ravel()))


@pytest.mark.parametrize("eos", ["GERG-2008", "AGA8 DETAIL"])
def test_the_least_change_counts_whatever_was_asked_before(eos):
    function = RealGas(eos, ("methane", "ethane")).kernel.function
    point = np.array([6e6, 300, 0.9, 0.1])
    values, slopes = (result.full() for result in function(point))
    for step in np.diag([1e-2, 5e-8, 5e-8, 5e-8]):
        change = (function(point + step)[0].full() - values).ravel()
        assert change[:3] == pytest.approx((slopes @ step)[:3], rel=1e-3)
    assert np.array_equal(function(point)[0].full(), values)


def test_a_species_at_zero_changes_nothing():
    for eos in set(EQUATIONS_OF_STATE) - {"BWR"}:
        padded = table(eos, {"methane": 1.0, "hydrogen": 0.0, "decane": 0.0})(6e6, 300)
        assert padded == pytest.approx(table(eos, METHANE)(6e6, 300), rel=1e-12)


# Span and Wagner's reference equation, through CoolProp 8.1.0.
@pytest.mark.parametrize(
    ("p", "T", "density"),
    [
        (40e5, 283.15, 108.41),
        (44.5e5, 283.15, 131.91),
        (50e5, 283.15, 868.63),
        (70e5, 283.15, 893.11),
        (150e5, 293.15, 903.96),
        (75.85e5, 309.98, 262.91),
        (413.71e5, 459.98, 535.05),
    ],
)
def test_the_right_root_for_carbon_dioxide(p, T, density):
    assert 1 / table("GERG-2008", CO2)(p, T).v == pytest.approx(density, rel=3e-3)


@pytest.mark.parametrize(
    ("name", "theirs"), [("carbon_dioxide", "CO2"), ("propane", "Propane"), ("methane", "Methane")]
)
def test_either_side_of_the_vapour_pressure_has_its_own_root(name, theirs):
    from CoolProp.CoolProp import PropsSI

    at = table("GERG-2008", {name: 1.0})
    for T in np.linspace(0.72, 0.99, 6) * PropsSI("Tcrit", theirs):
        for p in np.array([0.3, 0.98, 1.02, 1.3]) * PropsSI("P", "T", T, "Q", 0, theirs):
            assert 1 / at(p, T).v == pytest.approx(PropsSI("D", "P", p, "T", T, theirs), rel=5e-3)


def test_derivatives_hold_while_it_boils():
    function = RealGas("GERG-2008", ("carbon_dioxide", "propane")).kernel.function
    T = brentq(lambda T: float(function([40e5, T, 0.99, 0.01])[0][-1]) - 0.3, 270, 290)
    point = np.array([40e5, T, 0.99, 0.01])
    slopes = function(point)[1].full()
    for step in np.diag([10, 1e-3, 1e-5, 1e-5]):
        change = (function(point + step)[0] - function(point - step)[0]).full().ravel()
        assert change[:3] / 2 == pytest.approx((slopes @ step)[:3], rel=1e-4)


def test_density_is_that_of_pyaga8s_own_iteration():
    gas, fractions = pyaga8.Gerg2008(), pyaga8.Composition()
    for name, share in AMARILLO.items():
        setattr(fractions, name, share)
    gas.set_composition(fractions)
    at = table("GERG-2008", AMARILLO)
    for T in (250, 300, 450):
        for p in (1e4, 3e6, 12e6, 60e6):
            gas.temperature, gas.pressure = T, p / 1e3
            gas.calc_density(0)
            gas.calc_properties()
            assert 1 / at(p, T).v == pytest.approx(gas.d * gas.mm, rel=1e-10)


@pytest.mark.parametrize(("p", "T"), [(-1, 300), (1e5, -3), (1e5, math.nan)])
def test_an_impossible_state_has_no_properties(p, T):
    assert all(map(math.isnan, table("GERG-2008", METHANE)(p, T)))


def phase(gas, p, T):
    flags = phase_kernel(tuple(gas)).function([p, T, *gas.values()])[0].full().ravel()
    return [name for name, flag in zip(PhaseFlags._fields, flags, strict=True) if flag]


# Dew points from CoolProp 8.1.0's mixture model. Water boils at 293.15 K under 2,339 Pa.
@pytest.mark.parametrize(
    ("gas", "p", "dew_point"),
    [
        (AMARILLO, 2e6, 238.7),
        (AMARILLO, 4e6, 240.9),
        ({"methane": 0.5, "propane": 0.5}, 2e6, 293.4),
        ({"methane": 0.5, "carbon_dioxide": 0.5}, 4e6, 247.5),
        ({"methane": 0.97661, "water": 0.02339}, 1e5, 293.15),
    ],
)
def test_condensation_is_found(gas, p, dew_point):
    assert phase(gas, p, dew_point - 3) == ["two_phase"]
    assert phase(gas, p, dew_point + 2.5) == ["near_dew_point"]
    assert phase(gas, p, dew_point + 8) == []


@pytest.mark.parametrize(
    ("p", "T", "expected"),
    [
        (50e5, 283.15, ["liquid"]),  # it boils at 45.0 bar
        (43e5, 283.15, ["near_dew_point"]),
        (35e5, 283.15, []),
        (150e5, 293.15, ["liquid"]),
        (100e5, 307.0, []),  # supercritical: no dew point is near
    ],
)
def test_phases_of_carbon_dioxide(p, T, expected):
    assert phase(CO2, p, T) == expected


def test_viscosity_agrees_with_the_chemicals_library():
    from chemicals.viscosity import Lorentz_Bray_Clarke

    species = [known_species()[name] for name in TERNARY]
    found = table("GERG-2008", TERNARY)(9e6, 310)
    expected = Lorentz_Bray_Clarke(
        310,
        9e6,
        found.v * found.molar_mass,
        list(TERNARY.values()),
        MWs=[1e3 * one.molar_mass for one in species],
        Tcs=[one.Tc for one in species],
        Pcs=[one.pc for one in species],
        Vcs=[1 / one.rhoc for one in species],
    )
    assert float(gas_viscosity(310, 1 / found.v, TERNARY)) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("typed", "name"),
    [("gerg 2008", "GERG-2008"), ("SRK", "Soave"), ("Lee-Kesler-Plocker", "Lee-Kesler-Plöcker")],
)
def test_equations_go_by_their_usual_names(typed, name):
    assert equation_of_state(typed) == name


def test_an_unknown_equation_is_refused():
    with pytest.raises(InputError, match="Did you mean Peng-Robinson"):
        equation_of_state("Peng Robertson")
