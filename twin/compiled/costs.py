"""What a timed plan costs. Sums go in the same order as in `twin.plans.figures.measure`."""

from numpy import uint32 as unsigned

from twin.compiled.jit import inlined
from twin.compiled.tables import Records, Tables


@inlined
def cost_of(order: Records, completion: float) -> float:
    return order.early_cost * max(0.0, order.due - completion) + order.late_cost * max(0.0, completion - order.due)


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
    penalty = 0.0
    for index in range(len(t.orders)):
        penalty += cost_of(t.orders[index], t.orders[index].completion)
    for index in range(len(t.machines)):
        penalty += t.machines[index].setup_time * t.machines[index].setup_cost
    used, wasted = lives(t)
    return penalty, used / (used + wasted) if wasted > 0 else 1.0
