"""Carry transfers out in the sequence."""

import math

from optimizer.kernel.hall.current import begin_of
from optimizer.kernel.hall.undo import OPERATION, remember
from optimizer.kernel.hall.workspace import Workspace
from optimizer.kernel.tuning import TUNING
from twin.compiled.jit import inlined, shared, wide
from twin.compiled.randomness import below, uniform
from twin.compiled.rules import take_option
from twin.compiled.tables import NONE, Tables


@shared
def change_machines(t: Tables, w: Workspace, transfers: int) -> None:
    keeps_services = uniform(w.stream) < 0.5
    for side in range(transfers):
        transfer = w.transfers[side]
        transfer.place = _place_for(t, w, side)
        for item in range(transfer.first, transfer.stop):
            number = wide(w.block[item])
            remember(t, w, OPERATION, number, wide(t.slots[number].stage))
            take_option(t, number, wide(w.block_options[item]))
            t.slots[number].bias, t.slots[number].is_free = 0.0, False
            t.bits[number] &= keeps_services
            t.machine_bits[number] &= keeps_services and transfer.machine == w.now[number].machine


@inlined
def _place_for(t: Tables, w: Workspace, side: int) -> int:
    """Any place between its two neighbours gives the machine that order. The place decides who gets a mould first."""
    transfer = w.transfers[side]
    previous = w.lanes[transfer.machine].tail if transfer.before == NONE else w.now[transfer.before].before
    high = len(t.sequence) if transfer.before == NONE else t.sublots[t.ops[transfer.before].sublot].place
    low = 0 if previous == NONE else min(high, t.sublots[t.ops[previous].sublot].place + 1)
    if not w.move[0].may_sort or uniform(w.stream) < TUNING.any_place:
        return low + below(w.stream, high - low + 1)
    free = t.machines[transfer.machine].available if previous == NONE else w.now[previous].end
    while low < high and begin_of(w, wide(t.sequence[low])) < free:
        low += 1
    return low


@shared
def choose_places(t: Tables, w: Workspace, place: int) -> int:
    """A move in the sequence alone: a few neighbours go elsewhere, or change places with a few others."""
    stream, count = w.stream, len(t.sequence)
    distance = int(math.exp(uniform(stream) * math.log(count + 1)))
    target = place + (distance if uniform(stream) < 0.5 else -distance)
    target = target if 0 <= target < count else below(stream, count)
    transfers, filled = 1 if uniform(stream) < TUNING.insertions else 2, 0
    for side in range(transfers):
        transfer, at, by_batches = w.transfers[side], target if side else place, uniform(stream) < 0.7
        transfer.first, transfer.place = filled, place if side else target + (target > place and transfers == 1)
        while by_batches and at > 0 and _is_one_batch(t, w, at - 1, at):
            at -= 1
        while at < count and w.leads[t.sequence[at]] != NONE and w.now[w.leads[t.sequence[at]]].mark != w.move[0].mark:
            w.block[filled], w.now[w.leads[t.sequence[at]]].mark = w.leads[t.sequence[at]], w.move[0].mark
            filled, at = filled + 1, at + 1
            chance = TUNING.strings if filled == transfer.first + 1 else TUNING.longer_strings
            if at < count and not (by_batches and _is_one_batch(t, w, at - 1, at)) and uniform(stream) >= chance:
                break
        transfer.stop = filled
    return transfers if filled else 0


@inlined
def _is_one_batch(t: Tables, w: Workspace, place: int, other: int) -> bool:
    lead = w.leads[t.sequence[place]]
    is_untouched = lead != NONE and w.now[lead].mark != w.move[0].mark
    return is_untouched and t.sublots[t.sequence[place]].order == t.sublots[t.sequence[other]].order


@shared
def change_places(t: Tables, w: Workspace, transfers: int) -> bool:
    """Return whether the result may stand: a plan that is a sequence keeps each order's sublots in their own order."""
    move, low, high = w.move[0], len(t.sequence), 0
    for side in range(transfers):
        transfer = w.transfers[side]
        low, high = min(low, transfer.place), max(high, transfer.place)
        for item in range(transfer.first, transfer.stop):
            sublot = t.sublots[t.ops[w.block[item]].sublot]
            low, high = min(low, sublot.place), max(high, sublot.place + 1)
            move.first_stage = min(move.first_stage, t.slots[sublot.first_op].stage)
    move.first_place, move.stop_place, filled = low, high, low
    for place in range(low, high):
        w.old_sequence[place] = t.sequence[place]
    for place in range(low, high + 1):
        for side in range(transfers):
            transfer = w.transfers[side]
            for item in range(transfer.first, transfer.stop if transfer.place == place else 0):
                t.sequence[filled], filled = t.ops[w.block[item]].sublot, filled + 1
        lead = w.leads[w.old_sequence[place]] if place < high else NONE
        if place < high and (lead == NONE or w.now[lead].mark != move.mark):
            t.sequence[filled], filled = w.old_sequence[place], filled + 1
    for place in range(low, high):
        t.sublots[t.sequence[place]].place = place
    for place in range(low, high if move.in_sequence else 0):
        sublot = t.sublots[t.sequence[place]]
        if not sublot.is_last and t.sublots[t.sequence[place] + 1].place < place:
            return False
    return True
