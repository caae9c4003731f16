"""What the hand calculations of ASME PTC 6A-2000 share. They are worked in its own units."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from heatbalance.cases.plant import FORMAT, Plant
from heatbalance.cases.solving import Solver
from heatbalance.studies.curves import Corrections, Curve
from heatbalance.validation.figure import ARITHMETIC, MENDED, PREDICTED, PUBLISHED, Figure, Sheet

FLOW, HEAT, RATE = "lbm/h", "Btu/lbm", "Btu/kWh"
READINGS = "The curves are not available: their printed readings are inputs."
EXACT = 0.01
"""The tolerance of a sum of whole numbers."""


@dataclass(frozen=True)
class Worksheet:
    """Makes the figures of a calculation that has no flowsheet."""

    case: str

    def figure(
        self,
        name: str,
        unit: str,
        expected: float,
        computed: float,
        tolerance: float,
        note: str = "",
        basis: str = PUBLISHED,
        sort: str = ARITHMETIC,
    ) -> Figure:
        return Figure(self.case, name, unit, expected, computed, tolerance, basis, note, sort=sort)


def mended(figure: Figure) -> Figure:
    """The same figure, where the expected value was worked out again in place of a misprint."""
    return replace(figure, basis=MENDED)


def size_of_correction(
    corrected: Sheet, test: Sheet, name: str, unit: str, printed: float, tolerance: float | None
) -> Figure:
    """By how much a correction moves a result."""
    change = corrected.value(name, unit) - test.value(name, unit)
    figure = corrected.figure(f"{name}, less the test's", unit, printed, tolerance, computed=change)
    return figure.correcting(0)


@cache
def _one_stream() -> Plant:
    return Plant(
        {
            "format": FORMAT,
            "steam": "IFC-67",
            "components": {"source": "Source", "sink": "Sink"},
            "streams": {"steam": "source -> sink"},
            "cases": {"state": {"given": {"steam.m": "1 kg/s"}}},
        }
    )


def steam_at(psia: float, **known: str) -> Sheet:
    """The stream `steam`, on the 1967 tables."""
    given = {"steam": {"p": f"{psia} psia", **known}}
    return Sheet("", Solver.of(_one_stream()).solve("state", given), sort=PREDICTED)


def by_readings(result: float, readings: Mapping[str, Sequence[float]], **how: str) -> float:
    """A result corrected by curves that are known only by a reading at the test's condition.

    Each of `readings` is a variable's specified value, its test value, and the reading there.
    """

    def curves() -> Iterator[Curve]:
        for name, (specified, test, reading) in readings.items():
            line = sorted([[specified, 0.0], [test, reading]])
            yield Curve.read({"output": "result", "x": {"name": name}, "points": line, **how})

    conditions = {name: test for name, (_, test, _) in readings.items()}
    return Corrections(curves()).apply({"result": result, **conditions}).values["result"]


def divided(result: float, readings: Mapping[str, Sequence[float]]) -> float:
    """`by_readings`, where each is a per cent change."""
    return by_readings(result, readings, apply="divide", unit="% change")
