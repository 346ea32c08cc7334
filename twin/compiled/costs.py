"""What a timed plan costs. Sums go in the same order as in `twin.plans.figures.measure`."""

from numpy import uint32 as unsigned

from twin.compiled.jit import inlined, shared, wide
from twin.compiled.tables import NONE, Records, Tables

EDGE = 1e-9


@inlined
def cost_of(order: Records, completion: float) -> float:
    return order.early_cost * max(0.0, order.due - completion) + order.late_cost * max(0.0, completion - order.due)


@shared
def claim_cost(t: Tables, index: int, completion: float, with_earliness: bool) -> float:
    claim, time = t.claims[unsigned(index)], completion
    if len(t.stretches):
        low, high = 0, len(t.stretches)
        while high - low > 1:  # on the edge between two shifts, an order ends in the first
            middle = (low + high) // 2
            low, high = (
                (middle, high)
                if t.stretches[middle].worked < completion - EDGE * max(1.0, completion)
                else (low, middle)
            )
        time += t.stretches[low].elapsed - t.stretches[low].worked
    cost = claim.early_cost * max(0.0, claim.due - time) * with_earliness + claim.late_cost * max(0.0, time - claim.due)
    return float(cost + claim.late_fee * (completion > claim.latest))


@shared
def claims_cost(t: Tables, with_earliness: bool) -> float:
    """Each pool's pieces serve its claims as they are ready. Its deliveries stay nearly sorted from call to call."""
    cost = 0.0
    for index in range(len(t.pools)):
        pool = t.pools[index]
        for position in range(pool.first_delivery, pool.stop_delivery):
            own, hole = t.deliveries[unsigned(position)], position
            op, pieces = own.op, own.pieces
            ready = own.ready if op == NONE else t.ops[unsigned(op)].end + pool.lead_time
            while hole > pool.first_delivery and t.deliveries[unsigned(hole - 1)].ready > ready:
                old, new, hole = t.deliveries[unsigned(hole - 1)], t.deliveries[unsigned(hole)], hole - 1
                new.ready, new.pieces, new.op = old.ready, old.pieces, old.op
            new = t.deliveries[unsigned(hole)]
            new.ready, new.pieces, new.op = ready, pieces, op
        position, there = pool.first_delivery, 0.0
        for claim in range(pool.first_claim, pool.stop_claim):
            while there < t.claims[unsigned(claim)].need and position < pool.stop_delivery:
                position, there = position + 1, there + t.deliveries[unsigned(position)].pieces
            cost += claim_cost(t, wide(claim), t.deliveries[position - 1].ready, with_earliness)
    return cost


@inlined
def complete_orders(t: Tables) -> None:
    for index in range(len(t.orders)):
        order, completion = t.orders[index], 0.0
        for sublot in range(order.first_sublot, order.stop_sublot):
            completion = max(completion, t.ops[unsigned(t.sublots[unsigned(sublot)].stop_op - 1)].end)
        order.completion = completion


@inlined
def lives(t: Tables) -> tuple[float, float]:
    """The life used, and the life wasted."""
    used = wasted = 0.0
    for index in range(len(t.moulds)):
        used, wasted = used + t.moulds[index].used, wasted + t.moulds[index].wasted
    for index in range(len(t.machines)):
        used, wasted = used + t.machines[index].used, wasted + t.machines[index].wasted
    return used, wasted


@inlined
def objectives(t: Tables) -> tuple[float, float]:
    """The penalty and the utilisation. Each order's completion stays in the tables."""
    complete_orders(t)
    has_claims = t.rules[0].has_claims
    penalty = claims_cost(t, has_claims) if has_claims else 0.0
    for index in range(0 if has_claims else len(t.orders)):
        penalty += cost_of(t.orders[index], t.orders[index].completion)
    for index in range(len(t.machines)):
        penalty += t.machines[index].setup_time * t.machines[index].setup_cost + t.machines[index].changeover_cost
    used, wasted = lives(t)
    return penalty, used / (used + wasted) if wasted > 0 else 1.0
