"""What Windows and other computers do, imposed on whichever machine runs the tests."""

import re
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from support import example_text, run

import heatbalance as hb
from heatbalance.examples import FOLDER, examples
from heatbalance.files import garbling, parse_toml


def redirected(text, path, code_page=437):
    """As PowerShell 5.1's > leaves it: read in the console's code page, and saved as UTF-16."""
    path.write_bytes(text.replace("\n", "\r\n").encode().decode(f"cp{code_page}").encode("utf-16"))
    return path


@pytest.mark.parametrize("name", ["reheat", "iso2314-gas", "steam-test"])
def test_an_example_that_powershell_garbled_says_so(name, tmp_path):
    outcome = run("check", redirected(example_text(name), tmp_path / "unit.toml"))
    assert outcome.status == 2
    assert outcome.err.count("PowerShell") == 1 and "--save FILE" in outcome.err


@pytest.mark.parametrize("code_page", [437, 850, 852, 866, 932, 936, 1252])
def test_garbling_is_recognised_in_each_code_page(code_page):
    assert "'°'" in garbling("538 °C".encode().decode(f"cp{code_page}"))
    assert not garbling("538 °C ± 1, Größe, Турбина, 汽轮机")


def test_a_garbled_log_says_so(tmp_path):
    table = redirected("throttle.T [°C]\n530\n", tmp_path / "rows.csv")
    outcome = run("batch", "example:reheat", table, "--case", "part_load")
    assert outcome.status == 2 and "PowerShell" in outcome.err


def test_garbling_in_a_comment_does_no_harm(tmp_path):
    text = "# 538 °C\n" + example_text("reheat").replace("°", "deg")
    assert hb.load(redirected(text, tmp_path / "unit.toml")).cases


def test_the_manual_redirects_no_output():
    root = Path(__file__).parents[1]
    for page in (root / "README.md", *(root / "docs").glob("*.md")):
        unquoted = re.sub(r'".*?"', "", page.read_text("utf-8"))
        assert not re.search(r"^\$ heatbalance .* > ", unquoted, re.M), f"{page.name}: use --save"


def test_an_example_is_saved_whole_and_replaces_no_work(tmp_path):
    path, log = tmp_path / "unit.toml", tmp_path / "log.csv"
    assert [run("examples", "reheat", "--save", path).status for _ in range(2)] == [0, 0]
    assert path.read_bytes() == examples()["reheat"].read_bytes()
    assert run("examples", "example:steam-test.csv", "--save", log).status == 0
    assert log.read_bytes() == (FOLDER / "steam-test.csv").read_bytes()
    path.write_text("my work")
    for arguments, cause in [
        (["reheat", "--save", path], "already exists"),
        (["reheat", "--save", tmp_path], "is a folder"),
        (["reheat", "--save", tmp_path / "no" / "unit.toml"], "cannot be written"),
        (["--save", path], "name the example"),
    ]:
        outcome = run("examples", *arguments)
        assert outcome.status == 2 and cause in outcome.err
    assert path.read_text() == "my work"


@pytest.mark.parametrize("path", [r"C:\Users\me\a.toml", r"curves\maker.toml", "C:\\tests\\"])
def test_backslashes_that_toml_refuses(path):
    with pytest.raises(hb.InputError, match="forward slashes"):
        parse_toml(f'file = "{path}"\n')


def test_backslashes_that_toml_takes_for_a_tab(tmp_path):
    section = '[corrections.a]\ncase = "part_load"\ncurves = ["curves\\test.toml"]'
    (tmp_path / "unit.toml").write_text(f"{example_text('reheat')}\n{section}", "utf-8")
    outcome = run("solve", tmp_path / "unit.toml")
    assert outcome.status == 2 and "forward slashes" in outcome.err


@pytest.mark.parametrize(
    ("system", "machine", "release", "python", "has_wheel"),
    [
        ("win32", "AMD64", "10", "3.14", True),
        ("win32", "AMD64", "11", "3.15", False),
        ("win32", "ARM64", "11", "3.12", False),
        ("darwin", "arm64", "24.1.0", "3.11", True),
        ("darwin", "x86_64", "23.6.0", "3.12", False),
        ("linux", "x86_64", "6.8.0-45-generic", "3.12", True),
        ("linux", "x86_64", "5.14.0-427.13.1.el9_4.x86_64", "3.11", True),
        ("linux", "x86_64", "4.18.0-553.el8_10.x86_64", "3.11", False),
        ("linux", "aarch64", "6.8.0-45-generic", "3.12", False),
    ],
)
def test_pyaga8_is_required_only_where_it_has_wheels(system, machine, release, python, has_wheel):
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    (line,) = (each for each in project["project"]["dependencies"] if each.startswith("pyaga8"))
    computer = {
        "sys_platform": system,
        "platform_machine": machine,
        "platform_release": release,
        "python_version": python,
    }
    assert Requirement(line).marker.evaluate(computer) == has_wheel


def test_without_pyaga8_only_its_two_equations_are_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyaga8", None)

    def gas(eos):
        supply = {"type": "ProcessGas", "eos": eos, "composition": {"argon": 0.3, "propane": 0.7}}
        given = {"gas": {"m": "1 kg/s", "p": "2 bar", "T": "60 °C"}}
        return hb.Model(
            components={"supply": supply, "sink": "Sink"},
            streams={"gas": "supply -> sink"},
            cases={"test": {"given": given}},
        ).solve()

    with pytest.raises(hb.InputError, match="pip install pyaga8"):
        gas("GERG-2008")
    assert "not checked against GERG-2008" in " ".join(gas("LKP").formulations)
    assert hb.load("example:gas-turbine").solve("design")
