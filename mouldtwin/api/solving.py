"""`solve`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import get_args

from mouldtwin.api import inputs, options, reporting
from mouldtwin.api.inputs import PathLike, PlansSource, Progress, ScenarioSource, ShopSource
from mouldtwin.api.reporting import Detail
from optimizer.paper import T
from optimizer.search import search
from optimizer.settings import Algorithm, Engine, Settings
from reports.page.content import Content
from scenarios.scenario import Scenario
from twin.budget import Budget
from twin.choice import PlanChoice
from twin.errors import InputError
from twin.extras import require
from twin.files.output import prepare_outputs
from twin.files.plans import write_plans
from twin.front import Front
from twin.line import Line

DEFAULT_TIME_LIMIT = 30.0
OUTPUTS = ("plans.json", "report.html", "front.png", "front.svg", "gantt.png", "gantt.svg")
BRIEF_STUDY = 0.02
SECONDS_FOR_A_BARE_REPORT = 1.45
SECONDS_PER_CHARTED_OPERATION = 1.1e-4
ALWAYS_CHARTED = 5000
LONGEST_REPORT = 15.0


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
    """Find the plans that trade penalty against mould utilisation. The folder `out` gets them and their report.

    Without `time_limit` or `generations`, the limit is 30 seconds. Ctrl-C returns the best plans so far.
    With a `scenario`, or `cv` for lognormal run times, it plans for the mean figures under it.
    `progress` is called now and then with the share of the work that is done and a line of text.
    """
    settings = search_settings(algorithm, engine, time_limit, generations, seed, workers, progress)
    line = inputs.line_of(shop)
    if start_from is not None:
        choice = inputs.plans_of(line, start_from)
        settings = replace(settings, start_from=inputs.runnable(choice, choice.numbers("all", allow_all=True)))
    scenarios = one_scenario(line, scenario, cv)
    if out is not None:
        prepare_outputs([Path(out, name) for name in OUTPUTS], [shop, start_from, scenario])
    return search_and_write(line, settings, scenarios, None if out is None else Path(out))


def search_settings(
    algorithm: Algorithm,
    engine: Engine,
    time_limit: float | None,
    generations: int | None,
    seed: int,
    workers: int | None,
    progress: Progress | None,
) -> Settings:
    """Check the options, and start the clock."""
    options.check_choice("--algorithm", algorithm, get_args(Algorithm))
    options.check_choice("--engine", engine, get_args(Engine))
    options.check_seconds("--time-limit", time_limit)
    options.check_whole("--generations", generations, 0)
    options.check_whole("--seed", seed, 0)
    if algorithm == "nsga2":
        require("pymoo", "nsga2", "nsga2")
    if time_limit is None and generations is None:
        time_limit, generations = DEFAULT_TIME_LIMIT, None if algorithm == "adpde" else T
    return Settings(
        Budget(time_limit, generations), algorithm, engine, seed, options.worker_count(workers), on_progress=progress
    )


def one_scenario(line: Line, scenario: ScenarioSource | None, cv: float | None) -> list[Scenario]:
    if len(scenarios := inputs.scenarios_of(line, scenario, cv)) > 1:
        raise InputError("--scenario and --cv: a search takes one scenario. Leave out one of them")
    return scenarios


def search_and_write(line: Line, settings: Settings, scenarios: Sequence[Scenario], out: Path | None) -> Front:
    for scenario in scenarios:
        from scenarios.evaluator import ScenarioEvaluator

        settings = replace(settings, evaluator=ScenarioEvaluator(line, scenario, settings.seed, settings.workers))
    detail, seconds = _affordable_detail(line, scenarios, settings)
    if out is not None:
        settings = replace(settings, seconds_to_finish=seconds)
    with settings.budget.ended_by_signals():
        front = search(line, settings)
        if out is not None:
            write_plans(out / "plans.json", front)
    if out is not None:
        write_report(out, line, front, detail._replace(scenarios=()) if settings.budget.interrupted else detail)
    return front


def write_report(out: Path, line: Line, front: Front, detail: Detail) -> Content:
    from reports.pictures import write_pictures

    choice = PlanChoice(line, "the front", front.plans, front.recommended)
    points = {number: (plan.penalty, plan.utilisation) for number, plan in enumerate(front.plans, 1)}
    content = reporting.content_of(choice, points, front.recommended, detail)
    reporting.write_page(out / "report.html", content)
    write_pictures(out, front, content)
    return content


def _affordable_detail(line: Line, scenarios: Sequence[Scenario], settings: Settings) -> tuple[Detail, float]:
    """As full a report as the time limit allows, and the seconds that the search must leave for it.

    The report may take a quarter of the limit, and half of the 2 s or 10% by which a command may overrun.
    """
    limit, operations = settings.budget.seconds or math.inf, line.operation_count
    grace = max(1.0, 0.05 * (settings.budget.seconds or 0.0))
    seconds = SECONDS_FOR_A_BARE_REPORT + 7e-5 * operations
    each_plan = SECONDS_PER_CHARTED_OPERATION * (operations + 2 * len(line.orders))
    charted = int(
        min(
            reporting.most_plans_charted(line),
            max(operations <= ALWAYS_CHARTED, (grace + limit / 4 - seconds) / each_plan - 0.5),
        )
    )
    seconds += each_plan * (charted + 0.5) if charted else 0.0
    study = sum(2.0 if each.has_variation_only else 3.0 + 8e-3 * operations for each in scenarios)
    is_studied = seconds + study < min(grace + limit / 4, LONGEST_REPORT)
    workers = (
        settings.workers if all(each.has_variation_only for each in scenarios) else 1
    )  # processes are slow to start
    detail = Detail(charted, scenarios if is_studied else (), settings.seed, BRIEF_STUDY, workers)
    return detail, max(0.0, seconds + study * is_studied - grace)
