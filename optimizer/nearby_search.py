"""A search that carries on from an old plan, and changes it no more than pays."""

import time
from collections.abc import Sequence
from dataclasses import replace

from optimizer.changes.least_change import is_as_good, least_changed, with_orders_placed
from optimizer.changes.rearranger import rearranger_for
from optimizer.local.cost_scale import in_ordinary_costs
from optimizer.local.settings import Settings
from optimizer.pareto.dominance import non_dominated, rounded
from optimizer.search import search_with_figures
from twin.checks.plan_rules import priced_if_valid
from twin.plans.figures import Figures
from twin.plans.front import Front
from twin.plans.plan import Plan
from twin.plant.hall import Hall

TIME_SHARE = 0.07
"""Of the limit: for placing the new orders, and again for undoing changes."""
MOST_SECONDS = 2.0


def search_near(
    hall: Hall, settings: Settings, old: Plan, new_orders: Sequence[str]
) -> tuple[Front, dict[int, Figures]]:
    """`old` is valid, with the new orders last. Changes are undone in the recommended plan and in the cheapest."""
    budget, (scaled, scale) = settings.budget, in_ordinary_costs(hall)
    rearranger = rearranger_for(scaled, budget)
    seconds = min(MOST_SECONDS, TIME_SHARE * budget.seconds) if budget.seconds else float("inf")
    deadline = time.monotonic() + seconds

    def has_time() -> bool:
        return time.monotonic() < deadline and not budget.interrupted

    new_orders = [name for name in new_orders if not hall.order_state(name).begun]
    anchor = with_orders_placed(rearranger, rearranger.starting_from(old, True), new_orders, has_time)
    kept = [old, rearranger.plan_of(anchor)] if new_orders else [old]
    settings = replace(
        settings,
        start_from=[*kept, *settings.start_from],
        seconds_to_finish=settings.seconds_to_finish + (seconds if budget.seconds else 0.0),
    )
    front, figures = search_with_figures(hall, settings)
    if settings.evaluator:  # means under a scenario never tie
        return front, figures

    deadline, plans = time.monotonic() + seconds, list(front.plans)
    unchanged = list(filter(None, (priced_if_valid(hall, each) for each in kept)))
    for index in dict.fromkeys((front.recommended - 1, 0)):
        found = plans[index]
        steady = next((each for each in unchanged if is_as_good(each.point, found.point)), None)
        if steady is None and has_time():
            nearer = least_changed(rearranger, rearranger.starting_from(found, True), anchor, has_time)
            steady = priced_if_valid(hall, rearranger.plan_of(nearer))
        if steady and is_as_good(steady.point, found.point):
            plans[index] = steady
    points = [rounded(plan.penalty * scale, plan.utilisation) for plan in plans]
    known = {id(front.plans[number - 1]): each for number, each in figures.items()}
    result = Front.of(hall, [plans[index] for index in non_dominated(points)])
    return result, {number: known[id(plan)] for number, plan in enumerate(result.plans, 1) if id(plan) in known}
