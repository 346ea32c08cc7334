"""How long a setup takes."""

from collections.abc import Sequence

import numpy as np
from numpy import uint32 as unsigned

from twin.compiled.jit import inlined
from twin.compiled.tables import CHANGEOVER, NONE, Records, Tables

ON_MACHINE = 1
"""The first of four bits for the kinds of changeover, in the order in which they count:
products on a machine, products on a stage, groups on a machine, groups on a stage.
"""
_NAMES = 2**24
_SCATTER = 0x9E3779B97F4A7C15


def changeover_table(entries: Sequence[tuple[int, int, int, float, float, bool]]) -> Records:
    """From a place, a source, a target and a row's terms each. Places are the machines, and then the stages."""
    keys = [NONE] * 2 ** (3 * len(entries)).bit_length()
    table = np.zeros(len(keys), CHANGEOVER)
    for place, source, target, *terms in entries:
        key = (place * _NAMES + target) * _NAMES + source
        slot = (key * _SCATTER % 2**64 >> 32) % len(keys)
        while keys[slot] != NONE:
            slot = (slot + 1) % len(keys)
        keys[slot], table[slot] = key, (key, *terms)
    table["key"] = keys
    return table


@inlined
def setup_time(t: Tables, option: Records, machine: Records, has_been_away: bool) -> float:
    return setup_for(t, option, machine, has_been_away)[0]


@inlined
def setup_for(t: Tables, option: Records, machine: Records, has_been_away: bool) -> tuple[float, float, bool]:
    """Its time, its changeover's cost, and whether it needs a setter.

    `option` may be an operation too. A mould has been away if it was last in the toolroom or on another machine.
    """
    mounts = option.mould != NONE and (has_been_away or machine.mould != option.mould)
    if machine.product == option.product:
        return option.setup + option.mounting if mounts else 0.0, 0.0, True
    slot = _changeover(t, option, machine) if option.changeover_kinds and machine.product != NONE else NONE
    if slot == NONE:
        return option.setup + option.mounting if mounts else option.setup, 0.0, True
    row = t.changeovers[unsigned(slot)]
    return row.time + option.mounting if mounts else row.time, row.cost, mounts or row.needs_setter


@inlined
def _changeover(t: Tables, option: Records, machine: Records) -> int:
    mask = len(t.changeovers) - 1
    for kind in range(4):
        source, target = (machine.product, option.product) if kind < 2 else (machine.group, option.group)
        if option.changeover_kinds >> kind & 1 and source != NONE:
            key = (
                (len(t.machines) + machine.stage if kind & 1 else option.machine) * _NAMES + target
            ) * _NAMES + source
            slot = np.int64(np.uint64(key) * np.uint64(_SCATTER) >> np.uint64(32)) & mask
            while t.changeovers[unsigned(slot)].key != NONE:
                if t.changeovers[unsigned(slot)].key == key:
                    return int(slot)
                slot = (slot + 1) & mask
    return NONE
