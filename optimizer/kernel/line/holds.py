"""The holds that minimise a plan's penalty, in about linear time.

Only an order's last run needs a hold. The orders that end on one machine form a chain, whose best times are an
isotonic regression, solved here by the slope trick (Garey, Tarjan and Wilfong, 1988). The chains leave out what links
them, so they give a lower bound. A backward pass over all links then gives times that can be met. Where the two
agree, as they nearly always do when all orders end on one machine, the holds are proved optimal.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32 as unsigned
from numpy.typing import NDArray

from optimizer.kernel.line.timing import FROM_THE_START, WITH_EARLINESS, time_runs
from twin.compiled.costs import cost_of, objectives
from twin.compiled.jit import inlined
from twin.compiled.rules import blocking
from twin.compiled.tables import NONE, Records, Tables, record

TOLERANCE = 1e-10
MOST_WORK_TO_PRUNE = 3e8

_CHAIN = record(floats="clock delay latest", integers="bottom top last_end")
_KINK = record(floats="delay weight")


class Chains(NamedTuple):
    machines: Records
    kinks: Records
    """For each machine, the kinks in the cost of its chain as a function of the delay, in rising order."""
    first_tail_op: NDArray[np.int32]
    """For each sublot, its first operation that a hold could delay."""
    clocks: NDArray[np.float64]
    """For each operation, its end if its machine never waited for a sublot."""
    targets: NDArray[np.float64]
    """For each order: first its best delay on that clock, then its completion."""
    latest_setups: NDArray[np.float64]
    """For each mould, in the backward pass."""


def chains_of(t: Tables) -> Chains:
    last_machines = t.ops["machine"][t.orders["last_op"]]
    machines = np.zeros(len(t.machines), _CHAIN)
    counts = np.bincount(last_machines, minlength=len(machines))
    machines["bottom"] = np.cumsum(counts) - counts
    upstream = t.ops["machine"][: t.sublots["stop_op"][-1]] < last_machines.min()
    first_tail_op = t.sublots["first_op"] + np.add.reduceat(
        upstream.astype(np.int32), t.sublots["first_op"], dtype=np.int32
    )
    kinks = np.zeros(len(t.orders), _KINK)
    return Chains(
        machines, kinks, first_tail_op, np.zeros(len(t.ops)), np.zeros(len(t.orders)), np.zeros(len(t.moulds))
    )


@inlined
def lowest_penalty(t: Tables, c: Chains) -> float:
    """A lower bound on the penalty with holds. The tables must be timed without any."""
    for index in range(len(c.machines)):
        chain = c.machines[index]
        chain.clock, chain.top, chain.last_end = 0.0, chain.bottom, 0
    penalty = 0.0
    for place in range(len(t.sequence)):
        index = t.sequence[place]
        sublot = t.sublots[index]
        for number in range(c.first_tail_op[index], sublot.stop_op):
            op = t.ops[unsigned(number)]
            chain, clock = c.machines[unsigned(op.machine)], c.machines[unsigned(op.machine)].clock
            if op.remounts:
                last_use = t.ops[op.after]
                if last_use.sublot != NONE and t.sublots[last_use.sublot].place >= chain.last_end:
                    clock = max(clock, c.clocks[op.after] + last_use.service)
            c.clocks[unsigned(number)] = clock = clock + op.setup_taken + op.run
            chain.clock = clock + blocking(op)
        if sublot.is_last:
            op, clock = t.ops[sublot.stop_op - 1], c.clocks[sublot.stop_op - 1]
            order, chain = t.orders[sublot.order], c.machines[op.machine]
            penalty += _add_order(c, chain, order, op.end - clock, order.due - clock)
            c.targets[sublot.order] = c.kinks[chain.top - 1].delay if chain.top > chain.bottom else -np.inf
            chain.last_end = place
    return penalty


@inlined
def _add_order(c: Chains, chain: Records, order: Records, least: float, wanted: float) -> float:
    """Append an order to a chain, and return what that adds to the chain's lowest cost."""
    delay = max(least, wanted)
    cost, pull = order.late_cost * (delay - wanted), order.late_cost
    while pull > 0 and chain.top > chain.bottom and c.kinks[chain.top - 1].delay > delay:
        kink = c.kinks[chain.top - 1]
        taken = min(pull, kink.weight)
        cost += taken * (kink.delay - delay)
        pull, kink.weight = pull - taken, kink.weight - taken
        chain.top -= kink.weight <= 0
    weight = order.early_cost + (order.late_cost - pull)
    if weight > 0 and wanted > least:  # no later order can go below `least`, so a kink there would never count
        slot = chain.top
        while slot > chain.bottom and c.kinks[slot - 1].delay > delay:
            c.kinks[slot].delay, c.kinks[slot].weight = c.kinks[slot - 1].delay, c.kinks[slot - 1].weight
            slot -= 1
        c.kinks[slot].delay, c.kinks[slot].weight = delay, weight
        chain.top += 1
    return cost


@inlined
def reachable_penalty(t: Tables, c: Chains) -> float:
    """After `lowest_penalty`: end each order as late as it can without making any order later than its chain would."""
    for index in range(len(c.machines)):
        c.machines[index].delay = c.machines[index].latest = np.inf
    for index in range(len(c.latest_setups)):
        c.latest_setups[index] = np.inf
    penalty = 0.0
    for place in range(len(t.sequence) - 1, -1, -1):
        index = t.sequence[place]
        sublot, end = t.sublots[index], np.inf
        for number in range(sublot.stop_op - 1, c.first_tail_op[index] - 1, -1):
            op = t.ops[unsigned(number)]
            chain = c.machines[unsigned(op.machine)]
            end = min(end, chain.latest - blocking(op))
            if op.serviced:
                end = min(end, c.latest_setups[op.mould] - op.service)
            if sublot.is_last and number == sublot.stop_op - 1:
                order = t.orders[sublot.order]
                chain.delay = min(chain.delay, c.targets[sublot.order])
                end = max(op.end, min(end, max(order.due, c.clocks[number] + chain.delay)))
                c.targets[sublot.order] = end
                penalty += cost_of(order, end)
            end -= op.run
            chain.latest = end - op.setup_taken
            if op.mould != NONE:
                c.latest_setups[op.mould] = chain.latest
    return penalty


@inlined
def hold_for_targets(t: Tables, targets: NDArray[np.float64]) -> None:
    """Hold orders so that they end at `targets`, and then drop each hold that the penalty does not need."""
    for index in range(len(t.orders)):
        order, op = t.orders[index], t.ops[t.orders[index].last_op]
        target = min(targets[index], order.due)  # an order that ends later is pushed there by others
        if order.early_cost > 0 and target > op.end:
            op.hold = target - op.run
            if op.hold + op.run > target:
                op.hold -= target * 2.0**-52  # or rounding would make the order late
    _retime(t, FROM_THE_START)
    allowed = objectives(t)[0] * (1 + TOLERANCE) + TOLERANCE
    dropping = len(t.orders) * len(t.ops) < MOST_WORK_TO_PRUNE
    while dropping:
        dropping, timed = False, len(t.sequence)
        for place in range(len(t.sequence) - 1, -1, -1):
            op = t.ops[t.sublots[t.sequence[place]].stop_op - 1]
            if op.hold > 0:
                hold, op.hold, timed = op.hold, 0.0, place
                if _retime(t, place) <= allowed:
                    dropping = True
                else:
                    op.hold = hold
        _retime(t, timed)


@inlined
def _retime(t: Tables, first: int) -> float:
    return time_runs(t, first, np.inf, WITH_EARLINESS)[0]
