"""A mistake in a model gets status 2 and a message with the entry, the cause and the cure."""

import codecs
import re

import pytest
from support import example_text, run

REHEAT = example_text("reheat")
GIVEN = "[cases.design.given]\n"
PART_LOAD = '[cases.part_load]\nlike = "design"\n'


def give(line):
    return GIVEN, f"{GIVEN}{line}\n"


MISTAKES = [
    # Names
    (('h7 = "FeedwaterHeater"', 'h7 = "FeedWaterHeatr"'), "component h7: .*mean FeedwaterHeater"),
    (("extractions = 1", "extraction = 1"), "component ip: .*mean extractions"),
    (("extractions = 1", 'efficiency = "90 %"'), "component ip: .*variable.*Give it in a case"),
    (("extractions = 1", 'extractions = "1"'), "ip: extractions: expected a whole number"),
    (('"hp -> reheater"', '"hp -> reheatr"'), "stream cold_reheat: .*mean reheater"),
    (('"hp -> h7.steam"', '"hp -> h7.stem"'), "stream bleed7: h7: unknown inlet.*mean steam"),
    (('"hp -> h7.steam"', '"h7.steam -> hp"'), "stream bleed7: h7: unknown outlet 'steam'"),
    (('"hp -> reheater"', '"hp, reheater"'), 'stream cold_reheat: .*"from -> to"'),
    (("ip.extraction1", "ip.extraction2"), "bleed6: ip: it has no extraction2.*extractions"),
    (("water1 =", "h1 ="), "stream h1: a component.*Rename"),
    (
        ("hot_reheat.T", "hot_reheat.temp"),
        r"case design: unknown name 'hot_reheat.temp'.*reheat\.T",
    ),
    (("hp.stage1.efficiency", "hp.stage1.eficiency"), r"mean hp\.stage1\.efficiency"),
    (('"hp", "ip", "lp"', '"hp", "ip", "lpp"'), "component generator: shaft: .*mean lp"),
    (('"hp", "ip", "lp"', '"hp", "ip", "lp", "h1"'), "generator: shaft: h1 neither gives"),
    (('"hp", "ip", "lp"', '"hp", "ip", "generator"'), "generator: shaft: .*its own shaft"),
    (("[streams]", "[stream]"), "unknown entry 'stream'.*mean streams"),
    (('like = "design"', 'like = "desing"'), "case part_load: unknown case.*mean design"),
    (('"*.flow_coefficient"', '"*.flow_coeficient"'), "part_load: hold: .*matches no variable"),
    (('"bleed*.p"', '"bled*.p"'), "part_load: free: .*matches nothing"),
    (("[cases.part_load.given]", ""), r"part_load: .*'throttle'.*\[cases.part_load.given\]"),
    # Units and values
    (('"39.3 bar"', "39.3"), 'cold_reheat.p: a pressure needs a unit, as in "39.3 bar"'),
    (('"39.3 bar"', '"39.3"'), "cold_reheat.p: a pressure needs a unit, such as bar"),
    (('"39.3 bar"', '"39.3 kg/s"'), "cold_reheat.p: 'kg/s' is not a unit of pressure. Use bar"),
    (('"39.3 bar"', '"39.3 barr"'), "cold_reheat.p: 'barr' is not a known unit"),
    (('"39.3 bar"', '"38.3 barg"'), "cold_reheat.p: .*gauge.*barometer"),
    (('"10.5 bar"', '"1,050 kPa"'), r"crossover.p: .*1050 or 1\.050"),
    (('"39.3 bar"', "39.3 bar"), "not valid TOML.*line .*quotes"),
    (('"39.3 bar"', "true"), "cold_reheat.p: expected a pressure"),
    (('"86 %"', "86"), 'hp.stage1.efficiency: .*Write "86 %"'),
    (('m = "436 kg/s"', 'm = "-436 kg/s"'), "throttle.m: .*below the lowest"),
    (
        ("[streams]", '[results]\ng = { formula = "throttle.p", unit = "barg" }\n[streams]'),
        "absolute",
    ),
    # Connections
    (('drain1 = "h1.drain -> condenser.shell"', ""), r"no stream is connected to h1\.drain\. Add"),
    (('bleed6 = "ip.extraction1 -> h6.steam"', ""), r"ip\.extraction1 and h6\.steam"),
    (("h7.drain -> h6.shell", "h7.drain -> h6"), r"stream drain7: .*Lead it to h6\.shell"),
    (("h1.drain -> condenser.shell", "h1.drain -> condenser"), r"drain1: .*condenser\.shell"),
    (give("generator.power_factor = 0.9"), "power_factor only with the option loss_curves"),
    (('"86 %"', '"121 %"'), "hp.stage1.efficiency: .*Check the number and unit"),
    # Too many or too few values
    (
        give('feedwater.T = "240 °C"'),
        r"design: it fixes one value too many\. (?=.*h7\.ttd)(?=.*feedwater\.T)"
        r"(?=.*cold_reheat\.p).* determine each other.*free one",
    ),
    (give('generator.power = "500 MW"'), r"one value too many\. .*generator\.power"),
    (give('plant.heat_rate = "7800 kJ/kWh"'), r"one value too many\. .*plant\.heat_rate"),
    (give('bleed7.m = "30 kg/s"'), r"one value too many\. .*bleed7\.m"),
    (give('exhaust.x = "90 %"'), r"one value too many\. .*exhaust\.x"),
    (give('reheater.pressure_drop = "3 bar"'), "one value too many.*reheater.pressure_drop"),
    (give('bleed7.p = "39 bar"'), "bleed7.p and cold_reheat.p are one and the same"),
    (('h3 = { ttd = "2.8 K", ', "h3 = { "), r"one value too few\. Give .* among h3\.ttd"),
    (('m = "436 kg/s", ', ""), r"one value too few\. Give .*throttle\.m"),
    (('lp.stage3.efficiency = "88 %"', ""), r"too few\. Give .* among lp\.stage3\.efficiency"),
    (('bleed3.p = "3.38 bar"', ""), r"one value too few\. Give .*bleed3\.p"),
    (('"throttle.p", ', ""), r"part_load: it fixes one value too many\. .*throttle\.p"),
    (
        ('h3 = { ttd = "2.8 K", ', 'feedwater.T = "240 °C"\nh3 = { '),
        r"one value too many in one place and one value too few(?s:.*)h7\.ttd(?s:.*)h3\.ttd",
    ),
    # Cases and the file itself
    (
        (GIVEN, f'[cases.design]\nlike = "part_load"\n{GIVEN}'),
        "circle: design -> part_load -> design",
    ),
    (('like = "design"', 'like = "part_load"'), "circle: part_load -> part_load"),
    (('like = "design"\n', ""), "part_load: hold needs a case"),
    ((PART_LOAD, f'{PART_LOAD}out_of_service = ["boiler"]\n'), "boiler: it cannot be taken out"),
    (("format = 1", ""), "starts with the line: format = 1"),
    (("format = 1", "format = 2"), "format 2 is newer.*Upgrade"),
    (("format = 1", 'format = 1\nsteam = "IF67"'), "steam: unknown steam formulation.*IFC-67"),
    (
        give('condenser.from_storage = "1 kg/s"'),
        "differ by 1 kg/s: condenser.from_storage.*make-up",
    ),
]


