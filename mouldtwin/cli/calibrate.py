"""`mouldtwin calibrate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mouldtwin
from mouldtwin.cli import options as o


def calibrate(
    shop: o.ShopPath,
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="What happened: .csv or .xlsx files.")],
    out: Annotated[Path, Option(metavar="SCENARIO", help="The .toml or .json file to write.")],
    columns: o.Columns = None,
) -> None:
    """Fit a scenario to what happened on the floor."""
    from reports.terminal.floor import show_calibration
    from reports.terminal.screen import say, say_next

    show_calibration(mouldtwin.calibrate(shop, logs, out=out, columns=columns))
    say(f"\nScenario: {out}")
    say_next("solve", shop, "--scenario", out, "--out", "robust")
