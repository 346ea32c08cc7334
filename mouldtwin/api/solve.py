"""`solve`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Unpack

from mouldtwin.api import inputs
from mouldtwin.api.floor_inputs import Columns, Time, freeze_time
from mouldtwin.api.inputs import PathLike, ShopSource
from mouldtwin.api.report import Detail, content_of, most_plans_charted, write_page
from mouldtwin.api.search_options import SearchOptions, one_scenario, search_settings, with_search_options
from optimizer.changes.continuation import Continuation, continuation
from optimizer.local.settings import Settings
from optimizer.search import search_with_figures
from reports.page.content import Content
from scenarios.scenario import Scenario, is_compiled
from twin.checks.judged_plans import JudgedPlans
from twin.files.export.plans import exported_front
from twin.files.output import prepare_outputs, warn_of_leftovers
from twin.files.plans import write_plans
from twin.files.shop.loaded import LoadedShop
from twin.files.staging import together
from twin.plans.front import Front
from twin.plant.hall import Hall
from twin.runtime.collection import collecting_seldom
from twin.runtime.pace import slowness

GANTT_PICTURES = ("gantt.png", "gantt.svg", "gantt-moulds.png", "gantt-moulds.svg")
OUTPUTS = ("plans.json", "report.html", "front.png", "front.svg", *GANTT_PICTURES)
BRIEF_STUDY = 0.02
SECONDS_FOR_A_BARE_REPORT = 1.45
SECONDS_FOR_THE_MOULDS_CHART = 0.5
SECONDS_PER_WRITTEN_OPERATION = 2e-5
SECONDS_PER_DRAWN_OPERATION = 5e-5
"""For the pictures of the recommended plan."""
SECONDS_PER_CHARTED_OPERATION = 1.1e-4
ALWAYS_CHARTED = 5000
LONGEST_REPORT = 15.0


class Solution(NamedTuple):
    front: Front
    """As it is stored."""
    judged: JudgedPlans
    """The same plans, for all open work. Those that the report shows have been replayed."""
    old: Continuation | None = None
    was_hurried: bool = False


@with_search_options
def solve(
    shop: ShopSource,
    *,
    out: PathLike | None = None,
    at: Time | None = None,
    columns: Columns = None,
    **options: Unpack[SearchOptions],
) -> Front:
    """Find the plans that trade penalty against mould utilisation. The folder `out` gets them and their report.

    Without `time_limit` or `generations`, the limit is 30 seconds. Ctrl-C returns the best plans so far.
    With a `scenario`, or `cv` for lognormal run times, it plans for the mean figures under it.
    `start_from` may be for an older order book. Its `plan` is changed no more than pays, and not before `freeze`.
    A plant is read `at` a time, and starts from its released plan unless `start_from` is "none".
    `progress` is called now and then with the share of the work that is done and a line of text.
    """
    return run_solve(shop, out, options, at=at, columns=columns).front


@collecting_seldom()
def run_solve(
    shop: ShopSource,
    out: PathLike | None,
    options: SearchOptions,
    began: float | None = None,
    at: Time | None = None,
    columns: Columns = None,
) -> Solution:
    settings, loaded = search_settings(options, began), inputs.load_shop(shop, at, columns)
    old, start_from = None, options.get("start_from")
    stored = inputs.start_of_a_search(loaded, start_from)
    freeze = freeze_time(loaded, options.get("freeze"), stored is not None)
    if stored is not None:
        old = continuation(loaded.hall, stored, options.get("plan", "recommended"), freeze)
    scenarios = one_scenario(loaded.hall, options)
    if out is not None:
        prepare_outputs([Path(out, name) for name in OUTPUTS], [shop, start_from, options.get("scenario")])
    return search_and_write(loaded, settings, scenarios, None if out is None else Path(out), old)


@collecting_seldom()
def search_and_write(
    shop: LoadedShop,
    settings: Settings,
    scenarios: Sequence[Scenario],
    out: Path | None,
    old: Continuation | None = None,
) -> Solution:
    hall = shop.hall
    for scenario in scenarios:
        from scenarios.evaluator import ScenarioEvaluator

        settings = replace(settings, evaluator=ScenarioEvaluator(hall, scenario, settings.seed, settings.workers))
    detail, seconds = _affordable_detail(hall, scenarios, settings)
    if out is not None:
        settings = replace(settings, seconds_to_finish=seconds)
    # A signal during the report lets it finish, since the plans appear only together with it.
    with settings.budget.ended_by_signals(), together([out / "plans.json"] if out else []) as written:
        if old:
            from optimizer.nearby_search import search_near

            front, figures = search_near(old, settings)
        else:
            front, figures = search_with_figures(hall, settings)
        solution = Solution(
            exported_front(shop, front),
            JudgedPlans(
                hall, "the front", front.plans, front.recommended, stated_reason=front.reason, known_figures=figures
            ),
            old,
            settings.budget.was_too_short,
        )
        if out is not None:
            write_plans(out / "plans.json", solution.front)
            write_report(out, solution, detail._replace(scenarios=()) if settings.budget.interrupted else detail)
    if out is not None:
        warn_of_leftovers(
            (out / name for name in GANTT_PICTURES if out / name not in written),
            "This run drew no such chart: the shop has no need of it or is too large, or the time limit was too short",
        )
    return solution


def write_report(out: Path, solution: Solution, detail: Detail) -> Content:
    from reports.pictures import write_pictures

    front, choice = solution.front, solution.judged
    points = {number: (plan.penalty, plan.utilisation) for number, plan in enumerate(front.plans, 1)}
    content = content_of(choice, points, front.recommended, detail)
    write_page(out / "report.html", content)
    write_pictures(out, front, content)
    return content


def _affordable_detail(hall: Hall, scenarios: Sequence[Scenario], settings: Settings) -> tuple[Detail, float]:
    """As full a report as the time limit allows, and the seconds that the search must leave for it.

    The report may take a quarter of the limit, and half of the 2 s or 10% by which a command may overrun.
    What it shows does not depend on the computer. The seconds do.
    """
    limit, operations = settings.budget.seconds or math.inf, hall.operation_count
    grace = max(1.0, 0.05 * (settings.budget.seconds or 0.0))
    seconds = SECONDS_FOR_A_BARE_REPORT + SECONDS_PER_WRITTEN_OPERATION * operations
    pictures = SECONDS_PER_DRAWN_OPERATION * operations + SECONDS_FOR_THE_MOULDS_CHART * hall.has_choices
    each_plan = SECONDS_PER_CHARTED_OPERATION * (operations + 2 * len(hall.orders))
    charted = int(
        min(
            most_plans_charted(hall),
            max(operations <= ALWAYS_CHARTED, (grace + limit / 4 - seconds - pictures) / each_plan - 0.5),
        )
    )
    seconds += pictures + each_plan * (charted + 0.5) if charted else 0.0
    study = sum(2.0 if is_compiled(hall, each) else 3.0 + 8e-3 * operations for each in scenarios)
    is_studied = seconds + study < min(grace + limit / 4, LONGEST_REPORT)
    workers = (
        settings.workers if all(is_compiled(hall, each) for each in scenarios) else 1
    )  # processes are slow to start
    detail = Detail(charted, scenarios if is_studied else (), settings.seed, BRIEF_STUDY, workers)
    return detail, max(0.0, slowness() * (seconds + study * is_studied) - grace)
