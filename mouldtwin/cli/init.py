"""`mouldtwin init`."""

from pathlib import Path
from typing import Annotated

import typer

import mouldtwin


def init(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A new .xlsx or .toml file, or a folder for CSV files.")],
) -> None:
    """Write a starter shop to edit."""
    from reports.terminal.screen import say, say_next

    mouldtwin.init(path)
    say(f"Shop: {path}\nIt solves as it is. Put in your own machines, moulds, steps and orders.")
    say_next("check", path)
