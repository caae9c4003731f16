import pickle

import pytest
from support import example_text, plant_from, run, solvable

from heatbalance.cases.sweep import Sweep
from heatbalance.errors import InputError
from heatbalance.studies.corrections.section import correction

TOY = """
format = 1
[variables]
a = "%"
b = "%"
gross = "kW"
[results]
plant.power = "gross * (1 + a + b)"
[cases.base.given]
a = "0 %"
b = "0 %"
gross = "100 MW"
[cases.test.given]
a = "10 %"
b = "20 %"
gross = "98 MW"
[cases.other]
like = "test"
given = { a = "90 %" }
[curves.own]
case = "base"
vary = ["a=0:30 %", "b=0:30 %"]
[corrections.corrected]
case = "test"
"""
MAKERS = """
[[corrections.corrected.curve]]
output = "plant.power"
apply = "divide"
x = { name = "a", unit = "%", reference = 0 }
points = [[0, 1], [50, 1.4]]
"""
AGEING = """
[[corrections.corrected.curve]]
output = "plant.power"
apply = "add"
unit = "MW"
x = { name = "age", unit = "h" }
points = [[0, 0], [1000, 2]]
"""


def corrected(more, case="test", changes=None):
    return plant_from(TOY + more).solve(case, changes)["corrected.plant.power"]


def test_curves_against_the_model_show_the_error_of_independence():
    done = correction(plant_from(TOY + 'curves = ["own"]').solve("test"), "corrected")
    assert done.values["plant.power"] == pytest.approx(98e6 * 1.3 / 1.1 / 1.2)
    assert done.by_model["plant.power"] == pytest.approx(98e6)


def test_the_model_is_rebased_with_the_curves():
    more = 'curves = ["own"]\nreference = { a = "5 %" }\nskip = ["b"]'
    done = correction(plant_from(TOY + more).solve("test"), "corrected")
    assert done.values["plant.power"] == pytest.approx(98e6 * 1.3 * 1.05 / 1.1)
    assert done.by_model == pytest.approx(done.values)


def test_a_makers_curves_against_the_model():
    more = 'model = "base"\nvalues = { age = "500 h" }' + MAKERS + AGEING
    done = correction(plant_from(TOY + more).solve("test"), "corrected")
    assert done.values["plant.power"] == pytest.approx(127.4e6 / 1.08 + 1e6)
    assert done.by_model["plant.power"] == pytest.approx(127.4e6 / 1.1 + 1e6)


def test_corrected_results_are_ordinary_results():
    plant = pickle.loads(pickle.dumps(plant_from(TOY + MAKERS)))
    [[slope]] = solvable(plant).solve("test").sensitivities(["corrected.plant.power"], ["test:a"])
    assert slope == pytest.approx(98e6 * (1 / 1.08 - 1.3 * 0.8 / 1.08**2))
    sweep = Sweep(plant, "test", ["a"], ["corrected.plant.power"])
    assert sweep.solve([0.25]).values == pytest.approx([98e6 * 1.45 / 1.2])
    with pytest.raises(InputError, match="outside curve"):
        sweep.solve([0.6])
    assert "corrected.plant.power" not in plant.solve("other").values


def test_leaving_the_range():
    with pytest.raises(InputError, match=r"a of 60 % is outside curve 'a'.* 0 % to 50 %"):
        corrected(MAKERS, changes={"a": 0.6})
    balance = plant_from(TOY + "extrapolate = true" + MAKERS).solve("test", {"a": 0.6})
    assert balance["corrected.plant.power"] == pytest.approx(98e6 * 1.8 / 1.48)
    # The test also differs from case base in b and gross, and the maker gave no curve for those.
    assert [w.code for w in balance.warnings] == ["extrapolated", "uncorrected", "uncorrected"]
    assert "It is extrapolated" in balance.warnings[0]


def test_one_correction_on_several_cases_with_derived_results():
    text = TOY.removesuffix('case = "test"\n') + 'case = ["base", "test"]\n'
    text += 'results.half = { formula = "corrected.plant.power / 2", unit = "MW" }' + MAKERS
    plant = plant_from(text)
    assert plant.solve("base")["corrected.half"] == pytest.approx(50e6)
    assert plant.solve("test")["corrected.half"] == pytest.approx(63.7e6 / 1.08)
    assert "corrected.half" not in plant.solve("other").values


