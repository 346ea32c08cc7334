"""The toolroom's benches. Moulds book them in the order in which they are next needed, each the earliest gap.

The search can rush a service, which then books as soon as its mould is free. The floor's benches go to whoever asks
first, so a plan's `bench_waits` make it keep to these bookings.
"""

import numpy as np
from numpy import uint32 as unsigned

from twin.compiled.jit import shared, wide
from twin.compiled.pauses import stretch
from twin.compiled.tables import NONE, TOOLROOM, Tables


@shared
def back_from_a_bench(t: Tables, number: int) -> float:
    """When the service after a run is over. It is booked the first time that this is asked."""
    op, slot, rules = t.ops[unsigned(number)], t.slots[unsigned(number)], t.rules[0]
    if slot.visit < rules.visit_count and t.visits[slot.visit].op == number:
        return float(t.visits[slot.visit].end)
    visit = t.visits[rules.visit_count]
    visit.op, visit.asked, visit.start = number, op.end, np.inf
    for bench in range(len(t.benches)):
        start, end = stretch(t, wide(TOOLROOM), max(op.end, t.benches[bench]), op.service)
        has_moved = True
        while has_moved:
            has_moved = False
            for index in range(rules.visit_count):
                other = t.visits[unsigned(index)]
                if other.bench == bench and other.start < end and other.end > start:
                    (start, end), has_moved = stretch(t, wide(TOOLROOM), other.end, op.service), True
        if start < visit.start:
            visit.start, visit.end, visit.bench = start, end, bench
    slot.visit, rules.visit_count = rules.visit_count, rules.visit_count + 1
    t.stages[t.moulds[op.mould].stage].stop_visit = rules.visit_count
    return float(visit.end)


@shared
def run_after(t: Tables, number: int) -> int:
    """The next with the same mould."""
    mould = t.moulds[t.ops[number].mould]
    for use in range(mould.first_use, mould.stop_use - 1):
        if t.uses[unsigned(use)] == number:
            return int(t.uses[unsigned(use + 1)])
    return NONE


@shared
def rush_of(t: Tables, number: int) -> float:
    """Of the service after a run. 0 if it needs no bench."""
    op = t.ops[number]
    following = run_after(t, number) if op.serviced and op.service > 0 and not op.in_machine else NONE
    return 0.0 if following == NONE else float(t.slots[following].rush)


@shared
def book_rushed_start_services(t: Tables) -> None:
    booked = np.inf
    while True:
        first, highest = NONE, 0.0
        for index in range(len(t.moulds)):
            rush = rush_of(t, len(t.lists) + index)
            if highest < rush < booked:
                first, highest = len(t.lists) + index, rush
        if first == NONE:
            return
        back_from_a_bench(t, first)
        booked = highest
