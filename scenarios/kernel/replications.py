"""Many replications in the compiled replay. Setups and services are drawn only where they can happen."""

import numpy as np
from numpy.typing import NDArray

from scenarios.kernel.draws import Draws, factor, startup
from twin.compiled.ageing import CARRY_ON, age_mould, age_moulds
from twin.compiled.costs import objectives
from twin.compiled.disturbing import MACHINE_SERVICE, RUN, SERVICE, SETUP, stretch_run
from twin.compiled.jit import entry_point, inlined
from twin.compiled.references import by_reference
from twin.compiled.tables import NONE, Records, Tables
from twin.compiled.timing import time_as_asked, time_in_turn

FIGURE_COUNT = 7


@entry_point
def replicate(t: Tables, d: Draws, at_limit: int, salts: NDArray[np.uint64], rows: NDArray[np.float64]) -> None:
    """Fill a row for each salt: the `scenarios.samples.COLUMNS`, then each order's completion."""
    t, d = by_reference(t), by_reference(d)
    _follow_the_plan(t)
    for row in range(len(salts)):
        _draw(t, d, at_limit, salts[row])
        for index in range(len(t.stages)):
            if t.stages[index].first_setter < t.stages[index].stop_setter:
                time_as_asked(t, index, at_limit)
            else:
                time_in_turn(t, index, at_limit)
        for column in range(FIGURE_COUNT):
            rows[row, column] = 0.0
        rows[row, 0], rows[row, 1] = objectives(t)
        for index in range(len(t.moulds)):
            _add(rows, row, t.moulds[index])
        for index in range(len(t.machines)):
            _add(rows, row, t.machines[index])
        for index in range(len(t.orders)):
            rows[row, FIGURE_COUNT + index] = t.orders[index].completion
            rows[row, 2] = max(rows[row, 2], t.orders[index].completion)


@inlined
def _follow_the_plan(t: Tables) -> None:
    """Note which setups the undisturbed plan has, when they start, and whose turn each follows."""
    age_moulds(t, CARRY_ON)
    for index in range(len(t.stages)):
        time_in_turn(t, index, CARRY_ON)
        turn = NONE
        for position in range(t.stages[index].first, t.stages[index].stop):
            slot = t.slots[t.lists[position]]
            slot.always_sets_up, slot.planned_setup = slot.sets_up, slot.setup_start
            if slot.sets_up and slot.needs_setter:
                slot.turn, turn = turn, t.lists[position]


@inlined
def _draw(t: Tables, d: Draws, at_limit: int, salt: np.uint64) -> None:
    for number in range(len(t.lists)):
        lost = startup(d, salt, number) * d.startup_shares[number]
        stretch_run(t, t.ops[number], factor(d, salt, RUN, number) + lost)
    for index in range(len(t.moulds)):
        age_mould(t, index, at_limit)
    for number in range(len(t.bits)):
        op = t.ops[number]
        if op.remounts or t.slots[number].always_sets_up:
            op.setup_factor = factor(d, salt, SETUP, number)
        if op.service > 0 or op.unplanned > 0:
            drawn = factor(d, salt, SERVICE, number)
            op.service, op.unplanned = op.service * drawn, op.unplanned * drawn
        if number < len(t.lists) and t.machines[op.machine].limit > 0:
            t.slots[number].machine_factor = factor(d, salt, MACHINE_SERVICE, number)
    for index in range(len(t.machines)):
        if t.machines[index].limit > 0:
            t.machines[index].first_factor = factor(d, salt, MACHINE_SERVICE, len(t.bits) + index)


@inlined
def _add(rows: NDArray[np.float64], row: int, thing: Records) -> None:
    rows[row, 3] += thing.unplanned_services
    rows[row, 4] += thing.overruns
    rows[row, 6] += thing.wasted * thing.service_cost
