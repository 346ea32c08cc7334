"""The commands that read the floor's record."""

import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mouldtwin
from mouldtwin.cli import options as o
from mouldtwin.cli.planning import say_where, show_solution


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


def replan(
    shop: o.ShopPath,
    log: Annotated[Path, Argument(metavar="LOG", help="What has happened so far: a .csv or .xlsx file.")],
    at: Annotated[str, Option(metavar="TIME", help="Now: a number, or a date and time.")],
    out: o.OutFolder,
    algorithm: o.Algorithm = "adpde",
    engine: o.Engine = "simpy",
    time_limit: o.TimeLimit = None,
    generations: o.Generations = None,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    start_from: Annotated[Path | None, Option(metavar="PLANS", help="The plans that the floor was following.")] = None,
    plan: o.OnePlan = "recommended",
    scenario: o.OneScenario = None,
    cv: o.Cv = None,
    columns: o.Columns = None,
) -> None:
    """Plan the work that is left."""
    began = time.monotonic()
    from mouldtwin.api.inputs import ShopFile
    from reports.terminal.floor import show_gain, show_what_is_left
    from reports.terminal.screen import progress_bar, say
    from twin.figures import measure
    from twin.floor.model import replay
    from twin.line import Line

    file = ShopFile(shop)
    with progress_bar() as progress:
        result = mouldtwin.replan(
            file,
            log,
            at=at,
            out=out,
            algorithm=algorithm,  # type: ignore[arg-type]
            engine=engine,  # type: ignore[arg-type]
            time_limit=o.left_of(time_limit, began) if generations is None else time_limit,
            generations=generations,
            seed=seed,
            workers=workers,
            start_from=start_from,
            plan=plan,
            scenario=scenario,
            cv=cv,
            columns=columns,
            progress=progress,
        )
    left, front, old = Line(result.shop) if result.shop else None, result.front, result.carrying_on
    show_what_is_left(file.line, result.at, left, result.settled)
    if left is None or front is None:
        say(f"So there are no plans in {out}.")
        return
    show_solution(left, front)
    if old:
        rival = front.rival_of(old)
        before, after = (measure(left, replay(left, each)).completion for each in (old, front.plans[rival - 1]))
        show_gain(left, front, old, rival, before, after)
    say_where(out / "shop.json", out, scenario or "normal-week")
