"""Furtado and Gallego (2018): 19 catalogue ratings, and the off-design curves of the largest three.

The generic compressor characteristic was fitted to group 4's curves against ambient temperature,
so those are no independent check. Those of Cloyd and Harris (1995) and of Carvalho et al. (2011),
which the paper's Tables 16 and 6 quote, are.
"""

import csv
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib import resources
from statistics import fmean

from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.cases.sweep import Sweep
from heatbalance.model import open_plant
from heatbalance.studies.curves import Corrections, furtado_curves
from heatbalance.validation.cases._plants import changed
from heatbalance.validation.figure import FITTED, INDEPENDENT, PREDICTED, SECOND_HAND, Figure, Sheet

_RATED = {
    "plant.power": ("power_kW", "kW"),
    "plant.heat_rate": ("heat_rate_kJ_per_kWh", "kJ/kWh"),
    "compressor.pressure_ratio": ("pressure_ratio", ""),
    "rating.air_flow": ("air_flow_kg_per_s", "kg/s"),
    "exhaust.T": ("exhaust_degC", "°C"),
}
_OUTPUTS = ("plant.power", "plant.heat_rate", "exhaust.m", "exhaust.T")
# The model's input, its range in SI, the curves' variable, and each output's tolerance in points.
_CONDITIONS = (
    ("ambient.T", 273.15, 313.15, "ambient.T", (1.5, 1.0, 1.0, 1.0)),
    ("ambient.altitude", 0, 1000, "altitude", (0.5, 0.4, 0.1, 0.1)),
    ("ambient.relative_humidity", 0.2, 1, "ambient.relative_humidity", (0.4, 0.2, 0.1, 0.2)),
    ("filter.pressure_drop", 630, 1490, "filter.pressure_drop", (0.3, 0.2, 0.1, 0.2)),
    ("stack.pressure_drop", 500, 4000, "stack.pressure_drop", (1.3, 0.8, 0.1, 0.6)),
    ("fuel.blend_fraction", 0, 0.3, "fuel.lhv", (1.5, 0.6, 0.4, 0.3)),
)
# Ambient temperature in °C: the factors of power and heat rate.
_TABLE_16 = {
    0: (1.090, 0.975),
    5: (1.065, 0.985),
    10: (1.035, 0.990),
    20: (0.970, 1.010),
    25: (0.935, 1.020),
    30: (0.905, 1.030),
    35: (0.870, 1.045),
}
# Table 6 at every other row. Ambient temperature in °C; then the factors of power and heat rate by
# the authors' simulation of group 4, and by Carvalho et al.'s curves of a GE 7FA.
_TABLE_6 = {
    15: (1.046019, 0.986905, 1.055514, 0.985984),
    17.11: (1.031772, 0.990694, 1.038161, 0.990148),
    21.32: (1.004720, 0.998470, 1.004960, 0.998657),
    23.42: (0.991303, 1.002626, 0.988675, 1.003075),
    25.53: (0.977597, 1.007062, 0.972217, 1.007680),
    27.63: (0.963624, 1.011760, 0.955603, 1.012460),
    30.79: (0.941926, 1.019351, 0.930116, 1.020040),
    32.89: (0.927157, 1.024698, 0.913028, 1.025299),
    35: (0.912219, 1.030245, 0.896057, 1.030667),
}
# Table 5, without its fuel. The altitude is that of 91.84 kPa in the standard atmosphere.
_SITE_OF_TABLE_6 = {
    "ambient.T": 295.15,
    "ambient.altitude": 821.3,
    "ambient.relative_humidity": 0.67,
    "filter.pressure_drop": 622.1,
    "stack.pressure_drop": 2989.1,
}
# Table 14, in SI and in the order of _CONDITIONS. The last is the fuel's LHV.
_TABLE_14 = (
    (308.15, 870, 0.90, 1390, 1340, 38_257e3),
    (300.15, 500, 0.00, 300, 3700, 28_624e3),
    (273.15, 250, 0.50, 470, 2500, 34_837e3),
    (283.15, 110, 0.25, 750, 1700, 41_919e3),
    (313.15, 1000, 1.00, 1490, 4000, 45_834e3),
)
_PRODUCT = (
    "The paper prints the points but no results. The expected value is the product of its group 4 "
    "curves, which it found to miss its own simulations by 1.2 to 2.5 % on average."
)
_FITTED = "the generic characteristic was fitted to this curve"


class _Machine:
    """A calibrated machine's correction factors, in percent."""

    def __init__(self, plant: Plant, name: str, rating: Mapping[str, str]) -> None:
        self.plant, self.name = plant, name
        self.rating = {f"design:{variable}": value for variable, value in rating.items()}
        self.base = Solver.of(plant).solve("base_load", self.rating)

    def factors(self, vary: str, xs: list[float]) -> Iterator[tuple[float, dict[str, float]]]:
        """The fuel's LHV and the factors, at each value of one condition."""
        return self.factors_at([vary], [[x] for x in xs])

    def factors_at(
        self, names: list[str], points: list[list[float]]
    ) -> Iterator[tuple[float, dict[str, float]]]:
        """The same, where several conditions change together."""
        sweep = Sweep(self.plant, "base_load", names, ["fuel.lhv", *_OUTPUTS], self.rating)
        for point in points:
            lhv, *values = sweep.solve(point).values
            found = {}
            for output, value in zip(_OUTPUTS, values, strict=True):
                zero = 273.15 * (output == "exhaust.T")  # the curves are ratios in °C
                found[output] = 100 * (value - zero) / (self.base[output] - zero)
            yield lhv, found


