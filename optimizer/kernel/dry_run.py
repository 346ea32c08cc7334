"""On a line, a move delays nearly all that follows it, and the sketch would note each run down only to take it back.

A dry run times the rest of the line without notes, at a quarter of the cost, and spares the sketch the moves that fail.
It supports a sequence with no downtime, machine wear or setup costs, and moves that leave the lot sizes alone.
"""

from numpy import uint32 as unsigned

from optimizer.kernel.sketch import last_before, order_cost, setup_after
from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import inlined, wide
from twin.compiled.tables import NONE, Tables


@inlined
def fails_a_dry_run(t: Tables, w: Workspace, allowed: float) -> bool:
    """Whether a move adds more than `allowed`. The touched moulds must be aged."""
    move, first = w.move[0], wide(w.move[0].first_timed)
    if not move.may_dry_run or move.edit_count or first >= len(t.sequence):
        return False
    stop, end, backs = max(move.stop_place, move.last_flagged + 1), w.spans[unsigned(first), 1], w.latest_starts
    for index in range(len(w.lanes)):
        lane = w.lanes[index]
        lane.dry_last = last_before(t, w, wide(index), first)
        lane.dry_free = t.machines[index].available if lane.dry_last == NONE else w.now[unsigned(lane.dry_last)].free
        allowed += lane.earliness
    for place in range(first, end):
        sublot = t.sublots[unsigned(t.sequence[unsigned(place)])]
        arrives, gain = sublot.release, 0.0
        for number in range(sublot.first_op, sublot.stop_op):
            op, now = t.ops[unsigned(number)], w.now[unsigned(number)]
            lane = w.lanes[unsigned(op.machine)]
            ready, setup = lane.dry_free, now.setup
            if lane.dry_last != now.before or now.flag == move.mark:
                setup = setup_after(t, op, wide(lane.dry_last))[0]
            if op.mould != NONE and (op.remounts or op.after != lane.dry_last):
                last_use = t.ops[unsigned(op.after)]
                is_timed = last_use.sublot != NONE and t.sublots[unsigned(last_use.sublot)].place >= first
                ready = max(ready, backs[unsigned(op.after)] if is_timed else w.now[unsigned(op.after)].back)
            arrives = max(ready + setup, arrives) + op.run
            backs[unsigned(number)] = back = arrives + op.service
            lane.dry_free, lane.dry_last, gain = back if op.in_machine else arrives, number, max(gain, now.back - back)
        if sublot.is_last:
            allowed -= (
                order_cost(t, w, t.orders[unsigned(sublot.order)], arrives) - w.outcomes[unsigned(sublot.order)].cost
            )
            may_gain = gain > 0 or place < stop or move.counts_earliness
            if allowed + (w.cost_from[unsigned(place + 1)] - w.cost_from[unsigned(end)]) * may_gain < 0:
                move.work += (place - first) * (sublot.stop_op - sublot.first_op)
                return True
    move.work += (end - first) * len(t.lists) / len(t.sequence)
    return False
