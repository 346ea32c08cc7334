"""Choose a block of runs in a led stage, and somewhere else for it: on its machine or another, or in exchange."""

import math

from optimizer.kernel.tuning import TUNING
from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import inlined, shared, wide
from twin.compiled.pauses import start_at
from twin.compiled.randomness import below, uniform
from twin.compiled.tables import NONE, Records, Tables


@inlined
def choose_transfers(t: Tables, w: Workspace, number: int, split_share: float) -> int:
    """Fill one transfer, or two for an exchange, and return how many. 0 if the choice cannot be made."""
    stream, going, coming, source = w.stream, w.transfers[0], w.transfers[1], w.now[number].machine
    may_split = uniform(stream) < split_share
    going.first, going.stop = 0, _pick_block(t, w, number, wide(0), may_split)
    mould = t.ops[number].mould
    if uniform(stream) < TUNING.moves_to_kin:
        going.machine, going.before, mould = _beside_kin(t, w, number)
    else:
        going.machine, going.before = _near_a_time(t, w, number, may_split)
        mould = NONE if uniform(stream) < TUNING.other_moulds else mould
    if going.machine == NONE or not _find_options(t, w, wide(0), wide(mould)):
        return 0
    if going.before == NONE or w.now[going.before].mark == w.move[0].mark or uniform(stream) >= TUNING.exchanges:
        return 0 if _stays(t, w) and uniform(stream) >= TUNING.any_place else 1
    coming.first, coming.stop = going.stop, _pick_block(t, w, wide(going.before), wide(going.stop), may_split)
    if coming.stop == 2 * going.stop and _is_one_order(t, w, wide(coming.stop)):
        return 0
    coming.machine, coming.before, going.before = source, w.block[0], w.block[coming.first]
    return 2 if _find_options(t, w, wide(1), wide(t.ops[going.before].mould)) else 0


@inlined
def ask_sooner(t: Tables, w: Workspace, number: int) -> int:
    """A transfer that takes the last setup that waited, up to this run, forward to where its machine fell free."""
    going, now = w.transfers[0], w.now[number]
    while now.setter == NONE or now.begin == _could_begin(t, w, now):
        if now.before == NONE:
            return 0
        number, now = wide(now.before), w.now[now.before]
    going.first, going.stop, going.machine, going.before = 0, 1, now.machine, number
    w.block[0], w.block_options[0], now.mark = number, t.slots[number].option, w.move[0].mark
    return 1


@inlined
def _could_begin(t: Tables, w: Workspace, now: Records) -> float:
    machine = t.machines[now.machine]
    return start_at(
        t, wide(machine.setup_timetable), machine.available if now.before == NONE else w.now[now.before].free
    )


@inlined
def _is_one_order(t: Tables, w: Workspace, count: int) -> bool:
    """Whether the block holds only sublots of one size and order, which are as good as each other."""
    first = t.sublots[t.ops[w.block[0]].sublot]
    for item in range(1, count):
        sublot = t.sublots[t.ops[w.block[item]].sublot]
        if sublot.order != first.order or sublot.size != first.size:
            return False
    return True


@inlined
def _stays(t: Tables, w: Workspace) -> bool:
    """Whether an insertion would leave every machine as it is."""
    going = w.transfers[0]
    for item in range(going.stop):
        number = w.block[item]
        if w.block_options[item] != t.slots[number].option or (item and w.now[number].before != w.block[item - 1]):
            return False
    is_inside = going.before != NONE and w.now[going.before].mark == w.move[0].mark
    return is_inside or going.before == w.now[w.block[going.stop - 1]].after


@inlined
def _are_alike(t: Tables, one: int, other: int, as_campaign: bool) -> bool:
    """A batch is of one order. A campaign is of one mould, or of one product that needs none."""
    a, b = t.ops[one], t.ops[other]
    if not as_campaign:
        return t.sublots[a.sublot].order == t.sublots[b.sublot].order
    return a.mould == b.mould and (a.mould != NONE or a.product == b.product)


@inlined
def _edge(t: Tables, w: Workspace, number: int, as_campaign: bool, forwards: bool) -> int:
    """The first or the last run of a batch or a campaign. It stops at runs that are in the block already."""
    while True:
        other = wide(w.now[number].after if forwards else w.now[number].before)
        if other == NONE or w.now[other].mark == w.move[0].mark or not _are_alike(t, number, other, as_campaign):
            return number
        number = other


