"""Answer a customer's enquiry: the earliest place for the order, and the date that holds under a scenario."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from optimizer.changes.continuation import Continuation, OldPlan, carried_on
from optimizer.changes.freeze import under_freeze
from optimizer.changes.new_order import new_order, with_order
from optimizer.local.settings import Settings
from scenarios.scenario import Scenario
from twin.basics.errors import InputWarning
from twin.basics.words import listed
from twin.checks.plan_rules import judge_plan
from twin.floor.model import replay
from twin.plans.changes import MovedOrder, has_moved, moves
from twin.plans.figures import measure, with_starts
from twin.plans.front import PricedPlan
from twin.plans.frozen import RunStarts
from twin.plans.plan import Plan
from twin.plant.hall import Hall
from twin.runtime.collection import collecting_seldom

LEAST_SECONDS, MOST_SECONDS, SECONDS_PER_ORDER = 3.0, 10.0, 0.05
SCENARIO_SHARE = 0.3
MOST_TURNS_TRIED = 30
AT_NOBODYS_EXPENSE = "No order misses its due date because of it, and no late order gets later."


@dataclass(frozen=True)
class Enquiry:
    product: str
    quantity: int
    name: str | None
    lot_size: int | None
    scenario: Scenario | None
    confidence: float


@dataclass(frozen=True)
class Answer:
    order: str
    completion: float
    promise: float
    moved: tuple[str, ...]
    hall: Hall
    """With the order, due at the promise."""
    plan: PricedPlan
    moves: tuple[MovedOrder, ...]


def usual_seconds(hall: Hall) -> float:
    return min(MOST_SECONDS, max(LEAST_SECONDS, SECONDS_PER_ORDER * len(hall.orders)))


@collecting_seldom()
def answer_to(enquiry: Enquiry, present: Continuation, frozen: RunStarts, settings: Settings) -> Answer:
    from optimizer.changes.promise import earliest_delivery

    hall = present.hall
    order = new_order(hall, enquiry.product, enquiry.quantity, enquiry.name, enquiry.lot_size)
    if changed := [*present.new, *present.dropped]:
        message = (
            f"the plan is for an older order book ({listed(changed)} came or went). New work is taken to come last"
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    before = replay(hall, present.plan)
    ends, name, larger = measure(hall, before).completion, order["name"], with_order(hall, order)
    searched, plan = under_freeze(larger, carried_on(OldPlan(hall, present.plan), larger, (), None).plan, frozen)
    searched = searched.with_frozen(searched.frozen, needs_lists=bool(plan.runs))
    seconds = SCENARIO_SHARE * (settings.budget.seconds or 0.0) if enquiry.scenario else 0.0
    with settings.budget.ended_by_signals():
        found, figures = earliest_delivery(searched, plan, name, ends, replace(settings, seconds_to_finish=seconds))
    promised = completion = figures.completion[name]
    if enquiry.product in hall.products and not enquiry.scenario:
        promised = completion = min([completion, *_ends_ahead_of_others(hall, larger, order, found, ends)])
    if enquiry.scenario:
        from scenarios.quantile import completion_quantile

        held = completion_quantile(larger, found, name, enquiry.scenario, enquiry.confidence, settings.seed, seconds)
        promised = max(completion, held)
    result = _with_terms(hall, larger, {**order, "due": promised, "safety": promised - completion})
    verdict = judge_plan(result, found)
    assert verdict.figures
    moved = tuple(each for each, end in ends.items() if has_moved(end, figures.completion[each]))
    changes = tuple(moves(hall, before, verdict.activities))
    priced = PricedPlan.of(found, with_starts(result, verdict.figures, verdict.activities))
    return Answer(name, completion, promised, moved, result, priced, changes)


def _with_terms(hall: Hall, larger: Hall, order: dict[str, Any]) -> Hall:
    """Its date changes how the orders are netted, and the plan keeps the sublots that it has."""
    result = with_order(hall, order)
    netting = replace(result.netting, sublots=larger.netting.sublots, hosts=larger.netting.hosts)
    return result.with_netting(netting) if result.products else result


def _ends_ahead_of_others(
    hall: Hall, larger: Hall, order: dict[str, Any], plan: Plan, present: Mapping[str, float]
) -> Iterator[float]:
    """It may take pieces that were meant for orders which are due later, if the plan still has theirs in time."""
    activities = replay(larger, plan)
    for due in sorted({float(each.due) for each in hall.orders.values() if each.product == order["product"]})[
        -MOST_TURNS_TRIED:
    ]:
        ends = measure(
            _with_terms(hall, larger, {**order, "due": math.nextafter(due, -math.inf)}), activities
        ).completion
        if ends[order["name"]] < due and all(
            ends[each] <= max(end, hall.orders[each].latest_on_time) for each, end in present.items()
        ):
            yield max(hall.now, ends[order["name"]])
