import pickle

import pytest
from gas_by_pyaga8 import PIPELINE, Gas
from support import solvable

import heatbalance as hb
from heatbalance.errors import InputError, SolveError

CO2 = {"CO2": 1}


def supply(gas=PIPELINE, **options):
    return {"type": "ProcessGas", "composition": gas, **options}


def throttled(gas, p, T, to=None, **options):
    return solvable(
        hb.Model(
            components={"supply": supply(gas, **options), "valve": "Valve", "sink": "Sink"},
            streams={"gas": "supply -> valve", "onward": "valve -> sink"},
            cases={
                "test": {"given": {"gas": {"m": "1 kg/s", "p": p, "T": T}, "onward.p": to or p}}
            },
        )
    )


def joined(first, second):
    given = {"a": {"m": "9 kg/s", "p": "60 bar", "T": "300 K"}, "b": {"m": "1 kg/s", "T": "350 K"}}
    return solvable(
        hb.Model(
            components={"one": first, "two": second, "tee": "Mixer", "sink": "Sink"},
            streams={"a": "one -> tee", "b": "two -> tee", "both": "tee -> sink"},
            cases={"test": {"given": given}},
        )
    ).solve()


@pytest.mark.parametrize(("options", "name"), [({}, "GERG-2008"), ({"eos": "AGA8"}, "AGA8 DETAIL")])
def test_a_stream_has_the_properties_of_pyaga8(options, name):
    plant = throttled(PIPELINE, "120 bar", "310 K", "50 bar", **options)
    found, gas = plant.solve(), Gas(detail=bool(options))
    expected = gas.at(120e5, 310)
    for field in ("h", "s", "v", "z", "cp", "sound_speed"):
        assert found[f"gas.{field}"] == pytest.approx(getattr(expected, field), rel=1e-8)
    assert gas.at(50e5, found["onward.T"]).h == pytest.approx(expected.h, rel=1e-7)
    assert plant.flowsheet.formulations[0].startswith(name)
    assert not found.warnings


def test_a_case_changes_the_analysis():
    plant = throttled(PIPELINE | {"hydrogen": 0}, "70 bar", "300 K")
    found = plant.solve("test", {"supply.methane": 0.8, "supply.hydrogen": 0.1})
    expected = Gas(PIPELINE | {"methane": 0.8, "hydrogen": 0.1}).at(70e5, 300)
    assert found["gas.v"] == pytest.approx(expected.v, rel=1e-9)


def test_two_gases_mix_by_moles_and_enthalpy():
    found = joined(supply({"methane": 1}), supply(CO2))
    share = (1 / 44.0095) / (1 / 44.0095 + 9 / 16.04246)
    assert found["both.carbon_dioxide"] == pytest.approx(share)
    h = 0.9 * Gas({"methane": 1}).at(60e5, 300).h + 0.1 * Gas({"carbon_dioxide": 1}).at(60e5, 350).h
    mixture = Gas({"methane": 1 - share, "carbon_dioxide": share})
    assert mixture.at(60e5, found["both.T"]).h == pytest.approx(h, rel=1e-7)


@pytest.mark.parametrize(
    "other", [supply(eos="Soave"), {"type": "GasFuel", "composition": PIPELINE}, "Source"]
)
def test_fluids_on_other_formulations_do_not_mix(other):
    with pytest.raises(InputError, match="cannot mix"):
        joined(supply(), other)


@pytest.mark.parametrize("eos", ["GERG-2008", "AGA8 DETAIL", "Peng-Robinson", "BWRS", "LKP"])
def test_two_phases_are_warned_of_on_any_equation(eos):
    found = throttled({"methane": 0.5, "propane": 0.5}, "20 bar", "285 K", eos=eos).solve()
    assert "gas: at 20 bar and 11.85 °C the gas is inside the two-phase region" in found.warnings[0]


@pytest.mark.parametrize(
    ("gas", "p", "T", "options", "warning"),
    [
        (CO2, "50 bar", "10 °C", {}, "is a liquid"),
        (CO2, "150 bar", "20 °C", {}, "is a liquid"),
        (CO2, "43 bar", "10 °C", {}, "within 5 K of its dew point"),
        ({"methane": 0.998, "water": 0.002}, "70 bar", "15 °C", {}, "two-phase"),
        (PIPELINE, "800 bar", "400 K", {}, "GERG-2008 is extrapolated"),
        (PIPELINE, "50 bar", "750 K", {}, "GERG-2008 is extrapolated"),
        (CO2, "400 bar", "450 K", {"eos": "BWR"}, "density by BWR differs from that by GERG-2008"),
    ],
)
def test_doubtful_states_are_warned_of(gas, p, T, options, warning):
    first, second = throttled(gas, p, T, **options).solve().warnings
    assert first.startswith("gas: ") and second.startswith("onward: ")
    assert warning in first


# Span and Wagner's reference equation at the inlet's enthalpy, through CoolProp 8.1.0.
@pytest.mark.parametrize(
    ("p", "T", "to", "then", "density", "warning"),
    [
        ("50 bar", "10 °C", "49 bar", 283.078, 867.81, "is a liquid"),
        ("60 bar", "20 °C", "30 bar", 267.598, 244.11, "two-phase"),
        ("60 bar", "30 °C", "20 bar", 253.647, 53.652, "two-phase"),
        ("100 bar", "35 °C", "40 bar", 278.450, 263.25, "two-phase"),
    ],
)
def test_throttling_dense_carbon_dioxide(p, T, to, then, density, warning):
    found = throttled(CO2, p, T, to).solve()
    assert found["onward.T"] == pytest.approx(then, abs=0.02)
    assert found["onward.density"] == pytest.approx(density, rel=1e-3)
    assert found.warnings[-1].startswith("onward: ") and warning in found.warnings[-1]


@pytest.mark.parametrize("eos", ["AGA8 DETAIL", "Redlich-Kwong", "BWR"])
def test_an_equation_for_gas_alone_refuses_a_liquid(eos):
    with pytest.raises(SolveError, match=f"would be liquid, which {eos} cannot describe"):
        throttled(CO2, "50 bar", "10 °C", eos=eos).solve()


def test_a_sweep_warns_of_the_rows_that_condense():
    model = hb.load("example:compressor")
    rows = {"suction.T": [303.15, 205.0, 303.15], "discharge.T": [365.15, 260.0, 365.15]}
    table = model.sweep("test", rows, ["compressor.power"])
    assert ["two-phase" in text or "dew point" in text for text in table["warnings"]] == [0, 1, 0]
    assert table["compressor.power"][2] == pytest.approx(table["compressor.power"][0])


def test_a_model_survives_the_way_to_another_process():
    plant = throttled(PIPELINE, "70 bar", "300 K", "40 bar", eos="Soave")
    expected = plant.solve()["onward.T"]
    assert solvable(pickle.loads(pickle.dumps(plant))).solve()["onward.T"] == expected


@pytest.mark.parametrize(
    ("gas", "options", "message"),
    [
        ({"methane": 0.9, "H2S": 0.1}, {"eos": "BWR"}, "BWR has no constants for hydrogen_sulfide"),
        ({"methane": 0.9}, {}, "sum to 90 %"),
        ({"methane": 0.9, "ethylene": 0.1}, {}, "unknown species 'ethylene'"),
        (PIPELINE, {"eos": "REFPROP"}, "unknown equation of state"),
    ],
)
def test_bad_gases_are_refused(gas, options, message):
    with pytest.raises(InputError, match=message):
        throttled(gas, "50 bar", "300 K", **options).solve()
