"""Random changes to the plan in the tables, and how to take one back."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.compiled.ageing import PLAN_AHEAD, age_mould
from twin.compiled.jit import compiled, inlined
from twin.compiled.randomness import Stream, below, uniform
from twin.compiled.tables import NONE, Records, Tables, record

_MOVE = record(floats="added_waste", integers="first stop flip_count mould_count")


class Journal(NamedTuple):
    """What the last move changed: the places from `first` to `stop`, some service bits, and so some moulds."""

    move: Records
    old_sequence: NDArray[np.int32]
    flips: NDArray[np.int32]
    moulds: NDArray[np.int32]
    is_touched: NDArray[np.bool_]
    next_sublot: NDArray[np.int32]
    spans: NDArray[np.int32]
    """For each place, the first and the stop place of the sublots that share machines with it, at any remove."""
    stream: Stream


def journal_of(t: Tables, spans: NDArray[np.int32]) -> Journal:
    def integers(count: int) -> NDArray[np.int32]:
        return np.zeros(count, np.int32)

    flips, touched = integers(2 * len(t.bits) + 4 * len(t.machines)), np.zeros(len(t.moulds), bool)
    stream = np.zeros(1, np.uint64)
    return Journal(np.zeros(1, _MOVE), t.sequence.copy(), flips, integers(len(t.moulds)), touched, integers(len(t.orders)), spans, stream)


@compiled
def make_move(t: Tables, j: Journal, place: int, service_share: float, split_share: float) -> int:
    """Change the plan at a place. Return the first place whose timing changes."""
    move = j.move[0]
    for index in range(move.mould_count):
        j.is_touched[j.moulds[index]] = False
    move.first, move.stop, move.flip_count, move.mould_count = len(t.sequence), 0, 0, 0
    if uniform(j.stream) < service_share:
        _change_services(t, j, place)
    else:
        _change_sequence(t, j, place, split_share)
        if move.first < move.stop and service_share > 0:
            choice = uniform(j.stream)
            if choice < 0.15:
                for index in range(move.mould_count):
                    _clear_services(t, j, j.moulds[index])
            elif choice < 0.3:
                _change_services(t, j, place)
    return _age_touched(t, j)


@compiled
def undo_move(t: Tables, j: Journal) -> None:
    move = j.move[0]
    for place in range(move.first, move.stop):
        t.sequence[place] = j.old_sequence[place]
        t.sublots[t.sequence[place]].place = place
    for index in range(move.flip_count):
        t.bits[j.flips[index]] ^= True
    for index in range(move.mould_count if move.first < move.stop else 0):
        _sort_uses(t, j.moulds[index])
    _age_touched(t, j)


@inlined
def _age_touched(t: Tables, j: Journal) -> int:
    move = j.move[0]
    changed, move.added_waste = int(move.first), 0.0
    for index in range(move.mould_count):
        mould = t.moulds[j.moulds[index]]
        before = mould.wasted
        changed = min(changed, age_mould(t, j.moulds[index], PLAN_AHEAD))
        move.added_waste += mould.wasted - before
    return changed


@inlined
def _change_sequence(t: Tables, j: Journal, place: int, split_share: float) -> None:
    stream, low, high = j.stream, j.spans[place, 0], j.spans[place, 1]
    target = _pick_target(t, stream, place, low, high)
    choice = uniform(stream)
    if choice < 0.08:
        _gather(t, j, t.sublots[t.sequence[place]].order, _block(t, target, low, high, False)[below(stream, 2)])
        return
    may_split = uniform(stream) < split_share
    a, b = _pick_block(t, stream, place, low, high, may_split)
    c, d = _pick_block(t, stream, target, low, high, may_split)
    if choice < 0.68:  # an insertion is a swap with an empty block
        c = d = d if target > place else c
    if b <= c and (b < c or c < d):
        _swap(t, j, a, b, c, d)
    elif d <= a and (d < a or c < d):
        _swap(t, j, c, d, a, b)


@inlined
def _pick_target(t: Tables, stream: Stream, place: int, low: int, high: int) -> int:
    """Mostly nearby, sometimes beside the next order of the same product."""
    direction, choice = 1 if uniform(stream) < 0.5 else -1, uniform(stream)
    if choice < 0.15:
        sublot, target = t.sublots[t.sequence[place]], place
        while low <= target < high:
            other = t.sublots[t.sequence[target]]
            if other.product == sublot.product and other.order != sublot.order:
                return min(max(low, target - direction * below(stream, 2)), high - 1)
            target += direction
    edge = _block(t, place, low, high, False)[int(direction > 0)] - (direction > 0) if choice < 0.7 else place
    target = edge + direction * int(math.exp(uniform(stream) * math.log(high - low + 1)))
    return target if low <= target < high else low + below(stream, high - low)


@inlined
def _pick_block(t: Tables, stream: Stream, place: int, low: int, high: int, may_split: bool) -> tuple[int, int]:
    """One sublot, a run of one order, its head or tail, a campaign of one product, or a few runs."""
    choice = uniform(stream) if may_split else 0.4 + 0.6 * uniform(stream)
    if choice < 0.2:
        return place, place + 1
    first, stop = _block(t, place, low, high, choice > 0.9)
    if choice < 0.3:
        return first, place + 1
    if choice < 0.4:
        return place, stop
    while choice < 0.5 and stop < high:
        stop = _block(t, stop, low, high, False)[1]
        choice = uniform(stream)
    return first, stop


@inlined
def _block(t: Tables, place: int, low: int, high: int, whole_product: bool) -> tuple[int, int]:
    sublot, first, stop = t.sublots[t.sequence[place]], place, place + 1
    while first > low and _alike(sublot, t.sublots[t.sequence[first - 1]], whole_product):
        first -= 1
    while stop < high and _alike(sublot, t.sublots[t.sequence[stop]], whole_product):
        stop += 1
    return first, stop


@inlined
def _alike(sublot: Records, other: Records, whole_product: bool) -> bool:
    return sublot.product == other.product if whole_product else sublot.order == other.order


@compiled
def _swap(t: Tables, j: Journal, a: int, b: int, c: int, d: int) -> None:
    _remember(t, j, a, d)
    place = a
    for first, stop in ((c, d), (b, c), (a, b)):
        for old_place in range(first, stop):
            order = t.sublots[j.old_sequence[old_place]].order
            _put(t, j, place, order)
            place += 1
    for first, stop in ((a, b), (c, d)):
        product = NONE
        for old_place in range(first, stop):
            sublot = t.sublots[j.old_sequence[old_place]]
            if sublot.product != product:
                product = sublot.product
                _reorder_moulds(t, j, sublot)


@inlined
def _gather(t: Tables, j: Journal, index: int, target: int) -> None:
    """Bring all the sublots of an order together at a place."""
    order = t.orders[index]
    first = min(target, t.sublots[order.first_sublot].place)
    stop = max(target, t.sublots[order.stop_sublot - 1].place + 1)
    _remember(t, j, first, stop)
    place = first
    for old_place in range(first, stop + 1):
        for _ in range(order.stop_sublot - order.first_sublot if old_place == target else 0):
            _put(t, j, place, index)
            place += 1
        if old_place < stop and t.sublots[j.old_sequence[old_place]].order != index:
            _put(t, j, place, t.sublots[j.old_sequence[old_place]].order)
            place += 1
    _reorder_moulds(t, j, t.sublots[order.first_sublot])


@inlined
def _remember(t: Tables, j: Journal, first: int, stop: int) -> None:
    j.move[0].first, j.move[0].stop = first, stop
    for place in range(stop - 1, first - 1, -1):
        j.old_sequence[place] = j.next_sublot[t.sublots[t.sequence[place]].order] = t.sequence[place]


@inlined
def _put(t: Tables, j: Journal, place: int, order: int) -> None:
    """Place an order's next sublot, so that they stay in their own order."""
    t.sequence[place] = sublot = j.next_sublot[order]
    t.sublots[sublot].place = place
    j.next_sublot[order] += 1


