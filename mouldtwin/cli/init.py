"""`mouldtwin init`."""

from pathlib import Path
from typing import Annotated

import typer

import mouldtwin


def init(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A new .xlsx or .toml file, or a folder for CSV files.")],
    example: Annotated[
        str | None, typer.Option(help="A bundled plant in place of the starter: custom-moulder.")
    ] = None,
) -> None:
    """Write a starter shop to edit."""
    from reports.terminal.screen import say, say_next

    mouldtwin.init(path, example=example)
    say(f"Shop: {path}\nIt solves as it is. Put in your own machines, moulds, steps and orders.")
    say_next("check", path)
