"""Where setups depend on the order, nearly every blind move adds three dear changeovers. These look before they cut."""

import math

import numpy as np
from numpy import uint32 as unsigned

from optimizer.kernel.line.undo import Undo
from optimizer.kernel.tuning import TUNING
from twin.compiled.jit import inlined
from twin.compiled.randomness import Stream, uniform
from twin.compiled.tables import Tables


@inlined
def cheap_cuts(t: Tables, j: Undo, place: int, low: int, high: int) -> tuple[int, int, int]:
    """Three places in order, one of them `place`, such that swapping the two blocks between them adds little setup."""
    stream, count = j.stream, high - low + 1
    looks = int(math.exp(uniform(stream) * math.log(TUNING.most_looks)))
    is_short_first, second, lowest = uniform(stream) < 0.5, place, np.inf
    for _ in range(looks):  # the block that will follow the first cut's left side
        cut = low + (place - low + _step(stream, count, is_short_first)) % count
        added = _between(t, j, place - 1, cut) - _between(t, j, cut - 1, cut)
        second, lowest = (cut, added) if added < lowest else (second, lowest)
    room, third, lowest = (place - second) % count, second, np.inf
    for _ in range(looks if room > 1 else 0):
        step = _step(stream, room, not is_short_first or uniform(stream) < 0.5)
        cut = low + (second - low + step) % count
        added = _between(t, j, second - 1, cut) + _between(t, j, cut - 1, place) - _between(t, j, cut - 1, cut)
        third, lowest = (cut, added) if added < lowest else (third, lowest)
    first, last = min(place, second, third), max(place, second, third)
    return first, place + second + third - first - last, last


@inlined
def _step(stream: Stream, count: int, is_short: bool) -> int:
    """From 1 to count - 1. Cuts lie on a ring, so a short step may go either way."""
    share = uniform(stream)
    if not is_short:
        return 1 + int(share * (count - 1))
    step = 1 + int((2 * share - 1) ** 4 * (count - 1))
    return min(step, count - 1) if share < 0.5 else max(count - step, 1)


@inlined
def _between(t: Tables, j: Undo, place: int, following: int) -> float:
    """The last row stands for the start of the plan."""
    if following >= len(t.sequence):
        return 0.0
    source = t.sublots[unsigned(t.sequence[unsigned(place)])].product if place >= 0 else len(j.changeovers) - 1
    return j.changeovers[unsigned(source), unsigned(t.sublots[unsigned(t.sequence[unsigned(following)])].product)]
