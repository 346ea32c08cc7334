"""`mouldtwin report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import mouldtwin
from mouldtwin.cli import options as o


def report(
    shop: o.ShopPath,
    out: Annotated[Path, Option(metavar="FILE.html", help="The page to write.")],
    plans: o.PlansOrReleased = None,
    plan: o.OnePlan = "recommended",
    scenario: Annotated[list[Path] | None, Option(metavar="FILE", help=f"{o.SCENARIO_HELP} May be repeated.")] = None,
    actual: Annotated[Path | None, Option(metavar="LOG", help="Lay the floor's record over the plan.")] = None,
    columns: o.Columns = None,
    seed: o.Seed = 0,
    at: o.At = None,
) -> None:
    """Write a report: one web page that works offline."""
    from reports.terminal.screen import progress_bar, say

    with progress_bar() as progress:
        mouldtwin.report(
            shop,
            plans,
            out=out,
            plan=plan,
            scenarios=scenario or (),
            actual=actual,
            columns=columns,
            seed=seed,
            at=at,
            progress=progress,
        )
    say(f"Report: {out}")
