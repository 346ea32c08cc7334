"""`mouldtwin solve`."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from mouldtwin.cli import options as o

if TYPE_CHECKING:
    from mouldtwin.api.search_options import SearchOptions
    from mouldtwin.api.solve import Solution


@o.with_search_options
def solve(shop: o.ShopPath, out: o.OutFolder, at: o.At = None, columns: o.Columns = None, **options: Any) -> None:
    """Find the plans that trade due dates against mould life."""
    began = time.monotonic()
    from mouldtwin.api.solve import run_solve
    from reports.terminal.screen import progress_bar

    with progress_bar() as progress:
        solution = run_solve(shop, out, cast("SearchOptions", {**options, "progress": progress}), began, at, columns)
    show_solution(solution)
    say_where(shop, out, options["scenario"] or "normal-week")


def show_solution(solution: "Solution") -> None:
    from reports.terminal.plans import show_front, show_late_orders
    from reports.terminal.screen import say

    front, judged, old, was_hurried = solution
    show_front(judged.hall, front)
    figures, _ = judged.outcome(front.recommended)
    show_late_orders(judged.hall, figures.completion, f"plan {front.recommended}")
    if old:
        from optimizer.changes.freeze import delays, delays_in_words
        from reports.terminal.changes import show_gain, show_what_is_new

        delayed = delays(judged.hall, judged.verdict(front.recommended).activities, old.frozen)
        show_what_is_new(old.hall, old.new, old.dropped, old.frozen_until, delays_in_words(judged.hall, delayed))
        show_gain(judged, front, old.plan)
    if was_hurried:
        say("\nThe search had hardly begun when time ran out. Give a longer --time-limit for better plans.", "bold")


def say_where(shop: Path, out: Path, scenario: Path | str) -> None:
    from reports.terminal.screen import say, say_next
    from twin.store.database import is_a_plant

    say(f"\nPlans: {out / 'plans.json'}\nReport: {out / 'report.html'}")
    if is_a_plant(shop):
        say_next("release", shop, out / "plans.json")
    else:
        say_next("whatif", shop, out / "plans.json", scenario)
