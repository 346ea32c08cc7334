"""Holds for a hall: push every run as late as it can go without making an order late, or later.

Setups move into the latest gap of their own setter, so the result is always a plan that can be run.
"""

import numpy as np
from numpy import uint32 as unsigned

from optimizer.kernel.hall.workspace import Workspace
from twin.compiled.jit import inlined, shared, wide
from twin.compiled.pauses import latest_stretch
from twin.compiled.rules import service_timetable
from twin.compiled.tables import NONE, Tables


@shared
def push_late(t: Tables, w: Workspace) -> float:
    """Return the cost of the earliness that remains. The plan must be timed, and its orders completed."""
    for index in range(len(t.orders)):
        order, finish = t.orders[index], w.finishes[index]
        finish.deadline, finish.end, finish.op = max(order.due, order.completion), order.completion, NONE
    for index in range(len(w.lanes)):
        w.lanes[index].latest = np.inf
    for index in range(len(w.latest_moulds)):
        w.latest_moulds[index] = np.inf
    for index in range(len(t.stages) - 1, -1, -1):
        booked, policy = wide(0), w.policies[index]
        for position in range(
            t.stages[index].stop - 1, t.stages[index].first - 1 if policy.may_be_held else len(t.lists), -1
        ):
            number = wide(t.taken[unsigned(position)])
            op, slot = t.ops[unsigned(number)], t.slots[unsigned(number)]
            w.latest_starts[unsigned(number)] = start = _push_run(t, w, number)
            if slot.sets_up:
                start, booked = _push_setup(t, w, number, start, booked, policy.has_setters)
            w.latest_setups[unsigned(number)] = w.lanes[unsigned(op.machine)].latest = start
            if op.mould != NONE:
                w.latest_moulds[unsigned(op.mould)] = start
    earliness = 0.0
    for index in range(len(t.orders)):
        earliness += t.orders[index].early_cost * max(0.0, t.orders[index].due - w.finishes[index].end)
    return earliness


@inlined
def _push_run(t: Tables, w: Workspace, number: int) -> float:
    op, slot = t.ops[unsigned(number)], t.slots[unsigned(number)]
    machine, finish = t.machines[unsigned(op.machine)], w.finishes[unsigned(t.sublots[unsigned(op.sublot)].order)]
    on_machine = end = w.lanes[unsigned(op.machine)].latest
    on_mould = np.inf if op.mould == NONE else w.latest_moulds[unsigned(op.mould)]
    if op.serviced:
        by = min(on_mould, on_machine) if op.in_machine else on_mould
        on_mould = latest_stretch(t, service_timetable(t, op), by, op.service)[0]
    if machine.limit > 0 and t.machine_serviced[number]:
        end = latest_stretch(t, machine.timetable, on_machine, slot.machine_service)[0]
    end = min(min(end, on_mould), finish.deadline if slot.is_last else w.latest_starts[unsigned(number + 1)])
    if end <= op.end * (1 + 1e-9) or op.in_progress:
        return slot.start
    start, end = latest_stretch(t, machine.timetable, end, op.run)
    if slot.is_last and end > finish.end * (1 + 1e-9):
        finish.end, finish.op = end, number
    return max(start, slot.start)


@inlined
def _push_setup(
    t: Tables, w: Workspace, number: int, deadline: float, booked: int, has_setter: bool
) -> tuple[float, int]:
    """The bookings are sorted, latest first. The setup's own place is still free, so the search ends there at worst."""
    op, slot = t.ops[unsigned(number)], t.slots[unsigned(number)]
    timetable = t.machines[unsigned(op.machine)].setup_timetable
    start, end = latest_stretch(t, timetable, deadline, op.setup_taken)
    if not has_setter:
        return max(start, slot.setup_start), booked
    index = booked
    while index > 0 and w.bookings[index - 1].start < end:
        index -= 1
    for other in range(index, booked):
        booking = w.bookings[other]
        if booking.setter == slot.setter:
            if booking.end <= start:
                break
            start, end = latest_stretch(t, timetable, min(end, booking.start), op.setup_taken)
    if start < slot.setup_start:
        start, end = slot.setup_start, slot.setup_end
    index = booked
    while index > 0 and w.bookings[index - 1].start < start:
        old, new = w.bookings[index - 1], w.bookings[index]
        new.start, new.end, new.setter = old.start, old.end, old.setter
        index -= 1
    w.bookings[index].start, w.bookings[index].end, w.bookings[index].setter = start, end, slot.setter
    return start, booked + 1
