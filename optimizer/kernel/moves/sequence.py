"""Random changes to the sequence: move or swap blocks of sublots, or bring an order together."""

import math

from optimizer.kernel.moves.changeovers import promising_cuts
from optimizer.kernel.sketch import reorder_lane
from optimizer.kernel.tuning import TUNING
from optimizer.kernel.undo import sort_uses, touch
from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import inlined, wide
from twin.compiled.randomness import Stream, below, uniform
from twin.compiled.tables import NONE, Records, Tables


@inlined
def change_sequence(t: Tables, w: Workspace, place: int, split_share: float, allowed: float) -> bool:
    """Return whether anything has changed."""
    stream, low, high = w.stream, w.spans[place, 0], w.spans[place, 1]
    if len(w.changeovers) and uniform(stream) < TUNING.guided_moves:
        a, b, d = promising_cuts(w, place, wide(low), wide(high), allowed)
        w.move[0].work += 1.5 * (high - low)
        c, choice = b, 1.0
    else:
        target, choice = _pick_target(t, stream, place, low, high), uniform(stream)
        may_split = uniform(stream) < split_share
        a, b = _pick_places(t, stream, place, low, high, may_split)
        c, d = _pick_places(t, stream, target, low, high, may_split)
        if choice < TUNING.insertions:  # an insertion is a swap with an empty block
            c = d = d if target > place else c
    if choice < TUNING.gatherings and w.move[0].routes_follow_products:
        _gather(t, w, t.sublots[t.sequence[place]].order, c)
        a, b, d = place, place + 1, c
    else:
        if d <= a:
            a, b, c, d = c, d, a, b
        if b > c or (b == c and (a == b or c == d)):
            return False
        _swap(t, w, a, b, c, d)
    if w.move[0].in_sequence and not w.move[0].routes_follow_products:  # the sublots between may be renumbered
        b = c
    product = NONE
    for step in range(b - a + d - c):
        index = wide(w.old_sequence[a + step if step < b - a else c + step - b + a])
        if t.sublots[index].product != product or not w.move[0].routes_follow_products:
            note_moved(t, w, index)
        product = t.sublots[index].product
    return True


@inlined
def _pick_target(t: Tables, stream: Stream, place: int, low: int, high: int) -> int:
    """Mostly nearby, sometimes beside the next batch of the same product."""
    direction, choice = 1 if uniform(stream) < 0.5 else -1, uniform(stream)
    first, stop = block_at(t, place, low, high, choice < 0)
    edge = place if choice > 0.8 else stop - 1 if direction > 0 else first
    target = edge + direction
    while choice < 0.25 and low <= target < high:
        if t.sublots[t.sequence[target]].product == t.sublots[t.sequence[place]].product:
            return target - direction if target - direction != edge else target
        target += direction
    target = edge + direction * int(math.exp(uniform(stream) * math.log(high - low + 1)))
    return target if low <= target < high else low + below(stream, high - low)


@inlined
def _pick_places(t: Tables, stream: Stream, place: int, low: int, high: int, may_split: bool) -> tuple[int, int]:
    """One sublot, the head or tail of a batch, a whole batch, a few batches, or a campaign of one product."""
    choice = uniform(stream) if may_split else 0.6 + 0.4 * uniform(stream)
    if choice < 0.25:
        return place, place + 1
    first, stop = block_at(t, place, low, high, choice > 0.94)
    if choice < 0.6:
        return (first, place + 1) if choice < 0.425 else (place, stop)
    while choice < 0.68 and stop < high:
        stop = block_at(t, stop, low, high, choice < 0)[1]
        choice = 0.34 + 0.68 * uniform(stream)
    return first, stop


@inlined
def block_at(t: Tables, place: int, low: int, high: int, whole_product: bool) -> tuple[int, int]:
    """The batch of back-to-back sublots of one order, or of one product, that includes a place."""
    sublot, first, stop = t.sublots[t.sequence[place]], place, place + 1
    while first > low and _alike(sublot, t.sublots[t.sequence[first - 1]], whole_product):
        first -= 1
    while stop < high and _alike(sublot, t.sublots[t.sequence[stop]], whole_product):
        stop += 1
    return first, stop


@inlined
def _alike(sublot: Records, other: Records, whole_product: bool) -> bool:
    return sublot.product == other.product if whole_product else sublot.order == other.order


@inlined
def _swap(t: Tables, w: Workspace, a: int, b: int, c: int, d: int) -> None:
    _remember(t, w, a, d)
    for place in range(a, d):
        old_place = (
            place - a + c if place < a + d - c else place - d + b if place >= d - b + a else place - a - d + c + b
        )
        _put(t, w, place, w.old_sequence[old_place])


@inlined
def _gather(t: Tables, w: Workspace, index: int, target: int) -> None:
    order = t.orders[index]
    first = min(target, t.sublots[order.first_sublot].place)
    stop = max(target, t.sublots[order.stop_sublot - 1].place + 1)
    _remember(t, w, first, stop)
    old_place = first
    for place in range(first, stop):
        while old_place < stop and t.sublots[w.old_sequence[old_place]].order == index:
            old_place += 1
        is_its_turn = old_place >= target and w.pending[index] < order.stop_sublot
        _put(t, w, place, order.first_sublot if is_its_turn else w.old_sequence[old_place])
        old_place += not is_its_turn


@inlined
def _remember(t: Tables, w: Workspace, first: int, stop: int) -> None:
    w.move[0].first_place, w.move[0].stop_place = first, stop
    for place in range(stop - 1, first - 1, -1):
        w.old_sequence[place] = w.pending[t.sublots[t.sequence[place]].order] = t.sequence[place]


@inlined
def _put(t: Tables, w: Workspace, place: int, sublot: int) -> None:
    """A plan that is a sequence names only orders, so there the place goes to the order's next sublot."""
    if w.move[0].in_sequence:
        order = t.sublots[sublot].order
        sublot = w.pending[order]
        w.pending[order] += 1
    t.sequence[place], t.sublots[sublot].place = sublot, place


@inlined
def note_moved(t: Tables, w: Workspace, index: int) -> None:
    """Only the machines and moulds of a sublot that has moved can see their runs change order."""
    move, first = w.move[0], t.sublots[index].first_op
    move.first_stage = min(move.first_stage, t.slots[first].stage)
    for number in range(first, w.routes[index].stop if move.sketches else first):
        mould = wide(t.ops[number].mould)
        reorder_lane(t, w, wide(t.ops[number].machine))
        if mould != NONE and (t.moulds[mould].is_shared or not move.in_sequence) and sort_uses(t, mould):
            touch(t, w, mould)
