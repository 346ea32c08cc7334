"""Replay a whole plan in the kernel."""

import numpy as np

from twin.compiled.ageing import age_moulds
from twin.compiled.jit import entry_point
from twin.compiled.tables import Tables
from twin.compiled.timing import FROM_THE_START, WITH_EARLINESS, objectives, time_runs
from twin.line import Line
from twin.plan import Plan


@entry_point
def replay_tables(t: Tables, at_limit: int) -> tuple[float, float]:
    """The penalty and the utilisation. The times and ages stay in the tables.

    The search and what-if inline the same steps. This is what tests and benchmarks hold against SimPy.
    """
    age_moulds(t, at_limit)
    time_runs(t, FROM_THE_START, np.inf, WITH_EARLINESS)
    return objectives(t)


def load_plan(t: Tables, line: Line, plan: Plan) -> None:
    t.sequence[line.places(plan.sequence)] = np.arange(len(t.sequence))
    t.bits[:] = line.service_bits(plan)
    t.ops["hold"] = 0.0
    for hold in plan.holds:
        t.ops["hold"][line.number_of(hold.order, hold.sublot, hold.machine)] = hold.until
