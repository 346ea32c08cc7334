"""The sketch: the times of the led stages, kept up to date move by move.

A move changes a few runs, and timing the whole shop for it would cost many times as much. So the sketch walks the
sequence from the first place that has changed, and times only the runs that the change reaches: through their machine,
their mould or their sublot. It gives up as soon as the move cannot pay any more.

The dispatched stages would carry every change everywhere, so here they pass their sublots with no queue. So would the
setters, who therefore keep a `rota`. In a shop that has neither, such as a line, the sketch is exact.
"""

import numpy as np
from numpy import uint32 as unsigned

from optimizer.kernel.chains import add_order, add_run, begin_chain
from optimizer.kernel.handout import SKETCHED, surcharge_of
from optimizer.kernel.rota import book
from optimizer.kernel.tuning import TUNING
from optimizer.kernel.undo import MACHINE_BIT, OPERATION, SIZE, place_of, sort_uses
from optimizer.kernel.workspace import Workspace
from twin.compiled.ageing import PLAN_AHEAD, age_mould, service_time
from twin.compiled.costs import claim_cost
from twin.compiled.jit import inlined, shared, wide
from twin.compiled.pauses import stretch
from twin.compiled.rules import as_at_the_start, service_timetable, setup_timetable
from twin.compiled.setups import setup_for
from twin.compiled.tables import NONE, TOOLROOM, Records, Tables

UNKNOWN = -2
"""A lane's `last` run, until the walk needs it."""


@shared
def age_touched(t: Tables, w: Workspace) -> None:
    """Age the moulds of the led stages that a move has touched, and flag the runs for which that changes anything."""
    move = w.move[0]
    move.first_timed, move.last_flagged = move.first_place, NONE
    for step in range(move.mould_count * move.sketches):
        index = wide(w.touched_moulds[unsigned(step)])
        mould = t.moulds[unsigned(index)]
        if not w.policies[unsigned(mould.stage)].is_led:
            continue
        move.used, move.wasted = move.used - mould.used, move.wasted - mould.wasted
        move.work += 2 * (mould.stop_use - mould.first_use)
        sort_uses(t, index)
        age_mould(t, index, PLAN_AHEAD)
        move.used, move.wasted = move.used + mould.used, move.wasted + mould.wasted
        last_use = t.ops[unsigned(t.uses[unsigned(mould.first_use)])]
        now = w.now[unsigned(t.uses[unsigned(mould.first_use)])]
        back = stretch(t, wide(TOOLROOM), last_use.end, last_use.service)[1] if last_use.serviced else last_use.end
        now.back, is_stale = back, back != now.back
        for use in range(mould.first_use + 1, mould.stop_use):
            now.next_use = number = wide(t.uses[unsigned(use)])
            op, now = t.ops[unsigned(number)], w.now[unsigned(number)]
            has_been_away, service = op.remounts or last_use.machine != op.machine, op.service + op.serviced
            if is_stale or now.last_use != op.after or now.has_been_away != has_been_away or now.service != service:
                now.last_use, now.has_been_away, now.service = op.after, has_been_away, service
                _flag(t, w, number)
            last_use, is_stale = op, False
        now.next_use = NONE


@inlined
def _flag(t: Tables, w: Workspace, number: int) -> None:
    move, place = w.move[0], place_of(t, number)
    now = w.now[unsigned(number)]
    if now.flag != move.mark:
        setups = now.setup + (0.0 if now.after == NONE else w.now[unsigned(now.after)].setup)
        now.flag = move.mark
        move.setups_at_stake += setups * t.machines[unsigned(now.machine)].setup_cost
        if move.has_charges:
            move.setups_at_stake += now.charge + (0.0 if now.after == NONE else w.now[unsigned(now.after)].charge)
    move.first_timed, move.last_flagged = min(move.first_timed, place), max(move.last_flagged, place)


@inlined
def reorder_lane(t: Tables, w: Workspace, index: int) -> None:
    """Say that a machine's runs, or their order, change within the places of the move."""
    lane = w.lanes[unsigned(index)]
    _touch_lane(w, index)
    lane.mark, lane.last, lane.gains, lane.is_open = w.move[0].mark, UNKNOWN, True, True


@inlined
def _touch_lane(w: Workspace, index: int) -> None:
    move, lane = w.move[0], w.lanes[unsigned(index)]
    if lane.listed != move.mark:
        lane.listed, lane.is_open, w.touched_lanes[unsigned(move.lane_count)] = move.mark, False, index
        move.lane_count += 1


