"""`mouldtwin check`."""

from pathlib import Path
from typing import Annotated

import typer

import mouldtwin
from mouldtwin.cli import options as o


def check(
    shop: o.ShopPath,
    out: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Convert it to .xlsx, .toml, .json or a CSV folder.")
    ] = None,
    at: o.At = None,
    columns: o.Columns = None,
    as_json: o.AsJson = False,
) -> None:
    """Read a shop, and list its mistakes or say what to expect of it."""
    from mouldtwin.api.inputs import ShopFile
    from reports.terminal.screen import say, say_next
    from reports.terminal.shop import show_shop

    file = ShopFile(shop, at, columns)
    checked = mouldtwin.check(file, out=out)
    if as_json:
        o.print_json(checked.to_dict())
        return
    show_shop(file.hall)
    if out:
        say(f"\nConverted: {out}")
    say_next("solve", shop, "--out", "week")
