"""`heatbalance solve`."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from heatbalance.cli.options import (
    AsJson,
    Cases,
    ModelName,
    Reports,
    Settings,
    Strict,
    Units,
    UnitSystem,
    print_json,
    read_settings,
)
from heatbalance.cli.output import CHECK_FAILED, deliver
from heatbalance.version import __version__

if TYPE_CHECKING:
    from heatbalance.cases.balance import Balance
    from heatbalance.cases.consistency import Consistency
    from heatbalance.reports.pages.blocks import Report

RESULTS_FORMAT = 1


def _as_json(
    balances: Sequence["Balance"],
    spreads: Mapping[str, Mapping[str, float]],
    tests: Sequence["Consistency"],
) -> Any:
    from heatbalance.solver.findings import findings_json

    plant = balances[0].plant
    cases = {
        balance.case: {
            "values": dict(balance.values),
            "units": {name: balance.kind(name).unit for name in balance.values},
            "uncertainties": spreads[balance.case],
            "origins": {n: balance.origin(n) for n in balance.values if balance.input(n)},
            "warnings": balance.warnings,
            "findings": findings_json(balance.warnings),
            "notes": balance.all_notes,
            "closure": dict(balance.closure),
        }
        for balance in balances
    }
    said = {key: section.as_json(balances) for key, section in plant.sections.items()}
    return {
        "format": RESULTS_FORMAT,
        "version": __version__,
        "title": plant.title,
        "formulations": plant.flowsheet.formulations,
        "cases": cases,
        **{key: entry for key, entry in said.items() if entry is not None},
        "reconciliation": {test.case: test.to_json() for test in tests},
    }


def command(
    model: ModelName,
    case: Cases = None,
    settings: Settings = None,
    units: Units = UnitSystem.si,
    everything: Annotated[bool, typer.Option("--all", help="Show every variable.")] = False,
    as_json: AsJson = False,
    reports: Reports = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="Check the states and balances with iapws and Cantera.")
    ] = False,
    strict: Strict = False,
) -> None:
    """Solve a model's cases, and show them side by side."""
    from heatbalance.cases.changes import changes_by_case
    from heatbalance.cases.consistency import consistencies
    from heatbalance.cases.resizing import notes_on_changes
    from heatbalance.cases.solving import Solver
    from heatbalance.model import open_plant
    from heatbalance.reports.balance.terminal import balance_text
    from heatbalance.reports.pages.text import blocks_text
    from heatbalance.reports.verification import verification_blocks
    from heatbalance.studies.uncertainty import uncertainties
    from heatbalance.verification.balances import verification

    plant = open_plant(model)
    for path in reports or ():
        from heatbalance.reports.record import model_files
        from heatbalance.reports.writing import check_report_path

        check_report_path(path, (file.path for file in model_files(plant)))
    changes = changes_by_case(plant, case, read_settings(plant, settings))
    changed = {key.partition(":")[0] for own in changes.values() for key in own}
    for section in plant.sections.values():
        plant.flowsheet.notes += section.notes(changed)
    plant.flowsheet.notes += notes_on_changes(plant, changes)
    for name, own in changes.items():
        Solver.of(plant).check(name, own)
    balances = [Solver.of(plant).solve(name, own) for name, own in changes.items()]
    spreads = {balance.case: uncertainties(balance) for balance in balances}
    tests = consistencies(balances)
    verified = {balance.case: verification(balance) for balance in balances if verify}

    def show() -> None:
        if as_json:
            more = {"verification": {name: found.to_json() for name, found in verified.items()}}
            print_json(_as_json(balances, spreads, tests) | (more if verify else {}))
        else:
            print(*balance_text(balances, spreads, units.value, everything, tests), sep="\n")
            if verify:
                print("", *blocks_text(verification_blocks(verified, units.value)), sep="\n")

    @cache
    def report() -> "Report":
        from heatbalance.reports.balance.report import balance_report

        return balance_report(balances, units.value, verified)

    def write(path: Path) -> list[str]:
        from heatbalance.reports.writing import write_report

        return write_report(report(), path)

    deliver(show, reports, write)
    if not all(found.passed for found in verified.values()):
        raise typer.Exit(CHECK_FAILED)
    if strict and any(balance.all_warnings for balance in balances):
        raise typer.Exit(CHECK_FAILED)
