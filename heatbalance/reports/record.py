"""What every report says of itself: whose it is, what it was made from, and with what."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from heatbalance.cases.plant import Plant
from heatbalance.errors import InputError
from heatbalance.reports.pages.blocks import Cell, Facts, InputFile, Report, Section, Table
from heatbalance.reports.title_block import title_block
from heatbalance.version import __version__

_SYSTEMS = {"si": "SI", "us": "US customary"}


def check_units(units: str) -> str:
    """`units`, if it names a system."""
    if units not in _SYSTEMS:
        raise InputError(f'units must be "si" or "us", not {units!r}.')
    return units


def _title_facts(plant: Plant) -> list[tuple[str, Cell]]:
    """What stands under a report's title."""
    path = plant.source.path
    return [("Model", path.name if path else "built in Python"), ("Date of report", date.today())]


def model_files(plant: Plant) -> list[InputFile]:
    """The model file and the `files` that its sections name, as they were read."""
    source = plant.source
    own = [InputFile("Model", source.path, source.sha256)] if source.path else []
    return own + [
        InputFile(f"Named in [{key}]", path, sha256)
        for key, section in plant.sections.items()
        for path, sha256 in section.files.items()
    ]


def report_on(
    plant: Plant,
    kind: str,
    sections: Sequence[Section],
    units: str,
    *,
    title: str = "",
    files: Iterable[InputFile] = (),
    facts: Sequence[tuple[str, Cell]] = (),
    author: str = "",
) -> Report:
    """A report of this `kind`, with the plant's title page. `files` are inputs beside the model."""
    return Report(
        title or plant.title or kind,
        sections,
        kind=kind,
        facts=facts or _title_facts(plant),
        title_block=title_block(plant, author),
        inputs=[*model_files(plant), *files],
        formulations=plant.flowsheet.formulations,
        units=units,
    )


def with_record(report: Report) -> Report:
    """The report with its closing section."""
    facts = [
        ("Program", f"heatbalance {__version__}"),
        ("Units", f"{_SYSTEMS[report.units]}; pressures are absolute"),
        *(("Properties", formulation) for formulation in report.formulations),
    ]
    files = {(file.path.resolve(), file.sha256): file for file in reversed(report.inputs)}
    hashes = Table(
        "Input files",
        ["File", "Role", "SHA-256"],
        [[file.path.name, file.role, file.sha256] for file in reversed(files.values())],
        "A file with the same hash has the same content, to the byte.",
    )
    closing = Section("Basis of this report", [Facts("", facts), hashes])
    return replace(report, sections=[*report.sections, closing])
