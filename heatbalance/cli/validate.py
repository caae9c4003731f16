"""`heatbalance validate`."""

from dataclasses import asdict
from typing import Annotated

import typer

from heatbalance.cli.options import print_json
from heatbalance.cli.output import CHECK_FAILED


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[GROUP]...", help="The groups to run. By default, all."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Recalculate the published examples, and compare each figure with its source."""
    from heatbalance.validation.runner import run, unavailable
    from heatbalance.validation.summary import counts, figures_text

    figures, skipped = run(names), {} if names else unavailable()
    failed = sum(not figure.passed for figure in figures)
    if as_json:
        rows = [
            asdict(f) | {"difference": f.difference, "passed": f.passed, "counted": not f.uncounted}
            for f in figures
        ]
        print_json(
            {
                "format": 1,
                "passed": not failed,
                "counts": counts(figures),
                "skipped": skipped,
                "figures": rows,
            }
        )
    else:
        print(*figures_text(figures), sep="\n")
        for name, package in skipped.items():
            print(f"The group {name} was not run, because {package} is not installed.")
    raise typer.Exit(CHECK_FAILED if failed else 0)
