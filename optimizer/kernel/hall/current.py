"""A picture of the current plan's led stages, from which moves are chosen and by which they are sifted."""

import numpy as np
from numpy import uint32 as unsigned

from optimizer.kernel.hall.workspace import Workspace
from twin.compiled.jit import constant, inlined, shared, wide
from twin.compiled.pauses import start_at, stretch
from twin.compiled.rules import as_at_the_start
from twin.compiled.setups import setup_time
from twin.compiled.tables import NONE, Tables

NO_TRANSFERS = constant(0)


@shared
def look_at_plan(t: Tables, w: Workspace) -> None:
    """The plan must be timed, and its orders completed."""
    for index in range(len(w.lanes)):
        w.lanes[index].head = w.lanes[index].tail = NONE
        w.lanes[index].cost = np.nan
    for index in range(len(t.stages)):
        for position in range(t.stages[index].first, t.stages[index].stop if w.policies[index].is_led else 0):
            number = t.lists[unsigned(position)]
            op, slot, now = t.ops[unsigned(number)], t.slots[unsigned(number)], w.now[unsigned(number)]
            lane, machine = w.lanes[unsigned(op.machine)], t.machines[unsigned(op.machine)]
            free = machine.available if lane.tail == NONE else w.now[unsigned(lane.tail)].end
            now.begin, now.end, now.machine, now.sets_up = slot.setup_start, op.end, op.machine, slot.sets_up
            now.wait = slot.setup_start - (start_at(t, machine.setup_timetable, free) if slot.sets_up else free)
            order, now.lag = (
                t.orders[unsigned(t.sublots[unsigned(op.sublot)].order)],
                w.hints[unsigned(number)].remaining - op.run,
            )
            now.is_late = order.completion > order.due
            if now.is_late and not w.move[0].times_lead_stage_only:
                now.lag = t.ops[t.sublots[op.sublot].stop_op - 1].end - op.end
            now.before, now.after = lane.tail, NONE
            if lane.tail == NONE:
                lane.head = number
            else:
                w.now[unsigned(lane.tail)].after = number
            lane.tail = number
    if w.move[0].may_sort and not w.move[0].dispatches_machines:
        _sort_by_time(t, w)


@inlined
def _sort_by_time(t: Tables, w: Workspace) -> None:
    """This changes no machine's or mould's order. It lets a place in the sequence stand for a time."""
    for place in range(len(t.sequence)):
        sublot, hole = t.sequence[place], place
        begin = begin_of(w, wide(sublot))
        while hole > 0 and w.keys[unsigned(hole - 1)] > begin:
            t.sequence[hole], w.keys[hole] = t.sequence[hole - 1], w.keys[hole - 1]
            hole -= 1
        t.sequence[hole], w.keys[hole] = sublot, begin
    for place in range(len(t.sequence)):
        t.sublots[unsigned(t.sequence[place])].place = place


@inlined
def begin_of(w: Workspace, sublot: int) -> float:
    return np.inf if w.leads[unsigned(sublot)] == NONE else w.now[unsigned(w.leads[unsigned(sublot)])].begin


@inlined
def guessed_change(t: Tables, w: Workspace, source: int, target: int, transfers: int) -> float:
    """What the transfers would add to the lateness and setups of their two machines, if all else stayed as it is."""
    change = 0.0
    for side in range(1 + (source != target)):
        index = target if side else source
        if np.isnan(w.lanes[index].cost):
            w.lanes[index].cost = _lane_cost(t, w, index, NO_TRANSFERS)
        change += _lane_cost(t, w, index, transfers) - w.lanes[index].cost
    return change


@shared
def _lane_cost(t: Tables, w: Workspace, index: int, transfers: int) -> float:
    machine, mark = t.machines[index], w.move[0].mark
    as_at_the_start(machine)
    cost = batch_cost = 0.0
    batch, following, side, item = NONE, w.lanes[index].head, 0, NONE
    while True:
        if side < transfers:  # first whatever arrives in front of the following run
            transfer = w.transfers[side]
            item = max(item + 1, transfer.first)
            if transfer.machine != index or transfer.before != following or item >= transfer.stop:
                side, item = side + 1, NONE
                continue
            number, option = w.block[item], t.options[w.block_options[item]]
            wait = w.now[number].wait * (item > transfer.first)
        elif following == NONE:
            return cost + batch_cost
        else:
            number, following, side = following, w.now[unsigned(following)].after, 0
            if transfers and w.now[unsigned(number)].mark == mark:
                continue
            option, wait = t.options[unsigned(t.slots[unsigned(number)].option)], w.now[unsigned(number)].wait
        sublot, setup = t.sublots[unsigned(t.ops[unsigned(number)].sublot)], setup_time(t, option, machine, index < 0)
        if setup > 0:
            ready = start_at(t, machine.setup_timetable, machine.free) + wait
            machine.free, cost = stretch(t, machine.setup_timetable, ready, setup)[1], cost + setup * machine.setup_cost
        elif not w.now[unsigned(number)].sets_up:
            machine.free += wait
        work = sublot.size * option.unit_time * t.slots[unsigned(number)].pace
        machine.free = stretch(t, machine.timetable, max(machine.free, sublot.release), work)[1]
        machine.product, machine.group, machine.mould = option.product, option.group, option.mould
        if sublot.order != batch:
            batch, cost = sublot.order, cost + batch_cost
        order = t.orders[unsigned(batch)]
        batch_cost = order.late_cost * max(0.0, machine.free + w.now[unsigned(number)].lag - order.due)
