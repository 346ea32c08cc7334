"""`report`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mouldtwin.api import inputs
from mouldtwin.api.inputs import PathLike, PlansSource, Progress, ScenarioSource, ShopSource
from mouldtwin.api.records import Columns, progress_of
from reports.page.content import Content, ShownPlan
from scenarios.scenario import Scenario
from twin.errors import InputError
from twin.figures import measure
from twin.files.output import prepare_outputs, write_text
from twin.files.plans import PlanChoice
from twin.front import Point, spread
from twin.line import Line
from twin.precedence import Precedence
from twin.schedules.drift import compare_with_plan
from twin.validation import judge_plan

MOST_PLANS_SHOWN = 12
MOST_OPERATIONS_SHOWN = 40_000
"""Over all the plans on a page, which keeps it under 10 MB and quick to open. One plan is always shown."""
MOST_OPERATIONS_CHARTED = 200_000
STUDY_EFFORT = 0.15


def report(
    shop: ShopSource,
    plans: PlansSource,
    *,
    out: PathLike,
    plan: int | str = "recommended",
    scenarios: ScenarioSource | Sequence[ScenarioSource] = (),
    actual: PathLike | None = None,
    columns: Columns = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Path:
    """Write one self-contained HTML page. It opens on `plan`.

    It shows the risk under each of the `scenarios`, and lays the floor's record `actual` over that plan.
    """
    path = Path(out)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {path}: the report is a web page. Give a name that ends in .html")
    inputs.check_whole("--seed", seed, 0)
    line = inputs.line_of(shop)
    choice = inputs.plans_of(line, plans)
    (opening,) = choice.numbers(plan)
    found = inputs.scenarios_of(line, scenarios)
    prepare_outputs([path], [shop, plans, actual, *inputs.listed_sources(scenarios)])
    inputs.warn_of_invalid(choice, [opening])
    actuals = None
    if actual is not None:
        actuals = compare_with_plan(line, choice.plans[opening - 1], progress_of(line, actual, columns))
    write_page(
        path, replace(content_of(choice, choice.points, opening, found, seed, progress=progress), actuals=actuals)
    )
    return path


def plans_shown(line: Line) -> int:
    return max(1, min(MOST_PLANS_SHOWN, MOST_OPERATIONS_SHOWN // line.operation_count))


def content_of(
    choice: PlanChoice,
    points: dict[int, Point],
    opening: int,
    scenarios: Sequence[Scenario],
    seed: int,
    effort: float = STUDY_EFFORT,
    progress: Progress | None = None,
) -> Content:
    """`points` has the undisturbed figures of the plans, by number."""
    line, shown, numbers = choice.line, [], list(points)
    kept = [numbers.index(number) for number in (opening, choice.recommended) if number in points]
    for index in spread(list(points.values()), plans_shown(line), kept):
        verdict = judge_plan(line, choice.plans[numbers[index] - 1])
        graph = Precedence(line, verdict.activities) if line.operation_count <= MOST_OPERATIONS_CHARTED else None
        shown.append(ShownPlan(numbers[index], measure(line, verdict.activities), verdict.violations, graph))
    study = None
    if scenarios:
        from mouldtwin.api.stressing import stress

        study = stress(
            choice,
            [each.number for each in shown],
            scenarios,
            seed=seed,
            focus=opening,
            effort=effort,
            progress=progress,
        )
    return Content(line, points, choice.recommended, opening, shown, study)


def write_page(path: Path, content: Content) -> None:
    from reports.page.rendering import render

    write_text(path, render(content))
