"""The check values that NIST publishes with its AGA8 programs, for DETAIL and GERG-2008."""

from collections.abc import Iterator

from heatbalance.cases.solving import Solver
from heatbalance.properties.eos.base import known_species
from heatbalance.validation.cases._plants import built
from heatbalance.validation.figure import PREDICTED, Figure, Sheet

NEEDS = "pyaga8"
_FRACTIONS = (
    *(0.77824, 0.02, 0.06, 0.08, 0.03, 0.0015, 0.003, 0.0005, 0.00165, 0.00215, 0.00088),
    *(0.00024, 0.00015, 0.00009, 0.004, 0.005, 0.002, 0.0001, 0.0025, 0.007, 0.001),
)
_EQUATIONS = ("AGA8 DETAIL", "GERG-2008")
_PUBLISHED = (
    ("molar mass", "g/mol", 20.54333051, 20.5427445016),
    ("density", "mol/l", 12.80792403649, 12.79828626082),
    ("compressibility factor", "", 1.173801364147, 1.174690666384),
    ("enthalpy", "J/mol", 1164.699096269, 1160.280160511),
    ("entropy", "J/(mol K)", -38.54882684677, -38.57590392409),
    ("specific heat", "J/(mol K)", 58.54617672381, 58.45522051000),
    ("speed of sound", "m/s", 712.6393684058, 714.4248840596),
)


def figures() -> Iterator[Figure]:
    composition = dict(zip(known_species(), _FRACTIONS, strict=True))
    for column, eos in enumerate(_EQUATIONS):
        supply = {"type": "ProcessGas", "eos": eos, "composition": composition}
        check = {"given": {"gas": {"m": "1 kg/s", "p": "50 MPa", "T": "400 K"}}}
        plant = built({"supply": supply, "sink": "Sink"}, {"gas": "supply -> sink"}, check=check)
        gas = Solver.of(plant).solve("check")
        sheet = Sheet(f"NIST's example at 400 K and 50 MPa, {eos}", gas, sort=PREDICTED)
        M = gas["gas.molar_mass"]
        molar = (gas[f"gas.{name}"] * M for name in ("h", "s", "cp"))
        found = 1e3 * M, gas["gas.density"] / M / 1e3, gas["gas.z"], *molar, gas["gas.sound_speed"]
        for (name, unit, *expected), computed in zip(_PUBLISHED, found, strict=True):
            yield sheet.figure(name, unit, expected[column], percent=1e-8, computed=computed)
