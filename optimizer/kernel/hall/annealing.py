"""One anneal of a hall."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.archive import CHAMPION, Archive, keep, penalty_to_beat
from optimizer.kernel.goal import Goal, price_of, temperature_at
from optimizer.kernel.hall.adjustments import change_dispatch, change_lots, change_services
from optimizer.kernel.hall.current import guessed_change, look_at_plan
from optimizer.kernel.hall.pricing import penalty_of, stages_timed
from optimizer.kernel.hall.sequence import change_machines, change_places, choose_places
from optimizer.kernel.hall.transfers import choose_transfers
from optimizer.kernel.hall.undo import begin_move, take_back
from optimizer.kernel.hall.workspace import Workspace
from optimizer.kernel.tuning import TUNING
from twin.compiled.ageing import PLAN_AHEAD
from twin.compiled.costs import lives
from twin.compiled.jit import entry_point, inlined, shared, wide
from twin.compiled.randomness import below, uniform
from twin.compiled.tables import NONE, Records, Tables, record

WORK_PER_MOVE = 250
WORK_PER_OPERATION = 10
"""In the units of a line's anneal, which are about 5 ns."""
LOOKS_FOR_LATE = 12
GENE = record(floats="bias", integers="option", flags="is_free")
TRANSFER, DISPATCH, SERVICE, LOTS = range(4)


class Genes(NamedTuple):
    """Of one plan, or with a row for each slot of the archive."""

    sequence: NDArray[np.int32]
    sizes: NDArray[np.float64]
    ops: Records
    bits: NDArray[np.bool_]
    machine_bits: NDArray[np.bool_]
    patience: NDArray[np.float64]


@entry_point
def anneal_hall(
    t: Tables, w: Workspace, h: Archive, kept: Genes, goal: Goal, life_used: float, clock: NDArray[np.float64]
) -> None:
    """Another thread keeps `clock[0]` up to date. Waste is scaled to a plan that uses `life_used`."""
    move = w.move[0]
    is_filling = move.times_lead_stage_only and move.dispatches_machines
    begin_move(t, w)
    move.clean_stages, move.first_stage = 0, 0
    penalty = waste = energy = lowest = to_accept = np.inf
    began, work, next_look, temperature, kind, burst = clock[0], 0.0, 0.0, goal.hottest, TRANSFER, 0
    while True:
        for stage in range(min(move.clean_stages, move.first_stage), stages_timed(t, w)):
            work += (1 if is_filling else WORK_PER_OPERATION) * (t.stages[stage].stop - t.stages[stage].first)
        gain = goal.price_above * min(waste, TUNING.most_waste_saved)
        new_penalty, earliness = penalty_of(
            t, w, to_accept - price_of(goal, waste) + gain if energy < np.inf else np.inf, PLAN_AHEAD
        )
        used, wasted = lives(t)
        new_waste = wasted * life_used / used if used > 0 else wasted
        new_energy = new_penalty + price_of(goal, new_waste)
        if new_penalty < penalty_to_beat(h, new_waste):
            _store(t, w, kept, keep(h, new_waste, new_penalty))
        if new_energy <= to_accept:
            penalty, waste, energy, move.earliness = new_penalty, new_waste, new_energy, earliness
            if energy < lowest:
                lowest = energy
                _store(t, w, kept, wide(CHAMPION))
            if move.first_stage <= move.last_led_stage and not is_filling:
                look_at_plan(t, w)
                work += 2 * len(t.sequence)
        else:
            take_back(t, w)
            move.clean_stages = move.first_stage

        while True:
            if work >= next_look:
                temperature, next_look = temperature_at(goal, work, began, clock[0]), work + 5000
                if temperature < 0 or (penalty <= 0 and waste <= 0):
                    return
            if burst == 0:  # moves of a kind come together, so that the stages before theirs need no timing
                kind, burst = _pick_kind(w, goal), TUNING.burst
            burst, work = burst - 1, work + WORK_PER_MOVE / (1 + is_filling)
            to_accept = energy - temperature * math.log(uniform(w.stream))
            if _propose(t, w, goal, kind, to_accept - energy + gain):
                break
            take_back(t, w)
            move.clean_stages = min(move.clean_stages, move.first_stage)


