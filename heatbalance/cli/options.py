"""Arguments that several commands share."""

import json
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from heatbalance.errors import InputError, within

if TYPE_CHECKING:
    from heatbalance.cases.plant import Plant


class UnitSystem(StrEnum):
    si = "si"
    us = "us"


def _remember_units(context: typer.Context, units: str | None) -> str | None:
    """Keep the choice where `main` finds it, for the wording of an error."""
    context.ensure_object(dict)["units"] = units or UnitSystem.si
    return units


def units_option(purpose: str) -> Any:
    """The option --units, with this help text."""
    return typer.Option(
        case_sensitive=False, metavar="si|us", help=purpose, callback=_remember_units
    )


ModelName = Annotated[str, typer.Argument(metavar="MODEL", help="A model file, or example:NAME.")]
Cases = Annotated[
    list[str] | None,
    typer.Option("--case", metavar="NAME", help="A case to use. By default, all cases."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Change a value for this run, with its unit. Write CASE:NAME to say in which case.",
    ),
]
Units = Annotated[UnitSystem, units_option("The units to show.")]
Texts = list[str] | None
AsJson = Annotated[
    bool, typer.Option("--json", help="Print JSON, in plain SI units (W, Pa, K, kg/s).")
]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with status 1 on any warning.")]
Reports = Annotated[
    list[Path] | None,
    typer.Option(
        "--report",
        metavar="FILE",
        help="Also write an .html, .xlsx or .svg report. May be repeated.",
    ),
]
Jobs = Annotated[
    int, typer.Option("--jobs", metavar="N", help="The number of processes. 0 uses every core.")
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
]

# How a table of rows is read.
Only = Annotated[
    Texts,
    typer.Option(
        metavar="TEST",
        help='Use only rows that pass a test with > or <, such as "throttle.m > 100 kg/s". '
        "May be repeated.",
    ),
]
Barometer = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The column with the barometer, for gauge pressures."),
]
HeaderRow = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, help="The number of the row with the column names."),
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet to read.")]
DecimalMark = Annotated[
    str | None, typer.Option(metavar="MARK", help="The table's decimal mark: . or ,")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The table's code page, such as cp1251.")
]


def read_settings(plant: "Plant", settings: Iterable[str] | None) -> dict[str, object]:
    """The values of --set. As in a file, a number needs its unit."""
    from heatbalance.cases import service
    from heatbalance.units.values import Value

    found: dict[str, object] = {}
    for setting in settings or ():
        name, sign, text = (part.strip() for part in setting.partition("="))
        with within(f"--set {name}"):
            if not sign or name in found:
                raise InputError('write each once, as NAME=VALUE, as in "throttle.m=400 kg/s".')
            text = text.strip("\"'")
            if service.is_switch(plant, name):
                found[name] = Value(float(service.position(text)))
            else:
                meant = plant.trains.in_each_copy(name.rpartition(":")[2])[0]
                found[name] = plant.resolver.read("", meant, text).value
    return found


def option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


def print_json(content: Any) -> None:
    print(json.dumps(content, indent=1, allow_nan=False))
