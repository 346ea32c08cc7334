"""The second half of a replay: when each run of a stage ends. A stage needs only the ends of those before it."""

import numpy as np
from numpy import uint32 as unsigned

from twin.compiled.jit import inlined, shared, wide
from twin.compiled.pauses import start_at
from twin.compiled.rules import (
    arrival,
    begin_stage,
    first_free_setter,
    get_ready,
    next_setup_start,
    run,
    set_up,
)
from twin.compiled.tables import NONE, Records, Tables


@inlined
def time_run(t: Tables, number: int, at_limit: int) -> None:
    ready, needs_setup = get_ready(t, number, at_limit)
    t.slots[unsigned(number)].ready = ready
    run(t, number, set_up(t, number, ready, needs_setup), arrival(t, number))


@shared
def time_in_turn(t: Tables, index: int, at_limit: int) -> None:
    """As planned: everything keeps to the stage's list."""
    stage = t.stages[index]
    begin_stage(t, stage)
    for position in range(stage.first, stage.stop):
        t.taken[unsigned(position)] = number = wide(t.lists[unsigned(position)])
        time_run(t, number, at_limit)


@shared
def time_as_asked(t: Tables, index: int, at_limit: int) -> None:
    """Machines and moulds keep to the list, but a setter goes to the setup that can start first.

    Of several, he takes the one that asked first, and then the one that is listed first.
    """
    stage = t.stages[index]
    begin_stage(t, stage)
    stacked, done, chosen = _link(t, stage), stage.first, NONE
    while done < stage.stop:
        asked = 0.0
        if stacked:
            stacked -= 1
            machine, chosen = t.machines[unsigned(t.to_advance[stacked])], NONE
        else:
            chosen, asked = _next_setup(t, stage)
            machine = t.machines[unsigned(t.ops[unsigned(chosen)].machine)]
            machine.awaits_setter = False
        while machine.head != NONE:
            number = wide(machine.head)
            slot = t.slots[unsigned(number)]
            if number != chosen:
                if not t.slots[unsigned(t.ops[unsigned(number)].after)].is_timed:
                    machine.awaits_mould = True
                    break
                slot.ready, slot.sets_up = get_ready(t, number, at_limit)
                machine.awaits_setter = slot.sets_up and slot.needs_setter
                if machine.awaits_setter:
                    break
                asked = slot.ready
            run(t, number, set_up(t, number, asked, slot.sets_up), arrival(t, number))
            t.taken[unsigned(done)], slot.is_timed, machine.head = number, True, slot.next_on_machine
            done += 1
            other = t.ops[slot.next_use].machine
            if slot.next_use != NONE and t.machines[other].awaits_mould:
                t.machines[other].awaits_mould, t.to_advance[stacked] = False, other
                stacked += 1


@inlined
def _link(t: Tables, stage: Records) -> int:
    """Chain the runs of each machine and mould, and stack the machines. A stale `next_use` only costs a look."""
    for index in range(stage.first_machine, stage.stop_machine):
        machine = t.machines[index]
        machine.head, machine.awaits_mould, machine.awaits_setter = NONE, False, False
        t.to_advance[index - stage.first_machine] = index
    for position in range(stage.stop - 1, stage.first - 1, -1):
        number = t.lists[unsigned(position)]
        op, slot = t.ops[unsigned(number)], t.slots[unsigned(number)]
        machine = t.machines[unsigned(op.machine)]
        slot.next_on_machine, slot.position, slot.is_timed, machine.head = machine.head, position, False, number
        t.slots[unsigned(op.after)].next_use = number
    return stage.stop_machine - stage.first_machine


@inlined
def _next_setup(t: Tables, stage: Records) -> tuple[int, float]:
    """The operation, and when it asked for a setter."""
    free = next_setup_start(t, stage, first_free_setter(t, stage))
    best, best_asked, best_start, best_claim = NONE, 0.0, np.inf, np.inf
    for index in range(stage.first_machine, stage.stop_machine):
        machine = t.machines[unsigned(index)]
        if not machine.awaits_setter:
            continue
        slot = t.slots[unsigned(machine.head)]
        asked = slot.ready
        if slot.turn != NONE:
            before = t.slots[slot.turn]
            asked = max(asked, min(slot.planned_setup, before.setup_start if before.is_timed else np.inf))
        claim = asked + slot.bias
        if max(asked, claim) > best_start:
            continue
        start = max(start_at(t, wide(t.ops[unsigned(machine.head)].setup_timetable), max(asked, free)), claim)
        if start < best_start or (
            start == best_start
            and (claim < best_claim or (claim == best_claim and slot.position < t.slots[best].position))
        ):
            best, best_asked, best_start, best_claim = machine.head, asked, start, claim
    return best, best_asked
