"""Live through one disturbed day of a sample. Stops are folded into run times, and buffers are left out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.rehearsal.kernel.crews import queue_for_crews
from twin.compiled.ageing import PLAN_AHEAD, age_mould, age_moulds
from twin.compiled.costs import objectives
from twin.compiled.disturbing import DELAY, MACHINE_SERVICE, RUN, SERVICE, SETUP, stretch_run
from twin.compiled.jit import entry_point, shared
from twin.compiled.references import by_reference
from twin.compiled.tables import NONE, Records, Tables
from twin.compiled.timing import time_as_asked, time_in_turn


class Days(NamedTuple):
    draws: NDArray[np.float64]
    """By variant, day, row of `twin.compiled.disturbing` and activity."""
    variants: NDArray[np.int64]
    """For each activity, the variant that has its draws on the machine that the plan gives it."""
    at_limit: int
    crews: NDArray[np.float64]
    """When each is free. Empty if there are always enough."""
    calls: Records
    """Room for the services that call for a crew."""
    crew_rounds: int


@shared
def replay_nominal(t: Tables) -> None:
    """Make the plan valid on the undisturbed shop, and note whose turn each setup follows there."""
    for number in range(len(t.bits)):
        op, slot = t.ops[number], t.slots[number]
        op.run, op.wear, op.setup_factor, slot.machine_factor = op.planned_run, op.planned_wear, 1.0, 1.0
    age_moulds(t, PLAN_AHEAD)
    for index in range(len(t.stages)):
        time_in_turn(t, index, PLAN_AHEAD)
        turn = NONE
        for position in range(t.stages[index].first, t.stages[index].stop):
            slot = t.slots[t.lists[position]]
            has_a_turn = slot.sets_up and slot.needs_setter
            slot.planned_setup, slot.turn = slot.setup_start, turn if has_a_turn else NONE
            turn = t.lists[position] if has_a_turn else turn
    for number in range(len(t.bits)):
        t.bits[number] = t.ops[number].serviced
    for number in range(len(t.machine_bits)):
        t.machine_bits[number] = t.machine_serviced[number]


@shared
def replay_sample(t: Tables, d: Days, day: int) -> tuple[float, float]:
    """The penalty and the utilisation of a settled plan. The day's times stay in the tables."""
    for number in range(len(t.lists)):
        op, variant = t.ops[number], d.variants[number]
        stretch_run(t, op, d.draws[variant, day, RUN, number])
        op.run += d.draws[variant, day, DELAY, number]
        op.setup_factor = d.draws[variant, day, SETUP, number]
        t.slots[number].machine_factor = d.draws[variant, day, MACHINE_SERVICE, number]
    for index in range(len(t.moulds)):
        age_mould(t, index, d.at_limit)
    for number in range(len(t.bits)):
        op = t.ops[number]
        if op.service > 0 or op.unplanned > 0:
            factor = d.draws[d.variants[number], day, SERVICE, number]
            op.service, op.unplanned = op.service * factor, op.unplanned * factor
    calls = NONE
    for _ in range(d.crew_rounds + 1):
        for index in range(len(t.stages)):
            if t.stages[index].first_setter < t.stages[index].stop_setter:
                time_as_asked(t, index, d.at_limit)
            else:
                time_in_turn(t, index, d.at_limit)
        if len(d.crews) == 0:
            break
        calls, has_changed = queue_for_crews(t, d.crews, d.calls, calls)
        if not has_changed:
            break
    return objectives(t)


@entry_point
def mean_objectives(t: Tables, d: Days, binds: NDArray[np.bool_]) -> tuple[float, float]:
    """`binds` marks the runs that their hold ever delays."""
    t, d = by_reference(t), by_reference(d)
    replay_nominal(t)
    days, penalty, utilisation = d.draws.shape[1], 0.0, 0.0
    for day in range(days):
        day_penalty, day_utilisation = replay_sample(t, d, day)
        penalty, utilisation = penalty + day_penalty / days, utilisation + day_utilisation / days
        for number in range(len(t.lists)):
            binds[number] |= t.ops[number].hold > t.slots[number].setup_end and (
                t.slots[number].previous == NONE or t.ops[number].hold > t.ops[t.slots[number].previous].end
            )
    replay_nominal(t)
    return penalty, utilisation
