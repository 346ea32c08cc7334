"""Replay a whole plan in the kernel."""

from twin.compiled.ageing import age_moulds
from twin.compiled.costs import objectives
from twin.compiled.jit import entry_point
from twin.compiled.references import by_reference
from twin.compiled.rules import mould_back
from twin.compiled.tables import Tables
from twin.compiled.timing import time_in_turn


@entry_point
def replay_tables(t: Tables, moulds_at_limit: int, machines_at_limit: int) -> tuple[float, float]:
    """The penalty and the utilisation. The times and ages stay in the tables."""
    t = by_reference(t)
    age_moulds(t, moulds_at_limit)
    for stage in range(len(t.stages)):
        time_in_turn(t, stage, machines_at_limit)
    for index in range(len(t.moulds) if len(t.benches) else 0):  # no run has asked for a mould's last service
        mould_back(t, t.ops[t.uses[t.moulds[index].stop_use - 1]])
    return objectives(t)
