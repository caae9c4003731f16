"""`heatbalance examples`."""

from pathlib import Path
from typing import Annotated

import typer

from heatbalance.errors import InputError


def _save(example: Path, path: Path) -> None:
    from heatbalance.files import refuse_folder, writing, written_whole

    content = example.read_bytes()
    with writing(path):
        refuse_folder(path)
        if path.exists() and path.read_bytes() != content:
            raise InputError(f"{path} already exists. Choose another name, or delete it first.")
    with written_whole(path) as scratch:
        scratch.write_bytes(content)
    print(f"Wrote {path}")


def command(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the example to a new file.")
    ] = None,
) -> None:
    """List the examples, or print or save one to start from. NAME.csv is an example's log."""
    from heatbalance.examples import FOLDER, example_path, examples
    from heatbalance.files import parse_toml

    if name:
        name, logs = name.removeprefix("example:"), {p.name: p for p in FOLDER.glob("*.csv")}
        path = logs.get(name) or example_path(name.removesuffix(".toml"))
        if save:
            _save(path, save)
        else:
            print(path.read_text("utf-8"), end="")
        return
    if save:
        raise InputError(f"name the example to save, as in: examples reheat --save {save}")
    width = max(map(len, examples()))
    for key, path in examples().items():
        print(f"{key:{width}}  {parse_toml(path.read_text('utf-8')).get('title', '')}")