@inlined
def _flag_edits(t: Tables, w: Workspace) -> int:
    """Return the place from which every machine has its runs in their old order."""
    move, stop = w.move[0], wide(w.move[0].stop_place)
    for step in range(move.edit_count):
        edit = w.edits[unsigned(step)]
        first, end = wide(edit.index), edit.index + 1
        if edit.kind == SIZE:
            first, end = wide(w.routes[edit.index].first), wide(w.routes[edit.index].stop)
        elif edit.kind == MACHINE_BIT and edit.index >= len(t.lists):
            first = wide(w.lanes[edit.index - len(t.lists)].head)
            end = first + 1
        for number in range(first, first if first == NONE else end):
            if w.policies[t.slots[number].stage].is_led:
                _flag(t, w, number)
                if edit.kind == OPERATION:
                    reorder_lane(t, w, wide(w.now[number].machine))
                    reorder_lane(t, w, wide(t.ops[number].machine))
                    stop = max(stop, place_of(t, number) + 1)
    return stop


@shared
def sketch_change(t: Tables, w: Workspace, allowed: float) -> float:
    """What a move adds to the penalty. Infinite if it breaks a rank, or if it is sure to add more than `allowed`."""
    move = w.move[0]
    stop, mark, move.machine_waste = _flag_edits(t, w), move.mark, 0.0
    first = wide(move.first_timed)
    if first >= len(t.sequence):
        return 0.0
    end = wide(w.spans[unsigned(max(first, max(stop - 1, move.last_flagged))), 1])
    change, to_gain, timed = 0.0, w.cost_from[unsigned(first)], 0
    is_plain, work_per_run = move.is_plain, 5 if move.is_plain else 6
    move.minds_every_end = move.is_redraw or move.counts_earliness or move.sketch_holds or move.has_handout
    for place in range(first, end):
        index = unsigned(t.sequence[unsigned(place)])
        route, has_moved = w.routes[index], False
        for number in range(wide(route.first), route.stop):
            op, now = t.ops[unsigned(number)], w.now[unsigned(number)]
            lane = w.lanes[unsigned(op.machine)]
            if not (has_moved or lane.mark == mark or now.flag == mark):
                continue
            before = wide(now.before)
            if lane.mark != mark:
                _touch_lane(w, wide(op.machine))
            else:
                before = last_before(t, w, wide(op.machine), place) if lane.last == UNKNOWN else wide(lane.last)
            old, timed = w.old_times[unsigned(timed)], timed + 1
            old.begin, old.end, old.free, old.back, old.setup = now.begin, now.end, now.free, now.back, now.setup
            old.before, old.number, now.timed = now.before, number, mark
            if not is_plain:
                old.machine_age, old.machine_waste = now.machine_age, now.machine_waste
                old.is_set_up, old.setter, old.charge, old.is_alone = (
                    now.is_set_up,
                    now.setter,
                    now.charge,
                    now.is_alone,
                )
            if before != now.before or now.flag == mark or w.now[before].flag == mark:
                if move.has_ranks and _breaks_rank(t, number, before):
                    move.timed_count = timed
                    return np.inf
                saved = old.setup * t.machines[unsigned(now.machine)].setup_cost + now.charge
                now.setup, now.charge, needs_setter = setup_after(t, op, before)
                now.before, now.is_alone = before, not needs_setter
                change += now.setup * t.machines[unsigned(op.machine)].setup_cost + now.charge
                change, move.setups_at_stake = change - saved, move.setups_at_stake - saved
            arrives = t.sublots[index].release if number == route.first else w.now[unsigned(number - 1)].end
            _time(t, w, number, max(arrives, op.not_before), is_plain)
            if now.back != old.back and op.mould != NONE and now.next_use != NONE:
                w.now[unsigned(now.next_use)].flag = mark
            has_moved, is_over = now.end != old.end, place >= stop and now.flag != mark
            is_as_before = is_over and now.free == old.free and (is_plain or now.machine_age == old.machine_age)
            lane.last, lane.mark = number, 0 if is_as_before else mark
            lane.gains, lane.is_open = not is_over or now.free < old.free, lane.is_open and place < stop
        if not has_moved:
            continue
        sublot = t.sublots[index]
        outcome = w.outcomes[unsigned(sublot.order)]
        is_on_time = outcome.cost == 0 and w.now[unsigned(route.stop - 1)].end + outcome.offset < route.deadline
        if (move.in_sequence and not sublot.is_last) or (is_on_time and not move.minds_every_end):
            continue
        added, settled = _settle(t, w, wide(sublot.order))
        change, to_gain = change + added, to_gain - settled
        if change > allowed and change - _most_gain(t, w, to_gain, place >= move.last_flagged) > allowed:
            move.timed_count, move.work = timed, move.work + (place - first) / 2 + timed * work_per_run
            return np.inf
    move.timed_count, move.work = timed, move.work + (end - first) / 2 + timed * work_per_run
    if move.sketch_holds:
        change += _earliness_change(t, w, wide(w.spans[unsigned(first), 0]), end, allowed - change)
    return change


