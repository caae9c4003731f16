"""Five compressor cases from the literature, by every polytropic method.

The inputs are published: four by Evans and Huble (46th Turbomachinery Symposium, 2017), and one
that Petrobras's library ccp attributes to ASME PTC 10-2022; all as ccp transcribes them. The
papers' own results were not at hand. The published figures here are ccp's. The others are from
independent/compressors.py, on CoolProp 8.1.0's reference equations unless they name another.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from heatbalance.cases.balance import Balance
from heatbalance.cases.solving import Solver
from heatbalance.model import open_plant
from heatbalance.validation.cases._plants import built
from heatbalance.validation.figure import (
    INDEPENDENT,
    PREDICTED,
    PUBLISHED,
    SECOND_HAND,
    Figure,
    Sheet,
)

NEEDS = "pyaga8"
HEAD, EFFICIENCY = "compressor.polytropic_head", "compressor.polytropic_efficiency"
_SHORT_CUTS = ("Schultz", "Mallen-Saville", "Sandberg-Colby", "Huntington")


class Case(NamedTuple):
    """Mole %, bar and °C; heads in kJ/kg and efficiencies in %."""

    gas: Mapping[str, float]
    suction: tuple[float, float]
    discharge: tuple[float, float]
    on_gerg: tuple[float, float]
    """Efficiency and head along the path, by adaptive integration on pyaga8's GERG-2008."""
    path: float
    short_cuts: tuple[float, ...]
    gaps: tuple[float, ...] = ()
    """How far ccp's documentation puts each short cut from the path, without a sign."""


_PLANO = {"C1": 94.3334, "C2": 3.0885, "C3": 1.2458, "nC4": 0.3372, "iC4": 0.2376}
CASES = {
    "PTC 10-2022": Case(
        {"C1": 86, "C2": 11.25, "C3": 0.75, "N2": 0.4, "CO2": 1.6},
        (173.789, 37.78),
        (448.159, 137.78),
        (59.2973, 146.4020),
        59.2990,
        (58.9080, 59.6151, 59.3537, 59.2982),
    ),
    "SC AN": Case(
        {"C1": 100},
        (68.95, 37.78),
        (130.39, 98.56),
        (82.0432, 103.9985),
        82.0984,
        (82.0544, 82.1269, 82.0795, 82.0984),
        (0.0440, 0.0285, 0.0189, 0.0000),
    ),
    "PLANO 1 DRY": Case(
        _PLANO | {"nC5": 0.1121, "iC5": 0.1044, "N2": 0.3169, "CO2": 0.224},
        (44.0, 25.0),
        (117.0, 116.44),
        (80.0587, 149.4090),
        80.1065,
        (80.0089, 80.1693, 80.0512, 80.1067),
        (0.0980, 0.0626, 0.0555, 0.0000),
    ),
    "SC A": Case(
        {"C1": 50, "CO2": 50},
        (103.42, 32.22),
        (369.86, 144.06),
        (82.0585, 104.0185),
        82.0401,
        (81.7242, 82.2581, 82.1143, 82.0373),
        (0.3161, 0.2177, 0.0739, 0.0030),
    ),
    "Hunt 4": Case(
        {"CO2": 100},
        (75.85, 36.83),
        (413.71, 186.83),
        (64.3586, 80.3288),
        64.3378,
        (63.4100, 65.0286, 64.5758, 64.3244),
        (0.9277, 0.6908, 0.2380, 0.0133),
    ),
}

# Suction and discharge in bar and °C; then actual, isentropic and Schultz's head in kJ/kg.
_HEADS = {
    "methane": ((40, 30), (80, 95), (138.174, 111.610, 113.621)),
    "carbon_dioxide": ((20, 40), (60, 145), (84.536, 66.568, 68.565)),
}

# In points of efficiency. GERG-2008 and the reference equations differ by up to 0.056 along the
# path; that nearly cancels from the gap between two methods.
_OTHER_PROPERTIES, _GAP = 0.06, 0.002
_ON_COOLPROP = "expected on CoolProp's properties, computed on GERG-2008"


