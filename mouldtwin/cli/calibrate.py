"""`mouldtwin calibrate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mouldtwin
from mouldtwin.cli import options as o


def calibrate(
    shop: o.ShopPath,
    out: Annotated[Path, Option(metavar="SCENARIO", help="The .toml or .json file to write.")],
    logs: Annotated[
        list[Path] | None, Argument(metavar="[LOG]...", help="What happened: .csv or .xlsx files. A plant needs none.")
    ] = None,
    columns: o.Columns = None,
    at: o.At = None,
) -> None:
    """Fit a scenario to what happened on the floor."""
    from reports.calibration import picture_beside
    from reports.terminal.calibration import show_calibration
    from reports.terminal.screen import say, say_next

    calibration = mouldtwin.calibrate(shop, logs or (), out=out, columns=columns, at=at)
    show_calibration(calibration)
    say(f"\nScenario: {out}")
    if calibration.self_test:
        say(f"Self-test: {picture_beside(out)}")
    say_next("solve", shop, "--scenario", out, "--out", "robust")
