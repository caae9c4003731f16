"""Curves that a model has generated, and the forms in which they are handed on."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any

from heatbalance.errors import InputError
from heatbalance.files import refuse_overwriting
from heatbalance.studies.curve_generation.fit import MAX_DEGREE, equation
from heatbalance.studies.curves.curve import Curve, shape_entry
from heatbalance.studies.curves.files import write_entries
from heatbalance.studies.curves.shapes import Polynomial
from heatbalance.tables.writer import heading, write_table, write_workbook
from heatbalance.units.kinds import Kind

JSON_FORMAT = 1
Sheet = tuple[list[str], list[list[Any]]]


@dataclass(frozen=True)
class GeneratedLine:
    """One line of a chart.

    `xs`, `ys`, the fit and both errors are in the chart's units. `inputs`, `outputs` and `level`
    (a family's second variable) are in SI. The errors are against twice as many solved
    points: `worst_error` is the polynomial's and `table_error` the interpolated table's.
    """

    label: str
    level: float | None
    inputs: tuple[float, ...]
    outputs: tuple[float, ...]
    xs: tuple[float, ...]
    ys: tuple[float, ...]
    fit: Polynomial
    worst_error: float
    table_error: float

    @property
    def equation(self) -> str:
        """The fitted polynomial, as text."""
        return equation(self.fit)


@dataclass(frozen=True)
class GeneratedCurve:
    """One result against one condition. `base` is the result at the reference, in SI.

    `family_error` is the worst error of y halfway between the lines of a family.
    """

    curve: Curve
    base: float
    output_kind: Kind
    lines: tuple[GeneratedLine, ...]
    family_error: float | None = None

    @property
    def title(self) -> str:
        """The heading of its chart."""
        return f"{self.curve.output} against {self.curve.x.title}"

    @property
    def x_label(self) -> str:
        """The varied condition, with its unit."""
        return self.curve.x.label

    @property
    def y_label(self) -> str:
        """What to do with a reading, with its unit."""
        curve = self.curve
        words = {"add": "Add to {}", "subtract": "Subtract from {}"}
        action = words.get(curve.apply, curve.apply.capitalize() + " {} by")
        return heading(action.format(curve.output), curve.unit)

    @property
    def instruction(self) -> str:
        """The correction as an equation."""
        return self.curve.instruction

    @property
    def remark(self) -> str:
        """For a family, how to read between its lines, and how well that does."""
        if self.family_error is None:
            return ""
        error = f"{self.family_error:.1e} {self.curve.unit}".strip()
        return f"Interpolate linearly between the lines. The error of doing so is up to {error}."

    @property
    def reference(self) -> float:
        """The x on the chart at which there is no correction."""
        return float(self.curve.x.position(self.curve.x.reference))

    def entry(self) -> dict[str, Any]:
        """Its entry in a curve file: the points, which count, and beside them the fit."""
        written = self.curve.entry() | {"use": "points"}
        for entry, line in zip(written.get("lines", [written]), self.lines, strict=True):
            entry.update(shape_entry(line.fit))
        return written


@dataclass(frozen=True)
class CurveSet:
    """The curves of one run. `failures` names the points that have no solution.

    Iterating gives each `Curve`, so a set goes straight into `Corrections`.
    """

    title: str
    case: str
    curves: tuple[GeneratedCurve, ...]
    failures: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    _model_paths: tuple[Path, ...] = ()
    holds: str = ""
    """For a ready set, what stays constant along the curves."""
    heading: str = ""
    """The title for a page. Unlike `title`, it does not list the `reference`."""
    reference: tuple[tuple[str, float], ...] = ()
    """The reference conditions that differ from the case's, in SI."""

    def __iter__(self) -> Iterator[Curve]:
        return (generated.curve for generated in self.curves)

    def by_condition(self) -> list[list[GeneratedCurve]]:
        """The curves of all outputs, for each condition in turn."""
        return [list(group) for _, group in groupby(self.curves, lambda g: g.curve.x.title)]

    def to_json(self) -> dict[str, Any]:
        """What `heatbalance curves --json` prints: one entry for each line."""
        return {
            "format": JSON_FORMAT,
            "case": self.case,
            "holds": self.holds,
            "curves": [_json(generated, line) for generated, line in self._lines()],
            "failures": list(self.failures),
            "warnings": list(self.warnings),
        }

    def tables(self) -> dict[str, Sheet]:
        """The polynomials, the points and any notes, each as a header and rows."""
        common = ["curve", "output", "apply", "variable", "unit of x", "line"]
        terms = [f"a{power}" for power in range(MAX_DEGREE + 1)]
        fit_header = [
            "low",
            "high",
            "unit of y",
            "equation",
            "worst error",
            "error between lines",
            "about",
            *terms,
        ]
        fits, points = [], []
        for generated, line in self._lines():
            curve, fit = generated.curve, line.fit
            names = [curve.name, curve.output, curve.apply, curve.x.title, curve.x.unit, line.label]
            padded = [*fit.coefficients, *[0.0] * (len(terms) - len(fit.coefficients))]
            described = [
                curve.unit,
                line.equation,
                line.worst_error,
                generated.family_error,
                fit.about,
            ]
            fits.append([*names, line.xs[0], line.xs[-1], *described, *padded])
            points += [
                [*names, x, y, curve.unit, fit(x)] for x, y in zip(line.xs, line.ys, strict=True)
            ]
        tables: dict[str, Sheet] = {
            "Polynomials": ([*common, *fit_header], fits),
            "Points": ([*common, "x", "y", "unit of y", "y by polynomial"], points),
        }
        if notes := [[note] for note in (self.holds, *self.failures, *self.warnings) if note]:
            tables["Notes"] = (["note"], notes)
        return tables

    def save(self, path: str | PathLike[str]) -> None:
        """Write a curve file (.toml), the points (.csv) or all tables (.xlsx)."""
        target = Path(path)
        refuse_overwriting(target, self._model_paths)
        match target.suffix.lower():
            case ".toml":
                write_entries(target, self.title, (curve.entry() for curve in self.curves))
            case ".csv":
                write_table(target, *self.tables()["Points"])
            case ".xlsx":
                sheets = {name: [header, *rows] for name, (header, rows) in self.tables().items()}
                write_workbook(target, sheets)
            case _:
                raise InputError(f"{target}: curves are saved as .toml, .csv or .xlsx.")

    def _lines(self) -> Iterator[tuple[GeneratedCurve, GeneratedLine]]:
        return ((generated, line) for generated in self.curves for line in generated.lines)


def _json(generated: GeneratedCurve, line: GeneratedLine) -> dict[str, Any]:
    curve, base = generated.curve, generated.base
    family = {"by": curve.by.title, "at": line.level} if curve.by else {}
    family |= {"family_error": generated.family_error} if curve.by else {}
    return {
        "vary": curve.x.title,
        "output": curve.output,
        **family,
        "x": list(line.inputs),
        "ratio": [value / base if base else None for value in line.outputs],
        "values": list(line.outputs),
        "apply": curve.apply,
        "correction": [curve.in_si(y) for y in line.ys],
        "table_error": line.table_error,
        "polynomial": {
            "x_unit": curve.x.unit,
            "y_unit": curve.unit,
            "about": line.fit.about,
            "coefficients": list(line.fit.coefficients),
            "worst_error": line.worst_error,
        },
    }
