"""The holds that make the orders of one machine cost least, in about linear time.

Only an order's last run needs a hold. The orders that end on one machine form a chain, in which a hold delays all that
follows. Measured on a `clock` that runs only while the machine is busy, their delays must rise along the chain. That is
an isotonic regression, solved here by the slope trick (Garey, Tarjan and Wilfong, 1988): a stack holds the kinks in the
chain's cost as a function of the last delay. It may make one order late to spare several their earliness.

A chain knows nothing of downtime or of other machines, so its cost is a lower bound.
"""

import numpy as np
from numpy import uint32 as unsigned

from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import inlined
from twin.compiled.tables import Records, Tables


@inlined
def begin_chain(lane: Records) -> None:
    lane.clock, lane.top, lane.new_earliness, lane.delay, lane.links = 0.0, lane.bottom, 0.0, np.inf, 0


@inlined
def add_run(t: Tables, w: Workspace, number: int, setup: float, ends_order: bool) -> None:
    """Run the clock to its end. It also runs while the mould is away, unless an order has ended since that left."""
    op, link = t.ops[unsigned(number)], w.links[unsigned(number)]
    lane = w.lanes[unsigned(op.machine)]
    if op.remounts and op.after < len(t.lists):
        last_use, its_link = t.ops[unsigned(op.after)], w.links[unsigned(op.after)]
        if last_use.machine == op.machine and its_link.number == lane.links:
            lane.clock = max(lane.clock, its_link.clock + last_use.service)
    link.clock = lane.clock = lane.clock + setup + op.run
    link.number = lane.links = lane.links + ends_order


@inlined
def add_order(w: Workspace, lane: Records, order: Records, end: float) -> float:
    """Append an order that can `end` then at the earliest. Return what that adds, beyond its own lateness then."""
    least, wanted = end - lane.clock, order.due - lane.clock
    delay, cost, pull = max(least, wanted), 0.0, order.late_cost
    while pull > 0 and lane.top > lane.bottom and w.kinks[lane.top - 1].delay > delay:
        kink = w.kinks[lane.top - 1]
        taken = min(pull, kink.weight)
        cost += taken * (kink.delay - delay)
        pull, kink.weight = pull - taken, kink.weight - taken
        lane.top -= kink.weight <= 0
    weight = order.early_cost + (order.late_cost - pull)
    if weight > 0 and wanted > least:  # no later order can go below `least`, so a kink there would never count
        hole = lane.top
        while hole > lane.bottom and w.kinks[hole - 1].delay > delay:
            w.kinks[hole].delay, w.kinks[hole].weight = w.kinks[hole - 1].delay, w.kinks[hole - 1].weight
            hole -= 1
        w.kinks[hole].delay, w.kinks[hole].weight = delay, weight
        lane.top += 1
    lane.new_earliness += cost
    return cost


@inlined
def best_delay(w: Workspace, lane: Records) -> float:
    """Of the order that was added last, if none followed it."""
    return w.kinks[lane.top - 1].delay if lane.top > lane.bottom else -np.inf
