"""Where setups depend on the order, nearly every blind move adds three dear changeovers. These look before they cut.

They see the line as one machine, on which swapping two neighbouring blocks shifts each of them, and all that follows,
by a time of its own. Lateness is convex, so the orders that are late already give a bound on the cost in a few steps.
"""

import math

from numpy import uint32 as unsigned

from optimizer.kernel.tuning import TUNING
from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import inlined
from twin.compiled.randomness import uniform
from twin.compiled.tables import Tables


@inlined
def survey(t: Tables, w: Workspace) -> None:
    """Fill the tour from the sketch. Its first row stands for the start of the plan."""
    tour = w.tour
    tour[0].product, tour[-1].setup = len(w.changeovers) - 1, 0.0
    for place in range(len(t.sequence) if len(w.changeovers) else 0):
        sublot, last, row = t.sublots[unsigned(t.sequence[place])], tour[unsigned(place)], tour[unsigned(place + 1)]
        order = t.orders[unsigned(sublot.order)]
        row.product, row.end = sublot.product, w.now[unsigned(sublot.stop_op - 1)].end
        row.setup = w.changeovers[unsigned(last.product), unsigned(row.product)]
        tour[-1].setup += row.setup / len(t.sequence)
        row.lateness, row.rate = row.end - order.due, order.late_cost * sublot.is_last
        row.late_rates = last.late_rates + row.rate * (row.lateness >= 0)


@inlined
def promising_cuts(w: Workspace, place: int, low: int, high: int, allowed: float) -> tuple[int, int, int]:
    """A block at `place` and its neighbour, whose swap looks like adding less than `allowed`. Or two empty ones."""
    length = int(math.exp(uniform(w.stream) * math.log(1 + (high - low) / 2)))
    first = max(low, place - int(uniform(w.stream) * length))
    stop = min(high, first + length)
    best, passed = (place, place, place), 0
    most_setup = -TUNING.added_setup * w.tour[-1].setup * math.log(uniform(w.stream))
    for other in range(low, high + 1):
        if first <= other <= stop:
            continue
        a, b, c = (other, first, stop) if other < first else (first, stop, other)
        if _is_affordable(w, a, b, c, high, allowed, most_setup):
            passed += 1
            best = (a, b, c) if uniform(w.stream) * passed < 1 else best
    return best


@inlined
def _is_affordable(w: Workspace, a: int, b: int, c: int, high: int, allowed: float, most_setup: float) -> bool:
    """The rows `a`, `b` and `c` are the last before each cut."""
    tour, times = w.tour, w.changeovers
    at_a, at_b, at_c = tour[unsigned(a)], tour[unsigned(b)], tour[unsigned(c)]
    past_a, past_b, past_c = tour[unsigned(a + 1)], tour[unsigned(b + 1)], tour[unsigned(c + 1)]
    forward = at_a.end + times[unsigned(at_a.product), unsigned(past_b.product)] - at_b.end - past_b.setup
    back = at_c.end + forward + times[unsigned(at_c.product), unsigned(past_a.product)] - at_a.end - past_a.setup
    rest = at_b.end + back + times[unsigned(at_b.product), unsigned(past_c.product)] - at_c.end - past_c.setup
    if rest > most_setup and c < high:
        return False
    added = back * (at_b.late_rates - at_a.late_rates) + forward * (at_c.late_rates - at_b.late_rates)
    added += rest * (tour[unsigned(high)].late_rates - at_c.late_rates)
    for index in range(a + 1, high + 1):  # the orders that cross their due date cost more than the bound says
        if added >= allowed:
            return False
        row, shift = tour[unsigned(index)], back if index <= b else forward if index <= c else rest
        added += row.rate * max(0.0, -row.lateness - shift if row.lateness >= 0 else row.lateness + shift)
    return added < allowed
