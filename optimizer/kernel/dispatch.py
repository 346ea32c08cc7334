"""From genes to a timed plan, one stage at a time."""

import numpy as np
from numpy import uint32 as unsigned

from optimizer.kernel.tuning import TUNING
from optimizer.kernel.undo import place_of
from optimizer.kernel.workspace import Workspace
from twin.compiled.ageing import PLAN_AHEAD, age_stage
from twin.compiled.jit import inlined, wide
from twin.compiled.pauses import stretch
from twin.compiled.rules import arrival, begin_stage, mould_back, take_option
from twin.compiled.setups import setup_for
from twin.compiled.tables import NONE, UNRANKED, Records, Tables
from twin.compiled.timing import time_as_asked, time_run


@inlined
def dispatch(t: Tables, w: Workspace, index: int, moulds_at_limit: int, is_aged: bool) -> None:
    """Afterwards, `taken` holds a list that gives the same times as a plan. The sketch keeps a led stage aged."""
    stage, policy = t.stages[index], w.policies[index]
    is_booked = w.move[0].books and policy.is_led
    if policy.is_led:
        _list_as_led(t, w, index)
    else:
        _key_by_arrival(t, w, stage, policy.patience)
    if policy.has_ranks and not is_booked:
        _bring_ranks_forward(t, w, index)
    if policy.has_ranks or is_booked or not policy.is_led:
        _sort_list(t, w, stage, is_booked)
    if stage.has_campaigns or not (policy.is_led and is_aged):
        age_stage(t, index, moulds_at_limit)
    if policy.has_setters and not is_booked:
        time_as_asked(t, index, PLAN_AHEAD)
        return
    begin_stage(t, stage)
    for position in range(stage.first, stage.stop):
        t.taken[unsigned(position)] = number = wide(t.lists[unsigned(position)])
        slot = t.slots[unsigned(number)]
        if slot.is_free:
            _choose_machine(t, w, number, policy.has_own_downtime)
        time_run(t, number, PLAN_AHEAD)
        if is_booked:  # with these biases, setups that go as they ask come in this same order
            slot.bias = slot.setup_start - slot.ready + 1e-14 * (1 + slot.setup_start) * (position - stage.first)


@inlined
def age_led_stages(t: Tables, w: Workspace, moulds_at_limit: int) -> None:
    for index in range(1, len(t.stages)):
        if w.policies[index].is_led and not w.policies[index].has_ranks:
            _list_as_led(t, w, wide(index))
            age_stage(t, wide(index), moulds_at_limit)


@inlined
def _list_as_led(t: Tables, w: Workspace, index: int) -> None:
    position = t.stages[index].first
    for place in range(len(t.sequence)):
        number = w.op_at[unsigned(index), unsigned(t.sequence[unsigned(place)])]
        if number != NONE:
            t.lists[unsigned(position)] = number
            w.keys[unsigned(position)] = w.now[unsigned(number)].begin if w.move[0].books else place
            position += 1


@inlined
def _key_by_arrival(t: Tables, w: Workspace, stage: Records, patience: float) -> None:
    """Work with time to spare gives way. The run that ends an order waits for its due date, to be held there."""
    for position in range(stage.first, stage.stop):
        number = wide(t.lists[unsigned(position)])
        order = t.orders[unsigned(t.sublots[unsigned(t.ops[unsigned(number)].sublot)].order)]
        arrives, hint = arrival(t, number), w.hints[unsigned(number)]
        slack = max(0.0, order.due - hint.remaining - arrives)
        w.keys[unsigned(position)] = (
            arrives + (1.0 if hint.is_held else patience) * slack + t.slots[unsigned(number)].bias
        )


