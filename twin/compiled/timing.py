"""The second half of a replay: when each run ends, and what that costs."""

from numpy import uint32 as unsigned  # an unsigned index spares numba's check for a negative one

from twin.compiled.jit import constant, inlined
from twin.compiled.tables import Records, Tables

FROM_THE_START = constant(0)
WITH_EARLINESS = constant(True)
_UNKNOWN = -2


@inlined
def time_runs(t: Tables, first: int, limit: float, counts_earliness: bool) -> tuple[float, int]:
    """Time the sublots from place `first`, trusting those before it. Give up once the cost passes `limit`.

    Return the cost so far, and the first place that has not been timed.
    """
    _restore_machines(t, first)
    cost = t.sublots[t.sequence[first - 1]].cost_so_far if first else 0.0
    for place in range(first, len(t.sequence)):
        sublot = t.sublots[unsigned(t.sequence[unsigned(place)])]
        ready, product = sublot.release, sublot.product
        for number in range(sublot.first_op, sublot.stop_op):
            op = t.ops[unsigned(number)]
            machine, last_use = t.machines[unsigned(op.machine)], t.ops[unsigned(op.after)]
            if machine.product != product:
                setup = _changeover(t, op, machine.product)
            else:
                setup = op.setup if op.remounts else 0.0
            op.setup_taken = setup = setup * op.setup_factor
            set_up = max(machine.free, last_use.end + last_use.service) + op.unplanned + setup
            op.end = ready = max(max(set_up, op.hold), ready) + op.run
            machine.free, machine.product = ready + blocking(op), product
        if sublot.is_last:
            order = t.orders[unsigned(sublot.order)]
            cost += cost_of(order, ready if counts_earliness else max(ready, order.due))
        sublot.cost_so_far = cost
        if cost > limit:
            return cost, place + 1
    return cost, len(t.sequence)


@inlined
def blocking(op: Records) -> float:
    """How long the machine stays busy after the run."""
    return op.service if op.in_machine else 0.0


@inlined
def cost_of(order: Records, completion: float) -> float:
    return order.early_cost * max(0.0, order.due - completion) + order.late_cost * max(0.0, completion - order.due)


@inlined
def objectives(t: Tables) -> tuple[float, float]:
    """The penalty and the utilisation, added up in the same order as `twin.plans.figures.measure`."""
    penalty = used = wasted = 0.0
    for index in range(len(t.orders)):
        penalty += cost_of(t.orders[index], t.ops[t.orders[index].last_op].end)
    for index in range(len(t.moulds)):
        used += t.moulds[index].used
        wasted += t.moulds[index].wasted
    return penalty, used / (used + wasted) if wasted > 0 else 1.0


@inlined
def _changeover(t: Tables, op: Records, source: int) -> float:
    low, high = op.first_changeover, op.stop_changeover
    while low < high:
        middle = (low + high) // 2
        row = t.changeovers[middle]
        if row.source == source:
            return row.time
        low, high = (middle + 1, high) if row.source < source else (low, middle)
    return op.setup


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
                machine.free, machine.product = op.end + blocking(op), sublot.product
                unknown -= 1
        place -= 1
    for index in range(len(t.machines)):
        machine = t.machines[index]
        if machine.product == _UNKNOWN:
            machine.free, machine.product = machine.available, machine.mounted
