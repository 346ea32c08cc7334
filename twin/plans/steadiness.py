"""Which handed-out orders a plan changes: it moves them to another machine, or their start by over a shift."""

from collections.abc import Sequence
from dataclasses import replace

from twin.basics.words import number
from twin.plans.activity import Activity
from twin.plans.figures import Starts
from twin.plans.front import Front, PricedPlan
from twin.plans.frozen import RunStarts
from twin.plans.recommendation import recommend
from twin.plant.hall import Hall
from twin.plant.handout import ROUNDING, HandedOrder


def with_orders_handed_out(hall: Hall, carrying_on: Sequence[Activity], handed_out: RunStarts) -> Hall:
    """A delay that trouble causes anyway is no change, and neither is making up for it."""
    promised: dict[str, float] = {}
    runs: dict[str, list[Activity]] = {}
    for run in (each for each in carrying_on if each.kind == "run"):
        name, sublot, machine = run.run_key
        runs.setdefault(name, []).append(run)
        if not run.in_progress and (start := handed_out.get((name, sublot, hall.stage_of[machine]))) is not None:
            promised[name] = min(start, promised.get(name, start))
    shift, orders = hall.shop.shift_length, {}
    for name, start in promised.items():
        first = min((run for run in runs[name] if not run.in_progress), key=lambda run: run.start)
        machines = {hall.number_of(*run.run_key): run.machine or "" for run in runs[name]}
        window = min(start, first.start) - shift, max(start, first.start) + shift
        orders[name] = HandedOrder(machines, hall.number_of(*first.run_key), first.start, *window)
    return hall.with_handout(replace(hall.handout, orders=orders))


def cost_with_changes(hall: Hall, plan: PricedPlan) -> float:
    return plan.point[0] + hall.shop.change_cost * len(changed_orders(hall, plan.starts))


def steadiest(hall: Hall, plans: Sequence[PricedPlan], kept: PricedPlan, has_new_work: bool) -> Front:
    """The front of the plans whose changes pay, against the plan `kept`, in which the floor carries on.

    The recommended plan keeps the utilisation that the planner has signed for, as long as the usual rule can afford it.
    Even a plan that changes no order is news for the floor, so it must gain one `change_cost` to be recommended.
    """

    def total(plan: PricedPlan) -> float:
        return cost_with_changes(hall, plan) + (plan.expected or plan).life_cost

    def is_free(plan: PricedPlan) -> bool:
        return not changed_orders(hall, plan.starts)

    plans = [kept, *(each for each in plans if each is not kept and (is_free(each) or total(each) <= total(kept)))]
    charged = [(each.expected or each).model_copy(update={"penalty": cost_with_changes(hall, each)}) for each in plans]
    usual = plans[recommend(hall.shop, charged)[0]]
    least = 0.0 if hall.shop.prices_life else min(kept.point[1], usual.point[1]) - 1e-9
    chosen = min((each for each in plans if each.point[1] >= least), key=total)
    if is_free(chosen) and not has_new_work and total(kept) - total(chosen) <= hall.shop.change_cost:
        chosen = kept
    front, fullest = [chosen], -1.0
    for each in sorted(plans, key=lambda each: (each.point[0], -each.point[1])):
        is_a_trade = (each.point[0] - chosen.point[0]) * (each.point[1] - chosen.point[1]) > 1e-12
        if is_a_trade and each.point[1] > fullest:
            front.append(each)
            fullest = each.point[1]
    front.sort(key=lambda each: each.point)
    cost, count = number(hall.shop.change_cost), len(changed_orders(hall, chosen.starts))
    if chosen is kept:
        reason = f"it keeps what was handed out, as no change was found that gains its change_cost of {cost}"
    else:
        reason = f"it costs least once each handed-out order that it changes is charged {cost}. It changes {count:,}"
    return Front(hall.shop.name, tuple(front), 1 + [each is chosen for each in front].index(True), reason)


def changed_orders(hall: Hall, starts: Starts) -> list[str]:
    machines: dict[str, set[str]] = {}
    first: dict[str, float] = {}
    for run in hall.runs_in_progress:
        machines.setdefault(run.order.name, set()).add(run.option.machine)
    for order, machine, times in starts:
        machines.setdefault(order, set()).add(machine)
        first[order] = min(times[0], first.get(order, times[0]))
    return [
        name
        for name, handed in hall.handout.orders.items()
        if machines[name] != set(handed.machines.values())
        or not handed.earliest - 2 * ROUNDING <= first[name] <= handed.latest + 2 * ROUNDING
    ]