def test_a_curve_file_beside_the_model_with_its_own_names(tmp_path):
    curves = MAKERS.replace("corrections.corrected.", "").replace('"a"', '"TTD"')
    (tmp_path / "maker.toml").write_text("curve_format = 1" + curves)
    (tmp_path / "model.toml").write_text(TOY + 'curves = ["maker.toml"]\nnames = { TTD = "a" }')
    outcome = run("solve", tmp_path / "model.toml", "--case", "test", "--json").json
    assert outcome["cases"]["test"]["values"]["corrected.plant.power"] == pytest.approx(
        127.4e6 / 1.08
    )
    assert outcome["corrections"]["corrected"]["test"]["steps"][0]["correction"] == pytest.approx(
        1.08
    )
    before = (tmp_path / "maker.toml").read_text()
    outcome = run("curves", tmp_path / "model.toml", "--report", tmp_path / "maker.toml")
    assert (outcome.status, (tmp_path / "maker.toml").read_text()) == (2, before)


def test_a_ttd_is_read_as_a_difference_whatever_the_curve_calls_it():
    more = """
    [corrections.corrected]
    case = "design"
    names = { TTD = "h7.ttd" }
    [[corrections.corrected.curve]]
    output = "plant.power"
    apply = "divide"
    x = { name = "TTD", unit = "°F", reference = "1 K", measure = "difference" }
    points = [[0, 1], [10, 1.01]]
    """
    solved = plant_from(example_text("reheat") + more).solve("design")
    assert solved["plant.power"] / solved["corrected.plant.power"] == pytest.approx(1.00324)


@pytest.mark.slow
def test_the_model_takes_its_own_hot_day_back_to_its_design(tmp_path):
    more = """
    [cases.hot]
    off_design = "design"
    given.ambient = { p = "980 mbar", T = "32 °C", relative_humidity = "85 %" }
    [curves.site]
    case = "design"
    ready = "iso2314"
    [corrections.own]
    case = "hot"
    curves = ["site"]
    [corrections.generic]
    case = "hot"
    curves = ["furtado:4"]
    """
    (path := tmp_path / "model.toml").write_text(example_text("gas-turbine") + more, "utf-8")
    outcome = run("solve", path, "--case", "hot", "--json").json
    own = outcome["corrections"]["own"]["hot"]
    assert own["by_model"]["plant.power"] == pytest.approx(245_255e3, rel=2e-4)  # Cantera
    assert own["by_model"]["exhaust.T"] == pytest.approx(873.14, abs=0.1)
    assert 0 < abs(own["difference"]["plant.power"]) < 0.002 * 245e6
    assert "methane diluted with air" in outcome["cases"]["hot"]["warnings"][0]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("", "there are no curves"),
        ('curves = ["owm"]', "neither a curve file"),
        ('curves = ["absent.toml"]', "absent.toml: cannot be read"),
        ('curves = ["furtado:9"]', "Furtado's groups are"),
        ('curves = ["furtado:4"]', "which the model does not have"),
        ('curves = ["own"]' + MAKERS, "count it twice"),
        ('curves = ["own"]\nmodel = "base"', "model has no effect"),
        ('skip = ["c"]' + MAKERS, "skip: unknown name 'c'"),
        ('names = { c = "a" }' + MAKERS, "names: unknown name in the curves 'c'"),
        ('values = { a = "1 %" }' + MAKERS, "Give it in the case"),
        ('reference = { b = "1 %" }' + MAKERS, "unknown condition 'b'"),
        ('reference = { a = "70 %" }' + MAKERS, "specified a of 70 %"),
        ('extrapolate = "yes"' + MAKERS, "true or false"),
        (MAKERS.replace('unit = "%"', 'unit = "bar"'), "not a unit of fraction"),
    ],
)
def test_bad_sections(more, message):
    with pytest.raises(InputError, match=message):
        corrected(more)


def test_a_test_beyond_a_curve_that_was_cut_short_is_told_so():
    plant = plant_from("""
    format = 1
    variables = { a = "", y = "" }
    equations = { law = "y = 1 + sqrt(a - 0.7)" }
    cases = { base.given.a = 1, test.given.a = 1.5 }
    curves.own = { case = "base", vary = ["a=0.4:1.2:5"], outputs = ["y"] }
    corrections.corrected = { case = "test", curves = ["own"] }
    """)
    with pytest.raises(InputError, match=r"outside curve .* cut short where the model has no"):
        plant.solve("test")
