"""`report`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from mouldtwin.api import inputs, options, plant_inputs
from mouldtwin.api.floor_inputs import Columns, Time, column_map
from mouldtwin.api.inputs import PathLike, PlansSource, ProgressCallback, ScenarioSource, ShopSource
from optimizer.changes.continuation import OldPlan, expected_completions, plans_with_new_work
from reports.page.content import Content, ShownPlan
from scenarios.scenario import Scenario
from twin.analysis.drift import compare_with_plan
from twin.basics.errors import InputError
from twin.checks.judged_plans import JudgedPlans
from twin.checks.precedence import Precedence
from twin.files.output import prepare_outputs, write_text
from twin.files.record.reading import book_log
from twin.plans.front import Point, spread
from twin.plant.hall import Hall
from twin.store.loaded import LoadedPlant

MOST_PLANS_SHOWN = 12
MOST_OPERATIONS_SHOWN = 40_000
"""Over all the plans on a page, which keeps it under 10 MB and quick to open. One plan is always shown."""
MOST_OPERATIONS_CHARTED = 200_000
STUDY_EFFORT = 0.08


class Detail(NamedTuple):
    """How much work goes into a report."""

    charted: int
    """How many plans get charts. With none, one plan gets its tables."""
    scenarios: Sequence[Scenario]
    seed: int = 0
    effort: float = STUDY_EFFORT
    workers: int | None = None


def report(
    shop: ShopSource,
    plans: PlansSource | None = None,
    *,
    out: PathLike,
    plan: int | str = "recommended",
    scenarios: ScenarioSource | Sequence[ScenarioSource] = (),
    actual: PathLike | None = None,
    columns: Columns = None,
    seed: int = 0,
    progress: ProgressCallback | None = None,
    at: Time | None = None,
) -> Path:
    """Write one self-contained HTML page. It opens on `plan`.

    It shows the risk under each of the `scenarios`, and lays the floor's record `actual` over that plan. A plant
    lays its own record over a plan that was made for an earlier moment.
    """
    path = Path(out)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {path}: the report is a web page. Give a name that ends in .html")
    options.check_whole("--seed", seed, 0)
    loaded = inputs.load_shop(shop, at)
    booking = None
    if isinstance(loaded, LoadedPlant):
        plant_inputs.refuse_a_log(loaded.path, actual)
    if isinstance(loaded, LoadedPlant) and not inputs.schedule_path(plans):
        loaded, stored, booking = plant_inputs.with_what_happened(loaded, inputs.given_plans(loaded, plans, False))
    else:
        stored = inputs.stored_plans(loaded, plans, may_be_old=actual is not None)
    hall = loaded.hall
    choice = stored.checked(hall) if actual is None and booking is None else plans_with_new_work(hall, stored)
    (opening,) = choice.numbers(plan)
    found = inputs.scenarios_of(hall, scenarios)
    prepare_outputs([path], [shop, plans, actual, *inputs.listed_sources(scenarios)])
    inputs.warn_of_invalid(choice, [opening])
    actuals = None
    if booking := booking if actual is None else book_log(Path(actual), loaded, column_map(columns), None):
        followed = choice.plans[opening - 1]
        expected = expected_completions(OldPlan(hall, followed), booking)
        actuals = compare_with_plan(hall, followed, choice.verdict(opening).activities, booking, expected)
    write_page(
        path,
        replace(
            content_of(choice, choice.points, opening, Detail(most_plans_charted(hall), found, seed), progress),
            actuals=actuals,
        ),
    )
    return path


def most_plans_charted(hall: Hall) -> int:
    if hall.operation_count > MOST_OPERATIONS_CHARTED:
        return 0
    return max(1, min(MOST_PLANS_SHOWN, MOST_OPERATIONS_SHOWN // max(1, hall.operation_count)))


def content_of(
    choice: JudgedPlans,
    points: dict[int, Point],
    opening: int,
    detail: Detail,
    progress: ProgressCallback | None = None,
) -> Content:
    """`points` has the undisturbed figures of the plans, by number."""
    hall, shown, numbers = choice.hall, [], list(points)
    kept = [numbers.index(number) for number in (opening, choice.recommended) if number in points]
    for index in spread(list(points.values()), max(1, detail.charted), kept):
        graph = Precedence(hall, choice.verdict(numbers[index]).activities) if detail.charted else None
        shown.append(ShownPlan(numbers[index], *choice.outcome(numbers[index]), graph))
    study = None
    if detail.scenarios:
        from mouldtwin.api.whatif import stress

        numbers = [each.number for each in shown]
        study = stress(
            choice,
            numbers,
            detail.scenarios,
            seed=detail.seed,
            workers=detail.workers,
            focus=opening,
            effort=detail.effort,
            progress=progress,
        )
    return Content(hall, points, choice.recommended, choice.reason, opening, shown, study)


def write_page(path: Path, content: Content) -> None:
    from reports.page.rendering import render

    write_text(path, render(content))
