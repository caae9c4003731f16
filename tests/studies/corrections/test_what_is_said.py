"""What is said of a correction is true, and is said once."""

import re
import tomllib
from itertools import pairwise

import pytest
from small_cycles import drawn, nuclear, off, regenerative, reheat, simple
from support import example, run, small_plant

import heatbalance as hb
from heatbalance.reports.wording import described

UNIT = drawn(regenerative()) + "[cases.design.given]\n"
UNIT += "".join(f'{name} = "{value}"\n' for name, value in regenerative()[2].items())
UNIT += """
[cases.base]
off_design = "design"
[cases.test]
off_design = "design"
[curves.vacuum]
case = "base"
vary = ["exhaust.p=50:90 mbar"]
[corrections.done]
case = "test"
curves = ["vacuum"]
"""


def test_an_outage_is_named_once_with_its_size(tmp_path):
    model, out = hb.Model(**tomllib.loads(UNIT)), {"heater.in_service": 0}
    test = model.solve("test", out)
    gain = (test["plant.power"] / model.solve("design")["plant.power"] - 1).m_as("")
    (warning,) = test.warnings
    assert "heater is out of service in the test" in warning and f"{100 * gain:.2f} %" in warning
    assert test.correction("done").warnings == test.warnings
    (path := tmp_path / "unit.toml").write_text(UNIT, "utf-8")
    done = run("solve", path, "--case", "test", "--set", "heater.in_service=0")
    assert " ".join((done.out + done.err).split()).count("out of service in the test") == 1
    rows = model.sweep("test", {"heater.in_service": [0]})
    assert "heater is out of service in the test" in rows["warnings"][0]


def test_rows_say_that_the_model_does_not_check_them(tmp_path):
    model, rows = hb.Model(**tomllib.loads(UNIT)), {"exhaust.p": ["80 mbar"]}
    (note,) = model.sweep("test", rows).attrs["notes"]
    assert "not checked by the model" in note
    assert model.sweep("base", rows).attrs["notes"] == []
    (path := tmp_path / "unit.toml").write_text(UNIT, "utf-8")
    (table := tmp_path / "rows.csv").write_text("exhaust.p [mbar]\n80\n", "utf-8")
    assert "not checked by the model" in run("batch", path, table, "--case", "test").err


def test_only_a_plant_that_burns_fuel_has_a_heating_value():
    for name in ("plant.fuel_input", "plant.net_heat_rate", "plant.net_efficiency"):
        assert "LHV" not in described(small_plant(*nuclear()), name)
        assert "LHV" in described(example("gas-turbine"), name)


def test_only_group_2_does_not_judge_the_cleanliness_that_a_pressure_implies():
    components, streams, given = simple()
    components |= {"condenser": {"type": "Condenser", "law": "HEI"}, "sea": "Source", "bay": "Sink"}
    streams |= {"cold": "sea -> condenser.cooling_inlet", "warm": "condenser.cooling_outlet -> bay"}
    given |= {"cold.T": "24 °C", "cold.p": "2 bar", "condenser.cooling.ttd": "5 K"}
    specified = {"exhaust.p": "55 mbar"}
    cases = {"g1": {"group1": "design"}, "g2": off("g1", **specified), "test": off(**specified)}
    plant = small_plant(components, streams, given, **cases)
    corrected, tested = plant.solve("g2"), plant.solve("test")
    assert corrected["condenser.tubes.cleanliness"] > 2 and corrected.warnings == ()
    assert any("no measurement" in note for note in corrected.notes)
    assert "cleanliness comes to" in tested.warnings[0]
    colder_than_the_water = {"exhaust.p": "40 mbar"}
    assert plant.solve("g2", colder_than_the_water).warnings == ()
    assert "warmer than the steam" in plant.solve("test", colder_than_the_water).warnings[0]


@pytest.mark.slow
def test_an_error_that_the_curves_and_the_model_share_explains_no_gap_between_them():
    """Each heater is worth too little for a warning of its own, and the flow law is in both."""
    heaters, pressures = range(1, 7), (45, 30, 16, 8, 3, 1)
    components, streams, given = reheat()
    components["lp"] = {"type": "SteamTurbine", "extractions": 6}
    given["cold.p"] = "60 bar"
    path = ["pump", *(f"h{n}" for n in reversed(heaters)), "boiler"]
    del streams["feedwater"], given["lp.efficiency"]
    streams |= {f"to_{b}": f"{a} -> {b}" for a, b in pairwise(path)}
    for n, p in zip(heaters, pressures, strict=True):
        components[f"h{n}"] = "FeedwaterHeater"
        streams[f"e{n}"] = f"lp.extraction{n} -> h{n}.steam"
        streams[f"d{n}"] = f"h{n}.drain -> {f'h{n + 1}' if n < 6 else 'condenser'}.shell"
        given |= {f"e{n}.p": f"{p} bar", f"h{n}.ttd": "3 K", f"h{n}.dca": "6 K"}
    given |= {f"lp.stage{n}.efficiency": "86 %" for n in range(1, 8)}
    tested = {name: value for name, value in given.items() if name.endswith(("ttd", "dca"))}
    tested |= {f"h{n}.ttd": "5.5 K" for n in heaters[1:]}
    model = hb.Model(
        components=components,
        streams=streams,
        cases={"design": {"given": given}, "test": off(**tested, **{"hot.T": "520 °C"})},
        curves={"g2": {"case": "design", "ready": "ptc6-group2"}},
        corrections={"done": {"case": "test", "curves": ["g2"]}},
    )
    test = model.solve("test")
    flow_law, gap = test.warnings
    assert "√(p/v)" in flow_law and "The curves give a plant.heat_rate" in gap
    worth = float(re.search(r"roughly (\S+) %", flow_law)[1])
    assert worth > float(re.search(r"is (\S+) % from", gap)[1]) > 0.1
