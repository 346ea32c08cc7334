"""Small moves: who gives way, which machine a dispatched run takes, and lot sizes."""

import math

from optimizer.kernel.undo import OPERATION, SIZE, remember, resize, switch_option, touch
from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import inlined, shared, wide
from twin.compiled.randomness import Stream, below, uniform
from twin.compiled.tables import NONE, Tables


@inlined
def _signed(stream: Stream, low: float, high: float) -> float:
    return low * math.exp(uniform(stream) * math.log(high / low)) * (1 if uniform(stream) < 0.5 else -1)


@shared
def change_dispatch(t: Tables, w: Workspace, number: int) -> None:
    stream, stage = w.stream, wide(t.slots[number].stage)
    policy, kind, sublot = w.policies[stage], uniform(stream), wide(t.ops[number].sublot)
    is_lead, is_reset = w.leads[sublot] == number, uniform(stream) < 0.2
    is_choice = not is_lead and (kind > 0.7 or (policy.is_led and not policy.has_setters))
    while is_lead and w.now[number].setup == 0 and w.now[number].before != NONE:  # the setter is asked for there
        number = wide(w.now[number].before)
    slot, order = t.slots[number], t.orders[t.sublots[sublot].order]
    option = wide(slot.first_option + below(stream, slot.stop_option - slot.first_option))
    shift, is_whole = (policy.typical_run or 1.0) * _signed(stream, 0.2, 30.0), not is_lead and uniform(stream) < 0.4
    for index in range(order.first_sublot if is_whole else sublot, order.stop_sublot if is_whole else sublot + 1):
        each = wide(w.op_at[stage, index]) if is_whole else number
        if each == NONE:  # that sublot has passed the stage
            continue
        remember(t, w, OPERATION, each, stage)
        if not is_choice:
            t.slots[each].bias = 0.0 if is_reset else t.slots[each].bias + shift
        elif (
            t.slots[each].first_option <= option < t.slots[each].stop_option
            and t.options[option].room >= t.sublots[index].size
            and not t.ops[each].in_progress
        ):
            touch(t, w, wide(t.ops[each].mould))
            touch(t, w, wide(t.options[option].mould))
            switch_option(t, each, option)
            t.slots[each].is_free = kind > 0.85 and not policy.has_setters


@shared
def change_lots(t: Tables, w: Workspace, index: int) -> bool:
    """Pass pieces to a sublot from another of its order. Return whether the sizes are allowed."""
    stream, sublot = w.stream, t.sublots[index]
    order, stage = t.orders[sublot.order], wide(t.slots[sublot.first_op].stage)
    count, step, kind = order.stop_sublot - order.first_unbegun, order.lot_step, uniform(stream)
    if step == 0 or index < order.first_unbegun:
        return False
    is_reset = kind < 0.03
    if is_reset or not _are_allowed(t, index):  # the equal sizes may lie outside the bounds
        each = order.lot_size if is_reset else max(1, round(order.quantity / count / step)) * step
        for other in range(wide(order.first_unbegun), order.stop_sublot):
            remember(t, w, SIZE, other, stage)
            resize(t, other, order.quantity - (count - 1) * each if t.sublots[other].is_last else each)
    if not is_reset:
        donor = order.first_unbegun + (index - order.first_unbegun + 1 + below(stream, count - 1)) % count
        pieces, op = _signed(stream, step, max(2 * step, order.lot_size)), t.ops[max(w.leads[index], sublot.first_op)]
        if kind < 0.5 and op.serviced and op.wear > 0:  # use up the life that its service would throw away
            pieces = (t.moulds[op.mould].limit - op.age) / op.wear * sublot.size
        pieces = min(pieces, order.max_lot - sublot.size, t.sublots[donor].size - order.min_lot)
        pieces = step * math.trunc(
            max(pieces, order.min_lot - sublot.size, t.sublots[donor].size - order.max_lot) / step
        )
        for side in range(2 if pieces else 0):
            other = donor if side else index
            remember(t, w, SIZE, other, stage)
            resize(t, other, t.sublots[other].size + (-pieces if side else pieces))
    for number in range(t.sublots[order.first_unbegun].first_op, order.last_op + 1):
        touch(t, w, wide(t.ops[number].mould))
        if t.options[t.slots[number].option].room < t.sublots[t.ops[number].sublot].size:
            return False
    return is_reset or _are_allowed(t, index)


@inlined
def _are_allowed(t: Tables, index: int) -> bool:
    order = t.orders[t.sublots[index].order]
    for other in range(order.first_unbegun, order.stop_sublot):
        sublot = t.sublots[other]
        if not order.min_lot <= sublot.size <= order.max_lot or (not sublot.is_last and sublot.size % order.lot_step):
            return False
    return True
