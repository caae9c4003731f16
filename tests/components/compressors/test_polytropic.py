from functools import cache

import pytest
from gas_by_pyaga8 import Gas
from support import solvable

from heatbalance.components.compressors.polytropic import METHODS
from heatbalance.properties.eos.real_gas import EQUATIONS_OF_STATE
from heatbalance.validation.cases.compressors import CASES, EFFICIENCY, HEAD, compress

DENSE_CO2, HIGHEST_PRESSURE = "Hunt 4", "PTC 10-2022"
GASES = {
    DENSE_CO2: {"carbon_dioxide": 1.0},
    HIGHEST_PRESSURE: {
        "methane": 0.86,
        "ethane": 0.1125,
        "propane": 0.0075,
        "nitrogen": 0.004,
        "carbon_dioxide": 0.016,
    },
}
each_case = pytest.mark.parametrize("case", GASES)
each_method = pytest.mark.parametrize("method", METHODS)


@cache
def measured(case, method="path", eos="GERG-2008"):
    return compress(CASES[case], method, eos)


def afresh(test, *names, **changes):
    """A case of its own, so that it starts from no solution: the suction state, and `names`."""
    values = {name: test[name] for name in ("suction.m", "suction.p", "suction.T", *names)}
    values |= {name.replace("_", ".", 1): value for name, value in changes.items()}
    given = {name: f"{value!r} {test.kind(name).unit}" for name, value in values.items()}
    return solvable(test.plant).with_case("afresh", {"given": given}).solve("afresh")


@each_case
@each_method
def test_heads_and_efficiencies_are_those_of_a_separate_calculation(case, method):
    found, gas = measured(case, method), Gas(GASES[case])
    one, two = (gas.at(found[f"{end}.p"], found[f"{end}.T"]) for end in ("suction", "discharge"))
    efficiency, ideal = gas.efficiency(method, one, two), gas.isentropic(one, two.p)
    assert found[EFFICIENCY] == pytest.approx(efficiency, abs=2e-7)
    assert found[HEAD] == pytest.approx(efficiency * (two.h - one.h))
    assert found["compressor.head"] == pytest.approx(two.h - one.h)
    assert found["compressor.isentropic_head"] == pytest.approx(ideal.h - one.h)
    assert found["compressor.efficiency"] == pytest.approx((ideal.h - one.h) / (two.h - one.h))
    assert found["compressor.volume_flow"] == pytest.approx(one.v)
    assert not found.warnings


@each_case
@each_method
@pytest.mark.parametrize(
    "names",
    [
        ("discharge.p", EFFICIENCY),
        ("discharge.p", "compressor.efficiency"),
        (HEAD, EFFICIENCY),
        ("compressor.power", EFFICIENCY),
    ],
)
def test_the_discharge_state_is_found_with_no_start_values(case, method, names):
    test = measured(case, method)
    found = afresh(test, *names)
    for name in ("discharge.p", "discharge.T"):
        assert found[name] == pytest.approx(test[name], rel=1e-7)


@each_case
@pytest.mark.parametrize("eos", list(EQUATIONS_OF_STATE)[1:])
def test_every_equation_solves_with_no_start_values(case, eos):
    test = measured(case, eos=eos)
    assert afresh(test, HEAD, EFFICIENCY)["discharge.T"] == pytest.approx(test["discharge.T"])


# Efficiency and head in kJ/kg along the path, from a separate program on the same constants.
@pytest.mark.parametrize(
    ("case", "eos", "efficiency", "head"),
    [
        (HIGHEST_PRESSURE, "BWRS", 0.60386, 149.36),
        (HIGHEST_PRESSURE, "BWR", 0.59638, 147.16),
        (DENSE_CO2, "BWRS", 0.63816, 81.13),
        (DENSE_CO2, "BWR", 0.73683, 103.96),
    ],
)
def test_the_path_on_other_equations(case, eos, efficiency, head):
    found = measured(case, eos=eos)
    assert found[EFFICIENCY] == pytest.approx(efficiency, abs=1e-5)
    assert found[HEAD] == pytest.approx(1e3 * head, abs=10)


@pytest.mark.parametrize(("p", "T", "to"), [(74e5, 304.65, 130e5), (40e5, 295, 130e5)])
def test_carbon_dioxide_past_its_critical_point(p, T, to):
    found = afresh(
        measured(DENSE_CO2),
        suction_p=p,
        suction_T=T,
        discharge_p=to,
        compressor_polytropic_efficiency=0.8,
    )
    gas = Gas(GASES[DENSE_CO2])
    assert found["discharge.T"] == pytest.approx(gas.along_path(gas.at(p, T), to, 0.8).T, abs=1e-3)


@each_method
def test_a_compressor_that_does_not_compress_takes_no_power(method):
    test = measured(HIGHEST_PRESSURE, method)
    found = afresh(test, EFFICIENCY, discharge_p=test["suction.p"])
    assert found["compressor.power"] == pytest.approx(0, abs=1e-3)


def test_an_isentrope_that_ends_in_the_liquid_is_warned_of():
    butane = CASES[DENSE_CO2]._replace(gas={"nC4": 100}, suction=(1, 6), discharge=(10, 87))
    (warning,) = compress(butane, "Schultz").warnings
    assert "the isentrope's end is inside the two-phase region" in warning