@inlined
def last_before(t: Tables, w: Workspace, machine: int, place: int) -> int:
    stage = unsigned(t.machines[unsigned(machine)].stage)
    for other in range(place - 1, w.spans[unsigned(place), 0] - 1, -1):
        number = w.op_at[stage, unsigned(t.sequence[unsigned(other)])]
        if number != NONE and t.ops[unsigned(number)].machine == machine:
            return wide(number)
    return wide(NONE)


@inlined
def _breaks_rank(t: Tables, number: int, before: int) -> bool:
    """Ranks rise along a machine. Runs that are frozen or in progress also get their moulds first."""
    rank, last_use = t.slots[number].rank, t.ops[number].after
    return (before != NONE and t.slots[before].rank > rank) or (
        rank < 0 and last_use < len(t.lists) and t.slots[last_use].rank > rank
    )


@inlined
def setup_after(t: Tables, op: Records, before: int) -> tuple[float, float, bool]:
    machine, last = t.machines[unsigned(op.machine)], t.ops[before]
    if before == NONE:
        as_at_the_start(machine)
    else:
        machine.product, machine.group, machine.mould = last.product, last.group, last.mould
    has_been_away = op.remounts or t.ops[unsigned(op.after)].machine != op.machine
    return (0.0, 0.0, True) if op.in_progress else setup_for(t, op, machine, has_been_away)


@inlined
def _time(t: Tables, w: Workspace, number: int, arrives: float, is_plain: bool) -> None:
    op, now = t.ops[unsigned(number)], w.now[unsigned(number)]
    machine, last = t.machines[unsigned(op.machine)], w.now[now.before]
    ready = max(machine.available if now.before == NONE else last.free, w.now[unsigned(op.after)].back)
    if is_plain:
        now.begin, now.end = ready, max(ready + now.setup, arrives) + op.run
        now.back = now.end + op.service
        now.free = now.back if op.in_machine else now.end
        return
    if machine.limit > 0:
        w.move[0].machine_waste -= now.machine_waste
        now.machine_age, now.machine_waste = machine.first_age if now.before == NONE else last.machine_age, 0.0
        is_planned = now.before == NONE and t.machine_bits[len(t.lists) + op.machine]
        if (is_planned or now.machine_age + op.run > machine.highest) and not op.in_progress:
            ready = max(ready, _service(t, machine, now, machine.available if now.before == NONE else last.end))
    needs_setter = (
        now.setup > 0 and not now.is_alone and w.move[0].books and w.policies[unsigned(machine.stage)].has_setters
    )
    if not needs_setter or ready >= w.move[0].horizon:
        now.begin, now.is_set_up, now.setter = ready, ready, NONE
        if now.setup > 0:
            now.begin, now.is_set_up = stretch(t, setup_timetable(op, not now.is_alone), ready, now.setup)
    elif not w.move[0].is_redraw:
        book(t, w, number, ready)
    now.back = now.end = stretch(t, wide(op.timetable), max(now.is_set_up, arrives), op.run)[1]
    if op.serviced:
        now.back = stretch(t, service_timetable(t, op), now.end, op.service)[1]
    now.free = now.back if op.in_machine else now.end
    if machine.limit > 0:
        now.machine_age += op.run
        if t.machine_bits[unsigned(number)]:
            now.free = max(now.free, _service(t, machine, now, now.end))
        w.move[0].machine_waste += now.machine_waste


@inlined
def _service(t: Tables, machine: Records, now: Records, start: float) -> float:
    end = stretch(t, wide(machine.timetable), start, service_time(machine, now.machine_age))[1]
    now.machine_waste, now.machine_age = now.machine_waste + max(0.0, 1 - now.machine_age / machine.limit), 0.0
    return end


