"""Which move to try, and where."""

from numpy import uint32 as unsigned

from optimizer.kernel.goal import Goal
from optimizer.kernel.moves.adjustments import change_dispatch, change_lots
from optimizer.kernel.moves.benches import change_rush
from optimizer.kernel.moves.placing import carry_out
from optimizer.kernel.moves.sequence import block_at, change_sequence
from optimizer.kernel.moves.services import change_machine_services, change_services
from optimizer.kernel.moves.sifting import is_promising
from optimizer.kernel.moves.transfers import ask_sooner, choose_transfers
from optimizer.kernel.tuning import TUNING
from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import inlined, wide
from twin.compiled.randomness import below, uniform
from twin.compiled.tables import NONE, Tables

LOOKS_FOR_LATE = 12
PLACE, SETTER, DISPATCH, SERVICE, LOTS = range(5)


@inlined
def _pick_kind(w: Workspace, goal: Goal) -> int:
    move, choice = w.move[0], uniform(w.stream)
    choice -= TUNING.setter_moves * move.books
    if choice < 0:
        return SETTER
    if move.prices and not move.in_sequence:
        choice -= TUNING.dispatch_moves if move.has_dispatch and move.refines else TUNING.setter_moves
    if choice < 0:
        return DISPATCH
    choice -= goal.service_share * move.has_wear * (1.0 if move.in_sequence else TUNING.listed_service_moves)
    if choice < 0:
        return SERVICE
    return LOTS if choice < TUNING.lot_moves * move.has_lots else PLACE


@inlined
def _pick_place(t: Tables, w: Workspace, goal: Goal) -> int:
    """Often a run of an order that costs something, or one that is ahead of it on its machine: the gain is there."""
    stream, first, stop, frontier = w.stream, goal.first_place, goal.stop_place, w.move[0].frontier
    if frontier != NONE and uniform(stream) < TUNING.frontier_moves:
        reach = int(TUNING.frontier_reach * len(t.sequence))
        first, stop = max(0, frontier - reach), min(len(t.sequence), frontier + reach + 1)
    count = stop - first
    for _ in range(LOOKS_FOR_LATE if uniform(stream) < TUNING.late_focus else 0):
        index = unsigned(t.sequence[unsigned(first + below(stream, count))])
        lead, outcome = wide(w.leads[index]), w.outcomes[unsigned(t.sublots[index].order)]
        if lead != NONE and (outcome.cost > 0 or outcome.was_squeezed):
            while uniform(stream) < TUNING.further_ahead and w.now[unsigned(lead)].before != NONE:
                lead = wide(w.now[unsigned(lead)].before)
            return wide(t.sublots[unsigned(t.ops[unsigned(lead)].sublot)].place)
    return first + below(stream, count)


@inlined
def propose(t: Tables, w: Workspace, goal: Goal, allowed: float) -> bool:
    """Change the genes, and return whether they are worth timing. `allowed` is how much dearer they may be."""
    stream, move, kind, place = w.stream, w.move[0], _pick_kind(w, goal), _pick_place(t, w, goal)
    index = wide(t.sequence[unsigned(place)])
    sublot, lead = t.sublots[unsigned(index)], wide(w.leads[unsigned(index)])
    if lead == NONE and not move.prices:
        return False
    move.jumps = kind == SETTER
    if kind == SERVICE and t.rules[0].visit_count > 1 and uniform(stream) < TUNING.bench_moves:
        return change_rush(t, w)
    if kind == LOTS:
        return change_lots(t, w, index) and move.edit_count > 0
    if kind == DISPATCH or (lead == NONE and kind != SERVICE):
        number = sublot.first_op + below(stream, sublot.stop_op - sublot.first_op)
        asks_for_setter = w.policies[t.slots[number].stage].has_setters and not move.books
        if asks_for_setter if number == lead else move.refines:
            change_dispatch(t, w, number)
        return move.edit_count > 0

    by_sequence = move.in_sequence or move.dispatches_machines or (not move.may_sort and uniform(stream) < 0.5)
    if kind != SERVICE:
        if by_sequence:
            if not change_sequence(t, w, place, goal.split_share, allowed):
                return False
            side = uniform(stream)  # where the sublots arrived or left
            place = max(0, move.first_place - (side < 0.3)) if side < 0.6 else move.stop_place - 1
        else:
            transfers = ask_sooner(t, w, lead) if kind == SETTER else choose_transfers(t, w, lead, goal.split_share)
            allowed += goal.price_above * TUNING.waste_saved * move.has_wear
            may_sift = move.may_sort and move.sketches and kind == PLACE and not move.counts_earliness
            if transfers == 0 or (may_sift and not is_promising(t, w, transfers, allowed)):
                return False
            carry_out(t, w, transfers)
            index = wide(t.ops[w.block[w.transfers[below(stream, transfers)].stop - 1]].sublot)
        if kind == SETTER or not move.has_wear or uniform(stream) >= goal.service_share * TUNING.services_follow_move:
            return True
    if by_sequence:
        if kind == PLACE or uniform(stream) < 0.2:  # a setup hides a service best
            place = block_at(t, place, w.spans[place, 0], w.spans[place, 1], place >= 0)[1] - 1
        index = wide(t.sequence[unsigned(place)])
    elif kind == SERVICE and lead != NONE and uniform(stream) < 0.6:
        while w.now[lead].after != NONE and w.now[w.now[lead].after].setup == 0:
            lead = wide(w.now[lead].after)
        index = wide(t.ops[lead].sublot)
    if move.machines_wear and kind == SERVICE and uniform(stream) < 0.4:
        change_machine_services(t, w, index)
    else:
        change_services(t, w, index, goal.price_above / move.late_cost, kind == PLACE)
    return move.first_stage < len(t.stages)
