"""The pieces that a run starts, and so its time and its wear. The arithmetic is that of `Option.pieces_for`."""

import numpy as np
from numpy import uint32 as unsigned

from twin.compiled.jit import inlined, shared, wide
from twin.compiled.tables import NONE, Tables

ROUNDING = 1e-12
"""It repeats `twin.plant.scrap`, because the kernel's cache sees only the files of its own folder change."""


@inlined
def work_out(t: Tables, number: int) -> None:
    """Of an operation on its option."""
    op, slot = t.ops[number], t.slots[number]
    option, pieces = t.options[slot.option], t.sublots[op.sublot].size
    for index in range(option.first_scrap, option.stop_scrap):
        pieces = np.ceil(pieces / (1 - t.scraps[unsigned(index)]) * (1 - ROUNDING))
    if option.in_whole_shots:
        pieces = np.ceil(pieces / option.cavities) * option.cavities
    pieces += option.startup * slot.starts_up
    op.run = op.planned_run = op.wear = op.planned_wear = pieces * option.unit_time * slot.pace
    if op.mould != NONE and not t.moulds[op.mould].ages_in_time:
        op.wear = op.planned_wear = np.ceil(pieces / option.cavities)


@shared
def start_up(t: Tables, number: int, follows_a_setup: bool) -> None:
    slot = t.slots[unsigned(number)]
    if follows_a_setup != slot.starts_up and t.options[slot.option].startup > 0 and not t.ops[number].in_progress:
        slot.starts_up = follows_a_setup
        work_out(t, number)


@shared
def follow_campaigns(t: Tables, index: int) -> None:
    """Note which of a stage's runs go on as their machine stands, and count the campaigns under their minimum."""
    stage = t.stages[index]
    stage.short_campaigns = 0
    for each in range(stage.first_machine, stage.stop_machine):
        machine = t.machines[each]
        machine.product, machine.mould, machine.fill = machine.first_product, machine.first_mould, np.inf
        machine.starts_up = machine.first_starts_up
    for position in range(stage.first, stage.stop):
        number = wide(t.lists[unsigned(position)])
        op, slot = t.ops[unsigned(number)], t.slots[unsigned(number)]
        machine = t.machines[unsigned(op.machine)]
        slot.follows_alike = machine.product == op.product and (op.mould == NONE) | (op.mould == machine.mould)
        if not slot.follows_alike:
            stage.short_campaigns += machine.fill < 1 - 1e-9
            machine.fill = 0.0
        slot.follows_alike &= not machine.starts_up
        machine.product, machine.mould, machine.starts_up = op.product, op.mould, False
        machine.fill += t.sublots[op.sublot].fill if number == t.sublots[op.sublot].first_op else np.inf
        if op.mould == NONE:
            start_up(t, number, not slot.follows_alike)
    for each in range(stage.first_machine, stage.stop_machine):
        stage.short_campaigns += t.machines[each].fill < 1 - 1e-9
