"""Fit each order's hold to the sample by stochastic gradient. For an order alone, that is the newsvendor's quantile."""

import numpy as np
from numpy.typing import NDArray

from optimizer.rehearsal.kernel.days import Days, replay_nominal, replay_sample
from twin.compiled.jit import entry_point, inlined
from twin.compiled.references import by_reference
from twin.compiled.rules import arrival
from twin.compiled.tables import NONE, Tables


@entry_point
def fit_holds(
    t: Tables,
    d: Days,
    held: NDArray[np.int64],
    rates: NDArray[np.float64],
    pushes: NDArray[np.int64],
    slopes: NDArray[np.float64],
) -> None:
    """`held` has the run at which each order may be held, or NONE. Each step has a day and a rate of its own."""
    t, d = by_reference(t), by_reference(d)
    replay_nominal(t)
    for step in range(len(rates)):
        replay_sample(t, d, step % d.draws.shape[1])
        _find_slopes(t, pushes, slopes)
        for index in range(len(t.orders)):
            if held[index] != NONE:
                order, op = t.orders[index], t.ops[held[index]]
                slope = min(2.0, slopes[index] / (order.early_cost + order.late_cost))
                if pushes[held[index]] != index and order.completion < order.due:
                    slope = -order.early_cost / (order.early_cost + order.late_cost) / 4  # or an idle hold never wakes
                op.hold = max(0.0, op.hold - rates[step] * slope)


@inlined
def _find_slopes(t: Tables, pushes: NDArray[np.int64], slopes: NDArray[np.float64]) -> None:
    """How fast the day's penalty grows with each order's hold. `pushes` says whose hold sets each run's start."""
    machines = len(t.ops)  # each machine's entry, its last run so far, comes after those of the operations
    for index in range(len(pushes)):
        pushes[index] = NONE
    for position in range(len(t.taken)):
        number = t.taken[position]
        op, slot = t.ops[number], t.slots[number]
        arrives, before = arrival(t, number), pushes[machines + op.machine]
        if op.hold > 0 and op.hold >= max(arrives, slot.setup_end):
            pushes[number] = t.sublots[op.sublot].order
        elif arrives >= slot.setup_end:
            pushes[number] = pushes[slot.previous] if slot.previous != NONE else NONE
        elif before == NONE or t.ops[op.after].end + t.ops[op.after].service > t.ops[before].end:
            pushes[number] = pushes[op.after]
        else:
            pushes[number] = pushes[before]
        pushes[machines + op.machine] = number
    for index in range(len(slopes)):
        slopes[index] = 0.0
    for index in range(len(t.orders)):
        order = t.orders[index]
        for sublot in range(order.stop_sublot - 1, order.first_sublot - 1, -1):
            last = t.sublots[sublot].stop_op - 1
            if t.ops[last].end == order.completion:
                if pushes[last] != NONE:
                    slopes[pushes[last]] += order.late_cost if order.completion > order.due else -order.early_cost
                break
