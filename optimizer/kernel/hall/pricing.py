"""Price a hall's genes."""

import numpy as np
from numpy import uint32 as unsigned

from optimizer.kernel.hall.dispatch import dispatch
from optimizer.kernel.hall.holds import push_late
from optimizer.kernel.hall.workspace import Workspace
from optimizer.kernel.tuning import TUNING
from twin.compiled.costs import complete_orders
from twin.compiled.jit import entry_point, inlined, shared
from twin.compiled.pauses import stretch
from twin.compiled.tables import NONE, Tables


@shared
def penalty_of(t: Tables, w: Workspace, limit: float, moulds_at_limit: int) -> tuple[float, float]:
    """With holds, and the part of it that is earliness. Infinite if it looks like passing `limit`."""
    move = w.move[0]
    if move.times_lead_stage_only and move.dispatches_machines:
        return _fill_machines(t, w, limit), 0.0
    stop = stages_timed(t, w)
    for stage in range(min(move.clean_stages, move.first_stage), stop):
        dispatch(t, w, stage, moulds_at_limit)
    move.clean_stages = stop
    if move.times_lead_stage_only:
        _complete_roughly(t, w)
    else:
        complete_orders(t)
    cost = earliness = 0.0
    for index in range(len(t.orders)):
        order = t.orders[index]
        cost += order.late_cost * max(0.0, order.completion - order.due)
        earliness += order.early_cost * max(0.0, order.due - order.completion)
    for index in range(len(t.machines)):
        cost += t.machines[index].setup_time * t.machines[index].setup_cost
    if move.may_hold and move.times_lead_stage_only:
        earliness = 0.0
    elif move.may_hold:
        earliness = np.inf if cost + TUNING.lasting_earliness * move.earliness > limit else push_late(t, w)
    return cost + earliness, earliness


@inlined
def stages_timed(t: Tables, w: Workspace) -> int:
    return w.move[0].last_led_stage + 1 if w.move[0].times_lead_stage_only else len(t.stages)


@inlined
def _fill_machines(t: Tables, w: Workspace, limit: float) -> float:
    """For equal machines side by side, with nothing else to mind: each run takes the one that is free first."""
    free, count, cost = w.latest_starts, min(len(t.machines), len(t.sequence)), 0.0
    for index in range(count):
        free[index] = 0.0
    for place in range(len(t.sequence)):
        number = unsigned(t.sequence[unsigned(place)])  # also that of its sublot and its order
        carried = free[0] + t.ops[number].run
        late = max(0.0, carried - t.orders[number].due)
        cost, w.now[number].is_late = cost + t.orders[number].late_cost * late, late > 0
        if cost > limit:
            return np.inf
        for index in range(1, count):  # keep them sorted, with no branch to mispredict
            free[unsigned(index - 1)], carried = (
                min(carried, free[unsigned(index)]),
                max(carried, free[unsigned(index)]),
            )
        free[count - 1] = carried
    return cost


@inlined
def _complete_roughly(t: Tables, w: Workspace) -> None:
    """Follow the sublot that looks like ending last through the downtime of the stages ahead of it."""
    for index in range(len(t.orders)):
        order, latest, last = t.orders[index], -np.inf, NONE
        for sublot in range(order.first_sublot, order.stop_sublot):
            lead = w.leads[unsigned(sublot)]
            if lead != NONE:
                op = t.ops[unsigned(lead)]
                end = op.end - op.run + w.hints[unsigned(lead)].remaining
                latest, last = (end, lead) if end > latest else (latest, last)
        order.completion = order.due if last == NONE else t.ops[last].end
        for number in range(last + 1, t.sublots[t.ops[last].sublot].stop_op if last != NONE else 0):
            op = t.ops[unsigned(number)]
            work = op.run * (1 + TUNING.rough_queue)
            order.completion = stretch(t, t.machines[unsigned(op.machine)].timetable, order.completion, work)[1]


@entry_point
def price(t: Tables, w: Workspace, moulds_at_limit: int) -> float:
    """Time new genes, and leave in the tables the holds that they could have."""
    w.move[0].clean_stages = 0
    penalty = penalty_of(t, w, np.inf, moulds_at_limit)[0]
    if w.move[0].may_hold:
        _set_holds(t, w)
    return penalty


@inlined
def _set_holds(t: Tables, w: Workspace) -> None:
    for index in range(len(t.orders)):
        number = w.finishes[index].op
        if number != NONE and t.orders[index].early_cost > 0:
            op = t.ops[number]
            op.hold = w.latest_starts[number]
            for _ in range(4):  # or rounding would make the order late
                if stretch(t, t.machines[op.machine].timetable, op.hold, op.run)[1] > w.finishes[index].end:
                    op.hold -= w.finishes[index].end * 2.0**-52
