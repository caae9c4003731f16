import math

import pytest
from fluids import flow_meter
from gas_by_pyaga8 import PIPELINE, Gas
from iapws import IAPWS97
from support import solvable

import heatbalance as hb
from heatbalance.errors import HeatBalanceError, InputError
from heatbalance.studies.uncertainty import uncertainties

GAS = {"type": "ProcessGas", "composition": PIPELINE}
FUEL = {"type": "GasFuel", "composition": PIPELINE}
OIL = {"type": "LiquidFuel", "composition": {"C": 0.87, "H": 0.13}}
LINE = {"line.p": "40 bar", "line.T": "20 °C"}
RUN = {"meter.bore": "100 mm", "meter.pipe_diameter": "200 mm", "meter.differential": "250 mbar"}
FUEL_OIL = {"supply.lhv": "42 MJ/kg", "supply.T": "20 °C"}
# Our type and options, and what the library fluids calls the same meter.
METERS = {
    "flange": ("Orifice", {}, "ISO 5167 orifice", "flange"),
    "corner": ("Orifice", {"taps": "corner"}, "ISO 5167 orifice", "corner"),
    "radius": ("Orifice", {"taps": "D and D/2"}, "ISO 5167 orifice", "D"),
    "long radius": ("Nozzle", {}, flow_meter.LONG_RADIUS_NOZZLE, None),
    "ISA 1932": ("Nozzle", {"shape": "ISA 1932"}, flow_meter.ISA_1932_NOZZLE, None),
    "Venturi nozzle": ("Nozzle", {"shape": "Venturi nozzle"}, flow_meter.VENTURI_NOZZLE, None),
    "machined": ("Venturi", {}, flow_meter.MACHINED_CONVERGENT_VENTURI_TUBE, None),
    "as cast": ("Venturi", {"convergent": "as cast"}, flow_meter.AS_CAST_VENTURI_TUBE, None),
    "rough welded": (
        "Venturi",
        {"convergent": "rough welded"},
        flow_meter.ROUGH_WELDED_CONVERGENT_VENTURI_TUBE,
        None,
    ),
}


def plant(kind="Orifice", supply=GAS, given=LINE | RUN, **options):
    return solvable(
        hb.Model(
            components={"supply": supply, "meter": {"type": kind, **options}, "sink": "Sink"},
            streams={"line": "supply -> meter", "onward": "meter -> sink"},
            cases={"test": {"given": given}},
        )
    )


def without(name, given=LINE | RUN):
    return {key: value for key, value in given.items() if key != name}


def by_fluids(meter, p, density, viscosity, kappa, d=0.1, D=0.2, differential=25e3):
    """`kappa` is None for a liquid."""
    return flow_meter.differential_pressure_meter_solver(
        D=D,
        D2=d,
        P1=p,
        P2=p - differential,
        rho=density,
        mu=viscosity,
        k=kappa or 1e12,
        meter_type=METERS[meter][2],
        taps=METERS[meter][3],
        epsilon_specified=None if kappa else 1.0,
    )


@pytest.fixture(scope="module")
def orifice():
    return plant()


@pytest.mark.parametrize("meter", METERS)
def test_gas_flow_agrees_with_fluids(meter):
    model, state = plant(METERS[meter][0], **METERS[meter][1]), Gas().at(40e5, 293.15)
    for d, D, differential in [(0.1, 0.2, 25e3), (0.04, 0.06, 6e5), (0.15, 0.5, 2e3)]:
        run = dict(zip(RUN, (d, D, differential), strict=True))
        found = model.solve("test", run | {"meter.viscosity": 1.2e-5})
        expected = by_fluids(meter, 40e5, 1 / state.v, 1.2e-5, state.kappa, d, D, differential)
        assert found["line.m"] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("meter", ["flange", "long radius"])
@pytest.mark.parametrize(
    ("p", "T", "steam"), [(20, 420, False), (280, 560, False), (20, 620, True), (250, 850, True)]
)
def test_water_and_steam_agree_with_fluids_and_iapws(meter, p, T, steam):
    given = RUN | {"line.p": f"{p} bar", "line.T": f"{T} K"}
    found, state = plant(METERS[meter][0], "Source", given).solve(), IAPWS97(P=p / 10, T=T)
    kappa = state.w**2 * state.rho / (1e5 * p) if steam else None
    d, D = 0.1 * (1 + 16.65e-6 * (T - 293.15)), 0.2 * (1 + 11.16e-6 * (T - 293.15))
    expected = by_fluids(meter, 1e5 * p, state.rho, state.mu, kappa, d, D)
    assert found["line.m"] == pytest.approx(expected, rel=1e-6)
    assert not found.warnings


def test_saturated_steam_has_the_exponent_of_dry_steam():
    found = plant(supply="Source", given=RUN | {"line.p": "20 bar", "line.x": 1}).solve()
    state = IAPWS97(P=2, x=1)
    assert found["meter.isentropic_exponent"] == pytest.approx(state.w**2 * state.rho / 2e6, 1e-4)
    assert not found.warnings


