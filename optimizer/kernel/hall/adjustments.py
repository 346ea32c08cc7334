"""Small moves in a hall: who gives way, which machine a dispatched run takes, services, and lot sizes."""

import math

from optimizer.kernel.hall.undo import MACHINE_BIT, MOULD_BIT, OPERATION, PATIENCE, SIZE, remember, resize
from optimizer.kernel.hall.workspace import Workspace
from optimizer.kernel.tuning import TUNING
from twin.compiled.jit import inlined, shared, wide
from twin.compiled.randomness import Stream, below, uniform
from twin.compiled.rules import take_option
from twin.compiled.tables import NONE, Tables


@inlined
def _signed(stream: Stream, low: float, high: float) -> float:
    return low * math.exp(uniform(stream) * math.log(high / low)) * (1 if uniform(stream) < 0.5 else -1)


@shared
def change_dispatch(t: Tables, w: Workspace, number: int) -> None:
    stream, stage = w.stream, wide(t.slots[number].stage)
    policy, kind, sublot = w.policies[stage], uniform(stream), wide(t.ops[number].sublot)
    if not policy.is_led and (kind < TUNING.patience_moves or not w.move[0].refines):
        remember(t, w, PATIENCE, stage, stage)
        policy.patience = min(1.0, max(0.0, policy.patience + _signed(stream, 0.01, 0.5)))
        return
    is_lead, is_reset = w.leads[sublot] == number, uniform(stream) < 0.2
    is_choice = not is_lead and (kind > 0.7 or (policy.is_led and not policy.has_setters))
    while is_lead and not w.now[number].sets_up and w.now[number].before != NONE:  # the setter is asked for there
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
        ):
            take_option(t, each, option)
            t.slots[each].is_free = kind > 0.85


@shared
def change_services(t: Tables, w: Workspace, number: int) -> None:
    """Those that the limits force are added afterwards, so any change is valid."""
    stream, stage = w.stream, wide(t.slots[number].stage)
    if w.policies[stage].is_led and uniform(stream) < 0.6:  # a setup hides a service best
        while w.now[number].after != NONE and not w.now[w.now[number].after].sets_up:
            number = wide(w.now[number].after)
    op, kind, at_start = t.ops[number], uniform(stream), uniform(stream) < 0.15
    if t.machines[op.machine].limit > 0 and (op.mould == NONE or uniform(stream) < 0.4):
        here = len(t.lists) + op.machine if at_start else number
        for position in range(t.stages[stage].first, t.stages[stage].stop if kind > 0.5 else 0):
            other = wide(t.lists[position])
            if t.machine_bits[other] and t.ops[other].machine == op.machine and uniform(stream) < 0.5:
                remember(t, w, MACHINE_BIT, other, stage)
                t.machine_bits[other] = False
        remember(t, w, MACHINE_BIT, here, stage)
        t.machine_bits[here] = not t.machine_bits[here] and kind < 0.8
    elif op.mould != NONE:
        here = len(t.lists) + op.mould if at_start else number
        for use in range(t.moulds[op.mould].first_use, t.moulds[op.mould].stop_use if kind > 0.5 else 0):
            other = wide(t.uses[use])
            if t.bits[other] and uniform(stream) < 0.6:
                remember(t, w, MOULD_BIT, other, stage)
                t.bits[other] = False
        if t.bits[here] or kind < 0.8:
            remember(t, w, MOULD_BIT, here, stage)
            t.bits[here] = not t.bits[here]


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
        for other in range(order.first_unbegun, order.stop_sublot):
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
