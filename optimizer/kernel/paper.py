"""The paper's chromosome in a hall: each sublot in turn takes, at each stage, the option that would end it first."""

import numpy as np
from numpy.typing import NDArray

from twin.compiled.ageing import CARRY_ON, PLAN_AHEAD, age_moulds, service_time
from twin.compiled.costs import objectives
from twin.compiled.jit import entry_point, inlined, wide
from twin.compiled.pauses import stretch
from twin.compiled.references import by_reference
from twin.compiled.rules import (
    arrival,
    begin_stage,
    first_free_setter,
    get_ready,
    next_setup_start,
    take_option,
)
from twin.compiled.tables import NONE, Tables
from twin.compiled.timing import time_in_turn, time_run


@entry_point
def take_earliest_options(t: Tables, last_uses: NDArray[np.int64]) -> None:
    """For the `sequence` and the service bits. A mould that is too old for its first run gets a start service."""
    t = by_reference(t)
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
            last.serviced = (
                last.age + op.wear > mould.highest or 0 < mould.overhaul_highest < mould.overhaul_age + op.wear
            )
            last.service = service_time(mould, last.age) * last.serviced
        op.after, op.remounts = last_uses[op.mould], last.serviced and mould.in_toolroom
        op.age, op.serviced = op.wear + (0.0 if last.serviced else last.age), t.bits[number]
        op.service = service_time(mould, op.age) * op.serviced


@inlined
def _end_of(t: Tables, number: int) -> float:
    op, stage = t.ops[number], t.stages[t.slots[number].stage]
    machine = t.machines[op.machine]
    ready, needs_setup = get_ready(t, number, CARRY_ON)
    if machine.limit > 0 and machine.age + op.run > machine.highest:
        duration = service_time(machine, machine.age)
        ready = max(ready, stretch(t, wide(machine.timetable), machine.last_end, duration)[1])
    if needs_setup:
        if stage.first_setter < stage.stop_setter:
            ready = max(ready, next_setup_start(t, stage, first_free_setter(t, stage)))
        ready = stretch(t, wide(op.setup_timetable), ready, op.setup_taken)[1]
    return stretch(t, wide(op.timetable), max(ready, arrival(t, number)), op.run)[1]


@entry_point
def price_sequences(
    t: Tables, sequences: NDArray[np.int32], bits: NDArray[np.bool_], scores: NDArray[np.float64]
) -> None:
    """Where the chromosome is the whole plan. Each row of `scores` gets the objectives and a violation."""
    t = by_reference(t)
    for row in range(len(sequences)):
        for stage in range(len(t.stages)):
            t.to_advance[stage] = t.stages[stage].first
        for sublot in sequences[row]:
            for number in range(t.sublots[sublot].first_op, t.sublots[sublot].stop_op):
                t.lists[t.to_advance[t.slots[number].stage]] = number
                t.to_advance[t.slots[number].stage] += 1
        for number in range(len(t.bits)):
            t.bits[number] = number < len(t.lists) and bits[row, number] and t.ops[number].mould != NONE
        for _ in range(2):  # the first pass finds the moulds that are too old to start
            age_moulds(t, CARRY_ON)
            for number in range(len(t.lists), len(t.bits)):
                t.bits[number] = t.ops[number].needed
        for stage in range(len(t.stages)):
            time_in_turn(t, stage, CARRY_ON)
        scores[row, 0], scores[row, 1] = objectives(t)
        scores[row, 2] = 0.0
        for index in range(len(t.moulds)):
            scores[row, 2] += t.moulds[index].excess
