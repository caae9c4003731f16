"""The command line. Each command is the function `command` of the module of its name."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from heatbalance.cli.output import BAD_INPUT, NO_SOLUTION, guarded_output, tell
from heatbalance.errors import InputError, SolveError
from heatbalance.version import __version__

_COMMANDS = (
    "app",
    "solve",
    "check",
    "batch",
    "curves",
    "uncertainty",
    "evaluate",
    "fit",
    "monitor",
    "validate",
    "examples",
    "schema",
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"heatbalance {__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Heat balances and performance-test corrections for power plants.

    MODEL is the path of a model file, or example:NAME. The exit status is 0 if the command
    finished, 1 if a check failed, 2 if the input is wrong, and 3 if no solution was found.
    """


def application() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        callback=_top,
    )
    for name in _COMMANDS:
        module = import_module(f"{__name__}.{name}")
        app.command(name, cls=getattr(module, "Command", None))(module.command)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        # On Windows, output to a file or a pipe would otherwise be unable to hold ° or ±.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    # The matrices are small: more threads only slow the start and compete with --jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    chosen = {"units": "si"}
    try:
        with guarded_output():
            application()(args=arguments, prog_name="heatbalance", obj=chosen)
    except (InputError, SolveError) as error:
        from heatbalance.units.display import worded

        tell(f"Error: {worded(error.text, chosen['units'])}")
        sys.exit(BAD_INPUT if isinstance(error, InputError) else NO_SOLUTION)
