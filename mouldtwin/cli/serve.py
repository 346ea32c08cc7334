"""`mouldtwin serve`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mouldtwin.cli import options as o


def serve(
    shop: o.ShopPath,
    out: Annotated[Path, Option("--out", metavar="DIR", help="The folder that keeps every edit, and what you save.")],
    plans: Annotated[
        Path | None,
        Argument(metavar="[PLANS]", help="The plans to open. Without them, it plans first.", show_default=False),
    ] = None,
    plan: o.OnePlan = "recommended",
    scenario: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A scenario to offer beside the bundled ones. Repeat for more.")
    ] = None,
    port: Annotated[
        int, Option(metavar="N", help="The port to listen on.  [default: a free one]", show_default=False)
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds to plan for, without PLANS.  [default: 30]")
    ] = None,
    workers: o.Workers = None,
    at: o.At = None,
) -> None:
    """Open the planning board in the browser."""
    from mouldtwin.board import serve as api

    api.serve(
        shop,
        plans,
        out=out,
        plan=plan,
        scenarios=scenario or (),
        port=port,
        browser=not no_browser,
        time_limit=time_limit,
        workers=workers,
        at=at,
    )
