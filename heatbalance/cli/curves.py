"""`heatbalance curves`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from heatbalance.cli.options import (
    AsJson,
    Jobs,
    ModelName,
    Scheduler,
    Strict,
    Texts,
    UnitSystem,
    option,
    print_json,
    read_settings,
    units_option,
)
from heatbalance.cli.output import CHECK_FAILED, deliver
from heatbalance.errors import InputError, SolveError, listing
from heatbalance.testcodes.registry import CURVE_SETS

if TYPE_CHECKING:
    from heatbalance.cases.plant import Plant
    from heatbalance.studies.curve_generation.curve_set import CurveSet
    from heatbalance.studies.curve_generation.request import CurveRequest

_DATA, _CHARTS = (".toml", ".csv", ".xlsx"), (".html", ".svg", ".pdf")


def command(
    model: ModelName,
    case: Annotated[
        str | None, option("--case", "NAME", "The case to vary, or a set under [curves].")
    ] = None,
    vary: Annotated[
        Texts,
        option(
            "--vary",
            "NAME=LOW:HIGH",
            "A condition and its range. Add :N for N points; the default is 11. A range such as "
            "-5 %:+5 % is a change from the reference, unless the variable is itself a percentage.",
        ),
    ] = None,
    by: Annotated[
        str | None,
        option(
            "--by",
            "NAME=LOW:HIGH",
            "A second variable, which makes each --vary a family of lines. Without --vary, it does "
            "that to each curve of the ready set. Add :N for N lines; the default is 3. There is "
            "also a line at the reference.",
        ),
    ] = None,
    ready: Annotated[
        str | None,
        option(
            "--ready",
            "SET",
            f"A test code's set of conditions: {listing(CURVE_SETS, 'or')}. A --vary adds a "
            "condition to the set, or replaces one of its ranges.",
        ),
    ] = None,
    output: Annotated[
        Texts,
        option(
            "--output",
            "NAME",
            "A result to draw. By default, plant.power and plant.heat_rate. Add =divide, "
            "=multiply, =subtract or =add to say what the correction does to the test result. "
            "The default is subtract for a temperature, and divide for anything else.",
        ),
    ] = None,
    settings: Annotated[
        Texts, option("--set", "NAME=VALUE", "A reference condition other than the case's.")
    ] = None,
    degree: Annotated[
        int | None,
        option(
            "--degree",
            "N",
            "The degree of the polynomials. By default, the lowest degree, up to 6, that fits "
            "within 0.001 % of the result.",
        ),
    ] = None,
    units: Annotated[
        UnitSystem | None, units_option("The units to use where a range has none.")
    ] = None,
    as_json: AsJson = False,
    report: Annotated[
        list[Path] | None,
        option(
            "--report",
            "FILE",
            "A file to write: .toml for a curve file, .csv for the points, .xlsx for the points "
            "and polynomials, .html for pages of a test procedure, or .svg or .pdf for the charts. "
            "May be repeated.",
        ),
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    strict: Strict = False,
) -> None:
    """Generate correction curves: vary one condition at a time around a case."""
    from heatbalance.model import open_plant
    from heatbalance.solver.findings import Finding
    from heatbalance.studies.curve_generation.generate import Study
    from heatbalance.studies.parallel import Workers

    workers, plant = Workers(jobs, scheduler), open_plant(model)
    for path in report or ():
        from heatbalance.reports.writing import check_report_path

        check_report_path(path, plant.paths, (*_DATA, *_CHARTS))
    asked = {
        "vary": vary,
        "ready": ready,
        "outputs": output,
        "reference": read_settings(plant, settings) or None,
        "degree": degree,
        "units": units and units.value,
    }
    asked = {key: entry for key, entry in asked.items() if entry is not None}
    request = _request(plant, case, by, asked)
    found = Study(plant, request).run(workers)
    show = partial(_show, found, plant, request.units, as_json)
    deliver(show, report, partial(_write, found, plant, request.units))
    if found.failures:
        raise SolveError(
            "some points have no solution, so their curves end early. " + "\n".join(found.failures)
        )
    if strict and any(isinstance(warning, Finding) for warning in found.warnings):
        raise typer.Exit(CHECK_FAILED)


def _request(
    plant: "Plant", case: str | None, by: str | None, asked: dict[str, Any]
) -> "CurveRequest":
    from dataclasses import replace

    from heatbalance.studies.curve_generation.generate import listed_request
    from heatbalance.studies.curve_generation.request import CurveRequest
    from heatbalance.studies.curve_generation.variation import LEVELS, Variation

    if by and "vary" not in asked:
        asked, by = asked | {"by": by}, None
    if not asked.keys() & {"vary", "ready"}:
        if "curves" in plant.sections:
            return listed_request(plant, case, asked)
        raise InputError(
            'say what to vary, as in --vary "ambient.T=0 °C:40 °C", or name a set with --ready.'
        )
    request = CurveRequest.read({"case": plant.case_named(case), **asked})
    if not by:
        return request
    # The second variable's own curve, if it has one, stays a single line.
    second = Variation.read(by, LEVELS)
    if all(variation.name == second.name for variation in request.variations):
        raise InputError("--by must name another variable than --vary does.")
    families = (v if v.name == second.name else replace(v, by=second) for v in request.variations)
    return replace(request, variations=tuple(families))


def _show(found: "CurveSet", plant: "Plant", units: str, as_json: bool) -> None:
    if as_json:
        print_json(found.to_json())
    else:
        from heatbalance.reports.curves import curves_text

        print(*curves_text(found, plant, units), sep="\n")


def _write(found: "CurveSet", plant: "Plant", units: str, path: Path) -> list[str]:
    if path.suffix.lower() in _DATA:
        found.save(path)
        return []
    from heatbalance.reports.curves import curves_report
    from heatbalance.reports.writing import write_report

    return write_report(curves_report(found, plant, units), path, _CHARTS)