def compress(case: Case, method: str, eos: str = "GERG-2008") -> Balance:
    """A case's test, from its pressures and temperatures alone."""
    return _test(case.gas, (case.suction, case.discharge), method, eos)


def _test(
    gas: Mapping[str, float], ends: Iterable[tuple[float, float]], method: str, eos: str
) -> Balance:
    composition = {name: f"{share} %" for name, share in gas.items()}
    given = {
        stream: {"p": f"{p} bar", "T": f"{t} °C"}
        for stream, (p, t) in zip(("suction", "discharge"), ends, strict=True)
    }
    components = {
        "supply": {"type": "ProcessGas", "eos": eos, "composition": composition},
        "compressor": {"type": "Compressor", "polytropic_method": method},
        "sink": "Sink",
    }
    streams = {"suction": "supply -> compressor", "discharge": "compressor -> sink"}
    plant = built(components, streams, test={"given": {**given, "suction.m": "1 kg/s"}})
    return Solver.of(plant).solve("test")


def _figures_of(title: str, case: Case) -> Iterator[Figure]:
    path = Sheet(f"Compressor {title}", compress(case, "path"), INDEPENDENT, sort=PREDICTED)
    exact, published = path.value(EFFICIENCY, "%"), replace(path, basis=PUBLISHED)
    yield path.figure(
        "head, path", "kJ/kg", case.on_gerg[1], 1e-4, computed=path.value(HEAD, "kJ/kg")
    )
    yield path.figure("efficiency, path", "%", case.on_gerg[0], 1e-4, computed=exact)
    for i, method in enumerate(_SHORT_CUTS):
        found = 100 * compress(case, method)[EFFICIENCY]
        name, gap = f"efficiency, {method}", f"gap from {method} to the path"
        yield path.figure(
            name, "%", case.short_cuts[i], _OTHER_PROPERTIES, computed=found, note=_ON_COOLPROP
        )
        if case.gaps:
            yield published.figure(gap, "%", case.gaps[i], _GAP, computed=abs(found - exact))
        else:
            expected = round(case.short_cuts[i] - case.path, 4)
            yield path.figure(gap, "%", expected, _GAP, computed=found - exact)


def _ccp_figures() -> Iterator[Figure]:
    note = "from ccp's tests, on other properties; not confirmed against the standard's print"
    for method, head, efficiency in (
        ("path", 146.366, 59.299),
        ("Sandberg-Colby", 146.499, 59.3539),
    ):
        sheet = Sheet(
            f"Compressor PTC 10-2022, {method}",
            compress(CASES["PTC 10-2022"], method),
            SECOND_HAND,
            sort=PREDICTED,
        )
        yield sheet.figure(HEAD, "kJ/kg", head, percent=0.05, note=note)
        yield sheet.figure(EFFICIENCY, "%", efficiency, _OTHER_PROPERTIES, note=note)


def _three_heads() -> Iterator[Figure]:
    for gas, (suction, discharge, heads) in _HEADS.items():
        balance = _test({gas: 100}, (suction, discharge), "Schultz", "GERG-2008")
        sheet = Sheet(
            f"Compressor on {gas.replace('_', ' ')}, Schultz", balance, INDEPENDENT, sort=PREDICTED
        )
        for name, head in zip(("head", "isentropic_head", "polytropic_head"), heads, strict=True):
            yield sheet.figure(f"compressor.{name}", "kJ/kg", head, percent=0.1, note=_ON_COOLPROP)


def figures() -> Iterator[Figure]:
    example = Sheet(
        "Pipeline compressor",
        Solver.of(open_plant("example:compressor")).solve(),
        INDEPENDENT,
        sort=PREDICTED,
    )
    yield example.figure("compressor.power", "kW", 5945.2, percent=0.01)
    yield example.figure(HEAD, "kJ/kg", 100.734, percent=0.01)
    yield example.figure(EFFICIENCY, "%", 84.718, percent=0.01)
    yield example.figure("compressor.efficiency", "%", 83.482, percent=0.01)
    for title, case in CASES.items():
        yield from _figures_of(title, case)
    yield from _ccp_figures()
    yield from _three_heads()
