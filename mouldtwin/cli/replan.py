"""`mouldtwin replan`."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

from typer import Argument, Option

from mouldtwin.cli import options as o
from mouldtwin.cli.solve import say_where, show_solution

if TYPE_CHECKING:
    from mouldtwin.api.search_options import SearchOptions


@o.with_search_options
def replan(
    shop: o.ShopPath,
    out: o.OutFolder,
    log: Annotated[
        Path | None,
        Argument(metavar="[LOG]", help="What has happened so far: a .csv or .xlsx file. A plant needs none."),
    ] = None,
    at: Annotated[
        str | None, Option(metavar="TIME", help="Now: a number, or a date and time. A plant needs none.")
    ] = None,
    columns: o.Columns = None,
    net: Annotated[bool, Option("--net", help="The shop's quantities are what is still open at TIME.")] = False,
    **options: Any,
) -> None:
    """Plan the work that is left."""
    began = time.monotonic()
    from mouldtwin.api.replan import run_replan
    from reports.terminal.floor import show_what_is_left
    from reports.terminal.screen import progress_bar, say

    with progress_bar() as progress:
        searching = cast("SearchOptions", {**options, "progress": progress})
        _, hall, solution = run_replan(shop, log, at, out, columns, net, searching, began)
    show_what_is_left(hall, solution.judged.verdict(solution.front.recommended).activities if solution else ())
    if solution is None:
        say(f"So no plans were written to {out}.")
        return
    show_solution(solution)
    say_where(out / "shop.json", out, options["scenario"] or "normal-week")
