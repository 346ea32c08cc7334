"""What a move has changed, so that it can be aged, and taken back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.compiled.ageing import PLAN_AHEAD, age_mould
from twin.compiled.jit import inlined
from twin.compiled.randomness import Stream
from twin.compiled.tables import Records, Tables, record

_MOVE = record(floats="added_waste", integers="first stop mould_count")
_STEP = record(floats="cost wear", integers="previous")


class Undo(NamedTuple):
    move: Records
    """One record. The move changed the places from `first` to `stop`, and the first `mould_count` of `moulds`."""
    old_sequence: NDArray[np.int32]
    old_bits: NDArray[np.bool_]
    moulds: NDArray[np.int32]
    is_touched: NDArray[np.bool_]
    next_sublot: NDArray[np.int32]
    steps: Records
    """Room for the dynamic programme over one mould's services."""
    spans: NDArray[np.int32]
    """For each place, the first and the stop place of the sublots that share machines with it, at any remove."""
    changeovers: NDArray[np.float32]
    """The setup time down the line, by the product before and after. Empty unless it depends on the one before."""
    stream: Stream


def undo_of(t: Tables, spans: NDArray[np.int32], changeovers: NDArray[np.float32]) -> Undo:
    return Undo(
        move=np.zeros(1, _MOVE),
        old_sequence=t.sequence.copy(),
        old_bits=t.bits.copy(),
        moulds=np.zeros(len(t.moulds), np.int32),
        is_touched=np.zeros(len(t.moulds), bool),
        next_sublot=np.zeros(len(t.orders), np.int32),
        steps=np.zeros(len(t.sequence) + 2, _STEP),
        spans=spans,
        changeovers=changeovers,
        stream=np.zeros(1, np.uint64),
    )


@inlined
def begin_move(t: Tables, j: Undo) -> None:
    move = j.move[0]
    for index in range(move.mould_count):
        j.is_touched[j.moulds[index]] = False
    move.first, move.stop, move.mould_count = len(t.sequence), 0, 0


@inlined
def touch(t: Tables, j: Undo, mould: int) -> None:
    """Call this before changing a mould's bits, and after changing the order of its runs."""
    if not j.is_touched[mould]:
        j.is_touched[mould] = True
        j.moulds[j.move[0].mould_count] = mould
        j.move[0].mould_count += 1
        for use in range(t.moulds[mould].first_use, t.moulds[mould].stop_use):
            j.old_bits[t.uses[use]] = t.bits[t.uses[use]]


@inlined
def age_touched(t: Tables, j: Undo, undoing: bool) -> int:
    """Age the moulds that the move touched. Return the first place whose timing changes."""
    move = j.move[0]
    changed, move.added_waste = int(move.first), 0.0
    for place in range(move.first, move.stop if undoing else 0):
        t.sequence[place] = j.old_sequence[place]
        t.sublots[t.sequence[place]].place = place
    for index in range(move.mould_count):
        mould = t.moulds[j.moulds[index]]
        if undoing:
            if move.first < move.stop:
                sort_uses(t, j.moulds[index])
            for use in range(mould.first_use, mould.stop_use):
                t.bits[t.uses[use]] = j.old_bits[t.uses[use]]
        before = mould.wasted
        changed = min(changed, age_mould(t, j.moulds[index], PLAN_AHEAD))
        move.added_waste += mould.wasted - before
    return changed


@inlined
def sort_uses(t: Tables, index: int) -> bool:
    """An insertion sort, as the list is nearly in order. Return whether anything moved."""
    first, moved = t.moulds[index].first_use + 1, False
    for use in range(first + 1, t.moulds[index].stop_use):
        number, slot = t.uses[use], use
        place = t.sublots[t.ops[number].sublot].place
        while slot > first and t.sublots[t.ops[t.uses[slot - 1]].sublot].place > place:
            t.uses[slot] = t.uses[slot - 1]
            slot, moved = slot - 1, True
        t.uses[slot] = number
    return moved
