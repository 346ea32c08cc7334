"""The commands that make and check plans."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import mouldtwin
from mouldtwin.cli import options as o

if TYPE_CHECKING:
    from twin.front import Front
    from twin.line import Line


def demo(out: o.OutFolder = Path("mouldtwin-demo")) -> None:
    """Plan a bundled example shop."""
    from mouldtwin.api.demonstration import run_demo
    from reports import risk
    from reports.terminal.screen import progress_bar, say

    with progress_bar() as progress:
        shop, front, study = run_demo(out, progress)
    show_solution(shop.line, front)
    say()
    say(risk.headline(study))
    say_where(shop.path, out, "bad-week")


def init(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A new .xlsx or .toml file, or a folder for CSV files.")],
) -> None:
    """Write a starter shop to edit."""
    from reports.terminal.screen import say, say_next

    mouldtwin.init(path)
    say(f"Shop: {path}\nIt solves as it is. Put in your own machines, moulds, steps and orders.")
    say_next("check", path)


def check(
    shop: o.ShopPath,
    out: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Convert it to .xlsx, .toml, .json or a CSV folder.")
    ] = None,
    as_json: o.AsJson = False,
) -> None:
    """Read a shop, and list its mistakes or say what to expect of it."""
    from mouldtwin.api.inputs import ShopFile
    from reports.terminal.screen import say, say_next
    from reports.terminal.shop import show_shop

    file = ShopFile(shop)
    checked = mouldtwin.check(file, out=out)
    if as_json:
        o.print_json(checked.to_dict())
        return
    show_shop(file.line)
    if out:
        say(f"\nConverted: {out}")
    say_next("solve", shop, "--out", "week")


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
    began = time.monotonic()
    from mouldtwin.api.inputs import ShopFile
    from reports.terminal.screen import progress_bar

    file = ShopFile(shop)
    with progress_bar() as progress:
        front = mouldtwin.solve(
            file,
            out=out,
            algorithm=algorithm,  # type: ignore[arg-type]
            engine=engine,  # type: ignore[arg-type]
            time_limit=o.left_of(time_limit, began) if generations is None else time_limit,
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


def validate(
    shop: o.ShopPath,
    plans: o.PlansPath,
    plan: o.AnyPlans = "recommended",
    columns: o.Columns = None,
    as_json: o.AsJson = False,
) -> None:
    """Price a plan or a timed schedule, and say which rules it breaks."""
    from mouldtwin.api.checking import named_verdicts
    from mouldtwin.api.inputs import ShopFile
    from twin.choice import wants_all

    file = ShopFile(shop)
    verdicts = named_verdicts(file, plans, plan, columns)
    if as_json:
        documents = [verdict.to_dict() for verdict in verdicts.values()]
        o.print_json(documents if wants_all(plan) else documents[0])
    else:
        from reports.terminal.plans import show_late_orders, show_reasons, show_verdict
        from twin.precedence import Precedence

        for name, verdict in verdicts.items():
            show_verdict(verdict, name)
            if len(verdicts) == 1:
                show_late_orders(file.line, verdict.completion, name)
                if verdict.valid:
                    show_reasons(Precedence(file.line, verdict.activities))
    if not all(verdict.valid for verdict in verdicts.values()):
        raise typer.Exit(1)


def show_solution(line: "Line", front: "Front") -> None:
    from reports.terminal.plans import show_front, show_late_orders
    from twin.validation import judge_plan

    show_front(line, front)
    show_late_orders(line, judge_plan(line, front.recommended_plan).completion, f"plan {front.recommended}")


def say_where(shop: Path, out: Path, scenario: Path | str) -> None:
    from reports.terminal.screen import say, say_next

    say(f"\nPlans: {out / 'plans.json'}\nReport: {out / 'report.html'}")
    say_next("whatif", shop, out / "plans.json", scenario)