@inlined
def _pick_kind(w: Workspace, goal: Goal) -> int:
    move, choice = w.move[0], uniform(w.stream)
    choice -= TUNING.dispatch_moves * goal.split_share if move.has_dispatch and move.refines else TUNING.setter_moves
    if choice < 0:
        return DISPATCH
    choice -= TUNING.hall_service_moves * goal.service_share * move.has_wear
    if choice < 0:
        return SERVICE
    return LOTS if choice < TUNING.lot_moves * move.has_lots else TRANSFER


@inlined
def _pick_place(t: Tables, w: Workspace, goal: Goal) -> int:
    """Often a late run, or one that is ahead of it on its machine: most of the gain is there."""
    for _ in range(LOOKS_FOR_LATE if uniform(w.stream) < TUNING.late_focus else 0):
        lead = w.leads[t.sequence[goal.first_place + below(w.stream, goal.stop_place - goal.first_place)]]
        if lead != NONE and w.now[lead].is_late:
            while (
                not w.move[0].dispatches_machines
                and uniform(w.stream) < TUNING.further_ahead
                and w.now[lead].before != NONE
            ):
                lead = w.now[lead].before
            return t.sublots[t.ops[lead].sublot].place
    return goal.first_place + below(w.stream, goal.stop_place - goal.first_place)


@shared
def _propose(t: Tables, w: Workspace, goal: Goal, kind: int, allowed: float) -> bool:
    """Change the genes, and return whether they are worth timing. `allowed` is how much dearer they may be."""
    begin_move(t, w)
    stream, move = w.stream, w.move[0]
    place = _pick_place(t, w, goal)
    index = wide(t.sequence[place])
    sublot, lead = t.sublots[index], wide(w.leads[index])
    other = sublot.first_op + below(stream, sublot.stop_op - sublot.first_op)
    if move.times_lead_stage_only and lead == NONE:
        return False
    other = lead if move.times_lead_stage_only else other
    if kind == LOTS:
        return change_lots(t, w, index) and move.edit_count > 0
    if kind == SERVICE:
        change_services(t, w, lead if lead != NONE and uniform(stream) < 0.6 else other)
        return move.edit_count > 0
    if kind == DISPATCH or lead == NONE:
        if other == lead and (
            not w.policies[t.slots[lead].stage].has_setters
            or (move.has_dispatch and not move.times_lead_stage_only and uniform(stream) < 0.8)
        ):
            return False
        if not move.in_sequence:
            change_dispatch(t, w, other)
        return move.edit_count > 0
    if move.dispatches_machines or (not move.may_sort and uniform(stream) < 0.5):
        transfers = choose_places(t, w, place)
    else:
        transfers = choose_transfers(t, w, lead, goal.split_share)
        if transfers and move.may_sort and uniform(stream) >= TUNING.unsifted:
            change = guessed_change(t, w, wide(w.now[lead].machine), wide(w.transfers[0].machine), transfers)
            if change > allowed + move.sift_margin:
                return False
        change_machines(t, w, transfers)
    return transfers > 0 and change_places(t, w, transfers)


@shared
def _store(t: Tables, w: Workspace, kept: Genes, slot: int) -> None:
    if slot == NONE:
        return
    for place in range(len(t.sequence)):
        kept.sequence[slot, place], kept.sizes[slot, place] = t.sequence[place], t.sublots[place].size
    for number in range(len(t.lists)):
        gene, source = kept.ops[slot, number], t.slots[number]
        gene.bias, gene.option, gene.is_free = source.bias, source.option, source.is_free
    for number in range(len(t.bits)):
        kept.bits[slot, number] = t.bits[number]
    for number in range(len(t.machine_bits)):
        kept.machine_bits[slot, number] = t.machine_bits[number]
    for stage in range(len(t.stages)):
        kept.patience[slot, stage] = w.policies[stage].patience
