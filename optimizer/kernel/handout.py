"""What a search adds to the penalty for changing what the floor has been handed.

An order that is moved costs its `change_cost` once. A frozen run that loses its time costs far more than any plan can
gain by it, and the more the further it slips, so that an anneal finds its way back.
"""

import numpy as np
from numpy import uint32 as unsigned

from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import constant, inlined, shared
from twin.compiled.tables import Records, Tables
from twin.plant.handout import ROUNDING

# How the runs have been timed:
SKETCHED, PRICED, REPLAYED = constant(0), constant(1), constant(2)


@shared
def surcharge_of(t: Tables, w: Workspace, index: int, timed: int) -> float:
    """For one order. Until it is replayed with its holds, starting too early is no change if a hold may mend that."""
    is_sketched, may_still_hold = timed == SKETCHED, timed != REPLAYED
    order, start, has_moved, cost = t.orders[unsigned(index)], np.inf, False, 0.0
    for number in range(t.sublots[order.first_sublot].first_op, order.last_op + 1):
        op, slot, now = t.ops[unsigned(number)], t.slots[unsigned(number)], w.now[unsigned(number)]
        has_moved |= op.machine != slot.handed_machine
        if op.in_progress or (is_sketched and not w.policies[unsigned(slot.stage)].is_led):
            continue
        if not is_sketched:
            start = min(start, slot.start)
        elif w.move[0].is_plain:
            start = min(start, now.end - op.run)
        elif slot.previous < 0:
            start = min(start, max(max(now.is_set_up, op.not_before), t.sublots[unsigned(op.sublot)].release))
        else:
            start = min(start, max(now.is_set_up, w.now[unsigned(slot.previous)].end))
        slip = abs((now.end if is_sketched else op.end) - slot.frozen_end)
        if slot.keeps_its_time and slip > ROUNDING:
            cost += w.move[0].thaw_cost * (slip + w.policies[unsigned(slot.stage)].typical_run)
    is_early = start < order.earliest_start - ROUNDING and not (may_still_hold and _can_be_held(t, w, order))
    is_late = order.latest_start + ROUNDING < start < np.inf
    w.outcomes[unsigned(index)].is_changed = is_changed = has_moved or is_early or is_late
    return cost + order.change_cost * is_changed


@inlined
def _can_be_held(t: Tables, w: Workspace, order: Records) -> bool:
    return w.move[0].may_hold and w.policies[unsigned(t.slots[unsigned(order.first_run)].stage)].may_be_held


@inlined
def cannot_wait(t: Tables, w: Workspace, index: int) -> bool:
    """Once the runs are pushed late: whether an order that seemed unchanged must start too early after all."""
    order = t.orders[index]
    if order.change_cost == 0 or w.outcomes[index].is_changed or not _can_be_held(t, w, order):
        return False
    return w.latest_starts[unsigned(order.first_run)] < order.earliest_start - ROUNDING