@inlined
def _bring_ranks_forward(t: Tables, w: Workspace, index: int) -> None:
    """A ranked run goes just in front of the first that it must precede on its machine, and no further.

    At the head of the list, it would keep its mould from the other machines. Only frozen runs do that.
    """
    stage, first_free = t.stages[index], np.inf
    for machine in range(stage.first_machine, stage.stop_machine):
        lane = w.lanes[machine]
        lane.first_key, lane.next_key, lane.rank = np.inf, np.inf, UNRANKED
    for position in range(stage.first, stage.stop):
        slot, lane = t.slots[t.lists[position]], w.lanes[t.ops[t.lists[position]].machine]
        slot.position = position
        if slot.rank == UNRANKED:
            lane.next_key = min(lane.next_key, w.keys[position])
            first_free = min(first_free, w.keys[position]) if slot.is_free else first_free
    for number in w.ranked:
        slot, lane = t.slots[number], w.lanes[t.ops[number].machine]
        if slot.stage == index:
            if slot.rank != lane.rank:
                lane.first_key, lane.rank = min(lane.next_key, first_free), slot.rank
            w.keys[slot.position] = key = -np.inf if slot.rank < 0 else min(w.keys[slot.position], lane.first_key)
            lane.next_key = min(lane.next_key, key)


@inlined
def _sort_list(t: Tables, w: Workspace, stage: Records, is_booked: bool) -> None:
    """By key. It is mostly in order, so insertion comes first, and Shell's gaps if that is slow."""
    first, stop = stage.first, stage.stop
    gap, patience = 1, 12 * (stop - first)
    while gap:
        for position in range(first + gap, stop):
            number, key, hole = t.lists[unsigned(position)], w.keys[unsigned(position)], position
            while hole - gap >= first:
                other, other_key = t.lists[unsigned(hole - gap)], w.keys[unsigned(hole - gap)]
                if other_key < key or (other_key == key and _tie(t, other, is_booked) < _tie(t, number, is_booked)):
                    break
                t.lists[unsigned(hole)], w.keys[unsigned(hole)] = other, other_key
                hole, patience = hole - gap, patience - 1
            t.lists[unsigned(hole)], w.keys[unsigned(hole)] = number, key
            if patience < 0:
                gap, patience = stop - first, 2**60
                break
        gap = 1 if gap == 2 else gap * 3 // 7


@inlined
def _tie(t: Tables, number: int, is_booked: bool) -> int:
    """Runs that take no time begin together, and must still keep to the order in which they were sketched."""
    return wide(place_of(t, wide(number)) if is_booked else wide(t.slots[number].rank) * len(t.lists) + number)


@inlined
def _choose_machine(t: Tables, w: Workspace, number: int, minds_downtime: bool) -> None:
    """Among the options that wear the mould alike, so that its services stand. Of equals, the one that idles least."""
    op, slot = t.ops[unsigned(number)], t.slots[unsigned(number)]
    sublot, last_use, current = (
        t.sublots[unsigned(op.sublot)],
        t.ops[unsigned(op.after)],
        t.options[unsigned(slot.option)],
    )
    order, back, arrives = t.orders[unsigned(sublot.order)], mould_back(t, last_use), arrival(t, number)
    needed_by, haste = order.due - w.hints[unsigned(number)].remaining + op.run, TUNING.haste * w.move[0].late_cost
    wears_by_time = op.mould != NONE and t.moulds[op.mould].ages_in_time
    best, lowest, latest_free = wide(slot.option), np.inf, 0.0
    for index in range(slot.first_option, slot.stop_option):
        option = t.options[unsigned(index)]
        if (
            option.mould != op.mould
            or option.room < sublot.size
            or (wears_by_time and option.unit_time != current.unit_time)
        ):
            continue
        machine = t.machines[unsigned(option.machine)]
        setup, charge, _ = setup_for(t, option, machine, op.remounts or last_use.machine != option.machine)
        ready, work = max(max(machine.free, back) + setup, arrives), sublot.size * option.unit_time * slot.pace
        end = stretch(t, wide(option.timetable), ready, work)[1] if minds_downtime else ready + work
        cost = setup * machine.setup_cost + charge + haste * end + order.late_cost * max(0.0, end - needed_by)
        if cost < lowest or (cost == lowest and machine.free > latest_free):
            best, lowest, latest_free = index, cost, machine.free
    if best != slot.option:
        take_option(t, number, best)
