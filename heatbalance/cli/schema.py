"""`heatbalance schema`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from heatbalance.cli.output import tell


def command(
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write it to this .json file instead.")
    ] = None,
) -> None:
    """Print the JSON Schema of model files. An editor uses it to complete and check them."""
    from heatbalance.errors import InputError
    from heatbalance.files import written_whole
    from heatbalance.model import model_file_schema

    if save and save.suffix.lower() != ".json":
        raise InputError(f"{save}: the schema is saved as a .json file. Change the name.")
    text = json.dumps(model_file_schema(), indent=2)
    if save is None:
        print(text)
        return
    with written_whole(save) as scratch:
        scratch.write_text(f"{text}\n", encoding="utf-8")
    tell(f"Wrote {save}")
