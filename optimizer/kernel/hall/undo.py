"""What a move has changed in a hall's genes, so that it can be taken back."""

from optimizer.kernel.hall.workspace import Workspace
from twin.compiled.jit import constant, inlined, wide
from twin.compiled.rules import take_option
from twin.compiled.tables import Tables

OPERATION, MOULD_BIT, MACHINE_BIT, SIZE, PATIENCE = map(constant, range(5))


@inlined
def begin_move(t: Tables, w: Workspace) -> None:
    move = w.move[0]
    move.edit_count, move.first_stage, move.first_place, move.stop_place = 0, len(t.stages), 0, 0
    move.mark += 1


@inlined
def remember(t: Tables, w: Workspace, kind: int, index: int, stage: int) -> None:
    """Call this before changing a gene. `stage` is the first whose timing that changes."""
    move = w.move[0]
    edit = w.edits[move.edit_count]
    edit.kind, edit.index, move.edit_count, move.first_stage = (
        kind,
        index,
        move.edit_count + 1,
        min(move.first_stage, stage),
    )
    if kind == OPERATION:
        edit.option, edit.is_free, edit.value = t.slots[index].option, t.slots[index].is_free, t.slots[index].bias
    if kind in (OPERATION, MOULD_BIT):
        edit.bit = t.bits[index]
    if kind in (OPERATION, MACHINE_BIT):
        edit.machine_bit = t.machine_bits[index]
    if kind == SIZE:
        edit.value = t.sublots[index].size
    if kind == PATIENCE:
        edit.value = w.policies[index].patience


@inlined
def resize(t: Tables, index: int, size: float) -> None:
    t.sublots[index].size = size
    for number in range(t.sublots[index].first_op, t.sublots[index].stop_op):
        take_option(t, number, wide(t.slots[number].option))


@inlined
def take_back(t: Tables, w: Workspace) -> None:
    move = w.move[0]
    for place in range(move.first_place, move.stop_place):
        t.sequence[place] = w.old_sequence[place]
        t.sublots[t.sequence[place]].place = place
    for step in range(move.edit_count - 1, -1, -1):
        edit = w.edits[step]
        index = wide(edit.index)
        if edit.kind == OPERATION:
            take_option(t, index, wide(edit.option))
            t.slots[index].is_free, t.slots[index].bias = edit.is_free, edit.value
        if edit.kind in (OPERATION, MOULD_BIT):
            t.bits[index] = edit.bit
        if edit.kind in (OPERATION, MACHINE_BIT):
            t.machine_bits[index] = edit.machine_bit
        if edit.kind == SIZE:
            resize(t, index, edit.value)
        if edit.kind == PATIENCE:
            w.policies[index].patience = edit.value
