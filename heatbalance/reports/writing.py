"""Writes a report in the form that the file's name asks for, whole or not at all."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from heatbalance.cases.balance import Balance
from heatbalance.errors import InputError, listing
from heatbalance.files import refuse_folder, refuse_overwriting, writing, written_whole
from heatbalance.reports.pages.blocks import Chart, Drawing, Report
from heatbalance.reports.pages.html import report_html
from heatbalance.reports.pages.pdf import write_pdf
from heatbalance.reports.pages.plotting import charts_svg
from heatbalance.reports.pages.workbook import report_sheets
from heatbalance.reports.record import with_record
from heatbalance.tables.writer import write_workbook
from heatbalance.verification.findings import Verification

SUFFIXES = (".html", ".xlsx", ".svg")


def check_report_path(
    path: Path, inputs: Iterable[Path] = (), suffixes: Sequence[str] = SUFFIXES
) -> str:
    """The form that `path` asks for, as its suffix. Call it before a long calculation."""
    with writing(path):
        refuse_overwriting(path, inputs)
        refuse_folder(path)
        if not path.parent.is_dir():
            raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")
    suffix = {".htm": ".html"}.get(path.suffix.lower(), path.suffix.lower())
    if suffix not in suffixes:
        hint = " For a PDF, print the .html from a browser." * (suffix == ".pdf")
        raise InputError(f"{path}: end the report's name with {listing(suffixes, 'or')}.{hint}")
    return suffix


def _write_text(path: Path, text: str) -> None:
    with written_whole(path) as scratch:
        scratch.write_text(text, "utf-8", newline="\n")


def write_report(report: Report, path: Path, suffixes: Sequence[str] = SUFFIXES) -> list[str]:
    """Write the page (.html), the tables (.xlsx) or the diagrams (.svg).

    Of a report without diagrams, .svg holds the charts, and so does .pdf if `suffixes` has it.
    Returns any warnings about the file.
    """
    suffix = check_report_path(path, (file.path for file in report.inputs), suffixes)
    report = with_record(report)
    drawings = [block for block in report.blocks() if isinstance(block, Drawing)]
    charts = [block for block in report.blocks() if isinstance(block, Chart)]
    if suffix == ".html":
        _write_text(path, report_html(report))
    elif suffix == ".xlsx":
        write_workbook(path, report_sheets(report))
    elif suffix == ".svg" and drawings:
        from heatbalance.reports.diagram.svg import stacked

        _write_text(path, stacked([drawing.svg() for drawing in drawings]))
    elif not charts:
        raise InputError(f"{path}: this report has no diagram or chart. Use .html or .xlsx.")
    elif suffix == ".svg":
        _write_text(path, charts_svg(charts, titled=True, byline=report.byline))
    else:
        with written_whole(path) as scratch:
            return write_pdf(charts, scratch, report.byline)
    return []


def write_balances(
    balances: Sequence[Balance],
    path: Path,
    units: str,
    verified: Mapping[str, Verification] | None = None,
) -> None:
    """Write the report of solved cases of one plant."""
    from heatbalance.reports.balance.report import balance_report

    check_report_path(path)
    write_report(balance_report(balances, units, verified), path)
