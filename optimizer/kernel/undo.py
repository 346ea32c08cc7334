"""What a move has changed, so that the sketch can follow it and so that it can be taken back."""

from numpy import uint32 as unsigned

from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import constant, inlined, wide
from twin.compiled.rules import take_option
from twin.compiled.tables import NONE, Tables

OPERATION, MACHINE_BIT, SIZE = map(constant, range(3))


@inlined
def begin_move(t: Tables, w: Workspace) -> None:
    move = w.move[0]
    move.edit_count = move.mould_count = move.lane_count = move.timed_count = move.outcome_count = 0
    move.first_stage, move.first_place, move.stop_place, move.is_redraw = len(t.stages), len(t.sequence), 0, False
    move.mark, move.booked_count, move.setups_at_stake = move.mark + 1, 0, 0.0


@inlined
def remember(t: Tables, w: Workspace, kind: int, index: int, stage: int) -> None:
    """Call this before changing a gene. `stage` is the first whose timing that changes."""
    move = w.move[0]
    edit = w.edits[move.edit_count]
    edit.kind, edit.index = kind, index
    move.edit_count, move.first_stage = move.edit_count + 1, min(move.first_stage, stage)
    if kind == OPERATION:
        slot = t.slots[index]
        edit.option, edit.is_free, edit.value, edit.bit = slot.option, slot.is_free, slot.bias, t.bits[index]
        edit.rush = slot.rush
    if kind in (OPERATION, MACHINE_BIT):
        edit.machine_bit = t.machine_bits[index]
    if kind == SIZE:
        edit.value = t.sublots[index].size


@inlined
def touch(t: Tables, w: Workspace, index: int) -> None:
    """Call this before changing a mould's service bits, or which runs it has, and whenever their order changes."""
    move = w.move[0]
    if index != NONE and w.mould_marks[unsigned(index)] != move.mark:
        mould = t.moulds[unsigned(index)]
        w.mould_marks[unsigned(index)], w.touched_moulds[move.mould_count] = move.mark, index
        move.mould_count, move.first_stage = move.mould_count + 1, min(move.first_stage, mould.stage)
        for use in range(mould.first_use, mould.stop_use):
            number = unsigned(t.uses[unsigned(use)])
            w.now[number].old_bit = t.bits[number]


@inlined
def switch_option(t: Tables, number: int, option: int) -> None:
    """Keep each mould's list of runs whole, though not in order."""
    old, new = t.ops[number].mould, t.options[option].mould
    if old != new and old != NONE:
        mould = t.moulds[old]
        mould.stop_use -= 1
        for use in range(mould.first_use, mould.stop_use):
            if t.uses[use] == number:
                t.uses[use], t.uses[use + 1] = t.uses[use + 1], number
    if old != new and new != NONE:
        t.uses[t.moulds[new].stop_use] = number
        t.moulds[new].stop_use += 1
    take_option(t, number, option)


@inlined
def sort_uses(t: Tables, index: int) -> bool:
    """By place. An insertion sort, as the list is nearly in order. Return whether anything moved."""
    first, moved = t.moulds[index].first_use + 1, False
    for use in range(first + 1, t.moulds[index].stop_use):
        number, hole = wide(t.uses[unsigned(use)]), use
        place = place_of(t, number)
        while hole > first and place_of(t, wide(t.uses[unsigned(hole - 1)])) > place:
            t.uses[unsigned(hole)] = t.uses[unsigned(hole - 1)]
            hole, moved = hole - 1, True
        t.uses[unsigned(hole)] = number
    return moved


@inlined
def place_of(t: Tables, number: int) -> int:
    return t.sublots[unsigned(t.ops[unsigned(number)].sublot)].place


@inlined
def resize(t: Tables, index: int, size: float) -> None:
    t.sublots[index].size = size
    for number in range(wide(t.sublots[index].first_op), t.sublots[index].stop_op):
        take_option(t, number, wide(t.slots[number].option))


@inlined
def take_back(t: Tables, w: Workspace) -> None:
    """The genes, and the sketch's times. The touched moulds must then be aged again."""
    move, is_plain = w.move[0], w.move[0].is_plain
    move.clean_stages = min(move.clean_stages, move.first_stage)
    for place in range(move.first_place, move.stop_place):
        t.sequence[unsigned(place)] = index = w.old_sequence[unsigned(place)]
        t.sublots[unsigned(index)].place = place
    for step in range(move.edit_count - 1, -1, -1):
        edit = w.edits[step]
        index = wide(edit.index)
        if edit.kind == OPERATION:
            switch_option(t, index, wide(edit.option))
            t.slots[index].is_free, t.slots[index].bias, t.bits[index] = edit.is_free, edit.value, edit.bit
            t.slots[index].rush = edit.rush
        if edit.kind in (OPERATION, MACHINE_BIT):
            t.machine_bits[index] = edit.machine_bit
        if edit.kind == SIZE:
            resize(t, index, edit.value)
    for step in range(move.mould_count):
        mould = t.moulds[unsigned(w.touched_moulds[step])]
        for use in range(mould.first_use, mould.stop_use):
            number = unsigned(t.uses[unsigned(use)])
            t.bits[number] = w.now[number].old_bit
    for step in range(move.timed_count):
        old = w.old_times[unsigned(step)]
        now = w.now[unsigned(old.number)]
        now.begin, now.end, now.free, now.back, now.setup = old.begin, old.end, old.free, old.back, old.setup
        now.before = old.before
        if not is_plain:
            now.is_set_up, now.setter, now.charge, now.is_alone = old.is_set_up, old.setter, old.charge, old.is_alone
            now.machine_age, now.machine_waste = old.machine_age, old.machine_waste
    for step in range(move.outcome_count):
        old = w.old_outcomes[unsigned(step)]
        outcome = w.outcomes[unsigned(old.order)]
        outcome.cost, outcome.last, outcome.lane = old.cost, old.last, old.lane
