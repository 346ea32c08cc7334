"""Keep the non-dominated plans that an anneal passes, whether or not it accepts them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.compiled.jit import inlined
from twin.compiled.tables import NONE, Records, record

STAIR = record(floats="waste penalty", integers="slot")
MARGIN = 1e-9
CHAMPION = 0
"""The slot of the best plan by the anneal's own aim."""


class Archive(NamedTuple):
    stairs: Records
    """The front so far, by rising waste. A point that was known before the anneal has no slot."""
    stair_count: NDArray[np.int64]
    is_taken: NDArray[np.bool_]


def archive_of(known: list[tuple[float, float]], slots: int) -> Archive:
    """`known` holds pairs of waste and penalty, none of which dominates another."""
    stairs = np.zeros(len(known) + slots, STAIR)
    stairs[: len(known)] = [(waste, penalty, NONE) for waste, penalty in sorted(known)]
    return Archive(stairs, np.array([len(known)], np.int64), np.arange(slots) == CHAMPION)


@inlined
def penalty_to_beat(h: Archive, waste: float) -> float:
    count = _count_up_to(h, waste + MARGIN)
    return h.stairs[count - 1].penalty * (1 - MARGIN) - MARGIN if count else np.inf


@inlined
def keep(h: Archive, waste: float, penalty: float) -> int:
    """Add a plan that beats `penalty_to_beat`, and return its slot: NONE if all are taken."""
    count = h.stair_count[0]
    first = stop = _count_up_to(h, waste - MARGIN)
    while stop < count and h.stairs[stop].penalty >= penalty * (1 - MARGIN) - MARGIN:
        if h.stairs[stop].slot != NONE:
            h.is_taken[h.stairs[stop].slot] = False
        stop += 1
    slot = 0
    while h.is_taken[slot]:
        slot += 1
        if slot == len(h.is_taken):
            return NONE
    shift = first + 1 - stop
    for step in range(count - stop):
        old = count - 1 - step if shift > 0 else stop + step
        _set(h.stairs[old + shift], h.stairs[old].waste, h.stairs[old].penalty, h.stairs[old].slot)
    _set(h.stairs[first], waste, penalty, slot)
    h.stair_count[0], h.is_taken[slot] = count + shift, True
    return slot


@inlined
def _set(stair: Records, waste: float, penalty: float, slot: int) -> None:
    stair.waste, stair.penalty, stair.slot = waste, penalty, slot


@inlined
def _count_up_to(h: Archive, waste: float) -> int:
    low, high = 0, h.stair_count[0]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if h.stairs[middle].waste <= waste else (low, middle)
    return low
