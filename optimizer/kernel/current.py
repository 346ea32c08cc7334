"""Make a plan the current one, from which the next moves are chosen."""

import numpy as np
from numpy import uint32 as unsigned

from optimizer.kernel.rota import draw_up
from optimizer.kernel.sketch import UNKNOWN, last_before, order_cost, reorder_lane
from optimizer.kernel.tuning import TUNING
from optimizer.kernel.undo import begin_move, touch
from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import inlined, shared, wide
from twin.compiled.pauses import latest_stretch
from twin.compiled.tables import NONE, Tables


@inlined
def adopt_sketch(t: Tables, w: Workspace) -> None:
    """Once a move that was only sketched is accepted."""
    move = w.move[0]
    for step in range(move.timed_count):
        number = w.old_times[unsigned(step)].number
        now = w.now[unsigned(number)]
        now.machine = t.ops[unsigned(number)].machine
        if now.before == NONE:
            w.lanes[unsigned(now.machine)].head = number
        else:
            w.now[unsigned(now.before)].after = number
    for step in range(move.lane_count):
        index = wide(w.touched_lanes[unsigned(step)])
        lane = w.lanes[unsigned(index)]
        lane.earliness = lane.new_earliness
        if lane.mark == move.mark:  # the change went on to its last run
            lane.tail = last_before(t, w, index, wide(move.first_timed)) if lane.last == UNKNOWN else lane.last
            if lane.tail == NONE:
                lane.head = NONE
            else:
                w.now[unsigned(lane.tail)].after = NONE
    for step in range(move.outcome_count):
        old = w.old_outcomes[unsigned(step)]
        w.lanes[old.lane].lateness -= old.cost
        w.lanes[w.outcomes[old.order].lane].lateness += w.outcomes[old.order].cost
    if move.may_sort:
        _sort_by_time(t, w, wide(move.first_timed))
    if move.books:
        draw_up(t, w)
    for place in range(len(t.sequence) - 1, -1 if move.in_sequence else len(t.sequence), -1):
        sublot = t.sublots[unsigned(t.sequence[unsigned(place)])]
        cost = w.outcomes[unsigned(sublot.order)].cost if sublot.is_last else 0.0
        w.cost_from[unsigned(place)] = w.cost_from[unsigned(place + 1)] + cost
    move.work += move.timed_count + len(t.sequence) / 2


@shared
def look_at_plan(t: Tables, w: Workspace) -> None:
    """Take the times of a plan that has been priced."""
    move = w.move[0]
    move.sketched, move.frontier, move.books = 0.0, NONE, move.may_book and move.sketches
    for index in range(len(w.lanes)):
        lane = w.lanes[index]
        lane.head, lane.tail, lane.lateness, lane.earliness, lane.new_earliness = NONE, NONE, 0.0, 0.0, 0.0
        move.sketched += t.machines[index].first_setup_time * t.machines[index].setup_cost
    for index in range(len(t.stages)):
        for position in range(t.stages[index].first, t.stages[index].stop if w.policies[index].is_led else 0):
            number = t.lists[unsigned(position)]
            op, slot, now = t.ops[unsigned(number)], t.slots[unsigned(number)], w.now[unsigned(number)]
            lane, machine = w.lanes[unsigned(op.machine)], t.machines[unsigned(op.machine)]
            now.begin, now.end, now.machine, now.setup = slot.setup_start, op.end, op.machine, op.setup_taken
            now.before, now.after, now.is_set_up = lane.tail, NONE, slot.setup_end
            now.charge, now.is_alone = slot.changeover_cost, not slot.needs_setter
            now.setter = slot.setter if slot.sets_up and slot.needs_setter and w.policies[index].has_setters else NONE
            if lane.tail == NONE:
                lane.head = number
            else:
                w.now[unsigned(lane.tail)].after = number
            lane.tail = number
            move.sketched += now.setup * machine.setup_cost + now.charge
    for index in range(len(t.orders)):
        order, outcome = t.orders[index], w.outcomes[index]
        outcome.cost, outcome.lane = 0.0 if move.sketches else order_cost(t, w, order, order.completion), 0
    if move.may_sort and not move.dispatches_machines:
        _sort_by_time(t, w, wide(0))
    move.work += 3 * len(t.sequence)


@shared
def redraw(t: Tables, w: Workspace, booked_share: float) -> None:
    """Begin a move that changes nothing, and has the sketch time everything. Setters are booked for a first share."""
    begin_move(t, w)
    move = w.move[0]
    move.frontier = int(max(0.0, booked_share) * len(t.sequence)) if move.books and booked_share < 1 else NONE
    move.horizon = np.inf if move.frontier == NONE else begin_of(w, wide(t.sequence[move.frontier]))
    for index in range(len(t.moulds)):
        if w.policies[t.moulds[index].stage].is_led:
            touch(t, w, wide(index))
    for index in range(len(t.machines)):
        if w.policies[t.machines[index].stage].is_led:
            reorder_lane(t, w, wide(index))
    for place in range(len(t.sequence)):
        w.old_sequence[place], route, sublot = t.sequence[place], w.routes[place], t.sublots[place]
        route.deadline = t.orders[sublot.order].due
        for number in range(sublot.stop_op - 1, route.stop - 1, -1):
            timetable, work = wide(t.ops[number].timetable), t.ops[number].run * TUNING.later_pace
            route.deadline = latest_stretch(t, timetable, route.deadline, work)[0]
    for number in range(len(t.lists)):
        w.now[number].flag, w.now[number].end = move.mark, -1.0
    move.first_place, move.stop_place, move.is_redraw = 0, len(t.sequence), True


@inlined
def _sort_by_time(t: Tables, w: Workspace, first: int) -> None:
    """This changes no machine's or mould's order. It lets a place in the sequence stand for a time."""
    latest = begin_of(w, wide(t.sequence[first - 1])) if first else -np.inf
    for place in range(first, len(t.sequence)):
        sublot, hole = t.sequence[unsigned(place)], place
        begin = begin_of(w, wide(sublot))
        if begin >= latest:
            latest = begin
            continue
        while hole > 0 and begin_of(w, wide(t.sequence[unsigned(hole - 1)])) > begin:
            t.sequence[unsigned(hole)] = other = t.sequence[unsigned(hole - 1)]
            t.sublots[unsigned(other)].place, hole = hole, hole - 1
        t.sequence[unsigned(hole)], t.sublots[unsigned(sublot)].place = sublot, hole
        w.move[0].work += (place - hole) / 2


@inlined
def begin_of(w: Workspace, sublot: int) -> float:
    return np.inf if w.leads[unsigned(sublot)] == NONE else w.now[unsigned(w.leads[unsigned(sublot)])].begin
