"""The paper's chromosome in a hall: each sublot in turn takes, at each stage, the option that would end it first."""

import numpy as np
from numpy.typing import NDArray

from twin.compiled.ageing import CARRY_ON, PLAN_AHEAD, service_time
from twin.compiled.jit import entry_point, inlined, wide
from twin.compiled.pauses import stretch
from twin.compiled.rules import (
    IN_FULL,
    arrival,
    begin_stage,
    first_free_setter,
    get_ready,
    next_setup_start,
    take_option,
)
from twin.compiled.tables import NONE, Tables
from twin.compiled.timing import time_run


@entry_point
def take_earliest_options(t: Tables, last_uses: NDArray[np.int64]) -> None:
    """For the `sequence` and the service bits. A mould that is too old for its first run gets a start service."""
    for index in range(len(t.stages)):
        begin_stage(t, t.stages[index])
    for index in range(len(t.moulds)):
        last_uses[index] = number = len(t.lists) + index
        t.ops[number].age, t.bits[number] = t.moulds[index].age, False
    for place in range(len(t.sequence)):
        sublot = t.sublots[t.sequence[place]]
        for number in range(sublot.first_op, sublot.stop_op):
            best, earliest = wide(t.slots[number].option), np.inf
            for index in range(t.slots[number].first_option, t.slots[number].stop_option):
                if t.options[index].room >= sublot.size:
                    _try(t, number, index, last_uses)
                    end = _end_of(t, number)
                    best, earliest = (index, end) if end < earliest else (best, earliest)
            _try(t, number, best, last_uses)
            time_run(t, number, PLAN_AHEAD)
            if t.ops[number].mould != NONE:
                t.bits[t.ops[number].after], last_uses[t.ops[number].mould] = (
                    t.ops[t.ops[number].after].serviced,
                    number,
                )


@inlined
def _try(t: Tables, number: int, index: int, last_uses: NDArray[np.int64]) -> None:
    """Put the run on an option, and age its mould."""
    take_option(t, number, index)
    op = t.ops[number]
    if op.mould != NONE:
        mould, last = t.moulds[op.mould], t.ops[last_uses[op.mould]]
        if last.sublot == NONE:
            last.serviced = last.age + op.wear > mould.highest
            last.service = service_time(mould, last.age) * last.serviced
        op.after, op.remounts = last_uses[op.mould], last.serviced and mould.in_toolroom
        op.age, op.serviced = op.wear + (0.0 if last.serviced else last.age), t.bits[number]
        op.service = service_time(mould, op.age) * op.serviced


@inlined
def _end_of(t: Tables, number: int) -> float:
    op, stage = t.ops[number], t.stages[t.slots[number].stage]
    machine = t.machines[op.machine]
    ready, needs_setup = get_ready(t, number, CARRY_ON, IN_FULL)
    if machine.limit > 0 and machine.age + op.run > machine.highest:
        duration = service_time(machine, machine.age)
        ready = max(ready, stretch(t, machine.timetable, machine.last_end, duration)[1])
    if needs_setup:
        if stage.first_setter < stage.stop_setter:
            ready = max(ready, next_setup_start(t, stage, first_free_setter(t, stage)))
        ready = stretch(t, machine.setup_timetable, ready, op.setup_taken)[1]
    return stretch(t, machine.timetable, max(ready, arrival(t, number)), op.run)[1]
