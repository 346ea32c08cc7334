"""Random changes to the services. Those that the limits force are added afterwards, so any change is valid."""

import math

from optimizer.kernel.undo import MACHINE_BIT, place_of, remember, sort_uses, touch
from optimizer.kernel.workspace import Workspace
from twin.compiled.ageing import service_time
from twin.compiled.jit import inlined, shared, wide
from twin.compiled.randomness import below, uniform
from twin.compiled.tables import NONE, Tables

MOST_USES_REPLANNED = 120


@inlined
def change_services(t: Tables, w: Workspace, sublot: int, waste_time: float, follows_a_move: bool) -> None:
    """Change one mould of a sublot, or several alike. `waste_time` prices a mould life in time."""
    stream = w.stream
    kind, from_before, at_start = uniform(stream), uniform(stream) < 0.5, uniform(stream) < 0.12
    first, stop, share = wide(t.sublots[sublot].first_op), _stop_op(t, w, sublot), 1.0
    only_toolroom = follows_a_move and uniform(stream) < 0.6
    if uniform(stream) < (0.7 if follows_a_move else 0.2):  # services that follow a sublot down the line overlap
        share = 0.4 + uniform(stream)
    else:
        first += below(stream, stop - first)
        stop = first + 1
    for number in range(first, stop):
        index = wide(t.ops[number].mould)
        if index == NONE or uniform(stream) > share or (only_toolroom and not t.moulds[index].in_toolroom):
            continue
        mould = t.moulds[index]
        touch(t, w, index)
        if follows_a_move and not w.move[0].in_sequence:
            sort_uses(t, index)
        here = t.uses[mould.first_use] if at_start else number
        if kind < (0.6 if follows_a_move else 0.25) and mould.stop_use - mould.first_use <= MOST_USES_REPLANNED:
            _replan(t, w, index, here if from_before else NONE, waste_time * math.exp(4 * uniform(stream) - 3))
        elif kind < 0.45 or (kind < 0.85 and t.bits[here]):
            t.bits[here] ^= True
        elif kind < 0.95:
            _remove_nearest(t, index, here, from_before)
            t.bits[here] = kind < 0.85
        else:
            for use in range(mould.first_use, mould.stop_use):
                t.bits[t.uses[use]] = False


@inlined
def _stop_op(t: Tables, w: Workspace, sublot: int) -> int:
    """The dispatched stages count only in an anneal that prices them, and seldom wear much."""
    route = w.routes[sublot]
    is_whole = route.first == route.stop or (w.move[0].prices and uniform(w.stream) < 0.3)
    return wide(t.sublots[sublot].stop_op if is_whole else route.stop)


@shared
def change_machine_services(t: Tables, w: Workspace, sublot: int) -> None:
    """Add or drop one after a run of the sublot, or at the start. Some of the machine's others may go."""
    stream, first = w.stream, t.sublots[sublot].first_op
    number = first + below(stream, _stop_op(t, w, sublot) - first)
    machine, stage, kind = t.ops[number].machine, wide(t.slots[number].stage), uniform(stream)
    if t.machines[machine].limit > 0:
        here = len(t.lists) + machine if uniform(stream) < 0.15 else number
        for position in range(t.stages[stage].first, t.stages[stage].stop if kind > 0.5 else 0):
            other = wide(t.lists[position])
            if t.machine_bits[other] and t.ops[other].machine == machine and uniform(stream) < 0.5:
                remember(t, w, MACHINE_BIT, other, stage)
                t.machine_bits[other] = False
        remember(t, w, MACHINE_BIT, here, stage)
        t.machine_bits[here] = not t.machine_bits[here] and kind < 0.8


@inlined
def _remove_nearest(t: Tables, index: int, number: int, from_before: bool) -> None:
    mould = t.moulds[index]
    use = mould.first_use
    while t.uses[use] != number:
        use += 1
    while mould.first_use <= use < mould.stop_use:
        if t.ops[t.uses[use]].serviced:
            t.bits[t.uses[use]] = False
            return
        use += -1 if from_before else 1


@inlined
def _replan(t: Tables, w: Workspace, index: int, favourite: int, waste_time: float) -> None:
    """Place all of a mould's services by dynamic programming, on a rough and noisy guess of the delay of each.

    Step k is the cheapest way to reach a service after the mould's k-th run, and the last step is the plan's end.
    """
    mould, steps = t.moulds[index], w.steps
    count = mould.stop_use - mould.first_use
    for k in range(count + 1):
        number = wide(t.uses[mould.first_use + min(k, count - 1)])
        op, step = t.ops[number], steps[k]
        t.bits[number] = False
        step.wear = steps[k - 1].wear + (op.wear if k < count else 0.0) if k else 0.0
        weight, setup = 0.9 + 0.2 * uniform(w.stream), 0.0
        if k == 0 or k >= count - 1 or number == favourite:
            weight = 0.0 if k else 0.1 * uniform(w.stream)
        elif mould.in_toolroom:
            following = t.ops[t.uses[mould.first_use + k + 1]]
            if w.move[0].in_sequence:
                is_hidden = t.sublots[following.sublot].place > place_of(t, number) + 1
            else:
                is_hidden = following.machine != op.machine or (
                    t.sublots[following.sublot].order != t.sublots[op.sublot].order
                    and w.now[number].after != t.uses[mould.first_use + k + 1]
                )
            weight, setup = (
                0.1 * weight if is_hidden else weight,
                (following.setup + following.mounting) * (not is_hidden),
            )
        step.cost, step.previous = math.inf, NONE
        for previous in range(k - 1, -2, -1):
            age = step.wear - steps[previous].wear if previous >= 0 else step.wear + mould.age
            if age > mould.highest and k:
                break
            cost = steps[previous].cost if previous >= 0 else 0.0
            if k < count:
                cost += weight * (service_time(mould, age) + setup) + 1e-6
                cost += waste_time * max(0.0, 1 - age / mould.limit)
            if cost < step.cost:
                step.cost, step.previous = cost, previous
    k = steps[count].previous
    while k >= 0:
        t.bits[t.uses[mould.first_use + k]] = True
        k = steps[k].previous
