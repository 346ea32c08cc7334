"""One anneal: the local search that improves each trial."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.archive import CHAMPION, Archive, keep, penalty_to_beat
from optimizer.kernel.goal import Goal, price_of, temperature_at
from optimizer.kernel.line.holds import Chains, lowest_penalty, reachable_penalty
from optimizer.kernel.line.sampling import Sampled, adopt_candidate, sampled_cost
from optimizer.kernel.line.sequence_moves import block_at, change_sequence
from optimizer.kernel.line.service_moves import change_services
from optimizer.kernel.line.timing import FROM_THE_START, age_sequence, time_runs
from optimizer.kernel.line.undo import Undo, age_touched, begin_move
from optimizer.kernel.tuning import TUNING
from twin.compiled.ageing import PLAN_AHEAD
from twin.compiled.jit import constant, entry_point, inlined, wide
from twin.compiled.randomness import uniform
from twin.compiled.tables import NONE, Tables

WORK_PER_MOVE = 140
"""Work is counted in operations timed, so that it is the same on any computer. This is a move's overhead."""
WORK_PER_DISTURBED_OPERATION = 2.5
DOING, UNDOING = constant(False), constant(True)


class Kept(NamedTuple):
    """The genes in each slot of the archive."""

    sequences: NDArray[np.int32]
    bits: NDArray[np.bool_]


@entry_point
def anneal(
    t: Tables,
    c: Chains,
    j: Undo,
    h: Archive,
    kept: Kept,
    s: Sampled | None,
    goal: Goal,
    may_hold: bool,
    clock: NDArray[np.float64],
) -> None:
    """Another thread keeps `clock[0]` up to date, and sets it to infinity to stop the anneal.

    With a sample `s`, the penalty is a mean that includes the priced waste. numba compiles each case on its own.
    """
    age_sequence(t, PLAN_AHEAD)
    waste = 0.0
    for index in range(len(t.moulds)):
        waste += t.moulds[index].wasted
    for number in range(len(t.bits)):
        t.bits[number] &= not t.ops[number].needed  # a service that the limit forces is free to drift with it
    if s is None:
        penalty, timed = _penalty(t, c, FROM_THE_START, np.inf, may_hold)
    else:
        penalty, timed = sampled_cost(t, c, s, goal.price_above, np.inf, may_hold)
        adopt_candidate(s)
    energy = lowest = penalty + price_of(goal, waste)
    _store(t, kept, wide(CHAMPION))
    if penalty < penalty_to_beat(h, waste):
        _store(t, kept, keep(h, waste, penalty))

    late_cost = 1e-12
    for index in range(len(t.orders)):
        late_cost += t.orders[index].late_cost / len(t.orders)
    ops_per_place = (len(t.bits) - len(t.moulds)) / len(t.sequence)
    began, work, next_look, place, temperature = clock[0], 0.0, 0.0, 0, goal.hottest
    while True:
        if work >= next_look:
            temperature, next_look = temperature_at(goal, work, began, clock[0]), work + 5000
            if temperature < 0:
                return
        # Sweeping backwards means that the times which a rejected move spoils are seldom needed by the next.
        place = place - 1 if place > goal.first_place else goal.stop_place - 1
        changed = _move(t, j, goal, place, late_cost)
        work += WORK_PER_MOVE
        if changed == len(t.sequence) and j.move[0].added_waste == 0:
            continue

        new_waste = waste + j.move[0].added_waste
        to_accept = energy - temperature * math.log(uniform(j.stream)) - price_of(goal, new_waste)
        to_keep = penalty_to_beat(h, new_waste)
        if s is None:
            first = min(timed, changed)
            penalty, timed = _penalty(t, c, first, max(to_accept, to_keep), may_hold)
            work += (timed - first) * ops_per_place + 2 * len(t.sequence) * (may_hold and timed == len(t.sequence))
        else:
            penalty, days = sampled_cost(t, c, s, goal.price_above, to_accept, may_hold)
            work += days * WORK_PER_DISTURBED_OPERATION * len(t.bits)
        if penalty < to_keep:
            _store(t, kept, keep(h, new_waste, penalty))
        if penalty <= to_accept:
            waste, energy = new_waste, penalty + price_of(goal, new_waste)
            if s is not None:
                adopt_candidate(s)
            if energy < lowest:
                lowest = energy
                _store(t, kept, wide(CHAMPION))
        else:
            age_touched(t, j, UNDOING)
            timed = min(timed, changed)


@inlined
def _move(t: Tables, j: Undo, goal: Goal, place: int, late_cost: float) -> int:
    """Change the plan at a place. Return the first place whose timing changes."""
    begin_move(t, j)
    moves_sublots = uniform(j.stream) >= goal.service_share
    if moves_sublots:
        change_sequence(t, j, place, goal.split_share)
        if j.move[0].first < j.move[0].stop:  # where the sublots arrived or left
            side = uniform(j.stream)
            place = max(0, j.move[0].first - (side < 0.3)) if side < 0.6 else j.move[0].stop - 1
    if not moves_sublots or uniform(j.stream) < goal.service_share * TUNING.services_follow_move:
        if moves_sublots or uniform(j.stream) < 0.2:  # a change of product hides a service best
            place = block_at(t.sublots, t.sequence, place, j.spans[place, 0], j.spans[place, 1], place >= 0)[1] - 1
        change_services(t, j, place, goal.price_above / late_cost, moves_sublots)
    return age_touched(t, j, DOING)


@inlined
def _store(t: Tables, kept: Kept, slot: int) -> None:
    if slot != NONE:
        for place in range(len(t.sequence)):
            kept.sequences[slot, place] = t.sequence[place]
        for number in range(len(t.bits)):
            kept.bits[slot, number] = t.bits[number]


@inlined
def _penalty(t: Tables, c: Chains, first: int, limit: float, may_hold: bool) -> tuple[float, int]:
    """The penalty with holds, or some value past `limit`. Each bound is tried before the next and dearer one."""
    penalty, timed = time_runs(t, first, limit, not may_hold)
    if may_hold and penalty <= limit:
        penalty = lowest_penalty(t, c)
        if penalty <= limit:
            penalty = reachable_penalty(t, c)
    return penalty, timed
