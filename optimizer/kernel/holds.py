"""Holds: push every run as late as it can go without making an order late, or later than pays.

Setups move into the latest gap of their own setter, so the result is always a plan that can be run.
"""

import numpy as np
from numpy import uint32 as unsigned

from optimizer.kernel.chains import add_order, add_run, begin_chain, best_delay
from optimizer.kernel.handout import cannot_wait
from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import inlined, wide
from twin.compiled.pauses import latest_stretch, stretch
from twin.compiled.rules import service_timetable, setup_timetable
from twin.compiled.tables import NONE, Tables

WORK_PER_OPERATION = 5


@inlined
def hold_cost(t: Tables, w: Workspace) -> float:
    """The earliness that holds leave, and the lateness that they add. The orders must be completed."""
    for index in range(len(t.orders)):
        w.outcomes[index].deadline = max(t.orders[index].due, t.orders[index].completion)
    if w.move[0].may_delay:
        _delay_where_it_pays(t, w)
    _push_late(t, w)
    cost = 0.0
    for index in range(len(t.orders)):
        order, end = t.orders[index], w.outcomes[index].end
        cost += order.early_cost * max(0.0, order.due - end)
        cost += order.late_cost * max(0.0, end - max(order.due, order.completion))
        if w.move[0].has_handout and cannot_wait(t, w, wide(index)):
            cost, w.outcomes[index].is_changed = cost + order.change_cost, True
    return cost


@inlined
def _delay_where_it_pays(t: Tables, w: Workspace) -> None:
    """Put off the deadline of each order that its machine's chain would rather have late."""
    for index in range(len(w.lanes)):
        begin_chain(w.lanes[index])
    for position in range(len(t.lists)):
        number = t.taken[unsigned(position)]
        order = unsigned(t.sublots[unsigned(t.ops[unsigned(number)].sublot)].order)
        if t.slots[unsigned(number)].is_last and t.ops[unsigned(number)].end == t.orders[order].completion:
            w.outcomes[order].op = number
    for position in range(len(t.lists)):
        number = wide(t.taken[unsigned(position)])
        op = t.ops[unsigned(number)]
        lane, order = w.lanes[unsigned(op.machine)], unsigned(t.sublots[unsigned(op.sublot)].order)
        add_run(t, w, number, op.setup_taken, w.outcomes[order].op == number)
        if w.outcomes[order].op == number:
            add_order(w, lane, t.orders[order], op.end)
            w.links[unsigned(number)].delay = best_delay(w, lane)
        lane.clock += op.service * op.in_machine
    for position in range(len(t.lists) - 1, -1, -1):
        number = t.taken[unsigned(position)]
        outcome = w.outcomes[unsigned(t.sublots[unsigned(t.ops[unsigned(number)].sublot)].order)]
        if outcome.op == number:
            lane, link = w.lanes[unsigned(t.ops[unsigned(number)].machine)], w.links[unsigned(number)]
            lane.delay = min(lane.delay, link.delay)
            outcome.deadline = max(outcome.deadline, link.clock + lane.delay)


@inlined
def _push_late(t: Tables, w: Workspace) -> None:
    for index in range(len(t.orders)):
        w.outcomes[index].end, w.outcomes[index].op = t.orders[index].completion, NONE
    for index in range(len(w.lanes)):
        w.lanes[index].latest = np.inf
    for index in range(len(w.latest_moulds)):
        w.latest_moulds[index] = np.inf
    for index in range(len(t.stages) - 1, -1, -1):
        stage, policy, booked = t.stages[index], w.policies[index], wide(0)
        w.move[0].work += WORK_PER_OPERATION * (stage.stop - stage.first) * policy.may_be_held
        for position in range(stage.stop - 1, stage.first - 1 if policy.may_be_held else stage.stop, -1):
            number = wide(t.taken[unsigned(position)])
            op, slot = t.ops[unsigned(number)], t.slots[unsigned(number)]
            w.latest_starts[unsigned(number)] = start = _push_run(t, w, number)
            if slot.sets_up:
                start, booked = _push_setup(t, w, number, start, booked, policy.has_setters and slot.needs_setter)
            w.latest_setups[unsigned(number)] = w.lanes[unsigned(op.machine)].latest = start
            if op.mould != NONE:
                w.latest_moulds[unsigned(op.mould)] = start


@inlined
def _push_run(t: Tables, w: Workspace, number: int) -> float:
    op, slot = t.ops[unsigned(number)], t.slots[unsigned(number)]
    machine, finish = t.machines[unsigned(op.machine)], w.outcomes[unsigned(t.sublots[unsigned(op.sublot)].order)]
    on_machine = end = w.lanes[unsigned(op.machine)].latest
    on_mould = np.inf if op.mould == NONE else w.latest_moulds[unsigned(op.mould)]
    if op.serviced:
        by = min(on_mould, on_machine) if op.in_machine else on_mould
        on_mould = latest_stretch(t, service_timetable(t, op), by, op.service)[0]
    if machine.limit > 0 and t.machine_serviced[number]:
        end = latest_stretch(t, wide(machine.timetable), on_machine, slot.machine_service)[0]
    end = min(min(end, on_mould), finish.deadline if slot.is_last else w.latest_starts[unsigned(number + 1)])
    order = t.orders[unsigned(t.sublots[unsigned(op.sublot)].order)]
    if order.change_cost > 0 and order.first_run == number and not finish.is_changed:  # no later than it was handed out
        end = min(end, stretch(t, wide(op.timetable), order.handed_start, op.run)[1])
    if end <= op.end * (1 + 1e-9) or op.in_progress or slot.keeps_its_time:
        return slot.start
    start, end = latest_stretch(t, wide(op.timetable), end, op.run)
    if slot.is_last and end > finish.end * (1 + 1e-9):
        finish.end, finish.op = end, number
    return max(start, slot.start)


@inlined
def _push_setup(
    t: Tables, w: Workspace, number: int, deadline: float, booked: int, has_setter: bool
) -> tuple[float, int]:
    """The bookings are sorted, latest first. The setup's own place is still free, so the search ends there at worst."""
    op, slot = t.ops[unsigned(number)], t.slots[unsigned(number)]
    timetable = setup_timetable(op, slot.needs_setter)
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


@inlined
def set_holds(t: Tables, w: Workspace) -> None:
    """After `hold_cost`. An order that ends after its due date is pushed there by others, and needs no hold."""
    for index in range(len(t.orders)):
        order, number = t.orders[index], w.outcomes[index].op
        if number != NONE and order.early_cost > 0 and order.completion < order.due:
            op, end = t.ops[number], min(order.due, w.outcomes[index].end)
            op.hold = w.latest_starts[number] - (w.outcomes[index].end - end)
            for _ in range(4):  # or rounding would make the order late
                if stretch(t, wide(op.timetable), op.hold, op.run)[1] > end:
                    op.hold -= end * 2.0**-52
        is_unchanged = order.change_cost > 0 and not w.outcomes[index].is_changed
        if is_unchanged and t.slots[order.first_run].start < order.earliest_start:
            op = t.ops[order.first_run]
            op.hold = max(op.hold, min(w.latest_starts[order.first_run], order.handed_start))
