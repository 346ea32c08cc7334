"""Random changes to the sequence: move or swap blocks of sublots, or bring an order together."""

import math

from optimizer.kernel.line.changeover_moves import cheap_cuts
from optimizer.kernel.line.undo import Undo, sort_uses, touch
from optimizer.kernel.tuning import TUNING
from twin.compiled.jit import inlined
from twin.compiled.randomness import Stream, below, uniform
from twin.compiled.tables import NONE, Records, Tables


@inlined
def change_sequence(t: Tables, j: Undo, place: int, split_share: float) -> None:
    stream, low, high = j.stream, j.spans[place, 0], j.spans[place, 1]
    if len(j.changeovers) and uniform(stream) < TUNING.guided_moves:
        a, b, d = cheap_cuts(t, j, place + (uniform(stream) < 0.1), low, high)
        c, choice = b, 1.0
    else:
        target, choice = _pick_target(t.sublots, t.sequence, stream, place, low, high), uniform(stream)
        may_split = uniform(stream) < split_share
        a, b = _pick_block(t.sublots, t.sequence, stream, place, low, high, may_split)
        c, d = _pick_block(t.sublots, t.sequence, stream, target, low, high, may_split)
        if choice < TUNING.insertions:  # an insertion is a swap with an empty block
            c = d = d if target > place else c
    if choice < TUNING.gatherings:
        _gather(t, j, t.sublots[t.sequence[place]].order, c)
        a, b, d = place, place + 1, c
    else:
        if d <= a:
            a, b, c, d = c, d, a, b
        if b > c or (b == c and (a == b or c == d)):
            return
        _swap(t, j, a, b, c, d)
    _reorder_moulds(t, j, a, b, c, d)


@inlined
def _pick_target(sublots: Records, sequence: Records, stream: Stream, place: int, low: int, high: int) -> int:
    """Mostly nearby, sometimes beside the next batch of the same product."""
    direction, choice = 1 if uniform(stream) < 0.5 else -1, uniform(stream)
    first, stop = block_at(sublots, sequence, place, low, high, choice < 0)
    edge = place if choice > 0.8 else stop - 1 if direction > 0 else first
    target = edge + direction
    while choice < 0.25 and low <= target < high:
        if sublots[sequence[target]].product == sublots[sequence[place]].product:
            return target - direction if target - direction != edge else target
        target += direction
    target = edge + direction * int(math.exp(uniform(stream) * math.log(high - low + 1)))
    return target if low <= target < high else low + below(stream, high - low)


@inlined
def _pick_block(
    sublots: Records, sequence: Records, stream: Stream, place: int, low: int, high: int, may_split: bool
) -> tuple[int, int]:
    """One sublot, the head or tail of a batch, a whole batch, a few batches, or a campaign of one product."""
    choice = uniform(stream) if may_split else 0.6 + 0.4 * uniform(stream)
    if choice < 0.25:
        return place, place + 1
    first, stop = block_at(sublots, sequence, place, low, high, choice > 0.94)
    if choice < 0.6:
        return (first, place + 1) if choice < 0.425 else (place, stop)
    while choice < 0.68 and stop < high:
        stop = block_at(sublots, sequence, stop, low, high, choice < 0)[1]
        choice = 0.34 + 0.68 * uniform(stream)
    return first, stop


@inlined
def block_at(
    sublots: Records, sequence: Records, place: int, low: int, high: int, whole_product: bool
) -> tuple[int, int]:
    """The batch of back-to-back sublots of one order, or of one product, that includes a place."""
    sublot, first, stop = sublots[sequence[place]], place, place + 1
    while first > low and _alike(sublot, sublots[sequence[first - 1]], whole_product):
        first -= 1
    while stop < high and _alike(sublot, sublots[sequence[stop]], whole_product):
        stop += 1
    return first, stop


@inlined
def _alike(sublot: Records, other: Records, whole_product: bool) -> bool:
    return sublot.product == other.product if whole_product else sublot.order == other.order


@inlined
def _swap(t: Tables, j: Undo, a: int, b: int, c: int, d: int) -> None:
    _remember(t, j, a, d)
    for place in range(a, d):
        old_place = (
            place - a + c if place < a + d - c else place - d + b if place >= d - b + a else place - a - d + c + b
        )
        _put(t, j, place, t.sublots[j.old_sequence[old_place]].order)


@inlined
def _gather(t: Tables, j: Undo, index: int, target: int) -> None:
    order = t.orders[index]
    first = min(target, t.sublots[order.first_sublot].place)
    stop = max(target, t.sublots[order.stop_sublot - 1].place + 1)
    _remember(t, j, first, stop)
    old_place = first
    for place in range(first, stop):
        while old_place < stop and t.sublots[j.old_sequence[old_place]].order == index:
            old_place += 1
        is_its_turn = old_place >= target and j.next_sublot[index] < order.stop_sublot
        _put(t, j, place, index if is_its_turn else t.sublots[j.old_sequence[old_place]].order)
        old_place += not is_its_turn


@inlined
def _remember(t: Tables, j: Undo, first: int, stop: int) -> None:
    j.move[0].first, j.move[0].stop = first, stop
    for place in range(stop - 1, first - 1, -1):
        j.old_sequence[place] = j.next_sublot[t.sublots[t.sequence[place]].order] = t.sequence[place]


@inlined
def _put(t: Tables, j: Undo, place: int, order: int) -> None:
    """Place an order's next sublot, so that they stay in their own order."""
    t.sequence[place] = sublot = j.next_sublot[order]
    t.sublots[sublot].place = place
    j.next_sublot[order] += 1


@inlined
def _reorder_moulds(t: Tables, j: Undo, a: int, b: int, c: int, d: int) -> None:
    """Only a mould that a moved block uses, and that serves several orders, can see its runs change order."""
    product = NONE
    for step in range(b - a + d - c):
        sublot = t.sublots[j.old_sequence[a + step if step < b - a else c + step - b + a]]
        for number in range(sublot.first_op, sublot.stop_op if sublot.product != product else 0):
            mould = t.ops[number].mould
            if mould != NONE and t.moulds[mould].is_shared and not j.is_touched[mould] and sort_uses(t, mould):
                touch(t, j, mould)
        product = sublot.product
