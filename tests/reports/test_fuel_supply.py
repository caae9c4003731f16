"""What a report and the warnings say of a gas turbine's fuel supply."""

import pytest
from reports.reading import parsed, table

import heatbalance as hb
from heatbalance.reports.wording import type_words


@pytest.fixture(scope="module")
def model():
    components = {"ambient": "Ambient", "compressor": "Compressor", "booster": "Booster"}
    components |= {"combustor": "Combustor", "turbine": "Turbine", "stack": "Stack"}
    components["fuel"] = {"type": "GasFuel", "composition": {"CH4": "96 %", "ethane": "4 %"}}
    components["generator"] = {"type": "Generator", "shaft": ["compressor", "turbine"]}
    streams = {"air": "ambient -> compressor", "discharge": "compressor -> combustor"}
    streams |= {"line": "fuel -> booster", "gas": "booster -> combustor.fuel"}
    streams |= {"hot": "combustor -> turbine", "exhaust": "turbine -> stack"}
    given = {"ambient.p": "1 bar", "ambient.T": "15 °C", "ambient.relative_humidity": "60 %"}
    given |= {"air.m": "300 kg/s", "line.T": "25 °C", "hot.T": "1150 °C", "line.p": "12 bar"}
    given |= {"compressor.pressure_ratio": 14, "compressor.efficiency": "87 %"}
    given |= {"turbine.efficiency": "89 %", "booster.efficiency": "78 %", "gas.p": "25 bar"}
    return hb.Model(components=components, streams=streams, cases={"design": {"given": given}})


def test_a_given_analysis_is_not_listed_among_the_defaults(model, tmp_path):
    model.report(path := tmp_path / "report.html")
    page = parsed(path.read_text("utf-8"))
    given, defaults = table(page, "Given values"), table(page, "Defaults")
    (methane,) = (cells for name, cells in given.items() if "methane" in name)
    assert "96" in methane and "given in its composition" in methane
    assert defaults and not any("ethane" in name.lower() for name in defaults)


def test_a_motor_driven_machine_that_does_not_compress_is_told_only_that(model):
    (warning,) = model.solve("design", {"line.p": "35 bar"}).warnings
    assert warning.startswith("booster: its pressure ratio is 0.714286, so it does not compress")


def test_the_name_of_the_heat_exchange_institute_is_in_capitals():
    assert type_words("ScaledHei") == "Scaled HEI"