def _worst(
    case: str, name: str, pairs: list[tuple[float, float]], tolerance: float, fitted: bool = False
) -> Figure:
    """The size of the correction where the published factor and the model's differ most."""
    expected, computed = max(pairs, key=lambda pair: abs(pair[0] - pair[1]))
    return Figure(
        case,
        f"change in {name}, worst point",
        "%",
        round(expected - 100, 2),
        computed - 100,
        tolerance,
        note=_FITTED * fitted,
        sort=FITTED if fitted else PREDICTED,
        passes_uncorrected=all(abs(published - 100) <= tolerance for published, _ in pairs),
    )


def _group_4(machine: _Machine) -> Iterator[Figure]:
    curves = {(c.x.name, c.output): c for c in furtado_curves(4, as_printed=True)}
    for vary, low, high, axis, tolerances in _CONDITIONS:
        xs = [low + (high - low) * i / 8 for i in range(9)]
        points = [
            ({axis: lhv if axis == "fuel.lhv" else x}, factors)
            for x, (lhv, factors) in zip(xs, machine.factors(vary, xs), strict=True)
        ]
        for output, tolerance in zip(_OUTPUTS, tolerances, strict=True):
            pairs = [(100 * curves[axis, output].at(at), found[output]) for at, found in points]
            case, fitted = f"{machine.name}, Furtado group 4", vary == "ambient.T"
            yield _worst(case, f"{output} against {axis}", pairs, tolerance, fitted)


def _table_16(machine: _Machine) -> Iterator[Figure]:
    found = [
        factors for _, factors in machine.factors("ambient.T", [t + 273.15 for t in _TABLE_16])
    ]
    for column, (output, tolerance) in enumerate((("plant.power", 2.0), ("plant.heat_rate", 1.5))):
        pairs = [
            (100 * row[column], f[output]) for row, f in zip(_TABLE_16.values(), found, strict=True)
        ]
        name = f"{output} against Cloyd and Harris's curve"
        yield replace(
            _worst(f"{machine.name}, Table 16", name, pairs, tolerance), basis=SECOND_HAND
        )


def _table_6(machine: _Machine) -> Iterator[Figure]:
    """The tolerances are those of group 4's curve and of Table 16."""
    site = list(_SITE_OF_TABLE_6.values())
    points = [site, *([t + 273.15, *site[1:]] for t in _TABLE_6)]
    base, *found = (factors for _, factors in machine.factors_at(list(_SITE_OF_TABLE_6), points))
    for column, (output, whose, tolerance) in enumerate(
        (
            ("plant.power", "the authors'", 1.5),
            ("plant.heat_rate", "the authors'", 1.0),
            ("plant.power", "Carvalho's", 2.0),
            ("plant.heat_rate", "Carvalho's", 1.5),
        )
    ):
        rows = zip(_TABLE_6.values(), found, strict=True)
        pairs = [(100 * row[column], 100 * f[output] / base[output]) for row, f in rows]
        name, own = f"{output} against {whose} curve", column < 2
        figure = _worst(f"{machine.name}, Table 6", name, pairs, tolerance, fitted=own)
        yield figure if own else replace(figure, basis=SECOND_HAND)


def _air_in_fuel(lhv: float) -> float:
    """The share of air, by volume, that dilutes methane to this heating value."""
    methane = lhv / 50_025e3
    air = (1 - methane) / 28.89
    return air / (air + methane / 16.043)


def _table_14(machines: list[_Machine]) -> Iterator[Figure]:
    """All six conditions at once, for the mean of the machines, as the curves are."""
    curves, axes = furtado_curves(4, as_printed=True), [row[3] for row in _CONDITIONS]
    points = [[*point[:-1], _air_in_fuel(point[-1])] for point in _TABLE_14]
    names = [row[0] for row in _CONDITIONS]
    found = zip(*(machine.factors_at(names, points) for machine in machines), strict=True)
    for number, (point, results) in enumerate(zip(_TABLE_14, found, strict=True), start=1):
        at = dict(zip(axes, point, strict=True))
        for output in _OUTPUTS:
            own = Corrections([c for c in curves if c.output == output], extrapolate=True)
            product = 100 * math.prod(step.value for step in own.apply(at | {output: 1e3}).steps)
            mean = fmean(factors[output] for _, factors in results)
            name, case = f"change in {output} at point {number}", "Furtado and Gallego, Table 14"
            yield Figure(
                case, name, "%", round(product - 100, 2), mean - 100, 3, note=_PRODUCT, sort=FITTED
            ).correcting(0)


def figures() -> Iterator[Figure]:
    example = open_plant("example:catalogue-rating")
    components = dict(example.document["components"])
    components["fuel"] = {**components["fuel"], "blend": {"nitrogen": 0.78, "oxygen": 0.22}}
    plant = changed(example, components=components)
    text = resources.files(__package__).joinpath("furtado_ratings.csv").read_text("utf-8")
    large = []
    for row in csv.DictReader(line for line in text.splitlines() if not line.startswith("#")):
        rating = {name: f"{row[column]} {unit}" for name, (column, unit) in _RATED.items()}
        sheet = Sheet(
            "Furtado's ratings, calibrated",
            Solver.of(plant).solve("design", rating),
            INDEPENDENT,
            sort=PREDICTED,
        )
        change = sheet.value("rating.air_flow_change", "%")
        expected = row["air_flow_change_percent"]
        yield sheet.figure(
            f"{row['machine']}: air flow to balance", "%", float(expected), 0.1, computed=change
        )
        if row["group"] == "4":
            large.append(_Machine(plant, row["machine"], rating))
    for machine in large:
        # All three machines are held to the same published curves.
        for figure in (*_group_4(machine), *_table_16(machine), *_table_6(machine)):
            yield replace(figure, repeat=machine is not large[0])
    yield from _table_14(large)
