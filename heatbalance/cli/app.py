"""`heatbalance app`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from heatbalance.errors import InputError


def command(
    model: Annotated[
        str | None, typer.Argument(metavar="[MODEL]", help="A model file, or example:NAME.")
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The port. By default, any free one.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, but do not open it.")
    ] = False,
) -> None:
    """Draw and solve a model in the browser. It works on the files under this folder."""
    if not all(map(find_spec, ("starlette", "uvicorn"))):
        raise InputError(
            'the app needs the extra "app". In the folder of heatbalance, run: pip install ".[app]"'
        )
    from heatbalance.app.server import serve

    serve(Path.cwd(), model, port, browser=not no_browser)
