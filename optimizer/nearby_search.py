"""A search that carries on from an old plan, and changes it no more than pays."""

import time
from collections.abc import Sequence
from dataclasses import replace

from optimizer.changes.continuation import Continuation
from optimizer.changes.least_change import is_as_good, least_changed, with_orders_placed
from optimizer.changes.rearranger import rearranger_for
from optimizer.local.cost_scale import in_ordinary_costs
from optimizer.local.settings import Settings
from optimizer.pareto.dominance import non_dominated, rounded
from optimizer.search import search_with_figures
from twin.checks.plan_rules import priced_if_valid
from twin.floor.model import replay
from twin.plans.figures import Figures
from twin.plans.front import Front, Point, PricedPlan
from twin.plans.frozen import keeps_frozen_times
from twin.plans.plan import Plan
from twin.plans.steadiness import cost_with_changes, steadiest, with_orders_handed_out

TIME_SHARE = 0.07
"""Of the limit: for placing the new orders, and again for undoing changes."""
MOST_SECONDS = 2.0
RUNS_TO_COMPARE = 30


def search_near(old: Continuation, settings: Settings) -> tuple[Front, dict[int, Figures]]:
    """Changes that gain nothing are undone in the recommended plan and in the cheapest."""
    if not (hall := old.hall).jobs:
        return search_with_figures(hall, settings)
    if hall.shop.change_cost:
        hall = with_orders_handed_out(hall, replay(hall, old.plan), old.handed_out)
    budget, (scaled, scale) = settings.budget, in_ordinary_costs(hall)
    rearranger = rearranger_for(scaled, budget)
    seconds = min(MOST_SECONDS, TIME_SHARE * budget.seconds) if budget.seconds else float("inf")
    deadline = time.monotonic() + seconds

    def has_time() -> bool:
        return time.monotonic() < deadline and not budget.interrupted

    new_orders = [name for name in old.new if not hall.order_state(name).begun]
    anchor = with_orders_placed(rearranger, rearranger.starting_from(old.plan, True), new_orders, has_time)
    kept = [old.plan, rearranger.plan_of(anchor)] if new_orders else [old.plan]
    settings = replace(
        settings,
        start_from=[*kept, *old.others],
        seconds_to_finish=settings.seconds_to_finish + (seconds if budget.seconds else 0.0),
    )
    front, figures = search_with_figures(hall, settings)
    if settings.evaluator and not hall.handout.orders:  # means under a scenario never tie
        return front, figures

    def priced(plan: Plan) -> PricedPlan | None:
        found = priced_if_valid(hall, plan)
        return found if found and keeps_frozen_times(hall, found.starts) else None

    def point(plan: PricedPlan) -> Point:
        return cost_with_changes(hall, plan), plan.point[1]

    def chosen_from(plans: Sequence[PricedPlan]) -> Front:
        if hall.handout.orders:
            return steadiest(hall, plans, min(unchanged, key=point), bool(new_orders))
        points = [rounded(plan.penalty * scale, plan.utilisation) for plan in plans]
        return Front.of(hall, [plans[index] for index in non_dominated(points)])

    unchanged = list(filter(None, map(priced, kept)))
    if settings.evaluator:  # on the same days as the others, or luck would pass for a gain
        both = [*unchanged, *front.plans]
        means = settings.evaluator.expected(both, RUNS_TO_COMPARE)
        both = [plan.model_copy(update={"expected": mean}) for plan, mean in zip(both, means, strict=True)]
        unchanged = both[: len(unchanged)]
        return chosen_from(both[len(unchanged) :]), {}

    deadline, first = time.monotonic() + seconds, chosen_from(front.plans)
    plans = list(first.plans)
    for index in dict.fromkeys((first.recommended - 1, 0)):
        found = plans[index]
        steady = next((each for each in unchanged if is_as_good(point(each), point(found))), None)
        if steady is None and has_time():
            nearer = least_changed(rearranger, rearranger.starting_from(found, True), anchor, has_time)
            steady = priced(rearranger.plan_of(nearer))
        if steady and is_as_good(point(steady), point(found)):
            plans[index] = steady
    known = {id(front.plans[number - 1]): each for number, each in figures.items()}
    result = chosen_from(plans)
    return result, {number: known[id(plan)] for number, plan in enumerate(result.plans, 1) if id(plan) in known}
