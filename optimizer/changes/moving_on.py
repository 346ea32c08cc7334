"""Bring plans that were made for an earlier moment of a plant to the present."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from optimizer.changes.continuation import OldPlan, carried_on, orders_in
from twin.checks.schedule import Entry
from twin.files.plans import StoredPlans
from twin.plans.figures import starts_of
from twin.plans.runs import operations_of
from twin.plant.hall import Hall


def retimed(stored: StoredPlans, today: Callable[[float], float]) -> StoredPlans:
    """After a change of the calendar, each hold and start keeps its moment."""
    plans = [
        plan.model_copy(
            update={
                "holds": tuple(row.model_copy(update={"until": today(row.until)}) for row in plan.holds),
                "bench_waits": tuple(
                    row.model_copy(update={"since": today(row.since), "until": today(row.until)})
                    for row in plan.bench_waits
                ),
            }
        )
        for plan in stored.plans
    ]
    starts = [tuple((order, machine, tuple(map(today, own))) for order, machine, own in each) for each in stored.starts]
    return replace(stored, plans=plans, starts=starts)


def moved_on(stored: StoredPlans, then: Hall, now: Hall, since: Sequence[Entry]) -> StoredPlans:
    """They keep the starts that they were handed out with."""
    plans, starts = [], []
    for plan, stated, own in zip(stored.plans, stored.stated, stored.starts, strict=True):
        found = carried_on(OldPlan(then, plan, stated, own), now, since, None, needs_starts=True)
        runs = (
            run for run in operations_of(now, found.plan) if not run.in_progress and run.passage in found.handed_out
        )
        starts.append(starts_of((run.order.name, run.option.machine, found.handed_out[run.passage]) for run in runs))
        plans.append(found.plan)
    named = orders_in(stored.plans[0])
    added = [
        each.name
        for each in sorted(now.jobs.values(), key=lambda each: each.target)
        if each.name not in named and not (each.name in then.orders and each.product in now.products)
    ]
    dropped = [name for name in named if not now.product_of(name)]
    return replace(stored, plans=plans, stated=(), starts=starts, added=added, dropped=dropped, stamp=None)
