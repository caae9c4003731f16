import pytest
from support import plant_from

from heatbalance.reports.curves import curves_report
from heatbalance.reports.pages.blocks import Chart, Table, text_of
from heatbalance.reports.pages.html import report_html
from heatbalance.reports.sections import curve_blocks
from heatbalance.studies.curve_generation.generate import Study

MODEL = """
format = 1
variables = { a = "%", b = "%" }
results.plant.power = "100 [MW] * (1 + a + b)"
cases.base.given = { a = "0 %", b = "0 %" }
cases.test.given = { a = "10 %", b = "20 %" }
corrections.corrected = { case = "test", curves = ["own"] }
[curves.own]
case = "base"
vary = [
    { name = "a", range = ["0 %", "20 %"], points = 3, title = "<b>$a$</b>" },
    { name = "b", range = ["0 %", "20 %"], points = 3 },
]
"""


@pytest.fixture(scope="module")
def plant():
    return plant_from(MODEL)


def texts(table):
    return [[text_of(cell) for cell in row] for row in table.rows]


def test_a_section_for_each_condition_with_users_text_as_text(plant):
    report = curves_report(Study(plant, plant.sections["curves"]["own"]).run(), plant)
    (chart, fits), points = report.sections[1].blocks, report.sections[-1].blocks[0]
    assert chart.note == "Corrected output = test output ÷ y."
    assert texts(fits)[0][:2] == ["Output", "y = 1 + 0.01 x"]
    assert texts(points) == [["0", "1.00000"], ["10", "1.10000"], ["20", "1.20000"]]
    assert "<b>$a$" not in report_html(report)


def test_a_correction_beside_the_models(plant):
    blocks = curve_blocks([plant.solve("test")], "si")
    results, steps = (block for block in blocks if isinstance(block, Table))
    assert texts(results) == [["Output", "kW", "130,000", "98,485", "100,000", "−1,515", "−1.5152"]]
    assert [row[-2:] for row in texts(steps)[1:-1]] == [
        ["1.10000", "118,182"],
        ["1.20000", "98,484.8"],
    ]
    assert any(isinstance(block, Chart) for block in blocks)


def test_reference_conditions_are_in_a_table_and_not_in_the_title():
    plant = plant_from(MODEL + 'reference = { b = "10 %" }')
    report = curves_report(Study(plant, plant.sections["curves"]["own"]).run(), plant)
    assert report.title == "Correction curves, case base"
    assert texts(report.sections[0].blocks[2]) == [["B", "%", "10"]]