@inlined
def _reorder_moulds(t: Tables, j: Journal, sublot: Records) -> None:
    for number in range(sublot.first_op, sublot.stop_op):
        mould = t.ops[number].mould
        if mould != NONE and not j.is_touched[mould] and _sort_uses(t, mould):
            _touch(j, mould)


@inlined
def _sort_uses(t: Tables, index: int) -> bool:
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


@compiled
def _change_services(t: Tables, j: Journal, place: int) -> None:
    stream, choice = j.stream, uniform(j.stream)
    if uniform(stream) < 0.3:  # a change of product hides a service best
        place = _block(t, place, j.spans[place, 0], j.spans[place, 1], True)[1] - 1
    sublot = t.sublots[t.sequence[place]]
    if choice < 0.12:  # services that follow one sublot down the line hide behind each other
        share = 0.3 + uniform(stream)
        for number in range(sublot.first_op, sublot.stop_op):
            if t.ops[number].mould != NONE and uniform(stream) < share:
                _bring_service(t, j, number, choice < 0.04)
        return
    number = sublot.first_op + below(stream, sublot.stop_op - sublot.first_op)
    index = t.ops[number].mould
    if index == NONE:
        return
    mould = t.moulds[index]
    if uniform(stream) < 0.15:
        number = t.uses[mould.first_use]
    if choice < 0.35:
        _flip(t, j, number)
    elif choice < 0.8:
        _bring_service(t, j, number, choice < 0.55)
    elif choice < 0.92:
        _remove_service(t, j, number, choice < 0.86)
    else:
        _clear_services(t, j, index)
        if choice < 0.97:
            _flip(t, j, number)


@inlined
def _bring_service(t: Tables, j: Journal, number: int, from_before: bool) -> None:
    if t.bits[number]:
        _flip(t, j, number)
    else:
        _remove_service(t, j, number, from_before)
        _flip(t, j, number)


@inlined
def _remove_service(t: Tables, j: Journal, number: int, from_before: bool) -> None:
    """Drop the mould's nearest service on one side. One that the limit forces comes back by itself."""
    mould = t.moulds[t.ops[number].mould]
    use = mould.first_use
    while t.uses[use] != number:
        use += 1
    while mould.first_use <= use < mould.stop_use and not t.ops[t.uses[use]].serviced:
        use += -1 if from_before else 1
    if mould.first_use <= use < mould.stop_use and t.bits[t.uses[use]]:
        _flip(t, j, t.uses[use])


@inlined
def _clear_services(t: Tables, j: Journal, index: int) -> None:
    for use in range(t.moulds[index].first_use, t.moulds[index].stop_use):
        if t.bits[t.uses[use]]:
            _flip(t, j, t.uses[use])


@inlined
def _flip(t: Tables, j: Journal, number: int) -> None:
    t.bits[number] ^= True
    j.flips[j.move[0].flip_count] = number
    j.move[0].flip_count += 1
    _touch(j, t.ops[number].mould)


@inlined
def _touch(j: Journal, mould: int) -> None:
    if not j.is_touched[mould]:
        j.is_touched[mould] = True
        j.moulds[j.move[0].mould_count] = mould
        j.move[0].mould_count += 1
