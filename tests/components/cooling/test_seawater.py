"""The manual's equivalent flow of pure water gives the results of seawater, as CoolProp has it."""

import math
import re
from pathlib import Path

from CoolProp.CoolProp import PropsSI
from pytest import approx
from support import plant_from

PAGE = (Path(__file__).parents[3] / "docs" / "cooling.md").read_text("utf-8")
SECTION = PAGE.partition("## Seawater")[2].partition("\n## ")[0]


def sea(name, T, salinity=35):
    return PropsSI(name, "T", T, "P", 2e5, f"INCOMP::MITSW[{salinity / 1000}]")


def test_the_table_of_factors():
    rows = re.findall(r"^\| (\d+) \| (\d+) \| (\S+) \| (\d+) \|$", SECTION, re.M)
    assert len(rows) == 9
    for salinity, celsius, by_mass, by_volume in (map(float, row) for row in rows):
        T = celsius + 273.15
        ratio = sea("C", T, salinity) / PropsSI("C", "T", T, "P", 2e5, "Water")
        assert by_mass == approx(ratio, abs=0.0005)
        assert by_volume == approx(ratio * sea("D", T, salinity), abs=0.5)


def test_the_example_has_the_temperature_rise_and_the_ua_of_seawater():
    found = plant_from(re.search(r"```toml\n(.*?)```", SECTION, re.S)[1]).solve()
    duty, mean = found["condenser.duty"], 293.15
    rise = duty / (6 * sea("D", mean) * sea("C", mean))
    approach = found["condenser.saturation_temperature"] - 288.15
    assert found["condenser.cooling.temperature_rise"] == approx(rise, rel=1e-3)
    ua = duty / rise * math.log(approach / (approach - rise))
    assert found["condenser.cooling.ua"] == approx(ua, rel=1e-3)
