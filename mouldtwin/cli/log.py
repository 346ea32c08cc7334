"""`mouldtwin log`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import mouldtwin
from mouldtwin.cli import options as o


def log(
    shop: o.ShopPath,
    out: Annotated[Path, Option(metavar="FILE", help="Ends in .csv, .xlsx, .xes, .xes.gz or .jsonocel.")],
    plans: o.PlansOrReleased = None,
    plan: o.OnePlan = "recommended",
    scenario: o.OneScenario = None,
    runs: Annotated[int | None, Option(metavar="N", help="Replications of the scenario.  [default: 1]")] = None,
    seed: o.Seed = 0,
    at: o.At = None,
) -> None:
    """Write a plan's event log, or a workbook for the floor."""
    from reports.terminal.screen import progress_bar, say

    with progress_bar() as progress:
        mouldtwin.log(
            shop, plans, out=out, plan=plan, scenario=scenario, runs=runs, seed=seed, at=at, progress=progress
        )
    say(f"Log: {out}")
