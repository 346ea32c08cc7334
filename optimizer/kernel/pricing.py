"""Price the genes by the full rules."""

import numpy as np
from numpy import uint32 as unsigned

from optimizer.kernel.dispatch import age_led_stages, dispatch
from optimizer.kernel.handout import PRICED, REPLAYED, surcharge_of
from optimizer.kernel.holds import hold_cost, set_holds
from optimizer.kernel.sketch import order_cost, through_later_stages
from optimizer.kernel.workspace import Workspace
from twin.compiled.costs import claims_cost, complete_orders
from twin.compiled.jit import entry_point, inlined, wide
from twin.compiled.references import by_reference
from twin.compiled.tables import NONE, Tables

WORK_PER_OPERATION = 10


@entry_point
def penalty_of(t: Tables, w: Workspace, limit: float, sketched_limit: float, at_limit: int) -> tuple[float, float]:
    """With holds, and the part of it that they leave. Infinite once it is sure to pass a limit.

    `sketched_limit` is for the led stages alone, with the others as the sketch has them. Outside an anneal, the holds
    are left in the tables.
    """
    t, w = by_reference(t), by_reference(w)
    move = w.move[0]
    if len(t.benches) and len(t.stages) > 1:  # the first stage books the start services of all
        move.clean_stages = 0
        age_led_stages(t, w, at_limit)
    for stage in range(min(move.clean_stages, move.first_stage), len(t.stages)):
        dispatch(t, w, stage, at_limit, move.sketches and limit < np.inf)
        move.clean_stages = stage + 1
        move.work += WORK_PER_OPERATION * (t.stages[stage].stop - t.stages[stage].first)
        if stage == move.last_led_stage and sketched_limit < np.inf and _as_sketched(t, w) > sketched_limit:
            return np.inf, 0.0
    complete_orders(t)
    has_claims = t.rules[0].has_claims
    cost = claims_cost(t, move.counts_earliness) if has_claims else 0.0
    for stage in range(len(t.stages)):
        cost += move.short_cost * t.stages[stage].short_campaigns
    for index in range(len(t.orders)):
        cost += 0.0 if has_claims else order_cost(t, w, t.orders[index], t.orders[index].completion)
        if move.has_handout:
            cost += surcharge_of(t, w, wide(index), PRICED)
    for index in range(len(t.machines)):
        cost += t.machines[index].setup_time * t.machines[index].setup_cost + t.machines[index].changeover_cost
    if not move.may_hold:
        return cost, 0.0
    earliness = np.inf if cost > limit else hold_cost(t, w)
    if move.sets_holds:
        set_holds(t, w)
    return cost + earliness, earliness


@entry_point
def surcharge(t: Tables, w: Workspace) -> float:
    """Of a plan that has been replayed with its holds."""
    t, w, cost = by_reference(t), by_reference(w), 0.0
    for index in range(len(t.orders)):
        cost += surcharge_of(t, w, wide(index), REPLAYED)
    return cost


@inlined
def _as_sketched(t: Tables, w: Workspace) -> float:
    cost = 0.0
    for index in range(len(t.orders)):
        order, latest, last = t.orders[index], -np.inf, NONE
        for sublot in range(order.first_sublot, order.stop_sublot):
            route = w.routes[unsigned(sublot)]
            if route.first < route.stop and t.ops[unsigned(route.stop - 1)].end + route.rest > latest:
                latest, last = t.ops[unsigned(route.stop - 1)].end + route.rest, route.stop - 1
        if last != NONE:
            cost += order_cost(
                t, w, order, through_later_stages(t, wide(last), t.ops[last].end) + w.outcomes[index].offset
            )
    for index in range(len(t.machines)):
        machine = t.machines[index]
        cost += (
            machine.setup_time if w.policies[machine.stage].is_led else machine.first_setup_time
        ) * machine.setup_cost + machine.changeover_cost * w.policies[machine.stage].is_led
    return cost
