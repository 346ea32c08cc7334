"""`mouldtwin demo`."""

from pathlib import Path

from mouldtwin.cli import options as o
from mouldtwin.cli.solve import show_solution


def demo(out: o.OutFolder = Path("mouldtwin-demo")) -> None:
    """Plan a bundled example shop."""
    from mouldtwin.api.demo import run_demo
    from reports import risk
    from reports.terminal.screen import progress_bar, say, say_next

    with progress_bar() as progress:
        shop, solution, study = run_demo(out, progress)
    show_solution(solution)
    say()
    say(risk.headline(study))
    say(f"\nPlans: {out / 'plans.json'}\nReport: {out / 'report.html'}")
    say_next("serve", shop.path, out / "plans.json", "--out", out / "board")
