"""Carry transfers out in the sequence."""

from optimizer.kernel.current import begin_of
from optimizer.kernel.moves.sequence import note_moved
from optimizer.kernel.tuning import TUNING
from optimizer.kernel.undo import OPERATION, remember, switch_option, touch
from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import inlined, wide
from twin.compiled.randomness import below, uniform
from twin.compiled.tables import NONE, Tables


@inlined
def carry_out(t: Tables, w: Workspace, transfers: int) -> None:
    keeps_services = uniform(w.stream) < 0.5 or w.transfers[0].before == w.block[0]
    for side in range(transfers):
        transfer = w.transfers[side]
        transfer.place = _place_for(t, w, side)
        w.move[0].setups_at_stake += w.now[transfer.before].setup * t.machines[transfer.machine].setup_cost
        for item in range(transfer.first, transfer.stop):
            number, option = wide(w.block[item]), wide(w.block_options[item])
            touch(t, w, wide(t.ops[number].mould))
            touch(t, w, wide(t.options[option].mould))
            remember(t, w, OPERATION, number, wide(t.slots[number].stage))
            switch_option(t, number, option)
            t.slots[number].bias, t.slots[number].is_free = 0.0, False
            t.bits[number] &= keeps_services
            t.machine_bits[number] &= keeps_services and transfer.machine == w.now[number].machine
    _change_places(t, w, transfers)
    for item in range(0 if w.move[0].may_sort else w.transfers[transfers - 1].stop):
        note_moved(t, w, wide(t.ops[w.block[item]].sublot))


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


@inlined
def _change_places(t: Tables, w: Workspace, transfers: int) -> None:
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
