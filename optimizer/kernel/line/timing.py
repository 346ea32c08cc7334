"""Time a plain line's sequence from any place on."""

from numpy import uint32 as unsigned

from twin.compiled.ageing import CARRY_ON, age_moulds
from twin.compiled.costs import cost_of
from twin.compiled.jit import constant, inlined
from twin.compiled.rules import PLAIN, as_at_the_start, blocking, get_ready, run
from twin.compiled.tables import Tables

FROM_THE_START = constant(0)
WITH_EARLINESS = constant(True)
_UNKNOWN = -2


@inlined
def age_sequence(t: Tables, at_limit: int) -> None:
    """Give every stage the order of a new `sequence`, and age the moulds."""
    filled = t.to_advance
    for stage in range(len(t.stages)):
        filled[stage] = t.stages[stage].first
    for place in range(len(t.sequence)):
        sublot = t.sublots[t.sequence[place]]
        sublot.place = place
        for number in range(sublot.first_op, sublot.stop_op):
            t.lists[filled[t.slots[number].stage]] = number
            filled[t.slots[number].stage] += 1
    age_moulds(t, at_limit)


@inlined
def time_runs(t: Tables, first: int, limit: float, counts_earliness: bool) -> tuple[float, int]:
    """Time the sublots from place `first`, trusting those before it. Give up once the cost passes `limit`.

    Return the cost so far, and the first place that has not been timed.
    """
    _restore_machines(t, first)
    cost = t.sublots[t.sequence[first - 1]].cost_so_far if first else 0.0
    for place in range(first, len(t.sequence)):
        sublot = t.sublots[unsigned(t.sequence[unsigned(place)])]
        end = sublot.release
        for number in range(sublot.first_op, sublot.stop_op):
            ready = get_ready(t, number, CARRY_ON, PLAIN)[0]
            end = run(t, number, ready + t.ops[unsigned(number)].setup_taken, end, PLAIN)
        if sublot.is_last:
            order = t.orders[unsigned(sublot.order)]
            cost += cost_of(order, end if counts_earliness else max(end, order.due))
        sublot.cost_so_far = cost
        if cost > limit:
            return cost, place + 1
    return cost, len(t.sequence)


@inlined
def _restore_machines(t: Tables, first: int) -> None:
    """Put each machine as its last run before place `first` left it."""
    for index in range(len(t.machines)):
        t.machines[index].product = _UNKNOWN
    unknown, place = len(t.machines), first - 1
    while unknown and place >= 0:
        sublot = t.sublots[t.sequence[place]]
        for number in range(sublot.first_op, sublot.stop_op):
            op = t.ops[number]
            machine = t.machines[op.machine]
            if machine.product == _UNKNOWN:
                machine.free, machine.product = op.end + blocking(op), op.product
                machine.group, machine.mould = op.group, op.mould
                unknown -= 1
        place -= 1
    for index in range(len(t.machines)):
        if t.machines[index].product == _UNKNOWN:
            as_at_the_start(t.machines[index])