@pytest.mark.parametrize("command", ["solve", "check"])
@pytest.mark.parametrize(("change", "words"), MISTAKES, ids=[words[:40] for _, words in MISTAKES])
def test_mistake(tmp_path, command, change, words):
    assert change[0] in REHEAT
    path = tmp_path / "plant.toml"
    path.write_text(REHEAT.replace(*change, 1), "utf-8")
    outcome = run(command, path)
    assert outcome.status == 2
    assert outcome.err.startswith(f"Error: {path}: ")
    assert re.search(words, outcome.err), outcome.err


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (('"3.38 bar"', '"8 bar"'), "lp.stage2: the steam cannot expand from 6.26 bar to 8 bar"),
        (('"20 bar"', '"4 bar"'), "h4: its feedwater would leave as steam"),
    ],
)
def test_an_impossible_plant_gets_status_3_and_the_component(tmp_path, change, words):
    path = tmp_path / "plant.toml"
    path.write_text(REHEAT.replace(*change, 1), "utf-8")
    outcome = run("solve", path)
    assert (outcome.status, outcome.out) == (3, "")
    assert words in outcome.err


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    ],
)
def test_files_as_windows_saves_them_read_the_same(tmp_path, save):
    (tmp_path / "plant.toml").write_bytes(save(REHEAT))
    saved = run("solve", tmp_path / "plant.toml", "--json").json
    assert saved == run("solve", "example:reheat", "--json").json


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "cannot be read"),
        (b"", "format = 1"),
        (b"format = 1", "nothing to solve"),
        (b"PK\x03\x04\x81\x8d\x00", "not text"),
        (b"#" * 5_000_001, "limit of 5 MB"),
        (
            b"format = 1\n[components]\n" + b"".join(b'p%d = "Pipe"\n' % i for i in range(5001)),
            "5,000",
        ),
        (b"format = 1\nx = " + b"[" * 5000, "nested too deeply"),
        (b"format = 1\ncomponents = 3", "components: expected a table"),
        (b"format = 1\n[[cases]]\na = 1", "cases: expected a table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_are_no_model(tmp_path, content, words):
    if content is not None:
        (tmp_path / "plant.toml").write_bytes(content)
    outcome = run("solve", tmp_path / "plant.toml")
    assert outcome.status == 2
    assert words in outcome.err


def test_a_turbine_left_off_the_shaft_is_not_passed_over(tmp_path):
    (tmp_path / "plant.toml").write_text(REHEAT.replace('"ip", "lp"]', '"ip"]'), "utf-8")
    outcome = run("solve", tmp_path / "plant.toml", "--case", "design")
    assert "Warning, case design: lp: it is on no shaft" in outcome.out


def test_a_conflict_across_the_plant_leads_with_what_the_case_itself_gives():
    outcome = run("solve", "example:reheat", "--case", "part_load", "--set", "plant.power=300 MW")
    culprits = re.search(r"too many\. (\S+) and (\S+) determine each other", outcome.err).groups()
    assert (outcome.status, sorted(culprits)) == (2, ["plant.power", "throttle.m"])


def test_it_does_not_blame_an_equation_that_the_parent_was_solved_with(tmp_path):
    text = REHEAT.replace('reheater.pressure_loss = "8 %"', "") + (
        '[equations]\nloss = "reheater.pressure_loss = 0.08"\n[cases.both]\noff_design = "design"\n'
        'given = { throttle.p = "166 bar", generator.power = "400 MW" }\n'
    )
    (tmp_path / "plant.toml").write_text(text, "utf-8")
    outcome = run("solve", tmp_path / "plant.toml", "--case", "both")
    assert "too many. generator.power and throttle.p determine each other" in outcome.err


def test_a_heaters_duty_that_is_given_too_is_among_the_likeliest_causes():
    outcome = run("solve", "example:reheat", "--case", "design", "--set", "h7.duty=60 MW")
    assert "h7.duty" in outcome.err.partition("determine each other")[0]