def test_oil_agrees_with_fluids():
    given = RUN | FUEL_OIL | {"supply.density": "872 kg/m³"}
    with pytest.raises(InputError, match=r"meter\.viscosity"):
        plant(supply=OIL, given=given).solve()
    found = plant(supply=OIL, given=given | {"meter.viscosity": "4 cP"}).solve()
    assert found["line.m"] == pytest.approx(by_fluids("flange", 50e5, 872, 4e-3, None))
    assert not found.warnings


def test_aga_3_has_its_own_expansion_factor():
    found, state = plant(standard="AGA 3").solve(), Gas().at(40e5, 293.15)
    factor = flow_meter.orifice_expansibility_1989(0.2, 0.1, 40e5, 39.75e5, state.kappa)
    assert found["meter.expansibility"] == pytest.approx(factor, rel=1e-9)
    C = found["meter.discharge_coefficient"]
    expected = flow_meter.flow_meter_discharge(0.2, 0.1, 40e5, 39.75e5, 1 / state.v, C, factor)
    assert found["line.m"] == pytest.approx(expected)


@pytest.mark.parametrize("unknown", [*RUN, "line.p"])
def test_any_one_value_follows_from_the_flow(orifice, unknown):
    test = orifice.solve()
    given = without(unknown) | {"line.m": f"{test['line.m']} kg/s"}
    found = orifice.with_case("inverse", {"given": given}).solve("inverse")
    assert found[unknown] == pytest.approx(test[unknown])


def test_pressure_may_be_read_at_the_low_tap(orifice):
    given = without("line.p") | {"meter.low_tap_pressure": "39.75 bar"}
    found = orifice.with_case("low", {"given": given}).solve("low")
    assert found["line.m"] == pytest.approx(orifice.solve()["line.m"], rel=1e-9)


def test_given_values_replace_the_standards(orifice):
    own = {"discharge_coefficient": 0.61, "expansibility": 0.99, "density": 30.0}
    found = orifice.solve("test", {"meter": own | {"calibration_factor": 1.002}})
    expected = flow_meter.flow_meter_discharge(0.2, 0.1, 40e5, 39.75e5, 30, 0.61, 0.99)
    assert found["line.m"] == pytest.approx(1.002 * expected)


@pytest.mark.parametrize("kind", ["Orifice", "Nozzle", "Venturi"])
def test_no_differential_is_no_flow(kind):
    found = plant(kind).solve("test", {"meter.differential": 0.0})
    assert found["line.m"] == pytest.approx(0, abs=1e-12)
    assert not found.warnings


def test_off_design_the_reading_follows_the_flow(orifice):
    case = {"off_design": "test", "given": {"line.m": "3 kg/s"}}
    found, state = orifice.with_case("less", case).solve("less"), Gas().at(40e5, 293.15)
    fluid = 1 / state.v, found["meter.viscosity"], state.kappa
    flow = by_fluids("flange", 40e5, *fluid, differential=found["meter.differential"])
    assert flow == pytest.approx(3)


@pytest.mark.parametrize(
    ("kind", "options", "changes", "warning"),
    [
        ("Orifice", {}, {"bore": "160 mm"}, "beta is 0.8, above the limit of 0.75 in ISO 5167"),
        ("Orifice", {}, {"bore": "18 mm"}, "beta is 0.09, below the limit of 0.1"),
        ("Orifice", {}, {"bore": "12 mm", "pipe_diameter": "60 mm"}, "the bore is 12 mm, below"),
        ("Orifice", {}, {"bore": "20 mm", "pipe_diameter": "45 mm"}, "pipe diameter is 45 mm"),
        ("Orifice", {}, {"pipe_diameter": "1100 mm", "bore": "500 mm"}, "limit of 1000 mm"),
        ("Orifice", {}, {"differential": "11 bar"}, "Δp/p is 0.275, above the limit of 0.25"),
        ("Orifice", {}, {"viscosity": "5.5 cP"}, "below the limit of 8500"),
        ("Orifice", {"standard": "AGA 3"}, {"differential": "9 bar"}, "limit of 0.2 in AGA 3"),
        ("Nozzle", {}, {"bore": "170 mm", "viscosity": "1 cP"}, "above the limit of 0.8"),
        ("Nozzle", {"shape": "ISA 1932"}, {"bore": "80 mm", "viscosity": "1 cP"}, "of 70000"),
        ("Venturi", {}, {}, "the Reynolds number is"),
        ("Orifice", {}, {"calibration_factor": 1.1}, "the flow is 110 % of what the meter"),
    ],
)
def test_use_outside_the_standard_is_warned_of(orifice, kind, options, changes, warning):
    model = plant(kind, **options) if options or kind != "Orifice" else orifice
    (found,) = model.solve("test", {"meter": changes}).warnings
    assert warning in found


def test_the_limits_themselves_are_allowed(orifice):
    assert not orifice.solve("test", {"meter.bore": "150 mm", "line.T": "80 °C"}).warnings


