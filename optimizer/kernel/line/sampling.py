"""Price a plan on a sample of disturbed days. This screens for the robust search, so it may be approximate.

Stops are folded into run times, and crews and buffers are left out. A rehearsal then counts the crews.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.line.holds import Chains, lowest_penalty
from optimizer.kernel.line.timing import FROM_THE_START, WITH_EARLINESS, time_runs
from twin.compiled.ageing import age_mould
from twin.compiled.costs import objectives
from twin.compiled.disturbing import DELAY, RUN, SERVICE, SETUP, stretch_run
from twin.compiled.jit import inlined
from twin.compiled.tables import Records, Tables, record

OUTAGE = record(floats="start end", integers="machine")


class Sampled(NamedTuple):
    day: Tables
    """The disturbed shop. It shares its sequence with the plan's tables."""
    draws: NDArray[np.float64]
    """For each day, the factors and delays of each operation."""
    outages: Records
    at_limit: int
    costs: NDArray[np.float64]
    """On each day of an anneal's sample: of the current plan in row 0, and of the candidate in row 1."""
    first_day: int
    typical_cost: float


@inlined
def sampled_cost(t: Tables, c: Chains, s: Sampled, price: float, limit: float, may_hold: bool) -> tuple[float, int]:
    """The mean of penalty plus priced waste, and how many days it took to tell.

    It races the candidate against the current plan, and gives up once it is clearly past `limit`.
    Each day has its own best holds, which no planner could know, but which ranks sequences well.
    """
    days, current = s.costs.shape[1], 0.0
    for day in range(days):
        current += s.costs[0, day] / days
    total = differences = squares = 0.0
    for day in range(days):
        waste = _live_day(t, s, (s.first_day + day) % len(s.draws))
        s.costs[1, day] = cost = (lowest_penalty(s.day, c) if may_hold else objectives(s.day)[0]) + price * waste
        difference, count = cost - s.costs[0, day], day + 1
        total, differences, squares = total + cost, differences + difference, squares + difference**2
        spread = math.sqrt(max(0.0, squares / count - (differences / count) ** 2)) + s.typical_cost / count**2
        if count < days and differences / count > limit - current + 1.5 * spread / math.sqrt(count):
            return np.inf, count
    return total / days, days


@inlined
def adopt_candidate(s: Sampled) -> None:
    for day in range(s.costs.shape[1]):
        s.costs[0, day] = s.costs[1, day]


@inlined
def _live_day(t: Tables, s: Sampled, day: int) -> float:
    """Age and time the plan on one day. Return the mould life wasted."""
    u, waste = s.day, 0.0
    for number in range(len(u.bits)):
        op = u.ops[number]
        u.bits[number], op.setup_factor = t.ops[number].serviced, s.draws[day, SETUP, number]
        stretch_run(u, op, s.draws[day, RUN, number])
        op.run += s.draws[day, DELAY, number]
    for index in range(len(u.moulds)):
        age_mould(u, index, s.at_limit)
        waste += u.moulds[index].wasted
    for number in range(len(u.bits)):
        u.ops[number].service *= s.draws[day, SERVICE, number]
        u.ops[number].unplanned *= s.draws[day, SERVICE, number]
    first = FROM_THE_START
    for index in range(len(s.outages) + 1):
        time_runs(u, first, np.inf, WITH_EARLINESS)
        if index < len(s.outages):
            first = _interrupt(u, s.outages[index])
    return waste


@inlined
def _interrupt(u: Tables, outage: Records) -> int:
    """Lengthen the run that an outage strikes, and return its place."""
    for place in range(len(u.sequence)):
        sublot = u.sublots[u.sequence[place]]
        for number in range(sublot.first_op, sublot.stop_op):
            op = u.ops[number]
            if op.machine == outage.machine and op.end > outage.start:
                op.run += max(0.0, outage.end - max(outage.start, op.end - op.run))
                return place
    return len(u.sequence)