@inlined
def _settle(t: Tables, w: Workspace, index: int) -> tuple[float, float]:
    """Price an order. Return what that adds, and what it cost before the move if this is its first time."""
    move, order, outcome, settled = w.move[0], t.orders[unsigned(index)], w.outcomes[unsigned(index)], 0.0
    if outcome.mark != move.mark:
        old, outcome.mark = w.old_outcomes[unsigned(move.outcome_count)], move.mark
        old.cost, old.last, old.lane, old.order = outcome.cost, outcome.last, outcome.lane, index
        move.outcome_count, settled = move.outcome_count + 1, outcome.cost
    latest = -np.inf
    for sublot in range(order.stop_sublot - 1 if move.in_sequence else order.first_sublot, order.stop_sublot):
        route = w.routes[unsigned(sublot)]
        if route.first < route.stop and w.now[unsigned(route.stop - 1)].end + route.rest > latest:
            latest, outcome.last = w.now[unsigned(route.stop - 1)].end + route.rest, sublot
    number = wide(w.routes[unsigned(outcome.last)].stop - 1)
    end = through_later_stages(t, number, w.now[unsigned(number)].end)
    if move.is_redraw and move.has_dispatch and move.prices:
        outcome.offset = _offset(w, order, end)
    cost = order_cost(t, w, order, end + outcome.offset)
    if move.has_handout:
        cost += surcharge_of(t, w, index, SKETCHED)
    added, outcome.cost, outcome.lane = cost - outcome.cost, cost, t.ops[unsigned(number)].machine
    return added, settled


@inlined
def order_cost(t: Tables, w: Workspace, order: Records, end: float) -> float:
    """Earliness counts only where no hold can remove it. A job is taken to complete the claims that it is meant for."""
    if t.rules[0].has_claims:
        cost = 0.0
        for position in range(order.first_claim, order.stop_claim):
            claim = wide(t.claims_of_jobs[unsigned(position)])
            cost += claim_cost(t, claim, end + t.claims[unsigned(claim)].lead_time, w.move[0].counts_earliness)
        return cost
    early = order.early_cost * max(0.0, order.due - end) if w.move[0].counts_earliness else 0.0
    return early + order.late_cost * max(0.0, end - order.due)


@inlined
def through_later_stages(t: Tables, number: int, end: float) -> float:
    """When a sublot would be through, if its last led run ended then."""
    for later in range(number + 1, t.sublots[unsigned(t.ops[unsigned(number)].sublot)].stop_op):
        op = t.ops[unsigned(later)]
        end = stretch(t, wide(op.timetable), end, op.run * TUNING.later_pace)[1]
    return end


@inlined
def _offset(w: Workspace, order: Records, end: float) -> float:
    """What the dispatched stages add to an order's `end`. Work with time to spare has given way, and need not."""
    has_queued = order.completion > order.due or w.move[0].counts_earliness
    return order.completion - end if has_queued else min(0.0, order.due - end)


@inlined
def _most_gain(t: Tables, w: Workspace, to_gain: float, is_past_the_flags: bool) -> float:
    """What the rest of the walk can save. Only runs that start sooner than they did can end an order sooner."""
    move, lateness, other = w.move[0], 0.0, max(0.0, w.move[0].setups_at_stake)
    for step in range(move.lane_count):
        index = unsigned(w.touched_lanes[unsigned(step)])
        lane, is_charged = w.lanes[index], t.machines[index].setup_cost > 0 or move.has_charges
        other += np.inf if lane.is_open and not move.may_sort and is_charged else lane.earliness
        if lane.mark == move.mark and (lane.gains or move.counts_earliness or move.has_handout):
            lateness += lane.lateness if move.may_sort else np.inf
    return other + min(to_gain, lateness if is_past_the_flags or move.may_sort else np.inf)


@inlined
def _earliness_change(t: Tables, w: Workspace, first: int, stop: int, allowed: float) -> float:
    """Of the touched machines, with the best holds of their `chains`."""
    move, change = w.move[0], 0.0
    for step in range(move.lane_count):
        lane = w.lanes[unsigned(w.touched_lanes[unsigned(step)])]
        begin_chain(lane)
        change -= lane.earliness
    for place in range(first, stop):
        if change > allowed:
            move.work += 1.5 * (place - first)
            return np.inf
        index = unsigned(t.sequence[unsigned(place)])
        for number in range(wide(w.routes[index].first_held), w.routes[index].stop):
            op, now = t.ops[unsigned(number)], w.now[unsigned(number)]
            lane = w.lanes[unsigned(op.machine)]
            if lane.listed != move.mark:
                continue
            order = unsigned(t.sublots[index].order)
            ends_order = w.outcomes[order].last == index and number + 1 == w.routes[index].stop
            add_run(t, w, number, now.setup, ends_order)
            if ends_order:
                added = add_order(w, lane, t.orders[order], now.end)
                change, w.outcomes[order].was_squeezed = change + added, added > 0
            lane.clock += now.free - now.end
    move.work += 1.5 * (stop - first)
    return change