@pytest.mark.parametrize(
    ("supply", "line", "warning"),
    [
        ("Source", {"line.p": "20 bar", "line.x": 0.9}, "the steam is wet, with quality 90 %"),
        ("Source", {"line.p": "20 bar", "line.T": "212 °C"}, "the water flashes"),
        (FUEL | {"composition": {"C1": 0.99, "C6": 0.01}}, LINE, "two-phase region"),
        (OIL, FUEL_OIL | {"meter.viscosity": "4 cP"}, "the default density of any oil"),
    ],
)
def test_a_doubtful_fluid_is_warned_of(supply, line, warning):
    warnings = plant(supply=supply, given=RUN | line).solve().warnings
    (found,) = (each for each in warnings if each.code != "near-saturation")
    assert found.startswith("meter: ") and warning in found


def test_humid_air_is_metered_without_a_warning():
    air = {"supply": {"p": "1 bar", "T": "20 °C", "relative_humidity": "95 %"}}
    found = plant("Nozzle", "Ambient", RUN | air | {"meter.differential": "20 mbar"}).solve()
    # CoolProp 8.1.0's humid air.
    assert found["meter.density"] == pytest.approx(1.1789, rel=2e-4)
    assert not found.warnings


@pytest.mark.parametrize(
    ("supply", "options", "detail", "tolerance"),
    [
        (GAS, {}, False, 1e-8),
        (GAS, {"eos": "AGA8"}, True, 1e-8),
        # A fuel has the molar masses of its own data, which differ in the fifth digit.
        (FUEL, {}, True, 5e-5),
        (FUEL, {"eos": "GERG-2008"}, False, 5e-5),
    ],
)
def test_a_turbine_meter_takes_its_density_from_aga8(supply, options, detail, tolerance):
    base = {"p": "14.73 psia", "T": "60 °F"}
    given = {"line.p": "90 bar", "line.T": "280 K", "meter.indicated_flow": "360 m³/h"}
    found = plant("TurbineMeter", supply, given, base_conditions=base, **options).solve()
    line, standard = Gas(detail=detail).at(90e5, 280), Gas(detail=detail).at(101559.775, 288.70556)
    assert found["line.m"] == pytest.approx(0.1 / line.v, rel=tolerance)
    assert found["meter.standard_flow"] == pytest.approx(0.1 * standard.v / line.v, rel=1e-7)


def test_a_turbine_meter_counts_pulses_and_follows_its_calibration():
    model = plant(
        "TurbineMeter",
        given=LINE | {"meter.frequency": "85 Hz"},
        k_factor="850 1/m³",
        calibration=[["180 m³/h", 1.006], ["900 m³/h", 0.998]],
    )
    assert model.solve()["meter.volume_flow"] == pytest.approx(0.1 * 1.004)
    (warning,) = model.solve("test", {"meter.frequency": "20 Hz"}).warnings
    assert "calibration is extrapolated" in warning


def test_a_standard_flow_gives_the_mass_flow():
    given = LINE | {"meter.standard_flow": "100e6 ft³/day"}
    found = plant("TurbineMeter", GAS, given, base_conditions={"p": "1 atm", "T": "15 °C"}).solve()
    volume = 100e6 * 0.3048**3 / 86400
    assert found["line.m"] == pytest.approx(volume / Gas().at(101325, 288.15).v)


def test_the_uncertainty_of_flow_is_that_of_iso_5167():
    given = {
        "meter.bore": "120 mm ± 0.07 %",
        "meter.pipe_diameter": "200 mm ± 0.4 %",
        "meter.differential": "250 mbar ± 0.6 %",
        "meter.density": "30 kg/m³ ± 0.3 %",
        "meter.calibration_factor": "1 ± 0.5 %",
        "meter.discharge_coefficient": 0.6,
        "meter.expansibility": 1,
    }
    found, b4 = plant(given=LINE | given).solve(), 0.6**4
    percent = math.hypot(0.5, 2 * b4 / (1 - b4) * 0.4, 2 / (1 - b4) * 0.07, 0.6 / 2, 0.3 / 2)
    assert 100 * uncertainties(found)["line.m"] / found["line.m"] == pytest.approx(percent)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"standard": "AGA 3", "taps": "corner"}, "flange taps only"),
        ({"bore_expansion": "16 1/K"}, "expansion for a solid"),
        ({"supply": "Source", "eos": "GERG"}, "eos is for gases"),
        ({"supply": "Source", "base_conditions": {"p": "1 atm", "T": "0 °C"}}, "are for a gas"),
        ({"base_conditions": "15 °C"}, "expected a table"),
        ({"base_conditions": {"p": "14.73 bar", "T": "60 °F"}}, "a standard state is near 1 bar"),
        ({"given": LINE | RUN | {"meter.bore": "250 mm"}}, "wider than the pipe"),
        ({"given": LINE | RUN | {"meter.differential": "250 bar"}}, "impossible with 40 bar"),
        ({"kind": "TurbineMeter", "k_factor": "0 1/m³"}, "above zero"),
        (
            {"kind": "TurbineMeter", "calibration": [["1 m³/s", "0.4 %"], ["6 m³/s", "0.1 %"]]},
            "factors near 1, not errors",
        ),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(HeatBalanceError, match=message):
        plant(**arguments).solve()
