"""The setters' bookings, as the sketch has them.

A setup that is timed anew takes the first gap that the other machines' setups leave, so that a move disturbs no machine
but its own. One kind of move lets a setup jump the queue, and those that it displaces are timed anew in their turn.
The result can always be run. Pricing it keeps the order of the setups, and only closes the gaps.

A change early in a booked plan upsets all the bookings after it, so it seldom pays, and the early part would freeze too
soon. So the bookings reach only to a horizon, which moves through the plan as the anneal goes on.
"""

import numpy as np
from numpy import uint32 as unsigned

from optimizer.kernel.undo import place_of
from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import inlined, shared, wide
from twin.compiled.pauses import stretch
from twin.compiled.tables import NONE, Records, Tables


@inlined
def draw_up(t: Tables, w: Workspace) -> None:
    """From a sequence that is in order of time."""
    count, reach = 0, 0.0
    for place in range(len(t.sequence)):
        number = w.leads[unsigned(t.sequence[unsigned(place)])]
        now = w.now[number]
        if number != NONE and now.setter != NONE:
            booking, count, reach = w.rota[unsigned(count)], count + 1, max(reach, now.is_set_up)
            booking.start, booking.end, booking.setter, booking.reach = now.begin, now.is_set_up, now.setter, reach
            booking.op, booking.machine = number, now.machine
    w.move[0].rota_count = count


@shared
def book(t: Tables, w: Workspace, number: int, ready: float) -> None:
    """Give a setup its setter and its times."""
    move, now, place = w.move[0], w.now[unsigned(number)], place_of(t, number)
    first, high = 0, wide(move.rota_count)
    while first < high:
        middle = (first + high) // 2
        first, high = (middle + 1, high) if w.rota[unsigned(middle)].reach <= ready else (first, middle)
    timetable = wide(t.ops[unsigned(number)].setup_timetable)
    earliest, now.begin = stretch(t, timetable, ready, now.setup), np.inf
    for jumps in (False, True):
        setter = _first_gap(t, w, number, wide(first), earliest, jumps)
        gap = w.gaps[unsigned(setter)]
        if gap.start < now.begin:
            now.begin, now.is_set_up, now.setter = gap.start, gap.end, setter
            for index in range(first, move.rota_count if jumps else first):
                other = w.rota[unsigned(index)]
                if other.start >= gap.end:
                    break
                if other.setter == setter and other.end > gap.start and place_of(t, wide(other.op)) > place:
                    w.now[unsigned(other.op)].flag = move.mark
        if now.begin == earliest[0] or not (move.jumps and now.mark == move.mark):
            break
    hole, move.booked_count = wide(move.booked_count), move.booked_count + 1
    while hole > 0 and w.bookings[unsigned(hole - 1)].start > now.begin:
        old, new, hole = w.bookings[unsigned(hole - 1)], w.bookings[unsigned(hole)], hole - 1
        new.start, new.end, new.setter = old.start, old.end, old.setter
    new = w.bookings[unsigned(hole)]
    new.start, new.end, new.setter = now.begin, now.is_set_up, now.setter


@inlined
def _first_gap(t: Tables, w: Workspace, number: int, index: int, earliest: tuple[float, float], jumps: bool) -> int:
    """Sweep the rota and the move's own bookings by time. Return the setter whose entry in `gaps` is the first."""
    move, place, work = w.move[0], place_of(t, number), w.now[unsigned(number)].setup
    machine = t.machines[unsigned(t.ops[unsigned(number)].machine)]
    stage, timetable = t.stages[unsigned(machine.stage)], wide(t.ops[unsigned(number)].setup_timetable)
    for setter in range(stage.first_setter, stage.stop_setter):
        gap = w.gaps[unsigned(setter)]
        gap.start, gap.end = earliest
        if t.setters_at_first[unsigned(setter)] > gap.start:
            gap.start, gap.end = stretch(t, timetable, t.setters_at_first[unsigned(setter)], work)
    best, own, first = _soonest(w, stage), max(0, move.booked_count - move.lane_count * 2), index
    while True:
        is_old = index < move.rota_count
        is_own = own < move.booked_count and not (is_old and w.rota[index].start <= w.bookings[own].start)
        other = w.bookings[unsigned(own)] if is_own else w.rota[unsigned(index)]
        if not (is_old or is_own) or other.start >= w.gaps[unsigned(best)].end:
            move.work += 2 * (index - first)
            return best
        index, own, gap = index + (not is_own), own + is_own, w.gaps[unsigned(other.setter)]
        is_in_the_way = other.end > gap.start and other.start < gap.end
        if (
            is_in_the_way
            and stage.first_setter <= other.setter < stage.stop_setter
            and (is_own or _stands(t, w, other, place, jumps))
        ):
            gap.start, gap.end = stretch(t, timetable, other.end, work)
            best = _soonest(w, stage) if other.setter == best else best


@inlined
def _stands(t: Tables, w: Workspace, booking: Records, place: int, jumps: bool) -> bool:
    """Not if its setup has been timed anew, or is about to be."""
    mark, now = w.move[0].mark, w.now[unsigned(booking.op)]
    is_in_doubt = jumps or now.flag == mark or w.lanes[unsigned(booking.machine)].mark == mark
    return now.timed != mark and not (is_in_doubt and place_of(t, wide(booking.op)) > place)


@inlined
def _soonest(w: Workspace, stage: Records) -> int:
    best = wide(stage.first_setter)
    for setter in range(best + 1, stage.stop_setter):
        best = setter if w.gaps[unsigned(setter)].start < w.gaps[unsigned(best)].start else best
    return best