@shared
def _pick_block(t: Tables, w: Workspace, number: int, count: int, may_split: bool) -> int:
    """A run, a batch, a campaign, the head or tail of one, a few in a row, or all of an order. Return the new count."""
    stream, mark, first, last = w.stream, w.move[0].mark, number, number
    if count == 0 and uniform(stream) < TUNING.gatherings:
        order = t.orders[t.sublots[t.ops[number].sublot].order]
        for sublot in range(order.first_sublot, order.stop_sublot):
            if _is_led_with(t, wide(w.leads[sublot]), number):
                w.block[count], w.now[w.leads[sublot]].mark = w.leads[sublot], mark
                count += 1
        return count
    as_campaign, part = uniform(stream) < TUNING.campaigns, uniform(stream)
    is_cut = may_split and uniform(stream) < TUNING.split_batches
    if not (is_cut and part < 0.65):
        first = _edge(t, w, number, as_campaign and part > 0.2, count < 0)
    if not (is_cut and part > 0.35):
        last = _edge(t, w, number, as_campaign and part < 0.8, count >= 0)
    chance = TUNING.strings
    while uniform(stream) < chance and w.now[last].after != NONE and w.now[w.now[last].after].mark != mark:
        last, chance = _edge(t, w, wide(w.now[last].after), as_campaign, count >= 0), TUNING.longer_strings
    while True:
        if w.leads[t.ops[first].sublot] == first:
            w.block[count], w.now[first].mark = first, mark
            count += 1
        if first == last:
            return count
        first = wide(w.now[first].after)


@inlined
def _is_led_with(t: Tables, lead: int, number: int) -> bool:
    """A sublot that has begun may be led at a later stage than the rest of its order, or at none."""
    return lead != NONE and t.slots[lead].stage == t.slots[number].stage


@inlined
def _beside_kin(t: Tables, w: Workspace, number: int) -> tuple[int, int, int]:
    """Next to another run of the mould or the order, which spares a setup. Return the machine, run and mould."""
    stream, op, slot, kin = w.stream, t.ops[number], t.slots[number], NONE
    mould, order = (
        t.options[slot.first_option + below(stream, slot.stop_option - slot.first_option)].mould,
        t.sublots[op.sublot].order,
    )
    for _ in range(3):  # the nearest in time of a few
        if mould != NONE and t.moulds[mould].stop_use - t.moulds[mould].first_use > 1:
            uses = t.moulds[mould]
            other = t.uses[uses.first_use + 1 + below(stream, uses.stop_use - uses.first_use - 1)]
        else:
            other = w.leads[
                t.orders[order].first_sublot + below(stream, t.orders[order].stop_sublot - t.orders[order].first_sublot)
            ]
        begin = w.now[number].begin
        if not _is_led_with(t, wide(other), number):
            continue
        if w.now[other].mark != w.move[0].mark and (
            kin == NONE or abs(w.now[other].begin - begin) < abs(w.now[kin].begin - begin)
        ):
            kin = other
    if kin == NONE:
        return NONE, NONE, NONE
    forwards = uniform(stream) < 0.5
    edge = _edge(t, w, wide(kin), uniform(stream) < 0.5, forwards)
    return w.now[kin].machine, w.now[edge].after if forwards else edge, t.ops[kin].mould


@inlined
def _near_a_time(t: Tables, w: Workspace, number: int, may_split: bool) -> tuple[int, int]:
    """Around where the block is now. Return the machine, and the run to precede."""
    stream, slot, first, last = w.stream, t.slots[number], w.now[w.block[0]], w.now[w.block[w.transfers[0].stop - 1]]
    machine, time = first.machine, first.begin
    if uniform(stream) >= TUNING.same_machine:
        machine = t.options[slot.first_option + below(stream, slot.stop_option - slot.first_option)].machine
    lane, typical = w.lanes[machine], w.policies[slot.stage].typical_run
    if lane.head == NONE:
        return machine, NONE
    reach = typical * math.exp(uniform(stream) * math.log(2 + w.now[lane.tail].end / (typical + 1e-12))) - typical
    if uniform(stream) < 0.5:
        time -= reach + 1e-9
    else:
        time = (last.end if machine == first.machine else time) + reach
    before = wide(lane.head)
    while before != NONE and w.now[before].end <= time:
        before = wide(w.now[before].after)
    if before == NONE or (may_split and uniform(stream) < 0.1):
        return machine, before
    forwards = time > first.begin if machine == first.machine else uniform(stream) < 0.5
    edge = _edge(t, w, before, uniform(stream) < 0.7, forwards)
    return machine, w.now[edge].after if forwards else edge


@shared
def _find_options(t: Tables, w: Workspace, side: int, mould: int) -> bool:
    """On the transfer's machine: with the mould that is asked for, else with the run's own, else with any."""
    transfer = w.transfers[side]
    for item in range(transfer.first, transfer.stop):
        op, slot, best, merit = t.ops[w.block[item]], t.slots[w.block[item]], NONE, -1.0
        for index in range(slot.first_option, slot.stop_option):
            option = t.options[index]
            if option.machine == transfer.machine and option.room >= t.sublots[op.sublot].size:
                worth = uniform(w.stream) + (mould != NONE) * (2 * (option.mould == mould) + (option.mould == op.mould))
                if worth > merit:
                    best, merit = index, worth
        if best == NONE:
            return False
        w.block_options[item], mould = best, t.options[best].mould
    return True
