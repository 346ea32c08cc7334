"""Replay a whole plan in the kernel."""

import numpy as np

from twin.compiled.ageing import age_moulds
from twin.compiled.jit import entry_point
from twin.compiled.tables import Tables
from twin.compiled.timing import FROM_THE_START, WITH_EARLINESS, objectives, time_runs
from twin.plans.plan import Plan
from twin.plans.servicing import service_bits
from twin.plant.hall import Hall


@entry_point
def replay_tables(t: Tables, at_limit: int) -> tuple[float, float]:
    """The penalty and the utilisation. The times and ages stay in the tables.

    The search and what-if inline the same steps. This is what tests and benchmarks hold against SimPy.
    """
    age_moulds(t, at_limit)
    time_runs(t, FROM_THE_START, np.inf, WITH_EARLINESS)
    return objectives(t)


def load_plan(t: Tables, hall: Hall, plan: Plan) -> None:
    t.sequence[hall.places(plan.sequence)] = np.arange(len(t.sequence))
    t.bits[:] = service_bits(hall, plan)
    t.ops["hold"] = 0.0
    for hold in plan.holds:
        t.ops["hold"][hall.number_of(hold.order, hold.sublot, hold.machine)] = hold.until
