"""ISO 2314:2009, Annex A: Tables A.2 to A.5, and what exact propagation makes of the same data."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from heatbalance.cases.solving import Solver
from heatbalance.model import open_plant
from heatbalance.studies.uncertainty import Budget, budgets
from heatbalance.studies.uncertainty.monte_carlo import monte_carlo
from heatbalance.units.uncertainty import measured
from heatbalance.validation.figure import ARITHMETIC, INDEPENDENT, Figure

_TOLERANCE = 0.006
_SAMPLES = 4000

_MOLAR_MASS = "Row 16 has a sensitivity of 0.8 for molar mass, where equation A.15 gives 1."
_CANCELS = "Row 29 counts the measured power twice, although it cancels in power over efficiency."
_DIFFERENCE = (
    "Table A.5 takes sensitivities of 1 for the terms of a difference. The annex has no operating "
    "point; at that of Annex B.1 they are 1.626 for heat input and −0.617 for power."
)

# By result and input: the printed type B and type A effects, in per cent.
_ROWS: Mapping[str, Mapping[str, tuple[float, ...]]] = {
    "power": {
        "meter": (0.200, 0.018),
        "voltage_ratio": (0.200,),
        "current_ratio": (0.200,),
        "barometer": (0.050, 0.003),
        "ambient": (0.120, 0.012),
        "humidity": (0.016, 0.000),
        "power_factor": (0.003,),
        "speed": (0.125,),
    },
    "fuel_flow": {
        "volume_flow": (0.300, 0.040),
        "fuel_pressure": (0.250, 0.030),
        "fuel_temperature": (0.070, 0.007),
        "compression_factor": (0.100,),
        "molar_mass": (0.240,),
    },
    "efficiency": {
        "lhv": (0.500,),
        "ambient": (0.032, 0.003),
        "humidity": (0.004, 0.000),
        "power_factor": (0.003,),
        "speed": (0.025,),
    },
    "as_tabulated": {
        "power": (0.391, 0.022),
        "heat_input": (0.866, 0.058),
        "combustor_efficiency": (0.020,),
        "exhaust_temperature": (0.050, 0.000),
    },
}


def _table(number: str, budget: Budget, label: str, *printed: float) -> Iterator[Figure]:
    """The budget's rows, and then its type B, type A and combined totals as far as printed."""
    case, scale = f"ISO 2314 Table {number}", 100 / budget.value
    terms = {each.name: each for each in budget.contributions}
    for name, effects in _ROWS.get(budget.name, {}).items():
        found = terms[name].effect_b, terms[name].effect_a
        for part, expected, effect in zip("BA", effects, found, strict=False):
            row, found_effect = f"{name}, type {part}", abs(effect) * scale
            yield Figure(case, row, "%", expected, found_effect, 0.0006, sort=ARITHMETIC)
    totals = {"type B": budget.type_b, "type A": budget.type_a, "combined": budget.uncertainty}
    for (part, total), expected in zip(totals.items(), printed, strict=False):
        yield Figure(
            case, f"{label}, {part}", "%", expected, total * scale, _TOLERANCE, sort=ARITHMETIC
        )


def _exact(name: str, budget: Budget, expected: float, note: str) -> Figure:
    case = "ISO 2314 Annex A, with true sensitivities"
    found = 100 * budget.relative
    return Figure(case, name, "%", expected, found, _TOLERANCE, INDEPENDENT, note, sort=ARITHMETIC)


def figures() -> Iterator[Figure]:
    plant = open_plant(Path(__file__).with_name("iso2314_annex_a.toml"))

    def restarted(case: str, *subtotals: Budget) -> dict[str, Budget]:
        given = {each.name: measured(each.value, each.type_b, each.type_a) for each in subtotals}
        return budgets(Solver.of(plant).solve(case, given))

    test = Solver.of(plant).solve("test")
    exact = budgets(test)
    by_efficiency = restarted("from_efficiency", exact["power"], exact["efficiency"])
    by_heat_input = restarted("from_heat_input", exact["power"], by_efficiency["heat_input"])
    yield from _table("A.2", exact["measured_power"], "Measured power", 0.35, 0.02)
    yield from _table("A.2", exact["power"], "Corrected power", 0.39, 0.02, 0.39)
    yield from _table("A.3", exact["fuel_flow"], "Fuel flow", 0.47, 0.05, 0.48)
    yield from _table("A.4", exact["efficiency"], "Corrected efficiency", 0.77, 0.05, 0.77)
    yield from _table("A.5", by_heat_input["as_tabulated"], "Exhaust energy", 0.95, 0.06, 0.95)

    by_gas_law = budgets(Solver.of(plant).solve("test", {"molar_mass_exponent": 1}))
    yield _exact("Fuel flow, printed 0.48", by_gas_law["fuel_flow"], 0.51, _MOLAR_MASS)
    yield _exact("Corrected heat input, printed 0.87", exact["heat_input"], 0.71, _CANCELS)
    for name, found, expected in (
        ("Exhaust energy, heat input and power as independent", by_heat_input, 1.43),
        ("Exhaust energy, efficiency and power as independent", by_efficiency, 1.32),
        ("Exhaust energy, exact; printed 0.95", exact, 1.15),
    ):
        yield (last := _exact(name, found["exhaust_energy"], expected, _DIFFERENCE))
    (sampled,) = monte_carlo(test, ["exhaust_energy"], _SAMPLES).values()
    scale = 100 / sampled.value
    name, tolerance = f"The same from {_SAMPLES:,} samples", 1.15 * 3 / (2 * _SAMPLES) ** 0.5
    yield Figure(
        last.case,
        name,
        "%",
        1.15,
        sampled.uncertainty * scale,
        tolerance,
        INDEPENDENT,
        sort=ARITHMETIC,
        repeat=True,
    )
