"""`heatbalance fit`."""

from functools import cache
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from heatbalance.cli.options import (
    AsJson,
    Barometer,
    DecimalMark,
    Encoding,
    HeaderRow,
    ModelName,
    Only,
    Reports,
    Sheet,
    Strict,
    Texts,
    Units,
    UnitSystem,
    option,
    print_json,
)
from heatbalance.cli.output import CHECK_FAILED, NO_SOLUTION, deliver

_LISTS = ("--case", "--adjust", "--match")


class Command(TyperCommand):
    """Lets several names follow one option, as in --match plant.power exhaust.T."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spelt_out, current = list[str](), ""
        for word in args:
            if word.startswith("-"):
                current = word.partition("=")[0]
            elif current in _LISTS and spelt_out[-1] != current and not Path(word).is_file():
                spelt_out.append(current)
            spelt_out.append(word)
        return super().parse_args(ctx, spelt_out)


def command(
    model: ModelName,
    table: Annotated[
        Path | None,
        typer.Argument(metavar="[TABLE]", help="Measured rows. Leave it out to fit to cases."),
    ] = None,
    case: Annotated[
        Texts, option("--case", "NAME...", "The case for the table, or the cases to match.")
    ] = None,
    adjust: Annotated[
        Texts,
        option(
            "--adjust",
            "NAME...",
            'Values or curves to fit. "NAME ± 2 %" says how well one is already known.',
        ),
    ] = None,
    match: Annotated[
        Texts, option("--match", "NAME...", 'The measured results, as NAME or "NAME ± 0.5 %".')
    ] = None,
    save: Annotated[Path | None, option("--save", "FILE", "Write the tuned model.")] = None,
    as_json: AsJson = False,
    reports: Reports = None,
    units: Units = UnitSystem.si,
    strict: Strict = False,
    only: Only = None,
    keep: Annotated[
        Texts, option("--keep", "NAME", "Ignore a column that is named like a variable.")
    ] = None,
    barometer: Barometer = None,
    header_row: HeaderRow = None,
    sheet: Sheet = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
) -> None:
    """Adjust a model's values until it matches measurements. Options default to its [fit]."""
    from heatbalance.errors import InputError
    from heatbalance.model import open_plant
    from heatbalance.reports.fitting import fit_report, summary_blocks
    from heatbalance.reports.pages.text import blocks_text
    from heatbalance.reports.writing import check_report_path, write_report
    from heatbalance.studies.fitting import tuned
    from heatbalance.studies.fitting.fit import fit, table_path

    plant = open_plant(model)
    rows = table_path(plant, table)
    for path in reports or ():
        check_report_path(path, [*plant.paths, *filter(None, [rows])])
        if save and path.resolve() == save.resolve():
            raise InputError(f"{path} is named for both the model and a report. Rename one.")
    if save:
        tuned.check_save_path(plant, save, rows)
    lists = {"case": case, "adjust": adjust, "match": match, "only": only, "keep": keep}
    reading = {"sheet": sheet, "decimal": decimal, "encoding": encoding, "barometer": barometer}
    asked = {key: names or None for key, names in lists.items()}
    fitted = fit(plant, table, {**asked, **reading, "header_row": header_row})

    def show() -> None:
        if as_json:
            print_json(fitted.to_json())
        else:
            print(*blocks_text(summary_blocks(fitted, units.value)), sep="\n")

    report, settled = cache(lambda: fit_report(fitted, units.value)), fitted.estimate.converged
    deliver(
        show,
        [*([save] if save and settled else []), *(reports or ())],
        lambda path: tuned.save(fitted, path) if path == save else write_report(report(), path),
    )
    if not settled:
        raise typer.Exit(NO_SOLUTION)
    if strict and fitted.warnings:
        raise typer.Exit(CHECK_FAILED)
