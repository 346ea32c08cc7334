"""The commands that make and check plans."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

import mouldtwin
from mouldtwin.cli import options as o

if TYPE_CHECKING:
    from twin.front import Front
    from twin.line import Line


def demo(out: o.OutFolder = Path("mouldtwin-demo")) -> None:
    """Plan a bundled example shop."""
    from mouldtwin.api.demonstration import run_demo
    from reports.terminal.screen import progress_bar, say
    from reports.terminal.whatif import show_whatif

    with progress_bar() as progress:
        shop, front, study = run_demo(out, progress)
    show_solution(shop.line, front)
    say()
    show_whatif(shop.line, study)
    say_where(shop.path, out, "bad-week")


def check(shop: o.ShopPath, as_json: o.AsJson = False) -> None:
    """Read a shop, and list its mistakes or summarise it."""
    from mouldtwin.api.inputs import line_of
    from reports.terminal.screen import say_next
    from reports.terminal.shop import show_shop

    checked = mouldtwin.check(shop)
    if as_json:
        o.print_json(checked.to_dict())
    else:
        show_shop(line_of(checked))
        say_next("solve", shop, "--out", "plans")


def solve(
    shop: o.ShopPath,
    out: o.OutFolder,
    algorithm: o.Algorithm = "adpde",
    engine: o.Engine = "simpy",
    time_limit: o.TimeLimit = None,
    generations: o.Generations = None,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    start_from: o.StartFrom = None,
    scenario: o.OneScenario = None,
    cv: o.Cv = None,
) -> None:
    """Find the plans that trade due dates against mould life."""
    from mouldtwin.api.inputs import ShopFile
    from reports.terminal.screen import progress_bar

    file = ShopFile(shop)
    with progress_bar() as progress:
        front = mouldtwin.solve(
            file,
            out=out,
            algorithm=algorithm,  # type: ignore[arg-type]
            engine=engine,  # type: ignore[arg-type]
            time_limit=time_limit,
            generations=generations,
            seed=seed,
            workers=workers,
            start_from=start_from,
            scenario=scenario,
            cv=cv,
            progress=progress,
        )
    show_solution(file.line, front)
    say_where(shop, out, scenario or "normal-week")


def validate(shop: o.ShopPath, plans: o.PlansPath, plan: o.AnyPlans = "recommended", as_json: o.AsJson = False) -> None:
    """Replay a plan, price it, and say which rules it breaks."""
    from mouldtwin.api.checking import named_verdicts, wants_all
    from mouldtwin.api.inputs import line_of
    from reports.terminal.plans import show_late_orders, show_verdict

    line = line_of(shop)
    verdicts = named_verdicts(line.shop, plans, plan)
    if as_json:
        documents = [verdict.to_dict() for verdict in verdicts.values()]
        o.print_json(documents if wants_all(plan) else documents[0])
    else:
        for name, verdict in verdicts.items():
            show_verdict(verdict, name)
            if len(verdicts) == 1:
                show_late_orders(line, verdict.completion, name)
    if not all(verdict.valid for verdict in verdicts.values()):
        raise typer.Exit(1)


def show_solution(line: "Line", front: "Front") -> None:
    from reports.terminal.plans import show_front, show_late_orders
    from twin.validation import judge_plan

    show_front(line, front)
    show_late_orders(line, judge_plan(line, front.recommended_plan).completion, f"plan {front.recommended}")


def say_where(shop: Path, out: Path, scenario: Path | str) -> None:
    from reports.terminal.screen import say, say_next

    say(f"\nPlans: {out / 'plans.json'}\nPictures: {out / 'front.png'} and {out / 'gantt.png'}")
    say_next("whatif", shop, out / "plans.json", scenario)
