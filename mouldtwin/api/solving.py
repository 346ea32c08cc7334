"""`solve`."""

from pathlib import Path
from typing import get_args

from mouldtwin.api.inputs import (
    PathLike,
    PlansSource,
    Progress,
    ScenarioSource,
    ShopSource,
    check_choice,
    check_seconds,
    check_whole,
    line_of,
    plans_of,
    runnable,
    scenarios_of,
    worker_count,
)
from optimizer.paper import T
from optimizer.search import search
from optimizer.settings import Algorithm, Engine, Settings
from twin.budget import Budget
from twin.errors import InputError
from twin.extras import require
from twin.files.output import prepare_outputs
from twin.files.plans import write_plans
from twin.floor.model import replay
from twin.front import Front
from twin.line import Line

DEFAULT_TIME_LIMIT = 30.0
OUTPUTS = ("plans.json", "front.png", "front.svg", "gantt.png", "gantt.svg")


def solve(
    shop: ShopSource,
    *,
    out: PathLike | None = None,
    algorithm: Algorithm = "adpde",
    engine: Engine = "simpy",
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    start_from: PlansSource | None = None,
    scenario: ScenarioSource | None = None,
    cv: float | None = None,
    progress: Progress | None = None,
) -> Front:
    """Find the plans that trade penalty against mould utilisation, and write them to the folder `out`, if given.

    Without `time_limit` or `generations`, the limit is 30 seconds. Ctrl-C returns the best plans so far.
    With a `scenario`, or `cv` for lognormal run times, it plans for the mean figures under it.
    `progress` is called now and then with the share of the work that is done and a line of text.
    """
    check_search_options(algorithm, engine, time_limit, generations, seed)
    if time_limit is None and generations is None:
        time_limit, generations = DEFAULT_TIME_LIMIT, None if algorithm == "adpde" else T
    budget = Budget(time_limit, generations)

    line = line_of(shop)
    choice = plans_of(line, start_from) if start_from is not None else None
    given = runnable(choice, choice.numbers("all", allow_all=True)) if choice else []
    if scenario is not None and cv is not None:
        raise InputError("--scenario and --cv: a search takes one scenario. Leave out one of them")
    evaluator, workers = None, worker_count(workers)
    for each in scenarios_of(line, scenario, cv):
        from scenarios.evaluator import ScenarioEvaluator

        evaluator = ScenarioEvaluator(line, each, seed, workers)
    settings = Settings(budget, algorithm, engine, seed, workers, given, progress, evaluator)
    if out is not None:
        prepare_outputs([Path(out, name) for name in OUTPUTS], [shop, start_from, scenario])
    with budget.ended_by_signals():
        front = search(line, settings)
        if out is not None:
            write_plans(Path(out, "plans.json"), front)
    if out is not None:
        _write_pictures(line, front, Path(out))
    return front


def check_search_options(
    algorithm: str, engine: str, time_limit: float | None, generations: int | None, seed: int
) -> None:
    check_choice("--algorithm", algorithm, get_args(Algorithm))
    check_choice("--engine", engine, get_args(Engine))
    check_seconds("--time-limit", time_limit)
    check_whole("--generations", generations, 0)
    check_whole("--seed", seed, 0)
    if algorithm == "nsga2":
        require("pymoo", "nsga2", "nsga2")


def _write_pictures(line: Line, front: Front, out: Path) -> None:
    from reports.charts.canvas import save, styled
    from reports.charts.front import front_chart
    from reports.charts.gantt import gantt_chart

    with styled():
        save(front_chart(front), out / "front")
        save(
            gantt_chart(line, replay(line, front.recommended_plan), f"{front.shop}: plan {front.recommended}"),
            out / "gantt",
        )
