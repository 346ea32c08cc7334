"""A descent on the sample's mean cost, by small changes to a finished plan: its services, holds and lists."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.rehearsal.kernel.days import Days, replay_nominal, replay_sample
from twin.compiled.costs import lives
from twin.compiled.jit import entry_point, inlined, shared
from twin.compiled.randomness import Stream, below, uniform
from twin.compiled.references import by_reference
from twin.compiled.tables import NONE, Tables


class Polish(NamedTuple):
    price: float
    """Of a life wasted."""
    days: float
    """How many it may replay."""
    deadline: float
    service_share: float
    list_share: float
    """The other moves shift a hold."""
    hold_step: float
    least_days: int
    doubt: float
    """A move is dropped once it looks worse by so many standard errors, and kept if it ends better by as many."""


class Best(NamedTuple):
    """The plan to go back to, and what it costs on each day. Row 1 of `costs` is for the candidate."""

    lists: NDArray[np.int32]
    bits: NDArray[np.bool_]
    machine_bits: NDArray[np.bool_]
    holds: NDArray[np.float64]
    costs: NDArray[np.float64]


@entry_point
def polish(
    t: Tables, d: Days, p: Polish, best: Best, held: NDArray[np.int64], stream: Stream, clock: NDArray[np.float64]
) -> None:
    t, d = by_reference(t), by_reference(d)
    days = d.draws.shape[1]
    replay_nominal(t)
    for day in range(days):
        best.costs[1, day] = _cost(t, d, p, day)
    _keep(t, best)
    lived = 0.0
    while lived < p.days and clock[0] < p.deadline:
        lived += 0.1
        if not _move(t, p, held, stream):
            continue
        replay_nominal(t)
        first, total, squares, count = below(stream, days), 0.0, 0.0, 0
        mean = error = 0.0
        while count < days and (count < p.least_days or mean < p.doubt * error):
            day = (first + count) % days
            best.costs[1, day] = _cost(t, d, p, day)
            difference = best.costs[1, day] - best.costs[0, day]
            total, squares, count = total + difference, squares + difference**2, count + 1
            mean = total / count
            error = math.sqrt(max(0.0, squares / count - mean**2) / count)
        lived += count + 1
        if count == days and mean < -p.doubt * error:
            _keep(t, best)
        else:
            _go_back(t, best)


@inlined
def _cost(t: Tables, d: Days, p: Polish, day: int) -> float:
    return replay_sample(t, d, day)[0] + p.price * lives(t)[1]


@shared
def _move(t: Tables, p: Polish, held: NDArray[np.int64], stream: Stream) -> bool:
    """Return whether anything has changed."""
    choice = uniform(stream)
    if choice < p.service_share:
        return _change_service(t, stream)
    if choice < p.service_share + p.list_share:
        return _change_list(t, stream)
    number = held[below(stream, len(held))]
    if number != NONE:
        step = p.hold_step * 0.03 ** uniform(stream)
        t.ops[number].hold = max(0.0, t.ops[number].hold + (step if uniform(stream) < 0.5 else -step))
    return number != NONE


@inlined
def _change_service(t: Tables, stream: Stream) -> bool:
    """Add or drop one, or draw a mould's nearest one to here. Those that the limits force come back by themselves."""
    number = below(stream, len(t.bits))
    if number < len(t.lists) and t.machines[t.ops[number].machine].limit > 0 and uniform(stream) < 0.3:
        t.machine_bits[number] = not t.machine_bits[number]
        return True
    index = t.ops[number].mould if number < len(t.lists) else number - len(t.lists)
    if index == NONE:
        return False
    t.bits[number] = not t.bits[number]
    if t.bits[number] and uniform(stream) < 0.7:
        mould, step = t.moulds[index], 1 if uniform(stream) < 0.6 else -1
        use = mould.first_use
        while use < mould.stop_use and t.uses[use] != number:
            use += 1
        use += step
        while mould.first_use <= use < mould.stop_use:
            if t.bits[t.uses[use]]:
                t.bits[t.uses[use]] = False
                break
            use += step
    return True


@inlined
def _change_list(t: Tables, stream: Stream) -> bool:
    """Take a run past a few others of its machine. It passes none of its own order, nor of another rank."""
    position, step = below(stream, len(t.lists)), 1 if uniform(stream) < 0.5 else -1
    number, to_pass, began = t.lists[position], 1 + int(-2 * math.log(uniform(stream))), position
    op, slot = t.ops[number], t.slots[number]
    while to_pass and t.stages[slot.stage].first <= position + step < t.stages[slot.stage].stop:
        other = t.lists[position + step]
        if t.slots[other].rank != slot.rank or t.sublots[t.ops[other].sublot].order == t.sublots[op.sublot].order:
            break
        to_pass -= t.ops[other].machine == op.machine
        t.lists[position], t.lists[position + step] = other, number
        position += step
    return position != began


@shared
def _keep(t: Tables, best: Best) -> None:
    for day in range(best.costs.shape[1]):
        best.costs[0, day] = best.costs[1, day]
    for number in range(len(t.lists)):
        best.lists[number], best.holds[number] = t.lists[number], t.ops[number].hold
    for number in range(len(t.bits)):
        best.bits[number] = t.bits[number]
    for number in range(len(t.machine_bits)):
        best.machine_bits[number] = t.machine_bits[number]


@inlined
def _go_back(t: Tables, best: Best) -> None:
    for number in range(len(t.lists)):
        t.lists[number], t.ops[number].hold = best.lists[number], best.holds[number]
    for number in range(len(t.bits)):
        t.bits[number] = best.bits[number]
    for number in range(len(t.machine_bits)):
        t.machine_bits[number] = best.machine_bits[number]
